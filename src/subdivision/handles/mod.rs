//! Borrowed views for walking a subdivision. Each step takes constant time.

mod access;

use std::collections::HashSet;
use std::fmt;

use geo::{Coord, LineString, Polygon};

use super::records::infinity;
use super::{Curve, Subdivision};
use crate::dcel::{EdgeId, Element, FaceId, Form, HalfEdgeId, VertexId};
use crate::faces::RingTracer;
use crate::kernel::angular_order;

macro_rules! handle {
    ($(#[$doc:meta])* $name:ident, $id:ty) => {
        $(#[$doc])*
        pub struct $name<'a, S> {
            pub(super) map: &'a S,
            pub(super) id: $id,
        }

        impl<S> $name<'_, S> {
            /// Its id, which does not borrow the subdivision.
            pub fn id(self) -> $id {
                self.id
            }
        }

        impl<S> Clone for $name<'_, S> {
            fn clone(&self) -> Self {
                *self
            }
        }

        impl<S> Copy for $name<'_, S> {}

        impl<S> PartialEq for $name<'_, S> {
            fn eq(&self, other: &Self) -> bool {
                self.id == other.id && std::ptr::eq(self.map, other.map)
            }
        }

        impl<S> Eq for $name<'_, S> {}

        impl<S> fmt::Debug for $name<'_, S> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.id.fmt(f)
            }
        }
    };
}

handle! {
    /// A vertex of the subdivision `S`.
    Vertex, VertexId
}
handle! {
    /// An edge of the subdivision `S`.
    Edge, EdgeId
}
handle! {
    /// One direction of an edge of the subdivision `S`. Its face is to its left.
    HalfEdge, HalfEdgeId
}
handle! {
    /// A face of the subdivision `S`.
    Face, FaceId
}

impl<'a, F, E, V, R: Form> Vertex<'a, Subdivision<F, E, V, R>> {
    /// Where it is. `None` for the vertex at infinity.
    pub fn position(self) -> Option<Coord> {
        (self.id != infinity()).then(|| self.map.dcel.points[self.id].into())
    }

    /// The caller's data.
    pub fn data(self) -> &'a V {
        self.map.vertices.of(self.id)
    }

    /// The vertex, edge or face of each input that it lies in, if an overlay made it and no edit has taken it out of them.
    pub fn parents(self) -> Option<[Element; 2]> {
        self.map.parents.of(Element::Vertex(self.id))
    }

    /// The half-edges that leave it, counter-clockwise.
    pub fn outgoing(self) -> impl Iterator<Item = HalfEdge<'a, Subdivision<F, E, V, R>>> {
        self.map.dcel.around_vertex(self.id).map(move |id| HalfEdge { map: self.map, id })
    }
}

impl<'a, F, E, V, R: Form> Edge<'a, Subdivision<F, E, V, R>> {
    /// Its forward and its backward half.
    pub fn halves(self) -> [HalfEdge<'a, Subdivision<F, E, V, R>>; 2] {
        self.id.halves().map(|id| HalfEdge { map: self.map, id })
    }

    /// The caller's data.
    pub fn data(self) -> &'a E {
        self.map.edges.of(self.id)
    }

    /// The edge or face of each input that it lies in, if an overlay made it and no edit has taken it out of them.
    pub fn parents(self) -> Option<[Element; 2]> {
        self.map.parents.of(Element::Edge(self.id))
    }

    /// Its shape, in the forward direction, except that a ray always starts at its finite end.
    pub fn curve(self) -> Curve {
        Curve::between(self.map.dcel.geometry(self.id.forward()))
    }

    /// The coefficients `[a, b, c]` of its line `a x + b y + c = 0`. See [`Curve::support_line`].
    pub fn support_line(self) -> [f64; 3] {
        self.curve().support_line()
    }

    /// Whether the vertex is one of its ends.
    pub fn ends_at(self, vertex: VertexId) -> bool {
        self.map.dcel.edges.ends(self.id).contains(&vertex)
    }

    /// Whether the face is on either side of it.
    pub fn borders(self, face: FaceId) -> bool {
        self.halves().iter().any(|half| half.face().id == face)
    }
}

