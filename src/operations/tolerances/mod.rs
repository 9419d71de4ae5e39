//! The options that move borders or merge faces.

pub(super) mod oversized;
pub(super) mod slivers;
pub(super) mod snap;
pub(super) mod thin;
