//! GeoPackage's geometry blob: a short header, then WKB.

use crate::formats::binary::Cursor;
use crate::formats::draft::Block;
use crate::formats::geometry::wkb;
use crate::kernel::{Bounds, Dimension, Kind, Shape};
use crate::{Error, Result};

const LITTLE_ENDIAN: u8 = 1;
const HAS_XY_ENVELOPE: u8 = 1 << 1;
const IS_EMPTY: u8 = 1 << 4;

pub(super) fn read(blob: &[u8], block: &mut Block) -> Result<()> {
    let mut cursor = Cursor::new(blob);
    let doubles = match cursor.array::<8>()? {
        [b'G', b'P', _, flags, ..] => [0, 4, 6, 6, 8].get(usize::from(flags >> 1 & 0b111)),
        _ => None,
    };
    cursor.take_items(*doubles.ok_or_else(|| Error::data("its geometry is not a GeoPackage blob"))?, 8)?;
    wkb::read(cursor.rest, block)
}

/// Appends a geometry that is not null.
pub(super) fn write(shape: Shape<'_>, Bounds { min, max }: Bounds, srs_id: i32, out: &mut Vec<u8>) {
    let flags = match shape.kind() {
        _ if shape.is_empty() => IS_EMPTY,
        Kind::Single(Dimension::Point) => 0,
        _ => HAS_XY_ENVELOPE,
    };
    out.extend([b'G', b'P', 0, LITTLE_ENDIAN | flags]);
    out.extend(srs_id.to_le_bytes());
    if flags == HAS_XY_ENVELOPE {
        out.extend([min.x, max.x, min.y, max.y].map(f64::to_le_bytes).as_flattened());
    }
    wkb::write(shape, out);
}
