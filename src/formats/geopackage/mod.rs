//! GeoPackage: feature tables in an SQLite database.

mod blob;
mod database;
mod epoch;
mod functions;
mod index;
mod layers;
mod project;
mod read;
#[cfg(feature = "ogr2ogr")]
mod recode;
mod search;
mod write;

use std::path::{Path, PathBuf};

use rusqlite::ErrorCode;
use rusqlite::ffi::SQLITE_READONLY_ROLLBACK;

use super::{Format, Layers, Project};
use crate::{Error, ErrorKind};
#[cfg(feature = "ogr2ogr")]
pub(super) use {read::read, recode::recode};

pub(super) const FORMAT: Format = Format {
    name: "GeoPackage",
    extensions: &["gpkg"],
    read: Some(read::read),
    write: Some(write::write),
    holds_tables: true,
    layers: Some(Layers {
        list: layers::list,
        others: layers::others,
        project: Some(Project { exists: project::exists, check: project::check, insert: project::insert }),
    }),
};

/// The first number for a system with no code. It is above every EPSG code.
const CUSTOM_SRS: i32 = 100_000;

/// The names of a feature table and its columns.
struct Names {
    table: String,
    key: String,
    geometry: String,
    fields: Vec<String>,
}

/// The name of the R-tree of a feature table.
fn index_name(table: &str, geometry: &str) -> String {
    format!("rtree_{table}_{geometry}")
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

fn missing_function(error: &rusqlite::Error) -> Option<String> {
    Some(error.to_string().split_once("no such function: ")?.1.split(' ').next()?.into())
}

/// Keeps `rusqlite` out of the conversions of the public error type.
struct Sql(rusqlite::Error);

impl From<Sql> for Error {
    fn from(Sql(error): Sql) -> Self {
        match error.sqlite_error_code() {
            Some(ErrorCode::DatabaseBusy) => {
                Self::new(ErrorKind::Io, "another program has locked it; try again when that is done")
            }
            _ if error.sqlite_extended_error_code() == Some(SQLITE_READONLY_ROLLBACK) => Self::new(
                ErrorKind::Io,
                "another program's write was cut short; open it once for editing, to undo that",
            ),
            Some(
                ErrorCode::DiskFull
                | ErrorCode::SystemIoFailure
                | ErrorCode::CannotOpen
                | ErrorCode::ReadOnly,
            ) => Self::new(ErrorKind::Io, error),
            Some(ErrorCode::OperationInterrupted) => {
                Self::data("a view takes far more work than the file's size explains")
            }
            _ if let Some(name) = missing_function(&error) => Self::data(format!(
                "the view calls {name}, which is not in the GeoPackage standard; save it as a table"
            )),
            _ => Self::data(format!("it is not a sound GeoPackage ({error})")),
        }
    }
}
