//! What the Z of a CRS means. It is carried from input to output, and never used to change a value.

use std::fmt;

use super::names::are_alike;

#[derive(Clone, Debug)]
pub(super) struct Vertical {
    pub name: String,
    /// `AUTHORITY:CODE`
    pub code: Option<String>,
    /// The name of the vertical datum, or `None` for heights above the ellipsoid.
    pub datum: Option<String>,
    /// The metres in its unit.
    pub unit: f64,
    /// Whether Z grows downwards.
    pub is_depth: bool,
}

impl Vertical {
    /// The third axis of a 3D CRS.
    pub fn ellipsoidal(unit: f64) -> Self {
        Self { name: "ellipsoidal height".into(), code: None, datum: None, unit, is_depth: false }
    }

    /// Whether the same Z means the same level in both.
    pub fn is_same_as(&self, other: &Self) -> bool {
        self.has_axis_of(other)
            && match (&self.datum, &other.datum) {
                (Some(one), Some(another)) => are_alike(one, another),
                (one, another) => one == another,
            }
    }

    /// The foot and the US survey foot differ by two millionths.
    pub fn has_axis_of(&self, other: &Self) -> bool {
        self.is_depth == other.is_depth && (self.unit / other.unit - 1.0).abs() < 1e-7
    }
}

impl fmt::Display for Vertical {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.code {
            Some(code) => write!(f, "{code} ({})", self.name),
            None => write!(f, "\"{:.80}\"", self.name),
        }
    }
}
