//! The mathematics of the projections, by way of `proj4rs`, and of `proj-core` for those that it lacks.
//! They are given no datum, central meridian, false origin, unit or axes, so they cannot misread any.

use std::f64::consts::{SQRT_2, TAU};

use proj_core::{CrsDef, ProjectionMethod, Transform};
use proj4rs::Proj;
use proj4rs::adaptors::transform_vertex_2d;

use crate::crs::datum::Ellipsoid;
use crate::crs::methods::Role::*;
use crate::crs::methods::{Formula, POLAR_B, Role};
use crate::crs::projection::Projection;
use crate::kernel::Point;

/// Between degrees from the central meridian and metres from the natural origin.
pub(super) enum Mapping {
    Proj4rs(Box<[Proj; 2]>),
    ProjCore(Box<[Transform; 2]>),
    /// Our own, since that of `proj4rs` takes all beyond latitude 89 or so for the pole.
    Mollweide {
        radius: f64,
    },
}

impl Mapping {
    pub fn new(projection: &Projection, ellipsoid: Ellipsoid) -> Result<Self, String> {
        if projection.method.formula == Formula::Mollweide {
            return Ok(Self::Mollweide { radius: ellipsoid.radius });
        }
        let mapping = match (proj4rs_terms(projection, ellipsoid), proj_core_method(projection)) {
            (Some(terms), _) => Self::by_proj4rs(&terms).map_err(|error| error.to_string()),
            (_, Some(method)) => Self::by_proj_core(method, ellipsoid).map_err(|error| error.to_string()),
            _ => return Err(format!("its projection, {}, is not supported", projection.method.name)),
        };
        mapping.map_err(|cause| format!("its parameters do not suit its projection: {cause}"))
    }

    fn by_proj4rs(terms: &str) -> proj4rs::errors::Result<Self> {
        let globe = Proj::from_proj_string("+proj=longlat +R=1")?;
        Ok(Self::Proj4rs(Box::new([globe, Proj::from_proj_string(terms)?])))
    }

    fn by_proj_core(method: ProjectionMethod, ellipsoid: Ellipsoid) -> proj_core::Result<Self> {
        let shape = proj_core::Ellipsoid::from_a_f(ellipsoid.radius, ellipsoid.flattening())?;
        let datum = proj_core::Datum::new(shape, proj_core::DatumToWgs84::Identity)?;
        let globe = CrsDef::Geographic(proj_core::GeographicCrsDef::new(0, datum.clone(), ""));
        let map = proj_core::ProjectedCrsDef::new(0, datum, method, proj_core::LinearUnit::metre(), "");
        let forward = Transform::from_crs_defs(&globe, &CrsDef::Projected(map))?;
        let inverse = forward.inverse()?;
        Ok(Self::ProjCore(Box::new([forward, inverse])))
    }

    pub fn forward(&self, Point { x, y }: Point) -> Option<Point> {
        let (x, y) = match self {
            Self::Proj4rs(ends) => {
                transform_vertex_2d(&ends[0], &ends[1], (x.to_radians(), y.to_radians())).ok()?
            }
            Self::Mollweide { radius } => {
                let (sine, cosine) = mollweide_angle(y.abs()).sin_cos();
                (radius * SQRT_2 * x / 90.0 * sine, (radius * SQRT_2 * cosine).copysign(y))
            }
            Self::ProjCore(ways) => ways[0].convert((x, y)).ok()?,
        };
        Some(Point::new(x, y)).filter(|point| point.is_finite())
    }

    pub fn inverse(&self, Point { x, y }: Point) -> Option<Point> {
        let (x, y) = match self {
            Self::Proj4rs(ends) => {
                let (x, y) = transform_vertex_2d(&ends[1], &ends[0], (x, y)).ok()?;
                (x.to_degrees(), y.to_degrees())
            }
            Self::Mollweide { radius } => {
                let angle = (y.abs() / (radius * SQRT_2)).acos();
                let colatitude = 2.0 * ((2.0 * angle - (2.0 * angle).sin()) / TAU).sqrt().asin();
                (90.0 * x / (radius * SQRT_2 * angle.sin()), (90.0 - colatitude.to_degrees()).copysign(y))
            }
            Self::ProjCore(ways) => ways[1].convert((x, y)).ok()?,
        };
        Some(Point::new(x, y)).filter(|point| point.is_finite())
    }
}

