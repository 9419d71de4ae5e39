//! What point location and the edits look up, so that they need not walk the map.

use rustc_hash::FxHashMap;

use super::rtree::RTree;
use crate::dcel::{EdgeId, FaceId, HalfEdgeId};
use crate::kernel::{Extended, Site, bounds_of};

#[derive(Clone, Debug)]
pub struct Index {
    pub tree: RTree,
    /// The half-edges that leave infinity, counter-clockwise along the frame.
    pub far_ends: Vec<(Extended, HalfEdgeId)>,
    /// The face outside everything, while there are no infinite edges.
    pub outside: FaceId,
    /// For each half-edge that stands for a hole, its place in the list of its face.
    pub holes: FxHashMap<HalfEdgeId, usize>,
}

impl Index {
    pub fn insert(&mut self, edge: EdgeId, ends: [Extended; 2]) {
        self.tree.insert(edge, bounds_of(ends));
        for (end, half) in ends.into_iter().zip(edge.halves()).filter(|(end, _)| end.finite().is_none()) {
            self.far_ends.insert(self.place_of(end), (end, half));
        }
    }

    pub fn remove(&mut self, edge: EdgeId, ends: [Extended; 2]) {
        self.tree.remove(edge, bounds_of(ends));
        if ends.iter().any(|end| !end.point().is_finite()) {
            self.far_ends.retain(|(_, half)| half.edge() != edge);
        }
    }

    /// The half-edge that leaves infinity with this far end to its left, if there are infinite edges.
    pub fn sector_at_infinity(&self, end: Extended) -> Option<HalfEdgeId> {
        self.far_ends.get(self.place_of(end)).or(self.far_ends.first()).map(|&(_, half)| half)
    }

    fn place_of(&self, end: Extended) -> usize {
        self.far_ends.partition_point(|(other, _)| other.frame_order(end).is_le())
    }
}
