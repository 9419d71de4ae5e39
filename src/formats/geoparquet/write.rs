//! Writes GeoParquet, with a task for each row group.
//!
//! Geometry is nearly all of the bytes, so it bypasses the Arrow writer and its copies: WKB is encoded straight
//! into a data page, which goes to the file as it is. Snappy or LZ4 would save a fifth to two fifths of it, at
//! 1.2 ms of processor time for each MB, which is more than writing it costs.

use std::collections::BTreeSet;
use std::io::Write;
use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use arrow_schema::{DataType, Field, Schema};
use bytes::Bytes;
use parquet::arrow::encode_arrow_schema;
use parquet::basic::Encoding;
use parquet::errors::Result as ParquetResult;
use parquet::file::metadata::{
    ColumnChunkMetaData, FileMetaData, KeyValue, ParquetMetaData, ParquetMetaDataWriter, RowGroupMetaData,
};
use parquet::file::writer::TrackedWrite;
use parquet::schema::types::SchemaDescPtr;

use super::attributes::{Attributes, Encoded};
use super::pages::{self, with_length};
use super::{MAGIC, covering, metadata, parquet_error, statistics, types};
use crate::formats::chunks;
use crate::formats::destination::Output;
use crate::formats::geometry::wkb;
use crate::kernel::{Axes, Bounds, Kind};
use crate::layer::Layer;
use crate::table::{UniqueNames, with_column};
use crate::{Error, Result};

/// Each column of a row group costs every reader time, so a group gets this many bytes for each, within these bounds.
const CHUNK_BYTES: usize = 128 << 10;
const GROUP_BYTES: RangeInclusive<usize> = 2 << 20..=128 << 20;
/// Many readers number row groups with 16 bits.
const MAX_GROUPS: usize = 1 << 13;

pub(super) fn write(layer: &Layer, output: &mut Output) -> Result<()> {
    let mut names = UniqueNames::exact();
    layer.columns().for_each(|column| drop(names.claim(column.name())));
    let geometry_name = names.claim("geometry");
    let geometry = layer.has_geometry.then(|| Field::new(&geometry_name, DataType::Binary, true));
    let has_covering = layer.has_geometry && output.options.covering.unwrap_or(layer.has_covering);
    let covering = has_covering.then(|| names.claim("bbox"));
    let table = match &covering {
        Some(name) => &with_column(&layer.table, covering::column(name, &layer.shapes))?,
        None => &layer.table,
    };
    let fields = table.schema_ref().fields().iter();
    let held = fields.clone().map(|field| field.as_ref().clone()).chain(geometry.clone());
    let hinted = fields.zip(table.columns()).map(|(field, array)| types::hinted_field(field, array));
    let hinted: Vec<_> = hinted.chain(geometry).collect();

    let attributes = Attributes::new(table, |name| !layer.has_geometry || Some(name) == covering.as_deref())
        .map_err(parquet_error)?;
    let mut file =
        FileWriter::new(output.open()?, &Schema::new(held.collect::<Vec<_>>())).map_err(parquet_error)?;
    let group_bytes =
        (CHUNK_BYTES * file.schema.num_columns()).clamp(*GROUP_BYTES.start(), *GROUP_BYTES.end());
    let (mut kinds, mut bounds) = (BTreeSet::new(), Bounds::EMPTY);
    chunks::pipeline(
        &chunks::runs_of(layer, group_bytes.max(16 * layer.shapes.point_count() / MAX_GROUPS)),
        |rows, page| Group::encode(layer, &attributes, rows, page),
        |group, page| {
            kinds.extend(&group.kinds);
            bounds = bounds.union(group.bounds);
            file.append(group, &attributes, page).map_err(parquet_error)
        },
    )?;
    let (mut schema, mut entries) = (Schema::new(hinted), Vec::new());
    if layer.has_geometry {
        let geo = metadata::describe(
            &geometry_name,
            covering.as_deref(),
            &kinds,
            bounds,
            layer.crs.as_ref(),
            &mut output.notices,
        );
        schema = schema.with_metadata([(metadata::KEY, &geo)]);
        entries.push(KeyValue::new(metadata::KEY.to_owned(), geo));
    }
    entries
        .push(KeyValue::new(parquet::arrow::ARROW_SCHEMA_META_KEY.to_owned(), encode_arrow_schema(&schema)));
    file.finish(entries).map_err(parquet_error)
}

