//! Finds where edges must be cut, so that rounding takes no vertex across one.
//!
//! Walls go up and down from each vertex to the next edge, and cut the plane into trapezoids. If every vertex stays on
//! its side of the edges that its two walls meet, no trapezoid turns over, and no edges cross. Where one would not,
//! that edge is cut at the vertex's true x. Rounding is monotone, so the two then keep their order or coincide.
//!
//! ```text
//!          exact             ends rounded up             cut at v
//!
//!            v               o-------------o         o--.       .--o
//!      o-----:-----o                v                    `--o--'
//!                                                         v or below it
//! ```
//!
//! A cut is a vertex as well, and it bends its edge, so the check repeats around it until nothing changes.

use std::cell::LazyCell;
use std::collections::BTreeMap;

use rayon::prelude::*;

use crate::Result;
use crate::dcel::{EdgeId, Id, Links, Table, VertexId};
use crate::kernel::{ExactLine, Point, Side, Site};
use crate::monitor::Monitor;
use crate::sweep::exact::ExactGraph;

/// The points at which edges must be cut, from left to right.
pub(super) type Cuts = BTreeMap<EdgeId, Vec<Point>>;

/// The way that a wall goes from its vertex.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Direction {
    Down,
    Up,
}

const DIRECTIONS: [Direction; 2] = [Direction::Down, Direction::Up];

/// The edge that a wall meets.
#[inline]
fn edge_met<S>(exact: &ExactGraph<S>, vertex: VertexId, direction: Direction) -> Option<EdgeId> {
    if direction == Direction::Down { exact.graph.below[vertex] } else { exact.above[vertex] }.some()
}

/// Whether `point`, going up or down, still has the rounded edge strictly before it.
#[inline]
fn keeps_its_side<S: Site>(point: Point, direction: Direction, [from, to]: [S; 2]) -> bool {
    let (a, b) = (from.point().y, to.point().y);
    let (is_beyond_both, side) = match direction {
        Direction::Down => (point.y > a && point.y > b, Side::Left),
        Direction::Up => (point.y < a && point.y < b, Side::Right),
    };
    // Far sites stay in order by themselves: the directions of rays are not rounded.
    is_beyond_both || !point.is_finite() || S::from(point).side_of([from.facing(to), to.facing(from)]) == side
}

/// The wall of a vertex or of a cut, where it meets an edge.
#[derive(Clone, Copy)]
struct Wall {
    /// The vertex whose x it has.
    column: VertexId,
    point: Point,
    direction: Direction,
    is_vertex: bool,
    /// Where the edge has been cut for its sake.
    cut: Option<Point>,
}

/// For each edge, the vertices whose walls meet it from one side, as linked lists from right to left.
struct WallsByEdge {
    last: Table<EdgeId, VertexId>,
    previous: Table<VertexId, VertexId>,
}

impl WallsByEdge {
    fn new<S: Site>(exact: &ExactGraph<S>, direction: Direction) -> Self {
        let graph = &exact.graph;
        let mut last = Table::from(vec![VertexId::NONE; graph.edges.count()]);
        let previous = graph.sites.ids().map(|vertex| {
            edge_met(exact, vertex, direction)
                .map_or(VertexId::NONE, |edge| std::mem::replace(&mut last[edge], vertex))
        });
        Self { previous: previous.collect(), last }
    }

    fn of(&self, edge: EdgeId) -> impl Iterator<Item = VertexId> {
        std::iter::successors(self.last[edge].some(), |&vertex| self.previous[vertex].some())
    }
}

