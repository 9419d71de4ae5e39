//! Divides lines that cross each other often into bundles, each of which is one sweep.
//!
//! Lines gain no vertex where they cross each other. So neighbours can share the work on what lies near them, for as long
//! as that is more than their own crossings might be.

use rayon::prelude::*;

use super::masks::OVERHEAD;
use crate::index::LayerIndex;
use crate::index::partition::{Boxed, bounds_of, halve};
use crate::kernel::Shapes;

/// The rows of each bundle, in ascending order.
pub(super) fn bundles(layer: &Shapes, rows: &[u32], others: &LayerIndex<'_>) -> Vec<Vec<u32>> {
    let placed = |&row: &u32| {
        let shape = layer.get(row as usize);
        Boxed { bounds: shape.bounds(), item: (row, shape.points().len()) }
    };
    let mut lines: Vec<_> = rows.par_iter().map(placed).filter(|line| !line.bounds.is_empty()).collect();
    divide(&mut lines, others)
}

fn divide(lines: &mut [Boxed<(u32, usize)>], others: &LayerIndex<'_>) -> Vec<Vec<u32>> {
    let (bounds, points) = (bounds_of(lines), lines.iter().map(|line| line.item.1).sum::<usize>());
    // Two lines may well cross once for each of their points.
    let crossings = lines.len().saturating_sub(1) * points / 2;
    if crossings <= OVERHEAD || others.has_points(bounds, crossings - OVERHEAD) {
        let mut rows: Vec<u32> = lines.iter().map(|line| line.item.0).collect();
        rows.sort_unstable();
        return vec![rows];
    }
    let [first, second] = halve(lines, lines.len() / 2);
    let (mut first, second) = rayon::join(|| divide(first, others), || divide(second, others));
    first.extend(second);
    first
}
