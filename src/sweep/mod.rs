//! From loose segments to a planar graph in doubles: ranking, the sweep itself, and rounding.

mod arrangement;
mod bulk;
mod drawing;
mod hot_pixels;
mod queue;
mod ranking;
mod rounding;
mod segments;
mod slab;
mod slabs;
mod status;
mod stitch;
mod strand;

pub(crate) use arrangement::{Arrangement, Look};
pub(crate) use bulk::{batches, warm};
pub(crate) use drawing::{Drawing, Path};
pub(crate) use ranking::Ranking;
pub(crate) use segments::{Segments, Source, Stroke};

use crate::Result;
use crate::kernel::{Grid, Point, Site};
use crate::monitor::Monitor;

/// The planar graph that the segments draw, with every crossing rounded to doubles.
pub(crate) fn arrange<S: Site>(segments: Segments<S>, monitor: &Monitor) -> Result<Arrangement<S>> {
    let exact = monitor.stage("sweep", || slabs::sweep(segments, monitor))?;
    monitor.count("crossings", exact.crossings);
    monitor.stage("rounding", || rounding::round(exact, monitor))
}

/// The segments after snap rounding to a grid. They are ready for [`arrange`], which keeps them valid even where
/// the grid points are not exactly doubles.
pub(crate) fn snap_round(
    segments: Segments<Point>,
    grid: Grid,
    monitor: &Monitor,
) -> Result<Segments<Point>> {
    monitor.stage("grid", || hot_pixels::snap(&slabs::sweep(segments, monitor)?, grid))
}
