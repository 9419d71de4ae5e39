//! Reads the geometry of a Shapefile.

use super::{FILE_CODE, HEADER_SIZE, LEAST_MEASURE, rings};
use crate::formats::binary::{self, Cursor};
use crate::formats::chunks;
use crate::formats::draft::Block;
use crate::kernel::{Dimension, Kind, Point, Vertices, Zm};
use crate::{Error, Result, parallel};

/// A big-endian count of 16-bit words, in bytes.
fn words(cursor: &mut Cursor) -> Result<usize> {
    Ok((u32::from_be_bytes(cursor.array()?) as usize).saturating_mul(2))
}

fn record<'a>(cursor: &mut Cursor<'a>) -> Result<&'a [u8]> {
    cursor.take(4)?;
    let size = words(cursor)?;
    cursor.take(size)
}

/// The content of each record.
pub(super) fn records<'a>(shp: &'a [u8], shx: Option<&[u8]>) -> Result<Vec<&'a [u8]>> {
    if !shp.starts_with(&FILE_CODE) || shp.len() < HEADER_SIZE {
        return Err(Error::data("it is not a Shapefile, or is cut short"));
    }
    if let Some(records) = shx.and_then(|shx| indexed_records(shp, shx)) {
        return Ok(records);
    }
    let size = words(&mut Cursor::at(shp, 24)?)?;
    if size > shp.len() {
        return Err(Error::data(format!(
            "it is cut short: it has {} of the {size} bytes it claims",
            shp.len()
        )));
    }
    // Some writers never fill in the size, and others pad the file.
    let mut cursor = Cursor::at(shp, HEADER_SIZE)?;
    let mut records = Vec::new();
    while !cursor.rest.is_empty() {
        let is_past_size = shp.len() - cursor.rest.len() >= size;
        match record(&mut cursor) {
            Ok([]) | Err(_) if is_past_size => break,
            record => records.push(record.map_err(|error| error.in_feature(records.len()))?),
        }
    }
    Ok(records)
}

/// Editing in place leaves gaps and stale records that only the index can skip. `None` if it does not fit.
fn indexed_records<'a>(shp: &'a [u8], shx: &[u8]) -> Option<Vec<&'a [u8]>> {
    let entries = shx.get(HEADER_SIZE..words(&mut Cursor::at(shx, 24).ok()?).ok()?)?;
    let mut room = shp.len();
    let records = entries.chunks(8).map(|entry| {
        let offset = words(&mut Cursor::new(entry)).ok().filter(|&offset| offset >= HEADER_SIZE)?;
        let record = record(&mut Cursor::at(shp, offset).ok()?).ok()?;
        room = room.checked_sub(8 + record.len())?;
        Some(record)
    });
    records.collect::<Option<Vec<_>>>().filter(|records| !records.is_empty())
}

pub(super) fn shapes(records: &[&[u8]]) -> Result<Vec<Block>> {
    parallel::try_map(parallel::runs(records.iter().map(|record| record.len()), chunks::RUN_BYTES), |rows| {
        let mut block = Block::for_bytes(records[rows.clone()].iter().map(|record| record.len()).sum());
        let mut points = Vec::new();
        for row in rows {
            let kind = read_shape(Cursor::new(records[row]), &mut points, &mut block);
            block.shapes.end_feature(kind.map_err(|error| error.in_feature(row))?);
        }
        Ok(block)
    })
}

/// The type of geometry that a header states.
pub(super) fn declared_type(header: &[u8]) -> &'static str {
    match header.get(32) {
        Some(1 | 11 | 21) => "Point",
        Some(8 | 18 | 28) => "MultiPoint",
        Some(3 | 13 | 23) => "LineString",
        Some(5 | 15 | 25) => "Polygon",
        _ => "Geometry",
    }
}

fn read_shape(mut record: Cursor, points: &mut Vec<Point>, block: &mut Block) -> Result<Kind> {
    let code = record.size32()?;
    let (dimension, has_count) = match code {
        0 => return Ok(Kind::Null),
        1 | 11 | 21 => (Dimension::Point, false),
        8 | 18 | 28 => (Dimension::Point, true),
        3 | 13 | 23 => (Dimension::Line, true),
        5 | 15 | 25 => (Dimension::Polygon, true),
        31 => return Err(Error::data("it is a MultiPatch, a 3D surface; convert it to footprints first")),
        _ => return Err(Error::data(format!("unknown shape type {code}"))),
    };
    if has_count {
        // The bounding box.
        record.take(32)?;
    }
    let path_count = if dimension == Dimension::Point { 0 } else { record.size32()? };
    let point_count = if has_count { record.size32()? } else { 1 };
    let starts = record.take_items(path_count, 4)?;
    points.clear();
    points.extend(binary::points(record.take_items(point_count, size_of::<Point>())?));
    let zm = if code > 10 { values(record, code < 20, has_count, point_count) } else { Vec::new() };

    let (shapes, vertices) = (&mut block.shapes, Vertices { points, zm: &zm });
    match dimension {
        Dimension::Point => vertices.iter().for_each(|vertex| {
            shapes.push_vertex(vertex);
            shapes.end_part(dimension);
        }),
        Dimension::Line => paths(starts, vertices)?.into_iter().for_each(|path| {
            shapes.push_vertices(path);
            shapes.end_part(dimension);
        }),
        Dimension::Polygon => rings::push_polygons(&paths(starts, vertices)?, shapes)?,
    }
    let is_multi = shapes.open_parts().len() > 1 || (dimension == Dimension::Point && has_count);
    Ok(if is_multi { Kind::Multi(dimension) } else { Kind::Single(dimension) })
}

/// What follows the points. A record may end before its measures.
fn values(mut record: Cursor, has_z: bool, has_ranges: bool, count: usize) -> Vec<Zm> {
    let mut array = |is_there: bool| {
        let range = if has_ranges { 16 } else { 0 };
        let bytes = is_there.then(|| record.take(range + 8 * count).ok()).flatten();
        binary::doubles(bytes.map_or(&[], |bytes| &bytes[range..])).chain(std::iter::repeat(f64::NAN))
    };
    let values = array(has_z).zip(array(true)).take(count);
    values.map(|(z, m)| Zm { z, m: if m < LEAST_MEASURE { f64::NAN } else { m } }).collect()
}

/// Cuts the points at the start of each path but the first. Empty paths are left out.
fn paths<'a>(starts: &[u8], Vertices { points, zm }: Vertices<'a>) -> Result<Vec<Vertices<'a>>> {
    let ends = starts.as_chunks().0.iter().skip(1).map(|&start| u32::from_le_bytes(start) as usize);
    let (mut paths, mut start) = (Vec::new(), 0);
    for end in ends.chain([points.len()]) {
        let path =
            points.get(start..end).ok_or_else(|| Error::data("its parts overlap or pass its last point"))?;
        let zm = zm.get(start..end).unwrap_or_default();
        paths.extend((!path.is_empty()).then_some(Vertices { points: path, zm }));
        start = end;
    }
    Ok(paths)
}
