//! Lists what keeps a layer from being a coverage.

use std::collections::BTreeMap;

use super::mosaic::Mosaic;
use super::validity::is_valid;
use crate::Result;
use crate::collect::sizes::measure::Metric;
use crate::dcel::{FaceId, Table};
use crate::kernel::{Bounds, Dimension, Kind, Lists, Point, Shape, Shapes, ShapesBuilder};
use crate::monitor::Monitor;
use crate::operations::Input;
use crate::operations::zm::{self, Origin};
use crate::parallel::try_map;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Problem {
    Invalid,
    Overlap,
    Mismatch,
    Gap,
}

impl Problem {
    pub const ALL: [Self; 4] = [Self::Invalid, Self::Overlap, Self::Mismatch, Self::Gap];

    pub fn name(self) -> &'static str {
        match self {
            Self::Invalid => "invalid",
            Self::Overlap => "overlap",
            Self::Mismatch => "mismatch",
            Self::Gap => "gap",
        }
    }
}

/// The problems of a layer, by kind, and the counts of what is none.
#[derive(Default)]
pub(crate) struct Findings {
    shapes: ShapesBuilder,
    pub kinds: Vec<Problem>,
    /// An area or, for a mismatch, the number of its vertices.
    pub sizes: Vec<f64>,
    /// The features that have a part in each.
    pub rows: Lists<u32>,
    pub empty: usize,
    /// The box of each hole that is not a gap.
    pub holes: Vec<Bounds>,
}

pub(crate) struct CheckOptions<'a> {
    pub max_gap: Option<f64>,
    pub metric: Metric<'a>,
}

pub(crate) fn check_shapes(
    input: &Input<'_>,
    options: CheckOptions<'_>,
    monitor: &Monitor,
) -> Result<Findings> {
    input.require("a coverage has only polygons", &[Dimension::Polygon])?;
    let (layer, metric) = (input.shapes, options.metric);
    input.check_measurable(metric)?;
    let mosaic = Mosaic::new(layer, monitor)?;
    let traced = monitor.stage("rows", || mosaic.cover.shapes(&mosaic.overlay, layer.len(), monitor))?;
    let verdicts = monitor.stage("features", || {
        try_map(0..layer.len(), |row| verdict(&mosaic, row as u32, layer.get(row), traced.get(row), monitor))
    })?;
    let gaps = monitor.stage("gaps", || Ok(mosaic.gaps(options.max_gap)))?;

    monitor.stage("problems", || {
        let empty = layer.iter().filter(|shape| shape.is_empty()).count();
        let holes = mosaic.holes.iter().filter(|hole| gaps.binary_search(hole).is_err());
        let around = |&hole: &FaceId| {
            mosaic.border(hole).map(|(ends, _)| Bounds::of(&ends)).fold(Bounds::EMPTY, Bounds::union)
        };
        let mut found = Findings { empty, holes: holes.map(around).collect(), ..Findings::default() };
        for row in (0..layer.len()).filter(|&row| matches!(verdicts[row], Verdict::Invalid)) {
            if traced.get(row).is_empty() {
                found.add_points(Problem::Invalid, &layer.get(row).points()[..1], 0.0, &[row as u32]);
            } else {
                found.add_area(Problem::Invalid, traced.get(row), metric, &[row as u32]);
            }
        }
        for (&overlap, shape) in
            mosaic.overlaps.iter().zip(outlines(&mosaic, &mosaic.overlaps, monitor)?.iter())
        {
            found.add_area(Problem::Overlap, shape, metric, &mosaic.cover[overlap]);
        }
        for (rows, points) in mismatches(&mosaic, &verdicts) {
            found.add_points(Problem::Mismatch, &points, points.len() as f64, &rows);
        }
        for (&gap, shape) in gaps.iter().zip(outlines(&mosaic, &gaps, monitor)?.iter()) {
            let around = features_of(&mosaic, mosaic.border(gap).map(|(_, beyond)| beyond));
            found.add_area(Problem::Gap, shape, metric, &around);
        }
        Ok(found)
    })
}

