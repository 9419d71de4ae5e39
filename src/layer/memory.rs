//! Layers that are made in memory: from geometries and columns, or from a subdivision.

use arrow_array::UInt64Array;

use super::{Layer, counted};
use crate::crs::Crs;
use crate::kernel::Shapes;
use crate::monitor::Monitor;
use crate::notice::Notices;
use crate::operations::zm::{self, Origin};
use crate::subdivision::Form;
use crate::table::{Cells, Declared, build_column, rows_of, table_of};
use crate::{Error, FieldType, Result, Subdivision, ToGeometry, Value};

impl Layer {
    /// A layer of these geometries, with no fields and no CRS.
    ///
    /// ```
    /// use geo::Rect;
    /// use overlace::{Layer, Value};
    ///
    /// let lots = Layer::from_geometries([0.0, 9.0].map(|x| Rect::new((x, 0.0), (x + 9.0, 9.0))))?
    ///     .with_field("owner", ["Ada", "Bo"])?
    ///     .with_field("built", [Some(1931), None])?
    ///     .with_crs("EPSG:3857")?;
    /// assert_eq!(lots.value(0, "built"), Some(Value::Integer(1931)));
    /// # Ok::<(), overlace::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a coordinate is out of range.
    pub fn from_geometries(geometries: impl IntoIterator<Item: ToGeometry>) -> Result<Self> {
        let shapes = Shapes::of(geometries);
        shapes.check_range()?;
        let table = table_of(Vec::new(), shapes.len(), &mut Notices::default())?;
        Ok(Self::new("layer", shapes, table))
    }

