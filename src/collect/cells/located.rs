//! Reads the cells of points that have been looked up among polygons.

use super::{Cell, Presence};
use crate::collect::sums::{Sums, Terms};
use crate::kernel::{Dimension, Point, angular_order};
use crate::plan::{Hit, LocatedPoints};

/// Lets `count` add each point to some sums.
pub(crate) fn tally(
    points: &LocatedPoints<'_>,
    layer_count: usize,
    count: &dyn Fn(&Cell, &mut Sums),
) -> Terms {
    let (mut sums, mut cell) =
        (Sums::with_capacity(points.rows.len()), Cell::new(Dimension::Point, layer_count));
    let mut rows = Vec::new();
    points.for_each(|point, place, hits| {
        let borders = borders(point, hits);
        for (layer, presence) in cell.layers.iter_mut().enumerate() {
            presence.clear();
            if layer == points.layer() {
                presence.own.push(points.rows[place]);
            } else {
                fill_sides(
                    presence,
                    point,
                    &borders,
                    hits.iter().filter(|hit| hit.layer == layer),
                    &mut rows,
                );
            }
        }
        count(&cell, &mut sums);
    });
    Terms::from(sums)
}

/// Where the borders of all layers lead from a point, counter-clockwise. They part its sides.
fn borders(point: Point, hits: &[Hit]) -> Vec<Point> {
    let mut borders: Vec<Point> = hits.iter().flat_map(|hit| &hit.containment.borders).copied().collect();
    borders.sort_unstable_by(|&a, &b| angular_order(point, a, b));
    borders.dedup_by(|a, b| angular_order(point, *a, *b).is_eq());
    borders
}

fn fill_sides<'h>(
    presence: &mut Presence,
    point: Point,
    borders: &[Point],
    hits: impl Iterator<Item = &'h Hit> + Clone,
    rows: &mut Vec<u32>,
) {
    for towards in [None].into_iter().chain(borders.iter().copied().map(Some)) {
        rows.extend(hits.clone().filter(|hit| hit.containment.holds_side(point, towards)).map(|hit| hit.row));
        rows.dedup();
        presence.sides.push_list(rows.drain(..));
    }
    presence.take_hosts_from_sides();
}
