//! Copies the only layer of one GeoPackage into another, in the manner of that one's version.

use rusqlite::types::ValueRef;

use super::systems;
use crate::Result;
use crate::formats::geopackage::database::Database;
use crate::formats::geopackage::{Names, Sql, blob, index, quoted};

const VERSION_1_0: i32 = i32::from_be_bytes(*b"GP10");
const VERSION_1_4: i32 = 10400;

struct Transfer<'a> {
    new: &'a Database,
    project: &'a Database,
    /// The layer's name in the project. It may differ in case from that in the new file.
    name: &'a str,
}

pub(super) fn layer(new: &Database, project: &Database, name: &str) -> Result<()> {
    let (copy, table) = (Transfer { new, project, name }, quoted(name));
    let definition = copy.definition(name)?;
    project
        .run_all(&format!("CREATE TABLE {table}{}", &definition["CREATE TABLE ".len() + table.len()..]))?;
    let Some(layer) = new.feature_table(name)? else {
        let count = copy.rows(&format!("SELECT * FROM {table}"), name, None)?;
        return copy.register(None, count);
    };
    copy.provide("gpkg_extensions")?;
    let srs_id = systems::number_in(project, new, layer.srs_id)?;
    let renumbered = (srs_id != layer.srs_id).then_some(srs_id as i32);
    let count = copy.rows(&format!("SELECT * FROM {table}"), name, renumbered)?;
    copy.register(Some(srs_id), count)?;
    copy.entries(
        "gpkg_geometry_columns",
        &format!("column_name, geometry_type_name, {srs_id} AS srs_id, z, m"),
    )?;
    copy.index(layer.geometry)
}

