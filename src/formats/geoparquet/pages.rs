//! Pages that we encode ourselves. They are not compressed.

use std::io::Write;

use bytes::Bytes;
use parquet::basic::Encoding;
use parquet::column::page::{CompressedPage, Page, PageWriter};
use parquet::errors::Result as ParquetResult;
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::file::writer::{SerializedPageWriter, TrackedWrite};
use parquet::schema::types::ColumnDescPtr;

pub(super) fn data_page(buf: Bytes, num_values: u32, encoding: Encoding) -> Page {
    let (def_level_encoding, rep_level_encoding) = (Encoding::RLE, Encoding::RLE);
    Page::DataPage { buf, num_values, encoding, def_level_encoding, rep_level_encoding, statistics: None }
}

/// Writes the pages of one column of a row group. A dictionary must come first.
pub(super) fn write_chunk(
    column: &ColumnDescPtr,
    pages: Vec<Page>,
    out: &mut TrackedWrite<impl Write + Send>,
) -> ParquetResult<ColumnChunkMetaData> {
    let start = out.bytes_written() as i64;
    let (mut encodings, mut values, mut data_start) = (vec![Encoding::RLE], 0, start);
    for page in pages {
        let (size, is_dictionary) = (page.buffer().len(), page.is_dictionary_page());
        encodings.push(page.encoding());
        values += if is_dictionary { 0 } else { i64::from(page.num_values()) };
        SerializedPageWriter::new(out).write_page(CompressedPage::new(page, size))?;
        if is_dictionary {
            data_start = out.bytes_written() as i64;
        }
    }
    let size = out.bytes_written() as i64 - start;
    ColumnChunkMetaData::builder(column.clone())
        .set_encodings(encodings)
        .set_num_values(values)
        .set_dictionary_page_offset((data_start > start).then_some(start))
        .set_data_page_offset(data_start)
        .set_total_compressed_size(size)
        .set_total_uncompressed_size(size)
        .build()
}

/// Appends what `put` writes, after its length.
pub(super) fn with_length(page: &mut Vec<u8>, put: impl FnOnce(&mut Vec<u8>)) {
    let start = page.len();
    page.extend([0; 4]);
    put(page);
    let length = (page.len() - start - 4) as u32;
    page[start..start + 4].copy_from_slice(&length.to_le_bytes());
}

/// Appends numbers of `width` bits as a single bit-packed run, which holds them in eights.
pub(super) fn put_bit_packed(numbers: impl ExactSizeIterator<Item = u32>, width: u32, out: &mut Vec<u8>) {
    let eights = numbers.len().div_ceil(8);
    put_varint(out, eights << 1 | 1);
    let (mut bits, mut filled) = (0_u64, 0);
    for number in numbers.chain(std::iter::repeat(0)).take(8 * eights) {
        bits |= u64::from(number) << filled;
        filled += width;
        while filled >= 8 {
            out.push(bits as u8);
            (bits, filled) = (bits >> 8, filled - 8);
        }
    }
}

fn put_varint(out: &mut Vec<u8>, mut value: usize) {
    while value >= 0x80 {
        out.push(value as u8 | 0x80);
        value >>= 7;
    }
    out.push(value as u8);
}
