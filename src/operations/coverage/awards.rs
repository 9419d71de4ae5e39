//! Which feature each overlap and each gap goes to. The first feature wins every tie.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use ordered_float::OrderedFloat;
use rayon::prelude::*;

use super::mosaic::Mosaic;
use crate::collect::rows::face_rows::FaceRows;
use crate::collect::sizes::measure::Metric;
use crate::dcel::{FaceId, Table};
use crate::operations::OverlapRule;

struct Awards<'a> {
    mosaic: &'a Mosaic<'a>,
    metric: Metric<'a>,
    /// The feature of each region, as far as that is settled.
    owners: Table<FaceId, Option<u32>>,
}

/// A cover with at most one of the `feature_count` features in each face.
pub(super) fn award(
    mosaic: &Mosaic<'_>,
    gaps: &[FaceId],
    rule: OverlapRule,
    metric: Metric<'_>,
    feature_count: usize,
) -> FaceRows {
    let owners = mosaic.cover.iter().map(|rows| rows.first().copied().filter(|_| rows.len() == 1)).collect();
    let mut awards = Awards { mosaic, metric, owners };
    match rule {
        OverlapRule::LongestBorder => awards.grow_into_overlaps(),
        OverlapRule::First => awards.give_overlaps_to_least(|_| ()),
        OverlapRule::Largest | OverlapRule::Smallest => {
            let (areas, sign) =
                (awards.areas(feature_count), if rule == OverlapRule::Largest { -1.0 } else { 1.0 });
            awards.give_overlaps_to_least(|row| OrderedFloat(sign * areas[row as usize]));
        }
    }
    let hosts: Vec<_> = gaps.par_iter().map(|&gap| awards.longest_border(gap, |_| true)).collect();
    gaps.iter().zip(hosts).for_each(|(&gap, host)| awards.owners[gap] = host);
    mosaic.cover_by(&awards.owners)
}

impl Awards<'_> {
    /// Of each feature as given.
    fn areas(&self, feature_count: usize) -> Vec<f64> {
        let mut areas = vec![0.0; feature_count];
        for (rows, area) in
            self.mosaic.cover.iter().zip(self.metric.face_areas(&self.mosaic.overlay, |_| true).iter())
        {
            rows.iter().for_each(|&row| areas[row as usize] += area);
        }
        areas
    }

    fn give_overlaps_to_least<K: Ord>(&mut self, key: impl Fn(u32) -> K) {
        for &overlap in &self.mosaic.overlaps {
            self.owners[overlap] = self.mosaic.cover[overlap].iter().copied().min_by_key(|&row| key(row));
        }
    }

    /// Features grow into the overlaps beside what they hold, a ring of regions at a time. An overlap that none of its
    /// features can reach goes to the first of them.
    fn grow_into_overlaps(&mut self) {
        let (mosaic, cover) = (self.mosaic, &self.mosaic.cover);
        let (mut front, mut unreached) = (mosaic.overlaps.clone(), mosaic.overlaps.iter());
        loop {
            let claim = |&overlap: &FaceId| {
                Some((
                    overlap,
                    self.longest_border(overlap, |row| cover[overlap].binary_search(&row).is_ok())?,
                ))
            };
            let mut claims: Vec<_> = front.par_iter().filter_map(claim).collect();
            if claims.is_empty() {
                let Some(&overlap) = unreached.find(|&&overlap| self.owners[overlap].is_none()) else {
                    return;
                };
                claims.push((overlap, cover[overlap][0]));
            }
            claims.iter().for_each(|&(overlap, row)| self.owners[overlap] = Some(row));
            front = claims
                .iter()
                .flat_map(|&(overlap, _)| mosaic.border(overlap))
                .map(|(_, beyond)| beyond)
                .collect();
            front.retain(|&region| self.owners[region].is_none() && !cover[region].is_empty());
            front.sort_unstable();
            front.dedup();
        }
    }

    /// Of the features that may have a region, the one that holds the most of its border.
    fn longest_border(&self, region: FaceId, may_have: impl Fn(u32) -> bool) -> Option<u32> {
        let mut lengths = BTreeMap::<u32, f64>::new();
        for (edge, beyond) in self.mosaic.border(region) {
            if let Some(row) = self.owners[beyond].filter(|&row| may_have(row)) {
                *lengths.entry(row).or_default() += self.metric.length(edge);
            }
        }
        lengths.into_iter().min_by_key(|&(_, length)| Reverse(OrderedFloat(length))).map(|(row, _)| row)
    }
}
