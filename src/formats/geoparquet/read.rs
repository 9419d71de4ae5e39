//! Reads GeoParquet, and plain Parquet that has geometry in its columns.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use arrow_schema::DataType;

use super::damaged;
use super::file::ParquetFile;
use super::geometry::{self, plain};
use super::metadata::{self, GeometryColumn};
use crate::formats::chunks::RUN_BYTES;
use crate::formats::draft::{Block, Draft};
use crate::formats::geometry::columns::Geometry;
use crate::formats::location::Location;
use crate::kernel::Kind;
use crate::table::marks::value_type;
use crate::{Result, parallel};

pub(super) fn read(source: &Location) -> Result<Draft> {
    // The `parquet` crate does not promise to survive a damaged file.
    catch_unwind(AssertUnwindSafe(|| read_file(&source.path)))
        .unwrap_or_else(|_| Err(damaged("bad page data")))
}

fn read_file(path: &Path) -> Result<Draft> {
    let mut draft = Draft::default();
    let file = ParquetFile::open(path, &mut draft.notices)?;
    let footer = file.stored.file_metadata();
    let all = 0..file.fields.len();
    match GeometryColumn::find(footer, &file.fields, &mut draft.notices)? {
        None => {
            read_columns(&file, all.collect(), &mut draft)?;
            plain::read(plain::find(&mut draft)?, &mut draft)?;
        }
        Some(GeometryColumn { index, native, covering, crs, implied_crs }) => {
            (draft.crs, draft.implied_crs) = (crs, implied_crs);
            let others = all.filter(|&other| other != index && Some(other) != covering);
            if native.is_some() || geometry::is_binary(value_type(&file.fields[index])) {
                let (blocks, columns) = rayon::join(
                    || read_geometry(&file, index, native),
                    || read_columns(&file, others.collect(), &mut draft),
                );
                draft.blocks = blocks?;
                columns?;
            } else {
                read_columns(&file, [index].into_iter().chain(others).collect(), &mut draft)?;
                plain::read(Geometry::Column(0), &mut draft)?;
            }
        }
    }
    let rows = draft.blocks.iter().map(|block| block.shapes.len()).sum();
    draft.columns.extend(metadata::pandas_range(footer, rows));
    Ok(draft)
}

fn read_columns(file: &ParquetFile, indexes: Vec<usize>, draft: &mut Draft) -> Result<()> {
    let columns = parallel::try_map(indexes, |index| {
        let mut notices = Vec::new();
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
    let groups = file.stored.row_groups();
    let blocks = parallel::try_map(0..groups.len(), |group| {
        let first_row: usize = groups[..group].iter().map(|earlier| earlier.num_rows() as usize).sum();
        // One thread unpacks a page while others parse, and the next page takes the memory of the last.
        parallel::try_map_in_turn(file.batches(group, index, RUN_BYTES)?, |batch| {
            batch.and_then(|(first, array)| geometry::read(&array, native, first_row + first))
        })
    })?;
    Ok(blocks.into_iter().flatten().flatten().collect())
}
