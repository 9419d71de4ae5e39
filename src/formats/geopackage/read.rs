//! Reads a feature table of a GeoPackage.

use arrow_schema::DataType;
use rusqlite::types::ValueRef;
use rusqlite::{Params, Row, Statement};

use super::database::Database;
use super::layers::FeatureTable;
use super::search::Found;
use super::{Sql, blob, quoted};
use crate::formats::draft::{Block, Draft};
use crate::formats::limits;
use crate::formats::location::Location;
use crate::kernel::Kind;
use crate::notice::Notices;
use crate::table::Value;
use crate::table::{Cells, Declared};
use crate::{Error, Result};

/// A layer may be a view, which is a program. This bounds its result by the size of the file.
const GROWTH: u64 = 100;

/// What programs call a key that they add by themselves.
const USUAL_KEYS: [&str; 3] = ["fid", "ogc_fid", "objectid"];

type Field = (String, Declared);

impl Database {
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

pub(in crate::formats) fn read(source: &Location) -> Result<Draft> {
    let database = Database::of(source)?;
    // All queries then see one state of the file, and lock it once.
    database.run_all("BEGIN")?;
    let FeatureTable { table, geometry, srs_id, .. } = &database.pick(source)?;
    let (fields, key) = database.fields(table, geometry)?;

    let selected: Vec<_> =
        fields.iter().map(|(name, _)| name).chain([geometry]).map(|name| quoted(name)).collect();
    let select = format!("SELECT {} FROM {}", selected.join(", "), quoted(table));
    let columns = fields.into_iter().map(|(name, declared)| (name, declared, Cells::default())).collect();
    let mut features =
        Features { block: Block::default(), columns, bytes_left: database.size.saturating_mul(GROWTH) };
    let (crs, prepare) =
        (database.crs(*srs_id)?, |sql: String| database.connection.prepare(&sql).map_err(Sql));
    let search = key.as_ref().zip(source.options.boxes(crs.as_ref()));
    let found =
        search.map(|(key, boxes)| database.search(table, geometry, key, &boxes)).transpose()?.flatten();
    match (key.as_deref().map(quoted), &found) {
        (Some(key), Some(Found { keys, excerpt, .. })) => {
            let mut query = prepare(format!("{select} WHERE {key} = ?"))?;
            keys.iter()
                .try_for_each(|key| features.add_all(&mut query, [key]))
                .map_err(|error| error.renumbered(|row| excerpt.rows[row]))?;
        }
        (Some(key), None) => features.add_all(&mut prepare(format!("{select} ORDER BY {key}"))?, [])?,
        (None, _) => features.add_all(&mut prepare(select)?, [])?,
    }
    let notices = Notices::from_iter(key.and_then(|key| features.drop_row_numbers(&key, found.as_ref())));
    limits::check_table(features.block.shapes.len(), features.columns.len(), database.size as usize)?;
    let mut draft = Draft {
        blocks: vec![features.block],
        crs,
        notices,
        excerpt: found.map(|found| found.excerpt),
        ..Draft::default()
    };
    draft.set_columns(features.columns);
    Ok(draft)
}

struct Features {
    block: Block,
    columns: Vec<(String, Declared, Cells<'static>)>,
    bytes_left: u64,
}

impl Features {
    /// Leaves out a key that only numbers the rows. Returns a notice, unless it is one that any writer would add again.
    fn drop_row_numbers(&mut self, key: &str, found: Option<&Found>) -> Option<String> {
        let place = self.columns.iter().position(|(name, ..)| name == key)?;
        let cells = &self.columns[place].2;
        let starts_at_zero = match found {
            Some(found) => found.first_of_run.filter(|first| [0, 1].contains(first))? == 0,
            None => cells.only_number_rows().then(|| cells.iter().next() == Some((0, &Value::Integer(0))))?,
        };
        self.columns.remove(place);
        let is_usual = USUAL_KEYS.contains(&key.to_lowercase().trim_end_matches("_1")) && !starts_at_zero;
        (!is_usual).then(|| format!("the key {key:?} only numbers the rows, and was left out"))
    }

    fn add_all(&mut self, query: &mut Statement, params: impl Params) -> Result<()> {
        let mut rows = query.query(params).map_err(Sql)?;
        while let Some(row) = rows.next().map_err(Sql)? {
            let index = self.block.shapes.len();
            self.add(row, index).map_err(|error| error.in_feature(index))?;
        }
        Ok(())
    }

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
