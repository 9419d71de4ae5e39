//! Well-known binary: ISO and PostGIS flavours in, little-endian ISO out.

use super::curves::{Curve, Structure};
use super::type_code;
use crate::formats::binary::{self, Cursor, put_doubles, put_points, put_size32};
use crate::formats::draft::Block;
use crate::formats::limits::check_depth;
use crate::kernel::{Axes, Dimension, Kind, Part, Point, Shape, Vertex};
use crate::{Error, Result};

// The flags that PostGIS adds to a type code.
const HAS_Z: u32 = 1 << 31;
const HAS_M: u32 = 1 << 30;
const HAS_SRID: u32 = 1 << 29;

/// The name of the geometry's type, in capitals.
pub(crate) fn type_name(bytes: &[u8]) -> Result<&'static str> {
    Structure::name_of_code(
        Reader { cursor: Cursor::new(bytes), block: &mut Block::default() }.header()?.code,
    )
}

/// Whether the bytes are one geometry and nothing more, which a code or a hash is not.
pub(crate) fn is_geometry(bytes: &[u8]) -> bool {
    let mut reader = Reader { cursor: Cursor::new(bytes), block: &mut Block::default() };
    reader.header().and_then(|header| reader.geometry(header, 0)).is_ok() && reader.cursor.rest.is_empty()
}

/// Adds one feature to `block`.
pub(crate) fn read(bytes: &[u8], block: &mut Block) -> Result<()> {
    let mut reader = Reader { cursor: Cursor::new(bytes), block };
    let header = reader.header()?;
    reader.geometry(header, 0)?;
    block.shapes.end_feature(header.structure.kind());
    Ok(())
}

#[derive(Clone, Copy)]
struct Header {
    code: u32,
    structure: Structure,
    is_big_endian: bool,
    axes: Axes,
}

impl Header {
    fn point_size(self) -> usize {
        8 * (2 + self.axes.count())
    }

    fn vertices(self, bytes: &[u8]) -> impl ExactSizeIterator<Item = Vertex> {
        let double = move |&bytes: &[u8; 8]| {
            if self.is_big_endian { f64::from_be_bytes(bytes) } else { f64::from_le_bytes(bytes) }
        };
        bytes.chunks_exact(self.point_size()).map(move |vertex| {
            let doubles = vertex.as_chunks().0;
            let zm = self.axes.unpack(doubles[2..].iter().map(double));
            Vertex { point: Point::new(double(&doubles[0]), double(&doubles[1])), zm }
        })
    }
}

struct Reader<'a> {
    cursor: Cursor<'a>,
    block: &'a mut Block,
}

impl<'a> Reader<'a> {
    fn word(&mut self, is_big_endian: bool) -> Result<u32> {
        self.cursor.array().map(if is_big_endian { u32::from_be_bytes } else { u32::from_le_bytes })
    }

    fn header(&mut self) -> Result<Header> {
        let is_big_endian = match self.cursor.byte()? {
            0 => true,
            1 => false,
            _ => return Err(Error::data("the geometry is not well-known binary")),
        };
        let word = self.word(is_big_endian)?;
        if word & HAS_SRID != 0 {
            let srid = self.word(is_big_endian)?;
            self.block.set_srid(srid as i32)?;
        }
        let code = word & !(HAS_Z | HAS_M | HAS_SRID);
        let (code, thousands) = if code < 4000 { (code % 1000, code / 1000) } else { (code, 0) };
        let axes = Axes { z: thousands & 1 | word & HAS_Z != 0, m: thousands & 2 | word & HAS_M != 0 };
        Ok(Header { code, structure: Structure::of_code(code)?, is_big_endian, axes })
    }

    fn member(&mut self, parent: Header) -> Result<Header> {
        let member = self.header()?;
        parent.structure.admit(member.structure)?;
        Ok(member)
    }

    /// A false count does no harm: each item takes some bytes, and nothing is reserved for it.
    fn count(&mut self, header: Header) -> Result<usize> {
        Ok(self.word(header.is_big_endian)? as usize)
    }

