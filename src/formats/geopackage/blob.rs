//! GeoPackage's geometry blob: a short header, then WKB.

use crate::formats::binary::Cursor;
use crate::formats::draft::Block;
use crate::formats::geometry::wkb;
use crate::kernel::{Axes, Bounds, Dimension, Kind, Shape, Shapes};
use crate::{Error, Result};

const LITTLE_ENDIAN: u8 = 1;
const HAS_XY_ENVELOPE: u8 = 1 << 1;
const IS_EMPTY: u8 = 1 << 4;

pub(super) struct Blob<'a> {
    pub srs_id: i32,
    /// West, east, south and north, if the header has them.
    pub envelope: Option<[f64; 4]>,
    pub wkb: &'a [u8],
}

impl<'a> Blob<'a> {
    pub fn parse(bytes: &'a [u8]) -> Result<Self> {
        let mut cursor = Cursor::new(bytes);
        let not_a_blob = || Error::data("its geometry is not a GeoPackage blob");
        let [b'G', b'P', _, flags, srs_id @ ..] = cursor.array::<8>()? else { return Err(not_a_blob()) };
        let doubles = [0, 4, 6, 6, 8].get(usize::from(flags >> 1 & 0b111)).ok_or_else(not_a_blob)?;
        let envelope = cursor.take_items(*doubles, 8)?.as_chunks().0.first_chunk();
        let (srs_id, envelope) = match flags & LITTLE_ENDIAN {
            0 => (i32::from_be_bytes(srs_id), envelope.map(|sides| sides.map(f64::from_be_bytes))),
            _ => (i32::from_le_bytes(srs_id), envelope.map(|sides| sides.map(f64::from_le_bytes))),
        };
        Ok(Self { srs_id, envelope, wkb: cursor.rest })
    }
}

/// A blob that we wrote, under another number for its system.
pub(super) fn with_srs_id(blob: &[u8], srs_id: i32) -> Vec<u8> {
    [&blob[..4], &srs_id.to_le_bytes(), &blob[8..]].concat()
}

pub(super) fn read(blob: &[u8], block: &mut Block) -> Result<()> {
    wkb::read(Blob::parse(blob)?.wkb, block)
}

/// What a table declares of Z and of M: 0 if no blob has it, 1 if all do, and 2 if some do.
pub(super) fn zm_flags(shapes: &Shapes) -> [u8; 2] {
    let flag = |has: fn(Axes) -> bool| match has(shapes.axes()) {
        false => 0,
        true if shapes.iter().all(|shape| shape.kind() == Kind::Null || has(shape.axes())) => 1,
        true => 2,
    };
    [flag(|axes| axes.z), flag(|axes| axes.m)]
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
