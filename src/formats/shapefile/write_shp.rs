//! Writes the geometry of a Shapefile, and its index.

use std::io::Write;

use super::{FILE_CODE, HEADER_SIZE, LEAST_MEASURE, check_size};
use crate::formats::binary::{put_doubles, put_points, put_size32};
use crate::formats::chunks;
use crate::formats::geometry::{Winding, wound_paths, zm};
use crate::kernel::{Axes, Bounds, Dimension, Kind, Point, Shape, Zm};
use crate::layer::Layer;
use crate::notice::Notices;
use crate::{Error, Result};

const RECORD_HEADER_SIZE: usize = 8;
const NO_MEASURE: f64 = f64::MIN;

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
    axes: Axes,
    bounds: Bounds,
    size: usize,
}

impl<'a> ShpWriter<'a> {
    pub fn new(layer: &'a Layer, notices: &mut Notices) -> Result<Self> {
        let (axes, bounds) = (layer.shapes.axes(), layer.shapes.bounds());
        if axes.z {
            let what = "a Shapefile needs a finite Z at every vertex, so 0 was written for those with none";
            notices.extend(zm::notice_of_features(&layer.shapes, what, |_, zm| !zm.z.is_finite()));
        }
        if axes.m {
            let what = "a Shapefile has no M that is infinite or below -1e38, so such values were dropped";
            notices.extend(zm::notice_of_features(&layer.shapes, what, |_, zm| {
                zm.axes().m && stored(zm).m == NO_MEASURE
            }));
        }
        let mut writer = Self { layer, shape_type: shape_type(layer)?, axes, bounds, size: HEADER_SIZE };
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
        put_size32(&mut header, self.code(self.shape_type));
        if !self.bounds.is_empty() {
            put_points(&mut header, [self.bounds.min, self.bounds.max].iter());
        }
        if self.axes.any() {
            let vertices = self.layer.shapes.iter().flat_map(|shape| shape.vertices().iter());
            let [least, most] = range(vertices.map(|vertex| vertex.zm));
            put_doubles(&mut header, [least.z, most.z]);
            put_doubles(&mut header, [least.m, most.m].into_iter().filter(|_| self.axes.m));
        }
        header.resize(HEADER_SIZE, 0);
        header
    }

    /// The types with Z may have M too.
    fn code(&self, shape_type: ShapeType) -> usize {
        match (shape_type, self.axes) {
            (ShapeType::Null, _) | (_, Axes::NONE) => shape_type as usize,
            (_, Axes { z: true, .. }) => shape_type as usize + 10,
            _ => shape_type as usize + 20,
        }
    }

    fn type_of(&self, shape: Shape<'_>) -> ShapeType {
        if shape.is_empty() { ShapeType::Null } else { self.shape_type }
    }

    fn content_size(&self, shape: Shape<'_>) -> usize {
        let ranges = 16 * self.axes.count();
        let fixed = match self.type_of(shape) {
            ShapeType::Null | ShapeType::Point => 4,
            ShapeType::MultiPoint => 40 + ranges,
            ShapeType::PolyLine | ShapeType::Polygon => 44 + 4 * paths(shape).count() + ranges,
        };
        fixed + 8 * (2 + self.axes.count()) * shape.points().len()
    }

    fn put_content(&self, shape: Shape<'_>, out: &mut Vec<u8>) {
        let shape_type = self.type_of(shape);
        put_size32(out, self.code(shape_type));
        let has_ranges = !matches!(shape_type, ShapeType::Null | ShapeType::Point);
        if has_ranges {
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
        let mut values = Vec::new();
        for (path, is_reversed) in shape.parts().flat_map(|part| wound_paths(part, Winding::Clockwise)) {
            let start = values.len();
            if self.axes.any() {
                values.extend(path.iter().map(|vertex| vertex.zm));
            }
            if is_reversed {
                put_points(out, path.points.iter().rev());
                values[start..].reverse();
            } else {
                put_points(out, path.points.iter());
            }
        }
        let mut put_axis = |value: fn(Zm) -> f64| {
            put_doubles(
                out,
                has_ranges.then(|| range(values.iter().copied()).map(value)).into_iter().flatten(),
            );
            put_doubles(out, values.iter().map(|&zm| value(stored(zm))));
        };
        if self.axes.z {
            put_axis(|zm| zm.z);
        }
        if self.axes.m {
            put_axis(|zm| zm.m);
        }
    }
}

/// The format allows only finite numbers.
fn stored(Zm { z, m }: Zm) -> Zm {
    let is_measure = (LEAST_MEASURE..f64::INFINITY).contains(&m);
    Zm { z: if z.is_finite() { z } else { 0.0 }, m: if is_measure { m } else { NO_MEASURE } }
}

/// The least and the greatest of the values as stored. A missing measure counts only if all are missing.
fn range(values: impl Iterator<Item = Zm>) -> [Zm; 2] {
    let counted =
        values.map(stored).map(|zm| Zm { m: if zm.m == NO_MEASURE { f64::NAN } else { zm.m }, ..zm });
    counted
        .fold([Zm::NONE; 2], |[least, most], zm| [least.zip(zm, f64::min), most.zip(zm, f64::max)])
        .map(stored)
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
