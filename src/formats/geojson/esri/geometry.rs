//! The geometry objects of Esri JSON, which show their type by their members.

use super::curves;
use crate::Result;
use crate::formats::draft::Block;
use crate::formats::geometry::rings;
use crate::formats::json::Scanner;
use crate::formats::text::excerpt;
use crate::kernel::{Axes, Dimension, Kind, Point, Vertex, Zm};

/// Every geometry has one of these members.
pub(super) const BODIES: [&str; 7] = ["x", "xmin", "points", "paths", "curvePaths", "rings", "curveRings"];
/// The members of a point, and then those of an envelope.
const NUMBERS: [&str; 8] = ["x", "y", "z", "m", "xmin", "ymin", "xmax", "ymax"];

/// Adds the parts of a geometry, or of `null`, to the open feature. `axes` are those of its feature set.
pub(super) fn read<'a>(
    json: &mut Scanner<'a>,
    mut axes: Axes,
    block: &mut Block,
    references: &mut Vec<Scanner<'a>>,
) -> Result<Kind> {
    if json.eat_word("null") {
        return Ok(Kind::Null);
    }
    let (start, mut numbers, mut body, mut unknown) = (*json, [None; NUMBERS.len()], None, None);
    json.object(|json, key| {
        match &*key {
            key if let Some(place) = NUMBERS.iter().position(|name| *name == key) => {
                numbers[place] = Some(number(json)?)
            }
            _ if json.eat_word("null") => {}
            "points" => body = Some((Dimension::Point, vec![path(json, block)?])),
            "paths" | "curvePaths" => body = Some((Dimension::Line, paths(json, block)?)),
            "rings" | "curveRings" => body = Some((Dimension::Polygon, paths(json, block)?)),
            "hasZ" => axes.z = flag(json)?,
            "hasM" => axes.m = flag(json)?,
            "spatialReference" => {
                references.push(*json);
                json.skip(0)?;
            }
            _ => json.skip(0).map(|()| unknown = Some(key))?,
        }
        Ok(())
    })?;
    let (dimension, mut paths) = match (body, numbers) {
        (Some(body), _) => body,
        (None, [Some(x), ..]) if x.is_nan() => return Ok(Kind::Single(Dimension::Point)),
        (None, [Some(x), Some(y), z, m, ..]) => {
            let zm = Zm { z: z.unwrap_or(f64::NAN), m: m.unwrap_or(f64::NAN) };
            block.shapes.push_vertex(Vertex { point: Point::new(x, y), zm });
            block.shapes.end_part(Dimension::Point);
            return Ok(Kind::Single(Dimension::Point));
        }
        (None, [.., Some(west), _, _, _]) if west.is_nan() => (Dimension::Polygon, Vec::new()),
        (None, [.., Some(west), Some(south), Some(east), Some(north)]) => {
            let corners = [(west, south), (west, north), (east, north), (east, south)];
            (
                Dimension::Polygon,
                vec![corners.map(|(x, y)| Vertex { point: Point::new(x, y), zm: Zm::NONE }).into()],
            )
        }
        _ if numbers.iter().any(Option::is_some) => {
            return Err(start.error("the geometry lacks a coordinate"));
        }
        _ if let Some(key) = unknown => {
            return Err(
                start.error(&format!("the geometry has {}, but no points, paths or rings", excerpt(&key)))
            );
        }
        _ => return Ok(Kind::Null),
    };
    // Where there is M and no Z, M is the third number.
    if axes.m && !axes.z {
        let thirds = paths.iter_mut().flatten().filter(|vertex| vertex.zm.m.is_nan());
        thirds.for_each(|vertex| vertex.zm = Zm { z: f64::NAN, m: vertex.zm.z });
    }
    push_parts(dimension, paths, block)
}

