//! The point where two segments cross, rounded to the nearest doubles.

use std::cmp::Ordering;

use super::arithmetic::wide::{WIDE_ERROR, Wide, is_moderate};
use super::{ExactLine, ExactPoint, Point, Side, Tier};

/// A rounded coordinate, and how the true one compares with it.
type Rounded = (f64, Ordering);

/// The doubles nearest to a point, and on which side of them the point lies.
///
/// Rounding is monotone, so this orders the point exactly against any pair of doubles, and against
/// another crossing unless both fall in the same half of one rounding step.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Crossing {
    pub point: Point,
    x_rest: Ordering,
    y_rest: Ordering,
}

impl Crossing {
    fn new((x, x_rest): Rounded, (y, y_rest): Rounded) -> Self {
        Self { point: Point::new(x, y), x_rest, y_rest }
    }

    /// The crossing of two segments whose interiors meet in one point.
    pub(super) fn of(first: [Point; 2], second: [Point; 2]) -> Self {
        Self::in_wide_floats(first, second).unwrap_or_else(|| {
            Tier::ExactCrossing.note();
            let [first, second] =
                [first, second].map(|[from, to]| ExactLine::through(&from.into(), &to.into()));
            first.meet(&second).rounded()
        })
    }

    fn in_wide_floats([a, b]: [Point; 2], [c, d]: [Point; 2]) -> Option<Self> {
        if !is_moderate(&[a, b, c, d]) {
            return None;
        }
        let vector = |from: Point, to: Point| [Wide::sum(to.x, -from.x), Wide::sum(to.y, -from.y)];
        let (along, other) = (vector(a, b), vector(c, d));
        let cross = |[x, y]: [Wide; 2]| {
            let (left, right) = (x * other[1], y * other[0]);
            (left - right, left.high.abs() + right.high.abs())
        };
        let ((top, top_size), (bottom, bottom_size)) = (cross(vector(a, c)), cross(along));
        // The share lies between 0 and 1. The factor covers the division and the product that follows.
        let share = top / bottom;
        let share_error = 4.0 * WIDE_ERROR * ((top_size + bottom_size) / bottom.high.abs());

        let coordinate = |axis: usize, start: f64, other_start: f64| {
            if along[axis].high == 0.0 {
                return Ok((start + 0.0, Ordering::Equal));
            } else if other[axis].high == 0.0 {
                return Ok((other_start + 0.0, Ordering::Equal));
            }
            let Wide { high, low } = (share * along[axis]).plus(start);
            let error = share_error * along[axis].high.abs() + WIDE_ERROR * high.abs();
            let is_certain = low.abs() > error && high + (low + error.copysign(low)) == high;
            if is_certain { Ok((high, low.total_cmp(&0.0))) } else { Err(high) }
        };
        match (coordinate(0, a.x, c.x), coordinate(1, a.y, c.y)) {
            (Ok(x), Ok(y)) => Some(Self::new(x, y)),
            // No error bound can show that an estimate is the true point, as it often is on a lattice.
            (Ok((x, _)) | Err(x), Ok((y, _)) | Err(y)) => {
                let point = Point::new(x + 0.0, y + 0.0);
                let is_on = |from, to| Side::of(from, to, point) == Side::On;
                (point.is_in_range() && is_on(a, b) && is_on(c, d)).then(|| point.into())
            }
        }
    }

    /// Whether rounding has moved the point.
    pub fn is_moved(self) -> bool {
        self.x_rest.is_ne() || self.y_rest.is_ne()
    }

    #[inline]
    pub fn is_left_of(self, x: f64) -> bool {
        (self.point.x, self.x_rest) < (x, Ordering::Equal)
    }

    /// The sweep order of the true points, where the rounded ones tell it. They always do if one is unmoved.
    #[inline]
    pub fn order(self, other: Self) -> Option<Ordering> {
        let compare = |own: Rounded, theirs: Rounded| {
            own.partial_cmp(&theirs).filter(|order| order.is_ne() || own.1.is_eq())
        };
        match compare((self.point.x, self.x_rest), (other.point.x, other.x_rest))? {
            Ordering::Equal => compare((self.point.y, self.y_rest), (other.point.y, other.y_rest)),
            order => Some(order),
        }
    }
}

impl ExactPoint {
    pub fn rounded(&self) -> Crossing {
        Crossing::new(self.x.divide(&self.w), self.y.divide(&self.w))
    }
}

impl From<Point> for Crossing {
    fn from(point: Point) -> Self {
        Self { point, x_rest: Ordering::Equal, y_rest: Ordering::Equal }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::kernel::Site;
    use crate::testing::{nearly_collinear, seeded};

    fn check([a, b, c, d]: [Point; 4]) -> Result<(), TestCaseError> {
        let parts = |from, to, p, q| {
            matches!(
                (Side::of(from, to, p), Side::of(from, to, q)),
                (Side::Left, Side::Right) | (Side::Right, Side::Left)
            )
        };
        for (first, second) in [([a, b], [c, d]), ([a, c], [b, d]), ([a, d], [b, c])] {
            if parts(first[0], first[1], second[0], second[1])
                && parts(second[0], second[1], first[0], first[1])
            {
                prop_assert_eq!(
                    Crossing::of(first, second),
                    Point::line(first).meet(&Point::line(second)).rounded()
                );
            }
        }
        Ok(())
    }

    proptest! {
        #![proptest_config(seeded(4000))]

        #[test]
        fn shallow_crossings_round_as_in_big_integers(points in nearly_collinear()) {
            check(points)?;
        }

        #[test]
        fn lattice_crossings_round_as_in_big_integers(
            corners in proptest::array::uniform4((-4..5, -4..5)),
            step in prop_oneof![Just(1.0), Just(0.1), Just(1e-120), Just(1e99)],
        ) {
            check(corners.map(|(x, y)| Point::new(f64::from(x) * step, f64::from(y) * step)))?;
        }
    }
}
