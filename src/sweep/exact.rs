//! What the sweep hands to rounding.

use super::{PlanarGraph, Source};
use crate::dcel::{EdgeId, Id, Links, Table, VertexId};
use crate::kernel::{ExactLine, ExactPoint, Site};

/// A graph whose order and links are those of the exact crossings, though its sites are rounded already.
pub(crate) struct ExactGraph<S> {
    pub graph: PlanarGraph<S>,
    pub crossings: usize,
    /// The first edge above each vertex, if there is one.
    pub(super) above: Table<VertexId, EdgeId>,
    /// Whether each vertex differs from its site.
    pub(super) moved: Table<VertexId, bool>,
    /// The vertices that are close to the edge above or below. Rounding keeps all others on their side.
    pub(super) close: Vec<VertexId>,
    /// An input segment for each label that has an edge with a moved end, in the order of the labels.
    pub(super) carriers: Vec<(u32, [S; 2])>,
    /// For each of the last labels, which were given after the sweep, the one that it replaced.
    pub(super) replaced: Vec<u32>,
}

impl<S: Site> ExactGraph<S> {
    /// A segment with exact ends that an edge is part of.
    pub(super) fn carrier(&self, edge: EdgeId) -> [S; 2] {
        self.carrier_between(self.graph.labels[edge], self.graph.edges.ends(edge))
    }

    /// The same for consecutive edges with one label.
    pub(super) fn carrier_between(&self, label: u32, ends: [VertexId; 2]) -> [S; 2] {
        if ends.iter().any(|&end| self.moved[end]) {
            let later = (label as usize + self.replaced.len()).checked_sub(self.graph.sources.len());
            let label = later.map_or(label, |later| self.replaced[later]);
            self.carriers[self.carriers.partition_point(|&(other, _)| other < label)].1
        } else {
            ends.map(|end| self.graph.sites[end])
        }
    }

    pub(super) fn set_sources(&mut self, edge: EdgeId, sources: impl Iterator<Item = Source>) {
        self.replaced.push(self.graph.labels[edge]);
        self.graph.labels[edge] = self.graph.sources.len() as u32;
        self.graph.sources.push_list(sources);
    }

    /// The true line of an edge.
    pub fn line(&self, edge: EdgeId) -> ExactLine {
        S::line(self.carrier(edge))
    }

    /// The true place of a vertex.
    pub fn place(&self, vertex: VertexId) -> ExactPoint {
        if !self.moved[vertex] {
            return self.graph.sites[vertex].exact();
        }
        let first = self.graph.starting_in(vertex.index()..vertex.index() + 1).start;
        self.line(EdgeId::new(first)).meet(&self.line(EdgeId::new(first + 1)))
    }
}
