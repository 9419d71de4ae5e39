//! What a Parquet footer or an Arrow schema says about where the geometry is and what it means.

use std::collections::BTreeSet;
use std::sync::Arc;

use arrow_array::{ArrayRef, Int64Array};
use arrow_schema::{DataType, Field};
use parquet::basic::LogicalType;
use parquet::file::metadata::FileMetaData;
use serde_json::{Value as Json, json};

use super::geometry::is_binary;
use crate::crs::Crs;
use crate::formats::geometry::{columns, type_name, type_named, zm};
use crate::kernel::{Axes, Bounds, Kind};
use crate::notice::Notices;
use crate::{Error, Result};

pub(super) const KEY: &str = "geo";
pub(super) const SIDES: [&str; 4] = ["xmin", "ymin", "xmax", "ymax"];

#[derive(Default)]
pub(super) struct GeometryColumn {
    pub index: usize,
    /// The type of a native encoding, or `None` for WKB and text.
    pub native: Option<Kind>,
    /// The column that holds the box of each geometry, which is an index and no attribute.
    pub covering: Option<usize>,
    /// The members of that column that hold the west, south, east and north.
    pub sides: Option<[String; 4]>,
    pub crs: Option<Crs>,
    /// The default that holds if no system is named.
    pub implied_crs: Option<Crs>,
}

const SPHERICAL_EDGES: &str = "its edges are meant to follow the globe, and were read as straight lines";

impl GeometryColumn {
    /// Asks the `geo` entry, and then the types of the columns.
    pub fn find(file: &FileMetaData, fields: &[Field], notices: &mut Notices) -> Result<Option<Self>> {
        if let Some(geo) = entry(file, KEY) {
            return Self::from_entry(geo, None, Some(file), fields, notices).map(Some);
        }
        Ok(Self::from_types(Some(file), fields, notices))
    }

    /// What is known of the column that the user names. Of a plain one, that is nothing.
    pub fn at(index: usize, file: &FileMetaData, fields: &[Field], notices: &mut Notices) -> Self {
        let name = Some(fields[index].name().as_str());
        (entry(file, KEY).and_then(|geo| Self::from_entry(geo, name, Some(file), fields, notices).ok()))
            .or_else(|| Self::from_type(index, Some(file), fields, notices))
            .unwrap_or(Self { index, ..Self::default() })
    }

    /// A table keeps the `geo` entry of its file whatever becomes of its columns, so their own types count for more.
    /// Some libraries keep neither, and then a binary column with a usual name is WKB.
    pub fn find_in_table(geo: Option<&str>, fields: &[Field], notices: &mut Notices) -> Result<Self> {
        let mut told = Notices::default();
        if let Some(column) = geo.and_then(|geo| Self::from_entry(geo, None, None, fields, &mut told).ok()) {
            notices.extend(told);
            return Ok(match Self::from_type(column.index, None, fields, &mut Notices::default()) {
                Some(typed) => {
                    // GeoArrow has no epoch. That of the entry holds unless the CRS has changed since.
                    let dated = |own: Crs| {
                        let stated = column.crs.as_ref().filter(|stated| stated.is_same_as(&own));
                        own.at_epoch(stated.and_then(Crs::epoch))
                    };
                    Self { native: typed.native, crs: typed.crs.map(dated).or(column.crs), ..column }
                }
                None => column,
            });
        }
        let by_name = || {
            let name_if_binary =
                |field| if is_binary(Field::data_type(field)) { field.name().as_str() } else { "" };
            let names: Vec<_> = fields.iter().map(name_if_binary).collect();
            Some(Self { index: columns::find(&names, &columns::GEOMETRY_NAMES)?, ..Self::default() })
        };
        (Self::from_types(None, fields, notices).or_else(by_name))
            .ok_or_else(|| Error::data("it has no GeoArrow column, and no binary column named \"geometry\""))
    }

    fn from_types(file: Option<&FileMetaData>, fields: &[Field], notices: &mut Notices) -> Option<Self> {
        let names: Vec<_> = fields.iter().map(|field| field.name().as_str()).collect();
        let is_typed =
            |&index: &usize| Self::from_type(index, file, fields, &mut Notices::default()).is_some();
        let typed: Vec<_> = (0..fields.len()).filter(is_typed).collect();
        let index = columns::likeliest(&names, &typed)?;
        notices.extend(columns::passed_over(&names, &typed, index));
        Self::from_type(index, file, fields, notices)
    }

