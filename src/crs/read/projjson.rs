//! PROJJSON, as GeoParquet holds it.

use serde_json::Value as Json;

use crate::crs::datum::{Datum, Ellipsoid, stated_shift};
use crate::crs::definition::Definition;
use crate::crs::projection::{Axes, Projection, Stated, Statement, degrees_in};
use crate::crs::registry;
use crate::crs::vertical::Vertical;

/// The system itself, without the shift that may be wrapped around it.
pub(super) fn unbound(system: &Json) -> &Json {
    system.get("source_crs").unwrap_or(system)
}

fn code(item: &Json) -> Option<String> {
    let id = item.get("id").unwrap_or(&item["ids"][0]);
    Some(format!("{}:{}", id["authority"].as_str()?.to_uppercase(), id["code"].to_string().trim_matches('"')))
}

/// The code of the whole CRS, or else of its horizontal part.
pub(super) fn claimed_code(root: &Json) -> Option<String> {
    code(unbound(root)).or_else(|| code(unbound(&unbound(root)["components"][0])))
}

pub(super) fn vertical(root: &Json) -> Option<Vertical> {
    let system = unbound(root);
    let metres = |axis| unit(axis).ok().flatten().unwrap_or(1.0);
    let Some(part) = list(&system["components"])
        .iter()
        .map(unbound)
        .find(|part| part["coordinate_system"]["subtype"] == "vertical")
    else {
        let third = &system["coordinate_system"]["axis"][2];
        return (third["direction"] == "up").then(|| Vertical::ellipsoidal(metres(third)));
    };
    // A CRS in feet or of depths may be derived from one that has the datum.
    let (axis, base) = (&part["coordinate_system"]["axis"][0], part.get("base_crs").unwrap_or(part));
    Some(Vertical {
        name: name(part).into(),
        code: code(part),
        datum: Some(name(base.get("datum").or(base.get("datum_ensemble")).unwrap_or(part)).into()),
        unit: metres(axis),
        is_depth: axis["direction"] == "down",
    })
}

pub(super) fn read(system: &Json) -> Result<Definition, String> {
    match system["type"].as_str() {
        Some("CompoundCRS") => read(&system["components"][0]),
        Some("BoundCRS") => bound(system),
        Some("ProjectedCRS") => projected(system),
        Some("GeographicCRS" | "GeodeticCRS") => geographic(system),
        _ => Err("it is neither a geographic nor a projected CRS".into()),
    }
}

fn name(item: &Json) -> &str {
    item["name"].as_str().unwrap_or_default()
}

fn list(items: &Json) -> &[Json] {
    items.as_array().map_or(&[], Vec::as_slice)
}

fn number(item: &Json) -> Result<f64, String> {
    item.as_f64().ok_or_else(|| format!("it has {item} in place of a number"))
}

/// The metres or radians in the unit of an item.
fn unit(item: &Json) -> Result<Option<f64>, String> {
    let size = |unit: &Json| match unit.as_str() {
        Some("degree") => Ok(1_f64.to_radians()),
        Some("metre" | "unity") => Ok(1.0),
        _ => unit["conversion_factor"].as_f64().ok_or_else(|| format!("its unit {unit} is not known")),
    };
    item.get("unit").map(size).transpose()
}

/// A bare number, or a value with a unit whose size `convert` turns into that of the bare number.
fn measure(item: &Json, convert: fn(f64) -> f64) -> Result<f64, String> {
    item.as_f64().map_or_else(|| Ok(number(&item["value"])? * unit(item)?.map_or(1.0, convert)), Ok)
}

fn bound(system: &Json) -> Result<Definition, String> {
    let (mut source, target) = (read(&system["source_crs"])?, read(&system["target_crs"])?);
    let shift = &system["transformation"];
    let parameters =
        list(&shift["parameters"]).iter().map(|item| Ok((name(item), measure(item, |size| size)?)));
    let parameters: Vec<_> = parameters.collect::<Result<_, String>>()?;
    source.datum.to_wgs84 = Some(stated_shift(&target.datum, name(&shift["method"]), &parameters)?);
    Ok(source)
}

/// The directions of the two horizontal axes, and the unit that both have.
fn axes(system: &Json) -> Result<((Axes, bool), f64), String> {
    let [first, second, ..] = list(&system["coordinate_system"]["axis"]) else {
        return Err("it has no axes".into());
    };
    let directions = [first, second].map(|axis| axis["direction"].as_str().unwrap_or_default());
    match (unit(first)?, unit(second)?) {
        (Some(one), Some(other)) if one == other => Ok((Axes::from_directions(&directions)?, one)),
        _ => Err("its axes have different units".into()),
    }
}

fn geographic(system: &Json) -> Result<Definition, String> {
    let (axes, angle_unit) = match system.get("coordinate_system") {
        None => (None, 1.0),
        Some(kind) if kind["subtype"] != "ellipsoidal" => {
            return Err("it is neither a geographic nor a projected CRS".into());
        }
        Some(_) => axes(system).map(|(axes, unit)| (Some(axes), degrees_in(unit)))?,
    };
    if system.get("conversion").is_some() {
        return Err("it is neither a geographic nor a projected CRS".into());
    }
    let stated = system.get("datum").unwrap_or(&system["datum_ensemble"]);
    let shape = &stated["ellipsoid"];
    let radius = measure(shape.get("radius").unwrap_or(&shape["semi_major_axis"]), |size| size)?;
    let ellipsoid = match (shape.get("inverse_flattening"), shape.get("semi_minor_axis")) {
        (Some(inverse), _) => Ellipsoid::new(radius, number(inverse)?),
        (None, Some(polar)) => Ellipsoid::from_radii(radius, measure(polar, |size| size)?),
        (None, None) => Ellipsoid::new(measure(&shape["radius"], |size| size)?, 0.0),
    };
    let mut datum =
        Datum { name: name(stated).into(), ellipsoid_name: name(shape).into(), ..Datum::unnamed(ellipsoid?) };
    if let Some(meridian) = stated.get("prime_meridian") {
        datum.meridian_name = name(meridian).into();
        datum.meridian = measure(&meridian["longitude"], degrees_in)?;
    }
    Definition::geographic(
        name(system),
        registry::recognise(datum, code(stated).as_deref()),
        angle_unit,
        axes,
    )
}

/// The EPSG's code for a method or parameter, or else its name.
fn term(item: &Json) -> String {
    code(item).and_then(|code| Some(code.strip_prefix("EPSG:")?.into())).unwrap_or_else(|| name(item).into())
}

fn projected(system: &Json) -> Result<Definition, String> {
    let (base, conversion) = (geographic(&system["base_crs"])?, &system["conversion"]);
    let ((axes, is_north_first), length) = axes(system)?;
    let parameter = |item| Ok(Stated::new(&term(item), number(&item["value"])?, unit(item)?));
    let projection = Projection::new(Statement {
        method: &term(&conversion["method"]),
        parameters: list(&conversion["parameters"]).iter().map(parameter).collect::<Result<_, String>>()?,
        axes: Some(axes),
        unit: length,
        implied_units: (1.0, length),
    })?;
    Ok(Definition { name: name(system).into(), projection: Some(projection), is_north_first, ..base })
}
