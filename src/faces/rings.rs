//! Turns the boundary of a region into simple rings.

use std::collections::HashSet;

use crate::dcel::{HalfEdgeId, Links, VertexId};
use crate::kernel::Lists;

/// A set of ids, by index.
pub(crate) trait Marks {
    /// Returns whether it was absent.
    fn mark(&mut self, index: usize) -> bool;

    /// Returns whether it was present.
    fn unmark(&mut self, index: usize) -> bool;
}

/// Marks for tracing many regions in turn.
pub(crate) struct Bits(Vec<u64>);

impl Bits {
    pub fn new(len: usize) -> Self {
        Self(vec![0; len.div_ceil(64)])
    }
}

impl Marks for Bits {
    #[inline]
    fn mark(&mut self, index: usize) -> bool {
        let (word, bit) = (&mut self.0[index / 64], 1 << (index % 64));
        std::mem::replace(word, *word | bit) & bit == 0
    }

    #[inline]
    fn unmark(&mut self, index: usize) -> bool {
        let (word, bit) = (&mut self.0[index / 64], 1 << (index % 64));
        std::mem::replace(word, *word & !bit) & bit != 0
    }
}

/// Marks for tracing one region of a large map.
impl Marks for HashSet<usize> {
    fn mark(&mut self, index: usize) -> bool {
        self.insert(index)
    }

    fn unmark(&mut self, index: usize) -> bool {
        self.remove(&index)
    }
}

/// Follows half-edges that have a region on their left and none of it on their right.
pub(crate) struct RingTracer<'a, R, M> {
    edges: &'a R,
    /// The half-edges of the boundary that are still to be traced.
    pending: M,
    /// The ring so far, and the junctions on it with their places in it.
    path: Vec<VertexId>,
    junctions: Vec<(VertexId, usize)>,
    on_path: M,
    /// The closed rings found so far.
    pub rings: Lists<VertexId>,
}

impl<'a, R: Links, M: Marks> RingTracer<'a, R, M> {
    /// `half_edges` and `vertices` are empty marks.
    pub fn new(edges: &'a R, half_edges: M, vertices: M) -> Self {
        let (path, junctions, rings) = Default::default();
        Self { edges, pending: half_edges, path, junctions, on_path: vertices, rings }
    }

    /// Declares a half-edge part of the boundary. Only those that leave a junction or start a trace need be.
    #[inline]
    pub fn expect(&mut self, half: HalfEdgeId) {
        self.pending.mark(half.index());
    }

    /// Traces the cycle through `start`, unless that has been done, and shows `visit` its declared half-edges.
    ///
    /// It keeps to one sector of the region at each vertex, and parts the cycle wherever it touches itself.
    /// Returns the index of the ring that holds `start`.
    #[inline]
    pub fn trace(&mut self, start: HalfEdgeId, mut visit: impl FnMut(HalfEdgeId)) -> Option<usize> {
        if !self.pending.unmark(start.index()) {
            return None;
        }
        visit(start);
        let edges = self.edges;
        let mut own_ring = None;
        let mut half = start;
        self.pass_junction(edges.origin(start));
        loop {
            self.path.push(edges.origin(half));
            let mut next = edges.next(half);
            if next == start || edges.leaves_junction(half.twin()) {
                if self.pass_junction(edges.target(half)) == Some(0) {
                    own_ring.get_or_insert(self.rings.len() - 1);
                }
                while next != start && !self.pending.unmark(next.index()) {
                    next = edges.turn_right(next);
                }
                if next == start {
                    break;
                }
                visit(next);
            } else if self.pending.unmark(next.index()) {
                visit(next);
            }
            half = next;
        }
        self.on_path.unmark(edges.origin(start).index());
        self.junctions.clear();
        own_ring
    }

    /// If the path has been here before, takes the loop since then off it and returns where that began.
    #[inline]
    fn pass_junction(&mut self, vertex: VertexId) -> Option<usize> {
        if self.on_path.mark(vertex.index()) {
            self.junctions.push((vertex, self.path.len()));
            return None;
        }
        while let Some((passed, _)) = self.junctions.pop_if(|(passed, _)| *passed != vertex) {
            self.on_path.unmark(passed.index());
        }
        let &(_, place) = self.junctions.last()?;
        self.path.push(self.path[place]);
        self.rings.items.extend_from_slice(&self.path[place..]);
        self.rings.end_list();
        self.path.truncate(place);
        Some(place)
    }
}
