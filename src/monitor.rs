//! Watching a run from another thread: its progress, its figures, and a way to stop it.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::{Error, ErrorKind, Result};

/// What a run has done so far.
#[derive(Clone, Debug, Default)]
pub(crate) struct Report {
    /// The stage that is running.
    pub stage: &'static str,
    /// The stages that have ended.
    pub times: Vec<(&'static str, Duration)>,
    pub counts: Vec<(&'static str, usize)>,
}

#[derive(Debug, Default)]
pub(crate) struct Monitor {
    report: Mutex<Report>,
    done: AtomicUsize,
    total: AtomicUsize,
    cancelled: AtomicBool,
}

impl Monitor {
    pub fn report(&self) -> MutexGuard<'_, Report> {
        self.report.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Runs and times a stage, unless the run has been cancelled.
    pub fn stage<T>(&self, name: &'static str, work: impl FnOnce() -> Result<T>) -> Result<T> {
        self.expect(0);
        self.advance(0)?;
        self.report().stage = name;
        let start = Instant::now();
        let result = work();
        self.report().times.push((name, start.elapsed()));
        result
    }

    pub fn count(&self, name: &'static str, count: usize) {
        self.report().counts.push((name, count));
    }

    /// Says how many steps the current stage has.
    pub fn expect(&self, steps: usize) {
        self.done.store(0, Relaxed);
        self.total.store(steps, Relaxed);
    }

    /// Notes steps done, and fails if the run has been cancelled.
    pub fn advance(&self, steps: usize) -> Result<()> {
        self.done.fetch_add(steps, Relaxed);
        if self.cancelled.load(Relaxed) { Err(Error::new(ErrorKind::Cancelled, "cancelled")) } else { Ok(()) }
    }

    /// The steps done in the current stage, and how many it has.
    #[cfg(feature = "cli")]
    pub fn progress(&self) -> (usize, usize) {
        (self.done.load(Relaxed), self.total.load(Relaxed))
    }

    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }
}
