//! Reads geometry from Arrow arrays, whether a file or a caller has them.

mod native;
pub(super) mod plain;

use arrow_array::Array;
use arrow_array::cast::AsArray;
use arrow_schema::DataType;

use crate::formats::chunks;
use crate::formats::draft::Block;
use crate::formats::geometry::wkb;
use crate::kernel::Kind;
use crate::{Result, parallel};

pub(super) fn is_binary(data_type: &DataType) -> bool {
    matches!(data_type, DataType::Binary | DataType::LargeBinary | DataType::BinaryView)
}

/// Reads an array in a native encoding, or else a binary one of WKB. Errors count rows from `first_row`.
pub(super) fn read(array: &dyn Array, native: Option<Kind>, first_row: usize) -> Result<Vec<Block>> {
    if let Some(kind) = native {
        Ok(vec![native::read(array, kind)?])
    } else if let Some(binary) = array.as_binary_opt::<i32>() {
        read_wkb(array, |row| binary.value(row), first_row)
    } else if let Some(binary) = array.as_binary_opt::<i64>() {
        read_wkb(array, |row| binary.value(row), first_row)
    } else {
        let views = array.as_binary_view();
        read_wkb(array, |row| views.value(row), first_row)
    }
}

fn read_wkb<'a>(
    array: &dyn Array,
    value: impl Fn(usize) -> &'a [u8] + Sync,
    first_row: usize,
) -> Result<Vec<Block>> {
    let nulls = array.nulls();
    let bytes = |row| if nulls.is_some_and(|nulls| nulls.is_null(row)) { &[] } else { value(row) };
    // A batch of a file is about one run, and had better not be cut into one and a bit.
    let runs = parallel::runs((0..array.len()).map(|row| bytes(row).len()), 2 * chunks::RUN_BYTES);
    parallel::try_map(runs, |rows| {
        let mut block = Block::for_bytes(rows.clone().map(|row| bytes(row).len()).sum());
        for row in rows {
            match bytes(row) {
                [] => block.shapes.end_feature(Kind::Null),
                bytes => wkb::read(bytes, &mut block).map_err(|error| error.in_feature(first_row + row))?,
            }
        }
        Ok(block)
    })
}
