//! Tables of overlaps, and summaries. Faces know their owners, so these are sums of the sizes of cells, and no ring is
//! traced.

#[cfg(feature = "cli")]
pub(crate) mod area;
mod covers;
mod distribution;
mod overlaps;
mod pairing;
mod subject;
mod summary;

pub use overlaps::Overlaps;
pub(crate) use overlaps::measure_overlaps;
pub(crate) use pairing::TableOptions;
#[cfg(feature = "geoparquet")]
pub(crate) use summary::partial;
pub use summary::{Categories, Fields, Numbers, Statistic, Statistics};
pub(crate) use summary::{Layers, summarize_shapes};
