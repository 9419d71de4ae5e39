//! One type for each kind of id, and tables that take only their own kind.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut, Index, IndexMut};

/// A position in a [`Table`].
pub(crate) trait Id: Copy + PartialEq {
    /// Stands where there is no record to refer to.
    const NONE: Self;

    fn new(index: usize) -> Self;

    fn get(self) -> usize;

    fn up_to(count: usize) -> std::iter::Map<std::ops::Range<usize>, fn(usize) -> Self> {
        (0..count).map(Self::new)
    }

    #[inline]
    fn some(self) -> Option<Self> {
        (self != Self::NONE).then_some(self)
    }
}

macro_rules! id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(transparent))]
        pub struct $name(u32);

        impl $name {
            /// A small number that no other id of this kind in the same subdivision has.
            #[inline]
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl Id for $name {
            const NONE: Self = Self(u32::MAX);

            #[inline]
            fn new(index: usize) -> Self {
                Self(index as u32)
            }

            #[inline]
            fn get(self) -> usize {
                self.index()
            }
        }
    };
}

id! {
    /// Names a vertex.
    VertexId
}
id! {
    /// Names an edge: a pair of half-edges.
    EdgeId
}
id! {
    /// Names one direction of an edge.
    HalfEdgeId
}
id! {
    /// Names a face.
    FaceId
}

/// A vertex, an edge or a face: what a point lies in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Element {
    /// A vertex.
    Vertex(VertexId),
    /// An edge, without its ends.
    Edge(EdgeId),
    /// A face, without its boundaries.
    Face(FaceId),
}

impl EdgeId {
    /// The half-edge that runs the way the edge was made.
    #[inline]
    pub fn forward(self) -> HalfEdgeId {
        HalfEdgeId(self.0 << 1)
    }

    /// The twin of [`EdgeId::forward`].
    #[inline]
    pub fn backward(self) -> HalfEdgeId {
        self.forward().twin()
    }

    #[inline]
    pub(crate) fn halves(self) -> [HalfEdgeId; 2] {
        [self.forward(), self.backward()]
    }
}

impl HalfEdgeId {
    /// The same edge in the other direction.
    #[inline]
    pub fn twin(self) -> Self {
        Self(self.0 ^ 1)
    }

    /// The edge that this is one half of.
    #[inline]
    pub fn edge(self) -> EdgeId {
        EdgeId(self.0 >> 1)
    }

    #[inline]
    pub(crate) fn is_forward(self) -> bool {
        self.side() == 0
    }

    /// The half of another edge that runs the same way.
    #[inline]
    pub(crate) fn of(self, edge: EdgeId) -> Self {
        Self(edge.forward().0 | self.0 & 1)
    }

    /// Its place among the halves of its edge.
    #[inline]
    pub(crate) fn side(self) -> usize {
        self.index() & 1
    }
}

/// A vector that is indexed by one kind of id.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Table<I, T> {
    rows: Vec<T>,
    id: PhantomData<I>,
}

impl<I: Id, T> Table<I, T> {
    #[inline]
    pub fn add(&mut self, row: T) -> I {
        self.rows.push(row);
        I::new(self.rows.len() - 1)
    }

    pub fn ids(&self) -> impl DoubleEndedIterator<Item = I> + Clone + use<I, T> {
        (0..self.rows.len()).map(I::new)
    }

    pub fn into_vec(self) -> Vec<T> {
        self.rows
    }
}

impl<I: Id> Table<I, I> {
    /// Where each of `count` ids is in this table, if it is.
    pub fn inverse(&self, count: usize) -> Self {
        let mut places = Self::from(vec![I::NONE; count]);
        for place in self.ids().filter(|&place| self[place] != I::NONE) {
            places[self[place]] = place;
        }
        places
    }
}

impl<I, T> From<Vec<T>> for Table<I, T> {
    fn from(rows: Vec<T>) -> Self {
        Self { rows, id: PhantomData }
    }
}

impl<I, T> Default for Table<I, T> {
    fn default() -> Self {
        Vec::new().into()
    }
}

impl<I, T> FromIterator<T> for Table<I, T> {
    fn from_iter<R: IntoIterator<Item = T>>(rows: R) -> Self {
        Vec::from_iter(rows).into()
    }
}

impl<I, T> Deref for Table<I, T> {
    type Target = Vec<T>;

    #[inline]
    fn deref(&self) -> &Vec<T> {
        &self.rows
    }
}

impl<I, T> DerefMut for Table<I, T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut Vec<T> {
        &mut self.rows
    }
}

impl<I: Id, T> Index<I> for Table<I, T> {
    type Output = T;

    #[inline]
    fn index(&self, id: I) -> &T {
        &self.rows[id.get()]
    }
}

impl<I: Id, T> IndexMut<I> for Table<I, T> {
    #[inline]
    fn index_mut(&mut self, id: I) -> &mut T {
        &mut self.rows[id.get()]
    }
}
