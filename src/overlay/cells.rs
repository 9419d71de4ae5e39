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
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Share {
    batch: u32,
    number: u32,
}

/// All rows with their cells.
pub(super) struct RowCells {
    width: usize,
    batches: Vec<Batch>,
    /// For each share, the next one of its row.
    later: Vec<Vec<Option<Share>>>,
    /// The first share of each row, in sweep order. Rows that are built in this order find their edges in the cache.
    pub rows: Vec<Share>,
    /// The places in `rows` in the order of the result: by the layers that a row has, then by its features.
    pub order: Vec<u32>,
}

impl RowCells {
    pub fn new(width: usize, batches: Vec<Batch>) -> Self {
        let later = batches.iter().map(|batch| vec![None; batch.cells.len()]).collect();
        let mut all = Self { width, batches, later, rows: Vec::new(), order: Vec::new() };
        let shares: Vec<Share> = (0..all.batches.len() as u32)
            .flat_map(|batch| {
                (0..all.later[batch as usize].len() as u32).map(move |number| Share { batch, number })
            })
            .collect();
        // Whole numbers sort quickly, and tell the order as far as the first two features.
        let rank = |(index, &share): (usize, &Share)| {
            let key = all.key(share);
            let features = u64::from(key[0]) << 32 | u64::from(key.get(1).copied().unwrap_or(ABSENT));
            (u128::from(!layers_of(key).reverse_bits()) << 64 | u128::from(features), index)
        };
        let mut ranked: Vec<(u128, usize)> = shares.par_iter().enumerate().map(rank).collect();
        ranked.par_sort_unstable_by_key(|&(rank, _)| rank);
        let rest = |index: usize| if width > 2 { all.key(shares[index]) } else { &[] };
        ranked
            .par_chunk_by_mut(|a, b| a.0 == b.0)
            .for_each(|ties| ties.sort_unstable_by_key(|&(_, index)| (rest(index), index)));

        let mut places = vec![0; shares.len()];
        let mut links = Vec::new();
        for row in ranked.chunk_by(|a, b| a.0 == b.0 && rest(a.1) == rest(b.1)) {
            places[row[0].1] = 1;
            links.extend(row.array_windows().map(|[a, b]| (shares[a.1], shares[b.1])));
        }
        let firsts =
            ranked.iter().map(|&(_, index)| index).filter(|&index| places[index] == 1).collect::<Vec<_>>();
        for (share, next) in links {
            all.later[share.batch as usize][share.number as usize] = Some(next);
        }
        for (place, &share) in places.iter_mut().zip(&shares).filter(|(is_first, _)| **is_first == 1) {
            *place = all.rows.len() as u32;
            all.rows.push(share);
        }
        all.order = firsts.into_iter().map(|index| places[index]).collect();
        all
    }

    pub fn key(&self, row: Share) -> &Key {
        &self.batches[row.batch as usize].keys[row.number as usize * self.width..][..self.width]
    }

    /// The keys in the order of the result.
    pub fn ordered_keys(&self) -> impl Iterator<Item = &Key> {
        self.order.iter().map(|&place| self.key(self.rows[place as usize]))
    }

    /// The cells of a row, in the order in which they were found.
    pub fn cells(&self, row: Share) -> impl Iterator<Item = Cell> {
        let shares =
            std::iter::successors(Some(row), |share| self.later[share.batch as usize][share.number as usize]);
        shares.flat_map(|share| &self.batches[share.batch as usize].cells[share.number as usize]).copied()
    }
}
