//! The area of a layer as an overlay sees its features: even-odd over the rings of a polygon, and each place once.

use super::pairing::add_wholes;
use crate::Result;
use crate::collect::cells::Cell;
use crate::collect::sizes::measure::Metric;
use crate::collect::sums::Sums;
use crate::collect::tally::tally;
use crate::kernel::{Dimension, Point, Shape, Shapes, Side};
use crate::monitor::Monitor;
use crate::operations::Input;
use crate::parallel::{runs, try_map};
use crate::plan::{Demands, Plan, Selection};

/// Features are swept in blocks of about so many points, so that a large layer takes no more memory than it has.
const BLOCK_POINTS: usize = 1 << 15;

/// The sum of the areas of the features.
pub(crate) fn total_area(input: &Input<'_>, metric: Metric<'_>, monitor: &Monitor) -> Result<f64> {
    input.check_measurable(metric)?;
    let layer = input.shapes;
    let of_block = |rows: std::ops::Range<usize>| {
        let (mut area, mut others) = (0.0, Vec::new());
        for (row, shape) in rows.map(|row| (row as u32, layer.get(row))) {
            if is_star_shaped(shape) {
                area += metric.signed_area(shape.points()).abs();
            } else if shape.parts().any(|part| part.dimension() == Dimension::Polygon) {
                others.push(row);
            }
        }
        Ok(area + swept_area(&layer.select(&others), metric, &monitor.for_part()?)?)
    };
    let blocks = runs(layer.iter().map(|shape| shape.points().len() + 1), BLOCK_POINTS);
    Ok(try_map(blocks, of_block)?.into_iter().fold(0.0, |sum, area| sum + area))
}

fn swept_area(layer: &Shapes, metric: Metric<'_>, monitor: &Monitor) -> Result<f64> {
    let add_area = |cell: &Cell, sums: &mut Sums| {
        if cell.dimension == Dimension::Polygon {
            add_wholes(cell, 0, sums);
        }
    };
    let plan = Plan::new(&[layer], Selection::everything(1), Demands::default(), monitor);
    Ok(tally(&plan.pairs(), metric, &add_area, monitor)?.wholes(0, layer.len()).into_iter().sum())
}

/// Whether it is one ring that goes once round the mean of its vertices and never turns back, as most parcels do. Such a
/// ring is simple, and needs no sweep.
fn is_star_shaped(shape: Shape<'_>) -> bool {
    let is_one_ring =
        shape.parts().map(|part| (part.dimension(), part.paths().len())).eq([(Dimension::Polygon, 1)]);
    let ring @ [_, corners @ ..] = shape.points() else { return false };
    let mean = |axis: fn(&Point) -> f64| corners.iter().map(axis).sum::<f64>() / corners.len() as f64;
    let (centre, edges) = (Point::new(mean(|point| point.x), mean(|point| point.y)), ring.array_windows());
    let sides = edges.clone().filter(|[from, to]| from != to).map(|&[from, to]| Side::of(from, to, centre));
    is_one_ring
        && [Side::Left, Side::Right].iter().any(|&way| sides.clone().all(|side| side == way))
        && edges.filter(|&&[from, to]| from < centre && centre < to).count() == 1
}
