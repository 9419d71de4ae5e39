//! Fields that the user names, and errors that say which there are.

use arrow_array::{ArrayRef, UInt32Array};
use arrow_schema::Field;

use super::{Layer, counted};
use crate::advice::{Advice, Setting};
use crate::notice::{Notice, Notices};
use crate::table::{Column, FieldType, Obstacle, TextNumbers, Value, excerpt};
use crate::{Error, ErrorKind, Result};

/// One field of one layer.
#[derive(Clone, Copy)]
pub(super) struct Located<'a> {
    layer: &'a Layer,
    index: usize,
}

/// A field whose values are all numbers or null.
pub(super) struct Numeric {
    pub field: Field,
    pub array: ArrayRef,
}

impl Numeric {
    pub fn column(&self) -> Column<'_> {
        Column::new(&self.field, &self.array)
    }

    pub fn value(&self, row: usize) -> Value<'_> {
        self.column().value(row)
    }

    pub fn number(&self, row: usize) -> Option<f64> {
        self.value(row).number()
    }
}

impl Layer {
    pub(super) fn located_fields(&self) -> impl Iterator<Item = Located<'_>> {
        (0..self.table.num_columns()).map(|index| Located { layer: self, index })
    }

    pub(super) fn field(&self, name: &str) -> Result<Located<'_>> {
        self.located_fields().find(|field| field.name() == name).ok_or_else(|| unknown_field(name, &[self]))
    }

    /// A data frame gives a column twice if it serves as numbers and as categories. The second has the categories.
    pub(super) fn categorical_field(&self, name: &str) -> Result<Located<'_>> {
        let last = self.located_fields().filter(|field| field.name() == name).last();
        last.ok_or_else(|| unknown_field(name, &[self]))
    }
}

pub(super) fn unknown_field(name: &str, layers: &[&Layer]) -> Error {
    let offer = |layer: &&Layer| {
        let names: Vec<_> = layer.located_fields().map(Located::name).collect();
        format!("{} has {}", layer.name, if names.is_empty() { "none".into() } else { names.join(", ") })
    };
    Error::usage(format!(
        "there is no field {name:?}: {}",
        layers.iter().map(offer).collect::<Vec<_>>().join("; ")
    ))
}

impl<'a> Located<'a> {
    pub fn field(self) -> &'a Field {
        self.layer.table.schema_ref().field(self.index)
    }

    pub fn index(self) -> usize {
        self.index
    }

    pub fn name(self) -> &'a str {
        self.field().name()
    }

    pub fn array(self) -> &'a ArrayRef {
        self.layer.table.column(self.index)
    }

    pub fn column(self) -> Column<'a> {
        Column::new(self.field(), self.array())
    }

    pub fn field_type(self) -> FieldType {
        self.column().field_type()
    }

    pub fn value(self, row: usize) -> Value<'a> {
        self.column().value(row)
    }

    /// The field as numbers, for an operation that is to `verb` it. Text is read as numbers, with a notice.
    pub fn numbers(self, verb: &str, notices: &mut Notices) -> Result<Numeric> {
        if self.needs_reading(verb)? {
            let read = TextNumbers::read(self.column(), self.layer.decimal_mark)
                .map_err(|(row, obstacle)| self.refuse_cell(verb, row, obstacle))?;
            let numeric = self.numeric(&read);
            notices.extend(self.reading_notices(&read, &numeric));
            return Ok(numeric);
        }
        Ok(Numeric { field: self.field().clone(), array: self.array().clone() })
    }

    /// Whether it is text that must be read as numbers. A type that is neither is refused.
    pub fn needs_reading(self, verb: &str) -> Result<bool> {
        match self.field_type() {
            FieldType::Integer | FieldType::Real | FieldType::Decimal => Ok(false),
            // Formats without declared types cannot tell what a field of nulls holds.
            _ if self.array().logical_null_count() == self.array().len() => Ok(false),
            FieldType::Text | FieldType::Json => Ok(true),
            _ => {
                let cause = format!("{}, which is not a number", self.refusal(verb));
                Err(Error::usage(cause).in_input(&self.layer.name))
            }
        }
    }

    pub fn numeric(self, read: &TextNumbers) -> Numeric {
        Numeric {
            field: Field::new(self.name(), read.array.data_type().clone(), true),
            array: read.array.clone(),
        }
    }

    fn refusal(self, verb: &str) -> String {
        format!("cannot {verb} the {} field {:?}", self.field_type(), self.name())
    }

    pub fn reading_notices(self, read: &TextNumbers, numeric: &Numeric) -> impl Iterator<Item = Notice> {
        let (layer, name) = (&self.layer.name, self.name());
        let unit = if read.unit.is_empty() { String::new() } else { format!(" in {}", read.unit) };
        let example = read.example.map(|row| {
            let (cell, number, row) = (self.cell(row), numeric.value(row), layer.row(row));
            format!("{layer}: the text of {name:?} was read as numbers{unit}, such as {cell} as {number} (row {row})")
        });
        let nulls = read.first_null.map(|row| {
            let (count, cell, row) = (counted(read.null_count, "cell"), self.cell(row), layer.row(row));
            Notice::from_row(format!("in {name:?}, {count} such as {cell} became null"), row).in_input(layer)
        });
        example.map(Notice::from).into_iter().chain(nulls)
    }

    pub fn refuse_cell(self, verb: &str, row: usize, obstacle: Obstacle) -> Error {
        let other = |row| format!("{} in feature {}", self.cell(row), self.layer.name.row(row));
        let cause = match &obstacle {
            Obstacle::NoNumber => "is not a number".into(),
            Obstacle::OtherMark(given) => format!("is not a number with a decimal {given}"),
            Obstacle::MixedMarks(row) => format!("has another decimal mark than {}", other(*row)),
            Obstacle::MixedUnits(row) => format!("has another unit than {}", other(*row)),
            Obstacle::Ambiguous(_) => "may have decimals or thousands".into(),
        };
        let advice = match &obstacle {
            Obstacle::Ambiguous([point, comma]) => {
                let mark = |mark| Setting::word("decimal_mark", mark);
                mark("point")
                    + &format!(" reads it as {point}, and ")
                    + mark("comma")
                    + format!(" as {comma}")
            }
            _ => Advice::default(),
        };
        // A field of words is the wrong field, and a word among numbers is a fault of the data.
        let has_numbers = self.column().values().any(|value| value.to_text().starts_with(char::is_numeric));
        let is_wrong_field = matches!(obstacle, Obstacle::NoNumber) && !has_numbers;
        let kind = if is_wrong_field { ErrorKind::Usage } else { ErrorKind::Data };
        let error = Error::new(kind, format!("{}: {} {cause}", self.refusal(verb), self.cell(row)));
        self.layer.name.blame(error.in_feature(row).advise(advice))
    }

    fn cell(self, row: usize) -> String {
        excerpt(&self.value(row).to_text())
    }

    /// The values of these rows. A null row gives a null.
    pub fn take(self, rows: &UInt32Array) -> Result<ArrayRef> {
        if self.array().is_empty() {
            return Ok(arrow_array::new_null_array(self.field().data_type(), rows.len()));
        }
        arrow_select::take::take(self.array(), rows, None).map_err(|cause| self.fault(cause))
    }

    pub fn fault(self, cause: impl std::fmt::Display) -> Error {
        Error::data(format!("field {:?}: {cause}", self.name())).in_input(&self.layer.name)
    }
}
