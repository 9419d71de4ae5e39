//! Reads numbers from text as people write them: `1,200.5`, `1 200,5`, `($35)`.

use std::fmt;

use super::Value;
use crate::{Error, Result};

/// What groups thousands under either decimal mark.
const GROUP_MARKS: [char; 6] = [' ', '\u{a0}', '\u{2009}', '\u{202f}', '\'', '’'];

/// How R, pandas, spreadsheets and databases say that a cell has no value.
pub(crate) fn is_missing(text: &str) -> bool {
    const MARKERS: [&str; 13] =
        ["", "NA", "N/A", "N.A.", "#N/A", "#NA", "<NA>", "NaN", "NULL", "(null)", "<Null>", "None", "\\N"];
    match text.as_bytes() {
        [_, _, b'#' | b'$', ..] | [b'-', ..] | [b'n', b'a', b'n', b'(', ..] => is_printed_nan(text),
        // Most cells that are asked about are numbers.
        [b'0'..=b'9', ..] => false,
        _ => MARKERS.iter().any(|marker| text.eq_ignore_ascii_case(marker)),
    }
}

/// How C libraries print NaN: `-nan`, `nan(ind)`, or `-1.#IND` and `1.#QNAN`, which rounding makes `-1.#J` or `1.$`.
fn is_printed_nan(text: &str) -> bool {
    match text.strip_prefix('-').unwrap_or(text).as_bytes() {
        [b'1', b'.' | b',', b'#', name @ ..] => !name.starts_with(b"INF"),
        b"1.$" => true,
        name => matches!(name, b"nan" | b"NAN" | [b'n', b'a', b'n', b'(', .., b')']),
    }
}

/// What stands before the decimals of a number. The other mark may group its thousands.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum DecimalMark {
    Point,
    Comma,
}

impl DecimalMark {
    pub const BOTH: [Self; 2] = [Self::Point, Self::Comma];

    pub fn named(name: &str) -> Result<Self> {
        let known = Self::BOTH.into_iter().find(|mark| mark.to_string() == name);
        known.ok_or_else(|| Error::usage(format!("the decimal mark is point or comma, and not {name:?}")))
    }

    /// The only mark with which this text is a number.
    pub fn shown_by(text: &str) -> Option<Self> {
        match Self::BOTH.map(|mark| mark.read(text).is_some()) {
            [true, false] => Some(Self::Point),
            [false, true] => Some(Self::Comma),
            _ => None,
        }
    }

    pub fn symbol(self) -> char {
        if self == Self::Point { '.' } else { ',' }
    }

    pub fn other(self) -> Self {
        if self == Self::Point { Self::Comma } else { Self::Point }
    }

    /// Reads a number that has no marks for thousands.
    pub fn read_plain(self, text: &str) -> Option<Value<'_>> {
        match self {
            Self::Point => Value::parse_number(text),
            Self::Comma if text.contains('.') => None,
            Self::Comma => Value::parse_number(&text.replacen(',', ".", 1)).map(Value::into_owned),
        }
    }

    /// Reads a number that has marks for thousands, each in its place.
    pub fn read_grouped(self, text: &str) -> Option<Value<'static>> {
        let (whole, decimals) = text.split_once(self.symbol()).unwrap_or((text, ""));
        let digits = whole.strip_prefix('-').unwrap_or(whole);
        let group_mark = digits.chars().find(|digit| !digit.is_ascii_digit())?;
        let is_grouped = (group_mark == self.other().symbol() || GROUP_MARKS.contains(&group_mark))
            && has_regular_groups(digits, group_mark);
        if !is_grouped || !is_digits(decimals) {
            return None;
        }
        let point = if decimals.is_empty() { "" } else { "." };
        let plain = [&whole.replace(group_mark, ""), point, decimals].concat();
        Value::parse_number(&plain).map(Value::into_owned)
    }

    pub fn read(self, text: &str) -> Option<Value<'_>> {
        self.read_plain(text).or_else(|| self.read_grouped(text))
    }
}

impl fmt::Display for DecimalMark {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Self::Point { "point" } else { "comma" })
    }
}

