//! Collects the cells of the arrangement by the row that they belong to.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rayon::prelude::*;
use rustc_hash::FxBuildHasher;

use super::operation::LayerSet;
use crate::dcel::{EdgeId, HalfEdgeId, VertexId};
use crate::kernel::Lists;

/// Names a row of the result by its feature in each layer.
pub(super) type Key = [u32];

/// In a key: the row has no feature of this layer.
pub(super) const ABSENT: u32 = u32::MAX;

pub(super) fn layers_of(key: &Key) -> LayerSet {
    key.iter().rev().fold(0, |layers, &row| layers << 1 | LayerSet::from(row != ABSENT))
}

/// Visits every key that takes one row from each list. `key` holds the rows chosen so far.
#[inline]
pub(super) fn for_each_key(lists: &[Vec<u32>], key: &mut Vec<u32>, visit: &mut impl FnMut(&Key)) {
    let layer = key.len();
    key.push(ABSENT);
    for &row in &lists[layer] {
        key[layer] = row;
        if layer + 1 == lists.len() { visit(key) } else { for_each_key(lists, key, visit) }
    }
    key.pop();
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Cell {
    /// A half-edge with the row's area on its left only.
    Border(HalfEdgeId),
    /// An edge of the row that is not on its area.
    Line(EdgeId),
    /// A vertex of the row that is on neither its area nor its lines.
    Point(VertexId),
}

/// The cells that one thread finds in one batch.
pub(super) struct Collector {
    width: usize,
    keys: Vec<u32>,
    numbers: HashTable<u32>,
    cells: Vec<(u32, Cell)>,
}

impl Collector {
    /// `width` is the length of a key.
    pub fn new(width: usize) -> Self {
        Self { width, keys: Vec::new(), numbers: HashTable::new(), cells: Vec::new() }
    }

    #[inline]
    pub fn add(&mut self, key: &Key, cell: Cell) {
        let key_at = |number: &u32| &self.keys[*number as usize * self.width..][..self.width];
        // Keys are too short for the library's comparison and hash to pay.
        let hash = |key: &Key| {
            FxBuildHasher.hash_one(
                key.iter().fold(0, |sum: u64, &row| sum.wrapping_mul(0x9e37_79b9_7f4a_7c15) ^ u64::from(row)),
            )
        };
        let number = match self
            .numbers
            .find(hash(key), |number| key_at(number).iter().zip(key).all(|(a, b)| a == b))
        {
            Some(&known) => known,
            None => {
                let new = self.numbers.len() as u32;
                self.numbers.insert_unique(hash(key), new, |number| hash(key_at(number)));
                self.keys.extend_from_slice(key);
                new
            }
        };
        self.cells.push((number, cell));
    }

    pub fn finish(self) -> Batch {
        let cells = Lists::grouped(
            self.numbers.len(),
            self.cells.iter().map(|&(number, cell)| (number as usize, cell)),
        );
        Batch { keys: self.keys, cells }
    }
}

pub(super) struct Batch {
    keys: Vec<u32>,
    cells: Lists<Cell>,
}

/// The cells of one row in one batch.
#[derive(Clone, Copy)]
struct Share {
    /// The order of rows, as far as the first two layers tell it.
    rank: [u64; 2],
    batch: u32,
    number: u32,
}

/// All rows in their order: by the layers that they have, then by their features.
pub(super) struct RowCells {
    width: usize,
    batches: Vec<Batch>,
    rows: Lists<Share>,
}

impl RowCells {
    pub fn new(width: usize, batches: Vec<Batch>) -> Self {
        let mut shares = Vec::with_capacity(batches.iter().map(|batch| batch.cells.len()).sum());
        for (Batch { keys, .. }, batch) in batches.iter().zip(0..) {
            shares.extend(keys.chunks(width).zip(0..).map(|(key, number)| {
                let features = u64::from(key[0]) << 32 | u64::from(key.get(1).copied().unwrap_or(ABSENT));
                Share { rank: [!layers_of(key).reverse_bits(), features], batch, number }
            }));
        }
        let mut all = Self { width, batches, rows: Lists::default() };
        let order = |a: &Share, b: &Share| {
            a.rank.cmp(&b.rank).then_with(|| {
                if width > 2 { all.key_of(a).cmp(all.key_of(b)) } else { std::cmp::Ordering::Equal }
            })
        };
        shares.par_sort_unstable_by(|a, b| order(a, b).then(a.batch.cmp(&b.batch)));
        let is_start = |&place: &usize| {
            place == 0 || place == shares.len() || order(&shares[place - 1], &shares[place]).is_ne()
        };
        let starts = (0..shares.len() + 1).filter(is_start).map(|place| place as u32).collect();
        all.rows = Lists { items: shares, starts };
        all
    }

    fn key_of(&self, share: &Share) -> &Key {
        &self.batches[share.batch as usize].keys[share.number as usize * self.width..][..self.width]
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn key(&self, row: usize) -> &Key {
        self.key_of(&self.rows[row][0])
    }

    /// The cells of a row, in the order in which they were found.
    pub fn cells(&self, row: usize) -> impl Iterator<Item = Cell> + Clone {
        self.rows[row]
            .iter()
            .flat_map(|share| &self.batches[share.batch as usize].cells[share.number as usize])
            .copied()
    }
}
