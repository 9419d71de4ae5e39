//! Turns the bytes of a text file into text, whatever it was saved as.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::{Error, Result};

/// Follows a byte-order mark, knows UTF-16 without one, and falls back from UTF-8 to Windows-1252.
pub(super) fn decode<'a>(bytes: &'a [u8], notices: &mut Vec<String>) -> Result<Cow<'a, str>> {
    let (marked, body) = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, ..] | [_, 0, 0, 0, ..] => {
            return Err(Error::data("it is UTF-32 or not text at all; save it as UTF-8"));
        }
        _ if let Some((encoding, mark)) = Encoding::for_bom(bytes) => (Some(encoding), &bytes[mark..]),
        [_, 0, ..] => (Some(UTF_16LE), bytes),
        [0, _, ..] => (Some(UTF_16BE), bytes),
        _ => (None, bytes),
    };
    let encoding = marked.unwrap_or(UTF_8);
    match encoding.decode_without_bom_handling_and_without_replacement(body) {
        Some(text) => Ok(text),
        None if marked.is_some() => {
            Err(Error::data(format!("it starts as {} text but is not valid as such", encoding.name())))
        }
        None if utf8_share(body) > 0.5 => {
            let line = line_of(&body[..Encoding::utf8_valid_up_to(body)]);
            Err(Error::data(format!("line {line}: the text is UTF-8 only in part; save it as UTF-8")))
        }
        None => {
            notices.push(
                "the text is not UTF-8 and was read as Windows-1252; if letters look wrong, save it as UTF-8"
                    .into(),
            );
            Ok(WINDOWS_1252.decode_without_bom_handling(body).0)
        }
    }
}

/// The share of the bytes beyond ASCII that form UTF-8 characters. A code page rarely does so by chance.
pub(super) fn utf8_share(bytes: &[u8]) -> f64 {
    let beyond_ascii = bytes.iter().filter(|byte| !byte.is_ascii()).count();
    let invalid: usize = bytes.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
    1.0 - invalid as f64 / beyond_ascii.max(1) as f64
}

/// The text of a small file such as a .prj, in which a stray letter does no harm.
pub(super) fn decode_sidecar(bytes: &[u8]) -> Cow<'_, str> {
    decode(bytes, &mut Vec::new()).unwrap_or_else(|_| String::from_utf8_lossy(bytes))
}

/// The number, from 1, of the line on which this start of a text ends.
pub(super) fn line_of(before: &[u8]) -> usize {
    let count = |line_end| memchr::memchr_iter(line_end, before).count();
    1 + count(b'\n').max(count(b'\r'))
}

/// The start of a value, short enough for a message.
pub(super) fn excerpt(text: &str) -> String {
    match text.char_indices().nth(24) {
        Some((end, _)) => format!("{:?}...", &text[..end]),
        None => format!("{text:?}"),
    }
}
