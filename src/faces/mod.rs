//! The face pass: cycles, holes and the owners of each face, and the rings around any set of faces.

mod arrangement;
mod cycles;
pub(crate) mod overlay;
mod owners;
mod rings;
mod sets;
pub(crate) mod sources;
mod union_find;

pub(crate) use arrangement::Arrangement;
pub(crate) use cycles::Faces;
pub(crate) use owners::Owners;
pub(crate) use rings::{Bits, RingTracer};
pub(crate) use union_find::UnionFind;
