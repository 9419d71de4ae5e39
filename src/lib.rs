//! Exact map overlay.

mod error;
mod kernel;

pub use error::{Error, ErrorKind, Result};
