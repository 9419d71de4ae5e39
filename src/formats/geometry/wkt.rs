//! Well-known text: ISO and PostGIS flavours in, plain two-dimensional text out.

use super::curves::{Curve, Structure};
use super::type_name;
use crate::formats::draft::Block;
use crate::formats::limits::check_depth;
use crate::formats::text::excerpt;
use crate::kernel::{Dimension, Kind, Part, Point, Shape};
use crate::table::put_real;
use crate::{Error, Result};

/// Adds one feature to `block`.
pub(crate) fn read(text: &str, block: &mut Block) -> Result<()> {
    let mut reader = Reader { rest: text, block };
    let structure = reader.tag(None)?;
    reader.geometry(structure, 0)?;
    if !reader.rest.trim_start().is_empty() {
        return Err(reader.expected("the end of the geometry"));
    }
    block.shapes.end_feature(structure.kind());
    Ok(())
}

/// Whether the text starts as a geometry does.
pub(crate) fn is_likely(text: &str) -> bool {
    let mut reader = Reader { rest: text, block: &mut Block::default() };
    reader.tag(None).is_ok() && (reader.eat('(') || reader.eat_word("EMPTY"))
}

struct Reader<'a> {
    rest: &'a str,
    block: &'a mut Block,
}

impl<'a> Reader<'a> {
    #[cold]
    fn expected(&self, what: &str) -> Error {
        Error::data(match self.rest.trim_start() {
            "" => format!("the WKT ends where {what} should follow"),
            found => format!("in the WKT, expected {what}, found {}", excerpt(found)),
        })
    }

    #[inline]
    fn eat(&mut self, sign: char) -> bool {
        self.rest = self.rest.trim_ascii_start();
        self.rest.strip_prefix(sign).map(|rest| self.rest = rest).is_some()
    }

