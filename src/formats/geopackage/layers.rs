//! What a GeoPackage holds.

use super::database::Database;
use crate::Result;
use crate::formats::Listed;
use crate::formats::geometry::respelled_type;
use crate::formats::location::Location;

/// A row of `gpkg_geometry_columns`.
pub(super) struct FeatureTable {
    pub table: String,
    pub geometry: String,
    pub geometry_type: String,
    pub srs_id: i64,
}

impl Database {
    pub fn feature_tables(&self) -> Result<Vec<FeatureTable>> {
        if !self.has_table("gpkg_geometry_columns")? {
            return Ok(Vec::new());
        }
        let sql = "SELECT table_name, column_name, ifnull(geometry_type_name, 'GEOMETRY'), srs_id
                   FROM gpkg_geometry_columns ORDER BY table_name";
        self.all(sql, [], |row| {
            let (table, geometry, geometry_type, srs_id) = row.try_into()?;
            Ok(FeatureTable { table, geometry, geometry_type, srs_id })
        })
    }

    pub fn feature_table(&self, name: &str) -> Result<Option<FeatureTable>> {
        Ok(self.feature_tables()?.into_iter().find(|layer| layer.table.eq_ignore_ascii_case(name)))
    }

    /// The layer that `source` names, or else the only one.
    pub fn pick(&self, source: &Location) -> Result<FeatureTable> {
        let mut layers = self.feature_tables()?;
        let names: Vec<_> = layers.iter().map(|layer| layer.table.clone()).collect();
        Ok(layers.swap_remove(source.pick_layer(&names)?))
    }
}

pub(super) fn list(source: &Location) -> Result<Vec<Listed>> {
    let database = Database::of(source)?;
    let features = database.feature_tables()?.into_iter().map(|layer| Listed {
        name: layer.table,
        geometry: Some(respelled_type(&layer.geometry_type).into()),
    });
    let mut tables = Vec::new();
    if database.has_table("gpkg_contents")? {
        let sql = "SELECT table_name FROM gpkg_contents WHERE data_type = 'attributes' ORDER BY table_name";
        tables = database.texts(sql, [])?;
    }
    Ok(features.chain(tables.into_iter().map(|name| Listed { name, geometry: None })).collect())
}

/// Counts every table that is not the format's own, since tiles and plain tables would be lost too.
pub(super) fn others(output: &Location) -> Result<Vec<String>> {
    let Some(database) = Database::open(&output.path)? else { return Ok(Vec::new()) };
    let sql = "SELECT name FROM sqlite_master WHERE type IN ('table', 'view') AND name != ? COLLATE NOCASE
               AND name NOT GLOB 'gpkg_*' AND name NOT GLOB 'rtree_*' AND name NOT GLOB 'sqlite_*' ORDER BY name";
    database.texts(sql, [output.layer_name()])
}
