//! The terms of a summary, for a tile that has only some of what is in a zone.

use super::covers::{Covers, Grouping};
use super::distribution::Distribution;
use super::pairing::{Pairing, TableOptions};
use super::subject::Subject;
use crate::Result;
use crate::collect::sums::{Entry, share};
use crate::monitor::Monitor;
use crate::operations::Input;

/// The zones, the features or groups, and the values of a matrix.
pub type Sparse = (Vec<i64>, Vec<i64>, Vec<f64>);

/// What each zone has of the source.
pub struct Allotted {
    /// The size of each feature in each zone. What is on a border counts for one side.
    pub sizes: Sparse,
    /// Each of those over the size of its feature.
    pub shares: Vec<f64>,
    /// For each grouping, the share of each zone that each group covers.
    pub covers: Vec<Sparse>,
}

pub(crate) fn allot(
    [zones, source]: [&Input<'_>; 2],
    groupings: &[Grouping<'_>],
    options: TableOptions<'_>,
    monitor: &Monitor,
) -> Result<Allotted> {
    let subjects = [Subject::new(zones, options.metric)?, Subject::new(source, options.metric)?];
    let pairing = &Pairing::new(&subjects, options, monitor)?;
    let covers = Covers { pairing, groupings };
    let (Distribution { pairs, wholes, .. }, terms) =
        Distribution::by_size(pairing, |cell, sums| covers.add(cell, sums))?;
    let sparse = |entries: &Vec<Entry>| {
        entries.iter().map(|entry| (i64::from(entry.row), i64::from(entry.column), entry.value)).collect()
    };
    Ok(Allotted {
        sizes: sparse(&pairs),
        shares: pairs.iter().map(|pair| share(pair.value, wholes[pair.column as usize])).collect(),
        covers: covers.of_areas(&terms, &pairs)?.iter().map(sparse).collect(),
    })
}
