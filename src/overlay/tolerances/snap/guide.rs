//! The layer that others snap to, as a graph with a spatial index.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ordered_float::OrderedFloat;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree, SelectionFunction};

use crate::Result;
use crate::kernel::{Bounds, Lists, Point, Shapes, Side};
use crate::sweep::{EdgeRecords, Path, Paths, Source};

/// The box of an edge, and its two vertices. A lone point is an edge from itself to itself.
type Entry = GeomWithData<Rectangle<[f64; 2]>, [u32; 2]>;

/// Where a vertex snaps to.
#[derive(Clone, Copy)]
pub(crate) enum Target {
    Vertex(Point),
    OnEdge([Point; 2], Point),
}

impl Target {
    pub fn point(self) -> Point {
        let (Self::Vertex(point) | Self::OnEdge(_, point)) = self;
        point
    }
}

pub(crate) struct Guide {
    distance: f64,
    /// In sweep order.
    vertices: Vec<Point>,
    neighbours: Lists<u32>,
    tree: RTree<Entry>,
}

/// Selects the boxes that may come within a distance of a segment.
struct Corridor {
    segment: [Point; 2],
    distance: f64,
}

impl SelectionFunction<Entry> for Corridor {
    fn should_unpack_parent(&self, block: &AABB<[f64; 2]>) -> bool {
        let [min, max] = [block.lower(), block.upper()].map(|[x, y]| Point::new(x, y));
        let reach = min.distance(max) + 2.0 * self.distance;
        Bounds { min, max }.meets(Bounds::of(&self.segment).grown(self.distance))
            && min.distance(min.nearest_on(self.segment)) <= reach
    }

    fn should_unpack_leaf(&self, entry: &Entry) -> bool {
        self.should_unpack_parent(&AABB::from_corners(entry.geom().lower(), entry.geom().upper()))
    }
}

impl Guide {
    pub fn new(layer: &Shapes, distance: f64) -> Result<Self> {
        let (mut paths, mut first) = (Paths::default(), 0);
        for path in layer.iter().flat_map(|shape| shape.parts()).flat_map(|part| part.paths()) {
            let is_point = path.iter().all(|&point| point == path[0]);
            paths.add(path, if is_point { Path::Point(0) } else { Path::Line(first) });
            first += path.len() as Source;
        }
        let EdgeRecords { sites: vertices, ends: mut edges, point_sources, .. } = paths.to_records()?;
        edges.extend(point_sources.iter().map(|&(vertex, _)| [vertex; 2]));
        let neighbours = Lists::grouped(
            vertices.len(),
            edges.iter().flat_map(|&[a, b]| [(a as usize, b), (b as usize, a)]),
        );
        let entry = |edge: &[u32; 2]| {
            let [a, b] = edge.map(|end| vertices[end as usize]).map(|Point { x, y }| [x, y]);
            Entry::new(Rectangle::from_corners(a, b), *edge)
        };
        let tree = RTree::bulk_load(edges.iter().map(entry).collect());
        Ok(Self { distance, vertices, neighbours, tree })
    }

    fn edges_near(&self, segment: [Point; 2]) -> impl Iterator<Item = [u32; 2]> {
        self.tree
            .locate_with_selection_function(Corridor { segment, distance: self.distance })
            .map(|entry| entry.data)
    }

    fn at(&self, vertex: u32) -> Point {
        self.vertices[vertex as usize]
    }

    /// Those of the vertices around a segment that pass a test, in sweep order.
    fn vertices_near(&self, segment: [Point; 2], test: impl Fn(Point) -> bool) -> Vec<u32> {
        let mut near: Vec<u32> =
            self.edges_near(segment).flatten().filter(|&vertex| test(self.at(vertex))).collect();
        near.sort_unstable();
        near.dedup();
        near
    }

    /// The vertices that lie exactly on an edge, between its ends. All are in sweep order.
    pub fn vertices_inside(&self, edge @ [a, b]: [Point; 2]) -> Vec<Point> {
        let inside =
            self.vertices_near(edge, |point| a < point && point < b && Side::of(a, b, point) == Side::On);
        inside.into_iter().map(|vertex| self.at(vertex)).collect()
    }

    pub fn target(&self, point: Point) -> Option<Target> {
        let targets = self.edges_near([point; 2]).flat_map(|edge| {
            let edge @ [a, b] = edge.map(|end| self.at(end));
            [Target::Vertex(a), Target::Vertex(b), Target::OnEdge(edge, point.nearest_on(edge))]
        });
        let cost = |target: &Target| {
            (matches!(target, Target::OnEdge(..)), OrderedFloat(point.distance(target.point())))
        };
        targets.filter(|target| point.distance(target.point()) <= self.distance).min_by_key(cost)
    }

    /// The vertices that an edge passes through once its ends have moved to `from` and `to`.
    pub fn course(&self, edge: [Point; 2], [from, to]: [Point; 2]) -> Vec<Point> {
        if from == to {
            return Vec::new();
        }
        let near = self.vertices_near(edge, |point| point.distance(point.nearest_on(edge)) <= self.distance);
        self.shortest_way(&near, from, to).unwrap_or_else(|| {
            let along = |point: &Point| point.share_along([from, to]);
            let mut passed: Vec<Point> = near.iter().map(|&vertex| self.at(vertex)).collect();
            passed.retain(|point| 0.0 < along(point) && along(point) < 1.0);
            passed.sort_by(|a, b| along(a).total_cmp(&along(b)));
            passed
        })
    }

    /// The inner vertices of the shortest way along edges that keeps to the `allowed` vertices (Dijkstra).
    fn shortest_way(&self, allowed: &[u32], from: Point, to: Point) -> Option<Vec<Point>> {
        let place_of = |point: Point| allowed.binary_search_by(|&vertex| self.at(vertex).order(point)).ok();
        let (start, goal) = (place_of(from)?, place_of(to)?);
        // The search runs backwards, so that following it from the start gives the way in order.
        let mut onward = vec![None; allowed.len()];
        let mut queue = BinaryHeap::from([Reverse((OrderedFloat(0.0), goal, goal))]);
        while onward[start].is_none() {
            let Reverse((length, place, next)) = queue.pop()?;
            if onward[place].is_some() {
                continue;
            }
            onward[place] = Some(next);
            for &neighbour in &self.neighbours[allowed[place] as usize] {
                if let Ok(previous) = allowed.binary_search(&neighbour) {
                    queue.push(Reverse((
                        length + self.at(neighbour).distance(self.at(allowed[place])),
                        previous,
                        place,
                    )));
                }
            }
        }
        let way =
            std::iter::successors(onward[start], |&place| onward[place]).take_while(|&place| place != goal);
        Some(way.map(|place| self.at(allowed[place])).collect())
    }
}
