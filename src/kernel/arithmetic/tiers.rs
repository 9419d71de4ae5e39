//! Counts of how often the slower kinds of arithmetic run.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// A fallback that a quicker test could not spare us.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Tier {
    /// A side decided by adaptive floating-point expansions.
    AdaptiveSide,
    /// A side decided in big integers.
    ExactSide,
    /// A crossing rounded in big integers.
    ExactCrossing,
    /// Two crossings ordered in big integers.
    ExactOrder,
}

static COUNTS: [AtomicU64; 4] = [const { AtomicU64::new(0) }; 4];

impl Tier {
    pub fn note(self) {
        COUNTS[self as usize].fetch_add(1, Relaxed);
    }

    /// How often each tier has run in this process.
    #[cfg(feature = "cli")]
    pub fn counts() -> impl Iterator<Item = (&'static str, u64)> {
        let names =
            ["adaptive side tests", "big-integer side tests", "big-integer crossings", "big-integer orders"];
        names.into_iter().zip(COUNTS.iter().map(|count| count.load(Relaxed)))
    }
}
