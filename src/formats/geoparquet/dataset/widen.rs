//! One type for a field that the files of a dataset hold in several.
//!
//! Writers choose a type for each file by their version and by its values: text may be large or categorical, whole
//! numbers become floats beside a null, and a list that is always empty has no type for its items.

use std::collections::HashMap;
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::{Float32Type, Float64Type, Int64Type, UInt64Type};
use arrow_array::{
    Array, ArrayRef, ArrowPrimitiveType, LargeBinaryArray, LargeListArray, LargeStringArray, PrimitiveArray,
    StructArray, downcast_integer_array, make_array, new_null_array,
};
use arrow_buffer::OffsetBuffer;
use arrow_schema::{ArrowError, DataType, Field, FieldRef, TimeUnit};

type Result<T> = std::result::Result<T, ArrowError>;

/// A field that holds the values of both, with the metadata on which they agree.
pub(super) fn common_field(one: &Field, other: &Field) -> Option<Field> {
    let field = match (one.data_type(), other.data_type()) {
        (_, DataType::Null) => one.clone().with_nullable(true),
        (DataType::Null, _) => other.clone().with_nullable(true),
        (a, b) => {
            let shared =
                one.metadata().iter().filter(|&(key, value)| other.metadata().get(key) == Some(value));
            let shared: HashMap<_, _> = shared.map(|(key, value)| (key.clone(), value.clone())).collect();
            (one.clone().with_data_type(common_type(a, b)?).with_metadata(shared))
                .with_nullable(one.is_nullable() || other.is_nullable())
        }
    };
    Some(field)
}

fn common_type(one: &DataType, other: &DataType) -> Option<DataType> {
    use DataType::*;
    let common = |a: &FieldRef, b: &FieldRef| common_field(a, b).map(Arc::new);
    let is_number = |own: &DataType| own.is_integer() || matches!(own, Float32 | Float64);
    Some(match (one, other) {
        _ if one == other => one.clone(),
        (Dictionary(_, values), plain) | (plain, Dictionary(_, values)) => common_type(values, plain)?,
        (Utf8 | LargeUtf8 | Utf8View, Utf8 | LargeUtf8 | Utf8View) => LargeUtf8,
        (Binary | LargeBinary | BinaryView, Binary | LargeBinary | BinaryView) => LargeBinary,
        (a, b) if a.is_unsigned_integer() && b.is_unsigned_integer() => UInt64,
        (a, b) if a.is_integer() && b.is_integer() => Int64,
        (a, b) if is_number(a) && is_number(b) => Float64,
        (Decimal128(a, scale), Decimal128(b, same)) if scale == same => Decimal128(*a.max(b), *scale),
        (Timestamp(a, zone), Timestamp(b, same)) if zone == same || [zone, same].into_iter().all(is_utc) => {
            Timestamp(*a.max(b), zone.clone())
        }
        (Duration(a), Duration(b)) => Duration(*a.max(b)),
        (List(a), List(b)) => List(common(a, b)?),
        (List(a) | LargeList(a), List(b) | LargeList(b)) => LargeList(common(a, b)?),
        (FixedSizeList(a, length), FixedSizeList(b, same)) if length == same => {
            FixedSizeList(common(a, b)?, *length)
        }
        (Map(a, one_is_sorted), Map(b, other_is_sorted)) => {
            Map(common(a, b)?, *one_is_sorted && *other_is_sorted)
        }
        (Struct(a), Struct(b))
            if a.len() == b.len() && b.iter().all(|member| a.find(member.name()).is_some()) =>
        {
            Struct(a.iter().map(|member| common(member, b.find(member.name())?.1)).collect::<Option<_>>()?)
        }
        _ => return None,
    })
}

fn is_utc(zone: &Option<Arc<str>>) -> bool {
    matches!(zone.as_deref(), Some("UTC" | "Etc/UTC" | "+00:00"))
}

