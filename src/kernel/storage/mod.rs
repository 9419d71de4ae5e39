//! Geometry in flat arrays.

pub(super) mod geo_types;
pub(super) mod lists;
mod rewrite;
pub(super) mod shapes;
pub(super) mod zm;
