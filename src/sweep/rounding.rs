//! Keeps the arrangement planar when its crossings are rounded to doubles.
//!
//! Vertical rays from the vertices cut the plane into trapezoids. If every vertex stays on its side of the
//! edges that its two rays meet, no trapezoid turns over, and no edges cross. Where one would not, that edge is
//! cut at the vertex's true x. Rounding is monotone, so the two then keep their order or coincide. A cut
//! is a vertex as well, and it bends its edge, so the check repeats around it until nothing changes.
//!
//! Vertices and edges may still come to coincide, and a vertex may land on a vertical edge. Those are
//! ordinary events for the sweep, so a second sweep, which meets no crossing, links the result.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::arrangement::Unrounded;
use super::bulk::batches;
use super::{Arrangement, Look, Ranking, Segments, Stroke, slabs};
use crate::Result;
use crate::dcel::{EdgeId, Id, Links, Table, VertexId};
use crate::kernel::{ExactLine, Point, Side, Site};
use crate::monitor::Monitor;

const LOOKS: [Look; 2] = [Look::Down, Look::Up];

pub(super) fn round<S: Site>(exact: Unrounded<S>, monitor: &Monitor) -> Result<Arrangement<S>> {
    if exact.crossings == 0 {
        return Ok(exact.graph);
    }
    let cuts = cuts(&exact, monitor)?;
    monitor.count("edges cut by rounding", cuts.len());
    if cuts.is_empty() && !has_collision(&exact) {
        return Ok(exact.graph);
    }
    drop((exact.segments, exact.moved, exact.close));
    let relinked = slabs::sweep(redraw(exact.graph, &cuts)?, monitor)?;
    debug_assert_eq!(relinked.crossings, 0, "rounding made edges cross");
    Ok(relinked.graph)
}

/// Whether `point`, looking up or down, still has the rounded edge strictly before it.
#[inline]
fn keeps_its_side<S: Site>(point: Point, look: Look, [from, to]: [S; 2]) -> bool {
    let (a, b) = (from.point().y, to.point().y);
    let (is_beyond_both, side) = match look {
        Look::Down => (point.y > a && point.y > b, Side::Left),
        Look::Up => (point.y < a && point.y < b, Side::Right),
    };
    // Far sites stay in order by themselves: the directions of rays are not rounded.
    is_beyond_both || !point.is_finite() || S::from(point).side_of([from.facing(to), to.facing(from)]) == side
}

/// A vertex or a cut whose vertical ray meets an edge.
#[derive(Clone, Copy)]
struct Watcher {
    /// The vertex whose x it has.
    column: VertexId,
    point: Point,
    look: Look,
    is_vertex: bool,
    /// Where the edge has been cut for its sake.
    cut: Option<Point>,
}

/// For each edge, the vertices that see it in one direction, as linked lists from right to left.
struct Sightings {
    last: Table<EdgeId, VertexId>,
    previous: Table<VertexId, VertexId>,
}

impl Sightings {
    fn new<S: Site>(graph: &Arrangement<S>, look: Look) -> Self {
        let mut last = Table::from(vec![VertexId::NONE; graph.edges.count()]);
        let previous = graph.sites.ids().map(|vertex| {
            graph
                .seen_from(vertex, look)
                .map_or(VertexId::NONE, |edge| std::mem::replace(&mut last[edge], vertex))
        });
        Self { previous: previous.collect(), last }
    }

    fn of(&self, edge: EdgeId) -> impl Iterator<Item = VertexId> {
        std::iter::successors(self.last[edge].some(), |&vertex| self.previous[vertex].some())
    }
}

