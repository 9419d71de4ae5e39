//! Links the graph anew in the columns that rounding has disturbed.
//!
//! The edges that touch such a column are taken out and swept on their own, where coinciding vertices and edges are
//! ordinary events. That patch is spliced in at its rim: the vertices that it shares with the rest.
//!
//! ```text
//!         column                     column
//!   --o-----a---------o--      --o-.       .-o--
//!   rim     |        rim   =>       >-a=b-<
//!   --o-----b---------o--      --o-'       '-o--
//! ```

use std::ops::Range;

use rayon::prelude::*;

use super::cuts::Cuts;
use super::renumber::{Order, renumber};
use crate::dcel::{EdgeId, HalfEdgeId, Id, Link, Links, Table, VertexId};
use crate::kernel::{Lists, Site};
use crate::monitor::Monitor;
use crate::parallel::find_in_batches;
use crate::sweep::records::cancel_pairs;
use crate::sweep::slabs::sweep;
use crate::sweep::{Path, Paths, PlanarGraph, Source};
use crate::{Error, Result};

/// A disturbed column.
struct Column {
    /// Its vertices in the graph, and in the patch.
    old: Range<usize>,
    new: Range<usize>,
    /// Where the edges that start in it are among those of the graph.
    first_edge: usize,
}

/// Takes the vertices of each disturbed column, in order. Every cut lies in one.
pub(super) fn mend<S: Site>(
    mut graph: PlanarGraph<S>,
    columns: &[Range<usize>],
    cuts: &Cuts,
    monitor: &Monitor,
) -> Result<PlanarGraph<S>> {
    let mut is_disturbed: Table<VertexId, bool> = vec![false; graph.sites.len()].into();
    columns.iter().for_each(|column| is_disturbed.as_mut_slice()[column.clone()].fill(true));
    let loose = loose_edges(&graph, columns, &is_disturbed, cuts);
    let patch = sweep_loose(&mut graph, &loose, &is_disturbed, cuts, monitor)?;

    let column = |old: &Range<usize>| Column {
        old: old.clone(),
        new: patch.column(graph.sites[VertexId::new(old.start)].point().x),
        first_edge: graph.starting_in(old.clone()).start,
    };
    let columns: Vec<Column> = columns.par_iter().with_min_len(1 << 8).map(column).collect();
    let (vertices, edges) =
        (vertex_order(graph.sites.len(), &columns), edge_order(&graph, &patch, &columns, &loose));
    graph.point_sources.retain(|&(vertex, _)| !is_disturbed[vertex]);
    let pieces = graft(&mut graph, &patch, &columns, &loose);
    renumber(&mut graph, &vertices, &edges, &pieces);
    Ok(graph)
}

/// The edges that end or are cut in the columns, and those that tell their vertices what lies below.
fn loose_edges<S: Site>(
    graph: &PlanarGraph<S>,
    columns: &[Range<usize>],
    is_disturbed: &Table<VertexId, bool>,
    cuts: &Cuts,
) -> Vec<EdgeId> {
    let touches = |&edge: &EdgeId| graph.edges.ends(edge).iter().any(|&end| is_disturbed[end]);
    let mut loose = find_in_batches(graph.edges.count(), |batch| batch.map(EdgeId::new).filter(touches));
    loose.extend(
        columns.iter().cloned().flatten().filter_map(|vertex| graph.below[VertexId::new(vertex)].some()),
    );
    loose.extend(cuts.keys());
    loose.sort();
    loose.dedup();
    loose
}

/// The patch. The sources of its edges are the loose edges that they are made of.
fn sweep_loose<S: Site>(
    graph: &mut PlanarGraph<S>,
    loose: &[EdgeId],
    is_disturbed: &Table<VertexId, bool>,
    cuts: &Cuts,
    monitor: &Monitor,
) -> Result<PlanarGraph<S>> {
    let cuts_of = |edge| cuts.get(&edge).into_iter().flatten().map(|&cut| S::from(cut));
    for &edge in loose {
        let ([left, right], [from, to]) = (graph.edges.ends(edge), graph.geometry(edge));
        graph.sites[left] = from.facing(cuts_of(edge).next().unwrap_or(to));
        graph.sites[right] = to.facing(cuts_of(edge).next_back().unwrap_or(from));
    }
    let polyline = |&edge| {
        let [from, to] = graph.geometry(edge);
        [from].into_iter().chain(cuts_of(edge)).chain([to])
    };
    let (polylines, mut paths) = (loose.iter().map(polyline).collect::<Lists<S>>(), Paths::default());
    polylines
        .iter()
        .zip(loose)
        .for_each(|(polyline, edge)| paths.add(polyline, Path::Boundary(edge.index() as Source)));
    for &(vertex, source) in graph.point_sources.iter().filter(|&&(vertex, _)| is_disturbed[vertex]) {
        paths.add(std::slice::from_ref(&graph.sites[vertex]), Path::Point(source));
    }
    let patch = sweep(&paths, monitor)?;
    if patch.crossings > 0 {
        return Err(Error::data(
            "rounding made two edges cross, which is a fault in Overlace; please report it",
        ));
    }
    Ok(patch.graph)
}

