//! What the choice of tiles and of a route needs to know of each shard.

use super::{Corners, Shard};
use crate::kernel::{Bounds, Point, Shape};
use crate::operations::Flaws;
use crate::plan::depth::{Census, Sample, limit, samples};

/// The most [hits](Shard::hits) that so many edges of a whole layer can have if it is not deep.
pub fn depth_limit(edges: usize, points: usize, has_polygons: bool) -> usize {
    limit(edges, points, has_polygons)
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

    /// The features that cover nothing, and those that repeat a ring.
    pub fn flaws(&self) -> [Vec<u32>; 2] {
        let Flaws { covering_nothing, with_repeated_ring, .. } = Flaws::of(&self.0);
        [covering_nothing, with_repeated_ring]
    }

    /// Vertices at even steps, and their features.
    pub fn sample_points(&self, step: usize) -> (Vec<[f64; 2]>, Vec<i64>) {
        let all =
            self.0.iter().zip(0..).flat_map(|(shape, row)| shape.points().iter().map(move |at| (at, row)));
        all.step_by(step).map(|(at, row)| ([at.x, at.y], row)).unzip()
    }

    /// The edges by which to judge whether it overlaps deeply, and the feature and the part of each.
    pub fn sample_edges(&self) -> (Vec<[f64; 4]>, Vec<[i64; 2]>) {
        let flat = |Sample { edge: [from, to], part: (row, place) }| {
            ([from.x, from.y, to.x, to.y], [row as i64, place as i64])
        };
        samples(&self.0).into_iter().map(flat).unzip()
    }

    /// Counts for such edges of the whole layer. Those of other shards have features that are out of range here.
    pub fn hits(&self, edges: &[[f64; 4]], parts: &[[i64; 2]], by_boxes: bool, limit: usize) -> usize {
        let sample = |(&[x0, y0, x1, y1], &[row, place]): (&[f64; 4], &[i64; 2])| Sample {
            edge: [Point::new(x0, y0), Point::new(x1, y1)],
            part: (row as usize, place as usize),
        };
        let mut samples: Vec<Sample> = edges.iter().zip(parts).map(sample).collect();
        samples.sort_by(|a, b| Bounds::of(&a.edge).min.order(Bounds::of(&b.edge).min));
        Census::new(&self.0, &samples).hits(by_boxes, limit)
    }
}
