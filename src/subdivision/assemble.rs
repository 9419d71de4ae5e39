//! Turns an arrangement and its faces into the records of a subdivision.

use std::ops::Range;

use super::records::{Boundaries, Dcel, infinity};
use super::{Cover, Faces, UnionFind};
use crate::Result;
use crate::dcel::{EdgeId, FaceId, HalfEdgeId, HalfEdges, Id, Links, Table, VertexId};
use crate::kernel::{Extended, Point, Site};
use crate::monitor::Monitor;
use crate::sweep::{Arrangement, Drawing, Path, Source, arrange};

/// The source that marks the edges of the frame.
const FRAME: Source = Source::MAX;

/// Segments to be swept, each with one source.
#[derive(Default)]
pub(super) struct Sketch {
    pub strokes: Vec<([Extended; 2], Source)>,
    pub pins: Vec<(Point, Source)>,
}

/// A swept arrangement with its faces. If it has infinite edges, the frame is part of it.
pub(super) struct Swept {
    pub graph: Arrangement<Extended>,
    pub faces: Faces,
    pub covers: Vec<Cover>,
}

/// A DCEL, and which record of the arrangement each of its own comes from.
pub(super) struct Assembled {
    pub dcel: Dcel<HalfEdges>,
    pub vertices: Table<VertexId, VertexId>,
    pub edges: Table<EdgeId, EdgeId>,
    pub faces: Table<FaceId, FaceId>,
}

impl Sketch {
    pub fn sweep(mut self, layers: &[Range<Source>]) -> Result<Swept> {
        if self.strokes.iter().all(|(ends, _)| ends.iter().all(|end| end.finite().is_some())) {
            return self.sweep_as::<Point>(|end| end.base, layers);
        }
        let corners = Extended::CORNERS;
        self.strokes.extend((0..4).map(|side| ([corners[side], corners[(side + 1) % 4]], FRAME)));
        self.sweep_as(|end| end, layers)
    }

    fn sweep_as<S: Site + Into<Extended>>(
        self,
        site: impl Fn(Extended) -> S,
        layers: &[Range<Source>],
    ) -> Result<Swept> {
        let strokes: Vec<_> =
            self.strokes.into_iter().map(|(ends, source)| (ends.map(&site), source)).collect();
        let pins: Vec<_> = self.pins.into_iter().map(|(point, source)| ([point.into()], source)).collect();
        let mut drawing = Drawing::default();
        strokes.iter().for_each(|(ends, source)| drawing.add(ends, Path::Line(*source)));
        pins.iter().for_each(|(point, source)| drawing.add(point, Path::Pin(*source)));
        Swept::new(&drawing, layers)
    }
}

impl Swept {
    pub fn new<S: Site + Into<Extended>>(drawing: &Drawing<'_, S>, layers: &[Range<Source>]) -> Result<Self> {
        let graph = arrange(drawing.to_segments()?, &Monitor::default())?;
        let faces = Faces::of(&graph);
        let covers = Cover::spread(&graph, &faces, layers);
        Ok(Self { graph: graph.map_sites(Into::into), faces, covers })
    }

    fn is_frame(&self, edge: EdgeId) -> bool {
        self.graph.sources(edge).last() == Some(&FRAME)
    }

