//! A quick test for whether a box may meet any of many.
//!
//! A point's cell is a monotone function of its coordinates. That is all that the tests rely on, so they are exact.

use super::paths::runs_of;
use crate::kernel::{Bounds, Part, Point, Shape, Shapes};

/// About how many boxes stand for the edges of a layer, unless it has more paths.
const BOXES: usize = 1 << 14;
const MAX_BOXES_PER_EDGE: usize = 32;

/// A grid over a window, in which some cells are occupied.
pub(crate) struct OccupancyGrid {
    window: Bounds,
    side: usize,
    /// Cells for each unit of x and y.
    scale: Point,
    /// For each corner of the grid, how many occupied cells lie below and to the left of it.
    sums: Vec<i32>,
}

impl OccupancyGrid {
    /// `fineness` is how many cells to a side there are for each box to a side.
    pub fn of_boxes(boxes: &[Bounds], fineness: usize) -> Self {
        let window = boxes.iter().copied().fold(Bounds::EMPTY, Bounds::union);
        Self::new(window, (fineness * boxes.len().isqrt()).clamp(1, 256), boxes.iter().copied())
    }

    /// Where some features have edges and points, before or after rounding. The grid suits so many queries.
    pub fn of_edges(layer: &Shapes, rows: &[u32], queries: usize) -> Self {
        let shapes = || rows.iter().map(|&row| layer.get(row as usize));
        let (edges, cuts) = (
            layer.point_count() / BOXES + 1,
            (BOXES / (layer.point_count() + 1)).clamp(1, MAX_BOXES_PER_EDGE),
        );
        let runs =
            shapes().flat_map(Shape::parts).flat_map(Part::paths).flat_map(|path| runs_of(path, edges));
        let boxes = runs.flat_map(|run| {
            let (whole, from, to) = (Bounds::of(run), run[0], run[run.len() - 1]);
            // This bounds the error of the cuts together with how far rounding can move an edge.
            let error = 16.0 * f64::EPSILON * from.magnitude().max(to.magnitude()) + f64::MIN_POSITIVE;
            let cut = move |cut: usize| from.towards(to, cut as f64 / cuts as f64);
            (0..cuts).map(
                move |own| if cuts == 1 { whole } else { Bounds::of(&[cut(own), cut(own + 1)]).grown(error) },
            )
        });
        let window = shapes().map(Shape::bounds).fold(Bounds::EMPTY, Bounds::union);
        Self::new(window, (queries.isqrt() / 2).clamp(32, 1 << 10), boxes)
    }

    /// Where there are boxes, as far as they are within the window.
    fn new(window: Bounds, side: usize, boxes: impl Iterator<Item = Bounds>) -> Self {
        let mut grid = Self::empty(window, side);
        grid.count(boxes);
        grid.sums.iter_mut().for_each(|boxes| *boxes = (*boxes).min(1));
        grid.accumulate();
        grid
    }

    /// The cells that are not wholly inside some rings, given as their edges.
    pub fn outside(edges: impl Iterator<Item = [Point; 2]> + Clone, window: Bounds, side: usize) -> Self {
        let [mut grid, mut winding] = [(); 2].map(|()| Self::empty(window, side));
        grid.count(edges.clone().map(|edge| Bounds::of(&edge)));
        // Seen from a cell beyond its box, an edge may as well run along the side of that.
        for [from, to] in edges {
            let ((column, from), (_, to)) = (winding.cell(from), winding.cell(to));
            winding.sums[(from + 2) * (side + 2) + column + 1] += 1;
            winding.sums[(to + 2) * (side + 2) + column + 1] -= 1;
        }
        winding.accumulate();
        for (sides, winding) in grid.sums.iter_mut().zip(winding.sums).skip(side + 2) {
            *sides = i32::from(*sides > 0 || winding % 2 == 0);
        }
        grid.accumulate();
        grid
    }

    fn empty(window @ Bounds { min, max }: Bounds, side: usize) -> Self {
        let scale = Point::new(side as f64 / (max.x - min.x), side as f64 / (max.y - min.y));
        Self { window, side, scale, sums: vec![0; (side + 2) * (side + 2)] }
    }

    /// Leaves at the upper right corner of each cell how many boxes touch it.
    fn count(&mut self, boxes: impl Iterator<Item = Bounds>) {
        let window = self.window;
        for bounds in boxes.filter(|bounds| bounds.meets(window)) {
            for (corner, sign) in self.corners(bounds) {
                self.sums[corner + self.side + 3] += sign;
            }
        }
        self.accumulate();
    }

    /// Its column and row.
    #[inline]
    fn cell(&self, point: Point) -> (usize, usize) {
        let place = |steps: f64| (steps as u32 as usize).min(self.side - 1);
        let Self { window: Bounds { min, .. }, scale, .. } = self;
        (place((point.x - min.x) * scale.x), place((point.y - min.y) * scale.y))
    }

    /// The corners of the cells that a box touches, with their signs in a sum over them.
    #[inline]
    fn corners(&self, bounds: Bounds) -> [(usize, i32); 4] {
        let ((left, bottom), (right, top)) = (self.cell(bounds.min), self.cell(bounds.max));
        let corner = |column, row, sign| (row * (self.side + 2) + column, sign);
        [
            corner(left, bottom, 1),
            corner(right + 1, bottom, -1),
            corner(left, top + 1, -1),
            corner(right + 1, top + 1, 1),
        ]
    }

    fn accumulate(&mut self) {
        let mut rows = self.sums.chunks_exact_mut(self.side + 2);
        let Some(mut below) = rows.next() else { return };
        for row in rows {
            let mut sum = 0;
            for (own, below) in row.iter_mut().zip(&*below) {
                sum += *own;
                *own = sum + below;
            }
            below = row;
        }
    }

    #[inline]
    pub fn may_meet(&self, bounds: Bounds) -> bool {
        bounds.meets(self.window)
            && self.corners(bounds).iter().map(|&(corner, sign)| sign * self.sums[corner]).sum::<i32>() > 0
    }
}
