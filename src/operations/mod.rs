//! The operations on the geometry of layers: their options, their plans, and the notices of what they leave out.

#[cfg(feature = "layer")]
mod coverage;
#[cfg(feature = "layer")]
mod cutting;
mod dissolve;
mod flaws;
mod geo_api;
mod input;
mod losses;
mod name;
mod options;
mod overlay;
pub(crate) mod tables;
mod tolerances;
mod wording;
pub(crate) mod zm;

pub(crate) use dissolve::dissolve_shapes;
#[cfg(feature = "geoparquet")]
pub(crate) use flaws::Flaws;
pub use geo_api::{Piece, dissolve, overlay, overlay_all};
pub(crate) use input::Input;
pub(crate) use losses::dissolve_losses;
pub(crate) use name::Name;
pub use options::{Options, OverlapRule, Rows};
pub(crate) use overlay::overlay_shapes;
#[cfg(feature = "layer")]
pub(crate) use {
    coverage::check::{Findings, Problem, check_shapes},
    coverage::clean::clean_shapes,
    coverage::validity::validated,
    cutting::{Cut, polygonize::polygonize_shapes, split::split_shapes},
    name::Excerpt,
    overlay::Outcome,
    tolerances::slivers::Merged,
    wording::{counted, rounded},
};
