//! Checks and cleans a coverage: a layer of valid polygons that do not overlap, and share their vertices where they meet.
//!
//! One sweep of the layer gives every overlap and every gap as a region of its `mosaic`. To `check` is to list them. To
//! `clean` is to give each to one feature (`awards`) and trace the features again, which can only give a coverage.

mod awards;
pub(super) mod check;
pub(super) mod clean;
mod mosaic;
mod rings;
pub(super) mod validity;
mod width;
