//! How much of a run keeps only one thread busy.

use std::fs::File;
use std::io::{Read, Seek};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

const BETWEEN_SAMPLES: Duration = Duration::from_millis(1);

/// Does the work, and gives the share of its time in which at most one thread of the current pool was running. Only Linux
/// tells that.
pub(super) fn with_serial_share<T>(work: impl FnOnce() -> T) -> (T, Option<f64>) {
    let statuses = rayon::broadcast(|_| File::open("/proc/thread-self/stat").ok());
    let Some(mut statuses) = statuses.into_iter().collect::<Option<Vec<_>>>() else { return (work(), None) };
    let (working, ended) = channel::<()>();
    let sample = move || {
        let (mut serial, mut all) = (0u32, 0);
        while ended.recv_timeout(BETWEEN_SAMPLES) == Err(RecvTimeoutError::Timeout) {
            serial +=
                u32::from(statuses.iter_mut().filter_map(state).filter(|&state| state == b'R').count() < 2);
            all += 1;
        }
        (all > 0).then(|| f64::from(serial) / f64::from(all))
    };
    std::thread::scope(|scope| {
        let sampler = std::thread::Builder::new().spawn_scoped(scope, sample);
        let result = work();
        drop(working);
        (result, sampler.ok().and_then(|sampler| sampler.join().ok()?))
    })
}

/// The letter after the thread's name, which is in brackets.
fn state(status: &mut File) -> Option<u8> {
    let mut start = [0; 64];
    let len = status.rewind().and_then(|()| status.read(&mut start)).ok()?;
    start.get(start[..len].iter().rposition(|&byte| byte == b')')? + 2).copied()
}
