//! Finds what lies near what.

pub(super) mod footprint;
pub(super) mod nearby;
pub(super) mod neighbours;
