//! XML, as far as KML and GML need it. Entities that a file defines are never expanded.

use std::borrow::Cow;

use quick_xml::Reader;
use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesStart, Event};

use super::limits::check_depth;
use super::options::Given;
use super::text::{self, CodePage, line_of};
use crate::notice::Notices;
use crate::{Error, Result};

/// The parser passes a byte-order mark without counting it, which would shift every position.
const MARK: char = '\u{feff}';

/// The encoding that the start of a file declares, if it is a known one and not UTF-8.
pub(super) fn declared_encoding(bytes: &[u8]) -> Option<String> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(200)]);
    let (_, rest) = head.trim_start().strip_prefix("<?xml")?.split("?>").next()?.split_once("encoding")?;
    let label = rest.split(['"', '\'']).nth(1)?;
    CodePage::labelled(label).filter(|&page| page != CodePage::UTF_8).map(|_| label.to_owned())
}

/// The user's word on the encoding of this file comes first, and then the file's own.
pub(super) fn decode<'a>(
    bytes: &'a [u8],
    given: Option<&Given>,
    notices: &mut Notices,
) -> Result<Cow<'a, str>> {
    // As a shared option does, the declaration gives way to valid UTF-8: editors convert a file and leave it there.
    let declared = declared_encoding(bytes).map(|text| Given { text, is_shared: true });
    text::decode(bytes, given.filter(|given| !given.is_shared).or(declared.as_ref()).or(given), notices)
}

/// The file as another parser is to get it: in UTF-8, which needs no declaration.
pub(super) fn as_utf8(bytes: &[u8], given: Option<&Given>) -> Result<String> {
    let text = decode(bytes, given, &mut Notices::default())?;
    let declaration = text.trim_start().strip_prefix("<?xml ").and_then(|rest| rest.split_once("?>"));
    Ok(declaration.map_or(&*text, |(_, body)| body).to_owned())
}

/// Goes through the elements of a text, from any place in it.
pub(super) struct Cursor<'a> {
    text: &'a str,
    start: usize,
    reader: Reader<&'a [u8]>,
}

/// The start of an element.
pub(super) struct Tag<'a> {
    /// Without its prefix.
    pub name: &'a str,
    /// Where it is in the text.
    pub at: usize,
    start: BytesStart<'a>,
}

/// An element with all that it holds.
pub(super) struct Element<'a> {
    pub tag: Tag<'a>,
    pub children: Vec<Self>,
    /// As the file spells it.
    content: &'a str,
}

fn reader_of(text: &str) -> Reader<&[u8]> {
    let mut reader = Reader::from_str(text);
    reader.config_mut().allow_dangling_amp = true;
    reader
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str, start: usize) -> Self {
        let start = text.len() - text[start..].trim_start_matches(MARK).len();
        let mut reader = reader_of(&text[start..]);
        reader.config_mut().expand_empty_elements = true;
        Self { text, start, reader }
    }

    pub fn position(&self) -> usize {
        self.start + self.reader.buffer_position() as usize
    }

    pub fn error(&self, at: usize, cause: impl std::fmt::Display) -> Error {
        Error::data(format!("line {}: {cause}", line_of(&self.text.as_bytes()[..at.min(self.text.len())])))
    }

    /// The next element at the top of the text, or `None` at its end.
    pub fn root(&mut self) -> Result<Option<Tag<'a>>> {
        Ok(self.next(None)?.ok())
    }

    /// The next child of `parent`, or `None` after its end. The child before must have been passed.
    pub fn child(&mut self, parent: &Tag) -> Result<Option<Tag<'a>>> {
        Ok(self.next(Some(parent))?.ok())
    }

    /// The next start of an element, or else where the content of `parent` ends.
    fn next(&mut self, parent: Option<&Tag>) -> Result<Result<Tag<'a>, usize>> {
        loop {
            let at = self.position();
            let event = self.reader.read_event().map_err(|cause| {
                self.error(
                    self.start + self.reader.error_position() as usize,
                    format!("it is not sound XML ({cause})"),
                )
            })?;
            match (event, parent) {
                (Event::Start(start), _) => {
                    let name = self.text.get(at + 1..at + 1 + start.name().0.len()).unwrap_or_default();
                    return Ok(Ok(Tag {
                        name: name.split_once(':').map_or(name, |(_, name)| name),
                        at,
                        start,
                    }));
                }
                (Event::Eof, Some(parent)) => {
                    return Err(self.error(parent.at, format!("the file ends inside this <{}>", parent.name)));
                }
                (Event::End(_) | Event::Eof, _) => return Ok(Err(at)),
                (Event::DocType(definition), _) if definition.contains("<!ENTITY") => {
                    return Err(self.error(at, "it defines entities, which are not expanded; write them out"));
                }
                _ => {}
            }
        }
    }

    /// Passes the rest of an element, and returns its content as the file spells it.
    pub fn skip(&mut self, tag: &Tag) -> Result<&'a str> {
        let (start, mut depth) = (self.position(), 0_usize);
        loop {
            match self.next(Some(tag))? {
                Ok(_) => depth += 1,
                Err(end) if depth == 0 => return Ok(&self.text[start..end]),
                Err(_) => depth -= 1,
            }
        }
    }

    /// Reads the rest of an element.
    pub fn element(&mut self, tag: Tag<'a>, depth: usize) -> Result<Element<'a>> {
        check_depth(depth)?;
        let (start, mut children) = (self.position(), Vec::new());
        loop {
            match self.next(Some(&tag))? {
                Ok(child) => children.push(self.element(child, depth + 1)?),
                Err(end) => return Ok(Element { tag, children, content: &self.text[start..end] }),
            }
        }
    }
}

