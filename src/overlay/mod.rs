//! The overlay of whole layers: operations, options, and the rows that come out.

mod flaws;
mod geo_api;
mod input;
mod labelled;
mod losses;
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

pub use geo_api::{Piece, dissolve, overlay, overlay_all};
pub(crate) use input::Input;
pub(crate) use losses::dissolve_losses;
pub use operation::Operation;
pub use options::{Options, Rows};
pub(crate) use pipeline::{dissolve_shapes, overlay_shapes};
pub(crate) use rows::Pieces;
#[cfg(feature = "layer")]
pub(crate) use {losses::counted, pipeline::Outcome, tolerances::slivers::Merged};
