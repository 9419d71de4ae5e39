//! Closes the seams of one layer: borders that two of its features trace slightly differently.
//!
//! Only loose edges take part, which just one feature has. Their vertices merge with those of other features nearby, or
//! else bend the nearest edge of each such feature. Then both sides of a seam have the same vertices.

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::network::Network;
use crate::Result;
use crate::index::edges::{EdgeIndex, Foot};
use crate::kernel::{Lists, Point, Shapes};

/// A vertex near a loose edge of another feature.
#[derive(Clone, Copy)]
struct Approach {
    vertex: u32,
    edge: usize,
    /// The feature of the edge.
    row: u32,
    /// The end of the edge that is nearer to the vertex, and how near.
    end: u32,
    to_end: f64,
}

/// Vertices that become one, by the one that stays.
struct Clusters<'a> {
    sites: &'a [Point],
    rows_at: &'a Lists<u32>,
    anchors: Vec<u32>,
    /// For each anchor that has company, the others.
    company: FxHashMap<u32, Vec<u32>>,
}

/// The layer with its seams closed, if it has any. Features may then overlap a little.
pub(crate) fn close_seams(layer: &Shapes, distance: f64) -> Result<Option<Shapes>> {
    let network = Network::new(layer)?;
    let (rows_on, rows_at) = features(layer, &network);
    let mut approaches = approaches(&network, &rows_on, &rows_at, distance);
    if approaches.is_empty() {
        return Ok(None);
    }
    let anchors = (0..network.sites.len() as u32).collect();
    let mut clusters =
        Clusters { sites: &network.sites, rows_at: &rows_at, anchors, company: Default::default() };
    approaches.sort_by(|a, b| a.to_end.total_cmp(&b.to_end));
    for &Approach { vertex, end, .. } in approaches.iter().take_while(|own| own.to_end <= distance) {
        clusters.merge(vertex, end, distance);
    }

    let (mut bends, mut joined) = (Vec::new(), FxHashSet::default());
    for Approach { vertex, edge, row, .. } in approaches {
        let (anchor, ends) = (clusters.anchors[vertex as usize], network.geometry(edge));
        let place = clusters.place(vertex);
        let along = place.share_along(network.ends[edge].map(|end| clusters.place(end)));
        let is_beside = 0.0 < along && along < 1.0 && place.distance(place.nearest_on(ends)) <= distance;
        if is_beside && clusters.rows(anchor).all(|own| own != row) && joined.insert((anchor, row)) {
            bends.push((edge, along, place));
        }
    }
    bends.sort_by(|a, b| a.1.total_cmp(&b.1));
    let bends = Lists::grouped(network.ends.len(), bends.iter().map(|&(edge, _, place)| (edge, place)));
    let places = (0..network.sites.len() as u32).map(|vertex| clusters.place(vertex)).collect();
    Ok(Some(network.moved(places, bends, distance).shapes))
}

/// The features of each edge, and those of each vertex. Both are in ascending order, with repeats.
fn features(layer: &Shapes, network: &Network<'_>) -> (Lists<u32>, Lists<u32>) {
    let paths = layer
        .iter()
        .zip(0..)
        .flat_map(|(shape, row)| shape.parts().flat_map(|part| part.paths()).map(move |_| row));
    let rows: Vec<u32> = paths.collect();
    let steps =
        rows.iter().enumerate().flat_map(|(path, &row)| network.steps(path).map(move |step| (step, row)));
    let reached = |edge: usize, is_forward: bool| network.ends[edge][usize::from(is_forward)] as usize;
    rayon::join(
        || Lists::grouped(network.ends.len(), steps.clone().map(|((edge, _), row)| (edge, row))),
        || {
            let vertices = steps.clone().map(|((edge, is_forward), row)| (reached(edge, is_forward), row));
            Lists::grouped(network.sites.len(), vertices)
        },
    )
}

/// For each vertex of a loose edge, the nearest loose edge of each other feature within the distance.
fn approaches(
    network: &Network<'_>,
    rows_on: &Lists<u32>,
    rows_at: &Lists<u32>,
    distance: f64,
) -> Vec<Approach> {
    let loose: Vec<usize> = (0..rows_on.len()).filter(|&edge| rows_on[edge].len() == 1).collect();
    let geometry: Vec<_> = loose.iter().map(|&edge| network.geometry(edge)).collect();
    let index = EdgeIndex::new(geometry.iter().map(|ends| &ends[..]));
    let edge_of = |foot: &Foot| loose[foot.edge / 2];
    let row_of = |foot: &Foot| rows_on[edge_of(foot)][0];
    let mut vertices: Vec<u32> = loose.iter().flat_map(|&edge| network.ends[edge]).collect();
    vertices.par_sort_unstable();
    vertices.dedup();

    let approaches = vertices.into_par_iter().flat_map_iter(|vertex| {
        let (site, own) = (network.sites[vertex as usize], &rows_at[vertex as usize]);
        let mut feet = index.everywhere().feet(site, distance);
        feet.retain(|foot| !own.contains(&row_of(foot)));
        feet.sort_by(|a, b| row_of(a).cmp(&row_of(b)).then(a.distance.total_cmp(&b.distance)));
        feet.dedup_by_key(|foot| row_of(foot));
        feet.into_iter().filter_map(move |foot| {
            let edge = edge_of(&foot);
            let [left, right] =
                network.ends[edge].map(|end| (site.distance(network.sites[end as usize]), end));
            let (to_end, end) = if left <= right { left } else { right };
            // Where two features part at a wide angle, each comes nearest to the other at their common vertex.
            let parts_here =
                to_end == foot.distance && rows_at[end as usize].iter().any(|row| own.contains(row));
            (!parts_here).then(|| Approach { vertex, edge, row: row_of(&foot), end, to_end })
        })
    });
    approaches.collect()
}

impl Clusters<'_> {
    fn place(&self, vertex: u32) -> Point {
        self.sites[self.anchors[vertex as usize] as usize]
    }

    fn members(&self, anchor: u32) -> impl Iterator<Item = u32> {
        self.company.get(&anchor).into_iter().flatten().copied().chain([anchor])
    }

    fn rows(&self, anchor: u32) -> impl Iterator<Item = u32> {
        self.members(anchor).flat_map(|vertex| &self.rows_at[vertex as usize]).copied()
    }

    /// The vertex of the earlier feature stays. Two of one feature never merge, and none moves further than the distance.
    fn merge(&mut self, a: u32, b: u32, distance: f64) {
        let mut anchors = [a, b].map(|vertex| self.anchors[vertex as usize]);
        anchors.sort_by_key(|&anchor| self.rows_at[anchor as usize][0]);
        let [host, guest] = anchors;
        let is_too_far = |vertex: u32| self.sites[vertex as usize].distance(self.place(host)) > distance;
        if self.members(guest).any(is_too_far)
            || self.rows(guest).any(|row| self.rows(host).any(|own| own == row))
        {
            return;
        }
        let guests: Vec<u32> = self.company.remove(&guest).into_iter().flatten().chain([guest]).collect();
        guests.iter().for_each(|&vertex| self.anchors[vertex as usize] = host);
        self.company.entry(host).or_default().extend(guests);
    }
}
