//! Exact, always valid and fast map overlay.
//!
//! Two layers go in, and out come the pieces that they cut each other into. There are three levels:
//!
//! | for | use |
//! |---|---|
//! | [`geo`] geometries in and out | [`overlay`], [`overlay_all`], [`dissolve`] |
//! | a map to walk, edit, query and overlay again | [`Subdivision`] |
//! | files with attributes | `Layer`, with the default features |
//!
//! Every decision is exact for the given doubles, every polygon is valid as stored, and the result is the same on any
//! number of threads. Input needs no repair: a polygon's interior is even-odd over its rings, and a feature's is the
//! union of its polygons.

#![forbid(unsafe_code)]
// Only `Layer` calls the tables, and words the notices.
#![cfg_attr(not(feature = "layer"), allow(dead_code, unused_imports))]

mod advice;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod collect;
#[cfg(feature = "layer")]
mod crs;
mod dcel;
mod error;
mod faces;
#[doc(hidden)]
pub mod flat;
#[cfg(feature = "layer")]
mod formats;
mod index;
mod kernel;
#[cfg(feature = "layer")]
mod layer;
mod memory;
mod monitor;
mod notice;
mod operations;
mod parallel;
mod plan;
pub mod subdivision;
mod sweep;
#[cfg(feature = "layer")]
mod table;
#[cfg(test)]
mod testing;

pub use error::{Error, ErrorKind, Result};
#[cfg(feature = "layer")]
pub use formats::{ReadOptions, WriteOptions};
/// The version of `geo` whose types this crate takes and returns.
pub use geo;
pub use kernel::ToGeometry;
#[cfg(feature = "layer")]
pub use layer::{Check, Layer, Summary};
pub use monitor::Progress;
pub use operations::{Options, OverlapRule, Piece, Rows, dissolve, overlay, overlay_all};
pub use plan::Operation;
pub use subdivision::Subdivision;
#[cfg(feature = "layer")]
pub use table::{FieldType, Value};

#[cfg(all(doctest, feature = "default"))]
#[doc = include_str!("../docs/library.md")]
struct Manual;

#[cfg(all(doctest, feature = "default"))]
#[doc = include_str!("../docs/cleaning.md")]
struct DirtyData;
