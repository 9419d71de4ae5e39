//! Gives the text of a CSV column its type: from the .csvt if there is one, and else from the text itself.

use std::borrow::Cow;

use arrow_schema::DataType;
use rayon::prelude::*;

use super::is_formula;
use super::records::{Cell, Record};
use crate::formats::text::excerpt;
use crate::table::Value;
use crate::table::{Cells, Declared};

/// The types of a .csvt file. Of two names that fit, the first counts.
pub(super) const CSVT_TYPES: [(&str, Declared); 11] = [
    ("Integer(Boolean)", Declared::Type(DataType::Boolean)),
    ("Integer(Int16)", Declared::Type(DataType::Int16)),
    ("Integer64", Declared::Type(DataType::Int64)),
    ("Integer", Declared::Type(DataType::Int32)),
    ("Real(Float32)", Declared::Type(DataType::Float32)),
    ("Real", Declared::Type(DataType::Float64)),
    ("DateTime", Declared::DateTime),
    ("Date", Declared::Type(DataType::Date32)),
    ("String(JSON)", Declared::Json),
    ("String", Declared::Type(DataType::Utf8)),
    ("JSon", Declared::Json),
];

/// A name may go on with a width, as in `Real(10.7)`.
pub(super) fn declared(name: &str) -> Declared {
    let fits = |start: &str| name.get(..start.len()).is_some_and(|name| name.eq_ignore_ascii_case(start));
    CSVT_TYPES
        .iter()
        .find(|(start, _)| fits(start))
        .map_or(Declared::Nothing, |(_, declared)| declared.clone())
}

/// Undoes the writer's escape of formulas.
pub(super) fn unescaped(text: &str) -> &str {
    text.strip_prefix('\'').filter(|text| is_formula(text)).unwrap_or(text)
}

/// How the numbers of a file are likely written.
#[derive(Clone, Copy)]
pub(super) struct Locale {
    /// The mark that would group thousands, if any does: the one that is not the decimal mark.
    thousands: char,
}

impl Locale {
    /// A cell that can only be read in one way decides. Failing that, semicolons suggest decimal commas.
    pub fn of(rows: &[Record], separator: u8) -> Self {
        let is_decimal = |text: &str, mark: char| {
            text.len() < 32
                && text.contains(mark)
                && number(&with_decimal_point(text)).is_some()
                && !could_group_thousands(text, mark)
        };
        let has = |mark| rows.par_iter().any(|row| row.cells.iter().any(|cell| is_decimal(&cell.text, mark)));
        let has_decimal_commas = separator != b',' && (has(',') || separator == b';' && !has('.'));
        Self { thousands: if has_decimal_commas { '.' } else { ',' } }
    }

    /// Whether the marks in a column could all group thousands.
    pub fn may_group<'a>(self, texts: impl Iterator<Item = &'a str>) -> bool {
        let mut marked = texts.filter(|text| text.contains(self.thousands)).peekable();
        marked.peek().is_some() && marked.all(|text| could_group_thousands(text, self.thousands))
    }
}