    /// Reads a GeoArrow extension type, or one of Parquet's own geometry types.
    fn from_type(
        index: usize,
        file: Option<&FileMetaData>,
        fields: &[Field],
        notices: &mut Notices,
    ) -> Option<Self> {
        let encoding = fields[index]
            .extension_type_name()
            .and_then(|name| name.strip_prefix("geoarrow.").or_else(|| name.strip_prefix("ogc.")));
        let native = encoding.and_then(type_named).filter(|&kind| kind != Kind::Collection);
        let (logical_crs, is_spherical) = match file
            .and_then(|file| file.schema().get_fields()[index].get_basic_info().logical_type_ref())
        {
            Some(LogicalType::Geometry(geometry)) => (Some(geometry.crs.as_deref()), false),
            Some(LogicalType::Geography(geography)) => (Some(geography.crs.as_deref()), true),
            _ if native.is_some() || matches!(encoding, Some("wkb" | "wkt")) => (None, false),
            _ => return None,
        };
        let geoarrow: Json = fields[index]
            .extension_type_metadata()
            .and_then(|json| serde_json::from_str(json).ok())
            .unwrap_or_default();
        if is_spherical || is_on_the_globe(&geoarrow) {
            notices.push(SPHERICAL_EDGES);
        }
        let crs = logical_crs.flatten().and_then(|crs| match crs.split_once(':') {
            Some(("srid", "0")) => None,
            Some(("srid", code)) => Some(Crs::from_code("EPSG", code)),
            Some(("projjson", key)) => Crs::parse(entry(file?, key)?),
            _ => Crs::parse(crs.trim_matches('"')),
        });
        let implied_crs = (logical_crs == Some(None)).then(Crs::crs84);
        Some(Self {
            index,
            native,
            crs: crs.or_else(|| named_crs(&geoarrow["crs"])),
            implied_crs,
            ..Self::default()
        })
    }

    fn from_entry(
        geo: &str,
        name: Option<&str>,
        file: Option<&FileMetaData>,
        fields: &[Field],
        notices: &mut Notices,
    ) -> Result<Self> {
        let invalid = |cause: String| Error::data(format!("its GeoParquet metadata is invalid: {cause}"));
        let geo: Json = serde_json::from_str(geo).map_err(|error| invalid(error.to_string()))?;
        let name = name
            .or(geo["primary_column"].as_str())
            .ok_or_else(|| invalid("it has no primary column".into()))?;
        let column = &geo["columns"][name];
        let native = match column["encoding"].as_str() {
            Some(encoding) if ["WKB", "WKT"].contains(&&*encoding.to_uppercase()) => None,
            Some(encoding) if let Some(kind) = type_named(encoding) => Some(kind),
            _ => return Err(invalid(format!("the encoding {} is unknown", column["encoding"]))),
        };
        let index_of = |name: &str| fields.iter().position(|field| field.name() == name);
        let index =
            index_of(name).ok_or_else(|| Error::data(format!("its geometry column {name:?} is missing")))?;
        if is_on_the_globe(column) {
            notices.push(SPHERICAL_EDGES);
        }
        let others =
            geo["columns"].as_object().into_iter().flat_map(|all| all.keys()).filter(|key| *key != name);
        notices.extend(others.map(|other| columns::second_geometry(name, other)));
        let paths = SIDES
            .map(|side| serde_json::from_value::<[String; 2]>(column["covering"]["bbox"][side].clone()).ok());
        let root = paths[0].clone().map(|[root, _]| root);
        let covering = root.as_deref().and_then(index_of);
        let sides = paths
            .into_iter()
            .flatten()
            .filter(|[own, _]| Some(own) == root.as_ref())
            .map(|[_, member]| member);
        let sides = sides.collect::<Vec<_>>().try_into().ok();
        let (crs, implied_crs) = match column.get("crs") {
            Some(crs) => (named_crs(crs), None),
            None => (
                Self::from_type(index, file, fields, &mut Notices::default()).and_then(|typed| typed.crs),
                Some(Crs::crs84()),
            ),
        };
        let [crs, implied_crs] = [crs, implied_crs].map(|crs| Some(crs?.at_epoch(column["epoch"].as_f64())));
        Ok(Self { index, native, covering, sides, crs, implied_crs })
    }
}

