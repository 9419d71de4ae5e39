//! The input of the sweep: distinct segments in the order of their left ends, each with its sources.

use std::ops::Range;

use rayon::prelude::*;

use super::Ranking;
use super::bulk::{concatenate, offsets};
use crate::kernel::{ExactPoint, Lists, Site};

/// The caller's number for something drawn: a polygon, one segment of a line, or a point.
///
/// Sources combine by symmetric difference. So a polygon stays on an edge exactly if its inside flips there,
/// and that remains true however edges are split, moved and merged.
pub(crate) type Source = u32;

/// How many left ends share a bucket.
const BUCKET: usize = 1 << 12;

/// A segment as drawn, between two ranked sites in either direction.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stroke {
    pub ends: [u32; 2],
    pub source: Source,
}

/// Sorts sources, and drops those that come an even number of times.
pub(super) fn cancel_pairs(sources: &mut [Source]) -> impl Iterator<Item = Source> {
    sources.sort_unstable();
    sources.chunk_by(|a, b| a == b).filter(|equal| equal.len() % 2 == 1).map(|equal| equal[0])
}

pub(crate) struct Segments<S> {
    /// The distinct ends and lone points, in sweep order.
    pub(super) sites: Vec<S>,
    /// The first segment that starts at each site or after it.
    first: Vec<u32>,
    /// The left and right site of each segment.
    pub(super) ends: Vec<[u32; 2]>,
    pub(super) sources: Lists<Source>,
    /// The sources that are points, in the order of their sites.
    pub(super) pins: Vec<(u32, Source)>,
    /// A guess, by which the sweep reserves room. Too high a one costs a copy, and too low a one memory.
    pub(super) segments_per_crossing: usize,
}

/// The segments that start in one bucket of sites.
#[derive(Default)]
struct Bucket {
    /// For each site, how many segments start there or earlier.
    started: Vec<u32>,
    ends: Vec<[u32; 2]>,
    sources: Lists<Source>,
}

impl<S: Site> Segments<S> {
    /// Joins the strokes that have the same ends, and drops those of no length.
    ///
    /// `draw` makes the strokes of each batch. They and the pins name sites by their place in the ranked input.
    pub fn new<B>(
        ranking: Ranking<S>,
        batches: impl ParallelIterator<Item = B>,
        draw: impl Fn(B) -> Vec<Stroke> + Sync,
        pins: impl IntoIterator<Item = (usize, Source)>,
    ) -> Self {
        let site_count = ranking.sites.len();
        let dealt: Vec<Lists<Stroke>> = batches
            .map(|batch| {
                let mut strokes = draw(batch);
                for stroke in &mut strokes {
                    let (a, b) =
                        (ranking.rank(stroke.ends[0] as usize), ranking.rank(stroke.ends[1] as usize));
                    stroke.ends = [a.min(b), a.max(b)];
                }
                let keyed = strokes.iter().map(|stroke| (stroke.ends[0] as usize / BUCKET, *stroke));
                Lists::grouped(site_count.div_ceil(BUCKET), keyed)
            })
            .collect();
        drop(draw);
        let buckets: Vec<Bucket> = (0..site_count.div_ceil(BUCKET))
            .into_par_iter()
            .map(|bucket| {
                let strokes = dealt.iter().map(|batch| &batch[bucket]).collect::<Vec<_>>().concat();
                Bucket::new(bucket * BUCKET..site_count.min((bucket + 1) * BUCKET), &strokes)
            })
            .collect();
        drop(dealt);

        let mut pins: Vec<_> =
            pins.into_iter().map(|(place, source)| (ranking.rank(place), source)).collect();
        pins.par_sort_unstable();
        let segment_starts = offsets(buckets.iter().map(|bucket| bucket.ends.len()));
        let source_starts = offsets(buckets.iter().map(|bucket| bucket.sources.items.len()));
        let running_totals = |totals: fn(&Bucket) -> &[u32], starts: &[usize]| {
            let pieces = std::iter::once(&[0][..]).chain(buckets.iter().map(totals));
            concatenate(pieces, |piece, total| starts[piece.saturating_sub(1)] as u32 + total)
        };
        Self {
            sites: ranking.sites,
            first: running_totals(|bucket| &bucket.started, &segment_starts),
            ends: concatenate(buckets.iter().map(|bucket| &bucket.ends[..]), |_, &ends| ends),
            sources: Lists {
                items: concatenate(buckets.iter().map(|bucket| &bucket.sources.items[..]), |_, &source| {
                    source
                }),
                starts: running_totals(|bucket| &bucket.sources.starts[1..], &source_starts),
            },
            pins,
            segments_per_crossing: 4,
        }
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    pub(super) fn starting_in(&self, sites: &Range<u32>) -> Range<u32> {
        self.first[sites.start as usize]..self.first[sites.end as usize]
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

impl Bucket {
    fn new(sites: Range<usize>, strokes: &[Stroke]) -> Self {
        let keyed = strokes.iter().map(|stroke| {
            let [left, right] = stroke.ends;
            (left as usize - sites.start, u64::from(right) << 32 | u64::from(stroke.source))
        });
        let mut by_left = Lists::grouped(sites.len(), keyed);
        let mut bucket = Self::default();
        bucket.started.reserve(sites.len());
        bucket.sources.items.reserve(strokes.len());
        // Borders are mostly drawn twice, and there are a few more of them than sites.
        bucket.ends.reserve(sites.len() * 5 / 4);
        bucket.sources.starts.reserve(sites.len() * 5 / 4);
        for (span, left) in by_left.starts.windows(2).zip(sites.start as u32..) {
            let keys = &mut by_left.items[span[0] as usize..span[1] as usize];
            // Most sites start one border, drawn once from each side.
            if let [a, b] = keys {
                (*a, *b) = (u64::min(*a, *b), u64::max(*a, *b));
            } else {
                keys.sort_unstable();
            }
            for copies in keys.chunk_by(|a, b| a >> 32 == b >> 32) {
                bucket.add([left, (copies[0] >> 32) as u32], copies.iter().map(|&key| key as Source));
            }
            bucket.started.push(bucket.ends.len() as u32);
        }
        bucket
    }

    /// Adds a segment with the given sorted sources, unless it has no length or they all cancel.
    #[inline]
    fn add(&mut self, ends: [u32; 2], sources: impl Iterator<Item = Source>) {
        if ends[0] == ends[1] {
            return;
        }
        let kept = &mut self.sources.items;
        let first = kept.len();
        for source in sources {
            if kept[first..].last() == Some(&source) {
                kept.pop();
            } else {
                kept.push(source);
            }
        }
        if kept.len() > first {
            self.sources.end_list();
            self.ends.push(ends);
        }
    }
}
