//! Writes FlatGeobuf. It has no spatial index, since that would reorder the rows and cannot hold a null.

use std::io::Write;

use arrow_schema::DataType;
use flatbuffers::{FlatBufferBuilder, TableFinishedWIPOffset, WIPOffset};

use super::{COLUMN_TYPES, MAGIC, column, crs, feature, geometry, header};
use crate::crs::Crs;
use crate::formats::binary::put_size32;
use crate::formats::destination::Output;
use crate::formats::geometry::{common_kind, type_code, zm};
use crate::formats::{chunks, limits};
use crate::kernel::{Axes, Bounds, Dimension, Kind, Part, Shape};
use crate::layer::Layer;
use crate::notice::Notices;
use crate::table::{Column, Declared};
use crate::table::{FieldType, Value};
use crate::{Error, Result};

type Offset = WIPOffset<TableFinishedWIPOffset>;

/// Half of what a FlatBuffer can hold, since its builder grows by doubling.
const MAX_FEATURE_BYTES: usize = 1 << 30;

pub(super) fn write(layer: &Layer, output: &mut Output) -> Result<()> {
    limits::check_fields(layer.columns().len())?;
    let columns: Vec<_> =
        layer.columns().map(|column| (column, column_type(column, &mut output.notices))).collect();
    let axes = layer.shapes.axes();
    if axes.any() {
        let what = "a FlatGeobuf has the same axes throughout, so missing Z or M values were written as NaN";
        output.notices.extend(zm::notice_of_features(&layer.shapes, what, |shape, _| shape.axes() != axes));
    }
    let header = encode_header(layer, &columns, output);
    let mut out = output.open()?;
    out.write_all(&[&MAGIC, header.finished_data()].concat())?;
    chunks::pipeline(
        &chunks::runs_of(layer, chunks::RUN_BYTES),
        |rows, bytes| {
            let mut encoder = Encoder { axes, ..Encoder::default() };
            for row in rows {
                let feature = encoder.feature(layer.shapes.get(row), &columns, row);
                bytes.extend_from_slice(feature.map_err(|error| error.in_feature(row))?);
            }
            Ok(())
        },
        |(), bytes| Ok(out.write_all(bytes)?),
    )
}

/// Integers are signed and of 16 bits or more. GDAL misreads a signed byte, and rounds an unsigned 64-bit number.
fn column_type(column: Column<'_>, notices: &mut Notices) -> Declared {
    Declared::Type(match (column.portable_type(notices), column.data_type()) {
        (FieldType::Json, _) => return Declared::Json,
        (FieldType::Date | FieldType::DateTime, _) => return Declared::DateTime,
        (FieldType::Boolean, _) => DataType::Boolean,
        (_, DataType::Int8 | DataType::UInt8 | DataType::Int16) => DataType::Int16,
        (_, DataType::UInt16 | DataType::Int32) => DataType::Int32,
        (FieldType::Integer, _) if !column.needs_digits() => DataType::Int64,
        (_, DataType::Float64) => DataType::Float64,
        (FieldType::Real, _) => DataType::Float32,
        (FieldType::Binary, _) => DataType::Binary,
        (other, _) => {
            notices.extend((other != FieldType::Text).then(|| column.written_as_text()));
            DataType::Utf8
        }
    })
}

fn encode_header(
    layer: &Layer,
    columns: &[(Column, Declared)],
    output: &mut Output,
) -> FlatBufferBuilder<'static> {
    let mut builder = FlatBufferBuilder::new();
    let columns = columns.iter().map(|(column, declared)| {
        let name = builder.create_string(column.name());
        let code = COLUMN_TYPES.iter().take_while(|other| *other != declared).count();
        let table = builder.start_table();
        builder.push_slot_always(column::NAME, name);
        builder.push_slot_always(column::TYPE, code as u8);
        builder.end_table(table)
    });
    let columns: Vec<_> = columns.collect();
    let columns = builder.create_vector(&columns);
    let name = builder.create_string(&output.location.layer_name());
    let bounds @ Bounds { min, max } = layer.shapes.bounds();
    let envelope = (!bounds.is_empty()).then(|| builder.create_vector(&[min.x, min.y, max.x, max.y]));
    let crs = layer.crs.as_ref().map(|crs| encode_crs(crs, &mut builder, &mut output.notices));

    let table = builder.start_table();
    builder.push_slot_always(header::FEATURES_COUNT, layer.len() as u64);
    builder.push_slot_always(header::NAME, name);
    builder.push_slot_always(header::COLUMNS, columns);
    push_optional(&mut builder, header::ENVELOPE, envelope);
    push_optional(&mut builder, header::CRS, crs);
    builder.push_slot_always(header::INDEX_NODE_SIZE, 0_u16);
    builder.push_slot(header::HAS_Z, layer.shapes.axes().z, false);
    builder.push_slot(header::HAS_M, layer.shapes.axes().m, false);
    builder.push_slot_always(header::GEOMETRY_TYPE, common_kind(layer.shapes.iter()).map_or(0, type_code));
    let root = builder.end_table(table);
    builder.finish_size_prefixed(root, None);
    builder
}

