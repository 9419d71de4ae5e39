//! Where handles come from.

use super::{Edge, Face, HalfEdge, Vertex};
use crate::dcel::{EdgeId, FaceId, Form, HalfEdgeId, VertexId};
use crate::subdivision::Subdivision;
use crate::subdivision::data::Data;
use crate::subdivision::records::infinity;

impl<F, E, V, R: Form> Subdivision<F, E, V, R> {
    /// All vertices but the one at infinity.
    pub fn vertices(&self) -> impl Iterator<Item = Vertex<'_, Self>> {
        self.dcel.vertex_ids().map(|id| Vertex { map: self, id })
    }

    /// All edges.
    pub fn edges(&self) -> impl Iterator<Item = Edge<'_, Self>> {
        self.dcel.edge_ids().map(|id| Edge { map: self, id })
    }

    /// All faces, the unbounded ones too.
    pub fn faces(&self) -> impl Iterator<Item = Face<'_, Self>> {
        self.dcel.face_ids().map(|id| Face { map: self, id })
    }

    /// The vertex at which rays and lines end, if there are any.
    pub fn vertex_at_infinity(&self) -> Option<Vertex<'_, Self>> {
        self.vertex(infinity())
    }

    /// The vertex with this id, unless it has been removed.
    pub fn vertex(&self, id: VertexId) -> Option<Vertex<'_, Self>> {
        self.dcel.vertex(id).is_ok().then_some(Vertex { map: self, id })
    }

    /// The edge with this id, unless it has been removed.
    pub fn edge(&self, id: EdgeId) -> Option<Edge<'_, Self>> {
        self.dcel.edge(id).is_ok().then_some(Edge { map: self, id })
    }

    /// The half-edge with this id, unless it has been removed.
    pub fn half_edge(&self, id: HalfEdgeId) -> Option<HalfEdge<'_, Self>> {
        self.edge(id.edge()).map(|_| HalfEdge { map: self, id })
    }

    /// The face with this id, unless it has been removed.
    pub fn face(&self, id: FaceId) -> Option<Face<'_, Self>> {
        self.dcel.has_face(id).then_some(Face { map: self, id })
    }

    /// The same subdivision with other data on its vertices. The one at infinity gets some too, in case it is used.
    pub fn map_vertices<W>(self, mut data: impl FnMut(Vertex<'_, Self>) -> W) -> Subdivision<F, E, W, R> {
        let is_there = |id| id == infinity() || self.dcel.vertex(id).is_ok();
        let vertices =
            Data::from_fn(self.dcel.points.len(), |id| is_there(id).then(|| data(Vertex { map: &self, id })));
        Subdivision { vertices, dcel: self.dcel, faces: self.faces, edges: self.edges, parents: self.parents }
    }

    /// The same subdivision with other data on its edges.
    pub fn map_edges<D>(self, mut data: impl FnMut(Edge<'_, Self>) -> D) -> Subdivision<F, D, V, R> {
        let edges = Data::from_fn(self.dcel.edges.count(), |id| self.edge(id).map(&mut data));
        Subdivision {
            edges,
            dcel: self.dcel,
            faces: self.faces,
            vertices: self.vertices,
            parents: self.parents,
        }
    }

    /// The same subdivision with other data on its faces.
    pub fn map_faces<G>(self, mut data: impl FnMut(Face<'_, Self>) -> G) -> Subdivision<G, E, V, R> {
        let faces = Data::from_fn(self.dcel.faces.len(), |id| self.face(id).map(&mut data));
        Subdivision {
            faces,
            dcel: self.dcel,
            edges: self.edges,
            vertices: self.vertices,
            parents: self.parents,
        }
    }
}