    /// Adds a field, with a value for each feature.
    ///
    /// It gets the narrowest type that keeps every value, as in a GeoJSON file: ISO 8601 text makes dates and times,
    /// and decimals with a fraction make a JSON field.
    ///
    /// # Errors
    /// If the name is empty or taken, there are too few or too many values, or no one type holds them all.
    pub fn with_field<'a>(
        mut self,
        name: &str,
        values: impl IntoIterator<Item: Into<Value<'a>>>,
    ) -> Result<Self> {
        let refuse = |cause: String| Error::usage(format!("the field {name:?} {cause}"));
        if name.is_empty() || name.contains('\0') || self.has_field(name) {
            return Err(refuse("needs another name".into()));
        }
        let values: Vec<Value<'a>> = values.into_iter().map(Into::into).take(self.len() + 1).collect();
        if values.len() != self.len() {
            return Err(refuse(format!("needs one value for each of {}", counted(self.len(), "feature"))));
        }
        if let Some(row) = values.iter().position(is_malformed) {
            return Err(refuse(format!("cannot hold {:?}", values[row])).in_feature(row));
        }
        let may_be_json = values.iter().any(|value| matches!(value, Value::Json(_) | Value::Decimal(_)))
            && !values.iter().any(|value| {
                matches!(value, Value::Binary(_)) || matches!(value, Value::Real(real) if !real.is_finite())
            });
        let column = build_column(name, &Declared::Nothing, &Cells::from_iter(values), self.len());
        if crate::table::Column::new(&column.0, &column.1).field_type() == FieldType::Json && !may_be_json {
            return Err(refuse("has values that no one type holds".into()));
        }
        let fields = self.table.schema_ref().fields().iter().map(|field| field.as_ref().clone());
        let columns = fields.zip(self.table.columns().iter().cloned()).chain([column]).collect();
        self.table = table_of(columns, self.len(), &mut self.notices)?;
        Ok(self)
    }

    /// Says what CRS the coordinates are in, and changes none of them. It takes a code such as
    /// `EPSG:4326`, WKT, PROJJSON or a PROJ string. As from a file, the text is kept until something needs its meaning.
    ///
    /// # Errors
    /// If the text is empty, or says that the CRS is unknown.
    pub fn with_crs(self, crs: &str) -> Result<Self> {
        Ok(Self { crs: Some(Crs::given(crs)?), ..self })
    }

    /// The subdivision that its polygons draw. Each face has the rows of the features that cover it.
    ///
    /// # Errors
    /// If a feature is a line or a point.
    pub fn to_subdivision(&self) -> Result<Subdivision<Vec<usize>>> {
        let features = self.shapes.iter().map(|shape| shape.to_geometry()).zip(0..);
        Subdivision::from_polygons(features).map_err(|error| self.name.blame(error))
    }

    /// The way back from [`Layer::to_subdivision`], with the attributes, the CRS and any Z and M of `source`.
    ///
    /// There is one polygon for each face and each row in its data, in the order of the rows. So a feature that has been
    /// cut in two comes twice. The notices count the features that have no face.
    ///
    /// ```
    /// use geo::Rect;
    /// use overlace::Layer;
    ///
    /// let lots = Layer::from_geometries([Rect::new((0.0, 0.0), (9.0, 9.0))])?.with_field("owner", ["Ada"])?;
    /// let mut map = lots.to_subdivision()?;
    /// map.insert_polyline([(4.0, -1.0), (5.0, 10.0)], |part| part.data().clone())?;
    ///
    /// let halves = Layer::from_subdivision(&map, &lots)?;
    /// assert_eq!((halves.len(), halves.value(1, "owner")), (2, Some("Ada".into())));
    /// # Ok::<(), overlace::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a face names a row that `source` lacks, or is unbounded and names any.
    pub fn from_subdivision<F: AsRef<[usize]>, E, V>(
        map: &Subdivision<F, E, V, impl Form>,
        source: &Self,
    ) -> Result<Self> {
        let mut pieces = Vec::new();
        for face in map.faces() {
            for &row in face.data().as_ref() {
                let refuse =
                    |cause| Error::usage(format!("{face:?} {cause}")).in_feature(row).in_input(&source.name);
                if row >= source.len() {
                    return Err(refuse("names a feature that is not there"));
                }
                pieces.push((row, face.to_polygon().ok_or_else(|| refuse("is unbounded"))?));
            }
        }
        pieces.sort_by_key(|&(row, _)| row);

        let mut layer = Self::from_geometries(pieces.iter().map(|(_, polygon)| polygon))?;
        let rows: Vec<_> = pieces.iter().map(|&(row, _)| row as u32).collect();
        let (origins, monitor) = ([Origin::unmoved(&source.shapes)], Monitor::default());
        zm::from_features(&mut layer.shapes, &origins, |piece, _| &rows[piece..=piece], &monitor)?;
        layer.table =
            rows_of(&source.table, &UInt64Array::from_iter_values(rows.into_iter().map(u64::from)))?;
        let missing = source.len() - pieces.chunk_by(|a, b| a.0 == b.0).count();
        let notice = || format!("{}: {} with no face gave no rows", source.name, counted(missing, "feature"));
        Ok(Self {
            name: source.name.to_string().into(),
            crs: source.crs.clone(),
            notices: Notices::from_iter((missing > 0).then(notice)),
            ..layer
        })
    }
}

/// Whether it is text that the writers would pass on as JSON, and is not.
fn is_malformed(value: &Value<'_>) -> bool {
    match value {
        Value::Json(text) => serde_json::from_str::<serde_json::Value>(text).is_err(),
        Value::Decimal(digits) => digits.parse::<serde_json::Number>().is_err(),
        _ => false,
    }
}

macro_rules! values_from {
    ($($type:ty => $variant:ident),*) => {$(
        impl<'a> From<$type> for Value<'a> {
            fn from(value: $type) -> Self {
                Self::$variant(value.into())
            }
        }
    )*};
}

values_from!(bool => Boolean, i32 => Integer, u32 => Integer, i64 => Integer, f64 => Real, &'a str => Text, String => Text);

/// `None` is a null.
impl<T: Into<Self>> From<Option<T>> for Value<'_> {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Null, Into::into)
    }
}
