//! Which columns a summary has, and their names.

use super::statistics::Zones;
use super::{Categories, Fields, Numbers, Statistic};
use crate::Result;
use crate::collect::sums::Entry;
use crate::kernel::Dimension;
use crate::operations::tables::covers::{Grouping, of_lines_or_points};

/// The features of the source, without their geometry.
pub(super) struct Source<'a> {
    fields: &'a Fields,
    dimensions: &'a [Option<Dimension>],
    has_lines: bool,
    /// All polygons as one group. There is none for a layer of just lines and points, which cover no area.
    polygons: Option<Vec<Option<u32>>>,
}

impl<'a> Source<'a> {
    /// `dimensions` are those of the features at hand, and `of_layer` has each that occurs in the whole layer.
    pub fn new(
        fields: &'a Fields,
        dimensions: &'a [Option<Dimension>],
        of_layer: &[Option<Dimension>],
    ) -> Self {
        let has = |dimension| of_layer.contains(&Some(dimension));
        let has_areas = has(Dimension::Polygon) || !(has(Dimension::Line) || has(Dimension::Point));
        let polygons = dimensions.iter().map(|&own| (own == Some(Dimension::Polygon)).then_some(0));
        Self {
            fields,
            dimensions,
            has_lines: has(Dimension::Line),
            polygons: has_areas.then(|| polygons.collect()),
        }
    }

    /// By each field for a largest value, by each for shares, and then all polygons.
    pub fn groupings(&self) -> Vec<Grouping<'_>> {
        let categories = self.fields.largest.iter().chain(&self.fields.share);
        categories.map(|field| &field.groups[..]).chain(self.polygons.as_deref()).collect()
    }

    /// For each grouping, `covers_of_areas` gives the share of each zone that the polygons of each group cover.
    pub fn columns(
        &self,
        zones: &Zones<'_>,
        counts: Vec<i64>,
        covers_of_areas: impl FnOnce() -> Result<Vec<Vec<Entry>>>,
    ) -> Result<Vec<(String, Statistic)>> {
        let Fields { sum, mean, largest, share, .. } = self.fields;
        let covers = if self.polygons.is_some() {
            covers_of_areas()?
        } else {
            let of_group = |groups| of_lines_or_points(groups, &zones.by_size.pairs, zones.len());
            self.groupings().into_iter().map(of_group).collect()
        };
        let (of_largest, others) = covers.split_at(largest.len());
        let (of_share, of_all) = others.split_at(share.len());
        let mut columns = vec![("count".to_owned(), Statistic::Counts(counts))];
        let mut add = |name: String, statistic| columns.push((name, statistic));
        for cover in of_all {
            zones
                .shares(cover, 1)
                .into_iter()
                .for_each(|shares| add("covered".into(), Statistic::Reals(shares)));
        }
        if self.has_lines {
            add("length".into(), Statistic::Reals(zones.lengths(self.dimensions)));
        }
        for Numbers { name, values } in sum {
            add(format!("{name}_sum"), Statistic::Reals(zones.sums(values)));
        }
        for Numbers { name, values } in mean {
            add(format!("{name}_mean"), Statistic::Reals(zones.means(values)));
        }
        for (place, (Categories { name, groups, .. }, cover)) in largest.iter().zip(of_largest).enumerate() {
            add(format!("{name}_largest"), Statistic::Values(place, zones.largest(groups, cover)));
        }
        for (Categories { name, labels, .. }, cover) in share.iter().zip(of_share) {
            for (label, shares) in labels.iter().zip(zones.shares(cover, labels.len())) {
                add(format!("{name}_{label}"), Statistic::Reals(shares));
            }
        }
        Ok(columns)
    }
}
