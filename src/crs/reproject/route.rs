//! A way from one datum to another: Helmert transformations of geocentric coordinates, one after the other.

use std::fmt;

use crate::crs::datum::Ellipsoid;
use crate::crs::registry::Shift;
use crate::kernel::Point;

#[derive(Clone, Copy)]
pub(super) struct Step {
    pub shift: Shift,
    pub is_reversed: bool,
}

impl Step {
    pub fn reversed(self) -> Self {
        Self { is_reversed: !self.is_reversed, ..self }
    }

    pub fn end(&self) -> &'static str {
        self.shift.frames[usize::from(!self.is_reversed)]
    }

    /// Whether its area of use, widened by these degrees, holds a place.
    pub fn holds(&self, place: Point, margin: f64) -> bool {
        let south = self.shift.area[1];
        (place.x - self.shift.area[0] + margin).rem_euclid(360.0) <= self.width() + 2.0 * margin
            && (south - margin..=self.shift.area[3] + margin).contains(&place.y)
    }

    fn width(&self) -> f64 {
        let [west, _, east, _] = self.shift.area;
        east - west + if east < west { 360.0 } else { 0.0 }
    }

    fn apply(&self, point: [f64; 3]) -> [f64; 3] {
        let Shift { helmert: [tx, ty, tz, rx, ry, rz, ppm], pivot, .. } = self.shift;
        let (translation, scale) = ([tx, ty, tz], 1.0 + ppm * 1e-6);
        let turned = |[x, y, z]: [f64; 3], sign: f64| {
            let [rx, ry, rz] = [rx, ry, rz].map(|seconds| (sign * seconds / 3600.0).to_radians());
            [x - rz * y + ry * z, rz * x + y - rx * z, rx * y - ry * x + z]
        };
        let axes = [0, 1, 2];
        if self.is_reversed {
            let turned =
                turned(axes.map(|axis| (point[axis] - translation[axis] - pivot[axis]) / scale), -1.0);
            axes.map(|axis| turned[axis] + pivot[axis])
        } else {
            let turned = turned(axes.map(|axis| point[axis] - pivot[axis]), 1.0);
            axes.map(|axis| turned[axis] * scale + pivot[axis] + translation[axis])
        }
    }
}

#[derive(Clone)]
pub(super) struct Route {
    pub steps: Vec<Step>,
    /// Those of the two datums.
    pub ellipsoids: [Ellipsoid; 2],
}

impl Route {
    pub const NONE: Self = Self { steps: Vec::new(), ellipsoids: [Ellipsoid::WGS84; 2] };

    /// In metres: the sum of those published for its steps.
    pub fn accuracy(&self) -> Option<f64> {
        self.steps.iter().map(|step| step.shift.accuracy).sum()
    }

    pub fn holds(&self, place: Point, margin: f64) -> bool {
        self.steps.iter().all(|step| step.holds(place, margin))
    }

    /// The size of its smallest area of use, in square degrees.
    pub fn extent(&self) -> f64 {
        let size = |step: &Step| step.width() * (step.shift.area[3] - step.shift.area[1]);
        self.steps.iter().map(size).fold(f64::INFINITY, f64::min)
    }

    pub fn moves_nothing(&self) -> bool {
        self.ellipsoids[0].is_like(self.ellipsoids[1])
            && self.steps.iter().all(|step| step.shift.helmert == [0.0; 7])
    }

    /// Shifts a longitude from Greenwich and a latitude.
    pub fn apply(&self, place: Point) -> Point {
        let shifted =
            self.steps.iter().fold(geocentric(place, self.ellipsoids[0]), |point, step| step.apply(point));
        geodetic(shifted, self.ellipsoids[1])
    }
}

impl fmt::Display for Route {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<_> = self.steps.iter().map(|step| format!("\"{}\"", step.shift.name)).collect();
        write!(f, "the datum shift {}", names.join(" and "))?;
        match self.accuracy() {
            Some(0.0) => write!(f, " (exact by definition)"),
            Some(metres) => write!(f, " (accurate to about {} m)", (metres * 1e3).round() / 1e3),
            None => write!(f, " (accuracy unknown)"),
        }
    }
}

fn geocentric(place: Point, ellipsoid: Ellipsoid) -> [f64; 3] {
    let ((east, ahead), (up, level)) = (place.x.to_radians().sin_cos(), place.y.to_radians().sin_cos());
    let squared = ellipsoid.squared_eccentricity();
    let normal = ellipsoid.radius / (1.0 - squared * up * up).sqrt();
    [normal * level * ahead, normal * level * east, normal * (1.0 - squared) * up]
}

/// Bowring's formula, which near the surface is good to far less than a millimetre.
fn geodetic([x, y, z]: [f64; 3], ellipsoid: Ellipsoid) -> Point {
    let (squared, ratio) = (ellipsoid.squared_eccentricity(), 1.0 - ellipsoid.flattening());
    let (across, bulge) = ((x * x + y * y).sqrt(), squared * ellipsoid.radius);
    let length = (z * z + (across * ratio).powi(2)).sqrt();
    let (sine, cosine) = (z / length, across * ratio / length);
    let latitude = (z + bulge / ratio * sine.powi(3)).atan2(across - bulge * cosine.powi(3));
    Point::new(y.atan2(x).to_degrees(), latitude.to_degrees())
}
