//! Encodes the attributes of a row group as column chunks.
//!
//! The Arrow writer would list categories in the order of their use, and drop the unused ones. So it is given their
//! keys as plain integers, and its pages are rewritten as references into the whole dictionary.

use std::io::Write;
use std::ops::Range;
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayRef, RecordBatch};
use arrow_schema::{DataType, Schema};
use bytes::Bytes;
use parquet::arrow::ArrowWriter;
use parquet::arrow::arrow_writer::ArrowWriterOptions;
use parquet::basic::{Compression, Encoding, Type};
use parquet::column::page::Page;
use parquet::errors::{ParquetError, Result as ParquetResult};
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use parquet::file::serialized_reader::SerializedPageReader;
use parquet::file::writer::TrackedWrite;
use parquet::schema::types::{ColumnDescPtr, SchemaDescriptor};

use super::{pages, statistics, types};
use crate::table::categories::{Categorical, categories};
use crate::table::nested::{leaf_arrays, map_leaves, with_leaves};

/// Each row group repeats a dictionary. Past this size, one that has no order is cut down to what the group uses.
const MAX_UNORDERED_BYTES: usize = 256 << 10;

pub(super) struct Attributes {
    /// With keys in the place of the categories that are kept.
    table: RecordBatch,
    schema: SchemaDescriptor,
    /// For each leaf, its dictionary if that is kept.
    dictionaries: Vec<Option<Dictionary>>,
    properties: WriterProperties,
}

struct Dictionary {
    page: Bytes,
    len: usize,
}

impl Dictionary {
    fn of(array: &Categorical) -> Self {
        let mut page = Vec::new();
        for category in categories(array) {
            pages::with_length(&mut page, |page| page.extend(category));
        }
        Self { page: page.into(), len: array.values().len() }
    }
}

/// The attributes of a row group as a Parquet file of their own, and the column chunks in it.
#[derive(Default)]
pub(super) struct Encoded {
    bytes: Bytes,
    chunks: Vec<ColumnChunkMetaData>,
}

impl Attributes {
    /// Sizes and boxes have few repeats, and the search for them would be most of the time. `has_plain_numbers` tells
    /// those fields by their names.
    pub fn new(table: &RecordBatch, has_plain_numbers: impl Fn(&str) -> bool) -> ParquetResult<Self> {
        let (mut fields, mut arrays, mut dictionaries) = (Vec::new(), Vec::new(), Vec::new());
        for (field, array) in table.schema_ref().fields().iter().zip(table.columns()) {
            let (mut old, mut new) = (leaf_arrays(array).into_iter(), Vec::<ArrayRef>::new());
            let field = map_leaves(field, &mut |leaf| {
                let part = old.next();
                let kept = (part.as_ref().and_then(|part| part.as_dictionary_opt()))
                    .map(|array| (array.keys().clone(), Dictionary::of(array)))
                    .filter(|(_, all)| {
                        leaf.dict_is_ordered() == Some(true) || all.page.len() <= MAX_UNORDERED_BYTES
                    });
                let (keys, dictionary) = kept.unzip();
                dictionaries.push(dictionary);
                match keys {
                    Some(keys) => {
                        new.push(Arc::new(keys));
                        arrow_schema::Field::new(leaf.name(), DataType::Int32, leaf.is_nullable())
                    }
                    None => {
                        new.extend(part);
                        leaf.clone()
                    }
                }
            });
            arrays.push(with_leaves(array, field.data_type(), &mut new.into_iter())?);
            fields.push(field);
        }
        let table = match fields.is_empty() {
            true => table.clone(),
            false => RecordBatch::try_new(Arc::new(Schema::new(fields)), arrays)?,
        };
        let schema = types::stored_schema(table.schema_ref())?;
        let mut properties = WriterProperties::builder()
            .set_compression(Compression::SNAPPY)
            .set_statistics_enabled(EnabledStatistics::Chunk)
            .set_offset_index_disabled(true)
            .set_max_row_group_row_count(None);
        for column in schema.columns().iter().filter(|column| has_plain_numbers(&column.path().parts()[0])) {
            if matches!(column.physical_type(), Type::INT64 | Type::DOUBLE) {
                properties = properties.set_column_dictionary_enabled(column.path().clone(), false);
            }
            if column.physical_type() == Type::DOUBLE {
                properties =
                    properties.set_column_compression(column.path().clone(), Compression::UNCOMPRESSED);
            }
        }
        for (keys, _) in schema.columns().iter().zip(&dictionaries).filter(|(_, kept)| kept.is_some()) {
            properties = (properties.set_column_dictionary_enabled(keys.path().clone(), false))
                .set_column_encoding(keys.path().clone(), Encoding::PLAIN)
                .set_column_compression(keys.path().clone(), Compression::UNCOMPRESSED);
        }
        Ok(Self { table, schema, dictionaries, properties: properties.build() })
    }

