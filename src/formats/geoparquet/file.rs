//! An open Parquet file, read with a task for each column of each row group.

use std::fs::File;
use std::path::Path;
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::{TimestampMicrosecondType, TimestampNanosecondType};
use arrow_array::{Array, ArrayRef};
use arrow_schema::{DataType, Field, Schema, TimeUnit};
use parquet::arrow::ProjectionMask;
use parquet::arrow::arrow_reader::{
    ArrowReaderMetadata, ArrowReaderOptions, ParquetRecordBatchReaderBuilder, RowSelection,
};
use parquet::basic::Type as PhysicalType;
use parquet::file::metadata::{FileMetaData, ParquetMetaData};
use parquet::schema::types::SchemaDescriptor;

use super::{damaged, types};
use crate::formats::limits;
use crate::notice::Notices;
use crate::table::categories;
use crate::table::nested::{leaf_arrays, leaves, map_leaves, with_leaves};
use crate::{Error, Result, parallel};

const MAX_BATCH_ROWS: usize = 1 << 16;

/// Run-length encoding lets a few bytes stand for any number of rows.
const MAX_VALUES_PER_BYTE: i64 = 10_000;

pub(super) struct ParquetFile<'a> {
    path: &'a Path,
    /// The footer as the file has it.
    pub stored: Arc<ParquetMetaData>,
    /// The type in which each column is held.
    pub fields: Vec<Field>,
    reader: ArrowReaderMetadata,
    /// For each row group, the rows that are read, unless all are.
    chosen: Option<Arc<[RowSelection]>>,
}

pub(super) trait Batches: Iterator<Item = Result<(usize, ArrayRef)>> + Send {}
impl<T: Iterator<Item = Result<(usize, ArrayRef)>> + Send> Batches for T {}

impl<'a> ParquetFile<'a> {
    pub fn open(path: &'a Path, notices: &mut Notices) -> Result<Self> {
        let file = File::open(path)?;
        let reader = ArrowReaderMetadata::load(&file, ArrowReaderOptions::new()).map_err(damaged)?;
        limits::check_fields(reader.schema().fields().len())?;
        let stored = reader.metadata().clone();
        check_sizes(&stored, file.metadata()?.len())?;
        let fields = types::held_fields(stored.file_metadata(), reader.schema(), notices);
        let footer = with_bare_intervals(&stored)?;
        Ok(Self { path, reader: reader_of(footer, reader.schema(), &fields)?, stored, fields, chosen: None })
    }

    /// The same file, with one column in another type.
    pub fn retyped(&self, index: usize, field: Field) -> Result<Self> {
        let mut fields = self.fields.clone();
        fields[index] = field;
        let reader = reader_of(self.reader.metadata().clone(), self.reader.schema(), &fields)?;
        Ok(Self { path: self.path, stored: self.stored.clone(), fields, reader, chosen: self.chosen.clone() })
    }

    /// The same file, of which only these rows of each row group are read.
    pub fn only(self, rows: Vec<RowSelection>) -> Self {
        Self { chosen: Some(rows.into()), ..self }
    }

    /// How many rows of a row group are read.
    pub fn rows_in(&self, group: usize) -> usize {
        let all = self.stored.row_group(group).num_rows() as usize;
        self.chosen.as_ref().map_or(all, |chosen| chosen[group].row_count())
    }

    /// One column of one row group, in batches of about so many bytes. Each comes with its first row among those read.
    pub fn batches(&self, group: usize, index: usize, bytes: usize) -> Result<impl Batches + use<>> {
        let column = ProjectionMask::roots(self.reader.parquet_schema(), [index]);
        self.read(group, column, self.chosen.as_ref().map(|chosen| &chosen[group]), bytes)
    }

    /// The same for some rows of one leaf of the schema.
    pub fn leaf_batches(
        &self,
        group: usize,
        leaf: usize,
        rows: &RowSelection,
        bytes: usize,
    ) -> Result<impl Batches + use<>> {
        self.read(group, ProjectionMask::leaves(self.reader.parquet_schema(), [leaf]), Some(rows), bytes)
    }

    fn read(
        &self,
        group: usize,
        column: ProjectionMask,
        chosen: Option<&RowSelection>,
        bytes: usize,
    ) -> Result<impl Batches + use<>> {
        let stored = self.stored.row_group(group);
        let chunks = stored.columns().iter().enumerate().filter(|&(leaf, _)| column.leaf_included(leaf));
        let size: f64 = chunks.map(|(_, chunk)| chunk.uncompressed_size() as f64).sum();
        let all = stored.num_rows() as usize;
        let rows = chosen.map_or(all, RowSelection::row_count);
        let open = || {
            // Clones of a file share one position, so each task opens its own.
            let mut builder = ParquetRecordBatchReaderBuilder::new_with_metadata(
                File::open(self.path)?,
                self.reader.clone(),
            )
            .with_row_groups(vec![group])
            .with_projection(column)
            .with_batch_size(((all as f64 * bytes as f64 / size) as usize).clamp(1, MAX_BATCH_ROWS));
            if let Some(chosen) = chosen.filter(|_| rows < all) {
                builder = builder.with_row_selection(chosen.clone());
            }
            builder.build().map_err(damaged)
        };
        let mut reader = (rows > 0).then(open).transpose()?.into_iter().flatten();
        // None once there has been an error.
        let mut next_row = Some(0);
        Ok(std::iter::from_fn(move || {
            let first = next_row.take()?;
            match reader.next() {
                None if first == rows => None,
                Some(Ok(batch)) if first + batch.num_rows() <= rows && batch.num_columns() == 1 => {
                    next_row = Some(first + batch.num_rows());
                    Some(Ok((first, batch.column(0).clone())))
                }
                Some(Err(cause)) => Some(Err(damaged(cause))),
                _ => Some(Err(damaged("a column has the wrong number of rows"))),
            }
        }))
    }

