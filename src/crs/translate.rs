//! Between PROJJSON and WKT 1, which name projections and their parameters differently.

use serde_json::{Value as Json, json};

/// Whose names WKT 1 uses. A .prj has Esri's, and everything else GDAL's.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Dialect {
    Gdal,
    Esri,
}

/// An EPSG code with its names: the EPSG's, GDAL's and Esri's.
type Term = (u32, &'static str, &'static str, &'static str);

const LAMBERT_1SP: u32 = 9801;
const LAMBERT_2SP: u32 = 9802;
const ALBERS: u32 = 9822;
const WEB_MERCATOR: u32 = 1024;

#[rustfmt::skip]
const METHODS: [Term; 9] = [
    (9807, "Transverse Mercator", "Transverse_Mercator", "Transverse_Mercator"),
    (LAMBERT_1SP, "Lambert Conic Conformal (1SP)", "Lambert_Conformal_Conic_1SP", "Lambert_Conformal_Conic"),
    (LAMBERT_2SP, "Lambert Conic Conformal (2SP)", "Lambert_Conformal_Conic_2SP", "Lambert_Conformal_Conic"),
    (ALBERS, "Albers Equal Area", "Albers_Conic_Equal_Area", "Albers"),
    (9820, "Lambert Azimuthal Equal Area", "Lambert_Azimuthal_Equal_Area", "Lambert_Azimuthal_Equal_Area"),
    (9809, "Oblique Stereographic", "Oblique_Stereographic", "Double_Stereographic"),
    (9806, "Cassini-Soldner", "Cassini_Soldner", "Cassini"),
    (9818, "American Polyconic", "Polyconic", "Polyconic"),
    (WEB_MERCATOR, "Popular Visualisation Pseudo Mercator", "Popular_Visualisation_Pseudo_Mercator", "Mercator_Auxiliary_Sphere"),
];

/// Cones with two parallels take the codes from here on.
const FALSE_ORIGIN: u32 = 8821;

const PARAMETERS: [Term; 11] = [
    (8801, "Latitude of natural origin", "latitude_of_origin", "Latitude_Of_Origin"),
    (8802, "Longitude of natural origin", "central_meridian", "Central_Meridian"),
    (8805, "Scale factor at natural origin", "scale_factor", "Scale_Factor"),
    (8806, "False easting", "false_easting", "False_Easting"),
    (8807, "False northing", "false_northing", "False_Northing"),
    (8821, "Latitude of false origin", "latitude_of_origin", "Latitude_Of_Origin"),
    (8822, "Longitude of false origin", "central_meridian", "Central_Meridian"),
    (8823, "Latitude of 1st standard parallel", "standard_parallel_1", "Standard_Parallel_1"),
    (8824, "Latitude of 2nd standard parallel", "standard_parallel_2", "Standard_Parallel_2"),
    (8826, "Easting at false origin", "false_easting", "False_Easting"),
    (8827, "Northing at false origin", "false_northing", "False_Northing"),
];

/// Esri's names for the commonest datums. The others go by their own name after `D_`.
const ESRI_DATUMS: [(&str, &str); 8] = [
    ("World Geodetic System 1984", "WGS_1984"),
    ("North American Datum 1983", "North_American_1983"),
    ("North American Datum 1927", "North_American_1927"),
    ("European Terrestrial Reference System 1989", "ETRS_1989"),
    ("Ordnance Survey of Great Britain 1936", "OSGB_1936"),
    ("Geocentric Datum of Australia 1994", "GDA_1994"),
    ("Reseau Geodesique Francais 1993 v1", "RGF_1993"),
    ("Sistema de Referencia Geocentrico para las AmericaS 2000", "SIRGAS_2000"),
];

const DEGREE: f64 = 0.0174532925199433;

/// `None` for a system that WKT 1 cannot express.
pub(super) fn to_wkt1(crs: &Json, dialect: Dialect) -> Option<String> {
    let body = match crs["type"].as_str()? {
        "CompoundCRS" => return to_wkt1(&crs["components"][0], dialect),
        "GeographicCRS" => geographic(crs, dialect)?,
        "ProjectedCRS" => projected(crs, dialect)?,
        _ => return None,
    };
    let authority = crs["id"]["authority"].as_str().map(|authority| {
        format!(",AUTHORITY[{},\"{}\"]", quoted(authority), crs["id"]["code"].to_string().trim_matches('"'))
    });
    Some(format!("{body}{}]", authority.unwrap_or_default()))
}

fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

fn underscored(name: &str) -> String {
    let words = name.split(|letter: char| !letter.is_alphanumeric() && letter != '+');
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_")
}

/// A unit's name, and its size in metres or radians.
fn unit(unit: &Json) -> Option<(&str, f64)> {
    match unit.as_str() {
        Some("degree") => Some(("Degree", DEGREE)),
        Some("metre") => Some(("Meter", 1.0)),
        Some("unity") => Some(("unity", 1.0)),
        _ => Some((unit["name"].as_str()?, unit["conversion_factor"].as_f64()?)),
    }
}

fn axis_unit(crs: &Json) -> Option<(&str, f64)> {
    unit(&crs["coordinate_system"]["axis"][0]["unit"])
}

/// A bare number or a `{value, unit}` object, in units of this size.
fn measure(measure: &Json, size: f64) -> Option<f64> {
    measure.as_f64().or_else(|| {
        let (value, ratio) = (measure["value"].as_f64()?, unit(&measure["unit"])?.1 / size);
        // Sources round the size of one unit in different ways, which must not disturb the digits.
        Some(if (ratio - 1.0).abs() < 1e-13 { value } else { value * ratio })
    })
}

/// Without its closing bracket.
fn geographic(crs: &Json, dialect: Dialect) -> Option<String> {
    let datum = crs.get("datum").unwrap_or(&crs["datum_ensemble"]);
    let ellipsoid = &datum["ellipsoid"];
    let radius = measure(ellipsoid.get("semi_major_axis").unwrap_or(&ellipsoid["radius"]), 1.0)?;
    let from_minor_axis = || Some(radius / (radius - measure(&ellipsoid["semi_minor_axis"], 1.0)?));
    let flattening = ellipsoid["inverse_flattening"].as_f64().or_else(from_minor_axis);
    let flattening = flattening.filter(|inverse| inverse.is_finite()).unwrap_or(0.0);

    let datum_name = datum["name"].as_str()?.trim_end_matches(" ensemble");
    let esri_name = ESRI_DATUMS.iter().find(|(name, _)| *name == datum_name).map(|(_, esri)| *esri);
    let datum_name = match (dialect, esri_name) {
        (Dialect::Esri, _) => format!("D_{}", underscored(esri_name.unwrap_or(datum_name))),
        (Dialect::Gdal, Some(name @ "WGS_1984")) => name.to_owned(),
        (Dialect::Gdal, _) => underscored(datum_name),
    };
    let meridian = &datum["prime_meridian"];
    let (unit, size) = axis_unit(crs)?;
    Some(format!(
        "GEOGCS[{},DATUM[{},SPHEROID[{},{radius:?},{flattening:?}]],PRIMEM[{},{:?}],UNIT[{},{size:?}]",
        quoted(crs["name"].as_str()?),
        quoted(&datum_name),
        quoted(ellipsoid["name"].as_str()?),
        quoted(meridian["name"].as_str().unwrap_or("Greenwich")),
        meridian.get("longitude").map_or(Some(0.0), |longitude| measure(longitude, DEGREE))?,
        quoted(unit),
    ))
}

/// Without its closing bracket. A projection that is not in `METHODS` keeps its own names, which PROJ reads.
fn projected(crs: &Json, dialect: Dialect) -> Option<String> {
    if crs["coordinate_system"]["axis"].as_array()?.iter().any(|axis| axis["direction"] == "west") {
        return None;
    }
    let spell = |(_, _, gdal, esri): &Term| if dialect == Dialect::Esri { *esri } else { *gdal };
    let (base, conversion) = (&crs["base_crs"], &crs["conversion"]);
    let method_name = conversion["method"]["name"].as_str()?;
    let method = METHODS.iter().find(|(_, name, ..)| *name == method_name);
    let is_foreign = method.is_none() && conversion["method"].get("id").is_some();
    let (unit_name, length) = axis_unit(crs)?;
    let mut parameters = Vec::new();
    for parameter in conversion["parameters"].as_array()? {
        let size = match parameter["unit"].as_str().or(parameter["unit"]["type"].as_str())? {
            "degree" | "AngularUnit" => axis_unit(base)?.1,
            "metre" | "LinearUnit" => length,
            _ => 1.0,
        };
        let name = parameter["name"].as_str()?;
        let term = PARAMETERS.iter().find(|(_, other, ..)| *other == name && !is_foreign);
        parameters.push((term.map_or(name, spell), measure(parameter, size)?));
    }
    let origin = parameters.iter().position(|(name, _)| *name == "Latitude_Of_Origin");
    match (method, origin) {
        (Some((LAMBERT_1SP, ..)), Some(origin)) => {
            parameters.push(("Standard_Parallel_1", parameters[origin].1))
        }
        (Some((WEB_MERCATOR, ..)), Some(origin)) => {
            parameters[origin].0 = "Standard_Parallel_1";
            parameters.push(("Auxiliary_Sphere_Type", 0.0));
        }
        _ => {}
    }
    let parameters = parameters.iter().map(|(name, value)| format!("PARAMETER[{},{value:?}],", quoted(name)));
    Some(format!(
        "PROJCS[{},{}],PROJECTION[{}],{}UNIT[{},{length:?}]",
        quoted(crs["name"].as_str()?),
        geographic(base, if is_foreign { Dialect::Gdal } else { dialect })?,
        quoted(method.map_or(method_name, spell)),
        parameters.collect::<String>(),
        quoted(unit_name),
    ))
}

/// `proj-wkt` puts the names of WKT 1 into PROJJSON, where PROJ would ignore the parameters that they name.
/// Gives them the EPSG's names, or returns `None` if one is not known.
pub(super) fn with_epsg_names(mut crs: Json) -> Option<Json> {
    if let Some(source) = crs.get_mut("source_crs") {
        *source = with_epsg_names(source.take())?;
    }
    let Some(conversion) = crs.get_mut("conversion") else { return Some(crs) };
    let rename = |item: &mut Json, &(code, name, ..): &Term| {
        (item["name"], item["id"]) = (name.into(), json!({"authority": "EPSG", "code": code}));
    };
    let name = conversion["method"]["name"].as_str()?;
    let method = METHODS.iter().find(|(_, epsg, gdal, _)| name == *gdal || name == underscored(epsg))?;
    rename(&mut conversion["method"], method);
    let has_false_origin = matches!(method.0, LAMBERT_2SP | ALBERS);
    for parameter in conversion["parameters"].as_array_mut()? {
        let mut terms = PARAMETERS.iter().filter(|(code, ..)| (*code >= FALSE_ORIGIN) == has_false_origin);
        let term = terms.find(|(_, _, gdal, _)| parameter["name"] == *gdal)?;
        rename(parameter, term);
    }
    Some(crs)
}

/// WKT 2 leaves out the axes of a projection's base system, but PROJ refuses PROJJSON without them.
pub(super) fn add_base_axes(crs: &mut Json) {
    let own_unit =
        crs["conversion"]["parameters"][0].get("unit").filter(|unit| unit["type"] == "AngularUnit");
    let unit = own_unit.filter(|unit| unit["name"] == "grad").cloned().unwrap_or("degree".into());
    if let Some(Json::Object(base)) = crs.get_mut("base_crs") {
        base.entry("coordinate_system").or_insert(json!({"subtype": "ellipsoidal", "axis": [
            {"name": "Geodetic latitude", "abbreviation": "Lat", "direction": "north", "unit": unit},
            {"name": "Geodetic longitude", "abbreviation": "Lon", "direction": "east", "unit": unit},
        ]}));
    }
    if let Some(Json::Array(components)) = crs.get_mut("components") {
        components.iter_mut().for_each(add_base_axes);
    }
}
