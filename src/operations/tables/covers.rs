//! The share of each zone that each group of features covers. An area counts once, however deep it is covered.

use super::distribution::{SOURCE, ZONES};
use super::pairing::{Pairing, add_wholes};
use crate::Result;
use crate::collect::cells::Cell;
use crate::collect::sums::{Entry, Sheet, Sums, Terms, distinct, matrix, share, totals};
use crate::kernel::Dimension;
use crate::parallel::try_map;
use crate::plan::{Group, Role};

/// The group of each feature of the source, if it has one.
pub(super) type Grouping<'a> = &'a [Option<u32>];

/// For each grouping, a matrix of shares by zone and group.
pub(super) struct Covers<'a> {
    pub pairing: &'a Pairing<'a>,
    pub groupings: &'a [Grouping<'a>],
}

impl Covers<'_> {
    /// Counts a cell of the sweeps that pair up zones and features, if all features are in each.
    #[inline]
    pub fn add(&self, cell: &Cell, sums: &mut Sums) {
        if cell.dimension != Dimension::Polygon || !self.pairing.holds_whole(ZONES) {
            return;
        }
        add_wholes(cell, ZONES, sums);
        for (grouping, groups) in (0..).zip(self.groupings) {
            for group in distinct(cell.features(SOURCE).filter_map(|(row, _)| groups[row as usize])) {
                cell.features(ZONES)
                    .for_each(|(zone, area)| sums.add(Sheet::Covers(grouping), zone, group, area));
            }
        }
    }

    /// `terms` are those of [`Self::add`], and `pairs` the sizes by zone and feature.
    pub fn of_areas(&self, terms: &Terms, pairs: &[Entry]) -> Result<Vec<Vec<Entry>>> {
        let [zones, _] = self.pairing.groups();
        if !self.pairing.holds_whole(ZONES) {
            let wholes = self.pairing.wholes(zones)?;
            let apart = |groups: &Grouping<'_>| self.by_outlines(groups, pairs, &wholes);
            return self.pairing.monitor.stage("outlines", || self.groupings.iter().map(apart).collect());
        }
        let wholes = terms.wholes(ZONES, zones.shapes.len());
        let areas = |grouping| terms.matrix(Sheet::Covers(grouping as u16), wholes.len());
        Ok((0..self.groupings.len()).map(|grouping| shares(areas(grouping), &wholes)).collect())
    }

    /// Where the source overlaps deeply, each group is merged and then swept against the zones that it meets.
    fn by_outlines(&self, groups: Grouping<'_>, pairs: &[Entry], wholes: &[f64]) -> Result<Vec<Entry>> {
        let [zones, source] = self.pairing.groups();
        let mut grouped: Vec<(u32, Entry)> =
            pairs.iter().filter_map(|&pair| Some((groups[pair.column as usize]?, pair))).collect();
        grouped.sort_by_key(|&(group, _)| group);
        let of_group = |pairs: &[(u32, Entry)]| {
            let in_group = |entry: Entry| Entry { column: pairs[0].0, ..entry };
            let met = distinct(pairs.iter().map(|(_, pair)| pair.row));
            if met.len() == pairs.len() {
                return Ok(shares(pairs.iter().map(|&(_, pair)| in_group(pair)).collect(), wholes));
            }
            let members = distinct(pairs.iter().map(|(_, pair)| pair.column));
            let groups =
                [Group { rows: &met, ..zones }, Group { rows: &members, role: Role::Merged, ..source }];
            Ok(self.by_union(&groups)?.into_iter().map(in_group).collect())
        };
        let found = try_map(grouped.chunk_by(|a, b| a.0 == b.0).collect::<Vec<_>>(), of_group)?;
        Ok(matrix(found.iter().flatten().copied(), wholes.len()))
    }

    /// The zones are measured in the same sweeps, so that one that is all covered gets exactly 1.
    fn by_union(&self, groups: &[Group<'_, '_>; 2]) -> Result<Vec<Entry>> {
        let terms = self.pairing.tally_under(&self.pairing.monitor.for_part()?, groups, &|cell, sums| {
            add_wholes(cell, ZONES, sums);
            if cell.features(SOURCE).next().is_some() {
                cell.features(ZONES).for_each(|(zone, area)| sums.add(Sheet::Pairs, zone, 0, area));
            }
        })?;
        let zone_count = groups[ZONES].shapes.len();
        Ok(shares(terms.matrix(Sheet::Pairs, zone_count), &terms.wholes(ZONES, zone_count)))
    }
}

/// Lines and points cover no area, so a group gets its share of all that are in the zone.
pub(super) fn of_lines_or_points(groups: Grouping<'_>, pairs: &[Entry], zone_count: usize) -> Vec<Entry> {
    let grouped =
        pairs.iter().filter_map(|&pair| Some(Entry { column: groups[pair.column as usize]?, ..pair }));
    shares(matrix(grouped, zone_count), &totals(pairs.iter().copied(), zone_count))
}

fn shares(mut sizes: Vec<Entry>, wholes: &[f64]) -> Vec<Entry> {
    sizes.iter_mut().for_each(|size| size.value = share(size.value, wholes[size.row as usize]));
    sizes
}
