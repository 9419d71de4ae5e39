//! What the choice of tiles and of a route needs to know of each shard.

use super::{Corners, Shard, bare_layer};
use crate::flat::dissolve_groups;
use crate::kernel::{Bounds, Point, Shape, Shapes};
use crate::notice::Notice;
use crate::operations::tables::partial::firsts_of;
use crate::plan::depth::{Census, Sample, hits_of, limit, samples};
use crate::{Operation, Options, Result, Summary};

/// The x and y of its two ends, then its row and the place of its part in that.
pub type Edge = [f64; 6];

/// The edges by which to judge whether a whole layer overlaps deeply, and the most [hits](depth_hits) that they can have
/// if it does not. Each part of the layer comes as its [edges](Shard::sample_edges), its first row and its points.
pub fn depth_sample(parts: &[(&[Edge], usize, usize)], has_polygons: bool) -> (Vec<Edge>, usize) {
    let total: usize = parts.iter().map(|&(.., points)| points).sum();
    let (mut chosen, mut passed) = (Vec::new(), 0);
    for &(edges, first_row, points) in parts {
        for &[x0, y0, x1, y1, row, place] in edges {
            // Each edge stands for the points between it and the next.
            passed += points.isqrt();
            if passed > chosen.len() * total.isqrt() {
                chosen.push([x0, y0, x1, y1, row + first_row as f64, place]);
            }
        }
    }
    let most = limit(chosen.len(), total, has_polygons);
    (chosen, most)
}

/// From the sum of the [counts](Shard::counts) of all parts.
pub fn depth_hits(counts: &[usize]) -> usize {
    hits_of(counts)
}

impl Shard {
    pub fn boxes(&self) -> Vec<Corners> {
        let corners = |bounds @ Bounds { min, max }: Bounds| match bounds.is_empty() {
            true => [f64::NAN; 4],
            false => [min.x, min.y, max.x, max.y],
        };
        self.0.iter().map(Shape::bounds).map(corners).collect()
    }

    pub fn point_counts(&self) -> Vec<i64> {
        self.0.iter().map(|shape| shape.points().len() as i64).collect()
    }

    /// For each feature, a bit for each dimension that it has.
    pub fn dimensions(&self) -> Vec<i64> {
        let bits = |shape: Shape<'_>| shape.parts().fold(0, |bits, part| bits | 1 << part.dimension() as u8);
        self.0.iter().map(bits).collect()
    }

    /// The first feature of each dimension, as a table counts them.
    pub fn firsts(&self) -> Vec<(usize, usize)> {
        firsts_of(&self.0)
    }

    /// The [counts](Notice::to_count) of the features that are less to an operation than they seem. With no other features
    /// to meet and no groups, the operation has nothing to do but find them.
    pub fn losses(&self, operation: &str) -> Result<Vec<(usize, String, usize)>> {
        let (layer, nothing) =
            (bare_layer("", self.0.clone(), None)?, bare_layer("", Shapes::default(), None)?);
        let options = &Options::default();
        let result = match operation {
            "dissolve" => dissolve_groups(&layer, &[], 0, options),
            "overlaps" => nothing.overlaps(&layer, &[], &[], options),
            "summarize" => nothing.summarize(&layer, &Summary::default(), options),
            _ => nothing.overlay(&layer, Operation::Intersection, options),
        };
        Ok(result?.notices.iter().filter_map(Notice::to_count).collect())
    }

    /// Vertices at even steps, and their features.
    pub fn sample_points(&self, step: usize) -> (Vec<[f64; 2]>, Vec<i64>) {
        let all =
            self.0.iter().zip(0..).flat_map(|(shape, row)| shape.points().iter().map(move |at| (at, row)));
        all.step_by(step).map(|(at, row)| ([at.x, at.y], row)).unzip()
    }

    pub fn sample_edges(&self) -> Vec<Edge> {
        let flat = |Sample { edge: [from, to], part: (row, place) }| {
            [from.x, from.y, to.x, to.y, row as f64, place as f64]
        };
        samples(&self.0).into_iter().map(flat).collect()
    }

    /// How often edges of the whole layer enter these features, which start at `first_row` of it.
    pub fn counts(&self, edges: &[Edge], first_row: usize, limit: usize) -> Vec<usize> {
        let sample = |&[x0, y0, x1, y1, row, place]: &Edge| Sample {
            edge: [Point::new(x0, y0), Point::new(x1, y1)],
            // The features of other shards are out of range here.
            part: ((row as usize).wrapping_sub(first_row), place as usize),
        };
        let mut samples: Vec<Sample> = edges.iter().map(sample).collect();
        samples.sort_by(|a, b| Bounds::of(&a.edge).min.order(Bounds::of(&b.edge).min));
        Census::new(&self.0, &samples).counts(false, limit)
    }
}
