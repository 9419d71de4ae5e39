//! A summary in two steps, for tiles that each have only some of what is in a zone.
//!
//! A tile merges the features that are alike in a zone into one subtotal. The subtotals of all tiles then stand for the
//! source, so both steps use the statistics of a whole run.

use std::borrow::Cow;
use std::sync::Arc;

use super::columns::Source;
use super::statistics::Zones;
use super::{Fields, Statistic, notices};
use crate::Result;
use crate::collect::sums::{Entry, matrix, share, totals};
use crate::kernel::{Dimension, Shapes};
use crate::monitor::Monitor;
use crate::notice::Notices;
use crate::operations::tables::covers::{Covers, Grouping};
use crate::operations::tables::distribution::{Distribution, SOURCE};
use crate::operations::tables::pairing::{Pairing, TableOptions};
use crate::operations::tables::subject::{Subject, dimension_of};
use crate::operations::{Excerpt, Input, Name};

/// The kinds of subtotal. A lower number is for features of that dimension. This one is for the area of a zone.
const AREA: usize = Dimension::ALL.len();
/// For the area that a group of the first grouping covers. The other groupings follow.
const COVER: usize = AREA + 1;

/// Rows with their dimensions, in order. Among them is the first feature of each dimension in a layer.
pub type Firsts = [(usize, usize)];

/// The zone of each pair that overlaps, and its feature.
pub type Pairs = (Vec<i64>, Vec<i64>);

/// What one tile answers for.
pub struct Portion<'a> {
    /// Whether it counts a feature in a zone.
    pub counts: &'a (dyn Fn(usize, usize) -> bool + Sync),
    /// For each feature, its size here over its whole size.
    pub scales: &'a [f64],
    /// For each zone, the area by which its covers are weighed. With 0 they are left to another tile.
    pub areas: &'a [f64],
}

/// Each list has an item for each subtotal.
#[derive(Default)]
pub struct Subtotals {
    /// Its zone.
    pub zones: Vec<i64>,
    /// Its first feature, whose categories it has, or -1.
    pub features: Vec<i64>,
    /// Its kind, how many features it stands for, and its size.
    pub measures: Vec<[f64; 3]>,
    /// For each field to sum and then each to average, its value. These are flat.
    pub values: Vec<f64>,
}

impl Subtotals {
    fn push(&mut self, zone: u32, feature: Option<u32>, kind: usize, count: usize, size: f64) {
        self.zones.push(zone.into());
        self.features.push(feature.map_or(-1, i64::from));
        self.measures.push([kind as f64, count as f64, size]);
    }

    /// `pairs` are the sizes by zone and feature, and `wholes` the whole size of each feature.
    fn of_pairs(mut pairs: Vec<Entry>, wholes: Vec<f64>, fields: &Fields, source: &Subject<'_>) -> Self {
        let dimension = |feature: u32| source.dimensions[feature as usize].map_or(0, |own| own as usize);
        // A null has no weight in a mean, and opposite infinities would add up to a null.
        let traits = |feature: u32| {
            let numbers =
                fields.sum.iter().chain(&fields.mean).map(move |field| field.values[feature as usize]);
            let categories = fields.largest.iter().chain(&fields.share);
            (numbers.map(|value| (!value.is_finite()).then_some(value.to_bits())))
                .chain(categories.map(move |field| field.groups[feature as usize].map(u64::from)))
                .chain([Some(dimension(feature) as u64)])
        };
        let order =
            |a: &Entry, b: &Entry| a.row.cmp(&b.row).then_with(|| traits(a.column).cmp(traits(b.column)));
        pairs.sort_by(order);
        let mut subtotals = Self::default();
        for (alike, subtotal) in pairs.chunk_by_mut(|a, b| order(a, b).is_eq()).zip(0..) {
            let (Entry { row, column, .. }, size) = (alike[0], alike.iter().map(|pair| pair.value).sum());
            subtotals.push(row, Some(column), dimension(column), alike.len(), size);
            alike.iter_mut().for_each(|pair| pair.row = subtotal);
        }
        // Each subtotal now takes the place of a zone.
        let (by_size, len) = (&Distribution { pairs, wholes, outside: Vec::new() }, subtotals.zones.len());
        let merged = Zones { dimensions: &vec![None; len], by_size, by_weight: None };
        let sums = fields.sum.iter().map(|field| merged.sums(&field.values));
        let columns: Vec<_> =
            sums.chain(fields.mean.iter().map(|field| merged.means(&field.values))).collect();
        subtotals.values = (0..len).flat_map(|row| columns.iter().map(move |column| column[row])).collect();
        subtotals
    }

