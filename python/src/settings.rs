//! The keywords of a call, as the options of a run.

use overlace::flat::Run;
use overlace::{Options, ReadOptions, Rows};
use pyo3::prelude::*;

use crate::errors::{UsageError, exception};

/// `overlace._engine.Settings`.
#[derive(FromPyObject)]
pub struct Settings {
    keep_lower_dimensions: bool,
    expect_lost_dimensions: bool,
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
    decimal_mark: Option<String>,
    threads: Option<isize>,
    memory_limit: Option<Size>,
    whole: Option<(u64, [bool; 3])>,
    crs: Option<String>,
    pub offered: Vec<String>,
}

#[derive(FromPyObject)]
enum Size {
    #[pyo3(annotation = "int")]
    Bytes(f64),
    #[pyo3(annotation = "str")]
    Text(String),
}

impl Size {
    fn bytes(&self) -> PyResult<u64> {
        match self {
            Self::Bytes(bytes) => Ok(*bytes as u64),
            Self::Text(text) => overlace::cli::parse_size(text)
                .map_err(|advice| UsageError::new_err(format!("`memory_limit` was {text:?}: {advice}"))),
        }
    }
}

impl Settings {
    pub fn run(&self) -> PyResult<Run> {
        let mut options = Options::default()
            .rows(if self.faces { Rows::Faces } else { Rows::Pairs })
            .keep_lower_dimensions(self.keep_lower_dimensions)
            .assume_same_crs(self.assume_same_crs)
            .apportion(&self.apportion);
        options = self.geodesic.into_iter().fold(options, Options::geodesic);
        options = self.grid_size.into_iter().fold(options, Options::grid_size);
        options = self.snap.into_iter().fold(options, Options::snap);
        options = self.min_area.into_iter().fold(options, Options::min_area);
        options = self.max_gap.into_iter().fold(options, Options::max_gap);
        let rule = self.overlaps.as_deref().map(str::parse).transpose().map_err(exception)?;
        options = rule.into_iter().fold(options, Options::overlaps);
        options =
            self.threads.map(|threads| threads.max(0) as usize).into_iter().fold(options, Options::threads);
        let limit = self.memory_limit.as_ref().map(Size::bytes).transpose()?;
        Run::new(limit.into_iter().fold(options, Options::memory_limit))
            .sample_touches(self.sample_touches)
            .expect_lost_dimensions(self.expect_lost_dimensions)
            .in_tile_of(self.whole, self.crs.as_deref())
            .map_err(exception)
    }

    pub fn reading(&self) -> ReadOptions {
        let options = ReadOptions::default().keep_zm(self.keep_zm);
        self.decimal_mark.as_deref().into_iter().fold(options, ReadOptions::decimal_mark)
    }
}
