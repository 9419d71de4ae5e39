//! The overlay of whole layers: operations, options, and the rows that come out.

mod borders;
mod cells;
mod ellipsoid;
mod flaws;
mod geo_api;
mod inputs;
mod lines;
mod losses;
mod map;
mod measure;
mod operation;
mod options;
mod patches;
mod pipeline;
mod polygons;
mod read_ahead;
mod relevance;
mod rows;
mod selection;
mod shares;
mod slivers;
mod snap;
mod touches;

pub use geo_api::{Piece, dissolve, overlay, overlay_all};
pub(crate) use losses::dissolve_losses;
pub use operation::Operation;
pub use options::{Options, Rows};
pub(crate) use pipeline::{Input, dissolve_shapes, overlay_shapes};
pub(crate) use rows::Pieces;
#[cfg(feature = "layer")]
pub(crate) use {losses::counted, pipeline::Outcome, slivers::Merged};
