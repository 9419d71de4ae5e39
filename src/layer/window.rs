//! The features that a box has chosen, and the rows of a result that are made of them.

use std::sync::Arc;

use arrow_array::UInt64Array;
use rayon::prelude::*;

use super::{Boxes, Layer, Window};
use crate::Result;
use crate::collect::rows::Pieces;
use crate::kernel::Bounds;
use crate::operations::Excerpt;
use crate::table::rows_of;

impl Layer {
    /// From now on, a result keeps only those of its rows whose features in this layer meet the boxes.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub(crate) fn choose(&mut self, boxes: Boxes) {
        let is_chosen = self.shapes.par_iter().map(|shape| boxes.meet(shape.bounds())).collect();
        self.window = Some(Window { boxes, is_chosen });
    }

    pub(crate) fn is_chosen(&self, row: usize) -> bool {
        self.window.as_ref().is_none_or(|window| window.is_chosen[row])
    }

    /// The same for a row that is not made of features, by its own box.
    pub(super) fn chooses(&self, bounds: Bounds) -> bool {
        self.window.as_ref().is_none_or(|window| window.boxes.meet(bounds))
    }

    /// The features whose boxes meet some others.
    pub(crate) fn rows_meeting(&self, boxes: &Boxes) -> Vec<u32> {
        let meets = |&row: &u32| boxes.meet(self.shapes.get(row as usize).bounds());
        (0..self.len() as u32).into_par_iter().filter(meets).collect()
    }

    /// Keeps these features of a file alone, under the numbers that they have in it.
    pub(crate) fn keep_features(&mut self, rows: &[u32]) -> Result<()> {
        if rows.len() < self.len() {
            let total = self.name.excerpt.as_ref().map_or(self.len(), |excerpt| excerpt.total);
            let excerpt =
                Excerpt { rows: rows.iter().map(|&row| self.name.row(row as usize)).collect(), total };
            self.keep_rows(rows)?;
            self.name.excerpt = Some(Arc::new(excerpt));
        }
        Ok(())
    }

    /// This result with just the rows that pass a test, if a box chooses among the features of any of its inputs.
    pub(super) fn chosen_by(mut self, inputs: &[&Self], is_chosen: impl Fn(usize) -> bool) -> Result<Self> {
        if inputs.iter().any(|input| input.window.is_some()) {
            self.keep_rows(&Vec::from_iter((0..self.len() as u32).filter(|&row| is_chosen(row as usize))))?;
        }
        Ok(self)
    }

    fn keep_rows(&mut self, rows: &[u32]) -> Result<()> {
        self.shapes = self.shapes.select(rows);
        self.take_attributes(&UInt64Array::from_iter_values(rows.iter().map(|&row| row.into())))
    }

    /// Gives each row all but the geometry of the row that is listed for it.
    pub(super) fn take_attributes(&mut self, rows: &UInt64Array) -> Result<()> {
        self.table = rows_of(&self.table, rows)?;
        for covers in self.coverage.iter_mut().flat_map(|coverage| &mut coverage.covers) {
            *covers = rows.values().iter().map(|&row| covers[row as usize]).collect();
        }
        Ok(())
    }
}

/// For each piece, whether all its features are chosen. It is empty if no layer has a box.
pub(super) fn chosen_pieces(pieces: &Pieces, layers: &[&Layer]) -> Vec<bool> {
    let is_chosen = |piece| {
        let mut layers = layers.iter().enumerate();
        layers.all(|(number, layer)| {
            pieces.sources(piece, number).iter().all(|&row| layer.is_chosen(row as usize))
        })
    };
    let has_box = layers.iter().any(|layer| layer.window.is_some());
    (0..if has_box { pieces.shapes.len() } else { 0 }).map(is_chosen).collect()
}
