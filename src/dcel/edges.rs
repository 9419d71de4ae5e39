//! Half-edge records, with `split`, `splice` and `merge`.

use std::iter::successors;

use super::{EdgeId, HalfEdgeId, Id, Table, VertexId};

/// The record of one half-edge. Its face lies to its left.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Link {
    pub origin: VertexId,
    pub next: HalfEdgeId,
    pub prev: HalfEdgeId,
}

/// An edge that leaves a vertex in [`EdgeRecords::merge`].
#[derive(Clone, Copy, Debug)]
pub(crate) enum Departure {
    /// It starts at the vertex.
    New,
    /// It is the rest of an edge that passes through.
    RestOf(EdgeId),
}

/// How half-edges follow one another. Twins are stored side by side.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct EdgeRecords {
    pub links: Table<HalfEdgeId, Link>,
}

impl EdgeRecords {
    /// The number of edges.
    #[inline]
    pub fn len(&self) -> usize {
        self.links.len() / 2
    }

    pub fn ids(&self) -> impl DoubleEndedIterator<Item = EdgeId> + Clone + use<> {
        (0..self.len()).map(EdgeId::new)
    }

    #[inline]
    pub fn origin(&self, half: HalfEdgeId) -> VertexId {
        self.links[half].origin
    }

    #[inline]
    pub fn target(&self, half: HalfEdgeId) -> VertexId {
        self.origin(half.twin())
    }

    #[inline]
    pub fn ends(&self, edge: EdgeId) -> [VertexId; 2] {
        [self.origin(edge.forward()), self.origin(edge.backward())]
    }

    #[inline]
    pub fn next(&self, half: HalfEdgeId) -> HalfEdgeId {
        self.links[half].next
    }

    #[inline]
    pub fn prev(&self, half: HalfEdgeId) -> HalfEdgeId {
        self.links[half].prev
    }

    /// The next half-edge counter-clockwise with the same origin.
    #[inline]
    pub fn turn_left(&self, half: HalfEdgeId) -> HalfEdgeId {
        self.prev(half).twin()
    }

    /// The next half-edge clockwise with the same origin.
    #[inline]
    pub fn turn_right(&self, half: HalfEdgeId) -> HalfEdgeId {
        self.next(half.twin())
    }

    /// Whether more than two edges meet at the origin.
    #[inline]
    pub fn leaves_junction(&self, half: HalfEdgeId) -> bool {
        self.turn_left(half) != self.turn_right(half)
    }

    /// The half-edges of one boundary, from `first` on.
    pub fn cycle(&self, first: HalfEdgeId) -> impl Iterator<Item = HalfEdgeId> + Clone {
        successors(Some(first), move |&half| Some(self.next(half)).filter(|&next| next != first))
    }

    /// The half-edges that leave one vertex, counter-clockwise from `first`.
    pub fn fan(&self, first: HalfEdgeId) -> impl Iterator<Item = HalfEdgeId> + Clone {
        successors(Some(first), move |&half| Some(self.turn_left(half)).filter(|&next| next != first))
    }

    #[inline]
    fn link(&mut self, half: HalfEdgeId, next: HalfEdgeId) {
        self.links[half].next = next;
        self.links[next].prev = half;
    }

    /// Adds an edge that is linked to nothing but itself.
    #[inline]
    pub fn make_halfedges(&mut self, from: VertexId, to: VertexId) -> EdgeId {
        let edge = EdgeId::new(self.len());
        let alone = |origin, twin| Link { origin, next: twin, prev: twin };
        self.links.extend([alone(from, edge.backward()), alone(to, edge.forward())]);
        edge
    }

    /// Exchanges the predecessors of two half-edges. That joins their fans if they were apart, with `second`
    /// and what follows it clockwise coming to lie left of `first`, and parts them if they were one.
    pub fn half_splice(&mut self, first: HalfEdgeId, second: HalfEdgeId) {
        let (before_first, before_second) = (self.prev(first), self.prev(second));
        self.link(before_first, second);
        self.link(before_second, first);
    }

    /// Cuts an edge at `vertex`. It keeps the part before the cut, and the returned edge is the rest.
    #[inline]
    pub fn split(&mut self, edge: EdgeId, vertex: VertexId) -> EdgeId {
        let far_end = edge.backward();
        let rest = self.make_halfedges(vertex, self.origin(far_end));
        let neighbour = self.turn_right(far_end);
        if neighbour != far_end {
            self.half_splice(neighbour, far_end);
            self.half_splice(neighbour, rest.backward());
        }
        self.splice(vertex, [far_end, rest.forward()]);
        rest
    }

    /// Makes `fan`, given counter-clockwise, the half-edges that leave `vertex`.
    #[inline]
    pub fn splice(&mut self, vertex: VertexId, fan: impl IntoIterator<Item = HalfEdgeId>) {
        let mut fan = fan.into_iter();
        let Some(first) = fan.next() else { return };
        let last = fan.fold(first, |right, left| {
            self.links[left].origin = vertex;
            self.link(left.twin(), right);
            left
        });
        self.links[first].origin = vertex;
        self.link(first.twin(), last);
    }

    /// Joins any number of edges at `vertex`: splits those that pass through it, then splices all around it.
    ///
    /// Edges run from left to right, and both lists are given from bottom to top. The departing edges get
    /// consecutive ids, of which the first is returned. A new edge has no far end until a later merge.
    #[inline]
    pub fn merge(
        &mut self,
        vertex: VertexId,
        arrivals: &[EdgeId],
        departures: impl IntoIterator<Item = Departure>,
    ) -> EdgeId {
        let first = self.len();
        for departure in departures {
            match departure {
                Departure::New => self.make_halfedges(vertex, VertexId::NONE),
                Departure::RestOf(edge) => self.split(edge, vertex),
            };
        }
        let rightwards = (first..self.len()).map(|edge| EdgeId::new(edge).forward());
        self.splice(vertex, rightwards.chain(arrivals.iter().rev().map(|edge| edge.backward())));
        EdgeId::new(first)
    }
}
