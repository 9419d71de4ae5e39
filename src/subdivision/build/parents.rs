//! Sweeps the records of subdivisions, and finds in which of their elements each new element lies.

use super::frame::EdgeList;
use crate::dcel::{EdgeId, Element, FaceId, HalfEdgeId, Id, Links, Table, VertexId};
use crate::faces::Arrangement;
use crate::kernel::Extended;
use crate::subdivision::records::{Dcel, infinity};
use crate::sweep::Source;

/// A subdivision as one input of a sweep. Its sources are its edges, and then the segments of its frame.
pub(crate) struct Parent<'a, R> {
    dcel: &'a Dcel<R>,
    first: Source,
    edge_count: usize,
    /// For each source, the bits in which the ids of the faces on its two sides differ.
    flips: Vec<u32>,
    /// The face that is everywhere that no other is. There is none if there are infinite edges.
    outside: FaceId,
}

fn flip(a: FaceId, b: FaceId) -> u32 {
    (a.index() ^ b.index()) as u32
}

impl<'a, R: Links> Parent<'a, R> {
    /// Adds the records as they are, in their own order.
    pub fn add_to(list: &mut EdgeList, dcel: &'a Dcel<R>) -> Self {
        let first = list.next_source;
        let edge_count = dcel.edge_ids().last().map_or(0, |last| last.index() + 1);
        let mut flips = vec![0; edge_count];
        for edge in dcel.edge_ids() {
            list.add(dcel.geometry(edge.forward()), first + edge.index() as Source);
            flips[edge.index()] = flip(dcel.edges.left(edge.forward()), dcel.edges.left(edge.backward()));
        }
        for (segment, face) in dcel.frame() {
            list.add(segment, first + flips.len() as Source);
            flips.push(flip(face, FaceId::NONE));
        }
        Self { dcel, first, edge_count, flips, outside: dcel.outside().unwrap_or(FaceId::NONE) }
    }

    /// Those sources of an edge that are its own, counted from its first.
    fn own(&self, arrangement: &Arrangement<Extended>, edge: EdgeId) -> impl Iterator<Item = usize> {
        let sources = arrangement.graph.sources(edge).iter();
        sources.map(|source| source.wrapping_sub(self.first) as usize).filter(|&own| own < self.flips.len())
    }

    /// The parent of each face. Flips add up rightly even where rounding has laid several edges on each other.
    pub fn faces(&self, arrangement: &Arrangement<Extended>) -> Table<FaceId, FaceId> {
        arrangement.faces.spread(self.outside, |below, edge| {
            FaceId::new(
                self.own(arrangement, edge).fold(below.index(), |id, own| id ^ self.flips[own] as usize),
            )
        })
    }

    /// Its edges that an edge is part of.
    pub fn edges(&self, arrangement: &Arrangement<Extended>, edge: EdgeId) -> impl Iterator<Item = EdgeId> {
        self.own(arrangement, edge).filter(|&own| own < self.edge_count).map(EdgeId::new)
    }

    /// Its vertex or edge at the origin of a half-edge.
    pub fn at_origin(&self, arrangement: &Arrangement<Extended>, half: HalfEdgeId) -> Option<Element> {
        let graph = &arrangement.graph;
        let point = graph.sites[graph.edges.origin(half)].base;
        let is_there = |&end: &VertexId| end != infinity() && self.dcel.points[end] == point;
        let edges = || graph.edges.fan(half).flat_map(|half| self.edges(arrangement, half.edge()));
        let vertex = edges().flat_map(|edge| self.dcel.edges.ends(edge)).find(is_there);
        vertex.map(Element::Vertex).or_else(|| edges().next().map(Element::Edge))
    }

    /// Its element at infinity.
    pub fn at_infinity(&self) -> Element {
        self.outside.some().map_or(Element::Vertex(infinity()), Element::Face)
    }
}