    /// `covers` has the shares by zone and group, for each grouping.
    fn add_covers(&mut self, groupings: &[Grouping<'_>], covers: &[Vec<Entry>], areas: &[f64]) {
        for (&area, zone) in areas.iter().zip(0..).filter(|&(&area, _)| area > 0.0) {
            self.push(zone, None, AREA, 0, area);
        }
        for ((groups, cover), kind) in groupings.iter().zip(covers).zip(COVER..) {
            let mut firsts = vec![None; groups.len()];
            for (group, feature) in groups.iter().zip(0..).filter_map(|(group, row)| Some(((*group)?, row))) {
                firsts[group as usize].get_or_insert(feature);
            }
            for &Entry { row, column, value } in cover.iter().filter(|own| areas[own.row as usize] > 0.0) {
                self.push(row, firsts[column as usize], kind, 0, value * areas[row as usize]);
            }
        }
    }
}

pub(crate) fn firsts_of(shapes: &Shapes) -> Vec<(usize, usize)> {
    let mut is_seen = [false; Dimension::ALL.len()];
    let dimensions =
        shapes.iter().enumerate().filter_map(|(row, shape)| Some((row, dimension_of(shape)? as usize)));
    dimensions.filter(|&(_, dimension)| !std::mem::replace(&mut is_seen[dimension], true)).collect()
}

fn dimensions_of(firsts: &Firsts) -> Vec<Option<Dimension>> {
    firsts.iter().map(|&(_, dimension)| Dimension::ALL.get(dimension).copied()).collect()
}

impl Fields {
    /// Checks the whole zones and the whole source, by their names and their first features.
    pub(crate) fn check_layers(&self, layers: [(&str, &Firsts); 2]) -> Result<()> {
        let names = layers.map(|(name, firsts)| {
            let (mut name, rows) = (Name::from(name), Vec::from_iter(firsts.iter().map(|&(row, _)| row)));
            name.excerpt = Some(Arc::new(Excerpt { total: rows.len(), rows }));
            name
        });
        let subjects = [0, 1].map(|layer| Subject {
            name: &names[layer],
            shapes: Cow::Owned(Shapes::default()),
            dimensions: dimensions_of(layers[layer].1),
            notices: Notices::default(),
        });
        self.check(&subjects, None)
    }

