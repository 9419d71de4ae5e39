//! Gives the text of a CSV column its type: from the .csvt if there is one, and else from the text itself.

use std::borrow::Cow;

use arrow_schema::DataType;

use super::is_formula;
use super::numbers::{Basis, Locale, first_ambiguous, looks_grouped, plain_number};
use super::records::Cell;
use crate::formats::geometry::coordinate;
use crate::table::{Cells, DecimalMark, Declared, Value, is_date_or_instant, is_missing, merging_rows};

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

/// What the user should know about a column. Cells are given by their row.
pub(super) enum Remark {
    /// Cells such as `NA` were read as null.
    Nulls { count: usize, first: usize },
    /// It stays text, since the mark in this number could be read in two ways.
    Ambiguous(usize),
    /// The mark in this number was taken for a decimal mark, though it could group thousands.
    Assumed(usize, DecimalMark),
    /// It stays text because of this cell, among numbers.
    Stray(usize),
    /// It stays text, since these two cells would become one number.
    Merging([usize; 2]),
}

/// What is known of a column before its cells are read.
pub(super) enum Role {
    /// The .csvt gives its type.
    Typed(Declared),
    /// It holds x or y, with the decimal mark under which those have thousands.
    Coordinate(Option<DecimalMark>),
    /// It holds Z or M, so its numbers are no codes.
    Measure,
    Unknown,
}

type Parser<'p, 'a> = &'p dyn Fn(&'a str) -> Option<Value<'a>>;
/// The cells of a column, and what to tell of them.
type Parsed<'a> = (Cells<'a>, Vec<Remark>);

pub(super) fn read_column<'a>(
    cells: impl Iterator<Item = Option<&'a Cell<'a>>> + Clone,
    role: &Role,
    locale: Locale,
) -> (Declared, Parsed<'a>) {
    let texts = cells.clone().map(trimmed);
    match role {
        Role::Typed(declared) if let Some(parsed) = as_declared(cells.clone(), declared) => {
            return (declared.clone(), parsed);
        }
        Role::Coordinate(mark) => {
            let numbers = parse_all(texts, &|text| coordinate::number(text, *mark).map(Value::Real));
            let parsed = numbers.unwrap_or_else(|| (as_text(cells, false), Vec::new()));
            return (Declared::Type(DataType::Float64), parsed);
        }
        _ => {}
    }
    // A column of nothing but markers may be one of words: NA is also Namibia.
    if texts.clone().all(is_missing) {
        return (Declared::Nothing, (as_text(cells, false), Vec::new()));
    }
    let may_be_codes = !matches!(role, Role::Measure);
    let typed = parse_all(texts.clone(), &boolean)
        .map_or_else(|| as_numbers(texts.clone(), locale, may_be_codes), Ok);
    match typed {
        Ok(parsed) => (Declared::Nothing, parsed),
        Err(_) if let Some(dates) = dates_with_markers(texts) => (Declared::DateTime, dates),
        Err(remark) => (Declared::DateTime, (as_text(cells, false), Vec::from_iter(remark))),
    }
}

fn trimmed<'a>(cell: Option<&'a Cell<'a>>) -> &'a str {
    cell.map_or("", Cell::trimmed)
}

fn as_declared<'a>(
    cells: impl Iterator<Item = Option<&'a Cell<'a>>> + Clone,
    declared: &Declared,
) -> Option<Parsed<'a>> {
    let parse = |parser: Parser<'_, 'a>| parse_all(cells.clone().map(trimmed), parser);
    match declared {
        Declared::Nothing => None,
        Declared::Json => parse(&|text| Some(Value::parse_json(unescaped(text)))),
        Declared::Type(DataType::Boolean) => parse(&|text| boolean(text).or_else(|| bit(text))),
        Declared::Type(number) if number.is_integer() => parse(&Value::parse_number),
        Declared::Type(number) if number.is_floating() => parse(&|text| text.parse().ok().map(Value::Real)),
        Declared::DateTime | Declared::Type(DataType::Date32) => {
            parse(&|text| (!is_missing(text)).then(|| Value::Text(iso_date(unescaped(text)))))
        }
        _ => Some((as_text(cells.clone(), *declared == Declared::Type(DataType::Utf8)), Vec::new())),
    }
}

