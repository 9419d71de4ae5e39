//! Exact map overlay.

#[cfg(feature = "cli")]
pub mod cli;
mod error;
mod kernel;
#[cfg(feature = "layer")]
mod layer;

pub use error::{Error, ErrorKind, Result};
#[cfg(feature = "layer")]
pub use layer::{FieldType, Layer, Value};
