//! Whether a mask that piles up is merged whole, or only around each feature that it masks.
//!
//! Plump polygons soon hide each other's edges, so their outline is cheap. Thin ones cross again and again in the open.

use rayon::prelude::*;

use super::search::nearby::is_thin;
use crate::kernel::{Bounds, Dimension, Point, Shape, Shapes};

/// What any sweep costs, counted in points.
pub(super) const OVERHEAD: usize = 128;
/// So many points of a polygon are passed over in the time that one is swept.
const PASSED_PER_SWEPT: f64 = 16.0;
/// What two thin polygons cost whose boxes meet: several crossings, at each level of the tree.
const POINTS_PER_PAIR: f64 = 16.0;

/// Estimates both costs from how many boxes of the mask each box would meet, if they were spread evenly.
pub(super) fn is_merged_whole(mask: &Shapes, masked: &Shapes) -> bool {
    let with_box = |shape: Shape<'_>| (shape.bounds(), is_thin(shape, shape.bounds()));
    let boxes: Vec<_> = mask.par_iter().map(with_box).filter(|(bounds, _)| !bounds.is_empty()).collect();
    let size = |Bounds { min, max }| Point::new(max.x - min.x, max.y - min.y);
    let extent = size(boxes.iter().fold(Bounds::EMPTY, |all, &(bounds, _)| all.union(bounds)));
    let share = |size: Point| (size.x / extent.x).min(1.0) * (size.y / extent.y).min(1.0);

    let thin = || boxes.iter().filter(|(_, is_thin)| *is_thin).map(|&(bounds, _)| share(size(bounds)));
    let (points, crossings) =
        (mask.point_count() as f64, POINTS_PER_PAIR * thin().count() as f64 * thin().sum::<f64>());
    let depth = boxes.iter().map(|&(bounds, _)| share(size(bounds))).sum::<f64>() / boxes.len() as f64;
    // Points are located, and need no sweep.
    let overhead = if masked.has_only(Dimension::Point) { 1.0 } else { OVERHEAD as f64 };
    let around = |shape: Shape<'_>| {
        // The thin polygons that pass a box follow its sides, and not its area.
        let Point { x, y } = size(shape.bounds());
        let reach = (x / extent.x).max(y / extent.y).clamp(0.0, 1.0);
        overhead + points * (depth / PASSED_PER_SWEPT + reach) + crossings * reach * reach
    };
    let mut costs = masked.iter().map(around).scan(0.0, |sum, cost| {
        *sum += cost;
        Some(*sum)
    });
    costs.any(|cost| cost > points + crossings)
}
