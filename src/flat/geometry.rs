//! Geometry as the flat arrays that Shapely gives and takes.

use rayon::prelude::*;

use crate::kernel::{Dimension, Kind, Point, Shapes, ShapesBuilder, Vertex, Zm};
use crate::{Error, Result};

/// The geometry of a layer. Features hold parts, parts hold paths, and paths hold points.
pub struct FlatLayer<'a> {
    /// The x and y of each point in turn, or its x, y, z and m. NaN is no Z or M.
    pub coordinates: &'a [f64],
    pub points_per_path: &'a [i64],
    pub paths_per_part: &'a [i64],
    pub part_dimensions: &'a [i64],
    pub parts_per_feature: &'a [i64],
}

/// The parts of one dimension in a result. Offsets start with 0.
///
/// Rows with one part come before those with several, so that Python can hand each kind to Shapely without a copy.
#[derive(Default, PartialEq)]
pub struct FlatParts {
    /// As in a [`FlatLayer`].
    pub coordinates: Vec<f64>,
    pub path_offsets: Vec<i64>,
    pub part_offsets: Vec<i64>,
    /// The row of each part.
    pub rows: Vec<i64>,
}

impl FlatLayer<'_> {
    /// Each feature, as the narrowest type that holds it. Shapely makes geometries with M from nothing else.
    pub fn to_wkb(&self) -> Result<Vec<Vec<u8>>> {
        let encode = |shape| {
            let mut bytes = Vec::new();
            crate::formats::geometry::write_wkb(shape, &mut bytes);
            bytes
        };
        Ok(self.to_shapes()?.iter().map(encode).collect())
    }

    pub(super) fn to_shapes(&self) -> Result<Shapes> {
        self.build().ok_or_else(|| Error::data("the arrays of its geometry do not fit together"))
    }

    fn build(&self) -> Option<Shapes> {
        let count =
            self.points_per_path.iter().try_fold(0_i64, |sum, &count| sum.checked_add(count))? as usize;
        let width = if self.coordinates.len() / 2 == count { 2 } else { 4 };
        let mut rest = self.coordinates;
        let (mut paths, mut parts) =
            (self.points_per_path.iter(), self.paths_per_part.iter().zip(self.part_dimensions));
        let mut shapes = ShapesBuilder::with_capacity(rest.len() / width);
        for &part_count in self.parts_per_feature {
            for _ in 0..part_count {
                let (&path_count, &dimension) = parts.next()?;
                for _ in 0..path_count {
                    let path = rest.split_off(..(*paths.next()? as usize).checked_mul(width)?)?;
                    if width == 2 {
                        shapes.extend(path.as_chunks().0.iter().map(|&[x, y]| Point::new(x, y)));
                    } else {
                        shapes.extend(path.as_chunks().0.iter().map(|&[x, y, _, _]| Point::new(x, y)));
                        shapes.attach(path.as_chunks().0.iter().map(|&[_, _, z, m]| Zm { z, m }));
                    }
                    shapes.end_path();
                }
                shapes.end_part(*Dimension::ALL.get(dimension as usize)?);
            }
            shapes.end_feature(Kind::fitting(shapes.open_parts()));
        }
        rest.is_empty().then(|| shapes.finish())
    }
}

impl FlatParts {
    pub(super) fn of(shapes: &Shapes, dimension: Dimension) -> Self {
        let mut flat = Self { path_offsets: vec![0], part_offsets: vec![0], ..Self::default() };
        if !shapes.has(dimension) {
            return flat;
        }
        let (mut singles, mut multis) = (Vec::with_capacity(shapes.len()), Vec::new());
        for (shape, row) in shapes.iter().zip(0..) {
            let parts = shape.parts().filter(|part| part.dimension() == dimension);
            let list = if parts.clone().count() > 1 { &mut multis } else { &mut singles };
            list.extend(parts.map(|part| (part, row)));
        }
        singles.append(&mut multis);
        for &(part, row) in &singles {
            for path in part.paths() {
                flat.path_offsets.push(flat.path_offsets[flat.path_offsets.len() - 1] + path.len() as i64);
            }
            flat.part_offsets.push(flat.path_offsets.len() as i64 - 1);
            flat.rows.push(row);
        }
        if shapes.axes().any() {
            let vertices =
                singles.iter().flat_map(|(part, _)| part.vertex_paths()).flat_map(|path| path.iter());
            flat.coordinates =
                vertices.flat_map(|Vertex { point, zm }| [point.x, point.y, zm.z, zm.m]).collect();
            return flat;
        }
        // Zeroed memory is untouched, so each thread takes the page faults of its own part.
        flat.coordinates = vec![0.0; 2 * flat.path_offsets[flat.path_offsets.len() - 1] as usize];
        let (mut room, _) = flat.coordinates.as_chunks_mut::<2>();
        let places: Vec<_> =
            singles.iter().filter_map(|(part, _)| room.split_off_mut(..part.points().len())).collect();
        places.into_par_iter().zip(singles).for_each(|(places, (part, _))| {
            places.iter_mut().zip(part.points()).for_each(|(place, point)| *place = [point.x, point.y]);
        });
        flat
    }
}
