//! The file formats. A new one is a module here and an entry in `FORMATS`.

// The shared parts serve all formats together, so a build with fewer leaves some of them idle.
#![cfg_attr(not(feature = "default"), allow(dead_code, unused_imports))]

mod binary;
mod chunks;
#[cfg(feature = "compressed")]
mod compressed;
mod destination;
mod draft;
pub(crate) mod geometry;
#[cfg(any(feature = "csv", feature = "geojson", feature = "geoparquet"))]
mod json;
mod leftovers;
mod limits;
mod location;
mod options;
mod replacement;
mod staging;
#[cfg(any(
    feature = "csv",
    feature = "geojson",
    feature = "geoparquet",
    feature = "kml",
    feature = "shapefile"
))]
mod text;
#[cfg(feature = "kml")]
mod xml;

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
#[cfg(feature = "kml")]
mod kml;
#[cfg(feature = "ogr2ogr")]
mod ogr2ogr;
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
pub(crate) use draft::Taken;
#[cfg(feature = "geoparquet")]
pub use geoparquet::ArrowTable;
#[cfg(feature = "geoparquet")]
pub(crate) use geoparquet::parts;
use location::Location;
#[cfg(feature = "cli")]
pub(crate) use options::{Given, Window};
pub use options::{ReadOptions, WriteOptions};
pub(crate) use staging::{abandon_outputs, abandon_unless_written};

const FORMATS: &[Format] = &[
    #[cfg(feature = "geojson")]
    geojson::COLLECTION,
    #[cfg(feature = "geojson")]
    geojson::SEQUENCE,
    #[cfg(feature = "geojson")]
    geojson::ESRI,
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
    #[cfg(all(feature = "compressed", not(feature = "shapefile")))]
    compressed::ZIP,
    #[cfg(feature = "csv")]
    csv::FORMAT,
    #[cfg(feature = "svg")]
    svg::FORMAT,
    #[cfg(feature = "kml")]
    kml::FORMAT,
    #[cfg(feature = "ogr2ogr")]
    ogr2ogr::GEODATABASE,
    #[cfg(feature = "ogr2ogr")]
    ogr2ogr::GML,
    #[cfg(feature = "ogr2ogr")]
    ogr2ogr::MAPINFO,
    #[cfg(feature = "ogr2ogr")]
    ogr2ogr::DXF,
    #[cfg(feature = "ogr2ogr")]
    ogr2ogr::GPX,
];

type Inspect<T> = fn(&Location) -> Result<T>;
type Write = fn(&Layer, &mut Output) -> Result<()>;

struct Format {
    pub name: &'static str,
    /// In lower case.
    pub extensions: &'static [&'static str],
    pub read: Option<Inspect<Draft>>,
    pub write: Option<Write>,
    /// Whether it can write a table with no geometry.
    pub holds_tables: bool,
    /// For formats that hold several layers.
    pub layers: Option<Layers>,
}

struct Layers {
    pub list: Inspect<Vec<Listed>>,
    /// What an older file holds besides the layer to be written.
    pub others: Inspect<Vec<String>>,
    pub project: Option<Project>,
}

impl Layers {
    /// For a format that is never written.
    const fn read_only(list: Inspect<Vec<Listed>>) -> Option<Self> {
        Some(Self { list, others: |_| Ok(Vec::new()), project: None })
    }
}

/// How one layer of an older file is added or replaced, while the rest stays.
struct Project {
    /// Whether the older file is one that takes layers.
    pub exists: Inspect<bool>,
    /// Refuses a layer that must stay. The list has the inputs that come from the same file.
    pub check: fn(&Location, &[Location]) -> Result<()>,
    /// Moves the layer in from a file that holds only it. Returns notices.
    pub insert: fn(&Path, &Location) -> Result<Vec<String>>,
}

/// A layer as its file lists it.
pub(crate) struct Listed {
    pub name: String,
    /// The type that it declares. `None` for a plain table.
    pub geometry: Option<String>,
}

impl Listed {
    fn of_any_geometry(name: String) -> Self {
        Self { name, geometry: Some("Geometry".into()) }
    }
}

/// The layers of a file that has several with geometry, if the path picks none.
#[cfg(feature = "cli")]
pub(crate) fn several_layers(path: &Path) -> Result<Option<Vec<Listed>>> {
    let list = || {
        let source = Location::of_input(path, &ReadOptions::default())?;
        let layers = source.format.layers.as_ref().filter(|_| source.layer.is_none());
        layers.map(|layers| source.recover().and_then(|_| (layers.list)(&source))).transpose()
    };
    let listed = list().map_err(|error| error.in_input(path.display()))?;
    Ok(listed.filter(|listed| listed.iter().filter(|layer| layer.geometry.is_some()).count() > 1))
}

