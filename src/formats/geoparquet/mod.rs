//! GeoParquet: versions 0.x to 2 in, version 1.1 with WKB out.

mod attributes;
mod covering;
mod dataset;
mod file;
mod geometry;
mod metadata;
mod pages;
mod read;
mod statistics;
mod table;
mod types;
mod write;

use parquet::errors::ParquetError;

use super::Format;
use crate::Error;
pub(crate) use dataset::parts;
#[cfg(feature = "cli")]
pub(super) use dataset::size as dataset_size;
pub use table::ArrowTable;

pub(super) const FORMAT: Format = Format {
    name: "GeoParquet",
    extensions: &["parquet", "geoparquet", "parq", "pq"],
    read: Some(dataset::read),
    write: Some(write::write),
    holds_tables: true,
    layers: None,
};

const MAGIC: [u8; 4] = *b"PAR1";

fn parquet_error(error: impl Into<ParquetError>) -> Error {
    match error.into() {
        ParquetError::External(cause) => match cause.downcast::<std::io::Error>() {
            Ok(cause) => Error::from(*cause),
            Err(cause) => Error::data(ParquetError::External(cause)),
        },
        other => Error::data(other),
    }
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::data(format!("it is not Parquet, or is cut short or damaged ({cause})"))
}
