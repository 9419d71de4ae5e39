//! Zones, with what a source has in each.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

use arrow_array::{Int64Array, RecordBatch, UInt32Array};

use super::{column, each_once, measuring_in, reals};
use crate::crs::Need;
use crate::kernel::{Dimension, Shapes};
use crate::layer::fields::Located;
use crate::layer::key::Key;
use crate::layer::measuring::Measured;
use crate::layer::{Layer, align};
use crate::monitor::Monitor;
use crate::notice::Notices;
use crate::operations::Input;
use crate::operations::tables::{
    Categories, Fields, Layers, Numbers, Statistic, Statistics, summarize_shapes,
};
use crate::table::table_of;
use crate::{Options, Result};

/// What [`Layer::summarize`] adds to each zone, from fields of the source.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Summary<'a> {
    sum: Vec<String>,
    mean: Vec<String>,
    largest: Vec<String>,
    share: Vec<String>,
    weights: Option<(&'a Layer, Option<String>)>,
}

fn names(fields: impl IntoIterator<Item = impl Into<String>>) -> Vec<String> {
    each_once(fields.into_iter().map(Into::into))
}

impl<'a> Summary<'a> {
    /// Adds `F_sum` for each field: a count such as people, shared out by each feature's share in the zone.
    pub fn sum(self, fields: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { sum: names(fields), ..self }
    }

    /// Adds `F_mean` for each field: a rate, weighted by the size of the overlaps.
    pub fn mean(self, fields: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { mean: names(fields), ..self }
    }

    /// Adds `F_largest` for each field: the value that covers most of the zone. A tie goes to the earlier feature.
    pub fn largest(self, fields: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { largest: names(fields), ..self }
    }

    /// Adds `F_V` for each value `V` of each field: the share of the zone that it covers, or for lines and points its
    /// share of those in the zone. A field may have up to 1,000 values.
    pub fn share(self, fields: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { share: names(fields), ..self }
    }

    /// Weighs sums and means by a third layer in place of plain area: by a field of its features, or else by their size.
    /// A feature of the source with no weight in it goes by plain area.
    pub fn weights(self, layer: &'a Layer, field: Option<&str>) -> Self {
        Self { weights: Some((layer, field.map(Into::into))), ..self }
    }

    fn fields(&self, source: &Layer, notices: &mut Notices) -> Result<Fields> {
        let mut numbers = |names: &[String], verb| -> Result<_> {
            names.iter().map(|name| source.field(name)?.to_numbers(verb, notices)).collect()
        };
        let weight = self.weights.as_ref().and_then(|(layer, name)| Some(layer.field(name.as_ref()?)));
        Ok(Fields {
            sum: numbers(&self.sum, "sum")?,
            mean: numbers(&self.mean, "average")?,
            largest: categories(source, &self.largest)?,
            share: categories(source, &self.share)?,
            weight: weight.map(|field| field?.to_numbers("weigh by", notices)).transpose()?,
        })
    }

    /// The same for a part of a source, whose numbers have been read. Each feature has one for each field to sum, and
    /// then for each to average.
    #[cfg(feature = "geoparquet")]
    pub(crate) fn fields_of_part(&self, part: &Layer, numbers: &[f64]) -> Result<Fields> {
        let width = self.sum.len() + self.mean.len();
        let field = |(name, place): (&String, usize)| Numbers {
            name: name.clone(),
            values: numbers.iter().skip(place).step_by(width).copied().collect(),
        };
        Ok(Fields {
            sum: self.sum.iter().zip(0..).map(field).collect(),
            mean: self.mean.iter().zip(self.sum.len()..).map(field).collect(),
            largest: categories(part, &self.largest)?,
            share: categories(part, &self.share)?,
            weight: None,
        })
    }
}

fn categories(source: &Layer, names: &[String]) -> Result<Vec<Categories>> {
    names.iter().map(|name| Ok(source.categorical_field(name)?.to_categories())).collect()
}

impl Layer {
    /// These polygons as they are, with what the features of `source` have in each.
    ///
    /// Each gains their `count`, the share of it that is `covered` if they are polygons, and their `length` if they are
    /// lines. The summary asks for more. A point or a line on a border counts for the side of the earlier zone only. The
    /// [`Layer::notices`] tell of nulls, and of what lay outside all zones.
    ///
    /// ```
    /// use geo::Rect;
    /// use overlace::{Layer, Options, Summary, Value};
    ///
    /// let floods = Layer::from_geometries([Rect::new((3.0, 0.0), (9.0, 9.0))])?;
    /// let blocks = Layer::from_geometries([Rect::new((0.0, 0.0), (4.0, 1.0))])?.with_field("people", [200])?;
    /// let result = floods.summarize(&blocks, &Summary::default().sum(["people"]), &Options::default())?;
    /// assert_eq!(result.value(0, "people_sum"), Some(Value::Real(50.0)));
    /// # Ok::<(), overlace::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a field is unknown or does not suit its use, a zone is no polygon, an option that shapes pieces is set, or there
    /// is no way from one CRS to the other.
    pub fn summarize(&self, source: &Self, summary: &Summary<'_>, options: &Options) -> Result<Self> {
        let mut notices = Notices::default();
        let fields = summary.fields(source, &mut notices)?;
        let weights = summary.weights.as_ref().map(|&(layer, _)| layer);
        let layers: Vec<&Self> = [self, source].into_iter().chain(weights).collect();
        let Statistics { columns: added, notices: later } =
            options.run(|monitor| statistics(&layers, &fields, options, monitor))?;
        notices.extend(later);

        let theme = self.table.num_columns() + added.len() - fields.column_count().max(1);
        let table = self.table_with(added, source, &fields, &mut notices)?;
        let crs = align::reference(&layers).crs.clone();
        let result = Self {
            crs,
            notices,
            theme: Some(theme),
            has_covering: self.has_covering,
            ..Self::new("summarize", self.shapes_for_result(), table)
        };
        result.chosen_by(&[self], |zone| self.is_chosen(zone))
    }