impl Format {
    pub fn reader(&self) -> Result<Inspect<Draft>> {
        self.read.ok_or_else(|| Error::usage(format!("{} can be written but not read", self.name)))
    }

    pub fn writer(&self) -> Result<Write> {
        let refusal =
            || format!("{} can be read but not written; {}", self.name, Self::advice(Self::is_written));
        self.write.ok_or_else(|| Error::usage(refusal()))
    }

    pub fn is_written(&self) -> bool {
        self.write.is_some()
    }

    /// Names the formats that would serve.
    pub fn advice(serves: fn(&Self) -> bool) -> String {
        let serving = FORMATS.iter().filter(|format| serves(format));
        let extensions: Vec<_> = serving.map(|format| format!(".{}", format.extensions[0])).collect();
        format!("use one of {}", extensions.join(", "))
    }

    pub fn of(path: &Path) -> Option<&'static Self> {
        let with = |extension: &str| FORMATS.iter().find(|format| format.extensions.contains(&extension));
        let (inner, last) = (extension_of(&path.with_extension("")), extension_of(path));
        let by_both = with(&format!("{inner}.{last}"));
        #[cfg(feature = "compressed")]
        let by_both = by_both.or_else(|| with(&inner).and(compressed::format(&inner, &last)));
        by_both.or_else(|| with(&last))
    }
}

/// In lower case, and empty if there is none.
fn extension_of(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

impl Layer {
    /// Reads a file, or a folder of GeoParquet files. The extension picks the format, `FILE#LAYER` picks one of several
    /// layers, and `-` is GeoJSON on standard input. A `.gz` or `.zip` file is unpacked.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Self::read_with(path, &ReadOptions::default())
    }

    /// Reads as [`Layer::read`] does, with options.
    pub fn read_with(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        let (mut layer, _) = Self::read_taking(path.as_ref(), options)?;
        if let Some(boxes) = options.boxes_asked_of(&layer)? {
            layer.keep_features(&layer.rows_meeting(&boxes))?;
            layer
                .notices
                .extend(layer.is_empty().then(|| format!("{}: no feature meets the box", layer.name)));
        }
        Ok(layer)
    }

    /// Leaves in the features outside a box that no index has spared it. Also tells which options it had a use for.
    pub(crate) fn read_taking(path: &Path, options: &ReadOptions) -> Result<(Self, Taken)> {
        options.check()?;
        let name = Location::describe(path, "standard input");
        let read = || {
            let source = Location::of_input(path, options)?;
            let recovered = source.recover()?;
            let mut draft = source.format.reader()?(&source)?;
            draft.notices.extend(recovered);
            draft.into_layer(&name, options)
        };
        read().map_err(|error| error.in_input(&name))
    }

    /// Writes a file, whole or not at all, and returns notices about what its format could not hold.
    ///
    /// Paths are understood as by [`Layer::read`]. `FILE.gpkg#LAYER` adds or replaces that layer, and leaves the rest
    /// of the file. Otherwise an older file is replaced, unless it holds other layers. A table
    /// from [`Layer::overlaps`] goes to Parquet, CSV or GeoPackage, and as CSV to `-`.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<Vec<String>> {
        self.write_with(path, &WriteOptions::default())
    }

    /// Writes as [`Layer::write`] does, with options.
    pub fn write_with(&self, path: impl AsRef<Path>, options: &WriteOptions) -> Result<Vec<String>> {
        let destination = Destination::check(path.as_ref(), &[] as &[&Path], self.has_geometry, options)?;
        Ok(destination.write(self)?.notices.in_rust().to_vec())
    }

    /// The bytes of the file or the dataset that a path names.
    #[cfg(feature = "cli")]
    pub(crate) fn size_at(path: &Path) -> Option<u64> {
        let path = Location::parse(path).ok()?.path;
        #[cfg(feature = "geoparquet")]
        if path.is_dir() {
            return geoparquet::dataset_size(&path);
        }
        Some(path.metadata().ok()?.len())
    }

    /// Whether a path has the form that [`Layer::read`] takes.
    pub(crate) fn is_named_by(path: &Path) -> bool {
        Location::parse(path).is_ok()
    }
}
