//! Writes a definition in the spellings that the formats ask for.

mod projjson;
mod wkt;

use super::vertical::Vertical;
pub(super) use projjson::{projjson_with_heights, to_projjson};
pub(super) use wkt::{Dialect, to_wkt1, wkt1_with_heights};

/// The name and the direction of the axis of a vertical CRS.
fn vertical_axis(vertical: &Vertical) -> [&'static str; 2] {
    match (&vertical.datum, vertical.is_depth) {
        (None, _) => ["Ellipsoidal height", "up"],
        (_, false) => ["Gravity-related height", "up"],
        (_, true) => ["Depth", "down"],
    }
}

/// Undoes the rounding of a conversion to metres or degrees and back.
fn tidy(value: f64) -> f64 {
    format!("{value:.14e}").parse().unwrap_or(value)
}

/// The EPSG's and Esri's names for a unit of this many metres.
fn length_names(metres: f64) -> [&'static str; 2] {
    let known = [
        (1.0, ["metre", "Meter"]),
        (0.3048, ["foot", "Foot"]),
        (1200.0 / 3937.0, ["US survey foot", "Foot_US"]),
        (1000.0, ["kilometre", "Kilometer"]),
    ];
    known
        .into_iter()
        .find(|(size, _)| (metres / size - 1.0).abs() < 1e-9)
        .map_or(["unknown"; 2], |unit| unit.1)
}

/// The same for a unit of this many degrees.
fn angle_names(degrees: f64) -> [&'static str; 2] {
    match degrees {
        1.0 => ["degree", "Degree"],
        0.9 => ["grad", "Grad"],
        _ => ["unknown"; 2],
    }
}
