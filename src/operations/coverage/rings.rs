//! Compares the rings of a feature with those traced around its faces.
//!
//! Traced rings are valid, and have a vertex wherever anything meets them. So a feature is valid if it has the same
//! rings as it gets in a sweep of its own, and fits its neighbours if it has the same as in a sweep of the layer.

use std::cmp::Ordering;

use crate::kernel::{Point, Shape, is_inside};

/// Polygons in a form that does not depend on their order, nor on the order, start or direction of their rings.
#[derive(PartialEq)]
pub(super) struct Rings(Vec<Vec<Vec<Point>>>);

impl Rings {
    /// Leaves out each vertex that is optional and makes no turn.
    pub fn of(shape: Shape<'_>, is_optional: impl Fn(Point) -> bool) -> Self {
        let polygons = shape.parts().map(|polygon| {
            let mut rings: Vec<_> = polygon.paths().map(|ring| normal_ring(ring, &is_optional)).collect();
            rings[1..].sort_by(order);
            rings
        });
        let mut polygons: Vec<_> = polygons.collect();
        polygons.sort_by(order);
        Self(polygons)
    }

    /// The vertices that one has more often than the other, in sweep order.
    pub fn differences(&self, other: &Self) -> Vec<Point> {
        let mut all: Vec<(Point, i32)> = [(self, 1), (other, -1)]
            .into_iter()
            .flat_map(|(rings, sign)| rings.0.iter().flatten().flatten().map(move |&point| (point, sign)))
            .collect();
        all.sort_unstable_by(|a, b| a.0.order(b.0));
        let is_uneven = |same: &&[(Point, i32)]| same.iter().map(|(_, sign)| sign).sum::<i32>() != 0;
        all.chunk_by(|a, b| a.0 == b.0).filter(is_uneven).map(|same| same[0].0).collect()
    }
}

/// Coordinates are never NaN.
fn order<T: PartialOrd>(a: &T, b: &T) -> Ordering {
    a.partial_cmp(b).unwrap_or(Ordering::Equal)
}

/// Open, from its first vertex in sweep order towards the earlier of that one's neighbours.
fn normal_ring(closed: &[Point], is_optional: impl Fn(Point) -> bool) -> Vec<Point> {
    let mut points = Vec::with_capacity(closed.len() + 1);
    points.extend_from_slice(closed);
    points.dedup();
    points.extend(points.get(1).copied());
    let is_needed =
        |&&[before, own, after]: &&[Point; 3]| !(is_inside(own, [before, after]) && is_optional(own));
    let mut ring = Vec::with_capacity(closed.len());
    ring.extend(points.array_windows().filter(is_needed).map(|&[_, own, _]| own));
    if let Some(first) = (0..ring.len()).min_by(|&a, &b| ring[a].order(ring[b])) {
        ring.rotate_left(first);
        if ring.last() < ring.get(1) {
            ring[1..].reverse();
        }
    }
    ring
}
