//! Joins the graphs of the slabs into one. Their borders leave no trace in it.

use std::mem::take;

use super::exact::ExactGraph;
use super::records::cancel_pairs;
use super::slab::{MAX_EDGES, SlabGraph, too_many_edges};
use super::{EdgeRecords, PlanarGraph};
use crate::Result;
use crate::dcel::{EdgeId, HalfEdgeId, HalfEdges, Id, Link, Links, Table, VertexId};
use crate::kernel::Site;
use crate::parallel::{concatenate, offsets};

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

/// What leaves one slab enters the next in the same order, which tells what each stand-in stands for.
fn renumberings<S>(slabs: &mut [SlabGraph<S>]) -> Result<Vec<Renumbering>> {
    let (mut first_vertex, mut first_edge, mut leaving) = (0, 0, Vec::new());
    let mut all = Vec::new();
    for slab in slabs {
        debug_assert_eq!(leaving.len(), slab.entering);
        let ids = Renumbering { first_vertex, first_edge, order: take(&mut slab.order), entering: leaving };
        leaving = slab.leaving.iter().map(|&edge| ids.edge(edge)).collect();
        first_vertex += slab.sites.len();
        first_edge += slab.edges.count() - slab.entering;
        all.push(ids);
    }
    if first_edge > MAX_EDGES { Err(too_many_edges()) } else { Ok(all) }
}

fn join_edges<S>(slabs: &mut [SlabGraph<S>], ids: &[Renumbering]) -> HalfEdges {
    let own = slabs.iter().map(|slab| &slab.edges.links.as_slice()[2 * slab.entering..]);
    let mut edges = HalfEdges::from_links(concatenate(own, |slab, link| ids[slab].link(link)));
    // An edge that spans borders has its right end in the last slab that it enters.
    for (slab, ids) in slabs.iter_mut().zip(ids) {
        let own = take(&mut slab.edges);
        for (stand_in, edge) in own.ids().zip(&ids.entering) {
            edges.links[edge.backward()] = ids.link(&own.links[stand_in.backward()]);
        }
    }
    edges
}

pub(super) fn stitch<S: Site>(
    mut slabs: Vec<SlabGraph<S>>,
    mut records: EdgeRecords<S>,
) -> Result<ExactGraph<S>> {
    let ids = renumberings(&mut slabs)?;
    let edges = join_edges(&mut slabs, &ids);

    let (mut sources, mut all) = (take(&mut records.sources), Vec::new());
    let overlaps = || slabs.iter().flat_map(|slab| slab.overlaps.iter());
    for overlap in overlaps() {
        all.clear();
        all.extend(overlap.iter().flat_map(|&segment| &sources[segment as usize]));
        sources.push_list(cancel_pairs(&mut all));
    }
    let carriers = overlaps().filter_map(|overlap| overlap.iter().min().copied()).collect();
    let first_overlaps = offsets(slabs.iter().map(|slab| slab.overlaps.len()));
    let labels = concatenate(slabs.iter().map(|slab| &slab.labels[slab.entering..]), |slab, &label| {
        if (label as usize) < records.len() { label } else { label + first_overlaps[slab] as u32 }
    });

    let slabs = &mut slabs;
    let graph = PlanarGraph {
        sites: join(slabs, |slab| &mut slab.sites, |_, &site| site).into(),
        below: join(slabs, |slab| &mut slab.below, |slab, &edge| ids[slab].edge(edge)).into(),
        point_sources: join(
            slabs,
            |slab| &mut slab.point_sources,
            |slab, &(at, source)| (ids[slab].vertex(at), source),
        ),
        edges,
        labels: labels.into(),
        sources,
    };
    Ok(ExactGraph {
        graph,
        above: join(slabs, |slab| &mut slab.above, |slab, &edge| ids[slab].edge(edge)).into(),
        moved: join(slabs, |slab| &mut slab.moved, |_, &moved| moved).into(),
        close: join(slabs, |slab| &mut slab.close, |slab, &vertex| ids[slab].vertex(vertex)),
        crossings: slabs.iter().map(|slab| slab.crossings).sum(),
        carriers,
        records,
    })
}

/// Joins one array of all slabs and frees it, so that the next takes its room. A lone slab needs no new ids.
fn join<S, T: Copy + Send + Sync>(
    slabs: &mut [SlabGraph<S>],
    array: impl Fn(&mut SlabGraph<S>) -> &mut Vec<T>,
    convert: impl Fn(usize, &T) -> T + Sync,
) -> Vec<T> {
    if let [only] = slabs {
        return take(array(only));
    }
    let pieces: Vec<Vec<T>> = slabs.iter_mut().map(|slab| take(array(slab))).collect();
    concatenate(pieces.iter().map(Vec::as_slice), convert)
}
