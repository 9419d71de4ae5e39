//! What the sweep hands to rounding.

use super::{EdgeRecords, PlanarGraph, Source};
use crate::dcel::{EdgeId, Id, Table, VertexId};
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
    /// The input, without its sources.
    pub(super) records: EdgeRecords<S>,
    /// A segment for each label that is not one itself. That of an overlap is its first.
    pub(super) carriers: Vec<u32>,
}

impl<S: Site> ExactGraph<S> {
    fn carrier_id(&self, edge: EdgeId) -> u32 {
        let label = self.graph.labels[edge];
        (label as usize).checked_sub(self.records.len()).map_or(label, |later| self.carriers[later])
    }

    /// An input segment that an edge is part of.
    pub(super) fn carrier(&self, edge: EdgeId) -> [S; 2] {
        self.records.geometry(self.carrier_id(edge))
    }

    pub(super) fn set_sources(&mut self, edge: EdgeId, sources: impl Iterator<Item = Source>) {
        self.carriers.push(self.carrier_id(edge));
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
