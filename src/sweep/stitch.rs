//! Joins the graphs of the slabs into one. Their borders leave no trace in it.
//!
//! Each slab is added as soon as those to its left have been, while it is still in the cache. The next takes its memory.

use std::mem::take;

use super::exact::ExactGraph;
use super::records::cancel_pairs;
use super::slab::{MAX_EDGES, SlabGraph, too_many_edges};
use super::{EdgeRecords, PlanarGraph};
use crate::Result;
use crate::dcel::{EdgeId, HalfEdgeId, Id, Link, Links, Table, VertexId};
use crate::kernel::Site;

/// Turns the ids of one slab into those of the whole.
struct Renumbering {
    first_vertex: usize,
    first_edge: usize,
    order: Table<VertexId, VertexId>,
    /// What the stand-ins for entering edges stand for.
    entering: Vec<EdgeId>,
}

impl Renumbering {
    /// Takes a place in the sweep order of the slab.
    #[inline]
    fn vertex(&self, place: VertexId) -> VertexId {
        VertexId::new(self.first_vertex + place.index())
    }

    #[inline]
    fn edge(&self, edge: EdgeId) -> EdgeId {
        match self.entering.get(edge.index()) {
            Some(&entering) => entering,
            None if edge == EdgeId::NONE => edge,
            None => EdgeId::new(self.first_edge + edge.index() - self.entering.len()),
        }
    }

    #[inline]
    fn link(&self, &Link { origin, left, right }: &Link) -> Link {
        let half = |half: HalfEdgeId| half.of(self.edge(half.edge()));
        let origin = self.order.get(origin.index()).map_or(VertexId::NONE, |&place| self.vertex(place));
        Link { origin, left: half(left), right: half(right) }
    }
}

/// The slabs from the left up to some border.
pub(super) struct Stitched<S> {
    /// Its ids are those of the whole, and nothing enters it.
    graph: SlabGraph<S>,
    segments: usize,
}

impl<S: Site> Stitched<S> {
    pub fn new(records: &EdgeRecords<S>) -> Self {
        Self { graph: SlabGraph::with_room_for(records.sites.len(), records.len()), segments: records.len() }
    }

    /// A lone slab needs no copy, and new ids only for its vertices.
    pub fn lone(mut graph: SlabGraph<S>, records: &EdgeRecords<S>) -> Self {
        let order = take(&mut graph.order);
        graph.edges.links.iter_mut().for_each(|link| link.origin = order[link.origin]);
        Self { graph, segments: records.len() }
    }

    /// What leaves one slab enters the next in the same order, which tells what each stand-in stands for.
    pub fn add(&mut self, slab: SlabGraph<S>) -> Result<()> {
        let all = &mut self.graph;
        let (first_vertex, first_edge) = (all.sites.len(), all.edges.count());
        if first_edge + slab.edges.count() - slab.entering > MAX_EDGES {
            return Err(too_many_edges());
        }
        debug_assert_eq!(all.leaving.len(), slab.entering);
        let ids =
            Renumbering { first_vertex, first_edge, order: slab.order, entering: take(&mut all.leaving) };
        all.edges
            .links
            .extend(slab.edges.links.as_slice()[2 * slab.entering..].iter().map(|link| ids.link(link)));
        // An edge that spans borders has its right end in the last slab that it enters.
        for (stand_in, edge) in slab.edges.ids().zip(&ids.entering) {
            all.edges.links[edge.backward()] = ids.link(&slab.edges.links[stand_in.backward()]);
        }
        all.leaving.extend(slab.leaving.iter().map(|&edge| ids.edge(edge)));

        let first_overlap = all.overlaps.len() as u32;
        let label =
            |&label: &u32| if (label as usize) < self.segments { label } else { label + first_overlap };
        all.labels.extend(slab.labels[slab.entering..].iter().map(label));
        slab.overlaps.iter().for_each(|overlap| all.overlaps.push_list(overlap.iter().copied()));

        all.sites.extend(slab.sites);
        all.moved.extend(slab.moved);
        all.below.extend(slab.below.iter().map(|&edge| ids.edge(edge)));
        all.above.extend(slab.above.iter().map(|&edge| ids.edge(edge)));
        all.close.extend(slab.close.iter().map(|&vertex| ids.vertex(vertex)));
        all.point_sources.extend(slab.point_sources.iter().map(|&(at, source)| (ids.vertex(at), source)));
        all.crossings += slab.crossings;
        Ok(())
    }

    pub fn finish(self, mut records: EdgeRecords<S>) -> ExactGraph<S> {
        let SlabGraph {
            sites,
            below,
            above,
            moved,
            close,
            point_sources,
            edges,
            labels,
            overlaps,
            crossings,
            ..
        } = self.graph;
        let (mut sources, mut all) = (take(&mut records.sources), Vec::new());
        for overlap in overlaps.iter() {
            all.clear();
            all.extend(overlap.iter().flat_map(|&segment| &sources[segment as usize]));
            sources.push_list(cancel_pairs(&mut all));
        }
        let carriers = overlaps.iter().filter_map(|overlap| overlap.iter().min().copied()).collect();
        let graph = PlanarGraph {
            sites: sites.into(),
            below: below.into(),
            point_sources,
            edges,
            labels: labels.into(),
            sources,
        };
        ExactGraph { graph, above: above.into(), moved: moved.into(), close, crossings, carriers, records }
    }
}
