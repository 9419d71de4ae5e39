//! Arithmetic without rounding: binary fractions of any length, and points and lines made of them.

use std::cmp::Ordering;
use std::ops::{Add, Mul, Neg, Sub};

use dashu_int::IBig;
use dashu_int::ops::{BitTest, DivRem, Gcd, UnsignedAbs};

use crate::kernel::Point;

const SIGNIFICAND_BITS: isize = 53;
/// The exponent of the smallest positive double.
const LEAST_EXPONENT: isize = -1074;

/// The number `mantissa * 2^exponent`.
#[derive(Clone, Debug)]
pub(crate) struct Exact {
    mantissa: IBig,
    exponent: isize,
}

impl Exact {
    pub const ZERO: Self = Self { mantissa: IBig::ZERO, exponent: 0 };
    pub const ONE: Self = Self::power_of_two(0);

    pub const fn power_of_two(exponent: isize) -> Self {
        Self { mantissa: IBig::ONE, exponent }
    }

    pub fn sign(&self) -> Ordering {
        self.mantissa.cmp(&IBig::ZERO)
    }

    /// The double nearest to `self / divisor`, and on which side of it the true quotient lies.
    /// Ties go to even, and a quotient beyond the doubles gives the largest one.
    pub fn divide(&self, divisor: &Self) -> (f64, Ordering) {
        if self.sign().is_eq() {
            return (0.0, Ordering::Equal);
        }
        let (top, bottom) = ((&self.mantissa).unsigned_abs(), (&divisor.mantissa).unsigned_abs());
        // Scaled so that the quotient has two or three bits more than a double.
        let shift = SIGNIFICAND_BITS + 2 + bottom.bit_len() as isize - top.bit_len() as isize;
        let (quotient, remainder) =
            (top << shift.max(0) as usize).div_rem(bottom << (-shift).max(0) as usize);
        let quotient = u64::try_from(quotient).expect("the quotient has at most 56 bits");
        let (size, rest) = round(quotient, !remainder.is_zero(), self.exponent - divisor.exponent - shift);
        if self.sign() == divisor.sign() { (size, rest) } else { (0.0 - size, rest.reverse()) }
    }

    /// `self / divisor` as a double if it is one, or else as a fraction in lowest terms. The divisor must be positive.
    pub fn quotient_text(&self, divisor: &Self) -> String {
        if let (quotient, Ordering::Equal) = self.divide(divisor) {
            return format!("{quotient:?}");
        }
        let least = self.exponent.min(divisor.exponent);
        let [top, bottom] =
            [self, divisor].map(|number| &number.mantissa << (number.exponent - least) as usize);
        let common = IBig::from((&top).gcd(&bottom));
        format!("{}/{}", top / &common, bottom / &common)
    }
}

/// Rounds `bits * 2^exponent`, or a little more than that if `inexact`.
fn round(bits: u64, inexact: bool, exponent: isize) -> (f64, Ordering) {
    let surplus = bits.ilog2() as isize + 1 - SIGNIFICAND_BITS;
    let last_place = (exponent + surplus).max(LEAST_EXPONENT);
    let dropped = (last_place - exponent).min(63);
    let (kept, tail, half) = (bits >> dropped, bits & ((1 << dropped) - 1), 1 << (dropped - 1));
    let up = tail > half || (tail == half && (inexact || kept % 2 == 1));
    // The leading bit of the significand carries into the exponent field, subnormals included.
    let encoded = (((last_place - LEAST_EXPONENT) as u128) << 52) + u128::from(kept) + u128::from(up);
    match u64::try_from(encoded) {
        Ok(encoded) if encoded <= f64::MAX.to_bits() => {
            let rest = if up { Ordering::Less } else { (tail > 0 || inexact).cmp(&false) };
            (f64::from_bits(encoded), rest)
        }
        _ => (f64::MAX, Ordering::Greater),
    }
}

impl From<f64> for Exact {
    fn from(value: f64) -> Self {
        if value == 0.0 {
            return Self::ZERO;
        }
        let (field, fraction) = ((value.to_bits() >> 52 & 0x7ff) as isize, value.to_bits() & ((1 << 52) - 1));
        let significand = if field == 0 { fraction } else { fraction | 1 << 52 } as i64;
        let zeros = significand.trailing_zeros();
        Self {
            mantissa: IBig::from((significand >> zeros) * value.signum() as i64),
            exponent: LEAST_EXPONENT + (field - 1).max(0) + zeros as isize,
        }
    }
}

