//! Reads a CSV layer.

use rayon::prelude::*;

use super::layout::{Geometry, Layout, is_hex_wkb, is_missing, split_srid};
use super::records::{Record, Records};
use super::types::{self, Locale};
use crate::crs::Crs;
use crate::formats::draft::{Block, Draft};
use crate::formats::geometry::{wkb, wkt};
use crate::formats::location::Location;
use crate::formats::text::{self, excerpt};
use crate::formats::{chunks, limits};
use crate::kernel::{Dimension, Kind, Point};
use crate::layer::counted;
use crate::table::Declared;
use crate::{Error, Result, parallel};

pub(super) fn read(source: &Location) -> Result<Draft> {
    let bytes = source.read()?;
    let mut draft = Draft::default();
    let text = text::decode(&bytes, &mut draft.notices)?;
    if text.trim_start().is_empty() {
        return Err(Error::data("the file is empty"));
    }
    // DOS programs end a file with this character.
    let layout = Layout::detect(text.trim_end_matches('\x1a'))?;
    if layout.has_title {
        draft.notices.push("the lines above its header were skipped".into());
    }
    let csvt = read_csvt(source, layout.header.cells.len(), &mut draft.notices)?;
    let rows = read_rows(&layout, csvt.is_some(), &mut draft.notices)?;
    limits::check_table(rows.len(), layout.header.cells.len(), bytes.len())?;
    let locale = Locale::of(&rows, layout.body.separator);
    // No longitude or latitude has thousands.
    if let Geometry::Point { x, y, is_geographic: false } = layout.geometry
        && locale.may_group(rows.iter().flat_map(|row| [row.text(x), row.text(y)]))
    {
        return Err(Error::data(
            "its coordinates may have decimals or thousands; save them with no marks for thousands",
        ));
    }

    let sizes = rows.iter().map(|row| row.cells.iter().map(|cell| cell.text.len()).sum());
    draft.blocks = parallel::try_map(parallel::runs(sizes, chunks::RUN_BYTES), |run| {
        let mut block = Block::default();
        for row in run {
            read_geometry(&rows[row], layout.geometry, &mut block)
                .map_err(|cause| layout.body.error(rows[row].start, cause).in_feature(row))?;
        }
        Ok(block)
    })?;
    read_columns(&layout, &rows, &csvt.unwrap_or_default(), locale, &mut draft);

    let prj = source.read_sidecar("prj")?.and_then(|prj| Crs::parse(&text::decode_sidecar(&prj)));
    match layout.geometry {
        Geometry::Text(column) => draft.crs = embedded_crs(&layout, &rows, column)?.or(prj),
        // A .prj may belong to a Shapefile of the same name, and the header knows better.
        Geometry::Point { is_geographic: true, .. } if !prj.as_ref().is_some_and(Crs::is_geographic) => {
            draft.implies_wgs84 = true;
        }
        Geometry::Point { .. } => draft.crs = prj,
    }
    Ok(draft)
}

fn read_csvt(source: &Location, columns: usize, notices: &mut Vec<String>) -> Result<Option<Vec<Declared>>> {
    let Some(bytes) = source.read_sidecar("csvt")? else { return Ok(None) };
    let text = text::decode_sidecar(&bytes);
    let names =
        Records::new(&text, 0, b',').next().and_then(Result::ok).filter(|names| names.cells.len() == columns);
    notices
        .extend(names.is_none().then(|| "its .csvt does not match its columns and was ignored".to_owned()));
    Ok(names.map(|names| names.cells.iter().map(|name| types::declared(&name.text)).collect()))
}

/// In a typed file, a row with nothing but `""` is a feature whose values are all null.
fn read_rows<'a>(layout: &Layout<'a>, is_typed: bool, notices: &mut Vec<String>) -> Result<Vec<Record<'a>>> {
    let (width, mut rows, mut short) = (layout.header.cells.len(), Vec::new(), 0);
    for record in layout.body.clone() {
        let record = record?;
        let filled = record.filled_len();
        if filled > width {
            let cause = format!(
                "it has {filled} cells and the header {width}; a cell that holds the separator needs quotes"
            );
            return Err(layout.body.error(record.start, cause));
        }
        if filled > 0 || (is_typed && record.cells[0].is_quoted) {
            short += usize::from(record.cells.len() < layout.header.filled_len());
            rows.push(record);
        }
    }
    if short > 0 {
        notices.push(format!("the cells missing at the end of {} were read as null", counted(short, "row")));
    }
    Ok(rows)
}

