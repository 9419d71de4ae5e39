//! The overlay of whole layers: operations, options, and the rows that come out.

#[cfg(feature = "layer")]
mod coverage;
#[cfg(feature = "layer")]
mod cutting;
mod flaws;
mod geo_api;
mod input;
mod labelled;
mod losses;
mod name;
mod operation;
mod options;
mod pipeline;
mod plan;
mod rows;
mod selection;
mod sizes;
mod sources;
pub(crate) mod tables;
mod tolerances;
mod wording;
pub(crate) mod zm;

pub use geo_api::{Piece, dissolve, overlay, overlay_all};
pub(crate) use input::Input;
pub(crate) use losses::dissolve_losses;
pub(crate) use name::Name;
pub use operation::Operation;
pub use options::{Options, OverlapRule, Rows};
pub(crate) use pipeline::{dissolve_shapes, overlay_shapes};
pub(crate) use rows::Pieces;
#[cfg(feature = "reproject")]
pub(crate) use sizes::projection::Inverse;
#[cfg(feature = "layer")]
pub(crate) use {
    coverage::check::{Findings, Problem, check_shapes},
    coverage::clean::clean_shapes,
    coverage::validity::validated,
    cutting::{Cut, polygonize::polygonize_shapes, split::split_shapes},
    name::Excerpt,
    pipeline::Outcome,
    sizes::measure::Metric,
    sizes::projection::{Distortion, Projection},
    sizes::shares::shares_of_parts,
    tolerances::slivers::Merged,
    wording::{counted, rounded},
};
#[cfg(feature = "geoparquet")]
pub(crate) use {
    flaws::Flaws,
    plan::search::nearby::{Boxes, Reach, comes_to, shortened},
    plan::{FORCED_SHORTCUTS, piling},
};
