//! Snap rounding to a fixed grid.
//!
//! A pixel is hot if it holds a vertex of the exact graph. Every segment is led through the centres of
//! the hot pixels that it meets, which makes no new crossings.

use rayon::prelude::*;
use rstar::{AABB, RTree, SelectionFunction};

use crate::Result;
use crate::dcel::{Id, VertexId};
use crate::kernel::{Bounds, Grid, Lists, Point};
use crate::parallel::{BATCH, batches};
use crate::sweep::exact::ExactGraph;
use crate::sweep::records::outline::{FIRST_PARTIAL, Turn, order_along};
use crate::sweep::{EdgeRecords, Path, Paths};

/// A hot pixel, by its column and row.
type Hot = [f64; 2];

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
        self.meets(*pixel, *pixel)
    }
}

/// The records after snap rounding. Another sweep keeps them valid even where the grid points are not exactly doubles.
pub(crate) fn snap_round(exact: &ExactGraph<Point>, grid: Grid) -> Result<EdgeRecords<Point>> {
    let ExactGraph { graph, records, .. } = exact;
    let pixel_of = |vertex: VertexId| grid.pixel(graph.sites[vertex], || exact.place(vertex));
    let mut hot: Vec<Point> =
        (0..graph.sites.len()).into_par_iter().map(VertexId::new).map(pixel_of).collect();
    hot.par_sort_unstable_by(|a, b| a.order(*b));
    hot.dedup();
    let tree = RTree::bulk_load(hot.into_iter().map(|pixel| [pixel.x, pixel.y]).collect());

    let course = |index: usize| {
        let segment = records.geometry(index as u32);
        let span = Bounds::of(&segment.map(|end| grid.pixel(end, || end.into())));
        let pixels = tree.locate_with_selection_function(Along { grid, segment, span });
        let mut course: Vec<Point> = pixels.map(|&[x, y]| Point::new(x, y)).collect();
        course.sort_unstable_by(|&a, &b| order_along(segment, a, b));
        course.into_iter().map(|pixel| grid.point(pixel))
    };
    let courses: Vec<Lists<Point>> =
        batches(records.len()).map(|batch| batch.map(course).collect()).collect();
    let points: Vec<Point> =
        graph.point_sources.iter().map(|&(vertex, _)| grid.point(pixel_of(vertex))).collect();

    let mut paths = Paths::default();
    for (segment, sources) in graph.sources.iter().take(records.len()).enumerate() {
        let course = &courses[segment / BATCH][segment % BATCH];
        for &source in sources.iter().filter(|_| course.len() > 1) {
            let Some(partial) = source.checked_sub(FIRST_PARTIAL).map(|partial| partial as usize) else {
                paths.add(course, Path::Boundary(source));
                continue;
            };
            // A segment of an outline counts between its turns, whose pixels are hot.
            let (segment, source) = records.partials.segments[partial];
            let place = |turn: &Turn| {
                let point = grid.point(grid.pixel(turn.point, || turn.place(segment)));
                course.iter().take_while(|&&other| other != point).count()
            };
            let mut places: Vec<usize> = records.partials.turns[partial].iter().map(place).collect();
            places.sort_unstable();
            places
                .as_chunks()
                .0
                .iter()
                .for_each(|&[from, to]| paths.add(&course[from..=to], Path::Boundary(source)));
        }
    }
    for (point, &(_, source)) in points.iter().zip(&graph.point_sources) {
        paths.add(std::slice::from_ref(point), Path::Point(source));
    }
    paths.to_records()
}
