//! Deals lines that pile up into bundles, each of which is one sweep.
//!
//! Lines gain no vertex where they cross each other. So neighbours can share the work on what lies near them, for as long
//! as that is more than their own crossings might be.

use rayon::prelude::*;

use super::masks::OVERHEAD;
use super::search::nearby::PartIndex;
use super::search::neighbours::{Placed, bounds_of, part};
use crate::kernel::Shapes;

/// The rows of each bundle, in ascending order.
pub(super) fn bundles(layer: &Shapes, rows: &[u32], others: &PartIndex<'_>) -> Vec<Placed<Vec<u32>>> {
    let placed = |&row: &u32| {
        let shape = layer.get(row as usize);
        Placed { bounds: shape.bounds(), item: (row, shape.points().len()) }
    };
    let mut lines: Vec<_> = rows.par_iter().map(placed).filter(|line| !line.bounds.is_empty()).collect();
    deal(&mut lines, others)
}

fn deal(lines: &mut [Placed<(u32, usize)>], others: &PartIndex<'_>) -> Vec<Placed<Vec<u32>>> {
    let (bounds, points) = (bounds_of(lines), lines.iter().map(|line| line.item.1).sum::<usize>());
    // Two lines may well cross once for each of their points.
    let crossings = lines.len().saturating_sub(1) * points / 2;
    if crossings <= OVERHEAD || others.has_points(bounds, crossings - OVERHEAD) {
        let mut rows: Vec<u32> = lines.iter().map(|line| line.item.0).collect();
        rows.sort_unstable();
        return vec![Placed { bounds, item: rows }];
    }
    let [first, second] = part(lines, lines.len() / 2);
    let (mut first, second) = rayon::join(|| deal(first, others), || deal(second, others));
    first.extend(second);
    first
}
