//! Geometry encodings and measures that several formats share.

#[cfg(any(feature = "csv", feature = "geoparquet"))]
pub(super) mod cell;
pub(super) mod columns;
pub(super) mod coordinate;
pub(super) mod curves;
#[cfg(any(feature = "csv", feature = "geojson", feature = "geoparquet"))]
pub(super) mod geojson;
pub(super) mod rings;
pub(super) mod wkb;
#[cfg(any(feature = "csv", feature = "geoparquet"))]
pub(super) mod wkt;
pub(super) mod zm;

pub(crate) use wkb::write as write_wkb;

use crate::kernel::{Dimension, Kind, Part, Point, Shape, Side, Vertices};

/// The simple-features types. A type's code in WKB and FlatGeobuf is its place in this list, from 1.
const TYPES: [(Kind, &str); 7] = [
    (Kind::Single(Dimension::Point), "Point"),
    (Kind::Single(Dimension::Line), "LineString"),
    (Kind::Single(Dimension::Polygon), "Polygon"),
    (Kind::Multi(Dimension::Point), "MultiPoint"),
    (Kind::Multi(Dimension::Line), "MultiLineString"),
    (Kind::Multi(Dimension::Polygon), "MultiPolygon"),
    (Kind::Collection, "GeometryCollection"),
];

pub(crate) fn type_name(kind: Kind) -> &'static str {
    TYPES.iter().find(|(other, _)| *other == kind).map_or("null", |(_, name)| name)
}

pub(super) fn type_named(name: &str) -> Option<Kind> {
    TYPES.iter().find(|(_, other)| other.eq_ignore_ascii_case(name)).map(|(kind, _)| *kind)
}

/// A type that a file declares, in our spelling if it is one of ours.
pub(super) fn respelled_type(name: &str) -> &str {
    let other = if name.eq_ignore_ascii_case("Geometry") { "Geometry" } else { name };
    type_named(name).map_or(other, |kind| type_name(kind))
}

/// 0 for a null geometry.
pub(super) fn type_code(kind: Kind) -> u8 {
    TYPES.iter().position(|(other, _)| *other == kind).map_or(0, |index| index as u8 + 1)
}

/// The one type of all the geometries that are not null, if they share one.
pub(super) fn common_kind<'a>(shapes: impl Iterator<Item = Shape<'a>>) -> Option<Kind> {
    let mut kinds = shapes.map(Shape::kind).filter(|&kind| kind != Kind::Null);
    kinds.next().filter(|&first| kinds.all(|kind| kind == first))
}

/// Whether a closed ring runs counter-clockwise, or `None` if it encloses nothing.
///
/// The area decides, unless rounding could have changed its sign. Then the turn at the lowest-left vertex
/// does, which is exact for a simple ring however thin.
pub(super) fn is_counter_clockwise(ring: &[Point]) -> Option<bool> {
    let (origin, mut sum, mut size) = (*ring.first()?, 0.0, 0.0);
    for [a, b] in ring.array_windows() {
        let (left, right) = ((a.x - origin.x) * (b.y - origin.y), (b.x - origin.x) * (a.y - origin.y));
        sum += left - right;
        size += left.abs() + right.abs();
    }
    if sum.abs() > size * f64::EPSILON * (ring.len() + 4) as f64 {
        return Some(sum > 0.0);
    }
    let (at, &corner) = ring.iter().enumerate().min_by(|a, b| a.1.order(*b.1))?;
    let mut others = ring[at..].iter().chain(&ring[..at]).filter(|&&point| point != corner);
    let (next, previous) = (*others.next()?, *others.next_back()?);
    let turn = Side::of(previous, corner, next);
    (turn != Side::On).then_some(turn == Side::Left)
}

/// The direction that a format asks of shells. Holes run the other way.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Winding {
    CounterClockwise,
    Clockwise,
}

/// Each path of a part, and whether it must be reversed to follow `winding`.
pub(super) fn wound_paths(part: Part<'_>, winding: Winding) -> impl Iterator<Item = (Vertices<'_>, bool)> {
    part.vertex_paths().enumerate().map(move |(index, path)| {
        let wanted = (index == 0) == (winding == Winding::CounterClockwise);
        (path, part.dimension() == Dimension::Polygon && is_counter_clockwise(path.points) == Some(!wanted))
    })
}
