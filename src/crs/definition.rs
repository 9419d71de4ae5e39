//! What a CRS means, whatever its spelling. Lengths are in metres and angles in degrees.

use super::datum::Datum;
use super::projection::{Axes, Projection};

/// The horizontal part of a CRS.
#[derive(Clone, Debug)]
pub(super) struct Definition {
    pub name: String,
    /// The name of the geographic system, which for a projected one is its base.
    pub base_name: String,
    pub datum: Datum,
    /// The degrees in the angular unit of the geographic system.
    pub angle_unit: f64,
    pub projection: Option<Projection>,
    /// Whether the system declares latitude or northing first. Files hold it second all the same.
    pub is_north_first: bool,
}

impl Definition {
    pub fn geographic(
        name: &str,
        datum: Datum,
        angle_unit: f64,
        axes: Option<(Axes, bool)>,
    ) -> Result<Self, String> {
        let (axes, is_north_first) = axes.unwrap_or((Axes::EastNorth, false));
        if axes != Axes::EastNorth || !(angle_unit > 0.0 && angle_unit < 360.0) {
            return Err("its axes are not supported".into());
        }
        Ok(Self {
            name: name.into(),
            base_name: name.into(),
            datum,
            angle_unit,
            projection: None,
            is_north_first,
        })
    }

    /// Whether the same coordinates mean the same place in both.
    pub fn is_same_as(&self, other: &Self) -> bool {
        self.is_drawn_like(other) && self.datum.is_same_as(&other.datum)
    }

    /// Whether the two agree in all but where their datums lie.
    pub fn is_drawn_like(&self, other: &Self) -> bool {
        self.datum.is_shaped_like(&other.datum)
            && match (&self.projection, &other.projection) {
                (Some(one), Some(another)) => one.is_same_as(another, self.datum.ellipsoid),
                (None, None) => self.angle_unit == other.angle_unit,
                _ => false,
            }
    }
}
