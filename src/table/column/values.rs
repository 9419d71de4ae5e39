//! One cell of any Arrow array as a plain value.

use arrow_array::cast::AsArray;
use arrow_array::types::*;
use arrow_array::{Array, downcast_dictionary_array, downcast_temporal_array};
use arrow_buffer::ArrowNativeType;
use arrow_schema::{DataType, Field, TimeUnit};

use crate::table::marks::Meaning;
use crate::table::nested::members;
use crate::table::time;
use crate::table::value::{Value, put_json_string};

#[inline]
pub(super) fn value_at(array: &dyn Array, meaning: Option<Meaning>, row: usize) -> Value<'_> {
    match meaning {
        None => stored_at(array, row),
        Some(meaning) => understood(stored_at(array, row), meaning),
    }
}

fn understood(stored: Value<'_>, meaning: Meaning) -> Value<'_> {
    match (meaning, stored) {
        (Meaning::Json, Value::Text(std::borrow::Cow::Borrowed(json))) => Value::parse_json(json),
        (Meaning::Interval, Value::Binary(bytes)) => Value::Text(time::format_interval(&bytes).into()),
        (Meaning::Uuid, bytes @ Value::Binary(_)) => {
            let hex = bytes.to_text().to_lowercase();
            Value::Text([&hex[..8], &hex[8..12], &hex[12..16], &hex[16..20], &hex[20..]].join("-").into())
        }
        (_, value) => value,
    }
}

fn stored_at(array: &dyn Array, row: usize) -> Value<'_> {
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
        List(item) => json_list(item, &array.as_list::<i32>().value(row)),
        LargeList(item) => json_list(item, &array.as_list::<i64>().value(row)),
        ListView(item) => json_list(item, &array.as_list_view::<i32>().value(row)),
        LargeListView(item) => json_list(item, &array.as_list_view::<i64>().value(row)),
        FixedSizeList(item, _) => json_list(item, &array.as_fixed_size_list().value(row)),
        Struct(fields) => {
            json_object(fields.iter().zip(array.as_struct().columns()).map(|(field, member)| {
                (Value::Text(field.name().into()), value_at(member, Meaning::of(field), row))
            }))
        }
        Map(entry, _) => {
            let (fields, entries) = (members(entry.data_type()), array.as_map().value(row));
            let part = |part: usize, entry| value_at(entries.column(part), Meaning::of(&fields[part]), entry);
            json_object((0..entries.len()).map(|entry| (part(0, entry), part(1, entry))))
        }
        _ => downcast_dictionary_array! {
            array => stored_at(array.values(), array.keys().value(row).as_usize()),
            _ => Value::Null
        },
    }
}

/// The days, or the units of time, that a temporal array counts.
pub(super) fn count_at(array: &dyn Array, row: usize) -> i64 {
    downcast_temporal_array! {
        array => array.value(row).to_i64().unwrap_or_default(),
        DataType::Duration(TimeUnit::Second) => array.as_primitive::<DurationSecondType>().value(row),
        DataType::Duration(TimeUnit::Millisecond) => array.as_primitive::<DurationMillisecondType>().value(row),
        DataType::Duration(TimeUnit::Microsecond) => array.as_primitive::<DurationMicrosecondType>().value(row),
        _ => array.as_primitive::<DurationNanosecondType>().value(row)
    }
}

/// The days since 1970 of a date or a timestamp.
pub(super) fn days(count: i64, data_type: &DataType) -> i64 {
    let unit = match data_type {
        DataType::Timestamp(unit, _) => *unit,
        DataType::Date64 => TimeUnit::Millisecond,
        _ => return count,
    };
    time::split(count, unit).0.div_euclid(time::SECONDS_PER_DAY)
}

/// DuckDB and PostgreSQL store an infinite date or timestamp as the largest count.
pub(super) fn is_infinite(count: i64, data_type: &DataType) -> bool {
    match data_type {
        DataType::Date32 => count.abs() >= i32::MAX.into(),
        DataType::Timestamp(..) => count.saturating_abs() == i64::MAX,
        _ => false,
    }
}

/// ISO 8601 text.
fn temporal_at(array: &dyn Array, row: usize) -> Value<'static> {
    let count = count_at(array, row);
    Value::Text(match array.data_type() {
        any if is_infinite(count, any) => if count > 0 { "infinity" } else { "-infinity" }.into(),
        DataType::Time32(unit) | DataType::Time64(unit) => time::format_time(count, *unit).into(),
        DataType::Timestamp(unit, zone) => time::format_instant(count, *unit, zone.as_deref()).into(),
        DataType::Duration(unit) => time::format_duration(count, *unit).into(),
        date => time::format_date(days(count, date)).into(),
    })
}

fn json_list(item: &Field, items: &dyn Array) -> Value<'static> {
    let meaning = Meaning::of(item);
    let items: Vec<_> = (0..items.len()).map(|item| value_at(items, meaning, item).to_json()).collect();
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
