//! The rings, lines and points of a layer: which polygons hold a point, and what the layer has in a window.

use std::ops::ControlFlow;

use rayon::prelude::*;

use super::box_tree::{BoxTree, MIN_SHARED};
use super::paths::{PathTree, path_enters, simplify_beyond};
use crate::kernel::{
    Bounds, Containment, Dimension, Kind, Part, Point, Shapes, ShapesBuilder, crosses, enters,
};

pub(crate) struct LayerIndex<'a> {
    paths: Vec<Path<'a>>,
    /// Its leaves are places in `paths`.
    pub(super) boxes: BoxTree<u32>,
}

struct Path<'a> {
    points: &'a [Point],
    tree: PathTree,
    row: u32,
    /// The place of its part among those of the layer.
    part: u32,
    dimension: Dimension,
    is_whole_part: bool,
}

/// What one thread keeps between its searches for points.
#[derive(Default)]
pub(crate) struct PointSearch {
    /// How many boxes and edges have been looked at.
    pub steps: usize,
    /// The rings around the point that are not all of their polygon, by their places.
    rings: Vec<(u32, Containment)>,
}

impl<'a> LayerIndex<'a> {
    /// Takes parts with their rows, in ascending order.
    pub fn new(parts: &[(u32, Part<'a>)]) -> Self {
        let mut paths = Vec::with_capacity(parts.len());
        for (&(row, whole), part) in parts.iter().zip(0..) {
            let (dimension, is_whole_part) = (whole.dimension(), whole.paths().len() == 1);
            let path =
                |points| Path { points, tree: PathTree::default(), row, part, dimension, is_whole_part };
            paths.extend(whole.paths().map(path));
        }
        let leaf = |(place, path): (usize, &Path<'_>)| (Bounds::of(path.points), place as u32);
        let leaves = paths.par_iter().with_min_len(MIN_SHARED / 16).enumerate().map(leaf);
        Self { boxes: BoxTree::new(leaves.collect()), paths }
    }

    /// Visits each polygon that holds a point, inside or on its border, with its row.
    ///
    /// It looks at the rings whose boxes hold the point, and in each at the runs of edges whose boxes do.
    #[inline]
    pub fn polygons_at(
        &self,
        point: Point,
        search: &mut PointSearch,
        mut visit: impl FnMut(u32, Containment) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let (at_point, mut boxes, mut edges) = (Bounds::at(point), 0, 0);
        let mut offer = |row, containment: Containment| match containment.finish(point) {
            containment if containment.holds_point() => visit(row, containment),
            _ => ControlFlow::Continue(()),
        };
        let rings = &mut search.rings;
        rings.clear();
        let is_wanted = |bounds: Bounds| {
            boxes += 1;
            bounds.meets(at_point)
        };
        let flow = self.boxes.search(is_wanted, |&place| {
            let (ring, mut containment) = (&self.paths[place as usize], Containment::default());
            if ring.dimension == Dimension::Polygon {
                ring.for_each_edge(at_point, |edge| {
                    containment.add_edge(edge, point);
                    edges += 1;
                });
            }
            if ring.is_whole_part {
                return offer(ring.row, containment);
            }
            rings.push((place, containment));
            ControlFlow::Continue(())
        });
        search.steps += boxes + edges;
        flow?;
        rings.sort_unstable_by_key(|&(place, _)| place);
        let path = |place: u32| &self.paths[place as usize];
        rings.chunk_by_mut(|a, b| path(a.0).part == path(b.0).part).try_for_each(|polygon| {
            let row = path(polygon[0].0).row;
            let rings = polygon.iter_mut().map(|(_, ring)| std::mem::take(ring));
            offer(row, rings.fold(Containment::default(), Containment::add_ring))
        })
    }

    pub fn holds(&self, point: Point) -> bool {
        self.polygons_at(point, &mut PointSearch::default(), |_, _| ControlFlow::Break(())).is_break()
    }

    /// How many polygons hold a point.
    pub fn depth_at(&self, point: Point) -> usize {
        let mut depth = 0;
        let _ = self.polygons_at(point, &mut PointSearch::default(), |_, _| {
            depth += 1;
            ControlFlow::Continue(())
        });
        depth
    }

    /// How many edges cross a segment.
    pub fn crossings(&self, segment: [Point; 2]) -> usize {
        let (window, mut count) = (Bounds::of(&segment), 0);
        let mut add = |edge: [Point; 2]| {
            count += usize::from(Bounds::of(&edge).meets(window) && crosses(segment, edge))
        };
        self.boxes.for_each(
            |bounds| bounds.meets(window),
            |&place| self.paths[place as usize].for_each_edge(window, &mut add),
        );
        count
    }

    /// Whether any feature has a point in a box.
    pub fn comes_to(&self, window: Bounds) -> bool {
        let stop_if_it_enters = |&place: &u32| {
            let path = &self.paths[place as usize];
            let mut is_in = Bounds::at(path.points[0]).meets(window);
            path.for_each_edge(window, |edge| is_in = is_in || enters(edge, window));
            if is_in { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        self.boxes.search(|bounds| bounds.meets(window), stop_if_it_enters).is_break()
            || self.holds(window.min)
    }

    /// Whether the features have so many points in a window or just around it.
    pub fn has_points(&self, window: Bounds, wanted: usize) -> bool {
        let mut count = 0;
        let add = |&place: &u32| {
            count += 1;
            self.paths[place as usize].for_each_edge(window, |_| count += 1);
            if count >= wanted { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        self.boxes.search(|bounds| bounds.meets(window), add).is_break()
    }

    /// The features of some paths, given in ascending order, with their rows. Outside the window they are simplified.
    pub(super) fn simplified(&self, places: &[u32], window: Bounds) -> (Vec<u32>, Shapes) {
        let (mut rows, mut shapes, mut points) = (Vec::new(), ShapesBuilder::default(), Vec::new());
        let path = |place: &u32| &self.paths[*place as usize];
        for feature in places.chunk_by(|a, b| path(a).row == path(b).row) {
            for part in feature.chunk_by(|a, b| path(a).part == path(b).part) {
                for path in part.iter().map(path) {
                    points.clear();
                    points.push(path.points[0]);
                    path.for_each_edge(window, |[_, end]| points.push(end));
                    if path_enters(&points, window)
                        || path.dimension == Dimension::Polygon && encloses(&points, window.min)
                    {
                        simplify_beyond(window, points.iter().copied(), |point| shapes.push(point));
                        shapes.end_path();
                    }
                }
                shapes.end_part(path(&part[0]).dimension);
            }
            if !shapes.open_parts().is_empty() {
                shapes.end_feature(Kind::Collection);
                rows.push(path(&feature[0]).row);
            }
        }
        (rows, shapes.finish())
    }
}

fn encloses(ring: &[Point], point: Point) -> bool {
    Containment::of(ring.array_windows().copied(), point).holds_point()
}

impl Path<'_> {
    #[inline]
    fn for_each_edge(&self, window: Bounds, visit: impl FnMut([Point; 2])) {
        self.tree.for_each_edge(self.points, window, visit);
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    /// In steps on a lattice, so that it often passes through the points that are asked for.
    fn ring() -> impl Strategy<Value = Vec<Point>> {
        ([0..30, 0..30], vec([-2..3, -2..3], 3..200)).prop_map(|(start, steps)| {
            let step = |[x, y]: &mut [i32; 2], [east, north]: [i32; 2]| {
                (*x, *y) = (*x + east, *y + north);
                Some(Point::new(f64::from(*x), f64::from(*y)))
            };
            steps.into_iter().scan(start, step).collect()
        })
    }

    proptest! {
        #![proptest_config(seeded(30))]

        #[test]
        fn finds_the_polygons_that_a_look_at_every_edge_finds(polygons in vec(vec(ring(), 1..4), 1..12)) {
            let mut layer = ShapesBuilder::default();
            for rings in polygons {
                for ring in rings {
                    layer.extend(ring);
                    layer.end_ring();
                }
                layer.end_part(Dimension::Polygon);
                layer.end_feature(Kind::Single(Dimension::Polygon));
            }
            let layer = layer.finish();
            let parts: Vec<_> = (0..).zip(layer.iter().flat_map(|shape| shape.parts())).collect();
            let index = LayerIndex::new(&parts);
            for point in (0..100).map(|cell| Point::new(f64::from(cell / 10 * 3), f64::from(cell % 10 * 3))) {
                let mut found = Vec::new();
                let _ = index.polygons_at(point, &mut PointSearch::default(), |row, containment| {
                    found.push((row, containment.borders.len()));
                    ControlFlow::Continue(())
                });
                found.sort();
                let all = parts.iter().map(|&(row, part)| (row, Containment::of(part.edges(), point)));
                let holding = all.filter(|(_, containment)| containment.holds_point());
                prop_assert_eq!(found, Vec::from_iter(holding.map(|(row, containment)| (row, containment.borders.len()))));
            }
        }
    }
}
