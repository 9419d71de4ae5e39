//! Allocations that the system refuses.
//!
//! Rust cannot unwind from one. So the allocator of the command and of the Python package keeps the thread waiting,
//! and another thread, which watches the run, reports the error. Nothing here allocates.

use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

static WATCHERS: AtomicUsize = AtomicUsize::new(0);
static FAILED: AtomicUsize = AtomicUsize::new(0);
static STUCK: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    static IS_WATCHER: Cell<bool> = const { Cell::new(false) };
}

/// While it lives, this thread watches a run.
#[non_exhaustive]
pub struct Watcher;

impl Watcher {
    /// From now on, any other thread that is refused memory waits for this one to report it.
    pub fn start() -> Self {
        IS_WATCHER.set(true);
        WATCHERS.fetch_add(1, Relaxed);
        Self
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        WATCHERS.fetch_sub(1, Relaxed);
    }
}

/// Ends the runs under way at their next check. Returns whether another thread is there to report that.
pub fn note() -> bool {
    FAILED.fetch_add(1, Relaxed);
    WATCHERS.load(Relaxed) > 0 && !IS_WATCHER.get()
}

/// What a thread does in place of an abort.
pub fn wait_for_good() -> ! {
    STUCK.fetch_add(1, Relaxed);
    loop {
        std::thread::sleep(Duration::from_secs(3600));
    }
}

pub(crate) fn is_any_stuck() -> bool {
    STUCK.load(Relaxed) > 0
}

/// How many there had been at some time.
#[derive(Debug)]
pub(super) struct Count {
    failed: usize,
    stuck: usize,
}

impl Count {
    pub fn now() -> Self {
        Self { failed: FAILED.load(Relaxed), stuck: STUCK.load(Relaxed) }
    }

    pub fn has_grown(&self) -> bool {
        FAILED.load(Relaxed) != self.failed
    }

    pub fn has_left_one_stuck(&self) -> bool {
        STUCK.load(Relaxed) != self.stuck
    }
}
