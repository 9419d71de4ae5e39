//! Checking, cleaning and cutting.

use overlace::flat::FlatFindings;
use pyo3::prelude::*;

use crate::stream::Stream;
use crate::{Layer, Named, Pieces, Settings, interruptible, on_tables, to_numpy};

/// A table and its notices.
type Noticed = (Stream, Vec<String>);

/// The problems, their kinds, and the numbers of holes and of empty features.
#[pyfunction]
pub fn check<'py>(
    py: Python<'py>,
    layer: Layer<'py>,
    settings: Settings,
) -> PyResult<(Pieces<'py>, Vec<&'static str>, [usize; 2])> {
    let layer = layer.flat()?;
    let FlatFindings { problems, kinds, holes, empty } =
        interruptible(py, settings, |run| run.check(&layer))?;
    Ok((to_numpy(py, problems), kinds, [holes, empty]))
}

#[pyfunction]
pub fn clean<'py>(
    py: Python<'py>,
    layer: Layer<'py>,
    settings: Settings,
) -> PyResult<Option<(Pieces<'py>, String)>> {
    let layer = layer.flat()?;
    let cleaned = interruptible(py, settings, |run| run.clean(&layer))?;
    Ok(cleaned.map(|(changed, summary)| (to_numpy(py, changed), summary)))
}

#[pyfunction]
pub fn split<'py>(py: Python<'py>, layers: [Layer<'py>; 2], settings: Settings) -> PyResult<Pieces<'py>> {
    let layers = [layers[0].flat()?, layers[1].flat()?];
    Ok(to_numpy(py, interruptible(py, settings, |run| run.split(&layers))?))
}

#[pyfunction]
pub fn polygonize<'py>(
    py: Python<'py>,
    lines: Layer<'py>,
    labels: Option<Layer<'py>>,
    settings: Settings,
) -> PyResult<Pieces<'py>> {
    let (lines, labels) = (lines.flat()?, labels.as_ref().map(Layer::flat).transpose()?);
    Ok(to_numpy(py, interruptible(py, settings, |run| run.polygonize(&lines, labels.as_ref()))?))
}

/// The problems with the notices, and the numbers of holes and of empty features.
#[pyfunction]
pub fn check_table(py: Python<'_>, table: Named<'_>, settings: Settings) -> PyResult<(Noticed, [usize; 2])> {
    let mut counts = [0; 2];
    let problems = on_tables(py, vec![table], settings, |layers, options| {
        let check = layers[0].check(options)?;
        counts = [check.holes(), check.empty()];
        Ok(check.problems().clone())
    })?;
    Ok((problems, counts))
}

#[pyfunction]
pub fn clean_table(py: Python<'_>, table: Named<'_>, settings: Settings) -> PyResult<Noticed> {
    on_tables(py, vec![table], settings, |layers, options| layers[0].clean(options))
}

#[pyfunction]
pub fn split_tables(py: Python<'_>, tables: [Named<'_>; 2], settings: Settings) -> PyResult<Noticed> {
    on_tables(py, tables.into(), settings, |layers, options| layers[0].split(&layers[1], options))
}

/// `tables` are the lines and perhaps the labels.
#[pyfunction]
pub fn polygonize_tables(py: Python<'_>, tables: Vec<Named<'_>>, settings: Settings) -> PyResult<Noticed> {
    on_tables(py, tables, settings, |layers, options| layers[0].polygonize(layers.get(1), options))
}
