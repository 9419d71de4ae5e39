//! Finds what lies near what.

pub(super) mod footprint;
pub(crate) mod nearby;
pub(super) mod neighbours;
