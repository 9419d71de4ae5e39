//! Edge records from rings, lines and points. A border that two polygons share becomes one segment.

use std::hint::black_box;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use rayon::prelude::*;

use super::outline::{Outline, Partials};
use super::sort::{Bucket, Run, sort};
use super::{EdgeRecords, Source, check_count};
use crate::Result;
use crate::kernel::{Lists, Point, Site};
use crate::parallel::{BATCH, concatenate, offsets};

/// What a run of points stands for.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Path {
    /// A ring, or part of one. All its segments have this source.
    Boundary(Source),
    /// A line. Its segments have consecutive sources from this one on, so none cancels another.
    Line(Source),
    /// A single point.
    Point(Source),
}

/// Paths borrowed from wherever they are stored.
///
/// Each of their points has a place, and a place is left empty before and after each path.
#[derive(Default)]
pub(crate) struct Paths<'a, S> {
    runs: Vec<Run<'a, S>>,
    paths: Vec<Path>,
    last_place: usize,
    partials: Partials,
}

/// A point of a path. An empty place has rank 0, so no segment leads from the left to it.
#[derive(Default)]
struct Place {
    rank: AtomicU32,
    /// That of the segment to the next place.
    source: Source,
}

/// The segments that start in one bucket.
#[derive(Default)]
struct Segments {
    /// For each vertex, how many start there or earlier.
    started: Vec<u32>,
    ends: Vec<[u32; 2]>,
    sources: Lists<Source>,
}

impl<'a> Paths<'a, Point> {
    pub fn add_outline(&mut self, outline: &'a Outline, source: Source) {
        let mut partials = std::mem::take(&mut self.partials);
        partials.add(outline, source, |segment, source| self.add(segment, Path::Boundary(source)));
        self.partials = partials;
    }
}

impl<'a, S: Site> Paths<'a, S> {
    pub fn add(&mut self, points: &'a [S], path: Path) {
        self.runs.push((points, self.last_place as u32 + 1));
        self.paths.push(path);
        self.last_place += points.len() + 1;
    }

    pub fn to_records(&self) -> Result<EdgeRecords<S>> {
        check_count(self.last_place - self.runs.len())?;
        let buckets = sort(&self.runs, self.last_place);
        let first_ranks = offsets(buckets.iter().map(|bucket| bucket.sites.len()));
        let places = self.places();
        buckets.par_iter().zip(&first_ranks).for_each(|(bucket, &first)| rank(bucket, first as u32, &places));
        let sites = concatenate(buckets.iter().map(|bucket| &bucket.sites[..]), |_, &site| site);
        let buckets = buckets.into_par_iter().zip(first_ranks);
        let segments: Vec<_> =
            buckets.map(|(bucket, first)| Segments::new(&bucket, first as u32, &places)).collect();

        let point_sources = self.runs.iter().zip(&self.paths).filter_map(|(&(_, place), path)| match *path {
            Path::Point(source) => Some((places[place as usize].rank.load(Relaxed), source)),
            Path::Boundary(_) | Path::Line(_) => None,
        });
        let mut point_sources: Vec<_> = point_sources.collect();
        point_sources.par_sort_unstable();
        drop(places);

        let running_totals = |totals: fn(&Segments) -> &[u32], len: fn(&Segments) -> usize| {
            let starts = offsets(segments.iter().map(len));
            let pieces = std::iter::once(&[0][..]).chain(segments.iter().map(totals));
            concatenate(pieces, |piece, total| starts[piece.saturating_sub(1)] as u32 + total)
        };
        Ok(EdgeRecords {
            sites,
            first: running_totals(|bucket| &bucket.started, |bucket| bucket.ends.len()),
            ends: concatenate(segments.iter().map(|bucket| &bucket.ends[..]), |_, &ends| ends),
            sources: Lists {
                items: concatenate(segments.iter().map(|bucket| &bucket.sources.items[..]), |_, &source| {
                    source
                }),
                starts: running_totals(
                    |bucket| &bucket.sources.starts[1..],
                    |bucket| bucket.sources.items.len(),
                ),
            },
            point_sources,
            partials: self.partials.clone(),
        })
    }

