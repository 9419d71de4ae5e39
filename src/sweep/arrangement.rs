//! The planar graph that the sweep builds.

use std::ops::Range;

use super::{Segments, Source};
use crate::dcel::{EdgeId, HalfEdges, Id, Links, Table, VertexId};
use crate::kernel::{ExactLine, ExactPoint, Lists, Site};

/// A direction along the sweep line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Look {
    Down,
    Up,
}

/// Vertices, and edges that meet only at them.
///
/// Vertices are numbered in sweep order. Edges run forward in that order, and are numbered by their first
/// vertex and then from bottom to top. So no id depends on how the work was shared out.
pub(crate) struct Arrangement<S> {
    pub sites: Table<VertexId, S>,
    /// The nearest edge below and above each vertex, if there is one.
    pub(super) sights: Table<VertexId, [EdgeId; 2]>,
    pub edges: HalfEdges,
    /// Which list of sources each edge has.
    pub(super) labels: Table<EdgeId, u32>,
    pub(super) sources: Lists<Source>,
    /// The sources that are points, in the order of their vertices.
    pub pins: Vec<(VertexId, Source)>,
}

impl<S: Site> Arrangement<S> {
    /// The sources of an edge, in ascending order. There are none where all have cancelled.
    #[inline]
    pub fn sources(&self, edge: EdgeId) -> &[Source] {
        &self.sources[self.labels[edge] as usize]
    }

    /// The first edge that a vertical ray from the vertex meets.
    #[inline]
    pub fn seen_from(&self, vertex: VertexId, look: Look) -> Option<EdgeId> {
        self.sights[vertex][look as usize].some()
    }

    #[inline]
    pub fn geometry(&self, edge: EdgeId) -> [S; 2] {
        let [left, right] = self.edges.ends(edge);
        [self.sites[left], self.sites[right]]
    }

    /// Frees all that tracing needs no longer. That includes the sources, unless they are to be kept.
    pub fn shed(&mut self, keep_sources: bool) {
        self.sights = Table::default();
        if !keep_sources {
            (self.labels, self.sources) = Default::default();
        }
    }

    pub fn map_sites<T>(self, convert: impl Fn(S) -> T) -> Arrangement<T> {
        let Self { sites, sights, edges, labels, sources, pins } = self;
        Arrangement {
            sites: sites.into_vec().into_iter().map(convert).collect(),
            sights,
            edges,
            labels,
            sources,
            pins,
        }
    }

    /// The indices of the edges that start at the vertices with the given indices.
    pub(super) fn starting_in(&self, vertices: Range<usize>) -> Range<usize> {
        let (pairs, _) = self.edges.links.as_chunks::<2>();
        let first_from = |vertex| pairs.partition_point(|[forward, _]| forward.origin.index() < vertex);
        first_from(vertices.start)..first_from(vertices.end)
    }
}

/// An arrangement whose links are those of the exact crossings, though its sites are rounded already.
pub(super) struct Unrounded<S> {
    pub graph: Arrangement<S>,
    /// Whether each vertex differs from its site.
    pub moved: Table<VertexId, bool>,
    /// The vertices that are close to an edge that they see. Rounding keeps all others on their side.
    pub close: Vec<VertexId>,
    pub crossings: usize,
    /// The input, without its sources.
    pub segments: Segments<S>,
    /// One segment of each bundle of overlapping ones.
    pub bundle_carriers: Vec<u32>,
}

impl<S: Site> Unrounded<S> {
    /// The true line of an edge.
    pub fn line(&self, edge: EdgeId) -> ExactLine {
        let label = self.graph.labels[edge];
        let bundle = (label as usize).checked_sub(self.segments.len());
        S::line(self.segments.geometry(bundle.map_or(label, |bundle| self.bundle_carriers[bundle])))
    }

    /// The true place of a vertex.
    pub fn exact(&self, vertex: VertexId) -> ExactPoint {
        if !self.moved[vertex] {
            return self.graph.sites[vertex].exact();
        }
        let first = self.graph.starting_in(vertex.index()..vertex.index() + 1).start;
        self.line(EdgeId::new(first)).meet(&self.line(EdgeId::new(first + 1)))
    }
}
