//! How points, segments and rings lie to one another.

use std::cmp::Ordering;

use super::{Side, Site};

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

pub(crate) fn contact<S: Site>(first: [S; 2], second: [S; 2]) -> Contact {
    let (first, second) = (in_sweep_order(first), in_sweep_order(second));
    if first[1].order(second[0]).is_lt() || second[1].order(first[0]).is_lt() {
        return Contact::None;
    }
    let straddles = |[a, b]: [S; 2], line| {
        matches!((a.side_of(line), b.side_of(line)), (Side::Left, Side::Right) | (Side::Right, Side::Left))
    };
    let ends_in = |ends: [S; 2], segment| ends.into_iter().any(|end| is_inside(end, segment));
    let shared_ends =
        first.into_iter().filter(|end| second.iter().any(|other| end.order(*other).is_eq())).count();
    if shared_ends == 2
        || ends_in(first, second)
        || ends_in(second, first)
        || (straddles(first, second) && straddles(second, first))
    {
        Contact::Inside
    } else if shared_ends == 1 {
        Contact::Ends
    } else {
        Contact::None
    }
}

/// Whether a point that is not on a closed ring is inside it.
pub(crate) fn encloses<S: Site>(ring: &[S], point: S) -> bool {
    let is_below = |&[from, to]: &[S; 2]| {
        from.order(point).is_le() && point.order(to).is_lt() && point.side_of([from, to]) == Side::Left
    };
    ring.array_windows().map(|&side| in_sweep_order(side)).filter(is_below).count() % 2 == 1
}

/// The order of the directions from `centre` to two points, counter-clockwise from just past straight down.
pub(crate) fn angular_order<S: Site>(centre: S, a: S, b: S) -> Ordering {
    a.order(centre).is_lt().cmp(&b.order(centre).is_lt()).then_with(|| b.side_of([centre, a]).line_to_point())
}

/// Which of two segments is lower. Both are in sweep order, share some x and do not cross.
pub(crate) fn height_order<S: Site>(first: [S; 2], second: [S; 2]) -> Ordering {
    if first[0].order(second[0]).is_gt() {
        return height_order(second, first).reverse();
    }
    second[0].side_of(first).line_to_point().then_with(|| second[1].side_of(first).line_to_point())
}
