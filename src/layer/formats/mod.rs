//! The file formats. A new one is a module here and an entry in `FORMATS`.

#[cfg(feature = "csv")]
mod csv;
#[cfg(feature = "flatgeobuf")]
mod flatgeobuf;
#[cfg(feature = "geojson")]
mod geojson;
#[cfg(feature = "geopackage")]
mod geopackage;
#[cfg(feature = "geoparquet")]
mod geoparquet;
#[cfg(feature = "shapefile")]
mod shapefile;
#[cfg(feature = "svg")]
mod svg;

use std::path::Path;

use super::Layer;
use super::destination::Output;
use super::draft::Draft;
use super::location::Location;
use crate::{Error, Result};

const FORMATS: &[Format] = &[
    #[cfg(feature = "geojson")]
    geojson::COLLECTION,
    #[cfg(feature = "geojson")]
    geojson::SEQUENCE,
    #[cfg(feature = "geoparquet")]
    geoparquet::FORMAT,
    #[cfg(feature = "geopackage")]
    geopackage::FORMAT,
    #[cfg(feature = "flatgeobuf")]
    flatgeobuf::FORMAT,
    #[cfg(feature = "shapefile")]
    shapefile::FILES,
    #[cfg(feature = "shapefile")]
    shapefile::ZIPPED,
    #[cfg(feature = "csv")]
    csv::FORMAT,
    #[cfg(feature = "svg")]
    svg::FORMAT,
];

type Inspect<T> = fn(&Location) -> Result<T>;

pub(super) struct Format {
    pub name: &'static str,
    /// In lower case.
    pub extensions: &'static [&'static str],
    pub read: Option<Inspect<Draft>>,
    pub write: fn(&Layer, &mut Output) -> Result<()>,
    /// For formats that hold several layers: what an older file holds besides the layer to be written.
    pub other_layers: Option<Inspect<Vec<String>>>,
}

impl Format {
    pub fn of(path: &Path) -> Result<&'static Self> {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        FORMATS.iter().find(|format| format.extensions.contains(&extension.as_str())).ok_or_else(|| {
            let known: Vec<_> = FORMATS.iter().map(|format| format!(".{}", format.extensions[0])).collect();
            Error::usage(format!("the extension names no known format; use one of {}", known.join(", ")))
        })
    }
}
