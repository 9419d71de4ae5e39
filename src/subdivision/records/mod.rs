//! The records of a subdivision, without the caller's data.

mod index;
mod rtree;
mod search;

use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use self::index::Index;
use crate::dcel::{EdgeId, FaceId, HalfEdgeId, Id, Links, Table, VertexId};
use crate::kernel::{Extended, Point, Side, Site};
use crate::{Error, ErrorKind, Result};

/// One half-edge of each boundary of a face.
#[derive(Clone, Debug, Default)]
pub(super) struct Boundaries {
    /// It runs counter-clockwise, through infinity if the face is unbounded. Without any infinite edges, the one
    /// unbounded face has none.
    pub outer: Option<HalfEdgeId>,
    pub holes: Vec<HalfEdgeId>,
}

impl Boundaries {
    pub fn all(&self) -> impl Iterator<Item = HalfEdgeId> + Clone {
        self.outer.into_iter().chain(self.holes.iter().copied())
    }
}

/// Removed records keep their place, so that no id ever comes to mean something else.
#[derive(Clone, Debug)]
pub(super) struct Dcel<R> {
    /// A removed edge has no ends.
    pub edges: R,
    pub points: Table<VertexId, Point>,
    /// One half-edge that leaves each vertex. A removed vertex has none, and nor may infinity.
    pub leaving: Table<VertexId, HalfEdgeId>,
    pub faces: Table<FaceId, Option<Boundaries>>,
    /// Where each half-edge that leaves infinity comes from. A ray only has its direction from here.
    pub far_ends: FxHashMap<HalfEdgeId, Extended>,
    /// Built by the first query or edit, and kept up to date from then on.
    index: OnceLock<Index>,
}

pub(super) fn infinity() -> VertexId {
    VertexId::new(0)
}

fn unknown(id: impl std::fmt::Debug) -> Error {
    Error::new(ErrorKind::UnknownId, format!("{id:?} has been removed, or is not of this subdivision"))
}

impl<R: Links> Default for Dcel<R> {
    fn default() -> Self {
        Self {
            edges: R::default(),
            points: vec![Point::default()].into(),
            leaving: vec![HalfEdgeId::NONE].into(),
            faces: vec![Some(Boundaries::default())].into(),
            far_ends: FxHashMap::default(),
            index: OnceLock::new(),
        }
    }
}

impl<R: Links> Dcel<R> {
    pub fn converted<Q: Links>(self) -> Dcel<Q> {
        let Self { edges, points, leaving, faces, far_ends, index } = self;
        Dcel { edges: edges.converted(), points, leaving, faces, far_ends, index }
    }

    pub fn vertex(&self, vertex: VertexId) -> Result<HalfEdgeId> {
        self.leaving.get(vertex.index()).and_then(|half| half.some()).ok_or_else(|| unknown(vertex))
    }

    pub fn edge(&self, edge: EdgeId) -> Result<[VertexId; 2]> {
        self.has_edge(edge).then(|| self.edges.ends(edge)).ok_or_else(|| unknown(edge))
    }

    pub fn face(&self, face: FaceId) -> Result<&Boundaries> {
        self.faces.get(face.index()).and_then(Option::as_ref).ok_or_else(|| unknown(face))
    }

    pub fn has_vertex(&self, vertex: VertexId) -> bool {
        self.leaving.get(vertex.index()).is_some_and(|&half| half != HalfEdgeId::NONE)
    }

    pub fn has_edge(&self, edge: EdgeId) -> bool {
        edge.index() < self.edges.count() && self.edges.origin(edge.forward()) != VertexId::NONE
    }

    pub fn has_face(&self, face: FaceId) -> bool {
        self.faces.get(face.index()).is_some_and(Option::is_some)
    }

    /// Without infinity.
    pub fn vertex_ids(&self) -> impl Iterator<Item = VertexId> {
        self.leaving.ids().skip(1).filter(|&vertex| self.has_vertex(vertex))
    }