/// The points at which edges must be cut, from left to right.
fn cuts<S: Site>(exact: &Unrounded<S>, monitor: &Monitor) -> Result<BTreeMap<EdgeId, Vec<Point>>> {
    let graph = &exact.graph;
    let is_overtaken = |edge: EdgeId, vertex: VertexId, look: Look| {
        let [from, to] = graph.edges.ends(edge);
        (exact.moved[vertex] | exact.moved[from] | exact.moved[to])
            && !keeps_its_side(graph.sites[vertex].point(), look, graph.geometry(edge))
    };
    let overtaken = LOOKS.into_par_iter().flat_map(|look| {
        exact.close.par_iter().filter_map(move |&vertex| {
            graph.seen_from(vertex, look).filter(|&edge| is_overtaken(edge, vertex, look))
        })
    });
    let mut pending: BTreeMap<EdgeId, Vec<Watcher>> = overtaken.map(|edge| (edge, Vec::new())).collect();
    if pending.is_empty() {
        return Ok(BTreeMap::new());
    }

    let sightings =
        <[_; 2]>::from(rayon::join(|| Sightings::new(graph, Look::Down), || Sightings::new(graph, Look::Up)));
    let vertices_seeing = |edge| {
        let seeing = LOOKS
            .into_iter()
            .flat_map(|look| sightings[look as usize].of(edge).map(move |vertex| (vertex, look)));
        seeing
            .map(|(column, look)| Watcher {
                column,
                point: graph.sites[column].point(),
                look,
                is_vertex: true,
                cut: None,
            })
            .collect()
    };
    let mut watched: BTreeMap<EdgeId, Vec<Watcher>> = BTreeMap::new();
    while !pending.is_empty() {
        monitor.advance(0)?;
        for (&edge, watchers) in &mut pending {
            watchers.extend(watched.remove(&edge).unwrap_or_else(|| vertices_seeing(edge)));
        }
        let new: Vec<_> =
            pending.par_iter_mut().flat_map_iter(|(&edge, watchers)| settle(exact, edge, watchers)).collect();
        watched.extend(std::mem::take(&mut pending));
        for (edge, watcher) in new {
            pending.entry(edge).or_default().push(watcher);
        }
    }
    let cuts = watched.into_iter().map(|(edge, watchers)| {
        (edge, watchers.iter().filter_map(|watcher| watcher.cut).collect::<Vec<_>>())
    });
    Ok(cuts.filter(|(_, cuts)| !cuts.is_empty()).collect())
}

/// Cuts an edge until all its watchers keep their side. Returns the new cuts as watchers of the edges beyond.
fn settle<S: Site>(exact: &Unrounded<S>, edge: EdgeId, watchers: &mut [Watcher]) -> Vec<(EdgeId, Watcher)> {
    watchers.sort_unstable_by_key(|watcher| watcher.column);
    let [left_end, right_end] = exact.graph.geometry(edge);
    let line = exact.line(edge);
    let was_cut: Vec<bool> = watchers.iter().map(|watcher| watcher.cut.is_some()).collect();
    let mut is_settled = false;
    while !is_settled {
        is_settled = true;
        let mut from = left_end;
        for piece in watchers.split_inclusive_mut(|watcher| watcher.cut.is_some()) {
            let to = piece.last().and_then(|watcher| watcher.cut).map_or(right_end, S::from);
            for watcher in piece {
                if watcher.cut.is_none() && !keeps_its_side(watcher.point, watcher.look, [from, to]) {
                    let cut = line.meet(&ExactLine::vertical_through(&exact.exact(watcher.column)));
                    watcher.cut = Some(Point::new(watcher.point.x, cut.rounded().point.y));
                    is_settled = false;
                }
            }
            from = to;
        }
    }

    // The neighbour beyond the edge changes only at the vertices that see the edge from there.
    let mut beyond = LOOKS.map(|look| first_neighbour(&exact.graph, edge, look));
    let mut new = Vec::new();
    for (watcher, was_cut) in watchers.iter().zip(was_cut) {
        if let (Some(point), false, Some(next)) = (watcher.cut, was_cut, beyond[watcher.look as usize]) {
            new.push((next, Watcher { point, is_vertex: false, cut: None, ..*watcher }));
        }
        if watcher.is_vertex {
            let outwards = if watcher.look == Look::Down { Look::Up } else { Look::Down };
            beyond[outwards as usize] = neighbour_after(&exact.graph, watcher.column, outwards);
        }
    }
    new
}

/// The edge next to `edge` where it starts.
fn first_neighbour<S: Site>(graph: &Arrangement<S>, edge: EdgeId, look: Look) -> Option<EdgeId> {
    let start = graph.edges.origin(edge.forward());
    let sibling = if look == Look::Up { edge.index() + 1 } else { edge.index().wrapping_sub(1) };
    let has_sibling =
        sibling < graph.edges.count() && graph.edges.origin(EdgeId::new(sibling).forward()) == start;
    if has_sibling { Some(EdgeId::new(sibling)) } else { graph.seen_from(start, look) }
}

