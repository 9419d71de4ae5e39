//! Whether a mask that overlaps deeply is merged whole, or only around what it masks.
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
pub(super) struct MaskBoxes {
    points: f64,
    extent: Point,
    all: Vec<f64>,
    thin: Vec<f64>,
}

fn size(Bounds { min, max }: Bounds) -> Point {
    Point::new(max.x - min.x, max.y - min.y)
}

impl MaskBoxes {
    pub fn of(mask: &Shapes) -> Self {
        let with_box = |shape: Shape<'_>| (shape.bounds(), shape.area());
        let boxes: Vec<_> = mask.par_iter().map(with_box).filter(|(bounds, _)| !bounds.is_empty()).collect();
        let extent = size(boxes.iter().fold(Bounds::EMPTY, |all, &(bounds, _)| all.union(bounds)));
        let share = |&(bounds, _): &(Bounds, f64)| {
            (size(bounds).x / extent.x).min(1.0) * (size(bounds).y / extent.y).min(1.0)
        };
        let thin = boxes.iter().filter(|&&(bounds, area)| is_thin(area, bounds));
        let (all, thin) = (boxes.iter().map(share).collect(), thin.map(share).collect());
        Self { points: mask.point_count() as f64, extent, all, thin }
    }

    fn crossings(&self) -> f64 {
        POINTS_PER_PAIR * self.thin.len() as f64 * self.thin.iter().sum::<f64>()
    }

    pub fn cost_of_all(&self) -> f64 {
        self.points + self.crossings()
    }

    /// Whether to merge around each of some windows. It judges by how many boxes each would meet if they were spread evenly,
    /// which is rough, so that must save half.
    pub fn is_cheaper_around(&self, windows: impl Iterator<Item = Bounds>) -> bool {
        let (&Self { points, extent, .. }, crossings) = (self, self.crossings());
        let depth = self.all.iter().sum::<f64>() / self.all.len() as f64;
        let (mut sum, budget) = (0.0, self.cost_of_all() / 2.0);
        windows.map(size).all(|Point { x, y }| {
            // The thin polygons that pass a box follow its sides, and not its area.
            let reach = (x / extent.x).max(y / extent.y).clamp(0.0, 1.0);
            sum += OVERHEAD as f64 + points * (depth / PASSED_PER_SWEPT + reach) + crossings * reach * reach;
            sum <= budget
        })
    }
}

/// What merging a mask costs, counted in points: for its vertices, and for the crossings that it has if it is deep.
pub(super) fn cost_of_outline(mask: &Shapes) -> [usize; 2] {
    let boxes = MaskBoxes::of(mask);
    // Where polygons lie very deep, most are only passed over.
    let swept = (1.0 / PASSED_PER_SWEPT + GREAT_DEPTH / boxes.all.iter().sum::<f64>()).min(1.0);
    [swept * boxes.points, boxes.crossings()].map(|cost| cost as usize)
}
