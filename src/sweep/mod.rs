//! From the paths of the inputs to one planar graph: the Bentley-Ottmann sweep, and rounding.

mod exact;
mod graph;
mod outline;
mod queue;
mod records;
mod rounding;
mod slab;
mod slabs;
mod status;
mod stitch;
mod subcurve;

pub(crate) use exact::ExactGraph;
pub(crate) use graph::PlanarGraph;
pub(crate) use records::outline::{Outline, OutlineEdge};
pub(crate) use records::paths::{Path, Paths};
pub(crate) use records::{EdgeRecords, Source};
pub(crate) use rounding::{SnapRounded, round};
pub(crate) use slabs::sweep;
