//! Finds the features of which the even-odd rule, or rounding, leaves less than their author meant.

use rayon::iter::Either;
use rayon::prelude::*;

use crate::kernel::{Bounds, Dimension, Part, Point, Shape, Shapes, Side};

/// Rows of one layer, in ascending order. No row is in two of the first three lists, and null and empty features
/// are in none.
#[derive(Clone, Debug, Default)]
pub(crate) struct Flaws {
    /// They have no area or length as given.
    pub covering_nothing: Vec<u32>,
    /// They cover something, and have a ring that is listed or traced twice.
    pub with_repeated_ring: Vec<u32>,
    /// Snapping or rounding has taken all their area or length.
    pub collapsed: Vec<u32>,
    /// They would have collapsed in whole or in part, and were not snapped there.
    pub unsnapped: Vec<u32>,
    /// Snapping has taken a noticeable share of their area.
    pub shrunk: Vec<u32>,
}

impl Flaws {
    pub(crate) fn of(shapes: &Shapes) -> Self {
        if shapes.has_only(Dimension::Point) {
            return Self::default();
        }
        let flaw = |(row, shape): (usize, Shape<'_>)| {
            // A lone ring can only be traced twice if it covers nothing.
            shape.parts().find(|&part| part.paths().len() > 1 || covers_nothing(part))?;
            let is_void = shape.parts().all(covers_nothing);
            (is_void || shape.parts().any(repeats_a_ring)).then_some((row as u32, is_void))
        };
        let flawed = shapes.par_iter().enumerate().filter_map(flaw);
        let (covering_nothing, with_repeated_ring) = flawed
            .partition_map(|(row, is_void)| if is_void { Either::Left(row) } else { Either::Right(row) });
        Self { covering_nothing, with_repeated_ring, ..Self::default() }
    }

    /// Adds the rows that were swept, and are not among those that came out with some extent.
    pub(crate) fn with_collapsed(mut self, shapes: &Shapes, swept: &[u32], extended: &[u32]) -> Self {
        let mut extended = extended.iter().peekable();
        let gone = swept.iter().filter(|row| extended.next_if_eq(row).is_none()).copied();
        self.collapsed = gone
            .filter(|row| {
                shapes.get(*row as usize).parts().len() > 0
                    && self.covering_nothing.binary_search(row).is_err()
            })
            .collect();
        self.with_repeated_ring.retain(|row| self.collapsed.binary_search(row).is_err());
        self
    }
}

pub(super) fn covers_nothing(part: Part<'_>) -> bool {
    match part.dimension() {
        Dimension::Point => false,
        Dimension::Line => part.points().array_windows().all(|[a, b]| a == b),
        Dimension::Polygon => cancel(part.paths()),
    }
}

fn repeats_a_ring(part: Part<'_>) -> bool {
    part.dimension() == Dimension::Polygon && (part.paths().any(is_traced_twice) || lists_a_ring_twice(part))
}

fn is_traced_twice(ring: &[Point]) -> bool {
    // A triangle traced twice has seven points.
    ring.len() >= 7 && cancel([ring].into_iter()) && {
        let lap = ring.array_windows().position(|&[from, to]| from != ring[0] && to == ring[0]);
        lap.is_some_and(|last_edge| !cancel([&ring[..last_edge + 2]].into_iter()))
    }
}

/// From any start, and in either direction.
fn lists_a_ring_twice(polygon: Part<'_>) -> bool {
    if polygon.paths().len() < 2 {
        return false;
    }
    let mut rings: Vec<_> = polygon.paths().map(|ring| (Bounds::of(ring), ring)).collect();
    rings.sort_unstable_by(|(a, _), (b, _)| a.min.order(b.min).then(a.max.order(b.max)));
    rings.iter().enumerate().any(|(index, &(bounds, ring))| {
        let mut alike = rings[index + 1..].iter().take_while(|(other, _)| *other == bounds);
        alike.any(|&(_, other)| cancel([ring, other].into_iter()) && !cancel([ring].into_iter()))
    })
}

/// Whether closed rings run along every segment an even number of times, and so have nothing inside.
///
/// That is so if at each vertex an even number of edges end on each line through it.
fn cancel<'a>(rings: impl Iterator<Item = &'a [Point]> + Clone) -> bool {
    // Nearly always, the first corner is passed only once.
    let mut turns = rings.clone().flat_map(<[Point]>::array_windows);
    if let Some(&[_, corner, _]) = turns.find(|&&[a, b, c]| Side::of(a, b, c) != Side::On)
        && rings.clone().map(|ring| ring.iter().filter(|&&point| point == corner).count()).sum::<usize>() == 1
    {
        return false;
    }
    let edges = rings.flat_map(<[Point]>::array_windows).filter(|[a, b]| a != b);
    let mut ends: Vec<[Point; 2]> = edges.flat_map(|&[a, b]| [[a, b], [b, a]]).collect();
    let order = |&[at, a]: &[Point; 2], &[other, b]: &[Point; 2]| {
        at.order(other).then_with(|| {
            let by_slope = Side::of(at, a, b).line_to_point();
            if (a < at) == (b < at) { by_slope } else { by_slope.reverse() }
        })
    };
    ends.sort_unstable_by(order);
    ends.chunk_by(|a, b| order(a, b).is_eq()).all(|on_one_line| on_one_line.len() % 2 == 0)
}
