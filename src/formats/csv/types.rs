//! Gives the text of a CSV column its type: from the .csvt if there is one, and else from the text itself.

use std::borrow::Cow;

use arrow_schema::DataType;
use rayon::prelude::*;

use super::is_formula;
use super::records::{Cell, Record};
use crate::formats::geometry::cell::is_missing;
use crate::table::{Cells, Declared, Value, is_date_or_instant};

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

/// What the user should know about a column. Cells are given by their row.
pub(super) enum Remark {
    /// Cells such as `NA` were read as null.
    Nulls { count: usize, first: usize },
    /// It stays text, since the mark in this number could be read in two ways.
    Ambiguous(usize),
    /// It stays text because of this cell, among numbers.
    Stray(usize),
}

type Parser<'p, 'a> = &'p dyn Fn(&'a str) -> Option<Value<'a>>;

pub(super) fn read_column<'a>(
    cells: impl Iterator<Item = Option<&'a Cell<'a>>> + Clone,
    declared: Declared,
    locale: Locale,
) -> (Declared, Cells<'a>, Option<Remark>) {
    let texts = cells.clone().map(|cell| cell.map_or("", |cell| cell.text.trim()));
    let parse = |parser: Parser<'_, 'a>| parse_all(texts.clone(), parser);
    let as_declared = match &declared {
        Declared::Nothing => None,
        Declared::Json => parse(&|text| Some(Value::parse_json(unescaped(text)))),
        Declared::Type(DataType::Boolean) => parse(&|text| boolean(text).or_else(|| bit(text))),
        Declared::Type(number) if number.is_integer() => parse(&Value::parse_number),
        Declared::Type(number) if number.is_floating() => parse(&|text| text.parse().ok().map(Value::Real)),
        Declared::DateTime | Declared::Type(DataType::Date32) => {
            parse(&|text| (!is_missing(text)).then(|| Value::Text(iso_date(unescaped(text)))))
        }
        _ => Some((as_text(cells.clone(), declared == Declared::Type(DataType::Utf8)), None)),
    };
    if let Some((cells, nulls)) = as_declared {
        return (declared, cells, nulls);
    }
    let filled = texts.clone().enumerate().filter(|(_, text)| !is_missing(text));
    // A column of nothing but markers may be one of words: NA is also Namibia.
    let typed = filled
        .clone()
        .next()
        .and_then(|_| parse(&boolean).or_else(|| parse(&number)).or_else(|| parse(&comma_number)));
    let remark = match typed {
        None if filled.clone().next().is_none() => return (Declared::Nothing, as_text(cells, false), None),
        Some(_) if locale.may_group(filled.clone().map(|(_, text)| text)) => filled
            .clone()
            .find(|(_, text)| text.contains(locale.thousands))
            .map(|(row, _)| Remark::Ambiguous(row)),
        Some((cells, nulls)) => return (Declared::Nothing, cells, nulls),
        None if let Some((dates, nulls)) = dates_with_markers(texts.clone()) => {
            return (Declared::DateTime, dates, nulls);
        }
        None => stray_among_numbers(filled, locale).map(Remark::Stray),
    };
    (Declared::DateTime, as_text(cells, false), remark)
}

/// Every cell as `parse` reads it, or `None` if it refuses one that is not a marker for null.
fn parse_all<'a>(
    texts: impl Iterator<Item = &'a str>,
    parse: Parser<'_, 'a>,
) -> Option<(Cells<'a>, Option<Remark>)> {
    let (mut cells, mut count, mut first) = (Cells::default(), 0, None);
    for (row, text) in texts.enumerate().filter(|(_, text)| !text.is_empty()) {
        match parse(text) {
            Some(value) => cells.set(row, value),
            None if is_missing(text) => (count, first) = (count + 1, first.or(Some(row))),
            None => return None,
        }
    }
    Some((cells, first.map(|first| Remark::Nulls { count, first })))
}

fn dates_with_markers<'a>(
    texts: impl Iterator<Item = &'a str> + Clone,
) -> Option<(Cells<'a>, Option<Remark>)> {
    let has_date = texts.clone().find(|text| !is_missing(text)).is_some_and(is_date_or_instant);
    let has_marker = || texts.clone().any(|text| !text.is_empty() && is_missing(text));
    let date = |text: &'a str| is_date_or_instant(text).then(|| Value::Text(text.into()));
    (has_date && has_marker()).then(|| parse_all(texts, &date))?
}

/// The row of the first text that keeps a column from being numbers, if a third of them or more are.
fn stray_among_numbers<'a>(
    mut texts: impl Iterator<Item = (usize, &'a str)> + Clone,
    locale: Locale,
) -> Option<usize> {
    const SAMPLE: usize = 1000;
    let sample: Vec<_> = texts.clone().take(SAMPLE).map(|(_, text)| text).collect();
    let count = |parse: Parser<'_, 'a>| sample.iter().filter(|text| parse(text).is_some()).count();
    let parse: Parser = if locale.thousands == '.' && count(&comma_number) >= count(&number) {
        &comma_number
    } else {
        &number
    };
    // Postcodes and the like are text by right.
    let is_code = |text: &str| text.starts_with('0') && text.bytes().all(|byte| byte.is_ascii_digit());
    let digits = sample.iter().filter(|text| Value::parse_number(&with_decimal_point(text)).is_some());
    let is_numeric = count(parse) > 0 && 3 * digits.count() >= sample.len()
        || sample.iter().any(|text| has_spaced_thousands(text))
            && sample.iter().all(|text| has_spaced_thousands(text) || parse(text).is_some());
    is_numeric.then(|| texts.find(|(_, text)| parse(text).is_none() && !is_code(text)))?.map(|(row, _)| row)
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

fn with_decimal_point(text: &str) -> Cow<'_, str> {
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

/// As in `1 234 567`.
fn has_spaced_thousands(text: &str) -> bool {
    let groups: Vec<_> = text.split([' ', '\u{a0}', '\u{202f}', '\'']).collect();
    groups.len() > 1
        && groups[0].len() <= 3
        && groups[1..].iter().all(|group| group.len() == 3)
        && groups.concat().bytes().all(|byte| byte.is_ascii_digit())
}

fn could_group_thousands(text: &str, mark: char) -> bool {
    let groups = text.trim_start_matches('-').split_once(mark);
    groups
        .is_some_and(|(high, low)| (1..=3).contains(&high.len()) && !high.starts_with('0') && low.len() == 3)
}
