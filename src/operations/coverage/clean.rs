//! Makes a coverage of a layer, and leaves each feature as it is that already fits.

use rayon::prelude::*;

use super::awards::award;
use super::mosaic::Mosaic;
use crate::Result;
use crate::advice::Setting;
use crate::collect::rows::face_rows::FaceRows;
use crate::collect::sizes::measure::Metric;
use crate::faces::overlay::{Overlay, Wanted};
use crate::faces::sources::Operand;
use crate::kernel::{Dimension, Kind, Shapes};
use crate::monitor::Monitor;
use crate::notice::{Notice, Notices, counted, rounded};
use crate::operations::flaws::Flaws;
use crate::operations::tolerances::oversized::Tolerances;
use crate::operations::tolerances::snap::seams::close_seams;
use crate::operations::zm::{self, Origin};
use crate::operations::{Input, OverlapRule};

/// Closing a seam can bring further vertices within the snap distance. So it is repeated until nothing moves, and a
/// second cleaning finds nothing to do. Every round gives a coverage, and real layers need only a few.
const MAX_ROUNDS: usize = 16;

pub(crate) struct CleanOptions<'a> {
    pub snap: Option<f64>,
    pub max_gap: Option<f64>,
    pub rule: OverlapRule,
    pub metric: Metric<'a>,
}

/// A layer that was not clean.
pub(crate) struct Cleaned {
    /// One for each feature.
    pub shapes: Shapes,
    /// The features that are not as they were given.
    pub changed: Vec<u32>,
    /// The notice of how much has changed, and those of what is lost.
    pub summary: Notice,
    pub losses: Notices,
}

/// `None` if the layer is clean as it is.
pub(crate) fn clean_shapes(
    input: &Input<'_>,
    CleanOptions { snap, max_gap, rule, metric }: CleanOptions<'_>,
    monitor: &Monitor,
) -> Result<Option<Cleaned>> {
    input.require("a coverage has only polygons", &[Dimension::Polygon])?;
    input.check_measurable(metric)?;
    let given = input.shapes;
    // What snapping leaves of a seam is narrower than its distance.
    let cleaner =
        Cleaner { rule, max_gap: max_gap.into_iter().chain(snap).reduce(f64::max), metric, monitor };
    let coverage = match snap {
        None => cleaner.round(given, given)?,
        Some(distance) => cleaner.with_seams_closed(given, distance)?,
    };
    let Some(Coverage { mut shapes, moved_area, holes }) = coverage else { return Ok(None) };

    let (name, changed) = (&input.name, changed_rows(given, &shapes));
    let rows = Vec::from_iter(0..given.len() as u32);
    zm::from_features(
        &mut shapes,
        &[Origin::unmoved(given).snapped(snap)],
        |row, _| &rows[row..=row],
        monitor,
    )?;
    let (count, moved_area, unit) =
        (counted(changed.len(), "feature"), rounded(moved_area), metric.area_unit());
    let mut summary =
        Notice::from(format!("{count} changed, and an area of {moved_area}{unit} changed owner"))
            .in_input(name);
    if holes > 0 && max_gap.is_none() {
        let left = format!("it still has {}, and ", counted(holes, "hole"));
        summary = summary.advise(left.as_str() + Setting::named("max_gap") + " fills the narrow ones");
    }
    let emptied = changed.iter().filter(|&&row| shapes.get(row as usize).is_empty());
    let emptied: Vec<_> = emptied.map(|&row| name.row(row as usize).to_string()).collect();
    let mut losses =
        Flaws { covering_nothing: Vec::new(), ..Flaws::of(given) }.notices(input, "", snap.is_some());
    losses.extend(Tolerances { snap, max_gap, ..Tolerances::default() }.oversized([input]));
    if !emptied.is_empty() {
        losses.push(format!(
            "{name}: {} left with nothing: {}",
            counted(emptied.len(), "feature"),
            emptied.join(", ")
        ));
    }
    Ok(Some(Cleaned { shapes, changed, summary, losses }))
}

