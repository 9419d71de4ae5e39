//! The native encodings of GeoParquet 1.1: nested lists of coordinates.

use std::ops::Range;

use arrow_array::cast::AsArray;
use arrow_array::types::Float64Type;
use arrow_array::{Array, Float64Array};
use arrow_schema::DataType;

use crate::formats::draft::Block;
use crate::kernel::{Dimension, Kind, Point, Vertex, Zm};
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

    let mut block = Block::default();
    let is_there = |Vertex { point, .. }: &Vertex| {
        dimension != Dimension::Point || !(point.x.is_nan() && point.y.is_nan())
    };
    for row in 0..array.len() {
        if array.is_null(row) {
            block.shapes.end_feature(Kind::Null);
            continue;
        }
        for part in parts.within(row) {
            for path in paths.within(part) {
                let vertices = points.within(path).map(|point| coordinates.get(point));
                vertices.filter(is_there).for_each(|vertex| block.shapes.push_vertex(vertex));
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
    /// The array of each of x, y, z and m that is there, and the place of its first value.
    axes: [Option<(&'a Float64Array, usize)>; 4],
    stride: usize,
}

impl<'a> Coordinates<'a> {
    fn of(array: &'a dyn Array) -> Option<Self> {
        let (axes, stride) = if let Some(columns) = array.as_struct_opt() {
            let axis = |name| Some((columns.column_by_name(name)?.as_primitive_opt::<Float64Type>()?, 0));
            (["x", "y", "z", "m"].map(axis), 1)
        } else {
            let list = array.as_fixed_size_list_opt()?;
            let (values, stride) =
                (list.values().as_primitive_opt::<Float64Type>()?, list.value_length() as usize);
            let is_measured =
                matches!(list.data_type(), DataType::FixedSizeList(item, 3) if item.name() == "xym");
            let places = if is_measured { [0, 1, stride, 2] } else { [0, 1, 2, 3] };
            (places.map(|place| (place < stride).then_some((values, place))), stride)
        };
        axes[0].and(axes[1]).map(|_| Self { axes, stride })
    }

    #[inline]
    fn get(&self, index: usize) -> Vertex {
        let value = |axis: usize| match self.axes[axis] {
            Some((values, first))
                if let at = first + index * self.stride
                    && values.is_valid(at) =>
            {
                values.value(at)
            }
            _ => f64::NAN,
        };
        Vertex { point: Point::new(value(0), value(1)), zm: Zm { z: value(2), m: value(3) } }
    }
}
