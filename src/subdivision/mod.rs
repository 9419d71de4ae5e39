//! Planar subdivisions that can be built, walked, edited, queried and overlaid. Start at [`Subdivision`].

mod build;
mod canonical;
mod check;
mod curve;
mod data;
mod edit;
mod grid;
mod handles;
mod locate;
mod model;
mod records;
#[cfg(feature = "serde")]
mod serial;

pub use curve::Curve;
pub use edit::{Endpoint, Seam};
pub use handles::{Edge, Face, HalfEdge, Vertex};
pub use locate::Locator;
pub use model::Subdivision;

pub use crate::dcel::{
    EdgeId, Element, FaceId, Form, HalfEdgeId, HalfEdges, QuadEdgeId, QuadEdges, VertexId, WingedEdge,
    WingedEdges,
};