fn encode_crs(crs: &Crs, builder: &mut FlatBufferBuilder, notices: &mut Notices) -> Offset {
    let code = crs.numeric_code();
    let authority = code.map(|(authority, _)| builder.create_string(authority));
    let wkt = match (crs.to_wkt(notices), crs.epoch()) {
        (Some(wkt), Some(epoch)) => Some(format!("COORDINATEMETADATA[{wkt},EPOCH[{epoch:?}]]")),
        (wkt, epoch) => {
            notices.extend(
                epoch.map(|epoch| format!("the coordinate epoch {epoch} was left out; .parquet keeps it")),
            );
            wkt
        }
    };
    let wkt = wkt.map(|wkt| builder.create_string(&wkt));
    let table = builder.start_table();
    push_optional(builder, crs::ORG, authority);
    push_optional(builder, crs::CODE, code.map(|(_, code)| code));
    push_optional(builder, crs::WKT, wkt);
    builder.end_table(table)
}

fn push_optional(builder: &mut FlatBufferBuilder, slot: u16, value: Option<impl flatbuffers::Push>) {
    if let Some(value) = value {
        builder.push_slot_always(slot, value);
    }
}

/// Keeps its buffers from one feature to the next.
#[derive(Default)]
struct Encoder {
    builder: FlatBufferBuilder<'static>,
    properties: Vec<u8>,
    axes: Axes,
    xy: Vec<f64>,
    z: Vec<f64>,
    m: Vec<f64>,
    ends: Vec<u32>,
}

impl Encoder {
    fn feature(&mut self, shape: Shape<'_>, columns: &[(Column, Declared)], row: usize) -> Result<&[u8]> {
        self.properties.clear();
        for (index, (column, declared)) in columns.iter().enumerate() {
            let value = column.value(row);
            if value != Value::Null {
                self.properties.extend((index as u16).to_le_bytes());
                put_value(*column, declared, &value, &mut self.properties);
            }
        }
        let coordinates = 8 * (2 + self.axes.count()) * shape.points().len();
        if self.properties.len() + coordinates + 64 * shape.parts().len() > MAX_FEATURE_BYTES {
            return Err(Error::data("it is too large for FlatGeobuf"));
        }
        self.builder.reset();
        let geometry = match shape.kind() {
            Kind::Null => None,
            kind @ (Kind::Collection | Kind::Multi(Dimension::Polygon)) => Some(self.nested(kind, shape)),
            kind => Some(self.flat(kind, shape.parts())),
        };
        let properties = (!self.properties.is_empty()).then(|| self.builder.create_vector(&self.properties));
        let table = self.builder.start_table();
        push_optional(&mut self.builder, feature::GEOMETRY, geometry);
        push_optional(&mut self.builder, feature::PROPERTIES, properties);
        let root = self.builder.end_table(table);
        self.builder.finish_size_prefixed(root, None);
        Ok(self.builder.finished_data())
    }

    fn nested(&mut self, kind: Kind, shape: Shape<'_>) -> Offset {
        let parts = shape.parts().map(|part| self.flat(Kind::Single(part.dimension()), [part].into_iter()));
        let parts: Vec<_> = parts.collect();
        let parts = self.builder.create_vector(&parts);
        let table = self.builder.start_table();
        self.builder.push_slot_always(geometry::PARTS, parts);
        self.builder.push_slot_always(geometry::TYPE, type_code(kind));
        self.builder.end_table(table)
    }

    fn flat<'a>(&mut self, kind: Kind, parts: impl Iterator<Item = Part<'a>>) -> Offset {
        [&mut self.xy, &mut self.z, &mut self.m].into_iter().for_each(Vec::clear);
        self.ends.clear();
        for path in parts.flat_map(Part::vertex_paths) {
            self.xy.extend(path.points.iter().flat_map(|point| [point.x, point.y]));
            if self.axes.any() {
                self.z.extend(path.iter().map(|vertex| vertex.zm.z));
                self.m.extend(path.iter().map(|vertex| vertex.zm.m));
            }
            self.ends.push((self.xy.len() / 2) as u32);
        }
        let has_ends = self.ends.len() > 1 && kind != Kind::Multi(Dimension::Point);
        let ends = has_ends.then(|| self.builder.create_vector(&self.ends));
        let xy = self.builder.create_vector(&self.xy);
        let z = self.axes.z.then(|| self.builder.create_vector(&self.z));
        let m = self.axes.m.then(|| self.builder.create_vector(&self.m));
        let table = self.builder.start_table();
        push_optional(&mut self.builder, geometry::ENDS, ends);
        self.builder.push_slot_always(geometry::XY, xy);
        push_optional(&mut self.builder, geometry::Z, z);
        push_optional(&mut self.builder, geometry::M, m);
        self.builder.push_slot_always(geometry::TYPE, type_code(kind));
        self.builder.end_table(table)
    }
}

fn put_value<'a>(column: Column<'a>, declared: &Declared, value: &Value<'a>, out: &mut Vec<u8>) {
    let mut put_sized = |bytes: &[u8]| {
        put_size32(out, bytes.len());
        out.extend_from_slice(bytes);
    };
    match (declared, value) {
        (Declared::Type(DataType::Boolean), Value::Boolean(boolean)) => out.push(u8::from(*boolean)),
        (Declared::Type(DataType::Float32), Value::Real(real)) => out.extend((*real as f32).to_le_bytes()),
        (Declared::Type(DataType::Float64), Value::Real(real)) => out.extend(real.to_le_bytes()),
        (Declared::Type(integer), Value::Integer(whole)) if let Some(width) = integer.primitive_width() => {
            out.extend(&whole.to_le_bytes()[..width]);
        }
        (_, Value::Binary(bytes)) => put_sized(bytes),
        _ => put_sized(column.text(value).as_bytes()),
    }
}
