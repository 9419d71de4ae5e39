//! Joins the edges of a row into lines that are as long as they can be.

use ordered_float::OrderedFloat;
use rustc_hash::FxHashMap;

use super::cells::Key;
use super::touches::owners_of;
use crate::dcel::{EdgeId, HalfEdgeId, Links, VertexId};
use crate::faces::overlay::Overlay;
use crate::faces::sources::Line;
use crate::kernel::{Dimension, Point, ShapesBuilder};
use crate::sweep::Source;

/// Which to keep, where the lines of a feature travel an edge more than once.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Passes {
    /// A route keeps its path and its length.
    All,
    /// A group that is dissolved has each piece once.
    First,
}

/// An edge as part of an input line. Steps sort in the order of travel.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Step {
    line: Source,
    segment: Source,
    /// How far along its segment each of its ends is.
    progress: [[OrderedFloat<f64>; 2]; 2],
    half: HalfEdgeId,
}

pub(crate) struct LineBuilder<'a> {
    overlay: &'a Overlay<'a>,
    passes: Passes,
    steps: Vec<Step>,
    path: Vec<Point>,
}

impl<'a> LineBuilder<'a> {
    pub fn new(overlay: &'a Overlay<'a>, passes: Passes) -> Self {
        Self { overlay, passes, steps: Vec::new(), path: Vec::new() }
    }

    /// Adds the lines with these edges to the open feature. One that rounds to a point is added to `points`.
    ///
    /// Where another edge merely crosses it, a line gains no vertex: that would join a road to the bridge above it.
    pub fn build(
        &mut self,
        key: &Key,
        edges: &[EdgeId],
        shapes: &mut ShapesBuilder,
        points: &mut Vec<Point>,
    ) {
        let (overlay, steps, mut borders) = (self.overlay, &mut self.steps, Vec::new());
        steps.clear();
        for &edge in edges {
            let before = steps.len();
            add_steps(overlay, key, edge, self.passes, steps);
            if steps.len() == before {
                borders.push(edge);
            }
        }
        steps.sort_unstable();
        let mut add_line = |path: &mut Vec<Point>| {
            path.dedup();
            if path.len() == 1 {
                return points.append(path);
            }
            shapes.extend(path.drain(..));
            shapes.end_part(Dimension::Line);
        };
        for line in steps.chunk_by_mut(|a, b| a.line == b.line) {
            for run in runs_of_line(overlay, line) {
                follow(overlay, run, &mut self.path);
                add_line(&mut self.path);
            }
        }
        for run in runs_of_borders(overlay, &borders) {
            let halves = run.iter().copied().chain([run[run.len() - 1].twin()]);
            self.path.extend(halves.map(|half| origin(overlay, half)));
            add_line(&mut self.path);
        }
    }
}

fn origin(overlay: &Overlay<'_>, half: HalfEdgeId) -> Point {
    overlay.graph.sites[overlay.graph.edges.origin(half)]
}

/// Each time that the row's first feature with a line along this edge travels it. Never, where polygons only touch.
#[inline]
fn add_steps(overlay: &Overlay<'_>, key: &Key, edge: EdgeId, passes: Passes, steps: &mut Vec<Step>) {
    let mut of_features = owners_of(key).map(|owner| overlay.segments_on(edge, owner));
    let segments = of_features.find(|segments| !segments.is_empty()).unwrap_or_default();
    let kept = segments.iter().take(if passes == Passes::First { 1 } else { usize::MAX });
    steps.extend(kept.map(|&segment| step(overlay, overlay.sources.line_of(segment), segment, edge)));
}

#[inline]
fn step(overlay: &Overlay<'_>, line: &Line<'_>, segment: Source, edge: EdgeId) -> Step {
    // Rounding is monotone, so every piece of a segment still runs its way in both x and y.
    let [from, to] = [0, 1].map(|end| line.points[(segment - line.first) as usize + end]);
    let progress = |point: Point| {
        [point.x * (to.x - from.x).signum(), point.y * (to.y - from.y).signum()].map(OrderedFloat)
    };
    let [left, right] = overlay.graph.geometry(edge).map(progress);
    let half = if left < right { edge.forward() } else { edge.backward() };
    Step { line: line.first, segment, progress: [left.min(right), left.max(right)], half }
}

/// The unbroken runs of one line. If that is closed, a run may go on through its start.
fn runs_of_line<'s>(overlay: &Overlay<'_>, steps: &'s mut [Step]) -> impl Iterator<Item = &'s [Step]> {
    let line = overlay.sources.line_of(steps[0].line);
    let joins = |a: &Step, b: &Step| origin(overlay, a.half.twin()) == origin(overlay, b.half);
    if line.points.first() == line.points.last() && joins(&steps[steps.len() - 1], &steps[0]) {
        let last_run = steps.chunk_by(joins).next_back().map_or(0, <[Step]>::len);
        steps.rotate_right(last_run);
    }
    steps.chunk_by(joins)
}

/// Adds the vertices of a run to a path: its ends, and those that its line was given with.
fn follow(overlay: &Overlay<'_>, run: &[Step], path: &mut Vec<Point>) {
    let line = overlay.sources.line_of(run[0].line);
    for steps in run.chunk_by(|a, b| a.segment == b.segment && !overlay.is_on_grid) {
        match line.original_run(steps[0].segment) {
            Some(original) => path.extend_from_slice(original),
            None => path.push(origin(overlay, steps[0].half)),
        }
    }
    path.push(origin(overlay, run[run.len() - 1].half.twin()));
}

/// Borders have no direction, so their runs go on through every vertex at which just two meet.
fn runs_of_borders(overlay: &Overlay<'_>, borders: &[EdgeId]) -> Vec<Vec<HalfEdgeId>> {
    let edges = &overlay.graph.edges;
    let halves = || borders.iter().flat_map(|edge| [edge.forward(), edge.backward()]);
    let mut leaving: FxHashMap<VertexId, Vec<HalfEdgeId>> = FxHashMap::default();
    halves().for_each(|half| leaving.entry(edges.origin(half)).or_default().push(half));
    let onward = |half: &HalfEdgeId| match leaving[&edges.target(*half)][..] {
        [a, b] => Some(if a == half.twin() { b } else { a }),
        _ => None,
    };
    let mut unused: rustc_hash::FxHashSet<EdgeId> = borders.iter().copied().collect();
    // Open runs come first, from their ends. What is left then are loops.
    let starts = halves().filter(|half| onward(&half.twin()).is_none()).chain(halves());
    let runs = starts.map(|start| {
        std::iter::successors(Some(start), onward).take_while(|half| unused.remove(&half.edge())).collect()
    });
    runs.filter(|run: &Vec<_>| !run.is_empty()).collect()
}
