//! Work on whole arrays.

use std::ops::Range;

use rayon::prelude::*;

/// How many items a thread takes at a time: few enough to stay in its cache.
pub(super) const BATCH: usize = 1 << 15;

/// Cuts `0..len` into batches.
pub(crate) fn batches(len: usize) -> impl IndexedParallelIterator<Item = Range<usize>> {
    (0..len.div_ceil(BATCH)).into_par_iter().map(move |batch| batch * BATCH..len.min((batch + 1) * BATCH))
}

/// Reads an item from each cache line, so that later reads in any order find it there. These reads do not depend on
/// each other, so many are under way at once.
#[inline]
pub(crate) fn warm<T>(items: &[T], bits: impl Fn(&T) -> u64) {
    let per_line = (64 / size_of::<T>()).max(1);
    std::hint::black_box(items.iter().step_by(per_line).fold(0, |sum, item| sum ^ bits(item)));
}

/// Where each of some consecutive pieces starts, and where the last one ends.
pub(super) fn offsets(lengths: impl Iterator<Item = usize>) -> Vec<usize> {
    let ends = lengths.scan(0, |end, length| {
        *end += length;
        Some(*end)
    });
    std::iter::once(0).chain(ends).collect()
}

/// Joins pieces into one array, converting each item. `convert` is told which piece the item is from.
pub(super) fn concatenate<'a, T: Sync + 'a, U: Copy + Send>(
    pieces: impl Iterator<Item = &'a [T]>,
    convert: impl Fn(usize, &T) -> U + Sync,
) -> Vec<U> {
    let pieces: Vec<&[T]> = pieces.collect();
    let first = pieces.iter().enumerate().find_map(|(number, piece)| Some(convert(number, piece.first()?)));
    let Some(filler) = first else { return Vec::new() };
    let len = pieces.iter().map(|piece| piece.len()).sum();
    // Filled and then overwritten, since a parallel `collect` would have to find the piece for every item.
    let mut joined: Vec<U> = rayon::iter::repeat_n(filler, len).collect();
    let mut room = joined.as_mut_slice();
    let places: Vec<_> = pieces.iter().filter_map(|piece| room.split_off_mut(..piece.len())).collect();
    places.into_par_iter().zip(pieces).enumerate().for_each(|(number, (places, piece))| {
        for (place, item) in places.iter_mut().zip(piece) {
            *place = convert(number, item);
        }
    });
    joined
}
