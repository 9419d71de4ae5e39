//! Shortens the larger of two layers where the other is not.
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
//! Lines get their true course back when the rows are built. Rings are only shortened if they are in no row.

use rayon::prelude::*;

use super::search::footprint::Footprint;
use crate::kernel::{Bounds, Dimension, Point, Shape, Shapes, ShapesBuilder};
use crate::overlay::operation::{BOTH, LayerSet};
use crate::overlay::selection::Selection;
use crate::overlay::sources::Courses;
use crate::parallel::runs;

/// Features with fewer points on average have too few to spare.
const MIN_POINTS: usize = 4;
const MAX_STRIDE: usize = 64;
const BLOCK_POINTS: usize = 1 << 16;

/// A layer with chords.
pub(crate) struct Shortened<'a> {
    pub layer: usize,
    /// Features that cannot matter have no parts here.
    pub shapes: Shapes,
    pub courses: Courses<'a>,
}

/// Whether a layer can do with chords.
pub(super) fn can_shorten(layers: [&Shapes; 2], own: usize, selection: Selection, piled: LayerSet) -> bool {
    let other = 1 - own;
    // A line gets its course back only in a row of its own, and only if all its parts are swept together.
    let are_lines = layers[own].has_only(Dimension::Line)
        && selection.shown(BOTH) != 1 << other
        && piled >> other & 1 == 0;
    let are_in_no_row = layers[own].has_only(Dimension::Polygon)
        && piled >> own & 1 == 0
        && !layers[other].has(Dimension::Polygon)
        && !selection.keeps_polygons_of(own);
    (are_lines || are_in_no_row) && layers[own].point_count() > MIN_POINTS * layers[own].len()
}

impl<'a> Shortened<'a> {
    /// Those of a layer, if it is the one that is shortened.
    pub fn courses(shortened: Option<&'a Self>, layer: usize) -> Option<&'a Courses<'a>> {
        shortened.filter(|own| own.layer == layer).map(|own| &own.courses)
    }

    /// `rows` lists the features that can matter, and `busy` is where the other layer has edges and points.
    pub(super) fn new(own: &'a Shapes, layer: usize, rows: &[u32], busy: &Footprint) -> Self {
        let blocks = runs(own.iter().map(|shape| shape.points().len() + 1), BLOCK_POINTS)
            .into_par_iter()
            .map(|block| {
                let (mut shapes, mut kept) = (ShapesBuilder::default(), Vec::new());
                for row in block {
                    let (shape, matters) = (own.get(row), rows.binary_search(&(row as u32)).is_ok());
                    kept.push(if matters { add_shortened(shape, busy, &mut shapes) } else { Vec::new() });
                    shapes.end_feature(shape.kind());
                }
                (shapes, kept)
            });
        let (blocks, kept): (Vec<_>, Vec<_>) = blocks.collect();
        let courses = Courses { given: own, kept: kept.into_iter().flatten().collect() };
        Self { layer, shapes: Shapes::from_blocks(blocks), courses }
    }
}

/// Adds the parts of a shape to the open feature, and returns the places of the points that they keep.
fn add_shortened(shape: Shape<'_>, busy: &Footprint, shapes: &mut ShapesBuilder) -> Vec<u32> {
    let (mut kept, mut first) = (Vec::new(), 0);
    for part in shape.parts() {
        for path in part.paths() {
            let next = |&start: &usize| (start + 1 < path.len()).then(|| start + chord(&path[start..], busy));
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
fn chord(path: &[Point], busy: &Footprint) -> usize {
    let (mut end, mut bounds, mut stride) = (0, Bounds::EMPTY, 2);
    while stride > 0 && end + 1 < path.len() {
        let next = (end + stride).min(path.len() - 1);
        let grown = bounds.union(Bounds::of(&path[end..=next]));
        if busy.may_meet(grown) {
            stride /= 4;
        } else {
            (end, bounds, stride) = (next, grown, MAX_STRIDE.min(2 * stride));
        }
    }
    // A chord that ends where it starts would be lost.
    path[..=end].iter().rposition(|&point| point != path[0]).unwrap_or(end).max(1)
}
