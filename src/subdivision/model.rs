//! The subdivision type, and access to its data.

use super::data::{Data, Parents};
use super::records::Dcel;
use crate::dcel::{EdgeId, FaceId, Form, HalfEdges, VertexId};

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

    /// The data of a vertex, unless it has been removed.
    pub fn vertex_data_mut(&mut self, id: VertexId) -> Option<&mut V> {
        self.vertices.get_mut(id).filter(|_| self.dcel.vertex(id).is_ok())
    }

    /// The data of an edge, unless it has been removed.
    pub fn edge_data_mut(&mut self, id: EdgeId) -> Option<&mut E> {
        self.edges.get_mut(id)
    }

    /// The data of a face, unless it has been removed.
    pub fn face_data_mut(&mut self, id: FaceId) -> Option<&mut F> {
        self.faces.get_mut(id)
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
