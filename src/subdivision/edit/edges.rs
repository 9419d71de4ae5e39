//! Edge insertion and deletion.

use std::cmp::Ordering;

use rustc_hash::FxHashSet;

use super::{Endpoint, at_infinity, checked, would_cross};
use crate::Result;
use crate::dcel::{EdgeId, Element, FaceId, HalfEdgeId, Id, Links, VertexId};
use crate::kernel::{Contact, Extended, angular_order, contact, encloses};
use crate::subdivision::records::{Boundaries, Dcel, infinity};

/// One end of an edge to be inserted.
#[derive(Clone, Copy)]
pub(super) struct Anchor {
    pub site: Extended,
    /// The vertex that is there already.
    pub vertex: Option<VertexId>,
    /// Or else the face that it is in.
    pub face: Option<FaceId>,
}

impl<R: Links> Dcel<R> {
    /// Finds what is at an endpoint, walking from `near` if need be.
    pub(super) fn anchor(&self, endpoint: Endpoint, near: Option<VertexId>) -> Result<Anchor> {
        let (point, found) = match endpoint {
            Endpoint::Vertex(vertex) if vertex == infinity() => return Err(at_infinity()),
            Endpoint::Vertex(vertex) => {
                self.vertex(vertex).map(|_| (self.points[vertex], Element::Vertex(vertex)))?
            }
            Endpoint::Point(point) => checked(point).map(|point| (point, self.locate(near, point)))?,
        };
        match found {
            Element::Vertex(vertex) => Ok(Anchor { site: point.into(), vertex: Some(vertex), face: None }),
            Element::Face(face) => Ok(Anchor { site: point.into(), vertex: None, face: Some(face) }),
            Element::Edge(_) => Err(would_cross()),
        }
    }

    /// The order, counter-clockwise, of two edges that leave one vertex. Seen from infinity, the frame runs backwards.
    pub(super) fn fan_order([from, to]: [Extended; 2], [other_from, other_to]: [Extended; 2]) -> Ordering {
        if from.finite().is_some() { angular_order(from, to, other_to) } else { other_from.frame_order(from) }
    }

    /// Of some half-edges that leave one vertex, the one to whose left a new one with these ends would lie.
    fn sector(
        fan: impl Iterator<Item = (HalfEdgeId, [Extended; 2])>,
        ends: [Extended; 2],
    ) -> Option<HalfEdgeId> {
        let is_before = |other| Self::fan_order(other, ends).is_le();
        let last = fan
            .max_by(|&(_, a), &(_, b)| is_before(a).cmp(&is_before(b)).then_with(|| Self::fan_order(a, b)));
        last.map(|(half, _)| half)
    }

    /// Where each end of a new edge goes in its fan. A line has both in one, so its first end counts for the second.
    fn sectors(&self, [from, to]: [Anchor; 2]) -> [Option<HalfEdgeId>; 2] {
        let fan = |anchor: Anchor| {
            anchor
                .vertex
                .into_iter()
                .flat_map(|vertex| self.around_vertex(vertex))
                .map(|half| (half, self.geometry(half)))
        };
        let own = (EdgeId::new(self.edges.count()).forward(), [from.site, to.site]);
        let is_line = from.vertex.is_some() && from.vertex == to.vertex;
        [
            Self::sector(fan(from), own.1),
            Self::sector(fan(to).chain(is_line.then_some(own)), [to.site, from.site]),
        ]
    }

    pub(super) fn insert(&mut self, anchors: [Anchor; 2], donors: &mut Vec<FaceId>) -> Result<EdgeId> {
        let ends @ [from, to] = anchors.map(|anchor| anchor.site);
        if from == to {
            return Err(would_cross());
        }
        let sectors = self.sectors(anchors);
        let face = sectors[0]
            .map(|half| self.edges.left(half))
            .or(anchors[0].face)
            .or_else(|| self.outside())
            .ok_or_else(would_cross)?;
        if self.around_face(face).any(|half| contact(self.geometry(half), ends) == Contact::Inside) {
            return Err(would_cross());
        }

        let vertices =
            anchors.map(|anchor| anchor.vertex.unwrap_or_else(|| self.add_vertex(anchor.site.base)));
        let edge = self.connect(vertices, sectors, [face; 2]);
        self.far_ends.extend(edge.halves().into_iter().zip(ends).filter(|(_, end)| end.finite().is_none()));

        let mut seeds: Vec<_> = self.boundaries(face).all().chain(edge.halves()).collect();
        if !self.edges.cycle(edge.forward()).any(|half| half == edge.backward()) {
            let inner = if self.is_outer(edge.forward()) { edge.forward() } else { edge.backward() };
            let (ring, beside): (_, FxHashSet<_>) = (
                self.ring(inner),
                edge.halves().into_iter().flat_map(|half| self.edges.cycle(half)).collect(),
            );
            let holes = self.boundaries(face).holes.iter().copied();
            let enclosed =
                holes.filter(|hole| !beside.contains(hole) && encloses(&ring, self.geometry(*hole)[0]));
            let own: Vec<_> = enclosed.chain([inner]).collect();
            let new_face = self.faces.add(None);
            self.gather(new_face, own);
            donors.push(face);
            seeds.retain(|&half| self.edges.left(half) == face);
        }
        self.gather(face, seeds);
        Ok(edge)
    }

    /// Adds an edge with each end to the left of a half-edge there, if there is one, and these faces to its sides.
    pub(super) fn connect(
        &mut self,
        vertices: [VertexId; 2],
        sectors: [Option<HalfEdgeId>; 2],
        faces: [FaceId; 2],
    ) -> EdgeId {
        let edge = self.edges.add_edge(vertices[0], vertices[1]);
        for (side, half) in edge.halves().into_iter().enumerate() {
            self.edges.set_left(half, faces[side]);
            if let Some(sector) = sectors[side] {
                self.edges.half_splice(sector, half);
            }
            self.leaving[vertices[side]] = half;
        }
        edge
    }

    /// Takes an edge out of its fans. Returns the half-edges that were to the right of its halves.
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

    /// Deletes an edge, and leaves `survivor` as the face on both sides.
    pub(super) fn delete(&mut self, edge: EdgeId, survivor: FaceId) {
        let faces = edge.halves().map(|half| self.edges.left(half));
        let boundaries: Vec<Boundaries> = faces.iter().filter_map(|&face| self.faces[face].take()).collect();
        let seeds = boundaries.iter().flat_map(Boundaries::all).filter(|half| half.edge() != edge);
        let seeds = seeds.chain(self.disconnect(edge).into_iter().flatten()).collect();
        self.gather(survivor, seeds);
    }

    /// Makes the cycles through the seeds the boundaries of a face.
    fn gather(&mut self, face: FaceId, seeds: Vec<HalfEdgeId>) {
        let (mut boundaries, mut seen) = (Boundaries::default(), FxHashSet::default());
        for first in seeds {
            if seen.contains(&first) {
                continue;
            }
            for half in self.edges.cycle(first).collect::<Vec<_>>() {
                seen.insert(half);
                self.edges.set_left(half, face);
            }
            if self.is_outer(first) { boundaries.outer = Some(first) } else { boundaries.holes.push(first) }
        }
        self.faces[face] = Some(boundaries);
    }
}
