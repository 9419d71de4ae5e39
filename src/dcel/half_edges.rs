//! The half-edge form, with the `splice` and `merge` that the sweep builds it by.

use super::{EdgeId, FaceId, HalfEdgeId, Id, Links, Table, VertexId};

/// The record of one half-edge.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Link {
    pub origin: VertexId,
    pub next: HalfEdgeId,
    pub prev: HalfEdgeId,
}

/// An edge that leaves a vertex in [`HalfEdges::merge`].
#[derive(Clone, Copy, Debug)]
pub(crate) enum Departure {
    /// It starts at the vertex.
    New,
    /// It is the rest of an edge that passes through.
    RestOf(EdgeId),
}

/// The half-edge form: each edge is two records, one for each direction. It is the default form.
///
/// On its own it is pure topology, built with two primitives. Its methods panic on an id that it did not give out.
///
/// ```
/// use overlace::subdivision::HalfEdges;
///
/// let mut edges = HalfEdges::default();
/// let (a, b) = (edges.make_halfedges(), edges.make_halfedges());
/// edges.half_splice(a.backward(), b.forward());
/// assert_eq!(edges.next(a.forward()), b.forward());
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct HalfEdges {
    pub(crate) links: Table<HalfEdgeId, Link>,
    /// Empty until there are faces, which are not known while the sweep runs.
    pub(crate) faces: Table<HalfEdgeId, FaceId>,
}

impl HalfEdges {
    /// Adds an edge whose two halves follow each other.
    pub fn make_halfedges(&mut self) -> EdgeId {
        self.add_edge(VertexId::NONE, VertexId::NONE)
    }

    /// Exchanges the predecessors of two half-edges: joins their origins if they were apart, or else parts them.
    pub fn half_splice(&mut self, first: HalfEdgeId, second: HalfEdgeId) {
        Links::half_splice(self, first, second);
    }

    /// The half-edge that follows along the face to the left.
    #[inline]
    pub fn next(&self, half: HalfEdgeId) -> HalfEdgeId {
        self.links[half].next
    }

    /// The half-edge that comes before along the face to the left.
    #[inline]
    pub fn prev(&self, half: HalfEdgeId) -> HalfEdgeId {
        self.links[half].prev
    }

    pub(crate) fn from_links(links: Vec<Link>) -> Self {
        Self { links: links.into(), faces: Table::default() }
    }

    pub(crate) fn ids(&self) -> impl DoubleEndedIterator<Item = EdgeId> + Clone + use<> {
        (0..self.count()).map(EdgeId::new)
    }

    /// Makes `fan`, given counter-clockwise, the half-edges that leave `vertex`.
    #[inline]
    pub(crate) fn splice(&mut self, vertex: VertexId, fan: impl IntoIterator<Item = HalfEdgeId>) {
        let mut fan = fan.into_iter();
        let Some(first) = fan.next() else { return };
        let last = fan.fold(first, |right, left| {
            self.set_origin(left, vertex);
            self.link(left.twin(), right);
            left
        });
        self.set_origin(first, vertex);
        self.link(first.twin(), last);
    }

    /// Joins any number of edges at `vertex`: splits those that pass through it, then splices all around it.
    ///
    /// Edges run from left to right, and both lists are given from bottom to top. The departing edges get
    /// consecutive ids, of which the first is returned. A new edge has no far end until a later merge.
    #[inline]
    pub(crate) fn merge(
        &mut self,
        vertex: VertexId,
        arrivals: &[EdgeId],
        departures: impl IntoIterator<Item = Departure>,
    ) -> EdgeId {
        let first = self.count();
        for departure in departures {
            match departure {
                Departure::New => self.make_halfedges(),
                Departure::RestOf(edge) => self.split(edge, vertex),
            };
        }
        let rightwards = (first..self.count()).map(|edge| EdgeId::new(edge).forward());
        self.splice(vertex, rightwards.chain(arrivals.iter().rev().map(|edge| edge.backward())));
        EdgeId::new(first)
    }
}

impl Links for HalfEdges {
    #[inline]
    fn count(&self) -> usize {
        self.links.len() / 2
    }

    #[inline]
    fn origin(&self, half: HalfEdgeId) -> VertexId {
        self.links[half].origin
    }

    #[inline]
    fn left(&self, half: HalfEdgeId) -> FaceId {
        self.faces.get(half.index()).copied().unwrap_or(FaceId::NONE)
    }

    #[inline]
    fn next(&self, half: HalfEdgeId) -> HalfEdgeId {
        Self::next(self, half)
    }

    #[inline]
    fn prev(&self, half: HalfEdgeId) -> HalfEdgeId {
        Self::prev(self, half)
    }

    #[inline]
    fn set_origin(&mut self, half: HalfEdgeId, vertex: VertexId) {
        self.links[half].origin = vertex;
    }

    fn set_left(&mut self, half: HalfEdgeId, face: FaceId) {
        self.faces.resize(self.links.len(), FaceId::NONE);
        self.faces[half] = face;
    }

    #[inline]
    fn link(&mut self, half: HalfEdgeId, next: HalfEdgeId) {
        self.links[half].next = next;
        self.links[next].prev = half;
    }

    #[inline]
    fn add_edge(&mut self, from: VertexId, to: VertexId) -> EdgeId {
        let edge = EdgeId::new(self.count());
        let alone = |origin, twin| Link { origin, next: twin, prev: twin };
        self.links.extend([alone(from, edge.backward()), alone(to, edge.forward())]);
        edge
    }

    fn truncate(&mut self, count: usize) {
        self.links.truncate(2 * count);
        self.faces.truncate(2 * count);
    }
}
