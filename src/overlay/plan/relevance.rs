//! Tells by bounding boxes which features cannot matter to an operation.

use rayon::prelude::*;

use super::footprint::Footprint;
use crate::kernel::{Bounds, Shapes};
use crate::overlay::Operation;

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
    let relevant = |layer| all_rows(layer).filter(|&row| is_relevant(layer, row)).collect();
    (0..layers.len()).into_par_iter().map(relevant).collect()
}
