//! What the text of a coordinate system means, by way of `proj-wkt` and its EPSG registry.

use proj_core::{AxisOrder, CrsDef, Datum, ProjectionMethod};

use super::wkt::Node;

/// The horizontal part of a system, with easting or longitude first as in every file format.
pub(super) fn from_text(text: &str) -> Result<CrsDef, String> {
    let parsed = proj_wkt::parse_crs(text).map_err(|error| error.to_string())?;
    let horizontal = parsed.horizontal_crs().filter(|crs| crs.is_geographic() || crs.is_projected());
    Ok(horizontal.ok_or("it is not a map's system")?.with_axis_order(AxisOrder::EastNorth))
}

pub(super) fn from_wkt(root: &Node) -> Result<CrsDef, String> {
    let mut root = root.clone();
    respell(&mut root)?;
    let crs = from_text(&root.to_string())?;
    if crs.datum().epsg() != 0 && crs.datum().declares_shift() {
        // The registry knows better shifts for a named datum than the one that old programs put in.
        remove_shift(&mut root);
        return from_text(&root.to_string());
    }
    Ok(crs)
}

fn remove_shift(node: &mut Node) {
    node.children.retain(|child| child.keyword != "TOWGS84");
    node.children.iter_mut().for_each(remove_shift);
}

/// Puts Esri's names into the form that the parser knows, and refuses what it would misread.
fn respell(node: &mut Node) -> Result<(), String> {
    let name = node.name().unwrap_or_default().to_owned();
    match (node.keyword.as_str(), name.to_lowercase().as_str()) {
        ("PROJECTION", "albers" | "albers_conic_equal_area") => node.set_name("Albers_Equal_Area"),
        ("PROJECTION", "gauss_kruger") => node.set_name("Transverse_Mercator"),
        ("PROJECTION", "stereographic_north_pole" | "stereographic_south_pole") => {
            node.set_name("Polar_Stereographic_Variant_B");
        }
        // The parser would take it for the oblique stereographic, which has another formula.
        ("PROJECTION", "stereographic") => {
            return Err("its projection, Stereographic, is not supported".into());
        }
        ("DATUM", _) if proj_core::lookup_datum_code_for_name(&name).is_none() => {
            node.set_name(name.strip_prefix("D_").unwrap_or(&name));
        }
        _ => {}
    }
    node.children.iter_mut().try_for_each(respell)
}

pub(super) fn are_equal(a: &CrsDef, b: &CrsDef) -> bool {
    are_same_datum(a.datum(), b.datum())
        && with_plain_parameters(a)
            .with_datum(b.datum().clone())
            .semantically_equivalent(&with_plain_parameters(b))
}

/// `same_datum` alone takes all datums near WGS 84 for one.
fn are_same_datum(a: &Datum, b: &Datum) -> bool {
    a.same_datum(b) && (a.epsg() == b.epsg() || a.epsg() == 0 || b.epsg() == 0)
}

/// Esri and the EPSG often list the two standard parallels of a cone in opposite order.
fn with_plain_parameters(crs: &CrsDef) -> CrsDef {
    let Some(projected) = crs.as_projected() else { return crs.clone() };
    let mut method = projected.method();
    if let ProjectionMethod::LambertConformalConic { lat1, lat2, .. }
    | ProjectionMethod::AlbersEqualArea { lat1, lat2, .. } = &mut method
    {
        (*lat1, *lat2) = (lat1.min(*lat2), lat1.max(*lat2));
    }
    CrsDef::Projected(proj_core::ProjectedCrsDef::new(
        0,
        crs.datum().clone(),
        method,
        projected.linear_unit(),
        "",
    ))
}

/// The EPSG code of a system that came without one. Among equals, the name decides and then the lowest code.
pub(super) fn identify(crs: &CrsDef, name: Option<&str>) -> Option<u32> {
    const CODES: std::ops::Range<u32> = 2000..32768;
    if crs.epsg() != 0 {
        return Some(crs.epsg());
    }
    let letters = |name: &str| name.to_lowercase().replace(|letter: char| !letter.is_alphanumeric(), "");
    let name = name.map(letters);
    let datum = Some(crs.datum().epsg()).filter(|&code| code != 0)?;
    CODES
        .filter(|&code| proj_core::lookup_datum_code_for_crs(code) == Some(datum))
        .filter_map(|code| proj_core::lookup_epsg(code).filter(|candidate| are_equal(crs, candidate)))
        .min_by_key(|candidate| {
            (Some(letters(candidate.name())) != name, !is_current_and_flat(candidate.epsg()))
        })
        .map(|candidate| candidate.epsg())
}

/// The registry also lists deprecated and three-dimensional twins of a system.
fn is_current_and_flat(code: u32) -> bool {
    epsg_utils::epsg_to_wkt2(code as i32).is_ok_and(|wkt| !wkt.contains(",3,ID") && !wkt.contains(",3]"))
}
