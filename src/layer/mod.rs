//! Layers as files hold them: geometry, an attribute table and a coordinate system.

// The shared parts serve all formats together, so a build with fewer leaves some of them idle.
#![cfg_attr(not(feature = "default"), allow(dead_code, unused_imports))]

mod binary;
mod chunks;
mod crs;
mod destination;
mod dissolve;
mod draft;
mod fields;
mod formats;
pub(crate) mod geometry;
mod join;
mod limits;
mod location;
mod overlay;
mod staging;
mod table;
#[cfg(any(feature = "csv", feature = "geojson", feature = "shapefile"))]
mod text;

use std::borrow::Cow;
use std::fmt;
use std::path::Path;

use arrow_array::RecordBatch;

use crate::kernel::Shapes;
use crate::{Error, Result};
pub(crate) use crs::Crs;
pub(crate) use destination::Destination;
use location::Location;
pub(crate) use staging::abandon_outputs;
use table::Column;
pub use table::{FieldType, Value};

/// Features with their attributes and coordinate system, as read from a file or made by an overlay.
///
/// ```no_run
/// let layer = overlace::Layer::read("city.gpkg#parcels")?;
/// for row in 0..layer.len() {
///     println!("{:?} {:?}", layer.value(row, "owner"), layer.geometry(row));
/// }
/// layer.write("parcels.parquet")?;
/// # Ok::<(), overlace::Error>(())
/// ```
#[derive(Clone)]
pub struct Layer {
    /// As shown in messages: the path.
    pub(crate) name: String,
    pub(crate) shapes: Shapes,
    /// Attributes only, with a row for each shape. A field's metadata marks JSON text, so keep it.
    pub(crate) table: RecordBatch,
    pub(crate) crs: Option<Crs>,
    pub(crate) notices: Vec<String>,
    pub(crate) coverage: Option<Coverage>,
}

/// Which input layers cover each row of an overlay.
#[derive(Clone, Debug, Default)]
pub(crate) struct Coverage {
    /// The names of the input layers.
    pub layers: Vec<String>,
    /// For each layer, whether it covers each row.
    pub covers: Vec<Vec<bool>>,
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
    /// Paths are understood as by [`Layer::read`]. An older file is replaced, unless it holds other layers.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<Vec<String>> {
        Destination::check(path.as_ref(), &[] as &[&Path])?.write(self)
    }

    /// The number of features, those with no geometry included.
    pub fn len(&self) -> usize {
        self.shapes.len()
    }

    /// Whether there are no features.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// What was dropped, changed or assumed while the layer was made, one line each.
    pub fn notices(&self) -> &[String] {
        &self.notices
    }

    /// The name and type of each attribute.
    pub fn fields(&self) -> impl ExactSizeIterator<Item = (&str, FieldType)> {
        self.columns().map(|column| (column.name(), column.field_type()))
    }

    /// One attribute of one feature, or `None` if there is no such row or field.
    pub fn value(&self, row: usize, field: &str) -> Option<Value<'_>> {
        let column = self.columns().find(|column| column.name() == field)?;
        (row < self.len()).then(|| column.value(row))
    }

    /// The geometry of one feature, or `None` if it is null or there is no such row.
    pub fn geometry(&self, row: usize) -> Option<geo::Geometry> {
        (row < self.len()).then(|| self.shapes.get(row).to_geometry())?
    }

    /// The coordinate system: a code such as `EPSG:4326` if it has one, or else its WKT or PROJJSON text.
    pub fn crs(&self) -> Option<&str> {
        self.crs.as_ref().map(Crs::code_or_text)
    }

    /// Whether the coordinates are known to be longitude and latitude.
    pub(crate) fn is_geographic(&self) -> bool {
        self.crs.as_ref().is_some_and(Crs::is_geographic)
    }

    /// The geometry in the coordinate system of `first`, with a notice if it was moved or assumed to match.
    pub(crate) fn in_crs_of(&self, first: &Self) -> Result<(Cow<'_, Shapes>, Option<String>)> {
        let assumed = |unknown: &Self, known: &Self, crs: &Crs| {
            let (unknown, known) = (&unknown.name, &known.name);
            format!("{unknown}: the coordinate system is unknown; assumed to match {known}, {crs}")
        };
        let notice = match (&self.crs, &first.crs) {
            (Some(from), Some(to)) if !from.is_same_as(to) => {
                let (shapes, notice) =
                    crs::reproject(&self.shapes, from, to).map_err(|error| error.in_input(&self.name))?;
                return Ok((Cow::Owned(shapes), Some(format!("{}: {notice}", self.name))));
            }
            (None, Some(crs)) => Some(assumed(self, first, crs)),
            (Some(crs), None) => Some(assumed(first, self, crs)),
            _ => None,
        };
        Ok((Cow::Borrowed(&self.shapes), notice))
    }

    fn has_field(&self, name: &str) -> bool {
        self.table.schema_ref().column_with_name(name).is_some()
    }

    fn columns(&self) -> impl ExactSizeIterator<Item = Column<'_>> {
        let fields = self.table.schema_ref().fields().iter();
        fields.zip(self.table.columns()).map(|(field, array)| Column::new(field, array))
    }
}

impl fmt::Debug for Layer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Layer")
            .field("name", &self.name)
            .field("features", &self.len())
            .field("fields", &self.fields().collect::<Vec<_>>())
            .field("crs", &self.crs())
            .finish_non_exhaustive()
    }
}

/// A count with its noun: "1 feature", "2 features".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
