//! Simplifies a path outside a window, in a time that follows what is inside.
//!
//! A run of edges whose box misses the window is replaced by its chord. Every point of the window then keeps its side of
//! a ring, and meets the same edges:
//!
//! ```text
//!      _/\_/\/\_             ________
//!     /  +---+  \           /  +---+ \
//!     \/\|_/\|_/\>    =>    \__|_/\|__\
//!        +---+                 +---+
//! ```

use std::ops::Range;
use std::sync::OnceLock;

use super::box_tree::{BoxTree, FAN_OUT};
use crate::kernel::{Bounds, Point, enters};

/// A path with no more points than this needs no tree.
const FEW_POINTS: usize = 2 * FAN_OUT + 1;

/// The boxes of the runs of one path. They are found at the first search.
#[derive(Default)]
pub(crate) struct PathTree(OnceLock<Box<BoxTree<()>>>);

impl PathTree {
    /// Visits the edges near a window, and between those the chords that stand for the rest.
    #[inline]
    pub fn for_each_edge(&self, path: &[Point], window: Bounds, mut visit: impl FnMut([Point; 2])) {
        let mut last = path[0];
        self.simplify(path, window, |place| visit([std::mem::replace(&mut last, path[place]), path[place]]));
    }

    /// Visits, in order, the places of the points that are kept after the first.
    #[inline]
    pub fn simplify(&self, path: &[Point], window: Bounds, mut keep: impl FnMut(usize)) {
        if path.len() <= FEW_POINTS {
            return (1..path.len()).for_each(keep);
        }
        let leaves = || runs_of(path, FAN_OUT).map(|run| (Bounds::of(run), ()));
        let tree = self.0.get_or_init(|| Box::new(BoxTree::in_order(leaves())));
        let top = tree.levels.len() - 1;
        simplify_among(tree, top - 1, tree.children(top, 0), path.len() - 1, window, &mut keep);
    }
}

fn simplify_among(
    tree: &BoxTree<()>,
    level: usize,
    nodes: Range<usize>,
    last: usize,
    window: Bounds,
    keep: &mut impl FnMut(usize),
) {
    let edges_per_node = FAN_OUT.pow(level as u32 + 1);
    for (node, bounds) in (nodes.start..).zip(&tree.levels[level][nodes]) {
        let (start, end) = (node * edges_per_node, last.min((node + 1) * edges_per_node));
        match level.checked_sub(1) {
            _ if !bounds.meets(window) => keep(end),
            Some(below) => simplify_among(tree, below, tree.children(level, node), last, window, keep),
            None => (start + 1..end + 1).for_each(&mut *keep),
        }
    }
}

/// A path in runs of so many edges.
pub(crate) fn runs_of(path: &[Point], edges: usize) -> impl Iterator<Item = &[Point]> {
    (0..path.len().max(2) - 1)
        .step_by(edges)
        .map(move |first| &path[first..path.len().min(first + edges + 1)])
}

/// Whether a path has a point in a box.
pub(crate) fn path_enters(path: &[Point], bounds: Bounds) -> bool {
    Bounds::at(path[0]).meets(bounds) || path.array_windows().any(|&edge| enters(edge, bounds))
}

/// The sides of a window that a point lies beyond, one bit each.
#[inline]
pub(crate) fn beyond(Bounds { min, max }: Bounds, Point { x, y }: Point) -> u8 {
    u8::from(x < min.x) | u8::from(x > max.x) << 1 | u8::from(y < min.y) << 2 | u8::from(y > max.y) << 3
}

/// Goes through a whole path, and drops each point that lies beyond one side of the window with both its neighbours.
pub(crate) fn simplify_beyond(
    window: Bounds,
    path: impl Iterator<Item = Point>,
    mut keep: impl FnMut(Point),
) {
    let (mut kept, mut last) = (0, None);
    for (point, sides) in path.map(|point| (point, beyond(window, point))) {
        if let Some((middle, of_middle)) =
            last.replace((point, sides)).filter(|&(_, of_middle)| kept & of_middle & sides == 0)
        {
            keep(middle);
            kept = of_middle;
        }
    }
    last.into_iter().for_each(|(point, _)| keep(point));
}