/// Whether each decimal mark makes another number of this text, as of `1,200`.
pub(crate) fn is_ambiguous(text: &str) -> bool {
    match text.strip_prefix('-').unwrap_or(text).as_bytes() {
        [b'1'..=b'9', high @ .., b'.' | b',', a, b, c] if high.len() <= 2 => {
            high.iter().chain([a, b, c]).all(u8::is_ascii_digit)
        }
        _ => false,
    }
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Groups have three digits. In India, all but the last have two: `12,34,567`.
fn has_regular_groups(digits: &str, mark: char) -> bool {
    let mut groups = digits.split(mark);
    let (Some(first), Some(last)) = (groups.next(), groups.next_back()) else { return false };
    let have_width =
        |width| (1..=width).contains(&first.len()) && groups.clone().all(|group| group.len() == width);
    last.len() == 3
        && (have_width(3) || have_width(2))
        && !first.starts_with('0')
        && digits.split(mark).all(is_digits)
}

/// A number with its sign in any of the usual places, and perhaps a currency or another unit.
pub(super) struct Amount {
    /// With a `-` before them if it is negative.
    pub digits: String,
    pub unit: String,
}

impl Amount {
    /// Finds the parts. Whether the digits make a number is up to the decimal mark.
    pub fn parse(text: &str) -> Option<Self> {
        let text: String = text.chars().map(to_ascii).collect();
        let Some(first_digit) = text.find(|digit: char| digit.is_ascii_digit()) else {
            // A spreadsheet's accounting format shows zero as `$ -`.
            let unit = text.trim().strip_suffix('-').or(text.trim().strip_prefix('-'))?.trim();
            return is_currency(unit).then(|| Self { digits: "0".into(), unit: unit.into() });
        };
        let start = text[..first_digit].strip_suffix(['.', ',']).map_or(first_digit, str::len);
        let (before, rest) = text.split_at(start);
        let (digits, after) = rest.split_at(digits_len(rest));

        let is_sign = |sign: char| "-+()".contains(sign);
        let signs = |text: &str| text.chars().filter(|&sign| is_sign(sign)).collect::<String>();
        let minus = match (&*signs(before), &*signs(after)) {
            ("" | "+", "") => "",
            // `5,-` is a price, and not negative.
            ("", "-") if !digits.ends_with(['.', ',']) => "-",
            ("-", "") | ("(", ")") => "-",
            _ => return None,
        };
        let unit = match [before, after].map(|text| text.trim_matches(|c| is_sign(c) || c.is_whitespace())) {
            ["", unit] if unit.is_empty() || is_unit(unit) => unit,
            [unit, ""] if is_currency(unit) || unit == "%" => unit,
            _ => return None,
        };
        Some(Self { digits: [minus, digits].concat(), unit: unit.into() })
    }
}

/// The length of the digits at the start of a text, with their marks and exponent.
fn digits_len(text: &str) -> usize {
    let is_part = |part: char| matches!(part, '0'..='9' | '.' | ',') || GROUP_MARKS.contains(&part);
    let rest = text.trim_start_matches(is_part);
    let exponent = rest.strip_prefix(['e', 'E']).map(|rest| rest.strip_prefix(['+', '-']).unwrap_or(rest));
    match exponent.filter(|digits| digits.starts_with(|digit: char| digit.is_ascii_digit())) {
        Some(digits) => text.len() - digits.trim_start_matches(|digit: char| digit.is_ascii_digit()).len(),
        None => text[..text.len() - rest.len()].trim_end().len(),
    }
}

/// For typographic minus signs, and the full-width forms of East Asian keyboards.
fn to_ascii(letter: char) -> char {
    match letter {
        '−' | '–' => '-',
        '！'..='～' => char::from((u32::from(letter) - u32::from('！')) as u8 + b'!'),
        _ => letter,
    }
}

pub(super) fn is_currency_sign(sign: char) -> bool {
    matches!(sign, '$' | '£' | '¥' | '฿' | '￥' | '\u{20a0}'..='\u{20cf}')
}

/// As `€`, `R$` or `CHF`.
fn is_currency(text: &str) -> bool {
    let letters = text.strip_suffix(is_currency_sign);
    letters.unwrap_or(text).bytes().all(|letter| letter.is_ascii_uppercase())
        && letters.map_or(text.len() == 3, |letters| letters.len() <= 2)
}

/// As `%`, `€`, `ha`, `m2` or `t/km²`.
fn is_unit(text: &str) -> bool {
    let is_part = |part: char| part.is_alphabetic() || is_currency_sign(part) || "%‰°/²³.".contains(part);
    text.strip_suffix("m2").or(text.strip_suffix("m3")).unwrap_or(text).chars().all(is_part)
}
