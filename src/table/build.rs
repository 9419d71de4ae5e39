//! Builds Arrow columns from plain values. A column takes a type only if every value survives it.

use std::sync::Arc;

use arrow_array::types::*;
use arrow_array::{
    ArrayRef, BinaryArray, BooleanArray, GenericStringArray, LargeBinaryArray, PrimitiveArray,
    TimestampMicrosecondArray,
};
use arrow_schema::{DataType, Field, TimeUnit};

use super::marks::Meaning;
use super::{Value, time};

/// The values of one field, by row. Rows left out are null.
#[derive(Default)]
pub(crate) struct Cells<'a>(Vec<(usize, Value<'a>)>);

impl<'a> Cells<'a> {
    /// Rows must come in order. A second value for a row replaces the first.
    pub fn set(&mut self, row: usize, value: Value<'a>) {
        self.0.pop_if(|(last, _)| *last == row);
        if !matches!(value, Value::Null) {
            self.0.push((row, value));
        }
    }

    /// Adds the cells of later rows.
    pub fn append(&mut self, mut later: Self) {
        self.0.append(&mut later.0);
    }

    /// Whether the values say no more than the order of the rows does.
    pub fn only_number_rows(&self) -> bool {
        [0, 1].into_iter().any(|first| self.iter().all(|(row, id)| *id == Value::Integer(row as i64 + first)))
    }

    pub fn iter(&self) -> impl Iterator<Item = (usize, &Value<'a>)> + Clone {
        self.0.iter().map(|(row, value)| (*row, value))
    }
}

impl<'a> FromIterator<Value<'a>> for Cells<'a> {
    fn from_iter<I: IntoIterator<Item = Value<'a>>>(values: I) -> Self {
        Self(values.into_iter().enumerate().filter(|(_, value)| !matches!(value, Value::Null)).collect())
    }
}

/// What a file says that a field holds.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Declared {
    Nothing,
    Type(DataType),
    /// Dates or times, as ISO 8601 text.
    DateTime,
    Json,
}

/// Builds a column of the declared type, or else of the narrowest type that holds its values.
pub(crate) fn build_column(name: &str, declared: &Declared, cells: &Cells, rows: usize) -> (Field, ArrayRef) {
    use DataType::*;
    let source = Source { cells, rows };
    let as_declared = match declared {
        Declared::Nothing if cells.0.is_empty() => source.to(&Utf8),
        Declared::Nothing => source.dates(true).or_else(|| source.instants(true)),
        Declared::Type(data_type) => source.to(data_type),
        Declared::DateTime => source.instants(false).or_else(|| source.dates(false)),
        Declared::Json => None,
    };
    let inferred = || [Boolean, Int64, UInt64, Float64, Utf8, Binary].iter().find_map(|to| source.to(to));
    match as_declared.or_else(|| (*declared != Declared::Json).then(inferred)?) {
        Some(array) => (Field::new(name, array.data_type().clone(), true), array),
        None => {
            let array = texts(source.all().map(|value| value.map(Value::to_json)).collect());
            (Meaning::Json.mark(Field::new(name, array.data_type().clone(), true)), array)
        }
    }
}

#[derive(Clone, Copy)]
struct Source<'a> {
    cells: &'a Cells<'a>,
    rows: usize,
}

impl<'a> Source<'a> {
    fn all(self) -> impl Iterator<Item = Option<&'a Value<'a>>> {
        let mut cells = self.cells.iter().peekable();
        (0..self.rows).map(move |row| cells.next_if(|(at, _)| *at == row).map(|(_, value)| value))
    }

    /// Every row converted, or `None` if one value will not convert.
    fn convert<T, C: FromIterator<Option<T>>>(
        self,
        convert: impl Fn(&'a Value<'a>) -> Option<T>,
    ) -> Option<C> {
        self.all().map(|value| value.map_or(Some(None), |value| convert(value).map(Some))).collect()
    }

    fn primitive<T: ArrowPrimitiveType>(
        self,
        convert: impl Fn(&Value) -> Option<T::Native>,
    ) -> Option<ArrayRef> {
        Some(Arc::new(self.convert::<_, Vec<_>>(convert)?.into_iter().collect::<PrimitiveArray<T>>()))
    }

    fn integers<T: ArrowPrimitiveType<Native: TryFrom<i128>>>(self) -> Option<ArrayRef> {
        self.primitive::<T>(|value| match value {
            Value::Integer(integer) => i128::from(*integer).try_into().ok(),
            Value::Decimal(digits) => digits.parse::<i128>().ok()?.try_into().ok(),
            _ => None,
        })
    }

