//! PROJJSON.

use serde_json::{Value as Json, json};

use super::{angle_names, length_names, tidy};
use crate::crs::datum::{Datum, HELMERT_NAMES, Helmert};
use crate::crs::definition::Definition;
use crate::crs::methods::{Parameter, Quantity};
use crate::crs::projection::{Axes, Projection};
use crate::crs::registry::System;

pub(in crate::crs) fn to_projjson(definition: &Definition, code: Option<&str>) -> Json {
    let mut system = match &definition.projection {
        Some(projection) => projected(definition, projection),
        None => geographic(&definition.name, definition, definition.is_north_first),
    };
    identify(&mut system, code);
    definition.datum.shift_of_its_own().and_then(|shift| bound(&system, shift)).unwrap_or(system)
}

fn identify(item: &mut Json, code: Option<&str>) {
    if let Some((authority, code)) = code.and_then(|code| code.split_once(':')) {
        let code = code.parse::<u32>().map_or_else(|_| code.into(), Json::from);
        item["id"] = json!({"authority": authority, "code": code});
    }
}

fn term(name: &str, code: &str) -> Json {
    let mut item = json!({"name": name});
    identify(&mut item, (!code.is_empty()).then(|| format!("EPSG:{code}")).as_deref());
    item
}

fn quantity(name: &str, code: &str, value: f64, unit: Json) -> Json {
    let mut item = term(name, code);
    (item["value"], item["unit"]) = (tidy(value).into(), unit);
    item
}

fn unit(kind: &str, name: &str, size: f64) -> Json {
    match name {
        "degree" | "metre" => name.into(),
        _ => json!({"type": kind, "name": name, "conversion_factor": size}),
    }
}

fn angle_unit(degrees: f64) -> Json {
    unit("AngularUnit", angle_names(degrees)[0], degrees.to_radians())
}

/// Each axis is a name, an abbreviation and a direction.
fn axes(subtype: &str, mut axes: [[&str; 3]; 2], is_north_first: bool, unit: &Json) -> Json {
    axes.rotate_left(is_north_first.into());
    let axis = |[name, abbreviation, direction]: [&str; 3]| json!({"name": name, "abbreviation": abbreviation, "direction": direction, "unit": unit});
    json!({"subtype": subtype, "axis": axes.map(axis)})
}

fn geographic(name: &str, definition: &Definition, is_north_first: bool) -> Json {
    let Datum { ellipsoid_name, ellipsoid, meridian_name, meridian, registered, .. } = &definition.datum;
    let shape = match ellipsoid.inverse_flattening {
        0.0 => json!({"name": ellipsoid_name, "radius": ellipsoid.radius}),
        inverse => {
            json!({"name": ellipsoid_name, "semi_major_axis": ellipsoid.radius, "inverse_flattening": inverse})
        }
    };
    let mut datum =
        json!({"type": "GeodeticReferenceFrame", "name": definition.datum.name, "ellipsoid": shape});
    if *meridian != 0.0 {
        datum["prime_meridian"] = json!({"name": meridian_name, "longitude": meridian});
    }
    identify(&mut datum, registered.map(|registered| registered.code));
    let both = [["Geodetic longitude", "Lon", "east"], ["Geodetic latitude", "Lat", "north"]];
    let axes = axes("ellipsoidal", both, is_north_first, &angle_unit(definition.angle_unit));
    json!({"type": "GeographicCRS", "name": name, "datum": datum, "coordinate_system": axes})
}

fn projected(definition: &Definition, projection: &Projection) -> Json {
    let known = System::geographic(&definition.datum, definition.angle_unit);
    let mut base = geographic(known.map_or(&definition.base_name, |known| known.name()), definition, true);
    identify(&mut base, known.map(System::code));
    let length = unit("LinearUnit", length_names(projection.unit)[0], projection.unit);
    let parameter = |&Parameter { role, code, name, .. }: &Parameter| match role.quantity() {
        Quantity::Angle => quantity(name, code, projection[role], "degree".into()),
        Quantity::Length => quantity(name, code, projection[role] / projection.unit, length.clone()),
        Quantity::Ratio => quantity(name, code, projection[role], "unity".into()),
    };
    let both = match projection.axes {
        Axes::EastNorth => [["Easting", "E", "east"], ["Northing", "N", "north"]],
        Axes::WestSouth => [["Westing", "Y", "west"], ["Southing", "X", "south"]],
        Axes::SouthWest => [["Southing", "X", "south"], ["Westing", "Y", "west"]],
    };
    let method = projection.method;
    let parameters: Vec<_> = method.parameters.iter().map(parameter).collect();
    json!({
        "type": "ProjectedCRS",
        "name": definition.name,
        "base_crs": base,
        "conversion": {"name": "unnamed", "method": term(method.name, method.code), "parameters": parameters},
        "coordinate_system": axes("Cartesian", both, definition.is_north_first, &length),
    })
}

fn bound(system: &Json, shift: Helmert) -> Option<Json> {
    let units = [
        "metre".into(),
        unit("AngularUnit", "arc-second", (1.0_f64 / 3600.0).to_radians()),
        unit("ScaleUnit", "parts per million", 1e-6),
    ];
    let parameter = |index: usize| {
        quantity(HELMERT_NAMES[index], &(8605 + index).to_string(), shift[index], units[index / 3].clone())
    };
    let wgs84 = System::find("EPSG:4326")?;
    Some(json!({
        "type": "BoundCRS",
        "source_crs": system,
        "target_crs": to_projjson(&wgs84.definition().ok()?, Some(wgs84.code())),
        "transformation": {
            "name": "Transformation to WGS 84",
            "method": term("Position Vector transformation (geog2D domain)", "9606"),
            "parameters": (0..shift.len()).map(parameter).collect::<Vec<_>>(),
        },
    }))
}
