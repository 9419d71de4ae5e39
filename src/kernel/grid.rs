//! A fixed grid, and exact decisions about its pixels.
//!
//! A pixel is the square around a grid point, with its left and bottom sides but not the others. It is named by
//! the whole number of steps to its centre in x and in y.

use std::cmp::Ordering;

use super::{Bounds, Exact, ExactPoint, Point, Side, Site};
use crate::{Error, Result};

/// Beyond this many steps from the origin, doubles can hardly tell grid points apart.
const MAX_STEPS: f64 = (1u64 << 50) as f64;

/// A grid whose step is exactly `length / parts`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Grid {
    length: f64,
    parts: f64,
}

impl Grid {
    /// A size like 0.1 is taken to mean one tenth, so that the third grid point is the double nearest to 0.3.
    pub fn new(size: f64) -> Self {
        let parts = size.recip().round();
        if parts.recip() == size { Self { length: 1.0, parts } } else { Self { length: size, parts: 1.0 } }
    }

    pub fn check_reach(self, point: Point) -> Result<()> {
        if self.steps(point.magnitude()) < MAX_STEPS {
            return Ok(());
        }
        let (size, Point { x, y }) = (self.length / self.parts, point);
        Err(Error::data(format!("a grid of size {size:e} is too fine for doubles at ({x:?}, {y:?})")))
    }

    fn steps(self, coordinate: f64) -> f64 {
        coordinate * self.parts / self.length
    }

    /// The doubles nearest to a place given in steps.
    pub fn point(self, steps: Point) -> Point {
        let coordinate = |steps: f64| steps * self.length / self.parts + 0.0;
        Point::new(coordinate(steps.x), coordinate(steps.y))
    }

    fn exact(self, steps: Point) -> ExactPoint {
        let coordinate = |steps: f64| &Exact::from(steps) * &self.length.into();
        ExactPoint { x: coordinate(steps.x), y: coordinate(steps.y), w: self.parts.into() }
    }

    /// The pixel of a point, given the doubles nearest to it and a way to get it exactly.
    pub fn pixel(self, near: Point, exact: impl Fn() -> ExactPoint) -> Point {
        let index = |near: f64, axis: fn(&ExactPoint) -> &Exact| {
            let steps = self.steps(near);
            let border = steps.floor() + 0.5;
            let is_past_border =
                if (steps - border).abs() > 2.0 * f64::EPSILON * steps.abs() && near.is_normal() {
                    steps > border
                } else {
                    let (point, border) = (exact(), self.exact(Point::new(border, border)));
                    (axis(&point) * &border.w - axis(&border) * &point.w).sign() != Ordering::Less
                };
            if is_past_border { border + 0.5 } else { border - 0.5 }
        };
        Point::new(index(near.x, |point| &point.x), index(near.y, |point| &point.y))
    }

    /// Whether the line of a segment, which runs in sweep order, meets any of a block of pixels that lie in the
    /// rows and columns of the segment.
    pub fn line_meets(self, segment @ [from, to]: [Point; 2], Bounds { min, max }: Bounds) -> bool {
        let side = |x: f64, y: f64| self.side(segment, Point::new(x, y));
        if from.x == to.x || from.y == to.y {
            true
        } else if from.y < to.y {
            side(min.x - 0.5, max.y + 0.5) == Side::Left && side(max.x + 0.5, min.y - 0.5) == Side::Right
        } else {
            side(max.x + 0.5, max.y + 0.5) == Side::Left && side(min.x - 0.5, min.y - 0.5) != Side::Left
        }
    }

    fn side(self, [from, to]: [Point; 2], steps: Point) -> Side {
        let (near, dx, dy) = (self.point(steps), to.x - from.x, to.y - from.y);
        let area = dx * (near.y - from.y) - dy * (near.x - from.x);
        // Five roundings, one of them the corner's own. `MIN_POSITIVE` covers underflow.
        let size = |a: f64, b: f64| a.abs() + b.abs() + f64::MIN_POSITIVE;
        let error = 4.0 * f64::EPSILON * (dx.abs() * size(near.y, from.y) + dy.abs() * size(near.x, from.x));
        if area.abs() > error + f64::MIN_POSITIVE {
            area.total_cmp(&0.0).into()
        } else {
            Point::line([from, to]).sign_at(&self.exact(steps)).into()
        }
    }
}
