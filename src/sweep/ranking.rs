//! Sorts all input points once, and numbers the distinct ones in sweep order.

use std::ops::Range;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use rayon::prelude::*;

use super::bulk::{batches, concatenate, offsets};
use crate::kernel::{Bounds, Lists, Point, Site};
use crate::{Error, Result};

/// The points that a bucket should hold, so that sorting it stays in the cache.
const BUCKET: usize = 1 << 13;
const MAX_BUCKETS: usize = 1 << 12;
const SAMPLES_PER_BUCKET: usize = 16;
/// Half-edges have 32-bit ids, and crossings add to them.
const MAX_POINTS: usize = 1 << 30;

/// Runs of points, addressed as if they were one array.
pub(super) struct Runs<'a, S> {
    runs: &'a [&'a [S]],
    starts: Vec<usize>,
}

impl<'a, S: Site> Runs<'a, S> {
    pub fn new(runs: &'a [&'a [S]]) -> Self {
        Self { runs, starts: offsets(runs.iter().map(|run| run.len())) }
    }

    pub fn len(&self) -> usize {
        self.starts[self.runs.len()]
    }

    /// The places that a run covers.
    pub fn span(&self, run: usize) -> Range<usize> {
        self.starts[run]..self.starts[run + 1]
    }

    /// Each run that reaches into `places`, with the places that it has there.
    pub fn within(&self, places: Range<usize>) -> impl Iterator<Item = (usize, Range<usize>)> + Clone {
        let first = self.starts.partition_point(|&start| start <= places.start) - 1;
        (first..self.runs.len())
            .take_while(move |&run| self.starts[run] < places.end)
            .map(move |run| (run, self.starts[run].max(places.start)..self.starts[run + 1].min(places.end)))
    }

    /// The sites at these places, as slices with their first places.
    fn slices(&self, places: Range<usize>) -> impl Iterator<Item = (&'a [S], usize)> {
        self.within(places)
            .map(|(run, part)| (&self.runs[run][part.start - self.starts[run]..][..part.len()], part.start))
    }
}

/// The distinct sites in sweep order, and the rank among them of every site given.
pub(crate) struct Ranking<S> {
    pub sites: Vec<S>,
    ranks: Vec<AtomicU32>,
}

/// A site, and its place in the input.
type Placed<S> = (S, u32);

/// Consecutive sites, and the place of the first.
type Stretch<'a, S> = (&'a [S], u32);

/// One bucket in order.
struct Sorted<S> {
    sites: Vec<S>,
    /// The place of each input site, with its rank in the bucket.
    ranks: Vec<(u32, u32)>,
}

impl<S: Site> Ranking<S> {
    /// A sample sort: batches are dealt into buckets, and each bucket is sorted on its own.
    pub fn new(runs: &[&[S]]) -> Result<Self> {
        let runs = Runs::new(runs);
        if runs.len() > MAX_POINTS {
            return Err(Error::data(format!(
                "{} points are more than the limit of {MAX_POINTS}",
                runs.len()
            )));
        }
        let dividers = dividers(&runs);
        let dealt: Vec<_> = batches(runs.len()).map(|places| deal(&runs, places, &dividers)).collect();
        let sorted: Vec<_> = (0..=dividers.len())
            .into_par_iter()
            .map(|bucket| sort(&gather(dealt.iter().flat_map(|batch| &batch[bucket]))))
            .collect();
        drop(dealt);

        let first_ranks = offsets(sorted.iter().map(|bucket| bucket.sites.len()));
        let ranks: Vec<_> = (0..runs.len()).into_par_iter().map(|_| AtomicU32::new(0)).collect();
        sorted.par_iter().zip(first_ranks).for_each(|(bucket, first)| {
            for &(place, rank) in &bucket.ranks {
                ranks[place as usize].store(first as u32 + rank, Relaxed);
            }
        });
        Ok(Self { sites: concatenate(sorted.iter().map(|bucket| &bucket.sites[..]), |_, &site| site), ranks })
    }

    /// The rank of the site at a place in the input, counted through all runs.
    #[inline]
    pub fn rank(&self, place: usize) -> u32 {
        self.ranks[place].load(Relaxed)
    }
}

