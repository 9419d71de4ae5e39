//! The options of every subcommand that writes.

use std::path::{Path, PathBuf};

use super::fields::{add_nulls, rejoined};
use crate::formats::Destination;
use crate::{Layer, Result, WriteOptions};

#[derive(clap::Args)]
pub(super) struct Writing {
    /// Reproject the result to this CRS
    #[arg(long, value_name = "CRS", help_heading = "Writing")]
    to_crs: Option<String>,

    /// Write only these fields of the result, in this order
    #[arg(long, value_name = "F,...", value_delimiter = ',', help_heading = "Writing")]
    fields: Option<Vec<String>>,

    /// Keep heights and measures
    #[arg(long, help_heading = "Writing")]
    pub keep_zm: bool,

    /// Write every geometry as a multi-geometry, so that the layer has one type
    #[arg(long, conflicts_with = "explode", help_heading = "Writing")]
    multi: bool,

    /// Write a row for each part of a geometry
    #[arg(long, help_heading = "Writing")]
    explode: bool,

    /// Give GeoParquet a column of boxes, by which readers skip rows [default: if an input has one]
    #[arg(long, help_heading = "Writing")]
    covering: bool,
}

impl Writing {
    pub fn destination(&self, path: &Path, inputs: &[PathBuf], has_geometry: bool) -> Result<Destination> {
        let options = WriteOptions {
            to_crs: self.to_crs.clone(),
            fields: None,
            multi: self.multi,
            explode: self.explode,
            covering: self.covering.then_some(true),
        };
        Destination::check(path, inputs, has_geometry, &options)
    }

    /// The destination with the fields to write. A result lacks those that a blank input may have had, so it gets them.
    pub fn for_result(
        &self,
        destination: Destination,
        result: &mut Layer,
        has_blank_input: bool,
    ) -> Result<Destination> {
        let mut fields = self.fields.as_ref().map(|words| rejoined(words, std::slice::from_ref(result)));
        if let Some(names) = &mut fields {
            names.retain(|name| !name.is_empty());
            if has_blank_input {
                add_nulls(result, names)?;
            }
        }
        Ok(destination.with_fields(fields))
    }
}
