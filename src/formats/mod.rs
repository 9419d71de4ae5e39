//! The file formats. A new one is a module here and an entry in `FORMATS`.

// The shared parts serve all formats together, so a build with fewer leaves some of them idle.
#![cfg_attr(not(feature = "default"), allow(dead_code, unused_imports))]

mod binary;
mod chunks;
mod destination;
mod draft;
pub(crate) mod geometry;
#[cfg(any(feature = "csv", feature = "geojson", feature = "geoparquet"))]
mod json;
mod limits;
mod location;
mod staging;
#[cfg(any(feature = "csv", feature = "geojson", feature = "geoparquet", feature = "shapefile"))]
mod text;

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

use crate::layer::Layer;
use crate::{Error, Result};
pub(crate) use destination::Destination;
use destination::Output;
use draft::Draft;
#[cfg(feature = "geoparquet")]
pub use geoparquet::ArrowTable;
use location::Location;
pub(crate) use staging::abandon_outputs;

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

struct Format {
    pub name: &'static str,
    /// In lower case.
    pub extensions: &'static [&'static str],
    pub read: Option<Inspect<Draft>>,
    pub write: fn(&Layer, &mut Output) -> Result<()>,
    /// Whether it can write a table with no geometry.
    pub holds_tables: bool,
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

impl Layer {
    /// Reads a file. The extension picks the format, `FILE#LAYER` picks one of several layers, and `-` is
    /// GeoJSON on standard input.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let name = Location::describe(path, "standard input");
        let read = || {
            let source = Location::parse(path)?;
            let read = source
                .format
                .read
                .ok_or_else(|| Error::usage(format!("{} can be written but not read", source.format.name)))?;
            read(&source)?.into_layer(&name)
        };
        read().map_err(|error| error.in_input(&name))
    }

    /// Writes a file, whole or not at all, and returns notices about what its format could not hold.
    ///
    /// Paths are understood as by [`Layer::read`]. An older file is replaced, unless it holds other layers. A table
    /// from [`Layer::overlaps`] goes to Parquet, CSV or GeoPackage, and as CSV to `-`.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<Vec<String>> {
        Destination::check(path.as_ref(), &[] as &[&Path], self.has_geometry)?.write(self)
    }

    /// Whether a path has the form that [`Layer::read`] takes.
    pub(crate) fn is_named_by(path: &Path) -> bool {
        Location::parse(path).is_ok()
    }
}
