//! Sums by row and column. Their terms are added in an order that does not depend on the threads.

use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::kernel::Lists;

/// What a sum is of.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Sheet {
    /// What a feature of the first layer and one of the second have in common.
    Pairs,
    /// How much of that is on the border of the first.
    Borders,
    /// All of a feature of this layer.
    Wholes(u8),
    /// What a feature of the source has in no zone.
    Outside,
    /// How much of a zone each group of this grouping covers.
    Covers(u16),
}

#[derive(Clone, Copy)]
pub(crate) struct Entry {
    pub row: u32,
    pub column: u32,
    pub value: f64,
}

type Place = (Sheet, u32, u32);

/// The sums over one batch of cells.
pub(crate) struct Sums(FxHashMap<Place, f64>);

impl Sums {
    pub fn with_capacity(sums: usize) -> Self {
        Self(FxHashMap::with_capacity_and_hasher(sums, FxBuildHasher))
    }

    #[inline]
    pub fn add(&mut self, sheet: Sheet, row: u32, column: u32, value: f64) {
        *self.0.entry((sheet, row, column)).or_default() += value;
    }

    #[inline]
    pub fn add_whole(&mut self, layer: usize, row: u32, value: f64) {
        self.add(Sheet::Wholes(layer as u8), row, 0, value);
    }
}

/// The sums over many batches, not yet added up.
#[derive(Default)]
pub(crate) struct Terms(Vec<Vec<(Place, f64)>>);

impl From<Sums> for Terms {
    fn from(sums: Sums) -> Self {
        Self(vec![sums.0.into_iter().collect()])
    }
}

impl FromIterator<Self> for Terms {
    fn from_iter<I: IntoIterator<Item = Self>>(parts: I) -> Self {
        Self(parts.into_iter().flat_map(|part| part.0).collect())
    }
}

impl Terms {
    fn on(&self, sheet: Sheet) -> impl Iterator<Item = Entry> + Clone {
        let own = self.0.iter().flatten().filter(move |((other, ..), _)| *other == sheet);
        own.map(|&((_, row, column), value)| Entry { row, column, value })
    }

    /// The sum for each of so many rows.
    pub fn totals(&self, sheet: Sheet, row_count: usize) -> Vec<f64> {
        totals(self.on(sheet), row_count)
    }

    pub fn wholes(&self, layer: usize, row_count: usize) -> Vec<f64> {
        self.totals(Sheet::Wholes(layer as u8), row_count)
    }

    pub fn matrix(&self, sheet: Sheet, row_count: usize) -> Vec<Entry> {
        matrix(self.on(sheet), row_count)
    }
}

/// The sum of each row.
pub(crate) fn totals(terms: impl Iterator<Item = Entry>, row_count: usize) -> Vec<f64> {
    let mut totals = vec![0.0; row_count];
    terms.for_each(|term| totals[term.row as usize] += term.value);
    totals
}

/// One entry for each place that has a term, by row and then by column.
pub(crate) fn matrix(terms: impl Iterator<Item = Entry> + Clone, row_count: usize) -> Vec<Entry> {
    let mut entries = Lists::grouped(row_count, terms.map(|term| (term.row as usize, term))).items;
    entries.par_chunk_by_mut(|a, b| a.row == b.row).for_each(|row| row.sort_by_key(|term| term.column));
    entries.dedup_by(|term, sum| {
        let is_same = (term.row, term.column) == (sum.row, sum.column);
        if is_same {
            sum.value += term.value;
        }
        is_same
    });
    entries
}

/// The entries of each row of a matrix that has any.
pub(crate) fn rows_of(matrix: &[Entry]) -> impl Iterator<Item = &[Entry]> {
    matrix.chunk_by(|a, b| a.row == b.row)
}

/// Each once, in ascending order.
pub(crate) fn distinct(numbers: impl Iterator<Item = u32>) -> Vec<u32> {
    let mut numbers: Vec<u32> = numbers.collect();
    numbers.sort_unstable();
    numbers.dedup();
    numbers
}

/// Rounding may leave a part a little larger than its whole. It is NaN if the whole is too small for a double.
pub(crate) fn share(part: f64, whole: f64) -> f64 {
    if whole > 0.0 { (part / whole).min(1.0) } else { f64::NAN }
}
