//! Runs work so that Ctrl-C stops it, and so that a lack of memory is a `MemoryError`.

use std::cell::RefCell;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Mutex, OnceLock};
use std::thread::{self, ThreadId};
use std::time::Duration;

use overlace::flat::Run;
use overlace::flat::memory::{self, failures::Watcher};
use pyo3::exceptions::{PyMemoryError, PyRuntimeError, PySystemExit};
use pyo3::prelude::*;

use crate::allocator;
use crate::errors::exception;
use crate::settings::Settings;

/// How long a Ctrl-C may wait to be seen.
const SIGNAL_DELAY: Duration = Duration::from_millis(50);

/// Enough for the threads of a small run.
const MAX_RESERVE: u64 = 192 << 20;

/// The thread that is shutting Python down, once one is.
static EXITING: OnceLock<ThreadId> = OnceLock::new();

thread_local! {
    /// See `overlace._guard`.
    static LISTENER: RefCell<Option<Py<PyAny>>> = const { RefCell::new(None) };
}

#[pyfunction]
pub fn allocations_can_fail() -> bool {
    cfg!(windows) || memory::address_space_limit().is_some()
}

/// From now on, runs on other threads end with `SystemExit`.
#[pyfunction]
pub fn begin_exit() {
    EXITING.get_or_init(|| thread::current().id());
}

#[pyfunction]
pub fn check_exit() -> PyResult<()> {
    let is_late = EXITING.get().is_some_and(|&exiting| exiting != thread::current().id());
    if is_late { Err(PySystemExit::new_err(())) } else { Ok(()) }
}

/// The next run on this thread calls `listener` now and then, with a `MemoryError` if it can never end.
#[pyfunction]
pub fn listen(listener: Py<PyAny>) {
    LISTENER.set(Some(listener));
}

/// Does the work on another thread, while this one holds the GIL only to look for signals.
pub fn interruptible<T: Send>(
    py: Python<'_>,
    settings: &Settings,
    work: impl FnOnce(&Run) -> overlace::Result<T> + Send,
) -> PyResult<T> {
    let (run, (sender, receiver)) = (&settings.run()?, channel());
    let receiver = Mutex::new(receiver);
    let wait = || receiver.lock().map_err(|_| RecvTimeoutError::Disconnected)?.recv_timeout(SIGNAL_DELAY);
    let listener = LISTENER.take();
    let _watcher = listener.as_ref().map(|_| Watcher::start());
    let address_space = listener.as_ref().and_then(|_| memory::address_space_limit());
    if let Some(limit) = address_space {
        allocator::set_up(false);
        allocator::hold_reserves((limit.saturating_sub(memory::taken().1) / 8).min(MAX_RESERVE) as usize);
    }
    let look = || match &listener {
        Some(listener) => listener.call1(py, (run.stuck().map(exception),)).map(drop),
        None => py.check_signals().and_then(|()| check_exit()),
    };
    let outcome = thread::scope(|scope| {
        let worker = thread::Builder::new().spawn_scoped(scope, move || sender.send(work(run)).is_ok());
        worker.map_err(|error| PyMemoryError::new_err(format!("cannot start a thread: {error}")))?;
        let mut signalled = Ok(());
        loop {
            match py.detach(wait) {
                Ok(result) => return signalled.and(result.map_err(exception)),
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(PyRuntimeError::new_err("the overlay ended early"));
                }
                Err(RecvTimeoutError::Timeout) => {
                    signalled = signalled.and(look().inspect_err(|_| run.cancel()))
                }
            }
        }
    });
    if address_space.is_some() {
        allocator::hold_reserves(0);
        memory::RELEASE_FREED.get().into_iter().for_each(|release| release());
    }
    outcome
}
