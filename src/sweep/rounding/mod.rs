//! Keeps the graph planar when its crossings are rounded to doubles.
//!
//! First `cuts` adds a vertex to each edge that would otherwise pass over one. After that, all that rounding can
//! still do happens within a column, the vertices of one x: they may change order, coincide, or land on a vertical
//! edge. Then `mend` links those columns anew, and no others.

mod cuts;
mod hot_pixels;
mod mend;
mod renumber;

use super::PlanarGraph;
use super::exact::ExactGraph;
use crate::Result;
use crate::dcel::{Id, VertexId};
use crate::kernel::Site;
use crate::monitor::Monitor;
use crate::parallel::find_in_batches;
pub(crate) use hot_pixels::SnapRounded;

/// `before_mending` sees the exact graph, if rounding is about to change its links.
pub(crate) fn round<S: Site>(
    exact: ExactGraph<S>,
    before_mending: impl FnOnce(&PlanarGraph<S>),
    monitor: &Monitor,
) -> Result<PlanarGraph<S>> {
    if exact.crossings == 0 {
        return Ok(exact.graph);
    }
    let (cuts, mut columns) = rayon::join(|| cuts::cuts(&exact, monitor), || disordered_columns(&exact));
    let (cuts, graph) = (cuts?, { exact }.graph);
    monitor.count("edges cut by rounding", cuts.len());
    if cuts.is_empty() && columns.is_empty() {
        return Ok(graph);
    }
    before_mending(&graph);
    // A ray goes on from its rounded start, so its far end may come to meet that of another.
    let xs = cuts.values().flatten().map(|cut| cut.x).chain([f64::NEG_INFINITY, f64::INFINITY]);
    columns.extend(xs);
    columns.sort_by(f64::total_cmp);
    columns.dedup();
    let columns =
        Vec::from_iter(columns.into_iter().map(|x| graph.column(x)).filter(|column| !column.is_empty()));
    mend::mend(graph, &columns, &cuts, monitor)
}

/// The x of each column that is out of order, or that has a vertex twice. A vertex that lands on an edge has made a cut.
fn disordered_columns<S: Site>(ExactGraph { graph, moved, .. }: &ExactGraph<S>) -> Vec<f64> {
    let is_swapped = |&vertex: &usize| {
        let [previous, own] = [vertex - 1, vertex].map(VertexId::new);
        let [a, b] = [previous, own].map(|vertex| graph.sites[vertex].point());
        (a.x == b.x) & (a.y >= b.y) && (moved[previous] || moved[own])
    };
    let swapped =
        find_in_batches(graph.sites.len(), |batch| (batch.start.max(1)..batch.end).filter(is_swapped));
    swapped.into_iter().map(|vertex| graph.sites[VertexId::new(vertex)].point().x).collect()
}
