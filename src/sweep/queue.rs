//! The crossings that lie ahead of the sweep line.

use std::cmp::Ordering;

use super::EdgeRecords;
use super::status::Slot;
use crate::kernel::{Crossing, ExactPoint, Site, Tier};

/// A crossing of two neighbours in the status.
pub(super) struct Event<'a, S> {
    pub crossing: Crossing,
    /// The lower and the upper segment. They, and never the rounded point, define the crossing.
    pub pair: [u32; 2],
    /// Where the lower one was when the crossing was found.
    pub slot: Slot,
    pub records: &'a EdgeRecords<S>,
}

impl<S: Site> Event<'_, S> {
    fn exact(&self) -> ExactPoint {
        self.records.meet(self.pair)
    }

    #[cold]
    fn order_of_close(&self, other: &Self) -> Ordering {
        if self.pair == other.pair {
            return Ordering::Equal;
        }
        self.crossing.order(other.crossing).unwrap_or_else(|| {
            Tier::ExactOrder.note();
            self.exact().order(&other.exact())
        })
    }
}

/// The exact sweep order in reverse, which puts the first event on top of a heap.
impl<S: Site> Ord for Event<'_, S> {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        let (own, theirs) = (self.crossing.point.x, other.crossing.point.x);
        if own == theirs {
            other.order_of_close(self)
        } else if own < theirs {
            Ordering::Greater
        } else {
            Ordering::Less
        }
    }
}

impl<S: Site> PartialOrd for Event<'_, S> {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<S: Site> PartialEq for Event<'_, S> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<S: Site> Eq for Event<'_, S> {}
