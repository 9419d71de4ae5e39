//! Merges small faces into their neighbours.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use ordered_float::OrderedFloat;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::inputs::Owner;
use super::map::Map;
use super::measure::Metric;
use super::patches::patches;
use super::selection::Selection;
use crate::dcel::{EdgeId, FaceId, Id, Links, Table};
use crate::subdivision::UnionFind;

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

/// The patches next to one, each with the length of a stretch of border.
type Borders = Vec<(FaceId, f64)>;

/// Gives each patch under `min_area` the features of a neighbour, the smallest first.
///
/// Only patches that the selection keeps take part, so the total area stays. One that has no such neighbour
/// is left alone, and so is the last patch of any feature.
pub(super) fn merge_slivers(
    map: &mut Map<'_>,
    selection: Selection,
    min_area: f64,
    metric: Metric,
) -> Merged {
    let patch_of = patches(map, selection);
    let own_areas = patch_areas(&patch_of, &metric.face_areas(map, |face| patch_of[face].is_some()));
    let all_patches = || patch_of.ids().filter(|&face| patch_of[face] == Some(face));
    let owners = |patch: FaceId| {
        let shown = selection.shown(map.present(patch));
        map.owners(patch).into_iter().filter(|owner| shown >> owner.layer & 1 == 1).collect::<Vec<_>>()
    };
    let mut patch_counts: BTreeMap<Owner, usize> = BTreeMap::new();
    all_patches().flat_map(owners).for_each(|owner| *patch_counts.entry(owner).or_default() += 1);

    let mut borders = borders(map, &patch_of, |patch| own_areas[patch] < min_area, metric);
    let (mut areas, mut hosts) = (own_areas.clone(), UnionFind::of(&patch_of));
    let entry = |patch: FaceId, area: f64| Reverse((OrderedFloat(area), patch));
    let mut queue: BinaryHeap<_> = borders.keys().map(|&patch| entry(patch, areas[patch])).collect();
    let mut last_faces = FxHashSet::default();
    while let Some(next @ Reverse((_, patch))) = queue.pop() {
        if next != entry(patch, areas[patch]) || hosts.find(patch) != patch {
            continue;
        }
        let own = owners(patch);
        let Some(around) = borders.remove(&patch) else { continue };
        let Some(host) =
            best_host(&own, &around, |face| Some(hosts.find(face)).filter(|&host| host != patch), owners)
        else {
            continue;
        };
        if own.iter().any(|owner| patch_counts[owner] == 1) {
            last_faces.insert(patch);
            continue;
        }
        own.iter().for_each(|owner| *patch_counts.entry(*owner).or_default() -= 1);
        hosts.absorb(host, patch);
        let gained = areas[patch];
        areas[host] += gained;
        borders.entry(host).and_modify(|borders| borders.extend(around));
        if areas[host] < min_area {
            queue.push(entry(host, areas[host]));
        }
    }

    let hosts = hosts.into_roots();
    let changed =
        all_patches().filter(|&patch| hosts[patch] != patch && owners(patch) != owners(hosts[patch]));
    let (faces, area) = changed.fold((0, 0.0), |(faces, area), patch| (faces + 1, area + own_areas[patch]));
    let left = all_patches().filter(|&patch| hosts[patch] == patch && areas[patch] < min_area);
    let (last_faces, islands): (Vec<_>, Vec<_>) = left.partition(|patch| last_faces.contains(patch));
    // A face that stays keeps its own features, since its patch may differ in layers that are not shown.
    map.move_faces(|face| {
        patch_of[face].filter(|&patch| hosts[patch] != patch).map_or(face, |patch| hosts[patch])
    });
    Merged { faces, area, islands: islands.len(), last_faces: last_faces.len() }
}

/// The area of each patch, at its first face.
fn patch_areas(
    patch_of: &Table<FaceId, Option<FaceId>>,
    face_areas: &Table<FaceId, f64>,
) -> Table<FaceId, f64> {
    let mut areas = Table::from(vec![0.0; patch_of.len()]);
    for (patch, area) in patch_of.iter().zip(face_areas.iter()) {
        if let Some(patch) = *patch {
            areas[patch] += area;
        }
    }
    areas
}

/// The borders of each small patch with other patches.
fn borders(
    map: &Map<'_>,
    patch_of: &Table<FaceId, Option<FaceId>>,
    is_small: impl Fn(FaceId) -> bool + Sync,
    metric: Metric,
) -> FxHashMap<FaceId, Borders> {
    let stretches = (0..map.graph.edges.count()).into_par_iter().map(EdgeId::new).filter_map(|edge| {
        let [Some(a), Some(b)] = map.faces.beside(edge).map(|face| patch_of[face]) else { return None };
        (a != b && (is_small(a) || is_small(b))).then(|| (a, b, metric.length(map.graph.geometry(edge))))
    });
    let mut borders: FxHashMap<FaceId, Borders> = FxHashMap::default();
    for (a, b, length) in stretches.collect::<Vec<_>>() {
        for (patch, neighbour) in [(a, b), (b, a)].into_iter().filter(|&(patch, _)| is_small(patch)) {
            borders.entry(patch).or_default().push((neighbour, length));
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
