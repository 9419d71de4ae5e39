//! Guesses the encoding of text that declares none and is not UTF-8.

use std::collections::HashSet;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{
    ISO_8859_2, ISO_8859_4, ISO_8859_13, WINDOWS_1250, WINDOWS_1252, WINDOWS_1257, WINDOWS_1258,
};

use super::code_page::CodePage;
use crate::advice::Setting;
use crate::notice::Notice;

/// How many different cells a guess rests on, at most.
const SAMPLE: usize = 5000;

pub(crate) struct Guess {
    pub page: CodePage,
    /// One that the text would fit too.
    rival: Option<CodePage>,
}

impl Guess {
    pub fn of(text: &[u8]) -> Self {
        // These bytes are no part of a character in any code page.
        let cells = text.split(|byte| b"\0\t\n\r\",;".contains(byte)).filter(|cell| !cell.is_ascii());
        // A name that comes in every row says no more than it does once.
        let mut seen = HashSet::new();
        let sample = cells.filter(|&cell| seen.insert(cell)).take(SAMPLE).collect::<Vec<_>>().join(&b' ');
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        detector.feed(&[&sample, &b" "[..]].concat(), true);
        let found = detector.guess(None, Utf8Detection::Deny);

        // The detector takes many lists of Western names for Central European.
        let other_latin = [WINDOWS_1250, WINDOWS_1257, WINDOWS_1258, ISO_8859_2, ISO_8859_4, ISO_8859_13];
        let (western, page) = (CodePage::Standard(WINDOWS_1252), CodePage::Standard(found));
        let as_western = western.decode(&sample);
        if other_latin.contains(&found) && !has_sign_inside_word(&as_western) {
            return Self { page: western, rival: (page.decode(&sample) != as_western).then_some(page) };
        }
        Self { page, rival: None }
    }

    pub fn is_plainly(&self, page: CodePage) -> bool {
        self.page == page && self.rival.is_none()
    }

    pub fn notice(&self) -> Notice {
        let rival = self.rival.map_or(String::new(), |rival| format!(", such as {rival}"));
        Notice::from(format!("its text is not UTF-8, and was taken for {}", self.page))
            .advise("if letters look wrong, " + Setting::named("encoding") + " names another" + rival)
    }
}

/// As in `Wroc³aw`, where another code page has a letter. Western names have no `š` or `ž` either.
fn has_sign_inside_word(text: &str) -> bool {
    let is_sign = |sign: char| {
        ('\u{80}'..='¿').contains(&sign) && !sign.is_alphabetic() && !"\u{a0}\u{ad}´·°«»".contains(sign)
    };
    let letters: Vec<char> = text.chars().collect();
    text.contains(['š', 'ž'])
        || letters
            .array_windows()
            .any(|&[before, own, after]| before.is_alphabetic() && is_sign(own) && after.is_lowercase())
}
