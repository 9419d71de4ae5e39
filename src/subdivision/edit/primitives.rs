//! The steps that edits are made of. They check nothing, and each minds only some of the records.

use crate::dcel::{EdgeId, Element, FaceId, HalfEdgeId, Id, Links, VertexId};
use crate::kernel::Point;
use crate::subdivision::records::{Boundaries, Dcel};

/// What an edit has done to the records, for the data and the parents to follow.
#[derive(Default)]
pub(super) struct Changes {
    /// Each new face, and the face that it was cut from.
    pub cut_faces: Vec<[FaceId; 2]>,
    pub cut_edges: Vec<[EdgeId; 2]>,
    /// These may be gone.
    pub touched: Vec<Element>,
    /// These may have left their parents.
    pub moved: Vec<Element>,
}

/// Both of a pair, that with the shorter walk first. It takes only as long as that walk.
pub(super) fn shorter_first<T: Copy, W: Iterator>([first, second]: [T; 2], walk: impl Fn(T) -> W) -> [T; 2] {
    let mut rival = walk(second);
    if walk(first).all(|_| rival.next().is_some()) { [first, second] } else { [second, first] }
}

/// The links.
impl<R: Links> Dcel<R> {
    pub(super) fn loose_edge(&mut self) -> EdgeId {
        self.edges.add_edge(VertexId::NONE, VertexId::NONE)
    }

    /// Puts each end of a loose edge to the left of a half-edge there, if there is one, with these faces to its sides.
    pub(super) fn connect(
        &mut self,
        edge: EdgeId,
        vertices: [VertexId; 2],
        sectors: [Option<HalfEdgeId>; 2],
        faces: [FaceId; 2],
    ) {
        for (side, half) in edge.halves().into_iter().enumerate() {
            self.edges.set_origin(half, vertices[side]);
            self.edges.set_left(half, faces[side]);
            if let Some(sector) = sectors[side] {
                self.edges.half_splice(sector, half);
            }
            self.leaving[vertices[side]] = half;
        }
    }

    /// Makes an edge loose. Returns the half-edges that were to the right of its halves.
    pub(super) fn disconnect(&mut self, edge: EdgeId) -> [Option<HalfEdgeId>; 2] {
        let mut neighbours = edge.halves().map(|half| {
            let neighbour = self.edges.detach(half);
            self.leaving[self.edges.origin(half)] = neighbour.unwrap_or(HalfEdgeId::NONE);
            self.far_ends.remove(&half);
            self.edges.set_origin(half, VertexId::NONE);
            self.edges.set_left(half, FaceId::NONE);
            neighbour
        });
        // A line has both ends in one fan, so the first may have had the second for its neighbour.
        neighbours[0].take_if(|half| half.edge() == edge);
        neighbours
    }

    /// Ends an edge at a new vertex, and returns the rest of it.
    pub(super) fn cut(&mut self, edge: EdgeId, point: Point) -> EdgeId {
        let vertex = self.add_vertex(point);
        let rest = self.edges.split(edge, vertex);
        for (old, new) in edge.halves().into_iter().zip(rest.halves()) {
            self.edges.set_left(new, self.edges.left(old));
            self.leaving[self.edges.origin(new)] = new;
        }
        if let Some(end) = self.far_ends.remove(&edge.backward()) {
            self.far_ends.insert(rest.backward(), end);
        }
        rest
    }
}

/// The index of the edges.
impl<R: Links> Dcel<R> {
    pub(super) fn add_to_index(&mut self, edges: &[EdgeId]) {
        for &edge in edges {
            let ends = self.geometry(edge.forward());
            self.index_mut().insert(edge, ends);
        }
    }

    pub(super) fn remove_from_index(&mut self, edges: &[EdgeId]) {
        for &edge in edges {
            let ends = self.geometry(edge.forward());
            self.index_mut().remove(edge, ends);
        }
    }
}

/// The boundaries of the faces. One half-edge of each stands for it.
impl<R: Links> Dcel<R> {
    fn boundaries_mut(&mut self, face: FaceId) -> &mut Boundaries {
        self.faces[face].get_or_insert_default()
    }

    pub(super) fn set_outer(&mut self, face: FaceId, first: Option<HalfEdgeId>) {
        self.boundaries_mut(face).outer = first;
        if first.is_none() {
            self.index_mut().outside = face;
        }
    }

    pub(super) fn stands_for_hole(&self, half: HalfEdgeId) -> bool {
        self.index().holes.contains_key(&half)
    }

    pub(super) fn add_hole(&mut self, face: FaceId, first: HalfEdgeId) {
        let place = self.boundaries(face).holes.len();
        self.boundaries_mut(face).holes.push(first);
        self.index_mut().holes.insert(first, place);
    }

    /// Returns whether the half-edge stood for a hole.
    pub(super) fn remove_hole(&mut self, face: FaceId, first: HalfEdgeId) -> bool {
        let Some(place) = self.index_mut().holes.remove(&first) else { return false };
        self.boundaries_mut(face).holes.swap_remove(place);
        if let Some(&swapped) = self.boundaries(face).holes.get(place) {
            self.index_mut().holes.insert(swapped, place);
        }
        true
    }

    /// If `half` stands for a boundary, lets another half-edge do so, or none.
    pub(super) fn replace_first(&mut self, face: FaceId, half: HalfEdgeId, other: Option<HalfEdgeId>) {
        if self.boundaries(face).outer == Some(half) {
            self.set_outer(face, other);
        } else if let (true, Some(other)) = (self.remove_hole(face, half), other) {
            self.add_hole(face, other);
        }
    }

    /// Gives the half-edges of a boundary to another face. If it is listed as a hole, that goes along.
    pub(super) fn move_boundary(&mut self, first: HalfEdgeId, to: FaceId) {
        for half in self.edges.cycle(first).collect::<Vec<_>>() {
            if self.remove_hole(self.edges.left(half), half) {
                self.add_hole(to, half);
            }
            self.edges.set_left(half, to);
        }
    }
}
