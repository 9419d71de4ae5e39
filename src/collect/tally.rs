//! Collects sums over the cells of a pass. No ring is traced.

use super::cells::{Cell, located, swept};
use super::sizes::measure::Metric;
use super::sums::{Sums, Terms};
use crate::Result;
use crate::faces::overlay::{Overlay, Wanted};
use crate::kernel::Dimension;
use crate::monitor::Monitor;
use crate::plan::{Collector, LocatedPoints, Pass};

/// Adds a cell to some sums.
pub(crate) type Count<'a> = &'a (dyn Fn(&Cell, &mut Sums) + Sync);

/// Lets `count` see each face, each edge of a line and each point of a pass, by whatever route.
pub(crate) fn tally(
    pass: &Pass<'_>,
    metric: Metric<'_>,
    count: Count<'_>,
    monitor: &Monitor,
) -> Result<Terms> {
    // Beside lines and points alone, no area is in any answer.
    let with_faces = pass.groups().iter().all(|group| group.shapes.has(Dimension::Polygon));
    pass.run(&Tally { layer_count: pass.groups().len(), with_faces, metric, count }, monitor)
}

struct Tally<'a> {
    layer_count: usize,
    with_faces: bool,
    metric: Metric<'a>,
    count: Count<'a>,
}

impl Collector for Tally<'_> {
    type Output = Terms;

    fn wanted(&self) -> Wanted {
        if self.with_faces { Wanted::All } else { Wanted::LinesAndPoints }
    }

    fn of_sweep(&self, overlay: Overlay<'_>, monitor: &Monitor) -> Result<Terms> {
        monitor.stage("sizes", || Ok(swept::tally(&overlay, self.metric, self.with_faces, self.count)))
    }

    fn of_points(&self, points: &LocatedPoints<'_>) -> Terms {
        located::tally(points, self.layer_count, self.count)
    }
}