    pub fn edge_ids(&self) -> impl Iterator<Item = EdgeId> {
        EdgeId::up_to(self.edges.count()).filter(|&edge| self.has_edge(edge))
    }

    pub fn face_ids(&self) -> impl Iterator<Item = FaceId> {
        self.faces.ids().filter(|&face| self.has_face(face))
    }

    pub fn is_unbounded(&self) -> bool {
        !self.far_ends.is_empty()
    }

    pub fn add_vertex(&mut self, point: Point) -> VertexId {
        self.leaving.push(HalfEdgeId::NONE);
        self.points.add(point)
    }

    pub fn boundaries(&self, face: FaceId) -> &Boundaries {
        const NONE: &Boundaries = &Boundaries { outer: None, holes: Vec::new() };
        self.faces[face].as_ref().unwrap_or(NONE)
    }

    /// The half-edges of all boundaries of a face.
    pub fn around_face(&self, face: FaceId) -> impl Iterator<Item = HalfEdgeId> + Clone {
        self.boundaries(face).all().flat_map(|first| self.edges.cycle(first))
    }

    /// The half-edges that leave a vertex, counter-clockwise.
    pub fn around_vertex(&self, vertex: VertexId) -> impl Iterator<Item = HalfEdgeId> + Clone {
        self.leaving[vertex].some().into_iter().flat_map(|first| self.edges.fan(first))
    }

    /// The face outside everything, if there are no infinite edges.
    pub fn outside(&self) -> Option<FaceId> {
        self.face_ids().find(|&face| self.boundaries(face).outer.is_none())
    }

    /// Where a half-edge starts and ends.
    #[inline]
    pub fn geometry(&self, half: HalfEdgeId) -> [Extended; 2] {
        let [from, to] = [half, half.twin()].map(|half| match self.edges.origin(half) {
            vertex if vertex == infinity() => self.far_ends[&half],
            vertex => self.points[vertex].into(),
        });
        [from.facing(to), to.facing(from)]
    }

    /// The way along the frame by which a boundary goes on after this half-edge. Empty unless that ends at infinity.
    pub fn along_frame(&self, half: HalfEdgeId) -> Vec<Extended> {
        if self.edges.target(half) != infinity() {
            return Vec::new();
        }
        let (from, to) = (self.geometry(half)[1], self.geometry(self.edges.next(half))[0]);
        [from].into_iter().chain(from.corners_until(to)).chain([to]).collect()
    }

    /// Each segment of the frame, counter-clockwise, with the face inside it.
    pub fn frame(&self) -> impl Iterator<Item = ([Extended; 2], FaceId)> {
        self.around_vertex(infinity()).map(HalfEdgeId::twin).flat_map(|half| {
            let (way, face) = (self.along_frame(half), self.edges.left(half));
            way.array_windows().map(|&segment| (segment, face)).collect::<Vec<_>>()
        })
    }

    /// Whether a boundary runs round its face, and not round a hole in it.
    pub fn is_outer(&self, first: HalfEdgeId) -> bool {
        let cycle = self.edges.cycle(first);
        if cycle.clone().any(|half| self.edges.origin(half) == infinity()) {
            return true;
        }
        let start = |half: HalfEdgeId| self.points[self.edges.origin(half)];
        let leftmost = cycle.clone().map(start).min_by(|a, b| a.order(*b));
        // Only a hole has its face to the left of its leftmost vertex.
        !cycle.filter(|&half| Some(start(half)) == leftmost).any(|half| self.opens_leftwards(half))
    }

    /// Whether the corner at which a half-edge starts has both its edges to the right, and its face all round the left.
    ///
    /// ```text
    ///            .-> half
    ///    face   o
    ///            `-- previous
    /// ```
    pub fn opens_leftwards(&self, half: HalfEdgeId) -> bool {
        let ([corner, after], [before, _]) = (self.geometry(half), self.geometry(self.edges.prev(half)));
        corner.finite().is_some()
            && corner.order(after).is_lt()
            && corner.order(before).is_lt()
            && before.side_of([corner, after]) != Side::Left
    }
}
