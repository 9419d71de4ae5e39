//! The records of a doubly connected edge list, and the primitives that every change to them is made of.

mod edges;
mod ids;

pub(crate) use edges::{Departure, EdgeRecords, Link};
pub use ids::{EdgeId, FaceId, HalfEdgeId, VertexId};
pub(crate) use ids::{Id, Table};
