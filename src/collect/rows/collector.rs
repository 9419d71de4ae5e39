//! Collects the rows of many tasks into one result.

use super::cells::{ABSENT, sorted_ranks};
use super::lines::Passes;
use super::{Features, Pieces, build_shapes, pair_cells};
use crate::Result;
use crate::faces::overlay::{Overlay, Wanted};
use crate::kernel::{Dimension, Kind, Lists, Shapes, ShapesBuilder};
use crate::monitor::Monitor;
use crate::plan::{BOTH, Collector, LocatedPoints, Plan, Selection};

/// Some rows of a plan's operation.
pub(crate) fn collect_rows(plan: &Plan<'_>, selection: Selection, monitor: &Monitor) -> Result<Pieces> {
    let of_passes = plan.row_passes(selection).into_iter();
    let rows = of_passes
        .map(|(selection, pass)| pass.run(&RowCollector { selection, passes: Passes::All }, monitor));
    Ok(rows.collect::<Result<Gathered>>()?.into_pieces(plan.rows.len()))
}

pub(crate) struct RowCollector {
    pub selection: Selection,
    pub passes: Passes,
}

/// Rows in no order.
#[derive(Default)]
pub(crate) struct Gathered {
    blocks: Vec<ShapesBuilder>,
    /// The key of each row, end to end.
    keys: Vec<u32>,
}

impl Collector for RowCollector {
    type Output = Gathered;

    fn wanted(&self) -> Wanted {
        self.selection.cells()
    }

    fn of_sweep(&self, overlay: Overlay<'_>, monitor: &Monitor) -> Result<Gathered> {
        let rows = monitor.stage("cells", || Ok(pair_cells(&overlay, self.selection)))?;
        let keys = rows.rows.iter().flat_map(|&row| rows.key(row)).copied().collect();
        Ok(Gathered {
            keys,
            blocks: monitor.stage("rows", || build_shapes(overlay, rows, self.passes, monitor))?,
        })
    }

    /// The plan locates the points of an overlay among one other layer only.
    fn of_points(&self, points: &LocatedPoints<'_>) -> Gathered {
        let mut found = Vec::new();
        points.for_each(|point, place, hits| {
            match self.selection.shown(if hits.is_empty() { 1 << points.layer() } else { BOTH }) {
                0 => {}
                BOTH => found.extend(hits.iter().map(|hit| (place, (hit.row, point)))),
                _ => found.push((place, (ABSENT, point))),
            }
        });
        let mut found = Lists::grouped(points.rows.len(), found.iter().copied());
        let (mut shapes, mut keys) = (ShapesBuilder::with_capacity(found.items.len()), Vec::new());
        for (&[start, end], &row) in found.starts.array_windows().zip(points.rows) {
            let of_feature = &mut found.items[start as usize..end as usize];
            of_feature.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.order(b.1)));
            for piece in of_feature.chunk_by(|a, b| a.0 == b.0) {
                // Several polygons of one feature may hold a point.
                for copies in piece.chunk_by(|a, b| a == b) {
                    shapes.push(copies[0].1);
                    shapes.end_part(Dimension::Point);
                }
                shapes.end_feature(Kind::fitting(shapes.open_parts()));
                keys.extend(if points.layer() == 0 { [row, piece[0].0] } else { [piece[0].0, row] });
            }
        }
        Gathered { blocks: vec![shapes], keys }
    }
}

impl Gathered {
    /// In the order of one sweep: by the layers that a row has, then by its features.
    pub fn into_pieces(self, layer_count: usize) -> Pieces {
        let key = |&row: &u32| &self.keys[row as usize * layer_count..][..layer_count];
        let order: Vec<u32> = sorted_ranks(self.keys.len() / layer_count, layer_count, |row| key(&row))
            .into_iter()
            .map(|rank| rank as u32)
            .collect();
        let shapes = Shapes::from_blocks(self.blocks);
        if order.is_sorted() {
            return Pieces { shapes, layer_count, sources: Features::Keys(self.keys) };
        }
        let sources = Features::Keys(order.iter().flat_map(key).copied().collect());
        Pieces { shapes: shapes.select(&order), layer_count, sources }
    }
}

impl FromIterator<Self> for Gathered {
    fn from_iter<I: IntoIterator<Item = Self>>(parts: I) -> Self {
        parts.into_iter().fold(Self::default(), |mut all, part| {
            all.blocks.extend(part.blocks);
            all.keys.extend(part.keys);
            all
        })
    }
}
