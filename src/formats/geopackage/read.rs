//! Reads a feature table of a GeoPackage.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use arrow_schema::DataType;
use rusqlite::types::ValueRef;
use rusqlite::{Connection, OpenFlags, Params, Row};

use super::{Sql, blob, companion, functions, quoted};
use crate::crs::Crs;
use crate::formats::draft::{Block, Draft};
use crate::formats::limits;
use crate::formats::location::Location;
use crate::kernel::Kind;
use crate::table::Value;
use crate::table::{Cells, Declared};
use crate::{Error, Result};

const SQLITE_MAGIC: &[u8] = b"SQLite format 3\0";

/// A layer may be a view, which is a program. These bound its work and its result by the size of the file.
const STEPS_PER_BYTE: u64 = 200;
const GROWTH: u64 = 100;

type Field = (String, Declared);

struct Database {
    connection: Connection,
    size: u64,
}

impl Database {
    /// `None` if the file is not an SQLite database.
    fn open(path: &Path) -> Result<Option<Self>> {
        let file = File::open(path)?;
        let log_size = std::fs::metadata(companion(path, "-wal")).map_or(0, |log| log.len());
        let size = file.metadata()?.len() + log_size;
        let mut header = Vec::new();
        file.take(20).read_to_end(&mut header)?;
        if !header.starts_with(SQLITE_MAGIC) {
            return Ok(None);
        }
        // Even a reader would leave a write-ahead log and its index behind, unless told that the file is at rest.
        let is_at_rest = header.last() == Some(&2) && log_size == 0;
        let uri = format!(
            "file:{}?immutable={}",
            percent_encoded(&std::path::absolute(path)?),
            u8::from(is_at_rest)
        );
        let flags =
            OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI | OpenFlags::SQLITE_OPEN_NO_MUTEX;
        let mut connection = Connection::open_with_flags(uri, flags).map_err(Sql)?;
        connection.pragma_update(None, "trusted_schema", false).map_err(Sql)?;
        functions::register(&connection).map_err(Sql)?;
        const STEPS_PER_CALL: u16 = 10_000;
        let mut calls_left = size.saturating_mul(STEPS_PER_BYTE) / u64::from(STEPS_PER_CALL);
        let must_stop = move || {
            calls_left = calls_left.saturating_sub(1);
            calls_left == 0
        };
        connection.progress_handler(STEPS_PER_CALL.into(), Some(must_stop)).map_err(Sql)?;
        Ok(Some(Self { connection, size }))
    }

    fn all<T>(
        &self,
        sql: &str,
        params: impl Params,
        read: fn(&Row) -> rusqlite::Result<T>,
    ) -> Result<Vec<T>> {
        let rows =
            self.connection.prepare(sql).and_then(|mut query| query.query_map(params, read)?.collect());
        Ok(rows.map_err(Sql)?)
    }

    fn has_column(&self, table: &str, column: &str) -> Result<bool> {
        Ok(!self
            .all("SELECT 1 FROM pragma_table_info(?) WHERE name = ?", [table, column], |_| Ok(()))?
            .is_empty())
    }

    fn crs(&self, srs_id: i64) -> Result<Option<Crs>> {
        // The extension for WKT 2 adds a column, for systems that have no WKT 1.
        let definition = match self.has_column("gpkg_spatial_ref_sys", "definition_12_063")? {
            true => "iif(definition = 'undefined', definition_12_063, definition)",
            false => "definition",
        };
        let sql = format!(
            "SELECT organization, organization_coordsys_id, {definition} FROM gpkg_spatial_ref_sys WHERE srs_id = ?"
        );
        let found = self.all(&sql, [srs_id], |row| <(String, i64, Option<String>)>::try_from(row))?.pop();
        Ok(found.filter(|_| srs_id > 0).and_then(|(authority, code, text)| {
            Crs::from_code_and_text(&authority, code, &text.unwrap_or_default())
        }))
    }

    /// The attribute columns, and the integer key if there is one.
    fn fields(&self, table: &str, geometry: &str) -> Result<(Vec<Field>, Option<String>)> {
        let sql = "SELECT name, upper(type), pk FROM pragma_table_xinfo(?) WHERE hidden != 1";
        let columns = self.all(sql, [table], |row| <(String, String, i64)>::try_from(row))?;
        let mut json_columns = Vec::new();
        if self.has_column("gpkg_data_columns", "mime_type")? {
            let sql = "SELECT column_name FROM gpkg_data_columns WHERE table_name = ? AND mime_type = 'application/json'";
            json_columns = self.all(sql, [table], |row| row.get::<_, String>(0))?;
        }
        if !columns.iter().any(|(name, ..)| name.eq_ignore_ascii_case(geometry)) {
            return Err(Error::data(format!(
                "the layer {table:?} or its geometry column {geometry:?} is missing"
            )));
        }
        let has_one_key = columns.iter().all(|(_, _, place_in_key)| *place_in_key < 2);
        let (mut fields, mut key) = (Vec::new(), None);
        for (name, sql_type, place_in_key) in columns {
            if has_one_key && place_in_key == 1 && sql_type == "INTEGER" {
                fields.push((name.clone(), Declared::Type(DataType::Int64)));
                key = Some(name);
            } else if !name.eq_ignore_ascii_case(geometry) {
                let declared =
                    if json_columns.contains(&name) { Declared::Json } else { declared(&sql_type) };
                fields.push((name, declared));
            }
        }
        Ok((fields, key))
    }
}

