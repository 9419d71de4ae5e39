//! What the text of a coordinate system means, by way of `proj-wkt` and its EPSG registry.

use std::collections::BTreeSet;
use std::mem::discriminant;

use proj_core::{AxisOrder, CrsDef, Datum, ProjectedCrsDef, ProjectionMethod};

use super::wkt::Node;

/// The horizontal part of a system, with easting or longitude first as in every file format.
pub(super) fn from_text(text: &str) -> Result<CrsDef, String> {
    // The parser knows this projection only by the order of its words in WKT 1.
    let text = text.replace("Lambert Conic Conformal", "Lambert Conformal Conic");
    let parsed = proj_wkt::parse_crs(&text).map_err(|error| error.to_string())?;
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
    match node.keyword.as_str() {
        "PROJCS" => respell_projection(node)?,
        // The registry ignores the + of CH1903+, and so takes one datum for the other.
        "DATUM" if name.trim_start_matches("D_") == "CH1903" && node.identifier().is_none() => {
            node.children.extend(Node::parse(r#"AUTHORITY["EPSG","6149"]"#));
        }
        "DATUM" if proj_core::lookup_datum_code_for_name(&name).is_none() => {
            node.set_name(name.strip_prefix("D_").unwrap_or(&name));
        }
        _ => {}
    }
    node.children.iter_mut().try_for_each(respell)
}

fn respell_projection(system: &mut Node) -> Result<(), String> {
    let plain = |node: &Node| node.name().unwrap_or_default().to_lowercase().replace([' ', '-'], "_");
    let is_for_web = ["pseudo_mercator", "web_mercator"].iter().any(|name| plain(system).contains(name));
    let parameter = |name: &str| {
        system.children.iter().position(|child| child.keyword == "PARAMETER" && plain(child) == name)
    };
    let value = |name| system.children[parameter(name)?].value(1)?.parse::<f64>().ok();
    let Some(projection) = system.children.iter().position(|child| child.keyword == "PROJECTION") else {
        return Ok(());
    };
    let (method, renamed) = match plain(&system.children[projection]).as_str() {
        "albers" | "albers_conic_equal_area" => ("Albers_Equal_Area", None),
        "gauss_kruger" => ("Transverse_Mercator", None),
        // Older programs spell it as the true Mercator, which is some 20 km off.
        "mercator" | "mercator_1sp" | "mercator_2sp" if is_for_web => ("Pseudo_Mercator", None),
        "stereographic_north_pole" | "stereographic_south_pole" => {
            ("Polar_Stereographic", parameter("standard_parallel_1").zip(Some("Standard_Parallel")))
        }
        "stereographic" if value("latitude_of_origin").is_some_and(|latitude| latitude.abs() == 90.0) => {
            ("Polar_Stereographic", None)
        }
        // The parser would take it for the oblique stereographic, which has another formula.
        "stereographic" => return Err("its projection, Stereographic, is not supported".into()),
        // The parser ignores Esri's scales, and knows only the form whose axes point east and north.
        "krovak" if value("x_scale").is_some_and(|scale| scale > 0.0) => {
            return Err("its axes point south and west".into());
        }
        "hotine_oblique_mercator_azimuth_center" => ("Hotine_Oblique_Mercator_Variant_B", None),
        "hotine_oblique_mercator_azimuth_natural_origin" | "rectified_skew_orthomorphic_natural_origin" => {
            ("Hotine_Oblique_Mercator", parameter("xy_plane_rotation").zip(Some("Rectified_Grid_Angle")))
        }
        _ => return Ok(()),
    };
    system.children[projection].set_name(method);
    if let Some((parameter, name)) = renamed {
        system.children[parameter].set_name(name);
    }
    Ok(())
}

pub(super) fn are_equal(a: &CrsDef, b: &CrsDef) -> bool {
    are_same_datum(a.datum(), b.datum())
        && match (a.as_projected(), b.as_projected()) {
            (Some(a), Some(b)) => {
                discriminant(&a.method()) == discriminant(&b.method())
                    && projection(a).zip(projection(b)).is_some_and(|(a, b)| a.means_the_same(&b))
            }
            _ => a.is_geographic() && b.is_geographic(),
        }
}

/// `same_datum` alone takes all datums near WGS 84 for one.
fn are_same_datum(a: &Datum, b: &Datum) -> bool {
    a.same_datum(b) && (a.epsg() == b.epsg() || a.epsg() == 0 || b.epsg() == 0)
}

/// The method, parameters and unit alone, in a form that can be compared to within their rounding.
fn projection(crs: &ProjectedCrsDef) -> Option<Node> {
    let mut method = crs.method();
    // Esri and the EPSG often list the two standard parallels of a cone in opposite order.
    if let ProjectionMethod::LambertConformalConic { lat1, lat2, .. }
    | ProjectionMethod::AlbersEqualArea { lat1, lat2, .. } = &mut method
    {
        (*lat1, *lat2) = (lat1.min(*lat2), lat1.max(*lat2));
    }
    let bare = ProjectedCrsDef::new(0, proj_core::datum::WGS84, method, crs.linear_unit(), "");
    let mut root = Node::parse(&proj_wkt::to_wkt(&CrsDef::Projected(bare)).ok()?)?;
    root.children.iter_mut().for_each(|child| child.children.clear());
    Some(root)
}

/// The EPSG code of a system that came without one. Among equals, the name decides and then the lowest code.
pub(super) fn identify(crs: &CrsDef, name: Option<&str>) -> Option<u32> {
    const CODES: std::ops::Range<u32> = 2000..32768;
    if crs.epsg() != 0 {
        return Some(crs.epsg());
    }
    let words = |name: &str| -> BTreeSet<String> {
        name.split(|letter: char| !letter.is_alphanumeric()).map(str::to_lowercase).collect()
    };
    let name = name.map(words);
    let distance = |other: &str| name.as_ref().map(|name| name.symmetric_difference(&words(other)).count());
    let datum = Some(crs.datum().epsg()).filter(|&code| code != 0)?;
    CODES
        .filter(|&code| proj_core::lookup_datum_code_for_crs(code) == Some(datum))
        .filter_map(proj_core::lookup_epsg)
        .filter(|candidate| candidate.is_horizontal_2d() && are_equal(crs, candidate))
        .min_by_key(|candidate| (!is_current(candidate.epsg()), distance(candidate.name())))
        .map(|candidate| candidate.epsg())
}

/// The registry also lists deprecated twins of a system, and ones with a height.
fn is_current(code: u32) -> bool {
    epsg_utils::epsg_to_wkt2(code as i32).is_ok_and(|wkt| !wkt.contains("CS[ellipsoidal,3"))
}
