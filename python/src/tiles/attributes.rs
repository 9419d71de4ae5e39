//! The attributes of some features.

use std::path::PathBuf;

use numpy::{IntoPyArray, PyArray1};
use overlace::Value;
use overlace::flat::tiles::{self, Reading, TellingCells};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

use super::detached;
use super::shard::Shard;
use crate::errors::exception;
use crate::frames::{self, GivenIntegers, GivenReals, Integers, Reals, Values};
use crate::stream::{self, Named, Stream};
use crate::wording::worded;

/// The fields of [`TellingCells`], in order.
type Telling<'py> = (Vec<usize>, Vec<Bound<'py, PyAny>>, usize);

#[pyclass(frozen)]
pub struct Attributes(pub tiles::Attributes);

fn borrowed(names: &[String]) -> Vec<&str> {
    names.iter().map(String::as_str).collect()
}

#[pymethods]
impl Attributes {
    #[new]
    fn new(py: Python<'_>, table: Named<'_>, len: usize) -> PyResult<Self> {
        let table = stream::import(&table)?;
        detached(py, || tiles::Attributes::new(&table, len).map(Self))
    }

    #[staticmethod]
    fn of_column(layer: &str, name: &str, values: Values<'_>, len: usize) -> PyResult<Self> {
        tiles::Attributes::of_column(layer, (name, values.borrowed()?), len).map(Self).map_err(exception)
    }

    fn join(
        &self,
        py: Python<'_>,
        other: &Self,
        how: &str,
        apportion: Vec<String>,
        sources: [GivenIntegers<'_>; 2],
        shares: Vec<GivenReals<'_>>,
    ) -> PyResult<(Stream, Vec<String>)> {
        let (operation, sources) =
            (how.parse().map_err(exception)?, [sources[0].as_slice()?, sources[1].as_slice()?]);
        let shares = shares.iter().map(|shares| shares.as_array().to_vec()).collect::<Vec<_>>();
        let (table, notices) =
            detached(py, || self.0.join(&other.0, operation, &apportion, sources, &shares))?;
        Ok((Stream(table), worded(&notices, &[])))
    }

    fn groups<'py>(
        &self,
        py: Python<'py>,
        by: Vec<String>,
    ) -> PyResult<(Integers<'py>, Bound<'py, PyArray1<u64>>)> {
        let (groups, hashes) = detached(py, || self.0.groups(&borrowed(&by)))?;
        Ok((groups.into_pyarray(py), hashes.into_pyarray(py)))
    }

    fn totals(&self, py: Python<'_>, by: Vec<String>, sum: Vec<String>) -> PyResult<(Stream, Vec<String>)> {
        let (table, notices) = detached(py, || self.0.totals(&borrowed(&by), &borrowed(&sum)))?;
        Ok((Stream(table), worded(&notices, &[])))
    }

    fn apportioned(&self, other: &Self, how: &str, names: Vec<String>) -> PyResult<Vec<(usize, String)>> {
        how.parse().and_then(|operation| self.0.apportioned(&other.0, operation, &names)).map_err(exception)
    }

    fn telling_cells<'py>(
        &self,
        py: Python<'py>,
        name: &str,
        verb: &str,
        decimal_mark: Option<&str>,
        first_row: usize,
    ) -> PyResult<Telling<'py>> {
        let TellingCells { rows, cells, null_count } =
            detached(py, || self.0.telling_cells([name, verb], decimal_mark, first_row))?;
        let cells = cells.into_iter().map(|cell| match cell {
            Value::Integer(integer) => integer.into_bound_py_any(py),
            Value::Text(text) => text.into_bound_py_any(py),
            number => number.to_string().parse::<f64>()?.into_bound_py_any(py),
        });
        Ok((rows, cells.collect::<PyResult<_>>()?, null_count))
    }

    #[staticmethod]
    fn settle_reading(
        layer: &str,
        name: &str,
        verb: &str,
        decimal_mark: Option<&str>,
        telling: (Vec<usize>, Bound<'_, PyAny>, usize),
    ) -> PyResult<(String, bool, Vec<String>)> {
        let telling =
            TellingCells { rows: telling.0, cells: frames::cells(&telling.1)?, null_count: telling.2 };
        let Reading { decimal_mark, are_integers, notices } =
            tiles::Attributes::settle_reading(layer, [name, verb], decimal_mark, telling)
                .map_err(exception)?;
        Ok((decimal_mark, are_integers, worded(&notices, &[])))
    }

    fn numeric_column(&self, py: Python<'_>, name: &str, decimal_mark: Option<&str>) -> PyResult<Stream> {
        detached(py, || self.0.numeric_column(name, decimal_mark)).map(Stream)
    }

    fn reals<'py>(
        &self,
        py: Python<'py>,
        name: &str,
        verb: &str,
        decimal_mark: Option<&str>,
    ) -> PyResult<(Reals<'py>, Vec<String>)> {
        let (values, notices) = py.detach(|| self.0.reals([name, verb], decimal_mark)).map_err(exception)?;
        Ok((values.into_pyarray(py), worded(&notices, &[])))
    }

    fn rows_with_each_value(&self, py: Python<'_>, names: Vec<String>) -> PyResult<Vec<usize>> {
        detached(py, || self.0.rows_with_each_value(&names))
    }

    fn write(
        &self,
        py: Python<'_>,
        path: PathBuf,
        geometry: Option<&Shard>,
        crs: Option<&str>,
        has_covering: bool,
    ) -> PyResult<Vec<String>> {
        detached(py, || self.0.write(&path, geometry.map(|shard| &shard.0), crs, has_covering))
            .map(|notices| worded(&notices, &[]))
    }
}
