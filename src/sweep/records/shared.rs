//! Finds most of the vertices and segments that paths share, so that each is sorted only once.
//!
//! A point is looked up in a hash table. From there a ring goes back along its neighbour's segments for as long as it
//! can, which takes one comparison for each:
//!
//! ```text
//!          first ring
//!     o--->o--->o--->o
//!     o<---o<---o<---o  <- looked up
//!          second ring
//! ```
//!
//! The table forgets a vertex when another takes its slot. Sorting finds whatever is missed here.

use std::mem::replace;

use super::Source;
use super::paths::{Path, Run};
use crate::kernel::Site;
use crate::parallel::warm;

const NONE: u32 = u32::MAX;
const MAX_SLOTS: usize = 1 << 22;
/// So many runs are brought into the cache at a time.
const FETCHED_RUNS: usize = 32;

#[derive(Clone, Copy)]
pub(super) struct Segment {
    pub ends: [u32; 2],
    /// The same twice, if only one path has it.
    pub sources: [Source; 2],
}

pub(super) struct Shared<S> {
    /// In the order of the input. A few may be there twice.
    pub sites: Vec<S>,
    pub segments: Vec<Segment>,
    pub point_sources: Vec<(u32, Source)>,
    /// For each vertex, the last segment that led to it.
    reached_by: Vec<u32>,
    slots: Vec<u32>,
}

impl<S: Site> Shared<S> {
    pub fn find(runs: &[Run<'_, S>]) -> Self {
        let len: usize = runs.iter().map(|run| run.points.len()).sum();
        let mut shared = Self {
            sites: Vec::with_capacity(len),
            segments: Vec::with_capacity(len),
            point_sources: Vec::new(),
            reached_by: Vec::with_capacity(len),
            slots: vec![NONE; len.next_power_of_two().clamp(2, MAX_SLOTS)],
        };
        for runs in runs.chunks(FETCHED_RUNS) {
            runs.iter().for_each(|run| {
                warm(&run.points[..run.points.len().min(16)], |site| site.point().x.to_bits())
            });
            runs.iter().for_each(|&run| shared.add(run));
        }
        shared
    }

    #[inline]
    fn add(&mut self, Run { points, path }: Run<'_, S>) {
        let mut vertex = self.vertex(points[0]);
        let (first_source, step) = match path {
            Path::Boundary(source) => (source, 0),
            Path::Line(source) => (source, 1),
            Path::Point(source) => return self.point_sources.push((vertex, source)),
        };
        let mut back = self.reached_by[vertex as usize];
        for (place, &point) in (0..).zip(&points[1..]) {
            let source = first_source + step * place;
            if let Some(Segment { ends: [from, _], sources: [first, second] }) =
                self.segments.get_mut(back as usize)
                && self.sites[*from as usize] == point
                && first == second
                && *first != source
            {
                (*second, vertex, back) = (source, *from, self.reached_by[*from as usize]);
            } else {
                let next = self.vertex(point);
                back = replace(&mut self.reached_by[next as usize], self.segments.len() as u32);
                self.segments
                    .push(Segment { ends: [replace(&mut vertex, next), next], sources: [source; 2] });
            }
        }
    }

    #[inline(always)]
    fn vertex(&mut self, site: S) -> u32 {
        let [x, y] = [site.point().x, site.point().y].map(f64::to_bits);
        let hash = (x ^ y.rotate_left(32)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let shift = 64 - self.slots.len().trailing_zeros();
        let slot = &mut self.slots[(hash >> shift) as usize];
        if self.sites.get(*slot as usize) != Some(&site) {
            *slot = self.sites.len() as u32;
            self.sites.push(site);
            self.reached_by.push(NONE);
        }
        *slot
    }
}
