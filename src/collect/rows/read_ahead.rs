//! Brings the records of a row into the cache before its rings are traced.
//!
//! Each step along a ring waits for the one before, so each miss costs a whole trip to memory.

use std::hint::black_box;

use crate::dcel::{HalfEdgeId, Links};
use crate::kernel::Point;
use crate::parallel::warm;
use crate::sweep::PlanarGraph;

/// How many half-edges ahead of a row's first may be read: about as many as the cache holds.
const REACH: usize = 1 << 16;

/// Expects rows in sweep order, so that what it has read for one serves the next.
#[derive(Default)]
pub(crate) struct ReadAhead {
    /// The first half-edge that has not been read yet.
    next: usize,
}

impl ReadAhead {
    /// Reads all records between the first and last of the borders or, where those are far apart, only their own.
    #[inline]
    pub fn fetch(&mut self, graph: &PlanarGraph<Point>, borders: &[HalfEdgeId]) {
        let (Some(first), Some(last)) = (borders.first(), borders.last()) else { return };
        if self.next > first.index() + REACH {
            self.next = 0;
        }
        let (start, end) = (self.next.max(first.index()), last.index().min(first.index() + REACH));
        if start < end {
            let links = graph.edges.links.as_slice();
            let [from, to] = [start, end].map(|half| links[half & !1].origin.index());
            warm(&links[start..=end], |link| link.right.index() as u64);
            warm(&graph.sites.as_slice()[from..to], |point| point.x.to_bits());
            self.next = end;
        }
        if end < last.index() {
            let points = borders.iter().map(|&half| graph.sites[graph.edges.origin(half)]);
            black_box(points.fold(0, |sum, point| sum ^ point.x.to_bits()));
        }
    }
}
