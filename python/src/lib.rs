//! `overlace._native`: the engine on NumPy arrays and Arrow tables. The Python sources beside it do all that concerns
//! data frames.

#[path = "../../src/allocator.rs"]
mod allocator;
mod coverage;
mod stream;
mod tables;
mod tiles;
mod watch;

use std::ffi::OsString;

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use overlace::flat::{FlatLayer, FlatPieces, Run};
use overlace::{Operation, Options, Rows};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use stream::Stream;
use watch::interruptible;

type Integers<'py> = Bound<'py, PyArray1<i64>>;
type Reals<'py> = Bound<'py, PyArray1<f64>>;

/// `overlace._arrays.FlatLayer`.
#[derive(FromPyObject)]
struct Layer<'py> {
    name: String,
    coordinates: PyReadonlyArray1<'py, f64>,
    points_per_path: PyReadonlyArray1<'py, i64>,
    paths_per_part: PyReadonlyArray1<'py, i64>,
    part_dimensions: PyReadonlyArray1<'py, i64>,
    parts_per_feature: PyReadonlyArray1<'py, i64>,
}

impl Layer<'_> {
    fn flat(&self) -> PyResult<FlatLayer<'_>> {
        Ok(FlatLayer {
            name: &self.name,
            coordinates: self.coordinates.as_slice()?,
            points_per_path: self.points_per_path.as_slice()?,
            paths_per_part: self.paths_per_part.as_slice()?,
            part_dimensions: self.part_dimensions.as_slice()?,
            parts_per_feature: self.parts_per_feature.as_slice()?,
        })
    }
}

/// `overlace._engine.Settings`.
#[derive(FromPyObject)]
struct Settings {
    keep_lower_dimensions: bool,
    sample_touches: bool,
    faces: bool,
    geodesic: Option<bool>,
    assume_same_crs: bool,
    apportion: Vec<String>,
    grid_size: Option<f64>,
    snap: Option<f64>,
    min_area: Option<f64>,
    max_gap: Option<f64>,
    overlaps: Option<String>,
    keep_zm: bool,
    threads: Option<isize>,
    memory_limit: Option<f64>,
    whole: Option<(u64, [bool; 3])>,
}

impl Settings {
    fn run(self) -> PyResult<Run> {
        let mut options = Options::default()
            .rows(if self.faces { Rows::Faces } else { Rows::Pairs })
            .keep_lower_dimensions(self.keep_lower_dimensions)
            .assume_same_crs(self.assume_same_crs)
            .apportion(self.apportion);
        options = self.geodesic.into_iter().fold(options, Options::geodesic);
        options = self.grid_size.into_iter().fold(options, Options::grid_size);
        options = self.snap.into_iter().fold(options, Options::snap);
        options = self.min_area.into_iter().fold(options, Options::min_area);
        options = self.max_gap.into_iter().fold(options, Options::max_gap);
        let rule = self.overlaps.map(|rule| rule.parse()).transpose().map_err(value_error)?;
        options = rule.into_iter().fold(options, Options::overlaps);
        options =
            self.threads.map(|threads| threads.max(0) as usize).into_iter().fold(options, Options::threads);
        options =
            self.memory_limit.map(|bytes| bytes as u64).into_iter().fold(options, Options::memory_limit);
        Ok(Run::new(options).sample_touches(self.sample_touches).keep_zm(self.keep_zm).in_tile_of(self.whole))
    }
}

/// The fields of `overlace._engine.Pieces`, in order.
type Pieces<'py> = (
    usize,
    Vec<(Reals<'py>, Integers<'py>, Integers<'py>, Integers<'py>)>,
    Vec<(Integers<'py>, Integers<'py>)>,
    Vec<Reals<'py>>,
    Option<(usize, f64, usize, usize)>,
    Vec<String>,
);

fn value_error(cause: impl ToString) -> PyErr {
    PyValueError::new_err(cause.to_string())
}

