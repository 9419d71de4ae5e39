//! The face pass: finds the face of every half-edge.

use rayon::prelude::*;

use super::UnionFind;
use crate::dcel::{EdgeId, FaceId, HalfEdgeId, Id, Links, Table, VertexId};
use crate::kernel::Site;
use crate::sweep::{Arrangement, Look};

/// The faces of an arrangement, numbered in the order in which the sweep line first meets them.
pub(crate) struct Faces {
    /// The face to the left of each half-edge. That is above a forward one.
    pub left_of: Table<HalfEdgeId, FaceId>,
    /// The lowest edge at the leftmost vertex of each bounded face. The face below it has a lower number.
    pub floors: Table<FaceId, EdgeId>,
}

impl Faces {
    /// Reads the edges in sweep order, which is far kinder to the cache than walking round each cycle.
    ///
    /// A region opens between two edges that leave one vertex, and is handed on from edge to edge. A hole
    /// takes the region above the edge below its leftmost vertex. Regions that meet are one face.
    pub fn of<S: Site>(graph: &Arrangement<S>) -> Self {
        let edges = &graph.edges;
        let mut regions = UnionFind::default();
        let mut floors = Table::from(vec![EdgeId::NONE]);
        let outside = regions.add();
        let mut left_of: Table<HalfEdgeId, FaceId> = Vec::with_capacity(edges.links.len()).into();
        for edge in edges.ids() {
            let (upper, lower) = (edge.forward(), edge.backward());
            let after_lower = edges.next(lower);
            let below = if after_lower < upper {
                left_of[after_lower]
            } else {
                graph
                    .seen_from(edges.origin(upper), Look::Down)
                    .map_or(outside, |floor| left_of[floor.forward()])
            };
            let before_upper = edges.prev(upper);
            let above = if before_upper < upper {
                left_of[before_upper]
            } else if before_upper == lower {
                below
            } else {
                floors.push(edge);
                regions.add()
            };
            left_of.extend([above, below]);

            for (half, neighbour) in [(upper, edges.next(upper)), (lower, edges.prev(lower))] {
                if neighbour <= lower && left_of[half] != left_of[neighbour] {
                    regions.join(left_of[half], left_of[neighbour]);
                }
            }
        }

        let mut numbers = regions.into_roots();
        let mut faces = Table::default();
        for region in numbers.ids() {
            let root = numbers[region];
            numbers[region] = if root == region { faces.add(floors[region]) } else { numbers[root] };
        }
        left_of.par_iter_mut().for_each(|face| *face = numbers[*face]);
        Self { left_of, floors: faces }
    }

    /// The faces above and below an edge.
    #[inline]
    pub fn beside(&self, edge: EdgeId) -> [FaceId; 2] {
        [self.left_of[edge.forward()], self.left_of[edge.backward()]]
    }

    /// The face around a vertex that has no edges.
    pub fn around<S: Site>(&self, graph: &Arrangement<S>, vertex: VertexId) -> FaceId {
        graph.seen_from(vertex, Look::Down).map_or(FaceId::new(0), |floor| self.left_of[floor.forward()])
    }
}
