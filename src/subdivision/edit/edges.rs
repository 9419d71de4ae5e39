//! Edge insertion and deletion.
//!
//! An edge between two boundaries joins them, and one from a boundary to itself splits a face. Deletion is the reverse.
//!
//! ```text
//!   +-----------+      +-----------+      +-----------+
//!   |   +---+   |      |   +---+   |      |   +---+   |
//!   |   |   |   |  ->  +===+   |   |  ->  +---+   +===+
//!   |   +---+   |      |   +---+   |      |   +---+   |
//!   +-----------+      +-----------+      +-----------+
//!   outer and hole      one boundary        two faces
//! ```
//!
//! Wherever there are two boundaries, they are walked in step until the shorter ends, and only that one is changed.

use std::iter::once;

use super::primitives::{Changes, shorter_first};
use crate::dcel::{EdgeId, Element, FaceId, HalfEdgeId, Links, VertexId};
use crate::kernel::{Bounds, Extended, Point};
use crate::subdivision::records::{Boundaries, Dcel, infinity};

impl<R: Links> Dcel<R> {
    /// Puts a loose edge between two vertices. It must meet nothing else.
    pub(super) fn insert(
        &mut self,
        edge: EdgeId,
        vertices: [VertexId; 2],
        ends: [Extended; 2],
        changes: &mut Changes,
    ) {
        // A line has both ends in one fan, so its first end counts for the second.
        let first_end = (vertices[0] == vertices[1]).then_some((edge.forward(), ends));
        let sectors =
            [self.sector(vertices[0], ends, None), self.sector(vertices[1], [ends[1], ends[0]], first_end)];
        let beside = sectors.into_iter().flatten().find(|half| half.edge() != edge);
        let face = beside.map_or_else(|| self.face_left_of(ends[0].base), |half| self.edges.left(half));
        self.connect(edge, vertices, sectors, [face; 2]);
        self.far_ends.extend(edge.halves().into_iter().zip(ends).filter(|(_, end)| end.finite().is_none()));
        self.add_to_index(&[edge]);

        let until_twin =
            |half: HalfEdgeId| self.edges.cycle(half).take_while(move |&other| other != half.twin());
        let halves @ [shorter, _] = shorter_first(edge.halves(), until_twin);
        let is_attached = [0, 1].map(|side| sectors[side].is_some() || vertices[side] == infinity());
        if self.edges.cycle(shorter).all(|half| half != shorter.twin()) {
            changes.cut_faces.push([self.split_face(face, edge), face]);
        } else if is_attached == [true; 2] {
            let hole = halves.into_iter().flat_map(until_twin).find(|&half| self.stands_for_hole(half));
            self.remove_hole(face, hole.expect("at most one of two boundaries is the outer"));
        } else if is_attached == [false; 2] {
            self.add_hole(face, edge.forward());
        }
        if vertices.contains(&infinity()) && self.boundaries(face).outer.is_none() {
            self.set_outer(face, edge.halves().into_iter().find(|&half| self.edges.left(half) == face));
        }
    }

    /// Makes a new face on one side of an edge that has closed a cycle: the cheaper side, if both enclose one.
    fn split_face(&mut self, face: FaceId, edge: EdgeId) -> FaceId {
        let work = |half| self.edges.cycle(half).chain(self.near_holes(face, half));
        let [cheaper, other] = shorter_first(edge.halves(), work);
        let outer = if self.is_outer(cheaper) { cheaper } else { other };
        let new_face = self.faces.add(Some(Boundaries { outer: Some(outer), holes: Vec::new() }));
        for half in self.edges.cycle(outer).collect::<Vec<_>>() {
            self.replace_first(face, half, Some(outer.twin()));
            self.edges.set_left(half, new_face);
        }

        // A hole is in the face left of its leftmost vertex. What lies there starts further left, and so is settled.
        let start = |dcel: &Self, half| dcel.points[dcel.edges.origin(half)];
        let is_candidate = |&half: &HalfEdgeId| self.edges.left(half) == face && self.opens_leftwards(half);
        let mut corners: Vec<HalfEdgeId> = self.near_holes(face, outer).filter(is_candidate).collect();
        corners.sort_unstable_by(|&a, &b| start(self, a).order(start(self, b)));
        for corner in corners {
            if self.edges.left(corner) == face && self.face_left_of(start(self, corner)) == new_face {
                self.move_boundary(corner, new_face);
            }
        }
        new_face
    }

    /// Half-edges that include all of those holes of a face that a boundary encloses. Either the holes of the face or
    /// the box of the boundary would do, so both are listed until one runs out.
    fn near_holes(&self, face: FaceId, first: HalfEdgeId) -> impl Iterator<Item = HalfEdgeId> {
        let extent = |half| match self.edges.origin(half) {
            vertex if vertex == infinity() => Bounds::at(Point::default()).grown(f64::INFINITY),
            vertex => Bounds::at(self.points[vertex]),
        };
        let bounds = move |first| self.edges.cycle(first).map(extent).fold(Bounds::EMPTY, Bounds::union);
        let of_holes = self.boundaries(face).holes.iter().flat_map(|&hole| self.edges.cycle(hole));
        of_holes
            .zip(once(first).flat_map(move |first| self.half_edges_in(bounds(first))))
            .flat_map(<[_; 2]>::from)
    }

    /// Deletes an edge, and leaves one of its faces on both sides.
    pub(super) fn delete(&mut self, edge: EdgeId, face: FaceId, changes: &mut Changes) {
        let vertices = self.edges.ends(edge);
        let beyond = edge.halves().into_iter().find(|&half| self.edges.left(half) != face);
        changes.touched.extend(vertices.map(Element::Vertex).into_iter().chain([Element::Edge(edge)]));
        if let Some(half) = beyond {
            changes.touched.push(Element::Face(self.edges.left(half)));
            self.absorb(face, half);
        }
        self.remove_from_index(&[edge]);
        let neighbours = self.disconnect(edge);
        for half in edge.halves() {
            self.replace_first(face, half, neighbours[0].or(neighbours[1]));
        }
        if let (None, [Some(first), Some(second)]) = (beyond, neighbours) {
            self.part_boundary(face, [first, second]);
        }
        if vertices.contains(&infinity()) && !self.is_unbounded() {
            self.boundaries(face).outer.into_iter().for_each(|outer| self.add_hole(face, outer));
            self.set_outer(face, None);
        }
    }

    /// Gives `face` all of the face to the left of a half-edge that is about to go.
    fn absorb(&mut self, face: FaceId, half: HalfEdgeId) {
        let other = self.edges.left(half);
        let boundaries = self.boundaries(other).clone();
        if self.edges.cycle(half).any(|half| self.stands_for_hole(half)) {
            self.set_outer(face, boundaries.outer);
        }
        boundaries.all().for_each(|first| self.move_boundary(first, face));
        self.faces[other] = None;
    }

    /// Lists both parts of a boundary that has come apart.
    fn part_boundary(&mut self, face: FaceId, parts: [HalfEdgeId; 2]) {
        let [shorter, longer] = shorter_first(parts, |half| self.edges.cycle(half));
        for half in self.edges.cycle(shorter).collect::<Vec<_>>() {
            self.replace_first(face, half, Some(longer));
        }
        if self.is_outer(shorter) {
            self.set_outer(face, Some(shorter));
            self.add_hole(face, longer);
        } else {
            self.add_hole(face, shorter);
        }
    }
}
