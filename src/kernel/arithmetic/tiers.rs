//! Counts of how often the slower kinds of arithmetic run.

use std::cell::Cell;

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

thread_local! {
    static COUNTS: [Cell<usize>; 4] = const { [const { Cell::new(0) }; 4] };
}

impl Tier {
    pub fn note(self) {
        COUNTS.with(|counts| counts[self as usize].update(|count| count + 1));
    }

    /// How often each tier has run on the threads of the current pool.
    #[cfg(feature = "cli")]
    pub fn counts() -> impl Iterator<Item = (&'static str, usize)> {
        let names =
            ["adaptive side tests", "big-integer side tests", "big-integer crossings", "big-integer orders"];
        let of_threads = rayon::broadcast(|_| COUNTS.with(|counts| counts.each_ref().map(Cell::get)));
        names.into_iter().zip((0..4).map(move |tier| of_threads.iter().map(|counts| counts[tier]).sum()))
    }
}
