//! Carries one point from the source's plane, over the globe, to the target's.

use super::domain::{Domain, Side, wrapped};
use super::plane::Plane;
use super::route::Route;
use crate::kernel::Point;

pub(super) struct Transform {
    pub source: Plane,
    /// Whether the data are known to lie on the source's map, so that no point needs a check.
    pub is_on_map: bool,
    pub shift: Option<Route>,
    pub target: Plane,
    pub domain: Domain,
}

/// A point of the source, and what becomes of it.
#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub source: Point,
    pub latitude: f64,
    /// In the chart of the domain.
    pub spot: Point,
    pub side: Side,
    /// In the target, if it is inside.
    pub image: Point,
}

impl Sample {
    pub fn is_inside(&self) -> bool {
        self.side == Side::Inside
    }
}

/// Why a feature cannot be moved.
pub(super) enum Fault {
    /// This point is no place in the source's system.
    OffSource(Point),
    /// Some of it lies where the target's system does not reach.
    BeyondTarget,
    /// A polygon goes round the globe more than once.
    Overlong,
}

impl Transform {
    pub fn sample(&self, source: Point) -> Result<Sample, Fault> {
        let place =
            if self.is_on_map { self.source.place(source) } else { self.source.checked_place(source) };
        let place = self.carried(place.ok_or(Fault::OffSource(source))?);
        let spot = self.domain.spot(place);
        let side = self.domain.side(spot);
        let image =
            if side == Side::Inside { self.target.position(place).ok_or(Fault::BeyondTarget)? } else { spot };
        Ok(Sample { source, latitude: place.y, spot, side, image })
    }

    /// From a place of the source to one of the target.
    fn carried(&self, Point { mut x, y }: Point) -> Point {
        if self.shift.is_none() && self.source.centre == self.target.centre && self.domain.has_seam() {
            return Point::new(wrapped(x), y);
        }
        // The two sides of the source's seam must arrive as the same numbers, to close up again.
        if (x.abs() - 180.0).abs() < 1e-9 {
            x = 180.0;
        }
        let place = Point::new(x + self.source.centre, y);
        let place = self.shift.as_ref().map_or(place, |route| route.apply(place));
        Point::new(wrapped(place.x - self.target.centre), place.y)
    }

    /// Where a spot of the domain lies in the target.
    pub fn image(&self, spot: Point) -> Result<Point, Fault> {
        self.target.position(self.domain.place(spot)).ok_or(Fault::BeyondTarget)
    }

    /// Where a place of the target lies in the source, but for the datum shift.
    pub fn rough_origin(&self, place: Point) -> Option<Point> {
        let place = Point::new(wrapped(place.x + self.target.centre - self.source.centre), place.y);
        let origin = self.source.position(place)?;
        self.source.place(origin).filter(|back| back.distance(place) < 1e-3).map(|_| origin)
    }
}