    /// The first step. It also gives all pairs, whether they are counted here or not.
    pub(crate) fn subtotals(
        &self,
        [zones, source]: [&Input<'_>; 2],
        Portion { counts, scales, areas }: &Portion<'_>,
        options: TableOptions<'_>,
        monitor: &Monitor,
    ) -> Result<(Subtotals, Pairs)> {
        let subjects = [Subject::new(zones, options.metric)?, Subject::new(source, options.metric)?];
        let (pairing, dimensions) =
            (&Pairing::new(&subjects, options, monitor)?, &subjects[SOURCE].dimensions);
        let features = Source::new(self, dimensions, dimensions);
        let has_covers = source.shapes.has(Dimension::Polygon) && areas.iter().any(|&area| area > 0.0);
        let groupings = if has_covers { features.groupings() } else { Vec::new() };
        let covers = Covers { pairing, groupings: &groupings };
        let (Distribution { mut pairs, wholes, .. }, terms) =
            Distribution::by_size(pairing, |cell, sums| covers.add(cell, sums))?;
        let covers = if has_covers { covers.of_areas(&terms, &pairs)? } else { Vec::new() };

        let all = pairs.iter().map(|pair| (i64::from(pair.row), i64::from(pair.column))).unzip();
        pairs.retain(|pair| counts(pair.row as usize, pair.column as usize));
        let wholes = wholes.iter().zip(*scales).map(|(size, scale)| size / scale).collect();
        let mut subtotals = Subtotals::of_pairs(pairs, wholes, self, &subjects[SOURCE]);
        subtotals.add_covers(&groupings, &covers, areas);
        subtotals.values.resize(subtotals.zones.len() * (self.sum.len() + self.mean.len()), f64::NAN);
        Ok((subtotals, all))
    }

    /// The second step, in which these are the fields of the subtotals. Their features are now rows of the whole source,
    /// and those with no zone are passed over.
    pub(crate) fn statistics(
        &self,
        zones: &Shapes,
        Subtotals { zones: of_zones, features, measures, .. }: &Subtotals,
        firsts: &Firsts,
    ) -> Result<Vec<(String, Statistic)>> {
        let kinds = Vec::from_iter(measures.iter().map(|&[kind, ..]| kind as usize));
        let sizes = Vec::from_iter(measures.iter().map(|&[.., size]| size));
        let entries = (of_zones.iter().zip(&sizes).zip(0..)).filter_map(|((&zone, &value), column)| {
            Some(Entry { row: zone.try_into().ok()?, column, value })
        });
        let kind_of = |entry: &Entry| kinds[entry.column as usize];

        let mut pairs = Vec::from_iter(entries.clone().filter(|entry| kind_of(entry) < AREA));
        pairs.sort_by_key(|pair| (pair.row, features[pair.column as usize]));
        let mut counts = vec![0; zones.len()];
        pairs.iter().for_each(|pair| counts[pair.row as usize] += measures[pair.column as usize][1] as i64);
        let dimensions = Vec::from_iter(kinds.iter().map(|&kind| Dimension::ALL.get(kind).copied()));
        let source = Source::new(self, &dimensions, &dimensions_of(firsts));

        let areas = totals(entries.clone().filter(|entry| kind_of(entry) == AREA), zones.len());
        let cover = |(groups, kind): (Grouping<'_>, usize)| {
            // A cover has no dimension, and so no group among the polygons. Those are all in the first.
            let by_group = (entries.clone().filter(|entry| kind_of(entry) == kind))
                .map(|entry| Entry { column: groups[entry.column as usize].unwrap_or(0), ..entry });
            let covered = matrix(by_group, zones.len()).into_iter();
            covered
                .map(|entry| Entry { value: share(entry.value, areas[entry.row as usize]), ..entry })
                .collect()
        };
        let zones = Zones {
            dimensions: &Vec::from_iter(zones.iter().map(dimension_of)),
            by_size: &Distribution { pairs, wholes: sizes.clone(), outside: Vec::new() },
            by_weight: None,
        };
        source
            .columns(&zones, counts, || Ok(source.groupings().into_iter().zip(COVER..).map(cover).collect()))
    }

    /// The total of each field to sum, and then the nulls of each field. They add up over the parts of a layer.
    pub(crate) fn totals(&self) -> Vec<f64> {
        let sums = self.sum.iter().map(|field| field.values.iter().filter(|value| !value.is_nan()).sum());
        sums.chain(self.nulls().map(|(_, count)| count as f64)).collect()
    }

    /// From the totals of the source and those of all subtotals. No tile sees all of a large feature, so it takes the
    /// two to tell what lay outside the zones.
    pub(crate) fn notices(&self, source: &Name, [given, got]: [&[f64]; 2]) -> Notices {
        let nulls =
            self.nulls().zip(&given[self.sum.len()..]).map(|((name, _), &count)| (name, count as usize));
        // Twelve digits hide the rounding of the shares.
        let short = |total: &f64| format!("{total:.11e}").parse().unwrap_or(*total) + 0.0;
        let sums = self.sum.iter().zip(given.iter().map(short).zip(got.iter().map(short)));
        let balances =
            sums.filter(|(_, (given, got))| given != got && !given.is_nan()).map(|(field, (given, got))| {
                format!("{source}: of {:?} the zones have {got} out of {given}", field.name)
            });
        notices::nulls(source, nulls).into_iter().chain(balances).collect()
    }
}
