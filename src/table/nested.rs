//! Walks nested fields and arrays by their leaves, in the order in which Parquet stores them.

use std::sync::Arc;

use arrow_array::{Array, ArrayRef, make_array};
use arrow_schema::{ArrowError, DataType, Field, FieldRef};

/// Empty for a leaf.
pub(super) fn members(data_type: &DataType) -> &[FieldRef] {
    use DataType::*;
    match data_type {
        List(item) | LargeList(item) | ListView(item) | LargeListView(item) => std::slice::from_ref(item),
        FixedSizeList(item, _) | Map(item, _) => std::slice::from_ref(item),
        Struct(fields) => fields,
        _ => &[],
    }
}

pub(crate) fn leaves(field: &Field) -> Vec<&Field> {
    match members(field.data_type()) {
        [] => vec![field],
        members => members.iter().flat_map(|member| leaves(member)).collect(),
    }
}

/// The field with each of its leaves changed.
pub(crate) fn map_leaves(field: &Field, change: &mut impl FnMut(&Field) -> Field) -> Field {
    use DataType::*;
    let mut map = |member: &FieldRef| Arc::new(map_leaves(member, change));
    let data_type = match field.data_type() {
        List(item) => List(map(item)),
        LargeList(item) => LargeList(map(item)),
        ListView(item) => ListView(map(item)),
        LargeListView(item) => LargeListView(map(item)),
        FixedSizeList(item, length) => FixedSizeList(map(item), *length),
        Map(entries, is_sorted) => Map(map(entries), *is_sorted),
        Struct(fields) if !fields.is_empty() => Struct(fields.iter().map(map).collect()),
        _ => return change(field),
    };
    field.clone().with_data_type(data_type)
}

pub(crate) fn leaf_arrays(array: &ArrayRef) -> Vec<ArrayRef> {
    if members(array.data_type()).is_empty() {
        return vec![array.clone()];
    }
    array.to_data().child_data().iter().flat_map(|child| leaf_arrays(&make_array(child.clone()))).collect()
}

/// An array of `data_type`, with the lists and nulls of `array` around new leaves.
pub(crate) fn with_leaves(
    array: &dyn Array,
    data_type: &DataType,
    leaves: &mut impl Iterator<Item = ArrayRef>,
) -> Result<ArrayRef, ArrowError> {
    if members(data_type).is_empty() {
        return leaves.next().ok_or_else(|| ArrowError::SchemaError("a nested field lacks a member".into()));
    }
    let data = array.to_data();
    let children = data.child_data().iter().zip(members(data_type)).map(|(child, member)| {
        Ok(with_leaves(&make_array(child.clone()), member.data_type(), leaves)?.to_data())
    });
    let children = children.collect::<Result<_, ArrowError>>()?;
    Ok(make_array(data.into_builder().data_type(data_type.clone()).child_data(children).build()?))
}
