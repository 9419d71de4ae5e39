//! Reads GeoJSON geometry objects straight into flat storage.

use super::type_named;
use crate::Result;
use crate::formats::draft::Block;
use crate::formats::json::Scanner;
use crate::formats::limits::check_depth;
use crate::formats::text::excerpt;
use crate::kernel::{Dimension, Kind, Point, Zm};

/// Adds the parts of a geometry object, or of `null`, to the open feature.
pub(crate) fn read_geometry(json: &mut Scanner, block: &mut Block, depth: usize) -> Result<Kind> {
    check_depth(depth)?;
    if json.eat_word("null") {
        return Ok(Kind::Null);
    }
    let start = *json;
    let (mut kind, mut is_read) = (None, false);
    // Members that came before the type, without which they cannot be read.
    let mut early = Vec::new();
    let mut read_if_body = |json: &mut Scanner, key: &str, kind: Kind| {
        if !key.eq_ignore_ascii_case(body_key(kind)) {
            return json.skip(depth);
        }
        if std::mem::replace(&mut is_read, true) {
            return Err(json.error(&format!("the geometry has {key:?} twice")));
        }
        read_body(json, kind, block, depth)
    };
    json.object(|json, key| match kind {
        None if key.eq_ignore_ascii_case("type") => {
            let (at, name) = (*json, json.string()?);
            let unknown = || at.error(&format!("{} is not a GeoJSON geometry type", excerpt(&name)));
            kind = Some(type_named(&name).ok_or_else(unknown)?);
            Ok(())
        }
        None => {
            early.push((*json, key));
            json.skip(depth)
        }
        Some(kind) => read_if_body(json, &key, kind),
    })?;
    let kind = kind.ok_or_else(|| start.error("the geometry has no \"type\""))?;
    early.into_iter().try_for_each(|(mut json, key)| read_if_body(&mut json, &key, kind))?;
    if is_read { Ok(kind) } else { Err(start.error(&format!("the geometry has no {:?}", body_key(kind)))) }
}

pub(crate) fn body_key(kind: Kind) -> &'static str {
    if kind == Kind::Collection { "geometries" } else { "coordinates" }
}

fn read_body(json: &mut Scanner, kind: Kind, block: &mut Block, depth: usize) -> Result<()> {
    match kind {
        _ if json.eat_word("null") => Ok(()),
        Kind::Single(dimension) => read_part(json, dimension, block),
        Kind::Multi(dimension) => json.array(|json| read_part(json, dimension, block)),
        _ => json.array(|json| read_geometry(json, block, depth + 1).map(drop)),
    }
}

fn read_part(json: &mut Scanner, dimension: Dimension, block: &mut Block) -> Result<()> {
    match dimension {
        Dimension::Point => {
            let mut ahead = *json;
            if ahead.eat(b'[') && ahead.eat(b']') { *json = ahead } else { read_position(json, block)? }
        }
        Dimension::Line => json.array(|json| read_position(json, block))?,
        Dimension::Polygon => json.array(|json| {
            json.array(|json| read_position(json, block))?;
            block.shapes.end_ring();
            Ok(())
        })?,
    }
    block.shapes.end_part(dimension);
    Ok(())
}

#[inline]
fn read_position(json: &mut Scanner, block: &mut Block) -> Result<()> {
    json.expect(b'[', "a position such as [1, 2]")?;
    let x = json.number()?;
    json.expect(b',', "',' and a second coordinate")?;
    block.shapes.push(Point::new(x, json.number()?));
    if json.eat(b',') {
        block.shapes.attach([read_values(json)?]);
    }
    json.expect(b']', "',' or ']'")
}

/// The standard gives a fourth number no meaning. Those who write one mean M.
fn read_values(json: &mut Scanner) -> Result<Zm> {
    let value = |json: &mut Scanner| if json.eat_word("null") { Ok(f64::NAN) } else { json.number() };
    let zm = Zm { z: value(json)?, m: if json.eat(b',') { value(json)? } else { f64::NAN } };
    while json.eat(b',') {
        value(json)?;
    }
    Ok(zm)
}
