//! Well-known text, version 1, which every program reads.

use super::{angle_names, length_names, tidy, vertical_axis};
use crate::crs::datum::{Datum, Ellipsoid};
use crate::crs::definition::Definition;
use crate::crs::methods::Role::*;
use crate::crs::methods::*;
use crate::crs::names::{bare, underscored};
use crate::crs::projection::{Axes, Projection};
use crate::crs::registry::System;
use crate::crs::vertical::Vertical;

/// Whose names are used. A .prj has Esri's, and everything else GDAL's.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::crs) enum Dialect {
    Gdal,
    Esri,
}

pub(in crate::crs) fn to_wkt1(definition: &Definition, code: Option<&str>, dialect: Dialect) -> String {
    let body = match &definition.projection {
        // PROJ takes Esri's names for Esri's only where the whole text is in that dialect.
        Some(projection) if projection.method.gdal.is_empty() => {
            projected(definition, projection, Dialect::Esri)
        }
        Some(projection) => projected(definition, projection, dialect),
        None => geographic(definition, dialect),
    };
    format!("{body}{}]", authority(code))
}

/// A compound or 3D CRS, with the codes of its horizontal part and of the whole.
pub(in crate::crs) fn wkt1_with_heights(
    definition: &Definition,
    vertical: &Vertical,
    [horizontal_code, code]: [Option<&str>; 2],
    dialect: Dialect,
) -> String {
    let horizontal = to_wkt1(definition, horizontal_code, dialect);
    let unit = format!("UNIT[{},{:?}]", quoted(length_names(vertical.unit)[dialect as usize]), vertical.unit);
    let own_code = authority(vertical.code.as_deref());
    if dialect == Dialect::Esri {
        if vertical.datum.is_none() && definition.projection.is_none() {
            return format!("{},LIN{unit}{}]", geographic(definition, dialect), authority(code));
        }
        let [name, datum_name] = vertical.esri_names().unwrap_or_default();
        let spelled = |esri, own| quoted(&esri_or(Some(esri), underscored(own)));
        let datum = match &vertical.datum {
            Some(own) => format!("VDATUM[{}]", spelled(datum_name, own)),
            None => datum(&definition.datum, dialect),
        };
        let (name, sign) = (spelled(name, &vertical.name), if vertical.is_depth { -1.0 } else { 1.0 });
        let parameters = format!(r#"PARAMETER["Vertical_Shift",0.0],PARAMETER["Direction",{sign:?}]"#);
        return format!("{horizontal},VERTCS[{name},{datum},{parameters},{unit}{own_code}]");
    }
    // These numbers are the types of datum: a geoid, or the ellipsoid.
    let (datum, kind) = vertical.datum.as_deref().map_or(("Ellipsoid", 2002), |name| (name, 2005));
    let [axis, direction] = vertical_axis(vertical);
    format!(
        "COMPD_CS[{},{horizontal},VERT_CS[{},VERT_DATUM[{},{kind}],{unit},AXIS[{},{}]{own_code}]{}]",
        quoted(&format!("{} + {}", definition.name, vertical.name)),
        quoted(&vertical.name),
        quoted(datum),
        quoted(axis),
        direction.to_uppercase(),
        authority(code),
    )
}

fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "'"))
}

fn authority(code: Option<&str>) -> String {
    let parts = code.and_then(|code| code.split_once(':'));
    parts.map(|(name, code)| format!(",AUTHORITY[{},{}]", quoted(name), quoted(code))).unwrap_or_default()
}

/// Esri's name where the registry has one.
fn esri_or(esri: Option<&str>, other: String) -> String {
    esri.filter(|name| !name.is_empty()).map_or(other, Into::into)
}

/// Without its closing bracket.
fn geographic(definition: &Definition, dialect: Dialect) -> String {
    let Definition { datum: own, angle_unit, base_name, .. } = definition;
    let name = match dialect {
        Dialect::Gdal => base_name.clone(),
        Dialect::Esri => {
            let known = System::geographic(own, *angle_unit).and_then(System::esri_name);
            // Readers tell the dialect by this prefix.
            format!("GCS_{}", esri_or(known, underscored(base_name)).trim_start_matches("GCS_"))
        }
    };
    format!(
        "GEOGCS[{},{},PRIMEM[{},{:?}],UNIT[{},{:?}]",
        quoted(&name),
        datum(own, dialect),
        quoted(&own.meridian_name),
        own.meridian,
        quoted(angle_names(*angle_unit)[dialect as usize]),
        tidy(angle_unit.to_radians()),
    )
}

fn datum(datum: &Datum, dialect: Dialect) -> String {
    let Datum { ellipsoid: Ellipsoid { radius, inverse_flattening }, registered, .. } = datum;
    let plain = underscored(bare(&datum.name));
    let (name, ellipsoid_name) = match dialect {
        Dialect::Gdal => {
            let name = match registered.map(|known| known.code) {
                Some(Datum::WGS84) => "WGS_1984".into(),
                Some(code) if code.starts_with("ESRI") => datum.name.clone(),
                _ => plain,
            };
            (name, datum.ellipsoid_name.clone())
        }
        Dialect::Esri => (
            esri_or(registered.map(|known| known.esri_name), format!("D_{plain}")),
            esri_or(registered.map(|known| known.esri_ellipsoid_name), underscored(&datum.ellipsoid_name)),
        ),
    };
    let shift =
        datum.shift_of_its_own().map(|shift| format!(",TOWGS84{:?}", shift.map(tidy)).replace(' ', ""));
    format!(
        "DATUM[{},SPHEROID[{},{radius:?},{inverse_flattening:?}]{}{}]",
        quoted(&name),
        quoted(&ellipsoid_name),
        shift.unwrap_or_default(),
        authority(registered.map(|known| known.code).filter(|_| dialect == Dialect::Gdal)),
    )
}

