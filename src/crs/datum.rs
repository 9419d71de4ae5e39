//! Where a CRS's globe lies, and what shape it has.

use super::names::{are_alike, bare};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Ellipsoid {
    pub radius: f64,
    /// 0 for a sphere.
    pub inverse_flattening: f64,
}

impl Ellipsoid {
    pub const WGS84: Self = Self { radius: 6_378_137.0, inverse_flattening: 298.257_223_563 };

    pub fn new(radius: f64, inverse_flattening: f64) -> Result<Self, String> {
        let is_sound =
            radius > 0.0 && radius < 1e10 && (inverse_flattening == 0.0 || inverse_flattening > 2.0);
        is_sound.then_some(Self { radius, inverse_flattening }).ok_or("its ellipsoid is impossible".into())
    }

    pub fn from_radii(radius: f64, polar: f64) -> Result<Self, String> {
        Self::new(radius, if polar == radius { 0.0 } else { radius / (radius - polar) })
    }

    pub fn is_sphere(self) -> bool {
        self.inverse_flattening == 0.0
    }

    pub fn flattening(self) -> f64 {
        if self.is_sphere() { 0.0 } else { self.inverse_flattening.recip() }
    }

    pub fn squared_eccentricity(self) -> f64 {
        self.flattening() * (2.0 - self.flattening())
    }

    /// Whether the radii agree to the millimetres in which they are published. GRS 80 is like WGS 84.
    pub fn is_like(self, other: Self) -> bool {
        let polar = |shape: Self| shape.radius * (1.0 - shape.flattening());
        (self.radius - other.radius).abs() < 0.005 && (polar(self) - polar(other)).abs() < 0.005
    }
}

/// A Helmert transformation: translation in metres, rotation of the position vector in arc seconds, and
/// scale in parts per million.
pub(super) type Helmert = [f64; 7];

pub(super) const HELMERT_NAMES: [&str; 7] = [
    "X-axis translation",
    "Y-axis translation",
    "Z-axis translation",
    "X-axis rotation",
    "Y-axis rotation",
    "Z-axis rotation",
    "Scale difference",
];

#[derive(Clone, Debug)]
pub(super) struct Datum {
    pub name: String,
    pub ellipsoid_name: String,
    pub ellipsoid: Ellipsoid,
    pub meridian_name: String,
    /// The prime meridian, east of Greenwich.
    pub meridian: f64,
    pub registered: Option<Registered>,
    /// The shift to WGS 84 that the definition itself states.
    pub to_wgs84: Option<Helmert>,
}

/// What the registry adds to a datum that it knows.
#[derive(Clone, Copy, Debug)]
pub(super) struct Registered {
    pub code: &'static str,
    /// The code of the datum that differs from this one at most in its prime meridian, and has the shifts.
    pub frame: &'static str,
    pub esri_name: &'static str,
    pub esri_ellipsoid_name: &'static str,
}

impl Datum {
    pub const WGS84: &str = "EPSG:6326";

    pub fn unnamed(ellipsoid: Ellipsoid) -> Self {
        Self {
            name: "unknown".into(),
            ellipsoid_name: "unknown".into(),
            ellipsoid,
            meridian_name: "Greenwich".into(),
            meridian: 0.0,
            registered: None,
            to_wgs84: None,
        }
    }

    pub fn frame(&self) -> Option<&'static str> {
        Some(self.registered?.frame)
    }

    /// The stated shift, unless it only says that a modern datum lies where WGS 84 does.
    pub fn shift_of_its_own(&self) -> Option<Helmert> {
        let is_modern = self.registered.is_some() && self.ellipsoid.is_like(Ellipsoid::WGS84);
        self.to_wgs84.filter(|shift| !is_modern || *shift != [0.0; 7])
    }

    pub fn is_unnamed(&self) -> bool {
        self.registered.is_none() && bare(&self.name).to_lowercase().starts_with("unknown")
    }

    pub fn is_same_as(&self, other: &Self) -> bool {
        self.is_shaped_like(other) && self.shares_frame_with(other)
    }

    pub fn is_shaped_like(&self, other: &Self) -> bool {
        self.ellipsoid.is_like(other.ellipsoid) && self.has_meridian_of(other)
    }

    pub fn has_meridian_of(&self, other: &Self) -> bool {
        (self.meridian - other.meridian).abs() < 1e-8
    }

    /// Whether no shift lies between the two.
    pub fn shares_frame_with(&self, other: &Self) -> bool {
        self.ellipsoid.is_like(other.ellipsoid)
            && match (self.to_wgs84, other.to_wgs84, self.frame(), other.frame()) {
                (Some(one), Some(another), ..) => are_same_shift(&one, &another),
                (None, None, None, None) => {
                    are_alike(bare(&self.name), bare(&other.name)) || self.is_unnamed() && other.is_unnamed()
                }
                (.., one, another) => one.is_some() && one == another,
            }
    }
}

/// To the digits that old programs print.
pub(super) fn are_same_shift(one: &Helmert, other: &Helmert) -> bool {
    one.iter().zip(other).all(|(a, b)| (a - b).abs() < 1e-3)
}

/// The shift that a definition wraps around a system. Its parameters are in metres, radians and unity.
pub(super) fn stated_shift(
    target: &Datum,
    method: &str,
    parameters: &[(&str, f64)],
) -> Result<Helmert, String> {
    let unsupported = || format!("its datum shift, {method}, is not supported");
    let turn = match method.split(" (").next().unwrap_or_default() {
        _ if target.frame() != Some(Datum::WGS84) => return Err(unsupported()),
        "Geocentric translations" | "Position Vector transformation" => 3600_f64.to_degrees(),
        "Coordinate Frame rotation" => -3600_f64.to_degrees(),
        _ => return Err(unsupported()),
    };
    let mut helmert = [0.0; 7];
    for (name, value) in parameters {
        let index = HELMERT_NAMES.iter().position(|known| are_alike(known, name)).ok_or_else(unsupported)?;
        helmert[index] = value * [1.0, turn, 1e6][index / 3];
    }
    Ok(helmert)
}
