//! Bounds on what a file may ask of us. docs/formats.md states them.

pub(super) use crate::table::check_fields;
use crate::{Error, Result};

/// The deepest nesting of geometries, JSON values and CRS text.
pub(super) const MAX_DEPTH: usize = 64;

/// A table may always have this many cells, and one for each byte of its file if that is more.
const FREE_CELLS: usize = 20_000_000;

/// A compressed file may always unpack to this many bytes, and to `UNPACKED_RATIO` times its size if that is more.
const FREE_UNPACKED: u64 = 1 << 30;
const UNPACKED_RATIO: u64 = 100;

pub(super) fn check_unpacked(size: u64, packed_size: u64) -> Result<()> {
    let limit = FREE_UNPACKED.max(packed_size.saturating_mul(UNPACKED_RATIO));
    if size > limit {
        return Err(Error::data(format!("it would unpack past the limit of {limit} bytes; unzip it first")));
    }
    Ok(())
}

pub(super) fn check_depth(depth: usize) -> Result<()> {
    if depth > MAX_DEPTH {
        return Err(Error::data(format!("the nesting is deeper than the limit of {MAX_DEPTH} levels")));
    }
    Ok(())
}

/// Formats that leave nulls out can describe a table far larger than themselves.
pub(super) fn check_table(rows: usize, fields: usize, file_size: usize) -> Result<()> {
    check_fields(fields)?;
    let limit = FREE_CELLS.max(file_size);
    if rows.saturating_mul(fields) > limit {
        return Err(Error::data(format!(
            "{rows} features with {fields} fields pass the limit of {limit} cells for a file of this size"
        )));
    }
    Ok(())
}
