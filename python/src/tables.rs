//! Tables of overlaps, and summaries.

use numpy::{IntoPyArray, PyReadonlyArray1};
use overlace::Summary;
use overlace::flat::{Categories, Fields, Numbers, Overlaps, Statistic, Statistics};
use pyo3::prelude::*;

use crate::stream::Stream;
use crate::{Integers, Layer, Named, Reals, Settings, interruptible, on_tables};

/// A name and its values.
type NumberColumn<'py> = (String, PyReadonlyArray1<'py, f64>);
/// A name, the group of each feature or a negative number, and the label of each group.
type CategoryColumn<'py> = (String, PyReadonlyArray1<'py, i64>, Vec<String>);

/// `overlace._engine.Columns`.
#[derive(FromPyObject)]
pub struct Columns<'py> {
    sum: Vec<NumberColumn<'py>>,
    mean: Vec<NumberColumn<'py>>,
    largest: Vec<CategoryColumn<'py>>,
    share: Vec<CategoryColumn<'py>>,
    weight: Option<NumberColumn<'py>>,
}

impl Columns<'_> {
    fn into_fields(self) -> Fields {
        let numbers = |(name, values): NumberColumn<'_>| Numbers { name, values: values.as_array().to_vec() };
        let categories = |(name, groups, labels): CategoryColumn<'_>| {
            let groups = groups.as_array().iter().map(|&group| group.try_into().ok()).collect();
            Categories { name, groups, labels }
        };
        Fields {
            sum: self.sum.into_iter().map(numbers).collect(),
            mean: self.mean.into_iter().map(numbers).collect(),
            largest: self.largest.into_iter().map(categories).collect(),
            share: self.share.into_iter().map(categories).collect(),
            weight: self.weight.map(numbers),
        }
    }
}

/// The fields of `overlace._engine.Overlaps`, in order.
type Pairs<'py> = ([Integers<'py>; 2], Reals<'py>, [Reals<'py>; 2], Vec<String>);

#[pyfunction]
pub fn overlaps<'py>(py: Python<'py>, layers: [Layer<'py>; 2], settings: Settings) -> PyResult<Pairs<'py>> {
    let layers = [layers[0].flat()?, layers[1].flat()?];
    let Overlaps { rows, sizes, shares, notices } = interruptible(py, settings, |run| run.overlaps(&layers))?;
    let rows = rows.map(|rows| Vec::from_iter(rows.into_iter().map(i64::from)).into_pyarray(py));
    Ok((rows, sizes.into_pyarray(py), shares.map(|shares| shares.into_pyarray(py)), notices))
}

/// A name and an array. With the place of a field of `largest`, the array has rows to take from that, or -1.
type Added<'py> = (String, Bound<'py, PyAny>, Option<usize>);

#[pyfunction]
pub fn summarize<'py>(
    py: Python<'py>,
    layers: Vec<Layer<'py>>,
    columns: Columns<'py>,
    settings: Settings,
) -> PyResult<(Vec<Added<'py>>, Vec<String>)> {
    let (layers, fields) =
        (layers.iter().map(Layer::flat).collect::<PyResult<Vec<_>>>()?, columns.into_fields());
    let Statistics { columns, notices } = interruptible(py, settings, |run| run.summarize(&layers, &fields))?;
    let added = columns.into_iter().map(|(name, statistic)| match statistic {
        Statistic::Counts(counts) => (name, counts.into_pyarray(py).into_any(), None),
        Statistic::Reals(values) => (name, values.into_pyarray(py).into_any(), None),
        Statistic::Values(field, rows) => {
            let rows = Vec::from_iter(rows.into_iter().map(|row| row.map_or(-1, i64::from)));
            (name, rows.into_pyarray(py).into_any(), Some(field))
        }
    });
    Ok((added.collect(), notices))
}

#[pyfunction]
pub fn overlaps_of_tables(
    py: Python<'_>,
    tables: [Named<'_>; 2],
    keep: [Vec<String>; 2],
    settings: Settings,
) -> PyResult<(Stream, Vec<String>)> {
    let [keep_a, keep_b] = keep.each_ref().map(|names| names.iter().map(String::as_str).collect::<Vec<_>>());
    on_tables(py, tables.into(), settings, |layers, options| {
        layers[0].overlaps(&layers[1], &keep_a, &keep_b, options)
    })
}

/// `tables` are the zones, the source and perhaps the weights.
#[pyfunction]
pub fn summarize_tables(
    py: Python<'_>,
    tables: Vec<Named<'_>>,
    fields: [Vec<String>; 4],
    weight: Option<String>,
    settings: Settings,
) -> PyResult<(Stream, Vec<String>)> {
    let [sum, mean, largest, share] = fields;
    on_tables(py, tables, settings, |layers, options| {
        let mut summary = Summary::default().sum(sum).mean(mean).largest(largest).share(share);
        if let Some(weights) = layers.get(2) {
            summary = summary.weights(weights, weight.as_deref());
        }
        layers[0].summarize(&layers[1], &summary, options)
    })
}
