//! Shares the features of a source out among zones: by their own size, or by the weights that lie in them.

use super::pairing::Pairing;
use super::subject::Subject;
use crate::Result;
use crate::collect::cells::{Cell, first_side};
use crate::collect::sums::{Entry, Sheet, Sums, Terms, distinct, matrix, share};
use crate::kernel::Dimension;
use crate::plan::depth::deep_layers;
use crate::plan::{Group, Operation, Role, relevant_rows};

pub(super) const ZONES: usize = 0;
pub(super) const SOURCE: usize = 1;
const WEIGHTS: usize = 2;

/// Where the size or the weight of each feature of the source lies.
pub(super) struct Distribution {
    /// By zone and then by feature.
    pub pairs: Vec<Entry>,
    /// For each feature, all of it. That may be left at zero if it meets no zone.
    pub wholes: Vec<f64>,
    /// For each feature, what is in no zone.
    pub outside: Vec<f64>,
}

impl Distribution {
    /// Also lets `count_too` see each cell of the sweeps that pair up zones and features, and returns its terms.
    pub fn by_size(
        pairing: &Pairing<'_>,
        count_too: impl Fn(&Cell, &mut Sums) + Sync,
    ) -> Result<(Self, Terms)> {
        let groups = pairing.groups();
        let terms = pairing.tally_pairs(&|cell, sums| {
            add_sizes(cell, groups[ZONES].role, sums);
            count_too(cell, sums);
        })?;
        Ok((Self::new(pairing, &groups, &terms, add_sizes)?, terms))
    }

    /// The same pairs by a third layer. Each of its features has its value spread evenly over it, or else its size.
    pub fn by_weight(
        &self,
        pairing: &Pairing<'_>,
        weights: &Subject<'_>,
        values: Option<&[f64]>,
    ) -> Result<Self> {
        let [zones, source] = pairing.groups();
        let relevant = relevant_rows(&[source.shapes, &weights.shapes], Operation::Intersection, 0.0);
        let is_deep =
            deep_layers(&[&weights.shapes], pairing.options.route, &pairing.monitor.for_part()?) != 0;
        let groups = [
            Group { rows: &distinct(self.pairs.iter().map(|pair| pair.row)), ..zones },
            Group { rows: &distinct(self.pairs.iter().map(|pair| pair.column)), ..source },
            Group::new(&weights.shapes, &relevant[1], is_deep),
        ];
        let wholes = values.map(|_| pairing.wholes(groups[WEIGHTS])).transpose()?;
        let weigh = |(row, size): (u32, f64)| match values.zip(wholes.as_ref()) {
            Some((values, wholes)) => values[row as usize] * share(size, wholes[row as usize]),
            None => size,
        };
        let add_weights = |cell: &Cell, zones: Role, sums: &mut Sums| {
            let weight: f64 = cell.features(WEIGHTS).map(weigh).filter(|weight| !weight.is_nan()).sum();
            if weight > 0.0 {
                add_weight(cell, weight, zones, sums);
            }
        };
        let terms = pairing.tally(&groups, &|cell, sums| add_weights(cell, zones.role, sums))?;
        Self::new(pairing, &groups, &terms, add_weights)
    }

    /// Zones that were swept apart cannot tell what is outside them all, so then `add` sees their union too.
    fn new(
        pairing: &Pairing<'_>,
        groups: &[Group<'_, '_>],
        terms: &Terms,
        add: impl Fn(&Cell, Role, &mut Sums) + Sync,
    ) -> Result<Self> {
        let mut merged = groups.to_vec();
        merged[ZONES].role = Role::Merged;
        let of_union = (groups[ZONES].role == Role::Apart)
            .then(|| pairing.tally(&merged, &|cell, sums| add(cell, Role::Merged, sums)))
            .transpose()?;
        let (of_all, features) = (of_union.as_ref().unwrap_or(terms), pairing.layers[SOURCE].len());
        let mut distribution = Self {
            pairs: terms.matrix(Sheet::Pairs, pairing.layers[ZONES].len()),
            wholes: of_all.wholes(SOURCE, features),
            outside: of_all.totals(Sheet::Outside, features),
        };
        distribution.settle_borders(
            pairing,
            groups,
            &terms.matrix(Sheet::Borders, pairing.layers[ZONES].len()),
            add,
        )?;
        Ok(distribution)
    }

