//! Parallel work whose outcome does not depend on the threads.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use crate::Result;

/// Maps in parallel. Of several errors it returns the first in order, not the first in time.
pub(crate) fn try_map<I: IntoParallelIterator, T: Send>(
    items: I,
    map: impl Fn(I::Item) -> Result<T> + Send + Sync,
) -> Result<Vec<T>> {
    items.into_par_iter().map(map).collect::<Vec<_>>().into_iter().collect()
}

/// The same for items that can only be had one after another.
#[cfg(feature = "geoparquet")]
pub(crate) fn try_map_in_turn<I: Send, T: Send>(
    items: impl Iterator<Item = I> + Send,
    map: impl Fn(I) -> Result<T> + Send + Sync,
) -> Result<Vec<T>> {
    let mut mapped: Vec<_> = items.enumerate().par_bridge().map(|(place, item)| (place, map(item))).collect();
    mapped.sort_unstable_by_key(|&(place, _)| place);
    mapped.into_iter().map(|(_, mapped)| mapped).collect()
}

/// Makes items in parallel and hands them to `take` in order, up to the first error.
///
/// No thread waits for its turn. It leaves its item to the one that fills the gap before it.
pub(crate) fn hand_on_in_order<T: Send>(
    count: usize,
    make: impl Fn(usize) -> Result<T> + Sync,
    take: impl FnMut(T) -> Result<()> + Send,
) -> Result<()> {
    struct Queue<T, F> {
        made: Vec<Option<Result<T>>>,
        taken: usize,
        /// Away while a thread uses it, and for good after an error.
        take: Option<F>,
    }
    let queue = Mutex::new(Queue { made: (0..count).map(|_| None).collect(), taken: 0, take: Some(take) });
    let (lock, next) = (|| queue.lock().unwrap_or_else(PoisonError::into_inner), AtomicUsize::new(0));
    let work = |_| {
        while let index = next.fetch_add(1, Relaxed)
            && index < count
        {
            let item = make(index);
            let mut queue = lock();
            queue.made[index] = Some(item);
            while let Queue { made, taken, take: resting @ Some(_) } = &mut *queue
                && let Some(item) = made.get_mut(*taken).and_then(Option::take)
                && let Some(mut take) = resting.take()
            {
                *taken += 1;
                drop(queue);
                item.and_then(&mut take).inspect_err(|_| next.store(count, Relaxed))?;
                queue = lock();
                queue.take = Some(take);
            }
        }
        Ok(())
    };
    (0..rayon::current_num_threads().min(count)).into_par_iter().try_for_each(work)
}

/// Cuts rows of these sizes into runs that each just reach `target`.
pub(crate) fn runs(sizes: impl IntoIterator<Item = usize>, target: usize) -> Vec<Range<usize>> {
    let (mut runs, mut run, mut filled) = (Vec::new(), 0..0, 0);
    for size in sizes {
        run.end += 1;
        filled += size;
        if filled >= target {
            runs.push(run.clone());
            (run.start, filled) = (run.end, 0);
        }
    }
    runs.extend((!run.is_empty()).then_some(run));
    runs
}

/// How many items a thread takes at a time: few enough to stay in its cache.
pub(crate) const BATCH: usize = 1 << 15;

/// Cuts `0..len` into batches.
pub(crate) fn batches(len: usize) -> impl IndexedParallelIterator<Item = Range<usize>> {
    (0..len.div_ceil(BATCH))
        .into_par_iter()
        .with_max_len(1)
        .map(move |batch| batch * BATCH..len.min((batch + 1) * BATCH))
}

/// Reads an item from each cache line, so that later reads in any order find it there. These reads do not depend on
/// each other, so many are under way at once.
#[inline]
pub(crate) fn warm<T>(items: &[T], bits: impl Fn(&T) -> u64) {
    let per_line = (64 / size_of::<T>()).max(1);
    std::hint::black_box(items.iter().step_by(per_line).fold(0, |sum, item| sum ^ bits(item)));
}

/// Where each of some consecutive pieces starts, and where the last one ends.
pub(crate) fn offsets(lengths: impl Iterator<Item = usize>) -> Vec<usize> {
    let ends = lengths.scan(0, |end, length| {
        *end += length;
        Some(*end)
    });
    std::iter::once(0).chain(ends).collect()
}

/// Copies of a value, with room to add a few more. Each thread takes the page faults of its own part.
pub(crate) fn filled<T: Copy + Send>(value: T, len: usize) -> Vec<T> {
    let mut items = Vec::with_capacity(len + len / 16);
    items.par_extend(rayon::iter::repeat_n(value, len).with_min_len(BATCH));
    items
}

/// Joins pieces into one array.
pub(crate) fn concatenate<T: Copy + Send + Sync>(pieces: &[Vec<T>]) -> Vec<T> {
    let len = pieces.iter().map(Vec::len).sum();
    let Some(&filler) = pieces.iter().flatten().next().filter(|_| len >= BATCH) else {
        return pieces.concat();
    };
    // Filled and then overwritten, since a parallel `collect` would have to find the piece for every item.
    let mut joined = filled(filler, len);
    let mut room = joined.as_mut_slice();
    let places: Vec<_> = pieces.iter().filter_map(|piece| room.split_off_mut(..piece.len())).collect();
    places.into_par_iter().zip(pieces).for_each(|(places, piece)| places.copy_from_slice(piece));
    joined
}

/// What `find` gives for each batch of `0..len`, in order.
pub(crate) fn find_in_batches<I: Iterator<Item: Send>>(
    len: usize,
    find: impl Fn(Range<usize>) -> I + Sync,
) -> Vec<I::Item> {
    let found: Vec<Vec<_>> = batches(len).map(|batch| find(batch).collect()).collect();
    found.into_iter().flatten().collect()
}
