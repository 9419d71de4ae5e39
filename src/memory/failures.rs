//! Allocations that the system refuses.
//!
//! Rust cannot unwind from one. So the allocator of the command and of the Python package keeps the thread waiting,
//! and another thread, which watches the run, reports the error. Nothing here allocates.

use std::cell::{Cell, RefCell};
use std::mem::ManuallyDrop;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

static WATCHERS: AtomicUsize = AtomicUsize::new(0);
/// Those of threads that are in no run's pool. There is no telling whose they are, so they end every run.
static STRAY: Failures = Failures { refused: AtomicUsize::new(0), stuck: AtomicUsize::new(0) };
static IS_ANY_STUCK: AtomicBool = AtomicBool::new(false);

thread_local! {
    static IS_WATCHER: Cell<bool> = const { Cell::new(false) };
    /// Those of the run that this thread works for. A destructor would allocate when it is registered.
    static OWN: ManuallyDrop<RefCell<Option<Arc<Failures>>>> = const { ManuallyDrop::new(RefCell::new(None)) };
}

#[derive(Debug, Default)]
struct Failures {
    refused: AtomicUsize,
    stuck: AtomicUsize,
}

fn add_one(count: fn(&Failures) -> &AtomicUsize) {
    OWN.with(|own| count(own.borrow().as_deref().unwrap_or(&STRAY)).fetch_add(1, Relaxed));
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

/// Ends this thread's run at its next check. Returns whether another thread is there to report that.
pub fn note() -> bool {
    add_one(|failures| &failures.refused);
    WATCHERS.load(Relaxed) > 0 && !IS_WATCHER.get()
}

/// What a thread does in place of an abort.
pub fn wait_for_good() -> ! {
    add_one(|failures| &failures.stuck);
    IS_ANY_STUCK.store(true, Relaxed);
    loop {
        std::thread::sleep(Duration::from_secs(3600));
    }
}

pub(crate) fn is_any_stuck() -> bool {
    IS_ANY_STUCK.load(Relaxed)
}

/// The failures that bear on one run.
#[derive(Debug)]
pub(crate) struct OfRun {
    own: Arc<Failures>,
    /// How many stray ones there had been when it began.
    earlier: [usize; 2],
}

impl OfRun {
    pub(super) fn begin() -> Self {
        Self { own: Arc::default(), earlier: [STRAY.refused.load(Relaxed), STRAY.stuck.load(Relaxed)] }
    }

    /// Makes the failures of the pool's threads this run's, and no other's.
    pub fn own(&self, pool: rayon::ThreadPoolBuilder) -> rayon::ThreadPoolBuilder {
        let failures = self.own.clone();
        pool.start_handler(move |_| drop(OWN.with(|own| own.replace(Some(failures.clone())))))
            .exit_handler(|_| drop(OWN.with(|own| own.take())))
    }

    pub(super) fn has_any(&self) -> bool {
        self.own.refused.load(Relaxed) > 0 || STRAY.refused.load(Relaxed) != self.earlier[0]
    }

    /// Whether a thread waits for good, for memory that it was refused.
    pub fn has_left_one_stuck(&self) -> bool {
        self.own.stuck.load(Relaxed) > 0 || STRAY.stuck.load(Relaxed) != self.earlier[1]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_refusal_ends_its_own_run_alone() {
        let (refused, other) = (OfRun::begin(), OfRun::begin());
        refused.own(rayon::ThreadPoolBuilder::new()).build().unwrap().install(note);
        assert_eq!((refused.has_any(), other.has_any()), (true, false));
    }
}
