//! The geometry of some features.

use numpy::{IntoPyArray, PyReadonlyArray1};
use overlace::flat::tiles::{self, Corners, Overlaid};
use pyo3::prelude::*;

use super::{detached, pairs_to_numpy, rows};
use crate::errors::exception;
use crate::frames::{GivenIntegers, GivenReals, Integers, Reals};
use crate::settings::Settings;
use crate::stream::{self, Named, Stream};
use crate::watch::interruptible;
use crate::wording::worded;

/// The fields of [`Overlaid`], in order.
type Rows<'py> = (Shard, [Integers<'py>; 2], Vec<Reals<'py>>, Vec<Vec<u32>>);

#[pyclass(frozen)]
pub struct Shard(pub tiles::Shard);

#[pymethods]
impl Shard {
    #[staticmethod]
    fn read(
        py: Python<'_>,
        table: Named<'_>,
        first_row: usize,
    ) -> PyResult<(Self, Option<String>, Vec<String>)> {
        let table = stream::import(&table)?;
        detached(py, || tiles::Shard::read(&table, first_row))
            .map(|(own, crs, notices)| (Self(own), crs, worded(&notices, &[])))
    }

    #[staticmethod]
    fn of_box(corners: Corners) -> Self {
        Self(tiles::Shard::of_boxes(&[corners]))
    }

    #[staticmethod]
    fn joined(py: Python<'_>, shards: Vec<Bound<'_, Self>>) -> Self {
        let shards: Vec<_> = shards.iter().map(|shard| &shard.get().0).collect();
        py.detach(|| Self(tiles::Shard::joined(&shards)))
    }

    fn to_table(&self, py: Python<'_>) -> PyResult<Stream> {
        detached(py, || self.0.to_table()).map(Stream)
    }

    fn take(&self, py: Python<'_>, places: GivenIntegers<'_>) -> PyResult<Self> {
        let places = places.as_slice()?;
        detached(py, || Ok(Self(self.0.take(places))))
    }

    fn moved(
        &self,
        py: Python<'_>,
        name: &str,
        first_row: usize,
        from: &str,
        to: &str,
        extent: Corners,
    ) -> PyResult<(Self, String)> {
        let moved = detached(py, || self.0.moved((name, first_row), [from, to], extent))?;
        Ok((Self(moved.0), moved.1))
    }

    fn check_measurable(
        &self,
        py: Python<'_>,
        name: &str,
        first_row: usize,
        settings: Settings,
    ) -> PyResult<()> {
        let run = settings.run()?;
        detached(py, || self.0.check_measurable(name, first_row, &run))
    }

    fn boxes<'py>(&self, py: Python<'py>) -> Reals<'py> {
        py.detach(|| self.0.boxes()).into_flattened().into_pyarray(py)
    }

    fn point_counts<'py>(&self, py: Python<'py>) -> Integers<'py> {
        py.detach(|| self.0.point_counts()).into_pyarray(py)
    }

    fn dimensions<'py>(&self, py: Python<'py>) -> Integers<'py> {
        py.detach(|| self.0.dimensions()).into_pyarray(py)
    }

    fn firsts(&self, py: Python<'_>) -> Vec<(usize, usize)> {
        py.detach(|| self.0.firsts())
    }

    fn losses(&self, py: Python<'_>, operation: &str) -> PyResult<Vec<(usize, String, usize)>> {
        detached(py, || self.0.losses(operation))
    }

    fn sample_points<'py>(&self, py: Python<'py>, step: usize) -> (Reals<'py>, Integers<'py>) {
        let (points, features) = py.detach(|| self.0.sample_points(step));
        (points.into_flattened().into_pyarray(py), features.into_pyarray(py))
    }

    fn sample_edges<'py>(&self, py: Python<'py>) -> Reals<'py> {
        py.detach(|| self.0.sample_edges()).into_flattened().into_pyarray(py)
    }

    fn counts(
        &self,
        py: Python<'_>,
        edges: GivenReals<'_>,
        first_row: usize,
        limit: usize,
    ) -> PyResult<Vec<usize>> {
        let edges = rows(&edges)?;
        detached(py, || Ok(self.0.counts(edges, first_row, limit)))
    }

    fn along<'py>(&self, py: Python<'py>, boxes: GivenReals<'_>) -> PyResult<[Integers<'py>; 2]> {
        let boxes = rows(&boxes)?;
        Ok(pairs_to_numpy(py, detached(py, || Ok(self.0.along(boxes)))?))
    }

    fn stand_ins(
        &self,
        py: Python<'_>,
        places: GivenIntegers<'_>,
        windows: GivenReals<'_>,
    ) -> PyResult<Self> {
        let (places, windows) = (places.as_slice()?, rows(&windows)?);
        detached(py, || Ok(Self(self.0.stand_ins(places, windows))))
    }

    fn witnesses(&self, py: Python<'_>, tile: Corners) -> PyResult<Self> {
        detached(py, || Ok(Self(self.0.witnesses(tile))))
    }

    fn gained_vertices(&self, py: Python<'_>, features: &Self, rows: GivenIntegers<'_>) -> PyResult<Self> {
        let rows = rows.as_slice()?;
        detached(py, || Ok(Self(self.0.gained_vertices(&features.0, rows))))
    }

    fn witnessed(
        &self,
        py: Python<'_>,
        is_in_doubt: PyReadonlyArray1<'_, bool>,
        witnesses: &Self,
        rows: GivenIntegers<'_>,
    ) -> PyResult<Self> {
        let (is_in_doubt, rows) = (is_in_doubt.as_slice()?, rows.as_slice()?);
        detached(py, || self.0.witnessed(is_in_doubt, &witnesses.0, rows).map(Self))
    }

    fn overlay<'py>(
        &self,
        py: Python<'py>,
        other: &Self,
        how: &str,
        settings: Settings,
    ) -> PyResult<Rows<'py>> {
        let operation = how.parse().map_err(exception)?;
        let Overlaid { pieces, sources, shares, collapsed } =
            interruptible(py, &settings, |run| self.0.overlay(&other.0, operation, run))?;
        let shares = shares.into_iter().map(|shares| shares.into_pyarray(py)).collect();
        Ok((Self(pieces), pairs_to_numpy(py, sources.into()), shares, collapsed))
    }

    fn dissolve(
        &self,
        py: Python<'_>,
        groups: GivenIntegers<'_>,
        count: usize,
        settings: Settings,
    ) -> PyResult<Self> {
        let groups = groups.as_slice()?;
        interruptible(py, &settings, |run| self.0.dissolve(groups, count, run).map(Self))
    }

    fn sizes<'py>(&self, py: Python<'py>, settings: Settings) -> PyResult<Reals<'py>> {
        Ok(interruptible(py, &settings, |run| self.0.sizes(run))?.into_flattened().into_pyarray(py))
    }
}
