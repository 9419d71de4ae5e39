//! Points, segments, flat geometry storage and every exact decision about them.

mod geo_types;
mod point;
mod shapes;

pub(crate) use point::{Bounds, Point};
pub(crate) use shapes::{Dimension, Kind, Part, Shape, Shapes, ShapesBuilder};
