//! The rules of a GeoParquet dataset, for files that fsspec lists and pyarrow reads.

use std::cell::Cell;
use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};

use overlace::flat::tiles::{self, Layout, Slice, Storage};
use pyo3::prelude::*;

use super::detached;
use crate::errors::exception;
use crate::stream::{Named, Stream, import};
use crate::wording::worded;

/// `overlace.dask._storage.dataset.Dataset`, and the exception that it has raised.
struct Listing<'py>(Bound<'py, PyAny>, Cell<Option<PyErr>>);

impl Listing<'_> {
    fn stop(&self, raised: PyErr) -> overlace::Error {
        self.1.set(Some(raised));
        io::Error::from(io::ErrorKind::Other).into()
    }
}

impl Storage for Listing<'_> {
    fn entries(&self, folder: &Path) -> overlace::Result<Vec<(PathBuf, bool)>> {
        let entries = self.0.call_method1("entries", (folder.as_os_str(),));
        entries.and_then(|entries| entries.extract()).map_err(|raised| self.stop(raised))
    }

    fn start(&self, file: &Path, count: usize) -> overlace::Result<Vec<u8>> {
        let start = self.0.call_method1("start", (file.as_os_str(), count));
        start.and_then(|start| start.extract()).map_err(|raised| self.stop(raised))
    }
}

#[pyfunction]
pub fn dataset_files(name: &str, folder: PathBuf, dataset: Bound<'_, PyAny>) -> PyResult<Vec<OsString>> {
    let listing = Listing(dataset, Cell::default());
    let files = tiles::dataset_files(name, &folder, &listing);
    let files = files.map_err(|error| listing.1.take().unwrap_or_else(|| exception(error)))?;
    Ok(files.into_iter().map(PathBuf::into_os_string).collect())
}

#[pyfunction]
pub fn geo_entry(table: Named<'_>, footer: &[u8]) -> PyResult<(Option<String>, Vec<String>)> {
    let (entry, notices) = import(&table)?.geo_entry(footer).map_err(exception)?;
    Ok((entry, worded(&notices, &[])))
}

/// Some rows of a file, and how many it has in all.
fn slice((table, total): &(Named<'_>, usize)) -> PyResult<Slice> {
    Ok(Slice { table: import(table)?, total: *total })
}

/// The fields of [`Layout`], in order.
type Settled = (Vec<usize>, Stream, Stream, bool, Vec<String>);

#[pyfunction]
pub fn dataset_layout(
    py: Python<'_>,
    name: &str,
    folder: PathBuf,
    files: Vec<PathBuf>,
    footers: Vec<(Named<'_>, usize)>,
) -> PyResult<Settled> {
    let footers = footers.iter().map(slice).collect::<PyResult<Vec<_>>>()?;
    let Layout { files, stored, keys, has_covering, notices } =
        detached(py, || Layout::new(name, &folder, &files, &footers))?;
    Ok((files, Stream(stored), Stream(keys), has_covering, worded(&notices, &[])))
}

#[pyfunction]
pub fn slice_attributes(
    py: Python<'_>,
    rows: (Named<'_>, usize),
    first_row: usize,
    stored: Named<'_>,
    keys: Named<'_>,
) -> PyResult<Stream> {
    let (rows, stored, keys) = (slice(&rows)?, import(&stored)?, import(&keys)?);
    detached(py, || rows.attributes(first_row, &stored, &keys)).map(Stream)
}
