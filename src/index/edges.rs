//! Finds the edges near a point or a segment.
//!
//! Edges that follow each other on a path lie close together. So a leaf of the tree is a run of them, and the tree is
//! several times as quick to build as one of single edges.

use std::borrow::Cow;
use std::cell::Cell;
use std::ops::{ControlFlow, Range};

use rayon::prelude::*;

use super::box_tree::{BoxTree, FAN_OUT, MIN_SHARED};
use crate::kernel::{Bounds, Lists, Point};
use crate::parallel::concatenate;

/// The most nodes that a search starts from.
const MAX_STARTS: usize = 32;
/// How many segments share all steps of their search but the last.
const NEIGHBOURS: usize = 12;

/// An edge is named by the number of its first point.
#[derive(Clone)]
pub(crate) struct EdgeIndex {
    /// A path of one point has it twice, and so has an edge.
    pub paths: Lists<Point>,
    /// Its leaves are runs of edges.
    tree: BoxTree<Range<u32>>,
}

/// Some nodes of one level, under which to search.
pub(crate) struct Search<'a> {
    index: &'a EdgeIndex,
    level: usize,
    nodes: Cow<'a, [usize]>,
}

/// The point of an edge that is nearest to another.
#[derive(Clone, Copy)]
pub(crate) struct Foot {
    pub edge: usize,
    pub point: Point,
    pub distance: f64,
}

impl EdgeIndex {
    pub fn new<'a>(given: impl Iterator<Item = &'a [Point]>) -> Self {
        let given: Vec<_> = given.collect();
        let (mut paths, mut runs) = (Lists::default(), Vec::new());
        paths.items.reserve(given.iter().map(|path| path.len().max(2)).sum());
        for path in given {
            let first = paths.items.len() as u32;
            paths.items.extend_from_slice(path);
            paths.push_list(path.first().copied().filter(|_| path.len() == 1));
            let end = paths.items.len() as u32 - 1;
            runs.extend((first..end).step_by(FAN_OUT).map(|start| start..end.min(start + FAN_OUT as u32)));
        }
        let boxed = |run: Range<u32>| (Bounds::of(&paths.items[run.start as usize..=run.end as usize]), run);
        let tree = BoxTree::new(runs.into_par_iter().with_min_len(MIN_SHARED).map(boxed).collect());
        Self { paths, tree }
    }

    /// In sweep order, so that the two copies of a shared border measure alike.
    #[inline]
    pub fn ends(&self, edge: usize) -> [Point; 2] {
        let (a, b) = (self.paths.items[edge], self.paths.items[edge + 1]);
        if b < a { [b, a] } else { [a, b] }
    }

    #[inline]
    pub fn foot(&self, edge: usize, from: Point) -> Foot {
        let point = from.nearest_on(self.ends(edge));
        Foot { edge, point, distance: from.distance(point) }
    }

    pub fn everywhere(&self) -> Search<'_> {
        let level = self.tree.levels.len() - 1;
        Search { index: self, level, nodes: Cow::Borrowed(&[0][..self.tree.levels[level].len()]) }
    }

    /// What `find` pushes for each of `count` segments, given its number and a search that covers all within reach of it.
    /// Segments with like numbers should lie close together, since they share the first steps of their search.
    pub fn find_near<T: Copy + Send + Sync>(
        &self,
        count: usize,
        segment: impl Fn(usize) -> [Point; 2] + Sync,
        reach: f64,
        find: impl Fn(usize, &Search<'_>, &mut Vec<T>) + Sync,
    ) -> Vec<T> {
        let window = |numbers: Range<usize>| {
            let ends = numbers.map(&segment).map(|[a, b]| Bounds::at(a).union(Bounds::at(b)));
            ends.fold(Bounds::EMPTY, Bounds::union).grown(reach)
        };
        let parts = |Range { start, end }: Range<usize>, len: usize| {
            (start..end).step_by(len).map(move |first| first..(first + len).min(end))
        };
        let in_block = |block: Range<usize>| {
            let mut found = Vec::new();
            for many in parts(block, FAN_OUT * NEIGHBOURS) {
                let wide = self.everywhere().within(window(many.clone()));
                for few in parts(many, NEIGHBOURS) {
                    let search = wide.within(window(few.clone()));
                    few.for_each(|number| find(number, &search, &mut found));
                }
            }
            found
        };
        let blocks: Vec<_> =
            Vec::from_iter(parts(0..count, MIN_SHARED)).into_par_iter().map(in_block).collect();
        concatenate(&blocks)
    }

    /// The edge of least finite cost, with that cost. No edge in a box may cost less than its `floor`.
    pub fn cheapest(
        &self,
        floor: impl Fn(Bounds) -> f64,
        cost: impl Fn(usize) -> f64,
    ) -> Option<(usize, f64)> {
        let Search { level, nodes, .. } = self.everywhere();
        let mut open: Vec<_> = nodes.iter().map(|&root| (f64::NEG_INFINITY, level, root)).collect();
        let (mut best, mut least) = (None, f64::INFINITY);
        while let Some((at_least, level, node)) = open.pop() {
            if at_least >= least {
                continue;
            }
            if let Some(below) = level.checked_sub(1) {
                let start = open.len();
                open.extend(
                    self.tree
                        .children(level, node)
                        .map(|child| (floor(self.tree.levels[below][child]), below, child)),
                );
                open[start..].sort_by(|a, b| b.0.total_cmp(&a.0));
                continue;
            }
            for edge in self.tree.items[node].clone().map(|edge| edge as usize) {
                let own = cost(edge);
                if own < least {
                    (best, least) = (Some(edge), own);
                }
            }
        }
        best.map(|edge| (edge, least))
    }
}

