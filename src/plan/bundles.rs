//! Divides a group into features that share a sweep.

use rayon::prelude::*;

use super::group::Group;
use super::masks::OVERHEAD;
use crate::index::LayerIndex;
use crate::index::partition::{Boxed, bounds_of, halve};
use crate::kernel::Shapes;

/// Features with the box around them all. No two clusters have features whose boxes meet once grown by the margin, so
/// polygons that must share their vertices are in one. Its rows are in ascending order.
pub(super) fn clusters(group: Group<'_, '_>, margin: f64) -> Vec<Boxed<Vec<u32>>> {
    let placed = |&row: &u32| Boxed { bounds: group.shapes.get(row as usize).bounds(), item: row };
    let mut features: Vec<_> = group.rows.iter().map(placed).filter(|own| !own.bounds.is_empty()).collect();
    features.sort_by(|a, b| a.bounds.min.order(b.bounds.min));
    let (mut open, mut clusters) = (Vec::<Boxed<Vec<u32>>>::new(), Vec::new());
    for Boxed { bounds, item: row } in features {
        let bounds = bounds.grown(margin);
        clusters.extend(open.extract_if(.., |cluster| cluster.bounds.max.x < bounds.min.x));
        let mut joined = Boxed { bounds, item: vec![row] };
        for mut cluster in open.extract_if(.., |cluster| cluster.bounds.meets(bounds)) {
            if cluster.item.len() > joined.item.len() {
                std::mem::swap(&mut cluster, &mut joined);
            }
            joined.bounds = joined.bounds.union(cluster.bounds);
            joined.item.extend(cluster.item);
        }
        open.push(joined);
    }
    clusters.extend(open);
    clusters.iter_mut().for_each(|cluster| cluster.item.sort_unstable());
    clusters
}

/// The rows of each bundle of lines that cross each other often, in ascending order.
///
/// Lines gain no vertex where they cross each other. So neighbours can share the work on what lies near them, for as long
/// as that is more than their own crossings might be.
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
