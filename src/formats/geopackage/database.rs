//! A connection to a GeoPackage, whose schema is not trusted.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use rusqlite::{Connection, OpenFlags, Params, Row};

use super::{Sql, companion, functions};
use crate::crs::Crs;
use crate::formats::location::Location;
use crate::{Error, Result};

const SQLITE_MAGIC: &[u8] = b"SQLite format 3\0";

/// A layer may be a view, which is a program. This bounds its work by the size of the file.
const STEPS_PER_BYTE: u64 = 200;
/// How often SQLite asks whether to go on.
pub(super) const STEPS_PER_CALL: u16 = 10_000;

pub(super) struct Database {
    pub connection: Connection,
    pub size: u64,
}

impl Database {
    pub fn of(source: &Location) -> Result<Self> {
        Self::open(&source.path)?.ok_or_else(|| Error::data("it is not a GeoPackage"))
    }

    /// For reading. `None` if the file is not an SQLite database.
    pub fn open(path: &Path) -> Result<Option<Self>> {
        let file = File::open(path)?;
        // The log lies beside the file itself, not beside a link to it.
        let log = std::fs::metadata(companion(&std::fs::canonicalize(path)?, "-wal")).ok();
        let size = file.metadata()?.len() + log.as_ref().map_or(0, |log| log.len());
        let mut header = Vec::new();
        file.take(20).read_to_end(&mut header)?;
        if !header.starts_with(SQLITE_MAGIC) {
            return Ok(None);
        }
        // Even a reader would leave a write-ahead log and its index behind, unless told that the file is at rest.
        let is_at_rest = header.last() == Some(&2) && log.is_none();
        let mut connection = connect(path, if is_at_rest { "mode=ro&immutable=1" } else { "mode=ro" })?;
        let mut calls_left = size.saturating_mul(STEPS_PER_BYTE) / u64::from(STEPS_PER_CALL);
        let must_stop = move || {
            calls_left = calls_left.saturating_sub(1);
            calls_left == 0
        };
        connection.progress_handler(STEPS_PER_CALL.into(), Some(must_stop)).map_err(Sql)?;
        Ok(Some(Self { connection, size }))
    }

    pub fn open_to_edit(path: &Path) -> Result<Self> {
        Ok(Self { connection: connect(path, "mode=rw")?, size: std::fs::metadata(path)?.len() })
    }

    pub fn all<T>(
        &self,
        sql: &str,
        params: impl Params,
        read: fn(&Row) -> rusqlite::Result<T>,
    ) -> Result<Vec<T>> {
        let rows =
            self.connection.prepare(sql).and_then(|mut query| query.query_map(params, read)?.collect());
        Ok(rows.map_err(Sql)?)
    }

    /// The first column of each row.
    pub fn texts(&self, sql: &str, params: impl Params) -> Result<Vec<String>> {
        self.all(sql, params, |row| row.get(0))
    }

    /// Runs a statement, and returns how many rows it changed.
    pub fn run(&self, sql: &str, params: impl Params) -> Result<usize> {
        Ok(self.connection.execute(sql, params).map_err(Sql)?)
    }

    pub fn run_all(&self, sql: &str) -> Result<()> {
        Ok(self.connection.execute_batch(sql).map_err(Sql)?)
    }

    pub fn has_table(&self, table: &str) -> Result<bool> {
        Ok(!self.texts("SELECT name FROM pragma_table_info(?)", [table])?.is_empty())
    }

    pub fn has_column(&self, table: &str, column: &str) -> Result<bool> {
        Ok(!self.texts("SELECT name FROM pragma_table_info(?) WHERE name = ?", [table, column])?.is_empty())
    }

    pub fn crs(&self, srs_id: i64) -> Result<Option<Crs>> {
        // The extension for WKT 2 adds a column, for systems that have no WKT 1.
        let definition = match self.has_column("gpkg_spatial_ref_sys", "definition_12_063")? {
            true => "iif(definition = 'undefined', definition_12_063, definition)",
            false => "definition",
        };
        let epoch =
            if self.has_column("gpkg_spatial_ref_sys", "epoch")? { "CAST(epoch AS REAL)" } else { "NULL" };
        let sql = format!(
            "SELECT organization, organization_coordsys_id, {definition}, {epoch} FROM gpkg_spatial_ref_sys
             WHERE srs_id = ?"
        );
        let found = self.all(&sql, [srs_id], |row| <(String, i64, Option<String>, _)>::try_from(row))?.pop();
        Ok(found.filter(|_| srs_id > 0).and_then(|(authority, code, text, epoch)| {
            Some(Crs::from_code_and_text(&authority, code, &text.unwrap_or_default())?.at_epoch(epoch))
        }))
    }
}

fn connect(path: &Path, mode: &str) -> Result<Connection> {
    let path = std::path::absolute(path)?;
    let escaped: String =
        path.as_os_str().as_encoded_bytes().iter().map(|byte| format!("%{byte:02X}")).collect();
    let flags =
        OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_URI | OpenFlags::SQLITE_OPEN_NO_MUTEX;
    let connection = Connection::open_with_flags(format!("file:{escaped}?{mode}"), flags).map_err(Sql)?;
    connection.pragma_update(None, "trusted_schema", false).map_err(Sql)?;
    functions::register(&connection).map_err(Sql)?;
    Ok(connection)
}
