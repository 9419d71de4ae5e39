//! Snap rounding to a fixed grid.
//!
//! A pixel is hot if it holds a vertex of the exact graph. Every segment is led through the centres of
//! the hot pixels that it meets, which makes no new crossings.

use rayon::prelude::*;

use crate::Result;
use crate::dcel::{Id, VertexId};
use crate::index::BoxTree;
use crate::kernel::{Bounds, Grid, Lists, Point};
use crate::parallel::{BATCH, batches};
use crate::sweep::exact::ExactGraph;
use crate::sweep::records::outline::{FIRST_PARTIAL, Turn, order_along};
use crate::sweep::{EdgeRecords, Path, Paths};

/// The records after snap rounding. Another sweep keeps them valid even where the grid points are not exactly doubles.
pub(crate) fn snap_round(exact: &ExactGraph<Point>, grid: Grid) -> Result<EdgeRecords<Point>> {
    let ExactGraph { graph, records, .. } = exact;
    let pixel_of = |vertex: VertexId| grid.pixel(graph.sites[vertex], || exact.place(vertex));
    let mut hot: Vec<Point> =
        (0..graph.sites.len()).into_par_iter().map(VertexId::new).map(pixel_of).collect();
    hot.par_sort_unstable_by(|a, b| a.order(*b));
    hot.dedup();
    let tree = BoxTree::new(hot.into_iter().map(|pixel| (Bounds::at(pixel), pixel)).collect());

    let route = |index: usize| {
        let segment = records.geometry(index as u32);
        let span = Bounds::of(&segment.map(|end| grid.pixel(end, || end.into())));
        let mut route = Vec::new();
        tree.for_each(
            |pixels| pixels.meets(span) && grid.line_meets(segment, pixels),
            |&pixel| route.push(pixel),
        );
        route.sort_unstable_by(|&a, &b| order_along(segment, a, b));
        route.into_iter().map(|pixel| grid.point(pixel))
    };
    let routes: Vec<Lists<Point>> = batches(records.len()).map(|batch| batch.map(route).collect()).collect();
    let points: Vec<Point> =
        graph.point_sources.iter().map(|&(vertex, _)| grid.point(pixel_of(vertex))).collect();

    let mut paths = Paths::default();
    for (segment, sources) in graph.sources.iter().take(records.len()).enumerate() {
        let route = &routes[segment / BATCH][segment % BATCH];
        for &source in sources.iter().filter(|_| route.len() > 1) {
            let Some(partial) = source.checked_sub(FIRST_PARTIAL).map(|partial| partial as usize) else {
                paths.add(route, Path::Boundary(source));
                continue;
            };
            // A segment of an outline counts between its turns, whose pixels are hot.
            let (segment, source) = records.partials.segments[partial];
            let place = |turn: &Turn| {
                let point = grid.point(grid.pixel(turn.point, || turn.place(segment)));
                route.iter().take_while(|&&other| other != point).count()
            };
            let mut places: Vec<usize> = records.partials.turns[partial].iter().map(place).collect();
            places.sort_unstable();
            places
                .as_chunks()
                .0
                .iter()
                .for_each(|&[from, to]| paths.add(&route[from..=to], Path::Boundary(source)));
        }
    }
    for (point, &(_, source)) in points.iter().zip(&graph.point_sources) {
        paths.add(std::slice::from_ref(point), Path::Point(source));
    }
    paths.to_records()
}
