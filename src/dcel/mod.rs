//! Edge records in three forms, and the primitives that every change to them is made of.

mod half_edges;
mod ids;
mod links;
mod quad_edges;
mod winged_edges;

pub use half_edges::HalfEdges;
pub(crate) use half_edges::{Departure, Link};
pub use ids::{EdgeId, Element, FaceId, HalfEdgeId, VertexId};
pub(crate) use ids::{Id, Table};
pub use links::Form;
pub(crate) use links::Links;
pub use quad_edges::{QuadEdgeId, QuadEdges};
pub use winged_edges::{WingedEdge, WingedEdges};
