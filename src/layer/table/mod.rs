//! Attribute tables. They are Arrow arrays inside, and plain values to the readers and writers.

mod build;
mod column;
mod names;
mod time;
mod value;

pub(super) use build::{Cells, Declared, build_column};
pub(super) use column::Column;
pub(super) use names::UniqueNames;
pub use value::{FieldType, Value};
pub(super) use value::{put_json_string, put_real};

/// The field metadata with which Arrow and Parquet mark text as JSON.
const JSON_MARK: (&str, &str) = ("ARROW:extension:name", "arrow.json");

fn is_json(field: &arrow_schema::Field) -> bool {
    field.extension_type_name() == Some(JSON_MARK.1)
}

/// Marks a text field as holding JSON.
pub(super) fn as_json(field: arrow_schema::Field) -> arrow_schema::Field {
    let mark = [JSON_MARK, ("ARROW:extension:metadata", "")];
    field.with_metadata(std::collections::HashMap::from(
        mark.map(|(key, value)| (key.to_owned(), value.to_owned())),
    ))
}
