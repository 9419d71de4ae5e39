//! Well-known text: version 1 as GDAL and Esri write it, and version 2.

use super::proj_string;
use super::tree::Node;
use crate::crs::datum::{Datum, Ellipsoid, Helmert, stated_shift};
use crate::crs::definition::Definition;
use crate::crs::methods::Formula;
use crate::crs::names::{are_alike, underscored};
use crate::crs::projection::{Axes, Projection, Stated, Statement, degrees_in};
use crate::crs::registry::{self, System};
use crate::crs::vertical::Vertical;

const GEOGRAPHIC: &[&str] =
    &["GEOGCS", "GEOGCRS", "GEODCRS", "GEOGRAPHICCRS", "GEODETICCRS", "BASEGEOGCRS", "BASEGEODCRS"];
const PROJECTED: &[&str] = &["PROJCS", "PROJCRS", "PROJECTEDCRS"];
const COMPOUND: &[&str] = &["COMPD_CS", "COMPOUNDCRS"];
const VERTICAL: &[&str] = &["VERT_CS", "VERTCS", "VERTCRS", "VERTICALCRS"];
const UNITS: &[&str] = &["UNIT", "ANGLEUNIT", "LENGTHUNIT", "SCALEUNIT"];

/// The system itself, without the shift that may be wrapped around it.
pub(super) fn unbound(root: &Node) -> &Node {
    root.child(&["SOURCECRS"]).and_then(|source| source.children.first()).unwrap_or(root)
}

/// The code of the whole CRS, or else of its horizontal part.
pub(super) fn claimed_code(root: &Node) -> Option<String> {
    let system = unbound(root);
    let horizontal = system.children.first().filter(|_| COMPOUND.contains(&system.keyword.as_str()));
    system.code().or_else(|| unbound(horizontal?).code())
}

pub(super) fn vertical(root: &Node) -> Option<Vertical> {
    let system = unbound(root);
    let is_vertical = |part: &&Node| VERTICAL.contains(&part.keyword.as_str());
    let Some(part) = system.children.iter().map(unbound).find(is_vertical) else {
        return third_axis(system);
    };
    let axis = part.child(&["AXIS"]);
    let metres = [axis, Some(part)].into_iter().find_map(|node| unit(node?).ok()?).unwrap_or(1.0);
    let base = part.child(&["BASEVERTCRS"]).unwrap_or(part);
    let datum = base.child(&["VERT_DATUM", "VDATUM", "VERTICALDATUM", "VRF", "ENSEMBLE"]);
    // Esri marks heights above the ellipsoid with a horizontal datum, and GDAL with this type.
    if part.child(&["DATUM"]).is_some() || datum.and_then(|datum| datum.value(1)) == Some("2002") {
        return Some(Vertical::ellipsoidal(metres));
    }
    let parameter = |name| {
        part.all(&["PARAMETER"]).find(|own| are_alike(name, own.name().unwrap_or_default()))?.number(1).ok()
    };
    let name = part.name().unwrap_or_default();
    let datum = datum.and_then(Node::name).unwrap_or(name);
    // Only Esri can state a shift, so elsewhere the datum's name must carry it.
    let shift = parameter("Vertical_Shift").filter(|&shift| shift != 0.0);
    Some(Vertical {
        name: name.into(),
        code: part.code(),
        datum: Some(shift.map_or_else(|| datum.into(), |shift| format!("{datum} shifted by {shift}"))),
        unit: metres,
        is_depth: axis.is_some_and(|axis| points(axis, "down")) || parameter("Direction") == Some(-1.0),
    })
}

/// The heights of a 3D CRS. Esri gives only their unit.
fn third_axis(system: &Node) -> Option<Vertical> {
    let metres = match system.all(&["AXIS"]).nth(2).filter(|axis| points(axis, "up")) {
        Some(axis) => {
            unit(axis).ok()?.or_else(|| system.child(&["LENGTHUNIT"])?.number(1).ok()).unwrap_or(1.0)
        }
        None => system.child(&["LINUNIT"])?.number(1).ok()?,
    };
    Some(Vertical::ellipsoidal(metres))
}

fn points(axis: &Node, direction: &str) -> bool {
    axis.value(1).is_some_and(|own| own.eq_ignore_ascii_case(direction))
}

pub(super) fn read(root: &Node) -> Result<Definition, String> {
    match (root.keyword.as_str(), root.children.first()) {
        ("COMPD_CS" | "COMPOUNDCRS" | "SOURCECRS" | "TARGETCRS", Some(horizontal)) => read(horizontal),
        ("BOUNDCRS", _) => bound(root),
        (keyword, _) if PROJECTED.contains(&keyword) => projected(root),
        (keyword, _) if GEOGRAPHIC.contains(&keyword) => geographic(root),
        _ => Err("it is neither a geographic nor a projected CRS".into()),
    }
}

