//! Boundaries that turn at exact crossings, so that the result of one sweep can enter another unrounded.
//!
//! Such a boundary is held as the input segments that it runs along. They are swept whole, and afterwards only the
//! edges between the turns keep their source.
//!
//! ```text
//!              .
//!     o=======+..      ===  the boundary
//!            //         +   a turn
//!           o           .   swept, and then left without a source
//! ```

use std::cmp::Ordering;

use super::Source;
use crate::kernel::{ExactPoint, Lists, Point, Site};

/// The sources from here on stand for segments of which only parts count.
pub(crate) const FIRST_PARTIAL: Source = 1 << 31;

/// One side of a ring. It ends where its segment meets that of the next side: at an end of both, or where they cross.
#[derive(Clone, Copy, Debug)]
pub(crate) struct OutlineEdge {
    /// Where it starts, rounded.
    pub start: Point,
    pub segment: [Point; 2],
}

/// The rings of one polygon. Its interior is even-odd.
pub(crate) type Outline = Lists<OutlineEdge>;

/// A point at which a segment starts or stops being part of an outline.
#[derive(Clone, Copy)]
pub(crate) struct Turn {
    pub point: Point,
    /// The segment that crosses there, unless `point` is exact.
    pub crossed: Option<[Point; 2]>,
}

impl Turn {
    /// Where it truly is on its segment.
    pub fn place(self, segment: [Point; 2]) -> ExactPoint {
        self.crossed.map_or(self.point.into(), |other| Point::line(segment).meet(&Point::line(other)))
    }
}

/// The segments of outlines that count only in part.
#[derive(Clone, Default)]
pub(crate) struct Partials {
    /// Each in sweep order, with the source of its outline.
    pub segments: Vec<([Point; 2], Source)>,
    /// Those of each segment, along it.
    pub turns: Lists<Turn>,
}

/// The order of rounded points along a segment. Rounding is monotone, so it never contradicts the true one.
pub(crate) fn order_along([from, to]: [Point; 2], a: Point, b: Point) -> Ordering {
    let rise = if to.y < from.y { -1.0 } else { 1.0 };
    Point::new(a.x, a.y * rise).order(Point::new(b.x, b.y * rise))
}

impl Partials {
    /// Hands on each segment of an outline with its source, and keeps the turns of those that count in part.
    pub fn add<'a>(
        &mut self,
        outline: &'a Outline,
        source: Source,
        mut add: impl FnMut(&'a [Point], Source),
    ) {
        let mut turns = Vec::new();
        for ring in outline.iter() {
            for (place, own @ OutlineEdge { segment: [from, to], .. }) in ring.iter().enumerate() {
                let (previous, next) =
                    (&ring[(place + ring.len() - 1) % ring.len()], &ring[(place + 1) % ring.len()]);
                let turn = |point: Point, is_at_end: bool, corner: Point, other: &OutlineEdge| {
                    if is_at_end {
                        Turn { point, crossed: None }
                    } else {
                        Turn { point: corner, crossed: Some(other.segment) }
                    }
                };
                let ends = [
                    turn(*from, previous.segment[1] == *from, own.start, previous),
                    turn(*to, next.segment[0] == *to, next.start, next),
                ];
                if ends.iter().all(|end| end.crossed.is_none()) {
                    add(&own.segment, source);
                } else {
                    turns.extend(
                        ends.map(|end| {
                            (if from < to { [*from, *to] } else { [*to, *from] }, end, &own.segment)
                        }),
                    );
                }
            }
        }
        turns.sort_unstable_by(|(a, p, _), (b, q, _)| {
            a[0].order(b[0]).then(a[1].order(b[1])).then_with(|| order_along(*a, p.point, q.point))
        });
        for own in turns.chunk_by(|a, b| a.0 == b.0) {
            add(own[0].2, FIRST_PARTIAL + self.segments.len() as Source);
            self.segments.push((own[0].0, source));
            self.turns.push_list(own.iter().map(|&(_, turn, _)| turn));
        }
    }
}
