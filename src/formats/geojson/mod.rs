//! GeoJSON (RFC 7946, with the `crs` member of 2008) and GeoJSON sequences (RFC 8142, or one feature a line).
//! Esri JSON comes under the same extensions, so its content tells it apart.

mod esri;
mod outline;
mod place;
mod properties;
mod read;
mod write;

use super::Format;

pub(super) const COLLECTION: Format = Format {
    name: "GeoJSON",
    extensions: &["geojson", "json"],
    read: Some(read::read),
    write: Some(write::collection),
    holds_tables: false,
    layers: None,
};

pub(super) const SEQUENCE: Format = Format {
    name: "GeoJSON sequence",
    extensions: &["geojsonl", "geojsons", "geojsonseq", "ndjson", "jsonl"],
    write: Some(write::sequence),
    ..COLLECTION
};

pub(super) const ESRI: Format =
    Format { name: "Esri JSON", extensions: &["esrijson"], write: None, ..COLLECTION };
