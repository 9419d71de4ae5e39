//! Whether a mask that overlaps deeply is merged whole, or only around each feature that it masks.
//!
//! Plump polygons soon hide each other's edges, so their outline is cheap. Thin ones cross again and again in the open.

use rayon::prelude::*;

use super::outline::GREAT_DEPTH;
use crate::index::is_thin;
use crate::kernel::{Bounds, Point, Shape, Shapes};

/// What any sweep costs, counted in points.
pub(super) const OVERHEAD: usize = 128;
/// So many points of a polygon are passed over in the time that one is swept.
const PASSED_PER_SWEPT: f64 = 16.0;
/// What two thin polygons cost whose boxes meet: several crossings, at each level of the tree.
const POINTS_PER_PAIR: f64 = 16.0;

/// The boxes of a mask, as shares of its extent.
struct Boxes {
    extent: Point,
    all: Vec<f64>,
    thin: Vec<f64>,
}

fn size(Bounds { min, max }: Bounds) -> Point {
    Point::new(max.x - min.x, max.y - min.y)
}

impl Boxes {
    fn of(mask: &Shapes) -> Self {
        let with_box = |shape: Shape<'_>| (shape.bounds(), shape.area());
        let boxes: Vec<_> = mask.par_iter().map(with_box).filter(|(bounds, _)| !bounds.is_empty()).collect();
        let extent = size(boxes.iter().fold(Bounds::EMPTY, |all, &(bounds, _)| all.union(bounds)));
        let share = |&(bounds, _): &(Bounds, f64)| {
            (size(bounds).x / extent.x).min(1.0) * (size(bounds).y / extent.y).min(1.0)
        };
        let thin = boxes.iter().filter(|&&(bounds, area)| is_thin(area, bounds));
        Self { extent, all: boxes.iter().map(share).collect(), thin: thin.map(share).collect() }
    }

    fn crossings(&self) -> f64 {
        POINTS_PER_PAIR * self.thin.len() as f64 * self.thin.iter().sum::<f64>()
    }
}

/// What merging a mask costs, counted in points: for its vertices, and for the crossings that it has if it is deep.
pub(super) fn cost_of_outline(mask: &Shapes) -> [usize; 2] {
    let boxes = Boxes::of(mask);
    // Where polygons lie very deep, most are only passed over.
    let swept = (1.0 / PASSED_PER_SWEPT + GREAT_DEPTH / boxes.all.iter().sum::<f64>()).min(1.0);
    [swept * mask.point_count() as f64, boxes.crossings()].map(|cost| cost as usize)
}

/// Estimates both costs from how many boxes of the mask each box would meet, if they were spread evenly.
pub(super) fn is_merged_whole(mask: &Shapes, masked: &Shapes) -> bool {
    let boxes = Boxes::of(mask);
    let (extent, points, crossings) = (boxes.extent, mask.point_count() as f64, boxes.crossings());
    let depth = boxes.all.iter().sum::<f64>() / boxes.all.len() as f64;
    let around = |shape: Shape<'_>| {
        // The thin polygons that pass a box follow its sides, and not its area.
        let Point { x, y } = size(shape.bounds());
        let reach = (x / extent.x).max(y / extent.y).clamp(0.0, 1.0);
        OVERHEAD as f64 + points * (depth / PASSED_PER_SWEPT + reach) + crossings * reach * reach
    };
    let mut costs = masked.iter().map(around).scan(0.0, |sum, cost| {
        *sum += cost;
        Some(*sum)
    });
    costs.any(|cost| cost > points + crossings)
}
