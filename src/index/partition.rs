//! Brings together items that lie close to each other.

use crate::kernel::{Bounds, Point};

/// An item with its box.
#[derive(Clone, Copy)]
pub(crate) struct Boxed<T> {
    pub bounds: Bounds,
    pub item: T,
}

pub(crate) fn bounds_of<T>(items: &[Boxed<T>]) -> Bounds {
    items.iter().map(|item| item.bounds).fold(Bounds::EMPTY, Bounds::union)
}

/// Divides items by the side of their boxes that varies most, which keeps the boxes around both parts small. The first
/// part gets `count`.
pub(crate) fn halve<T>(items: &mut [Boxed<T>], count: usize) -> [&mut [Boxed<T>]; 2] {
    let sides = |Bounds { min, max }| [min.x, min.y, max.x, max.y];
    let spread = |corner: fn(&Boxed<T>) -> Point| {
        let Bounds { min, max } = items.iter().map(corner).map(Bounds::at).fold(Bounds::EMPTY, Bounds::union);
        Point::new(max.x - min.x, max.y - min.y)
    };
    let spreads = sides(Bounds { min: spread(|item| item.bounds.min), max: spread(|item| item.bounds.max) });
    let side = (0..4).max_by(|&a, &b| spreads[a].total_cmp(&spreads[b])).unwrap_or(0);
    items.select_nth_unstable_by(count, |a, b| sides(a.bounds)[side].total_cmp(&sides(b.bounds)[side]));
    items.split_at_mut(count).into()
}

/// Orders items so that each run of `size` lies close together.
pub(crate) fn gather<T>(items: &mut [Boxed<T>], size: usize) {
    if items.len() > size {
        halve(items, items.len().div_ceil(size) / 2 * size).into_iter().for_each(|side| gather(side, size));
    }
}
