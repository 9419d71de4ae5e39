//! The path that an edge takes once its ends have moved.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ordered_float::OrderedFloat;

use super::guide::{Guide, Target};
use crate::index::edges::Search;
use crate::kernel::{Bounds, Point};

/// The vertices of the guide that an edge passes through between its moved ends. None is further from it than the
/// snap distance.
pub(super) fn snapped_path(
    guide: &Guide,
    search: &Search<'_>,
    edge: [Point; 2],
    targets: [Target; 2],
) -> Vec<Point> {
    let ends @ [from, to] = targets.map(|target| target.place);
    let is_own = |subsegment: [Point; 2]| subsegment == ends || subsegment == [to, from];
    let mut landed_on = targets.iter().filter_map(|target| target.edge);
    if from == to || landed_on.any(|edge| guide.subsegments(edge as usize).any(is_own)) {
        return Vec::new();
    }
    let offset = |point: Point| point.distance(point.nearest_on(edge));
    let window = Bounds::of(&edge).grown(guide.distance);
    let (mut allowed, mut is_shared) = (Vec::new(), false);
    let is_allowed = |&point: &Point| {
        window.meets(Bounds::at(point)) && !ends.contains(&point) && offset(point) <= guide.distance
    };
    search.for_each_near(edge, guide.distance, |other| {
        for subsegment in guide.subsegments(other) {
            is_shared |= is_own(subsegment);
            allowed.extend(subsegment.into_iter().filter(is_allowed));
        }
    });
    if is_shared || allowed.is_empty() {
        return Vec::new();
    }
    allowed.extend(ends);
    allowed.sort_unstable_by(|a, b| a.order(*b));
    allowed.dedup();
    let mut near = Vec::new();
    search.for_each_near(edge, guide.distance, |other| near.extend(guide.subsegments(other)));
    closest_way(&allowed, &near, ends, offset).unwrap_or_else(|| in_sight(&allowed, &near, ends))
}

/// The inner vertices of the way along subsegments that strays least and keeps to the `allowed` vertices (Dijkstra).
fn closest_way(
    allowed: &[Point],
    subsegments: &[[Point; 2]],
    [from, to]: [Point; 2],
    offset: impl Fn(Point) -> f64,
) -> Option<Vec<Point>> {
    let place_of = |point: Point| allowed.binary_search_by(|other| other.order(point)).ok();
    let (start, goal) = (place_of(from)?, place_of(to)?);
    // Often an end has not come to the guide at all.
    if ![from, to].iter().all(|end| subsegments.as_flattened().contains(end)) {
        return None;
    }
    let links = subsegments.iter().filter_map(|&[a, b]| place_of(a).zip(place_of(b)));
    let mut links: Vec<_> = links.flat_map(|(a, b)| [(a, b), (b, a)]).collect();
    links.sort_unstable();
    links.dedup();

    // The search runs backwards, so that following it from the start gives the way in order.
    let mut onward = vec![None; allowed.len()];
    let mut queue = BinaryHeap::from([Reverse((OrderedFloat(0.0), goal, goal))]);
    while onward[start].is_none() {
        let Reverse((strayed, place, next)) = queue.pop()?;
        if onward[place].is_some() {
            continue;
        }
        onward[place] = Some(next);
        let leaving = links[links.partition_point(|link| link.0 < place)..].iter();
        for &(_, previous) in
            leaving.take_while(|link| link.0 == place).filter(|link| onward[link.1].is_none())
        {
            let (a, b) = (allowed[place], allowed[previous]);
            queue.push(Reverse((strayed + a.distance(b) * (offset(a) + offset(b)), previous, place)));
        }
    }
    let way = std::iter::successors(onward[start], |&place| onward[place]).take_while(|&place| place != goal);
    Some(way.map(|place| allowed[place]).collect())
}

/// The vertices beside a segment that no subsegment hides from it, in order along it.
///
/// An edge that bends through just these sweeps over no vertex. So it cannot cut into a narrow feature:
///
/// ```text
///      o------------o           o------------o
///      o------------o    =>    .o============o.
///   o------------------o      o                o
/// ```
fn in_sight(vertices: &[Point], subsegments: &[[Point; 2]], segment @ [from, to]: [Point; 2]) -> Vec<Point> {
    // How far along the segment a point is, and how far to its left.
    let seen = |point: Point| {
        let aside = (to.x - from.x) * (point.y - from.y) - (to.y - from.y) * (point.x - from.x);
        Point::new(point.share_along(segment), aside)
    };
    let mut beside: Vec<_> = vertices.iter().map(|&vertex| (seen(vertex), Some(vertex))).collect();
    beside.retain(|(at, _)| 0.0 < at.x && at.x < 1.0);
    beside.sort_by(|a, b| a.0.order(b.0));
    for [a, b] in subsegments.iter().map(|subsegment| subsegment.map(seen)) {
        let (a, b) = if a.x <= b.x { (a, b) } else { (b, a) };
        let first = beside.partition_point(|(at, _)| at.x < a.x);
        for (at, vertex) in beside[first..].iter_mut().take_while(|(at, _)| at.x <= b.x) {
            let aside = if at.x == b.x { b.y } else { a.towards(b, (at.x - a.x) / (b.x - a.x)).y };
            if (0.0..1.0).contains(&(aside / at.y)) {
                *vertex = None;
            }
        }
    }
    beside.into_iter().filter_map(|(_, vertex)| vertex).collect()
}
