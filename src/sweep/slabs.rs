//! Shares the sweep out among threads, in vertical slabs. One thread sorts a slab and sweeps it while it is in the cache.

use super::exact::ExactGraph;
use super::records::paths::Run;
use super::slab::Slab;
use super::stitch::Stitched;
use super::{EdgeRecords, Paths};
use crate::Result;
use crate::kernel::Site;
use crate::monitor::Monitor;
use crate::parallel::hand_on_in_order;

/// More slabs than threads even out the load, since nobody knows beforehand where the crossings are.
const SLABS_PER_THREAD: usize = 8;
const MIN_POINTS_PER_SLAB: usize = 96;
/// The records and the graph of a slab with so many points stay in the cache.
const CACHED_POINTS: usize = 1 << 14;
/// Slabs that only serve the cache may have one segment over a border for so many points.
const POINTS_PER_ENTRY: usize = 10;
/// So many segments over borders cost too little to matter, however small the input.
const FREE_ENTRIES: usize = 1 << 15;
const MAX_SAMPLING_STEP: usize = 256;

/// The graph that the paths draw, with a vertex at every crossing.
pub(crate) fn sweep<S: Site>(paths: &Paths<'_, S>, monitor: &Monitor) -> Result<ExactGraph<S>> {
    paths.check_count()?;
    let borders = fitting_borders(paths, monitor.threads_for(paths.point_count()));
    let sweep = |runs: &[Run<'_, S>], slab: usize| {
        let xs = borders[slab]..borders[slab + 1];
        Slab::sweep(EdgeRecords::of_slab(runs, &xs), xs, monitor)
    };
    let count = borders.len() - 1;
    monitor.expect(count);
    let stitched = if count == 1 {
        Stitched::lone(sweep(&paths.runs, 0)?)
    } else {
        let (deals, mut stitched) = (paths.deal(&borders), Stitched::new(count, paths.point_count()));
        let sweep =
            |slab: usize| sweep(&Vec::from_iter(deals.iter().flat_map(|deal| &deal[slab]).copied()), slab);
        hand_on_in_order(count, sweep, |slab| stitched.add(slab).and_then(|()| monitor.advance(1)))?;
        stitched
    };
    let mut exact = stitched.finish();
    paths.partials.resolve(&mut exact);
    Ok(exact)
}

/// The x at which each slab starts, and then infinity. There are enough for the threads and the cache, but not so many
/// that long segments are sorted over and over.
fn fitting_borders<S: Site>(paths: &Paths<'_, S>, threads: usize) -> Vec<f64> {
    let points = paths.point_count();
    if threads == 1 && points < 2 * CACHED_POINTS {
        return borders(&[], 1);
    }
    let step = (points >> 12).clamp(1, MAX_SAMPLING_STEP);
    let sample = paths.sample(step);
    let mut xs: Vec<f64> = sample.iter().map(|&[x, _]| x).filter(|x| x.is_finite()).collect();
    xs.sort_unstable_by(f64::total_cmp);

    let for_threads = (points / MIN_POINTS_PER_SLAB).clamp(threads, threads * SLABS_PER_THREAD);
    let mut count = for_threads.max(points / CACHED_POINTS);
    loop {
        let borders = borders(&xs, count);
        let slab_of = |x: f64| borders[..borders.len() - 1].partition_point(|&border| border <= x);
        let entries =
            step * sample.iter().map(|&[from, to]| slab_of(from).abs_diff(slab_of(to))).sum::<usize>();
        let allowed =
            if count > for_threads { points / POINTS_PER_ENTRY } else { points * threads / 4 + FREE_ENTRIES };
        if entries <= allowed {
            return borders;
        }
        // Entries grow as the count does.
        count = (count * allowed / entries).max(if count > for_threads { for_threads } else { 1 });
    }
}

/// For at most `count` slabs with even shares of a sorted sample.
fn borders(xs: &[f64], count: usize) -> Vec<f64> {
    let inner = (1..count).filter_map(|slab| xs.get(slab * xs.len() / count).copied());
    let mut borders: Vec<f64> = [f64::NEG_INFINITY].into_iter().chain(inner).chain([f64::INFINITY]).collect();
    borders.dedup();
    borders
}