fn bound(root: &Node) -> Result<Definition, String> {
    let mut source = read(root.required(&["SOURCECRS"])?)?;
    let target = read(root.required(&["TARGETCRS"])?)?;
    let shift = root.required(&["ABRIDGEDTRANSFORMATION"])?;
    let parameters = shift.all(&["PARAMETER"]).map(|parameter| {
        let (name, value) = (parameter.name().unwrap_or_default(), parameter.number(1)?);
        Ok(match unit(parameter)? {
            Some(unit) => (name, value * unit),
            // The abridged form has arc seconds, and the whole scale in place of its difference from 1.
            None if name.contains("rotation") => (name, (value / 3600.0).to_radians()),
            None => (name, if name.starts_with("Scale") { value - 1.0 } else { value }),
        })
    });
    let method = shift.required(&["METHOD"])?.name().unwrap_or_default();
    let parameters: Vec<_> = parameters.collect::<Result<_, String>>()?;
    source.datum.to_wgs84 = Some(stated_shift(&target.datum, method, &parameters)?);
    Ok(source)
}

/// The metres or radians in the unit of a node.
fn unit(node: &Node) -> Result<Option<f64>, String> {
    node.child(UNITS).map(|unit| unit.number(1)).transpose()
}

/// The unit that both horizontal axes have.
fn axis_unit(system: &Node) -> Result<Option<f64>, String> {
    let own: Vec<_> = system.all(&["AXIS"]).take(2).map(unit).collect::<Result<_, _>>()?;
    match own[..] {
        [Some(one), Some(other)] if one == other => Ok(Some(one)),
        [] | [None, None] => unit(system),
        _ => Err("its axes have different units".into()),
    }
}

fn axes(system: &Node) -> Result<Option<(Axes, bool)>, String> {
    let directions: Vec<_> =
        system.all(&["AXIS"]).take(2).map(|axis| axis.value(1).unwrap_or_default()).collect();
    match directions[..] {
        [] => Ok(None),
        _ if directions.iter().all(|direction| ["UNKNOWN", "OTHER"].contains(direction)) => Ok(None),
        _ => Axes::from_directions(&directions).map(Some),
    }
}

fn geographic(system: &Node) -> Result<Definition, String> {
    let is_ellipsoidal =
        |kind: &Node| kind.name().is_some_and(|kind| kind.eq_ignore_ascii_case("ellipsoidal"));
    if system.child(&["DERIVINGCONVERSION"]).is_some() || !system.all(&["CS"]).all(is_ellipsoidal) {
        return Err("it is neither a geographic nor a projected CRS".into());
    }
    let meridian = system.child(&["PRIMEM", "PRIMEMERIDIAN"]);
    let meridian_unit = meridian.map(unit).transpose()?.flatten();
    let angle_unit = axis_unit(system)?.or(meridian_unit).map_or(1.0, degrees_in);
    let mut datum = datum(system)?;
    if let Some(meridian) = meridian {
        datum.meridian_name = meridian.name().unwrap_or_default().into();
        let value = meridian.number(1)?;
        // WKT 1 asks for the system's unit here, but GDAL and Esri write degrees.
        let is_in_own_unit = |(_, known): (_, f64)| (value * angle_unit - known).abs() < 1e-6;
        let implied = match system.is_version_1() && angle_unit != 1.0 {
            true if !registry::meridian(&datum.meridian_name).is_some_and(is_in_own_unit) => 1.0,
            _ => angle_unit,
        };
        datum.meridian = value * meridian_unit.map_or(implied, degrees_in);
    }
    let code = system.child(&["DATUM", "ENSEMBLE"]).and_then(Node::code);
    let name = system.name().unwrap_or_default();
    Definition::geographic(name, registry::recognise(datum, code.as_deref()), angle_unit, axes(system)?)
}

fn datum(system: &Node) -> Result<Datum, String> {
    let datum = system.required(&["DATUM", "GEODETICDATUM", "TRF", "ENSEMBLE"])?;
    // A grid marked `@` is optional, and GDAL used to list such grids in every NAD27. Then the datum's own shifts serve.
    let is_optional = |grids: &str| grids.split(',').all(|grid| grid.starts_with('@'));
    if datum.child(&["EXTENSION"]).is_some_and(|extension| !extension.value(1).is_some_and(is_optional)) {
        return Err("its datum shift needs a grid file".into());
    }
    let shape = datum.required(&["ELLIPSOID", "SPHEROID"])?;
    let ellipsoid = Ellipsoid::new(shape.number(1)? * unit(shape)?.unwrap_or(1.0), shape.number(2)?)?;
    Ok(Datum {
        name: datum.name().unwrap_or_default().into(),
        ellipsoid_name: shape.name().unwrap_or_default().into(),
        to_wgs84: datum.child(&["TOWGS84"]).map(helmert).transpose()?,
        ..Datum::unnamed(ellipsoid)
    })
}

