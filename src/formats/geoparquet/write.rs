//! Writes GeoParquet, with a task for each row group.
//!
//! Geometry is nearly all of the bytes, so it bypasses the Arrow writer and its copies: WKB is encoded straight
//! into a data page, which goes to the file as it is. Snappy or LZ4 would save a fifth to two fifths of it, at
//! 1.2 ms of processor time for each MB, which is more than writing it costs.

use std::collections::BTreeSet;
use std::io::Write;
use std::ops::Range;
use std::sync::Arc;

use arrow_array::RecordBatch;
use arrow_schema::{DataType, Field, Schema};
use bytes::Bytes;
use parquet::arrow::arrow_writer::ArrowWriterOptions;
use parquet::arrow::{ArrowSchemaConverter, ArrowWriter, encode_arrow_schema};
use parquet::basic::{Compression, Encoding};
use parquet::column::page::{CompressedPage, Page, PageWriter};
use parquet::errors::Result as ParquetResult;
use parquet::file::metadata::{
    ColumnChunkMetaData, FileMetaData, KeyValue, ParquetMetaData, ParquetMetaDataWriter, RowGroupMetaData,
};
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use parquet::file::writer::{SerializedPageWriter, TrackedWrite};
use parquet::schema::types::SchemaDescPtr;

use super::{metadata, parquet_error};
use crate::formats::chunks;
use crate::formats::destination::Output;
use crate::formats::geometry::wkb;
use crate::kernel::{Bounds, Kind};
use crate::layer::Layer;
use crate::table::UniqueNames;
use crate::{Error, Result};

const GROUP_BYTES: usize = 2 << 20;
/// Many readers number row groups with 16 bits.
const MAX_GROUPS: usize = 1 << 13;
const MAGIC: &[u8] = b"PAR1";

pub(super) fn write(layer: &Layer, output: &mut Output) -> Result<()> {
    let mut names = UniqueNames::exact();
    layer.columns().for_each(|column| drop(names.claim(column.name())));
    let geometry_name = names.claim("geometry");
    let mut fields = layer.table.schema().fields().to_vec();
    fields.push(Arc::new(Field::new(&geometry_name, DataType::Binary, true)));
    let schema = Schema::new(fields);

    let mut file = FileWriter::new(output.open()?, &schema).map_err(parquet_error)?;
    let (mut kinds, mut bounds) = (BTreeSet::new(), Bounds::EMPTY);
    chunks::pipeline(
        &chunks::runs_of(layer, GROUP_BYTES.max(16 * layer.shapes.point_count() / MAX_GROUPS)),
        |rows, page| Group::encode(layer, rows, page),
        |group, page| {
            kinds.extend(&group.kinds);
            bounds = bounds.union(group.bounds);
            file.append(group, page).map_err(parquet_error)
        },
    )?;
    let geo = metadata::describe(&geometry_name, &kinds, bounds, layer.crs.as_ref(), &mut output.notices);
    let schema =
        schema.with_metadata(std::collections::HashMap::from([(metadata::KEY.to_owned(), geo.clone())]));
    let entries =
        [(metadata::KEY, geo), (parquet::arrow::ARROW_SCHEMA_META_KEY, encode_arrow_schema(&schema))];
    file.finish(entries.map(|(key, value)| KeyValue::new(key.to_owned(), value)).into())
        .map_err(parquet_error)
}

/// A row group, less its geometry page.
struct Group {
    rows: usize,
    /// The attributes as a Parquet file of their own, and the column chunks in it.
    attributes: (Vec<u8>, Vec<ColumnChunkMetaData>),
    kinds: BTreeSet<Kind>,
    bounds: Bounds,
}

impl Group {
    fn encode(layer: &Layer, rows: Range<usize>, page: &mut Vec<u8>) -> Result<Self> {
        let attributes =
            encode_attributes(&layer.table.slice(rows.start, rows.len())).map_err(parquet_error)?;
        let mut group = Self { rows: rows.len(), attributes, kinds: BTreeSet::new(), bounds: Bounds::EMPTY };
        let shapes: Vec<_> = rows.clone().map(|row| layer.shapes.get(row)).collect();
        // Definition levels, one bit a row, as a single bit-packed run.
        with_length(page, |page| {
            put_varint(page, shapes.len().div_ceil(8) << 1 | 1);
            let bits =
                shapes.chunks(8).map(|eight| eight.iter().rev().map(|shape| shape.kind() != Kind::Null));
            page.extend(bits.map(|bits| bits.fold(0, |byte, bit| byte << 1 | u8::from(bit))));
        });
        for shape in shapes.into_iter().filter(|shape| shape.kind() != Kind::Null) {
            with_length(page, |page| wkb::write(shape, page));
            group.kinds.insert(shape.kind());
            group.bounds = group.bounds.union(shape.bounds());
        }
        if i32::try_from(page.len()).is_err() {
            return Err(Error::data("its geometry passes Parquet's limit of 2 GB").in_feature(rows.end - 1));
        }
        Ok(group)
    }
}

