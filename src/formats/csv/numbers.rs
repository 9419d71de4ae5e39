//! Which decimal mark a CSV file has, and which of its columns of digits are codes.

use rayon::prelude::*;

use super::records::Record;
use crate::table::{DecimalMark, Value, is_ambiguous};

/// The decimal mark of a file, and what it rests on.
#[derive(Clone, Copy)]
pub(super) struct Locale {
    pub mark: DecimalMark,
    pub basis: Basis,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Basis {
    /// The user has named the mark.
    Given,
    /// The separator and the cells that can be read in only one way leave little doubt.
    Evident,
    Assumed,
}

impl Locale {
    /// Cells that can be read in only one way decide. Commas between cells suggest points, and semicolons commas.
    pub fn of(rows: &[Record], separator: u8, given: Option<DecimalMark>) -> Self {
        use DecimalMark::{Comma, Point};
        if let Some(mark) = given {
            return Self { mark, basis: Basis::Given };
        }
        let shows = |text: &str, mark: DecimalMark| {
            text.len() < 32
                && text.contains(mark.symbol())
                && !is_ambiguous(text)
                && mark.read(text).is_some()
        };
        let has = |mark| rows.par_iter().any(|row| row.cells.iter().any(|cell| shows(&cell.text, mark)));
        let has_points = has(Point);
        // Between commas, `1,2` beside `0.5` is a list.
        let has_commas = !(has_points && separator == b',') && has(Comma);
        let (mark, basis) = match (has_points, has_commas, separator) {
            (_, false, b',') | (true, false, b'\t' | b'|') => (Point, Basis::Evident),
            (false, true, b';' | b'\t' | b'|') => (Comma, Basis::Evident),
            (_, true, _) | (false, false, b';') => (Comma, Basis::Assumed),
            _ => (Point, Basis::Assumed),
        };
        Self { mark, basis }
    }

    /// Reads a cell with this mark, and with marks for thousands if the user has ruled out a mistake.
    pub fn read(self, text: &str) -> Option<Value<'_>> {
        plain_number(text, self.mark)
            .or_else(|| (self.basis == Basis::Given).then(|| self.mark.read_grouped(text))?)
    }
}

/// Leaves codes as text: 007, +4930123, 12E3, and more digits than 64 bits hold.
pub(super) fn plain_number(text: &str, mark: DecimalMark) -> Option<Value<'_>> {
    let is_code = match text.strip_prefix('-').unwrap_or(text).as_bytes() {
        [b'0', b'0'..=b'9', ..] => true,
        [b'+', ..] => !text.contains(mark.symbol()),
        digits => digits.iter().all(u8::is_ascii_alphanumeric) && digits.iter().any(u8::is_ascii_alphabetic),
    };
    mark.read_plain(text).filter(|number| !is_code && !matches!(number, Value::Decimal(_)))
}

/// The first row with this mark, if in every cell it could as well group thousands as stand before decimals.
pub(super) fn first_ambiguous<'a>(
    texts: impl Iterator<Item = (usize, &'a str)>,
    mark: DecimalMark,
) -> Option<usize> {
    let mut marked = texts.filter(|(_, text)| text.contains(mark.symbol())).peekable();
    let &(first, _) = marked.peek()?;
    marked.all(|(_, text)| is_ambiguous(text)).then_some(first)
}

/// As `1.200` beside `35`. A writer of decimals would have put `1.2`, or else `35.000`.
pub(super) fn looks_grouped<'a>(mut texts: impl Iterator<Item = &'a str> + Clone) -> bool {
    texts.clone().any(|text| is_ambiguous(text) && text.ends_with('0'))
        && texts.any(|text| text.parse::<i64>().is_ok_and(|whole| whole != 0))
}
