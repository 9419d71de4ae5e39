//! Finds the face of every half-edge.
//!
//! Edges are read in sweep order, which is far kinder to the cache than walking round each cycle. A provisional face
//! opens between two edges that leave one vertex, and is handed on from edge to edge. Those that meet are one face.
//! A hole has no earlier edge to take a face from, so it looks down from its leftmost vertex:
//!
//! ```text
//!    o-------------------o
//!    |      .o--.        |
//!    |   v o  hole o     |     The face around the hole is that above `below[v]`.
//!    |     :'--o--'      |
//!    o-----:-------------o
//! ```

use rayon::prelude::*;

use super::UnionFind;
use crate::dcel::{EdgeId, FaceId, HalfEdgeId, Id, Links, Table, VertexId};
use crate::kernel::Site;
use crate::parallel::{filled, offsets};
use crate::sweep::PlanarGraph;

/// How many half-edges a thread takes at a time. It is small in tests, so that they have several blocks.
const BLOCK: usize = if cfg!(debug_assertions) { 1 << 5 } else { 1 << 17 };

/// The faces of a graph, numbered in the order in which the sweep line first meets them. The outside is first.
pub(crate) struct Faces {
    /// The face to the left of each half-edge. That is above a forward one.
    pub left_of: Table<HalfEdgeId, FaceId>,
    /// The lowest edge at the leftmost vertex of each bounded face. The face below it has a lower number.
    pub first_edges: Table<FaceId, EdgeId>,
}

/// The provisional faces of some consecutive edges. The first is the outside.
#[derive(Default)]
struct Block {
    joined: UnionFind,
    first_edges: Table<FaceId, EdgeId>,
    /// Those that are the face of a half-edge of an earlier block.
    inherited: Vec<(FaceId, HalfEdgeId)>,
}

impl Block {
    fn read<S: Site>(graph: &PlanarGraph<S>, first: usize, left_of: &mut [FaceId]) -> Self {
        let mut block = Self::default();
        let (edges, outside) = (&graph.edges, block.open(EdgeId::NONE));
        for edge in (first / 2..(first + left_of.len()) / 2).map(EdgeId::new) {
            let [upper, lower] = edge.halves();
            let (after_lower, before_upper) = (edges.next(lower), edges.prev(upper));
            let below = if after_lower < upper {
                block.face_of(after_lower, first, left_of)
            } else {
                let below = graph.below[edges.origin(upper)].some();
                below.map_or(outside, |below| block.face_of(below.forward(), first, left_of))
            };
            let above = if before_upper < upper {
                block.face_of(before_upper, first, left_of)
            } else if before_upper == lower {
                below
            } else {
                block.open(edge)
            };
            (left_of[upper.index() - first], left_of[lower.index() - first]) = (above, below);

            for (face, neighbour) in [(above, edges.next(upper)), (below, edges.prev(lower))] {
                if neighbour <= lower {
                    let other = block.face_of(neighbour, first, left_of);
                    if face != other {
                        block.joined.join(face, other);
                    }
                }
            }
        }
        block
    }

    #[inline]
    fn open(&mut self, first_edge: EdgeId) -> FaceId {
        self.first_edges.push(first_edge);
        self.joined.add()
    }

    /// The face of a half-edge that has been read, here or in an earlier block.
    #[inline]
    fn face_of(&mut self, half: HalfEdgeId, first: usize, left_of: &[FaceId]) -> FaceId {
        left_of.get(half.index().wrapping_sub(first)).copied().unwrap_or_else(|| {
            let face = self.open(EdgeId::NONE);
            self.inherited.push((face, half));
            face
        })
    }
}

impl Faces {
    pub fn of<S: Site>(graph: &PlanarGraph<S>) -> Self {
        let mut left_of: Table<HalfEdgeId, FaceId> = filled(FaceId::NONE, graph.edges.links.len()).into();
        let blocks = left_of.par_chunks_mut(BLOCK).enumerate().map(|(number, left_of)| {
            let Block { joined, first_edges, inherited } = Block::read(graph, number * BLOCK, left_of);
            let (numbers, first_edges) = joined.into_numbers(&first_edges);
            (numbers, (first_edges, inherited))
        });
        let (own_numbers, (first_edges, inherited)): (Vec<_>, (Vec<_>, Vec<_>)) = blocks.collect();

        let starts = offsets(first_edges.iter().map(|edges| edges.len()));
        let among_all =
            |block: usize, face: FaceId| FaceId::new(starts[block] + own_numbers[block][face].index());
        let mut first_edges: Table<FaceId, EdgeId> =
            first_edges.into_iter().flat_map(Table::into_vec).collect();
        first_edges.resize(starts[inherited.len()].max(1), EdgeId::NONE);
        let mut joined = UnionFind::of(&first_edges);
        for (block, inherited) in inherited.iter().enumerate() {
            joined.join(FaceId::new(0), among_all(block, FaceId::new(0)));
            for &(face, half) in inherited {
                joined.join(among_all(block, face), among_all(half.index() / BLOCK, left_of[half]));
            }
        }
        let (numbers, first_edges) = joined.into_numbers(&first_edges);
        left_of.par_chunks_mut(BLOCK).enumerate().for_each(|(block, left_of)| {
            let own: Table<FaceId, _> =
                own_numbers[block].ids().map(|face| numbers[among_all(block, face)]).collect();
            left_of.iter_mut().for_each(|face| *face = own[*face]);
        });
        Self { left_of, first_edges }
    }

    pub fn count(&self) -> usize {
        self.first_edges.len()
    }

    /// The faces above and below an edge.
    #[inline]
    pub fn beside(&self, edge: EdgeId) -> [FaceId; 2] {
        [self.left_of[edge.forward()], self.left_of[edge.backward()]]
    }

    /// The face around a vertex that has no edges.
    pub fn around<S: Site>(&self, graph: &PlanarGraph<S>, vertex: VertexId) -> FaceId {
        graph.below[vertex].some().map_or(FaceId::new(0), |below| self.left_of[below.forward()])
    }

    /// A value for each face, from that of the outside. `step` gives that above an edge from that below it.
    pub fn spread<T: Copy>(&self, outside: T, mut step: impl FnMut(T, EdgeId) -> T) -> Table<FaceId, T> {
        let mut values: Table<FaceId, T> = Vec::with_capacity(self.count()).into();
        values.push(outside);
        for &edge in self.first_edges.iter().skip(1) {
            let below = values[self.left_of[edge.backward()]];
            values.push(step(below, edge));
        }
        values
    }
}
