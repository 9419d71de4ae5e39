//! Rows that span tiles.
//!
//! Such a row is built once more, from just the features along its outline. Near that outline nothing is missing, so
//! all its rings and lines come out as in one whole run. Where features are missing there are false ones too, which
//! touch no true one. So each tile hands on the vertices that it has seen, as witnesses.

use rustc_hash::FxHashSet;

use super::{Corners, Shard, bounds_of};
use crate::flat::layers::members;
use crate::kernel::{Bounds, Dimension, Kind, Lists, Point, Shape, Shapes, ShapesBuilder};
use crate::monitor::Monitor;
use crate::operations::{Input, dissolve_shapes};
use crate::{Options, Result};

/// The vertices of some features.
struct Vertices(FxHashSet<[u64; 2]>);

impl Vertices {
    fn of(shapes: &Shapes, places: &[u32]) -> Self {
        Self(places.iter().flat_map(|&place| shapes.get(place as usize).points()).map(Self::key).collect())
    }

    /// Adding zero makes the two zeros one.
    fn key(point: &Point) -> [u64; 2] {
        [point.x, point.y].map(|value| (value + 0.0).to_bits())
    }

    fn has(&self, point: &Point) -> bool {
        self.0.contains(&Self::key(point))
    }
}

impl Shard {
    /// The vertices that each row has in a tile. They are strung on a line, which is the shortest way to store them.
    pub fn witnesses(&self, tile: Corners) -> Self {
        let tile = bounds_of(tile);
        Self(self.0.rewritten(|_, shape, line| {
            line.extend(shape.points().iter().copied().filter(|&point| tile.meets(Bounds::at(point))));
            line.end_part(Dimension::Line);
            line.end_feature(Kind::Single(Dimension::Line));
        }))
    }

    /// The vertices of each row that none of its own features has. `rows` has the row of each feature.
    pub fn gained_vertices(&self, features: &Self, rows: &[i64]) -> Self {
        let own = members(rows, self.0.len());
        Self(self.0.rewritten(|row, shape, points| {
            let given = Vertices::of(&features.0, &own[row]);
            for &point in shape.points().iter().filter(|point| !given.has(point)) {
                points.push(point);
                points.end_part(Dimension::Point);
            }
            points.end_feature(Kind::Multi(Dimension::Point));
        }))
    }

    /// Each row that is in doubt keeps the rings, lines and points with a witness. `rows` has the row of each witness.
    pub fn witnessed(&self, is_in_doubt: &[bool], witnesses: &Self, rows: &[i64]) -> Result<Self> {
        let (own, mut shapes) = (members(rows, self.0.len()), ShapesBuilder::default());
        for ((shape, own), &is_in_doubt) in self.0.iter().zip(own.iter()).zip(is_in_doubt) {
            let seen = Vertices::of(&witnesses.0, own);
            add_true_paths(
                shape,
                |path| !is_in_doubt || path.iter().any(|point| seen.has(point)),
                &mut shapes,
            )?;
            let parts = shapes.open_parts();
            shapes.end_feature(if parts.is_empty() { Kind::Null } else { Kind::fitting(parts) });
        }
        Ok(Self(shapes.finish()))
    }
}

fn add_true_paths(
    shape: Shape<'_>,
    is_true: impl Fn(&[Point]) -> bool,
    shapes: &mut ShapesBuilder,
) -> Result<()> {
    let polygons = shape.parts().filter(|part| part.dimension() == Dimension::Polygon);
    let rings = polygons.clone().flat_map(|polygon| polygon.paths());
    if rings.clone().all(&is_true) {
        polygons.for_each(|polygon| shapes.push_part(polygon));
    } else {
        nested(rings.filter(|ring| is_true(ring)))?
            .get(0)
            .parts()
            .for_each(|polygon| shapes.push_part(polygon));
    }
    let others = shape.parts().filter(|part| part.dimension() != Dimension::Polygon);
    others.filter(|part| is_true(part.points())).for_each(|part| shapes.push_part(part));
    Ok(())
}

/// One feature with these rings. A true hole may have lain in a false island, so the sweep finds its shell anew.
fn nested<'a>(rings: impl Iterator<Item = &'a [Point]>) -> Result<Shapes> {
    let mut polygon = ShapesBuilder::default();
    for ring in rings {
        polygon.extend(ring.iter().copied());
        polygon.end_path();
    }
    polygon.end_part(Dimension::Polygon);
    polygon.end_feature(Kind::Collection);
    let (shapes, group) = (polygon.finish(), Lists::from_iter([vec![0]]));
    Ok(dissolve_shapes(
        &Input::numbered(0, &shapes),
        group,
        Options::default().for_dissolve()?,
        &Monitor::default(),
    )?
    .shapes)
}
