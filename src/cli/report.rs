//! Messages on standard error.

use std::fmt::Display;
use std::io::{IsTerminal, Write};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use crate::advice::{Setting, SettingValue};
use crate::kernel::Tier;
use crate::memory::Budget;
use crate::monitor::Monitor;
use crate::notice::Notice;
use crate::{Error, Layer, Result};

/// Prints notices, the closing summary and errors, one line each.
pub(super) struct Report {
    quiet: bool,
    start: Instant,
    pub monitor: Arc<Monitor>,
}

impl Report {
    pub fn new(quiet: bool, memory_limit: Option<u64>) -> Self {
        let monitor = Arc::new(Monitor::new(None, Some(Budget::new(memory_limit))));
        Self { quiet, start: Instant::now(), monitor }
    }

    /// Runs the stage that reads these files, and names them in the error of a run that is out of memory.
    pub fn reading(
        &self,
        paths: &[PathBuf],
        read: impl FnOnce() -> Result<Vec<Layer>>,
    ) -> Result<Vec<Layer>> {
        let names = paths.iter().map(|path| (path.display().to_string(), None));
        self.monitor.grow(|growth| growth.layers = names.collect());
        let layers = self.monitor.stage("read", read)?;
        let sizes = layers.iter().map(|layer| (layer.name.to_string(), Some(layer.shapes.point_count())));
        self.monitor.grow(|growth| growth.layers = sizes.collect());
        Ok(layers)
    }

    pub fn notices(&self, notices: impl IntoIterator<Item = impl Into<Notice>>) {
        if !self.quiet {
            for notice in notices {
                print_line(format_args!("notice: {}", notice.into().worded(&flag)));
            }
        }
    }

    /// Prints what was done, and how long the whole run took.
    pub fn summary(&self, done: impl Display) {
        if !self.quiet {
            print_line(format_args!("{done} in {:.2} s", self.start.elapsed().as_secs_f64()));
        }
    }

    pub fn shows_progress(&self) -> bool {
        !self.quiet && std::io::stderr().is_terminal()
    }

    /// Prints counts and times, which have been asked for even if all else is quiet.
    pub fn stats(&self, monitor: &Monitor, serial_share: Option<f64>) {
        let report = monitor.report();
        for (name, count) in report.counts.iter().copied().chain(Tier::counts()) {
            print_line(format_args!("{name:24} {count:>10}"));
        }
        for (name, time) in &report.times {
            print_line(format_args!("{name:24} {:>10.4} s", time.as_secs_f64()));
        }
        if let Some(share) = serial_share {
            print_line(format_args!("{:24} {:>10.1} %", "time on one thread", 100.0 * share));
        }
    }

    pub fn error(&self, error: &Error) {
        print_line(format_args!("error: {}", error.worded(&flag)));
    }
}

/// An option as it is typed.
fn flag(Setting { name, value }: &Setting) -> Option<String> {
    let name = name.replace('_', "-");
    Some(match value {
        SettingValue::Any | SettingValue::On => format!("--{name}"),
        SettingValue::Number(value) | SettingValue::Word(value) => format!("--{name} {value}"),
    })
}

fn print_line(message: impl Display) {
    // There is nowhere left to report a failure of standard error.
    let _ = writeln!(std::io::stderr(), "{}", printable(&message.to_string()));
}

/// Escapes control characters, so that text from a file cannot break a line or drive the terminal.
pub(super) fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        if character.is_control() {
            shown.extend(character.escape_default());
        } else {
            shown.push(character);
        }
    }
    shown
}
