//! A segment while the sweep line cuts it.

use std::cmp::Ordering;

use super::EdgeRecords;
use crate::dcel::{EdgeId, Id};
use crate::kernel::{Crossing, Point, Side, Site};

/// Stands for no site and no segment.
const NONE: u32 = u32::MAX;

/// An entry of the status. Segments that overlap share one, which has the geometry of the last to end.
#[derive(Clone, Copy)]
pub(super) struct Subcurve<S> {
    /// The least and greatest y, which settle most questions without arithmetic.
    low: f64,
    high: f64,
    geometry: [S; 2],
    /// The site at which it ends.
    pub end: u32,
    pub segment: u32,
    /// The segment again or, counting on past all segments, the overlap that it is part of.
    pub label: u32,
    /// The edge record that is open along it.
    pub edge: EdgeId,
}

impl<S: Site> Subcurve<S> {
    #[inline]
    pub fn new(records: &EdgeRecords<S>, segment: u32) -> Self {
        let geometry = records.geometry(segment);
        let (a, b) = (geometry[0].point().y, geometry[1].point().y);
        let (low, high) = (if a < b { a } else { b }, if a > b { a } else { b });
        let end = records.ends[segment as usize][1];
        Self { low, high, geometry, end, segment, label: segment, edge: EdgeId::NONE }
    }

    /// A subcurve at an infinite height, which spares every real one from being first or last.
    pub fn sentinel(y: f64) -> Self {
        Self {
            low: y,
            high: y,
            geometry: [S::default(); 2],
            end: NONE,
            segment: NONE,
            label: NONE,
            edge: EdgeId::NONE,
        }
    }

    pub fn along(self, edge: EdgeId) -> Self {
        Self { edge, ..self }
    }

    /// One branch that is rarely taken can test this, in place of two that are hard to predict.
    #[inline]
    fn is_level_with(&self, y: f64) -> bool {
        (self.low <= y) & (y <= self.high)
    }

    /// Whether rounding might take a point on the sweep line from this side of the subcurve.
    #[inline]
    pub fn is_close_to(&self, point: Point, side: Side) -> bool {
        self.is_level_with(point.y) && !side.holds_clearly(self.geometry.map(Site::point), point)
    }

    /// On which side a site on the sweep line lies. Left is above.
    #[inline]
    pub fn side(&self, site: S) -> Side {
        let y = site.point().y;
        if self.is_level_with(y) && self.end != NONE {
            site.side_of(self.geometry)
        } else if (y >= self.high) & (self.high != f64::INFINITY) {
            Side::Left
        } else {
            Side::Right
        }
    }

    /// Whether the site with this rank, which is on the sweep line, lies on the subcurve.
    #[inline]
    pub fn holds(&self, rank: u32, site: S) -> bool {
        self.is_level_with(site.point().y) && (self.end == rank || self.side(site) == Side::On)
    }

    /// Where this subcurve, now just below `upper`, goes on to cross it. To touch is not to cross.
    #[inline]
    pub fn crossing_with(&self, upper: &Self) -> Option<Crossing> {
        if self.high < upper.low { None } else { self.crossing_with_close(upper) }
    }

    fn crossing_with_close(&self, upper: &Self) -> Option<Crossing> {
        if self.end == NONE || upper.end == NONE {
            return None;
        }
        let crosses = match self.end.cmp(&upper.end) {
            Ordering::Less => self.geometry[1].side_of(upper.geometry) == Side::Left,
            Ordering::Greater => upper.geometry[1].side_of(self.geometry) == Side::Right,
            Ordering::Equal => false,
        };
        crosses.then(|| S::crossing(self.geometry, upper.geometry))
    }

    /// Which of two subcurves through `site` is lower after it. `Equal` if they overlap.
    #[inline]
    pub fn order_after(&self, other: &Self, site: S) -> Ordering {
        other.geometry[1].side_of([site, self.geometry[1]]).line_to_point()
    }

    /// Which of two subcurves is lower just left of `x`, where both are. `Equal` if they overlap.
    pub fn order_before(&self, other: &Self, x: f64) -> Ordering {
        if self.high < other.low {
            return Ordering::Less;
        } else if self.segment > other.segment {
            return other.order_before(self, x).reverse();
        }
        // Segments are numbered by their left ends, so `other` starts while `self` is there.
        let at_start = other.geometry[0].side_of(self.geometry).line_to_point();
        let crossing = match at_start {
            Ordering::Less => self.crossing_with(other),
            Ordering::Greater => other.crossing_with(self),
            Ordering::Equal => return other.geometry[1].side_of(self.geometry).line_to_point(),
        };
        if crossing.is_some_and(|crossing| crossing.is_left_of(x)) { at_start.reverse() } else { at_start }
    }

    /// Roughly its y at `x`, to bring subcurves almost in order.
    pub fn estimate_at(&self, x: f64) -> f64 {
        let [from, to] = self.geometry.map(Site::point);
        from.y + (to.y - from.y) * ((x - from.x) / (to.x - from.x))
    }
}
