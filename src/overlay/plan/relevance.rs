//! Tells by bounding boxes which features cannot matter to an operation.

use rayon::prelude::*;

use crate::kernel::{Bounds, Point, Shapes};
use crate::overlay::Operation;

/// A coarse picture of where a layer has boxes.
struct Footprint {
    bounds: Bounds,
    side: usize,
    /// For each corner of the grid, how many occupied cells lie below and to the left of it.
    sums: Vec<i32>,
}

impl Footprint {
    fn new(boxes: &[Bounds]) -> Self {
        let side = (2 * boxes.len().isqrt()).clamp(1, 256);
        let bounds = boxes.iter().copied().fold(Bounds::EMPTY, Bounds::union);
        let mut footprint = Self { bounds, side, sums: vec![0; (side + 2) * (side + 2)] };
        for &bounds in boxes.iter().filter(|bounds| !bounds.is_empty()) {
            for (corner, sign) in footprint.corners(bounds) {
                footprint.sums[corner + side + 3] += sign;
            }
        }
        footprint.accumulate();
        footprint.sums.iter_mut().for_each(|boxes| *boxes = (*boxes).min(1));
        footprint.accumulate();
        footprint
    }

    /// The corners of the cells that a box touches, with their signs in a sum over them.
    fn corners(&self, bounds: Bounds) -> [(usize, i32); 4] {
        let Bounds { min, max } = self.bounds;
        let cell = |value: f64, min: f64, max: f64| {
            (((value - min) / (max - min) * self.side as f64) as usize).min(self.side - 1)
        };
        let cells = |point: Point| (cell(point.x, min.x, max.x), cell(point.y, min.y, max.y));
        let ((left, bottom), (right, top)) = (cells(bounds.min), cells(bounds.max));
        [(left, bottom, 1), (right + 1, bottom, -1), (left, top + 1, -1), (right + 1, top + 1, 1)]
            .map(|(column, row, sign)| (row * (self.side + 2) + column, sign))
    }

    fn accumulate(&mut self) {
        let width = self.side + 2;
        for row in 1..width {
            let mut sum = 0;
            for corner in row * width..(row + 1) * width {
                sum += self.sums[corner];
                self.sums[corner] = sum + self.sums[corner - width];
            }
        }
    }

    fn may_meet(&self, bounds: Bounds) -> bool {
        bounds.meets(self.bounds)
            && self.corners(bounds).iter().map(|&(corner, sign)| sign * self.sums[corner]).sum::<i32>() > 0
    }
}

/// For each layer, the rows that may come within `reach` of something that makes them matter.
pub(crate) fn relevant_rows(layers: &[&Shapes], operation: Operation, reach: f64) -> Vec<Vec<u32>> {
    let keeps_lone = |layer| operation.keeps_lone(layer, layers.len());
    let all_rows = |layer: usize| 0..layers[layer].len() as u32;
    if (0..layers.len()).all(keeps_lone) {
        return (0..layers.len()).map(|layer| all_rows(layer).collect()).collect();
    }
    let boxes: Vec<Vec<Bounds>> = layers
        .iter()
        .map(|layer| layer.par_iter().map(|shape| shape.bounds().grown(reach)).collect())
        .collect();
    let footprints: Vec<Footprint> = boxes.par_iter().map(|boxes| Footprint::new(boxes)).collect();
    let is_relevant = |layer: usize, row: u32| {
        let meets = |footprint: &Footprint| footprint.may_meet(boxes[layer][row as usize]);
        keeps_lone(layer)
            || if layer == 0 { footprints[1..].iter().any(meets) } else { meets(&footprints[0]) }
    };
    let relevant = |layer| all_rows(layer).filter(|&row| is_relevant(layer, row)).collect();
    (0..layers.len()).into_par_iter().map(relevant).collect()
}
