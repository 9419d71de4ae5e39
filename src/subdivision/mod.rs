//! Faces, what covers them, and the subdivision type that callers walk and edit.

mod cover;
mod faces;
mod rings;
mod sets;
mod union_find;

pub(crate) use cover::Cover;
pub(crate) use faces::Faces;
pub(crate) use rings::{Bits, RingTracer};
pub(crate) use sets::{Set, Sets};
pub(crate) use union_find::UnionFind;