    fn to(self, data_type: &DataType) -> Option<ArrayRef> {
        match data_type {
            DataType::Boolean => {
                let booleans = self.convert::<_, Vec<_>>(|value| match value {
                    Value::Boolean(boolean) => Some(*boolean),
                    _ => None,
                });
                Some(Arc::new(BooleanArray::from(booleans?)))
            }
            DataType::Int8 => self.integers::<Int8Type>(),
            DataType::Int16 => self.integers::<Int16Type>(),
            DataType::Int32 => self.integers::<Int32Type>(),
            DataType::Int64 => self.integers::<Int64Type>(),
            DataType::UInt8 => self.integers::<UInt8Type>(),
            DataType::UInt16 => self.integers::<UInt16Type>(),
            DataType::UInt32 => self.integers::<UInt32Type>(),
            DataType::UInt64 => self.integers::<UInt64Type>(),
            DataType::Float32 => self.primitive::<Float32Type>(single),
            DataType::Float64 => self.primitive::<Float64Type>(double),
            DataType::Date32 => self.dates(false),
            DataType::Utf8 => self.convert(text).map(texts),
            DataType::Binary => {
                let blobs: Vec<_> = self.convert(|value| match value {
                    Value::Binary(bytes) => Some(bytes.as_ref()),
                    _ => None,
                })?;
                Some(match needs_wide_offsets(&blobs) {
                    true => Arc::new(LargeBinaryArray::from(blobs)),
                    false => Arc::new(BinaryArray::from(blobs)),
                })
            }
            _ => None,
        }
    }

    /// With `verbatim`, only text that would be written back letter for letter.
    fn dates(self, verbatim: bool) -> Option<ArrayRef> {
        self.primitive::<Date32Type>(|value| {
            let text = text(value)?;
            time::parse_date(text).filter(|&days| !verbatim || time::format_date(days.into()) == text)
        })
    }

    /// Times in one zone keep it, and times in several become UTC.
    fn instants(self, verbatim: bool) -> Option<ArrayRef> {
        let instants: Vec<_> = self.convert(|value| time::parse_instant(text(value)?))?;
        let zones = || instants.iter().flatten().map(|(_, zone)| *zone);
        let first = zones().next().flatten();
        if zones().any(|zone| zone.is_some() != first.is_some()) {
            return None;
        }
        let is_shared = zones().all(|zone| zone == first);
        let zone = first.map(|zone| match is_shared && zone.local_minus_utc() != 0 {
            true => zone.to_string(),
            false => "UTC".to_owned(),
        });
        let is_kept = |(row, value): (usize, &Value)| {
            let format = |(count, _)| time::format_instant(count, TimeUnit::Microsecond, zone.as_deref());
            instants[row].map(format).as_deref() == text(value)
        };
        if verbatim && !self.cells.iter().all(is_kept) {
            return None;
        }
        let counts = instants.iter().map(|instant| instant.map(|(count, _)| count));
        Some(Arc::new(counts.collect::<TimestampMicrosecondArray>().with_timezone_opt(zone)))
    }
}

fn text<'a>(value: &'a Value) -> Option<&'a str> {
    match value {
        Value::Text(text) => Some(text),
        _ => None,
    }
}

fn double(value: &Value) -> Option<f64> {
    match value {
        Value::Real(real) => Some(*real),
        Value::Integer(integer) => Some(*integer as f64).filter(|&real| real as i128 == i128::from(*integer)),
        // JavaScript writes large doubles as whole numbers.
        Value::Decimal(digits) => digits.parse().ok().filter(|real: &f64| real.to_string() == *digits),
        _ => None,
    }
}

fn single(value: &Value) -> Option<f32> {
    let real = double(value)?;
    let single = real as f32;
    (real.is_nan() || f64::from(single) == real || Value::single(single) == *value).then_some(single)
}

fn texts<T: AsRef<str>>(texts: Vec<Option<T>>) -> ArrayRef {
    let texts: Vec<_> = texts.iter().map(|text| text.as_ref().map(T::as_ref)).collect();
    match needs_wide_offsets(&texts) {
        true => Arc::new(GenericStringArray::<i64>::from(texts)),
        false => Arc::new(GenericStringArray::<i32>::from(texts)),
    }
}

fn needs_wide_offsets(values: &[Option<impl AsRef<[u8]>>]) -> bool {
    values.iter().flatten().map(|value| value.as_ref().len()).sum::<usize>() > i32::MAX as usize
}
