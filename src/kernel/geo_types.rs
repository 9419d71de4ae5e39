//! Conversions between flat storage and `geo`'s types.

use geo::{Coord, Geometry, GeometryCollection, LineString, Polygon};

use super::{Dimension, Kind, Part, Point, Shape, ShapesBuilder};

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

impl ShapesBuilder {
    /// Adds a whole feature.
    pub fn push_geometry(&mut self, geometry: &Geometry) {
        self.push_parts(geometry);
        self.end_feature(match geometry {
            Geometry::Point(_) => Kind::Single(Dimension::Point),
            Geometry::Line(_) | Geometry::LineString(_) => Kind::Single(Dimension::Line),
            Geometry::Polygon(_) | Geometry::Rect(_) | Geometry::Triangle(_) => {
                Kind::Single(Dimension::Polygon)
            }
            Geometry::MultiPoint(_) => Kind::Multi(Dimension::Point),
            Geometry::MultiLineString(_) => Kind::Multi(Dimension::Line),
            Geometry::MultiPolygon(_) => Kind::Multi(Dimension::Polygon),
            Geometry::GeometryCollection(_) => Kind::Collection,
        });
    }

    fn push_parts(&mut self, geometry: &Geometry) {
        match geometry {
            Geometry::Point(point) => self.push_path(&[point.0], Dimension::Point),
            Geometry::Line(line) => self.push_path(&[line.start, line.end], Dimension::Line),
            Geometry::LineString(line) => self.push_path(&line.0, Dimension::Line),
            Geometry::Polygon(polygon) => self.push_polygon(polygon),
            Geometry::Rect(rect) => self.push_polygon(&rect.to_polygon()),
            Geometry::Triangle(triangle) => self.push_polygon(&triangle.to_polygon()),
            Geometry::MultiPoint(all) => {
                all.iter().for_each(|one| self.push_path(&[one.0], Dimension::Point))
            }
            Geometry::MultiLineString(all) => {
                all.iter().for_each(|one| self.push_path(&one.0, Dimension::Line))
            }
            Geometry::MultiPolygon(all) => all.iter().for_each(|one| self.push_polygon(one)),
            Geometry::GeometryCollection(all) => all.iter().for_each(|one| self.push_parts(one)),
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
