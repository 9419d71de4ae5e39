//! What the sweep needs to know about the end of a segment.

use std::cmp::Ordering;

use super::{Crossing, ExactLine, ExactPoint, Point, Side};

/// The end of a segment: a [`Point`], or for rays and lines a place that may be infinitely far away.
pub(crate) trait Site: Copy + Default + PartialEq + Send + Sync + From<Point> {
    /// Its coordinates, which are infinite for a far site. They never contradict [`Site::order`] in x.
    fn point(self) -> Point;

    /// The sweep order: by x, then by y.
    fn order(self, other: Self) -> Ordering;

    fn exact(self) -> ExactPoint;

    fn line([from, to]: [Self; 2]) -> ExactLine {
        ExactLine::through(&from.exact(), &to.exact())
    }

    /// Where this site lies, seen along a segment.
    fn side_of(self, segment: [Self; 2]) -> Side;

    /// The crossing of two segments whose interiors meet in one point.
    fn crossing(first: [Self; 2], second: [Self; 2]) -> Crossing;

    /// This end of an edge, after rounding has put the other end at `other`. Only far sites follow along.
    fn facing(self, _other: Self) -> Self {
        self
    }
}

impl Site for Point {
    #[inline]
    fn point(self) -> Point {
        self
    }

    #[inline]
    fn order(self, other: Self) -> Ordering {
        Point::order(self, other)
    }

    fn exact(self) -> ExactPoint {
        self.into()
    }

    #[inline]
    fn side_of(self, [from, to]: [Self; 2]) -> Side {
        Side::of(from, to, self)
    }

    fn crossing(first: [Self; 2], second: [Self; 2]) -> Crossing {
        Crossing::of(first, second)
    }
}
