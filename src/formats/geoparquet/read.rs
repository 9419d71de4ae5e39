//! Reads one file of GeoParquet, or of plain Parquet that has geometry in its columns.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use arrow_schema::DataType;

use super::covering::Covering;
use super::damaged;
use super::file::ParquetFile;
use super::geometry::{self, plain};
use super::metadata::{GeometryColumn, PandasRange};
use crate::formats::chunks::RUN_BYTES;
use crate::formats::draft::{Block, Draft, could_be_degrees};
use crate::formats::geometry::columns::{self, Geometry};
use crate::formats::options::ReadOptions;
use crate::kernel::Kind;
use crate::notice::Notices;
use crate::operations::Excerpt;
use crate::table::marks::value_type;
use crate::{Result, parallel};

/// One file of a dataset.
pub(super) struct Part {
    pub draft: Draft,
    /// How many rows the file has.
    pub total: usize,
    pub range: Option<PandasRange>,
}

pub(super) fn read(path: &Path, options: &ReadOptions) -> Result<Part> {
    // The `parquet` crate does not promise to survive a damaged file.
    catch_unwind(AssertUnwindSafe(|| read_file(path, options)))
        .unwrap_or_else(|_| Err(damaged("bad page data")))
}

fn read_file(path: &Path, options: &ReadOptions) -> Result<Part> {
    let mut draft = Draft::default();
    let file = ParquetFile::open(path, &mut draft.notices)?;
    let stored = file.stored.clone();
    let footer = stored.file_metadata();
    let total = stored.row_groups().iter().map(|group| group.num_rows() as usize).sum();
    let names: Vec<_> = file.fields.iter().map(|field| field.name().as_str()).collect();
    let named = match &options.geometry_column {
        Some(given) => match columns::named(&names, &given.text) {
            None if !given.is_shared => return Err(columns::no_such_column(&names, &given.text)),
            named => named,
        },
        None => None,
    };
    draft.taken.geometry_column = named.is_some();
    let column = match named {
        Some(Geometry::Column(index)) => {
            Some(GeometryColumn::at(index, footer, &file.fields, &mut draft.notices))
        }
        Some(Geometry::Point { .. }) => None,
        None => GeometryColumn::find(footer, &file.fields, &mut draft.notices)?,
    };
    if let Some(column) = column {
        let file = narrowed(file, &column, options, &mut draft)?;
        let outcome = read_with_geometry(&file, column, &mut draft);
        outcome.map_err(|error| {
            error.renumbered(|row| draft.excerpt.as_ref().map_or(row, |excerpt| excerpt.rows[row]))
        })?;
    } else {
        read_columns(&file, (0..file.fields.len()).collect(), &mut draft)?;
        plain::read(named.map_or_else(|| plain::find(&mut draft), Ok)?, &mut draft)?;
    }
    Ok(Part { draft, total, range: PandasRange::find(footer, total) })
}

/// The file, less the rows that its boxes show to be outside the window.
fn narrowed<'a>(
    file: ParquetFile<'a>,
    column: &GeometryColumn,
    options: &ReadOptions,
    draft: &mut Draft,
) -> Result<ParquetFile<'a>> {
    if options.window.is_none() {
        return Ok(file);
    }
    let covering = Covering::new(&file, column);
    let extent = covering.extent();
    let crs = match (&column.crs, &column.implied_crs) {
        (None, Some(implied)) if could_be_degrees(extent) => Some(implied),
        // Only all its features can tell whether they are in degrees.
        (None, Some(_)) if !extent.min.is_finite() || !extent.max.is_finite() => return Ok(file),
        (named, _) => named.as_ref(),
    };
    let Some(boxes) = options.boxes(crs) else { return Ok(file) };
    let chosen = covering.rows_near(&boxes)?;
    let mut excerpt = Excerpt::default();
    for run in chosen.iter().flat_map(|rows| rows.iter()) {
        let start = excerpt.total;
        excerpt.total += run.row_count;
        excerpt.rows.extend(if run.skip { 0..0 } else { start..excerpt.total });
    }
    draft.excerpt = Some(excerpt);
    draft.unread = Some(extent);
    Ok(file.only(chosen))
}

fn read_with_geometry(file: &ParquetFile, column: GeometryColumn, draft: &mut Draft) -> Result<()> {
    let GeometryColumn { index, native, covering, crs, implied_crs, .. } = column;
    (draft.crs, draft.implied_crs, draft.has_covering) = (crs, implied_crs, covering.is_some());
    let others = (0..file.fields.len()).filter(|&other| other != index && Some(other) != covering);
    if native.is_none() && !geometry::is_binary(value_type(&file.fields[index])) {
        read_columns(file, [index].into_iter().chain(others).collect(), draft)?;
        return plain::read(Geometry::Column(0), draft);
    }
    let (blocks, columns) =
        rayon::join(|| read_geometry(file, index, native), || read_columns(file, others.collect(), draft));
    draft.blocks = blocks?;
    columns
}

fn read_columns(file: &ParquetFile, indexes: Vec<usize>, draft: &mut Draft) -> Result<()> {
    let columns = parallel::try_map(indexes, |index| {
        let mut notices = Notices::default();
        Ok((file.read_column(index, &mut notices)?, notices))
    })?;
    for (column, notices) in columns {
        draft.columns.push(column);
        draft.notices.extend(notices);
    }
    Ok(())
}

fn read_geometry(file: &ParquetFile, index: usize, native: Option<Kind>) -> Result<Vec<Block>> {
    // Views into the pages save a copy of all the WKB.
    let field = file.fields[index].clone();
    let file = file
        .retyped(index, if native.is_some() { field } else { field.with_data_type(DataType::BinaryView) })?;
    let groups = 0..file.stored.num_row_groups();
    let first_rows = parallel::offsets(groups.clone().map(|group| file.rows_in(group)));
    let blocks = parallel::try_map(groups, |group| {
        // One thread unpacks a page while others parse, and the next page takes the memory of the last.
        parallel::try_map_in_turn(file.batches(group, index, RUN_BYTES)?, |batch| {
            batch.and_then(|(first, array)| geometry::read(&array, native, first_rows[group] + first))
        })
    })?;
    Ok(blocks.into_iter().flatten().flatten().collect())
}
