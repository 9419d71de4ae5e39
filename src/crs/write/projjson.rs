//! PROJJSON.

use serde_json::{Value as Json, json};

use super::{angle_names, length_names, tidy, vertical_axis};
use crate::crs::datum::{Datum, HELMERT_NAMES, Helmert};
use crate::crs::definition::Definition;
use crate::crs::methods::{Parameter, Quantity};
use crate::crs::projection::{Axes, Projection};
use crate::crs::registry::System;
use crate::crs::vertical::Vertical;

pub(in crate::crs) fn to_projjson(definition: &Definition, code: Option<&str>) -> Json {
    let mut system = match &definition.projection {
        Some(projection) => projected(definition, projection),
        None => geographic(&definition.name, definition, definition.is_north_first),
    };
    identify(&mut system, code);
    definition.datum.shift_of_its_own().and_then(|shift| bound(&system, shift)).unwrap_or(system)
}

/// A compound or 3D CRS, which has this `code`.
pub(in crate::crs) fn projjson_with_heights(
    mut horizontal: Json,
    vertical: &Vertical,
    code: Option<&str>,
) -> Json {
    let [name, direction] = vertical_axis(vertical);
    let length = unit("LinearUnit", length_names(vertical.unit)[0], vertical.unit);
    let mut axis = json!({"name": name, "abbreviation": "H", "direction": direction, "unit": length});
    let is_bound = horizontal.get("source_crs").is_some();
    let unbound = if is_bound { &mut horizontal["source_crs"] } else { &mut horizontal };
    let Some(datum) = &vertical.datum else {
        axis["abbreviation"] = "h".into();
        add_axis(unbound, &axis);
        identify(unbound, code);
        return horizontal;
    };
    let mut part = json!({
        "type": "VerticalCRS",
        "name": vertical.name,
        "datum": {"type": "VerticalReferenceFrame", "name": datum},
        "coordinate_system": {"subtype": "vertical", "axis": [axis]},
    });
    identify(&mut part, vertical.code.as_deref());
    let name = format!("{} + {}", unbound["name"].as_str().unwrap_or_default(), vertical.name);
    let mut compound = json!({"type": "CompoundCRS", "name": name, "components": [horizontal, part]});
    identify(&mut compound, code);
    compound
}

/// Makes a CRS 3D, along with its base. Their codes stand for two axes, and go.
fn add_axis(system: &mut Json, axis: &Json) {
    if let Some(Json::Array(axes)) = system.pointer_mut("/coordinate_system/axis") {
        axes.push(axis.clone());
    }
    if let Json::Object(members) = system {
        members.shift_remove("id");
        members.get_mut("base_crs").into_iter().for_each(|base| add_axis(base, axis));
    }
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
