//! The numbers for each zone, from the sizes and the weights of its overlaps. Nulls are NaN.

use crate::collect::sums::{Entry, rows_of, totals};
use crate::kernel::Dimension;
use crate::operations::tables::covers::Grouping;
use crate::operations::tables::distribution::Distribution;

pub(super) struct Zones<'a> {
    /// That of each zone, unless it has no geometry.
    pub dimensions: &'a [Option<Dimension>],
    pub by_size: &'a Distribution,
    /// It comes first, wherever there is any weight.
    pub by_weight: Option<&'a Distribution>,
}

impl Zones<'_> {
    pub fn len(&self) -> usize {
        self.dimensions.len()
    }

    pub fn counts(&self) -> Vec<i64> {
        let mut counts = vec![0; self.len()];
        self.by_size.pairs.iter().for_each(|pair| counts[pair.row as usize] += 1);
        counts
    }

    /// `dimensions` are those of the source.
    pub fn lengths(&self, dimensions: &[Option<Dimension>]) -> Vec<f64> {
        let is_line = |pair: &Entry| dimensions[pair.column as usize] == Some(Dimension::Line);
        totals(self.by_size.pairs.iter().copied().filter(is_line), self.len())
    }

    pub fn is_weighted(&self, feature: u32) -> bool {
        self.by_weight.is_some_and(|weights| weights.has(feature))
    }

    pub fn sums(&self, values: &[f64]) -> Vec<f64> {
        let unweighted = self.by_size.shares().filter(|share| !self.is_weighted(share.column));
        let shares = self.by_weight.into_iter().flat_map(Distribution::shares).chain(unweighted);
        let parts = shares.map(|share| Entry { value: share.value * values[share.column as usize], ..share });
        totals(parts.filter(|part| !part.value.is_nan()), self.len())
    }

    /// The share of a feature that is in no sum.
    pub fn share_outside(&self, feature: u32) -> f64 {
        let mut distributions = self.by_weight.into_iter().chain([self.by_size]);
        distributions.find_map(|distribution| distribution.share_outside(feature)).unwrap_or(1.0)
    }

    pub fn means(&self, values: &[f64]) -> Vec<f64> {
        let mut means = vec![f64::NAN; self.len()];
        for pairs in [self.by_size].into_iter().chain(self.by_weight).flat_map(|own| rows_of(&own.pairs)) {
            if let Some(mean) = mean(pairs.iter().map(|pair| (values[pair.column as usize], pair.value))) {
                means[pairs[0].row as usize] = mean;
            }
        }
        means
    }

    /// The first feature in each zone of a group that no other exceeds there.
    pub fn largest(&self, groups: Grouping<'_>, cover: &[Entry]) -> Vec<Option<u32>> {
        let mut features = vec![None; self.len()];
        for pairs in rows_of(&self.by_size.pairs) {
            let candidates = pairs.iter().filter_map(|pair| {
                let place = (pair.row, groups[pair.column as usize]?);
                let found = cover.binary_search_by_key(&place, |share| (share.row, share.column));
                Some((pair.column, found.map_or(0.0, |found| cover[found].value)))
            });
            let best = candidates.reduce(|best, next| if next.1 > best.1 { next } else { best });
            features[pairs[0].row as usize] = best.map(|(feature, _)| feature);
        }
        features
    }

    /// A column for each group. A zone with no geometry has no shares.
    pub fn shares(&self, cover: &[Entry], group_count: usize) -> Vec<Vec<f64>> {
        let none: Vec<f64> = self.dimensions.iter().map(|own| own.map_or(f64::NAN, |_| 0.0)).collect();
        let mut columns = vec![none; group_count];
        cover.iter().for_each(|share| columns[share.column as usize][share.row as usize] = share.value);
        columns
    }
}

/// Of values with their weights. Rounding cannot take it outside their range, so equal values give that value.
fn mean(weighted: impl Iterator<Item = (f64, f64)> + Clone) -> Option<f64> {
    let known = weighted.filter(|&(value, weight)| !value.is_nan() && weight > 0.0);
    let values = known.clone().map(|(value, _)| value);
    let (least, most) = (values.clone().reduce(f64::min)?, values.reduce(f64::max)?);
    let total: f64 = known.clone().map(|(_, weight)| weight).sum();
    Some(known.map(|(value, weight)| weight / total * value).sum::<f64>().clamp(least, most))
}
