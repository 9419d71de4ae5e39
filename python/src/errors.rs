//! The exception for each kind of error.

use std::error::Error as _;
use std::io;

use overlace::flat::wording::worded;
use overlace::{Error, ErrorKind};
use pyo3::prelude::*;

use crate::wording::keyword;

pyo3::import_exception!(overlace._messages, DataError);
pyo3::import_exception!(overlace._messages, UsageError);
pyo3::import_exception!(overlace._messages, OutOfMemoryError);

pub fn exception(error: Error) -> PyErr {
    let message = worded(&error, &keyword);
    match error.kind() {
        ErrorKind::OutOfMemory => OutOfMemoryError::new_err(message),
        ErrorKind::Usage => UsageError::new_err(message),
        ErrorKind::Io => {
            let cause = error.source().and_then(|source| source.downcast_ref::<io::Error>());
            io::Error::new(cause.map_or(io::ErrorKind::Other, io::Error::kind), message).into()
        }
        _ => DataError::new_err(message),
    }
}
