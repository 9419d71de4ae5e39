//! Keeps the graph planar when its crossings are rounded to doubles.
//!
//! First `cuts` adds a vertex to each edge that would otherwise pass over one. After that, all that rounding can
//! still do happens within a column, the vertices of one x: they may change order, coincide, or land on a vertical
//! edge. Then `mend` links those columns anew, and no others.

mod cuts;
mod hot_pixels;
mod mend;
mod renumber;

use std::ops::Range;

use super::PlanarGraph;
use super::exact::ExactGraph;
use crate::Result;
use crate::dcel::{EdgeId, Id, Links};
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
    let (cuts, mut columns) = (cuts::cuts(&exact, monitor), disordered_columns(&exact));
    let (cuts, graph) = (cuts?, { exact }.graph);
    monitor.count("edges cut by rounding", cuts.len());
    if cuts.is_empty() && columns.is_empty() {
        return Ok(graph);
    }
    before_mending(&graph);
    // A ray goes on from its rounded start, so its far end may come to meet that of another.
    let xs = cuts.values().flatten().map(|cut| cut.x).chain([f64::NEG_INFINITY, f64::INFINITY]);
    columns.extend(xs.map(|x| graph.column(x)).filter(|column| !column.is_empty()));
    columns.sort_by_key(|column| column.start);
    columns.dedup();
    mend::mend(graph, &columns, &cuts, monitor)
}

/// The columns that are out of order, or in which a vertex lies on another or on a vertical edge.
fn disordered_columns<S: Site>(ExactGraph { graph, moved, .. }: &ExactGraph<S>) -> Vec<Range<usize>> {
    let (sites, moved) = (graph.sites.as_slice(), moved.as_slice());
    let joins_next =
        |vertex: usize| vertex + 1 < sites.len() && sites[vertex].point().x == sites[vertex + 1].point().x;
    let column_from = |first: usize| {
        let is_first = joins_next(first) && (first == 0 || !joins_next(first - 1));
        is_first.then(|| first..first + 1 + (first..).take_while(|&vertex| joins_next(vertex)).count())
    };
    let is_disordered = |column: &Range<usize>, edges: &mut Range<usize>| {
        let passes_a_vertex = |edge: EdgeId| {
            let [from, to] = graph.edges.ends(edge).map(|end| end.index());
            from + 1 < to && to < column.end
        };
        moved[column.clone()].contains(&true)
            && (!sites[column.clone()].is_sorted_by(|a, b| a.point().y < b.point().y)
                || column.len() > 2 && {
                    *edges = graph.starting_after(edges.end, column.clone());
                    edges.clone().map(EdgeId::new).any(passes_a_vertex)
                })
    };
    find_in_batches(sites.len(), |batch| {
        let mut edges = 0..0;
        batch.filter_map(column_from).filter(move |column| is_disordered(column, &mut edges))
    })
}
