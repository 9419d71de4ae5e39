//! Disjoint sets of faces.

use crate::dcel::{FaceId, Table};

#[derive(Default)]
pub(crate) struct UnionFind {
    parents: Table<FaceId, FaceId>,
}

impl UnionFind {
    pub fn of<T>(faces: &Table<FaceId, T>) -> Self {
        Self { parents: faces.ids().collect() }
    }

    /// Adds a set of one new face.
    #[inline]
    pub fn add(&mut self) -> FaceId {
        self.parents.add(crate::dcel::Id::new(self.parents.len()))
    }

    /// The face that stands for the set of this one.
    #[inline]
    pub fn find(&mut self, mut face: FaceId) -> FaceId {
        while self.parents[face] != face {
            self.parents[face] = self.parents[self.parents[face]];
            face = self.parents[face];
        }
        face
    }

    /// Joins two sets. The least face stands for them.
    #[inline]
    pub fn join(&mut self, a: FaceId, b: FaceId) {
        let (a, b) = (self.find(a), self.find(b));
        self.parents[a.max(b)] = a.min(b);
    }

    /// Makes the set that `face` stands for part of the one that `host` stands for.
    pub fn absorb(&mut self, host: FaceId, face: FaceId) {
        self.parents[face] = host;
    }

    /// Numbers the sets that `join` has made by their least faces. Gives the number of each face, and the value of each
    /// least face.
    pub fn into_numbers<T: Copy>(
        self,
        values: &Table<FaceId, T>,
    ) -> (Table<FaceId, FaceId>, Table<FaceId, T>) {
        let (mut numbers, mut kept) = (self.parents, Table::default());
        for face in numbers.ids() {
            let parent = numbers[face];
            numbers[face] = if parent == face { kept.add(values[face]) } else { numbers[parent] };
        }
        (numbers, kept)
    }

    /// For every face, the one that stands for it.
    pub fn into_roots(mut self) -> Table<FaceId, FaceId> {
        self.parents.ids().map(|face| self.find(face)).collect()
    }
}