    /// One whole column, in the reader's type, which lacks the marks of ours.
    fn read_unmarked(&self, index: usize, notices: &mut Notices) -> Result<ArrayRef> {
        let chunks = parallel::try_map(0..self.stored.num_row_groups(), |group| {
            self.batches(group, index, usize::MAX)?.map(|batch| Ok(batch?.1)).collect::<Result<Vec<_>>>()
        })?;
        categories::concat(self.reader.schema().field(index), &chunks.concat(), notices).map_err(Error::data)
    }

    pub fn read_column(&self, index: usize, notices: &mut Notices) -> Result<(Field, ArrayRef)> {
        let array = self.read_unmarked(index, notices)?;
        let mut parts = leaf_arrays(&array);
        self.refine_int96(index, &mut parts, notices)?;
        let field = with_leaf_types(&self.fields[index], parts.iter().map(|part| part.data_type()));
        let array = with_leaves(&array, field.data_type(), &mut parts.into_iter()).map_err(Error::data)?;
        Ok((field, array))
    }

    /// INT96 timestamps have been read in microseconds, which reach every year. They take nanoseconds if all fit.
    fn refine_int96(&self, index: usize, parts: &mut [ArrayRef], notices: &mut Notices) -> Result<()> {
        let (root, field) = (self.stored.file_metadata().schema(), &self.fields[index]);
        let stored = types::stored_leaves(&root.get_fields()[index], root);
        let is_int96 = |place: usize| stored[place].0.get_physical_type() == PhysicalType::INT96;
        if !(0..stored.len()).any(is_int96) {
            return Ok(());
        }
        let finer = parts.iter().enumerate().map(|(place, part)| match part.data_type() {
            DataType::Timestamp(_, zone) if is_int96(place) => {
                DataType::Timestamp(TimeUnit::Nanosecond, zone.clone())
            }
            other => other.clone(),
        });
        let finer = self.retyped(index, with_leaf_types(field, finer.collect::<Vec<_>>().iter()))?;
        let finer = leaf_arrays(&finer.read_unmarked(index, &mut Notices::default())?);
        for (place, fine) in finer.into_iter().enumerate().filter(|(place, _)| is_int96(*place)) {
            let micros = parts[place].as_primitive::<TimestampMicrosecondType>().iter().flatten();
            // Nanoseconds that do not fit have wrapped around, which leaves their last digits true.
            let pairs: Vec<_> =
                micros.zip(fine.as_primitive::<TimestampNanosecondType>().iter().flatten()).collect();
            if pairs
                .iter()
                .all(|&(micros, nanos)| (i128::from(micros) * 1000 - i128::from(nanos)).abs() < 1000)
            {
                parts[place] = fine;
            } else if pairs.iter().any(|&(micros, nanos)| micros.wrapping_mul(1000) != nanos) {
                let name = field.name();
                notices.push(format!(
                    "{name:?} has years that nanoseconds do not reach, and was cut to microseconds"
                ));
            }
        }
        Ok(())
    }
}

fn with_leaf_types<'t>(field: &Field, mut types: impl Iterator<Item = &'t DataType>) -> Field {
    map_leaves(field, &mut |leaf| {
        leaf.clone().with_data_type(types.next().unwrap_or(leaf.data_type()).clone())
    })
}

/// A reader for the types of `fields`. It refuses any metadata but that of `own`, the schema that it has found.
fn reader_of(footer: Arc<ParquetMetaData>, own: &Schema, fields: &[Field]) -> Result<ArrowReaderMetadata> {
    let fields = own.fields().iter().zip(fields);
    let fields =
        fields.map(|(own, field)| with_leaf_types(own, leaves(field).into_iter().map(Field::data_type)));
    let options = ArrowReaderOptions::new().with_schema(Arc::new(Schema::new(fields.collect::<Vec<_>>())));
    ArrowReaderMetadata::try_new(footer, options).map_err(damaged)
}

fn with_bare_intervals(footer: &Arc<ParquetMetaData>) -> Result<Arc<ParquetMetaData>> {
    let file = footer.file_metadata();
    let root = types::without_intervals(&file.schema_descr().root_schema_ptr()).map_err(damaged)?;
    if *root == *file.schema() {
        return Ok(footer.clone());
    }
    let file = FileMetaData::new(
        file.version(),
        file.num_rows(),
        None,
        None,
        SchemaDescriptor::new(root).into(),
        None,
    );
    Ok(ParquetMetaData::new(file, footer.row_groups().to_vec()).into())
}

fn check_sizes(footer: &ParquetMetaData, size: u64) -> Result<()> {
    let size = i64::try_from(size).unwrap_or(i64::MAX);
    let mut values_left = size.saturating_mul(MAX_VALUES_PER_BYTE);
    for group in footer.row_groups() {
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
    Ok(())
}
