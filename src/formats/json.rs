//! A JSON scanner that starts anywhere in a text, so that threads can share one file.

use std::borrow::Cow;

use crate::formats::limits::check_depth;
use crate::formats::text::{excerpt, line_of};
use crate::table::Value;
use crate::{Error, Result};

#[derive(Clone, Copy)]
pub(super) struct Scanner<'a> {
    text: &'a str,
    pub at: usize,
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str, at: usize) -> Self {
        Self { text, at }
    }

    #[inline]
    fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.at..]
    }

    /// The next byte after any white space.
    #[inline]
    pub fn peek(&mut self) -> Option<u8> {
        loop {
            match self.text.as_bytes().get(self.at) {
                Some(b' ' | b'\n' | b'\r' | b'\t') => self.at += 1,
                next => return next.copied(),
            }
        }
    }

    #[inline]
    pub fn eat(&mut self, byte: u8) -> bool {
        let is_next = self.peek() == Some(byte);
        self.at += usize::from(is_next);
        is_next
    }

    pub fn eat_word(&mut self, word: &str) -> bool {
        self.peek();
        let is_next = self.rest().starts_with(word.as_bytes());
        self.at += if is_next { word.len() } else { 0 };
        is_next
    }

    #[inline]
    pub fn expect(&mut self, byte: u8, what: &str) -> Result<()> {
        if self.eat(byte) { Ok(()) } else { Err(self.expected(what)) }
    }

    #[cold]
    pub fn expected(&self, what: &str) -> Error {
        match self.text[self.at..].lines().next() {
            Some(found) => self.error(&format!("expected {what}, found {}", excerpt(found))),
            None => self.error(&format!("the file ends where {what} should follow")),
        }
    }

    #[cold]
    pub fn error(&self, cause: &str) -> Error {
        let before = &self.text[..self.at];
        let column = 1 + before.chars().rev().take_while(|letter| !matches!(letter, '\n' | '\r')).count();
        Error::data(format!("line {}, column {column}: {cause}", line_of(before.as_bytes())))
    }

    /// Calls `item` at the start of each item of an array.
    #[inline]
    pub fn array(&mut self, mut item: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        self.expect(b'[', "'['")?;
        if self.eat(b']') {
            return Ok(());
        }
        loop {
            item(self)?;
            if !self.eat(b',') {
                return self.expect(b']', "',' or ']'");
            }
        }
    }

    /// Calls `member` with each key of an object, at the start of its value.
    pub fn object(&mut self, mut member: impl FnMut(&mut Self, Cow<'a, str>) -> Result<()>) -> Result<()> {
        self.expect(b'{', "'{'")?;
        if self.eat(b'}') {
            return Ok(());
        }
        loop {
            let key = self.string()?;
            self.expect(b':', "':'")?;
            self.peek();
            member(self, key)?;
            if !self.eat(b',') {
                return self.expect(b'}', "',' or '}'");
            }
        }
    }

    /// Passes the rest of a string, and says whether it holds an escape.
    #[inline]
    fn pass_string(&mut self) -> Result<bool> {
        let (rest, mut length, mut has_escape) = (self.rest(), 0, false);
        loop {
            match rest.get(length) {
                Some(b'"') => break,
                Some(b'\\') => (length, has_escape) = (length + 2, true),
                Some(_) => length += 1,
                None => return Err(self.error("the file ends inside the string that starts here")),
            }
        }
        self.at += length + 1;
        Ok(has_escape)
    }

    pub fn string(&mut self) -> Result<Cow<'a, str>> {
        self.expect(b'"', "a string in double quotes")?;
        let start = *self;
        if self.pass_string()? {
            let unescaped = serde_json::from_str::<String>(&self.text[start.at - 1..self.at]);
            return unescaped.map(Cow::from).map_err(|_| start.error("the string holds an invalid escape"));
        }
        Ok(self.text[start.at..self.at - 1].into())
    }

    /// The nearest double. `NaN` and `Infinity`, which Python writes, are taken too.
    #[inline]
    pub fn number(&mut self) -> Result<f64> {
        self.peek();
        let (number, length) =
            fast_float2::parse_partial(self.rest()).map_err(|_| self.expected("a number"))?;
        self.at += length;
        Ok(number)
    }

    pub fn value(&mut self) -> Result<Value<'a>> {
        let (first, start) = (self.peek(), self.at);
        Ok(match first {
            Some(b'"') => Value::Text(self.string()?),
            Some(b'[' | b'{') => {
                self.skip(0)?;
                Value::Json(compact(&self.text[start..self.at]))
            }
            _ if self.eat_word("null") => Value::Null,
            _ if self.eat_word("true") => Value::Boolean(true),
            _ if self.eat_word("false") => Value::Boolean(false),
            _ => {
                let real = self.number().map_err(|_| self.expected("a value"))?;
                let digits = &self.text[start..self.at];
                let whole = (!digits.contains('.')).then(|| Value::parse_number(digits));
                whole.flatten().unwrap_or(Value::Real(real))
            }
        })
    }

    /// A small value as a whole.
    pub fn tree(&mut self) -> Result<serde_json::Value> {
        Ok(serde_json::from_str(&self.value()?.to_json()).unwrap_or_default())
    }

    /// The first member of an object that has one of these names, and the start of its value. Reads no further.
    pub fn first_member(mut self, names: &[&str]) -> Option<(Cow<'a, str>, Self)> {
        self.eat(b'{').then_some(())?;
        loop {
            let key = self.string().ok()?;
            self.eat(b':').then_some(())?;
            if names.iter().any(|name| key.eq_ignore_ascii_case(name)) {
                return Some((key, self));
            }
            self.skip(0).ok().filter(|()| self.eat(b','))?;
        }
    }

    /// Passes any value, and checks it.
    pub fn skip(&mut self, depth: usize) -> Result<()> {
        check_depth(depth)?;
        match self.peek() {
            Some(b'[') => self.array(|json| json.skip(depth + 1)),
            Some(b'{') => self.object(|json, _| json.skip(depth + 1)),
            _ => self.value().map(drop),
        }
    }

    /// Passes an object by its braces and quotes alone, which leaps over coordinates at the speed of memory.
    pub fn leap_over_object(&mut self) -> Result<()> {
        let mut start = *self;
        self.expect(b'{', "'{'")?;
        let mut depth = 1_usize;
        while let Some(offset) = memchr::memchr3(b'"', b'{', b'}', self.rest()) {
            let found = self.rest()[offset];
            self.at += offset + 1;
            match found {
                b'{' => depth += 1,
                b'}' if depth == 1 => return Ok(()),
                b'}' => depth -= 1,
                _ if self.pass_string().is_err() => break,
                _ => {}
            }
        }
        // The careful way finds the place at which the text goes wrong.
        start.skip(0).and_then(|()| Err(start.expected("'}'")))
    }
}

/// JSON without the white space between its tokens, and with its escapes in their plain form.
fn compact(json: &str) -> Cow<'_, str> {
    if !json.contains([' ', '\n', '\r', '\t', '\\']) {
        return json.into();
    }
    let (mut scanner, mut compact) = (Scanner::new(json, 0), Vec::new());
    while let Some(byte) = scanner.peek() {
        match (byte == b'"').then(|| scanner.string()) {
            Some(Ok(text)) => Value::Text(text).put_json(&mut compact),
            Some(Err(_)) => return json.into(),
            None => {
                compact.push(byte);
                scanner.at += 1;
            }
        }
    }
    String::from_utf8_lossy(&compact).into_owned().into()
}