impl Search<'_> {
    /// For searches that stay within a window. They start as far down the tree as that allows.
    fn within(&self, window: Bounds) -> Self {
        let (index, mut level) = (self.index, self.level);
        let mut nodes = Vec::with_capacity(MAX_STARTS);
        nodes.extend(self.nodes.iter().filter(|&&node| index.tree.levels[level][node].meets(window)));
        while level > 0 {
            // All are written and only the wanted ones are counted, which needs no branch.
            let (mut children, mut count) = ([0; MAX_STARTS + 1], 0);
            for &node in &nodes {
                for child in index.tree.children(level, node) {
                    children[count.min(MAX_STARTS)] = child;
                    count += usize::from(index.tree.levels[level - 1][child].meets(window));
                }
            }
            if count > MAX_STARTS {
                break;
            }
            nodes.clear();
            nodes.extend_from_slice(&children[..count]);
            level -= 1;
        }
        Self { index, level, nodes: nodes.into() }
    }

    /// The nearest point of any edge, if that is within reach.
    pub fn nearest(&self, point: Point, reach: f64) -> Option<Foot> {
        let (window, mut best) = (Cell::new(Bounds::at(point).grown(reach)), None::<Foot>);
        self.search(&|bounds| bounds.meets(window.get()), &mut |edge| {
            let foot = self.index.foot(edge, point);
            if best.map_or(foot.distance <= reach, |best| foot.distance < best.distance) {
                window.set(Bounds::at(point).grown(foot.distance));
                best = Some(foot);
            }
        });
        best
    }

    /// The nearest point of each edge within reach.
    #[cfg(feature = "layer")]
    pub fn feet(&self, point: Point, reach: f64) -> Vec<Foot> {
        let mut feet = Vec::new();
        self.for_each_near([point; 2], reach, |edge| feet.push(self.index.foot(edge, point)));
        feet.retain(|foot| foot.distance <= reach);
        feet
    }

    /// Visits all edges within reach of a segment, and some others.
    pub fn for_each_near(&self, segment @ [from, to]: [Point; 2], reach: f64, mut visit: impl FnMut(usize)) {
        let window = Bounds::of(&segment).grown(reach);
        // A long slanted segment fills little of its box. So boxes must also reach its line, with room for rounding.
        let (dx, dy) = (to.x - from.x, to.y - from.y);
        let room = (dx.abs() + dy.abs()) * (reach + 8.0 * f64::EPSILON * (from.magnitude() + to.magnitude()));
        let is_near = |bounds @ Bounds { min, max }: Bounds| {
            bounds.meets(window) && {
                let (by_y, by_x) =
                    ([min.y, max.y].map(|y| dx * (y - from.y)), [min.x, max.x].map(|x| dy * (x - from.x)));
                by_y[0].min(by_y[1]) - by_x[0].max(by_x[1]) <= room
                    && by_x[0].min(by_x[1]) - by_y[0].max(by_y[1]) <= room
            }
        };
        self.search(&is_near, &mut visit);
    }

    /// Visits the edges whose boxes pass a test, which every box around such a box must pass too.
    #[inline]
    fn search(&self, mut is_wanted: &impl Fn(Bounds) -> bool, visit: &mut impl FnMut(usize)) {
        let (points, is_near) = (&self.index.paths.items, is_wanted);
        let mut visit_run = |run: &Range<u32>| {
            let edges =
                (run.start as usize..).zip(points[run.start as usize..=run.end as usize].array_windows());
            edges
                .filter(|&(_, &[a, b])| is_near(Bounds::at(a).union(Bounds::at(b))))
                .for_each(|(edge, _)| visit(edge));
            ControlFlow::Continue(())
        };
        for &node in self.nodes.iter() {
            let _ = self.index.tree.search_among(self.level, node..node + 1, &mut is_wanted, &mut visit_run);
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    fn point() -> impl Strategy<Value = Point> {
        (0.0..99.0, 0.0..99.0).prop_map(|(x, y)| Point::new(x, y))
    }

    proptest! {
        #![proptest_config(seeded(100))]

        #[test]
        fn finds_what_a_look_at_every_edge_finds(
            paths in vec(vec(point(), 1..20), 0..80),
            segment in [point(), point()],
            reach in 0.0..9.0,
        ) {
            let index = EdgeIndex::new(paths.iter().map(Vec::as_slice));
            let search = index.everywhere().within(Bounds::of(&segment).grown(reach));
            let edges = index.paths.starts.array_windows().flat_map(|&[start, end]| start as usize..end as usize - 1);
            let distances = edges.clone().map(|edge| index.foot(edge, segment[0]).distance);
            let least = distances.filter(|&distance| distance <= reach).reduce(f64::min);
            prop_assert_eq!(search.nearest(segment[0], reach).map(|foot| foot.distance), least);

            let mut near = Vec::new();
            search.for_each_near(segment, reach, |edge| near.push(edge));
            let is_near = |&edge: &usize| index.ends(edge).iter().any(|end| end.distance(end.nearest_on(segment)) <= reach);
            prop_assert!(edges.filter(is_near).all(|edge| near.contains(&edge)));
        }
    }
}
