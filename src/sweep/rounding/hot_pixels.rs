//! Snap rounding to a fixed grid.
//!
//! A pixel is hot if it holds a vertex of the exact graph. Every segment is led through the centres of
//! the hot pixels that it meets, which makes no new crossings.

use rayon::prelude::*;

use crate::dcel::{Id, Links, VertexId};
use crate::index::BoxTree;
use crate::kernel::{Bounds, Grid, Lists, Point};
use crate::parallel::{BATCH, batches};
use crate::sweep::exact::ExactGraph;
use crate::sweep::records::outline::order_along;
use crate::sweep::{Path, Paths, Source};

/// The edges and points of a graph after snap rounding. Another sweep keeps them valid even where the grid points are not
/// exactly doubles.
pub(crate) struct SnapRounded {
    /// In batches, the grid points that each segment now passes.
    routes: Vec<Lists<Point>>,
    labels: Vec<u32>,
    sources: Lists<Source>,
    points: Vec<(Point, Source)>,
}

impl SnapRounded {
    pub fn new(exact: ExactGraph<Point>, grid: Grid) -> Self {
        let graph = &exact.graph;
        let pixel_of = |vertex: VertexId| grid.pixel(graph.sites[vertex], || exact.place(vertex));
        let pixels: Vec<Point> =
            (0..graph.sites.len()).into_par_iter().map(VertexId::new).map(pixel_of).collect();
        let mut hot = pixels.clone();
        hot.par_sort_unstable_by(|a, b| a.order(*b));
        hot.dedup();
        let tree = BoxTree::new(hot.into_iter().map(|pixel| (Bounds::at(pixel), pixel)).collect());

        let route = |&(label, ends): &(u32, [VertexId; 2])| {
            let (segment, span) =
                (exact.carrier_between(label, ends), Bounds::of(&ends.map(|end| pixels[end.index()])));
            let mut route = Vec::new();
            tree.for_each(
                |pixels| pixels.meets(span) && grid.line_meets(segment, pixels),
                |&pixel| route.push(pixel),
            );
            route.sort_unstable_by(|&a, &b| order_along(segment, a, b));
            route.into_iter().map(|pixel| grid.point(pixel))
        };
        let segments = segments(&exact);
        let point = |&(vertex, source): &(VertexId, Source)| (grid.point(pixels[vertex.index()]), source);
        Self {
            routes: batches(segments.len())
                .map(|batch| segments[batch].iter().map(route).collect())
                .collect(),
            labels: segments.iter().map(|&(label, _)| label).collect(),
            points: graph.point_sources.iter().map(point).collect(),
            sources: exact.graph.sources,
        }
    }

    pub fn paths(&self) -> Paths<'_, Point> {
        let mut paths = Paths::default();
        for (segment, &label) in self.labels.iter().enumerate() {
            let route = &self.routes[segment / BATCH][segment % BATCH];
            for &source in self.sources[label as usize].iter().filter(|_| route.len() > 1) {
                paths.add(route, Path::Boundary(source));
            }
        }
        for (point, source) in &self.points {
            paths.add(std::slice::from_ref(point), Path::Point(*source));
        }
        paths
    }
}

/// The edges that have sources, joined into straight runs of one label. One search of the pixels serves each.
fn segments(ExactGraph { graph, .. }: &ExactGraph<Point>) -> Vec<(u32, [VertexId; 2])> {
    let (mut segments, mut latest) =
        (Vec::<(u32, [VertexId; 2])>::new(), vec![u32::MAX; graph.sources.len()]);
    for edge in graph.edges.ids().filter(|&edge| !graph.sources(edge).is_empty()) {
        let (label, [from, to]) = (graph.labels[edge], graph.edges.ends(edge));
        match segments.get_mut(latest[label as usize] as usize) {
            Some((_, [_, end])) if *end == from => *end = to,
            _ => {
                latest[label as usize] = segments.len() as u32;
                segments.push((label, [from, to]));
            }
        }
    }
    segments
}
