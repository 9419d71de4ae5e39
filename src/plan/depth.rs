//! The rule for whether a layer overlaps deeply.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use super::operation::all_layers;
use super::route::Route;
use crate::faces::sources::LayerSet;
use crate::index::OccupancyGrid;
use crate::index::paths::PathTree;
use crate::kernel::{Bounds, Contact, Containment, Dimension, Part, Point, Shapes, Side, contact, crosses};
use crate::monitor::Monitor;

/// A layer overlaps deeply if its edges, on average, cross, lie inside or run along more than so many other polygons and lines of it.
const DEPTH: usize = 4;
/// A crossing counts once more for every so many polygons that its edge lies in, since each face there has them all. So a
/// few simple shapes that all overlap are not lost in the average of a large layer.
const POLYGONS_PER_CROSSING: usize = 8;
/// Many lines with no polygon among them do so sooner: from one crossing in so many edges on.
const EDGES_PER_CROSSING: usize = 2;
/// Fewer points cost little in one sweep, where polygons gain a vertex at each line as they do in GeoPandas.
const MANY_POINTS: usize = 1000;

/// An edge, with its row and the place of its part in that.
pub(crate) struct Sample {
    pub edge: [Point; 2],
    pub part: (usize, usize),
}

/// The layers that overlap deeply.
pub(crate) fn deep_layers(layers: &[&Shapes], route: Route, monitor: &Monitor) -> LayerSet {
    let found =
        || layers.par_iter().enumerate().map(|(bit, layer)| LayerSet::from(is_deep(layer)) << bit).sum();
    let deep = route.deep.map_or_else(found, |given| given & all_layers(layers.len()));
    monitor.grow(|growth| growth.deep = deep);
    for (layer, name) in
        ["first layer is deep", "second layer is deep"].into_iter().enumerate().take(layers.len())
    {
        monitor.count(name, (deep >> layer & 1) as usize);
    }
    deep
}

/// Judges by as many edges as the square root of the number of points, taken at even steps.
pub(super) fn is_deep(layer: &Shapes) -> bool {
    let samples = samples(layer);
    if samples.is_empty() {
        return false;
    }
    let (census, limit) = (
        Census::new(layer, &samples),
        limit(samples.len(), layer.point_count(), layer.has(Dimension::Polygon)),
    );
    // Boxes alone settle it for most maps.
    census.hits(true, limit) > limit && census.hits(false, limit) > limit
}

/// The most hits that the samples of a layer can have if it is not deep.
pub(crate) fn limit(samples: usize, points: usize, has_polygons: bool) -> usize {
    if !has_polygons && points >= MANY_POINTS { samples / EDGES_PER_CROSSING } else { DEPTH * samples }
}

/// The parts that an edge crosses or runs along, and the polygons that it lies in.
#[derive(Default)]
struct Counts {
    met: AtomicUsize,
    inside: AtomicUsize,
}

/// Some edges from left to right, and the lines and polygons near them.
pub(crate) struct Census<'a> {
    samples: &'a [Sample],
    boxes: Vec<Bounds>,
    near: Vec<((usize, usize), Part<'a>, Bounds)>,
}

impl<'a> Census<'a> {
    pub fn new(layer: &'a Shapes, samples: &'a [Sample]) -> Self {
        let boxes: Vec<Bounds> = samples.iter().map(|sample| Bounds::of(&sample.edge)).collect();
        let grid = OccupancyGrid::of_boxes(&boxes, 8);
        let near = layer.par_iter().enumerate().fold(Vec::new, |mut near, (row, shape)| {
            for (place, part) in
                shape.parts().enumerate().filter(|(_, part)| part.dimension() != Dimension::Point)
            {
                let bounds = Bounds::of(part.points());
                if grid.may_meet(bounds) {
                    near.push(((row, place), part, bounds));
                }
            }
            near
        });
        Self { samples, boxes, near: near.collect::<Vec<_>>().concat() }
    }

    /// How often an edge enters a part other than its own, or just meets its box, with deep crossings counted again.
    /// It stops at one past the limit.
    pub fn hits(&self, by_boxes: bool, limit: usize) -> usize {
        hits_of(&self.counts(by_boxes, limit)).min(limit + 1)
    }

    /// The entries of all edges, and then the two [`Counts`] of each. Unlike hits, these add up over the parts of a layer.
    pub fn counts(&self, by_boxes: bool, limit: usize) -> Vec<usize> {
        let Self { samples, boxes, near } = self;
        let widest = boxes.iter().map(|bounds| bounds.max.x - bounds.min.x).fold(0.0, f64::max);
        // The count only grows, so stopping early gives the same answer on any number of threads.
        let (total, counts) =
            (AtomicUsize::new(0), Vec::from_iter(samples.iter().map(|_| Counts::default())));
        near.par_iter().any(|&(own, part, bounds)| {
            let first = boxes.partition_point(|sample| sample.min.x + 2.0 * widest < bounds.min.x);
            let level = boxes[first..]
                .iter()
                .zip(samples[first..].iter().zip(&counts[first..]))
                .take_while(|(sample, _)| sample.min.x <= bounds.max.x);
            let (mut trees, new_trees) = (None, || Vec::from_iter(part.paths().map(|_| PathTree::default())));
            let count = level
                .filter(|(edge, (sample, _))| edge.meets(bounds) && sample.part != own)
                .filter(|(_, (sample, counts))| {
                    let [is_met, is_inside] = if by_boxes {
                        [true; 2]
                    } else {
                        enters(sample.edge, part, trees.get_or_insert_with(new_trees))
                    };
                    if is_met {
                        counts.met.fetch_add(1, Relaxed);
                    }
                    if is_inside {
                        counts.inside.fetch_add(1, Relaxed);
                    }
                    is_met || is_inside
                })
                .count();
            count > 0 && total.fetch_add(count, Relaxed) + count > limit
        });
        let of_edges = counts.into_iter().flat_map(|Counts { met, inside }| [met, inside]);
        [total].into_iter().chain(of_edges).map(AtomicUsize::into_inner).collect()
    }
}

/// From [`Census::counts`].
pub(crate) fn hits_of(counts: &[usize]) -> usize {
    let again = |&[met, inside]: &[usize; 2]| met * (inside / POLYGONS_PER_CROSSING);
    counts[0] + counts[1..].as_chunks().0.iter().map(again).sum::<usize>()
}

/// From left to right.
pub(crate) fn samples(layer: &Shapes) -> Vec<Sample> {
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

/// Whether an edge crosses a part or runs along a line, and whether it lies in a polygon. `trees` has one for each path.
fn enters(edge @ [from, to]: [Point; 2], part: Part<'_>, trees: &[PathTree]) -> [bool; 2] {
    let (window, middle) = (Bounds::of(&edge), from.towards(to, 0.5));
    let runs_along = |other: [Point; 2]| {
        part.dimension() == Dimension::Line
            && from != to
            && other[0] != other[1]
            && other.iter().all(|&end| Side::of(from, to, end) == Side::On)
            && contact(edge, other) == Contact::Inside
    };
    let (mut is_met, mut containment) = (false, Containment::default());
    for (path, tree) in part.paths().zip(trees) {
        tree.for_each_edge(path, window, |other| {
            containment.add_edge(other, middle);
            is_met =
                is_met || Bounds::of(&other).meets(window) && (crosses(edge, other) || runs_along(other));
        });
    }
    [is_met, part.dimension() == Dimension::Polygon && containment.holds_side(middle, None)]
}
