//! What the sweep of a slab starts from: vertices in sweep order, and the segments that leave each, with their sources.

pub(super) mod outline;
pub(super) mod paths;
mod shared;
mod sort;

use std::ops::Range;

use crate::kernel::{ExactPoint, Lists, Site};
use paths::{Paths, Run};
use shared::{Segment, Shared};
use sort::{counting_sort, sort};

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

/// Edges that may still cross and overlap. A vertex is named by its rank. A border that two polygons share is one segment.
pub(crate) struct EdgeRecords<S> {
    /// The distinct vertices, in sweep order.
    pub sites: Vec<S>,
    /// The first segment that starts at each vertex or after it.
    first: Vec<u32>,
    /// The left and right vertex of each segment, in ascending order.
    pub ends: Vec<[u32; 2]>,
    pub(super) sources: Lists<Source>,
    /// The sources that are points, in the order of their vertices.
    pub point_sources: Vec<(u32, Source)>,
}

impl<S: Site> EdgeRecords<S> {
    pub fn of(paths: &Paths<'_, S>) -> Self {
        Self::of_slab(&paths.runs, &(f64::NEG_INFINITY..f64::INFINITY))
    }

    /// The runs are those that reach into a range of x.
    pub(super) fn of_slab(runs: &[Run<'_, S>], xs: &Range<f64>) -> Self {
        let Shared { sites, mut segments, mut point_sources, .. } = Shared::find(runs);
        let (sites, ranks) = sort(&{ sites }, xs);
        point_sources.iter_mut().for_each(|(vertex, _)| *vertex = ranks[*vertex as usize]);
        point_sources.sort_unstable();
        for Segment { ends, .. } in &mut segments {
            let [a, b] = ends.map(|end| ranks[end as usize]);
            *ends = [a.min(b), a.max(b)];
        }
        let (mut by_right_end, mut first) = (segments.clone(), vec![0; sites.len() + 1]);
        counting_sort(&segments, &mut by_right_end, &mut first, |segment| segment.ends[1] as usize);
        counting_sort(&by_right_end, &mut segments, &mut first, |segment| segment.ends[0] as usize);
        drop(by_right_end);

        first.fill(0);
        let sources = Lists::with_capacity(segments.len(), 2 * segments.len());
        let mut records =
            Self { sites, first, ends: Vec::with_capacity(segments.len()), sources, point_sources };
        let mut spare = Vec::new();
        segments.chunk_by(|a, b| a.ends == b.ends).for_each(|copies| records.add(copies, &mut spare));
        records.first.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
        records
    }

    /// Adds the segment of which these are the copies, unless it has no length or they all cancel.
    #[inline]
    fn add(&mut self, copies: &[Segment], spare: &mut Vec<Source>) {
        let (ends @ [left, right], kept) = (copies[0].ends, &mut self.sources.items);
        let count = kept.len();
        match copies {
            _ if left == right => return,
            &[Segment { sources: [a, b], .. }] => {
                kept.extend([a.min(b), a.max(b)]);
                kept.truncate(count + 1 + usize::from(a != b));
            }
            _ => {
                spare.clear();
                for &Segment { sources: [a, b], .. } in copies {
                    spare.push(a);
                    spare.extend((a != b).then_some(b));
                }
                kept.extend(cancel_pairs(spare));
            }
        }
        if kept.len() > count {
            self.sources.end_list();
            self.ends.push(ends);
            self.first[left as usize] += 1;
        }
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

#[cfg(test)]
mod tests {
    use std::collections::{BTreeMap, BTreeSet};

    use proptest::collection::vec;
    use proptest::prelude::*;

    use super::paths::Path;
    use super::*;
    use crate::kernel::Point;
    use crate::testing::seeded;

    type Corner = (i32, i32);

    proptest! {
        #![proptest_config(seeded(300))]

        /// Short steps on a small lattice repeat many segments, in both directions and within one path.
        #[test]
        fn each_slab_has_the_segments_that_reach_into_it(
            walks in vec((0..6u32, 0..8i32, vec((-2..3i32, -1..2i32), 1..30)), 1..20),
            borders in proptest::collection::btree_set(-4..12, 0..6),
        ) {
            let (mut expected, mut lines) = (BTreeMap::<[Corner; 2], BTreeSet<Source>>::new(), Vec::new());
            for (source, start, steps) in &walks {
                let mut corners = vec![(*start, 0)];
                for (dx, dy) in steps {
                    let from = corners[corners.len() - 1];
                    let to = (from.0 + dx, (from.1 + dy).clamp(0, 2));
                    let sources = expected.entry([from.min(to), from.max(to)]).or_default();
                    *sources = &*sources ^ &BTreeSet::from([*source]);
                    corners.push(to);
                }
                lines.push(Vec::from_iter(corners.iter().map(|&(x, y)| Point::new(x.into(), y.into()))));
            }
            let mut paths = Paths::default();
            lines.iter().zip(&walks).for_each(|(line, walk)| paths.add(line, Path::Boundary(walk.0)));
            let inner = borders.into_iter().map(f64::from);
            let borders = Vec::from_iter([f64::NEG_INFINITY].into_iter().chain(inner).chain([f64::INFINITY]));
            let deals = paths.deal(&borders);
            for (slab, &[left, right]) in borders.array_windows().enumerate() {
                let runs = Vec::from_iter(deals.iter().flat_map(|deal| &deal[slab]).copied());
                let records = EdgeRecords::of_slab(&runs, &(left..right));
                let found = (0..records.len()).map(|segment| {
                    let ends = records.geometry(segment as u32).map(|Point { x, y }| (x as i32, y as i32));
                    (ends, records.sources(segment).to_vec())
                });
                let reaching = expected.iter().filter(|([from, to], sources)| {
                    from != to && !sources.is_empty() && f64::from(from.0) < right && left <= f64::from(to.0)
                });
                let reaching = reaching.map(|(&ends, sources)| (ends, Vec::from_iter(sources.iter().copied())));
                prop_assert_eq!(Vec::from_iter(found), Vec::from_iter(reaching));
                prop_assert!(records.sites.is_sorted_by(|a, b| a < b));
            }
        }
    }
}
