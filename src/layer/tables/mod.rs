//! Tables of overlaps and summaries, on layers with attributes.

mod overlaps;
mod summary;

use std::collections::BTreeSet;
use std::sync::Arc;

use arrow_array::{ArrayRef, Float64Array};
use arrow_buffer::NullBuffer;
use arrow_schema::Field;

use super::Layer;
use crate::{Options, Result};
pub use summary::Summary;

/// The options with the metric settled, for sizes in the CRS of a layer.
fn measuring_in(reference: &Layer, options: &Options) -> Result<Options> {
    reference.check_measurable(options)?;
    reference.measuring(options)
}

/// A field that is named twice gives one column.
fn each_once<T: Clone + Ord>(names: impl Iterator<Item = T>) -> Vec<T> {
    let mut seen = BTreeSet::new();
    names.filter(|name| seen.insert(name.clone())).collect()
}

fn column(name: &str, array: ArrayRef) -> (Field, ArrayRef) {
    (Field::new(name, array.data_type().clone(), true), array)
}

/// NaN becomes null.
fn reals(values: Vec<f64>) -> ArrayRef {
    let has_nulls = values.iter().any(|value| value.is_nan());
    let nulls = has_nulls.then(|| values.iter().map(|value| !value.is_nan()).collect::<NullBuffer>());
    Arc::new(Float64Array::new(values.into(), nulls))
}
