//! Carries the type of each column from one Parquet file to the next.
//!
//! A file gives a type twice: in Parquet's schema, and as a hint in an Arrow schema. Readers differ in what they make
//! of the two, so both are noted on each leaf field as it is read, and written again as they were.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::Int32Type;
use arrow_array::{Array, ArrayRef};
use arrow_schema::{DataType, Field, Schema, TimeUnit};
use base64::Engine;
use parquet::arrow::{ARROW_SCHEMA_META_KEY, ArrowSchemaConverter};
use parquet::basic::{ConvertedType, EdgeInterpolationAlgorithm, LogicalType, Type as PhysicalType};
use parquet::errors::Result as ParquetResult;
use parquet::file::metadata::FileMetaData;
use parquet::schema::types::{SchemaDescriptor, Type, TypePtr};

use super::metadata::entry;
use crate::notice::Notices;
use crate::table::marks::{LOGICAL_TYPE, Meaning, logical_type, value_type};
use crate::table::nested::{leaf_arrays, leaves, map_leaves};

/// The Arrow type that the source gave, where the values are held in another.
const HINT: &str = "overlace:hint";
/// The system of a Parquet geometry type.
const CRS: &str = "overlace:crs";

/// The fields of a file, in the types that hold their values whole. `fields` are those of the `parquet` crate.
pub(super) fn held_fields(file: &FileMetaData, fields: &Schema, notices: &mut Notices) -> Vec<Field> {
    let hints = hinted_schema(file);
    let roots = fields.fields().iter().zip(file.schema().get_fields()).enumerate();
    let held = roots.map(|(index, (field, root))| {
        let hints =
            hints.as_ref().and_then(|hints| Some(leaves(hints.fields().get(index)?))).unwrap_or_default();
        let (mut hints, mut stored) = (hints.into_iter(), stored_leaves(root, file.schema()).into_iter());
        let mut has_unknown = false;
        let held = map_leaves(field, &mut |leaf| {
            let Some((stored, parent)) = stored.next() else { return leaf.clone() };
            has_unknown |= is_unknown(stored) || is_unknown(parent);
            held_leaf(leaf, hints.next().unwrap_or(leaf).data_type(), stored, parent)
        });
        if has_unknown {
            notices.push(format!("{:?} has a Parquet type of which only the values are kept", field.name()));
        }
        held
    });
    held.collect()
}

fn hinted_schema(file: &FileMetaData) -> Option<Schema> {
    let bytes = base64::prelude::BASE64_STANDARD.decode(entry(file, ARROW_SCHEMA_META_KEY)?).ok()?;
    arrow_ipc::convert::try_schema_from_ipc_buffer(&bytes).ok()
}

/// Each leaf with its parent.
pub(super) fn stored_leaves<'a>(node: &'a Type, parent: &'a Type) -> Vec<(&'a Type, &'a Type)> {
    match node {
        Type::PrimitiveType { .. } => vec![(node, parent)],
        Type::GroupType { fields, .. } => {
            fields.iter().flat_map(|member| stored_leaves(member, node)).collect()
        }
    }
}

fn is_unknown(stored: &Type) -> bool {
    match stored.get_basic_info().logical_type_ref() {
        Some(LogicalType::Geography(geography)) => {
            geography.algorithm.is_some_and(|edges| edges != EdgeInterpolationAlgorithm::SPHERICAL)
        }
        other => matches!(other, Some(LogicalType::File | LogicalType::_Unknown { .. })),
    }
}

fn held_leaf(leaf: &Field, hint: &DataType, stored: &Type, parent: &Type) -> Field {
    use DataType::*;
    let info = stored.get_basic_info();
    let (logical, crs) = match (info.logical_type_ref(), info.converted_type()) {
        (Some(LogicalType::Uuid), _) => (Some("UUID"), None),
        (Some(LogicalType::Json), _) | (_, ConvertedType::JSON) => (Some("JSON"), None),
        (Some(LogicalType::Bson), _) | (_, ConvertedType::BSON) => (Some("BSON"), None),
        (Some(LogicalType::Enum), _) | (_, ConvertedType::ENUM) => (Some("ENUM"), None),
        (_, ConvertedType::INTERVAL) => (Some("INTERVAL"), None),
        (Some(LogicalType::Time(time)), _) if time.is_adjusted_to_u_t_c => (Some("TIME_UTC"), None),
        (Some(LogicalType::Geometry(geometry)), _) => (Some("GEOMETRY"), geometry.crs.as_deref()),
        (Some(LogicalType::Geography(geography)), _) if !is_unknown(stored) => {
            (Some("GEOGRAPHY"), geography.crs.as_deref())
        }
        _ if matches!(parent.get_basic_info().logical_type_ref(), Some(LogicalType::Variant(_))) => {
            (Some("IN_VARIANT"), None)
        }
        _ => (None, None),
    };
    let is_int96 = stored.get_physical_type() == PhysicalType::INT96;
    let plain = match value_type(leaf) {
        // Arrow's types for it each drop some of its three parts.
        Interval(_) => FixedSizeBinary(12),
        Binary if logical == Some("ENUM") => Utf8,
        // Nanoseconds reach only from 1677 to 2262, and Parquet has no seconds.
        Timestamp(_, zone) if is_int96 => Timestamp(TimeUnit::Microsecond, zone.clone()),
        other => other.clone(),
    };
    let held = match (leaf.data_type(), plain) {
        (Dictionary(..), Utf8 | LargeUtf8 | Utf8View) => Dictionary(Int32.into(), Utf8.into()),
        (Dictionary(..), Binary | LargeBinary | BinaryView) => Dictionary(Int32.into(), Binary.into()),
        (_, plain) => plain,
    };
    let hint = (*hint != held && !is_int96).then(|| hint.to_string());
    let mut leaf = unmarked(leaf).with_data_type(held);
    let marks = [(LOGICAL_TYPE, logical), (CRS, crs), (HINT, hint.as_deref())];
    leaf.metadata_mut().extend(marks.into_iter().filter_map(|(key, value)| Some((key, value?))));
    leaf
}