/// A row group, less its geometry page.
struct Group {
    rows: usize,
    attributes: Encoded,
    kinds: BTreeSet<(Kind, Axes)>,
    bounds: Bounds,
}

impl Group {
    fn encode(
        layer: &Layer,
        attributes: &Attributes,
        rows: Range<usize>,
        page: &mut Vec<u8>,
    ) -> Result<Self> {
        let attributes = attributes.encode(rows.clone()).map_err(parquet_error)?;
        let mut group = Self { rows: rows.len(), attributes, kinds: BTreeSet::new(), bounds: Bounds::EMPTY };
        if !layer.has_geometry {
            return Ok(group);
        }
        let shapes: Vec<_> = rows.clone().map(|row| layer.shapes.get(row)).collect();
        let definition_levels = shapes.iter().map(|shape| u32::from(shape.kind() != Kind::Null));
        with_length(page, |page| pages::put_bit_packed(definition_levels, 1, page));
        for shape in shapes.into_iter().filter(|shape| shape.kind() != Kind::Null) {
            with_length(page, |page| wkb::write(shape, page));
            group.kinds.insert((shape.kind(), shape.axes()));
            group.bounds = group.bounds.union(shape.bounds());
        }
        if i32::try_from(page.len()).is_err() {
            return Err(Error::data("its geometry passes Parquet's limit of 2 GB").in_feature(rows.end - 1));
        }
        Ok(group)
    }
}

struct FileWriter<W: Write> {
    out: TrackedWrite<W>,
    schema: SchemaDescPtr,
    groups: Vec<RowGroupMetaData>,
}

impl<W: Write + Send> FileWriter<W> {
    fn new(out: W, schema: &Schema) -> ParquetResult<Self> {
        let mut out = TrackedWrite::new(out);
        out.write_all(&MAGIC)?;
        Ok(Self { out, schema: Arc::new(types::stored_schema(schema)?), groups: Vec::new() })
    }

    fn append(&mut self, group: Group, attributes: &Attributes, page: &mut Vec<u8>) -> ParquetResult<()> {
        let start = self.out.bytes_written() as i64;
        let mut columns = attributes.append(group.attributes, self.schema.columns(), &mut self.out)?;
        if columns.len() < self.schema.num_columns() {
            columns.push(self.append_geometry(group.rows, page)?);
        }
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
        let data = pages::data_page(bytes.clone(), rows as u32, Encoding::PLAIN);
        let chunk =
            pages::write_chunk(&self.schema.column(self.schema.num_columns() - 1), vec![data], &mut self.out);
        // No other handle is left, so the buffer comes back without a copy.
        *page = bytes.into();
        chunk
    }

    fn finish(mut self, entries: Vec<KeyValue>) -> ParquetResult<()> {
        let rows = self.groups.iter().map(RowGroupMetaData::num_rows).sum();
        let creator = concat!("overlace version ", env!("CARGO_PKG_VERSION")).to_owned();
        let columns = self.schema.num_columns();
        let file = FileMetaData::new(1, rows, Some(creator), Some(entries), self.schema, None);
        // The footer's own writer would hide a failure of its last flush.
        let mut footer = Vec::new();
        ParquetMetaDataWriter::new(&mut footer, &ParquetMetaData::new(file, self.groups)).finish()?;
        statistics::mark_type_order(&mut footer, columns)?;
        self.out.write_all(&footer)?;
        Ok(self.out.flush()?)
    }
}
