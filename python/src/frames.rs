//! The geometry and the columns of data frames, as NumPy arrays.

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use overlace::Value;
use overlace::flat::{self, Arrays, FlatLayer, GivenColumn, ResultColumn};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyString;

use crate::errors::exception;
use crate::wording::keyword;

pub type Integers<'py> = Bound<'py, PyArray1<i64>>;
pub type Reals<'py> = Bound<'py, PyArray1<f64>>;
pub type GivenIntegers<'py> = PyReadonlyArray1<'py, i64>;
pub type GivenReals<'py> = PyReadonlyArray1<'py, f64>;

/// `overlace._arrays.FlatLayer`.
#[derive(FromPyObject)]
pub struct Geometry<'py> {
    coordinates: GivenReals<'py>,
    points_per_path: GivenIntegers<'py>,
    paths_per_part: GivenIntegers<'py>,
    part_dimensions: GivenIntegers<'py>,
    parts_per_feature: GivenIntegers<'py>,
}

impl Geometry<'_> {
    fn borrowed(&self) -> PyResult<FlatLayer<'_>> {
        Ok(FlatLayer {
            coordinates: self.coordinates.as_slice()?,
            points_per_path: self.points_per_path.as_slice()?,
            paths_per_part: self.paths_per_part.as_slice()?,
            part_dimensions: self.part_dimensions.as_slice()?,
            parts_per_feature: self.parts_per_feature.as_slice()?,
        })
    }
}

/// `overlace._columns.Values`.
#[derive(FromPyObject)]
pub enum Values<'py> {
    Reals(GivenReals<'py>),
    /// Whether the column holds the row numbers. If not, it is not read.
    Implied(bool),
    Categories {
        places: GivenIntegers<'py>,
        labels: Vec<String>,
    },
    Cells(#[pyo3(from_py_with = cells)] Vec<Value<'static>>),
}

impl Values<'_> {
    pub fn borrowed(&self) -> PyResult<GivenColumn<'_>> {
        Ok(match self {
            Self::Reals(values) => GivenColumn::Reals(values.as_slice()?),
            Self::Implied(true) => GivenColumn::RowNumbers,
            Self::Implied(false) => GivenColumn::Unread,
            Self::Categories { places, labels } => GivenColumn::Categories(places.as_slice()?, labels),
            Self::Cells(cells) => GivenColumn::Cells(cells),
        })
    }
}

/// An object that is neither a number nor a boolean counts as its text.
pub fn cells(objects: &Bound<'_, PyAny>) -> PyResult<Vec<Value<'static>>> {
    let cell = |object: Bound<'_, PyAny>| {
        let plain = || {
            (object.extract().map(Value::Boolean))
                .or_else(|_| object.extract().map(Value::Integer))
                .or_else(|_| object.extract().map(Value::Real))
        };
        match object.is_instance_of::<PyString>() {
            _ if object.is_none() => Value::Null,
            false if let Ok(value) = plain() => value,
            _ => Value::Text(object.to_string().into()),
        }
    };
    objects.try_iter()?.map(|object| object.map(cell)).collect()
}

/// `overlace._engine.Frame`.
#[derive(FromPyObject)]
pub struct Frame<'py> {
    name: String,
    crs: Option<String>,
    geometry: Geometry<'py>,
    columns: Vec<(String, Values<'py>)>,
    excerpt: Option<(GivenIntegers<'py>, usize)>,
}

impl Frame<'_> {
    pub fn borrowed(&self) -> PyResult<flat::Frame<'_>> {
        let columns = self.columns.iter().map(|(name, values)| Ok((name.as_str(), values.borrowed()?)));
        Ok(flat::Frame {
            name: &self.name,
            crs: self.crs.as_deref(),
            geometry: self.geometry.borrowed()?,
            columns: columns.collect::<PyResult<_>>()?,
            excerpt: match &self.excerpt {
                Some((rows, total)) => Some((rows.as_slice()?, *total)),
                None => None,
            },
        })
    }
}

/// The fields of `overlace._engine.Arrays`, in order.
pub fn to_numpy(py: Python<'_>, arrays: Arrays) -> PyResult<Bound<'_, PyAny>> {
    let Arrays { len, parts, columns, changed_rows, report } = arrays;
    let parts = parts.into_iter().map(|part| {
        let [paths, parts, rows] =
            [part.path_offsets, part.part_offsets, part.rows].map(|array| array.into_pyarray(py));
        (part.coordinates.into_pyarray(py), paths, parts, rows)
    });
    let columns = columns.into_iter().map(|(name, column)| match column {
        ResultColumn::Integers(values) => (name, values.into_pyarray(py)).into_bound_py_any(py),
        ResultColumn::Reals(values) => (name, values.into_pyarray(py)).into_bound_py_any(py),
        ResultColumn::Lists(lists) => (name, lists).into_bound_py_any(py),
        ResultColumn::Texts(texts) => (name, texts).into_bound_py_any(py),
    });
    let (columns, changed_rows) =
        (columns.collect::<PyResult<Vec<_>>>()?, changed_rows.map(|rows| rows.into_pyarray(py)));
    (len, Vec::from_iter(parts), columns, changed_rows, report.map(|report| report.worded(&keyword)))
        .into_bound_py_any(py)
}

#[pyfunction]
pub fn to_wkb(geometry: Geometry<'_>) -> PyResult<Vec<Vec<u8>>> {
    geometry.borrowed()?.to_wkb().map_err(exception)
}