struct Coverage {
    shapes: Shapes,
    /// The area that other features cover than before.
    moved_area: f64,
    holes: usize,
}

struct Cleaner<'a> {
    rule: OverlapRule,
    max_gap: Option<f64>,
    metric: Metric<'a>,
    monitor: &'a Monitor,
}

impl Cleaner<'_> {
    /// The coverage made of a layer. A feature that comes out with the rings that it has in `model` is a copy of that,
    /// and if all do there is no result.
    fn round(&self, layer: &Shapes, model: &Shapes) -> Result<Option<Coverage>> {
        let &Self { rule, max_gap, metric, monitor } = self;
        let mosaic = Mosaic::new(layer, monitor)?;
        let gaps = monitor.stage("gaps", || Ok(mosaic.gaps(max_gap)))?;
        let cover = monitor.stage("awards", || Ok(award(&mosaic, &gaps, rule, metric, layer.len())))?;
        let traced = monitor.stage("rows", || cover.shapes(&mosaic.overlay, layer.len(), monitor))?;
        monitor.stage("features", || {
            let is_kept =
                |row: usize| mosaic.are_alike([model.get(row), traced.get(row)], row as u32, &cover);
            let is_kept: Vec<bool> = (0..layer.len()).into_par_iter().map(is_kept).collect();
            Ok(is_kept.contains(&false).then(|| Coverage {
                shapes: merged(model, &traced, &is_kept),
                moved_area: self.area_between(&mosaic.overlay, &mosaic.cover, &cover),
                holes: mosaic.holes.len() - gaps.len(),
            }))
        })
    }

    fn with_seams_closed(&self, given: &Shapes, distance: f64) -> Result<Option<Coverage>> {
        let mut cleaned: Option<Coverage> = None;
        for _ in 0..MAX_ROUNDS {
            let layer = cleaned.as_ref().map_or(given, |coverage| &coverage.shapes);
            let snapped = self.monitor.stage("snap", || close_seams(layer, distance))?;
            if snapped.is_none() && cleaned.is_some() {
                break;
            }
            let Some(next) = self.round(snapped.as_ref().unwrap_or(layer), layer)? else { break };
            cleaned = Some(next);
        }
        let Some(Coverage { shapes, holes, .. }) = cleaned else { return Ok(None) };
        let moved_area = self.monitor.stage("sizes", || {
            let changed = changed_rows(given, &shapes);
            let operands = [given, &shapes].map(|shapes| Operand::of_rows(shapes, &changed));
            let overlay = Overlay::new(&operands, Wanted::Faces, None, &self.monitor.for_part()?)?;
            Ok(self.area_between(
                &overlay,
                &FaceRows::of_layer(&overlay, 0),
                &FaceRows::of_layer(&overlay, 1),
            ))
        })?;
        Ok(Some(Coverage { shapes, moved_area, holes }))
    }

    fn area_between(&self, overlay: &Overlay<'_>, before: &FaceRows, after: &FaceRows) -> f64 {
        self.metric.face_areas(overlay, |face| before[face] != after[face]).iter().sum()
    }
}

/// The features of `model` that are kept, and the others as traced. Each keeps its type, unless it has fallen apart.
fn merged(model: &Shapes, traced: &Shapes, is_kept: &[bool]) -> Shapes {
    model.rewritten(|row, given, shapes| {
        let shape = if is_kept[row] { given } else { traced.get(row) };
        shape.parts().for_each(|part| shapes.push_part(part));
        let has_fallen_apart = matches!(given.kind(), Kind::Single(_)) && shape.parts().len() > 1;
        shapes.end_feature(if has_fallen_apart { shape.kind() } else { given.kind() });
    })
}

fn changed_rows(before: &Shapes, after: &Shapes) -> Vec<u32> {
    let has_changed = |&row: &u32| {
        let [before, after] = [before, after].map(|shapes| shapes.get(row as usize).parts());
        before.len() != after.len() || before.zip(after).any(|(a, b)| !a.paths().eq(b.paths()))
    };
    (0..before.len() as u32).into_par_iter().filter(has_changed).collect()
}
