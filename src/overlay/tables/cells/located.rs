//! Finds the cells of a layer of points among layers of polygons. Nothing crosses there, so nothing is swept.

use std::ops::ControlFlow;

use rayon::prelude::*;

use super::{Cell, Presence};
use crate::Result;
use crate::kernel::{Cover, Dimension, Point, angular_order};
use crate::monitor::Monitor;
use crate::overlay::plan::located::{BLOCK_ROWS, Polygons, by_cell};
use crate::overlay::plan::meetings::Party;
use crate::overlay::tables::sums::{Sums, Terms};
use crate::parallel::try_map;

/// Lets `count` add each point of the party `own` to some sums. It sees all polygons there, whatever their role.
pub(in crate::overlay::tables) fn tally(
    parties: &[Party<'_>],
    own: usize,
    monitor: &Monitor,
    count: &(impl Fn(&Cell, &mut Sums) + Sync),
) -> Result<Terms> {
    let others = (0..parties.len()).filter(|&layer| layer != own);
    let layers: Vec<_> = others.map(|layer| (layer, Polygons::new(parties[layer].whole()))).collect();
    monitor.expect(parties[own].rows.len());
    let block = |rows: &[u32]| {
        let (mut sums, mut cell) =
            (Sums::with_capacity(rows.len()), Cell::new(Dimension::Point, parties.len()));
        let (mut points, mut around) = (Vec::new(), Around::default());
        for &row in rows {
            let first = points.len();
            points.extend(parties[own].shapes.get(row as usize).points().iter().map(|&point| (point, row)));
            points[first..].sort_unstable_by(|a, b| a.0.order(b.0));
        }
        points.dedup();
        for (point, row) in by_cell(points) {
            cell.layers.iter_mut().for_each(Presence::clear);
            cell.layers[own].own.push(row);
            around.fill(point, &layers, &mut cell);
            count(&cell, &mut sums);
        }
        monitor.advance(rows.len()).map(|()| Terms::from(sums))
    };
    try_map(parties[own].rows.par_chunks(BLOCK_ROWS), block).map(Terms::from_iter)
}

#[derive(Default)]
struct Around {
    /// The polygons that cover a point, each with its layer and its row.
    covers: Vec<(usize, u32, Cover)>,
    rows: Vec<u32>,
}

impl Around {
    /// The borders of all layers part the sides of the point.
    fn fill(&mut self, point: Point, layers: &[(usize, Polygons<'_>)], cell: &mut Cell) {
        self.covers.clear();
        for (layer, polygons) in layers {
            let _ = polygons.covering(point, |row, cover| {
                self.covers.push((*layer, row, cover));
                ControlFlow::Continue(())
            });
        }
        self.covers.sort_unstable_by_key(|&(_, row, _)| row);
        let mut borders: Vec<Point> =
            self.covers.iter().flat_map(|(.., cover)| &cover.borders).copied().collect();
        borders.sort_unstable_by(|&a, &b| angular_order(point, a, b));
        borders.dedup_by(|a, b| angular_order(point, *a, *b).is_eq());
        for &(layer, _) in layers {
            for towards in [None].into_iter().chain(borders.iter().copied().map(Some)) {
                let there = self
                    .covers
                    .iter()
                    .filter(|(own, _, cover)| *own == layer && cover.holds_side(point, towards));
                self.rows.extend(there.map(|&(_, row, _)| row));
                self.rows.dedup();
                cell.layers[layer].sides.push_list(self.rows.drain(..));
            }
            cell.layers[layer].take_hosts_from_sides();
        }
    }
}
