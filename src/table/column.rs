//! Reads any Arrow column as plain values.

use std::borrow::Cow;

use arrow_array::cast::AsArray;
use arrow_array::types::*;
use arrow_array::{Array, ArrayRef, downcast_dictionary_array};
use arrow_buffer::ArrowNativeType;
use arrow_schema::{DataType, Field};

use super::{FieldType, Value, is_json, put_json_string, time};

#[derive(Clone, Copy)]
pub(crate) struct Column<'a> {
    field: &'a Field,
    array: &'a dyn Array,
    is_json: bool,
}

impl<'a> Column<'a> {
    pub fn new(field: &'a Field, array: &'a ArrayRef) -> Self {
        Self { field, array: array.as_ref(), is_json: is_json(field) }
    }

    pub fn name(self) -> &'a str {
        self.field.name()
    }

    /// The type of the values, with dictionary encoding seen through.
    pub fn data_type(self) -> &'a DataType {
        match self.field.data_type() {
            DataType::Dictionary(_, values) => values,
            plain => plain,
        }
    }

    pub fn field_type(self) -> FieldType {
        use DataType::*;
        match self.data_type() {
            Boolean => FieldType::Boolean,
            Date32 | Date64 => FieldType::Date,
            Time32(_) | Time64(_) => FieldType::Time,
            Timestamp(..) => FieldType::DateTime,
            Binary | LargeBinary | BinaryView | FixedSizeBinary(_) => FieldType::Binary,
            other if other.is_integer() => FieldType::Integer,
            other if other.is_floating() => FieldType::Real,
            other if other.is_numeric() => FieldType::Decimal,
            other if other.is_nested() || self.is_json => FieldType::Json,
            _ => FieldType::Text,
        }
    }

    pub fn value(self, row: usize) -> Value<'a> {
        match value_at(self.array, row) {
            Value::Text(Cow::Borrowed(json)) if self.is_json => Value::parse_json(json),
            value => value,
        }
    }

    /// The value for a field of text, which in a JSON field must be JSON even if it is a plain string.
    pub fn text(self, value: &Value<'a>) -> Cow<'a, str> {
        match value {
            _ if self.is_json => value.to_json().into(),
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

    /// Whether values of this type can be read. The rest are types that only Arrow itself uses.
    pub fn can_read(data_type: &DataType) -> bool {
        use DataType::*;
        match data_type {
            List(item) | LargeList(item) | FixedSizeList(item, _) | Map(item, _) => {
                Self::can_read(item.data_type())
            }
            Struct(fields) => fields.iter().all(|field| Self::can_read(field.data_type())),
            Dictionary(_, values) => Self::can_read(values),
            Interval(_) | Union(..) | RunEndEncoded(..) | ListView(_) | LargeListView(_) => false,
            _ => true,
        }
    }
}

fn value_at(array: &dyn Array, row: usize) -> Value<'_> {
    use DataType::*;
    macro_rules! get {
        ($type:ty) => {
            array.as_primitive::<$type>().value(row)
        };
    }
    macro_rules! decimal {
        ($type:ty) => {
            Value::Decimal(array.as_primitive::<$type>().value_as_string(row).into())
        };
    }
    if array.is_null(row) {
        return Value::Null;
    }
    match array.data_type() {
        Boolean => Value::Boolean(array.as_boolean().value(row)),
        Int8 => Value::Integer(get!(Int8Type).into()),
        Int16 => Value::Integer(get!(Int16Type).into()),
        Int32 => Value::Integer(get!(Int32Type).into()),
        Int64 => Value::Integer(get!(Int64Type)),
        UInt8 => Value::Integer(get!(UInt8Type).into()),
        UInt16 => Value::Integer(get!(UInt16Type).into()),
        UInt32 => Value::Integer(get!(UInt32Type).into()),
        UInt64 => {
            let whole = get!(UInt64Type);
            whole.try_into().map_or_else(|_| Value::Decimal(whole.to_string().into()), Value::Integer)
        }
        Float16 => Value::Real(get!(Float16Type).to_f64()),
        Float32 => Value::single(get!(Float32Type)),
        Float64 => Value::Real(get!(Float64Type)),
        Decimal32(..) => decimal!(Decimal32Type),
        Decimal64(..) => decimal!(Decimal64Type),
        Decimal128(..) => decimal!(Decimal128Type),
        Decimal256(..) => decimal!(Decimal256Type),
        Utf8 => Value::Text(array.as_string::<i32>().value(row).into()),
        LargeUtf8 => Value::Text(array.as_string::<i64>().value(row).into()),
        Utf8View => Value::Text(array.as_string_view().value(row).into()),
        Binary => Value::Binary(array.as_binary::<i32>().value(row).into()),
        LargeBinary => Value::Binary(array.as_binary::<i64>().value(row).into()),
        BinaryView => Value::Binary(array.as_binary_view().value(row).into()),
        FixedSizeBinary(_) => Value::Binary(array.as_fixed_size_binary().value(row).into()),
        Date32 | Date64 | Time32(_) | Time64(_) | Timestamp(..) | Duration(_) => temporal_at(array, row),
        List(_) => json_list(&array.as_list::<i32>().value(row)),
        LargeList(_) => json_list(&array.as_list::<i64>().value(row)),
        FixedSizeList(..) => json_list(&array.as_fixed_size_list().value(row)),
        Struct(fields) => {
            let values = array.as_struct().columns().iter().map(|member| value_at(member, row));
            json_object(fields.iter().map(|field| Value::Text(field.name().into())).zip(values))
        }
        Map(..) => {
            let entries = array.as_map().value(row);
            let (keys, values) = (entries.column(0), entries.column(1));
            json_object((0..entries.len()).map(|entry| (value_at(keys, entry), value_at(values, entry))))
        }
        _ => downcast_dictionary_array! {
            array => value_at(array.values(), array.keys().value(row).as_usize()),
            _ => Value::Null
        },
    }
}

/// ISO 8601 text, or the bare count for a time beyond the calendar.
fn temporal_at(array: &dyn Array, row: usize) -> Value<'static> {
    const MILLISECONDS_PER_DAY: i64 = 86_400_000;
    let data = array.to_data();
    let count = match array.data_type() {
        DataType::Date32 | DataType::Time32(_) => data.buffer::<i32>(0)[row].into(),
        _ => data.buffer::<i64>(0)[row],
    };
    let text = match array.data_type() {
        DataType::Date32 => time::format_date(count),
        DataType::Date64 => time::format_date(count.div_euclid(MILLISECONDS_PER_DAY)),
        DataType::Time32(unit) | DataType::Time64(unit) => time::format_time(count, *unit),
        DataType::Timestamp(unit, zone) => time::format_instant(count, *unit, zone.as_deref()),
        DataType::Duration(unit) => time::format_duration(count, *unit),
        _ => None,
    };
    Value::Text(text.unwrap_or_else(|| count.to_string()).into())
}

fn json_list(items: &dyn Array) -> Value<'static> {
    let items: Vec<_> = (0..items.len()).map(|item| value_at(items, item).to_json()).collect();
    Value::Json(format!("[{}]", items.join(",")).into())
}

fn json_object<'a>(members: impl Iterator<Item = (Value<'a>, Value<'a>)>) -> Value<'static> {
    let mut json = Vec::new();
    for (key, value) in members {
        json.extend((!json.is_empty()).then_some(b','));
        put_json_string(&mut json, &key.to_text());
        json.push(b':');
        value.put_json(&mut json);
    }
    Value::Json(format!("{{{}}}", String::from_utf8_lossy(&json)).into())
}
