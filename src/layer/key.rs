//! The values by which features are grouped.

use std::borrow::Cow;

use ordered_float::OrderedFloat;

use crate::table::{Column, Value};

/// A value in the order of groups. Nulls come last.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Key<'a> {
    Integer(i64),
    Real(OrderedFloat<f64>),
    /// The digits part those that are one double.
    Decimal(OrderedFloat<f64>, Cow<'a, str>),
    Text(Cow<'a, str>),
    Bytes(Cow<'a, [u8]>),
    Null,
}

impl<'a> Key<'a> {
    pub fn of(column: Column<'a>, row: usize) -> Self {
        match column.rank(row).map_or_else(|| column.value(row), Value::Integer) {
            Value::Null => Self::Null,
            Value::Boolean(boolean) => Self::Bytes(vec![u8::from(boolean)].into()),
            Value::Integer(integer) => Self::Integer(integer),
            Value::Real(real) => Self::Real(real.into()),
            Value::Decimal(digits) => Self::Decimal(digits.parse().unwrap_or(f64::NAN).into(), digits),
            Value::Text(text) | Value::Json(text) => Self::Text(text),
            Value::Binary(bytes) => Self::Bytes(bytes),
        }
    }
}
