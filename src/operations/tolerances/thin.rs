//! Tells when a result is littered with slivers that only rounding has made.

use crate::kernel::{Dimension, Point, Shape, Shapes};

/// At most so many rows are looked at, at even steps.
const SAMPLE: usize = 512;
/// A row is thin if it is on average no wider than about so many ulps.
const ULPS: f64 = 4.0;

/// If over a quarter of the rows are that thin: the power of ten of a snap distance that is far wider, and still far below any survey.
pub(crate) fn snap_exponent(rows: &Shapes) -> Option<i32> {
    let sample = (0..rows.len()).step_by(rows.len() / SAMPLE + 1).map(|row| rows.get(row));
    let magnitudes: Vec<f64> = sample.clone().filter_map(magnitude_if_thin).collect();
    let largest = magnitudes.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    (4 * magnitudes.len() > sample.len()).then(|| exponent_above_rounding(largest))
}

/// The power of ten of a distance that is hundreds of ulps of a coordinate.
pub(crate) fn exponent_above_rounding(magnitude: f64) -> i32 {
    magnitude.log10().ceil() as i32 - 13
}

fn magnitude_if_thin(shape: Shape<'_>) -> Option<f64> {
    let (mut area, mut around, mut magnitude) = (0.0, 0.0, 0.0_f64);
    for part in shape.parts() {
        if part.dimension() != Dimension::Polygon {
            return None;
        }
        area += part.paths().map(Point::signed_area).sum::<f64>();
        for [a, b] in part.edges() {
            around += (a.x - b.x).abs() + (a.y - b.y).abs();
            magnitude = magnitude.max(a.magnitude());
        }
    }
    (2.0 * area < ULPS * f64::EPSILON * magnitude * around).then_some(magnitude)
}
