//! What every form of edge records can do, in terms of half-edges.

use std::iter::successors;

use super::{EdgeId, FaceId, HalfEdgeId, Id, VertexId};

/// A way to store the edges of a subdivision: [`HalfEdges`](super::HalfEdges),
/// [`WingedEdges`](super::WingedEdges) or [`QuadEdges`](super::QuadEdges).
///
/// Other crates cannot implement it.
pub trait Form: Links {}

impl<R: Links> Form for R {}

/// Public only in name, which seals [`Form`].
pub trait Links: Clone + Default + Send + Sync {
    /// The number of edges.
    fn count(&self) -> usize;

    fn origin(&self, half: HalfEdgeId) -> VertexId;

    /// The face to the left.
    fn left(&self, half: HalfEdgeId) -> FaceId;

    /// The half-edge that follows along the face.
    fn next(&self, half: HalfEdgeId) -> HalfEdgeId;

    fn prev(&self, half: HalfEdgeId) -> HalfEdgeId;

    fn set_origin(&mut self, half: HalfEdgeId, vertex: VertexId);

    fn set_left(&mut self, half: HalfEdgeId, face: FaceId);

    /// Makes `next` follow `half`.
    fn link(&mut self, half: HalfEdgeId, next: HalfEdgeId);

    /// Adds an edge that is linked to nothing but itself.
    fn add_edge(&mut self, from: VertexId, to: VertexId) -> EdgeId;

    /// Forgets the edges added since there were `count`.
    fn truncate(&mut self, count: usize);

    /// Exchanges the predecessors of two half-edges. That parts their fans if they were one. Otherwise it joins
    /// them, and a `second` that was alone comes to lie just left of `first`.
    fn half_splice(&mut self, first: HalfEdgeId, second: HalfEdgeId) {
        let (before_first, before_second) = (self.prev(first), self.prev(second));
        self.link(before_first, second);
        self.link(before_second, first);
    }

    /// Takes a half-edge out of its fan. Returns the one that was to its right, if it had company.
    #[inline]
    fn detach(&mut self, half: HalfEdgeId) -> Option<HalfEdgeId> {
        let right = Some(self.turn_right(half)).filter(|&right| right != half)?;
        self.half_splice(right, half);
        Some(right)
    }

    /// Cuts an edge at `vertex`. It keeps the part before the cut, and the returned edge is the rest, which takes
    /// over its far end and its place in the fan there.
    ///
    /// ```text
    ///                       /                                   /
    ///   o------ edge ----->o     =>     o-- edge -->o-- rest -->o
    ///                       \                     vertex        \
    /// ```
    #[inline]
    fn split(&mut self, edge: EdgeId, vertex: VertexId) -> EdgeId {
        let far_end = edge.backward();
        let rest = self.add_edge(vertex, self.origin(far_end));
        if let Some(neighbour) = self.detach(far_end) {
            self.half_splice(neighbour, rest.backward());
        }
        self.set_origin(far_end, vertex);
        self.half_splice(far_end, rest.forward());
        rest
    }

    #[inline]
    fn target(&self, half: HalfEdgeId) -> VertexId {
        self.origin(half.twin())
    }

    #[inline]
    fn ends(&self, edge: EdgeId) -> [VertexId; 2] {
        [self.origin(edge.forward()), self.origin(edge.backward())]
    }

    /// The next half-edge counter-clockwise with the same origin.
    #[inline]
    fn turn_left(&self, half: HalfEdgeId) -> HalfEdgeId {
        self.prev(half).twin()
    }

    /// The next half-edge clockwise with the same origin.
    #[inline]
    fn turn_right(&self, half: HalfEdgeId) -> HalfEdgeId {
        self.next(half.twin())
    }

    /// Whether more than two edges meet at the origin.
    #[inline]
    fn leaves_junction(&self, half: HalfEdgeId) -> bool {
        self.turn_left(half) != self.turn_right(half)
    }

    /// The half-edges of one boundary, from `first` on.
    fn cycle(&self, first: HalfEdgeId) -> impl Iterator<Item = HalfEdgeId> + Clone {
        successors(Some(first), move |&half| Some(self.next(half)).filter(|&next| next != first))
    }

    /// The half-edges that leave one vertex, counter-clockwise from `first`.
    fn fan(&self, first: HalfEdgeId) -> impl Iterator<Item = HalfEdgeId> + Clone {
        successors(Some(first), move |&half| Some(self.turn_left(half)).filter(|&next| next != first))
    }

    /// The same edges under the same ids, in another form.
    fn converted<R: Links>(&self) -> R {
        let mut other = R::default();
        for [from, to] in EdgeId::up_to(self.count()).map(|edge| self.ends(edge)) {
            other.add_edge(from, to);
        }
        for half in HalfEdgeId::up_to(2 * self.count()) {
            other.link(half, self.next(half));
            other.set_left(half, self.left(half));
        }
        other
    }
}
