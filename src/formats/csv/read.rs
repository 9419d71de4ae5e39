//! Reads a CSV layer.

use rayon::prelude::*;

use super::layout::{Layout, first_value};
use super::records::{Record, Records};
use super::types::{self, Locale, Remark};
use crate::crs::Crs;
use crate::formats::draft::{Block, Draft};
use crate::formats::geometry::cell;
use crate::formats::geometry::columns::Geometry;
use crate::formats::location::Location;
use crate::formats::text::{self, excerpt};
use crate::formats::{chunks, limits};
use crate::layer::counted;
use crate::table::Declared;
use crate::{Error, Result, parallel};

pub(super) fn read(source: &Location) -> Result<Draft> {
    let bytes = source.read()?;
    let mut draft = Draft::default();
    let text = text::decode(&bytes, source.options.encoding.as_ref(), &mut draft.notices)?;
    if text.trim_start().is_empty() {
        return Err(Error::data("the file is empty"));
    }
    // DOS programs end a file with this character.
    let mut layout = Layout::detect(text.trim_end_matches('\x1a'), source.options.geometry_column.as_ref())?;
    draft.taken.geometry_column = layout.is_given;
    if layout.has_title {
        draft.notices.push("the lines above its header were skipped".into());
    }
    let csvt = read_csvt(source, layout.header.cells.len(), &mut draft.notices)?;
    let rows = read_rows(&layout, csvt.is_some(), &mut draft.notices)?;
    limits::check_table(rows.len(), layout.header.cells.len(), bytes.len())?;
    layout.settle(&rows, &mut draft.notices);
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
        Geometry::Column(column) => {
            draft.crs = draft.embedded_crs()?.or(prj);
            draft.implied_crs = first_value(&rows, column).and_then(cell::implied_crs);
        }
        // A .prj may belong to a Shapefile of the same name, and the header knows better.
        Geometry::Point { is_geographic: true, .. } if !prj.as_ref().is_some_and(Crs::is_geographic) => {
            draft.implied_crs = Some(Crs::wgs84());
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
        Geometry::Column(column) => cell::read(row.text(column), block),
        Geometry::Point { x, y, .. } => cell::read_point(row.text(x), row.text(y), block),
    }
}

fn read_columns(layout: &Layout, rows: &[Record], csvt: &[Declared], locale: Locale, draft: &mut Draft) {
    // Spreadsheets leave columns with neither a name nor a value.
    let is_used =
        |column: usize| [&layout.header].into_iter().chain(rows).any(|row| !row.text(column).is_empty());
    let names = layout.header.cells.par_iter().map(|name| types::unescaped(&name.text)).enumerate();
    let columns = names.filter(|&(column, _)| layout.geometry != Geometry::Column(column) && is_used(column));
    let columns = columns.map(|(column, name)| {
        let declared = match layout.geometry {
            Geometry::Point { x, y, .. } if column == x || column == y => {
                Declared::Type(arrow_schema::DataType::Float64)
            }
            _ => csvt.get(column).cloned().unwrap_or(Declared::Nothing),
        };
        let texts = rows.iter().map(move |row| row.cells.get(column));
        let (declared, cells, remark) = types::read_column(texts, declared, locale);
        let cell_at = |row: usize| {
            format!("{} on line {}", excerpt(rows[row].text(column)), layout.body.line_at(rows[row].start))
        };
        let notice = remark.map(|remark| match remark {
            Remark::Nulls { count, first } => {
                format!(
                    "in {name:?}, {} became null, first of all {}",
                    counted(count, "cell"),
                    cell_at(first)
                )
            }
            Remark::Ambiguous(row) => {
                format!("{name:?} was kept as text, since {} may have decimals or thousands", cell_at(row))
            }
            Remark::Stray(row) => {
                format!("{name:?} was kept as text, since {} is not a plain number", cell_at(row))
            }
        });
        ((name, declared, cells), notice)
    });
    let (columns, notices): (Vec<_>, Vec<_>) = columns.unzip();
    draft.notices.extend(notices.into_iter().flatten());
    draft.set_columns(columns);
}
