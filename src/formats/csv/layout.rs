//! Finds the separator, the header and the geometry columns of a CSV file.

use super::records::{Record, Records};
use crate::advice::Setting;
use crate::formats::draft::Block;
use crate::formats::geometry::cell;
use crate::formats::geometry::columns::{self, GEOMETRY_NAMES, Geometry};
use crate::formats::options::Given;
use crate::notice::Notices;
use crate::table::{DecimalMark, excerpt, is_missing};
use crate::{Error, Result};

const SEPARATORS: [u8; 4] = *b",;\t|";
/// Records to look at.
const SAMPLE: usize = 100;

pub(super) struct Layout<'a> {
    pub header: Record<'a>,
    pub has_title: bool,
    pub geometry: Geometry,
    /// Whether the user has named it.
    pub is_given: bool,
    /// The records after the header.
    pub body: Records<'a>,
}

/// Judges whether a record is the header, given the records that follow it.
type Detector<'a> = &'a dyn Fn(&Record, &[Record]) -> Option<Geometry>;

impl<'a> Layout<'a> {
    /// The header is the first record that, under some separator, explains where the geometry is.
    pub fn detect(text: &'a str, given: Option<&Given>) -> Result<Self> {
        // Excel's own way to name the separator.
        let (start, separators) = match text.as_bytes() {
            [b's', b'e', b'p', b'=', separator @ (b'\t' | b' '..=b'~'), b'\r' | b'\n', ..] => {
                (5, vec![*separator])
            }
            _ => (0, SEPARATORS.to_vec()),
        };
        let samples: Vec<_> = separators
            .into_iter()
            .map(|separator| (separator, sample(Records::new(text, start, separator))))
            .collect();
        let find = |detect: Detector| {
            let headers = samples.iter().filter_map(|(separator, sample)| {
                let judge =
                    |row| Some((*separator, row, &sample[row], detect(&sample[row], &sample[row + 1..])?));
                (0..sample.len()).find_map(judge)
            });
            headers.min_by_key(|(_, row, header, _)| (*row, std::cmp::Reverse(header.cells.len())))
        };
        let named = given.and_then(|given| find(&|header, _| columns::named(&names(header), &given.text)));
        let is_given = named.is_some();
        let found = named.or_else(|| {
            [&named_text as Detector, &unnamed_text, &coordinates, &named_and_empty]
                .into_iter()
                .find_map(find)
        });
        if let Some(given) = given.filter(|given| !is_given && !given.is_shared) {
            let header = found.or_else(|| find(&|_, _| Some(Geometry::Column(0))));
            return Err(columns::no_such_column(
                &header.map_or(Vec::new(), |(_, _, header, _)| names(header)),
                &given.text,
            ));
        }
        let (separator, row, header, geometry) = found.ok_or_else(|| {
            Error::data("it has no header that names a WKT column (or one of WKB or GeoJSON), or longitude and latitude, or x and y").advise(Setting::named("geometry_column") + " names others")
        })?;
        let mut body = Records::new(text, header.start, separator);
        let header = body.next().transpose()?.ok_or_else(|| Error::data("it has no header"))?;
        Ok(Self { header, has_title: row > 0, geometry, is_given, body })
    }

    /// Looks beyond the sample: a column of geometries comes before coordinates, however late its first value.
    pub fn settle(&mut self, rows: &[Record], notices: &mut Notices) {
        if self.is_given {
            return;
        }
        let names = names(&self.header);
        let holds_geometry = |&column: &usize| first_value(rows, column).is_some_and(cell::is_geometry);
        let candidates: Vec<_> = (0..names.len()).filter(holds_geometry).collect();
        let chosen = match self.geometry {
            Geometry::Column(column) if is_wkt(names[column]) || first_value(rows, column).is_some() => {
                Some(column)
            }
            _ => columns::likeliest(&names, &candidates),
        };
        if let Some(chosen) = chosen {
            self.geometry = Geometry::Column(chosen);
            notices.extend(columns::passed_over(&names, &candidates, chosen));
        }
    }

    /// Adds the geometry of a row to `block`. Coordinates have thousands only under a `decimal_mark`.
    pub fn read_geometry(
        &self,
        row: &Record,
        decimal_mark: Option<DecimalMark>,
        block: &mut Block,
    ) -> Result<()> {
        match self.geometry {
            Geometry::Column(column) => cell::read(row.text(column), block),
            Geometry::Point { x, y, .. } => {
                cell::read_point_with(row.text(x), row.text(y), decimal_mark, block)
            }
        }
    }

    pub fn names(&self) -> Vec<&str> {
        names(&self.header)
    }

    /// A cell as messages name it.
    pub fn cell_at(&self, row: &Record, column: usize) -> String {
        format!("{} on line {}", excerpt(row.text(column)), self.body.line_at(row.start))
    }
}

/// The first records. From a faulty quote on, quotes are plain text if the separator allows that.
fn sample(mut records: Records<'_>) -> Vec<Record<'_>> {
    let mut sample = Vec::new();
    while sample.len() < SAMPLE {
        match (records.position(), records.next()) {
            (_, Some(Ok(record))) => sample.extend((record.filled_len() > 0).then_some(record)),
            (start, Some(Err(_))) if records.may_quote_nothing() => records = records.unquoted_from(start),
            _ => break,
        }
    }
    sample
}

pub(super) fn first_value<'a>(rows: &'a [Record], column: usize) -> Option<&'a str> {
    rows.iter().map(|row| row.text(column)).find(|text| !is_missing(text))
}

fn names<'a>(header: &'a Record) -> Vec<&'a str> {
    header.cells.iter().map(|cell| &*cell.text).collect()
}

/// A column that is named WKT is taken at its word, so that a fault in it is reported as one.
fn is_wkt(name: &str) -> bool {
    columns::find(&[name], &["wkt"]).is_some()
}

fn named_text(header: &Record, body: &[Record]) -> Option<Geometry> {
    let names = names(header);
    GEOMETRY_NAMES.iter().find_map(|name| {
        let column = columns::find(&names, &[name])?;
        let holds_geometry = || body.iter().any(|record| cell::is_likely(record.text(column)));
        (is_wkt(name) || holds_geometry()).then_some(Geometry::Column(column))
    })
}

/// The last resort, since any value may look like such a name: GEO is also Georgia.
fn named_and_empty(header: &Record, body: &[Record]) -> Option<Geometry> {
    let column = columns::find(&names(header), &GEOMETRY_NAMES)?;
    first_value(body, column).is_none().then_some(Geometry::Column(column))
}

fn unnamed_text(header: &Record, body: &[Record]) -> Option<Geometry> {
    if header.cells.iter().any(|name| cell::is_likely(&name.text)) {
        return None;
    }
    let (record, column) = body.iter().find_map(|record| {
        Some((record, record.cells.iter().position(|value| cell::is_geometry(&value.text))?))
    })?;
    // Below a title, the first value of the column is its name.
    let is_header = !header.text(column).is_empty()
        && record.filled_len() <= header.filled_len()
        && cell::is_geometry(first_value(body, column)?);
    is_header.then_some(Geometry::Column(column))
}

fn coordinates(header: &Record, _: &[Record]) -> Option<Geometry> {
    columns::coordinates(&names(header))
}