    pub fn encode(&self, rows: Range<usize>) -> ParquetResult<Encoded> {
        if self.table.num_columns() == 0 {
            return Ok(Encoded::default());
        }
        let options = (ArrowWriterOptions::new().with_properties(self.properties.clone()))
            .with_parquet_schema(self.schema.clone())
            .with_skip_arrow_metadata(true);
        let mut bytes = Vec::new();
        let mut writer = ArrowWriter::try_new_with_options(&mut bytes, self.table.schema(), options)?;
        writer.write(&self.table.slice(rows.start, rows.len()))?;
        let chunks = writer.close()?.row_group(0).columns().to_vec();
        Ok(Encoded { bytes: bytes.into(), chunks })
    }

    /// Writes a chunk for each of the file's `columns` but the geometry.
    pub fn append(
        &self,
        Encoded { bytes, chunks }: Encoded,
        columns: &[ColumnDescPtr],
        out: &mut TrackedWrite<impl Write + Send>,
    ) -> ParquetResult<Vec<ColumnChunkMetaData>> {
        let appended =
            chunks.into_iter().zip(columns).zip(&self.dictionaries).map(|((chunk, column), dictionary)| {
                if let Some(dictionary) = dictionary {
                    return pages::write_chunk(column, dictionary_pages(dictionary, &bytes, &chunk)?, out);
                }
                let (from, length) = chunk.byte_range();
                let shift = out.bytes_written() as i64 - from as i64;
                out.write_all(&bytes[from as usize..][..length as usize])?;
                let (data, dictionary) = (chunk.data_page_offset(), chunk.dictionary_page_offset());
                let of_floats = statistics::in_type_order(&chunk);
                let chunk = (chunk.into_builder().set_data_page_offset(data + shift))
                    .set_dictionary_page_offset(dictionary.map(|offset| offset + shift));
                match of_floats {
                    Some(statistics) => chunk.set_statistics(statistics).build(),
                    None => chunk.build(),
                }
            });
        appended.collect()
    }
}

/// The dictionary, then the pages of a chunk of plain keys as references into it.
fn dictionary_pages(
    dictionary: &Dictionary,
    file: &Bytes,
    keys: &ColumnChunkMetaData,
) -> ParquetResult<Vec<Page>> {
    let (buf, num_values) = (dictionary.page.clone(), dictionary.len as u32);
    let mut all = vec![Page::DictionaryPage { buf, num_values, encoding: Encoding::PLAIN, is_sorted: false }];
    let width = (usize::BITS - dictionary.len.saturating_sub(1).leading_zeros()).max(1);
    let levels = [keys.column_descr().max_rep_level(), keys.column_descr().max_def_level()];
    for page in SerializedPageReader::new(Arc::new(file.clone()), keys, 0, None)? {
        let page = page?;
        // Each kind of level that the column has comes first, after its length.
        let mut values = &page.buffer()[..];
        for _ in levels.iter().filter(|&&deepest| deepest > 0) {
            let rest = values
                .split_first_chunk()
                .and_then(|(size, rest)| rest.get(u32::from_le_bytes(*size) as usize..));
            values = rest.ok_or_else(|| ParquetError::General("a page has no levels".into()))?;
        }
        let mut bytes = page.buffer()[..page.buffer().len() - values.len()].to_vec();
        bytes.push(width as u8);
        pages::put_bit_packed(
            values.as_chunks().0.iter().map(|&key| u32::from_le_bytes(key)),
            width,
            &mut bytes,
        );
        all.push(pages::data_page(bytes.into(), page.num_values(), Encoding::RLE_DICTIONARY));
    }
    Ok(all)
}
