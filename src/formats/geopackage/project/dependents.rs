//! What else in a project relies on a layer.

use std::collections::BTreeSet;
use std::sync::mpsc::channel;

use rusqlite::functions::FunctionFlags;
use rusqlite::hooks::{AuthAction, AuthContext, Authorization};
use rusqlite::types::Null;

use crate::Result;
use crate::formats::geopackage::database::Database;
use crate::formats::geopackage::{Sql, missing_function, quoted};

/// The columns of `table` that a view reads, at any depth, in lower case. An empty name stands for its rows alone.
pub(super) fn columns_read(project: &mut Database, view: &str, table: &str) -> Result<BTreeSet<String>> {
    let ((sender, columns), table) = (channel(), table.to_owned());
    let listen = move |context: AuthContext<'_>| {
        let _ = match context.action {
            AuthAction::Read { table_name, column_name } if table_name.eq_ignore_ascii_case(&table) => {
                sender.send(column_name.to_ascii_lowercase())
            }
            _ if context.accessor.is_some_and(|view| view.eq_ignore_ascii_case(&table)) => {
                sender.send(String::new())
            }
            _ => Ok(()),
        };
        Authorization::Allow
    };
    project.connection.authorizer(Some(listen)).map_err(Sql)?;
    // Other programs have more functions. The view is never run, so it is enough to declare them.
    let (query, mut declared) = (format!("SELECT * FROM {}", quoted(view)), BTreeSet::new());
    while let Some(name) = project.connection.prepare(&query).err().and_then(|error| missing_function(&error))
        && declared.insert(name.clone())
    {
        let flags = FunctionFlags::SQLITE_INNOCUOUS;
        project.connection.create_scalar_function(&*name, -1, flags, |_| Ok(Null)).map_err(Sql)?;
    }
    project.connection.authorizer(None::<fn(AuthContext<'_>) -> Authorization>).map_err(Sql)?;
    Ok(columns.try_iter().collect())
}

/// The views that read a table, with the columns that each reads.
pub(super) fn views(project: &mut Database, table: &str) -> Result<Vec<(String, BTreeSet<String>)>> {
    let sql = "SELECT name FROM sqlite_master WHERE type = 'view' AND name != ? COLLATE NOCASE ORDER BY name";
    let mut views = Vec::new();
    for view in project.texts(sql, [table])? {
        let columns = columns_read(project, &view, table)?;
        views.extend((!columns.is_empty()).then_some((view, columns)));
    }
    Ok(views)
}

/// The tables that point at its rows: by a foreign key, or as the extension for related tables does.
pub(super) fn linked_tables(project: &Database, table: &str) -> Result<Vec<String>> {
    let sql = "SELECT DISTINCT name FROM sqlite_master, pragma_foreign_key_list(name) AS link
               WHERE type = 'table' AND name != ?1 COLLATE NOCASE AND link.\"table\" = ?1 COLLATE NOCASE";
    let mut tables = project.texts(sql, [table])?;
    if project.has_table("gpkgext_relations")? {
        let sql = "SELECT iif(mapping_table_name = ?1 COLLATE NOCASE, base_table_name, mapping_table_name)
                   FROM gpkgext_relations
                   WHERE ?1 COLLATE NOCASE IN (base_table_name, related_table_name, mapping_table_name)";
        tables.extend(project.texts(sql, [table])?);
    }
    Ok(tables)
}