    fn point_bytes(&mut self, header: Header) -> Result<&'a [u8]> {
        let count = self.count(header)?;
        self.cursor.take_items(count, header.point_size())
    }

    fn geometry(&mut self, header: Header, depth: usize) -> Result<()> {
        match header.structure {
            Structure::Point => {
                let vertices = header.vertices(self.cursor.take(header.point_size())?);
                let placed = vertices.filter(|Vertex { point, .. }| !(point.x.is_nan() && point.y.is_nan()));
                placed.for_each(|vertex| self.block.shapes.push_vertex(vertex));
            }
            Structure::Line | Structure::Arcs | Structure::Compound => self.path(header)?,
            Structure::Polygon | Structure::CurvePolygon => {
                for _ in 0..self.count(header)? {
                    let ring = match header.structure {
                        Structure::Polygon => Header { structure: Structure::Line, ..header },
                        _ => self.member(header)?,
                    };
                    self.path(ring)?;
                    self.block.shapes.end_ring();
                }
            }
            Structure::Group(_) => {
                check_depth(depth)?;
                for _ in 0..self.count(header)? {
                    let member = self.member(header)?;
                    self.geometry(member, depth + 1)?;
                }
            }
        }
        if let Kind::Single(dimension) = header.structure.kind() {
            self.block.shapes.end_part(dimension);
        }
        Ok(())
    }

    fn path(&mut self, header: Header) -> Result<()> {
        if header.structure == Structure::Line {
            let bytes = self.point_bytes(header)?;
            match header {
                Header { is_big_endian: false, axes: Axes::NONE, .. } => {
                    self.block.shapes.extend(binary::points(bytes));
                }
                _ => {
                    self.block.shapes.extend(header.vertices(bytes).map(|vertex| vertex.point));
                    self.block.shapes.attach(header.vertices(bytes).map(|vertex| vertex.zm));
                }
            }
            return Ok(());
        }
        let is_compound = header.structure == Structure::Compound;
        let mut curve = Curve::default();
        for _ in 0..if is_compound { self.count(header)? } else { 1 } {
            let piece = if is_compound { self.member(header)? } else { header };
            curve.add(piece.structure, &piece.vertices(self.point_bytes(piece)?).collect::<Vec<_>>())?;
        }
        curve.finish(self.block);
        Ok(())
    }
}

/// Appends a geometry that is not null.
pub(crate) fn write(shape: Shape<'_>, out: &mut Vec<u8>) {
    let (mut parts, axes) = (shape.parts(), shape.axes());
    match shape.kind() {
        Kind::Single(_) if let Some(only) = parts.next() => write_part(only, axes, out),
        kind @ Kind::Single(Dimension::Point) => {
            write_header(kind, axes, out);
            put_points(out, [Point::new(f64::NAN, f64::NAN)].iter());
        }
        kind => {
            write_header(kind, axes, out);
            put_size32(out, parts.len());
            parts.for_each(|part| write_part(part, axes, out));
        }
    }
}

fn write_header(kind: Kind, Axes { z, m }: Axes, out: &mut Vec<u8>) {
    let [low, high] = (u16::from(type_code(kind)) + 1000 * u16::from(z) + 2000 * u16::from(m)).to_le_bytes();
    out.extend([1, low, high, 0, 0]);
}

fn write_part(part: Part<'_>, axes: Axes, out: &mut Vec<u8>) {
    write_header(Kind::Single(part.dimension()), axes, out);
    if part.dimension() == Dimension::Polygon {
        put_size32(out, part.paths().len());
    }
    for path in part.vertex_paths() {
        if part.dimension() != Dimension::Point {
            put_size32(out, path.points.len());
        }
        if !axes.any() {
            put_points(out, path.points.iter());
            continue;
        }
        for Vertex { point, zm } in path.iter() {
            put_doubles(out, [point.x, point.y].into_iter().chain(axes.pack(zm)));
        }
    }
}