/// The same values in a type that `common_field` gave. A value that would change is an error.
pub(super) fn widened(array: &ArrayRef, to: &DataType) -> Result<ArrayRef> {
    use DataType::*;
    Ok(match (array.data_type(), to) {
        (same, _) if same == to => array.clone(),
        _ if array.logical_null_count() == array.len() => new_null_array(to, array.len()),
        (Dictionary(..), _) => {
            let categorical = array.as_any_dictionary();
            arrow_select::take::take(&widened(categorical.values(), to)?, categorical.keys(), None)?
        }
        (Utf8, _) => Arc::new(LargeStringArray::from_iter(array.as_string::<i32>())),
        (Utf8View, _) => Arc::new(LargeStringArray::from_iter(array.as_string_view())),
        (Binary, _) => Arc::new(LargeBinaryArray::from_iter(array.as_binary::<i32>())),
        (BinaryView, _) => Arc::new(LargeBinaryArray::from_iter(array.as_binary_view())),
        (Float32, _) => Arc::new(array.as_primitive::<Float32Type>().unary::<_, Float64Type>(f64::from)),
        (_, Float64) => {
            integers::<Float64Type>(array, |own| Some(own as f64).filter(|&real| real as i128 == own))?
        }
        (_, Int64) => integers::<Int64Type>(array, |own| own.try_into().ok())?,
        (_, UInt64) => integers::<UInt64Type>(array, |own| own.try_into().ok())?,
        (Timestamp(unit, _), Timestamp(finer, _)) | (Duration(unit), Duration(finer)) => {
            let factor = per_second(*finer) / per_second(*unit);
            relabelled(
                &integers::<Int64Type>(&relabelled(array, &Int64)?, |own| (own * factor).try_into().ok())?,
                to,
            )?
        }
        (List(_), LargeList(item)) => {
            let lists = array.as_list::<i32>();
            let offsets =
                OffsetBuffer::new(lists.offsets().iter().map(|&offset| i64::from(offset)).collect());
            let items = widened(lists.values(), item.data_type())?;
            Arc::new(LargeListArray::try_new(item.clone(), offsets, items, lists.nulls().cloned())?)
        }
        (_, List(item) | LargeList(item) | FixedSizeList(item, _) | Map(item, _)) => {
            let data = array.to_data();
            let items = widened(&make_array(data.child_data()[0].clone()), item.data_type())?;
            make_array(data.into_builder().data_type(to.clone()).child_data(vec![items.to_data()]).build()?)
        }
        (Struct(own), Struct(members)) => {
            let columns = members.iter().filter_map(|member| {
                Some(widened(array.as_struct().column(own.find(member.name())?.0), member.data_type()))
            });
            Arc::new(StructArray::try_new(
                members.clone(),
                columns.collect::<Result<_>>()?,
                array.nulls().cloned(),
            )?)
        }
        _ => relabelled(array, to)?,
    })
}

/// The same buffers under another type.
fn relabelled(array: &ArrayRef, to: &DataType) -> Result<ArrayRef> {
    array.to_data().into_builder().data_type(to.clone()).build().map(make_array)
}

/// Converts integers of any width.
fn integers<T: ArrowPrimitiveType>(
    array: &dyn Array,
    convert: impl Fn(i128) -> Option<T::Native>,
) -> Result<ArrayRef> {
    let unfit =
        |what: String| ArrowError::CastError(format!("{what} does not fit the type of the other files"));
    let convert = |own: i128| convert(own).ok_or_else(|| unfit(own.to_string()));
    let converted: PrimitiveArray<T> = downcast_integer_array!(
        array => array.try_unary(|own| convert(own.into()))?,
        other => return Err(unfit(other.to_string())),
    );
    Ok(Arc::new(converted))
}

fn per_second(unit: TimeUnit) -> i128 {
    match unit {
        TimeUnit::Second => 1,
        TimeUnit::Millisecond => 1_000,
        TimeUnit::Microsecond => 1_000_000,
        TimeUnit::Nanosecond => 1_000_000_000,
    }
}
