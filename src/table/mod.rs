//! Attribute tables. They are Arrow arrays inside, and plain values to the readers and writers.

#![cfg_attr(not(feature = "default"), allow(dead_code, unused_imports))]

mod assemble;
mod build;
pub(crate) mod categories;
#[cfg(any(feature = "csv", feature = "ogr2ogr"))]
mod codes;
mod column;
pub(crate) mod marks;
mod names;
pub(crate) mod nested;
mod numbers;
mod text_numbers;
mod time;
mod value;

pub(crate) use assemble::{check_fields, rows_of, table_of, with_column};
pub(crate) use build::{Cells, Declared, build_column};
#[cfg(any(feature = "csv", feature = "ogr2ogr"))]
pub(crate) use codes::merging_rows;
pub(crate) use column::Column;
pub(crate) use names::UniqueNames;
pub(crate) use numbers::{DecimalMark, is_ambiguous, is_missing};
pub(crate) use text_numbers::{Obstacle, TextNumbers};
pub(crate) use time::is_date_or_instant;
pub use value::{FieldType, Value};
pub(crate) use value::{excerpt, put_json_string, put_real};
