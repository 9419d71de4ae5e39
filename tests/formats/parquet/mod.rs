mod any_type;
mod geometry;
mod mixed_types;
mod statistics;
mod types;

use std::fs::File;
use std::path::Path;
use std::sync::Arc;

use arrow_array::{ArrayRef, BinaryArray, RecordBatch};
use arrow_schema::{Field, Schema};
use parquet::arrow::ArrowWriter;
use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder as Reader;
use parquet::file::metadata::KeyValue;

use crate::support::Folder;

type Column = (Field, ArrayRef);

fn column(name: &str, array: impl arrow_array::Array + 'static) -> Column {
    (Field::new(name, array.data_type().clone(), true), Arc::new(array))
}

/// A unit square for each row, in a line along the x axis, as WKB.
fn squares(rows: usize) -> Column {
    let square = |row: usize| {
        let corners = [0.0, 0.0, 1.0, 0.0, 1.0, 1.0, 0.0, 1.0, 0.0, 0.0];
        let numbers = corners.as_chunks().0.iter().flat_map(|&[x, y]| [x + 2.0 * row as f64, y]);
        [1, 3, 0, 0, 0, 1, 0, 0, 0, 5, 0, 0, 0]
            .into_iter()
            .chain(numbers.flat_map(f64::to_le_bytes))
            .collect::<Vec<u8>>()
    };
    column("geometry", BinaryArray::from_iter_values((0..rows).map(square)))
}

fn batch(columns: Vec<Column>) -> RecordBatch {
    let (fields, arrays): (Vec<_>, _) = columns.into_iter().unzip();
    RecordBatch::try_new(Arc::new(Schema::new(fields)), arrays).unwrap()
}

/// Writes a file with these entries in its footer.
fn put(folder: &Folder, name: &str, columns: Vec<Column>, entries: &[(&str, &str)]) {
    let batch = batch(columns);
    let mut writer =
        ArrowWriter::try_new(File::create(folder.path(name)).unwrap(), batch.schema(), None).unwrap();
    writer.write(&batch).unwrap();
    for &(key, value) in entries {
        writer.append_key_value_metadata(KeyValue::new(key.into(), value.to_owned()));
    }
    writer.close().unwrap();
}

fn open(path: &Path) -> Reader<File> {
    Reader::try_new(File::open(path).unwrap()).unwrap()
}

/// A small file as the `parquet` crate reads it.
fn load(path: &Path) -> RecordBatch {
    open(path).build().unwrap().next().unwrap().unwrap()
}