fn helmert(node: &Node) -> Result<Helmert, String> {
    let mut helmert = [0.0; 7];
    if ![3, 7].contains(&node.values.len()) {
        return Err("its TOWGS84 has neither 3 numbers nor 7".into());
    }
    for (index, value) in helmert.iter_mut().enumerate().take(node.values.len()) {
        *value = node.number(index)?;
    }
    Ok(helmert)
}

/// The EPSG's code for a method or parameter, or else its name.
fn term(node: &Node) -> &str {
    let id = node.child(&["ID"]).filter(|id| id.name() == Some("EPSG"));
    id.and_then(|id| id.value(1)).or(node.name()).unwrap_or_default()
}

fn projected(system: &Node) -> Result<Definition, String> {
    let base = geographic(system.required(GEOGRAPHIC)?)?;
    let name = system.name().unwrap_or_default().to_owned();
    // GDAL adds a PROJ string where WKT 1 cannot say what is meant.
    if let Some(extension) = system.all(&["EXTENSION"]).find(|extension| extension.name() == Some("PROJ4")) {
        let no_codes = |_: &str| Err("its PROJ string only names a code".into());
        let meant = proj_string::read(extension.value(1).unwrap_or_default(), no_codes)?;
        let is_base_meant = meant.datum.is_shaped_like(&base.datum);
        return Ok(Definition {
            name,
            projection: meant.projection.clone(),
            ..if is_base_meant { base } else { meant }
        });
    }
    let conversion = system.child(&["CONVERSION"]).unwrap_or(system);
    let parameter = |parameter: &Node| {
        let unit = unit(parameter)?;
        Ok(Stated::new(term(parameter), parameter.number(1)?, unit))
    };
    let length = axis_unit(system)?.ok_or("it has no unit")?;
    // WKT 1 often leaves the axes out, even where they point south and west.
    let coded = || Some((System::find(&system.code()?)?.definition().ok()?.projection?.axes, false));
    let axes = axes(system)?.or_else(coded);
    let statement = |method| -> Result<_, String> {
        Ok(Statement {
            method,
            parameters: conversion.all(&["PARAMETER"]).map(parameter).collect::<Result<_, String>>()?,
            axes: axes.map(|(axes, _)| axes),
            unit: length,
            implied_units: (base.angle_unit, length),
        })
    };
    let mut projection = Projection::new(statement(term(conversion.required(&["PROJECTION", "METHOD"])?))?)?;
    // Older programs spell the web's Mercator as the true one, which is some 20 km off.
    let words = underscored(&name).to_lowercase();
    let is_for_web = ["pseudo_mercator", "web_mercator", "google_maps"].iter().any(|web| words.contains(web));
    if is_for_web && system.is_version_1() && projection.method.formula == Formula::Mercator {
        projection = Projection::new(statement("webmerc")?)?;
    }
    let is_north_first = axes.is_some_and(|(_, is_north_first)| is_north_first);
    let definition = Definition { name, projection: Some(projection), is_north_first, ..base };
    if system.is_version_1() { settle_sphere(definition) } else { Ok(definition) }
}

/// WKT 1 spells a few systems that draw their ellipsoid as a sphere just like the twin that does not, which lies
/// kilometres off. Only the name can tell them apart.
fn settle_sphere(definition: Definition) -> Result<Definition, String> {
    let spherical = definition.projection.as_ref().and_then(Projection::on_sphere);
    let Some(spherical) = spherical.filter(|_| !definition.datum.ellipsoid.is_sphere()) else {
        return Ok(definition);
    };
    let is_twin =
        |other: &Projection| other.method.name == spherical.method.name && other.has_angles_of(&spherical);
    let current = System::akin_to(&definition).into_iter().filter(|system| system.is_current());
    let mut others = current.filter_map(|system| system.definition().ok());
    match others.find(|other| other.projection.as_ref().is_some_and(is_twin)) {
        None => Ok(definition),
        Some(twin) if are_alike(&twin.name, &definition.name) => {
            Ok(Definition { projection: Some(spherical), ..definition })
        }
        Some(twin) => {
            Err(format!("its text does not say if it takes the Earth for a sphere, as {} does", twin.name))
        }
    }
}