impl Add for Exact {
    type Output = Self;

    #[expect(clippy::suspicious_arithmetic_impl, reason = "the shift aligns the exponents")]
    fn add(self, other: Self) -> Self {
        let exponent = self.exponent.min(other.exponent);
        let aligned = |number: Self| number.mantissa << (number.exponent - exponent) as usize;
        Self { mantissa: aligned(self) + aligned(other), exponent }
    }
}

impl Neg for Exact {
    type Output = Self;

    fn neg(self) -> Self {
        Self { mantissa: -self.mantissa, ..self }
    }
}

impl Sub for Exact {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for &Exact {
    type Output = Exact;

    fn mul(self, other: Self) -> Exact {
        Exact { mantissa: &self.mantissa * &other.mantissa, exponent: self.exponent + other.exponent }
    }
}

/// The point `(x / w, y / w)`, with `w` positive.
#[derive(Clone, Debug)]
pub(crate) struct ExactPoint {
    pub x: Exact,
    pub y: Exact,
    pub w: Exact,
}

impl From<Point> for ExactPoint {
    fn from(point: Point) -> Self {
        Self { x: point.x.into(), y: point.y.into(), w: Exact::ONE }
    }
}

impl ExactPoint {
    /// The sweep order: by x, then by y.
    pub fn order(&self, other: &Self) -> Ordering {
        let compare = |own: &Exact, theirs: &Exact| (own * &other.w - theirs * &self.w).sign();
        compare(&self.x, &other.x).then_with(|| compare(&self.y, &other.y))
    }
}

/// The directed line `a x + b y + c = 0`. The left-hand side is positive to its left.
#[derive(Clone, Debug)]
pub(crate) struct ExactLine {
    a: Exact,
    b: Exact,
    c: Exact,
}

impl ExactLine {
    pub fn through(from: &ExactPoint, to: &ExactPoint) -> Self {
        Self {
            a: &from.y * &to.w - &from.w * &to.y,
            b: &from.w * &to.x - &from.x * &to.w,
            c: &from.x * &to.y - &from.y * &to.x,
        }
    }

    pub fn vertical_through(point: &ExactPoint) -> Self {
        Self { a: -point.w.clone(), b: Exact::ZERO, c: point.x.clone() }
    }

    /// `Greater` for a point to the left.
    pub fn sign_at(&self, point: &ExactPoint) -> Ordering {
        (&self.a * &point.x + &self.b * &point.y + &self.c * &point.w).sign()
    }

    /// The common point of two lines that are not parallel.
    pub fn meet(&self, other: &Self) -> ExactPoint {
        let x = &self.b * &other.c - &self.c * &other.b;
        let y = &self.c * &other.a - &self.a * &other.c;
        let w = &self.a * &other.b - &self.b * &other.a;
        if w.sign().is_lt() { ExactPoint { x: -x, y: -y, w: -w } } else { ExactPoint { x, y, w } }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    fn any_finite() -> impl Strategy<Value = f64> {
        use proptest::num::f64::{NEGATIVE, NORMAL, POSITIVE, SUBNORMAL};
        POSITIVE | NEGATIVE | NORMAL | SUBNORMAL
    }

    proptest! {
        #![proptest_config(seeded(4000))]

        #[test]
        fn division_rounds_as_the_hardware_does(top in any_finite(), bottom in any_finite()) {
            let (value, rest) = Exact::from(top).divide(&bottom.into());
            prop_assert_eq!(value, (top / bottom).clamp(f64::MIN, f64::MAX));
            let excess = (Exact::from(top) - &Exact::from(value) * &bottom.into()).sign();
            prop_assert_eq!(rest, if bottom > 0.0 { excess } else { excess.reverse() });
        }
    }

    #[test]
    fn ties_go_to_even() {
        let plus_halves =
            |halves: f64| (Exact::from(1.0) + (halves * f64::EPSILON / 2.0).into()).divide(&Exact::ONE);
        assert_eq!(plus_halves(1.0), (1.0, Ordering::Greater));
        assert_eq!(plus_halves(3.0), (1.0 + 2.0 * f64::EPSILON, Ordering::Less));
    }
}
