//! The geometry of a placemark.

use crate::formats::geometry::rings;
use crate::formats::text::excerpt;
use crate::formats::xml::Element;
use crate::kernel::{Dimension, Kind, Point, ShapesBuilder, Vertex, Zm};
use crate::{Error, Result};

/// Only the first two are KML, but programs write the others too.
const GROUPS: [&str; 6] =
    ["MultiGeometry", "MultiTrack", "GeometryCollection", "MultiPoint", "MultiLineString", "MultiPolygon"];

/// Adds one feature. A placemark with no geometry is where its camera is, if it has one.
pub(super) fn read(placemark: &Element, shapes: &mut ShapesBuilder) -> Result<()> {
    let kinds = placemark.children.iter().filter_map(|child| read_parts(child, shapes).transpose());
    let kinds = kinds.collect::<Result<Vec<_>>>()?;
    if let Some(camera) = placemark.child("Camera").filter(|_| kinds.is_empty()) {
        push_points(location(camera)?, shapes);
    }
    shapes.end_feature(match (&kinds[..], Kind::fitting(shapes.open_parts())) {
        ([], Kind::Collection) => Kind::Null,
        ([kind], _) if shapes.open_parts().is_empty() => *kind,
        ([Kind::Collection], Kind::Single(dimension)) => Kind::Multi(dimension),
        (_, fitting) => fitting,
    });
    Ok(())
}

/// Adds the parts of an element, and returns its type. `None` if it is no geometry.
fn read_parts(element: &Element, shapes: &mut ShapesBuilder) -> Result<Option<Kind>> {
    let tag = &element.tag;
    let dimension = if tag.is_any(&GROUPS) {
        element.children.iter().try_for_each(|member| read_parts(member, shapes).map(drop))?;
        return Ok(Some(Kind::Collection));
    } else if tag.is("Polygon") {
        read_polygon(element, shapes)?;
        Dimension::Polygon
    } else if tag.is_any(&["LineString", "LinearRing"]) {
        for path in element.all("coordinates") {
            vertices(path)?.into_iter().for_each(|vertex| shapes.push_vertex(vertex));
            if tag.is("LinearRing") {
                shapes.end_ring();
            }
            shapes.end_part(Dimension::Line);
        }
        Dimension::Line
    } else if tag.is("Track") {
        for text in element.all("coord").map(Element::trimmed_text).filter(|text| !text.is_empty()) {
            let numbers = text.split([' ', '\t', '\n', ',']).filter(|number| !number.is_empty());
            shapes.push_vertex(vertex(numbers).ok_or_else(|| unreadable(&text))?);
        }
        shapes.end_part(Dimension::Line);
        Dimension::Line
    } else if tag.is("Point") {
        for text in element.all("coordinates").map(Element::trimmed_text) {
            push_points(tuples(&text).or_else(|_| tuples(&tightened(&text)))?, shapes);
        }
        Dimension::Point
    } else if tag.is("Model") {
        push_points(element.child("Location").map_or(Ok(None), location)?, shapes);
        Dimension::Point
    } else {
        return Ok(None);
    };
    Ok(Some(Kind::Single(dimension)))
}

fn push_points(vertices: impl IntoIterator<Item = Vertex>, shapes: &mut ShapesBuilder) {
    for vertex in vertices {
        shapes.push_vertex(vertex);
        shapes.end_part(Dimension::Point);
    }
}

/// A boundary may hold any number of rings. Unless exactly one is outer, their nesting tells shells from holes.
fn read_polygon(polygon: &Element, shapes: &mut ShapesBuilder) -> Result<()> {
    let (mut rings, mut holes) = (Vec::new(), Vec::new());
    for boundary in &polygon.children {
        let paths =
            if boundary.tag.is("coordinates") { vec![boundary] } else { boundary.descendants("coordinates") };
        for path in paths {
            let ring = Some(vertices(path)?).filter(|ring| !ring.is_empty());
            if boundary.tag.is("innerBoundaryIs") { holes.extend(ring) } else { rings.extend(ring) }
        }
    }
    let has_one_shell = rings.len() == 1;
    rings.append(&mut holes);
    if !has_one_shell {
        return rings::push_loose_rings(&rings, shapes);
    }
    for ring in rings {
        ring.into_iter().for_each(|vertex| shapes.push_vertex(vertex));
        shapes.end_ring();
    }
    shapes.end_part(Dimension::Polygon);
    Ok(())
}

/// The position of a camera or a model.
fn location(element: &Element) -> Result<Option<Vertex>> {
    let [Some(x), Some(y), z] =
        ["longitude", "latitude", "altitude"].map(|name| element.child(name).map(Element::trimmed_text))
    else {
        return Ok(None);
    };
    vertex([&*x, &y].into_iter().chain(z.as_deref())).map(Some).ok_or_else(|| unreadable(&format!("{x},{y}")))
}

/// Google Earth also takes spaces around the commas, and commas alone between vertices that have heights.
fn vertices(coordinates: &Element) -> Result<Vec<Vertex>> {
    let text = coordinates.text();
    tuples(&text).or_else(|error| {
        let text = tightened(&text);
        let triples =
            || text.split(',').collect::<Vec<_>>().chunks(3).map(whole_triple).collect::<Option<_>>();
        tuples(&text).ok().or_else(triples).ok_or(error)
    })
}

fn whole_triple(numbers: &[&str]) -> Option<Vertex> {
    vertex(numbers.iter().copied()).filter(|_| numbers.len() == 3)
}

/// The text with no white space around its commas.
fn tightened(text: &str) -> String {
    text.split(',').map(str::trim).collect::<Vec<_>>().join(",")
}

fn tuples(text: &str) -> Result<Vec<Vertex>> {
    let tuple = |tuple: &str| vertex(tuple.split_terminator(',')).ok_or_else(|| unreadable(tuple));
    text.split_ascii_whitespace().map(tuple).collect()
}

/// From two or three numbers.
fn vertex<'a>(numbers: impl Iterator<Item = &'a str>) -> Option<Vertex> {
    let mut numbers = numbers.map(|number| fast_float2::parse(number).ok());
    let point = Point::new(numbers.next()??, numbers.next()??);
    let zm = Zm { z: numbers.next().unwrap_or(Some(f64::NAN))?, ..Zm::NONE };
    numbers.next().is_none().then_some(Vertex { point, zm })
}

fn unreadable(tuple: &str) -> Error {
    Error::data(format!("expected longitude, latitude and perhaps a height, found {}", excerpt(tuple)))
}
