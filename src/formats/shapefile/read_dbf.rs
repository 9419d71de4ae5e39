//! Reads the dBASE table of a Shapefile.

use std::ops::Range;

use arrow_schema::DataType;
use rayon::prelude::*;

use super::code_page::Claims;
use crate::formats::binary::Cursor;
use crate::formats::draft::Draft;
use crate::formats::limits;
use crate::formats::options::Given;
use crate::formats::text::CodePage;
use crate::layer::counted;
use crate::notice::{Notice, Notices};
use crate::table::{Cells, DecimalMark, Declared, Value, excerpt, is_missing};
use crate::{Error, Result};

pub(super) const DESCRIPTOR_SIZE: usize = 32;
pub(super) const END_OF_FIELDS: u8 = 0x0D;

pub(super) struct Dbf<'a> {
    language: u8,
    fields: Vec<Field<'a>>,
    records: Vec<&'a [u8]>,
    /// How many blank bytes each record has beyond its fields.
    padding: usize,
}

struct Field<'a> {
    name: &'a [u8],
    code: u8,
    decimals: u8,
    /// Where it is in a record.
    place: Range<usize>,
}

impl<'a> Dbf<'a> {
    pub fn parse(bytes: &'a [u8]) -> Result<Self> {
        Self::parse_layout(bytes).map_err(|error| Error::data(format!("its .dbf: {error}")))
    }

    fn parse_layout(bytes: &'a [u8]) -> Result<Self> {
        let header: [u8; DESCRIPTOR_SIZE] = Cursor::new(bytes).array()?;
        let mut sizes = Cursor::new(&header[4..]);
        let (count, header_size, record_size) = (sizes.size32()?, sizes.size16()?, sizes.size16()?);
        let mut file = Cursor::new(bytes);
        let descriptors = file.take(header_size)?.as_chunks::<DESCRIPTOR_SIZE>().0.iter().skip(1);
        let descriptors: Vec<_> =
            descriptors.take_while(|descriptor| descriptor[0] != END_OF_FIELDS).collect();
        if header_size < DESCRIPTOR_SIZE {
            return Err(Error::data("its header is too short"));
        }
        let (fields, used) = lay_out(&descriptors, record_size);
        let misfit =
            || Error::data(format!("its fields take {used} bytes, but its records have {record_size}"));
        if used > record_size {
            return Err(misfit());
        }
        let records: Vec<_> = file.take_items(count, record_size)?.chunks_exact(record_size).collect();
        limits::check_table(records.len(), fields.len(), bytes.len())?;
        let is_padding = |byte: &u8| matches!(byte, 0 | b' ' | b'\r' | b'\n');
        if let Some(row) = records.iter().position(|record| !record[used..].iter().all(is_padding)) {
            return Err(Error::data(format!("{}, and feature {row} has data in the rest", misfit())));
        }
        Ok(Self { language: header[29], fields, records, padding: record_size - used })
    }

    pub fn len(&self) -> usize {
        self.records.len()
    }

    pub fn deleted(&self) -> impl Iterator<Item = bool> {
        self.records.iter().map(|record| is_deleted(record))
    }

    pub fn read_columns(
        mut self,
        cpg: Option<&[u8]>,
        given: Option<&Given>,
        draft: &mut Draft,
    ) -> Result<()> {
        let all = self.records.len();
        self.records.retain(|record| !is_deleted(record));
        if self.records.len() < all {
            draft
                .notices
                .push(format!("left out {} marked as deleted", counted(all - self.records.len(), "record")));
        }
        if self.padding > 0 {
            draft.notices.push(format!(
                "the records of its .dbf have {} more than its fields, which held nothing; check the last field",
                counted(self.padding, "byte")
            ));
        }
        let page = Claims { given, cpg, language: self.language }
            .settle(&self.text_beyond_ascii(), &mut draft.notices)?;
        let read = |field: &Field| {
            let name = page.decode(field.name).into_owned();
            let (cells, notices) = self.read_column(field, &name, page);
            ((name, field.declared(), cells), notices)
        };
        let (columns, notices): (Vec<_>, Vec<_>) = self.fields.par_iter().map(read).unzip();
        draft.notices.extend(notices.into_iter().flatten());
        draft.set_columns(columns);
        Ok(())
    }

    /// The cells of a field, and the notices about them.
    fn read_column(&self, field: &Field, name: &str, page: CodePage) -> (Cells<'a>, Notices) {
        let (mut cells, mut notices) = (Cells::default(), Notices::default());
        let (mut garbled, mut nulls, mut words) = (None, Tally::default(), Tally::default());
        for (row, record) in self.records.iter().enumerate() {
            let value = field.value(&record[field.place.clone()], page);
            if let Value::Text(text) = &value {
                garbled = garbled.or(text.contains('\u{fffd}').then_some(row));
                match field.code {
                    b'N' | b'F' if is_missing(text.trim()) => {
                        nulls.add(row, text);
                        continue;
                    }
                    b'N' | b'F' => words.add(row, text),
                    _ => {}
                }
            }
            cells.set(row, value);
        }
        notices.extend(
            garbled
                .map(|row| format!("feature {row}: {name:?} has bytes that are not valid in its code page")),
        );
        notices.extend(nulls.notice(name, "became null"));
        notices.extend(words.notice(name, "held no number and stayed text"));
        if field.code == b'M' {
            notices.push(format!("{name:?} is a memo field; it holds block numbers, not the memos"));
        }
        (cells, notices)
    }