impl Transfer<'_> {
    /// The statement that made a table of the new file.
    fn definition(&self, table: &str) -> Result<String> {
        Ok(self.new.texts("SELECT sql FROM sqlite_master WHERE name = ? COLLATE NOCASE", [table])?.concat())
    }

    fn pragma(&self, name: &str) -> Result<i32> {
        Ok(self.project.connection.pragma_query_value(None, name, |row| row.get(0)).map_err(Sql)?)
    }

    /// Makes one of the format's tables, unless the project has it. Returns whether it did.
    fn provide(&self, table: &str) -> Result<bool> {
        if self.project.has_table(table)? {
            return Ok(false);
        }
        let mut definition = self.definition(table)?;
        if self.pragma("application_id")? == VERSION_1_0 {
            definition = definition.replace("_is_inclusive", "IsInclusive");
        }
        self.project.run_all(&definition).map(|()| true)
    }

    /// Adds the result of a query of the new file to a table, and returns the number of rows. With `srs_id`, the second
    /// column is geometry that takes this number.
    fn rows(&self, query: &str, table: &str, srs_id: Option<i32>) -> Result<i64> {
        let copy = || {
            let mut query = self.new.connection.prepare(query)?;
            let width = query.column_count();
            let columns: Vec<_> = query.column_names().map(quoted).collect();
            let (columns, values) = (columns.join(", "), vec!["?"; width].join(", "));
            let sql = format!("INSERT OR REPLACE INTO {} ({columns}) VALUES ({values})", quoted(table));
            let mut insert = self.project.connection.prepare(&sql)?;
            let (mut rows, mut count) = (query.raw_query(), 0);
            while let Some(row) = rows.next()? {
                for place in 0..width {
                    match (place, row.get_ref(place)?, srs_id) {
                        (1, ValueRef::Blob(bytes), Some(srs_id)) => {
                            insert.raw_bind_parameter(place + 1, blob::with_srs_id(bytes, srs_id))
                        }
                        (_, value, _) => insert.raw_bind_parameter(place + 1, value),
                    }?;
                }
                count += insert.raw_execute()? as i64;
            }
            Ok(count)
        };
        Ok(copy().map_err(Sql)?)
    }

    /// The layer's name as SQL text.
    fn literal(&self) -> String {
        format!("'{}'", self.name.replace('\'', "''"))
    }

    /// Copies the layer's rows of one of the format's tables.
    fn entries(&self, table: &str, columns: &str) -> Result<()> {
        self.provide(table)?;
        let name = self.literal();
        let query = format!(
            "SELECT {name} AS table_name, {columns} FROM {table} WHERE table_name = {name} COLLATE NOCASE"
        );
        self.rows(&query, table, None).map(drop)
    }

    fn register(&self, srs_id: Option<i64>, count: i64) -> Result<()> {
        let Self { project, name, .. } = *self;
        // A layer that is replaced keeps its title and description. A new one has no title if another has taken it.
        let sql = "INSERT INTO gpkg_contents (table_name, data_type, identifier, description)
                   SELECT ?1, '', iif(EXISTS (SELECT 1 FROM gpkg_contents WHERE identifier = ?1), NULL, ?1), ''
                   WHERE NOT EXISTS (SELECT 1 FROM gpkg_contents WHERE table_name = ?1)";
        project.run(sql, [name])?;
        let sql = "SELECT data_type, last_change, min_x, min_y, max_x, max_y FROM gpkg_contents";
        type Facts = (String, String, Option<f64>, Option<f64>, Option<f64>, Option<f64>);
        for (kind, date, west, south, east, north) in self.new.all(sql, [], |row| Facts::try_from(row))? {
            let sql = "UPDATE gpkg_contents SET (data_type, last_change, min_x, min_y, max_x, max_y, srs_id)
                       = (?, ?, ?, ?, ?, ?, ?) WHERE table_name = ?";
            project.run(sql, (kind, date, west, south, east, north, srs_id, name))?;
        }
        self.mark_json()?;
        self.count_for_gdal(count)
    }

    fn mark_json(&self) -> Result<()> {
        if !self.new.has_table("gpkg_data_columns")? {
            return Ok(());
        }
        for table in ["gpkg_data_columns", "gpkg_data_column_constraints"] {
            if self.provide(table)? {
                self.provide("gpkg_extensions")?;
                let query = format!("SELECT * FROM gpkg_extensions WHERE table_name = '{table}'");
                self.rows(&query, "gpkg_extensions", None)?;
            }
        }
        for column in self.new.texts("SELECT column_name FROM gpkg_data_columns", [])? {
            let sql = "UPDATE gpkg_data_columns SET mime_type = 'application/json'
                       WHERE table_name = ? AND column_name = ?";
            if self.project.run(sql, [self.name, &column])? == 0 {
                let sql = "INSERT INTO gpkg_data_columns (table_name, column_name, mime_type)
                           VALUES (?, ?, 'application/json')";
                self.project.run(sql, [self.name, &column])?;
            }
        }
        Ok(())
    }

    /// GDAL trusts a table of counts if it finds one, and triggers keep that true.
    fn count_for_gdal(&self, count: i64) -> Result<()> {
        if !self.project.has_table("gpkg_ogr_contents")? {
            return Ok(());
        }
        let sql = "INSERT OR REPLACE INTO gpkg_ogr_contents (table_name, feature_count) VALUES (?, ?)";
        self.project.run(sql, (self.name, count))?;
        [("insert", '+'), ("delete", '-')].into_iter().try_for_each(|(event, sign)| {
            self.project.run_all(&format!(
                "CREATE TRIGGER {} AFTER {event} ON {} BEGIN UPDATE gpkg_ogr_contents \
                 SET feature_count = feature_count {sign} 1 WHERE lower(table_name) = lower({}); END",
                quoted(&format!("trigger_{event}_feature_count_{}", self.name)),
                quoted(self.name),
                self.literal(),
            ))
        })
    }

    fn index(&self, geometry: String) -> Result<()> {
        let key = self.new.texts("SELECT name FROM pragma_table_info(?) WHERE pk", [self.name])?.concat();
        let names = Names { table: self.name.into(), key, geometry, fields: Vec::new() };
        let is_before_1_4 = self.pragma("user_version")? < VERSION_1_4;
        let index = index::create_empty(&self.project.connection, &names, is_before_1_4).map_err(Sql)?;
        for part in ["node", "rowid", "parent"].map(|part| format!("{index}_{part}")) {
            self.rows(&format!("SELECT * FROM {}", quoted(&part)), &part, None)?;
        }
        self.entries("gpkg_extensions", "column_name, extension_name, definition, scope")
    }
}