fn push_parts(
    dimension: Dimension,
    paths: Vec<Vec<Vertex>>,
    Block { shapes, .. }: &mut Block,
) -> Result<Kind> {
    if dimension == Dimension::Polygon {
        rings::push_loose_rings(&paths, shapes)?;
    } else {
        let length = if dimension == Dimension::Point { 1 } else { usize::MAX };
        for part in paths.iter().flat_map(|path| path.chunks(length)) {
            part.iter().for_each(|&vertex| shapes.push_vertex(vertex));
            shapes.end_part(dimension);
        }
    }
    let is_multi = shapes.open_parts().len() > 1 || dimension == Dimension::Point;
    Ok(if is_multi { Kind::Multi(dimension) } else { Kind::Single(dimension) })
}

/// Those that are not empty.
fn paths(json: &mut Scanner, block: &mut Block) -> Result<Vec<Vec<Vertex>>> {
    let mut paths = Vec::new();
    json.array(|json| path(json, block).map(|path| paths.extend((!path.is_empty()).then_some(path))))?;
    Ok(paths)
}

/// Each item is a vertex, or a curve that leads on from the last vertex.
fn path(json: &mut Scanner, block: &mut Block) -> Result<Vec<Vertex>> {
    let mut path = Vec::new();
    json.array(|json| {
        match (json.peek(), path.last()) {
            (Some(b'{'), Some(&from)) => {
                path.extend(curve(json, from)?);
                block.had_curves = true;
            }
            _ => path.push(vertex(json)?),
        }
        Ok(())
    })?;
    Ok(path)
}

/// The vertices of a curve after `from`. It lists its end, then other points, and then numbers.
fn curve(json: &mut Scanner, from: Vertex) -> Result<Vec<Vertex>> {
    let (start, mut kind, mut points, mut numbers) = (*json, "".into(), Vec::new(), Vec::new());
    json.object(|json, key| {
        kind = key;
        json.array(|json| match json.peek() {
            Some(b'[') => vertex(json).map(|vertex| points.push(vertex)),
            _ => number(json).map(|number| numbers.push(number)),
        })
    })?;
    points.iter().chain([&from]).try_for_each(|vertex| vertex.point.checked().map(drop))?;
    let vertices = match (&*kind, &points[..], &numbers[..]) {
        ("c", &[to, middle], []) => Some(curves::circular(from, middle.point, to)?),
        ("b", &[to, first, second], []) => Some(curves::bezier(from, [first.point, second.point], to)),
        ("a", &[to, centre], &[minor, clockwise, ref shape @ ..]) => {
            let (rotation, ratio) =
                if let &[rotation, _, ratio] = shape { (rotation, ratio) } else { (0.0, 1.0) };
            let ellipse = curves::Ellipse { centre: centre.point, rotation, ratio };
            ellipse.arc(from, to, clockwise != 0.0, minor != 0.0)
        }
        _ => None,
    };
    vertices
        .ok_or_else(|| start.error("this is no circular arc, elliptic arc or Bézier curve between its ends"))
}

fn vertex(json: &mut Scanner) -> Result<Vertex> {
    let (start, mut numbers, mut count) = (*json, [f64::NAN; 4], 0);
    json.array(|json| {
        *numbers.get_mut(count).ok_or_else(|| json.expected("at most four numbers in a position"))? =
            number(json)?;
        count += 1;
        Ok(())
    })?;
    let [x, y, z, m] = numbers;
    if count < 2 {
        Err(start.expected("a position such as [1, 2]"))
    } else {
        Ok(Vertex { point: Point::new(x, y), zm: Zm { z, m } })
    }
}

/// NaN where there is no value.
fn number(json: &mut Scanner) -> Result<f64> {
    match json.peek() {
        Some(b'n' | b'"') if json.eat_word("null") || json.eat_word("\"NaN\"") => Ok(f64::NAN),
        _ => json.number(),
    }
}

fn flag(json: &mut Scanner) -> Result<bool> {
    Ok(json.tree()? == true)
}
