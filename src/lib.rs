//! Exact map overlay.

mod dcel;
mod error;
mod kernel;
mod monitor;
mod overlay;
pub mod subdivision;
mod sweep;
#[cfg(test)]
mod testing;

pub use error::{Error, ErrorKind, Result};
pub use kernel::ToGeometry;
pub use overlay::{Operation, Options, Piece, Rows, dissolve, overlay, overlay_all};
pub use subdivision::Subdivision;
