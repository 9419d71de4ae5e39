//! Parallel work on whole arrays.

use std::ops::Range;

use rayon::prelude::*;

/// How many items a thread takes at a time: few enough to stay in its cache.
pub(super) const BATCH: usize = 1 << 15;

/// Cuts `0..len` into batches.
pub(crate) fn batches(len: usize) -> impl IndexedParallelIterator<Item = Range<usize>> {
    (0..len.div_ceil(BATCH)).into_par_iter().map(move |batch| batch * BATCH..len.min((batch + 1) * BATCH))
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
pub(super) fn concatenate<'a, T: Sync + 'a, U: Send>(
    pieces: impl Iterator<Item = &'a [T]>,
    convert: impl Fn(usize, &T) -> U + Sync,
) -> Vec<U> {
    let pieces: Vec<&[T]> = pieces.collect();
    let starts = offsets(pieces.iter().map(|piece| piece.len()));
    // An indexed iterator lets threads write straight into fresh memory. Each follows the pieces with a cursor.
    (0..starts[pieces.len()])
        .into_par_iter()
        .with_min_len(BATCH)
        .map_init(
            || (0, 0..0),
            |(piece, span), index| {
                if !span.contains(&index) {
                    *piece = starts.partition_point(|&start| start <= index) - 1;
                    *span = starts[*piece]..starts[*piece + 1];
                }
                convert(*piece, &pieces[*piece][index - span.start])
            },
        )
        .collect()
}
