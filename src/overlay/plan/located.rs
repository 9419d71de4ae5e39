//! Finds the rows of a layer of points against one of polygons. Nothing crosses there, so nothing is swept.

use std::ops::ControlFlow;
use std::sync::OnceLock;

use rayon::prelude::*;

use super::nearby::PartIndex;
use crate::Result;
use crate::kernel::{Dimension, Kind, Part, Point, Shapes, ShapesBuilder, Strips, covers};
use crate::monitor::Monitor;
use crate::overlay::Pieces;
use crate::overlay::rows::Gathered;
use crate::overlay::rows::cells::ABSENT;
use crate::overlay::selection::Selection;
use crate::overlay::sources::Operand;
use crate::parallel::try_map;

/// A polygon with no more points than this is tested edge by edge.
const FEW_POINTS: usize = 16;
const BLOCK_ROWS: usize = 1 << 12;

/// The layer of points, if each row is made of those of one feature.
pub(super) fn layer_of_points(layers: [&Shapes; 2], selection: Selection) -> Option<usize> {
    (0..2).find(|&own| {
        let other = 1 - own;
        layers[own].has_only(Dimension::Point)
            && layers[other].has_only(Dimension::Polygon)
            && selection.keeps(Dimension::Point)
            && !selection.keeps_polygons_of(other)
            && selection.shown(0b11) != 1 << other
    })
}

pub(crate) fn located(
    layers: &[&Shapes],
    own: usize,
    selection: Selection,
    monitor: &Monitor,
) -> Result<Pieces> {
    let (points, polygons) = (layers[own], Polygons::new(layers[1 - own]));
    let (keeps_outside, inside) = (selection.shown(1 << own) != 0, selection.shown(0b11));
    monitor.expect(points.len());
    let block = |first: usize| {
        let (mut shapes, mut keys, mut found) = (ShapesBuilder::default(), Vec::new(), Vec::new());
        for row in first..points.len().min(first + BLOCK_ROWS) {
            for &point in points.get(row).points() {
                let before = found.len();
                let covering = polygons.covering(point, |other| match inside {
                    0b11 => ControlFlow::Continue(found.push((other, point))),
                    _ => ControlFlow::Break(()),
                });
                if if covering.is_break() { inside != 0 } else { found.len() == before && keeps_outside } {
                    found.push((ABSENT, point));
                }
            }
            found.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.order(b.1)));
            found.dedup();
            for piece in found.chunk_by(|a, b| a.0 == b.0) {
                for &(_, point) in piece {
                    shapes.push(point);
                    shapes.end_part(Dimension::Point);
                }
                shapes.end_feature(Kind::fitting(shapes.open_parts()));
                keys.extend(if own == 0 { [row as u32, piece[0].0] } else { [piece[0].0, row as u32] });
            }
            found.clear();
        }
        monitor.advance(BLOCK_ROWS).map(|()| Gathered::of_block(shapes, keys))
    };
    let blocks = try_map((0..points.len()).into_par_iter().step_by(BLOCK_ROWS), block)?;
    Ok(Gathered::from_iter(blocks).into_pieces(2))
}

struct Polygons<'a> {
    index: PartIndex<'a>,
    /// Those of each polygon, once a point has come near it.
    strips: Vec<OnceLock<Strips<'a>>>,
}

impl<'a> Polygons<'a> {
    fn new(layer: &'a Shapes) -> Self {
        let parts = Operand::of((0..).zip(layer.iter())).parts;
        Self { strips: parts.iter().map(|_| OnceLock::new()).collect(), index: PartIndex::new(parts) }
    }

    /// Visits the row of each polygon that covers a point.
    #[inline]
    fn covering(&self, point: Point, mut visit: impl FnMut(u32) -> ControlFlow<()>) -> ControlFlow<()> {
        self.index.around(point, |place, row, polygon: Part<'a>| {
            let is_covered = match polygon.points().len() {
                ..=FEW_POINTS => covers(polygon.edges(), point),
                _ => self.strips[place].get_or_init(|| Strips::new(polygon)).covers(point),
            };
            if is_covered { visit(row) } else { ControlFlow::Continue(()) }
        })
    }
}
