//! Rows that are chosen face by face.

use std::ops::Index;

#[cfg(feature = "layer")]
use super::borders::collect_borders;
#[cfg(feature = "layer")]
use super::cells::{BatchBuilder, Cell, RowCells};
#[cfg(feature = "layer")]
use super::lines::Passes;
#[cfg(feature = "layer")]
use super::{Pieces, trace_rows};
#[cfg(feature = "layer")]
use crate::Result;
#[cfg(feature = "layer")]
use crate::dcel::EdgeId;
use crate::dcel::{FaceId, Id};
use crate::faces::overlay::Overlay;
use crate::kernel::Lists;
#[cfg(feature = "layer")]
use crate::kernel::{Kind, Shapes, ShapesBuilder};
#[cfg(feature = "layer")]
use crate::monitor::Monitor;

/// For each face of an overlay, the rows that hold it, in ascending order.
pub(crate) struct FaceRows(pub Lists<u32>);

impl FaceRows {
    /// With the features of a layer for rows.
    pub fn of_layer(overlay: &Overlay<'_>, layer: usize) -> Self {
        let (mut lists, mut rows) = (Lists::default(), Vec::new());
        for face in FaceId::up_to(overlay.faces.count()) {
            overlay.list(layer, face, &mut rows);
            lists.push_list(rows.iter().copied());
        }
        Self(lists)
    }

    /// The number of faces.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = &[u32]> {
        self.0.iter()
    }

    /// The geometry of each of `count` rows. It is null for one that holds no face.
    #[cfg(feature = "layer")]
    pub fn shapes(&self, overlay: &Overlay<'_>, count: usize, monitor: &Monitor) -> Result<Shapes> {
        let batches = collect_borders(overlay, 1, || {
            |batch_builder: &mut BatchBuilder, edge: EdgeId, [above, below]: [FaceId; 2]| {
                for (half, own, beyond) in [(edge.forward(), above, below), (edge.backward(), below, above)] {
                    let ending = self[own].iter().filter(|row| self[beyond].binary_search(row).is_err());
                    ending.for_each(|&row| batch_builder.add(&[row], Cell::Border(half)));
                }
            }
        });
        let rows = RowCells::new(1, batches);
        let mut places = vec![rows.rows.len() as u32; count];
        rows.rows.iter().zip(0..).for_each(|(&row, place)| places[rows.key(row)[0] as usize] = place);
        let mut null = ShapesBuilder::default();
        null.end_feature(Kind::Null);
        let blocks = trace_rows(overlay, &rows, Passes::All, monitor)?;
        Ok(Shapes::from_blocks(blocks.into_iter().chain([null])).select(&places))
    }
}

impl Index<FaceId> for FaceRows {
    type Output = [u32];

    #[inline]
    fn index(&self, face: FaceId) -> &[u32] {
        &self.0[face.index()]
    }
}

#[cfg(feature = "layer")]
impl Pieces {
    /// Pieces of one layer, each with the feature that it comes from.
    pub(crate) fn of_one_layer(shapes: Shapes, rows: impl IntoIterator<Item = Option<u32>>) -> Self {
        Self::of_keys(shapes, 1, rows.into_iter())
    }
}