/// The first edge met just after `vertex` by a ray that comes from its other side.
fn neighbour_after<S: Site>(graph: &Arrangement<S>, vertex: VertexId, look: Look) -> Option<EdgeId> {
    let mut starting = graph.starting_in(vertex.index()..vertex.index() + 1).map(EdgeId::new);
    if look == Look::Up { starting.next() } else { starting.next_back() }.or(graph.seen_from(vertex, look))
}

/// Whether rounding has put a vertex on another, or on a vertical edge.
fn has_collision<S: Site>(exact: &Unrounded<S>) -> bool {
    let (graph, sites) = (&exact.graph, exact.graph.sites.as_slice());
    sites.par_chunk_by(|a, b| a.point().x == b.point().x).filter(|column| column.len() > 1).any(|column| {
        let first = sites.element_offset(&column[0]).unwrap_or_default();
        let vertices = first..first + column.len();
        if !exact.moved.as_slice()[vertices.clone()].contains(&true) {
            return false;
        }
        let mut ys: Vec<f64> = column.iter().map(|site| site.point().y).collect();
        ys.sort_unstable_by(f64::total_cmp);
        let place = |site: S| ys.partition_point(|&y| y < site.point().y);
        let mut edges = graph.starting_in(vertices).map(|edge| graph.geometry(EdgeId::new(edge)));
        ys.windows(2).any(|pair| pair[0] == pair[1])
            || edges.any(|[from, to]| from.point().x == to.point().x && place(from).abs_diff(place(to)) > 1)
    })
}

/// The rounded edges as segments, each passing through its cuts.
fn redraw<S: Site>(mut graph: Arrangement<S>, cuts: &BTreeMap<EdgeId, Vec<Point>>) -> Result<Segments<S>> {
    graph.sights = Table::default();
    let mut cut_places = BTreeMap::new();
    for (&edge, points) in cuts {
        let first = graph.sites.len();
        graph.sites.extend(points.iter().copied().map(S::from));
        cut_places.insert(edge, first as u32..graph.sites.len() as u32);
    }
    let course = |ends: [VertexId; 2], cuts: Option<&std::ops::Range<u32>>| {
        let [from, to] = ends.map(|vertex| vertex.index() as u32);
        let inner = cuts.cloned().unwrap_or_default();
        [from].into_iter().chain(inner.clone()).zip(inner.chain([to]))
    };
    let mut sites = std::mem::take(&mut graph.sites).into_vec();
    if sites.first().is_some_and(|site| !site.point().is_finite()) {
        for (from, to) in
            graph.edges.ids().flat_map(|edge| course(graph.edges.ends(edge), cut_places.get(&edge)))
        {
            let (a, b) = (sites[from as usize], sites[to as usize]);
            (sites[from as usize], sites[to as usize]) = (a.facing(b), b.facing(a));
        }
    }
    let ranking = Ranking::new(&[&sites])?;
    drop(sites);

    let (pins, batches) = (std::mem::take(&mut graph.pins), batches(graph.edges.count()));
    // It owns the graph, so that this is freed as soon as all is drawn.
    let draw = move |batch: std::ops::Range<usize>| {
        let mut strokes = Vec::with_capacity(2 * batch.len());
        let mut cuts = cut_places.range(EdgeId::new(batch.start)..).peekable();
        for edge in batch.map(EdgeId::new) {
            let places = cuts.next_if(|(cut, _)| **cut == edge).map(|(_, places)| places);
            for (from, to) in course(graph.edges.ends(edge), places) {
                strokes.extend(graph.sources(edge).iter().map(|&source| Stroke { ends: [from, to], source }));
            }
        }
        strokes
    };
    let mut segments = Segments::new(
        ranking,
        batches,
        draw,
        pins.into_iter().map(|(vertex, source)| (vertex.index(), source)),
    );
    // None cross, but a few are cut where a vertex has landed on them.
    segments.segments_per_crossing = 64;
    Ok(segments)
}
