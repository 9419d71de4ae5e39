//! What `overlace.dask` asks of the fields of a layer that it holds in parts. The answers are those for the whole.

use std::collections::BTreeSet;

use arrow_array::ArrayRef;
use arrow_schema::Field;

use super::Layer;
use super::measuring::Measured;
use crate::kernel::{Bounds, Shapes};
use crate::notice::{Notice, Notices};
use crate::table::{FieldType, TextNumbers, Value};
use crate::{Options, Result};

/// The few cells of a text field that bear on how it is read as numbers. Those of all parts stand for the whole field.
#[derive(Default)]
pub struct TellingCells {
    /// In the part, or in the whole layer.
    pub rows: Vec<usize>,
    /// One for each of those rows.
    pub cells: Vec<Value<'static>>,
    /// How many cells have a word for a missing value.
    pub null_count: usize,
}

/// How a whole text field is read as numbers.
pub struct Reading {
    /// `point` or `comma`.
    pub decimal_mark: String,
    /// If not, they are doubles.
    pub are_integers: bool,
    /// As the command gives them.
    pub notices: Notices,
}

impl Layer {
    /// For a field that an operation is to `verb`. There are none unless it has text.
    pub(crate) fn telling_cells(&self, name: &str, verb: &str) -> Result<TellingCells> {
        let field = self.field(name)?;
        if !field.needs_reading(verb)? {
            return Ok(TellingCells::default());
        }
        let (rows, null_count) = TextNumbers::telling_rows(field.column(), self.decimal_mark)
            .map_err(|(row, obstacle)| field.refuse_cell(verb, row, obstacle))?;
        let cells = rows.iter().map(|&row| field.value(row).into_owned()).collect();
        Ok(TellingCells { rows, cells, null_count })
    }

    /// This layer has the telling cells of all parts.
    pub(crate) fn settle_reading(&self, name: &str, verb: &str, null_count: usize) -> Result<Reading> {
        let field = self.field(name)?;
        let read = TextNumbers::read(field.column(), self.decimal_mark)
            .map_err(|(row, obstacle)| field.refuse_cell(verb, row, obstacle))?;
        let (numeric, read) = (field.numeric(&read), TextNumbers { null_count, ..read });
        Ok(Reading {
            decimal_mark: read.mark.to_string(),
            are_integers: numeric.column().field_type() == FieldType::Integer,
            notices: field.reading_notices(&read, &numeric).collect(),
        })
    }

    /// A field in a type for numbers, unless it is all null.
    pub(crate) fn numeric_column(&self, name: &str) -> Result<(Field, ArrayRef)> {
        let numeric = self.field(name)?.numbers("read", &mut Notices::default())?;
        Ok((numeric.field, numeric.array))
    }

    /// A field as doubles, with NaN for a null.
    pub(crate) fn reals(&self, name: &str, verb: &str, notices: &mut Notices) -> Result<Vec<f64>> {
        Ok(self.field(name)?.to_numbers(verb, notices)?.values)
    }

    /// Some rows that have each value of these fields among them. Fails if there are too many for shares.
    pub(crate) fn rows_with_each_value(&self, names: &[String]) -> Result<Vec<usize>> {
        let mut rows = BTreeSet::new();
        for name in names {
            let (field, mut seen) = (self.field(name)?.to_categories(), BTreeSet::new());
            field.check_count(&self.name)?;
            rows.extend((0..self.len()).filter(|&row| field.groups[row].is_some_and(|own| seen.insert(own))));
        }
        Ok(rows.into_iter().collect())
    }

    /// The notice of a projection that distorts. Each sample of features comes with whether its sizes and its shares
    /// are measured.
    pub(crate) fn distortion_of_samples(
        &self,
        samples: &[(&Shapes, bool, bool)],
        within: Bounds,
    ) -> Option<Notice> {
        let measured = samples.iter().map(|&(shapes, sizes, shares)| Measured { shapes, sizes, shares });
        self.distortion_notice(&Options::default(), &Vec::from_iter(measured), || within)
    }
}
