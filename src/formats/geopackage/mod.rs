//! GeoPackage: feature tables in an SQLite database.

mod blob;
mod functions;
mod index;
mod read;
mod write;

use std::path::{Path, PathBuf};

use rusqlite::ErrorCode;

use super::Format;
use crate::{Error, ErrorKind};

pub(super) const FORMAT: Format = Format {
    name: "GeoPackage",
    extensions: &["gpkg"],
    read: Some(read::read),
    write: write::write,
    holds_tables: true,
    other_layers: Some(read::other_layers),
};

/// The names of a feature table and its columns.
struct Names {
    table: String,
    key: String,
    geometry: String,
    fields: Vec<String>,
}

/// A name as an SQL identifier, whatever it holds.
fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

/// SQLite names its journals by adding to the name of the database.
fn companion(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

/// Keeps `rusqlite` out of the conversions of the public error type.
struct Sql(rusqlite::Error);

impl From<Sql> for Error {
    fn from(Sql(error): Sql) -> Self {
        match error.sqlite_error_code() {
            Some(
                ErrorCode::DiskFull
                | ErrorCode::SystemIoFailure
                | ErrorCode::CannotOpen
                | ErrorCode::DatabaseBusy,
            ) => Self::new(ErrorKind::Io, error),
            Some(ErrorCode::OperationInterrupted) => {
                Self::data("a view takes far more work than the file's size explains")
            }
            _ if let Some((_, rest)) = error.to_string().split_once("no such function: ") => {
                let name = rest.split(' ').next().unwrap_or(rest);
                Self::data(format!(
                    "the view calls {name}, which is not in the GeoPackage standard; save it as a table"
                ))
            }
            _ => Self::data(format!("it is not a sound GeoPackage ({error})")),
        }
    }
}
