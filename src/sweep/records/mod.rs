//! The input of the sweep: vertices in sweep order, and the segments that leave each, with their sources.

pub(super) mod outline;
mod paths;
mod sort;

use std::ops::Range;

use rayon::prelude::*;

use crate::kernel::{ExactPoint, Lists, Site};
use crate::{Error, Result};
pub(crate) use paths::{Path, Paths};

/// Half-edges have 32-bit ids, and crossings add to them.
const MAX_POINTS: usize = 1 << 30;

/// The caller's number for part of the input: a polygon, one segment of a line, or a point.
///
/// Sources combine by symmetric difference. So a polygon stays on an edge exactly if its inside flips there,
/// and that remains true however edges are split, moved and merged.
pub(crate) type Source = u32;

/// Sorts sources, and drops those that come an even number of times.
pub(super) fn cancel_pairs(sources: &mut [Source]) -> impl Iterator<Item = Source> {
    sources.sort_unstable();
    sources.chunk_by(|a, b| a == b).filter(|equal| equal.len() % 2 == 1).map(|equal| equal[0])
}

fn check_count(points: usize) -> Result<()> {
    if points > MAX_POINTS {
        return Err(Error::data(format!("{points} points are more than the limit of {MAX_POINTS}")));
    }
    Ok(())
}

/// The edges of all inputs of one sweep, which may still cross and overlap. A vertex is named by its rank.
pub(crate) struct EdgeRecords<S> {
    /// The distinct vertices, in sweep order.
    pub sites: Vec<S>,
    /// The first segment that starts at each vertex or after it.
    first: Vec<u32>,
    /// The left and right vertex of each segment.
    pub ends: Vec<[u32; 2]>,
    pub(super) sources: Lists<Source>,
    /// The sources that are points, in the order of their vertices.
    pub point_sources: Vec<(u32, Source)>,
    pub(super) partials: outline::Partials,
}

impl<S: Site> EdgeRecords<S> {
    /// Copies the records of built maps into one set. Each edge names two of the sites, and has one source.
    ///
    /// Both steps are stable. So maps whose vertices are in sweep order are merged and not sorted, and edges that leave
    /// a vertex from bottom to top still do, which spares the sweep from sorting them.
    pub fn from_edges(sites: &[S], edges: &[([u32; 2], Source)]) -> Result<Self> {
        check_count(sites.len())?;
        let mut in_order: Vec<(S, u32)> = sites.iter().copied().zip(0..).collect();
        in_order.par_sort_by(|a, b| a.0.order(b.0));
        let (mut distinct, mut ranks) = (Vec::with_capacity(sites.len()), vec![0; sites.len()]);
        for equal in in_order.chunk_by(|a, b| a.0.order(b.0).is_eq()) {
            equal.iter().for_each(|&(_, place)| ranks[place as usize] = distinct.len() as u32);
            distinct.push(equal[0].0);
        }
        let ranked = edges.iter().filter_map(|&(ends, source)| {
            let [a, b] = ends.map(|end| ranks[end as usize]);
            (a != b).then_some((a.min(b) as usize, ([a.min(b), a.max(b)], source)))
        });
        let Lists { items, starts: first } = Lists::grouped(distinct.len(), ranked);
        let (ends, sources): (Vec<_>, _) = items.into_iter().unzip();
        let sources = Lists { items: sources, starts: (0..=ends.len() as u32).collect() };
        Ok(Self {
            sites: distinct,
            first,
            ends,
            sources,
            point_sources: Vec::new(),
            partials: Default::default(),
        })
    }

    /// The number of segments.
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    pub fn sources(&self, segment: usize) -> &[Source] {
        &self.sources[segment]
    }

    #[inline]
    pub(super) fn starting_in(&self, vertices: &Range<u32>) -> Range<u32> {
        self.first[vertices.start as usize]..self.first[vertices.end as usize]
    }

    #[inline]
    pub(super) fn geometry(&self, segment: u32) -> [S; 2] {
        let [left, right] = self.ends[segment as usize];
        [self.sites[left as usize], self.sites[right as usize]]
    }

    /// The true crossing of two segments.
    pub(super) fn meet(&self, [first, second]: [u32; 2]) -> ExactPoint {
        S::line(self.geometry(first)).meet(&S::line(self.geometry(second)))
    }
}
