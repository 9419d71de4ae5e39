//! Sums, means and categories of a source for each zone.

mod notices;
mod statistics;

use super::covers::{Covers, Grouping, of_lines_or_points};
use super::distribution::{Distribution, SOURCE, ZONES};
use super::pairing::{Pairing, TableOptions};
use super::subject::Subject;
use crate::collect::sums::Entry;
use crate::kernel::{Dimension, Shapes};
use crate::monitor::Monitor;
use crate::notice::Notices;
use crate::operations::Input;
use crate::{Error, Result};
use statistics::Zones;

/// The most columns that the shares of one field may add.
const MAX_CATEGORIES: usize = 1000;

/// A numeric field.
pub struct Numbers {
    /// As in the layer.
    pub name: String,
    /// One for each feature. A null is NaN.
    pub values: Vec<f64>,
}

/// A field whose values put the features into groups.
pub struct Categories {
    /// As in the layer.
    pub name: String,
    /// For each feature, the place of its value in `labels`.
    pub groups: Vec<Option<u32>>,
    /// Each value as text. Only shares need them.
    pub labels: Vec<String>,
}

/// The fields to summarize.
pub struct Fields {
    /// Counts to share out.
    pub sum: Vec<Numbers>,
    /// Rates to average.
    pub mean: Vec<Numbers>,
    /// To find the value that covers most.
    pub largest: Vec<Categories>,
    /// To find what each value covers.
    pub share: Vec<Categories>,
    /// The field of the layer of weights.
    pub weight: Option<Numbers>,
}

/// Something for each zone.
pub enum Statistic {
    /// Whole numbers.
    Counts(Vec<i64>),
    /// A null is NaN.
    Reals(Vec<f64>),
    /// Values of the field with this place in [`Fields::largest`], each as a feature that has it.
    Values(usize, Vec<Option<u32>>),
}

/// What a summary adds to the zones.
pub struct Statistics {
    /// With their names.
    pub columns: Vec<(String, Statistic)>,
    /// What was left out, or shared in another way than was asked for.
    pub notices: Notices,
}

/// The layers of a summary, in one CRS.
pub(crate) struct Layers<'a> {
    pub zones: Input<'a>,
    pub source: Input<'a>,
    pub weights: Option<Input<'a>>,
    /// The source before any reprojection.
    pub given_source: &'a Shapes,
    /// If not, there is no telling what lies outside all zones.
    pub has_all_zones: bool,
}

pub(crate) fn summarize_shapes(
    layers: &Layers<'_>,
    fields: &Fields,
    options: TableOptions<'_>,
    monitor: &Monitor,
) -> Result<Statistics> {
    let mut subjects =
        [Subject::new(&layers.zones, options.metric)?, Subject::new(&layers.source, options.metric)?];
    subjects[SOURCE].take_dimensions_from(layers.given_source);
    let weights = layers.weights.as_ref().map(|weights| Subject::new(weights, options.metric)).transpose()?;
    fields.check(&subjects, weights.as_ref())?;
    let pairing = &Pairing::new(&subjects, options, monitor)?;

    let dimensions = &pairing.layers[SOURCE].dimensions;
    let has = |dimension| dimensions.contains(&Some(dimension));
    let has_areas = has(Dimension::Polygon) || !(has(Dimension::Line) || has(Dimension::Point));
    let polygons: Vec<_> =
        dimensions.iter().map(|&own| (own == Some(Dimension::Polygon)).then_some(0)).collect();
    let categories = fields.largest.iter().chain(&fields.share).map(|field| &field.groups[..]);
    let groupings: Vec<Grouping<'_>> = categories.chain(has_areas.then_some(&polygons[..])).collect();
    let covers = Covers { pairing, groupings: &groupings };

    let (by_size, terms) = Distribution::by_size(pairing, |cell, sums| covers.add(cell, sums))?;
    let weight_values = fields.weight.as_ref().map(|field| &field.values[..]);
    let by_weight =
        weights.as_ref().map(|weights| by_size.by_weight(pairing, weights, weight_values)).transpose()?;
    let zones = Zones { subject: &pairing.layers[ZONES], by_size: &by_size, by_weight: by_weight.as_ref() };
    let covers: Vec<Vec<Entry>> = if has_areas {
        covers.of_areas(&terms, &by_size.pairs)?
    } else {
        groupings.iter().map(|groups| of_lines_or_points(groups, &by_size.pairs, zones.len())).collect()
    };

    let (of_largest, others) = covers.split_at(fields.largest.len());
    let (of_share, of_all) = others.split_at(fields.share.len());
    let mut columns = vec![("count".to_owned(), Statistic::Counts(zones.counts()))];
    let mut add = |name: String, statistic| columns.push((name, statistic));
    for cover in of_all {
        zones.shares(cover, 1).into_iter().for_each(|shares| add("covered".into(), Statistic::Reals(shares)));
    }
    if has(Dimension::Line) {
        add("length".into(), Statistic::Reals(zones.lengths(dimensions)));
    }
    for Numbers { name, values } in &fields.sum {
        add(format!("{name}_sum"), Statistic::Reals(zones.sums(values)));
    }
    for Numbers { name, values } in &fields.mean {
        add(format!("{name}_mean"), Statistic::Reals(zones.means(values)));
    }
    for (place, (Categories { name, groups, .. }, cover)) in fields.largest.iter().zip(of_largest).enumerate()
    {
        add(format!("{name}_largest"), Statistic::Values(place, zones.largest(groups, cover)));
    }
    for (Categories { name, labels, .. }, cover) in fields.share.iter().zip(of_share) {
        for (label, shares) in labels.iter().zip(zones.shares(cover, labels.len())) {
            add(format!("{name}_{label}"), Statistic::Reals(shares));
        }
    }
    let mut notices = notices::of_inputs(pairing, weights.as_ref(), fields, &zones);
    if layers.has_all_zones {
        notices.extend(notices::outside(&pairing.layers[SOURCE], &fields.sum, &zones));
    }
    Ok(Statistics { columns, notices })
}

impl Fields {
    fn check(&self, [zones, source]: &[Subject<'_>; 2], weights: Option<&Subject<'_>>) -> Result<()> {
        if let Some(Categories { name, labels, .. }) =
            self.share.iter().find(|field| field.labels.len() > MAX_CATEGORIES)
        {
            let cause = format!(
                "the field {name:?} has {} values, and shares are given for at most {MAX_CATEGORIES}",
                labels.len()
            );
            return Err(Error::usage(cause).in_input(source.name));
        }
        zones.require(Dimension::Polygon, "zones must be polygons")?;
        if !(self.mean.is_empty() && self.largest.is_empty() && self.share.is_empty()) {
            source.require_one_dimension("a mean, a largest value or a share")?;
        }
        weights.map_or(Ok(()), |weights| self.check_weights(source, weights))
    }

    fn check_weights(&self, source: &Subject<'_>, weights: &Subject<'_>) -> Result<()> {
        if self.sum.is_empty() && self.mean.is_empty() {
            return Err(Error::usage("weights act on sums and means, and none is asked for"));
        }
        source.require(Dimension::Polygon, "weights share out polygons")?;
        let Some(Numbers { name, values }) = &self.weight else {
            return weights.require_one_dimension("weighting with no field");
        };
        match values.iter().position(|weight| *weight < 0.0 || weight.is_infinite()) {
            Some(row) => {
                let cause =
                    format!("a weight must be finite and not negative, and {name:?} is {}", values[row]);
                Err(weights.fault(row, cause))
            }
            None => Ok(()),
        }
    }
}
