//! Watching a run: its progress, its figures, and a way to stop it.

use std::fmt;
use std::ops::ControlFlow;
use std::panic::AssertUnwindSafe;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::memory::{Budget, Growth, Shortage};
use crate::{Error, ErrorKind, Result};

/// How far a run has come. See [`Options::on_progress`](crate::Options::on_progress).
#[derive(Clone, Copy, Debug)]
pub struct Progress {
    stage: &'static str,
    done: usize,
    total: usize,
}

impl Progress {
    /// A word or two for the stage that is running, to show to people. The stages may change between versions.
    pub fn stage(&self) -> &str {
        self.stage
    }

    /// How much of the stage is done, from 0 to 1, if that is known.
    pub fn fraction(&self) -> Option<f64> {
        (self.total > 0).then(|| self.done.min(self.total) as f64 / self.total as f64)
    }
}

/// The caller's function that hears of progress, and may stop the run.
pub(crate) struct Callback(pub AssertUnwindSafe<Box<dyn Fn(Progress) -> ControlFlow<()> + Send + Sync>>);

impl fmt::Debug for Callback {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Callback")
    }
}

/// What a run has done so far.
#[derive(Clone, Debug, Default)]
pub(crate) struct Report {
    /// The stage that is running.
    pub stage: &'static str,
    /// The stages that have ended.
    pub times: Vec<(&'static str, Duration)>,
    pub counts: Vec<(&'static str, usize)>,
    pub growth: Growth,
}

/// A part of a run with less work than this stays on its thread, since other parts keep the rest busy.
const SMALL_PART: usize = 1 << 14;

#[derive(Debug, Default)]
struct Shared {
    report: Mutex<Report>,
    done: AtomicUsize,
    total: AtomicUsize,
    cancelled: AtomicBool,
    callback: Option<Arc<Callback>>,
    budget: Option<Budget>,
}

#[derive(Debug, Default)]
pub(crate) struct Monitor {
    run: Arc<Shared>,
    /// One of many small sweeps, which can be stopped but reports nothing.
    is_part: bool,
}

impl Monitor {
    pub fn new(callback: Option<Arc<Callback>>, budget: Option<Budget>) -> Self {
        Self { run: Arc::new(Shared { callback, budget, ..Shared::default() }), is_part: false }
    }

    /// So many threads, or with 0 one for each core.
    pub fn pool(&self, threads: usize) -> Result<rayon::ThreadPool> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads);
        self.run.budget.iter().fold(pool, |pool, budget| budget.failures.own(pool)).build().map_err(|error| {
            match self.run.budget.as_ref().map(Budget::refusal) {
                Some(shortage @ Shortage::Refused(Some(_))) => self.lack(shortage),
                _ => Error::new(ErrorKind::Io, format!("cannot start the threads: {error}")),
            }
        })
    }

    /// Fails unless the run may go on to fill so many bytes. That must be no more than it will, or a run that fits is refused.
    pub fn room_for(&self, bytes: usize) -> Result<()> {
        let shortage = self.run.budget.as_ref().and_then(|budget| budget.shortage(bytes as u64));
        shortage.map_or(Ok(()), |shortage| Err(self.lack(shortage)))
    }

    /// The error of a run that can never end, since one of its threads was refused memory.
    pub fn stuck(&self) -> Option<Error> {
        self.run
            .budget
            .as_ref()
            .filter(|budget| budget.failures.has_left_one_stuck())
            .map(|budget| self.lack(budget.refusal()))
    }

    fn lack(&self, shortage: Shortage) -> Error {
        // A thread that was refused memory may hold the lock for good.
        let report =
            (0..1000).find_map(|_| self.run.report.try_lock().inspect_err(|_| std::thread::yield_now()).ok());
        report.map_or_else(
            || Growth::default().error(shortage, ""),
            |report| report.growth.error(shortage, report.stage),
        )
    }

    /// Notes what to blame if memory runs out.
    pub fn grow(&self, note: impl FnOnce(&mut Growth)) {
        if !self.is_part && self.run.budget.is_some() {
            note(&mut self.report().growth);
        }
    }

    pub fn for_part(&self) -> Result<Self> {
        self.advance(0).map(|()| Self { run: self.run.clone(), is_part: true })
    }

    /// Among how many threads to share out so many edges.
    pub fn threads_for(&self, edges: usize) -> usize {
        if self.is_part && edges < SMALL_PART { 1 } else { rayon::current_num_threads() }
    }

    pub fn report(&self) -> MutexGuard<'_, Report> {
        self.run.report.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Runs and times a stage, unless the run has been cancelled.
    pub fn stage<T>(&self, name: &'static str, work: impl FnOnce() -> Result<T>) -> Result<T> {
        if self.is_part {
            return work();
        }
        self.expect(0);
        self.report().stage = name;
        self.advance(0)?;
        let start = Instant::now();
        let result = work();
        self.report().times.push((name, start.elapsed()));
        result
    }

    pub fn count(&self, name: &'static str, count: usize) {
        if !self.is_part {
            self.report().counts.push((name, count));
        }
    }

    /// Says how many steps the current stage has.
    pub fn expect(&self, steps: usize) {
        if !self.is_part {
            self.run.done.store(0, Relaxed);
            self.run.total.store(steps, Relaxed);
        }
    }

    /// Notes steps done, and fails if the run has been cancelled or is out of memory.
    pub fn advance(&self, steps: usize) -> Result<()> {
        let done = if self.is_part {
            self.run.done.load(Relaxed)
        } else {
            self.run.done.fetch_add(steps, Relaxed) + steps
        };
        if let Some(Callback(callback)) =
            self.run.callback.as_deref().filter(|_| !self.run.cancelled.load(Relaxed))
        {
            let stage = self.report().stage;
            if callback.0(Progress { stage, done, total: self.run.total.load(Relaxed) }).is_break() {
                self.cancel();
            }
        }
        if self.run.cancelled.load(Relaxed) {
            Err(Error::new(ErrorKind::Cancelled, "cancelled"))
        } else {
            self.room_for(0)
        }
    }

    /// The steps done in the current stage, and how many it has.
    #[cfg(feature = "cli")]
    pub fn progress(&self) -> (usize, usize) {
        (self.run.done.load(Relaxed), self.run.total.load(Relaxed))
    }

    pub fn cancel(&self) {
        self.run.cancelled.store(true, Relaxed);
    }
}