/// The column of a vertex of the patch, unless that is on the rim.
fn column_of(columns: &[Column], vertex: VertexId) -> Option<&Column> {
    let column = columns.get(columns.partition_point(|column| column.new.end <= vertex.index()))?;
    column.new.contains(&vertex.index()).then_some(column)
}

/// The vertices that stay, in sweep order. Those of the patch count on from the `count` of the graph.
fn vertex_order(count: usize, columns: &[Column]) -> Order {
    let (mut order, mut next) = (Order::new(count), 0);
    for Column { old, new, .. } in columns {
        order.push(next..old.start);
        order.push(count + new.start..count + new.end);
        next = old.end;
    }
    order.push(next..count);
    order
}

/// The same for the edges.
fn edge_order<S: Site>(
    graph: &PlanarGraph<S>,
    patch: &PlanarGraph<S>,
    columns: &[Column],
    loose: &[EdgeId],
) -> Order {
    let (count, mut next, mut loose) = (graph.edges.count(), 0, loose.iter().peekable());
    let mut keep_until = |end: usize, order: &mut Order| {
        while let Some(skipped) = loose.next_if(|edge| edge.index() < end) {
            order.push(next..skipped.index());
            next = skipped.index() + 1;
        }
        order.push(next..end);
        next = next.max(end);
    };
    let mut order = Order::new(count);
    for edge in patch.edges.ids() {
        let place = match column_of(columns, patch.edges.origin(edge.forward())) {
            Some(column) => column.first_edge,
            None => patch.sources(edge)[0] as usize,
        };
        keep_until(place, &mut order);
        order.push(count + edge.index()..count + edge.index() + 1);
    }
    keep_until(count, &mut order);
    order
}

/// Adds the records of the patch to the graph, where they take the place of the loose edges in the fans of the rim.
/// Returns each loose edge with each of its new pieces, in order.
fn graft<S: Site>(
    graph: &mut PlanarGraph<S>,
    patch: &PlanarGraph<S>,
    columns: &[Column],
    loose: &[EdgeId],
) -> Vec<[EdgeId; 2]> {
    let (first_vertex, first_edge) = (graph.sites.len(), graph.edges.count());
    let vertex = |vertex: VertexId| VertexId::new(first_vertex + vertex.index());
    let edge = |edge: EdgeId| edge.some().map_or(edge, |edge| EdgeId::new(first_edge + edge.index()));
    let half = |half: HalfEdgeId| half.of(edge(half.edge()));
    let link =
        |link: &Link| Link { origin: vertex(link.origin), left: half(link.left), right: half(link.right) };
    graph.sites.extend(patch.sites.iter());
    graph.below.extend(patch.below.iter().copied().map(edge));
    graph.point_sources.extend(patch.point_sources.iter().map(|&(at, source)| (vertex(at), source)));
    graph.edges.links.extend(patch.edges.links.iter().map(link));

    let (mut pieces, mut sources) = (Vec::new(), Vec::new());
    for own in patch.edges.ids() {
        let members = patch.sources(own).iter().map(|&member| EdgeId::new(member as usize));
        sources.clear();
        sources.extend(members.clone().flat_map(|member| graph.sources(member)));
        graph.labels.push(graph.sources.len() as u32);
        graph.sources.push_list(cancel_pairs(&mut sources));
        pieces.extend(members.map(|member| [member, edge(own)]));
        for end in
            own.halves().into_iter().filter(|&end| column_of(columns, patch.edges.origin(end)).is_none())
        {
            let (old, new) = (end.of(EdgeId::new(patch.sources(own)[0] as usize)), half(end));
            graph.edges.detach(new);
            graph.edges.set_origin(new, graph.edges.origin(old));
            graph.edges.half_splice(old, new);
        }
    }
    loose.iter().flat_map(|edge| edge.halves()).for_each(|old| _ = graph.edges.detach(old));
    pieces.sort_unstable();
    pieces
}