/// The numbers of a column, or else why it stays text, where that is not plain to see.
fn as_numbers<'a>(
    texts: impl Iterator<Item = &'a str> + Clone,
    locale: Locale,
    may_be_codes: bool,
) -> Result<Parsed<'a>, Option<Remark>> {
    use DecimalMark::{Comma, Point};
    let filled = texts.clone().enumerate().filter(|(_, text)| !is_missing(text));
    let with = |mark| Some((mark, parse_all(texts.clone(), &|text| plain_number(text, mark))?));
    let parsed = match locale.basis {
        // Programs write some columns with points, whatever the language of the others.
        Basis::Given => parse_all(texts.clone(), &|text| locale.read(text))
            .map(|parsed| (locale.mark, parsed))
            .or_else(|| with(Point)),
        _ => with(Point).or_else(|| with(Comma)),
    };
    let (mark, (cells, mut remarks)) =
        parsed.ok_or_else(|| stray_among_numbers(filled.clone(), locale).map(Remark::Stray))?;
    let is_in_doubt = mark != locale.mark || locale.basis == Basis::Assumed;
    if is_in_doubt && let Some(row) = first_ambiguous(filled.clone(), mark) {
        if mark != locale.mark || looks_grouped(texts.clone()) {
            return Err(Some(Remark::Ambiguous(row)));
        }
        remarks.push(Remark::Assumed(row, mark));
    }
    let numbers = || filled.clone().zip(cells.iter()).map(|((row, text), (_, number))| (row, text, number));
    if may_be_codes && let Some(rows) = merging_rows(numbers()) {
        return Err(Some(Remark::Merging(rows)));
    }
    Ok((cells, remarks))
}

/// Every cell as `parse` reads it, or `None` if it refuses one that is not a marker for null.
fn parse_all<'a>(texts: impl Iterator<Item = &'a str>, parse: Parser<'_, 'a>) -> Option<Parsed<'a>> {
    let (mut cells, mut count, mut first) = (Cells::default(), 0, None);
    for (row, text) in texts.enumerate().filter(|(_, text)| !text.is_empty()) {
        match parse(text) {
            Some(value) => cells.set(row, value),
            None if is_missing(text) => (count, first) = (count + 1, first.or(Some(row))),
            None => return None,
        }
    }
    Some((cells, Vec::from_iter(first.map(|first| Remark::Nulls { count, first }))))
}

fn dates_with_markers<'a>(texts: impl Iterator<Item = &'a str> + Clone) -> Option<Parsed<'a>> {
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
    let count = |test: &dyn Fn(&str) -> bool| sample.iter().filter(|text| test(text)).count();
    let plain = |mark| count(&|text| plain_number(text, mark).is_some());
    let is_likeliest = locale.basis == Basis::Given || plain(locale.mark) >= plain(DecimalMark::Point);
    let locale = Locale { mark: if is_likeliest { locale.mark } else { DecimalMark::Point }, ..locale };
    let numbers = count(&|text| DecimalMark::BOTH.iter().any(|mark| mark.read(text).is_some()));
    let grouped = count(&|text| DecimalMark::BOTH.iter().any(|mark| mark.read_grouped(text).is_some()));
    let is_numeric = 3 * numbers >= sample.len() && plain(locale.mark) + grouped > 0;
    // Postcodes and the like are text by right.
    let is_code = |text: &str| text.starts_with('0') && text.bytes().all(|byte| byte.is_ascii_digit());
    let is_stray = |text| locale.read(text).is_none() && !is_code(text);
    is_numeric.then(|| texts.find(|(_, text)| is_stray(text)))?.map(|(row, _)| row)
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

/// GDAL writes `2024/03/15 10:00:00+00`.
fn iso_date(text: &str) -> Cow<'_, str> {
    match text.as_bytes() {
        [_, _, _, _, b'/', .., b'+' | b'-', _, _] => (text.replacen('/', "-", 2) + ":00").into(),
        [_, _, _, _, b'/', ..] => text.replacen('/', "-", 2).into(),
        _ => text.into(),
    }
}
