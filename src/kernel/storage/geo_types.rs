//! Conversions between flat storage and `geo`'s types.

use geo::{Coord, Geometry, GeometryCollection, LineString, Polygon};

use crate::kernel::{Dimension, Kind, Part, Point, Shape, Shapes, ShapesBuilder};

impl From<Coord> for Point {
    fn from(Coord { x, y }: Coord) -> Self {
        Self { x, y }
    }
}

impl From<Point> for Coord {
    fn from(Point { x, y }: Point) -> Self {
        Self { x, y }
    }
}

/// A `geo` geometry of any type, a reference to one, or an `Option` of one, where `None` is a null geometry.
///
/// Other crates cannot implement it.
pub trait ToGeometry: sealed::Flatten {}

impl<G: sealed::Flatten> ToGeometry for G {}

mod sealed {
    /// Hides the crate's own types from the public trait.
    pub struct Sink<'a>(pub(super) &'a mut super::ShapesBuilder);

    pub struct Flattened(pub(super) super::Kind);

    pub trait Flatten {
        /// Adds its parts to the open feature.
        fn flatten(&self, sink: &mut Sink<'_>) -> Flattened;
    }
}

use sealed::{Flatten, Flattened, Sink};

macro_rules! flatten {
    ($($type:ty => $kind:expr, |$this:pat_param, $shapes:ident| $push:expr;)*) => {$(
        impl Flatten for $type {
            fn flatten(&self, Sink($shapes): &mut Sink<'_>) -> Flattened {
                let $this = self;
                $push;
                Flattened($kind)
            }
        }
    )*};
}

flatten! {
    geo::Point => Kind::Single(Dimension::Point), |point, shapes| shapes.push_path(&[point.0], Dimension::Point);
    geo::Line => Kind::Single(Dimension::Line), |line, shapes| shapes.push_path(&[line.start, line.end], Dimension::Line);
    LineString => Kind::Single(Dimension::Line), |line, shapes| shapes.push_path(&line.0, Dimension::Line);
    Polygon => Kind::Single(Dimension::Polygon), |polygon, shapes| shapes.push_polygon(polygon);
    geo::Rect => Kind::Single(Dimension::Polygon), |rect, shapes| shapes.push_polygon(&rect.to_polygon());
    geo::Triangle => Kind::Single(Dimension::Polygon), |triangle, shapes| shapes.push_polygon(&triangle.to_polygon());
    geo::MultiPoint => Kind::Multi(Dimension::Point), |all, shapes| shapes.push_parts(all);
    geo::MultiLineString => Kind::Multi(Dimension::Line), |all, shapes| shapes.push_parts(all);
    geo::MultiPolygon => Kind::Multi(Dimension::Polygon), |all, shapes| shapes.push_parts(all);
    GeometryCollection => Kind::Collection, |all, shapes| shapes.push_parts(all);
}

impl Flatten for Geometry {
    fn flatten(&self, sink: &mut Sink<'_>) -> Flattened {
        match self {
            Self::Point(inner) => inner.flatten(sink),
            Self::Line(inner) => inner.flatten(sink),
            Self::LineString(inner) => inner.flatten(sink),
            Self::Polygon(inner) => inner.flatten(sink),
            Self::Rect(inner) => inner.flatten(sink),
            Self::Triangle(inner) => inner.flatten(sink),
            Self::MultiPoint(inner) => inner.flatten(sink),
            Self::MultiLineString(inner) => inner.flatten(sink),
            Self::MultiPolygon(inner) => inner.flatten(sink),
            Self::GeometryCollection(inner) => inner.flatten(sink),
        }
    }
}

impl<G: Flatten> Flatten for &G {
    fn flatten(&self, sink: &mut Sink<'_>) -> Flattened {
        G::flatten(self, sink)
    }
}

impl<G: Flatten> Flatten for Option<G> {
    fn flatten(&self, sink: &mut Sink<'_>) -> Flattened {
        self.as_ref().map_or(Flattened(Kind::Null), |geometry| geometry.flatten(sink))
    }
}

impl Shapes {
    pub fn of(geometries: impl IntoIterator<Item: ToGeometry>) -> Self {
        let mut shapes = ShapesBuilder::default();
        geometries.into_iter().for_each(|geometry| shapes.push_geometry(&geometry));
        shapes.finish()
    }
}

impl ShapesBuilder {
    /// Adds a whole feature.
    pub fn push_geometry(&mut self, geometry: &impl ToGeometry) {
        let Flattened(kind) = geometry.flatten(&mut Sink(self));
        self.end_feature(kind);
    }

    fn push_parts(&mut self, members: impl IntoIterator<Item: Flatten>) {
        for member in members {
            member.flatten(&mut Sink(self));
        }
    }

    fn push_path(&mut self, path: &[Coord], dimension: Dimension) {
        self.extend(path.iter().copied().map(Point::from));
        self.end_part(dimension);
    }

    fn push_polygon(&mut self, polygon: &Polygon) {
        for ring in std::iter::once(polygon.exterior()).chain(polygon.interiors()) {
            self.extend(ring.coords().copied().map(Point::from));
            self.end_ring();
        }
        self.end_part(Dimension::Polygon);
    }
}

fn line_string(path: &[Point]) -> LineString {
    path.iter().copied().map(Coord::from).collect()
}

impl Part<'_> {
    fn to_point(self) -> geo::Point {
        geo::Point(self.points()[0].into())
    }

    fn to_line(self) -> LineString {
        line_string(self.points())
    }

    pub fn to_polygon(self) -> Polygon {
        let mut rings = self.paths().map(line_string);
        Polygon::new(rings.next().unwrap_or_else(LineString::empty), rings.collect())
    }

    fn to_geometry(self) -> Geometry {
        match self.dimension() {
            Dimension::Point => self.to_point().into(),
            Dimension::Line => self.to_line().into(),
            Dimension::Polygon => self.to_polygon().into(),
        }
    }
}

impl Shape<'_> {
    /// `None` for a null geometry. `geo` has no empty point, so an empty geometry comes as a multi-geometry.
    pub fn to_geometry(self) -> Option<Geometry> {
        let parts = self.parts();
        Some(match (self.kind(), parts.clone().next()) {
            (Kind::Null, _) => return None,
            (Kind::Single(_), Some(only)) => only.to_geometry(),
            (Kind::Single(dimension) | Kind::Multi(dimension), _) => match dimension {
                Dimension::Point => Geometry::MultiPoint(parts.map(Part::to_point).collect()),
                Dimension::Line => Geometry::MultiLineString(parts.map(Part::to_line).collect()),
                Dimension::Polygon => Geometry::MultiPolygon(parts.map(Part::to_polygon).collect()),
            },
            (Kind::Collection, _) => {
                Geometry::GeometryCollection(GeometryCollection(parts.map(Part::to_geometry).collect()))
            }
        })
    }
}
