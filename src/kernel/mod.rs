//! Points, segments, flat geometry storage and every exact decision about them.
//!
//! Each decision is tried in plain doubles with a proven error bound, and settled in big integers if all else fails.
//! Nothing outside this folder looks at the sign of a computed number to
//! decide order, side or crossing.

mod arithmetic;
mod containment;
mod crossing;
mod extended;
mod grid;
mod incidence;
mod point;
mod side;
mod site;
mod storage;

pub(crate) use arithmetic::exact::{Exact, ExactLine, ExactPoint};
pub(crate) use arithmetic::tiers::Tier;
pub(crate) use containment::Containment;
pub(crate) use crossing::Crossing;
pub(crate) use extended::Extended;
pub(crate) use grid::Grid;
pub(crate) use incidence::{
    Contact, angular_order, bounds_of, contact, crosses, enters, fan_order, is_inside, is_left_of,
    is_within_rounding, may_meet,
};
pub(crate) use point::{Bounds, Point};
pub(crate) use side::Side;
pub(crate) use site::Site;
pub use storage::geo_types::ToGeometry;
pub(crate) use storage::lists::Lists;
pub(crate) use storage::shapes::{Dimension, Kind, Part, Shape, Shapes, ShapesBuilder};
pub(crate) use storage::zm::{Axes, Vertex, Vertices, Zm};
