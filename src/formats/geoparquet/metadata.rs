//! The `geo` entry of a Parquet footer, which says where the geometry is and what it means.

use std::collections::BTreeSet;

use parquet::basic::LogicalType;
use parquet::file::metadata::FileMetaData;
use serde_json::{Value as Json, json};

use crate::crs::Crs;
use crate::formats::geometry::{type_name, type_named};
use crate::kernel::{Bounds, Kind};
use crate::{Error, Result};

pub(super) const KEY: &str = "geo";

pub(super) struct GeometryColumn {
    pub name: String,
    /// The type of a native encoding, or `None` for WKB.
    pub native: Option<Kind>,
    pub crs: Option<Crs>,
}

const SPHERICAL_EDGES: &str = "its edges are meant to follow the globe, and were read as straight lines";

impl GeometryColumn {
    /// Asks the `geo` entry, then Parquet's own geometry types, and last the usual column names.
    pub fn find(file: &FileMetaData, notices: &mut Vec<String>) -> Result<Self> {
        if let Some(geo) = entry(file, KEY) {
            return Self::from_entry(geo, notices);
        }
        let columns = file.schema_descr().root_schema().get_fields();
        for column in columns {
            let crs = match column.get_basic_info().logical_type_ref() {
                Some(LogicalType::Geometry(geometry)) => &geometry.crs,
                Some(LogicalType::Geography(geography)) => {
                    notices.push(SPHERICAL_EDGES.into());
                    &geography.crs
                }
                _ => continue,
            };
            let crs = crs.as_deref().map_or(Some(Crs::crs84()), |crs| match crs.split_once(':') {
                Some(("srid", "0")) => None,
                Some(("srid", code)) => Some(Crs::from_code("EPSG", code)),
                Some(("projjson", key)) => Crs::parse(entry(file, key)?),
                _ => Crs::parse(crs.trim_matches('"')),
            });
            return Ok(Self { name: column.name().to_owned(), native: None, crs });
        }
        let is_usual =
            |name: &&str| ["geometry", "geom", "wkb_geometry", "wkb"].contains(&&*name.to_lowercase());
        let name = columns.iter().map(|column| column.name()).find(is_usual);
        let name = name.ok_or_else(|| Error::data("it is plain Parquet with no geometry column"))?;
        notices.push(format!("it has no GeoParquet metadata, so the column {name:?} was read as WKB"));
        Ok(Self { name: name.to_owned(), native: None, crs: None })
    }

    fn from_entry(geo: &str, notices: &mut Vec<String>) -> Result<Self> {
        let invalid = |cause: String| Error::data(format!("its GeoParquet metadata is invalid: {cause}"));
        let geo: Json = serde_json::from_str(geo).map_err(|error| invalid(error.to_string()))?;
        let name =
            geo["primary_column"].as_str().ok_or_else(|| invalid("it has no primary column".into()))?;
        let column = &geo["columns"][name];
        let native = match column["encoding"].as_str() {
            Some(encoding) if encoding.eq_ignore_ascii_case("WKB") => None,
            Some(encoding) if let Some(kind) = type_named(encoding) => Some(kind),
            _ => return Err(invalid(format!("the encoding {} is unknown", column["encoding"]))),
        };
        if column["edges"].as_str().is_some_and(|edges| edges != "planar") {
            notices.push(SPHERICAL_EDGES.into());
        }
        let others =
            geo["columns"].as_object().into_iter().flat_map(|all| all.keys()).filter(|key| *key != name);
        notices.extend(
            others.map(|other| format!("the second geometry column {other:?} is kept as a plain field")),
        );
        let crs = match column.get("crs") {
            None => Some(Crs::crs84()),
            Some(Json::Null) => None,
            Some(Json::String(text)) => Crs::parse(text),
            Some(projjson) => Crs::parse(&projjson.to_string()),
        };
        Ok(Self { name: name.to_owned(), native, crs })
    }
}

fn entry<'a>(file: &'a FileMetaData, key: &str) -> Option<&'a str> {
    file.key_value_metadata()?.iter().find(|entry| entry.key == key)?.value.as_deref()
}

/// The `geo` entry for a WKB column.
pub(super) fn describe(
    name: &str,
    kinds: &BTreeSet<Kind>,
    bounds: Bounds,
    crs: Option<&Crs>,
    notices: &mut Vec<String>,
) -> String {
    let types: Vec<_> =
        kinds.iter().filter(|&&kind| kind != Kind::Null).map(|&kind| type_name(kind)).collect();
    let mut column = json!({"encoding": "WKB", "geometry_types": types});
    if !bounds.is_empty() {
        column["bbox"] = json!([bounds.min.x, bounds.min.y, bounds.max.x, bounds.max.y]);
    }
    match crs {
        None => column["crs"] = Json::Null,
        Some(crs) if crs.is_crs84() => {}
        Some(crs) => {
            column["crs"] = crs.to_projjson().unwrap_or_else(|| {
                notices.push(format!("{crs} could not be put as PROJJSON, so its own text was written"));
                crs.code_or_text().into()
            });
        }
    }
    json!({"version": "1.1.0", "primary_column": name, "columns": {name: column}}).to_string()
}
