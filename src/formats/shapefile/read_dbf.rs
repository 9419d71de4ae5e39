//! Reads the dBASE table of a Shapefile.

use std::ops::Range;

use arrow_schema::DataType;
use rayon::prelude::*;

use super::code_page::Claims;
use crate::formats::binary::Cursor;
use crate::formats::draft::Draft;
use crate::formats::options::Given;
use crate::formats::text::CodePage;
use crate::layer::counted;
use crate::table::Value;
use crate::table::{Cells, Declared};
use crate::{Error, Result};

pub(super) const DESCRIPTOR_SIZE: usize = 32;
pub(super) const END_OF_FIELDS: u8 = 0x0D;

pub(super) struct Dbf<'a> {
    language: u8,
    fields: Vec<Field<'a>>,
    records: Vec<&'a [u8]>,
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
        // Each record starts with its deletion mark.
        let mut end = 1;
        let fields = descriptors.take_while(|descriptor| descriptor[0] != END_OF_FIELDS).map(|descriptor| {
            let start = end;
            end += usize::from(descriptor[16]);
            let name = unpadded(&descriptor[..11]);
            Field {
                name,
                code: descriptor[11].to_ascii_uppercase(),
                decimals: descriptor[17],
                place: start..end,
            }
        });
        let fields: Vec<_> = fields.collect();
        if end > record_size
            || header_size < DESCRIPTOR_SIZE
            || fields.iter().any(|field| field.place.is_empty())
        {
            return Err(Error::data("the widths of its fields do not fit its records"));
        }
        let records = file.take_items(count, record_size)?.chunks_exact(record_size).collect();
        Ok(Self { language: header[29], fields, records })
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
        let page = Claims { given, cpg, language: self.language }
            .settle(&self.text_beyond_ascii(), &mut draft.notices)?;
        let read = |field: &Field| {
            let values = self.records.iter().map(|record| field.value(&record[field.place.clone()], page));
            (page.decode(field.name).into_owned(), field.declared(), values.collect::<Cells>())
        };
        let columns: Vec<_> = self.fields.par_iter().map(read).collect();
        for (field, (name, _, cells)) in self.fields.iter().zip(&columns) {
            let is_garbled =
                |(_, value): &(_, &Value)| matches!(value, Value::Text(text) if text.contains('\u{fffd}'));
            if let Some((row, _)) = cells.iter().find(is_garbled) {
                draft
                    .notices
                    .push(format!("feature {row}: {name:?} has bytes that are not valid in its code page"));
            }
            if field.code == b'M' {
                draft
                    .notices
                    .push(format!("{name:?} is a memo field; it holds block numbers, not the memos"));
            }
        }
        draft.set_columns(columns);
        Ok(())
    }

    /// The names and texts that depend on the code page.
    fn text_beyond_ascii(&self) -> Vec<u8> {
        let fields = self.fields.iter().filter(|field| field.code == b'C');
        let texts = fields.flat_map(|field| self.records.iter().map(|record| &record[field.place.clone()]));
        let texts = self.fields.iter().map(|field| field.name).chain(texts).filter(|text| !text.is_ascii());
        texts.map(unpadded).collect::<Vec<_>>().join(&b'\n')
    }
}

fn is_deleted(record: &[u8]) -> bool {
    record[0] == b'*'
}

fn unpadded(bytes: &[u8]) -> &[u8] {
    let text = &bytes[..memchr::memchr(0, bytes).unwrap_or(bytes.len())];
    &text[..text.iter().rposition(|&byte| byte != b' ').map_or(0, |last| last + 1)]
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
        whole.or_else(|| text.parse().or_else(|_| text.replacen(',', ".", 1).parse()).ok().map(Value::Real))
    }
}
