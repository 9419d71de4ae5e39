//! The two steps of a summary.

use numpy::{IntoPyArray, PyReadonlyArray1};
use overlace::flat::tiles::{self, Portion, Subtotals};
use pyo3::prelude::*;

use super::{Attributes, Shard, detached, pairs_to_numpy, rows};
use crate::errors::exception;
use crate::frames::{GivenIntegers, GivenReals, Integers, Reals};
use crate::operations::Request;
use crate::settings::Settings;
use crate::stream::Stream;
use crate::watch::interruptible;
use crate::wording::worded;

type Firsts = Vec<(usize, usize)>;

#[pyclass(frozen)]
pub struct SourceFields(tiles::SourceFields);

#[pymethods]
impl SourceFields {
    #[new]
    fn new(
        py: Python<'_>,
        attributes: &Attributes,
        request: Request,
        values: GivenReals<'_>,
    ) -> PyResult<Self> {
        let values = values.as_slice()?;
        detached(py, || tiles::SourceFields::new(&attributes.0, &request.summary(), values).map(Self))
    }

    fn check_layers(&self, layers: [(String, Firsts); 2]) -> PyResult<()> {
        self.0
            .check_layers(layers.each_ref().map(|(name, firsts)| (&name[..], &firsts[..])))
            .map_err(exception)
    }

    /// The fields of [`Subtotals`] in order, and all pairs. The three masks are of the zones in which all features count,
    /// of those in which only some do, and of those features.
    fn subtotals<'py>(
        &self,
        py: Python<'py>,
        layers: [Bound<'_, Shard>; 2],
        masks: [PyReadonlyArray1<'_, bool>; 3],
        scales: GivenReals<'_>,
        areas: GivenReals<'_>,
        settings: Settings,
    ) -> PyResult<([Integers<'py>; 2], [Reals<'py>; 2], [Integers<'py>; 2])> {
        let (all, some, those) = (masks[0].as_slice()?, masks[1].as_slice()?, masks[2].as_slice()?);
        let counts = &|zone: usize, feature: usize| all[zone] || some[zone] && those[feature];
        let portion = Portion { counts, scales: scales.as_slice()?, areas: areas.as_slice()? };
        let layers = layers.each_ref().map(|shard| &shard.get().0);
        let (Subtotals { zones, features, measures, values }, pairs) =
            interruptible(py, &settings, |run| self.0.subtotals(layers, &portion, run))?;
        let numbers = [measures.into_flattened(), values].map(|own| own.into_pyarray(py));
        Ok((pairs_to_numpy(py, (zones, features)), numbers, pairs_to_numpy(py, pairs)))
    }

    fn summarized(
        &self,
        py: Python<'_>,
        shard: &Shard,
        attributes: &Attributes,
        places: [GivenIntegers<'_>; 2],
        measures: GivenReals<'_>,
        firsts: Firsts,
    ) -> PyResult<(Stream, Vec<String>)> {
        let measures = rows(&measures)?.to_vec();
        let [zones, features] = places.map(|places| places.as_array().to_vec());
        let subtotals = Subtotals { zones, features, measures, ..Subtotals::default() };
        let (table, notices) =
            detached(py, || self.0.summarized((&shard.0, &attributes.0), &subtotals, &firsts))?;
        Ok((Stream(table), worded(&notices, &[])))
    }

    fn totals(&self) -> Vec<f64> {
        self.0.totals()
    }

    fn notices(&self, given: Vec<f64>, got: Vec<f64>) -> Vec<String> {
        worded(&self.0.notices([&given, &got]), &[])
    }
}
