//! Geometry as SVG path data, on a grid finer than a pixel.
//!
//! Snapping to the grid is the only simplification. It treats a shared border alike from both sides, so the
//! pieces still fit together however many of them shrink to nothing.

use std::fmt::Write;

use crate::formats::geometry::{Winding, wound_paths};
use crate::kernel::{Bounds, Dimension, Point, Shape, Shapes, Vertices};

pub(super) struct Grid {
    top_left: Point,
    /// Map units across the longer side, along each axis.
    span: Point,
    size: f64,
    /// In pixels.
    pub width: f64,
    pub height: f64,
    /// Grid steps to a pixel.
    pub detail: f64,
}

impl Grid {
    /// Fits shapes into a square of `size` pixels. Longitudes are shortened as at their middle latitude.
    pub fn around(shapes: &Shapes, is_geographic: bool, size: f64) -> Self {
        let bounds = Some(shapes.bounds()).filter(|bounds| !bounds.is_empty());
        let Bounds { min, max } = bounds.unwrap_or(Bounds::of(&[Point::default()]));
        let squeeze = if is_geographic { min.y.midpoint(max.y).to_radians().cos().max(0.1) } else { 1.0 };
        let (width, height) = ((max.x - min.x) * squeeze, max.y - min.y);
        let side = width.max(height).max(f64::MIN_POSITIVE);
        let (top_left, span) = (Point::new(min.x, max.y), Point::new(side / squeeze, -side));
        Self { top_left, span, size, width: width / side * size, height: height / side * size, detail: 1.0 }
    }

    fn snap(&self, point: &Point) -> (i32, i32) {
        let steps = |offset: f64, span: f64| (offset / span * self.size * self.detail + 0.5) as i32;
        (steps(point.x - self.top_left.x, self.span.x), steps(point.y - self.top_left.y, self.span.y))
    }

    /// The parts of one dimension. Holes run against their shells, so pieces can share a path under the
    /// non-zero fill rule.
    pub fn outline(&self, shape: Shape<'_>, dimension: Dimension) -> String {
        let mut data = String::new();
        let parts = shape.parts().filter(|part| part.dimension() == dimension);
        for (Vertices { points: path, .. }, is_reversed) in
            parts.flat_map(|part| wound_paths(part, Winding::CounterClockwise))
        {
            let mut cells: Vec<_> = path.iter().map(|point| self.snap(point)).collect();
            cells.dedup();
            if is_reversed {
                cells.reverse();
            }
            if dimension == Dimension::Polygon && cells.len() < 4 {
                continue;
            }
            // Writing to a string cannot fail.
            let _ = write!(data, "M{} {}l", cells[0].0, cells[0].1);
            for [(x, y), (next_x, next_y)] in cells.array_windows() {
                for step in [next_x - x, next_y - y] {
                    let _ = write!(data, "{}{step}", if step < 0 || data.ends_with('l') { "" } else { " " });
                }
            }
            // A line of no length still shows its round cap.
            data.push_str(if cells.len() == 1 { "0 0" } else { "" });
        }
        data
    }
}
