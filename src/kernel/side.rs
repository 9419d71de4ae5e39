//! On which side of a line a point lies.

use std::cmp::Ordering;

use super::arithmetic::wide::is_moderate;
use super::{ExactLine, Point, Tier};

/// A side of a directed line. Left is above for a line that runs in sweep order, so sides sort upwards.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Side {
    Right,
    On,
    Left,
}

/// Shewchuk's bound on the relative error of the plain determinant.
const FILTER_ERROR: f64 = (3.0 + 8.0 * f64::EPSILON) * f64::EPSILON / 2.0;

impl Side {
    /// Where `point` lies, seen along the line from `from` to `to`.
    #[inline]
    pub fn of(from: Point, to: Point, point: Point) -> Self {
        let left = (to.x - from.x) * (point.y - from.y);
        let right = (to.y - from.y) * (point.x - from.x);
        // The second term covers whatever underflow has lost.
        if (left - right).abs() > FILTER_ERROR * (left.abs() + right.abs()) + f64::MIN_POSITIVE {
            if left > right { Self::Left } else { Self::Right }
        } else {
            Self::of_close(from, to, point)
        }
    }

    #[cold]
    fn of_close(from: Point, to: Point, point: Point) -> Self {
        let on_one_axis = (from.x == to.x && to.x == point.x) || (from.y == to.y && to.y == point.y);
        if on_one_axis || point == from || point == to {
            Self::On
        } else if is_moderate(&[from, to, point]) {
            Tier::AdaptiveSide.note();
            let coord = |Point { x, y }| robust::Coord { x, y };
            let area = robust::orient2d(coord(from), coord(to), coord(point));
            area.partial_cmp(&0.0).map_or(Self::On, Self::from)
        } else {
            Tier::ExactSide.note();
            ExactLine::through(&from.into(), &to.into()).sign_at(&point.into()).into()
        }
    }

    /// Whether `point`, which is in the box of the segment, is on this side of it by more than rounding can move it.
    ///
    /// With `u = 2^-53` and `size` as below, rounding a point of the segment changes the determinant by at most
    /// `u size`, and computing it errs by less than `7 u size`.
    #[inline]
    pub fn holds_clearly(self, [from, to]: [Point; 2], point: Point) -> bool {
        let (dx, dy) = (to.x - from.x, to.y - from.y);
        let area = dx * (point.y - from.y) - dy * (point.x - from.x);
        let size = (dx.abs() + dy.abs()) * (from.magnitude() + to.magnitude());
        (if self == Self::Left { area } else { -area }) > 8.0 * f64::EPSILON * size + f64::MIN_POSITIVE
    }

    /// How the line compares in height with a point on this side of it.
    #[inline]
    pub fn line_to_point(self) -> Ordering {
        Self::On.cmp(&self)
    }
}

impl From<Ordering> for Side {
    fn from(sign: Ordering) -> Self {
        match sign {
            Ordering::Less => Self::Right,
            Ordering::Equal => Self::On,
            Ordering::Greater => Self::Left,
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{nearly_collinear, seeded};

    proptest! {
        #![proptest_config(seeded(4000))]

        #[test]
        fn every_tier_agrees_with_big_integers([a, b, c] in nearly_collinear()) {
            let exact = ExactLine::through(&a.into(), &b.into()).sign_at(&c.into());
            prop_assert_eq!(Side::of(a, b, c), exact.into());
        }
    }

    #[test]
    fn products_may_underflow() {
        let tiny = f64::from_bits(1);
        assert_eq!(Side::of(Point::new(0.0, 0.0), Point::new(tiny, 0.0), Point::new(0.0, tiny)), Side::Left);
    }
}
