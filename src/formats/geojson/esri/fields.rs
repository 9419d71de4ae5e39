//! The attributes of Esri JSON, with the types that its `fields` declare.

use std::collections::HashMap;

use arrow_schema::DataType;
use chrono::{DateTime, SecondsFormat};
use rayon::prelude::*;

use crate::Result;
use crate::formats::draft::Draft;
use crate::formats::geojson::properties::Properties;
use crate::formats::json::Scanner;
use crate::table::{Cells, Declared, Value};

#[derive(Default)]
pub(super) struct Fields<'a> {
    /// The declared fields come first, whether or not a feature has them.
    pub values: Properties<'a>,
    types: HashMap<String, Declared>,
}

impl Fields<'_> {
    pub fn declare(&mut self, mut fields: Scanner) -> Result<()> {
        for field in fields.tree()?.as_array().into_iter().flatten() {
            let kind = field["type"].as_str().unwrap_or_default().trim_start_matches("esriFieldType");
            if let Some(name) = field["name"].as_str().filter(|_| kind != "Geometry") {
                self.values.column(name.to_owned().into())?;
                self.types.insert(name.into(), declared(kind));
            }
        }
        Ok(())
    }

    pub fn set_columns(self, draft: &mut Draft) {
        draft.set_columns(self.values.columns.into_par_iter().map(|(name, cells)| {
            let declared = self.types.get(&*name).cloned().unwrap_or(Declared::Nothing);
            let is_time = matches!(declared, Declared::DateTime | Declared::Type(DataType::Date32));
            (name, declared, if is_time { with_iso_times(&cells) } else { cells })
        }));
    }
}

fn declared(kind: &str) -> Declared {
    Declared::Type(match kind {
        "SmallInteger" => DataType::Int16,
        "Integer" | "OID" => DataType::Int32,
        "BigInteger" => DataType::Int64,
        "Single" => DataType::Float32,
        "Double" => DataType::Float64,
        "String" | "GUID" | "GlobalID" | "XML" | "TimeOnly" => DataType::Utf8,
        "DateOnly" => DataType::Date32,
        "Date" | "TimestampOffset" => return Declared::DateTime,
        _ => return Declared::Nothing,
    })
}

/// A date is a count of milliseconds since 1970, in UTC.
fn with_iso_times(cells: &Cells) -> Cells<'static> {
    let mut times = Cells::default();
    for (row, value) in cells.iter() {
        let count = value.number().filter(|count| count.fract() == 0.0);
        let time = count.and_then(|count| DateTime::from_timestamp_millis(count as i64));
        let text = time.map(|time| Value::Text(time.to_rfc3339_opts(SecondsFormat::AutoSi, true).into()));
        times.set(row, text.unwrap_or_else(|| value.clone().into_owned()));
    }
    times
}
