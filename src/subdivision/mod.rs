//! Planar subdivisions that can be built, walked, edited, queried and overlaid. Start at [`Subdivision`].

mod assemble;
mod build;
mod canonical;
mod check;
mod combine;
mod cover;
mod curve;
mod data;
mod edit;
mod faces;
mod handles;
mod locate;
mod model;
mod records;
mod rings;
#[cfg(feature = "serde")]
mod serial;
mod sets;
mod union_find;

pub(crate) use cover::Cover;
pub use curve::Curve;
pub use edit::{Endpoint, Seam};
pub(crate) use faces::Faces;
pub use handles::{Edge, Face, HalfEdge, Vertex};
pub use locate::Locator;
pub use model::Subdivision;
pub(crate) use rings::{Bits, RingTracer};
pub(crate) use sets::{Set, Sets};
pub(crate) use union_find::UnionFind;

pub use crate::dcel::{
    EdgeId, Element, FaceId, Form, HalfEdgeId, HalfEdges, QuadEdgeId, QuadEdges, VertexId, WingedEdge,
    WingedEdges,
};