    /// Zones that were swept apart have each taken all that is on their border. Those that may have taken the same
    /// are now swept together.
    fn settle_borders(
        &mut self,
        pairing: &Pairing<'_>,
        groups: &[Group<'_, '_>],
        borders: &[Entry],
        add: impl Fn(&Cell, Role, &mut Sums) + Sync,
    ) -> Result<()> {
        let mut claims = vec![0_u32; self.wholes.len()];
        borders.iter().for_each(|border| claims[border.column as usize] += 1);
        let contested = borders.iter().filter(|border| claims[border.column as usize] > 1);
        let rivals = distinct(contested.clone().map(|border| border.row));
        let features = distinct(contested.map(|border| border.column));
        if features.is_empty() {
            return Ok(());
        }
        let (zones, mut groups) = (groups[ZONES], groups.to_vec());
        groups[ZONES] = Group { rows: &rivals, role: Role::Together, ..zones };
        groups[SOURCE].rows = &features;
        let terms = pairing.tally(&groups, &|cell, sums| add(cell, Role::Together, sums))?;
        let stands = |pair: &&Entry| {
            rivals.binary_search(&pair.row).is_err() || features.binary_search(&pair.column).is_err()
        };
        let settled = terms.matrix(Sheet::Pairs, zones.shapes.len());
        self.pairs = matrix(self.pairs.iter().filter(stands).chain(&settled).copied(), zones.shapes.len());
        Ok(())
    }

    /// Whether a feature has anything to share out by.
    pub fn has(&self, feature: u32) -> bool {
        self.wholes[feature as usize] > 0.0
    }

    /// The share of each such feature in each zone.
    pub fn shares(&self) -> impl Iterator<Item = Entry> + Clone {
        let shared = self.pairs.iter().filter(|pair| self.has(pair.column));
        shared.map(|&pair| Entry { value: share(pair.value, self.wholes[pair.column as usize]), ..pair })
    }

    /// The share of such a feature that is in no zone.
    pub fn share_outside(&self, feature: u32) -> Option<f64> {
        self.has(feature).then(|| share(self.outside[feature as usize], self.wholes[feature as usize]))
    }
}

/// What lies on a border goes to the zones of one side, so that it counts once.
#[inline]
fn add_sizes(cell: &Cell, role: Role, sums: &mut Sums) {
    let zones = first_side(cell.sides(ZONES));
    for (feature, size) in cell.features(SOURCE) {
        distribute(feature, size, zones, role, sums);
        if role == Role::Apart && cell.dimension != Dimension::Polygon {
            cell.bordered(ZONES, cell.sides(ZONES))
                .for_each(|zone| sums.add(Sheet::Borders, zone, feature, size));
        }
    }
}

/// A weight on a border counts once for each feature there, as above but among the sides that the feature covers.
fn add_weight(cell: &Cell, weight: f64, role: Role, sums: &mut Sums) {
    let zones = first_side(cell.sides(ZONES));
    if cell.sides(ZONES).all(|side| side == zones) {
        let features = cell.features(SOURCE).map(|(row, _)| row).chain(cell.hosts(SOURCE).iter().copied());
        return features.for_each(|feature| distribute(feature, weight, zones, role, sums));
    }
    for &feature in cell.hosts(SOURCE) {
        let sides = cell.sides(ZONES).zip(cell.sides(SOURCE));
        let covered =
            sides.filter(|(_, features)| features.binary_search(&feature).is_ok()).map(|(zones, _)| zones);
        distribute(feature, weight, first_side(covered.clone()), role, sums);
        if role == Role::Apart {
            cell.bordered(ZONES, covered).for_each(|zone| sums.add(Sheet::Borders, zone, feature, weight));
        }
    }
}

#[inline]
fn distribute(feature: u32, amount: f64, zones: &[u32], role: Role, sums: &mut Sums) {
    if role != Role::Merged {
        zones.iter().for_each(|&zone| sums.add(Sheet::Pairs, zone, feature, amount));
    }
    if role != Role::Apart {
        sums.add_whole(SOURCE, feature, amount);
        if zones.is_empty() {
            sums.add(Sheet::Outside, feature, 0, amount);
        }
    }
}
