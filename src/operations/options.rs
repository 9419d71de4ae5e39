//! `Options`, which the public functions share, and from which each operation gets options of its own.

use std::ops::ControlFlow;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use super::choices::{OverlapRule, Rows};
use super::dissolve::DissolveOptions;
use super::overlay::OverlayOptions;
#[cfg(feature = "layer")]
use super::{
    coverage::{check::CheckOptions, clean::CleanOptions},
    cutting::{polygonize::PolygonizeOptions, split::SplitOptions},
    tables::TableOptions,
};
use crate::collect::sizes::measure::Metric;
use crate::collect::sizes::projection::Projection;
use crate::faces::sources::LayerSet;
use crate::memory::Budget;
use crate::monitor::{Callback, Monitor, Progress};
use crate::plan::Route;
use crate::{Error, Result};

/// An option that only some operations take.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Taken {
    /// Those that shape the rows of an overlay.
    Rows,
    Grid,
    Snap,
    Apportion,
    MaxGap,
    Overlaps,
}

/// The settings of an overlay. By default nothing is moved or merged.
///
/// ```
/// use overlace::{Options, Rows};
///
/// let options = Options::default().rows(Rows::Faces).grid_size(0.01).threads(4);
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    pub(crate) rows: Rows,
    pub(crate) keep_lower_dimensions: bool,
    pub(crate) samples_touches: bool,
    /// Whether the caller has asked for the dimensions of the first layer alone, and needs no notice of the others.
    #[cfg(feature = "layer")]
    pub(crate) expects_lost_dimensions: bool,
    pub(crate) grid_size: Option<f64>,
    pub(crate) snap: Option<f64>,
    pub(crate) min_area: Option<f64>,
    pub(crate) max_gap: Option<f64>,
    pub(crate) overlaps: Option<OverlapRule>,
    pub(crate) geodesic: Option<bool>,
    /// That of the layers, once it is known that sizes are to be measured through it.
    pub(crate) projection: Option<Arc<Projection>>,
    pub(crate) apportion: Vec<String>,
    #[cfg_attr(not(feature = "layer"), expect(dead_code))]
    pub(crate) assume_same_crs: bool,
    pub(crate) route: Route,
    /// Whether the first layer has each dimension, where only a tile of it is at hand.
    pub(crate) first_dimensions: Option<[bool; 3]>,
    pub(crate) threads: Option<usize>,
    pub(crate) memory_limit: Option<u64>,
    pub(crate) monitor: Option<Arc<Monitor>>,
    pub(crate) callback: Option<Arc<Callback>>,
}

impl Options {
    /// Chooses what a row stands for.
    pub fn rows(self, rows: Rows) -> Self {
        Self { rows, ..self }
    }

    /// Keeps results of every dimension, such as the lines and points where features only touch. Otherwise a
    /// result keeps the dimension of the first layer.
    pub fn keep_lower_dimensions(self, keep: bool) -> Self {
        Self { keep_lower_dimensions: keep, ..self }
    }

    /// Snap-rounds the result to a grid of this spacing, in the units of the coordinates.
    pub fn grid_size(self, size: f64) -> Self {
        Self { grid_size: Some(size), ..self }
    }

    /// Moves later layers onto the first where they are within this distance, in the units of the coordinates.
    /// In a cleaning it joins the borders of neighbours, and in a cut it lengthens lines that stop short.
    pub fn snap(self, distance: f64) -> Self {
        Self { snap: Some(distance), ..self }
    }

    /// Merges each face smaller than this into the neighbour with which it shares the longest border.
    pub fn min_area(self, area: f64) -> Self {
        Self { min_area: Some(area), ..self }
    }

    /// In a check or a cleaning, takes each hole to be a gap if no wider circle fits in it. In the units of the
    /// coordinates.
    pub fn max_gap(self, width: f64) -> Self {
        Self { max_gap: Some(width), ..self }
    }

