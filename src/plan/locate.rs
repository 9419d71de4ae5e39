//! Looks points up among polygons. Nothing crosses there, so nothing need be swept.
//!
//! A look-up is quick unless very many boxes hold the point, as those of long slanted edges do. So a sample of the points
//! is looked up first, and its steps are counted against those of a sweep.

use std::ops::ControlFlow;

use super::depth::is_deep;
use super::group::{Group, Role};
use super::masks::cost_of_outline;
use super::operation::BOTH;
use super::route::{Route, Shortcuts};
use super::selection::Selection;
use crate::index::{LayerIndex, PointSearch};
use crate::kernel::{Bounds, Containment, Dimension, Lists, Point, Shapes};

/// So many boxes or edges are looked at in the time that one point is swept.
const STEPS_PER_SWEPT_POINT: usize = 48;
/// One feature in so many is in the sample.
const SAMPLE_STEP: usize = 64;

/// The layer of points, if each row of an operation is made of those of one feature.
pub(super) fn layer_of_points(layers: [&Shapes; 2], selection: Selection) -> Option<usize> {
    (0..2).find(|&points| {
        let polygons = 1 - points;
        layers[points].has_only(Dimension::Point)
            && layers[polygons].has_only(Dimension::Polygon)
            && selection.keeps(Dimension::Point)
            && !selection.keeps_polygons_of(polygons)
            && selection.shown(BOTH) != 1 << polygons
    })
}

pub(super) struct Locator<'a> {
    /// The place of the group of points.
    pub layer: usize,
    points: &'a Shapes,
    /// Each other group with its place, and whether it is merged.
    polygons: Vec<(usize, bool, LayerIndex<'a>)>,
}

/// A polygon that holds a point. Of a merged group, one that has the point inside stands for all.
pub(crate) struct Hit {
    pub layer: usize,
    pub row: u32,
    pub containment: Containment,
}

/// Some features of a layer of points, and the polygons at each of their points.
pub(crate) struct LocatedPoints<'a> {
    locator: &'a Locator<'a>,
    pub rows: &'a [u32],
}

impl<'a> Locator<'a> {
    /// If one group has points and all others polygons, and a sweep would take longer.
    pub fn if_cheaper(groups: &[Group<'a, '_>], route: Route) -> Option<Self> {
        let layer = groups.iter().position(|group| group.shapes.has(Dimension::Point))?;
        let dimension = |other| if other == layer { Dimension::Point } else { Dimension::Polygon };
        let are_fit = groups.iter().enumerate().all(|(other, group)| group.shapes.has_only(dimension(other)));
        if !are_fit || route.shortcuts == Shortcuts::Never {
            return None;
        }
        let others = || groups.iter().enumerate().filter(|&(other, _)| other != layer);
        let index = |(other, group): (usize, &Group<'a, '_>)| {
            (other, group.role == Role::Merged, LayerIndex::new(&group.operand().parts))
        };
        let locator = Self { layer, points: groups[layer].shapes, polygons: others().map(index).collect() };

        let cost = |group: &Group<'_, '_>| match group.role {
            Role::Merged => cost_of_outline(group.shapes),
            _ => [group.shapes.point_count(), 0],
        };
        let costs: Vec<[usize; 2]> = groups.iter().map(cost).collect();
        let points: usize = costs.iter().map(|[points, _]| points).sum();
        let deep = || {
            groups
                .iter()
                .zip(&costs)
                .filter(|(group, [_, crossings])| *crossings > 0 && is_deep(group.shapes))
        };
        let is_quicker_than = |swept_points| locator.is_quicker_than(groups[layer].rows, swept_points);
        let is_cheaper = route.shortcuts == Shortcuts::Always
            || is_quicker_than(points)
            || deep().any(|(_, [_, crossings])| is_quicker_than(points.saturating_add(*crossings)));
        is_cheaper.then_some(locator)
    }

    /// Judges by a sample of some features, and stops as soon as that has taken its share of the time.
    fn is_quicker_than(&self, rows: &[u32], swept_points: usize) -> bool {
        let (mut search, mut hits, mut swept) =
            (PointSearch::default(), Vec::new(), swept_points / SAMPLE_STEP);
        let points = rows.iter().flat_map(|&row| self.points.get(row as usize).points());
        points.skip(SAMPLE_STEP / 2).step_by(SAMPLE_STEP).all(|&point| {
            self.find(point, &mut search, &mut hits);
            // A sweep has each hit to deal with too.
            swept += 1 + hits.len();
            search.steps <= STEPS_PER_SWEPT_POINT * swept
        })
    }

    #[inline]
    fn find(&self, point: Point, search: &mut PointSearch, hits: &mut Vec<Hit>) {
        hits.clear();
        for &(layer, is_merged, ref index) in &self.polygons {
            let _ = index.polygons_at(point, search, |row, containment| {
                let stands_for_all = is_merged && containment.borders.is_empty();
                hits.push(Hit { layer, row, containment });
                if stands_for_all { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            });
        }
        hits.sort_unstable_by_key(|hit| (hit.layer, hit.row));
    }

    pub fn locate<'l>(&'l self, rows: &'l [u32]) -> LocatedPoints<'l> {
        LocatedPoints { locator: self, rows }
    }
}

impl LocatedPoints<'_> {
    /// The place of their layer.
    pub fn layer(&self) -> usize {
        self.locator.layer
    }

    /// Visits each point of each feature once, with the place of that in `rows`, and with the hits by layer and row.
    #[inline]
    pub fn for_each(&self, mut visit: impl FnMut(Point, usize, &[Hit])) {
        let mut points = Vec::with_capacity(self.rows.len());
        for (place, &row) in self.rows.iter().enumerate() {
            let first = points.len();
            points.extend(self.locator.points.get(row as usize).points().iter().map(|&point| (point, place)));
            points[first..].sort_unstable_by(|a, b| a.0.order(b.0));
        }
        points.dedup();
        let (mut search, mut hits) = (PointSearch::default(), Vec::new());
        for (point, place) in by_cell(points) {
            self.locator.find(point, &mut search, &mut hits);
            visit(point, place, &hits);
        }
    }
}

/// Brings neighbours together, which then find the same polygons in the cache.
fn by_cell(points: Vec<(Point, usize)>) -> Vec<(Point, usize)> {
    let Bounds { min, max } =
        points.iter().map(|&(point, _)| Bounds::at(point)).fold(Bounds::EMPTY, Bounds::union);
    let side = points.len().isqrt() / 2 + 1;
    let step =
        |value: f64, min: f64, max: f64| (((value - min) / (max - min) * side as f64) as usize).min(side - 1);
    let cell = |point: Point| step(point.x, min.x, max.x) * side + step(point.y, min.y, max.y);
    Lists::grouped(side * side, points.iter().map(|&placed| (cell(placed.0), placed))).items
}
