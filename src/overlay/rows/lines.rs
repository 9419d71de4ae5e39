//! Joins the edges of a row into lines that are as long as they can be.

use ordered_float::OrderedFloat;
use rustc_hash::FxHashMap;

use super::cells::Key;
use super::touches::owners_of;
use crate::dcel::{EdgeId, HalfEdgeId, Links, VertexId};
use crate::kernel::{Dimension, Point, ShapesBuilder};
use crate::overlay::labelled::Overlay;
use crate::overlay::sources::Line;
use crate::sweep::Source;

/// Which to keep, where the lines of a feature travel an edge more than once.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Passes {
    /// A route keeps its course and its length.
    All,
    /// A group that is dissolved has each stretch once.
    First,
}

/// An edge as part of an input line. Steps sort in the order of travel.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Step {
    line: Source,
    segment: Source,
    progress: [OrderedFloat<f64>; 2],
    half: HalfEdgeId,
}

/// Adds the lines with these edges to the open feature.
///
/// Where another edge merely crosses it, a line gains no vertex: that would join a road to the bridge above it.
pub(crate) fn build_lines(
    overlay: &Overlay<'_>,
    key: &Key,
    edges: &[EdgeId],
    passes: Passes,
    shapes: &mut ShapesBuilder,
) {
    let (mut steps, mut borders) = (Vec::new(), Vec::new());
    for &edge in edges {
        let before = steps.len();
        steps.extend(steps_along(overlay, key, edge).take(if passes == Passes::First {
            1
        } else {
            usize::MAX
        }));
        if steps.len() == before {
            borders.push(edge);
        }
    }
    steps.sort_unstable();
    let runs = steps.chunk_by(|a, b| a.line == b.line).flat_map(|line| runs_along(overlay, line));
    for run in runs {
        let stretches = run.chunk_by(|a, b| a.segment == b.segment && !overlay.is_on_grid);
        add_line(overlay, stretches.map(|stretch| stretch[0].half), run[run.len() - 1].half, shapes);
    }
    for run in runs_of_borders(overlay, &borders) {
        add_line(overlay, run.iter().copied(), run[run.len() - 1], shapes);
    }
}

/// Adds the line through the origins of `halves` that ends with `last`.
fn add_line(
    overlay: &Overlay<'_>,
    halves: impl Iterator<Item = HalfEdgeId>,
    last: HalfEdgeId,
    shapes: &mut ShapesBuilder,
) {
    shapes.extend(
        halves.chain([last.twin()]).map(|half| overlay.graph.sites[overlay.graph.edges.origin(half)]),
    );
    shapes.end_part(Dimension::Line);
}

/// Each time that the row's first feature with a line along this edge travels it. Never, where polygons only touch.
fn steps_along(overlay: &Overlay<'_>, key: &Key, edge: EdgeId) -> impl Iterator<Item = Step> {
    // Without lines, the overlay has shed its sources.
    let sources = if overlay.sources.lines.is_empty() { &[] } else { overlay.graph.sources(edge) };
    let lines = overlay
        .sources
        .by_dimension(sources)
        .1
        .iter()
        .map(|&segment| (segment, overlay.sources.line_of(segment)));
    let mut first = None;
    lines
        .filter(|(_, line)| owners_of(key).any(|owner| owner == line.owner))
        .take_while(move |(_, line)| *first.get_or_insert(line.owner) == line.owner)
        .map(move |(segment, line)| step(overlay, line, segment, edge))
}

fn step(overlay: &Overlay<'_>, line: &Line<'_>, segment: Source, edge: EdgeId) -> Step {
    // Rounding is monotone, so every piece of a segment still runs its way in both x and y.
    let [from, to] = [0, 1].map(|end| line.points[(segment - line.first) as usize + end]);
    let progress = |point: Point| {
        [point.x * (to.x - from.x).signum(), point.y * (to.y - from.y).signum()].map(OrderedFloat)
    };
    let [left, right] = overlay.graph.geometry(edge).map(progress);
    let half = if left < right { edge.forward() } else { edge.backward() };
    Step { line: line.first, segment, progress: left.min(right), half }
}

/// The unbroken runs of one line. If that is closed, a run may go on through its start.
fn runs_along(overlay: &Overlay<'_>, steps: &[Step]) -> Vec<Vec<Step>> {
    let edges = &overlay.graph.edges;
    let joins = |a: &Step, b: &Step| edges.target(a.half) == edges.origin(b.half);
    let mut runs: Vec<Vec<_>> = steps.chunk_by(joins).map(<[Step]>::to_vec).collect();
    if let [first, .., last] = steps
        && let points = overlay.sources.line_of(first.line).points
        && runs.len() > 1
        && points.first() == points.last()
        && joins(last, first)
        && let Some(last_run) = runs.pop()
    {
        runs[0].splice(..0, last_run);
    }
    runs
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
