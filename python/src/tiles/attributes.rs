//! The attributes of some features.

use std::path::PathBuf;

use numpy::{IntoPyArray, PyArray1};
use overlace::flat::{Categories, Fields, tiles};
use overlace::{ErrorKind, Summary};
use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;

use super::shard::Shard;
use super::{GivenIntegers, GivenReals, detached};
use crate::stream::{self, Stream};
use crate::{Integers, Named, Reals, value_error};

/// The group of each feature or -1, and the label of each group.
type Grouping<'py> = (Integers<'py>, Vec<String>);

#[pyclass(frozen)]
pub struct Attributes(tiles::Attributes);

fn borrowed(names: &[String]) -> Vec<&str> {
    names.iter().map(String::as_str).collect()
}

#[pymethods]
impl Attributes {
    #[new]
    fn new(py: Python<'_>, table: Named<'_>, len: usize) -> PyResult<Self> {
        let table = stream::import(table.0, &table.1)?;
        detached(py, || tiles::Attributes::new(&table, len).map(Self))
    }

    #[staticmethod]
    fn of_key(name: &str, texts: Vec<Option<String>>) -> PyResult<Self> {
        tiles::Attributes::of_key(name, &Vec::from_iter(texts.iter().map(Option::as_deref)))
            .map(Self)
            .map_err(value_error)
    }

    fn to_table(&self) -> PyResult<(Stream, Vec<String>)> {
        self.0.to_table().map(|(table, notices)| (Stream(table), notices)).map_err(value_error)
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
            (how.parse().map_err(value_error)?, [sources[0].as_slice()?, sources[1].as_slice()?]);
        let shares = shares.iter().map(|shares| shares.as_array().to_vec()).collect::<Vec<_>>();
        let (table, notices) =
            detached(py, || self.0.join(&other.0, operation, &apportion, sources, &shares))?;
        Ok((Stream(table), notices))
    }

    fn groups<'py>(
        &self,
        py: Python<'py>,
        by: Vec<String>,
    ) -> PyResult<(Integers<'py>, Bound<'py, PyArray1<u64>>)> {
        let (groups, hashes) = detached(py, || self.0.groups(&borrowed(&by)))?;
        Ok((groups.into_pyarray(py), hashes.into_pyarray(py)))
    }

    fn totals(&self, py: Python<'_>, by: Vec<String>, sum: Vec<String>) -> PyResult<Stream> {
        detached(py, || self.0.totals(&borrowed(&by), &borrowed(&sum))).map(Stream)
    }

    /// The values to sum and to average, with NaN for a null.
    fn numbers<'py>(
        &self,
        py: Python<'py>,
        sum: Vec<String>,
        mean: Vec<String>,
    ) -> PyResult<Vec<Reals<'py>>> {
        let Fields { sum, mean, .. } =
            detached(py, || self.0.fields(&Summary::default().sum(sum).mean(mean)))?;
        Ok(sum.into_iter().chain(mean).map(|numbers| numbers.values.into_pyarray(py)).collect())
    }

    fn categories<'py>(&self, py: Python<'py>, name: String) -> PyResult<Grouping<'py>> {
        let Categories { groups, labels, .. } =
            detached(py, || self.0.fields(&Summary::default().share([name])))?.share.remove(0);
        let groups = Vec::from_iter(groups.into_iter().map(|group| group.map_or(-1, i64::from)));
        Ok((groups.into_pyarray(py), labels))
    }

    fn write(
        &self,
        py: Python<'_>,
        path: PathBuf,
        geometry: Option<&Shard>,
        crs: Option<&str>,
        has_covering: bool,
    ) -> PyResult<Vec<String>> {
        let written =
            detached(py, || Ok(self.0.write(&path, geometry.map(|shard| &shard.0), crs, has_covering)))?;
        written.map_err(|error| match error.kind() {
            ErrorKind::Io => PyOSError::new_err(error.to_string()),
            _ => value_error(error),
        })
    }
}
