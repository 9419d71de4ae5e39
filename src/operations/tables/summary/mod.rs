//! Sums, means and categories of a source for each zone.

mod columns;
mod notices;
#[cfg(feature = "geoparquet")]
pub(crate) mod partial;
mod statistics;

use super::covers::Covers;
use super::distribution::{Distribution, SOURCE, ZONES};
use super::pairing::{Pairing, TableOptions};
use super::subject::Subject;
use crate::kernel::{Dimension, Shapes};
use crate::monitor::Monitor;
use crate::notice::Notices;
use crate::operations::{Input, Name};
use crate::{Error, Result};
use columns::Source;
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
    let source = Source::new(fields, dimensions, dimensions);
    let groupings = source.groupings();
    let covers = Covers { pairing, groupings: &groupings };

    let (by_size, terms) = Distribution::by_size(pairing, |cell, sums| covers.add(cell, sums))?;
    let weight_values = fields.weight.as_ref().map(|field| &field.values[..]);
    let by_weight =
        weights.as_ref().map(|weights| by_size.by_weight(pairing, weights, weight_values)).transpose()?;
    let zones = Zones {
        dimensions: &pairing.layers[ZONES].dimensions,
        by_size: &by_size,
        by_weight: by_weight.as_ref(),
    };
    let columns = source.columns(&zones, zones.counts(), || covers.of_areas(&terms, &by_size.pairs))?;
    let mut notices = notices::of_inputs(pairing, weights.as_ref(), fields, &zones);
    if layers.has_all_zones {
        notices.extend(notices::outside(&pairing.layers[SOURCE], &fields.sum, &zones));
    }
    Ok(Statistics { columns, notices })
}

impl Categories {
    /// Fails if there are too many values for each to get a column.
    pub(crate) fn check_count(&self, layer: &Name) -> Result<()> {
        let (name, count) = (&self.name, self.labels.len());
        if count > MAX_CATEGORIES {
            let cause = format!(
                "the field {name:?} has {count} values, and shares are given for at most {MAX_CATEGORIES}"
            );
            return Err(Error::usage(cause).in_input(layer));
        }
        Ok(())
    }
}

impl Fields {
    fn check(&self, [zones, source]: &[Subject<'_>; 2], weights: Option<&Subject<'_>>) -> Result<()> {
        self.share.iter().try_for_each(|field| field.check_count(source.name))?;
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
