//! A geometry in a cell of text: WKT, WKB in hexadecimal, or GeoJSON.

use super::coordinate::{self, Axis};
use super::{geojson, wkb, wkt};
use crate::crs::Crs;
use crate::formats::draft::Block;
use crate::formats::json::Scanner;
use crate::kernel::{Dimension, Kind, Point};
use crate::table::DecimalMark;
pub(crate) use crate::table::is_missing;
use crate::{Error, Result};

/// Whether the text starts as a geometry does.
pub(crate) fn is_likely(text: &str) -> bool {
    hex_digits(text).is_some() || is_geojson(text) || wkt::is_likely(split_srid(text).1)
}

pub(crate) fn is_geometry(text: &str) -> bool {
    match hex_digits(text) {
        Some(hex) => wkb::is_geometry(&from_hex(hex)),
        None => is_likely(text) && read(text, &mut Block::default()).is_ok(),
    }
}

/// The system of a column that holds this text and names none.
pub(crate) fn implied_crs(text: &str) -> Option<Crs> {
    is_geojson(text).then(Crs::wgs84)
}

/// Adds one feature to `block`.
pub(crate) fn read(text: &str, block: &mut Block) -> Result<()> {
    if is_missing(text) {
        block.shapes.end_feature(Kind::Null);
        Ok(())
    } else if let Some(hex) = hex_digits(text) {
        wkb::read(&from_hex(hex), block)
    } else if text.starts_with('{') {
        read_geojson(text, block)
    } else {
        let (srid, text) = split_srid(text);
        block.set_srid(srid.and_then(|srid| srid.trim().parse().ok()).unwrap_or(0))?;
        wkt::read(text, block)
    }
}

/// Adds a point from two cells that have no marks for thousands.
pub(crate) fn read_point(x: &str, y: &str, block: &mut Block) -> Result<()> {
    read_point_with(x, y, None, block)
}

/// Adds a point from two cells, each read by [`coordinate::read`].
pub(crate) fn read_point_with(
    x: &str,
    y: &str,
    decimal_mark: Option<DecimalMark>,
    block: &mut Block,
) -> Result<()> {
    if is_missing(x) && is_missing(y) {
        block.shapes.end_feature(Kind::Null);
        return Ok(());
    }
    let coordinate = |text, axis| coordinate::read(text, axis, decimal_mark);
    block.is_from_columns = true;
    block.shapes.push(Point::new(coordinate(x, Axis::X)?, coordinate(y, Axis::Y)?));
    block.shapes.end_part(Dimension::Point);
    block.shapes.end_feature(Kind::Single(Dimension::Point));
    Ok(())
}

fn is_geojson(text: &str) -> bool {
    text.starts_with('{') && (text.contains("\"coordinates\"") || text.contains("\"geometries\""))
}

fn read_geojson(text: &str, block: &mut Block) -> Result<()> {
    let mut json = Scanner::new(text, 0);
    let kind = geojson::read_geometry(&mut json, block, 0).and_then(|kind| match json.peek() {
        Some(_) => Err(json.expected("the end of the geometry")),
        None => Ok(kind),
    });
    let kind = kind.map_err(|cause| Error::data(format!("in the GeoJSON, {cause}")))?;
    // PostGIS names any system but WGS 84 in each geometry.
    if text.contains("\"crs\"") {
        let json: serde_json::Value = serde_json::from_str(text).unwrap_or_default();
        if let Some(crs) = json["crs"]["properties"]["name"].as_str().and_then(Crs::parse) {
            let Some(("EPSG", srid)) = crs.numeric_code() else {
                return Err(Error::data(format!("its GeoJSON names {crs}, which has no EPSG code")));
            };
            block.set_srid(srid)?;
        }
    }
    block.shapes.end_feature(kind);
    Ok(())
}

/// Splits `SRID=4326;POINT (1 2)`.
fn split_srid(text: &str) -> (Option<&str>, &str) {
    match text.split_at_checked(5).filter(|(start, _)| start.eq_ignore_ascii_case("SRID=")) {
        Some((_, rest)) if let Some((srid, wkt)) = rest.split_once(';') => (Some(srid), wkt),
        _ => (None, text),
    }
}

/// The digits of hexadecimal WKB. Databases put `\x` or `0x` before bytes.
fn hex_digits(text: &str) -> Option<&str> {
    let digits = text.strip_prefix("\\x").or_else(|| text.strip_prefix("0x")).unwrap_or(text);
    let starts_well = digits.len() >= 18 && (digits.starts_with("01") || digits.starts_with("00"));
    (starts_well && digits.bytes().all(|byte| byte.is_ascii_hexdigit())).then_some(digits)
}

fn from_hex(hex: &str) -> Vec<u8> {
    let digit = |digit: u8| char::from(digit).to_digit(16).unwrap_or_default() as u8;
    hex.as_bytes().as_chunks().0.iter().map(|&[high, low]| digit(high) << 4 | digit(low)).collect()
}
