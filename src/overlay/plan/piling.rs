//! The rule for whether a layer piles up.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use super::search::footprint::Footprint;
use crate::kernel::{Bounds, Dimension, Part, Point, Shapes, crosses};

/// A layer piles up if its edges, on average, cross or lie inside more than so many other polygons and lines of it.
const DEPTH: usize = 4;
/// Many lines with no polygon among them pile up sooner: from one crossing in so many edges on.
const EDGES_PER_CROSSING: usize = 2;
/// Fewer points cost little in one sweep, where polygons gain a vertex at each line as they do in GeoPandas.
const MANY_POINTS: usize = 1000;

/// An edge, with its row and the place of its part in that.
struct Sample {
    edge: [Point; 2],
    part: (usize, usize),
}

/// Judges by as many edges as the square root of the number of points, taken at even steps.
pub(super) fn piles_up(layer: &Shapes) -> bool {
    let samples = samples(layer);
    if samples.is_empty() {
        return false;
    }
    let boxes: Vec<Bounds> = samples.iter().map(|sample| Bounds::of(&sample.edge)).collect();
    let footprint = Footprint::of_boxes(&boxes, 8);
    let near = layer.par_iter().enumerate().fold(Vec::new, |mut near, (row, shape)| {
        for (place, part) in
            shape.parts().enumerate().filter(|(_, part)| part.dimension() != Dimension::Point)
        {
            let bounds = Bounds::of(part.points());
            if footprint.may_meet(bounds) {
                near.push(((row, place), part, bounds));
            }
        }
        near
    });
    let near = near.collect::<Vec<_>>().concat();
    let widest = boxes.iter().map(|bounds| bounds.max.x - bounds.min.x).fold(0.0, f64::max);

    let are_many_lines = !layer.has(Dimension::Polygon) && layer.point_count() >= MANY_POINTS;
    let limit = if are_many_lines { samples.len() / EDGES_PER_CROSSING } else { DEPTH * samples.len() };
    // The count only grows, so stopping early gives the same answer on any number of threads.
    let passes_limit = |counts: &(dyn Fn(&Sample, Part<'_>) -> bool + Sync)| {
        let total = AtomicUsize::new(0);
        near.par_iter().any(|&(own, part, bounds)| {
            let first = boxes.partition_point(|sample| sample.min.x + 2.0 * widest < bounds.min.x);
            let level = boxes[first..]
                .iter()
                .zip(&samples[first..])
                .take_while(|(sample, _)| sample.min.x <= bounds.max.x);
            let count = level
                .filter(|(edge, sample)| edge.meets(bounds) && sample.part != own && counts(sample, part))
                .count();
            count > 0 && total.fetch_add(count, Relaxed) + count > limit
        })
    };
    // Boxes alone settle it for most maps.
    passes_limit(&|_, _| true) && passes_limit(&|sample, part| enters(sample.edge, part))
}

/// From left to right.
fn samples(layer: &Shapes) -> Vec<Sample> {
    if !layer.has(Dimension::Line) && !layer.has(Dimension::Polygon) {
        return Vec::new();
    }
    let step = layer.point_count().isqrt().max(1);
    let (mut samples, mut next) = (Vec::new(), step / 2);
    for (row, shape) in layer.iter().enumerate() {
        if let Some(later) = next.checked_sub(shape.points().len()) {
            next = later;
            continue;
        }
        for (place, path) in
            shape.parts().enumerate().flat_map(|(place, part)| part.paths().map(move |path| (place, path)))
        {
            while next < path.len() {
                let edge = path[next.saturating_sub(1)..].first_chunk().copied();
                samples.extend(edge.map(|edge| Sample { edge, part: (row, place) }));
                next += step;
            }
            next -= path.len();
        }
    }
    samples.sort_by(|a, b| Bounds::of(&a.edge).min.order(Bounds::of(&b.edge).min));
    samples
}

fn enters(edge @ [from, to]: [Point; 2], part: Part<'_>) -> bool {
    let bounds = Bounds::of(&edge);
    part.holds(from.towards(to, 0.5))
        || part.edges().any(|other| Bounds::of(&other).meets(bounds) && crosses(edge, other))
}