    /// The attributes of these zones, and then the statistics of some fields of the source.
    pub(crate) fn table_with(
        &self,
        statistics: Vec<(String, Statistic)>,
        source: &Self,
        fields: &Fields,
        notices: &mut Notices,
    ) -> Result<RecordBatch> {
        let mut columns: Vec<_> =
            self.located_fields().map(|field| (field.field().clone(), field.array().clone())).collect();
        for (name, statistic) in statistics {
            columns.push(match statistic {
                Statistic::Counts(counts) => column(&name, Arc::new(Int64Array::from(counts))),
                Statistic::Reals(values) => column(&name, reals(values)),
                Statistic::Values(place, rows) => {
                    let field = source.categorical_field(&fields.largest[place].name)?;
                    (field.field().clone().with_name(name), field.take(&UInt32Array::from(rows))?)
                }
            });
        }
        table_of(columns, self.len(), notices)
    }
}

/// `layers` are the zones, the source and perhaps the weights.
fn statistics(layers: &[&Layer], fields: &Fields, given: &Options, monitor: &Monitor) -> Result<Statistics> {
    let empty = layers.iter().filter_map(|layer| layer.empty_features_notice("had nothing to measure"));
    let mut notices: Notices = empty.collect();
    let (reference, mut shapes) = (align::reference(layers), Vec::<Cow<'_, Shapes>>::new());
    let options = &measuring_in(reference, given)?;
    // The source matters where it meets the zones, and the weights wherever they meet the source. Only a feature whose
    // value is shared out must be measured whole.
    for (layer, is_shared_out) in layers.iter().zip([false, !fields.sum.is_empty(), fields.weight.is_some()])
    {
        let before = shapes.last().map_or(&layer.shapes, AsRef::as_ref);
        let need = if is_shared_out { Need::OverlappingFeatures(before) } else { Need::Overlap(before) };
        shapes.push(layer.moved_to(reference, need, options, &mut notices)?);
    }
    let input = |layer: usize| Input { name: layers[layer].name.clone(), shapes: &shapes[layer] };
    let inputs = Layers {
        zones: input(0),
        source: input(1),
        weights: (layers.len() > 2).then(|| input(2)),
        given_source: &layers[1].shapes,
        has_all_zones: layers[0].window.is_none(),
    };
    let found = summarize_shapes(&inputs, fields, options.for_table()?, monitor)?;
    notices.extend(found.notices);

    let (zones, source) = (&*shapes[0], &*shapes[1]);
    let measured = [
        Measured { shares: source.has(Dimension::Polygon), ..Measured::shares(zones) },
        Measured { shapes: source, sizes: source.has(Dimension::Line), shares: !fields.sum.is_empty() },
    ];
    notices.extend(
        reference.distortion_notice(given, &measured, || zones.bounds().intersection(source.bounds())),
    );
    Ok(Statistics { notices, ..found })
}

impl Fields {
    /// How many columns they add.
    fn column_count(&self) -> usize {
        let shares: usize = self.share.iter().map(|field| field.labels.len()).sum();
        self.sum.len() + self.mean.len() + self.largest.len() + shares
    }
}

impl Located<'_> {
    pub fn to_numbers(self, verb: &str, notices: &mut Notices) -> Result<Numbers> {
        let numbers = self.numbers(verb, notices)?;
        let values = (0..self.array().len()).map(|row| numbers.number(row).unwrap_or(f64::NAN)).collect();
        Ok(Numbers { name: self.name().into(), values })
    }

    /// In the order of their values. NaN is a null.
    pub fn to_categories(self) -> Categories {
        let (column, len) = (self.column(), self.array().len());
        let mut members: BTreeMap<Key<'_>, Vec<usize>> = BTreeMap::new();
        for row in 0..len {
            match Key::of(column, row) {
                Key::Null => {}
                Key::Real(real) if real.is_nan() => {}
                key => members.entry(key).or_default().push(row),
            }
        }
        let mut groups = vec![None; len];
        for (rows, group) in members.values().zip(0..) {
            rows.iter().for_each(|&row| groups[row] = Some(group));
        }
        let labels = members.values().map(|rows| column.value(rows[0]).to_string()).collect();
        Categories { name: self.name().into(), groups, labels }
    }
}
