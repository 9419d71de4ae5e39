//! How points, segments and boxes lie to one another.

use std::cmp::Ordering;

use super::{Bounds, Extended, Point, Side, Site};

/// What two closed segments have in common.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Contact {
    None,
    /// One end of each, and nothing else.
    Ends,
    /// A point that is inside at least one of them.
    Inside,
}

#[inline]
fn in_sweep_order<S: Site>([a, b]: [S; 2]) -> [S; 2] {
    if a.order(b).is_le() { [a, b] } else { [b, a] }
}

/// Whether a point lies on a segment and is neither of its ends.
pub(crate) fn is_inside<S: Site>(point: S, segment: [S; 2]) -> bool {
    let [from, to] = in_sweep_order(segment);
    from.order(point).is_lt() && point.order(to).is_lt() && point.side_of(segment) == Side::On
}

/// Whether two segments meet in one point that is an end of neither.
pub(crate) fn crosses<S: Site>(first: [S; 2], second: [S; 2]) -> bool {
    let straddles = |[a, b]: [S; 2], line| {
        matches!((a.side_of(line), b.side_of(line)), (Side::Left, Side::Right) | (Side::Right, Side::Left))
    };
    straddles(first, second) && straddles(second, first)
}

pub(crate) fn contact<S: Site>(first: [S; 2], second: [S; 2]) -> Contact {
    let (first, second) = (in_sweep_order(first), in_sweep_order(second));
    if first[1].order(second[0]).is_lt() || second[1].order(first[0]).is_lt() {
        return Contact::None;
    }
    let ends_in = |ends: [S; 2], segment| ends.into_iter().any(|end| is_inside(end, segment));
    let shared_ends =
        first.into_iter().filter(|end| second.iter().any(|other| end.order(*other).is_eq())).count();
    if shared_ends == 2 || ends_in(first, second) || ends_in(second, first) || crosses(first, second) {
        Contact::Inside
    } else if shared_ends == 1 {
        Contact::Ends
    } else {
        Contact::None
    }
}

/// Whether a point lies on a segment as nearly as doubles allow, or on a ray or line exactly.
pub(crate) fn is_within_rounding(point: Point, ends: [Extended; 2]) -> bool {
    let [Some(from), Some(to)] = ends.map(Extended::finite) else { return is_inside(point.into(), ends) };
    bounds_of(ends).meets(Bounds::at(point))
        && ![Side::Left, Side::Right].iter().any(|side| side.holds_clearly([from, to], point))
}

#[inline]
pub(crate) fn bounds_of<S: Site>(segment: [S; 2]) -> Bounds {
    Bounds::of(&segment.map(Site::point))
}

/// Whether a segment has a point in a box.
#[inline]
pub(crate) fn enters(segment @ [from, to]: [Point; 2], bounds @ Bounds { min, max }: Bounds) -> bool {
    Bounds::of(&segment).meets(bounds) && {
        let side = Side::of(from, to, min);
        let corners = [max, Point::new(min.x, max.y), Point::new(max.x, min.y)];
        side == Side::On || corners.iter().any(|&corner| Side::of(from, to, corner) != side)
    }
}

/// A test that every box passes which comes within a margin of a segment, and few others do.
pub(crate) fn may_meet<S: Site>(segment: [S; 2], margin: f64) -> impl Fn(Bounds) -> bool {
    let grown = move |bounds: Bounds| {
        let Bounds { min, max } = bounds.grown(margin);
        Bounds {
            min: Point::new(min.x.next_down(), min.y.next_down()),
            max: Point::new(max.x.next_up(), max.y.next_up()),
        }
    };
    let (segment @ [from, to], window) = (in_sweep_order(segment), grown(bounds_of(segment)));
    let rises = from.point().y <= to.point().y;
    let is_on =
        move |side, x, y| Point::new(x, y).is_finite() && S::from(Point::new(x, y)).side_of(segment) == side;
    let straddles = move |Bounds { min, max }| {
        let (top, bottom) = if rises { (min.x, max.x) } else { (max.x, min.x) };
        !is_on(Side::Right, top, max.y) && !is_on(Side::Left, bottom, min.y)
    };
    let ends = segment.map(|end| Bounds::at(end.point()));
    move |bounds| {
        bounds.meets(window) && (ends.iter().any(|&end| bounds.meets(end)) || straddles(grown(bounds)))
    }
}

/// The order of the directions from `centre` to two points, counter-clockwise from just past straight down.
pub(crate) fn angular_order<S: Site>(centre: S, a: S, b: S) -> Ordering {
    a.order(centre).is_lt().cmp(&b.order(centre).is_lt()).then_with(|| b.side_of([centre, a]).line_to_point())
}

/// The order, counter-clockwise, of two edges that leave one vertex. Seen from infinity, the frame runs backwards.
pub(crate) fn fan_order([from, to]: [Extended; 2], [other_from, other_to]: [Extended; 2]) -> Ordering {
    if from.finite().is_some() { angular_order(from, to, other_to) } else { other_from.frame_order(from) }
}

/// Whether the first of two segments is to the left of the second. They do not cross each other, and some line
/// crosses both in the same sense.
pub(crate) fn is_left_of<S: Site>(first: [S; 2], second: [S; 2]) -> bool {
    match first.map(|end| end.side_of(second)) {
        [Side::Left, Side::Right] | [Side::Right, Side::Left] => {
            second.iter().any(|end| end.side_of(first) == Side::Right)
        }
        sides => sides.contains(&Side::Left),
    }
}
