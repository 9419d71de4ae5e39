//! GeoParquet: versions 0.x to 2 in, version 1.1 with WKB out.

mod metadata;
mod native;
mod read;
mod write;

use parquet::errors::ParquetError;

use super::Format;
use crate::Error;

pub(super) const FORMAT: Format = Format {
    name: "GeoParquet",
    extensions: &["parquet", "geoparquet", "parq", "pq"],
    read: Some(read::read),
    write: write::write,
    other_layers: None,
};

fn parquet_error(error: impl Into<ParquetError>) -> Error {
    match error.into() {
        ParquetError::External(cause) => match cause.downcast::<std::io::Error>() {
            Ok(cause) => Error::from(*cause),
            Err(cause) => Error::data(ParquetError::External(cause)),
        },
        other => Error::data(other),
    }
}
