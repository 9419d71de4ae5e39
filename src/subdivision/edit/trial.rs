//! Edits that move vertices are made first, then checked, and undone if the drawing no longer fits the records.

use std::collections::BTreeSet;

use super::would_cross;
use crate::Result;
use crate::dcel::{FaceId, HalfEdgeId, Links, VertexId};
use crate::kernel::{Contact, Point, contact, encloses};
use crate::subdivision::records::{Boundaries, Dcel, infinity};

/// The records of some faces and of all that is on them.
struct Backup {
    /// Each with its origin, its next and its face.
    half_edges: Vec<(HalfEdgeId, VertexId, HalfEdgeId, FaceId)>,
    vertices: Vec<(VertexId, Point, HalfEdgeId)>,
    faces: Vec<(FaceId, Boundaries)>,
    /// How many vertices, edges and faces there were.
    counts: [usize; 3],
}

impl<R: Links> Dcel<R> {
    /// Runs a change that stays within the faces around some vertices. It returns the vertices that it has moved.
    pub(super) fn try_moving<T>(
        &mut self,
        vertices: &[VertexId],
        change: impl FnOnce(&mut Self) -> (T, Vec<VertexId>),
    ) -> Result<T> {
        let backup = self.backup(&self.faces_around(vertices));
        let (result, moved) = change(self);
        if self.is_sound_around(&moved) {
            return Ok(result);
        }
        self.restore(backup);
        Err(would_cross())
    }

    fn leaving_all(&self, vertices: &[VertexId]) -> impl Iterator<Item = HalfEdgeId> {
        vertices.iter().flat_map(|&vertex| self.around_vertex(vertex))
    }

    fn faces_around(&self, vertices: &[VertexId]) -> BTreeSet<FaceId> {
        self.leaving_all(vertices).map(|half| self.edges.left(half)).collect()
    }

    fn backup(&self, faces: &BTreeSet<FaceId>) -> Backup {
        let (edges, halves) = (&self.edges, faces.iter().flat_map(|&face| self.around_face(face)));
        Backup {
            half_edges: halves
                .clone()
                .map(|half| (half, edges.origin(half), edges.next(half), edges.left(half)))
                .collect(),
            vertices: halves
                .map(|half| edges.origin(half))
                .map(|vertex| (vertex, self.points[vertex], self.leaving[vertex]))
                .collect(),
            faces: faces.iter().map(|&face| (face, self.boundaries(face).clone())).collect(),
            counts: [self.points.len(), edges.count(), self.faces.len()],
        }
    }

    fn restore(&mut self, Backup { half_edges, vertices, faces, counts }: Backup) {
        self.points.truncate(counts[0]);
        self.leaving.truncate(counts[0]);
        self.edges.truncate(counts[1]);
        self.faces.truncate(counts[2]);
        for (half, origin, next, face) in half_edges {
            self.edges.set_origin(half, origin);
            self.edges.link(half, next);
            self.edges.set_left(half, face);
        }
        for (vertex, point, leaving) in vertices {
            (self.points[vertex], self.leaving[vertex]) = (point, leaving);
        }
        faces.into_iter().for_each(|(face, boundaries)| self.faces[face] = Some(boundaries));
    }

    /// If each face around the moved vertices is a proper region, they still tile the area that they did.
    fn is_sound_around(&self, moved: &[VertexId]) -> bool {
        let faces = self.faces_around(moved);
        let is_clear = |half| {
            faces.iter().flat_map(|&face| self.around_face(face)).all(|other| self.keep_apart(half, other))
        };
        self.leaving_all(moved).all(is_clear)
            && self
                .leaving_all(moved)
                .map(|half| self.edges.target(half))
                .chain(moved.iter().copied())
                .all(|vertex| self.is_fan_in_order(vertex))
            && faces.iter().all(|&face| self.is_nested_right(face, moved))
    }

    /// Whether the first has a length, and the two meet at most in a vertex of both.
    fn keep_apart(&self, half: HalfEdgeId, other: HalfEdgeId) -> bool {
        let ends = self.geometry(half);
        if half.edge() == other.edge() {
            return ends[0] != ends[1];
        }
        match contact(ends, self.geometry(other)) {
            Contact::None => true,
            Contact::Ends => self
                .edges
                .ends(half.edge())
                .iter()
                .any(|&end| end != infinity() && self.edges.ends(other.edge()).contains(&end)),
            Contact::Inside => false,
        }
    }

    fn is_fan_in_order(&self, vertex: VertexId) -> bool {
        let wraps = |&half: &HalfEdgeId| {
            Self::fan_order(self.geometry(half), self.geometry(self.edges.turn_left(half))).is_ge()
        };
        self.around_vertex(vertex).filter(wraps).count() == 1
    }

    /// Whether the boundaries that have moved run the right way, and have not passed over any other.
    fn is_nested_right(&self, face: FaceId, moved: &[VertexId]) -> bool {
        let boundaries = self.boundaries(face);
        let is_outer = |first| Some(first) == boundaries.outer;
        let has_moved = |&first: &HalfEdgeId| {
            self.edges.cycle(first).any(|half| moved.contains(&self.edges.origin(half)))
        };
        let is_in_place = |inner, around, ring: &[_]| {
            is_outer(inner) || encloses(ring, self.geometry(inner)[0]) == is_outer(around)
        };
        boundaries.all().filter(has_moved).all(|first| {
            let (ring, mut others) = (self.ring(first), boundaries.all().filter(|&other| other != first));
            self.is_outer(first) == is_outer(first)
                && others.all(|other| {
                    is_in_place(other, first, &ring) && is_in_place(first, other, &self.ring(other))
                })
        })
    }
}
