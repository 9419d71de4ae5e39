//! A quick test for whether a box may meet any of many.

use crate::kernel::{Bounds, Point};

/// A coarse picture of where a layer has boxes.
pub(super) struct Footprint {
    bounds: Bounds,
    side: usize,
    /// For each corner of the grid, how many occupied cells lie below and to the left of it.
    sums: Vec<i32>,
}

impl Footprint {
    /// `fineness` is how many cells to a side there are for each box to a side.
    pub fn new(boxes: &[Bounds], fineness: usize) -> Self {
        let side = (fineness * boxes.len().isqrt()).clamp(1, 256);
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

    pub fn may_meet(&self, bounds: Bounds) -> bool {
        bounds.meets(self.bounds)
            && self.corners(bounds).iter().map(|&(corner, sign)| sign * self.sums[corner]).sum::<i32>() > 0
    }
}
