//! Dictionary columns, which here always have 32-bit keys into `Utf8` or `Binary` values. Arrow's own kernels
//! would reorder their categories and drop the unused ones.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::Int32Type;
use arrow_array::{Array, ArrayRef, BinaryArray, DictionaryArray, Int32Array, StringArray, UInt64Array};
use arrow_schema::{ArrowError, DataType, Field};

use super::column::Column;
use super::nested::{leaf_arrays, leaves, map_leaves, with_leaves};
use super::value::Value;
use crate::notice::Notices;

pub(crate) type Categorical = DictionaryArray<Int32Type>;

/// The bytes of each category of a dictionary.
pub(crate) fn categories(array: &Categorical) -> Vec<&[u8]> {
    let values = array.values();
    let bytes = |index| match values.data_type() {
        DataType::Utf8 => values.as_string::<i32>().value(index).as_bytes(),
        _ => values.as_binary::<i32>().value(index),
    };
    (0..values.len()).map(bytes).collect()
}

/// The field with its dictionaries in our form. One of anything but text or bytes gives way to its values.
pub(crate) fn held_field(field: &Field) -> Field {
    use DataType::*;
    map_leaves(field, &mut |leaf| {
        let Dictionary(_, values) = leaf.data_type() else { return leaf.clone() };
        leaf.clone().with_data_type(match values.as_ref() {
            Utf8 | LargeUtf8 | Utf8View => Dictionary(Int32.into(), Utf8.into()),
            Binary | LargeBinary | BinaryView => Dictionary(Int32.into(), Binary.into()),
            other => other.clone(),
        })
    })
}

/// An array in the type that `held_field` gave for its own.
pub(crate) fn held_array(array: &ArrayRef, held: &Field) -> Result<ArrayRef, ArrowError> {
    if array.data_type() == held.data_type() {
        return Ok(array.clone());
    }
    let parts = leaf_arrays(array).into_iter().zip(leaves(held)).map(|(part, leaf)| held_leaf(&part, leaf));
    with_leaves(array, held.data_type(), &mut parts.collect::<Result<Vec<_>, _>>()?.into_iter())
}

fn held_leaf(array: &ArrayRef, held: &Field) -> Result<ArrayRef, ArrowError> {
    let Some(dictionary) = array.as_any_dictionary_opt() else { return Ok(array.clone()) };
    let (values, nulls) = (dictionary.values(), array.logical_nulls());
    if values.is_empty() {
        return Ok(arrow_array::new_null_array(held.data_type(), array.len()));
    }
    let keys = dictionary.normalized_keys().into_iter();
    let DataType::Dictionary(_, value_type) = held.data_type() else {
        return arrow_select::take::take(
            values,
            &UInt64Array::new(keys.map(|key| key as u64).collect(), nulls),
            None,
        );
    };
    let plain = Field::new("", values.data_type().clone(), true);
    let bytes = Column::new(&plain, values).values().map(|value| match value {
        Value::Binary(bytes) => bytes.into_owned(),
        text => text.to_text().into_owned().into_bytes(),
    });
    let bytes = BinaryArray::from_iter_values(bytes.collect::<Vec<_>>());
    let values: ArrayRef = match **value_type {
        DataType::Utf8 => Arc::new(StringArray::try_from_binary(bytes)?),
        _ => Arc::new(bytes),
    };
    Ok(Arc::new(Categorical::try_new(Int32Array::new(keys.map(|key| key as i32).collect(), nulls), values)?))
}

/// Joins arrays of the type of `field` end to end. A notice says if they order their categories differently.
pub(crate) fn concat(
    field: &Field,
    arrays: &[ArrayRef],
    notices: &mut Notices,
) -> Result<ArrayRef, ArrowError> {
    let plain_concat = |arrays: &[ArrayRef]| {
        arrow_select::concat::concat(&arrays.iter().map(AsRef::as_ref).collect::<Vec<_>>())
    };
    let is_dictionary = |leaf: &Field| matches!(leaf.data_type(), DataType::Dictionary(..));
    if arrays.is_empty() {
        return Ok(arrow_array::new_empty_array(field.data_type()));
    } else if arrays.len() == 1 || !leaves(field).into_iter().any(is_dictionary) {
        return plain_concat(arrays);
    }
    let mut parts: Vec<_> = arrays.iter().map(leaf_arrays).collect();
    let mut dictionaries = Vec::new();
    for (place, leaf) in leaves(field).into_iter().enumerate().filter(|(_, leaf)| is_dictionary(leaf)) {
        let merged = Merged::of(&parts.iter().map(|part| part[place].as_dictionary()).collect::<Vec<_>>())?;
        if leaf.dict_is_ordered() == Some(true) && !merged.keeps_order {
            let name = field.name();
            notices
                .push(format!("the categories of {name:?} come in several orders; the longest list decides"));
        }
        parts.iter_mut().zip(merged.keys).for_each(|(part, keys)| part[place] = Arc::new(keys));
        dictionaries.push((place, merged.values));
    }
    let keyed = map_leaves(field, &mut |leaf| match is_dictionary(leaf) {
        true => leaf.clone().with_data_type(DataType::Int32),
        false => leaf.clone(),
    });
    let arrays = arrays.iter().zip(parts);
    let arrays = arrays.map(|(array, part)| with_leaves(array, keyed.data_type(), &mut part.into_iter()));
    let whole = plain_concat(&arrays.collect::<Result<Vec<_>, _>>()?)?;
    let mut joined = leaf_arrays(&whole);
    for (place, values) in dictionaries {
        joined[place] = Arc::new(Categorical::try_new(joined[place].as_primitive().clone(), values)?);
    }
    with_leaves(&whole, field.data_type(), &mut joined.into_iter())
}

/// One dictionary for several arrays, and the keys of each into it.
struct Merged {
    values: ArrayRef,
    keys: Vec<Int32Array>,
    keeps_order: bool,
}

impl Merged {
    fn of(arrays: &[&Categorical]) -> Result<Self, ArrowError> {
        let mut longest_first: Vec<_> = (0..arrays.len()).collect();
        longest_first.sort_by_key(|&array| Reverse(arrays[array].values().len()));
        let (mut places, mut sources) = (HashMap::new(), Vec::new());
        let (mut keys, mut keeps_order) = (vec![Int32Array::new_null(0); arrays.len()], true);
        for array in longest_first {
            let new_keys = categories(arrays[array]).into_iter().enumerate().map(|(key, category)| {
                *places.entry(category).or_insert_with(|| {
                    sources.push((array, key));
                    sources.len() as i32 - 1
                })
            });
            let new_keys: Vec<_> = new_keys.collect();
            keeps_order &= new_keys.is_sorted();
            keys[array] = arrays[array].keys().unary_opt(|key| new_keys.get(key as usize).copied());
        }
        let values: Vec<_> = arrays.iter().map(|array| array.values().as_ref()).collect();
        Ok(Self { values: arrow_select::interleave::interleave(&values, &sources)?, keys, keeps_order })
    }
}
