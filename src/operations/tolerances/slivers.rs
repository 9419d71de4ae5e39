//! Merges small faces into their neighbours.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use ordered_float::OrderedFloat;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::collect::rows::regions::regions;
use crate::collect::sizes::measure::Metric;
use crate::dcel::{EdgeId, FaceId, Id, Links, Table};
use crate::faces::UnionFind;
use crate::faces::overlay::Overlay;
use crate::faces::sources::Owner;
use crate::plan::Selection;

/// What has become of the small faces.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Merged {
    /// How many have changed owner, and their area.
    pub faces: usize,
    pub area: f64,
    /// How many stay because they have no neighbour in the result.
    pub islands: usize,
    /// How many stay because they are all that is left of a feature.
    pub last_faces: usize,
}

/// The regions next to one, each with the length of a border edge.
type Borders = Vec<(FaceId, f64)>;

/// Gives each region under `min_area` the features of a neighbour, the smallest first.
///
/// Only regions that the selection keeps take part, so the total area stays. One that has no such neighbour
/// is left alone, and so is the last region of any feature.
pub(crate) fn merge_slivers(
    overlay: &mut Overlay<'_>,
    selection: Selection,
    min_area: f64,
    metric: Metric<'_>,
) -> Merged {
    let region_of = regions(overlay, selection);
    let own_areas = region_areas(&region_of, &metric.face_areas(overlay, |face| region_of[face].is_some()));
    let all_regions = || region_of.ids().filter(|&face| region_of[face] == Some(face));
    let owners = |region: FaceId| {
        let shown = selection.shown(overlay.present(region));
        overlay.owners(region).into_iter().filter(|owner| shown >> owner.layer & 1 == 1).collect::<Vec<_>>()
    };
    let mut region_counts: BTreeMap<Owner, usize> = BTreeMap::new();
    all_regions().flat_map(owners).for_each(|owner| *region_counts.entry(owner).or_default() += 1);

    let mut borders = borders(overlay, &region_of, |region| own_areas[region] < min_area, metric);
    let (mut areas, mut hosts) = (own_areas.clone(), UnionFind::of(&region_of));
    let entry = |region: FaceId, area: f64| Reverse((OrderedFloat(area), region));
    let mut queue: BinaryHeap<_> = borders.keys().map(|&region| entry(region, areas[region])).collect();
    let mut last_faces = FxHashSet::default();
    while let Some(next @ Reverse((_, region))) = queue.pop() {
        if next != entry(region, areas[region]) || hosts.find(region) != region {
            continue;
        }
        let own = owners(region);
        let Some(around) = borders.remove(&region) else { continue };
        let Some(host) =
            best_host(&own, &around, |face| Some(hosts.find(face)).filter(|&host| host != region), owners)
        else {
            continue;
        };
        if own.iter().any(|owner| region_counts[owner] == 1) {
            last_faces.insert(region);
            continue;
        }
        own.iter().for_each(|owner| *region_counts.entry(*owner).or_default() -= 1);
        hosts.absorb(host, region);
        let gained = areas[region];
        areas[host] += gained;
        borders.entry(host).and_modify(|borders| borders.extend(around));
        if areas[host] < min_area {
            queue.push(entry(host, areas[host]));
        }
    }

    let hosts = hosts.into_roots();
    let changed =
        all_regions().filter(|&region| hosts[region] != region && owners(region) != owners(hosts[region]));
    let (faces, area) = changed.fold((0, 0.0), |(faces, area), region| (faces + 1, area + own_areas[region]));
    let left = all_regions().filter(|&region| hosts[region] == region && areas[region] < min_area);
    let (last_faces, islands): (Vec<_>, Vec<_>) = left.partition(|region| last_faces.contains(region));
    // A face that stays keeps its own features, since its region may differ in layers that are not shown.
    if faces > 0 {
        overlay.move_faces(|face| {
            region_of[face].filter(|&region| hosts[region] != region).map_or(face, |region| hosts[region])
        });
    }
    Merged { faces, area, islands: islands.len(), last_faces: last_faces.len() }
}

/// The area of each region, at its first face.
fn region_areas(
    region_of: &Table<FaceId, Option<FaceId>>,
    face_areas: &Table<FaceId, f64>,
) -> Table<FaceId, f64> {
    let mut areas = Table::from(vec![0.0; region_of.len()]);
    for (region, area) in region_of.iter().zip(face_areas.iter()) {
        if let Some(region) = *region {
            areas[region] += area;
        }
    }
    areas
}

/// The borders of each small region with other regions.
fn borders(
    overlay: &Overlay<'_>,
    region_of: &Table<FaceId, Option<FaceId>>,
    is_small: impl Fn(FaceId) -> bool + Sync,
    metric: Metric<'_>,
) -> FxHashMap<FaceId, Borders> {
    let border_edges = (0..overlay.graph.edges.count()).into_par_iter().map(EdgeId::new).filter_map(|edge| {
        let [Some(a), Some(b)] = overlay.faces.beside(edge).map(|face| region_of[face]) else { return None };
        (a != b && (is_small(a) || is_small(b))).then(|| (a, b, metric.length(overlay.graph.geometry(edge))))
    });
    let mut borders: FxHashMap<FaceId, Borders> = FxHashMap::default();
    for (a, b, length) in border_edges.collect::<Vec<_>>() {
        for (region, neighbour) in [(a, b), (b, a)].into_iter().filter(|&(region, _)| is_small(region)) {
            borders.entry(region).or_default().push((neighbour, length));
        }
    }
    borders
}

/// The neighbour with the longest border, among those with the same features if there are any, or else among
/// those of the same feature of the first layer.
fn best_host(
    own: &[Owner],
    around: &Borders,
    mut host_of: impl FnMut(FaceId) -> Option<FaceId>,
    owners: impl Fn(FaceId) -> Vec<Owner>,
) -> Option<FaceId> {
    let mut lengths: BTreeMap<FaceId, f64> = BTreeMap::new();
    for &(neighbour, length) in around {
        if let Some(host) = host_of(neighbour) {
            *lengths.entry(host).or_default() += length;
        }
    }
    let merit = |&(host, length): &(FaceId, f64)| {
        let theirs = owners(host);
        let is_kin = own.iter().any(|owner| owner.layer == 0 && theirs.contains(owner));
        (theirs == own, is_kin, OrderedFloat(length))
    };
    lengths.into_iter().max_by_key(merit).map(|(host, _)| host)
}
