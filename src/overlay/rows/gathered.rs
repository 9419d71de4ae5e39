//! The rows of many sweeps, on their way to becoming one result.

use super::cells::{RowCells, sorted_ranks};
use super::lines::Passes;
use super::{Features, Pieces, build_shapes};
use crate::Result;
use crate::kernel::{Shapes, ShapesBuilder};
use crate::monitor::Monitor;
use crate::overlay::labelled::Overlay;

/// Rows in no order.
#[derive(Default)]
pub(crate) struct Gathered {
    blocks: Vec<ShapesBuilder>,
    /// The key of each row, end to end.
    keys: Vec<u32>,
}

impl Gathered {
    pub fn new(overlay: Overlay<'_>, rows: RowCells, passes: Passes, monitor: &Monitor) -> Result<Self> {
        let keys = rows.rows.iter().flat_map(|&row| rows.key(row)).copied().collect();
        Ok(Self { keys, blocks: build_shapes(overlay, rows, passes, monitor)? })
    }

    pub fn of_block(shapes: ShapesBuilder, keys: Vec<u32>) -> Self {
        Self { blocks: vec![shapes], keys }
    }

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
