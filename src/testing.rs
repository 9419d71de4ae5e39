//! Strategies that the unit tests share.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::kernel::Point;

pub fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

/// The double that lies `ulps` steps from `value`.
pub fn nudged(value: f64, ulps: i32) -> f64 {
    (0..ulps.abs()).fold(value, |value, _| if ulps > 0 { value.next_up() } else { value.next_down() })
}

/// Points within a few ulps of one line, at sizes from underflow to the largest allowed.
pub fn nearly_collinear<const N: usize>() -> impl Strategy<Value = [Point; N]> {
    let scale = proptest::sample::select(&[1.0, 1e-7, 1e7, 1e-99, 1e-160, 1e-310, 1e96][..]);
    let shift = proptest::sample::select(&[0.0, 1.0, 128.0][..]);
    let places = proptest::array::uniform((-1.0..1.0f64, -3..4, -3..4));
    (scale, shift, -2.0..2.0f64, places).prop_map(|(scale, shift, slope, places): (_, _, _, [_; N])| {
        places.map(|(along, dx, dy)| {
            Point::new(nudged((along + shift) * scale, dx), nudged((along * slope - shift) * scale, dy))
        })
    })
}
