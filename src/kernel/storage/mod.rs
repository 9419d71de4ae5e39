//! Geometry in flat arrays.

pub(super) mod geo_types;
pub(super) mod lists;
pub(super) mod shapes;
