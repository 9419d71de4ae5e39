//! Writes the geometry of a Shapefile, and its index.

use std::io::Write;

use super::{FILE_CODE, HEADER_SIZE, check_size};
use crate::formats::binary::{put_points, put_size32};
use crate::formats::chunks;
use crate::formats::geometry::{Winding, wound_paths};
use crate::kernel::{Bounds, Dimension, Kind, Point, Shape};
use crate::layer::Layer;
use crate::{Error, Result};

const RECORD_HEADER_SIZE: usize = 8;

#[derive(Clone, Copy, PartialEq)]
enum ShapeType {
    Null = 0,
    Point = 1,
    PolyLine = 3,
    Polygon = 5,
    MultiPoint = 8,
}

pub(super) struct ShpWriter<'a> {
    layer: &'a Layer,
    shape_type: ShapeType,
    bounds: Bounds,
    size: usize,
}

impl<'a> ShpWriter<'a> {
    pub fn new(layer: &'a Layer) -> Result<Self> {
        let mut writer =
            Self { layer, shape_type: shape_type(layer)?, bounds: layer.shapes.bounds(), size: HEADER_SIZE };
        writer.size +=
            layer.shapes.iter().map(|shape| RECORD_HEADER_SIZE + writer.content_size(shape)).sum::<usize>();
        check_size("shp", writer.size)?;
        Ok(writer)
    }

    pub fn write_shapes(&self, out: &mut (impl Write + Send)) -> Result<()> {
        out.write_all(&self.header(self.size))?;
        chunks::write_rows(self.layer, out, |row, out| {
            let shape = self.layer.shapes.get(row);
            out.extend((row as u32 + 1).to_be_bytes());
            put_words(out, self.content_size(shape));
            self.put_content(shape, out);
            Ok(())
        })
    }

    pub fn write_index(&self, out: &mut impl Write) -> Result<()> {
        let mut index = self.header(HEADER_SIZE + 8 * self.layer.len());
        let mut offset = HEADER_SIZE;
        for size in self.layer.shapes.iter().map(|shape| self.content_size(shape)) {
            put_words(&mut index, offset);
            put_words(&mut index, size);
            offset += RECORD_HEADER_SIZE + size;
        }
        Ok(out.write_all(&index)?)
    }

    fn header(&self, file_size: usize) -> Vec<u8> {
        const VERSION: usize = 1000;
        let mut header = FILE_CODE.to_vec();
        header.resize(24, 0);
        put_words(&mut header, file_size);
        put_size32(&mut header, VERSION);
        put_size32(&mut header, self.shape_type as usize);
        if !self.bounds.is_empty() {
            put_points(&mut header, [self.bounds.min, self.bounds.max].iter());
        }
        header.resize(HEADER_SIZE, 0);
        header
    }

    fn type_of(&self, shape: Shape<'_>) -> ShapeType {
        if shape.is_empty() { ShapeType::Null } else { self.shape_type }
    }

    fn content_size(&self, shape: Shape<'_>) -> usize {
        let fixed = match self.type_of(shape) {
            ShapeType::Null | ShapeType::Point => 4,
            ShapeType::MultiPoint => 40,
            ShapeType::PolyLine | ShapeType::Polygon => 44 + 4 * paths(shape).count(),
        };
        fixed + size_of_val(shape.points())
    }

    fn put_content(&self, shape: Shape<'_>, out: &mut Vec<u8>) {
        let shape_type = self.type_of(shape);
        put_size32(out, shape_type as usize);
        if !matches!(shape_type, ShapeType::Null | ShapeType::Point) {
            let Bounds { min, max } = shape.bounds();
            put_points(out, [min, max].iter());
        }
        match shape_type {
            ShapeType::Null | ShapeType::Point => {}
            ShapeType::MultiPoint => put_size32(out, shape.points().len()),
            ShapeType::PolyLine | ShapeType::Polygon => {
                put_size32(out, paths(shape).count());
                put_size32(out, shape.points().len());
                paths(shape).fold(0, |start, path| {
                    put_size32(out, start);
                    start + path.len()
                });
            }
        }
        for path in shape.parts().flat_map(|part| wound_paths(part, Winding::Clockwise)) {
            match path {
                (path, true) => put_points(out, path.iter().rev()),
                (path, false) => put_points(out, path.iter()),
            }
        }
    }
}

fn paths(shape: Shape<'_>) -> impl Iterator<Item = &[Point]> {
    shape.parts().flat_map(|part| part.paths())
}

fn put_words(out: &mut Vec<u8>, bytes: usize) {
    out.extend(((bytes / 2) as u32).to_be_bytes());
}

/// The one type that holds the whole layer.
fn shape_type(layer: &Layer) -> Result<ShapeType> {
    let rows = layer.shapes.iter().enumerate();
    let mut dimensions = rows.flat_map(|(row, shape)| shape.parts().map(move |part| (row, part.dimension())));
    let dimension = dimensions.next().map_or(Dimension::Polygon, |(_, first)| first);
    if let Some((row, other)) = dimensions.find(|(_, other)| *other != dimension) {
        let mixture = format!("{other:?}s among {dimension:?}s").to_lowercase();
        let cause = format!("a Shapefile cannot hold {mixture}; write .gpkg, .parquet or .geojson instead");
        return Err(Error::data(cause).in_feature(row));
    }
    let is_single = |shape: Shape| shape.is_empty() || shape.kind() == Kind::Single(Dimension::Point);
    Ok(match dimension {
        Dimension::Point if layer.shapes.iter().all(is_single) => ShapeType::Point,
        Dimension::Point => ShapeType::MultiPoint,
        Dimension::Line => ShapeType::PolyLine,
        Dimension::Polygon => ShapeType::Polygon,
    })
}
