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

use super::footprint::Footprint;
use super::nearby::stretches;
use crate::kernel::{Bounds, Dimension, Part, Point, Shape, Shapes, ShapesBuilder};
use crate::overlay::operation::LayerSet;
use crate::overlay::selection::Selection;
use crate::overlay::sources::Courses;
use crate::parallel::runs;

/// A layer is worth shortening if it has so many times the points of the other.
const LEAD: usize = 3;
/// About how many boxes stand for the other layer, unless it has more paths.
const BOXES: usize = 1 << 15;
const MAX_STRIDE: usize = 64;
const BLOCK_POINTS: usize = 1 << 16;

/// A layer with chords.
pub(crate) struct Shortened<'a> {
    pub layer: usize,
    /// Features that cannot matter have no parts here.
    pub shapes: Shapes,
    pub courses: Courses<'a>,
}

/// The layer to shorten, if there is one. With `is_forced`, any lead in points is enough.
pub(super) fn choose(
    layers: [&Shapes; 2],
    selection: Selection,
    piled: LayerSet,
    is_forced: bool,
) -> Option<usize> {
    let is_fit = |&own: &usize| {
        let other = 1 - own;
        let has_lead =
            layers[own].point_count() >= if is_forced { 1 } else { LEAD } * layers[other].point_count();
        // A feature that is swept apart takes only the parts near it, whose courses are not looked up.
        let are_lines = || layers[own].has_only(Dimension::Line) && piled >> other & 1 == 0;
        let are_in_no_row = || {
            layers[own].has_only(Dimension::Polygon)
                && piled >> own & 1 == 0
                && !layers[other].has(Dimension::Polygon)
                && !selection.keeps_polygons_of(own)
        };
        has_lead && (are_lines() || are_in_no_row())
    };
    (0..2).find(is_fit)
}

impl<'a> Shortened<'a> {
    /// Those of a layer, if it is the one that is shortened.
    pub fn courses(shortened: Option<&'a Self>, layer: usize) -> Option<&'a Courses<'a>> {
        shortened.filter(|own| own.layer == layer).map(|own| &own.courses)
    }

    /// `rows` lists the features of each layer that can matter.
    pub(super) fn new(layers: [&'a Shapes; 2], rows: &[Vec<u32>], layer: usize) -> Self {
        let (own, busy) =
            (layers[layer], footprint(layers[1 - layer], &rows[1 - layer], layers[layer].point_count()));
        let blocks = runs(own.iter().map(|shape| shape.points().len() + 1), BLOCK_POINTS)
            .into_par_iter()
            .map(|block| {
                let (mut shapes, mut kept) = (ShapesBuilder::default(), Vec::new());
                for row in block {
                    let (shape, matters) = (own.get(row), rows[layer].binary_search(&(row as u32)).is_ok());
                    kept.push(if matters { add_shortened(shape, &busy, &mut shapes) } else { Vec::new() });
                    shapes.end_feature(shape.kind());
                }
                (shapes, kept)
            });
        let (blocks, kept): (Vec<_>, Vec<_>) = blocks.collect();
        let courses = Courses { given: own, kept: kept.into_iter().flatten().collect() };
        Self { layer, shapes: Shapes::from_blocks(blocks), courses }
    }
}

/// Where some features have edges and points, on a grid that is fine enough for so many points of the other layer.
fn footprint(layer: &Shapes, rows: &[u32], points: usize) -> Footprint {
    let shapes = || rows.iter().map(|&row| layer.get(row as usize));
    let edges = layer.point_count() / BOXES + 1;
    let boxes = shapes()
        .flat_map(Shape::parts)
        .flat_map(Part::paths)
        .flat_map(|path| stretches(path, edges))
        .map(Bounds::of);
    let window = shapes().map(Shape::bounds).fold(Bounds::EMPTY, Bounds::union);
    Footprint::new(window, (points.isqrt() / 2).clamp(32, 1 << 10), boxes)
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
