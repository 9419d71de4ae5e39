//! PROJ strings, such as `+proj=utm +zone=33 +datum=WGS84`.

use crate::crs::datum::{Datum, Ellipsoid};
use crate::crs::definition::Definition;
use crate::crs::projection::{Axes, Projection, Stated, Statement};
use crate::crs::registry;

const DATUMS: [(&str, &str); 6] = [
    ("WGS84", Datum::WGS84),
    ("NAD83", "EPSG:6269"),
    ("NAD27", "EPSG:6267"),
    ("OSGB36", "EPSG:6277"),
    ("GGRS87", "EPSG:6121"),
    ("potsdam", "EPSG:6314"),
];
const UNITS: [(&str, f64); 6] = [
    ("m", 1.0),
    ("km", 1000.0),
    ("ft", 0.3048),
    ("us-ft", 1200.0 / 3937.0),
    ("yd", 0.9144),
    ("mi", 1609.344),
];
/// These have no bearing on where a point lies on the map.
const IDLE: [&str; 5] = ["no_defs", "wktext", "type", "vunits", "geoidgrids"];

/// The terms that have not been used yet.
struct Terms<'a>(Vec<(&'a str, &'a str)>);

impl<'a> Terms<'a> {
    fn take(&mut self, key: &str) -> Option<&'a str> {
        let index = self.0.iter().position(|(name, _)| *name == key)?;
        Some(self.0.remove(index).1)
    }

    fn number(&mut self, key: &str) -> Result<Option<f64>, String> {
        self.take(key).map(number).transpose()
    }

    fn finish(self, definition: Definition) -> Result<Definition, String> {
        self.0
            .first()
            .map_or(Ok(definition), |(key, _)| Err(format!("its parameter \"{key}\" is not supported")))
    }
}

fn number(text: &str) -> Result<f64, String> {
    text.parse()
        .ok()
        .filter(|number: &f64| number.is_finite())
        .ok_or_else(|| format!("\"{text}\" is no number"))
}

fn look_up<T: Copy>(table: &[(&str, T)], name: &str) -> Result<T, String> {
    let found = table.iter().find(|(known, _)| *known == name);
    found.map(|(_, value)| *value).ok_or_else(|| format!("\"{name}\" is not known"))
}

pub(super) fn read(
    text: &str,
    coded: impl Fn(&str) -> Result<Definition, String>,
) -> Result<Definition, String> {
    let terms = text.split_whitespace().map(|term| term.trim_start_matches('+'));
    let terms = terms.map(|term| term.split_once('=').unwrap_or((term, "")));
    let mut terms = Terms(terms.filter(|(key, _)| !IDLE.contains(key)).collect());
    if let Some(code) = terms.take("init") {
        return terms.finish(coded(&code.to_uppercase())?);
    }
    let mut method = terms.take("proj").ok_or("its text is not understood")?;
    let mut datum = datum(&mut terms)?;
    // The web's Mercator is put as a sphere whose latitudes are those of WGS 84.
    let web_sphere = Ellipsoid { inverse_flattening: 0.0, ..Ellipsoid::WGS84 };
    if method == "merc" && datum.ellipsoid == web_sphere && terms.0.contains(&("nadgrids", "@null")) {
        terms.take("nadgrids");
        (method, datum) = ("webmerc", registry::datum(Datum::WGS84).unwrap_or(datum));
    }
    let base = Definition::geographic("unknown", datum, 1.0, None)?;
    if ["longlat", "latlong", "lonlat", "latlon"].contains(&method) {
        return terms.finish(base);
    }
    Ok(Definition { projection: Some(projection(method, terms)?), ..base })
}

