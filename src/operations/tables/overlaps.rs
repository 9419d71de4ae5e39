//! The size of each pair of features that overlap, and its share of both.

use rayon::prelude::*;

use super::pairing::{Pairing, TableOptions, add_wholes};
use super::subject::Subject;
use crate::Result;
use crate::collect::cells::Cell;
use crate::collect::sums::{Entry, Sheet, Sums, Terms, distinct, share};
use crate::monitor::Monitor;
use crate::notice::Notices;
use crate::operations::Input;
use crate::plan::Group;

/// One row for each pair, in input order.
pub struct Overlaps {
    /// The feature of each layer.
    pub rows: [Vec<u32>; 2],
    /// An area, a length or a count of points, as the lower dimension has it.
    pub sizes: Vec<f64>,
    /// The size over that of the feature of each layer. NaN if that has a higher dimension.
    pub shares: [Vec<f64>; 2],
    /// What counts for less than it seems to.
    pub notices: Notices,
}

pub(crate) fn measure_overlaps(
    inputs: [&Input<'_>; 2],
    options: TableOptions<'_>,
    monitor: &Monitor,
) -> Result<Overlaps> {
    let layers = [Subject::new(inputs[0], options.metric)?, Subject::new(inputs[1], options.metric)?];
    let pairing = Pairing::new(&layers, options, monitor)?;
    let terms = pairing.tally_pairs(&|cell, sums| {
        add_pairs(cell, sums);
        (0..2).filter(|&layer| pairing.holds_whole(layer)).for_each(|layer| add_wholes(cell, layer, sums));
    })?;
    let pairs = monitor.stage("pairs", || Ok(terms.matrix(Sheet::Pairs, pairing.layers[0].len())))?;
    Ok(Overlaps {
        rows: [0, 1].map(|layer| pairs.par_iter().map(|pair| features(pair)[layer]).collect()),
        sizes: pairs.par_iter().map(|pair| pair.value).collect(),
        shares: [shares(&pairing, &terms, &pairs, 0)?, shares(&pairing, &terms, &pairs, 1)?],
        notices: pairing.notices(),
    })
}

fn features(pair: &Entry) -> [u32; 2] {
    [pair.row, pair.column]
}

/// Two lines share an edge as often as both travel it.
#[inline]
fn add_pairs(cell: &Cell, sums: &mut Sums) {
    let mut add = |first, second, size| sums.add(Sheet::Pairs, first, second, size);
    for (first, size) in cell.features(0) {
        cell.features(1).for_each(|(second, other)| add(first, second, size.min(other)));
        cell.hosts(1).iter().for_each(|&second| add(first, second, size));
    }
    for &first in cell.hosts(0) {
        cell.features(1).for_each(|(second, size)| add(first, second, size));
    }
}

fn shares(pairing: &Pairing<'_>, terms: &Terms, pairs: &[Entry], layer: usize) -> Result<Vec<f64>> {
    let dimension = |pair, layer: usize| pairing.layers[layer].dimensions[features(pair)[layer] as usize];
    let measured =
        |pair| (dimension(pair, layer) <= dimension(pair, 1 - layer)).then_some(features(pair)[layer]);
    let wholes = if pairing.holds_whole(layer) {
        terms.wholes(layer, pairing.layers[layer].len())
    } else {
        pairing
            .wholes(Group { rows: &distinct(pairs.iter().filter_map(measured)), ..pairing.groups()[layer] })?
    };
    let share_of = |pair| measured(pair).map_or(f64::NAN, |row| share(pair.value, wholes[row as usize]));
    Ok(pairs.par_iter().map(share_of).collect())
}
