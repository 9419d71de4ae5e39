//! Numbers of about 106 bits, each the sum of two doubles.
//!
//! With `u = 2^-53`, each operation errs by less than `16 u^2` of its operands' size, unless it underflows.

use std::ops::{Div, Mul, Sub};

use crate::kernel::Point;

/// A bound on the relative error of a difference of two products: `32 u^2`.
pub(crate) const WIDE_ERROR: f64 = 8.0 * f64::EPSILON * f64::EPSILON;

/// Whether no product of two differences between these points can underflow or overflow.
pub(crate) fn is_moderate(points: &[Point]) -> bool {
    let is_clear = |value: f64| (1e-100..=1e100).contains(&value.abs()) || value == 0.0;
    points.iter().all(|point| is_clear(point.x) && is_clear(point.y))
}

#[derive(Clone, Copy)]
pub(crate) struct Wide {
    pub high: f64,
    pub low: f64,
}

impl Wide {
    /// The exact sum (Knuth).
    #[inline]
    pub fn sum(a: f64, b: f64) -> Self {
        let high = a + b;
        let from_b = high - a;
        Self { high, low: (a - (high - from_b)) + (b - from_b) }
    }

    /// The exact product (Dekker). `mul_add` would be a slow library call on baseline x86-64.
    #[inline]
    fn product(a: f64, b: f64) -> Self {
        let halves = |value: f64| {
            let scaled = value * 134_217_729.0;
            let high = scaled - (scaled - value);
            (high, value - high)
        };
        let (high, (a1, a2), (b1, b2)) = (a * b, halves(a), halves(b));
        Self { high, low: a2 * b2 - (high - a1 * b1 - a2 * b1 - a1 * b2) }
    }

    /// The sum, with `high` the double nearest to it.
    #[inline]
    pub fn plus(self, other: f64) -> Self {
        let sum = Self::sum(self.high, other);
        Self::sum(sum.high, sum.low + self.low)
    }
}

impl Sub for Wide {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        let sum = Self::sum(self.high, -other.high);
        Self::sum(sum.high, sum.low + (self.low - other.low))
    }
}

impl Mul for Wide {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        let Self { high, low } = Self::product(self.high, other.high);
        Self { high, low: low + (self.high * other.low + self.low * other.high) }
    }
}

impl Div for Wide {
    type Output = Self;

    #[inline]
    fn div(self, divisor: Self) -> Self {
        let high = self.high / divisor.high;
        let taken = Self::product(high, divisor.high);
        let remainder = (self.high - taken.high - taken.low) + self.low - high * divisor.low;
        Self::sum(high, remainder / divisor.high)
    }
}
