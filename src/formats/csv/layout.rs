//! Finds the separator, the header and the geometry columns of a CSV file.

use super::records::{Cell, Record, Records};
use crate::formats::draft::Block;
use crate::formats::geometry::wkt;
use crate::{Error, Result};

const SEPARATORS: [u8; 4] = *b",;\t|";
/// Records to look at.
const SAMPLE: usize = 100;

const WKT_NAMES: [&str; 8] =
    ["wkt", "geometry", "geom", "thegeom", "wktgeom", "wktgeometry", "geometrywkt", "shape"];
const LONGITUDES: [&str; 6] = ["longitude", "lon", "lng", "long", "decimallongitude", "stoplon"];
const LATITUDES: [&str; 4] = ["latitude", "lat", "decimallatitude", "stoplat"];
const EASTINGS: [&str; 4] = ["x", "easting", "pointx", "xcoord"];
const NORTHINGS: [&str; 4] = ["y", "northing", "pointy", "ycoord"];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Geometry {
    /// WKT, or WKB in hexadecimal as PostGIS exports it.
    Text(usize),
    Point {
        x: usize,
        y: usize,
        is_geographic: bool,
    },
}

pub(super) struct Layout<'a> {
    pub header: Record<'a>,
    pub has_title: bool,
    pub geometry: Geometry,
    /// The records after the header.
    pub body: Records<'a>,
}

/// Judges whether a record is the header, given the records that follow it.
type Detector = fn(&Record, &[Record]) -> Option<Geometry>;

impl<'a> Layout<'a> {
    /// The header is the first record that, under some separator, explains where the geometry is.
    pub fn detect(text: &'a str) -> Result<Self> {
        // Excel's own way to name the separator.
        let (start, separators) = match text.as_bytes() {
            [b's', b'e', b'p', b'=', separator @ (b'\t' | b' '..=b'~'), b'\r' | b'\n', ..] => {
                (5, vec![*separator])
            }
            _ => (0, SEPARATORS.to_vec()),
        };
        let samples = separators.into_iter().map(|separator| {
            let records = Records::new(text, start, separator).map_while(Result::ok);
            (separator, records.filter(|record| record.filled_len() > 0).take(SAMPLE).collect::<Vec<_>>())
        });
        let samples: Vec<_> = samples.collect();
        let found = [named_text as Detector, unnamed_text, coordinates].into_iter().find_map(|detect| {
            let headers = samples.iter().filter_map(|(separator, sample)| {
                let judge =
                    |row| Some((*separator, row, &sample[row], detect(&sample[row], &sample[row + 1..])?));
                (0..sample.len()).find_map(judge)
            });
            headers.min_by_key(|(_, row, header, _)| (*row, std::cmp::Reverse(header.cells.len())))
        });
        let (separator, row, header, geometry) = found.ok_or_else(|| {
            Error::data("it has no header that names a WKT column, or longitude and latitude, or x and y")
        })?;
        let mut body = Records::new(text, header.start, separator);
        let header = body.next().transpose()?.ok_or_else(|| Error::data("it has no header"))?;
        Ok(Self { header, has_title: row > 0, geometry, body })
    }
}

/// The first column with one of these names, in any letter case and with any punctuation.
fn find(header: &Record, names: &[&str]) -> Option<usize> {
    let is_named = |cell: &Cell, name: &str| {
        let letters = cell.text.bytes().filter(|byte| !b" _-.".contains(byte));
        letters.map(|letter| letter.to_ascii_lowercase()).eq(name.bytes())
    };
    names.iter().find_map(|name| header.cells.iter().position(|cell| is_named(cell, name)))
}

/// Splits `SRID=4326;POINT (1 2)`.
pub(super) fn split_srid(text: &str) -> (Option<&str>, &str) {
    match text.split_at_checked(5).filter(|(start, _)| start.eq_ignore_ascii_case("SRID=")) {
        Some((_, rest)) if let Some((srid, wkt)) = rest.split_once(';') => (Some(srid), wkt),
        _ => (None, text),
    }
}

pub(super) fn is_hex_wkb(text: &str) -> bool {
    text.len() >= 18
        && (text.starts_with("01") || text.starts_with("00"))
        && text.bytes().all(|byte| byte.is_ascii_hexdigit())
}

/// How R, pandas, spreadsheets and databases say that a row has no location.
pub(super) fn is_missing(text: &str) -> bool {
    ["", "NA", "N/A", "#N/A", "NULL", "None", "\\N"].iter().any(|word| text.eq_ignore_ascii_case(word))
}

fn named_text(header: &Record, body: &[Record]) -> Option<Geometry> {
    WKT_NAMES.iter().find_map(|name| {
        let column = find(header, &[name])?;
        let mut values =
            body.iter().map(|record| record.text(column)).filter(|text| !text.is_empty()).peekable();
        let is_geometry = |text| wkt::is_likely(split_srid(text).1) || is_hex_wkb(text);
        // A column that is named WKT is taken at its word, so that a fault in it is reported as one.
        let is_certain = *name == "wkt" || values.peek().is_none() && coordinates(header, body).is_none();
        (is_certain || values.any(is_geometry)).then_some(Geometry::Text(column))
    })
}

fn unnamed_text(header: &Record, body: &[Record]) -> Option<Geometry> {
    let is_geometry = |text: &str| {
        let text = split_srid(text).1;
        wkt::is_likely(text) && wkt::read(text, &mut Block::default()).is_ok()
    };
    if header.cells.iter().any(|cell| wkt::is_likely(split_srid(&cell.text).1)) {
        return None;
    }
    let (record, column) = body
        .iter()
        .find_map(|record| Some((record, record.cells.iter().position(|cell| is_geometry(&cell.text))?)))?;
    // Below a title, the first value of the column is its name.
    let first = body.iter().map(|record| record.text(column)).find(|text| !is_missing(text))?;
    (!header.text(column).is_empty() && record.filled_len() <= header.filled_len() && is_geometry(first))
        .then_some(Geometry::Text(column))
}

fn coordinates(header: &Record, _: &[Record]) -> Option<Geometry> {
    let pair = |xs, ys, is_geographic| {
        Some(Geometry::Point { x: find(header, xs)?, y: find(header, ys)?, is_geographic })
    };
    pair(&LONGITUDES, &LATITUDES, true).or_else(|| pair(&EASTINGS, &NORTHINGS, false))
}
