//! Writes CSV in UTF-8, with any geometry as WKT in the first column.

use std::io::Write;
use std::sync::atomic::{AtomicUsize, Ordering};

use arrow_schema::DataType;

use super::is_formula;
use super::types::CSVT_TYPES;
use crate::Result;
use crate::formats::chunks;
use crate::formats::destination::Output;
use crate::formats::geometry::wkt;
use crate::kernel::{Kind, Shape};
use crate::layer::{Layer, counted};
use crate::notice::Notices;
use crate::table::{Column, Declared, UniqueNames};
use crate::table::{FieldType, Value};

pub(super) fn write(layer: &Layer, output: &mut Output) -> Result<()> {
    if !output.location.is_stream() {
        write_sidecars(layer, output)?;
    }
    let has_tabs = output.location.path.extension().is_some_and(|end| end.eq_ignore_ascii_case("tsv"));
    let separator = if has_tabs { b'\t' } else { b',' };
    let columns: Vec<_> = layer.columns().collect();
    let names = geometry_column(layer).into_iter().chain(columns.iter().map(|column| column.name()));
    let names = UniqueNames::ignoring_case().assign(names, &mut output.notices);
    let escapes: Vec<_> = names.iter().map(|_| AtomicUsize::new(0)).collect();
    let mut header = Vec::new();
    for (name, escapes) in names.iter().zip(&escapes) {
        header.extend((!header.is_empty()).then_some(separator));
        put_text(name, escapes, &mut header);
    }
    header.push(b'\n');

    let mut out = output.open()?;
    out.write_all(&header)?;
    chunks::write_rows(layer, &mut out, |row, out| {
        if layer.has_geometry {
            put_shape(layer.shapes.get(row), out);
        }
        for (column, place) in columns.iter().zip(usize::from(layer.has_geometry)..) {
            out.extend((place > 0).then_some(separator));
            match column.value(row) {
                text @ (Value::Text(_) | Value::Json(_)) => {
                    put_text(&column.text(&text), &escapes[place], out)
                }
                plain => out.extend(plain.to_text().as_bytes()),
            }
        }
        out.push(b'\n');
        Ok(())
    })?;
    let counts = names.iter().zip(escapes.into_iter().map(AtomicUsize::into_inner));
    output.notices.extend(counts.filter(|(_, count)| *count > 0).map(|(name, count)| {
        format!(
            "an apostrophe was put before {} of {name:?} that a spreadsheet would run as a formula; Overlace \
             removes it on reading, and other programs show it",
            counted(count, "cell")
        )
    }));
    Ok(())
}

fn geometry_column(layer: &Layer) -> Option<&'static str> {
    layer.has_geometry.then_some("WKT")
}

fn put_shape(shape: Shape<'_>, out: &mut Vec<u8>) {
    out.push(b'"');
    if shape.kind() != Kind::Null {
        wkt::write(shape, out);
    }
    out.push(b'"');
}

/// CSV itself has neither types nor a CRS.
fn write_sidecars(layer: &Layer, output: &mut Output) -> Result<()> {
    let types = layer.columns().map(|column| csvt_type(column, &mut output.notices));
    let csvt = geometry_column(layer).into_iter().chain(types).collect::<Vec<_>>().join(",") + "\n";
    output.set_sidecar("csvt", Some(csvt.as_bytes()))?;
    if output.location.sidecar("shp").is_none() {
        let prj = layer.crs.as_ref().and_then(|crs| crs.to_prj(&mut output.notices));
        output.set_sidecar("prj", prj.as_deref().map(str::as_bytes))?;
    } else if layer.has_geometry
        && let Some(shp) = output.prj_rival("shp", layer.crs.as_ref())?
    {
        let notice =
            format!("its .prj belongs to {shp} and was not written, so it lacks its own CRS; rename it");
        output.notices.push(notice);
    }
    Ok(())
}

fn csvt_type(column: Column<'_>, notices: &mut Notices) -> &'static str {
    let declared = match (column.portable_type(notices), column.data_type()) {
        (_, DataType::Int8 | DataType::UInt8 | DataType::Int16) => Declared::Type(DataType::Int16),
        (_, DataType::UInt16 | DataType::Int32) => Declared::Type(DataType::Int32),
        (_, own @ (DataType::Boolean | DataType::Float32)) => Declared::Type(own.clone()),
        (FieldType::Integer, _) if !column.needs_digits() => Declared::Type(DataType::Int64),
        (FieldType::Real, _) => Declared::Type(DataType::Float64),
        (FieldType::Date, _) => Declared::Type(DataType::Date32),
        (FieldType::DateTime, _) => Declared::DateTime,
        (FieldType::Json, _) => Declared::Json,
        (other, _) => {
            notices.extend((other != FieldType::Text).then(|| column.written_as_text()));
            Declared::Type(DataType::Utf8)
        }
    };
    CSVT_TYPES.iter().find(|(_, other)| *other == declared).map_or("String", |(name, _)| name)
}

/// Quotes for any separator that a spreadsheet might assume, and for empty text, which is not null.
fn put_text(text: &str, escapes: &AtomicUsize, out: &mut Vec<u8>) {
    let needs_quotes =
        text.is_empty() || text.trim() != text || text.contains([',', ';', '\t', '|', '"', '\n', '\r']);
    out.extend(needs_quotes.then_some(b'"'));
    if is_formula(text) {
        out.push(b'\'');
        escapes.fetch_add(1, Ordering::Relaxed);
    }
    for byte in text.bytes() {
        out.extend((byte == b'"').then_some(b'"'));
        out.push(byte);
    }
    out.extend(needs_quotes.then_some(b'"'));
}