/// A method and its parameters, by name.
type Terms = (&'static str, Vec<(&'static str, Quantity, f64)>);

/// Without its closing bracket.
fn projected(definition: &Definition, projection: &Projection, dialect: Dialect) -> String {
    let ellipsoid = definition.datum.ellipsoid;
    let esri = || esri_terms(projection, ellipsoid);
    let gdal = || terms(projection, projection.method.gdal, |parameter| parameter.gdal);
    let own = if dialect == Dialect::Esri { esri().or_else(gdal) } else { gdal() };
    // PROJ also reads the EPSG's names.
    let (method, parameters) = own
        .or_else(|| terms(projection, projection.method.name, |parameter| parameter.name))
        .unwrap_or_default();
    let axes = match projection.axes {
        _ if parameters.iter().any(|(name, ..)| *name == "X_Scale") => "",
        Axes::EastNorth => "",
        Axes::WestSouth => r#",AXIS["Westing",WEST],AXIS["Southing",SOUTH]"#,
        Axes::SouthWest => r#",AXIS["Southing",SOUTH],AXIS["Westing",WEST]"#,
    };
    let parameters = parameters.into_iter().map(|(name, quantity, value)| {
        let unit = match quantity {
            Quantity::Angle => definition.angle_unit,
            Quantity::Length => projection.unit,
            Quantity::Ratio => 1.0,
        };
        format!("PARAMETER[{},{:?}],", quoted(name), tidy(value / unit))
    });
    format!(
        "PROJCS[{},{}],PROJECTION[{}],{}UNIT[{},{:?}]{axes}",
        quoted(&if dialect == Dialect::Esri {
            underscored(&definition.name)
        } else {
            definition.name.clone()
        }),
        geographic(definition, dialect),
        quoted(method),
        parameters.collect::<String>(),
        quoted(length_names(projection.unit)[dialect as usize]),
        projection.unit,
    )
}

/// `None` if the dialect has no name for the method.
fn terms(
    projection: &Projection,
    method: &'static str,
    name: fn(&Parameter) -> &'static str,
) -> Option<Terms> {
    let term =
        |parameter: &Parameter| (name(parameter), parameter.role.quantity(), projection[parameter.role]);
    (!method.is_empty()).then(|| (method, projection.method.parameters.iter().map(term).collect()))
}

/// Esri states some methods by other parameters than the EPSG does.
fn esri_terms(projection: &Projection, ellipsoid: Ellipsoid) -> Option<Terms> {
    use Quantity::{Angle, Ratio};
    const PARALLEL: &str = "Standard_Parallel_1";
    let (mut method, mut parameters) = terms(projection, projection.method.esri, |parameter| parameter.esri)?;
    let mut remove = |names: &[&str]| parameters.retain(|(name, ..)| !names.contains(name));
    let added = match (projection.method.code, projection.method.formula) {
        (LAMBERT_1SP, _) => vec![(PARALLEL, Angle, projection[Latitude])],
        (MERCATOR_A, _) => {
            let squared = Some(projection[Scale].powi(2)).filter(|&squared| squared <= 1.0)?;
            let sine = ((1.0 - squared) / (1.0 - squared * ellipsoid.squared_eccentricity())).sqrt();
            remove(&["Latitude_Of_Origin", "Scale_Factor"]);
            vec![(PARALLEL, Angle, sine.asin().to_degrees())]
        }
        (POLAR_B, _) if projection[Latitude] < 0.0 => {
            method = "Stereographic_South_Pole";
            vec![]
        }
        (_, Formula::WebMercator) => {
            remove(&["Latitude_Of_Origin"]);
            vec![(PARALLEL, Angle, 0.0), ("Auxiliary_Sphere_Type", Ratio, 0.0)]
        }
        (_, Formula::Cassini) => vec![("Scale_Factor", Ratio, 1.0)],
        (_, Formula::Krovak) => {
            let (x_scale, rotation) = match projection.axes {
                Axes::EastNorth => (-1.0, 90.0),
                Axes::SouthWest => (1.0, 0.0),
                Axes::WestSouth => return None,
            };
            vec![("X_Scale", Ratio, x_scale), ("Y_Scale", Ratio, 1.0), ("XY_Plane_Rotation", Ratio, rotation)]
        }
        (_, formula @ (Formula::Hotine | Formula::HotineFromCentre))
            if projection[Rotation] == projection[Azimuth] =>
        {
            remove(&["XY_Plane_Rotation"]);
            method = match formula {
                Formula::Hotine => "Hotine_Oblique_Mercator_Azimuth_Natural_Origin",
                _ => "Hotine_Oblique_Mercator_Azimuth_Center",
            };
            vec![]
        }
        _ => vec![],
    };
    parameters.extend(added);
    Some((method, parameters))
}
