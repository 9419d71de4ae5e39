//! Watches the memory of the command in every stage, reading and writing included.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use super::Report;
use crate::formats::abandon_unless_written;
use crate::memory::failures::Watcher;
use crate::{Error, Result};

const BETWEEN_LOOKS: Duration = Duration::from_millis(4);

/// Reads a number of bytes such as `500MB` or `2GiB`.
pub fn parse_size(text: &str) -> Result<u64, String> {
    let size = text.parse::<bytesize::ByteSize>().ok().map(|size| size.as_u64()).filter(|&bytes| bytes > 0);
    size.ok_or_else(|| "give a size above zero, such as 500MB, 8G or 2GiB".into())
}

/// Does the work on so many threads, or with 0 on one for each core. If memory runs out, the process ends with exit code 1.
pub(super) fn run(threads: usize, report: &Report, work: impl FnOnce() -> Result<u8> + Send) -> Result<u8> {
    let (_watcher, monitor) = (Watcher::start(), &report.monitor);
    let pool = monitor.pool(threads)?;
    let (sender, receiver) = channel();
    let outcome = pool.in_place_scope(|scope| {
        scope.spawn(move |_| drop(sender.send(work())));
        loop {
            match receiver.recv_timeout(BETWEEN_LOOKS) {
                Err(RecvTimeoutError::Timeout) => {
                    if let Err(error) = monitor.room_for(0) {
                        stop(&error, report);
                    }
                }
                outcome => return outcome,
            }
        }
    });
    // A thread that sent nothing has panicked, and the scope has passed that on.
    outcome.unwrap_or(Ok(1))
}

/// Ends the process, unless the output is in place and only its notices are left to print.
fn stop(error: &Error, report: &Report) {
    if abandon_unless_written() || report.monitor.stuck().is_some() {
        report.error(error);
        std::process::exit(1);
    }
}