fn encode_attributes(table: &RecordBatch) -> ParquetResult<(Vec<u8>, Vec<ColumnChunkMetaData>)> {
    if table.num_columns() == 0 {
        return Ok(Default::default());
    }
    let properties = WriterProperties::builder()
        .set_compression(Compression::SNAPPY)
        .set_statistics_enabled(EnabledStatistics::Chunk)
        .set_offset_index_disabled(true)
        .set_max_row_group_row_count(None)
        .build();
    let options = ArrowWriterOptions::new().with_properties(properties).with_skip_arrow_metadata(true);
    let mut bytes = Vec::new();
    let mut writer = ArrowWriter::try_new_with_options(&mut bytes, table.schema(), options)?;
    writer.write(table)?;
    let chunks = writer.close()?.row_group(0).columns().to_vec();
    Ok((bytes, chunks))
}

/// Appends what `put` writes, after its length.
fn with_length(page: &mut Vec<u8>, put: impl FnOnce(&mut Vec<u8>)) {
    let start = page.len();
    page.extend([0; 4]);
    put(page);
    let length = (page.len() - start - 4) as u32;
    page[start..start + 4].copy_from_slice(&length.to_le_bytes());
}

fn put_varint(out: &mut Vec<u8>, mut value: usize) {
    while value >= 0x80 {
        out.push(value as u8 | 0x80);
        value >>= 7;
    }
    out.push(value as u8);
}

struct FileWriter<W: Write> {
    out: TrackedWrite<W>,
    schema: SchemaDescPtr,
    groups: Vec<RowGroupMetaData>,
}

impl<W: Write + Send> FileWriter<W> {
    fn new(out: W, schema: &Schema) -> ParquetResult<Self> {
        let mut out = TrackedWrite::new(out);
        out.write_all(MAGIC)?;
        Ok(Self { out, schema: Arc::new(ArrowSchemaConverter::new().convert(schema)?), groups: Vec::new() })
    }

    fn append(&mut self, group: Group, page: &mut Vec<u8>) -> ParquetResult<()> {
        let start = self.out.bytes_written() as i64;
        let (bytes, chunks) = group.attributes;
        let mut columns = Vec::new();
        for chunk in chunks {
            let (from, length) = chunk.byte_range();
            let shift = self.out.bytes_written() as i64 - from as i64;
            self.out.write_all(&bytes[from as usize..][..length as usize])?;
            let (data, dictionary) = (chunk.data_page_offset(), chunk.dictionary_page_offset());
            let moved = (chunk.into_builder().set_data_page_offset(data + shift))
                .set_dictionary_page_offset(dictionary.map(|offset| offset + shift));
            columns.push(moved.build()?);
        }
        columns.push(self.append_geometry(group.rows, page)?);
        let group = RowGroupMetaData::builder(self.schema.clone())
            .set_num_rows(group.rows as i64)
            .set_file_offset(start)
            .set_total_byte_size(columns.iter().map(ColumnChunkMetaData::uncompressed_size).sum())
            .set_column_metadata(columns);
        self.groups.push(group.build()?);
        Ok(())
    }

    fn append_geometry(&mut self, rows: usize, page: &mut Vec<u8>) -> ParquetResult<ColumnChunkMetaData> {
        let bytes = Bytes::from(std::mem::take(page));
        let data = Page::DataPage {
            buf: bytes.clone(),
            num_values: rows as u32,
            encoding: Encoding::PLAIN,
            def_level_encoding: Encoding::RLE,
            rep_level_encoding: Encoding::RLE,
            statistics: None,
        };
        let written =
            SerializedPageWriter::new(&mut self.out).write_page(CompressedPage::new(data, bytes.len()))?;
        // No other handle is left, so the buffer comes back without a copy.
        *page = bytes.into();
        ColumnChunkMetaData::builder(self.schema.column(self.schema.num_columns() - 1))
            .set_encodings(vec![Encoding::PLAIN, Encoding::RLE])
            .set_num_values(rows as i64)
            .set_data_page_offset(written.offset as i64)
            .set_total_compressed_size(written.compressed_size as i64)
            .set_total_uncompressed_size(written.uncompressed_size as i64)
            .build()
    }

    fn finish(mut self, entries: Vec<KeyValue>) -> ParquetResult<()> {
        let rows = self.groups.iter().map(RowGroupMetaData::num_rows).sum();
        let creator = concat!("overlace version ", env!("CARGO_PKG_VERSION")).to_owned();
        let file = FileMetaData::new(1, rows, Some(creator), Some(entries), self.schema, None);
        // The footer's own writer would hide a failure of its last flush.
        let mut footer = Vec::new();
        ParquetMetaDataWriter::new(&mut footer, &ParquetMetaData::new(file, self.groups)).finish()?;
        self.out.write_all(&footer)?;
        Ok(self.out.flush()?)
    }
}
