//! The native encodings of GeoParquet 1.1: nested lists of coordinates.

use std::ops::Range;

use arrow_array::cast::AsArray;
use arrow_array::types::Float64Type;
use arrow_array::{Array, Float64Array};

use crate::formats::draft::Block;
use crate::kernel::{Dimension, Kind, Point};
use crate::{Error, Result};

pub(super) fn read(array: &dyn Array, kind: Kind) -> Result<Block> {
    let mismatch = || Error::data("the geometry column does not have the layout of its encoding");
    let (Kind::Single(dimension) | Kind::Multi(dimension)) = kind else { return Err(mismatch()) };
    let mut items = array;
    // A level that the type lacks has one item for each of its parent's.
    let mut level = |is_present: bool| match is_present {
        true => Level::peel(&mut items).ok_or_else(mismatch),
        false => Ok(Level(None)),
    };
    let parts = level(kind == Kind::Multi(dimension))?;
    let paths = level(dimension == Dimension::Polygon)?;
    let points = level(dimension != Dimension::Point)?;
    let coordinates = Coordinates::of(items).ok_or_else(mismatch)?;

    let mut block = Block { dropped_z_or_m: coordinates.dimensions > 2, ..Block::default() };
    let is_there = |point: &Point| dimension != Dimension::Point || !(point.x.is_nan() && point.y.is_nan());
    for row in 0..array.len() {
        if array.is_null(row) {
            block.shapes.end_feature(Kind::Null);
            continue;
        }
        for part in parts.within(row) {
            for path in paths.within(part) {
                block.shapes.extend(points.within(path).map(|point| coordinates.get(point)).filter(is_there));
                if dimension == Dimension::Polygon {
                    block.shapes.end_ring();
                }
            }
            block.shapes.end_part(dimension);
        }
        block.shapes.end_feature(kind);
    }
    Ok(block)
}

/// The offsets of one level of lists.
struct Level(Option<Vec<usize>>);

impl Level {
    /// Takes the outer level off `array`.
    fn peel(array: &mut &dyn Array) -> Option<Self> {
        let offsets = if let Some(list) = array.as_list_opt::<i32>() {
            *array = list.values();
            list.offsets().iter().map(|&offset| offset as usize).collect()
        } else {
            let list = array.as_list_opt::<i64>()?;
            *array = list.values();
            list.offsets().iter().map(|&offset| offset as usize).collect()
        };
        Some(Self(Some(offsets)))
    }

    fn within(&self, parent: usize) -> Range<usize> {
        self.0.as_ref().map_or(parent..parent + 1, |offsets| offsets[parent]..offsets[parent + 1])
    }
}

/// Coordinates in an array for each axis, or interleaved in one.
struct Coordinates<'a> {
    x: &'a Float64Array,
    y: &'a Float64Array,
    dimensions: usize,
    is_interleaved: bool,
}

impl<'a> Coordinates<'a> {
    fn of(array: &'a dyn Array) -> Option<Self> {
        if let Some(axes) = array.as_struct_opt() {
            let axis = |name| axes.column_by_name(name)?.as_primitive_opt::<Float64Type>();
            return Some(Self {
                x: axis("x")?,
                y: axis("y")?,
                dimensions: axes.num_columns(),
                is_interleaved: false,
            });
        }
        let list = array.as_fixed_size_list_opt().filter(|list| list.value_length() >= 2)?;
        let values = list.values().as_primitive_opt::<Float64Type>()?;
        Some(Self { x: values, y: values, dimensions: list.value_length() as usize, is_interleaved: true })
    }

    fn get(&self, index: usize) -> Point {
        let at = index * self.dimensions;
        let (x, y) = if self.is_interleaved { (at, at + 1) } else { (index, index) };
        let value = |axis: &Float64Array, at| if axis.is_null(at) { f64::NAN } else { axis.value(at) };
        Point::new(value(self.x, x), value(self.y, y))
    }
}