    /// Chooses which of its features an overlap goes to in a cleaning.
    pub fn overlaps(self, rule: OverlapRule) -> Self {
        Self { overlaps: Some(rule), ..self }
    }

    /// Says whether areas and lengths are measured on the ellipsoid, in metres. By default they are if the CRS is
    /// longitude and latitude. Edges stay straight in the coordinates. With `true`, geometries that have no CRS are taken
    /// to be in longitude and latitude.
    pub fn geodesic(self, geodesic: bool) -> Self {
        Self { geodesic: Some(geodesic), ..self }
    }

    /// Scales these numeric fields by each piece's share of its source feature. For layers with attributes only.
    pub fn apportion(self, fields: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { apportion: fields.into_iter().map(Into::into).collect(), ..self }
    }

    /// Takes all layers to be in the CRS of the first, and reprojects none.
    pub fn assume_same_crs(self, assume: bool) -> Self {
        Self { assume_same_crs: assume, ..self }
    }

    /// Runs on this many threads, and not in the current `rayon` pool. The result is the same.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// Ends the run with [`OutOfMemory`](crate::ErrorKind::OutOfMemory) once it would add more than so many bytes to the resident memory of the
    /// process. What other threads add meanwhile counts too. By default there is no limit.
    pub fn memory_limit(self, bytes: u64) -> Self {
        Self { memory_limit: Some(bytes), ..self }
    }

    /// Calls a function as each stage starts, and often during the long ones. Any thread of the run may call it, even
    /// several at once. If it breaks, the run ends with [`Cancelled`](crate::ErrorKind::Cancelled).
    ///
    /// ```
    /// use std::ops::ControlFlow;
    /// use std::time::{Duration, Instant};
    ///
    /// let deadline = Instant::now() + Duration::from_secs(60);
    /// let options = overlace::Options::default().on_progress(move |progress| {
    ///     eprintln!("{} {:?}", progress.stage(), progress.fraction());
    ///     if Instant::now() < deadline { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    /// });
    /// ```
    pub fn on_progress(self, callback: impl Fn(Progress) -> ControlFlow<()> + Send + Sync + 'static) -> Self {
        Self { callback: Some(Arc::new(Callback(AssertUnwindSafe(Box::new(callback))))), ..self }
    }

    pub(crate) fn check(&self) -> Result<()> {
        for (name, size) in [
            ("grid size", self.grid_size),
            ("snap distance", self.snap),
            ("minimum area", self.min_area),
            ("gap width", self.max_gap),
        ] {
            if let Some(size) = size.filter(|size| !(size.is_finite() && *size > 0.0)) {
                return Err(Error::usage(format!(
                    "the {name} must be a finite number above zero, not {size}"
                )));
            }
        }
        if self.threads == Some(0) {
            return Err(Error::usage("the number of threads must be at least 1"));
        }
        if self.memory_limit == Some(0) {
            return Err(Error::usage("the memory limit must be above zero"));
        }
        if self.rows == Rows::Faces && (self.keep_lower_dimensions || !self.apportion.is_empty()) {
            return Err(Error::usage(
                "rows of faces have no fields to apportion and no lower dimensions to keep",
            ));
        }
        Ok(())
    }

    /// Whether any option needs areas or lengths.
    pub(crate) fn measures(&self) -> bool {
        self.min_area.is_some() || !self.apportion.is_empty()
    }

