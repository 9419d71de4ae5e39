//! Integrals on the WGS 84 ellipsoid along an edge that is straight in longitude and latitude.
//!
//! Gauss's rule gives them to about the precision of a double. Unlike a difference of antiderivatives, it stays as
//! precise for the shortest edges.

use rayon::prelude::*;

use crate::kernel::{Point, Shapes};

/// Of the equator.
const METRES_PER_DEGREE: f64 = 6_378_137.0_f64.to_radians();
const FLATTENING: f64 = 1.0 / 298.257_223_563;
const ECCENTRICITY_SQUARED: f64 = FLATTENING * (2.0 - FLATTENING);

/// The nodes of Gauss's rules on 0..1, with their weights.
const TWO_NODES: [(f64, f64); 2] = [(0.211_324_865_405_187_1, 0.5), (0.788_675_134_594_812_9, 0.5)];
const FIVE_NODES: [(f64, f64); 5] = [
    (0.046_910_077_030_668_004, 0.118_463_442_528_094_54),
    (0.230_765_344_947_158_45, 0.239_314_335_249_683_23),
    (0.5, 0.284_444_444_444_444_44),
    (0.769_234_655_052_841_5, 0.239_314_335_249_683_23),
    (0.953_089_922_969_332, 0.118_463_442_528_094_54),
];
/// The most degrees that each rule spans at that precision.
const TWO_NODE_SPAN: f64 = 0.02;
const FIVE_NODE_SPAN: f64 = 6.0;
/// In degrees. A line along a pole has no length, and takes the shares that it would have this close to it.
const AT_THE_POLE: f64 = 1e-100;

/// The first row with a point that cannot be longitude and latitude.
pub(super) fn first_off_the_globe(shapes: &Shapes) -> Option<usize> {
    // Data often overshoots a pole by a rounding error, and longitudes may run from 0 to 360.
    let is_off = |point: &Point| point.y.abs() > 90.001 || point.x.abs() > 720.0;
    shapes.par_iter().position_first(|shape| shape.points().iter().any(is_off))
}

/// In metres.
pub(super) fn length(from: Point, to: Point) -> f64 {
    let (east, north) = (to.x - from.x, to.y - from.y);
    let speed = |along| {
        let cosine = cosine_of_latitude(from.y, north, along);
        let bulge = bulge(cosine);
        let (east, north) = (east * cosine, north * (1.0 - ECCENTRICITY_SQUARED) * bulge);
        [(bulge * (east * east + north * north)).sqrt()]
    };
    METRES_PER_DEGREE * mean(east.abs().max(north.abs()), speed)[0]
}

/// The mean of the square metres in a square degree between two latitudes, and the mean of that times the share of
/// the way from the first.
#[inline]
pub(super) fn area_scale(from: f64, to: f64) -> [f64; 2] {
    let scale = |along| {
        let cosine = cosine_of_latitude(from, to - from, along);
        let scale = METRES_PER_DEGREE.powi(2) * (1.0 - ECCENTRICITY_SQUARED) * cosine * bulge(cosine).powi(2);
        [scale, along * scale]
    };
    mean((to - from).abs(), scale)
}

/// The square of the radius of curvature across the meridian, in radii of the equator.
#[inline]
fn bulge(cosine: f64) -> f64 {
    1.0 / (1.0 - ECCENTRICITY_SQUARED + ECCENTRICITY_SQUARED * cosine * cosine)
}

/// Taken as the sine of the distance from the nearer pole, which keeps its digits there. A series is several times as
/// quick as `sin`, and the same on every platform.
#[inline]
fn cosine_of_latitude(start: f64, north: f64, along: f64) -> f64 {
    const SERIES: [f64; 10] = {
        let (mut series, mut term) = ([1.0; 10], 1);
        while term < series.len() {
            series[term] = -series[term - 1] / (2 * term * (2 * term + 1)) as f64;
            term += 1;
        }
        series
    };
    let (below_north, above_south) = (90.0 - start - along * north, 90.0 + start + along * north);
    let angle =
        if below_north < above_south { below_north } else { above_south }.max(AT_THE_POLE).to_radians();
    angle * SERIES.into_iter().rev().reduce(|sum, term| sum * (angle * angle) + term).unwrap_or(1.0)
}

/// The means of some functions on 0..1, along an edge that spans so many degrees.
#[inline]
fn mean<const N: usize>(span: f64, values: impl Fn(f64) -> [f64; N]) -> [f64; N] {
    let add = |sums: [f64; N], (node, weight): (f64, f64)| {
        let values = values(node);
        std::array::from_fn(|index| sums[index] + weight * values[index])
    };
    if span <= TWO_NODE_SPAN {
        return TWO_NODES.into_iter().fold([0.0; N], add);
    }
    let parts = (span / FIVE_NODE_SPAN) as u32 + 1;
    let width = 1.0 / f64::from(parts);
    let nodes = |part| FIVE_NODES.map(|(node, weight)| ((f64::from(part) + node) * width, weight * width));
    (0..parts).flat_map(nodes).fold([0.0; N], add)
}