fn datum(terms: &mut Terms<'_>) -> Result<Datum, String> {
    let named = |name| registry::named_ellipsoid(name).ok_or_else(|| format!("\"{name}\" is not known"));
    let mut ellipsoid = terms.take("ellps").map(named).transpose()?;
    if let Some(radius) = terms.number("R")? {
        ellipsoid = Some(Ellipsoid::new(radius, 0.0)?);
    } else if let Some(radius) = terms.number("a")?.or(ellipsoid.map(|shape| shape.radius)) {
        ellipsoid = Some(match (terms.number("b")?, terms.number("rf")?) {
            (Some(polar), _) => Ellipsoid::from_radii(radius, polar)?,
            (None, rf) => {
                Ellipsoid::new(radius, rf.or(ellipsoid.map(|shape| shape.inverse_flattening)).unwrap_or(0.0))?
            }
        });
    }
    let code = terms.take("datum").map(|name| look_up(&DATUMS, name)).transpose()?;
    let mut datum =
        match (code.or(ellipsoid.is_none().then_some(Datum::WGS84)).and_then(registry::datum), ellipsoid) {
            (Some(datum), shape) if shape.is_none_or(|shape| shape.is_like(datum.ellipsoid)) => datum,
            (None, Some(shape)) => Datum::unnamed(shape),
            _ => return Err("its ellipsoid is not that of its datum".into()),
        };
    if let Some(name) = terms.take("pm") {
        (datum.meridian_name, datum.meridian) = registry::meridian(name)
            .map_or_else(|| number(name).map(|value| ("unknown".into(), value)), Ok)?;
    }
    if let Some(list) = terms.take("towgs84") {
        datum.to_wgs84 = Some(match list.split(',').map(number).collect::<Result<Vec<_>, _>>()?[..] {
            [x, y, z] => [x, y, z, 0.0, 0.0, 0.0, 0.0],
            ref all => all.try_into().map_err(|_| "its towgs84 has neither 3 numbers nor 7")?,
        });
    }
    Ok(datum)
}

fn projection<'a>(mut method: &'a str, mut terms: Terms<'a>) -> Result<Projection, String> {
    let named_unit = terms.take("units").map(|name| look_up(&UNITS, name)).transpose()?;
    let unit = terms.number("to_meter")?.or(named_unit).unwrap_or(1.0);
    let axes = terms.take("axis").map(|axes| Axes::from_initials(axes.trim_end_matches('u'))).transpose()?;
    let mut implied = Vec::new();
    match method {
        "utm" => {
            let zone =
                terms.number("zone")?.filter(|zone| (1.0..=60.0).contains(zone)).ok_or("it has no zone")?;
            let northing = if terms.take("south").is_some() { 1e7 } else { 0.0 };
            implied = vec![("lon_0", 6.0 * zone - 183.0), ("k", 0.9996), ("x_0", 5e5), ("y_0", northing)];
            method = "tmerc";
        }
        "ups" => {
            let pole = if terms.take("south").is_some() { -90.0 } else { 90.0 };
            (method, implied) = ("stere", vec![("lat_0", pole), ("k", 0.994), ("x_0", 2e6), ("y_0", 2e6)]);
        }
        "somerc" => (method, implied) = ("omerc", vec![("alpha", 90.0)]),
        "omerc" if terms.take("no_uoff").or(terms.take("no_off")).is_some() => {
            method = "Hotine_Oblique_Mercator"
        }
        "aeqd" if terms.take("guam").is_some() => method = "Guam Projection",
        "laea" if terms.take("R_A").is_some() => method = "Lambert Azimuthal Equal Area (Spherical)",
        "mill" => drop(terms.take("R_A")),
        "krovak" | "mod_krovak" => {
            let usual = [
                ("lat_0", 49.5),
                ("lon_0", 24.0 + 5.0 / 6.0),
                ("alpha", 30.288_139_752_777_8),
                ("k", 0.9999),
            ];
            implied
                .extend(usual.into_iter().filter(|(key, _)| terms.0.iter().all(|(given, _)| given != key)));
            implied.push(("lat_1", 78.5));
        }
        // Without `lat_2`, PROJ takes the equator for these, and for `lcc` takes `lat_1` as the origin too.
        "aea" | "eqdc" => implied.push(("lat_2", terms.number("lat_2")?.unwrap_or(0.0))),
        "lcc" if terms.0.iter().all(|(key, _)| !["lat_0", "lat_2"].contains(key)) => {
            let parallel = terms.number("lat_1")?.unwrap_or(0.0);
            implied = vec![("lat_0", parallel), ("lat_1", parallel)];
        }
        _ => {}
    }
    let stated = terms.0.iter().map(|&(key, value)| {
        Ok((key, number(value).map_err(|_| format!("its parameter \"{key}\" is not supported"))?))
    });
    let parameters = stated.chain(implied.into_iter().map(Ok));
    let parameters = parameters.map(|term| term.map(|(key, value)| Stated::new(key, value, None)));
    Projection::new(Statement {
        method,
        parameters: parameters.collect::<Result<_, String>>()?,
        axes: axes.map(|(axes, _)| axes),
        unit,
        implied_units: (1.0, 1.0),
    })
}
