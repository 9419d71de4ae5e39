//! Writes GeoJSON, one feature a line, with every digit and the ring directions of RFC 7946.

use std::io::Write;

use rayon::prelude::*;
use serde_json::json;

use crate::Result;
use crate::crs::Crs;
use crate::formats::chunks;
use crate::formats::destination::Output;
use crate::formats::geometry::geojson::body_key;
use crate::formats::geometry::{Winding, type_name, wound_paths, zm};
use crate::kernel::{Dimension, Kind, Part, Shape, Vertex};
use crate::layer::Layer;
use crate::notice::Notices;
use crate::table::FieldType;
use crate::table::{Column, put_json_string, put_real};

pub(super) fn collection(layer: &Layer, output: &mut Output) -> Result<()> {
    let features = Features::new(layer, String::new(), &mut output.notices);
    let crs = layer.crs.as_ref().map_or("\"crs\":null,".to_owned(), crs_member);
    let mut out = output.open()?;
    out.write_all(format!("{{\"type\":\"FeatureCollection\",{crs}\"features\":[").as_bytes())?;
    chunks::write_rows(layer, &mut out, |row, out| {
        out.extend(if row == 0 { "\n" } else { ",\n" }.as_bytes());
        features.put(row, out);
        Ok(())
    })?;
    out.write_all(b"\n]}\n")?;
    Ok(out.flush()?)
}

pub(super) fn sequence(layer: &Layer, output: &mut Output) -> Result<()> {
    let crs = layer.crs.as_ref().filter(|crs| !crs.is_wgs84());
    output.notices.extend(crs.map(|crs| {
        format!("each feature names the CRS {crs}, but other programs take a sequence for WGS 84")
    }));
    let features = Features::new(layer, crs.map(crs_member).unwrap_or_default(), &mut output.notices);
    let has_separators =
        output.location.path.extension().is_some_and(|end| end.eq_ignore_ascii_case("geojsons"));
    chunks::write_rows(layer, &mut output.open()?, |row, out| {
        out.extend(has_separators.then_some(0x1E));
        features.put(row, out);
        out.push(b'\n');
        Ok(())
    })
}

/// With its closing comma. WGS 84 needs none.
fn crs_member(crs: &Crs) -> String {
    let name = match crs.numeric_code() {
        _ if crs.is_wgs84() => return String::new(),
        Some((authority, code)) => format!("urn:ogc:def:crs:{authority}::{code}"),
        None => crs.code_or_text().to_owned(),
    };
    format!("\"crs\":{},", json!({"type": "name", "properties": {"name": name}}))
}

struct Features<'a> {
    layer: &'a Layer,
    opening: String,
    /// Each column, with all the text that goes before its value.
    columns: Vec<(Vec<u8>, Column<'a>)>,
}

impl<'a> Features<'a> {
    fn new(layer: &'a Layer, members: String, notices: &mut Notices) -> Self {
        let is_backwards =
            |part| wound_paths(part, Winding::CounterClockwise).any(|(_, is_reversed)| is_reversed);
        if layer.shapes.par_iter().any(|shape| shape.parts().any(is_backwards)) {
            notices.push("rings were reversed where GeoJSON asks for the other direction");
        }
        let axes = layer.shapes.axes();
        notices.extend(axes.m.then_some("GeoJSON has no M values, so they were dropped"));
        if axes.z {
            let what =
                "JSON has no NaN or infinity, so vertices were written without Z, which GDAL reads as 0,";
            notices.extend(zm::notice_of_features(&layer.shapes, what, |shape, zm| {
                shape.axes().z && !zm.z.is_finite()
            }));
        }
        let mut columns = Vec::new();
        for column in layer.columns() {
            if column.portable_type(notices) == FieldType::Binary {
                notices.push(column.written_as_text());
            } else if column.has_real(|real| !real.is_finite()) {
                notices
                    .push(format!("JSON has no NaN or infinity; those in {:?} became null", column.name()));
            }
            let mut key = if columns.is_empty() { Vec::new() } else { vec![b','] };
            put_json_string(&mut key, column.name());
            key.push(b':');
            columns.push((key, column));
        }
        Self { layer, opening: format!("{{\"type\":\"Feature\",{members}\"properties\":{{"), columns }
    }

    fn put(&self, row: usize, out: &mut Vec<u8>) {
        out.extend(self.opening.as_bytes());
        for (key, column) in &self.columns {
            out.extend(key);
            column.value(row).put_json(out);
        }
        out.extend(b"},\"geometry\":");
        put_shape(self.layer.shapes.get(row), out);
        out.push(b'}');
    }
}

fn put_shape(shape: Shape<'_>, out: &mut Vec<u8>) {
    let mut parts = shape.parts();
    match shape.kind() {
        Kind::Null => out.extend(b"null"),
        Kind::Single(_) if let Some(only) = parts.next() => put_single(only, out),
        Kind::Collection => put_object(Kind::Collection, out, |out| put_array(parts, out, put_single)),
        kind => put_object(kind, out, |out| put_array(parts, out, put_coordinates)),
    }
}

fn put_single(part: Part<'_>, out: &mut Vec<u8>) {
    put_object(Kind::Single(part.dimension()), out, |out| put_coordinates(part, out));
}

fn put_object(kind: Kind, out: &mut Vec<u8>, put_body: impl FnOnce(&mut Vec<u8>)) {
    for text in ["{\"type\":\"", type_name(kind), "\",\"", body_key(kind), "\":"] {
        out.extend(text.as_bytes());
    }
    put_body(out);
    out.push(b'}');
}

fn put_coordinates(part: Part<'_>, out: &mut Vec<u8>) {
    match part.dimension() {
        Dimension::Point => part.vertex_paths().for_each(|only| put_position(only.get(0), out)),
        Dimension::Line => part.vertex_paths().for_each(|only| put_array(only.iter(), out, put_position)),
        Dimension::Polygon => {
            put_array(wound_paths(part, Winding::CounterClockwise), out, |path, out| match path {
                (ring, true) => put_array(ring.iter().rev(), out, put_position),
                (ring, false) => put_array(ring.iter(), out, put_position),
            })
        }
    }
}

#[inline]
fn put_position(Vertex { point, zm }: Vertex, out: &mut Vec<u8>) {
    let put = |real, out: &mut Vec<u8>| put_real(out, real);
    match zm.z.is_finite() {
        true => put_array([point.x, point.y, zm.z].into_iter(), out, put),
        false => put_array([point.x, point.y].into_iter(), out, put),
    }
}

#[inline]
fn put_array<T>(items: impl Iterator<Item = T>, out: &mut Vec<u8>, put: impl Fn(T, &mut Vec<u8>)) {
    out.push(b'[');
    for (index, item) in items.enumerate() {
        if index > 0 {
            out.push(b',');
        }
        put(item, out);
    }
    out.push(b']');
}
