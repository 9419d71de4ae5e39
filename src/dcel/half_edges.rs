//! The half-edge form, and the `splice` and `merge` by which the sweep builds it.

use super::{EdgeId, FaceId, HalfEdgeId, Id, Links, Table, VertexId};

/// The record of one half-edge. It tells of its origin alone, so an event links no record of another vertex.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Link {
    pub origin: VertexId,
    /// The next half-edge counter-clockwise around the origin.
    pub left: HalfEdgeId,
    /// The next one clockwise.
    pub right: HalfEdgeId,
}

/// An edge that leaves a vertex in [`HalfEdges::merge`].
#[derive(Clone, Copy, Debug)]
pub(crate) enum Departure {
    /// It starts at the vertex, and ends at this one.
    To(VertexId),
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
        self.links[half.twin()].right
    }

    /// The half-edge that comes before along the face to the left.
    #[inline]
    pub fn prev(&self, half: HalfEdgeId) -> HalfEdgeId {
        self.links[half].left.twin()
    }

    pub(crate) fn from_links(links: Vec<Link>) -> Self {
        Self { links: links.into(), faces: Table::default() }
    }

    pub(crate) fn ids(&self) -> impl DoubleEndedIterator<Item = EdgeId> + Clone + use<> {
        (0..self.count()).map(EdgeId::new)
    }

    /// Links half-edges that have one origin, given counter-clockwise, into its fan.
    ///
    /// ```text
    ///   \   /          \   /
    ///   b\ /a          b\ /a      next(twin(b)) = a    next(twin(c)) = b
    ///    : :     =>      o
    ///   c/ \d          c/ \d      next(twin(d)) = c    next(twin(a)) = d
    ///   /   \          /   \
    /// ```
    #[inline]
    pub(crate) fn splice(&mut self, fan: impl IntoIterator<Item = HalfEdgeId>) {
        let mut fan = fan.into_iter();
        let Some(first) = fan.next() else { return };
        let last = fan.fold(first, |right, left| {
            self.link(left.twin(), right);
            left
        });
        self.link(first.twin(), last);
    }

    /// Joins any number of edges at `vertex`: splits those that pass through it, then splices all around it.
    ///
    /// ```text
    ///   a --.   .-- q            a --o-- p             a --.   .-- q
    ///        \ /        split                splice         \ /
    ///         X          =>                    =>            o
    ///        / \                                            / \
    ///   b --'   '-- p            b --o-- q             b --'   '-- p
    /// ```
    ///
    /// Edges run from left to right, and both lists are given from bottom to top. An arrival that has no rest ends at
    /// the vertex already. The departing edges get consecutive ids, of which the first is returned.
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
                Departure::To(far_end) => self.add_edge(vertex, far_end),
                Departure::RestOf(edge) => self.split(edge, vertex),
            };
        }
        let rightwards = (first..self.count()).map(|edge| EdgeId::new(edge).forward());
        self.splice(rightwards.chain(arrivals.iter().rev().map(|edge| edge.backward())));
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
        self.links[half.twin()].right = next;
        self.links[next].left = half.twin();
    }

    #[inline]
    fn add_edge(&mut self, from: VertexId, to: VertexId) -> EdgeId {
        let edge = EdgeId::new(self.count());
        let alone = |origin, half| Link { origin, left: half, right: half };
        self.links.extend([alone(from, edge.forward()), alone(to, edge.backward())]);
        edge
    }

    fn truncate(&mut self, count: usize) {
        self.links.truncate(2 * count);
        self.faces.truncate(2 * count);
    }
}
