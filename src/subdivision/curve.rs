//! The shape of an edge.

use geo::Coord;

use crate::kernel::{Extended, Point};
use crate::{Error, Result};

/// A segment, a ray or a whole line.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Curve {
    /// Everything between two points.
    Segment(geo::Line),
    /// Everything from a point on in one direction.
    Ray {
        /// Where it starts.
        origin: Coord,
        /// A vector along it, of any length but zero.
        direction: Coord,
    },
    /// Everything through a point in both directions.
    Line {
        /// Any point of it.
        point: Coord,
        /// A vector along it, of any length but zero.
        direction: Coord,
    },
}

impl From<geo::Line> for Curve {
    fn from(segment: geo::Line) -> Self {
        Self::Segment(segment)
    }
}

/// The far end of a ray.
pub(super) fn far_end(base: Point, direction: Coord) -> Result<Extended> {
    let end = Extended { base, direction: Point::from(direction).checked()? };
    if end.finite().is_some() { Err(Error::data("a direction cannot be zero")) } else { Ok(end) }
}

impl Curve {
    pub(super) fn ends(self) -> Result<[Extended; 2]> {
        let checked = |coord: Coord| Point::from(coord).checked();
        Ok(match self {
            Self::Segment(geo::Line { start, end }) => [checked(start)?.into(), checked(end)?.into()],
            Self::Ray { origin, direction } => [checked(origin)?.into(), far_end(origin.into(), direction)?],
            Self::Line { point, direction } => {
                let end = far_end(checked(point)?, direction)?;
                [end.opposite(), end]
            }
        })
    }

    pub(super) fn between([from, to]: [Extended; 2]) -> Self {
        match (from.finite(), to.finite()) {
            (Some(from), Some(to)) => Self::Segment(geo::Line::new(from, to)),
            (Some(origin), None) => Self::Ray { origin: origin.into(), direction: to.direction.into() },
            (None, Some(origin)) => Self::Ray { origin: origin.into(), direction: from.direction.into() },
            (None, None) => Self::Line { point: to.base.into(), direction: to.direction.into() },
        }
    }

    /// The coefficients `[a, b, c]` of its line `a x + b y + c = 0`, in doubles. `(a, b)` points to its left.
    pub fn support_line(self) -> [f64; 3] {
        let (point, direction) = match self {
            Self::Segment(segment) => (segment.start, segment.delta()),
            Self::Ray { origin: point, direction } | Self::Line { point, direction } => (point, direction),
        };
        [0.0 - direction.y, direction.x, direction.y * point.x - direction.x * point.y]
    }
}
