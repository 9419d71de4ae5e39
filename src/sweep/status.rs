//! The subcurves on the sweep line, from bottom to top.
//!
//! Each sits in a slot that knows its neighbours, so most events cost no search. For those that do, the
//! slots are also listed in order, in short blocks.

use std::ops::{Index, IndexMut};

const BLOCK: usize = 64;

/// A place in the status. It stays valid until it is removed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Slot(u32);

impl Slot {
    pub const BOTTOM: Self = Self(0);
    pub const TOP: Self = Self(1);
}

#[derive(Clone, Copy)]
struct Neighbours {
    below: Slot,
    above: Slot,
    block: u32,
}

/// An ordered list between two sentinels, which never compares its entries itself.
pub(super) struct Status<T> {
    entries: Vec<T>,
    neighbours: Vec<Neighbours>,
    free_slots: Vec<Slot>,
    blocks: Vec<Vec<Slot>>,
    /// The blocks that are not empty, from bottom to top.
    order: Vec<u32>,
    free_blocks: Vec<u32>,
}

/// Where a list holds `wanted`, which it must. Testing whole chunks lets the compiler use vectors.
#[inline]
fn position<T: Copy + PartialEq>(list: &[T], wanted: T) -> usize {
    let (chunks, _) = list.as_chunks::<8>();
    let is_absent = |chunk: &&[T; 8]| chunk.iter().fold(true, |absent, &item| absent & (item != wanted));
    let skipped = chunks.iter().take_while(is_absent).count() * 8;
    skipped + list[skipped..].iter().take_while(|&&item| item != wanted).count()
}

impl<T> Status<T> {
    pub fn new(bottom: T, top: T) -> Self {
        Self {
            entries: vec![bottom, top],
            neighbours: vec![Neighbours { below: Slot::BOTTOM, above: Slot::TOP, block: 0 }; 2],
            free_slots: Vec::new(),
            blocks: vec![vec![Slot::BOTTOM]],
            order: vec![0],
            free_blocks: Vec::new(),
        }
    }

    #[inline]
    pub fn below(&self, slot: Slot) -> Slot {
        self.neighbours[slot.0 as usize].below
    }

    #[inline]
    pub fn above(&self, slot: Slot) -> Slot {
        self.neighbours[slot.0 as usize].above
    }

    /// The slots between two others, from bottom to top.
    #[inline]
    pub fn between(&self, below: Slot, above: Slot) -> impl Iterator<Item = Slot> {
        std::iter::successors(Some(self.above(below)), |&slot| Some(self.above(slot)))
            .take_while(move |&slot| slot != above)
    }

    /// The highest slot whose entry `is_below`, or the bottom.
    #[inline]
    pub fn last_below(&self, is_below: impl Fn(&T) -> bool) -> Slot {
        let blocks_below =
            self.order[1..].partition_point(|&block| is_below(&self[self.blocks[block as usize][0]]));
        let block = &self.blocks[self.order[blocks_below] as usize];
        block[block[1..].partition_point(|&slot| is_below(&self[slot]))]
    }

    pub fn insert_above(&mut self, below: Slot, entry: T) -> Slot {
        let Neighbours { above, block, .. } = self.neighbours[below.0 as usize];
        let neighbours = Neighbours { below, above, block };
        let slot = if let Some(slot) = self.free_slots.pop() {
            (self[slot], self.neighbours[slot.0 as usize]) = (entry, neighbours);
            slot
        } else {
            self.entries.push(entry);
            self.neighbours.push(neighbours);
            Slot(self.entries.len() as u32 - 1)
        };
        self.neighbours[below.0 as usize].above = slot;
        self.neighbours[above.0 as usize].below = slot;

        let slots = &mut self.blocks[block as usize];
        slots.insert(position(slots, below) + 1, slot);
        if slots.len() == BLOCK {
            self.halve(block);
        }
        slot
    }

    fn halve(&mut self, block: u32) {
        let upper_slots = self.blocks[block as usize].split_off(BLOCK / 2);
        let upper = self.free_blocks.pop().unwrap_or_else(|| {
            self.blocks.push(Vec::new());
            self.blocks.len() as u32 - 1
        });
        for slot in &upper_slots {
            self.neighbours[slot.0 as usize].block = upper;
        }
        self.blocks[upper as usize] = upper_slots;
        let place = if self.order.last() == Some(&block) {
            self.order.len()
        } else {
            position(&self.order, block) + 1
        };
        self.order.insert(place, upper);
    }

    /// Takes a slot out. Its entry lingers until the slot is used again.
    pub fn remove(&mut self, slot: Slot) {
        let Neighbours { below, above, block } = self.neighbours[slot.0 as usize];
        self.neighbours[below.0 as usize].above = above;
        self.neighbours[above.0 as usize].below = below;
        self.free_slots.push(slot);

        let slots = &mut self.blocks[block as usize];
        slots.remove(position(slots, slot));
        if slots.is_empty() {
            self.order.remove(position(&self.order, block));
            self.free_blocks.push(block);
        }
    }
}

impl<T> Index<Slot> for Status<T> {
    type Output = T;

    #[inline]
    fn index(&self, slot: Slot) -> &T {
        &self.entries[slot.0 as usize]
    }
}

impl<T> IndexMut<Slot> for Status<T> {
    #[inline]
    fn index_mut(&mut self, slot: Slot) -> &mut T {
        &mut self.entries[slot.0 as usize]
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded(20))]

        #[test]
        fn stays_sorted_while_blocks_come_and_go(toggles in proptest::collection::vec(0..400, 1500)) {
            let mut status = Status::new(i32::MIN, i32::MAX);
            let mut model = std::collections::BTreeSet::new();
            for value in toggles.iter().copied().chain(100..300).chain(toggles.iter().copied()) {
                let below = status.last_below(|&entry| entry < value);
                if model.insert(value) {
                    status.insert_above(below, value);
                } else {
                    model.remove(&value);
                    status.remove(status.above(below));
                }
            }
            prop_assert!(status.between(Slot::BOTTOM, Slot::TOP).map(|slot| status[slot]).eq(model));
        }
    }
}