/// A column's type and cells. If it looks numeric but was kept as text, also the reason.
pub(super) fn read_column<'a>(
    texts: impl Iterator<Item = Option<&'a Cell<'a>>> + Clone,
    declared: Declared,
    locale: Locale,
) -> (Declared, Cells<'a>, Option<String>) {
    let parse_all = |parse: &dyn Fn(&'a str) -> Option<Value<'a>>| -> Option<Cells<'a>> {
        let texts = texts.clone().map(|cell| cell.map_or("", |cell| cell.text.trim()));
        texts.map(|text| if text.is_empty() { Some(Value::Null) } else { parse(text) }).collect()
    };
    let as_declared = match &declared {
        Declared::Nothing => None,
        Declared::Json => parse_all(&|text| Some(Value::parse_json(unescaped(text)))),
        Declared::Type(DataType::Boolean) => parse_all(&|text| boolean(text).or_else(|| bit(text))),
        Declared::Type(number) if number.is_integer() => parse_all(&Value::parse_number),
        Declared::Type(number) if number.is_floating() => {
            parse_all(&|text| text.parse().ok().map(Value::Real))
        }
        Declared::DateTime | Declared::Type(DataType::Date32) => {
            parse_all(&|text| Some(Value::Text(iso_date(unescaped(text)))))
        }
        _ => Some(as_text(texts.clone(), declared == Declared::Type(DataType::Utf8))),
    };
    if let Some(cells) = as_declared {
        return (declared, cells, None);
    }
    let filled = texts.clone().flatten().map(|cell| cell.text.trim()).filter(|text| !text.is_empty());
    let is_ambiguous = locale.may_group(filled.clone());
    let typed = parse_all(&boolean).or_else(|| parse_all(&number)).or_else(|| parse_all(&comma_number));
    let doubt = match typed {
        Some(cells) if !is_ambiguous => return (Declared::Nothing, cells, None),
        Some(_) => Some("its numbers may have decimals or thousands".to_owned()),
        None => stray_among_numbers(filled).map(|stray| format!("{} is not a plain number", excerpt(stray))),
    };
    (Declared::DateTime, as_text(texts, false), doubt)
}

/// The first text that is neither a number nor a code of digits, if a third of them or more are numbers.
fn stray_among_numbers<'a>(mut texts: impl Iterator<Item = &'a str> + Clone) -> Option<&'a str> {
    const SAMPLE: usize = 1000;
    let is_number = |text: &&str| Value::parse_number(&with_decimal_point(text)).is_some();
    let sample = texts.clone().take(SAMPLE);
    (3 * sample.clone().filter(is_number).count() >= sample.count())
        .then(|| texts.find(|text| !is_number(text)))?
}

fn as_text<'a>(texts: impl Iterator<Item = Option<&'a Cell<'a>>>, quotes_mean_empty: bool) -> Cells<'a> {
    let is_text = |cell: &&Cell| !cell.text.is_empty() || (quotes_mean_empty && cell.is_quoted);
    texts
        .map(|cell| {
            cell.filter(is_text).map_or(Value::Null, |cell| Value::Text(unescaped(&cell.text).into()))
        })
        .collect()
}

fn boolean(text: &str) -> Option<Value<'_>> {
    [false, true]
        .into_iter()
        .find(|boolean| text.eq_ignore_ascii_case(&boolean.to_string()))
        .map(Value::Boolean)
}

fn bit(text: &str) -> Option<Value<'_>> {
    matches!(text, "0" | "1").then(|| Value::Boolean(text == "1"))
}

/// Leaves codes as text: 007, +4930123, 12E3, and more digits than 64 bits hold.
fn number(text: &str) -> Option<Value<'_>> {
    let is_code = match text.strip_prefix('-').unwrap_or(text).as_bytes() {
        [b'0', b'0'..=b'9', ..] => true,
        [b'+', ..] => !text.contains('.'),
        digits => digits.iter().all(u8::is_ascii_alphanumeric) && text.contains(['e', 'E']),
    };
    Value::parse_number(text).filter(|number| !is_code && !matches!(number, Value::Decimal(_)))
}

fn comma_number(text: &str) -> Option<Value<'_>> {
    (!text.contains('.')).then(|| number(&with_decimal_point(text)).map(Value::into_owned))?
}

pub(super) fn with_decimal_point(text: &str) -> Cow<'_, str> {
    if text.contains(',') { text.replacen(',', ".", 1).into() } else { text.into() }
}

/// GDAL writes `2024/03/15 10:00:00+00`.
fn iso_date(text: &str) -> Cow<'_, str> {
    match text.as_bytes() {
        [_, _, _, _, b'/', .., b'+' | b'-', _, _] => (text.replacen('/', "-", 2) + ":00").into(),
        [_, _, _, _, b'/', ..] => text.replacen('/', "-", 2).into(),
        _ => text.into(),
    }
}

fn could_group_thousands(text: &str, mark: char) -> bool {
    let groups = text.trim_start_matches('-').split_once(mark);
    groups
        .is_some_and(|(high, low)| (1..=3).contains(&high.len()) && !high.starts_with('0') && low.len() == 3)
}