pub(super) fn cuts<S: Site>(exact: &ExactGraph<S>, monitor: &Monitor) -> Result<Cuts> {
    if exact.close.is_empty() {
        return Ok(Cuts::new());
    }
    let graph = &exact.graph;
    let is_overtaken = |edge: EdgeId, vertex: VertexId, direction: Direction| {
        let [from, to] = graph.edges.ends(edge);
        (exact.moved[vertex] | exact.moved[from] | exact.moved[to])
            && !keeps_its_side(graph.sites[vertex].point(), direction, graph.geometry(edge))
    };
    let overtaken = DIRECTIONS.into_par_iter().flat_map(|direction| {
        exact.close.par_iter().filter_map(move |&vertex| {
            edge_met(exact, vertex, direction).filter(|&edge| is_overtaken(edge, vertex, direction))
        })
    });
    let mut pending: BTreeMap<EdgeId, Vec<Wall>> = overtaken.map(|edge| (edge, Vec::new())).collect();
    if pending.is_empty() {
        return Ok(BTreeMap::new());
    }

    let walls_by_edge = <[_; 2]>::from(rayon::join(
        || WallsByEdge::new(exact, Direction::Down),
        || WallsByEdge::new(exact, Direction::Up),
    ));
    let walls_meeting = |edge| {
        let meeting = DIRECTIONS.into_iter().flat_map(|direction| {
            walls_by_edge[direction as usize].of(edge).map(move |vertex| (vertex, direction))
        });
        meeting
            .map(|(column, direction)| Wall {
                column,
                point: graph.sites[column].point(),
                direction,
                is_vertex: true,
                cut: None,
            })
            .collect()
    };
    let mut settled: BTreeMap<EdgeId, Vec<Wall>> = BTreeMap::new();
    while !pending.is_empty() {
        monitor.advance(0)?;
        for (&edge, walls) in &mut pending {
            walls.extend(settled.remove(&edge).unwrap_or_else(|| walls_meeting(edge)));
        }
        let new: Vec<_> =
            pending.par_iter_mut().flat_map_iter(|(&edge, walls)| settle(exact, edge, walls)).collect();
        settled.extend(std::mem::take(&mut pending));
        for (edge, wall) in new {
            pending.entry(edge).or_default().push(wall);
        }
    }
    let cuts = settled
        .into_iter()
        .map(|(edge, walls)| (edge, walls.iter().filter_map(|wall| wall.cut).collect::<Vec<_>>()));
    Ok(cuts.filter(|(_, cuts)| !cuts.is_empty()).collect())
}

/// Cuts an edge until all its walls start on their side. Returns the walls of the new cuts, and the edges that they meet.
fn settle<S: Site>(exact: &ExactGraph<S>, edge: EdgeId, walls: &mut [Wall]) -> Vec<(EdgeId, Wall)> {
    walls.sort_unstable_by_key(|wall| wall.column);
    let [left_end, right_end] = exact.graph.geometry(edge);
    let line = LazyCell::new(|| exact.line(edge));
    let was_cut: Vec<bool> = walls.iter().map(|wall| wall.cut.is_some()).collect();
    let mut is_settled = false;
    while !is_settled {
        is_settled = true;
        let mut from = left_end;
        for piece in walls.split_inclusive_mut(|wall| wall.cut.is_some()) {
            let to = piece.last().and_then(|wall| wall.cut).map_or(right_end, S::from);
            for wall in piece {
                if wall.cut.is_none() && !keeps_its_side(wall.point, wall.direction, [from, to]) {
                    let cut = line.meet(&ExactLine::vertical_through(&exact.place(wall.column)));
                    wall.cut = Some(Point::new(wall.point.x, cut.rounded().point.y));
                    is_settled = false;
                }
            }
            from = to;
        }
    }

    // The neighbour beyond the edge changes only at the vertices whose walls come from there.
    let (mut last_from_beyond, mut new) = ([None; 2], Vec::new());
    for (wall, was_cut) in walls.iter().zip(was_cut) {
        if let (Some(point), false) = (wall.cut, was_cut) {
            let next = match last_from_beyond[wall.direction as usize] {
                Some(vertex) => neighbour_after(exact, vertex, wall.direction),
                None => first_neighbour(exact, edge, wall.direction),
            };
            new.extend(next.map(|next| (next, Wall { point, is_vertex: false, cut: None, ..*wall })));
        }
        if wall.is_vertex {
            let outwards = if wall.direction == Direction::Down { Direction::Up } else { Direction::Down };
            last_from_beyond[outwards as usize] = Some(wall.column);
        }
    }
    new
}

/// The edge next to `edge` where it starts.
fn first_neighbour<S: Site>(exact: &ExactGraph<S>, edge: EdgeId, direction: Direction) -> Option<EdgeId> {
    let graph = &exact.graph;
    let start = graph.edges.origin(edge.forward());
    let sibling = if direction == Direction::Up { edge.index() + 1 } else { edge.index().wrapping_sub(1) };
    let has_sibling =
        sibling < graph.edges.count() && graph.edges.origin(EdgeId::new(sibling).forward()) == start;
    if has_sibling { Some(EdgeId::new(sibling)) } else { edge_met(exact, start, direction) }
}

/// The first edge met just after `vertex` by a wall that comes from its other side.
fn neighbour_after<S: Site>(exact: &ExactGraph<S>, vertex: VertexId, direction: Direction) -> Option<EdgeId> {
    let mut starting = exact.graph.starting_in(vertex.index()..vertex.index() + 1).map(EdgeId::new);
    if direction == Direction::Up { starting.next() } else { starting.next_back() }
        .or(edge_met(exact, vertex, direction))
}
