//! Each piece's share of the feature that it comes from.

use rayon::prelude::*;

use super::Pieces;
use super::inputs::Owner;
use super::map::Map;
use super::measure::Metric;
use super::patches::patches;
use super::selection::Selection;
use crate::kernel::Dimension;

/// For each layer, the share of each piece: by area, or else by length, or else by the number of points.
pub(super) fn shares(pieces: &Pieces, wholes: &[Vec<[f64; 3]>], metric: Metric) -> Vec<Vec<f64>> {
    let sizes_of = |shape: crate::kernel::Shape<'_>| {
        let mut sizes = [0.0; 3];
        shape.parts().for_each(|part| sizes[part.dimension() as usize] += metric.size(part));
        sizes
    };
    let sizes: Vec<[f64; 3]> = pieces.shapes.par_iter().map(sizes_of).collect();
    let shares_in = |(layer, wholes): (usize, &Vec<[f64; 3]>)| {
        let share = |(row, sizes): (Option<u32>, &[f64; 3])| {
            let whole = row.map_or([0.0; 3], |row| wholes[row as usize]);
            whole.iter().rposition(|&size| size > 0.0).map_or(0.0, |highest| sizes[highest] / whole[highest])
        };
        pieces.first_sources(layer).zip(&sizes).map(share).collect()
    };
    wholes.iter().enumerate().map(shares_in).collect()
}

/// The size in each dimension of every feature of every layer.
///
/// Whole features are measured in the same arrangement as their pieces, so the shares add up even for dirty
/// rings, and on the ellipsoid, where a vertex added to an edge changes its course.
pub(super) fn whole_sizes(map: &Map<'_>, row_counts: &[usize], metric: Metric) -> Vec<Vec<[f64; 3]>> {
    let mut wholes: Vec<_> = row_counts.iter().map(|&rows| vec![[0.0; 3]; rows]).collect();
    let mut add = |mut owners: Vec<Owner>, dimension: Dimension, size: f64| {
        owners.dedup();
        owners.iter().for_each(|owner| wholes[owner.layer][owner.row as usize][dimension as usize] += size);
    };
    let areas = metric.patch_areas(map, &patches(map, Selection::everything(row_counts.len())));
    for patch in areas.ids().filter(|&patch| areas[patch].signed != 0.0) {
        add(map.owners(patch), Dimension::Polygon, areas[patch].signed.abs());
    }
    for edge in map.graph.edges.ids().filter(|&edge| map.lines_on(edge).next().is_some()) {
        add(map.lines_on(edge).collect(), Dimension::Line, metric.edge_length(map, edge));
    }
    for pins in map.graph.pins.chunk_by(|a, b| a.0 == b.0) {
        add(
            pins.iter().map(|&(_, point)| map.inputs.points[point as usize]).collect(),
            Dimension::Point,
            1.0,
        );
    }
    wholes
}