/// The first site of each bucket but the first.
fn dividers<S: Site>(runs: &Runs<'_, S>) -> Vec<S> {
    let count = (runs.len() / BUCKET).min(MAX_BUCKETS) * SAMPLES_PER_BUCKET;
    let places = (0..count).map(|sample| sample * (runs.len() / count));
    let mut samples: Vec<S> = places
        .flat_map(|place| runs.slices(place..place + 1))
        .flat_map(|(sites, _)| sites)
        .copied()
        .collect();
    samples.sort_unstable_by(|a, b| a.order(*b));
    samples.into_iter().step_by(SAMPLES_PER_BUCKET).skip(1).collect()
}

/// Cuts a batch into stretches that stay in one bucket. Neighbours along a ring mostly do.
fn deal<'a, S: Site>(runs: &Runs<'a, S>, places: Range<usize>, dividers: &[S]) -> Lists<Stretch<'a, S>> {
    let xs: Vec<f64> = dividers.iter().map(|divider| divider.point().x).collect();
    let mut stretches = Vec::new();
    for (mut sites, mut place) in runs.slices(places) {
        while let [first, later @ ..] = sites {
            let x = first.point().x;
            let mut bucket = xs.partition_point(|&divider| divider < x);
            if xs.get(bucket) == Some(&x) {
                bucket = dividers.partition_point(|divider| divider.order(*first).is_le());
            }
            let left = bucket.checked_sub(1).map_or(f64::NEG_INFINITY, |previous| xs[previous]);
            let right = xs.get(bucket).copied().unwrap_or(f64::INFINITY);
            let len =
                1 + later.iter().take_while(|site| left < site.point().x && site.point().x < right).count();
            stretches.push((bucket, (&sites[..len], place as u32)));
            (sites, place) = (&sites[len..], place + len);
        }
    }
    Lists::grouped(dividers.len() + 1, stretches.iter().copied())
}

fn gather<'a, S: Site + 'a>(stretches: impl Iterator<Item = &'a Stretch<'a, S>> + Clone) -> Vec<Placed<S>> {
    let mut placed = Vec::with_capacity(stretches.clone().map(|(sites, _)| sites.len()).sum());
    stretches.for_each(|&(sites, first)| {
        placed.extend(sites.iter().enumerate().map(|(index, &site)| (site, first + index as u32)))
    });
    placed
}

fn sort<S: Site>(bucket: &[Placed<S>]) -> Sorted<S> {
    let keys = &mut keys_by_x(bucket);
    let at = |key: &u64| bucket[*key as u32 as usize];
    let mut sorted =
        Sorted::<S> { sites: Vec::with_capacity(keys.len()), ranks: Vec::with_capacity(keys.len()) };
    for ties in keys.chunk_by_mut(|a, b| a >> 32 == b >> 32) {
        // Equal sites stay in input order, so the first decides between 0 and -0 on any number of threads.
        ties.sort_by(|a, b| at(a).0.order(at(b).0));
        for (site, place) in ties.iter().map(at) {
            if sorted.sites.last().is_none_or(|last| last.order(site).is_ne()) {
                sorted.sites.push(site);
            }
            sorted.ranks.push((place, sorted.sites.len() as u32 - 1));
        }
    }
    sorted.sites.shrink_to_fit();
    sorted
}

/// Sorted keys: x scaled to a whole number, then the index. Only their ties need a look at the sites.
fn keys_by_x<S: Site>(bucket: &[Placed<S>]) -> Vec<u64> {
    let xs = bucket.iter().map(|(site, _)| site.point().x);
    let Bounds { min, max } =
        xs.clone().fold(Bounds::EMPTY, |bounds, x| bounds.union(Bounds::at(Point::new(x, 0.0))));
    // Two passes of a radix sort, with far more values of x than there are keys.
    let bits = bucket.len().max(1).ilog2().min(12) / 2 + 4;
    let scale = (f64::from((1u32 << (2 * bits)) - 1) / (max.x - min.x)).min(f64::MAX);
    let keys = xs.enumerate().map(|(index, x)| u64::from(((x - min.x) * scale) as u32) << 32 | index as u64);
    [0, bits].into_iter().fold(keys.collect(), |keys: Vec<u64>, shift| {
        Lists::grouped(
            1 << bits,
            keys.iter().map(|&key| ((key >> (32 + shift)) as usize & ((1 << bits) - 1), key)),
        )
        .items
    })
}
