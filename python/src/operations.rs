//! The one way from Python into the operations of `Layer`.

use std::path::PathBuf;

use numpy::IntoPyArray;
use overlace::flat::{self, Outcome, Output};
use overlace::{Layer, Options, Summary};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

use crate::errors::exception;
use crate::frames::{Frame, GivenIntegers, GivenReals, Integers, to_numpy};
use crate::settings::Settings;
use crate::stream::{self, Named, Stream};
use crate::watch::interruptible;
use crate::wording::worded;

#[derive(FromPyObject)]
pub enum Source<'py> {
    Frame(Frame<'py>),
    Table(Named<'py>),
    File(PathBuf),
}

impl Source<'_> {
    fn borrowed(&self) -> PyResult<flat::Source<'_>> {
        Ok(match self {
            Self::Frame(frame) => flat::Source::Frame(frame.borrowed()?),
            Self::Table(table) => flat::Source::Table(stream::import(table)?),
            Self::File(path) => flat::Source::File(path),
        })
    }
}

/// `overlace._engine.Request`.
#[derive(FromPyObject)]
pub struct Request {
    operation: String,
    keep_a: Vec<String>,
    keep_b: Vec<String>,
    sum: Vec<String>,
    mean: Vec<String>,
    largest: Vec<String>,
    share: Vec<String>,
    weight_field: Option<String>,
    group_count: usize,
}

impl Request {
    pub fn summary<'a>(&self) -> Summary<'a> {
        Summary::default().sum(&self.sum).mean(&self.mean).largest(&self.largest).share(&self.share)
    }

    /// A check also gives its `counts`.
    fn apply(
        &self,
        mut layers: Vec<Layer>,
        groups: &[i64],
        options: &Options,
        counts: &mut Vec<usize>,
    ) -> overlace::Result<Layer> {
        match self.operation.as_str() {
            "read" => Ok(layers.swap_remove(0)),
            "dissolve" => flat::dissolve_groups(&layers[0], groups, self.group_count, options),
            "overlaps" => {
                let [a, b] = [&self.keep_a, &self.keep_b]
                    .map(|names| Vec::from_iter(names.iter().map(String::as_str)));
                layers[0].overlaps(&layers[1], &a, &b, options)
            }
            "summarize" => {
                let mut summary = self.summary();
                if let Some(weights) = layers.get(2) {
                    summary = summary.weights(weights, self.weight_field.as_deref());
                }
                layers[0].summarize(&layers[1], &summary, options)
            }
            "check" => {
                let check = layers[0].check(options)?;
                let problems = [check.invalid(), check.overlaps(), check.mismatches(), check.gaps()];
                counts.extend(problems.into_iter().chain([check.holes(), check.empty()]));
                Ok(flat::problems_of(check))
            }
            "clean" => layers[0].clean(options),
            "split" => layers[0].split(&layers[1], options),
            "polygonize" => layers[0].polygonize(layers.get(1), options),
            overlay => Layer::overlay_all(&layers, overlay.parse()?, options),
        }
    }
}

/// The rows, the notices, the coordinate epoch and the counts of a check.
type Answer<'py> = (Bound<'py, PyAny>, Vec<String>, Option<f64>, Vec<usize>);

/// `groups` has the group of each feature in a dissolve.
#[pyfunction]
#[pyo3(signature = (request, sources, settings, groups = None))]
pub fn run<'py>(
    py: Python<'py>,
    request: Request,
    sources: Vec<Source<'py>>,
    settings: Settings,
    groups: Option<GivenIntegers<'py>>,
) -> PyResult<Answer<'py>> {
    let sources = sources.iter().map(Source::borrowed).collect::<PyResult<Vec<_>>>()?;
    let groups = groups.as_ref().map(GivenIntegers::as_slice).transpose()?.unwrap_or_default();
    let (reading, mut counts) = (settings.reading(), Vec::new());
    let outcome = interruptible(py, &settings, |run| {
        run.on_layers(&sources, &reading, |layers, options| {
            request.apply(layers, groups, options, &mut counts)
        })
    })?;
    answer(py, outcome, &settings, counts)
}

/// `overlace::flat` says what this does, and what the next two do.
#[pyfunction]
pub fn frame_to_excerpt(operation: &str, lens: [usize; 2], settings: Settings) -> PyResult<Option<usize>> {
    let run = settings.run()?;
    Ok(operation.parse().ok().and_then(|overlay| run.frame_to_excerpt(overlay, lens)))
}

#[pyfunction]
pub fn excerpt_rows<'py>(
    py: Python<'py>,
    boxes: GivenReals<'_>,
    others: GivenReals<'_>,
) -> PyResult<Option<Integers<'py>>> {
    let rows = flat::excerpt_rows(boxes.as_slice()?.as_chunks().0, others.as_slice()?.as_chunks().0);
    Ok(rows.map(|rows| rows.into_pyarray(py)))
}

#[pyfunction]
pub fn run_on_excerpt<'py>(
    py: Python<'py>,
    operation: &str,
    frames: Vec<Frame<'py>>,
    settings: Settings,
) -> PyResult<Option<Answer<'py>>> {
    let frames = frames.iter().map(Frame::borrowed).collect::<PyResult<Vec<_>>>()?;
    let (operation, reading) = (operation.parse().map_err(exception)?, settings.reading());
    let outcome = interruptible(py, &settings, |run| run.on_excerpt(&frames, &reading, operation))?;
    outcome.map(|outcome| answer(py, outcome, &settings, Vec::new())).transpose()
}

fn answer<'py>(
    py: Python<'py>,
    Outcome { output, notices, epoch }: Outcome,
    settings: &Settings,
    counts: Vec<usize>,
) -> PyResult<Answer<'py>> {
    let rows = match output {
        Output::Arrays(arrays) => to_numpy(py, arrays)?,
        Output::Table(table) => Stream(table).into_bound_py_any(py)?,
    };
    Ok((rows, worded(&notices, &settings.offered), epoch, counts))
}
