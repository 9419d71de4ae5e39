//! Reads any Arrow column as plain values.

mod values;

use std::borrow::Cow;

use arrow_array::cast::AsArray;
use arrow_array::types::Int32Type;
use arrow_array::{Array, ArrayRef};
use arrow_schema::{DataType, Field};

use super::marks::{Meaning, logical_type, value_type};
use super::nested::{leaf_arrays, leaves};
use super::value::{FieldType, Value};
use crate::notice::Notices;
use values::value_at;

#[derive(Clone, Copy)]
pub(crate) struct Column<'a> {
    field: &'a Field,
    array: &'a ArrayRef,
    meaning: Option<Meaning>,
}

impl<'a> Column<'a> {
    pub fn new(field: &'a Field, array: &'a ArrayRef) -> Self {
        Self { field, array, meaning: Meaning::of(field) }
    }

    pub fn name(self) -> &'a str {
        self.field.name()
    }

    /// The type of the values, with dictionary encoding seen through.
    pub fn data_type(self) -> &'a DataType {
        value_type(self.field)
    }

    pub fn field_type(self) -> FieldType {
        use DataType::*;
        match self.data_type() {
            _ if self.meaning == Some(Meaning::Json) => FieldType::Json,
            _ if self.meaning.is_some() => FieldType::Text,
            Boolean => FieldType::Boolean,
            Date32 | Date64 => FieldType::Date,
            Time32(_) | Time64(_) => FieldType::Time,
            Timestamp(..) => FieldType::DateTime,
            Binary | LargeBinary | BinaryView | FixedSizeBinary(_) => FieldType::Binary,
            other if other.is_integer() => FieldType::Integer,
            other if other.is_floating() => FieldType::Real,
            other if other.is_numeric() => FieldType::Decimal,
            other if other.is_nested() => FieldType::Json,
            _ => FieldType::Text,
        }
    }

    /// The type for a format that is not Parquet, with a notice of what only Parquet would keep.
    pub fn portable_type(self, notices: &mut Notices) -> FieldType {
        let name = self.name();
        let as_text = match (self.meaning, self.data_type()) {
            (Some(Meaning::Uuid), _) => Some("UUIDs"),
            (Some(Meaning::Interval), _) | (_, DataType::Duration(_)) => Some("spans of time"),
            _ => self.has_far_dates().then_some("dates that are infinite or beyond the years 0 to 9999"),
        };
        if let Some(what) = as_text {
            notices.push(format!("the format has no type for {what}, so {name:?} was written as text"));
            return FieldType::Text;
        }
        let holds = |logical| leaves(self.field).into_iter().any(|leaf| logical_type(leaf) == Some(logical));
        notices.extend(match self.data_type() {
            _ if holds("IN_VARIANT") => {
                Some(format!("the variant {name:?} was written as its stored parts, not decoded"))
            }
            _ if holds("TIME_UTC") => {
                Some(format!("the times of day in {name:?} are in UTC, which the format cannot say"))
            }
            _ if self.field.dict_is_ordered() == Some(true) => {
                Some(format!("the format cannot hold the order of the categories of {name:?}"))
            }
            DataType::Timestamp(_, Some(zone)) if !zone.starts_with(['+', '-']) && &**zone != "UTC" => {
                Some(format!("the format has no named time zones, so {name:?} is in UTC and not in {zone}"))
            }
            _ => (self.hides_non_finite())
                .then(|| format!("JSON has no NaN or infinity; those in {name:?} became null")),
        });
        self.field_type()
    }

    fn has_far_dates(self) -> bool {
        /// The years 0 to 9999, in days since 1970.
        const FOUR_DIGITS: std::ops::RangeInclusive<i64> = -719_528..=2_932_896;
        let (array, data_type) = (self.array.as_ref(), self.field.data_type());
        if !matches!(data_type, DataType::Date32 | DataType::Date64 | DataType::Timestamp(..)) {
            return false;
        }
        let is_far = |count| {
            values::is_infinite(count, data_type) || !FOUR_DIGITS.contains(&values::days(count, data_type))
        };
        (0..array.len()).filter(|&row| array.is_valid(row)).any(|row| is_far(values::count_at(array, row)))
    }

    /// Whether a list or a struct holds a number that JSON cannot.
    fn hides_non_finite(self) -> bool {
        let has_one = |leaf: &ArrayRef| {
            (0..leaf.len())
                .any(|row| matches!(value_at(leaf, None, row), Value::Real(real) if !real.is_finite()))
        };
        self.data_type().is_nested()
            && leaf_arrays(self.array).iter().filter(|leaf| leaf.data_type().is_floating()).any(has_one)
    }

    pub fn value(self, row: usize) -> Value<'a> {
        value_at(self.array.as_ref(), self.meaning, row)
    }

    /// The place of a value among the categories, if these have an order.
    pub fn rank(self, row: usize) -> Option<i64> {
        let keys = self.array.as_dictionary_opt::<Int32Type>()?.keys();
        (self.field.dict_is_ordered()? && keys.is_valid(row)).then(|| keys.value(row).into())
    }

    /// The value for a field of text, which in a JSON field must be JSON even if it is a plain string.
    pub fn text(self, value: &Value<'a>) -> Cow<'a, str> {
        match value {
            _ if self.meaning == Some(Meaning::Json) => value.to_json().into(),
            Value::Text(text) => text.clone(),
            _ => value.to_text().into_owned().into(),
        }
    }

    pub fn values(self) -> impl Iterator<Item = Value<'a>> {
        (0..self.array.len()).map(move |row| self.value(row))
    }

    /// Whether its numbers fit neither a signed 64-bit integer nor a double.
    pub fn needs_digits(self) -> bool {
        self.field_type() == FieldType::Decimal
            || *self.data_type() == DataType::UInt64
                && self.values().any(|value| matches!(value, Value::Decimal(_)))
    }

    /// Whether it holds a floating-point number that passes `test`.
    pub fn has_real(self, test: fn(f64) -> bool) -> bool {
        self.field_type() == FieldType::Real
            && self.values().any(|value| matches!(value, Value::Real(real) if test(real)))
    }

    /// The notice for a format that has no type for this column.
    pub fn written_as_text(self) -> String {
        let form = if self.field_type() == FieldType::Binary { "hexadecimal text" } else { "text" };
        let (name, kind) = (self.name(), self.field_type());
        format!("the format cannot hold the {kind} field {name:?} as such, so it was written as {form}")
    }
}
