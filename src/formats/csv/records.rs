//! Cuts CSV text into records and cells. Unlike the `csv` crate it tells `""` from nothing, refuses a quote
//! that is never closed, and borrows its cells from the text.

use std::borrow::Cow;

use crate::formats::text::line_of;
use crate::{Error, Result};

#[derive(Clone, Default)]
pub(super) struct Cell<'a> {
    /// Without the spaces around it, unless they are inside quotes.
    pub text: Cow<'a, str>,
    pub is_quoted: bool,
}

impl Cell<'_> {
    /// Without any spaces around it.
    pub fn trimmed(&self) -> &str {
        if self.is_quoted { self.text.trim() } else { &self.text }
    }
}

pub(super) struct Record<'a> {
    /// Where it starts in the text.
    pub start: usize,
    pub cells: Vec<Cell<'a>>,
}

impl Record<'_> {
    pub fn text(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", Cell::trimmed)
    }

    /// Whether it has no value, and not even `""` at its start.
    pub fn is_blank(&self) -> bool {
        self.filled_len() == 0 && !self.cells[0].is_quoted
    }

    /// The number of cells, less the empty ones at the end.
    pub fn filled_len(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.text.is_empty()).map_or(0, |last| last + 1)
    }
}

#[derive(Clone)]
pub(super) struct Records<'a> {
    text: &'a str,
    at: usize,
    pub separator: u8,
    /// If not, a quote is plain text.
    has_quoting: bool,
    /// How many cells the last record had. The next likely has as many.
    width: usize,
}

impl<'a> Records<'a> {
    pub fn new(text: &'a str, at: usize, separator: u8) -> Self {
        Self { text, at, separator, has_quoting: true, width: 0 }
    }

    /// The records from a place on, with quotes as plain text. Each is one line, and none is an error.
    pub fn unquoted_from(&self, at: usize) -> Self {
        Self { at, has_quoting: false, ..*self }
    }

    /// Whether the separator is so rare in text that writers do without quotes.
    pub fn may_quote_nothing(&self) -> bool {
        matches!(self.separator, b'\t' | b'|')
    }

    /// Where the next record starts.
    pub fn position(&self) -> usize {
        self.at
    }

    pub fn line_at(&self, at: usize) -> usize {
        line_of(&self.text.as_bytes()[..at])
    }

    pub fn error(&self, at: usize, cause: impl std::fmt::Display) -> Error {
        Error::data(format!("line {}: {cause}", self.line_at(at)))
    }

    fn record(&mut self) -> Result<Record<'a>> {
        let mut record = Record { start: self.at, cells: Vec::with_capacity(self.width) };
        loop {
            record.cells.push(self.cell()?);
            let rest = &self.text.as_bytes()[self.at..];
            self.at += if rest.starts_with(b"\r\n") { 2 } else { rest.len().min(1) };
            if rest.first() != Some(&self.separator) {
                self.width = record.cells.len();
                return Ok(record);
            }
        }
    }

    /// Moves to the next separator or line end, and returns what it passed.
    fn bare_text(&mut self) -> &'a str {
        let rest = &self.text[self.at..];
        let length = memchr::memchr3(self.separator, b'\n', b'\r', rest.as_bytes()).unwrap_or(rest.len());
        self.at += length;
        rest[..length].trim()
    }

    fn cell(&mut self) -> Result<Cell<'a>> {
        let start = self.at;
        let inside = self.text[start..].trim_start_matches(' ').strip_prefix('"');
        let Some(inside) = inside.filter(|_| self.has_quoting) else {
            return Ok(Cell { text: self.bare_text().into(), is_quoted: false });
        };
        let mut length = 0;
        let mut has_quotes = false;
        loop {
            let quote = memchr::memchr(b'"', &inside.as_bytes()[length..]);
            length += quote.ok_or_else(|| self.error(start, "a quote is never closed"))?;
            if !inside[length..].starts_with("\"\"") {
                break;
            }
            (length, has_quotes) = (length + 2, true);
        }
        self.at = self.text.len() - inside.len() + length + 1;
        if !self.bare_text().is_empty() {
            return Err(
                self.error(start, "text follows a closing quote; a quote inside a cell must be doubled")
            );
        }
        let text = &inside[..length];
        Ok(Cell {
            text: if has_quotes { text.replace("\"\"", "\"").into() } else { text.into() },
            is_quoted: true,
        })
    }
}

impl<'a> Iterator for Records<'a> {
    type Item = Result<Record<'a>>;

    fn next(&mut self) -> Option<Self::Item> {
        (self.at < self.text.len()).then(|| self.record().inspect_err(|_| self.at = self.text.len()))
    }
}
