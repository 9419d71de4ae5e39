//! A cursor over untrusted bytes. Every count is checked against the bytes that are left.

use crate::kernel::Point;
use crate::{Error, Result};

#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    pub rest: &'a [u8],
}

#[cold]
fn cut_short(wanted: usize, left: usize) -> Error {
    Error::data(format!(
        "the data is cut short or damaged: {wanted} bytes are called for and {left} are left"
    ))
}

impl<'a> Cursor<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { rest: bytes }
    }

    pub fn at(bytes: &'a [u8], position: usize) -> Result<Self> {
        let mut cursor = Self::new(bytes);
        cursor.take(position)?;
        Ok(cursor)
    }

    #[inline]
    pub fn take(&mut self, size: usize) -> Result<&'a [u8]> {
        let left = self.rest.len();
        self.rest.split_off(..size).ok_or_else(|| cut_short(size, left))
    }

    #[inline]
    pub fn take_items(&mut self, count: usize, size: usize) -> Result<&'a [u8]> {
        self.take(count.saturating_mul(size))
    }

    #[inline]
    pub fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let (array, rest) = self.rest.split_first_chunk().ok_or_else(|| cut_short(N, self.rest.len()))?;
        self.rest = rest;
        Ok(*array)
    }

    #[inline]
    pub fn byte(&mut self) -> Result<u8> {
        self.array().map(u8::from_le_bytes)
    }

    /// A little-endian count or offset of 16 bits.
    #[inline]
    pub fn size16(&mut self) -> Result<usize> {
        Ok(u16::from_le_bytes(self.array()?).into())
    }

    /// A little-endian count or offset of 32 bits.
    #[inline]
    pub fn size32(&mut self) -> Result<usize> {
        Ok(u32::from_le_bytes(self.array()?) as usize)
    }
}

/// Reads packed little-endian pairs of doubles.
#[inline]
pub(super) fn points(bytes: &[u8]) -> impl ExactSizeIterator<Item = Point> {
    let pairs = bytes.as_chunks::<8>().0.as_chunks::<2>().0;
    pairs.iter().map(|&[x, y]| Point::new(f64::from_le_bytes(x), f64::from_le_bytes(y)))
}

/// Reads packed little-endian doubles.
pub(super) fn doubles(bytes: &[u8]) -> impl ExactSizeIterator<Item = f64> {
    bytes.as_chunks().0.iter().map(|&double| f64::from_le_bytes(double))
}

/// Appends packed little-endian doubles.
pub(super) fn put_doubles(out: &mut Vec<u8>, doubles: impl IntoIterator<Item = f64>) {
    doubles.into_iter().for_each(|double| out.extend(double.to_le_bytes()));
}

/// Appends packed little-endian pairs of doubles.
#[inline]
pub(super) fn put_points<'a>(out: &mut Vec<u8>, points: impl Iterator<Item = &'a Point>) {
    // Flattened arrays have a known length, so this compiles to a plain copy.
    out.extend(points.flat_map(|point| {
        (u128::from(point.x.to_bits()) | u128::from(point.y.to_bits()) << 64).to_le_bytes()
    }));
}

/// Appends a little-endian count of 32 bits. Callers bound the size of the whole record.
#[inline]
pub(super) fn put_size32(out: &mut Vec<u8>, size: usize) {
    out.extend((size as u32).to_le_bytes());
}
