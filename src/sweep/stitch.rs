//! Joins the shares of the slabs into one arrangement. Borders leave no trace in it.

use std::mem::take;

use super::arrangement::Unrounded;
use super::bulk::{concatenate, offsets};
use super::segments::cancel_pairs;
use super::slab::{MAX_EDGES, Share, too_many_edges};
use super::{Arrangement, Segments};
use crate::Result;
use crate::dcel::{EdgeId, HalfEdgeId, HalfEdges, Id, Link, Links, VertexId};
use crate::kernel::Site;

/// Turns the ids of one slab into those of the whole.
struct Renumbering {
    first_vertex: usize,
    first_edge: usize,
    /// What the stand-ins for entering edges stand for.
    entering: Vec<EdgeId>,
}

impl Renumbering {
    #[inline]
    fn vertex(&self, vertex: VertexId) -> VertexId {
        vertex.some().map_or(vertex, |vertex| VertexId::new(self.first_vertex + vertex.index()))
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
    fn half(&self, half: HalfEdgeId) -> HalfEdgeId {
        HalfEdgeId::new(self.edge(half.edge()).forward().index() | half.side())
    }

    #[inline]
    fn link(&self, link: &Link) -> Link {
        Link { origin: self.vertex(link.origin), next: self.half(link.next), prev: self.half(link.prev) }
    }
}

/// What leaves one slab enters the next in the same order, which tells what each stand-in stands for.
fn renumberings<S>(shares: &[Share<S>]) -> Result<Vec<Renumbering>> {
    let (mut first_vertex, mut first_edge, mut leaving) = (0, 0, Vec::new());
    let mut all = Vec::new();
    for share in shares {
        debug_assert_eq!(leaving.len(), share.entering);
        let ids = Renumbering { first_vertex, first_edge, entering: leaving };
        leaving = share.leaving.iter().map(|&edge| ids.edge(edge)).collect();
        first_vertex += share.sites.len();
        first_edge += share.edges.count() - share.entering;
        all.push(ids);
    }
    if first_edge > MAX_EDGES { Err(too_many_edges()) } else { Ok(all) }
}

fn join_edges<S>(shares: &[Share<S>], ids: &[Renumbering]) -> HalfEdges {
    let own = shares.iter().map(|share| &share.edges.links.as_slice()[2 * share.entering..]);
    let mut edges = HalfEdges::from_links(concatenate(own, |slab, link| ids[slab].link(link)));
    // An edge that spans a border has its right end in the records of a later slab.
    for (share, ids) in shares.iter().zip(ids) {
        for (stand_in, edge) in share.edges.ids().zip(&ids.entering) {
            let right_end = ids.link(&share.edges.links[stand_in.backward()]);
            if right_end.origin != VertexId::NONE {
                edges.links[edge.backward()].origin = right_end.origin;
                edges.links[edge.backward()].prev = right_end.prev;
                edges.links[edge.forward()].next = ids.half(share.edges.next(stand_in.forward()));
            }
        }
    }
    edges
}

pub(super) fn stitch<S: Site>(mut shares: Vec<Share<S>>, mut segments: Segments<S>) -> Result<Unrounded<S>> {
    let ids = renumberings(&shares)?;
    let edges = join_edges(&shares, &ids);
    shares.iter_mut().for_each(|share| share.edges = HalfEdges::default());

    let mut sources = take(&mut segments.sources);
    let bundles = || shares.iter().flat_map(|share| share.bundles.iter());
    for bundle in bundles() {
        let mut all: Vec<_> =
            bundle.iter().flat_map(|&segment| &sources[segment as usize]).copied().collect();
        sources.push_list(cancel_pairs(&mut all));
    }
    let bundle_carriers = bundles().map(|bundle| bundle[0]).collect();
    let first_bundles = offsets(shares.iter().map(|share| share.bundles.len()));
    let labels = concatenate(shares.iter().map(|share| &share.labels[share.entering..]), |slab, &label| {
        if (label as usize) < segments.len() { label } else { label + first_bundles[slab] as u32 }
    });

    // Each array of the shares is freed as soon as it is joined, and the next takes its room.
    let sites = join(&mut shares, |share| take(&mut share.sites).into_vec(), |_, &site| site);
    let sights = join(
        &mut shares,
        |share| take(&mut share.sights),
        |slab, &[below, above]| [ids[slab].edge(below), ids[slab].edge(above)],
    );
    let pins = join(
        &mut shares,
        |share| take(&mut share.pins),
        |slab, &(vertex, source)| (ids[slab].vertex(vertex), source),
    );
    Ok(Unrounded {
        graph: Arrangement {
            sites: sites.into(),
            sights: sights.into(),
            edges,
            labels: labels.into(),
            sources,
            pins,
        },
        moved: join(&mut shares, |share| take(&mut share.moved), |_, &moved| moved).into(),
        close: join(&mut shares, |share| take(&mut share.close), |slab, &vertex| ids[slab].vertex(vertex)),
        crossings: shares.iter().map(|share| share.crossings).sum(),
        bundle_carriers,
        segments,
    })
}

fn join<S, T: Sync, U: Copy + Send>(
    shares: &mut [Share<S>],
    take: impl Fn(&mut Share<S>) -> Vec<T>,
    convert: impl Fn(usize, &T) -> U + Sync,
) -> Vec<U> {
    let pieces: Vec<Vec<T>> = shares.iter_mut().map(take).collect();
    concatenate(pieces.iter().map(Vec::as_slice), convert)
}