enum Verdict {
    Invalid,
    /// It is valid, and lacks these vertices where other features touch its edges.
    Lacks(Vec<Point>),
}

fn verdict(
    mosaic: &Mosaic<'_>,
    row: u32,
    given: Shape<'_>,
    traced: Shape<'_>,
    monitor: &Monitor,
) -> Result<Verdict> {
    if mosaic.are_alike([given, traced], row, &mosaic.cover) {
        return Ok(Verdict::Lacks(Vec::new()));
    }
    if !is_valid(given, monitor)? {
        return Ok(Verdict::Invalid);
    }
    let [own, needed] = [given, traced].map(|shape| mosaic.rings(shape, row, &mosaic.cover));
    let mut lacking = own.differences(&needed);
    // The corners of an overlap are part of that problem.
    lacking.retain(|&point| mosaic.faces_at(point).all(|face| mosaic.cover[face].len() < 2));
    Ok(Verdict::Lacks(lacking))
}

/// The vertices that some feature lacks, by the features that meet there.
fn mismatches(mosaic: &Mosaic<'_>, verdicts: &[Verdict]) -> BTreeMap<Vec<u32>, Vec<Point>> {
    let lacking = verdicts.iter().flat_map(|verdict| match verdict {
        Verdict::Lacks(points) => &points[..],
        Verdict::Invalid => &[],
    });
    let mut lacking: Vec<Point> = lacking.copied().collect();
    lacking.sort_by(|a, b| a.order(*b));
    lacking.dedup();
    let mut borders = BTreeMap::<_, Vec<Point>>::new();
    for point in lacking {
        borders.entry(features_of(mosaic, mosaic.faces_at(point))).or_default().push(point);
    }
    borders
}

fn features_of(mosaic: &Mosaic<'_>, faces: impl Iterator<Item = FaceId>) -> Vec<u32> {
    let mut rows: Vec<u32> = faces.flat_map(|face| &mosaic.cover[face]).copied().collect();
    rows.sort_unstable();
    rows.dedup();
    rows
}

fn outlines(mosaic: &Mosaic<'_>, regions: &[FaceId], monitor: &Monitor) -> Result<Shapes> {
    let mut numbers = Table::from(vec![None; mosaic.region_of.len()]);
    regions.iter().zip(0..).for_each(|(&region, number)| numbers[region] = Some(number));
    mosaic.cover_by(&numbers).shapes(&mosaic.overlay, regions.len(), monitor)
}

impl Findings {
    /// The geometry of the problems, with the Z and M of the layer.
    pub fn take_shapes(&mut self, layer: &Shapes, monitor: &Monitor) -> Result<Shapes> {
        let mut shapes = std::mem::take(&mut self.shapes).finish();
        zm::from_features(&mut shapes, &[Origin::unmoved(layer)], |row, _| &self.rows[row], monitor)
            .map(|()| shapes)
    }

    fn add_area(&mut self, kind: Problem, shape: Shape<'_>, metric: Metric<'_>, rows: &[u32]) {
        shape.parts().for_each(|part| self.shapes.push_part(part));
        self.end_problem(kind, shape.parts().map(|part| metric.area(part)).sum(), rows);
    }

    fn add_points(&mut self, kind: Problem, points: &[Point], size: f64, rows: &[u32]) {
        for &point in points {
            self.shapes.push(point);
            self.shapes.end_part(Dimension::Point);
        }
        self.end_problem(kind, size, rows);
    }

    fn end_problem(&mut self, kind: Problem, size: f64, rows: &[u32]) {
        self.shapes.end_feature(Kind::fitting(self.shapes.open_parts()));
        self.kinds.push(kind);
        self.sizes.push(size);
        self.rows.push_list(rows.iter().copied());
    }
}
