//! The operations on the geometry of layers: their options, their plans, and the notices of what they leave out.

mod choices;
#[cfg(feature = "layer")]
mod coverage;
#[cfg(feature = "layer")]
mod cutting;
mod dissolve;
mod flaws;
mod geo_api;
mod input;
#[cfg(feature = "layer")]
mod losses;
mod name;
mod options;
mod overlay;
#[cfg(feature = "layer")]
pub(crate) mod tables;
mod tolerances;
pub(crate) mod zm;

pub use choices::{OverlapRule, Rows};
pub(crate) use dissolve::dissolve_shapes;
pub use geo_api::{Piece, dissolve, overlay, overlay_all};
pub(crate) use input::Input;
pub(crate) use name::Name;
pub use options::Options;
pub(crate) use overlay::{OverlayOptions, overlay_shapes};
#[cfg(feature = "layer")]
pub(crate) use {
    coverage::check::{Findings, Problem, check_shapes},
    coverage::clean::clean_shapes,
    coverage::validity::validated,
    cutting::{Cut, polygonize::polygonize_shapes, split::split_shapes},
    losses::dissolve_losses,
    name::Excerpt,
    overlay::Outcome,
    tolerances::slivers::Merged,
};
