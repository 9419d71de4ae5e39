//! Reads GeoParquet, with a task for each column of each row group.

use std::fs::File;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayRef, BinaryViewArray, new_empty_array};
use arrow_schema::{DataType, Field, Schema};
use parquet::arrow::ProjectionMask;
use parquet::arrow::arrow_reader::{
    ArrowReaderMetadata, ArrowReaderOptions, ParquetRecordBatchReaderBuilder,
};
use parquet::basic::ConvertedType;

use super::metadata::GeometryColumn;
use super::native;
use crate::formats::draft::{Block, Draft};
use crate::formats::geometry::wkb;
use crate::formats::location::Location;
use crate::formats::{chunks, limits};
use crate::kernel::Kind;
use crate::table::{Column, as_json};
use crate::{Error, Result, parallel};

const BATCH_ROWS: usize = 1 << 16;

/// Run-length encoding lets a few bytes stand for any number of rows.
const MAX_VALUES_PER_BYTE: i64 = 10_000;

pub(super) fn read(source: &Location) -> Result<Draft> {
    // The `parquet` crate does not promise to survive a damaged file.
    catch_unwind(AssertUnwindSafe(|| read_file(&source.path)))
        .unwrap_or_else(|_| Err(damaged("bad page data")))
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::data(format!("it is not Parquet, or is cut short or damaged ({cause})"))
}

fn read_file(path: &Path) -> Result<Draft> {
    let mut draft = Draft::default();
    let mut file = ParquetFile::open(path)?;
    let geometry = GeometryColumn::find(file.metadata.metadata().file_metadata(), &mut draft.notices)?;
    let index = (file.metadata.schema().index_of(&geometry.name))
        .map_err(|_| Error::data(format!("its geometry column {:?} is missing", geometry.name)))?;
    if geometry.native.is_none() {
        file.view_in_place(index)?;
    }
    let others: Vec<_> = (0..file.metadata.schema().fields().len()).filter(|&other| other != index).collect();
    let (blocks, columns) = rayon::join(
        || file.read_geometry(index, geometry.native),
        || parallel::try_map(others, |index| file.read_attribute(index)),
    );
    Ok(Draft { blocks: blocks?, columns: columns?, crs: geometry.crs, ..draft })
}

struct ParquetFile<'a> {
    path: &'a Path,
    metadata: ArrowReaderMetadata,
}

impl<'a> ParquetFile<'a> {
    fn open(path: &'a Path) -> Result<Self> {
        let file = File::open(path)?;
        let metadata = ArrowReaderMetadata::load(&file, ArrowReaderOptions::new()).map_err(damaged)?;
        limits::check_fields(metadata.schema().fields().len())?;
        let size = i64::try_from(file.metadata()?.len()).unwrap_or(i64::MAX);
        let mut values_left = size.saturating_mul(MAX_VALUES_PER_BYTE);
        for group in metadata.metadata().row_groups() {
            for chunk in group.columns() {
                let start = chunk.dictionary_page_offset().unwrap_or(chunk.data_page_offset());
                values_left = values_left.saturating_sub(chunk.num_values().max(group.num_rows()).max(0));
                let is_inside =
                    (0..=size).contains(&start) && (0..=size - start).contains(&chunk.compressed_size());
                if !is_inside || group.num_rows() < 0 || values_left < 0 {
                    return Err(damaged("its footer claims more than the file holds"));
                }
            }
        }
        Ok(Self { path, metadata })
    }

    /// Has a binary column read as views into its pages, which saves a copy of all the geometry.
    fn view_in_place(&mut self, index: usize) -> Result<()> {
        let mut fields = self.metadata.schema().fields().to_vec();
        let name = fields[index].name().clone();
        if !matches!(
            fields[index].data_type(),
            DataType::Binary | DataType::LargeBinary | DataType::BinaryView
        ) {
            return Err(Error::data(format!("its geometry column {name:?} does not hold WKB")));
        }
        fields[index] = Arc::new(fields[index].as_ref().clone().with_data_type(DataType::BinaryView));
        let options = ArrowReaderOptions::new().with_schema(Arc::new(Schema::new(fields)));
        self.metadata =
            ArrowReaderMetadata::try_new(self.metadata.metadata().clone(), options).map_err(damaged)?;
        Ok(())
    }

