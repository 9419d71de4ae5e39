//! Joins the graphs of the slabs into one. Their borders leave no trace in it.
//!
//! Each slab is added as soon as those to its left have been, while it is still in the cache. The next takes its memory.

use std::mem::take;

use super::PlanarGraph;
use super::exact::ExactGraph;
use super::slab::{MAX_EDGES, SlabGraph, too_many_edges};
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
    /// How many slabs have been added, and how many there are.
    added: usize,
    count: usize,
    /// Those of the input.
    points: usize,
}

impl<S: Site> Stitched<S> {
    pub fn new(count: usize, points: usize) -> Self {
        Self { graph: SlabGraph::default(), added: 0, count, points }
    }

    /// A lone slab needs no copy, and new ids only for its vertices.
    pub fn lone(mut graph: SlabGraph<S>) -> Self {
        let order = take(&mut graph.order);
        graph.edges.links.iter_mut().for_each(|link| link.origin = order[link.origin]);
        Self { graph, ..Self::new(1, 0) }
    }

    /// What leaves one slab enters the next in the same order, which tells what each stand-in stands for.
    pub fn add(&mut self, slab: SlabGraph<S>) -> Result<()> {
        self.added += 1;
        let (all, room) =
            (&mut self.graph, Room { growth: self.count as f64 / self.added as f64, points: self.points });
        let (first_vertex, first_edge, first_label) =
            (all.sites.len(), all.edges.count(), all.sources.len() as u32);
        if first_edge + slab.edges.count() - slab.entering > MAX_EDGES
            || all.sources.items.len() + slab.sources.items.len() > u32::MAX as usize
        {
            return Err(too_many_edges());
        }
        debug_assert_eq!(all.leaving.len(), slab.entering);
        let ids =
            Renumbering { first_vertex, first_edge, order: slab.order, entering: take(&mut all.leaving) };
        let links = &slab.edges.links.as_slice()[2 * slab.entering..];
        room.append(&mut all.edges.links, links, |link| ids.link(link));
        // An edge that spans borders has its right end in the last slab that it enters.
        for (stand_in, edge) in slab.edges.ids().zip(&ids.entering) {
            all.edges.links[edge.backward()] = ids.link(&slab.edges.links[stand_in.backward()]);
        }
        all.leaving.extend(slab.leaving.iter().map(|&edge| ids.edge(edge)));

        let first_source = all.sources.items.len() as u32;
        room.append(&mut all.labels, &slab.labels[slab.entering..], |label| first_label + label);
        room.append(&mut all.sources.items, &slab.sources.items, |&source| source);
        room.append(&mut all.sources.starts, &slab.sources.starts[1..], |start| first_source + start);
        room.append(&mut all.carriers, &slab.carriers, |&(label, segment)| (first_label + label, segment));

        room.append(&mut all.sites, &slab.sites, |&site| site);
        room.append(&mut all.moved, &slab.moved, |&moved| moved);
        room.append(&mut all.below, &slab.below, |&edge| ids.edge(edge));
        room.append(&mut all.above, &slab.above, |&edge| ids.edge(edge));
        all.close.extend(slab.close.iter().map(|&vertex| ids.vertex(vertex)));
        all.point_sources.extend(slab.point_sources.iter().map(|&(at, source)| (ids.vertex(at), source)));
        all.crossings += slab.crossings;
        Ok(())
    }

    pub fn finish(self) -> ExactGraph<S> {
        let SlabGraph { sites, below, point_sources, edges, labels, sources, .. } = self.graph;
        let SlabGraph { above, moved, close, carriers, crossings, .. } = self.graph;
        let (sites, below, labels) = (sites.into(), below.into(), labels.into());
        let graph = PlanarGraph { sites, below, point_sources, edges, labels, sources };
        ExactGraph {
            graph,
            above: above.into(),
            moved: moved.into(),
            close,
            crossings,
            carriers,
            replaced: Vec::new(),
        }
    }
}

/// Makes room in the arrays of the whole for slabs to come, on the guess that they are like those so far.
struct Room {
    /// All slabs over those so far.
    growth: f64,
    points: usize,
}

impl Room {
    #[inline]
    fn append<T>(&self, all: &mut Vec<T>, more: &[T], convert: impl Fn(&T) -> T) {
        let needed = all.len() + more.len();
        if needed > all.capacity() {
            // Room that is never written costs only addresses, but one crowded slab must not claim them all.
            let guess = ((1.5 * self.growth * needed as f64) as usize).min(4 * needed.max(self.points));
            all.reserve_exact(guess - all.len());
        }
        all.extend(more.iter().map(convert));
    }
}
