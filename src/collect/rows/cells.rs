//! Collects the cells of the arrangement by the row that they belong to.

use std::hash::BuildHasher;
use std::num::NonZeroU32;

use hashbrown::HashTable;
use rayon::prelude::*;
use rustc_hash::FxBuildHasher;

use crate::dcel::{EdgeId, HalfEdgeId, VertexId};
use crate::faces::sources::LayerSet;
use crate::kernel::Lists;
use crate::parallel::BATCH;

/// Names a row of the result by its feature in each layer.
pub(crate) type Key = [u32];

/// In a key: the row has no feature of this layer.
pub(crate) const ABSENT: u32 = u32::MAX;

pub(crate) fn layers_of(key: &Key) -> LayerSet {
    key.iter().rev().fold(0, |layers, &row| layers << 1 | LayerSet::from(row != ABSENT))
}

/// Visits every key that takes one row from each list. `key` holds the rows chosen so far.
#[inline]
pub(crate) fn for_each_key(lists: &[Vec<u32>], key: &mut Vec<u32>, visit: &mut impl FnMut(&Key)) {
    let layer = key.len();
    key.push(ABSENT);
    for &row in &lists[layer] {
        key[layer] = row;
        if layer + 1 == lists.len() { visit(key) } else { for_each_key(lists, key, visit) }
    }
    key.pop();
}

/// Lines and points name records of the exact overlay.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Cell {
    /// A half-edge with the row's area on its left only.
    Border(HalfEdgeId),
    /// An edge of the row that is not on its area.
    Line(EdgeId),
    /// A vertex of the row that is on neither its area nor its lines.
    Point(VertexId),
}

/// The cells that one thread finds in one batch.
pub(crate) struct BatchBuilder {
    width: usize,
    keys: Vec<u32>,
    /// The digest and number of each key.
    numbers: HashTable<(u64, u32)>,
    cells: Vec<(u32, Cell)>,
}

impl BatchBuilder {
    /// `width` is the length of a key.
    pub fn new(width: usize) -> Self {
        Self { width, keys: Vec::new(), numbers: HashTable::new(), cells: Vec::new() }
    }

    #[inline]
    pub fn add(&mut self, key: &Key, cell: Cell) {
        let number = self.number(key);
        self.add_numbered(number, cell);
    }

    #[inline]
    pub fn add_numbered(&mut self, number: u32, cell: Cell) {
        self.cells.push((number, cell));
    }

    /// The number of a row in this batch.
    #[inline]
    pub fn number(&mut self, key: &Key) -> u32 {
        // A digest holds a key of one or two rows whole, which spares a look at the key itself.
        let digest = match *key {
            [row] => row.into(),
            [first, second] => u64::from(first) << 32 | u64::from(second),
            _ => FxBuildHasher.hash_one(key),
        };
        let is_own = |&(other, number): &(u64, u32)| {
            other == digest && (self.width <= 2 || self.keys[number as usize * self.width..].starts_with(key))
        };
        let hash = |digest: u64| FxBuildHasher.hash_one(digest);
        if let Some(&(_, known)) = self.numbers.find(hash(digest), is_own) {
            return known;
        }
        let new = self.numbers.len() as u32;
        self.numbers.insert_unique(hash(digest), (digest, new), |&(digest, _)| hash(digest));
        self.keys.extend_from_slice(key);
        new
    }

    pub fn finish(self) -> Batch {
        let cells = Lists::grouped(
            self.numbers.len(),
            self.cells.iter().map(|&(number, cell)| (number as usize, cell)),
        );
        Batch { keys: self.keys, cells }
    }
}

pub(crate) struct Batch {
    keys: Vec<u32>,
    cells: Lists<Cell>,
}

impl Batch {
    pub fn is_empty(&self) -> bool {
        self.keys.is_empty()
    }
}

