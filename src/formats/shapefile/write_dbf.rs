//! Writes the dBASE table of a Shapefile in UTF-8, with each field as wide as its widest value.

use std::borrow::Cow;
use std::io::Write;

use rayon::prelude::*;

use super::check_size;
use super::read_dbf::{DESCRIPTOR_SIZE, END_OF_FIELDS};
use crate::formats::chunks;
use crate::layer::{Layer, counted};
use crate::notice::Notices;
use crate::table::{Column, UniqueNames};
use crate::table::{FieldType, Value};
use crate::{Error, Result, parallel};

const MAX_NAME: usize = 10;
const MAX_WIDTH: usize = 254;
/// The most fields that every program reads.
const PORTABLE_FIELDS: usize = 255;

pub(super) struct DbfWriter<'a> {
    rows: usize,
    fields: Vec<Field<'a>>,
    header: Vec<u8>,
    record_size: usize,
}

struct Field<'a> {
    /// `None` numbers the rows, for a layer with no fields: many programs refuse a table without any.
    column: Option<Column<'a>>,
    code: u8,
    width: usize,
    decimals: u8,
}

impl<'a> DbfWriter<'a> {
    pub fn new(layer: &'a Layer, notices: &mut Notices) -> Result<Self> {
        let mut names =
            UniqueNames::ignoring_case().at_most(MAX_NAME).assign(layer.columns().map(Column::name), notices);
        let planned: Vec<_> = layer.columns().collect::<Vec<_>>().into_par_iter().map(Field::plan).collect();
        let (mut fields, losses): (Vec<_>, Vec<_>) = planned.into_iter().unzip();
        notices.extend(losses.into_iter().flatten());
        if fields.is_empty() {
            notices.push("a Shapefile needs a field, so FID was added with the row numbers");
            names.push("FID".into());
            fields.push(Field { column: None, code: b'N', width: 10, decimals: 0 });
        } else if fields.len() > PORTABLE_FIELDS {
            notices.push(format!(
                "it has {} fields, and some programs read only {PORTABLE_FIELDS}",
                fields.len()
            ));
        }
        let record_size = 1 + fields.iter().map(|field| field.width).sum::<usize>();
        let header = header(layer.len(), &names, &fields, record_size).ok_or_else(|| {
            Error::data(
                "its fields are too many or too wide for a Shapefile; write .gpkg or .parquet instead",
            )
        })?;
        check_size("dbf", header.len() + record_size * layer.len())?;
        Ok(Self { rows: layer.len(), fields, header, record_size })
    }

    pub fn write(&self, out: &mut (impl Write + Send)) -> Result<()> {
        const END_OF_FILE: u8 = 0x1A;
        out.write_all(&self.header)?;
        chunks::pipeline(
            &parallel::runs(std::iter::repeat_n(self.record_size, self.rows), chunks::RUN_BYTES),
            |rows, bytes| {
                for row in rows {
                    bytes.push(b' ');
                    self.fields.iter().for_each(|field| field.put(row, bytes));
                }
                Ok(())
            },
            |(), bytes| Ok(out.write_all(bytes)?),
        )?;
        Ok(out.write_all(&[END_OF_FILE])?)
    }
}

/// `None` if a size does not fit its place.
fn header(rows: usize, names: &[String], fields: &[Field], record_size: usize) -> Option<Vec<u8>> {
    // dBASE III, with a fixed date so that the same layer gives the same bytes.
    let mut header = vec![3, 70, 1, 1];
    header.extend(u32::try_from(rows).ok()?.to_le_bytes());
    header.extend(u16::try_from(DESCRIPTOR_SIZE * (fields.len() + 1) + 1).ok()?.to_le_bytes());
    header.extend(u16::try_from(record_size).ok()?.to_le_bytes());
    header.resize(DESCRIPTOR_SIZE, 0);
    for (name, field) in names.iter().zip(fields) {
        let mut descriptor = [0; DESCRIPTOR_SIZE];
        descriptor[..name.len()].copy_from_slice(name.as_bytes());
        (descriptor[11], descriptor[16], descriptor[17]) = (field.code, field.width as u8, field.decimals);
        header.extend(descriptor);
    }
    header.push(END_OF_FIELDS);
    Some(header)
}

impl<'a> Field<'a> {
    /// The field for a column, and notices of what it cannot hold.
    fn plan(column: Column<'a>) -> (Self, Notices) {
        let mut notices = Notices::default();
        let widest = || column.values().map(|value| value.to_text().len()).max().unwrap_or(0);
        let (code, width, decimals) = match column.portable_type(&mut notices) {
            FieldType::Boolean => (b'L', 1, 0),
            // Readers take 9 digits for 32 bits, and more for 64.
            FieldType::Integer if column.data_type().primitive_width() < Some(8) => {
                (b'N', widest().max(9), 0)
            }
            FieldType::Integer => (b'N', widest().max(10), 0),
            // The shortest form of any double fits, and readers parse it whatever the declared decimals.
            FieldType::Real => (b'N', 24, 15),
            FieldType::Date => (b'D', 8, 0),
            FieldType::Text => (b'C', text_width(column, &mut notices), 0),
            _ => {
                notices.push(column.written_as_text());
                (b'C', text_width(column, &mut notices), 0)
            }
        };
        if column.has_real(|real| !real.is_finite()) {
            notices.push(format!(
                "a Shapefile has no NaN or infinity; those in {:?} became null",
                column.name()
            ));
        }
        if column.field_type() == FieldType::Integer && width > 18 {
            notices.push(format!("{:?} has more than 18 digits, which some programs round", column.name()));
        }
        (Self { column: Some(column), code, width, decimals }, notices)
    }

    fn put(&self, row: usize, out: &mut Vec<u8>) {
        let value = self.column.map_or(Value::Integer(row as i64), |column| column.value(row));
        let text: Cow<str> = match (self.code, &value) {
            (b'L', Value::Boolean(boolean)) => if *boolean { "T" } else { "F" }.into(),
            (b'L', _) => "?".into(),
            (b'D', Value::Text(date)) => date.replace('-', "").into(),
            (b'N', Value::Real(real)) if !real.is_finite() => "".into(),
            _ => value.to_text(),
        };
        let text = &text.as_bytes()[..text.floor_char_boundary(self.width)];
        let start = out.len() + if self.code == b'N' { self.width - text.len() } else { 0 };
        out.resize(out.len() + self.width, b' ');
        out[start..][..text.len()].copy_from_slice(text);
    }
}

fn text_width(column: Column<'_>, notices: &mut Notices) -> usize {
    let (mut width, mut cropped, mut padded) = (1, 0, 0);
    for value in column.values().filter(|value| *value != Value::Null) {
        let text = value.to_text();
        width = width.max(text.len());
        cropped += usize::from(text.len() > MAX_WIDTH);
        padded += usize::from(text.is_empty() || text.ends_with(' ') || text.contains('\0'));
    }
    let name = column.name();
    if cropped > 0 {
        notices.push(format!(
            "cropped {} of {name:?} to a Shapefile's {MAX_WIDTH} bytes",
            counted(cropped, "value")
        ));
    }
    if padded > 0 {
        notices.push(format!(
            "in a Shapefile, text loses its trailing spaces and empty text is null; this affects {} of {name:?}",
            counted(padded, "value")
        ));
    }
    width.min(MAX_WIDTH)
}