fn read_geometry(row: &Record, geometry: Geometry, block: &mut Block) -> Result<()> {
    match geometry {
        Geometry::Text(column) => match split_srid(row.text(column)).1 {
            text if is_missing(text) => block.shapes.end_feature(Kind::Null),
            hex if is_hex_wkb(hex) => wkb::read(&from_hex(hex), block)?,
            text => wkt::read(text, block)?,
        },
        Geometry::Point { x, y, .. } if is_missing(row.text(x)) && is_missing(row.text(y)) => {
            block.shapes.end_feature(Kind::Null);
        }
        Geometry::Point { x, y, .. } => {
            let coordinate = |column| {
                let text = types::with_decimal_point(row.text(column));
                let number = text
                    .strip_prefix('−')
                    .map_or_else(|| text.parse(), |size| size.parse().map(|size: f64| -size));
                number.map_err(|_| {
                    Error::data(format!("the coordinate {} is not a number", excerpt(row.text(column))))
                })
            };
            block.shapes.push(Point::new(coordinate(x)?, coordinate(y)?));
            block.shapes.end_part(Dimension::Point);
            block.shapes.end_feature(Kind::Single(Dimension::Point));
        }
    }
    Ok(())
}

fn from_hex(hex: &str) -> Vec<u8> {
    let digit = |digit: u8| char::from(digit).to_digit(16).unwrap_or_default() as u8;
    hex.as_bytes().as_chunks().0.iter().map(|&[high, low]| digit(high) << 4 | digit(low)).collect()
}

/// The system that PostGIS puts into each geometry.
fn embedded_crs(layout: &Layout, rows: &[Record], column: usize) -> Result<Option<Crs>> {
    let srid = |text: &str| match text.get(..18).filter(|start| is_hex_wkb(start)) {
        Some(start) => wkb::srid(&from_hex(start)),
        None => split_srid(text).0?.trim().parse().ok(),
    };
    let mut srids =
        rows.iter().filter_map(|row| Some((row.start, srid(row.text(column)).filter(|&srid| srid > 0)?)));
    let Some((_, first)) = srids.next() else { return Ok(None) };
    match srids.find(|(_, srid)| *srid != first) {
        Some((start, other)) => {
            Err(layout.body.error(start, format!("SRID {other} differs from the first, {first}")))
        }
        None => Ok(Some(Crs::from_code("EPSG", first))),
    }
}

fn read_columns(layout: &Layout, rows: &[Record], csvt: &[Declared], locale: Locale, draft: &mut Draft) {
    // Spreadsheets leave columns with neither a name nor a value.
    let is_used =
        |column: usize| [&layout.header].into_iter().chain(rows).any(|row| !row.text(column).is_empty());
    let names = layout.header.cells.par_iter().map(|name| types::unescaped(&name.text)).enumerate();
    let columns = names.filter(|&(column, _)| layout.geometry != Geometry::Text(column) && is_used(column));
    let columns = columns.map(|(column, name)| {
        let declared = match layout.geometry {
            Geometry::Point { x, y, .. } if column == x || column == y => {
                Declared::Type(arrow_schema::DataType::Float64)
            }
            _ => csvt.get(column).cloned().unwrap_or(Declared::Nothing),
        };
        let texts = rows.iter().map(move |row| row.cells.get(column));
        let (declared, cells, doubt) = types::read_column(texts, declared, locale);
        ((name, declared, cells), doubt.map(|doubt| format!("{name:?} was kept as text, since {doubt}")))
    });
    let (columns, notices): (Vec<_>, Vec<_>) = columns.unzip();
    draft.notices.extend(notices.into_iter().flatten());
    draft.set_columns(columns);
}
