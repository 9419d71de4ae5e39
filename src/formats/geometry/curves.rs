//! The geometry types of SQL/MM, and circular arcs as segments.

use std::f64::consts::TAU;

use crate::formats::draft::Block;
use crate::kernel::{Dimension, Kind, Point, Vertex};
use crate::{Error, Result};

/// What a geometry type is made of. WKB, WKT and FlatGeobuf all share these types.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Structure {
    Point,
    /// One path of straight segments.
    Line,
    /// One path of circular arcs.
    Arcs,
    /// One path, joined from whole geometries.
    Compound,
    /// Rings that are bare lists of points.
    Polygon,
    /// Rings that are whole geometries.
    CurvePolygon,
    /// Whole geometries, all of one dimension if it is given.
    Group(Option<Dimension>),
}

/// Names by type code, from 1. Abstract types have no structure.
const TYPES: [(&str, Option<Structure>); 17] = [
    ("POINT", Some(Structure::Point)),
    ("LINESTRING", Some(Structure::Line)),
    ("POLYGON", Some(Structure::Polygon)),
    ("MULTIPOINT", Some(Structure::Group(Some(Dimension::Point)))),
    ("MULTILINESTRING", Some(Structure::Group(Some(Dimension::Line)))),
    ("MULTIPOLYGON", Some(Structure::Group(Some(Dimension::Polygon)))),
    ("GEOMETRYCOLLECTION", Some(Structure::Group(None))),
    ("CIRCULARSTRING", Some(Structure::Arcs)),
    ("COMPOUNDCURVE", Some(Structure::Compound)),
    ("CURVEPOLYGON", Some(Structure::CurvePolygon)),
    ("MULTICURVE", Some(Structure::Group(Some(Dimension::Line)))),
    ("MULTISURFACE", Some(Structure::Group(Some(Dimension::Polygon)))),
    ("CURVE", None),
    ("SURFACE", None),
    ("POLYHEDRALSURFACE", Some(Structure::Group(Some(Dimension::Polygon)))),
    ("TIN", Some(Structure::Group(Some(Dimension::Polygon)))),
    ("TRIANGLE", Some(Structure::Polygon)),
];

impl Structure {
    pub fn of_code(code: u32) -> Result<Self> {
        let known = TYPES.get((code as usize).wrapping_sub(1)).and_then(|(_, structure)| *structure);
        known.ok_or_else(|| Error::data(format!("unknown geometry type {code}")))
    }

    pub fn name_of_code(code: u32) -> Result<&'static str> {
        Self::of_code(code).map(|_| TYPES[code as usize - 1].0)
    }

    pub fn named(name: &str) -> Option<Self> {
        TYPES.iter().find(|(other, _)| other.eq_ignore_ascii_case(name))?.1
    }

    pub fn kind(self) -> Kind {
        match self {
            Self::Point => Kind::Single(Dimension::Point),
            Self::Line | Self::Arcs | Self::Compound => Kind::Single(Dimension::Line),
            Self::Polygon | Self::CurvePolygon => Kind::Single(Dimension::Polygon),
            Self::Group(dimension) => dimension.map_or(Kind::Collection, Kind::Multi),
        }
    }

    /// Checks that `member` may stand directly inside a geometry of this type.
    pub fn admit(self, member: Self) -> Result<Self> {
        let is_allowed = match self {
            Self::Group(dimension) => dimension.is_none_or(|only| member.kind() == Kind::Single(only)),
            Self::Compound => matches!(member, Self::Line | Self::Arcs),
            _ => member.kind() == Kind::Single(Dimension::Line),
        };
        if is_allowed { Ok(member) } else { Err(Error::data("a geometry holds a member of the wrong type")) }
    }
}

/// Joins the pieces of a curve into one path of segments.
#[derive(Default)]
pub(crate) struct Curve {
    path: Vec<Vertex>,
    has_arcs: bool,
}

impl Curve {
    /// Adds a piece whose structure is `Line` or `Arcs`.
    pub fn add(&mut self, structure: Structure, points: &[Vertex]) -> Result<()> {
        let Some((first, rest)) = points.split_first() else { return Ok(()) };
        if self.path.last() != Some(first) {
            self.path.push(*first);
        }
        if structure != Structure::Arcs {
            self.path.extend(rest);
            return Ok(());
        }
        let (arcs, []) = rest.as_chunks() else {
            return Err(Error::data("a circular string needs an odd number of points"));
        };
        self.has_arcs = true;
        points.iter().try_for_each(|vertex| vertex.point.checked().map(drop))?;
        let mut start = *first;
        for &[middle, end] in arcs {
            self.add_arc(start, middle, end);
            start = end;
        }
        Ok(())
    }

    /// Moves the points to the open path of `block`.
    pub fn finish(self, block: &mut Block) {
        block.had_curves |= self.has_arcs;
        self.path.into_iter().for_each(|vertex| block.shapes.push_vertex(vertex));
    }

    /// Neighbours run along a shared arc in opposite directions, and must still get the same points.
    fn add_arc(&mut self, start: Vertex, middle: Vertex, end: Vertex) {
        if start.point <= end.point {
            self.path.extend(inner_vertices([start, middle, end]));
        } else {
            self.path.extend(inner_vertices([end, middle, start]).into_iter().rev());
        }
        self.path.push(end);
    }
}

/// The vertices that stand for an arc, without its ends. Their values go by the angle, on each side of the middle.
fn inner_vertices(arc: [Vertex; 3]) -> Vec<Vertex> {
    const STEP: f64 = TAU / 90.0;
    let ([start, middle, end], values) = (arc.map(|vertex| vertex.point), arc.map(|vertex| vertex.zm));
    let (m, e) =
        (Point::new(middle.x - start.x, middle.y - start.y), Point::new(end.x - start.x, end.y - start.y));
    let turn = Point::doubled_area([start, middle, end]);
    // From the start to the centre.
    let (x, y) = if start == end {
        (m.x / 2.0, m.y / 2.0)
    } else {
        let (mm, ee) = (m.x * m.x + m.y * m.y, e.x * e.x + e.y * e.y);
        ((e.y * mm - m.y * ee) / (2.0 * turn), (m.x * ee - e.x * mm) / (2.0 * turn))
    };
    let radius = x.hypot(y);
    // An arc this flat is a straight line to within the error of its centre.
    if !(radius > 0.0 && radius < 1e8 * m.magnitude().max(e.magnitude())) {
        return vec![arc[1]];
    }
    let from = (-y).atan2(-x);
    let counter_clockwise = ((e.y - y).atan2(e.x - x) - from).rem_euclid(TAU);
    let sweep = match turn {
        0.0 => TAU,
        0.0.. => counter_clockwise,
        _ => counter_clockwise - TAU,
    };
    // An odd count of at least 7 gives the vertices that GDAL gives, so layers it converted line up with ours.
    let steps = ((sweep.abs() / STEP).round() as usize).max(7) | 1;
    let to_middle = (((m.y - y).atan2(m.x - x) - from) * sweep.signum()).rem_euclid(TAU) / sweep.abs();
    let vertex = |step: usize| {
        let (sine, cosine) = (from + sweep * step as f64 / steps as f64).sin_cos();
        let zm = match step as f64 / steps as f64 {
            share if share < to_middle => values[0].towards(values[1], share / to_middle),
            share => values[1].towards(values[2], (share - to_middle) / (1.0 - to_middle)),
        };
        Vertex { point: Point::new(start.x + x + radius * cosine, start.y + y + radius * sine), zm }
    };
    (1..steps).map(vertex).collect()
}
