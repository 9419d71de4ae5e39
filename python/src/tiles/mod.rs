//! The parts of `overlace.dask` that touch coordinates or values. `overlace::flat::tiles` says what each does.
//!
//! Arrays are flat: a box is four numbers in a row.

mod attributes;
mod shard;

use numpy::{IntoPyArray, PyReadonlyArray1};
use overlace::flat::tiles;
use pyo3::prelude::*;

use crate::{Integers, value_error};
pub use attributes::Attributes;
pub use shard::Shard;

type GivenIntegers<'py> = PyReadonlyArray1<'py, i64>;
type GivenReals<'py> = PyReadonlyArray1<'py, f64>;

/// Does some work on this thread alone, without the GIL.
fn detached<T: Send>(py: Python<'_>, work: impl FnOnce() -> overlace::Result<T> + Send) -> PyResult<T> {
    py.detach(|| tiles::stay_on_this_thread().and_then(|()| work())).map_err(value_error)
}

fn corners<'a>(boxes: &'a GivenReals<'_>) -> PyResult<&'a [tiles::Corners]> {
    Ok(boxes.as_slice()?.as_chunks().0)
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
    let (boxes, windows) = (corners(&boxes)?, corners(&windows)?);
    Ok(pairs_to_numpy(py, detached(py, || Ok(tiles::meeting(boxes, windows)))?))
}

#[pyfunction]
pub fn piling_limit(samples: usize, points: usize, has_polygons: bool) -> usize {
    tiles::piling_limit(samples, points, has_polygons)
}

#[pyfunction]
pub fn same_system(one: &str, other: &str) -> bool {
    tiles::same_system(one, other)
}

#[pyfunction]
pub fn is_geodesic(name: &str, crs: Option<&str>) -> PyResult<bool> {
    tiles::is_geodesic(name, crs).map_err(value_error)
}
