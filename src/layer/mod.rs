//! Layers and their operations. A layer is geometry, an attribute table and a CRS.

mod align;
mod arrange;
mod coverage;
mod cutting;
mod dimensions;
mod dissolve;
mod fields;
pub(crate) mod join;
mod key;
mod measuring;
mod memory;
mod overlay;
#[cfg(feature = "geoparquet")]
pub(crate) mod shards;
mod tables;
mod window;

use std::fmt;

use arrow_array::RecordBatch;

use crate::crs::Crs;
use crate::kernel::{Bounds, Shapes};
pub(crate) use crate::notice::counted;
use crate::notice::{Notice, Notices};
use crate::operations::{Input, Name};
use crate::table::{Column, DecimalMark, FieldType, Value};
pub use coverage::Check;
pub use tables::Summary;

/// Features with their attributes and CRS, read from a file, or made in memory or by an overlay.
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
    pub(crate) name: Name,
    pub(crate) shapes: Shapes,
    /// Attributes only, with a row for each shape. A field's metadata marks JSON text, so keep it.
    pub(crate) table: RecordBatch,
    pub(crate) crs: Option<Crs>,
    pub(crate) notices: Notices,
    pub(crate) coverage: Option<Coverage>,
    /// The place of the field that a map is to show.
    pub(crate) theme: Option<usize>,
    /// If not, all its shapes are null, and it is written as a plain table.
    pub(crate) has_geometry: bool,
    /// Whether it comes from GeoParquet with a column of boxes.
    pub(crate) has_covering: bool,
    /// The decimal mark of the numbers in its text, if the user has named it.
    pub(crate) decimal_mark: Option<DecimalMark>,
    /// Without one, a result has all its rows.
    pub(crate) window: Option<Window>,
    pub(crate) apportioned: Apportioned,
    #[cfg_attr(not(feature = "geoparquet"), expect(dead_code))]
    pub(crate) changes: Changes,
    /// Whether it stands for a data frame, which still has its geometry. Results then do not repeat that.
    pub(crate) is_lent: bool,
}

/// What an operation has changed because it was asked to.
#[derive(Clone, Default)]
#[cfg_attr(not(feature = "geoparquet"), expect(dead_code))]
pub(crate) struct Changes {
    /// The one of its notices that says how much.
    pub notice: Option<Notice>,
    /// If it keeps every row of its input, those whose geometry has changed.
    pub rows: Option<Vec<u32>>,
}

/// The boxes that choose which rows of a result are kept. Features outside them still bear on those rows.
#[derive(Clone)]
pub(crate) struct Window {
    boxes: Boxes,
    /// Whether each feature's box meets one of them.
    is_chosen: Vec<bool>,
}

/// Some boxes in the coordinates of one layer.
#[derive(Clone)]
pub(crate) struct Boxes(pub Vec<Bounds>);

impl Boxes {
    #[inline]
    pub fn meet(&self, bounds: Bounds) -> bool {
        !bounds.is_empty() && self.0.iter().any(|own| own.meets(bounds))
    }
}

/// The fields of a result that hold each row's share of a count. They are shared out again if rows are exploded.
#[derive(Clone, Default)]
pub(crate) struct Apportioned {
    fields: Vec<String>,
    /// As the options had it.
    geodesic: Option<bool>,
}

/// Which input layers cover each row of an overlay.
#[derive(Clone, Debug, Default)]
pub(crate) struct Coverage {
    /// The names of the input layers.
    pub layers: Vec<String>,
    /// For each layer, whether it covers each row.
    pub covers: Vec<Vec<bool>>,
    /// If the rows are the problems of a layer: that layer. The kinds of problem then stand for the input layers.
    pub checked: Option<Shapes>,
}

impl Layer {
    /// With no CRS and no notices.
    pub(crate) fn new(name: &str, shapes: Shapes, table: RecordBatch) -> Self {
        let (crs, notices, coverage, theme, has_covering) = Default::default();
        Self {
            name: name.into(),
            shapes,
            table,
            crs,
            notices,
            coverage,
            theme,
            has_covering,
            has_geometry: true,
            decimal_mark: None,
            window: None,
            apportioned: Apportioned::default(),
            changes: Changes::default(),
            is_lent: false,
        }
    }

    /// The number of features, those with no geometry included.
    pub fn len(&self) -> usize {
        self.shapes.len()
    }

    /// Whether there are no features.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The row that a feature has in its file, or `None` if there is no such feature.
    ///
    /// It is another only after [`ReadOptions::bbox`](crate::ReadOptions::bbox). Errors, notices and the fields of
    /// results give this number.
    pub fn row_in_file(&self, row: usize) -> Option<usize> {
        (row < self.len()).then(|| self.name.row(row))
    }

    /// What was dropped, changed or assumed while the layer was made, one line each.
    pub fn notices(&self) -> &[String] {
        self.notices.in_rust()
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

    /// The CRS: a code such as `EPSG:4326` if it has one, or else its WKT or PROJJSON text.
    pub fn crs(&self) -> Option<&str> {
        self.crs.as_ref().map(Crs::code_or_text)
    }

    /// Whether the coordinates are known to be longitude and latitude.
    pub(crate) fn is_geographic(&self) -> bool {
        self.crs.as_ref().is_some_and(Crs::is_geographic)
    }

    /// A row as a result's field gives it.
    fn numbered(&self, row: u32) -> i64 {
        self.name.row(row as usize) as i64
    }

    /// Its geometry, for a result that has it unchanged.
    fn shapes_for_result(&self) -> Shapes {
        if self.is_lent { Shapes::nulls(self.len()) } else { self.shapes.clone() }
    }

    fn input(&self) -> Input<'_> {
        Input { name: self.name.clone(), shapes: &self.shapes }
    }

    pub(crate) fn has_field(&self, name: &str) -> bool {
        self.table.schema_ref().column_with_name(name).is_some()
    }

    pub(crate) fn columns(&self) -> impl ExactSizeIterator<Item = Column<'_>> {
        let fields = self.table.schema_ref().fields().iter();
        fields.zip(self.table.columns()).map(|(field, array)| Column::new(field, array))
    }
}

impl fmt::Debug for Layer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Layer")
            .field("name", &self.name.to_string())
            .field("features", &self.len())
            .field("fields", &self.fields().collect::<Vec<_>>())
            .field("crs", &self.crs())
            .finish_non_exhaustive()
    }
}
