//! The subdivision type, and access to its elements and their data.

use super::combine::Parents;
use super::data::Data;
use super::records::{Dcel, infinity};
use super::{Edge, Face, HalfEdge, Vertex};
use crate::dcel::{EdgeId, FaceId, Form, HalfEdgeId, HalfEdges, VertexId};

/// A planar subdivision: vertices, edges that meet only at them, and the faces in between.
///
/// Faces may have holes, edges may dangle, and rays and whole lines end at one vertex at infinity. No other vertex
/// is without edges. `F`, `E` and `V` are the caller's data on faces, edges and vertices, and `R` is the [`Form`] in
/// which the edges are stored.
///
/// Ids name elements for good, and are what edits take. Handles borrow the subdivision, and are for walking it.
///
/// ```
/// use geo::{Area, Rect};
/// use overlace::Subdivision;
///
/// let parcels = Subdivision::from_polygons([(Rect::new((0.0, 0.0), (2.0, 2.0)), "mill")])?;
/// let soils = Subdivision::from_polygons([(Rect::new((1.0, 0.0), (3.0, 2.0)), "clay")])?;
/// let map = parcels.overlay(&soils)?;
///
/// let both = map.faces().find(|face| face.data() == &(vec!["mill"], vec!["clay"])).unwrap();
/// assert_eq!(both.to_polygon().unwrap().unsigned_area(), 2.0);
/// assert_eq!(both.neighbours().count(), 3);
/// # Ok::<(), overlace::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Subdivision<F = (), E = (), V = (), R = HalfEdges> {
    pub(super) dcel: Dcel<R>,
    pub(super) faces: Data<FaceId, F>,
    pub(super) edges: Data<EdgeId, E>,
    pub(super) vertices: Data<VertexId, V>,
    pub(super) parents: Parents,
}

/// The empty plane: one face, with the default data.
impl<F: Default, E, V: Default, R: Form> Default for Subdivision<F, E, V, R> {
    fn default() -> Self {
        Self::with_data(Dcel::default(), [F::default()], [])
    }
}

impl<F, E, V, R: Form> Subdivision<F, E, V, R> {
    pub(super) fn with_data(
        dcel: Dcel<R>,
        faces: impl IntoIterator<Item = F>,
        edges: impl IntoIterator<Item = E>,
    ) -> Self
    where
        V: Default,
    {
        let (mut faces, mut edges) = (faces.into_iter(), edges.into_iter());
        Self {
            faces: Data::from_fn(dcel.faces.len(), |_| faces.next()),
            edges: Data::from_fn(dcel.edges.count(), |_| edges.next()),
            vertices: Data::from_fn(dcel.points.len(), |_| Some(V::default())),
            dcel,
            parents: Parents::default(),
        }
    }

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

    /// The data of a vertex, unless it has been removed.
    pub fn vertex_data_mut(&mut self, id: VertexId) -> Option<&mut V> {
        self.vertices.get_mut(id).filter(|_| self.dcel.vertex(id).is_ok())
    }

    /// The data of an edge, unless it has been removed.
    pub fn edge_data_mut(&mut self, id: EdgeId) -> Option<&mut E> {
        self.edges.get_mut(id).filter(|_| self.dcel.edge(id).is_ok())
    }

    /// The data of a face, unless it has been removed.
    pub fn face_data_mut(&mut self, id: FaceId) -> Option<&mut F> {
        self.faces.get_mut(id).filter(|_| self.dcel.has_face(id))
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

    /// The same subdivision, with the same ids and data, stored in another form.
    pub fn into_form<Q: Form>(self) -> Subdivision<F, E, V, Q> {
        let Self { dcel, faces, edges, vertices, parents } = self;
        Subdivision { dcel: dcel.converted(), faces, edges, vertices, parents }
    }

    /// The edge records, for the traversals that belong to their form.
    pub fn records(&self) -> &R {
        &self.dcel.edges
    }
}