/// Some keys in the order of the result. Each is one number, since those sort quickly: its layers, as much of its first
/// two features as fits, and its place in the lowest 32 bits.
pub(super) fn sorted_ranks<'a>(count: usize, width: usize, key: impl Fn(u32) -> &'a Key + Sync) -> Vec<u128> {
    let rank = |place: u32| {
        let key = key(place);
        let features = u128::from(key[0]) << 96 | u128::from(key.get(1).copied().unwrap_or(ABSENT)) << 64;
        let absent = u128::from(!layers_of(key).reverse_bits() >> (64 - width)) << (128 - width);
        (absent | features >> width) >> 32 << 32 | u128::from(place)
    };
    let mut ranks: Vec<u128> = (0..count as u32).into_par_iter().with_min_len(BATCH).map(rank).collect();
    ranks.par_sort_unstable();
    if width > 2 {
        ranks
            .par_chunk_by_mut(|a, b| a >> 32 == b >> 32)
            .for_each(|ties| ties.sort_by_key(|&rank| key(rank as u32)));
    }
    ranks
}

/// All rows with their cells.
///
/// A row has one entry in each batch in which it has cells, and is named by its first.
pub(crate) struct RowCells {
    width: usize,
    batches: Vec<Batch>,
    /// Each entry as its batch and its number there.
    entries: Vec<[u32; 2]>,
    /// For each entry, the next one of its row.
    later: Vec<Option<NonZeroU32>>,
    /// The rows in sweep order. Built in this order, they find their edges in the cache.
    pub rows: Vec<u32>,
    /// The places in `rows` in the order of the result: by the layers that a row has, then by its features.
    pub order: Vec<u32>,
}

impl RowCells {
    pub fn new(width: usize, batches: Vec<Batch>) -> Self {
        let mut entries = Vec::with_capacity(batches.iter().map(|batch| batch.cells.len()).sum());
        for (batch, Batch { cells, .. }) in (0..).zip(&batches) {
            entries.extend((0..cells.len() as u32).map(|number| [batch, number]));
        }
        let mut all =
            Self { width, batches, entries, later: Vec::new(), rows: Vec::new(), order: Vec::new() };
        let ranks = sorted_ranks(all.entries.len(), width, |entry| all.key(entry));
        let is_same_row = |&a: &u128, &b: &u128| {
            a >> 32 == b >> 32 && (width <= 2 || all.key(a as u32) == all.key(b as u32))
        };

        let (mut later, mut is_first, mut order) =
            (vec![None; ranks.len()], vec![true; ranks.len()], Vec::new());
        for row in ranks.chunk_by(is_same_row) {
            order.push(row[0] as u32);
            for &[entry, next] in row.array_windows() {
                later[entry as u32 as usize] = NonZeroU32::new(next as u32);
                is_first[next as u32 as usize] = false;
            }
        }
        let mut rows = Vec::with_capacity(order.len());
        let places = (0..).zip(is_first).map(|(entry, is_first)| {
            let place = rows.len() as u32;
            rows.extend(is_first.then_some(entry));
            place
        });
        let places: Vec<u32> = places.collect();
        order.par_iter_mut().with_min_len(BATCH).for_each(|entry| *entry = places[*entry as usize]);
        (all.later, all.rows, all.order) = (later, rows, order);
        all
    }

    pub fn key(&self, entry: u32) -> &Key {
        let [batch, number] = self.entries[entry as usize];
        &self.batches[batch as usize].keys[number as usize * self.width..][..self.width]
    }

    /// All keys end to end, in the order of the result.
    pub fn ordered_keys(&self) -> Vec<u32> {
        let mut swept = vec![0; self.rows.len() * self.width];
        swept
            .par_chunks_mut(self.width)
            .zip(&self.rows)
            .for_each(|(key, &row)| key.copy_from_slice(self.key(row)));
        let mut keys = vec![0; swept.len()];
        keys.par_chunks_mut(self.width).zip(&self.order).for_each(|(key, &place)| {
            key.copy_from_slice(&swept[place as usize * self.width..][..self.width])
        });
        keys
    }

    /// The cells of a row, in the order in which they were found.
    pub fn cells(&self, row: u32) -> impl Iterator<Item = Cell> {
        let entries =
            std::iter::successors(Some(row), |&entry| self.later[entry as usize].map(NonZeroU32::get));
        entries
            .map(|entry| self.entries[entry as usize])
            .flat_map(|[batch, number]| &self.batches[batch as usize].cells[number as usize])
            .copied()
    }
}
