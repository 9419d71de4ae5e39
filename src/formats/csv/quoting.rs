//! Decides whether the quotes of a file enclose its cells, or are plain text.
//!
//! Downloads with tabs or bars between their cells often quote nothing. A name such as `"Old Mill` then seems to open a
//! cell that runs on through later rows, up to the next `12"`.

use super::layout::Layout;
use super::records::Record;
use crate::Result;
use crate::formats::draft::Block;
use crate::notice::Notices;
use crate::table::is_missing;

/// The records below the header, without the empty lines.
pub(super) fn records<'a>(layout: &Layout<'a>, notices: &mut Notices) -> Result<Vec<Record<'a>>> {
    let may_be_plain =
        layout.body.may_quote_nothing() && !layout.header.cells.iter().any(|name| name.is_quoted);
    let mut quoted = Vec::new();
    let mut body = layout.body.clone();
    while let (start, Some(record)) = (body.position(), body.next()) {
        match record {
            Ok(record) => quoted.extend((!record.is_blank()).then_some(record)),
            Err(_)
                if may_be_plain && lines(layout, layout.body.position()).all(|line| fits(layout, &line)) =>
            {
                return Ok(without_quoting(layout, start, notices));
            }
            Err(error) => return Err(error),
        }
    }
    let Some(Doubt { start, favours_plain }) = doubt(layout, &quoted) else { return Ok(quoted) };
    if may_be_plain && favours_plain {
        return Ok(without_quoting(layout, start, notices));
    }
    notices.push(format!(
        "line {}: what stands between quotes was read as one cell, though it looks like several cells or rows; \
         if it is, remove the quotes",
        layout.body.line_at(start)
    ));
    Ok(quoted)
}

fn without_quoting<'a>(layout: &Layout<'a>, cause: usize, notices: &mut Notices) -> Vec<Record<'a>> {
    notices.push(format!(
        "its quotes were read as plain text and each line as a row, since line {} has a quote that seems to enclose \
         no cell",
        layout.body.line_at(cause)
    ));
    lines(layout, layout.body.position()).collect()
}

/// The records from a place on, if quotes are plain text.
fn lines<'a>(layout: &Layout<'a>, start: usize) -> impl Iterator<Item = Record<'a>> {
    layout.body.unquoted_from(start).flatten().filter(|line| !line.is_blank())
}

/// Quoted cells that could as well be several cells or rows.
struct Doubt {
    /// Where the first record with such a cell starts.
    start: usize,
    favours_plain: bool,
}

fn doubt(layout: &Layout, quoted: &[Record]) -> Option<Doubt> {
    let (mut first, mut first_hiding) = (None, None);
    let (mut all_fit, mut all_read) = (true, true);
    for (row, record) in quoted.iter().enumerate().filter(|(_, record)| is_disputed(layout, record)) {
        let end = quoted.get(row + 1).map_or(usize::MAX, |next| next.start);
        let mut located = 0;
        for line in lines(layout, record.start).take_while(|line| line.start < end) {
            located += usize::from(is_located(layout, &line));
            all_fit = all_fit && fits(layout, &line);
            all_read = all_read && is_readable(layout, &line);
        }
        let hides_features = located > usize::from(is_located(layout, record));
        first = first.or(Some(record.start));
        first_hiding = first_hiding.or(hides_features.then_some(record.start));
    }
    match first_hiding {
        Some(start) => Some(Doubt { start, favours_plain: true }),
        None => first.filter(|_| all_fit).map(|start| Doubt { start, favours_plain: all_read }),
    }
}

/// Whether the record has other cells if quotes are plain text. Quotes around a geometry are surely meant.
fn is_disputed(layout: &Layout, record: &Record) -> bool {
    let separator = if layout.body.may_quote_nothing() { layout.body.separator } else { b'\n' };
    let has_break = |text: &str| memchr::memchr3(separator, b'\n', b'\r', text.as_bytes()).is_some();
    let is_quoted = |column: usize| record.cells.get(column).is_some_and(|cell| cell.is_quoted);
    !layout.geometry.columns().into_iter().any(|column| is_quoted(column) && !has_break(record.text(column)))
        && record.cells.iter().any(|cell| cell.is_quoted && has_break(&cell.text))
}

/// Whether a line could be a whole row.
fn fits(layout: &Layout, line: &Record) -> bool {
    let is_quoted = |column| line.text(column).starts_with('"');
    !layout.geometry.columns().into_iter().any(is_quoted)
        && (line.cells.len() == layout.header.cells.len() || is_located(layout, line))
}

fn is_located(layout: &Layout, record: &Record) -> bool {
    record.filled_len() <= layout.header.cells.len()
        && !layout.geometry.columns().into_iter().any(|column| is_missing(record.text(column)))
        && is_readable(layout, record)
}

fn is_readable(layout: &Layout, record: &Record) -> bool {
    layout.read_geometry(record, None, &mut Block::default()).is_ok()
}
