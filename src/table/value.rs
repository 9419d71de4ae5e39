//! Attribute values and their text forms.

use std::borrow::Cow;
use std::fmt;
use std::io::Write;

/// What a field holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FieldType {
    /// True or false.
    Boolean,
    /// Whole numbers of up to 64 bits.
    Integer,
    /// Floating-point numbers.
    Real,
    /// Numbers with a fixed count of decimal places.
    Decimal,
    /// Text.
    Text,
    /// Calendar dates.
    Date,
    /// Times of day.
    Time,
    /// Dates with a time, and perhaps a time zone.
    DateTime,
    /// Bytes.
    Binary,
    /// Lists, objects, or values of more than one type.
    Json,
}

impl fmt::Display for FieldType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

/// One attribute of one feature.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Value<'a> {
    /// No value.
    #[default]
    Null,
    /// True or false.
    Boolean(bool),
    /// A whole number.
    Integer(i64),
    /// A floating-point number.
    Real(f64),
    /// The digits of a fixed-point number, or of a whole number too large for `Integer`.
    Decimal(Cow<'a, str>),
    /// Text. Dates and times come as ISO 8601 text.
    Text(Cow<'a, str>),
    /// Bytes.
    Binary(Cow<'a, [u8]>),
    /// A list or an object, as JSON text.
    Json(Cow<'a, str>),
}

impl<'a> Value<'a> {
    pub(crate) fn number(&self) -> Option<f64> {
        match self {
            Self::Integer(integer) => Some(*integer as f64),
            Self::Real(real) => Some(*real),
            Self::Decimal(digits) => digits.parse().ok(),
            _ => None,
        }
    }

    /// Reads a decimal number. A whole one keeps every digit.
    pub(crate) fn parse_number(text: &'a str) -> Option<Self> {
        if let Ok(integer) = text.parse() {
            return Some(Self::Integer(integer));
        }
        let digits = text.strip_prefix('-').unwrap_or(text);
        if !digits.starts_with('0') && !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
        {
            return Some(Self::Decimal(text.into()));
        }
        text.parse().ok().filter(|real: &f64| real.is_finite()).map(Self::Real)
    }

    /// Reads JSON text. What is not valid JSON is plain text.
    pub(crate) fn parse_json(json: &'a str) -> Self {
        match serde_json::from_str(json) {
            Ok(serde_json::Value::Null) => Self::Null,
            Ok(serde_json::Value::Bool(boolean)) => Self::Boolean(boolean),
            Ok(serde_json::Value::String(text)) => Self::Text(text.into()),
            Ok(serde_json::Value::Number(_)) if let Some(number) = Self::parse_number(json.trim()) => number,
            Ok(_) => Self::Json(json.into()),
            Err(_) => Self::Text(json.into()),
        }
    }

    /// A single-precision number as the double that prints the same: 0.1, not 0.10000000149011612.
    pub(crate) fn single(real: f32) -> Self {
        let shortest = zmij::Buffer::new().format(real).parse().ok();
        Self::Real(shortest.filter(|&double| double as f32 == real).unwrap_or(real.into()))
    }

    pub(crate) fn into_owned(self) -> Value<'static> {
        match self {
            Self::Null => Value::Null,
            Self::Boolean(boolean) => Value::Boolean(boolean),
            Self::Integer(integer) => Value::Integer(integer),
            Self::Real(real) => Value::Real(real),
            Self::Decimal(digits) => Value::Decimal(digits.into_owned().into()),
            Self::Text(text) => Value::Text(text.into_owned().into()),
            Self::Binary(bytes) => Value::Binary(bytes.into_owned().into()),
            Self::Json(json) => Value::Json(json.into_owned().into()),
        }
    }

    /// The value as plain text: empty for a null, and hexadecimal for bytes.
    pub(crate) fn to_text(&self) -> Cow<'_, str> {
        match self {
            Self::Null => "".into(),
            Self::Boolean(boolean) => if *boolean { "true" } else { "false" }.into(),
            Self::Integer(integer) => integer.to_string().into(),
            Self::Real(real) => zmij::Buffer::new().format(*real).to_owned().into(),
            Self::Decimal(text) | Self::Text(text) | Self::Json(text) => Cow::Borrowed(text),
            Self::Binary(bytes) => bytes.iter().map(|byte| format!("{byte:02X}")).collect::<String>().into(),
        }
    }

    /// Appends the value as JSON, which has only `null` for a number that is not finite.
    pub(crate) fn put_json(&self, out: &mut Vec<u8>) {
        match self {
            Self::Integer(integer) => put_integer(out, *integer),
            Self::Real(real) if real.is_finite() => put_real(out, *real),
            Self::Null | Self::Real(_) => out.extend(b"null"),
            Self::Text(_) | Self::Binary(_) => put_json_string(out, &self.to_text()),
            Self::Boolean(_) | Self::Decimal(_) | Self::Json(_) => out.extend(self.to_text().as_bytes()),
        }
    }

    pub(crate) fn to_json(&self) -> String {
        let mut json = Vec::new();
        self.put_json(&mut json);
        String::from_utf8_lossy(&json).into_owned()
    }
}

/// Prints nothing for a null, and hexadecimal for bytes.
impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.to_text())
    }
}

/// The start of a value, short enough for a message.
pub(crate) fn excerpt(text: &str) -> String {
    match text.char_indices().nth(24) {
        Some((end, _)) => format!("{:?}...", &text[..end]),
        None => format!("{text:?}"),
    }
}

/// Appends the fewest digits that read back as the same double.
#[inline]
pub(crate) fn put_real(out: &mut Vec<u8>, real: f64) {
    out.extend_from_slice(zmij::Buffer::new().format(real).as_bytes());
}

fn put_integer(out: &mut Vec<u8>, integer: i64) {
    // Writing to a vector cannot fail.
    let _ = write!(out, "{integer}");
}

pub(crate) fn put_json_string(out: &mut Vec<u8>, text: &str) {
    // Writing to a vector cannot fail.
    let _ = serde_json::to_writer(out, text);
}
