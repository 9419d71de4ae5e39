//! Points in sweep order, and boxes around them.

use std::cmp::Ordering;

use crate::{Error, Result};

/// The largest coordinate accepted. Products of three differences stay finite below it.
pub(crate) const MAX_COORDINATE: f64 = 1e100;

/// A pair of doubles. `<` is the sweep order: by x, then by y.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub(crate) struct Point {
    pub x: f64,
    pub y: f64,
}

impl Point {
    pub const fn new(x: f64, y: f64) -> Self {
        Self { x, y }
    }

    /// The sweep order, for sorting. Coordinates are never NaN, and the two zeros are equal.
    #[inline]
    pub fn order(self, other: Self) -> Ordering {
        self.partial_cmp(&other).unwrap_or(Ordering::Equal)
    }

    /// The larger coordinate, without its sign.
    #[inline]
    pub fn magnitude(self) -> f64 {
        self.x.abs().max(self.y.abs())
    }

    #[inline]
    pub fn is_finite(self) -> bool {
        self.x.is_finite() && self.y.is_finite()
    }

    #[inline]
    pub fn is_in_range(self) -> bool {
        (self.x.abs() <= MAX_COORDINATE) & (self.y.abs() <= MAX_COORDINATE)
    }

    pub fn checked(self) -> Result<Self> {
        let Self { x, y } = self;
        if self.is_in_range() {
            Ok(self)
        } else if self.is_finite() {
            Err(Error::data(format!("coordinate ({x:?}, {y:?}) is larger than {MAX_COORDINATE:e}")))
        } else {
            Err(Error::data(format!("coordinate ({x:?}, {y:?}) is not finite")))
        }
    }
}

/// Plain floating-point measures. They serve tolerances and sizes, and never decide order, side or crossing.
impl Point {
    #[inline]
    pub fn distance(self, other: Self) -> f64 {
        let (dx, dy) = (self.x - other.x, self.y - other.y);
        // `hypot` is several times as slow, and only needed where the squares leave the range of doubles.
        let squared = dx * dx + dy * dy;
        if squared.is_normal() { squared.sqrt() } else { dx.hypot(dy) }
    }

    /// The point that lies a share of the way to `other`.
    #[inline]
    pub fn towards(self, other: Self, share: f64) -> Self {
        Self::new(self.x + share * (other.x - self.x), self.y + share * (other.y - self.y))
    }

    /// How far along a segment its projection lies: 0 at the start and 1 at the end.
    #[inline]
    pub fn share_along(self, [from, to]: [Self; 2]) -> f64 {
        let (dx, dy) = (to.x - from.x, to.y - from.y);
        ((self.x - from.x) * dx + (self.y - from.y) * dy) / (dx * dx + dy * dy)
    }

    #[inline]
    pub fn nearest_on(self, [from, to]: [Self; 2]) -> Self {
        match self.share_along([from, to]) {
            1.0.. => to,
            share @ 0.0.. => from.towards(to, share),
            _ => from,
        }
    }

    /// Twice the signed area of a triangle, to full precision however thin it is.
    #[cfg(feature = "layer")]
    pub fn doubled_area(corners: [Self; 3]) -> f64 {
        let [a, b, c] = corners.map(|Self { x, y }| robust::Coord { x, y });
        robust::orient2d(a, b, c)
    }

    /// The area inside a closed ring, negative if it runs clockwise.
    pub fn signed_area(ring: &[Self]) -> f64 {
        let Some(&Self { x, y }) = ring.first() else { return 0.0 };
        ring.array_windows().map(|[a, b]| (a.x - x) * (b.y - y) - (b.x - x) * (a.y - y)).sum::<f64>() / 2.0
    }
}

/// A closed axis-parallel box.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Bounds {
    pub min: Point,
    pub max: Point,
}

impl Bounds {
    pub const EMPTY: Self = Self {
        min: Point::new(f64::INFINITY, f64::INFINITY),
        max: Point::new(f64::NEG_INFINITY, f64::NEG_INFINITY),
    };

    pub fn at(point: Point) -> Self {
        Self { min: point, max: point }
    }

    pub fn of(points: &[Point]) -> Self {
        points.iter().fold(Self::EMPTY, |bounds, &point| bounds.union(Self::at(point)))
    }

    pub fn is_empty(self) -> bool {
        self.min.x > self.max.x
    }

    #[inline]
    pub fn union(self, other: Self) -> Self {
        // Plain comparisons compile to one instruction each, unlike the NaN-aware `f64::min`.
        let min = |a: f64, b: f64| if a < b { a } else { b };
        let max = |a: f64, b: f64| if a > b { a } else { b };
        Self {
            min: Point::new(min(self.min.x, other.min.x), min(self.min.y, other.min.y)),
            max: Point::new(max(self.max.x, other.max.x), max(self.max.y, other.max.y)),
        }
    }

    /// The distance between its corners.
    pub fn diagonal(self) -> f64 {
        self.min.distance(self.max)
    }

    /// What two boxes have in common.
    pub fn intersection(self, other: Self) -> Self {
        let min = Point::new(self.min.x.max(other.min.x), self.min.y.max(other.min.y));
        let max = Point::new(self.max.x.min(other.max.x), self.max.y.min(other.max.y));
        if self.meets(other) { Self { min, max } } else { Self::EMPTY }
    }

    pub fn grown(self, by: f64) -> Self {
        Self {
            min: Point::new(self.min.x - by, self.min.y - by),
            max: Point::new(self.max.x + by, self.max.y + by),
        }
    }

    #[inline]
    pub fn meets(self, other: Self) -> bool {
        // One branch in place of four, which no processor can foresee.
        (self.min.x <= other.max.x)
            & (other.min.x <= self.max.x)
            & (self.min.y <= other.max.y)
            & (other.min.y <= self.max.y)
    }

    /// How far a point is from it.
    #[cfg(feature = "layer")]
    pub fn distance(self, point: Point) -> f64 {
        point.distance(self.nearest_to(point))
    }

    pub fn nearest_to(self, Point { x, y }: Point) -> Point {
        Point::new(x.max(self.min.x).min(self.max.x), y.max(self.min.y).min(self.max.y))
    }
}
