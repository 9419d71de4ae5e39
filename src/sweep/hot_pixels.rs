//! Snap rounding to a fixed grid.
//!
//! A pixel is hot if it holds a vertex of the exact arrangement. Every segment is led through the centres of
//! the hot pixels that it meets, which makes no new crossings.

use rayon::prelude::*;
use rstar::primitives::GeomWithData;
use rstar::{AABB, RTree, SelectionFunction};

use super::arrangement::Unrounded;
use super::bulk::batches;
use super::{Ranking, Segments, Stroke};
use crate::Result;
use crate::dcel::{Id, VertexId};
use crate::kernel::{Bounds, Grid, Point};

/// A hot pixel and its rank among them.
type Hot = GeomWithData<[f64; 2], u32>;

/// Selects the pixels that a segment meets.
struct Along {
    grid: Grid,
    segment: [Point; 2],
    /// The pixels between those of its ends.
    span: Bounds,
}

impl Along {
    fn meets(&self, [left, bottom]: [f64; 2], [right, top]: [f64; 2]) -> bool {
        let block = Bounds { min: Point::new(left, bottom), max: Point::new(right, top) };
        block.meets(self.span) && self.grid.line_meets(self.segment, block)
    }
}

impl SelectionFunction<Hot> for Along {
    fn should_unpack_parent(&self, block: &AABB<[f64; 2]>) -> bool {
        self.meets(block.lower(), block.upper())
    }

    fn should_unpack_leaf(&self, pixel: &Hot) -> bool {
        self.meets(*pixel.geom(), *pixel.geom())
    }
}

pub(super) fn snap(exact: &Unrounded<Point>, grid: Grid) -> Result<Segments<Point>> {
    let Unrounded { graph, segments, .. } = exact;
    let pixel_of = |vertex: VertexId| grid.pixel(graph.sites[vertex], || exact.exact(vertex));
    let pixels: Vec<Point> =
        (0..graph.sites.len()).into_par_iter().map(|vertex| pixel_of(VertexId::new(vertex))).collect();
    let hot = Ranking::new(&[&pixels])?;
    let tree = RTree::bulk_load(
        hot.sites.iter().zip(0..).map(|(pixel, rank)| Hot::new([pixel.x, pixel.y], rank)).collect(),
    );

    let draw = |batch: std::ops::Range<usize>| {
        let (mut strokes, mut course) = (Vec::new(), Vec::new());
        for index in batch {
            let segment = segments.geometry(index as u32);
            let span = Bounds::of(&segment.map(|end| grid.pixel(end, || end.into())));
            course.clear();
            course.extend(
                tree.locate_with_selection_function(Along { grid, segment, span }).map(|pixel| pixel.data),
            );
            course.sort_unstable();
            if segment[1].y < segment[0].y {
                let is_same_column = |a: &u32, b: &u32| hot.sites[*a as usize].x == hot.sites[*b as usize].x;
                course.chunk_by_mut(is_same_column).for_each(<[u32]>::reverse);
            }
            for &ends in course.array_windows() {
                strokes.extend(graph.sources[index].iter().map(|&source| Stroke { ends, source }));
            }
        }
        strokes
    };
    let centres: Vec<Point> = hot.sites.iter().map(|&pixel| grid.point(pixel)).collect();
    let pins = graph.pins.iter().map(|&(vertex, source)| (hot.rank(vertex.index()) as usize, source));
    Ok(Segments::new(Ranking::new(&[&centres])?, batches(segments.len()), draw, pins))
}