impl<'a, F, E, V, R: Form> HalfEdge<'a, Subdivision<F, E, V, R>> {
    /// The edge that it is one half of.
    pub fn edge(self) -> Edge<'a, Subdivision<F, E, V, R>> {
        Edge { map: self.map, id: self.id.edge() }
    }

    /// The vertex at which it starts.
    pub fn origin(self) -> Vertex<'a, Subdivision<F, E, V, R>> {
        Vertex { map: self.map, id: self.map.dcel.edges.origin(self.id) }
    }

    /// The vertex at which it ends.
    pub fn target(self) -> Vertex<'a, Subdivision<F, E, V, R>> {
        self.twin().origin()
    }

    /// The face to its left.
    pub fn face(self) -> Face<'a, Subdivision<F, E, V, R>> {
        Face { map: self.map, id: self.map.dcel.edges.left(self.id) }
    }

    /// The same edge in the other direction.
    #[must_use]
    pub fn twin(self) -> Self {
        Self { id: self.id.twin(), ..self }
    }

    /// The half-edge that follows it along its face.
    #[must_use]
    pub fn next(self) -> Self {
        Self { id: self.map.dcel.edges.next(self.id), ..self }
    }

    /// The half-edge that comes before it along its face.
    #[must_use]
    pub fn prev(self) -> Self {
        Self { id: self.map.dcel.edges.prev(self.id), ..self }
    }

    /// The whole boundary that it is on, starting with it.
    pub fn boundary(self) -> impl Iterator<Item = Self> {
        self.map.dcel.edges.cycle(self.id).map(move |id| Self { id, ..self })
    }
}

impl<'a, F, E, V, R: Form> Face<'a, Subdivision<F, E, V, R>> {
    /// The caller's data.
    pub fn data(self) -> &'a F {
        self.map.faces.of(self.id)
    }

    /// The face of each input that it lies in, if an overlay made it and no edit has taken it out of them.
    pub fn parents(self) -> Option<[Element; 2]> {
        self.map.parents.of(Element::Face(self.id))
    }

    /// Its outer boundary, counter-clockwise. That of an unbounded face passes through infinity, and is empty if the
    /// subdivision has no infinite edges.
    pub fn outer_boundary(self) -> impl Iterator<Item = HalfEdge<'a, Subdivision<F, E, V, R>>> {
        let first = self.map.dcel.boundaries(self.id).outer;
        first.into_iter().flat_map(move |id| HalfEdge { map: self.map, id }.boundary())
    }

    /// The boundary of each hole, clockwise. Anything that floats inside the face is a hole, even a lone edge.
    pub fn holes(self) -> impl Iterator<Item = impl Iterator<Item = HalfEdge<'a, Subdivision<F, E, V, R>>>> {
        self.map
            .dcel
            .boundaries(self.id)
            .holes
            .iter()
            .map(move |&id| HalfEdge { map: self.map, id }.boundary())
    }

    /// Each other face that shares an edge with it, once.
    pub fn neighbours(self) -> impl Iterator<Item = Self> {
        let (dcel, mut seen) = (&self.map.dcel, HashSet::from([self.id]));
        let beyond = dcel.around_face(self.id).map(|half| dcel.edges.left(half.twin()));
        beyond.filter(move |&face| seen.insert(face)).map(move |id| Self { id, ..self })
    }

    /// Whether its area is finite. This walks its outer boundary.
    pub fn is_bounded(self) -> bool {
        self.outer_boundary().next().is_some()
            && self.outer_boundary().all(|half| half.origin().id != infinity())
    }

    /// A valid polygon of its area, without the edges that dangle in it. `None` if it is unbounded.
    pub fn to_polygon(self) -> Option<Polygon> {
        let dcel = self.is_bounded().then_some(&self.map.dcel)?;
        let borders = dcel.around_face(self.id).filter(|half| dcel.edges.left(half.twin()) != self.id);
        // The shell is the ring that leaves the leftmost vertex lowest.
        let lowest = borders.clone().min_by(|&a, &b| {
            let [[from_a, to_a], [from_b, to_b]] = [a, b].map(|half| dcel.geometry(half).map(|end| end.base));
            from_a.order(from_b).then_with(|| angular_order(from_a, to_a, to_b))
        })?;
        let mut tracer = RingTracer::new(&dcel.edges, HashSet::new(), HashSet::new());
        borders.clone().for_each(|half| tracer.expect(half));
        let shell = tracer.trace(lowest, |_| ())?;
        borders.for_each(|half| _ = tracer.trace(half, |_| ()));

        let mut rings: Vec<LineString> = tracer
            .rings
            .iter()
            .map(|ring| ring.iter().map(|&vertex| Coord::from(dcel.points[vertex])).collect())
            .collect();
        Some(Polygon::new(rings.remove(shell), rings))
    }
}
