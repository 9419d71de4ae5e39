//! Reads a column of text as numbers, for an operation that needs them.

use std::collections::BTreeSet;
use std::sync::Arc;

use arrow_array::{ArrayRef, Float64Array, Int64Array};

use super::numbers::{Amount, DecimalMark, is_currency_sign, is_missing};
use super::{Column, Value};

/// The numbers of a column, and what the user should know of how they were read.
pub(crate) struct TextNumbers {
    /// Integers if all are, and else doubles.
    pub array: ArrayRef,
    /// The row that best shows how text was read: the first with marks or signs, or else the first.
    pub example: Option<usize>,
    /// The unit that was left off, or nothing.
    pub unit: String,
    /// The decimal mark with which they were read.
    pub mark: DecimalMark,
    /// The first row with a word such as `NA`, which became null, and how many have one.
    pub first_null: Option<usize>,
    pub null_count: usize,
}

/// Why a cell keeps its column from being numbers.
pub(crate) enum Obstacle {
    NoNumber,
    /// It is a number only with the decimal mark that was not given.
    OtherMark(DecimalMark),
    /// It needs another decimal mark than this earlier row.
    MixedMarks(usize),
    /// It has another unit than this earlier row.
    MixedUnits(usize),
    /// No cell shows the decimal mark, and it is one number with a point and another with a comma.
    Ambiguous([Value<'static>; 2]),
}

/// The row at fault, and its fault.
type Outcome<T> = Result<T, (usize, Obstacle)>;

impl TextNumbers {
    /// One decimal mark and one unit must fit all text. Cells that are numbers already, as in JSON, stay as they are.
    pub fn read(column: Column<'_>, given: Option<DecimalMark>) -> Outcome<Self> {
        let Readings { mut numbers, nulls, marks, units, first, first_marked } = Readings::of(column, given)?;
        let mark = match (given.or(marks.shown.map(|(_, mark)| mark)), marks.ambiguous) {
            (None, Some(row)) => return Err((row, Obstacle::Ambiguous(numbers.swap_remove(row)))),
            (mark, _) => mark.unwrap_or(DecimalMark::Point),
        };
        let array = to_array(numbers.iter().map(|readings| &readings[mark as usize]));
        let unit = units.first.map(|(_, unit)| unit).unwrap_or_default();
        let example = marks.ambiguous.or(first_marked).or(first);
        Ok(Self { array, example, unit, mark, first_null: nulls.first().copied(), null_count: nulls.len() })
    }

    /// For a part of a column: the few rows that bear on how the whole is read, and how many words become null.
    pub fn telling_rows(column: Column<'_>, given: Option<DecimalMark>) -> Outcome<(Vec<usize>, usize)> {
        let Readings { numbers, nulls, marks, units, first, first_marked } = Readings::of(column, given)?;
        let fractions = DecimalMark::BOTH.map(|mark| {
            numbers.iter().position(|own| !matches!(own[mark as usize], Value::Null | Value::Integer(_)))
        });
        let of_marks = [marks.shown.map(|(row, _)| row), marks.ambiguous];
        let of_units = [units.first.map(|(row, _)| row), units.bare];
        let rows = [of_marks, of_units, fractions, [first, first_marked]].into_iter().flatten().flatten();
        let rows: BTreeSet<usize> = rows.chain(nulls.first().copied()).collect();
        Ok((rows.into_iter().collect(), nulls.len()))
    }
}

/// The cells of a column, before its decimal mark is settled.
struct Readings {
    /// Each cell with a decimal point and with a decimal comma.
    numbers: Vec<[Value<'static>; 2]>,
    /// The rows with a word for a missing value.
    nulls: Vec<usize>,
    marks: Marks,
    units: Units,
    /// The first row with text, and the first with marks or signs.
    first: Option<usize>,
    first_marked: Option<usize>,
}

impl Readings {
    fn of(column: Column<'_>, given: Option<DecimalMark>) -> Outcome<Self> {
        let (mut numbers, mut nulls) = (Vec::new(), Vec::new());
        let (mut marks, mut units) = (Marks { given, shown: None, ambiguous: None }, Units::default());
        let (mut first, mut first_marked) = (None, None);
        for (row, value) in column.values().enumerate() {
            let readings = match &value {
                Value::Null => [Value::Null, Value::Null],
                Value::Text(text) if is_missing(text.trim()) => {
                    nulls.extend((!text.trim().is_empty()).then_some(row));
                    [Value::Null, Value::Null]
                }
                Value::Text(text) => {
                    let amount = Amount::parse(text).ok_or((row, Obstacle::NoNumber))?;
                    let readings = marks.read(row, &amount.digits)?;
                    units.note(row, &amount.unit, &readings[0])?;
                    let is_marked = readings[0] != readings[1] || text.trim().parse::<f64>().is_err();
                    first = first.or(Some(row));
                    first_marked = first_marked.or(is_marked.then_some(row));
                    readings
                }
                number if number.number().is_some() => {
                    units.note(row, "", number)?;
                    [number.clone().into_owned(), number.clone().into_owned()]
                }
                _ => return Err((row, Obstacle::NoNumber)),
            };
            numbers.push(readings);
        }
        Ok(Self { numbers, nulls, marks, units, first, first_marked })
    }
}

/// What the cells so far say of the decimal mark.
struct Marks {
    given: Option<DecimalMark>,
    /// The first row that is a number with only one mark, and that mark.
    shown: Option<(usize, DecimalMark)>,
    /// The first row that is another number with each mark.
    ambiguous: Option<usize>,
}

impl Marks {
    /// The number with a decimal point and with a decimal comma. Where only one fits, it stands for both.
    fn read(&mut self, row: usize, digits: &str) -> Outcome<[Value<'static>; 2]> {
        let (mark, number) = match DecimalMark::BOTH.map(|mark| mark.read(digits).map(Value::into_owned)) {
            [Some(point), Some(comma)] => {
                self.ambiguous = self.ambiguous.or((point != comma).then_some(row));
                return Ok([point, comma]);
            }
            [Some(number), None] => (DecimalMark::Point, number),
            [None, Some(number)] => (DecimalMark::Comma, number),
            [None, None] => return Err((row, Obstacle::NoNumber)),
        };
        match (self.given, *self.shown.get_or_insert((row, mark))) {
            (Some(given), _) if given != mark => Err((row, Obstacle::OtherMark(given))),
            (_, (earlier, shown)) if shown != mark => Err((row, Obstacle::MixedMarks(earlier))),
            _ => Ok([number.clone(), number]),
        }
    }
}

/// The units of the cells so far.
#[derive(Default)]
struct Units {
    /// The first row with a unit, and that unit.
    first: Option<(usize, String)>,
    /// The first row with no unit, other than a zero.
    bare: Option<usize>,
}

impl Units {
    /// People leave out a currency sign here and there. But `0.5` beside `50%`, or `500` beside `2k`, has another scale.
    fn note(&mut self, row: usize, unit: &str, number: &Value<'_>) -> Outcome<()> {
        if unit.is_empty() {
            self.bare = self.bare.or((number.number() != Some(0.0)).then_some(row));
        } else if let (earlier, first) = self.first.get_or_insert_with(|| (row, unit.into()))
            && first != unit
        {
            return Err((row, Obstacle::MixedUnits(*earlier)));
        }
        match (&self.first, self.bare) {
            (Some((first, unit)), Some(bare)) if !unit.chars().all(is_currency_sign) => {
                Err((row, Obstacle::MixedUnits(bare.min(*first))))
            }
            _ => Ok(()),
        }
    }
}

fn to_array<'a>(numbers: impl Iterator<Item = &'a Value<'static>> + Clone) -> ArrayRef {
    let integer = |number: &Value<'_>| match number {
        Value::Null => Some(None),
        Value::Integer(integer) => Some(Some(*integer)),
        _ => None,
    };
    match numbers.clone().map(integer).collect::<Option<Int64Array>>() {
        Some(integers) => Arc::new(integers),
        None => Arc::new(numbers.map(Value::number).collect::<Float64Array>()),
    }
}
