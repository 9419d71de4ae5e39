//! The edge records of a layer, and how its paths run through them. When the records move, the paths follow.

use std::ops::Range;

use rayon::prelude::*;

use crate::Result;
use crate::dcel::{EdgeId, HalfEdgeId, Id};
use crate::kernel::{Bounds, Dimension, Lists, Point, Shapes};
use crate::parallel::offsets;
use crate::sweep::{EdgeRecords, Path, Paths, Source};

/// A ring, polygon or line counts as collapsed if it keeps less than this share of its size.
const LEAST_SHARE: f64 = 0.5;

/// Vertices and edges are numbered as the paths first come to them, so those with like numbers lie close together.
pub(super) struct Network<'a> {
    layer: &'a Shapes,
    paths: Vec<&'a [Point]>,
    pub sites: Vec<Point>,
    /// The left and right vertex of each edge.
    pub ends: Vec<[u32; 2]>,
    /// The first vertex of each path, and its half-edges. A forward one runs from left to right.
    starts: Vec<u32>,
    steps: Lists<HalfEdgeId>,
}

/// A layer whose records have moved.
pub(super) struct Moved {
    pub shapes: Shapes,
    /// The features with a ring or line that has stayed, since it would have collapsed. In ascending order.
    pub pinned: Vec<u32>,
}

/// Where each vertex goes, and which points each edge then passes from left to right.
struct Moves {
    places: Vec<Point>,
    bends: Lists<Point>,
    is_pinned: Vec<bool>,
}

/// Consecutive paths that can collapse: a line, a ring, or a shell with its holes.
struct Fragile {
    row: u32,
    dimension: Dimension,
    paths: Range<usize>,
}

impl<'a> Network<'a> {
    pub fn new(layer: &'a Shapes) -> Result<Self> {
        let paths: Vec<_> = layer.paths().collect();
        let first_points = offsets(paths.iter().map(|path| path.len()));
        // As a line, each segment has the number of its first point for a source, and none cancels another.
        let mut lines = Paths::default();
        paths
            .iter()
            .zip(&first_points)
            .for_each(|(path, &first)| lines.add(path, Path::Line(first as Source)));
        lines.check_count()?;
        let (records, mut record_from) = (EdgeRecords::of(&lines), vec![0; first_points[paths.len()]]);
        for record in 0..records.len() {
            records.sources(record).iter().for_each(|&point| record_from[point as usize] = record as u32);
        }

        let (mut vertices, mut edges) =
            (vec![u32::MAX; records.sites.len()], vec![EdgeId::NONE; records.len()]);
        let (mut sites, mut ends) = (Vec::with_capacity(vertices.len()), Vec::with_capacity(edges.len()));
        let (mut starts, mut steps) = (Vec::with_capacity(paths.len()), Lists::default());
        steps.items.reserve(record_from.len());
        for (path, first) in paths.iter().zip(first_points) {
            for ([from, to], &record) in
                path.array_windows().zip(&record_from[first..]).filter(|([a, b], _)| a != b)
            {
                let edge = &mut edges[record as usize];
                if *edge == EdgeId::NONE {
                    *edge = EdgeId::new(ends.len());
                    let ([left, right], ranks) =
                        (if from < to { [from, to] } else { [to, from] }, records.ends[record as usize]);
                    ends.push([(left, ranks[0]), (right, ranks[1])].map(|(&site, rank)| {
                        if vertices[rank as usize] == u32::MAX {
                            vertices[rank as usize] = sites.len() as u32;
                            sites.push(site);
                        }
                        vertices[rank as usize]
                    }));
                }
                steps.items.push(if from < to { edge.forward() } else { edge.backward() });
            }
            starts.push(match steps.open_list_mut().first() {
                Some(half) => ends[half.edge().index()][half.side()],
                None => {
                    sites.push(path[0]);
                    sites.len() as u32 - 1
                }
            });
            steps.end_list();
        }
        Ok(Self { layer, paths, sites, ends, starts, steps })
    }

    pub fn geometry(&self, edge: usize) -> [Point; 2] {
        self.ends[edge].map(|vertex| self.sites[vertex as usize])
    }

