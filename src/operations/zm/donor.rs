//! Features that have values to give, and what they have at a point of their border.

use std::ops::Range;
use std::sync::OnceLock;

use ordered_float::OrderedFloat;
use rustc_hash::FxHashSet;

use crate::index::edges::EdgeIndex;
use crate::kernel::{Axes, Dimension, Point, Shape, Vertex, Zm, is_within_rounding};

/// How a donor comes by its values at a point. The earlier way wins.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Rank {
    /// The point is its vertex, or lies on the line of it that the row follows.
    Own,
    Border,
    Inside,
    Beyond,
}

#[derive(Clone, Copy)]
pub(super) struct Offer {
    pub rank: Rank,
    pub zm: Zm,
}

/// The paths of one or more features. Vertices are numbered as in the index, and an edge has the number of its first.
#[derive(Clone)]
pub(super) struct Donor {
    pub index: EdgeIndex,
    pub zm: Vec<Zm>,
    /// Of each path.
    dimensions: Vec<Dimension>,
    pub has_area: bool,
    pub axes: Axes,
    /// How far a tolerance may have moved its vertices and edges.
    reach: f64,
    /// The rise of its values with x and with y, once that is needed.
    pub slope: OnceLock<[Zm; 2]>,
}

impl Donor {
    pub fn new<'a>(shapes: impl Iterator<Item = Shape<'a>>, reach: f64) -> Self {
        let (mut paths, mut zm, mut dimensions, mut axes) = (Vec::new(), Vec::new(), Vec::new(), Axes::NONE);
        for shape in shapes {
            axes = axes.union(shape.axes());
            for part in shape.parts() {
                for path in part.vertex_paths() {
                    // The index has a lone point twice.
                    zm.extend(path.iter().cycle().take(path.points.len().max(2)).map(|vertex| vertex.zm));
                    paths.push(path.points);
                    dimensions.push(part.dimension());
                }
            }
        }
        let (index, has_area) = (EdgeIndex::new(paths.into_iter()), dimensions.contains(&Dimension::Polygon));
        Self { index, zm, dimensions, has_area, axes, reach, slope: OnceLock::new() }
    }

    #[inline]
    pub fn point(&self, vertex: usize) -> Point {
        self.index.paths.items[vertex]
    }

    pub fn edge(&self, edge: usize) -> [Vertex; 2] {
        [edge, edge + 1].map(|vertex| Vertex { point: self.point(vertex), zm: self.zm[vertex] })
    }

    /// The vertices of the path that has this one, and what it is a path of.
    pub fn path_of(&self, vertex: usize) -> (Range<usize>, Dimension) {
        let starts = &self.index.paths.starts;
        let path = starts.partition_point(|&start| start as usize <= vertex) - 1;
        (starts[path] as usize..starts[path + 1] as usize, self.dimensions[path])
    }

    /// Whether a vertex is at a point, or may have been moved there.
    #[inline]
    pub fn is_at(&self, vertex: usize, point: Point) -> bool {
        self.point(vertex) == point || (self.reach > 0.0 && self.point(vertex).distance(point) <= self.reach)
    }

    /// The same for an edge, which rounding moves too.
    pub fn passes(&self, edge: usize, point: Point) -> bool {
        let ends = self.index.ends(edge);
        ends.contains(&point)
            || is_within_rounding(point, ends.map(Into::into))
            || (self.reach > 0.0 && self.index.foot(edge, point).distance <= self.reach)
    }

    /// The edges that pass a point, in order.
    pub fn edges_at(&self, point: Point) -> Vec<usize> {
        let mut edges = Vec::new();
        self.index.everywhere().for_each_near([point; 2], self.reach, |edge| edges.push(edge));
        edges.retain(|&edge| self.passes(edge, point));
        edges.sort_unstable();
        edges
    }

    /// By the larger of its two offsets, so that a vertex in the pixel of a grid point is nearer than any other.
    fn offset(&self, vertex: usize, point: Point) -> OrderedFloat<f64> {
        let own = self.point(vertex);
        OrderedFloat(Point::new(own.x - point.x, own.y - point.y).magnitude())
    }

    /// The vertex that a point stands for: an end of the edge, or one that has been moved onto that end.
    fn vertex_at(&self, edge: usize, point: Point) -> Option<usize> {
        let exact = [edge, edge + 1].into_iter().find(|&end| self.point(end) == point);
        if exact.is_some() || self.reach == 0.0 {
            return exact;
        }
        let (path, is_there) = (self.path_of(edge).0, |&vertex: &usize| self.is_at(vertex, point));
        let (before, after) = ((path.start..=edge).rev(), edge + 1..path.end);
        before
            .take_while(is_there)
            .chain(after.take_while(is_there))
            .min_by_key(|&own| self.offset(own, point))
    }

    /// For an edge that passes the point.
    pub fn on_edge(&self, edge: usize, point: Point) -> Offer {
        match self.vertex_at(edge, point) {
            Some(vertex) if self.point(vertex) == point => Offer { rank: Rank::Own, zm: self.zm[vertex] },
            Some(moved) => Offer { rank: Rank::Border, zm: self.zm[moved] },
            None => Offer { rank: Rank::Border, zm: Zm::along(self.edge(edge), point) },
        }
    }

    /// The values of the nearest vertex at a point, or else of the nearest edge. Those that lack none come first.
    pub fn on_border(&self, point: Point) -> Option<Offer> {
        let offers = self.edges_at(point).into_iter().map(|edge| {
            let end = [edge, edge + 1].into_iter().filter(|&end| self.is_at(end, point));
            match end.min_by_key(|&end| self.offset(end, point)) {
                Some(end) => {
                    let rank = if self.point(end) == point { Rank::Own } else { Rank::Border };
                    (Offer { rank, zm: self.zm[end] }, (false, self.offset(end, point)))
                }
                // Of edges that cross at the point the first wins, however rounding has placed it between them.
                None if is_within_rounding(point, self.index.ends(edge).map(Into::into)) => {
                    (self.on_edge(edge, point), (true, OrderedFloat(0.0)))
                }
                None => {
                    (self.on_edge(edge, point), (true, OrderedFloat(self.index.foot(edge, point).distance)))
                }
            }
        });
        offers.min_by_key(|&(offer, nearness)| (!self.is_whole(offer), nearness)).map(|(offer, _)| offer)
    }

    pub fn is_whole(&self, offer: Offer) -> bool {
        offer.zm.axes().includes(self.axes)
    }

    /// The distinct values of its points that have become this one.
    pub fn points_at(&self, point: Point) -> Vec<Zm> {
        let mut points = self.edges_at(point);
        points.retain(|&own| self.path_of(own).1 == Dimension::Point);
        let nearest =
            points.iter().copied().min_by_key(|&own| self.offset(own, point)).map(|own| self.point(own));
        let together = points.into_iter().filter(|&own| Some(self.point(own)) == nearest);
        let mut seen = FxHashSet::default();
        together.map(|own| self.zm[own]).filter(|zm| seen.insert([zm.z, zm.m].map(OrderedFloat))).collect()
    }
}