    pub(crate) fn metric(&self) -> Metric<'_> {
        match (self.geodesic, &self.projection) {
            (Some(true), Some(projection)) => Metric::Unprojected(projection),
            (Some(true), None) => Metric::Ellipsoidal,
            _ => Metric::Planar,
        }
    }

    pub(crate) fn refuse_fields(&self) -> Result<()> {
        match self.apportion.first() {
            Some(field) => {
                Err(Error::usage(format!("plain geometries have no field {field:?} to apportion")))
            }
            None => Ok(()),
        }
    }

    fn refuse_all_but(&self, operation: &str, taken: &[Taken]) -> Result<()> {
        let settings = [
            (Taken::Rows, "rows of faces", self.rows != Rows::Pairs),
            (Taken::Rows, "lower dimensions to keep", self.keep_lower_dimensions),
            (Taken::Grid, "grid size", self.grid_size.is_some()),
            (Taken::Rows, "minimum area", self.min_area.is_some()),
            (Taken::Snap, "snap distance", self.snap.is_some()),
            (Taken::Apportion, "fields to apportion", !self.apportion.is_empty()),
            (Taken::MaxGap, "gap width", self.max_gap.is_some()),
            (Taken::Overlaps, "rule for overlaps", self.overlaps.is_some()),
        ];
        match settings.into_iter().find(|(setting, _, is_set)| *is_set && !taken.contains(setting)) {
            Some((_, name, _)) => Err(Error::usage(format!("{operation} takes no {name}"))),
            None => Ok(()),
        }
    }

    pub(crate) fn for_overlay(&self) -> Result<OverlayOptions<'_>> {
        self.refuse_all_but("an overlay", &[Taken::Rows, Taken::Grid, Taken::Snap, Taken::Apportion])?;
        let &Self { rows, keep_lower_dimensions, samples_touches, first_dimensions, .. } = self;
        let &Self { grid_size, snap, min_area, route, .. } = self;
        Ok(OverlayOptions {
            rows,
            keep_lower_dimensions,
            samples_touches,
            first_dimensions,
            grid_size,
            snap,
            min_area,
            apportioned: if self.apportion.is_empty() { 0 } else { LayerSet::MAX },
            metric: self.metric(),
            route,
        })
    }

    pub(crate) fn for_dissolve(&self) -> Result<DissolveOptions> {
        self.refuse_all_but("dissolve", &[Taken::Grid])?;
        Ok(DissolveOptions { grid_size: self.grid_size, route: self.route })
    }

    /// Checks the options, then does the work on the threads that they ask for.
    pub(crate) fn run<T: Send>(&self, work: impl FnOnce(&Monitor) -> Result<T> + Send) -> Result<T> {
        self.check()?;
        let budget = || self.memory_limit.map(|limit| Budget::new(Some(limit)));
        let monitor =
            self.monitor.clone().unwrap_or_else(|| Monitor::new(self.callback.clone(), budget()).into());
        let Some(threads) = self.threads else { return work(&monitor) };
        monitor.pool(threads)?.install(|| work(&monitor))
    }
}

#[cfg(feature = "layer")]
impl Options {
    pub(crate) fn for_table(&self) -> Result<TableOptions<'_>> {
        // The options of a cleaning have always been passed over here, and programs may rely on that.
        self.refuse_all_but("a table has no pieces, and", &[Taken::MaxGap, Taken::Overlaps])?;
        Ok(TableOptions { metric: self.metric(), route: self.route })
    }

    pub(crate) fn for_check(&self) -> Result<CheckOptions<'_>> {
        self.refuse_all_but("check", &[Taken::MaxGap])?;
        Ok(CheckOptions { max_gap: self.max_gap, metric: self.metric() })
    }

    pub(crate) fn for_clean(&self) -> Result<CleanOptions<'_>> {
        self.refuse_all_but("clean", &[Taken::Snap, Taken::MaxGap, Taken::Overlaps])?;
        let rule = self.overlaps.unwrap_or_default();
        Ok(CleanOptions { snap: self.snap, max_gap: self.max_gap, rule, metric: self.metric() })
    }

    pub(crate) fn for_split(&self) -> Result<SplitOptions<'_>> {
        self.refuse_all_but("split", &[Taken::Snap, Taken::Apportion])?;
        Ok(SplitOptions {
            snap: self.snap,
            shares: self.measures().then(|| self.metric()),
            route: self.route,
        })
    }

    pub(crate) fn for_polygonize(&self) -> Result<PolygonizeOptions> {
        self.refuse_all_but("polygonize", &[Taken::Snap])?;
        Ok(PolygonizeOptions { snap: self.snap })
    }
}
