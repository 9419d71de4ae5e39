//! The columns of a data frame that an operation reads, and those that it makes. Python needs no Arrow for either.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::{Float64Type, Int32Type, Int64Type};
use arrow_array::{
    ArrayRef, DictionaryArray, Float64Array, Int32Array, Int64Array, NullArray, RecordBatch,
    RecordBatchOptions, StringArray,
};
use arrow_schema::{DataType, Field, Schema};

use crate::table::{Cells, Column, Declared, build_column};
use crate::{Error, Result, Value};

pub enum GivenColumn<'a> {
    /// Only the name of the column matters.
    Unread,
    /// The number of each row, by which Python joins the other columns.
    RowNumbers,
    /// NaN is a null.
    Reals(&'a [f64]),
    /// For each row the place of its label, or a negative number. The labels are in order.
    Categories(&'a [i64], &'a [String]),
    /// Values of any type.
    Cells(&'a [Value<'static>]),
}

#[derive(PartialEq)]
pub enum ResultColumn {
    /// Row numbers, counts, or the places of labels. A null is -1.
    Integers(Vec<i64>),
    /// A null is NaN.
    Reals(Vec<f64>),
    Lists(Vec<Vec<i64>>),
    Texts(Vec<String>),
}

/// The names stay as they are, since a column may come twice: first as numbers, and then as categories.
pub(super) fn table_of_given(columns: &[(&str, GivenColumn<'_>)], len: usize) -> Result<RecordBatch> {
    let columns = columns.iter().map(|(name, column)| column.to_arrow(name, len));
    let (fields, arrays): (Vec<_>, Vec<_>) = columns.collect::<Result<_>>()?;
    let size = RecordBatchOptions::new().with_row_count(Some(len));
    RecordBatch::try_new_with_options(Schema::new(fields).into(), arrays, &size).map_err(Error::data)
}

impl GivenColumn<'_> {
    pub(super) fn to_arrow(&self, name: &str, len: usize) -> Result<(Field, ArrayRef)> {
        let array: ArrayRef = match *self {
            Self::Unread => Arc::new(NullArray::new(len)),
            Self::RowNumbers => Arc::new(Int64Array::from_iter_values(0..len as i64)),
            Self::Reals(values) => Arc::new(Float64Array::from(values.to_vec())),
            Self::Categories(places, labels) => {
                let keys: Int32Array =
                    places.iter().map(|&place| (place >= 0).then_some(place as i32)).collect();
                let labels = Arc::new(StringArray::from_iter_values(labels));
                Arc::new(DictionaryArray::try_new(keys, labels).map_err(Error::data)?)
            }
            Self::Cells(cells) => {
                let (field, array) =
                    build_column(name, &Declared::Nothing, &Cells::from_iter(cells.iter().cloned()), len);
                return Ok((field.with_nullable(true), array));
            }
        };
        Ok((Field::new(name, array.data_type().clone(), true).with_dict_is_ordered(true), array))
    }
}

impl ResultColumn {
    pub(super) fn of(field: &Field, array: &ArrayRef) -> Self {
        match array.data_type() {
            DataType::Null => Self::Integers(Vec::new()),
            DataType::Int64 => Self::Integers(
                array.as_primitive::<Int64Type>().iter().map(|own| own.unwrap_or(-1)).collect(),
            ),
            DataType::Dictionary(..) => {
                let keys = array.as_dictionary::<Int32Type>().keys();
                Self::Integers(keys.iter().map(|key| key.map_or(-1, i64::from)).collect())
            }
            DataType::Float64 => {
                let values = array.as_primitive::<Float64Type>().iter();
                Self::Reals(values.map(|value| value.unwrap_or(f64::NAN)).collect())
            }
            DataType::List(_) => {
                let lists = array.as_list::<i32>().iter().flatten();
                Self::Lists(lists.map(|list| list.as_primitive::<Int64Type>().values().to_vec()).collect())
            }
            _ => Self::Texts(Column::new(field, array).values().map(|value| value.to_string()).collect()),
        }
    }
}
