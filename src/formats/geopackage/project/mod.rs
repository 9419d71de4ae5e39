//! Adds a layer to an older GeoPackage, or replaces one, and leaves the rest.
//!
//! The layer is first written to a file of its own, so the project is locked only while rows are copied.

mod copy;
mod dependents;
mod replaced;
mod systems;
mod transaction;

use std::path::Path;

use super::database::Database;
use crate::formats::location::Location;
use crate::{Error, Result};
use replaced::Replaced;
use transaction::Transaction;

pub(super) fn exists(output: &Location) -> Result<bool> {
    Database::open(&output.path)?.map_or(Ok(false), |database| database.has_table("gpkg_contents"))
}

pub(super) fn check(output: &Location, inputs: &[Location]) -> Result<()> {
    let (mut project, name) = (Database::of(output)?, output.layer_name());
    for input in inputs {
        // An input that names no layer fails when it is read.
        let Ok(layer) = project.pick(input) else { continue };
        if layer.table.eq_ignore_ascii_case(&name) {
            return Err(Error::usage("the output would replace an input; choose another name"));
        }
        if !dependents::columns_read(&mut project, &layer.table, &name)?.is_empty() {
            return Err(Error::usage(format!(
                "the output would replace an input, since the view {:?} reads it; choose another name",
                layer.table
            )));
        }
    }
    Replaced::find(&mut project, &name).map(drop)
}

pub(super) fn insert(staged: &Path, output: &Location) -> Result<Vec<String>> {
    let new = Database::open(staged)?.ok_or_else(|| Error::data("the new layer was not written"))?;
    crate::formats::staging::uninterrupted(|| {
        let mut transaction = Transaction::begin(&output.path)?;
        let (project, name) = (&mut transaction.database, output.layer_name());
        let replaced = Replaced::find(project, &name)?;
        if let Some(replaced) = &replaced {
            replaced.remove(project)?;
        }
        // Styles and metadata know the older layer by its own spelling.
        copy::layer(&new, project, replaced.as_ref().map_or(&name, |replaced| &replaced.name))?;
        let notices = replaced.map_or(Ok(Vec::new()), |replaced| replaced.hand_over(project))?;
        // The room that the staged file took is what the project needs to grow.
        drop(new);
        std::fs::remove_file(staged)?;
        transaction.commit().map(|()| notices)
    })
}
