//! Whether deep polygons cost less in one sweep than apart, for a job whose answer has none of their vertices.
//!
//! Apart, each edge of the other layer is swept once for every polygon that it lies in. Together, the polygons cross each
//! other. Both costs are estimated from the edges that judge a layer's depth, and are counted in points.

use super::depth::samples;
use super::group::{Group, Role};
use super::masks::OVERHEAD;
use crate::index::LayerIndex;
use crate::kernel::{Dimension, Point};

/// What a face costs, with the crossing that opens it.
const POINTS_PER_FACE: f64 = 3.5;
/// So many pairs of features are given their part of a face in the time that one point is swept.
const PAIRS_PER_POINT: f64 = 20.0;
/// One sweep holds all its crossings in memory, so it may cost no more than this for each point of the input.
const MAX_COST_PER_POINT: usize = 32;
/// It may always cost this much, which is about a million crossings.
const SMALL_COST: usize = 1 << 22;

pub(super) fn is_one_sweep_cheaper(groups: [Group<'_, '_>; 2]) -> bool {
    let is_deep = groups.map(|group| group.role == Role::Apart);
    let deep = || (0..2).filter(|&layer| is_deep[layer]);
    if !deep().all(|layer| groups[layer].shapes.has_only(Dimension::Polygon)) {
        return false;
    }
    let indexes = [0, 1].map(|layer| is_deep[layer].then(|| LayerIndex::new(&groups[layer].operand().parts)));
    let depth = |layer: usize, [from, to]: [Point; 2]| {
        indexes[layer].as_ref().map_or(1, |index| index.depth_at(from.towards(to, 0.5))) as f64
    };
    let points = groups.map(|group| group.shapes.point_count());
    let features_per_point = |layer: usize| groups[layer].shapes.len() as f64 / points[layer] as f64;
    let samples = &groups.map(|group| samples(group.shapes));
    // Each edge, with how many it stands for.
    let edges = |layer: usize| {
        let weight = points[layer] as f64 / samples[layer].len() as f64;
        samples[layer].iter().map(move |sample| (layer, sample.edge, weight))
    };

    let apart = deep().flat_map(|layer| edges(1 - layer)).map(|(layer, edge, weight)| {
        // Where both layers are deep, each pair of features takes a sweep.
        let overhead = if is_deep[layer] { OVERHEAD as f64 / 2.0 * features_per_point(layer) } else { 0.0 };
        weight * depth(1 - layer, edge) * (1.0 + overhead)
    });
    let together = (0..2).flat_map(edges).map(|(layer, edge, weight)| {
        let crossings = indexes.iter().flatten().map(|index| index.crossings(edge)).sum::<usize>() as f64;
        let of_pairs = depth(0, edge) * depth(1, edge) / PAIRS_PER_POINT;
        match is_deep[layer] {
            true => weight * (crossings / 2.0 + features_per_point(layer)) * (POINTS_PER_FACE + of_pairs),
            // The other layer makes these faces by either route, but only here do they have many owners.
            false => weight * crossings * of_pairs,
        }
    });
    let budget = sum_up_to(SMALL_COST.max(MAX_COST_PER_POINT * (points[0] + points[1])) as f64, apart);
    sum_up_to(budget, together) < budget
}

/// It stops at the limit, so that the estimate never costs much beside the job.
fn sum_up_to(limit: f64, mut costs: impl Iterator<Item = f64>) -> f64 {
    costs.try_fold(0.0, |sum, cost| Some(sum + cost).filter(|&sum| sum < limit)).unwrap_or(limit)
}
