//! A packed tree of boxes, which is built once and never changed.

use std::ops::{ControlFlow, Range};

use crate::kernel::Bounds;

/// The children of a node.
pub(super) const FAN_OUT: usize = 8;
/// Fewer leaves than this are left to one thread.
pub(super) const MIN_SHARED: usize = 1 << 12;

#[derive(Clone)]
pub(crate) struct BoxTree<T> {
    /// What each leaf stands for.
    pub(super) items: Vec<T>,
    /// The boxes of the leaves, then those of every few of them, and so on up to the root.
    pub(super) levels: Vec<Vec<Bounds>>,
}

impl<T: Send> BoxTree<T> {
    /// Empty boxes are left out.
    pub fn new(mut leaves: Vec<(Bounds, T)>) -> Self {
        leaves.retain(|(bounds, _)| !bounds.is_empty());
        cluster(&mut leaves);
        Self::in_order(leaves.into_iter())
    }
}

impl<T> BoxTree<T> {
    /// For leaves that lie close to those before and after them.
    pub(super) fn in_order(leaves: impl Iterator<Item = (Bounds, T)>) -> Self {
        let (boxes, items): (Vec<_>, _) = leaves.unzip();
        let around = |boxes: &[Bounds]| boxes.iter().copied().fold(Bounds::EMPTY, Bounds::union);
        let above =
            |level: &Vec<Bounds>| (level.len() > 1).then(|| level.chunks(FAN_OUT).map(around).collect());
        Self { items, levels: std::iter::successors(Some(boxes), above).collect() }
    }

    /// Visits the items whose boxes pass a test, which every box around such a box must pass too.
    #[inline]
    pub fn search<'t>(
        &'t self,
        mut is_wanted: impl FnMut(Bounds) -> bool,
        mut visit: impl FnMut(&'t T) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let top = self.levels.len() - 1;
        self.search_among(top, 0..self.levels[top].len(), &mut is_wanted, &mut visit)
    }

    /// The same without a way to stop.
    #[inline]
    pub fn for_each<'t>(&'t self, is_wanted: impl FnMut(Bounds) -> bool, mut visit: impl FnMut(&'t T)) {
        let _ = self.search(is_wanted, |item| {
            visit(item);
            ControlFlow::Continue(())
        });
    }

    pub(super) fn search_among<'t>(
        &'t self,
        level: usize,
        nodes: Range<usize>,
        is_wanted: &mut impl FnMut(Bounds) -> bool,
        visit: &mut impl FnMut(&'t T) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        for (node, &bounds) in (nodes.start..).zip(&self.levels[level][nodes]) {
            match level.checked_sub(1) {
                _ if !is_wanted(bounds) => {}
                Some(below) => self.search_among(below, self.children(level, node), is_wanted, visit)?,
                None => visit(&self.items[node])?,
            }
        }
        ControlFlow::Continue(())
    }

    #[inline]
    pub(super) fn children(&self, level: usize, node: usize) -> Range<usize> {
        node * FAN_OUT..self.levels[level - 1].len().min((node + 1) * FAN_OUT)
    }
}

/// Halves boxes again and again across their longer extent, so that those of each node lie together.
fn cluster<T: Send>(leaves: &mut [(Bounds, T)]) {
    if leaves.len() <= FAN_OUT {
        return;
    }
    let corners = leaves.iter().map(|(bounds, _)| Bounds::at(bounds.min));
    let Bounds { min, max } = corners.fold(Bounds::EMPTY, Bounds::union);
    let is_wide = max.x - min.x > max.y - min.y;
    let middle = |Bounds { min, max }: Bounds| if is_wide { min.x + max.x } else { min.y + max.y };
    let half = leaves.len().next_power_of_two() / 2;
    leaves.select_nth_unstable_by(half, |a, b| middle(a.0).total_cmp(&middle(b.0)));
    let (low, high) = leaves.split_at_mut(half);
    if half < MIN_SHARED {
        [low, high].into_iter().for_each(cluster);
    } else {
        rayon::join(|| cluster(low), || cluster(high));
    }
}
