//! Tables of overlaps, and summaries. Faces know their owners, so these are sums of the sizes of cells, and no ring is
//! traced.

mod allotment;
#[cfg(feature = "cli")]
pub(crate) mod area;
mod cells;
mod covers;
mod overlaps;
#[cfg(feature = "geoparquet")]
pub(crate) mod partial;
mod subject;
mod summary;
mod sums;
mod survey;

pub use overlaps::Overlaps;
pub(crate) use overlaps::measure_overlaps;
pub use summary::{Categories, Fields, Numbers, Statistic, Statistics};
pub(crate) use summary::{Layers, summarize_shapes};
