//! The progress bar.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use crate::monitor::Monitor;

const REDRAW: Duration = Duration::from_millis(80);

/// Shows the monitor's stage on standard error during the work, and leaves no trace.
pub(super) fn show_while<T>(monitor: &Monitor, is_shown: bool, work: impl FnOnce() -> T) -> T {
    if !is_shown {
        return work();
    }
    let (running, stopped) = channel::<()>();
    std::thread::scope(|scope| {
        // The work goes on with no bar if there is no room for a thread.
        let _ = std::thread::Builder::new().spawn_scoped(scope, move || {
            let style = ProgressStyle::with_template("{spinner} {msg:12} {bar:40} {elapsed}");
            let bar = ProgressBar::new(1).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
            while stopped.recv_timeout(REDRAW) == Err(RecvTimeoutError::Timeout) {
                let (done, total) = monitor.progress();
                bar.set_length(total.max(1) as u64);
                bar.set_position(done as u64);
                bar.set_message(monitor.report().stage);
                bar.tick();
            }
            bar.finish_and_clear();
        });
        let _running = running;
        work()
    })
}
