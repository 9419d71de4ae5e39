//! The older layer of the same name. What describes its rows goes with it, and what describes the layer stays.

use std::collections::BTreeSet;

use super::dependents;
use crate::formats::geopackage::database::Database;
use crate::formats::geopackage::layers::FeatureTable;
use crate::formats::geopackage::{index_name, quoted};
use crate::layer::counted;
use crate::{Error, Result};

/// Tables with a `table_name`, whose rows hold for the older features alone. The last two are an index of NGA's.
const OF_THE_FEATURES: [&str; 5] = [
    "gpkg_geometry_columns",
    "gpkg_extensions",
    "gpkg_ogr_contents",
    "nga_geometry_index",
    "nga_table_index",
];

pub(super) struct Replaced {
    /// As the project spells it.
    pub name: String,
    features: Option<FeatureTable>,
    views: Vec<(String, BTreeSet<String>)>,
    /// Its indexes and triggers that are not the format's own.
    extras: Vec<String>,
}

fn refusal(cause: impl std::fmt::Display) -> Error {
    Error::data(format!("the layer cannot be replaced, since {cause}; choose another name"))
}

impl Replaced {
    /// Fails if the name is that of something which must stay.
    pub fn find(project: &mut Database, name: &str) -> Result<Option<Self>> {
        let sql =
            "SELECT table_name, data_type FROM gpkg_contents WHERE table_name = ?1 COLLATE NOCASE UNION ALL
                   SELECT name, type FROM sqlite_master WHERE name = ?1 COLLATE NOCASE AND type != 'trigger'";
        let found = project.all(sql, [name], |row| <(String, String)>::try_from(row))?;
        let Some((name, kind)) = found.into_iter().next() else { return Ok(None) };
        if !["features", "attributes", "aspatial", "table", "view"].contains(&&*kind.to_lowercase()) {
            return Err(refusal(format_args!("the file has {name:?} as its {kind}")));
        }
        if let Some(table) = dependents::linked_tables(project, &name)?.first() {
            return Err(refusal(format_args!("the table {table:?} is linked to its rows")));
        }
        let sql = "SELECT name FROM sqlite_master
                   WHERE type IN ('index', 'trigger') AND tbl_name = ? COLLATE NOCASE AND sql NOT NULL
                   AND name NOT GLOB 'rtree_*' AND name NOT GLOB 'trigger_*_feature_count_*' ORDER BY name";
        let (extras, features) = (project.texts(sql, [&name])?, project.feature_table(&name)?);
        Ok(Some(Self { views: dependents::views(project, &name)?, name, features, extras }))
    }

    pub fn remove(&self, project: &Database) -> Result<()> {
        let index = self.features.as_ref().map(|layer| index_name(&layer.table, &layer.geometry));
        for name in index.iter().chain([&self.name]) {
            let sql =
                "SELECT type FROM sqlite_master WHERE name = ? COLLATE NOCASE AND type IN ('table', 'view')";
            for kind in project.texts(sql, [name])? {
                project.run_all(&format!("DROP {kind} {}", quoted(name)))?;
            }
        }
        for table in OF_THE_FEATURES {
            self.edit(project, "DELETE FROM", table, "WHERE")?;
        }
        let unmark = "SET mime_type = NULL WHERE mime_type = 'application/json' AND";
        self.edit(project, "UPDATE", "gpkg_data_columns", unmark).map(drop)
    }

    /// Runs a statement on the layer's rows of a table that the project may lack. Returns how many it changed.
    fn edit(&self, project: &Database, verb: &str, table: &str, rest: &str) -> Result<usize> {
        match project.has_table(table)? {
            true => {
                project.run(&format!("{verb} {table} {rest} table_name = ?1 COLLATE NOCASE"), [&self.name])
            }
            false => Ok(0),
        }
    }

    /// Fits what stays to the new layer, which is now in place. Returns notices.
    pub fn hand_over(self, project: &Database) -> Result<Vec<String>> {
        let new = project.feature_table(&self.name)?;
        self.check_views(project, new.as_ref())?;
        if let (Some(old), Some(new)) = (&self.features, &new)
            && project.has_column("layer_styles", "f_geometry_column")?
        {
            let sql = "UPDATE layer_styles SET f_geometry_column = ?1
                       WHERE f_table_name = ?2 AND f_geometry_column = ?3 AND ?1 != ?3";
            project.run(sql, [&new.geometry, &self.name, &old.geometry])?;
        }
        let is_gone = "column_name NOT IN (SELECT name FROM pragma_table_info(?1))";
        self.edit(project, "DELETE FROM", "gpkg_data_columns", &format!("WHERE {is_gone} AND"))?;
        let of_what_is_gone = format!("WHERE (row_id_value NOT NULL OR {is_gone}) AND");
        let references = self.edit(project, "DELETE FROM", "gpkg_metadata_reference", &of_what_is_gone)?;

        let mut notices = vec!["the older layer of this name was replaced".to_owned()];
        if references > 0 {
            notices.push(format!(
                "{} from its rows and fields to metadata went with it",
                counted(references, "link")
            ));
        }
        if !self.extras.is_empty() {
            notices.push(format!("its indexes and triggers went with it: {}", self.extras.join(", ")));
        }
        notices
            .extend(self.views.iter().map(|(view, _)| format!("the view {view:?} now reads the new layer")));
        Ok(notices)
    }

    /// A view must still find its columns, and the system that it declares.
    fn check_views(&self, project: &Database, new: Option<&FeatureTable>) -> Result<()> {
        let mut present = project.texts("SELECT lower(name) FROM pragma_table_info(?)", [&self.name])?;
        present.extend(["", "rowid"].map(String::from));
        for (view, columns) in &self.views {
            if let Some(column) = columns.iter().find(|column| !present.contains(column)) {
                return Err(refusal(format_args!("the view {view:?} reads its column {column:?}")));
            }
            if let (Some(old), Some(new)) = (&self.features, new)
                && old.srs_id != new.srs_id
                && columns.contains(&old.geometry.to_ascii_lowercase())
            {
                return Err(refusal(format_args!("the view {view:?} needs it in its present CRS")));
            }
        }
        Ok(())
    }
}