    /// The subdivision of the edges that are wanted and have a source. Faces join across all others.
    pub fn assemble(&self, is_wanted: impl Fn(EdgeId) -> bool) -> Assembled {
        let Self { graph, faces, .. } = self;
        let is_kept =
            |&edge: &EdgeId| !graph.sources(edge).is_empty() && !self.is_frame(edge) && is_wanted(edge);
        let edges: Table<EdgeId, EdgeId> = graph.edges.ids().filter(is_kept).collect();
        let mut new_edges: Table<EdgeId, EdgeId> = vec![EdgeId::NONE; graph.edges.count()].into();
        edges.ids().for_each(|edge| new_edges[edges[edge]] = edge);
        let new_half = |half: HalfEdgeId| Some(new_edges[half.edge()].some()?.halves()[half.side()]);

        let (mut dcel, vertices) = self.loose_edges(&edges);
        // A boundary skips along the frame to the next infinite edge, and turns past other edges that are dropped.
        let is_wall = |edge: EdgeId| self.is_frame(edge) && !dcel.far_ends.is_empty();
        let step = |&half: &HalfEdgeId| {
            Some(graph.edges.next(if is_wall(half.edge()) { half } else { half.twin() }))
        };
        let mut joined = UnionFind::of(&faces.floors);
        for edge in graph.edges.ids().filter(|&edge| new_edges[edge] == EdgeId::NONE && !is_wall(edge)) {
            let [above, below] = faces.beside(edge);
            joined.join(above, below);
        }
        let old_half = |half: HalfEdgeId| edges[half.edge()].halves()[half.side()];
        for half in dcel.edges.links.ids() {
            let next = std::iter::successors(Some(graph.edges.next(old_half(half))), step).find_map(new_half);
            dcel.edges.link(half, next.unwrap_or(half.twin()));
        }

        let roots = joined.into_roots();
        let beyond_frame = usize::from(dcel.is_unbounded());
        let kept_faces: Table<FaceId, FaceId> =
            roots.ids().filter(|&face| roots[face] == face).skip(beyond_frame).collect();
        let mut new_faces: Table<FaceId, FaceId> = vec![FaceId::NONE; roots.len()].into();
        kept_faces.ids().for_each(|face| new_faces[kept_faces[face]] = face);
        dcel.edges.faces =
            dcel.edges.links.ids().map(|half| new_faces[roots[faces.left_of[old_half(half)]]]).collect();
        dcel.faces = boundaries(&dcel.edges, kept_faces.len());
        Assembled { dcel, vertices, edges, faces: kept_faces }
    }

    /// A DCEL of these edges and their vertices, not linked yet. All far ends become the vertex at infinity.
    fn loose_edges(&self, edges: &[EdgeId]) -> (Dcel<HalfEdges>, Table<VertexId, VertexId>) {
        let mut dcel = Dcel::<HalfEdges>::default();
        let mut vertices = Table::from(vec![VertexId::NONE]);
        let mut new_vertices: Table<VertexId, VertexId> = vec![VertexId::NONE; self.graph.sites.len()].into();
        for &old_edge in edges {
            let edge = dcel.edges.make_halfedges();
            for (half, old) in edge.halves().into_iter().zip(self.graph.edges.ends(old_edge)) {
                let site = self.graph.sites[old];
                let vertex = if let Some(point) = site.finite() {
                    if new_vertices[old] == VertexId::NONE {
                        vertices.push(old);
                        new_vertices[old] = dcel.add_vertex(point);
                    }
                    new_vertices[old]
                } else {
                    dcel.far_ends.insert(half, site);
                    infinity()
                };
                dcel.edges.set_origin(half, vertex);
                dcel.leaving[vertex] = half;
            }
        }
        (dcel, vertices)
    }
}

/// Edges are in sweep order, so a cycle is first met at the lowest edge of its leftmost vertex. It goes round a
/// hole if its face is below that edge.
fn boundaries(edges: &HalfEdges, face_count: usize) -> Table<FaceId, Option<Boundaries>> {
    let mut faces: Table<FaceId, Boundaries> = vec![Boundaries::default(); face_count].into();
    let mut is_walked: Table<HalfEdgeId, bool> = vec![false; edges.links.len()].into();
    for first in edges.ids().flat_map(|edge| [edge.backward(), edge.forward()]) {
        if is_walked[first] {
            continue;
        }
        let mut is_outer = first.is_forward();
        for half in edges.cycle(first) {
            is_walked[half] = true;
            is_outer |= edges.origin(half) == infinity();
        }
        let face = &mut faces[edges.left(first)];
        if is_outer { face.outer = Some(first) } else { face.holes.push(first) }
    }
    faces.into_vec().into_iter().map(Some).collect()
}