impl Tag<'_> {
    /// Hand-written files get the letter case wrong.
    pub fn is(&self, name: &str) -> bool {
        self.name.eq_ignore_ascii_case(name)
    }

    pub fn is_any(&self, names: &[&str]) -> bool {
        names.iter().any(|name| self.is(name))
    }

    pub fn attribute(&self, name: &str) -> Option<String> {
        let mut attributes = self.start.html_attributes();
        let found = attributes.with_checks(false).flatten().find(|attribute| attribute.key.0 == name)?;
        Some(unescaped(&found.value).into_owned())
    }
}

impl<'a> Element<'a> {
    pub fn all(&self, name: &str) -> impl Iterator<Item = &Self> {
        self.children.iter().filter(move |child| child.tag.is(name))
    }

    pub fn child(&self, name: &str) -> Option<&Self> {
        self.children.iter().find(|child| child.tag.is(name))
    }

    /// The elements of this name at any depth, in their order.
    pub fn descendants(&self, name: &str) -> Vec<&Self> {
        let mut found = Vec::new();
        self.gather(name, &mut found);
        found
    }

    fn gather<'b>(&'b self, name: &str, found: &mut Vec<&'b Self>) {
        for child in &self.children {
            if child.tag.is(name) { found.push(child) } else { child.gather(name, found) }
        }
    }

    /// Elements inside it, such as those of HTML, stay as they are spelled.
    pub fn text(&self) -> Cow<'a, str> {
        unescaped(self.content)
    }

    /// The same without white space around it.
    pub fn trimmed_text(&self) -> Cow<'a, str> {
        match self.text() {
            Cow::Borrowed(text) => text.trim_ascii().into(),
            Cow::Owned(text) => text.trim_ascii().to_owned().into(),
        }
    }
}

/// Text with its references and CDATA sections resolved. What XML does not know, such as `&nbsp;`, stays.
fn unescaped(content: &str) -> Cow<'_, str> {
    if memchr::memchr3(b'<', b'&', b'\r', content.as_bytes()).is_none() {
        return content.into();
    }
    let content = content.trim_start_matches(MARK);
    let (mut reader, mut text) = (reader_of(content), String::new());
    loop {
        let start = reader.buffer_position() as usize;
        match reader.read_event() {
            Ok(Event::Eof) => return text.into(),
            Ok(Event::Text(plain)) => text += &plain.xml10_content(),
            Ok(Event::CData(plain)) => text += &plain.xml10_content(),
            Ok(Event::GeneralRef(name)) if let Some(letter) = resolve_xml_entity(&name) => text += letter,
            Ok(Event::GeneralRef(code)) if let Ok(Some(letter)) = code.resolve_char_ref() => {
                text.push(letter)
            }
            Ok(Event::Comment(_)) => {}
            Ok(_) => text += content.get(start..reader.buffer_position() as usize).unwrap_or_default(),
            Err(_) => return content.into(),
        }
    }
}
