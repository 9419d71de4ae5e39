//! Keeps the graph planar when its crossings are rounded to doubles.
//!
//! First `cuts` adds a vertex to each edge that would otherwise pass over one. After that, all that rounding can
//! still do happens within a column, the vertices of one x: they may change order, coincide, or land on a vertical
//! edge. Then `mend` links those columns anew, and no others.

mod cuts;
mod hot_pixels;
mod mend;

use std::ops::Range;

use rayon::prelude::*;

use super::PlanarGraph;
use super::exact::ExactGraph;
use crate::Result;
use crate::dcel::{EdgeId, Id, Links};
use crate::kernel::Site;
use crate::monitor::Monitor;
use crate::parallel::batches;
pub(crate) use hot_pixels::snap_round;

pub(crate) fn round<S: Site>(exact: ExactGraph<S>, monitor: &Monitor) -> Result<PlanarGraph<S>> {
    if exact.crossings == 0 {
        return Ok(exact.graph);
    }
    let (cuts, mut xs) = (cuts::cuts(&exact, monitor)?, disordered_columns(&exact));
    let graph = { exact }.graph;
    monitor.count("edges cut by rounding", cuts.len());
    xs.extend(cuts.values().flatten().map(|cut| cut.x));
    if xs.is_empty() {
        return Ok(graph);
    }
    // A ray goes on from its rounded start, so its far end may come to meet that of another.
    xs.extend([f64::NEG_INFINITY, f64::INFINITY]);
    xs.sort_unstable_by(f64::total_cmp);
    xs.dedup();
    mend::mend(graph, &xs, &cuts, monitor)
}

/// The x of each column that is out of order, or in which a vertex lies on another or on a vertical edge.
fn disordered_columns<S: Site>(ExactGraph { graph, moved, .. }: &ExactGraph<S>) -> Vec<f64> {
    let (sites, moved) = (graph.sites.as_slice(), moved.as_slice());
    let shared_x = |vertex: usize| {
        let [x, next_x] = [vertex, vertex + 1].map(|vertex| sites[vertex].point().x);
        ((x == next_x) & (moved[vertex] | moved[vertex + 1])).then_some(x)
    };
    let mut xs: Vec<f64> =
        batches(sites.len() - 1).flat_map_iter(|batch| batch.filter_map(shared_x)).collect();
    xs.dedup();
    let is_disordered = |column: Range<usize>| {
        let passes_a_vertex = |edge: EdgeId| {
            let [from, to] = graph.edges.ends(edge).map(|end| end.index());
            from + 1 < to && to < column.end
        };
        !sites[column.clone()].is_sorted_by(|a, b| a.point().y < b.point().y)
            || graph.starting_in(column.clone()).map(EdgeId::new).any(passes_a_vertex)
    };
    xs.into_par_iter().with_min_len(1 << 8).filter(|&x| is_disordered(graph.column(x))).collect()
}
