//! Sorts all input points once. It is a sample sort: they are dealt into buckets, and each is sorted on its own.

use rayon::prelude::*;

use crate::kernel::{Bounds, Lists, Point, Site};

/// The points that a bucket should hold, so that sorting it stays in the cache.
const BUCKET: usize = 1 << 14;
const MAX_BUCKETS: usize = 1 << 12;
const SAMPLES_PER_BUCKET: usize = 16;
/// A thread deals about so many points at a time.
const DEAL: usize = 1 << 16;
/// Below this, a radix sort costs more than it saves.
const MIN_RADIX: usize = 1 << 6;

/// Consecutive sites, and the place of the first. The others count on from it.
pub(super) type Run<'a, S> = (&'a [S], u32);

/// The sites of one range in sweep order.
pub(super) struct Bucket<S> {
    /// Each once.
    pub sites: Vec<S>,
    /// The places at which each was given, in ascending order.
    pub places: Lists<u32>,
}

pub(super) fn sort<S: Site>(runs: &[Run<'_, S>], len: usize) -> Vec<Bucket<S>> {
    let dividers = dividers(runs, len);
    if dividers.is_empty() {
        return vec![Bucket::new(runs.iter())];
    }
    let runs_per_deal = (runs.len() * DEAL).div_ceil(len);
    let dealt: Vec<_> = runs.par_chunks(runs_per_deal).map(|runs| deal(runs, &dividers)).collect();
    let bucket = |bucket: usize| Bucket::new(dealt.iter().flat_map(|deal| &deal[bucket]));
    (0..=dividers.len()).into_par_iter().map(bucket).collect()
}

/// The first site of each bucket but the first.
fn dividers<S: Site>(runs: &[Run<'_, S>], len: usize) -> Vec<S> {
    let count = (len / BUCKET).min(MAX_BUCKETS) * SAMPLES_PER_BUCKET;
    let sample = |sample: usize| {
        let place = (sample * (len / count)) as u32;
        let (sites, first) = *runs.get(runs.partition_point(|run| run.1 + run.0.len() as u32 <= place))?;
        sites.get(place.saturating_sub(first) as usize).copied()
    };
    let mut samples: Vec<S> = (0..count).filter_map(sample).collect();
    samples.sort_unstable_by(|a, b| a.order(*b));
    samples.into_iter().step_by(SAMPLES_PER_BUCKET).skip(1).collect()
}

/// Cuts runs into shorter ones that stay in one bucket. Neighbours along a ring mostly do.
fn deal<'a, S: Site>(runs: &[Run<'a, S>], dividers: &[S]) -> Lists<Run<'a, S>> {
    let xs: Vec<f64> = dividers.iter().map(|divider| divider.point().x).collect();
    let mut dealt = Vec::new();
    for &(mut sites, mut place) in runs {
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
            dealt.push((bucket, (&sites[..len], place)));
            (sites, place) = (&sites[len..], place + len as u32);
        }
    }
    Lists::grouped(dividers.len() + 1, dealt.iter().copied())
}

impl<S: Site> Bucket<S> {
    fn new<'a>(runs: impl Iterator<Item = &'a Run<'a, S>> + Clone) -> Self
    where
        S: 'a,
    {
        let len = runs.clone().map(|(sites, _)| sites.len()).sum();
        let (mut given, mut places) = (Vec::with_capacity(len), Vec::with_capacity(len));
        runs.for_each(|&(sites, first)| {
            given.extend_from_slice(sites);
            places.extend(first..first + sites.len() as u32);
        });
        let mut keys = keys_by_x(&given);
        let site = |key: u64| given[key as u32 as usize];
        // Equal sites stay in input order, so the first decides between 0 and -0 on any number of threads.
        let mut sorted = 1;
        while let Some(tie) =
            (sorted..len).find(|&next| !site(keys[next - 1]).is_at_or_before(site(keys[next])))
        {
            let is_tied = |key: &&u64| **key >> 32 == keys[tie] >> 32;
            let start = tie - keys[..tie].iter().rev().take_while(is_tied).count();
            sorted = tie + keys[tie..].iter().take_while(is_tied).count();
            keys[start..sorted].sort_by(|&a, &b| site(a).order(site(b)));
        }

        // Whether a site is new is too random to branch on, so each is written and only new ones are counted.
        let (mut starts, mut count) = (vec![0; len + 1], len.min(1));
        for (next, &[a, b]) in (1..).zip(keys.array_windows()) {
            starts[count] = next;
            count += usize::from(!site(b).is_at_or_before(site(a)));
        }
        starts[count] = len as u32;
        let starts = starts[..=count].to_vec();
        Self {
            sites: starts[..count].iter().map(|&start| site(keys[start as usize])).collect(),
            places: Lists { items: keys.iter().map(|&key| places[key as u32 as usize]).collect(), starts },
        }
    }
}

/// Sorted keys: x scaled to a whole number, then the index. Only their ties need a look at the sites.
fn keys_by_x<S: Site>(sites: &[S]) -> Vec<u64> {
    if sites.len() < MIN_RADIX {
        return (0..sites.len() as u64).collect();
    }
    let xs = sites.iter().map(|site| site.point().x);
    let Bounds { min, max } =
        xs.clone().fold(Bounds::EMPTY, |bounds, x| bounds.union(Bounds::at(Point::new(x, 0.0))));
    // Two passes of a radix sort, with far more values of x than there are keys.
    let bits = sites.len().ilog2().min(12) / 2 + 4;
    let scale = (f64::from((1u32 << (2 * bits)) - 1) / (max.x - min.x)).min(f64::MAX);
    let keys = xs.enumerate().map(|(index, x)| u64::from(((x - min.x) * scale) as u32) << 32 | index as u64);
    [0, bits].into_iter().fold(keys.collect(), |keys: Vec<u64>, shift| {
        let digit = |key: u64| (key >> (32 + shift)) as usize & ((1 << bits) - 1);
        Lists::grouped(1 << bits, keys.iter().map(|&key| (digit(key), key))).items
    })
}
