//! Parallel work on runs of rows. Runs are cut by data size, so no result depends on the number of threads.

use std::io::Write;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Condvar, Mutex, PoisonError};

use rayon::prelude::*;

use crate::layer::Layer;
use crate::parallel::runs;
use crate::{Error, ErrorKind, Result};

/// Bytes of work in a run: enough to hide the cost of a task, and small enough to stay in the cache.
pub(super) const RUN_BYTES: usize = 512 << 10;

/// Cuts a layer into runs of about `target` bytes in a binary format.
pub(super) fn runs_of(layer: &Layer, target: usize) -> Vec<Range<usize>> {
    let per_row = 16 + 8 * layer.table.num_columns();
    runs(layer.shapes.iter().map(|shape| size_of_val(shape.points()) + per_row), target)
}

/// Encodes every row of a layer in parallel and writes the bytes in order.
pub(super) fn write_rows(
    layer: &Layer,
    out: &mut (impl Write + Send),
    encode: impl Fn(usize, &mut Vec<u8>) -> Result<()> + Sync,
) -> Result<()> {
    pipeline(
        &runs_of(layer, RUN_BYTES),
        |mut rows, bytes| rows.try_for_each(|row| encode(row, bytes).map_err(|error| error.in_feature(row))),
        |(), bytes| Ok(out.write_all(bytes)?),
    )
}

/// Encodes runs in parallel, each into an empty buffer, and hands them to `write` in order.
///
/// A thread waits for its turn to write, so one buffer serves it throughout and costs no fresh pages.
/// Neither closure may use the thread pool: a stolen task could wait for the very run that it interrupts.
pub(super) fn pipeline<T>(
    runs: &[Range<usize>],
    encode: impl Fn(Range<usize>, &mut Vec<u8>) -> Result<T> + Sync,
    write: impl FnMut(T, &mut Vec<u8>) -> Result<()> + Send,
) -> Result<()> {
    let queue = Queue { turn: Mutex::new(Turn { run: 0, write, failure: None }), moved: Condvar::new() };
    let next = AtomicUsize::new(0);
    (0..rayon::current_num_threads().min(runs.len())).into_par_iter().for_each(|_| {
        let _release = ReleaseOnPanic(&queue);
        let mut buffer = Vec::new();
        loop {
            let index = next.fetch_add(1, Ordering::Relaxed);
            let Some(run) = runs.get(index) else { return };
            buffer.clear();
            let encoded = encode(run.clone(), &mut buffer);
            let turn = queue.turn.lock().unwrap_or_else(PoisonError::into_inner);
            let turn = queue.moved.wait_while(turn, |turn| turn.run != index && turn.failure.is_none());
            let mut turn = turn.unwrap_or_else(PoisonError::into_inner);
            if turn.failure.is_some() {
                return;
            }
            turn.failure = encoded.and_then(|encoded| (turn.write)(encoded, &mut buffer)).err();
            turn.run += 1;
            queue.moved.notify_all();
        }
    });
    queue.turn.into_inner().unwrap_or_else(PoisonError::into_inner).failure.map_or(Ok(()), Err)
}

struct Queue<W> {
    turn: Mutex<Turn<W>>,
    moved: Condvar,
}

struct Turn<W> {
    run: usize,
    write: W,
    failure: Option<Error>,
}

/// Keeps a panic in one thread from leaving the others waiting for ever.
struct ReleaseOnPanic<'a, W>(&'a Queue<W>);

impl<W> Drop for ReleaseOnPanic<'_, W> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            let mut turn = self.0.turn.lock().unwrap_or_else(PoisonError::into_inner);
            turn.failure = Some(Error::new(ErrorKind::Cancelled, "another thread failed"));
            self.0.moved.notify_all();
        }
    }
}