fn to_numpy(py: Python<'_>, pieces: FlatPieces) -> Pieces<'_> {
    let FlatPieces { len, parts, sources, shares, merged, losses } = pieces;
    let parts = parts.into_iter().map(|part| {
        let [paths, parts, rows] =
            [part.path_offsets, part.part_offsets, part.rows].map(|array| array.into_pyarray(py));
        (part.coordinates.into_pyarray(py), paths, parts, rows)
    });
    let sources = sources.into_iter().map(|(counts, rows)| (counts.into_pyarray(py), rows.into_pyarray(py)));
    (
        len,
        parts.collect(),
        sources.collect(),
        shares.into_iter().map(|shares| shares.into_pyarray(py)).collect(),
        merged,
        losses,
    )
}

#[pyfunction]
fn overlay<'py>(
    py: Python<'py>,
    layers: Vec<Layer<'py>>,
    how: &str,
    settings: Settings,
) -> PyResult<Pieces<'py>> {
    let operation = how.parse::<Operation>().map_err(value_error)?;
    let layers = layers.iter().map(Layer::flat).collect::<PyResult<Vec<_>>>()?;
    Ok(to_numpy(py, interruptible(py, settings, |run| run.overlay(&layers, operation))?))
}

#[pyfunction]
fn dissolve<'py>(
    py: Python<'py>,
    layer: Layer<'py>,
    groups: PyReadonlyArray1<'py, i64>,
    group_count: usize,
    settings: Settings,
) -> PyResult<Pieces<'py>> {
    let (layer, groups) = (layer.flat()?, groups.as_slice()?);
    Ok(to_numpy(py, interruptible(py, settings, |run| run.dissolve(&layer, groups, group_count))?))
}

/// What messages call a table, and the table.
type Named<'py> = (String, Bound<'py, PyAny>);

#[pyfunction]
fn overlay_tables(
    py: Python<'_>,
    tables: Vec<Named<'_>>,
    how: &str,
    settings: Settings,
) -> PyResult<(Stream, Vec<String>)> {
    let operation = how.parse::<Operation>().map_err(value_error)?;
    on_tables(py, tables, settings, |layers, options| {
        overlace::Layer::overlay_all(layers, operation, options)
    })
}

/// The result of some work on tables, and the notices.
fn on_tables(
    py: Python<'_>,
    tables: Vec<Named<'_>>,
    settings: Settings,
    work: impl FnOnce(&[overlace::Layer], &Options) -> overlace::Result<overlace::Layer> + Send,
) -> PyResult<(Stream, Vec<String>)> {
    let tables = tables.into_iter().map(|(name, table)| stream::import(name, &table));
    let tables = tables.collect::<PyResult<Vec<_>>>()?;
    let (table, notices) = interruptible(py, settings, |run| run.on_tables(&tables, work))?;
    Ok((Stream(table), notices))
}

#[pyfunction]
fn dissolve_table(
    py: Python<'_>,
    table: Named<'_>,
    groups: PyReadonlyArray1<'_, i64>,
    group_count: usize,
    settings: Settings,
) -> PyResult<(Stream, Vec<String>)> {
    let (table, groups) = (stream::import(table.0, &table.1)?, groups.as_slice()?);
    let (table, notices) =
        interruptible(py, settings, |run| run.dissolve_table(&table, groups, group_count))?;
    Ok((Stream(table), notices))
}

#[pyfunction]
fn attribute_columns(table: Named<'_>) -> PyResult<Vec<usize>> {
    stream::import(table.0, &table.1)?.attribute_columns().map_err(value_error)
}

#[pyfunction]
fn to_wkb(layer: Layer<'_>) -> PyResult<Vec<Vec<u8>>> {
    layer.flat()?.to_wkb().map_err(value_error)
}

#[pyfunction]
fn run_command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    allocator::set_up(true);
    py.detach(|| overlace::cli::run(arguments))
}

#[pymodule]
mod _native {
    #[pymodule_init]
    fn set_up(_module: &pyo3::Bound<'_, pyo3::types::PyModule>) -> pyo3::PyResult<()> {
        super::allocator::set_up(false);
        Ok(())
    }

    #[pymodule_export]
    use super::coverage::{
        check, check_table, clean, clean_table, polygonize, polygonize_tables, split, split_tables,
    };
    #[pymodule_export]
    use super::tables::{overlaps, overlaps_of_tables, summarize, summarize_tables};
    #[pymodule_export]
    use super::tiles::{Attributes, Shard, is_geodesic, meeting, piling_limit, same_system};
    #[pymodule_export]
    use super::watch::{allocations_can_fail, listen};
    #[pymodule_export]
    use super::{attribute_columns, dissolve, dissolve_table, overlay, overlay_tables, run_command, to_wkb};
}