    /// All places, with their sources and no ranks yet.
    fn places(&self) -> Vec<Place> {
        let all = (0..self.last_place + 1).into_par_iter().with_min_len(BATCH);
        let mut places: Vec<Place> = all.map(|_| Place::default()).collect();
        places.par_chunks_mut(BATCH).enumerate().for_each(|(batch, places)| {
            let (start, end) = (batch * BATCH, batch * BATCH + places.len());
            let first = self.runs.partition_point(|run| run.1 as usize <= start).saturating_sub(1);
            let runs = self.runs[first..].iter().take_while(|run| (run.1 as usize) < end);
            for (&(points, first), path) in runs.zip(&self.paths[first..]) {
                let (first, source, step) = match *path {
                    Path::Boundary(source) | Path::Point(source) => (first as usize, source, 0),
                    Path::Line(source) => (first as usize, source, 1),
                };
                for place in first.max(start)..end.min(first + points.len()) {
                    places[place - start].source = source + step * (place - first) as Source;
                }
            }
        });
        places
    }
}

/// Tells each place of a bucket the rank of its vertex.
fn rank<S>(bucket: &Bucket<S>, first_rank: u32, places: &[Place]) {
    let mut is_new = vec![false; bucket.places.items.len() + 1];
    bucket.places.starts[1..].iter().for_each(|&start| is_new[start as usize] = true);
    let mut rank = first_rank;
    for (&place, is_new) in bucket.places.items.iter().zip(is_new) {
        rank += u32::from(is_new);
        places[place as usize].rank.store(rank, Relaxed);
    }
}

impl Segments {
    /// A segment starts at a place if the next or the previous one has a higher rank.
    fn new<S>(bucket: &Bucket<S>, first_rank: u32, places: &[Place]) -> Self {
        // The places lie far apart. Read in a loop of their own, many are under way at once.
        black_box(bucket.places.items.iter().fold(0, |sum, &place| sum ^ places[place as usize].source));
        // As in the sort, all are written and only the wanted ones are counted.
        let (mut starting, mut count) = (vec![[0; 3]; 2 * bucket.places.items.len() + 1], 0);
        for &place in &bucket.places.items {
            let [previous, own, next] = &places[place as usize - 1..][..3] else { continue };
            let left = own.rank.load(Relaxed);
            for (right, source) in [(previous, previous.source), (next, own.source)] {
                let right = right.rank.load(Relaxed);
                starting[count] = [left, right, source];
                count += usize::from(right > left);
            }
        }

        let mut segments = Self { started: vec![0; bucket.sites.len()], ..Self::default() };
        segments.sources.items.reserve(count);
        // Borders are mostly given twice, and there are a few more of them than vertices.
        segments.ends.reserve(bucket.sites.len() * 5 / 4);
        segments.sources.starts.reserve(bucket.sites.len() * 5 / 4);
        for fan in starting[..count].chunk_by_mut(|a, b| a[0] == b[0]) {
            if !fan.is_sorted() {
                fan.sort_unstable();
            }
            fan.chunk_by(|a, b| a[1] == b[1]).for_each(|copies| segments.add(copies));
            segments.started[(fan[0][0] - first_rank) as usize] = segments.ends.len() as u32;
        }
        segments.started.iter_mut().fold(0, |earlier, started| {
            *started = earlier.max(*started);
            *started
        });
        segments
    }

    /// Adds the segment of which these are the copies, by source, unless they all cancel.
    #[inline]
    fn add(&mut self, copies: &[[u32; 3]]) {
        let kept = &mut self.sources.items;
        let first = kept.len();
        for &[.., source] in copies {
            if kept[first..].last() == Some(&source) {
                kept.pop();
            } else {
                kept.push(source);
            }
        }
        if kept.len() > first {
            self.sources.end_list();
            self.ends.push([copies[0][0], copies[0][1]]);
        }
    }
}