fn percent_encoded(path: &Path) -> String {
    path.as_os_str().as_encoded_bytes().iter().map(|byte| format!("%{byte:02X}")).collect()
}

fn declared(sql_type: &str) -> Declared {
    Declared::Type(match sql_type.split('(').next().unwrap_or_default().trim() {
        "BOOLEAN" => DataType::Boolean,
        "TINYINT" => DataType::Int8,
        "SMALLINT" => DataType::Int16,
        "MEDIUMINT" => DataType::Int32,
        "INT" | "INTEGER" => DataType::Int64,
        "FLOAT" => DataType::Float32,
        "DOUBLE" | "REAL" => DataType::Float64,
        "TEXT" => DataType::Utf8,
        "BLOB" => DataType::Binary,
        "DATE" => DataType::Date32,
        "DATETIME" => return Declared::DateTime,
        _ => return Declared::Nothing,
    })
}

/// Counts every table that is not the format's own, since tiles and plain tables would be lost too.
pub(super) fn other_layers(output: &Location) -> Result<Vec<String>> {
    let Some(database) = Database::open(&output.path)? else { return Ok(Vec::new()) };
    let sql = "SELECT name FROM sqlite_master WHERE type IN ('table', 'view') AND name != ? COLLATE NOCASE
               AND name NOT GLOB 'gpkg_*' AND name NOT GLOB 'rtree_*' AND name NOT GLOB 'sqlite_*' ORDER BY name";
    database.all(sql, [output.layer_name()], |row| row.get(0))
}

pub(super) fn read(source: &Location) -> Result<Draft> {
    let database = Database::open(&source.path)?.ok_or_else(|| Error::data("it is not a GeoPackage"))?;
    let mut layers = Vec::new();
    if database.has_column("gpkg_geometry_columns", "table_name")? {
        let sql = "SELECT table_name, column_name, srs_id FROM gpkg_geometry_columns ORDER BY table_name";
        layers = database.all(sql, [], |row| <(String, String, i64)>::try_from(row))?;
    }
    let names: Vec<_> = layers.iter().map(|(table, ..)| table.clone()).collect();
    let (table, geometry, srs_id) = &layers[source.pick_layer(&names)?];
    let (fields, key) = database.fields(table, geometry)?;

    let selected: Vec<_> =
        fields.iter().map(|(name, _)| name).chain([geometry]).map(|name| quoted(name)).collect();
    let order = key.as_ref().map(|key| format!("ORDER BY {}", quoted(key))).unwrap_or_default();
    let sql = format!("SELECT {} FROM {} {order}", selected.join(", "), quoted(table));
    let mut query = database.connection.prepare(&sql).map_err(Sql)?;
    let mut rows = query.query([]).map_err(Sql)?;
    let columns = fields.into_iter().map(|(name, declared)| (name, declared, Cells::default())).collect();
    let mut features =
        Features { block: Block::default(), columns, bytes_left: database.size.saturating_mul(GROWTH) };
    while let Some(row) = rows.next().map_err(Sql)? {
        let index = features.block.shapes.len();
        features.add(row, index).map_err(|error| error.in_feature(index))?;
    }
    features.columns.retain(|(name, _, cells)| Some(name) != key.as_ref() || !cells.only_number_rows());
    limits::check_table(features.block.shapes.len(), features.columns.len(), database.size as usize)?;
    let mut draft = Draft { blocks: vec![features.block], crs: database.crs(*srs_id)?, ..Draft::default() };
    draft.set_columns(features.columns);
    Ok(draft)
}

struct Features {
    block: Block,
    columns: Vec<(String, Declared, Cells<'static>)>,
    bytes_left: u64,
}

impl Features {
    /// The geometry is the last column.
    fn add(&mut self, row: &Row, index: usize) -> Result<()> {
        for place in 0..=self.columns.len() {
            let stored = row.get_ref(place).map_err(Sql)?;
            let size = 16 + stored.as_bytes().map_or(0, <[u8]>::len) as u64;
            self.bytes_left = (self.bytes_left.checked_sub(size)).ok_or_else(|| {
                Error::data(format!("the layer is over {GROWTH} times the size of its file"))
            })?;
            match (self.columns.get_mut(place), stored) {
                (Some((name, declared, cells)), _) => {
                    let not_text = || Error::data(format!("the text in {name:?} is not UTF-8"));
                    cells.set(index, value(stored, declared).ok_or_else(not_text)?.into_owned());
                }
                (None, ValueRef::Null | ValueRef::Blob([])) => self.block.shapes.end_feature(Kind::Null),
                (None, ValueRef::Blob(bytes)) => blob::read(bytes, &mut self.block)?,
                (None, _) => return Err(Error::data("its geometry is not a blob")),
            }
        }
        Ok(())
    }
}

/// SQLite holds any value in any column, so the declared type is only a hint.
fn value<'a>(stored: ValueRef<'a>, declared: &Declared) -> Option<Value<'a>> {
    Some(match (stored, declared) {
        (ValueRef::Null, _) => Value::Null,
        (ValueRef::Integer(bit @ (0 | 1)), Declared::Type(DataType::Boolean)) => Value::Boolean(bit == 1),
        (ValueRef::Integer(integer), _) => Value::Integer(integer),
        (ValueRef::Real(real), _) => Value::Real(real),
        (ValueRef::Text(json), Declared::Json) => Value::parse_json(str::from_utf8(json).ok()?),
        (ValueRef::Text(text), _) => Value::Text(str::from_utf8(text).ok()?.into()),
        (ValueRef::Blob(bytes), _) => Value::Binary(bytes.into()),
    })
}
