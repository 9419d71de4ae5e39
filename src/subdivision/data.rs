//! What the elements carry: the caller's data, and their parents.

use rustc_hash::FxHashMap;

use crate::dcel::{EdgeId, Element, FaceId, Id, Table, VertexId};

/// Holds a value for every element that is there. One that has been removed may have none.
#[derive(Clone, Debug)]
pub(super) struct Data<I, T>(Table<I, Option<T>>);

impl<I: Id, T> Data<I, T> {
    /// The data of an element that is there.
    pub fn of(&self, id: I) -> &T {
        self.0[id].as_ref().expect("every element has data")
    }

    pub fn get_mut(&mut self, id: I) -> Option<&mut T> {
        self.0.get_mut(id.get())?.as_mut()
    }

    pub fn push(&mut self, value: T) {
        self.0.push(Some(value));
    }

    /// Gives the default to the elements added since the last time.
    pub fn grow(&mut self, count: usize)
    where
        T: Default,
    {
        self.0.resize_with(count, || Some(T::default()));
    }

    /// New data for `count` ids, from the elements among them that are there.
    pub fn from_fn(count: usize, value: impl FnMut(I) -> Option<T>) -> Self {
        Self(I::up_to(count).map(value).collect())
    }
}

/// The element of each input in which each element of an overlay lies.
#[derive(Clone, Debug, Default)]
pub(super) struct Parents {
    pub vertices: Table<VertexId, [Element; 2]>,
    pub edges: Table<EdgeId, [Element; 2]>,
    pub faces: Table<FaceId, [Element; 2]>,
    /// What edits have changed since.
    pub edited: FxHashMap<Element, Option<[Element; 2]>>,
}

impl Parents {
    pub fn of(&self, element: Element) -> Option<[Element; 2]> {
        self.edited.get(&element).copied().unwrap_or_else(|| match element {
            Element::Vertex(vertex) => self.vertices.get(vertex.index()).copied(),
            Element::Edge(edge) => self.edges.get(edge.index()).copied(),
            Element::Face(face) => self.faces.get(face.index()).copied(),
        })
    }
}
