//! The planar graph that the sweep builds.

use std::ops::Range;

use super::Source;
use crate::dcel::{EdgeId, HalfEdgeId, HalfEdges, Id, Links, Table, VertexId};
use crate::kernel::{Lists, Site};

/// Vertices, and edges that meet only at them.
///
/// Vertices are numbered in sweep order. Edges run forward in that order, and are numbered by their first
/// vertex and then from bottom to top. So no id depends on how the work was shared out.
#[derive(Clone)]
pub(crate) struct PlanarGraph<S> {
    pub sites: Table<VertexId, S>,
    /// The first edge below each vertex, if there is one. Rounding keeps it true where no edge arrives from the left.
    pub below: Table<VertexId, EdgeId>,
    pub edges: HalfEdges,
    /// Which list of sources each edge has.
    pub(super) labels: Table<EdgeId, u32>,
    pub(super) sources: Lists<Source>,
    /// The sources that are points, in the order of their vertices.
    pub point_sources: Vec<(VertexId, Source)>,
}

impl<S: Site> PlanarGraph<S> {
    /// The sources of an edge, in ascending order. There are none where all have cancelled.
    #[inline]
    pub fn sources(&self, edge: EdgeId) -> &[Source] {
        &self.sources[self.labels[edge] as usize]
    }

    #[inline]
    pub fn geometry(&self, edge: EdgeId) -> [S; 2] {
        let [left, right] = self.edges.ends(edge);
        [self.sites[left], self.sites[right]]
    }

    /// A half-edge that leaves each vertex, if any does.
    pub fn leaving(&self) -> Table<VertexId, HalfEdgeId> {
        let mut leaving = Table::from(vec![HalfEdgeId::NONE; self.sites.len()]);
        self.edges.links.ids().for_each(|half| leaving[self.edges.origin(half)] = half);
        leaving
    }

    /// Frees all that tracing needs no longer. That includes the sources, unless they are to be kept.
    pub fn shed(&mut self, keep_sources: bool) {
        self.below = Table::default();
        if !keep_sources {
            (self.labels, self.sources) = Default::default();
        }
    }

    pub fn map_sites<T>(self, convert: impl Fn(S) -> T) -> PlanarGraph<T> {
        let Self { sites, below, edges, labels, sources, point_sources } = self;
        let sites = sites.iter().copied().map(convert).collect();
        PlanarGraph { sites, below, edges, labels, sources, point_sources }
    }

    /// The indices of the edges that start at the vertices with the given indices.
    pub(super) fn starting_in(&self, vertices: Range<usize>) -> Range<usize> {
        let (pairs, _) = self.edges.links.as_chunks::<2>();
        let first_from = |vertex| pairs.partition_point(|[forward, _]| forward.origin.index() < vertex);
        first_from(vertices.start)..first_from(vertices.end)
    }

    /// The indices of the vertices at this x.
    pub(super) fn column(&self, x: f64) -> Range<usize> {
        let start = self.sites.partition_point(|site| site.point().x < x);
        start..self.sites.partition_point(|site| site.point().x <= x)
    }
}