    /// One column of one row group, in batches.
    fn read_chunk(&self, group: usize, index: usize) -> Result<Vec<ArrayRef>> {
        // Clones of a file share one position, so each task opens its own.
        let reader =
            ParquetRecordBatchReaderBuilder::new_with_metadata(File::open(self.path)?, self.metadata.clone())
                .with_row_groups(vec![group])
                .with_projection(ProjectionMask::roots(self.metadata.parquet_schema(), [index]))
                .with_batch_size(BATCH_ROWS)
                .build()
                .map_err(damaged)?;
        let mut rows_left = self.metadata.metadata().row_group(group).num_rows();
        let mut arrays = Vec::new();
        for batch in reader {
            let batch = batch.map_err(damaged)?;
            rows_left -= batch.num_rows() as i64;
            arrays.extend(batch.columns().first().cloned());
            if rows_left < 0 {
                break;
            }
        }
        if rows_left == 0 { Ok(arrays) } else { Err(damaged("a column has the wrong number of rows")) }
    }

    fn read_attribute(&self, index: usize) -> Result<(Field, ArrayRef)> {
        let mut field = self.metadata.schema().field(index).clone();
        if !Column::can_read(field.data_type()) {
            let (name, data_type) = (field.name(), field.data_type());
            return Err(Error::data(format!("the field {name:?} has the unsupported type {data_type}")));
        }
        let stored = self.metadata.parquet_schema().root_schema().get_fields().get(index);
        if stored.is_some_and(|stored| stored.get_basic_info().converted_type() == ConvertedType::JSON) {
            field = as_json(field);
        }
        let groups = 0..self.metadata.metadata().num_row_groups();
        let arrays = parallel::try_map(groups, |group| self.read_chunk(group, index))?.concat();
        let array = match arrays.iter().map(AsRef::as_ref).collect::<Vec<_>>().as_slice() {
            [] => new_empty_array(field.data_type()),
            arrays => arrow_select::concat::concat(arrays).map_err(Error::data)?,
        };
        Ok((field, array))
    }

    fn read_geometry(&self, index: usize, native: Option<Kind>) -> Result<Vec<Block>> {
        let groups = self.metadata.metadata().row_groups();
        let blocks = parallel::try_map(0..groups.len(), |group| {
            let mut first_row = groups[..group].iter().map(|earlier| earlier.num_rows() as usize).sum();
            let mut blocks = Vec::new();
            for array in self.read_chunk(group, index)? {
                match native {
                    Some(kind) => blocks.push(native::read(&array, kind)?),
                    None => blocks.extend(read_wkb(array.as_binary_view(), first_row)?),
                }
                first_row += array.len();
            }
            Ok(blocks)
        })?;
        Ok(blocks.into_iter().flatten().collect())
    }
}

fn read_wkb(array: &BinaryViewArray, first_row: usize) -> Result<Vec<Block>> {
    let bytes = |row| if array.is_null(row) { &[] } else { array.value(row) };
    let runs = parallel::runs((0..array.len()).map(|row| bytes(row).len()), chunks::RUN_BYTES);
    parallel::try_map(runs, |rows| {
        let mut block = Block::for_bytes(rows.clone().map(|row| bytes(row).len()).sum());
        for row in rows {
            match bytes(row) {
                [] => block.shapes.end_feature(Kind::Null),
                bytes => wkb::read(bytes, &mut block).map_err(|error| error.in_feature(first_row + row))?,
            }
        }
        Ok(block)
    })
}
