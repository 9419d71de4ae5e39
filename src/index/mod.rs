//! Finds what lies near what. Every search goes through one kind of box tree.

mod box_tree;
pub(crate) mod edges;
mod grid;
mod layer;
pub(crate) mod partition;
pub(crate) mod paths;
mod vicinity;

pub(crate) use box_tree::BoxTree;
pub(crate) use grid::OccupancyGrid;
pub(crate) use layer::{LayerIndex, PointSearch};
pub(crate) use vicinity::{Vicinity, is_thin};
