//! Reads FlatBuffers tables with every access checked. The `flatbuffers` crate's own reading is `unsafe`.

use crate::formats::binary::Cursor;
use crate::{Error, Result};

#[derive(Clone, Copy)]
pub(super) struct Table<'a> {
    buffer: &'a [u8],
    at: usize,
    /// The table's list of where its fields are.
    slots: &'a [u8],
}

/// Follows the offset that is stored at `at`.
fn follow(buffer: &[u8], at: usize) -> Result<usize> {
    Ok(at.saturating_add(Cursor::at(buffer, at)?.size32()?))
}

impl<'a> Table<'a> {
    pub fn root(buffer: &'a [u8]) -> Result<Self> {
        Self::referenced_at(buffer, 0)
    }

    fn referenced_at(buffer: &'a [u8], reference: usize) -> Result<Self> {
        let at = follow(buffer, reference)?;
        let back = i32::from_le_bytes(Cursor::at(buffer, at)?.array()?);
        let slots_at =
            at.checked_sub_signed(back as isize).ok_or_else(|| Error::data("a table is damaged"))?;
        let mut slots = Cursor::at(buffer, slots_at)?;
        let size = { slots }.size16()?;
        Ok(Self { buffer, at, slots: slots.take(size)? })
    }

    fn field(self, slot: u16) -> Option<usize> {
        let offset = u16::from_le_bytes(*self.slots.get(slot.into()..)?.first_chunk()?);
        (offset != 0).then_some(self.at + usize::from(offset))
    }

    /// The little-endian bytes of a number.
    pub fn scalar<const N: usize>(self, slot: u16) -> Result<Option<[u8; N]>> {
        self.field(slot).map(|at| Cursor::at(self.buffer, at)?.array()).transpose()
    }

    pub fn byte(self, slot: u16) -> Result<u8> {
        Ok(self.scalar(slot)?.map_or(0, u8::from_le_bytes))
    }

    pub fn table(self, slot: u16) -> Result<Option<Self>> {
        self.field(slot).map(|at| Self::referenced_at(self.buffer, at)).transpose()
    }

    /// The bytes of a vector, and where they start. An absent vector is empty.
    fn vector_at(self, slot: u16, item_size: usize) -> Result<(&'a [u8], usize)> {
        let Some(at) = self.field(slot) else { return Ok((&[], 0)) };
        let start = follow(self.buffer, at)?;
        let mut cursor = Cursor::at(self.buffer, start)?;
        let count = cursor.size32()?;
        Ok((cursor.take_items(count, item_size)?, start + 4))
    }

    pub fn vector(self, slot: u16, item_size: usize) -> Result<&'a [u8]> {
        Ok(self.vector_at(slot, item_size)?.0)
    }

    pub fn string(self, slot: u16) -> Result<&'a str> {
        text(self.vector(slot, 1)?)
    }

    pub fn tables(self, slot: u16) -> Result<impl ExactSizeIterator<Item = Result<Self>>> {
        let (references, start) = self.vector_at(slot, 4)?;
        Ok((0..references.len() / 4).map(move |index| Self::referenced_at(self.buffer, start + 4 * index)))
    }
}

pub(super) fn text(bytes: &[u8]) -> Result<&str> {
    str::from_utf8(bytes).map_err(|_| Error::data("a text is not UTF-8"))
}
