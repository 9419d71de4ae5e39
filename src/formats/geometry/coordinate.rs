//! One coordinate in a cell of text: a number, or degrees with minutes, seconds or a hemisphere.

use crate::table::{DecimalMark, excerpt, is_ambiguous};
use crate::{Error, Result};

/// The marks after degrees, minutes and seconds, with what keyboards and word processors put in their place.
const UNIT_MARKS: [&[&str]; 3] =
    [&["°", "º", "˚", "d"], &["'", "′", "’", "‘", "´"], &["\"", "″", "”", "“", "''", "′′", "’’", "´´"]];

#[derive(Clone, Copy)]
pub(crate) enum Axis {
    X,
    Y,
}

/// With no `decimal_mark`, either mark stands before decimals and none groups thousands.
pub(crate) fn read(text: &str, axis: Axis, decimal_mark: Option<DecimalMark>) -> Result<f64> {
    if let Some(number) = number(text, decimal_mark) {
        return Ok(number);
    }
    let fault = |cause| Error::data(format!("the coordinate {} {cause}", excerpt(text)));
    let (hemisphere, angle) = split_hemisphere(text);
    let (is_negative, angle) = angle.strip_prefix(['-', '−']).map_or((false, angle), |angle| (true, angle));
    let degrees = degrees(angle.strip_prefix('+').unwrap_or(angle), hemisphere.is_some())
        .ok_or_else(|| fault("is not a number, nor an angle such as 40°45'36\"N"))?;
    match (axis, hemisphere) {
        (Axis::X, Some('N' | 'S')) => Err(fault("is a latitude, in the column for longitude")),
        (Axis::Y, Some('E' | 'W')) => Err(fault("is a longitude, in the column for latitude")),
        (_, Some('N' | 'E')) if is_negative => Err(fault("has a minus sign that contradicts its hemisphere")),
        (Axis::X, _) if degrees > 360.0 => Err(fault("has more than 360 degrees")),
        (Axis::Y, _) if degrees > 90.0 => Err(fault("has more than 90 degrees")),
        _ if is_negative || matches!(hemisphere, Some('S' | 'W')) => Ok(-degrees),
        _ => Ok(degrees),
    }
}

/// Reads a coordinate that is a number, as [`read`] does.
pub(crate) fn number(text: &str, decimal_mark: Option<DecimalMark>) -> Option<f64> {
    match decimal_mark {
        _ if let Some(size) = text.strip_prefix('−') => {
            size.starts_with(|digit: char| digit.is_ascii_digit() || digit == '.').then_some(())?;
            Some(-number(size, decimal_mark)?)
        }
        Some(mark) if is_ambiguous(text) => mark.read(text)?.number(),
        _ if let Ok(number) = text.parse() => Some(number),
        Some(_) => DecimalMark::BOTH.iter().find_map(|mark| mark.read(text))?.number(),
        None => DecimalMark::Comma.read_plain(text)?.number(),
    }
}

/// The letter before or after an angle, in upper case, and the angle.
fn split_hemisphere(text: &str) -> (Option<char>, &str) {
    let is_hemisphere = |letter: char| "NSEWnsew".contains(letter);
    let (letter, angle) = match (text.strip_suffix(is_hemisphere), text.strip_prefix(is_hemisphere)) {
        (Some(angle), _) => (text.chars().next_back(), angle),
        (_, Some(angle)) => (text.chars().next(), angle),
        _ => (None, text),
    };
    (letter.map(|letter| letter.to_ascii_uppercase()), angle.trim())
}

/// Reads `40.76°`, `40°45.6'`, `40°45'36"`, `40:45:36` or `40 45 36`.
fn degrees(text: &str, has_hemisphere: bool) -> Option<f64> {
    let is_digit = |digit: char| matches!(digit, '0'..='9' | '.' | ',');
    let (mut parts, mut rest, mut has_marks) = (Vec::new(), text, false);
    while !rest.is_empty() {
        let (digits, after) = rest.split_at(rest.find(|digit| !is_digit(digit)).unwrap_or(rest.len()));
        let (mark, after) = after.split_at(after.find(is_digit).unwrap_or(after.len()));
        let is_unit = UNIT_MARKS.get(parts.len())?.contains(&mark.trim());
        let is_gap = mark.trim().is_empty() || matches!(mark, ":" | "-") && !after.is_empty();
        if digits.is_empty() || !(is_unit || is_gap) {
            return None;
        }
        parts.push(digits);
        (rest, has_marks) = (after, has_marks || is_unit);
    }
    // Two bare numbers may be anything, such as a range. Four digits may be degrees and minutes run together.
    let has_degrees = parts.first()?.split(['.', ',']).next()?.len() <= 3;
    (has_degrees && (has_marks || has_hemisphere || parts.len() == 3)).then(|| sexagesimal(&parts))?
}

/// Counts in the last digit's unit and divides once, so that `40°45'36"` is the same double as 40.76.
fn sexagesimal(parts: &[&str]) -> Option<f64> {
    let (last, wholes) = parts.split_last()?;
    if wholes.is_empty() {
        return number(last, None);
    }
    let (whole, decimals) = last.split_once(['.', ',']).unwrap_or((last, ""));
    let mut count = f64::from(wholes[0].parse::<u16>().ok()?);
    for part in wholes[1..].iter().chain([&whole]) {
        // Rounding leaves 60 seconds in real files.
        count = count * 60.0 + f64::from(part.parse::<u8>().ok().filter(|&part| part <= 60)?);
    }
    let mut per_degree = if wholes.len() == 1 { 60.0 } else { 3600.0 };
    for digit in decimals.chars().take(f64::DIGITS as usize) {
        (count, per_degree) = (count * 10.0 + f64::from(digit.to_digit(10)?), per_degree * 10.0);
    }
    Some(count / per_degree)
}
