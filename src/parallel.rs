//! Parallel work whose outcome does not depend on the threads.

use std::ops::Range;

use rayon::prelude::*;

use crate::Result;

/// Maps in parallel. Of several errors it returns the first in order, not the first in time.
pub(crate) fn try_map<I: IntoParallelIterator, T: Send>(
    items: I,
    map: impl Fn(I::Item) -> Result<T> + Send + Sync,
) -> Result<Vec<T>> {
    items.into_par_iter().map(map).collect::<Vec<_>>().into_iter().collect()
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
