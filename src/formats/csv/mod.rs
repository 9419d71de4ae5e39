//! CSV with a geometry column or a pair of coordinate columns, and with GDAL's .csvt and .prj beside it.

mod layout;
mod numbers;
mod quoting;
mod read;
mod records;
mod types;
mod write;

use super::Format;

pub(super) const FORMAT: Format = Format {
    name: "CSV",
    extensions: &["csv", "tsv"],
    read: Some(read::read),
    write: Some(write::write),
    holds_tables: true,
    layers: None,
};

/// Whether a spreadsheet would take this text for a formula, once any apostrophes before it are gone.
///
/// The writer adds an apostrophe to all such text and the reader removes one, so every text comes back whole.
fn is_formula(text: &str) -> bool {
    let text = text.trim_start_matches('\'');
    text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@'])
}
