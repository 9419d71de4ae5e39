//! The parts of `overlace.dask` that touch coordinates or values. `overlace::flat::tiles` says what each does.
//!
//! Arrays are flat: a box is four numbers in a row.

mod attributes;
pub mod dataset;
mod shard;
mod summary;

use numpy::IntoPyArray;
use overlace::flat::tiles;
use pyo3::prelude::*;

use crate::errors::exception;
use crate::frames::{GivenReals, Integers, Reals};
use crate::watch::check_exit;
use crate::wording::keyword;
pub use attributes::Attributes;
pub use shard::Shard;
pub use summary::SourceFields;

/// Does some work on this thread alone, without the GIL.
fn detached<T: Send>(py: Python<'_>, work: impl FnOnce() -> overlace::Result<T> + Send) -> PyResult<T> {
    check_exit()?;
    py.detach(|| tiles::stay_on_this_thread().and_then(|()| work())).map_err(exception)
}

fn rows<'a, const WIDTH: usize>(flat: &'a GivenReals<'_>) -> PyResult<&'a [[f64; WIDTH]]> {
    Ok(flat.as_slice()?.as_chunks().0)
}

fn pairs_to_numpy(py: Python<'_>, (first, second): (Vec<i64>, Vec<i64>)) -> [Integers<'_>; 2] {
    [first, second].map(|places| places.into_pyarray(py))
}

#[pyfunction]
pub fn meeting<'py>(
    py: Python<'py>,
    boxes: GivenReals<'_>,
    windows: GivenReals<'_>,
) -> PyResult<[Integers<'py>; 2]> {
    let (boxes, windows) = (rows(&boxes)?, rows(&windows)?);
    Ok(pairs_to_numpy(py, detached(py, || Ok(tiles::meeting(boxes, windows)))?))
}

#[pyfunction]
pub fn depth_sample<'py>(
    py: Python<'py>,
    parts: Vec<(GivenReals<'_>, usize, usize)>,
    has_polygons: bool,
) -> PyResult<(Reals<'py>, usize)> {
    let parts = parts.iter().map(|(edges, first_row, points)| Ok((rows(edges)?, *first_row, *points)));
    let (edges, limit) = tiles::depth_sample(&parts.collect::<PyResult<Vec<_>>>()?, has_polygons);
    Ok((edges.into_flattened().into_pyarray(py), limit))
}

#[pyfunction]
pub fn depth_hits(counts: Vec<usize>) -> usize {
    tiles::depth_hits(&counts)
}

#[pyfunction]
pub fn same_crs(one: &str, other: &str) -> bool {
    tiles::same_crs(one, other)
}

/// The name of a layer, its CRS and its extent.
type Extent = (String, Option<String>, tiles::Corners);

fn borrowed((name, crs, extent): &Extent) -> tiles::Extent<'_> {
    (name, crs.as_deref(), *extent)
}

#[pyfunction]
pub fn alignment_notices(layer: Extent, reference: Extent) -> PyResult<Vec<String>> {
    tiles::alignment_notices(borrowed(&layer), borrowed(&reference)).map_err(exception)
}

#[pyfunction]
pub fn is_geodesic(name: &str, crs: Option<&str>, asked: Option<bool>) -> PyResult<bool> {
    tiles::is_geodesic(name, crs, asked).map_err(exception)
}

#[pyfunction]
pub fn distortion_notice(
    py: Python<'_>,
    layer: Extent,
    samples: Vec<(Vec<tiles::Corners>, bool, bool)>,
) -> PyResult<Option<String>> {
    detached(py, || tiles::distortion_notice(borrowed(&layer), &samples))
        .map(|notice| notice.map(|notice| notice.worded(&keyword)))
}