fn proj4rs_terms(projection: &Projection, ellipsoid: Ellipsoid) -> Option<String> {
    use Formula::*;
    let values = projection.normal_values(ellipsoid);
    let is_swiss = projection[Azimuth] == 90.0 && projection[Rotation] == 90.0;
    let (name, roles): (_, &[Role]) = match projection.method.formula {
        TransverseMercator => ("tmerc", &[Latitude, Scale]),
        Lambert => ("lcc", &[Latitude, Parallel1, Parallel2, Scale]),
        Albers => ("aea", &[Latitude, Parallel1, Parallel2]),
        EquidistantConic => ("eqdc", &[Latitude, Parallel1, Parallel2]),
        Mercator | WebMercator => ("merc", &[Scale]),
        CylindricalEqualArea => ("cea", &[Parallel1]),
        Equirectangular => ("eqc", &[Parallel1]),
        Miller => ("mill", &[]),
        Sinusoidal => ("sinu", &[]),
        Robinson => ("robin", &[]),
        EqualEarth => ("eqearth", &[]),
        AzimuthalEqualArea => ("laea", &[Latitude]),
        AzimuthalEquidistant => ("aeqd", &[Latitude]),
        Guam => ("aeqd +guam", &[Latitude]),
        Stereographic if projection.method.code == POLAR_B => ("stere", &[Latitude, Parallel1]),
        Stereographic => ("stere", &[Latitude, Scale]),
        DoubleStereographic => ("sterea", &[Latitude, Scale]),
        Orthographic => ("ortho", &[Latitude]),
        HotineFromCentre if is_swiss => ("somerc", &[Latitude, Scale]),
        HotineFromCentre => ("omerc +lonc=0", &[Latitude, Azimuth, Rotation, Scale]),
        // Programs disagree on where the origin of this one lies when its line runs due east.
        Hotine if !is_swiss => ("omerc +lonc=0 +no_uoff", &[Latitude, Azimuth, Rotation, Scale]),
        Cassini => ("cass", &[Latitude]),
        Polyconic => ("poly", &[Latitude]),
        _ => return None,
    };
    let shape = match projection.method.formula {
        Orthographic if projection.method.is_spherical() => format!("+R={}", ellipsoid.radius),
        formula if formula == Miller || projection.method.is_spherical() => {
            format!("+R={}", authalic_radius(ellipsoid))
        }
        WebMercator | Equirectangular | Robinson => format!("+R={}", ellipsoid.radius),
        _ if ellipsoid.is_sphere() => format!("+R={}", ellipsoid.radius),
        _ => format!("+a={} +rf={}", ellipsoid.radius, ellipsoid.inverse_flattening),
    };
    let term = |&role: &Role| {
        let key = if role == Parallel1 && !roles.contains(&Parallel2) { "lat_ts" } else { role.keys()[0] };
        format!(" +{key}={}", values[role as usize])
    };
    Some(format!("+proj={name} +over {shape}{}", roles.iter().map(term).collect::<String>()))
}

/// Mollweide's auxiliary angle, counted from the pole. Twice it, less the sine of that, measures the polar cap.
fn mollweide_angle(latitude: f64) -> f64 {
    let cap = TAU * ((90.0 - latitude).to_radians() / 2.0).sin().powi(2);
    let newton = |angle: f64, _| angle - (angle - angle.sin() - cap) / (1.0 - angle.cos());
    // The first term of the series is all that doubles can hold this near the pole.
    let first = (6.0 * cap).cbrt();
    (if first < 1e-3 { first } else { (0..5).fold(first, newton) }) / 2.0
}

fn authalic_radius(ellipsoid: Ellipsoid) -> f64 {
    let squared = ellipsoid.squared_eccentricity();
    let share =
        if ellipsoid.is_sphere() { 1.0 } else { (1.0 - squared) * squared.sqrt().atanh() / squared.sqrt() };
    ellipsoid.radius * share.midpoint(1.0).sqrt()
}

fn proj_core_method(projection: &Projection) -> Option<ProjectionMethod> {
    use ProjectionMethod::*;
    let (lon0, false_easting, false_northing) = (0.0, 0.0, 0.0);
    let [lat0, parallel, azimuth, k0, h0] =
        [Latitude, Parallel1, Azimuth, Scale, Height].map(|role| projection[role]);
    let (co_latitude_cone_axis, lat_pseudo_standard_parallel) = (azimuth, parallel);
    Some(match projection.method.formula {
        Formula::ColombiaUrban => ColombiaUrban { lon0, lat0, h0, false_easting, false_northing },
        Formula::Laborde => LabordeObliqueMercator { lon0, lat0, azimuth, k0, false_easting, false_northing },
        Formula::PolarStereographicC => PolarStereographicVariantC {
            lon0,
            lat_ts: parallel,
            easting_false_origin: 0.0,
            northing_false_origin: 0.0,
        },
        Formula::Krovak => KrovakNorthOrientated {
            lon0,
            lat0,
            co_latitude_cone_axis,
            lat_pseudo_standard_parallel,
            k0,
            false_easting,
            false_northing,
        },
        Formula::ModifiedKrovak => KrovakModifiedNorthOrientated {
            lon0,
            lat0,
            co_latitude_cone_axis,
            lat_pseudo_standard_parallel,
            k0,
            false_easting,
            false_northing,
        },
        _ => return None,
    })
}
