//! The quad-edge form, which holds a subdivision and its dual at once (Guibas and Stolfi).

use super::{EdgeId, Element, FaceId, HalfEdgeId, Id, Links, Table, VertexId};

/// Names one direction of an edge or of its dual.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct QuadEdgeId {
    edge: EdgeId,
    /// Quarter turns counter-clockwise from the edge's forward direction.
    turns: u8,
}

impl QuadEdgeId {
    fn turned(self, turns: u8) -> Self {
        Self { turns: (self.turns + turns) % 4, ..self }
    }

    /// A quarter turn counter-clockwise: the dual edge from this one's right to its left.
    #[must_use]
    pub fn rot(self) -> Self {
        self.turned(1)
    }

    /// The same edge in the other direction.
    #[must_use]
    pub fn sym(self) -> Self {
        self.turned(2)
    }

    /// A quarter turn clockwise: the dual edge from this one's left to its right.
    #[must_use]
    pub fn rot_inverse(self) -> Self {
        self.turned(3)
    }

    /// The edge that this is, or is the dual of.
    pub fn edge(self) -> EdgeId {
        self.edge
    }

    /// The half-edge that this is. `None` for an edge of the dual.
    pub fn half_edge(self) -> Option<HalfEdgeId> {
        self.turns.is_multiple_of(2).then(|| self.primal())
    }

    fn primal(self) -> HalfEdgeId {
        self.edge.halves()[usize::from(self.turns / 2)]
    }
}

impl From<HalfEdgeId> for QuadEdgeId {
    fn from(half: HalfEdgeId) -> Self {
        Self { edge: half.edge(), turns: 2 * half.side() as u8 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Quad {
    onext: [QuadEdgeId; 4],
    /// The origins of the edge's two directions.
    vertices: [VertexId; 2],
    /// The origins of its dual's two directions: the faces to its left and right.
    faces: [FaceId; 2],
}

/// The quad-edge form: each edge is four records, two for it and two for its dual.
///
/// On its own it is pure topology, built with two primitives. Its methods panic on an id that it did not give out.
///
/// ```
/// use geo::Rect;
/// use overlace::subdivision::{Element, QuadEdgeId, QuadEdges, Subdivision};
///
/// let square = Subdivision::from_polygons([(Rect::new((0.0, 0.0), (1.0, 1.0)), ())])?.into_form::<QuadEdges>();
/// let inside = square.faces().find(|face| face.is_bounded()).unwrap();
/// let side = inside.outer_boundary().next().unwrap();
///
/// // In the dual, a face is a vertex with one edge across each of its sides.
/// let (quads, outwards) = (square.records(), QuadEdgeId::from(side.id()).rot_inverse());
/// assert_eq!(quads.org(outwards), Some(Element::Face(inside.id())));
/// assert_eq!(quads.ring(outwards).count(), 4);
/// # Ok::<(), overlace::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct QuadEdges {
    quads: Table<EdgeId, Quad>,
}

impl QuadEdges {
    /// Adds an edge with two distinct ends and the same face on both sides.
    pub fn make_edge(&mut self) -> QuadEdgeId {
        let edge = QuadEdgeId { edge: EdgeId::new(self.count()), turns: 0 };
        let onext = [edge, edge.rot_inverse(), edge.sym(), edge.rot()];
        self.quads.push(Quad { onext, vertices: [VertexId::NONE; 2], faces: [FaceId::NONE; 2] });
        edge
    }

    /// Joins the rings around the origins of two edges if they were apart, or else parts them, and does the same
    /// to the rings of their left faces. Both must be of the subdivision, or both of its dual.
    pub fn splice(&mut self, a: QuadEdgeId, b: QuadEdgeId) {
        for [first, second] in [[a, b], [a, b].map(|edge| self.onext(edge).rot())] {
            let (after_first, after_second) = (self.onext(first), self.onext(second));
            self.set_onext(first, after_second);
            self.set_onext(second, after_first);
        }
    }

    /// The next edge counter-clockwise with the same origin.
    pub fn onext(&self, edge: QuadEdgeId) -> QuadEdgeId {
        self.quads[edge.edge].onext[usize::from(edge.turns)]
    }

    /// The next edge clockwise with the same origin.
    pub fn oprev(&self, edge: QuadEdgeId) -> QuadEdgeId {
        self.onext(edge.rot()).rot()
    }

    /// All edges with the same origin, counter-clockwise from `first`.
    pub fn ring(&self, first: QuadEdgeId) -> impl Iterator<Item = QuadEdgeId> {
        std::iter::successors(Some(first), move |&edge| Some(self.onext(edge)).filter(|&next| next != first))
    }

    /// The origin: a vertex or, in the dual, a face. `None` for an edge that is in no subdivision.
    pub fn org(&self, edge: QuadEdgeId) -> Option<Element> {
        match edge.half_edge() {
            Some(half) => self.origin(half).some().map(Element::Vertex),
            None => self.left(edge.rot().primal()).some().map(Element::Face),
        }
    }

    fn set_onext(&mut self, edge: QuadEdgeId, next: QuadEdgeId) {
        self.quads[edge.edge].onext[usize::from(edge.turns)] = next;
    }
}

impl Links for QuadEdges {
    fn count(&self) -> usize {
        self.quads.len()
    }

    fn origin(&self, half: HalfEdgeId) -> VertexId {
        self.quads[half.edge()].vertices[half.side()]
    }

    fn left(&self, half: HalfEdgeId) -> FaceId {
        self.quads[half.edge()].faces[half.side()]
    }

    fn next(&self, half: HalfEdgeId) -> HalfEdgeId {
        self.oprev(half.twin().into()).primal()
    }

    fn prev(&self, half: HalfEdgeId) -> HalfEdgeId {
        self.onext(half.into()).sym().primal()
    }

    fn set_origin(&mut self, half: HalfEdgeId, vertex: VertexId) {
        self.quads[half.edge()].vertices[half.side()] = vertex;
    }

    fn set_left(&mut self, half: HalfEdgeId, face: FaceId) {
        self.quads[half.edge()].faces[half.side()] = face;
    }

    fn link(&mut self, half: HalfEdgeId, next: HalfEdgeId) {
        let [half, next] = [half, next].map(QuadEdgeId::from);
        self.set_onext(next, half.sym());
        self.set_onext(half.rot_inverse(), next.rot_inverse());
    }

    fn add_edge(&mut self, from: VertexId, to: VertexId) -> EdgeId {
        let edge = self.make_edge().edge;
        self.quads[edge].vertices = [from, to];
        edge
    }

    fn truncate(&mut self, count: usize) {
        self.quads.truncate(count);
    }

    fn half_splice(&mut self, first: HalfEdgeId, second: HalfEdgeId) {
        self.splice(first.into(), second.into());
    }
}
