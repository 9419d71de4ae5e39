//! How much memory a run may take, and whether it has come to that.
//!
//! What counts is resident memory, as the system reports it. A count of allocations would refuse runs that fit, since
//! the spare capacity of an array takes none.

#[cfg_attr(not(feature = "layer"), allow(dead_code))]
pub mod failures;
mod growth;
#[cfg(feature = "layer")]
mod machine;

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Instant;

pub(crate) use growth::{Growth, Shortage};
#[cfg(feature = "layer")]
pub use machine::address_space_limit;

/// Asking the system takes some 10 microseconds.
const MICROS_BETWEEN_LOOKS: u64 = 2000;
/// A run that has taken less than this is not the one that fills a machine.
const SMALL_RUN: u64 = 32 << 20;

/// Makes the program's allocator hand back the freed pages that it keeps.
pub static RELEASE_FREED: OnceLock<fn()> = OnceLock::new();

/// The resident memory and the address space that the process has taken.
pub fn taken() -> (u64, u64) {
    memory_stats::memory_stats().map_or((0, 0), |stats| (stats.physical_mem as u64, stats.virtual_mem as u64))
}

#[derive(Debug)]
pub(crate) struct Budget {
    /// With none, it is what the machine has.
    limit: Option<u64>,
    address_space: Option<u64>,
    /// What was resident before the run.
    before: u64,
    /// The growth at which to ask the machine again.
    granted: AtomicU64,
    pub failures: failures::OfRun,
    start: Instant,
    next_look: AtomicU64,
}

impl Budget {
    pub fn new(limit: Option<u64>) -> Self {
        // Pages that an earlier run has freed would not count when this one uses them.
        RELEASE_FREED.get().filter(|_| limit.is_some()).into_iter().for_each(|release| release());
        Self {
            limit,
            #[cfg(feature = "layer")]
            address_space: address_space_limit(),
            #[cfg(not(feature = "layer"))]
            address_space: None,
            before: taken().0,
            granted: SMALL_RUN.into(),
            failures: failures::OfRun::begin(),
            start: Instant::now(),
            next_look: 0.into(),
        }
    }

    pub fn refusal(&self) -> Shortage {
        Shortage::Refused(self.address_space)
    }

    /// Why the run cannot go on to fill `more` bytes, if it cannot. For a few, it only looks now and then.
    pub fn shortage(&self, more: u64) -> Option<Shortage> {
        if self.failures.has_any() {
            return Some(self.refusal());
        }
        let now = self.start.elapsed().as_micros() as u64;
        if more < 1 << 20 && now < self.next_look.load(Relaxed) {
            return None;
        }
        self.next_look.store(now + MICROS_BETWEEN_LOOKS, Relaxed);
        let shortage = self.look(more)?;
        let Some(release) = RELEASE_FREED.get() else { return Some(shortage) };
        release();
        self.look(more)
    }

    fn look(&self, more: u64) -> Option<Shortage> {
        let (resident, addresses) = taken();
        if self.address_space.is_some_and(|limit| more > 0 && addresses + more > limit) {
            return Some(self.refusal());
        }
        let grown = resident.saturating_sub(self.before);
        match self.limit {
            Some(limit) => (grown + more > limit).then_some(Shortage::Limit(limit)),
            None if grown + more <= self.granted.load(Relaxed) => None,
            None => {
                #[cfg(feature = "layer")]
                let room = machine::room(resident);
                #[cfg(not(feature = "layer"))]
                let room = u64::MAX;
                // Other programs grow too, so only a part of the room is taken on trust.
                self.granted.store(grown + room / 4, Relaxed);
                (room <= more).then(|| Shortage::Machine(grown + room))
            }
        }
    }
}