fn unmarked(leaf: &Field) -> Field {
    let mut leaf = leaf.clone();
    for key in [LOGICAL_TYPE, CRS, HINT] {
        leaf.metadata_mut().remove(key);
    }
    leaf
}

/// The field for the Arrow schema of a new file.
pub(super) fn hinted_field(field: &Field, array: &ArrayRef) -> Field {
    let mut arrays = leaf_arrays(array).into_iter();
    map_leaves(field, &mut |leaf| {
        let categories =
            arrays.next().and_then(|array| Some(array.as_dictionary_opt::<Int32Type>()?.values().len()));
        let fits = |hint: &DataType| match (hint, categories) {
            // Categories from several sources may outgrow the keys of the first.
            (DataType::Dictionary(key, _), Some(count)) => {
                key.primitive_width().is_some_and(|width| width >= 4 || count < 1 << (8 * width - 1))
            }
            _ => true,
        };
        let hint = leaf.metadata().get(HINT).and_then(|hint| hint.parse().ok()).filter(fits);
        let hinted = unmarked(leaf).with_data_type(hint.unwrap_or_else(|| leaf.data_type().clone()));
        let takes_extension =
            hinted.extension_type_name().is_none() && !matches!(hinted.data_type(), DataType::Dictionary(..));
        match Meaning::of(leaf) {
            Some(meaning) if takes_extension => meaning.mark(hinted),
            _ => hinted,
        }
    })
}

/// Parquet's schema for a new file.
pub(super) fn stored_schema(schema: &Schema) -> ParquetResult<SchemaDescriptor> {
    // Parquet's dates count days. Left alone, these would be stored as bare integers.
    let in_days = |leaf: &Field| match leaf.data_type() {
        DataType::Date64 => leaf.clone().with_data_type(DataType::Date32),
        _ => leaf.clone(),
    };
    let fields: Vec<_> = schema.fields().iter().map(|field| map_leaves(field, &mut { in_days })).collect();
    let plain = ArrowSchemaConverter::new().convert(&Schema::new(fields))?;
    let leaves: Vec<_> = schema.fields().iter().flat_map(|field| leaves(field)).collect();
    Ok(SchemaDescriptor::new(annotated(&plain.root_schema_ptr(), &mut leaves.as_slice())?))
}

/// Adds the logical types that are noted on the leaves, and takes those that it uses off `leaves`.
fn annotated(node: &TypePtr, leaves: &mut &[&Field]) -> ParquetResult<TypePtr> {
    let info = node.get_basic_info();
    let id = info.has_id().then(|| info.id());
    let (physical, length) = match node.as_ref() {
        Type::PrimitiveType { physical_type, type_length, .. } => (*physical_type, *type_length),
        Type::GroupType { fields, .. } => {
            let (mut members, mut logical) = (Vec::new(), info.logical_type_ref().cloned());
            for member in fields {
                if member.is_primitive()
                    && leaves.first().and_then(|leaf| logical_type(leaf)) == Some("IN_VARIANT")
                {
                    logical = Some(LogicalType::variant(Some(1)));
                }
                members.push(annotated(member, leaves)?);
            }
            let group = Type::group_type_builder(info.name()).with_fields(members).with_logical_type(logical);
            let group = if info.has_repetition() { group.with_repetition(info.repetition()) } else { group };
            return group.with_id(id).build().map(Arc::new);
        }
    };
    let Some(leaf) = leaves.split_off_first() else { return Ok(node.clone()) };
    let builder = Type::primitive_type_builder(info.name(), physical).with_repetition(info.repetition());
    let builder = builder.with_length(length).with_id(id);
    let crs = leaf.metadata().get(CRS).cloned();
    let logical = match (Meaning::of(leaf), logical_type(leaf), info.logical_type_ref()) {
        (Some(Meaning::Interval), ..) => {
            return builder.with_converted_type(ConvertedType::INTERVAL).build().map(Arc::new);
        }
        (Some(Meaning::Json), ..) => LogicalType::Json,
        (Some(Meaning::Uuid), ..) => LogicalType::Uuid,
        (_, Some("BSON"), _) => LogicalType::Bson,
        (_, Some("ENUM"), _) => LogicalType::Enum,
        (_, Some("GEOMETRY"), _) => LogicalType::geometry(crs),
        (_, Some("GEOGRAPHY"), _) => LogicalType::geography(crs, None),
        (_, Some("TIME_UTC"), Some(LogicalType::Time(time))) => LogicalType::time(true, time.unit),
        _ => return Ok(node.clone()),
    };
    builder.with_logical_type(Some(logical)).build().map(Arc::new)
}

/// The schema with its intervals as bare bytes, which is the only way that the `parquet` crate reads them whole.
pub(super) fn without_intervals(node: &TypePtr) -> ParquetResult<TypePtr> {
    let info = node.get_basic_info();
    Ok(Arc::new(match node.as_ref() {
        Type::GroupType { basic_info, fields } => Type::GroupType {
            basic_info: basic_info.clone(),
            fields: fields.iter().map(without_intervals).collect::<ParquetResult<_>>()?,
        },
        _ if info.converted_type() == ConvertedType::INTERVAL => {
            let bytes = Type::primitive_type_builder(info.name(), PhysicalType::FIXED_LEN_BYTE_ARRAY);
            bytes.with_repetition(info.repetition()).with_length(12).build()?
        }
        _ => return Ok(node.clone()),
    }))
}
