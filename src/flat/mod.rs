//! What the Python package and the benchmarks need: layers from arrays and Arrow tables, cancelling and stage times.
//!
//! This is no part of the public interface, and may change.

#[cfg(feature = "geoparquet")]
mod columns;
#[cfg(feature = "geoparquet")]
mod excerpts;
#[cfg(feature = "geoparquet")]
mod geometry;
#[cfg(feature = "geoparquet")]
mod layers;
#[cfg(feature = "geoparquet")]
pub mod tiles;

use std::sync::Arc;
use std::time::Duration;

use crate::memory::Budget;
use crate::monitor::Monitor;
use crate::plan::Route;
use crate::{Error, Options};
#[cfg(feature = "geoparquet")]
pub use {
    crate::formats::ArrowTable,
    columns::{GivenColumn, ResultColumn},
    excerpts::excerpt_rows,
    geometry::{FlatLayer, FlatParts},
    layers::{Arrays, Frame, Outcome, Output, Source, dissolve_groups, problems_of},
};

/// What an interface needs to word notices and errors with its own names for options.
pub mod wording {
    pub use crate::advice::{Setting, SettingValue, Spelling};
    pub use crate::notice::{Notice, Notices};

    pub fn worded(error: &crate::Error, spelling: Spelling<'_>) -> String {
        error.worded(spelling)
    }
}

/// What the allocator of a program needs.
#[cfg(feature = "layer")]
pub mod memory {
    pub use crate::memory::{RELEASE_FREED, address_space_limit, failures, taken};
}

/// One run, which another thread may cancel.
pub struct Run(Options);

impl Run {
    /// The run gets a pool of its own, since the global one does not survive a fork.
    pub fn new(options: Options) -> Self {
        let threads = options.threads.or_else(|| std::thread::available_parallelism().ok().map(usize::from));
        let monitor = Monitor::new(None, Some(Budget::new(options.memory_limit)));
        Self(Options { threads: threads.or(Some(1)), monitor: Some(Arc::new(monitor)), ..options })
    }

    /// Of the edges along which two faces touch, keeps only some. The same rows get lines, in less time.
    pub fn sample_touches(self, samples_touches: bool) -> Self {
        Self(Options { samples_touches, ..self.0 })
    }

    /// Gives no notice of features that are left out for their dimension, since the caller has asked for that.
    #[cfg(feature = "layer")]
    pub fn expect_lost_dimensions(self, expects_lost_dimensions: bool) -> Self {
        Self(Options { expects_lost_dimensions, ..self.0 })
    }

    /// Takes just these layers to overlap deeply, one bit each, and takes the other shortcuts wherever it can or nowhere.
    pub fn force_route(self, deep: u64, has_shortcuts: bool) -> Self {
        Self(Options { route: Route::forced(deep, has_shortcuts), ..self.0 })
    }

    /// Options under which a call is part of this run.
    pub fn options(&self) -> &Options {
        &self.0
    }

    pub fn time_of(&self, stage: &str) -> Duration {
        let times = self.0.monitor.iter().flat_map(|monitor| monitor.report().times.clone());
        times.filter(|(name, _)| *name == stage).map(|(_, time)| time).sum()
    }

    /// The error of a run that can never end.
    pub fn stuck(&self) -> Option<Error> {
        self.0.monitor.as_ref()?.stuck()
    }

    pub fn cancel(&self) {
        self.0.monitor.iter().for_each(|monitor| monitor.cancel());
    }
}
