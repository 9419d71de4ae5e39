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

    pub fn of_mut(&mut self, id: I) -> &mut T {
        self.get_mut(id).expect("every element has data")
    }

    pub fn take(&mut self, id: I) -> T {
        self.0[id].take().expect("every element has data")
    }

    pub fn set(&mut self, id: I, value: T) {
        let count = self.0.len().max(id.get() + 1);
        self.0.resize_with(count, || None);
        self.0[id] = Some(value);
    }

    pub fn clear(&mut self, id: I) {
        self.0.get_mut(id.get()).map(Option::take);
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

    pub fn set(&mut self, element: Element, parents: Option<[Element; 2]>) {
        if self.of(element) != parents {
            self.edited.insert(element, parents);
        }
    }

    /// Two elements that become one keep their parents only if they had the same.
    pub fn merge(&mut self, kept: Element, other: Element) {
        self.set(kept, self.of(kept).filter(|&parents| Some(parents) == self.of(other)));
    }
}
