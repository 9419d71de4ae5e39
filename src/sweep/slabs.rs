//! Shares the sweep out among threads, in vertical slabs.

use std::ops::Range;

use rayon::prelude::*;

use super::EdgeRecords;
use super::exact::ExactGraph;
use super::slab::Slab;
use super::stitch::Stitched;
use crate::Result;
use crate::dcel::Link;
use crate::kernel::Site;
use crate::monitor::Monitor;
use crate::parallel::{batches, hand_on_in_order};

/// More slabs than threads even out the load, since nobody knows beforehand where the crossings are.
const SLABS_PER_THREAD: usize = 8;
const MIN_SITES_PER_SLAB: usize = 64;
/// The graph of a slab with so many sites stays in the cache.
const CACHED_SITES: usize = 1 << 15;
const MAX_SLABS: usize = 1 << 8;
/// So many segments over borders cost too little to matter, however small the input.
const FREE_ENTRIES: usize = 1 << 15;
const SAMPLING_STEP: usize = 61;

/// The graph that the records draw, with a vertex at every crossing.
pub(crate) fn sweep<S: Site>(records: EdgeRecords<S>, monitor: &Monitor) -> Result<ExactGraph<S>> {
    let borders = fitting_borders(&records, monitor.threads_for(records.len()));
    monitor.expect(records.sites.len());
    monitor.room_for(size_of_val(&*records.sites) + records.len() * size_of::<[Link; 2]>())?;
    let stitched = if let [first, end] = borders[..] {
        Stitched::lone(Slab::sweep(&records, first..end, &[], monitor)?, &records)
    } else {
        let (entering, mut stitched) = (entering(&records, &borders), Stitched::new(&records));
        let sweep = |slab: usize| {
            let entering: Vec<u32> = entering.iter().flat_map(|batch| &batch[slab]).copied().collect();
            Slab::sweep(&records, borders[slab]..borders[slab + 1], &entering, monitor)
        };
        hand_on_in_order(borders.len() - 1, sweep, |slab| stitched.add(slab))?;
        stitched
    };
    let mut exact = stitched.finish(records);
    let partials = std::mem::take(&mut exact.records.partials);
    partials.resolve(&mut exact);
    exact.records.partials = partials;
    Ok(exact)
}

/// For each batch of segments, those that come over each border.
fn entering<S: Site>(records: &EdgeRecords<S>, borders: &[u32]) -> Vec<Vec<Vec<u32>>> {
    let in_batch = |batch: Range<usize>| {
        let (mut entering, mut next) = (vec![Vec::new(); borders.len()], 0);
        for (segment, &[left, right]) in batch.clone().zip(&records.ends[batch]) {
            next += borders[next..].iter().take_while(|&&border| border <= left).count();
            for slab in (next..borders.len()).take_while(|&slab| borders[slab] <= right) {
                entering[slab].push(segment as u32);
            }
        }
        entering
    };
    batches(records.len()).map(in_batch).collect()
}

/// The first site of each of at most `count` slabs, and the end of the last. Sites of one x stay together.
fn borders<S: Site>(records: &EdgeRecords<S>, count: usize) -> Vec<u32> {
    let sites = &records.sites;
    let xs = (1..count).filter_map(|slab| sites.get(slab * sites.len() / count)).map(|site| site.point().x);
    let inner = xs.filter(|x| x.is_finite()).map(|x| sites.partition_point(|site| site.point().x < x));
    let mut borders: Vec<u32> =
        [0].into_iter().chain(inner).chain([sites.len()]).map(|site| site as u32).collect();
    borders.dedup();
    borders
}

/// Borders enough for the threads, but not so many that long segments are sorted over and over.
fn fitting_borders<S: Site>(records: &EdgeRecords<S>, threads: usize) -> Vec<u32> {
    if threads == 1 && records.len() < FREE_ENTRIES {
        return borders(records, 1);
    }
    let mut count = (records.sites.len() / MIN_SITES_PER_SLAB).clamp(threads, threads * SLABS_PER_THREAD);
    count = count.max((records.sites.len() / CACHED_SITES).min(MAX_SLABS));
    loop {
        let borders = borders(records, count);
        let slab_of = |site: u32| borders.partition_point(|&border| border <= site);
        let sample = records.ends.iter().step_by(SAMPLING_STEP);
        let entries =
            SAMPLING_STEP * sample.map(|&[left, right]| slab_of(right) - slab_of(left)).sum::<usize>();
        if entries <= records.len() * threads / 4 + FREE_ENTRIES {
            return borders;
        }
        count /= 2;
    }
}
