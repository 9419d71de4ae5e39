//! Turns the bytes of a text file into text, whatever it was saved as.

mod code_page;
mod guess;
mod single_byte;

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::options::Given;
use crate::advice::Setting;
use crate::notice::Notices;
pub(super) use crate::table::excerpt;
use crate::{Error, Result};
pub(crate) use code_page::CodePage;
pub(crate) use guess::Guess;

/// Follows a byte-order mark, knows UTF-16 without one, and then takes the given encoding, UTF-8 or a guess.
pub(super) fn decode<'a>(
    bytes: &'a [u8],
    given: Option<&Given>,
    notices: &mut Notices,
) -> Result<Cow<'a, str>> {
    let (marked, body) = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, ..] | [_, 0, 0, 0, ..] => {
            return Err(Error::data("it is UTF-32 or not text at all; save it as UTF-8"));
        }
        _ if let Some((encoding, mark)) = Encoding::for_bom(bytes) => (Some(encoding), &bytes[mark..]),
        [_, 0, ..] => (Some(UTF_16LE), bytes),
        [0, _, ..] => (Some(UTF_16BE), bytes),
        _ => (None, bytes),
    };
    let asked = given.map(|given| CodePage::given(&given.text)).transpose()?;
    if let Some(encoding) = marked {
        let own = CodePage::Standard(encoding);
        if let Some(asked) =
            asked.filter(|&asked| asked != own && given.is_some_and(|given| !given.is_shared))
        {
            notices.push(format!("it is marked as {own}, and was read as that and not as {asked}"));
        }
        return (encoding.decode_without_bom_handling_and_without_replacement(body))
            .ok_or_else(|| Error::data(format!("it starts as {own} text but is not valid as such")));
    }
    let page = match (asked, UTF_8.decode_without_bom_handling_and_without_replacement(body)) {
        (_, Some(text)) if given.is_none_or(|given| given.is_shared) => return Ok(text),
        (Some(asked), _) => asked,
        _ if utf8_share(body) > 0.5 => {
            let line = line_of(&body[..Encoding::utf8_valid_up_to(body)]);
            return Err(Error::data(format!("line {line}: the text is UTF-8 only in part"))
                .advise("save it as UTF-8, or give its " + Setting::named("encoding")));
        }
        _ => {
            let guess = Guess::of(body);
            notices.push(guess.notice());
            guess.page
        }
    };
    let text = page.decode(body);
    let is_whole = page == CodePage::UTF_8 && matches!(text, Cow::Borrowed(_));
    match text.find('\u{fffd}').filter(|_| !is_whole) {
        Some(at) => {
            let line = line_of(&text.as_bytes()[..at]);
            Err(Error::data(format!("line {line}: the text is not valid as {page}"))
                .advise(Setting::named("encoding") + " names another"))
        }
        None => Ok(text),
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
    decode(bytes, None, &mut Notices::default()).unwrap_or_else(|_| String::from_utf8_lossy(bytes))
}

/// The number, from 1, of the line on which this start of a text ends.
pub(super) fn line_of(before: &[u8]) -> usize {
    let count = |line_end| memchr::memchr_iter(line_end, before).count();
    1 + count(b'\n').max(count(b'\r'))
}
