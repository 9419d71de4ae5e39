//! The paths that others snap to. They never move, and gain the vertices that land on their edges.

use rayon::prelude::*;

use crate::index::edges::{EdgeIndex, Search};
use crate::kernel::{Lists, Point, ShapesBuilder, is_inside, is_within_rounding};

pub(super) struct Guide {
    pub index: EdgeIndex,
    pub distance: f64,
    /// The vertices that each edge has gained, from its left end on.
    gained: Lists<Point>,
}

/// Where a vertex goes.
#[derive(Clone, Copy)]
pub(super) struct Target {
    pub place: Point,
    /// The nearest edge of the guide, if the place is on the guide.
    pub edge: Option<u32>,
    is_landing: bool,
}

impl Target {
    /// The place, if the guide has no vertex there yet.
    pub fn landing(&self) -> Option<Point> {
        self.is_landing.then_some(self.place)
    }
}

impl Guide {
    pub fn new<'a>(paths: impl Iterator<Item = &'a [Point]>, distance: f64) -> Self {
        Self { index: EdgeIndex::new(paths), distance, gained: Lists::default() }
    }

    /// The nearer end of the nearest edge or, if that is too far, the nearest point. So no vertex jumps over an edge.
    pub fn target(&self, point: Point, search: &Search<'_>) -> Target {
        let Some(foot) = search.nearest(point, self.distance) else {
            return Target { place: point, edge: None, is_landing: false };
        };
        let ends @ [a, b] = self.index.ends(foot.edge);
        let end = if point.distance(a) <= point.distance(b) { a } else { b };
        let is_landing = point.distance(end) > self.distance;
        let place = match is_landing {
            false => end,
            true if lies_on(point, ends) => point,
            true => foot.point,
        };
        Target { place, edge: Some(foot.edge as u32), is_landing }
    }

    /// Gives each point to all edges that it lies on, as nearly as doubles allow.
    pub fn land(&mut self, points: &[Point]) {
        let index = &self.index;
        let mut landings = index.find_near(
            points.len(),
            |point| [points[point]; 2],
            0.0,
            |point, search, landings| {
                let point = points[point];
                search.for_each_near([point; 2], 0.0, |edge| {
                    landings.extend(lies_on(point, index.ends(edge)).then_some((edge, point)));
                });
            },
        );
        landings.par_sort_by_key(|&(edge, _)| edge);

        // A landing bends its edge by an ulp. So the edge also needs the vertices that lie exactly on it, or it would
        // part from them.
        let by_edge: Vec<_> = landings.chunk_by(|a, b| a.0 == b.0).collect();
        let ends_of = |place: usize| index.ends(by_edge[place][0].0);
        let gained = index.find_near(by_edge.len(), ends_of, 0.0, |place, search, gained| {
            let (edge, ends, first) = (by_edge[place][0].0, ends_of(place), gained.len());
            gained.extend_from_slice(by_edge[place]);
            search.for_each_near(ends, 0.0, |other| {
                gained.extend(
                    index.ends(other).into_iter().filter(|&end| is_inside(end, ends)).map(|end| (edge, end)),
                );
            });
            let along = |point: Point| point.share_along(ends);
            gained[first..].sort_by(|a, b| along(a.1).total_cmp(&along(b.1)).then(a.1.order(b.1)));
        });
        let distinct = gained.chunk_by(|a, b| a == b).map(|same| same[0]);
        self.gained = Lists::grouped(index.paths.items.len(), distinct);
    }

    /// The parts into which its vertices cut an edge.
    #[inline]
    pub fn subsegments(&self, edge: usize) -> impl Iterator<Item = [Point; 2]> {
        let [mut last, right] = self.index.ends(edge);
        self.gained[edge]
            .iter()
            .copied()
            .chain([right])
            .map(move |next| [std::mem::replace(&mut last, next), next])
    }

    /// Pushes the points of a path, with those that it has gained.
    pub fn draw(&self, path: usize, shapes: &mut ShapesBuilder) {
        let (points, first) = (&self.index.paths[path], self.index.paths.starts[path] as usize);
        shapes.push(points[0]);
        for (edge, &[from, to]) in (first..).zip(points.array_windows()) {
            let gained = self.gained[edge].iter().copied();
            if from < to {
                shapes.extend(gained.chain([to]));
            } else if to < from {
                shapes.extend(gained.rev().chain([to]));
            }
        }
    }
}

/// Whether a point is between the ends of an edge, as nearly as doubles allow.
pub(super) fn lies_on(point: Point, ends: [Point; 2]) -> bool {
    !ends.contains(&point) && is_within_rounding(point, ends.map(Into::into))
}