    /// The names and texts that depend on the code page.
    fn text_beyond_ascii(&self) -> Vec<u8> {
        let fields = self.fields.iter().filter(|field| field.code == b'C');
        let texts = fields.flat_map(|field| self.records.iter().map(|record| &record[field.place.clone()]));
        let texts = self.fields.iter().map(|field| field.name).chain(texts).filter(|text| !text.is_ascii());
        texts.map(unpadded).collect::<Vec<_>>().join(&b'\n')
    }
}

/// The fields, and how many bytes of a record they take with its deletion mark.
///
/// Clipper and FoxPro give text of over 255 bytes the high byte of its width in place of a count of decimals. Other
/// writers leave a stray count there, so it is believed only if the record has room.
fn lay_out<'a>(descriptors: &[&'a [u8; DESCRIPTOR_SIZE]], record_size: usize) -> (Vec<Field<'a>>, usize) {
    let with = |has_long_text: bool| {
        let mut end = 1;
        let fields = descriptors.iter().map(|descriptor| {
            let (code, decimals, start) = (descriptor[11].to_ascii_uppercase(), descriptor[17], end);
            let high = if has_long_text && code == b'C' { decimals } else { 0 };
            end += usize::from(u16::from_le_bytes([descriptor[16], high]));
            Field { name: unpadded(&descriptor[..11]), code, decimals, place: start..end }
        });
        (fields.collect(), end)
    };
    Some(with(true)).filter(|&(_, end)| end <= record_size).unwrap_or_else(|| with(false))
}

fn is_deleted(record: &[u8]) -> bool {
    record[0] == b'*'
}

fn unpadded(bytes: &[u8]) -> &[u8] {
    let text = &bytes[..memchr::memchr(0, bytes).unwrap_or(bytes.len())];
    &text[..text.iter().rposition(|&byte| byte != b' ').map_or(0, |last| last + 1)]
}

/// The cells of a field that fared alike.
#[derive(Default)]
struct Tally {
    count: usize,
    /// The row and the text of the first.
    first: Option<(usize, String)>,
}

impl Tally {
    fn add(&mut self, row: usize, text: &str) {
        self.count += 1;
        self.first.get_or_insert_with(|| (row, excerpt(text.trim())));
    }

    fn notice(self, name: &str, fate: &str) -> Option<Notice> {
        let (row, text) = self.first?;
        Some(Notice::from_row(
            format!("in {name:?}, {} such as {text} {fate}", counted(self.count, "cell")),
            row,
        ))
    }
}

impl Field<'_> {
    fn declared(&self) -> Declared {
        Declared::Type(match self.code {
            b'N' | b'F' if self.decimals > 0 => DataType::Float64,
            b'N' | b'F' | b'I' if self.place.len() < 10 => DataType::Int32,
            b'N' | b'F' => DataType::Int64,
            b'L' => DataType::Boolean,
            b'D' => DataType::Date32,
            _ => DataType::Utf8,
        })
    }

    /// What does not parse as the field's type is kept as text.
    fn value<'a>(&self, bytes: &'a [u8], page: CodePage) -> Value<'a> {
        let text = unpadded(bytes);
        match (self.code, text.trim_ascii()) {
            _ if bytes.is_empty() => Value::Null,
            // FoxPro's binary numbers.
            (b'I', _) if let Ok(bytes) = bytes.try_into() => Value::Integer(i32::from_le_bytes(bytes).into()),
            (b'B' | b'O', _) if let Ok(bytes) = bytes.try_into() => Value::Real(f64::from_le_bytes(bytes)),
            (b'C' | b'M' | b'N' | b'F' | b'L' | b'D', []) => Value::Null,
            (b'N' | b'F', [b'*', ..]) | (b'L', b"?") | (b'D', b"00000000" | b"0" | [b'*', ..]) => Value::Null,
            (b'N' | b'F', digits) if let Some(number) = self.number(digits) => number,
            (b'L', [b'T' | b't' | b'Y' | b'y' | b'1']) => Value::Boolean(true),
            (b'L', [b'F' | b'f' | b'N' | b'n' | b'0']) => Value::Boolean(false),
            (b'D', date) if date.len() == 8 && date.iter().all(u8::is_ascii_digit) => {
                let date = String::from_utf8_lossy(date);
                Value::Text(format!("{}-{}-{}", &date[..4], &date[4..6], &date[6..]).into())
            }
            (b'C' | b'M' | b'N' | b'F' | b'L' | b'D', _) => Value::Text(page.decode(text)),
            _ => Value::Binary(bytes.into()),
        }
    }

    fn number<'a>(&self, digits: &'a [u8]) -> Option<Value<'a>> {
        let text = str::from_utf8(digits).ok()?;
        let whole = (self.decimals == 0).then(|| Value::parse_number(text)).flatten();
        // Some writers use the decimal comma of their locale.
        let real = || text.parse().ok().or_else(|| DecimalMark::Comma.read_plain(text)?.number());
        whole.or_else(|| real().or_else(|| printed_infinity(digits)).map(Value::Real))
    }
}

/// Microsoft's C library prints `1.#INF`.
fn printed_infinity(digits: &[u8]) -> Option<f64> {
    let (sign, digits) = digits.strip_prefix(b"-").map_or((1.0, digits), |digits| (-1.0, digits));
    matches!(digits, [b'1', b'.' | b',', b'#', b'I', b'N', b'F', ..]).then_some(sign * f64::INFINITY)
}
