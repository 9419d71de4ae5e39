//! Well-known text: ISO and PostGIS flavours in, ISO out.

use super::curves::{Curve, Structure};
use super::{type_name, zm};
use crate::formats::draft::Block;
use crate::formats::limits::check_depth;
use crate::formats::text::excerpt;
use crate::kernel::{Axes, Dimension, Kind, Part, Point, Shape, Vertex, Vertices, Zm};
use crate::table::put_real;
use crate::{Error, Result};

/// Adds one feature to `block`.
pub(crate) fn read(text: &str, block: &mut Block) -> Result<()> {
    let mut reader = Reader { rest: text, block, is_measured: false };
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
    let mut reader = Reader { rest: text, block: &mut Block::default(), is_measured: false };
    reader.tag(None).is_ok() && (reader.eat('(') || reader.eat_word("EMPTY"))
}

struct Reader<'a> {
    rest: &'a str,
    block: &'a mut Block,
    /// Whether a third number is M, and not Z.
    is_measured: bool,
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
            Some((Structure::named(name).filter(|_| suffix.eq_ignore_ascii_case(axes))?, *axes))
        });
        let Some((structure, joined)) = named else {
            return implied.ok_or_else(|| self.expected("a geometry type"));
        };
        self.rest = &self.rest[word.len()..];
        // A member that names no axes has those of its parent.
        match AXES[1..].iter().copied().find(|axes| self.eat_word(axes)).unwrap_or(joined) {
            "" => {}
            axes => self.is_measured = axes == "M",
        }
        Ok(structure)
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

    fn vertex(&mut self) -> Result<Vertex> {
        let (Some(x), Some(y)) = (self.number(), self.number()) else {
            return Err(self.expected("two numbers with a decimal point, parted by a space"));
        };
        let zm = match self.number().map(|third| (third, self.number())) {
            None => Zm::NONE,
            Some((z, Some(m))) => Zm { z, m },
            Some((m, None)) if self.is_measured => Zm { m, ..Zm::NONE },
            Some((z, None)) => Zm { z, ..Zm::NONE },
        };
        Ok(Vertex { point: Point::new(x, y), zm })
    }

    fn push_point(&mut self) -> Result<()> {
        self.vertex().map(|vertex| self.block.shapes.push_vertex(vertex))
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
            reader.list(|reader| reader.vertex().map(|vertex| points.push(vertex)))?;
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
    let (mut parts, axes) = (shape.parts(), shape.axes());
    write_tag(shape.kind(), axes, out);
    match shape.kind() {
        _ if shape.is_empty() => out.extend(b"EMPTY"),
        Kind::Single(_) if let Some(only) = parts.next() => write_part(only, axes, out),
        kind => write_list(parts, out, |part, out| {
            if kind == Kind::Collection {
                write_tag(Kind::Single(part.dimension()), axes, out);
            }
            write_part(part, axes, out);
        }),
    }
}

fn write_tag(kind: Kind, axes: Axes, out: &mut Vec<u8>) {
    out.extend(type_name(kind).bytes().map(|letter| letter.to_ascii_uppercase()));
    out.extend(zm::suffix(axes).bytes());
    out.push(b' ');
}

fn write_part(part: Part<'_>, axes: Axes, out: &mut Vec<u8>) {
    let write_path = |path: Vertices<'_>, out: &mut Vec<u8>| {
        write_list(path.iter(), out, |Vertex { point, zm }, out| {
            put_real(out, point.x);
            std::iter::once(point.y).chain(axes.pack(zm)).for_each(|value| {
                out.push(b' ');
                put_real(out, value);
            });
        });
    };
    match part.dimension() {
        Dimension::Polygon => write_list(part.vertex_paths(), out, write_path),
        _ => part.vertex_paths().for_each(|only| write_path(only, out)),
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
