//! Mends a GeoPackage into which text was copied with no regard for its encoding.

use std::path::Path;

use rusqlite::functions::{Context, FunctionFlags};
use rusqlite::types::ValueRef;

use super::database::Database;
use super::{Sql, quoted};
use crate::Result;
use crate::formats::text::{CodePage, Guess};
use crate::notice::Notice;

/// Decodes the names and the values of a table that are not UTF-8. Returns a notice if it had to guess.
pub(in crate::formats) fn recode(
    path: &Path,
    table: &str,
    given: Option<CodePage>,
) -> Result<Option<Notice>> {
    let database = Database::open_to_edit(path)?;
    let flags = FunctionFlags::SQLITE_DETERMINISTIC;
    let is_foreign = |call: &mut Context| {
        Ok(matches!(call.get_raw(0), ValueRef::Text(text) if str::from_utf8(text).is_err()))
    };
    database.connection.create_scalar_function("is_foreign", 1, flags, is_foreign).map_err(Sql)?;

    // A name that is not UTF-8 cannot be spelled, so the columns are named by their place.
    let sql = "SELECT CAST(name AS BLOB) FROM pragma_table_info(?)";
    let mut foreign = database.all(sql, [table], |row| row.get::<_, Vec<u8>>(0))?;
    let places: Vec<_> = (0..foreign.len()).map(|place| format!("c{place}")).collect();
    foreign.retain(|name| str::from_utf8(name).is_err());
    let rows = format!("WITH rows ({}) AS (SELECT * FROM {})", places.join(", "), quoted(table));
    for place in &places {
        let sql = format!(
            "{rows} SELECT DISTINCT CAST({place} AS BLOB) FROM rows WHERE is_foreign({place}) LIMIT 1000"
        );
        foreign.extend(database.all(&sql, [], |row| row.get::<_, Vec<u8>>(0))?);
    }
    if foreign.is_empty() {
        return Ok(None);
    }

    let guess = Guess::of(&foreign.join(&b'\n'));
    let page = given.unwrap_or(guess.page);
    let decoded = move |call: &mut Context| {
        Ok(page.decode(call.get_raw(0).as_bytes().unwrap_or_default()).into_owned())
    };
    database.connection.create_scalar_function("decoded", 1, flags, decoded).map_err(Sql)?;
    database.run_all(
        "PRAGMA writable_schema = ON; UPDATE sqlite_master SET sql = decoded(sql) WHERE is_foreign(sql);
         PRAGMA writable_schema = RESET",
    )?;
    for column in database.texts("SELECT name FROM pragma_table_info(?)", [table])? {
        let (table, column) = (quoted(table), quoted(&column));
        database.run_all(&format!(
            "UPDATE {table} SET {column} = decoded({column}) WHERE is_foreign({column})"
        ))?;
    }
    Ok(given.is_none().then(|| guess.notice()))
}
