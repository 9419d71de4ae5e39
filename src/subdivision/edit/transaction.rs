//! An edit that moves edges is made first, then checked, and rolled back if the drawing no longer fits the records.

use rustc_hash::FxHashSet;

use super::primitives::Changes;
use super::would_cross;
use crate::Result;
use crate::dcel::{EdgeId, Element, FaceId, HalfEdgeId, Id, Links, VertexId};
use crate::kernel::{Bounds, Contact, Extended, Point, bounds_of, contact, fan_order};
use crate::subdivision::records::{Dcel, infinity};

/// The records of a half-edge and of its origin.
struct Saved {
    half: HalfEdgeId,
    next: HalfEdgeId,
    face: FaceId,
    far_end: Option<Extended>,
    origin: VertexId,
    point: Point,
    leaving: HalfEdgeId,
}

impl<R: Links> Dcel<R> {
    /// Runs a change that moves or removes only these edges, and may add others. It need not mind the index, nor the
    /// half-edges that stand for boundaries: `displaced` are those that it takes off theirs.
    pub(super) fn try_moving<T>(
        &mut self,
        edges: &[EdgeId],
        displaced: &[HalfEdgeId],
        changes: &mut Changes,
        change: impl FnOnce(&mut Self) -> T,
    ) -> Result<T> {
        let staying = |half| self.edges.cycle(half).find(|other| !displaced.contains(other));
        let displaced: Vec<_> =
            displaced.iter().map(|&half| (self.edges.left(half), half, staying(half))).collect();
        let halves = edges.iter().flat_map(|edge| edge.halves());
        let saved: Vec<Saved> =
            halves.flat_map(|half| [half, self.edges.prev(half)]).map(|half| self.save(half)).collect();
        let counts = [self.points.len(), self.edges.count(), self.faces.len()];
        let bounds = self.bounds_around(edges);

        self.remove_from_index(edges);
        let result = change(self);
        let added = (counts[1]..self.edges.count()).map(EdgeId::new);
        let moved: Vec<EdgeId> =
            edges.iter().copied().chain(added).filter(|&edge| self.has_edge(edge)).collect();
        self.add_to_index(&moved);
        if !self.is_sound(&moved, bounds.union(self.bounds_around(&moved))) {
            self.remove_from_index(&moved);
            self.roll_back(saved, counts);
            self.add_to_index(edges);
            return Err(would_cross());
        }

        displaced.into_iter().for_each(|(face, half, other)| self.replace_first(face, half, other));
        let of_saved = |saved: &Saved| {
            [Element::Vertex(saved.origin), Element::Edge(saved.half.edge()), Element::Face(saved.face)]
        };
        changes.touched.extend(saved.iter().flat_map(of_saved));
        let shifted = saved.iter().filter(|saved| self.points[saved.origin] != saved.point);
        changes.moved.extend(shifted.map(|saved| Element::Vertex(saved.origin)));
        let halves = moved.iter().flat_map(|edge| edge.halves());
        changes.moved.extend(
            halves.flat_map(|half| [Element::Edge(half.edge()), Element::Face(self.edges.left(half))]),
        );
        Ok(result)
    }

    fn bounds_around(&self, edges: &[EdgeId]) -> Bounds {
        edges.iter().map(|edge| bounds_of(self.geometry(edge.forward()))).fold(Bounds::EMPTY, Bounds::union)
    }

    fn save(&self, half: HalfEdgeId) -> Saved {
        let (origin, next, face) = (self.edges.origin(half), self.edges.next(half), self.edges.left(half));
        let far_end = self.far_ends.get(&half).copied();
        Saved { half, next, face, far_end, origin, point: self.points[origin], leaving: self.leaving[origin] }
    }

    fn roll_back(&mut self, saved: Vec<Saved>, [vertices, edges, faces]: [usize; 3]) {
        for half in (2 * edges..2 * self.edges.count()).map(HalfEdgeId::new) {
            self.far_ends.remove(&half);
        }
        self.points.truncate(vertices);
        self.leaving.truncate(vertices);
        self.edges.truncate(edges);
        self.faces.truncate(faces);
        for Saved { half, next, face, far_end, origin, point, leaving } in saved {
            self.edges.set_origin(half, origin);
            self.edges.link(half, next);
            self.edges.set_left(half, face);
            self.far_ends.remove(&half);
            self.far_ends.extend(far_end.map(|end| (half, end)));
            (self.points[origin], self.leaving[origin]) = (point, leaving);
        }
    }

    /// Whether the moved edges cross nothing, keep their order at each vertex, and have passed over no hole. Such a
    /// hole would be within `bounds`, the box around where they were and are.
    fn is_sound(&self, moved: &[EdgeId], bounds: Bounds) -> bool {
        let halves = || moved.iter().flat_map(|edge| edge.halves());
        let vertices: FxHashSet<VertexId> = halves().map(|half| self.edges.origin(half)).collect();
        let faces: FxHashSet<FaceId> = halves().map(|half| self.edges.left(half)).collect();
        let is_clear = |&edge: &EdgeId| {
            self.edges_along(self.geometry(edge.forward()), 0.0).all(|other| self.keep_apart(edge, other))
        };
        let is_in_its_face =
            |half| self.face_left_of(self.points[self.edges.origin(half)]) == self.edges.left(half);
        moved.iter().all(is_clear)
            && vertices.into_iter().all(|vertex| self.is_fan_in_order(vertex))
            && (self.half_edges_in(bounds))
                .filter(|&half| faces.contains(&self.edges.left(half)) && self.opens_leftwards(half))
                .all(is_in_its_face)
    }

    /// Whether the first has a length, and the two meet at most in a vertex of both.
    fn keep_apart(&self, edge: EdgeId, other: EdgeId) -> bool {
        let ends = self.geometry(edge.forward());
        if edge == other {
            return ends[0] != ends[1];
        }
        match contact(ends, self.geometry(other.forward())) {
            Contact::None => true,
            Contact::Ends => self
                .edges
                .ends(edge)
                .iter()
                .any(|&end| end != infinity() && self.edges.ends(other).contains(&end)),
            Contact::Inside => false,
        }
    }

    fn is_fan_in_order(&self, vertex: VertexId) -> bool {
        let wraps = |&half: &HalfEdgeId| {
            fan_order(self.geometry(half), self.geometry(self.edges.turn_left(half))).is_ge()
        };
        self.around_vertex(vertex).filter(wraps).count() == 1
    }
}
