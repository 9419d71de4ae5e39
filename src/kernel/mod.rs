//! Points, segments, flat geometry storage and every exact decision about them.
//!
//! Each decision is tried in plain doubles with a proven error bound, then in about twice that precision,
//! and at last in big integers. Nothing outside this folder looks at the sign of a computed number to
//! decide order, side or crossing.

mod crossing;
mod exact;
mod extended;
mod geo_types;
mod grid;
mod incidence;
mod lists;
mod point;
mod shapes;
mod side;
mod site;
mod tiers;
mod wide;

pub(crate) use crossing::Crossing;
pub(crate) use exact::{Exact, ExactLine, ExactPoint};
pub(crate) use extended::Extended;
pub use geo_types::ToGeometry;
pub(crate) use grid::Grid;
pub(crate) use incidence::{
    Contact, angular_order, bounds_of, contact, fan_order, is_inside, is_left_of, is_within_rounding,
    may_meet,
};
pub(crate) use lists::Lists;
pub(crate) use point::{Bounds, Point};
pub(crate) use shapes::{Dimension, Kind, Part, Shape, Shapes, ShapesBuilder};
pub(crate) use side::Side;
pub(crate) use site::Site;
pub(crate) use tiers::Tier;