    fn next_word(&mut self) -> &'a str {
        self.rest = self.rest.trim_ascii_start();
        &self.rest[..self.rest.bytes().take_while(u8::is_ascii_alphabetic).count()]
    }

    fn eat_word(&mut self, word: &str) -> bool {
        let is_next = self.next_word().eq_ignore_ascii_case(word);
        self.rest = &self.rest[if is_next { word.len() } else { 0 }..];
        is_next
    }

    /// Reads a type name. Members of the `implied` type go without one.
    fn tag(&mut self, implied: Option<Structure>) -> Result<Structure> {
        const AXES: [&str; 4] = ["", "Z", "M", "ZM"];
        let word = self.next_word();
        let named = AXES.iter().find_map(|axes| {
            let (name, suffix) = word.split_at(word.len().checked_sub(axes.len())?);
            Structure::named(name).filter(|_| suffix.eq_ignore_ascii_case(axes))
        });
        if named.is_some() {
            self.rest = &self.rest[word.len()..];
            self.block.dropped_z_or_m |= AXES[1..].iter().any(|axes| self.eat_word(axes));
        }
        named.or(implied).ok_or_else(|| self.expected("a geometry type"))
    }

    fn member(&mut self, parent: Structure) -> Result<Structure> {
        let implied = match parent {
            Structure::Group(None) => None,
            Structure::Group(Some(Dimension::Point)) => Some(Structure::Point),
            Structure::Group(Some(Dimension::Polygon)) => Some(Structure::Polygon),
            _ => Some(Structure::Line),
        };
        parent.admit(self.tag(implied)?)
    }

    /// Reads `EMPTY` or `(item, item, ...)`.
    fn list(&mut self, mut item: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        if !self.eat('(') {
            return if self.eat_word("EMPTY") { Ok(()) } else { Err(self.expected("'(' or EMPTY")) };
        }
        loop {
            item(self)?;
            if !self.eat(',') {
                return if self.eat(')') { Ok(()) } else { Err(self.expected("',' or ')'")) };
            }
        }
    }

    #[inline]
    fn number(&mut self) -> Option<f64> {
        let text = self.rest.trim_ascii_start();
        let (number, length) = fast_float2::parse_partial(text).ok()?;
        let rest = &text[length..];
        // Otherwise "1.2.3" would pass for two numbers.
        (!rest.starts_with(['.', '-', '+'])).then(|| self.rest = rest).map(|()| number)
    }

    fn point(&mut self) -> Result<Point> {
        let (Some(x), Some(y)) = (self.number(), self.number()) else {
            return Err(self.expected("two numbers with a decimal point, parted by a space"));
        };
        if self.number().is_some() {
            self.block.dropped_z_or_m = true;
            self.number();
        }
        Ok(Point::new(x, y))
    }

    fn push_point(&mut self) -> Result<()> {
        self.point().map(|point| self.block.shapes.push(point))
    }

    fn geometry(&mut self, structure: Structure, depth: usize) -> Result<()> {
        match structure {
            Structure::Point if self.eat_word("EMPTY") => {}
            Structure::Point => {
                // The members of a multi-point may go without brackets.
                let has_brackets = self.eat('(');
                self.push_point()?;
                if has_brackets && !self.eat(')') {
                    return Err(self.expected("')'"));
                }
            }
            Structure::Line | Structure::Arcs | Structure::Compound => self.path(structure)?,
            Structure::Polygon | Structure::CurvePolygon => self.list(|reader| {
                let ring = reader.member(structure)?;
                reader.path(ring).map(|()| reader.block.shapes.end_ring())
            })?,
            Structure::Group(_) => {
                check_depth(depth)?;
                self.list(|reader| {
                    reader.member(structure).and_then(|member| reader.geometry(member, depth + 1))
                })?;
            }
        }
        if let Kind::Single(dimension) = structure.kind() {
            self.block.shapes.end_part(dimension);
        }
        Ok(())
    }

    fn path(&mut self, structure: Structure) -> Result<()> {
        let mut curve = Curve::default();
        let mut add_piece = |reader: &mut Self, piece| {
            let mut points = Vec::new();
            reader.list(|reader| reader.point().map(|point| points.push(point)))?;
            curve.add(piece, &points)
        };
        match structure {
            Structure::Line => return self.list(Self::push_point),
            Structure::Arcs => add_piece(self, structure)?,
            _ => self.list(|reader| reader.member(structure).and_then(|piece| add_piece(reader, piece)))?,
        }
        curve.finish(self.block);
        Ok(())
    }
}

/// Appends a geometry that is not null.
pub(crate) fn write(shape: Shape<'_>, out: &mut Vec<u8>) {
    write_tag(shape.kind(), out);
    let mut parts = shape.parts();
    match shape.kind() {
        _ if shape.is_empty() => out.extend(b"EMPTY"),
        Kind::Single(_) if let Some(only) = parts.next() => write_part(only, out),
        kind => write_list(parts, out, |part, out| {
            if kind == Kind::Collection {
                write_tag(Kind::Single(part.dimension()), out);
            }
            write_part(part, out);
        }),
    }
}

fn write_tag(kind: Kind, out: &mut Vec<u8>) {
    out.extend(type_name(kind).bytes().map(|letter| letter.to_ascii_uppercase()));
    out.push(b' ');
}

fn write_part(part: Part<'_>, out: &mut Vec<u8>) {
    let write_path = |path: &[Point], out: &mut Vec<u8>| {
        write_list(path.iter(), out, |point, out| {
            put_real(out, point.x);
            out.push(b' ');
            put_real(out, point.y);
        });
    };
    match part.dimension() {
        Dimension::Polygon => write_list(part.paths(), out, write_path),
        _ => write_path(part.points(), out),
    }
}

/// For one item or more.
fn write_list<T>(items: impl Iterator<Item = T>, out: &mut Vec<u8>, write: impl Fn(T, &mut Vec<u8>)) {
    for (index, item) in items.enumerate() {
        out.push(if index == 0 { b'(' } else { b',' });
        write(item, out);
    }
    out.push(b')');
}
