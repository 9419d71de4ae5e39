//! Attribute tables. They are Arrow arrays inside, and plain values to the readers and writers.

#![cfg_attr(not(feature = "default"), allow(dead_code, unused_imports))]

mod assemble;
mod build;
mod column;
mod names;
mod time;
mod value;

pub(crate) use assemble::{check_fields, table_of};
pub(crate) use build::{Cells, Declared, build_column};
pub(crate) use column::Column;
pub(crate) use names::UniqueNames;
pub use value::{FieldType, Value};
pub(crate) use value::{put_json_string, put_real};

/// The field metadata with which Arrow and Parquet mark text as JSON.
const JSON_MARK: (&str, &str) = ("ARROW:extension:name", "arrow.json");

fn is_json(field: &arrow_schema::Field) -> bool {
    field.extension_type_name() == Some(JSON_MARK.1)
}

/// Marks a text field as holding JSON.
pub(crate) fn as_json(field: arrow_schema::Field) -> arrow_schema::Field {
    let mark = [JSON_MARK, ("ARROW:extension:metadata", "")];
    field.with_metadata(std::collections::HashMap::from(
        mark.map(|(key, value)| (key.to_owned(), value.to_owned())),
    ))
}