    /// The edges of a path, each with whether the path runs through it from left to right.
    pub fn steps(&self, path: usize) -> impl Iterator<Item = (usize, bool)> + Clone {
        self.steps[path].iter().map(|half| (half.edge().index(), half.is_forward()))
    }

    /// The layer with each vertex at its new place, and each edge through its bends. What would collapse stays as it
    /// is, and so do the borders that its neighbours share with it. Nothing may have moved further than `distance`.
    pub fn moved(&self, places: Vec<Point>, bends: Lists<Point>, distance: f64) -> Moved {
        let mut moves = Moves { places, bends, is_pinned: vec![false; self.ends.len()] };
        let (mut fragile, mut pinned) = (self.fragile(distance), Vec::new());
        // What stays holds its neighbours back on one side, so those may collapse in turn.
        loop {
            let collapsing: Vec<_>;
            (collapsing, fragile) = fragile.into_par_iter().partition(|own| self.collapses(own, &moves));
            if collapsing.is_empty() {
                break;
            }
            pinned.extend(collapsing.iter().map(|own| own.row));
            for (edge, _) in
                collapsing.into_iter().flat_map(|own| own.paths).flat_map(|path| self.steps(path))
            {
                moves.is_pinned[edge] = true;
                self.ends[edge].iter().for_each(|&end| moves.places[end as usize] = self.sites[end as usize]);
            }
        }
        pinned.sort_unstable();
        pinned.dedup();
        let shapes = self.layer.redrawn(|path, shapes| self.draw(path, &moves, |point| shapes.push(point)));
        Moved { shapes, pinned }
    }

    fn draw(&self, path: usize, moves: &Moves, mut push: impl FnMut(Point)) {
        push(moves.places[self.starts[path] as usize]);
        for (edge, is_forward) in self.steps(path) {
            let bends = if moves.is_pinned[edge] { &[] } else { &moves.bends[edge] };
            if is_forward {
                bends.iter().copied().for_each(&mut push);
            } else {
                bends.iter().copied().rev().for_each(&mut push);
            }
            push(moves.places[self.ends[edge][usize::from(is_forward)] as usize]);
        }
    }

    /// All that is narrow enough to collapse.
    fn fragile(&self, distance: f64) -> Vec<Fragile> {
        let (mut all, mut first) = (Vec::new(), 0);
        for (shape, row) in self.layer.iter().zip(0..) {
            for part in shape.parts() {
                let whole = first..first + part.paths().len();
                let each = whole.clone().map(|path| path..path + 1).filter(|own| *own != whole);
                let all_paths = each.chain([whole.clone()]);
                all.extend(all_paths.map(|paths| Fragile { row, dimension: part.dimension(), paths }));
                first = whole.end;
            }
        }
        let is_narrow = |own: &Fragile| {
            let paths = own.paths.clone().map(|path| self.paths[path]);
            if own.dimension != Dimension::Polygon {
                let Bounds { min, max } = Bounds::of(self.paths[own.paths.start]);
                return min != max && LEAST_SHARE * min.distance(max) <= 2.0 * distance;
            }
            let edges = paths.clone().flat_map(<[Point]>::array_windows);
            let around: f64 = edges.map(|[a, b]| (a.x - b.x).abs() + (a.y - b.y).abs()).sum();
            LEAST_SHARE * net_size(paths.map(|ring| Point::signed_area(ring).abs())) <= distance * around
        };
        all.into_par_iter().filter(is_narrow).collect()
    }

    fn collapses(&self, own: &Fragile, moves: &Moves) -> bool {
        let size = |points: &[Point]| match own.dimension {
            Dimension::Polygon => Point::signed_area(points),
            _ => points.array_windows().map(|[a, b]| a.distance(*b)).sum(),
        };
        let before = own.paths.clone().map(|path| size(self.paths[path]));
        // A ring that has turned inside out counts as negative.
        let after = own.paths.clone().zip(before.clone()).map(|(path, before)| {
            let mut points = Vec::new();
            self.draw(path, moves, |point| points.push(point));
            size(&points) * before.signum()
        });
        net_size(after) < LEAST_SHARE * net_size(before.map(f64::abs))
    }
}

/// The size of a shell less those of its holes.
fn net_size(sizes: impl Iterator<Item = f64>) -> f64 {
    sizes.reduce(|shell, hole| shell - hole).unwrap_or(0.0)
}
