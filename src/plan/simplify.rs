//! Simplifies the larger of two layers where the other is not.
//!
//! A run of edges whose box holds nothing of the other layer is replaced by its chord. A line then keeps its side of
//! every border, and a ring keeps every line and point on its side:
//!
//! ```text
//!                |                          |
//!     /\_/\/\_/\_|_/\/\_      =>     ______/_|_/_____
//!                |                          |
//! ```
//!
//! Lines get their original runs back when the rows are built. Rings are only simplified if they are in no row.

use rayon::prelude::*;

use super::operation::BOTH;
use super::selection::Selection;
use crate::faces::sources::{LayerSet, Originals};
use crate::index::OccupancyGrid;
use crate::kernel::{Bounds, Dimension, Point, Shape, Shapes, ShapesBuilder};
use crate::parallel::runs;

/// Features with fewer points on average have too few to spare.
const MIN_POINTS: usize = 4;
const MAX_STRIDE: usize = 64;
const BLOCK_POINTS: usize = 1 << 16;

/// A layer in which chords stand for runs of edges.
pub(crate) struct Simplified<'a> {
    pub layer: usize,
    /// Features that cannot matter have no parts here.
    pub shapes: Shapes,
    pub originals: Originals<'a>,
}

/// Whether a layer can do with chords.
pub(super) fn can_simplify(layers: [&Shapes; 2], layer: usize, selection: Selection, deep: LayerSet) -> bool {
    let other = 1 - layer;
    // A line gets its original runs back only in a row of its own, and only if all its parts are swept together.
    let are_lines = layers[layer].has_only(Dimension::Line)
        && selection.shown(BOTH) != 1 << other
        && deep >> other & 1 == 0;
    let are_in_no_row = layers[layer].has_only(Dimension::Polygon)
        && deep >> layer & 1 == 0
        && !layers[other].has(Dimension::Polygon)
        && !selection.keeps_polygons_of(layer);
    (are_lines || are_in_no_row) && layers[layer].point_count() > MIN_POINTS * layers[layer].len()
}

impl<'a> Simplified<'a> {
    /// `rows` lists the features that can matter, and `edges` is where the other layer has edges and points.
    pub(super) fn new(given: &'a Shapes, layer: usize, rows: &[u32], edges: &OccupancyGrid) -> Self {
        let blocks = runs(given.iter().map(|shape| shape.points().len() + 1), BLOCK_POINTS)
            .into_par_iter()
            .map(|block| {
                let (mut shapes, mut kept) = (ShapesBuilder::default(), Vec::new());
                for row in block {
                    let (shape, matters) = (given.get(row), rows.binary_search(&(row as u32)).is_ok());
                    kept.push(if matters { add_simplified(shape, edges, &mut shapes) } else { Vec::new() });
                    shapes.end_feature(shape.kind());
                }
                (shapes, kept)
            });
        let (blocks, kept): (Vec<_>, Vec<_>) = blocks.collect();
        let originals = Originals { given, kept: kept.into_iter().flatten().collect() };
        Self { layer, shapes: Shapes::from_blocks(blocks), originals }
    }
}

/// Adds the parts of a shape to the open feature, and returns the places of the points that they keep.
fn add_simplified(shape: Shape<'_>, edges: &OccupancyGrid, shapes: &mut ShapesBuilder) -> Vec<u32> {
    let (mut kept, mut first) = (Vec::new(), 0);
    for part in shape.parts() {
        for path in part.paths() {
            let next =
                |&start: &usize| (start + 1 < path.len()).then(|| start + chord(&path[start..], edges));
            for place in std::iter::successors(Some(0), next) {
                shapes.push(path[place]);
                kept.push((first + place) as u32);
            }
            shapes.end_path();
            first += path.len();
        }
        shapes.end_part(part.dimension());
    }
    kept
}

/// How many edges from the start of a path one segment can stand for.
#[inline]
fn chord(path: &[Point], edges: &OccupancyGrid) -> usize {
    let (mut end, mut bounds, mut stride) = (0, Bounds::EMPTY, 2);
    while stride > 0 && end + 1 < path.len() {
        let next = (end + stride).min(path.len() - 1);
        let grown = bounds.union(Bounds::of(&path[end..=next]));
        if edges.may_meet(grown) {
            stride /= 4;
        } else {
            (end, bounds, stride) = (next, grown, MAX_STRIDE.min(2 * stride));
        }
    }
    // A chord that ends where it starts would be lost.
    path[..=end].iter().rposition(|&point| point != path[0]).unwrap_or(end).max(1)
}
