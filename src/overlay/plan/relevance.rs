//! Tells which features cannot matter to an operation.

use std::ops::ControlFlow;

use rayon::prelude::*;

use super::located::Polygons;
use super::search::footprint::Footprint;
use crate::kernel::{Bounds, Dimension, Shapes};
use crate::overlay::Operation;
use crate::overlay::operation::BOTH;
use crate::overlay::selection::Selection;
use crate::overlay::sources::Operand;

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
    let footprints: Vec<Footprint> = boxes.par_iter().map(|boxes| Footprint::of_boxes(boxes, 2)).collect();
    let is_relevant = |layer: usize, row: u32| {
        let meets = |footprint: &Footprint| footprint.may_meet(boxes[layer][row as usize]);
        keeps_lone(layer)
            || if layer == 0 { footprints[1..].iter().any(meets) } else { meets(&footprints[0]) }
    };
    let relevant = |layer| all_rows(layer).into_par_iter().filter(|&row| is_relevant(layer, row)).collect();
    (0..layers.len()).into_par_iter().map(relevant).collect()
}

/// Whether a feature makes no difference if it is wholly outside the polygons of the other layer, and if wholly inside.
pub(super) fn idle_sides(layers: [&Shapes; 2], own: usize, selection: Selection) -> [bool; 2] {
    let other = 1 - own;
    [selection.shown(1 << own) == 0, selection.shown(BOTH) == selection.shown(1 << other)]
        .map(|is_idle| is_idle && layers[other].has_only(Dimension::Polygon))
}

/// The rows less those on an idle side. A feature that no edge comes near is on the side of any one of its points.
pub(super) fn sifted(
    [own, other]: [&Shapes; 2],
    rows: &[u32],
    busy: &Footprint,
    is_idle: [bool; 2],
) -> Vec<u32> {
    let polygons = Polygons::new(Operand::of((0..).zip(other.iter())));
    let matters = |&row: &u32| {
        let shape = own.get(row as usize);
        let is_inside = |point| polygons.covering(point, |_, _| ControlFlow::Break(())).is_break();
        busy.may_meet(shape.bounds())
            || shape.points().first().is_some_and(|&point| !is_idle[usize::from(is_inside(point))])
    };
    rows.par_iter().copied().filter(matters).collect()
}
