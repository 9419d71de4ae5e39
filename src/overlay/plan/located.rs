//! Finds the rows of a layer of points against one of polygons. Nothing crosses there, so nothing is swept.

use std::ops::ControlFlow;
use std::sync::OnceLock;

use rayon::prelude::*;

use super::search::nearby::PartIndex;
use crate::Result;
use crate::kernel::{Bounds, Cover, Dimension, Kind, Lists, Part, Point, Shapes, ShapesBuilder, Strips};
use crate::monitor::Monitor;
use crate::overlay::Pieces;
use crate::overlay::operation::BOTH;
use crate::overlay::rows::Gathered;
use crate::overlay::rows::cells::ABSENT;
use crate::overlay::selection::Selection;
use crate::overlay::sources::Operand;
use crate::parallel::try_map;

/// A polygon with no more points than this is tested edge by edge.
const FEW_POINTS: usize = 16;
pub(crate) const BLOCK_ROWS: usize = 1 << 15;

/// The layer of points, if each row is made of those of one feature.
pub(super) fn layer_of_points(layers: [&Shapes; 2], selection: Selection) -> Option<usize> {
    (0..2).find(|&own| {
        let other = 1 - own;
        layers[own].has_only(Dimension::Point)
            && layers[other].has_only(Dimension::Polygon)
            && selection.keeps(Dimension::Point)
            && !selection.keeps_polygons_of(other)
            && selection.shown(BOTH) != 1 << other
    })
}

pub(crate) fn located(
    layers: &[&Shapes],
    own: usize,
    selection: Selection,
    monitor: &Monitor,
) -> Result<Pieces> {
    let (points, polygons) = (layers[own], Polygons::new(Operand::of((0..).zip(layers[1 - own].iter()))));
    let (keeps_outside, inside) = (selection.shown(1 << own) != 0, selection.shown(BOTH));
    monitor.expect(points.len());
    let block = |first: usize| {
        let rows = first..points.len().min(first + BLOCK_ROWS);
        let given = rows
            .clone()
            .flat_map(|row| points.get(row).points().iter().map(move |&point| (point, row - first)));
        let mut found = Vec::new();
        for (point, place) in by_cell(given.collect()) {
            let before = found.len();
            let covering = polygons.covering(point, |other, _| {
                found.extend((inside == BOTH).then_some((place, (other, point))));
                if inside == BOTH { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            });
            let is_kept_alone =
                if covering.is_break() { inside != 0 } else { found.len() == before && keeps_outside };
            found.extend(is_kept_alone.then_some((place, (ABSENT, point))));
        }
        let found = Lists::grouped(rows.len(), found.iter().copied());
        monitor.advance(rows.len()).map(|()| rows_of(found, first as u32, own))
    };
    let blocks = try_map((0..points.len()).into_par_iter().step_by(BLOCK_ROWS), block)?;
    Ok(Gathered::from_iter(blocks).into_pieces(2))
}

/// Brings neighbours together, which then find the same polygons in the cache.
pub(crate) fn by_cell<T: Copy>(points: Vec<(Point, T)>) -> Vec<(Point, T)> {
    let Bounds { min, max } =
        points.iter().map(|&(point, _)| Bounds::at(point)).fold(Bounds::EMPTY, Bounds::union);
    let side = points.len().isqrt() / 2 + 1;
    let step =
        |value: f64, min: f64, max: f64| (((value - min) / (max - min) * side as f64) as usize).min(side - 1);
    let cell = |point: Point| step(point.x, min.x, max.x) * side + step(point.y, min.y, max.y);
    Lists::grouped(side * side, points.iter().map(|&own| (cell(own.0), own))).items
}

/// Takes the points of each feature from `first` on, each with the row of a polygon that covers it, or with none.
fn rows_of(mut found: Lists<(u32, Point)>, first: u32, own: usize) -> Gathered {
    let (mut shapes, mut keys) = (ShapesBuilder::with_capacity(found.items.len()), Vec::new());
    for (&[start, end], row) in found.starts.array_windows().zip(first..) {
        let points = &mut found.items[start as usize..end as usize];
        points.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.order(b.1)));
        for piece in points.chunk_by(|a, b| a.0 == b.0) {
            for copies in piece.chunk_by(|a, b| a == b) {
                shapes.push(copies[0].1);
                shapes.end_part(Dimension::Point);
            }
            shapes.end_feature(Kind::fitting(shapes.open_parts()));
            keys.extend(if own == 0 { [row, piece[0].0] } else { [piece[0].0, row] });
        }
    }
    Gathered::of_block(shapes, keys)
}

/// The polygons of a layer, for asking which of them cover a point.
pub(crate) struct Polygons<'a> {
    index: PartIndex<'a>,
    /// Those of each polygon, once a point has come near it.
    strips: Vec<OnceLock<Strips<'a>>>,
}

impl<'a> Polygons<'a> {
    pub fn new(Operand { parts, .. }: Operand<'a>) -> Self {
        Self { strips: parts.iter().map(|_| OnceLock::new()).collect(), index: PartIndex::new(parts) }
    }

    /// Visits each polygon that covers a point, with its row.
    #[inline]
    pub fn covering(
        &self,
        point: Point,
        mut visit: impl FnMut(u32, Cover) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        self.index.around(point, |place, row, polygon: Part<'a>| {
            let cover = match polygon.points().len() {
                ..=FEW_POINTS => Cover::of(polygon.edges(), point),
                _ => self.strips[place].get_or_init(|| Strips::new(polygon)).cover(point),
            };
            if cover.holds_point() { visit(row, cover) } else { ControlFlow::Continue(()) }
        })
    }
}
