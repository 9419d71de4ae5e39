//! Integrals on the WGS 84 ellipsoid along an edge that is straight in longitude and latitude.
//!
//! Gauss's rule gives them to about the precision of a double. Unlike a difference of antiderivatives, it stays as
//! precise for the shortest edges.

use std::sync::LazyLock;

use rayon::prelude::*;

use crate::kernel::{Point, Shapes};

const EQUATORIAL_RADIUS: f64 = 6_378_137.0;
/// Of the equator.
const METRES_PER_DEGREE: f64 = EQUATORIAL_RADIUS.to_radians();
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
pub(crate) fn first_off_the_globe(shapes: &Shapes) -> Option<usize> {
    // Data often overshoots a pole by a rounding error, and longitudes may run from 0 to 360.
    let is_off = |point: &Point| point.y.abs() > 90.001 || point.x.abs() > 720.0;
    shapes.par_iter().position_first(|shape| shape.points().iter().any(is_off))
}

/// The figure of the earth that a projection is drawn from.
#[derive(Clone, Copy)]
pub(crate) struct Spheroid {
    radius: f64,
    eccentricity_squared: f64,
}

impl Spheroid {
    /// A sphere, whose inverse flattening is given as 0, nearly always stands for WGS 84.
    #[cfg(feature = "reproject")]
    pub fn new(radius: f64, inverse_flattening: f64) -> Self {
        let (radius, flattening) = if inverse_flattening == 0.0 {
            (EQUATORIAL_RADIUS, FLATTENING)
        } else {
            (radius, inverse_flattening.recip())
        };
        Self { radius, eccentricity_squared: flattening * (2.0 - flattening) }
    }

    /// A longitude and latitude, in metres from the centre of the earth.
    pub(super) fn geocentric(self, place: Point) -> [f64; 3] {
        let ((east, ahead), (up, level)) = (place.x.to_radians().sin_cos(), place.y.to_radians().sin_cos());
        let radius = self.radius / (1.0 - self.eccentricity_squared * up * up).sqrt();
        [radius * level * ahead, radius * level * east, radius * (1.0 - self.eccentricity_squared) * up]
    }

    /// That of the sphere with the same area.
    pub(super) fn authalic_radius(self) -> f64 {
        let [e2, e4, e6] = self.powers();
        self.radius * (1.0 - e2 / 6.0 - 17.0 * e4 / 360.0 - 67.0 * e6 / 3024.0)
    }

    /// In radians: the latitude on that sphere below which there is the same area. Unlike the closed form, this series
    /// keeps its digits at the poles. It is right to a millimetre.
    pub(super) fn authalic_latitude(self, degrees: f64) -> f64 {
        let [e2, e4, e6] = self.powers();
        let terms = [
            (2.0, -(e2 / 3.0 + 31.0 * e4 / 180.0 + 59.0 * e6 / 560.0)),
            (4.0, 17.0 * e4 / 360.0 + 61.0 * e6 / 1260.0),
            (6.0, -383.0 * e6 / 45360.0),
        ];
        let latitude = degrees.to_radians();
        latitude + terms.iter().map(|(times, weight)| weight * (times * latitude).sin()).sum::<f64>()
    }

    fn powers(self) -> [f64; 3] {
        [1, 2, 3].map(|power| self.eccentricity_squared.powi(power))
    }
}

/// In metres.
pub(crate) fn length(from: Point, to: Point) -> f64 {
    let (east, north) = (to.x - from.x, to.y - from.y);
    let speed = |along| {
        let cosine = polar_distance(from.y, north, along).to_radians().sin();
        let bulge = bulge(cosine);
        let (east, north) = (east * cosine, north * (1.0 - ECCENTRICITY_SQUARED) * bulge);
        [(bulge * (east * east + north * north)).sqrt()]
    };
    METRES_PER_DEGREE * mean(east.abs().max(north.abs()), false, speed)[0]
}

/// The mean of the square metres in a square degree between two latitudes, and the mean of that times the share of
/// the way from the first.
#[inline]
pub(crate) fn area_scale(from: f64, to: f64) -> [f64; 2] {
    let cubics = &*AREA_SCALES;
    let scale = |along| {
        let distance = polar_distance(from, to - from, along);
        let cubic = (distance * (STEPS_PER_DEGREE / 4.0)) as i32;
        let ([a, b, c, d], step) =
            (cubics[cubic as usize], distance * STEPS_PER_DEGREE - f64::from(4 * cubic));
        let scale = distance * (a + step * b + step * step * (c + step * d));
        [scale, along * scale]
    };
    // The scale falls to zero at a pole, so the same error counts for more there.
    mean((to - from).abs(), from.abs() > 75.0, scale)
}

const STEPS_PER_DEGREE: f64 = 64.0;

/// The square metres in a square degree, divided by the distance from the pole, as a cubic for every four steps of that
/// distance. It is right to 1e-14, and several times as quick as the formula.
static AREA_SCALES: LazyLock<Vec<[f64; 4]>> = LazyLock::new(|| {
    let at = |step: u32| {
        let distance = (f64::from(step) / STEPS_PER_DEGREE).max(AT_THE_POLE);
        let cosine = distance.to_radians().sin();
        METRES_PER_DEGREE.powi(2) * (1.0 - ECCENTRICITY_SQUARED) * cosine * bulge(cosine).powi(2) / distance
    };
    let cubic = |first: u32| {
        let [a, b, c, d] = [0, 1, 2, 3].map(|step| at(first + step));
        let (slope, bend, twist) = (b - a, (c - b) - (b - a), (d - a) - 3.0 * (c - b));
        [a, slope - bend / 2.0 + twist / 3.0, (bend - twist) / 2.0, twist / 6.0]
    };
    (0..=90 * STEPS_PER_DEGREE as u32).step_by(4).map(cubic).collect()
});

/// The square of the radius of curvature across the meridian, in radii of the equator, for the cosine of a latitude.
fn bulge(cosine: f64) -> f64 {
    1.0 / (1.0 - ECCENTRICITY_SQUARED + ECCENTRICITY_SQUARED * cosine * cosine)
}

/// The degrees from the nearer pole, at a share of the way north from a latitude. It keeps its digits near that pole.
#[inline]
fn polar_distance(start: f64, north: f64, along: f64) -> f64 {
    // Plain comparisons compile to one instruction each, unlike the NaN-aware `f64::min`.
    let (below_north, above_south) = (90.0 - start - along * north, 90.0 + start + along * north);
    let distance = if below_north < above_south { below_north } else { above_south };
    if distance > AT_THE_POLE { distance } else { AT_THE_POLE }
}

/// The means of some functions on 0..1, along an edge that spans so many degrees.
#[inline]
fn mean<const N: usize>(span: f64, is_delicate: bool, values: impl Fn(f64) -> [f64; N]) -> [f64; N] {
    let add = |sums: [f64; N], (node, weight): (f64, f64)| {
        let values = values(node);
        std::array::from_fn(|index| sums[index] + weight * values[index])
    };
    if span <= TWO_NODE_SPAN && !is_delicate {
        return TWO_NODES.into_iter().fold([0.0; N], add);
    }
    let parts = (span / FIVE_NODE_SPAN) as u32 + 1;
    let width = 1.0 / f64::from(parts);
    let nodes = |part| FIVE_NODES.map(|(node, weight)| ((f64::from(part) + node) * width, weight * width));
    (0..parts).flat_map(nodes).fold([0.0; N], add)
}
