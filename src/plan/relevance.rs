//! Tells which features cannot matter to an operation.

use rayon::prelude::*;

use super::Operation;
use super::operation::BOTH;
use super::selection::Selection;
use crate::faces::sources::Operand;
use crate::index::LayerIndex;
use crate::index::OccupancyGrid;
use crate::kernel::{Bounds, Dimension, Shapes};

/// For each layer, the rows that may come within `reach` of something that makes them matter.
pub(crate) fn relevant_rows(layers: &[&Shapes], operation: Operation, reach: f64) -> Vec<Vec<u32>> {
    let keeps_lone = |layer| operation.keeps_lone(layer, layers.len());
    let all_rows = |layer: usize| 0..layers[layer].len() as u32;
    if (0..layers.len()).all(keeps_lone) {
        return (0..layers.len()).map(|layer| all_rows(layer).collect()).collect();
    }
    let boxes: Vec<Vec<Bounds>> = layers
        .iter()
        .map(|layer| layer.par_iter().map(|shape| shape.bounds().grown(reach)).collect())
        .collect();
    let grids: Vec<OccupancyGrid> = boxes.par_iter().map(|boxes| OccupancyGrid::of_boxes(boxes, 2)).collect();
    let is_relevant = |layer: usize, row: u32| {
        let meets = |grid: &OccupancyGrid| grid.may_meet(boxes[layer][row as usize]);
        keeps_lone(layer) || if layer == 0 { grids[1..].iter().any(meets) } else { meets(&grids[0]) }
    };
    let relevant = |layer| all_rows(layer).into_par_iter().filter(|&row| is_relevant(layer, row)).collect();
    (0..layers.len()).into_par_iter().map(relevant).collect()
}

/// Whether a feature makes no difference if it is wholly outside the polygons of the other layer, and if wholly inside.
pub(super) fn idle_sides(layers: [&Shapes; 2], layer: usize, selection: Selection) -> [bool; 2] {
    let other = 1 - layer;
    [selection.shown(1 << layer) == 0, selection.shown(BOTH) == selection.shown(1 << other)]
        .map(|is_idle| is_idle && layers[other].has_only(Dimension::Polygon))
}

/// The rows less those on an idle side. A feature that no edge comes near is on the side of any one of its points.
pub(super) fn sifted(
    [layer, other]: [&Shapes; 2],
    rows: &[u32],
    edges: &OccupancyGrid,
    is_idle: [bool; 2],
) -> Vec<u32> {
    let polygons = LayerIndex::new(&Operand::of((0..).zip(other.iter())).parts);
    let matters = |&row: &u32| {
        let shape = layer.get(row as usize);
        edges.may_meet(shape.bounds())
            || shape.points().first().is_some_and(|&point| !is_idle[usize::from(polygons.holds(point))])
    };
    rows.par_iter().copied().filter(matters).collect()
}