fn is_on_the_globe(column: &Json) -> bool {
    column["edges"].as_str().is_some_and(|edges| edges != "planar")
}

fn named_crs(crs: &Json) -> Option<Crs> {
    match crs {
        Json::Null => None,
        Json::String(srid) if let Ok(code) = srid.parse::<u32>() => {
            (code > 0).then(|| Crs::from_code("EPSG", code))
        }
        Json::String(text) => Crs::parse(text),
        projjson => Crs::parse(&projjson.to_string()),
    }
}

pub(super) fn entry<'a>(file: &'a FileMetaData, key: &str) -> Option<&'a str> {
    file.key_value_metadata()?.iter().find(|entry| entry.key == key)?.value.as_deref()
}

/// A named index with even steps, which pandas stores in the footer alone.
pub(super) struct PandasRange {
    name: String,
    start: i64,
    step: i64,
}

impl PandasRange {
    pub const KEY: &str = "pandas";

    pub fn find(file: &FileMetaData, rows: usize) -> Option<Self> {
        Self::parse(entry(file, Self::KEY)?, rows)
    }

    pub fn parse(entry: &str, rows: usize) -> Option<Self> {
        let pandas: Json = serde_json::from_str(entry).ok()?;
        let range = &pandas["index_columns"][0];
        let (name, start, stop, step) = (
            range["name"].as_str()?,
            range["start"].as_i64()?,
            range["stop"].as_i64()?,
            range["step"].as_i64()?,
        );
        let range = Self { name: name.into(), start, step };
        let is_inside =
            |row| range.key(row).is_some_and(|key| if step > 0 { key < stop } else { key > stop });
        // Another program may have dropped rows and kept the footer.
        (is_inside(rows.checked_sub(1)?) && !is_inside(rows)).then_some(range)
    }

    fn key(&self, row: usize) -> Option<i64> {
        self.start.checked_add(self.step.checked_mul(row as i64)?)
    }

    /// Whether it says no more than the order of the rows does, in a file that starts at this one.
    pub fn only_numbers_rows(&self, first_row: usize) -> bool {
        self.step == 1 && [first_row, first_row + 1].map(|row| row as i64).contains(&self.start)
    }

    pub fn column(&self, rows: impl Iterator<Item = usize>) -> (Field, ArrayRef) {
        let keys: Int64Array = rows.map(|row| self.key(row)).collect();
        (Field::new(&self.name, DataType::Int64, true), Arc::new(keys))
    }
}

/// A GeoArrow field of WKB.
pub(super) fn wkb_field(name: &str, crs: Option<&Crs>) -> Field {
    let described = match crs {
        Some(crs) => json!({"crs": crs.to_projjson().unwrap_or_else(|| crs.code_or_text().into())}),
        None => json!({}),
    };
    let mut field = Field::new(name, DataType::Binary, true);
    field.metadata_mut().insert("ARROW:extension:name", "geoarrow.wkb");
    field.metadata_mut().insert("ARROW:extension:metadata", described.to_string());
    field
}

/// The `geo` entry for a WKB column.
pub(super) fn describe(
    name: &str,
    covering: Option<&str>,
    kinds: &BTreeSet<(Kind, Axes)>,
    bounds: Bounds,
    crs: Option<&Crs>,
    notices: &mut Notices,
) -> String {
    // GeoParquet 1.1 has no names for types with M, and an empty list leaves the types open.
    let are_named = !kinds.iter().any(|(_, axes)| axes.m);
    let name_of = |&(kind, axes): &(Kind, Axes)| [type_name(kind), zm::suffix(axes)].concat();
    let types: Vec<_> = kinds.iter().filter(|_| are_named).map(name_of).collect();
    let mut column = json!({"encoding": "WKB", "geometry_types": types});
    if !bounds.is_empty() {
        column["bbox"] = json!([bounds.min.x, bounds.min.y, bounds.max.x, bounds.max.y]);
    }
    if let Some(covering) = covering {
        column["covering"]["bbox"] = Json::from_iter(SIDES.map(|side| (side, json!([covering, side]))));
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
    if let Some(epoch) = crs.and_then(Crs::epoch) {
        column["epoch"] = epoch.into();
    }
    json!({"version": "1.1.0", "primary_column": name, "columns": {name: column}}).to_string()
}
