//! The map projections and their parameters, under the names that the EPSG, GDAL, Esri and PROJ give them.

use Role::*;

/// What a parameter means, whatever it is called.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Role {
    Latitude,
    Longitude,
    Parallel1,
    Parallel2,
    Azimuth,
    Rotation,
    Easting,
    Northing,
    Height,
    Scale,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Quantity {
    Angle,
    Length,
    Ratio,
}

impl Role {
    pub const ALL: [Self; 10] =
        [Latitude, Longitude, Parallel1, Parallel2, Azimuth, Rotation, Easting, Northing, Height, Scale];

    pub fn quantity(self) -> Quantity {
        match self {
            Easting | Northing | Height => Quantity::Length,
            Scale => Quantity::Ratio,
            _ => Quantity::Angle,
        }
    }

    /// Its names in a PROJ string, of which the first is the usual one.
    pub fn keys(self) -> &'static [&'static str] {
        match self {
            Latitude => &["lat_0"],
            Longitude => &["lon_0", "lonc"],
            Parallel1 => &["lat_1", "lat_ts"],
            Parallel2 => &["lat_2"],
            Azimuth => &["alpha", "azi"],
            Rotation => &["gamma"],
            Easting => &["x_0"],
            Northing => &["y_0"],
            Height => &["h_0"],
            Scale => &["k_0", "k"],
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Parameter {
    pub role: Role,
    pub code: &'static str,
    pub name: &'static str,
    pub gdal: &'static str,
    pub esri: &'static str,
}

const fn parameter(role: Role, [code, name, gdal, esri]: [&'static str; 4]) -> Parameter {
    Parameter { role, code, name, gdal, esri }
}

/// The mathematics of a projection. Methods that share it differ only in how they are stated.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Formula {
    TransverseMercator,
    Lambert,
    Albers,
    EquidistantConic,
    Mercator,
    WebMercator,
    CylindricalEqualArea,
    Equirectangular,
    Miller,
    Sinusoidal,
    Mollweide,
    Robinson,
    EqualEarth,
    AzimuthalEqualArea,
    AzimuthalEquidistant,
    Stereographic,
    PolarStereographicC,
    DoubleStereographic,
    Orthographic,
    Hotine,
    HotineFromCentre,
    Laborde,
    Cassini,
    Polyconic,
    Krovak,
    ModifiedKrovak,
    ColombiaUrban,
    Guam,
    /// Can be compared and written, but not computed.
    Unsupported,
}

#[derive(Debug)]
pub(super) struct Method {
    pub formula: Formula,
    /// The EPSG's code. This and the names of GDAL and Esri are empty if there is none.
    pub code: &'static str,
    pub name: &'static str,
    pub gdal: &'static str,
    pub esri: &'static str,
    /// Further names that are read, such as those in a PROJ string.
    pub aliases: &'static [&'static str],
    pub parameters: &'static [Parameter],
}

const fn method(
    formula: Formula,
    [code, name, gdal, esri]: [&'static str; 4],
    aliases: &'static [&'static str],
    parameters: &'static [Parameter],
) -> Method {
    Method { formula, code, name, gdal, esri, aliases, parameters }
}

impl Method {
    /// Whether it draws an ellipsoid as a sphere, where another method of its formula does not.
    pub fn is_spherical(&self) -> bool {
        self.formula != Formula::Equirectangular && self.name.ends_with("(Spherical)")
    }
}

pub(super) const SOUTH_ORIENTATED: &str = "9808";
pub(super) const LAMBERT_1SP: &str = "9801";
pub(super) const MERCATOR_A: &str = "9804";
pub(super) const POLAR_A: &str = "9810";
pub(super) const POLAR_B: &str = "9829";

pub(super) use table::METHODS;

#[rustfmt::skip]
mod table {
    use super::{Formula::*, Method, Parameter, Role::*, method, parameter};

    const LATITUDE: Parameter = parameter(Latitude, ["8801", "Latitude of natural origin", "latitude_of_origin", "Latitude_Of_Origin"]);
    const LONGITUDE: Parameter = parameter(Longitude, ["8802", "Longitude of natural origin", "central_meridian", "Central_Meridian"]);
    const SCALE: Parameter = parameter(Scale, ["8805", "Scale factor at natural origin", "scale_factor", "Scale_Factor"]);
    const EASTING: Parameter = parameter(Easting, ["8806", "False easting", "false_easting", "False_Easting"]);
    const NORTHING: Parameter = parameter(Northing, ["8807", "False northing", "false_northing", "False_Northing"]);
    const CENTRE_LATITUDE: Parameter = parameter(Latitude, ["8811", "Latitude of projection centre", "latitude_of_center", "Latitude_Of_Center"]);
    const CENTRE_LONGITUDE: Parameter = parameter(Longitude, ["8812", "Longitude of projection centre", "longitude_of_center", "Longitude_Of_Center"]);
    const AZIMUTH: Parameter = parameter(Azimuth, ["8813", "Azimuth at projection centre", "azimuth", "Azimuth"]);
    const ROTATION: Parameter = parameter(Rotation, ["8814", "Angle from Rectified to Skew Grid", "rectified_grid_angle", "XY_Plane_Rotation"]);
    const CENTRE_SCALE: Parameter = Parameter { code: "8815", name: "Scale factor at projection centre", ..SCALE };
    const CENTRE_EASTING: Parameter = Parameter { code: "8816", name: "Easting at projection centre", ..EASTING };
    const CENTRE_NORTHING: Parameter = Parameter { code: "8817", name: "Northing at projection centre", ..NORTHING };
    const FALSE_LATITUDE: Parameter = Parameter { code: "8821", name: "Latitude of false origin", ..LATITUDE };
    const FALSE_LONGITUDE: Parameter = Parameter { code: "8822", name: "Longitude of false origin", ..LONGITUDE };
    const PARALLEL_1: Parameter = parameter(Parallel1, ["8823", "Latitude of 1st standard parallel", "standard_parallel_1", "Standard_Parallel_1"]);
    const PARALLEL_2: Parameter = parameter(Parallel2, ["8824", "Latitude of 2nd standard parallel", "standard_parallel_2", "Standard_Parallel_2"]);
    const FALSE_EASTING: Parameter = Parameter { code: "8826", name: "Easting at false origin", ..EASTING };
    const FALSE_NORTHING: Parameter = Parameter { code: "8827", name: "Northing at false origin", ..NORTHING };
    const POLAR_PARALLEL: Parameter = Parameter { code: "8832", name: "Latitude of standard parallel", gdal: LATITUDE.gdal, ..PARALLEL_1 };
    const POLAR_LONGITUDE: Parameter = Parameter { code: "8833", name: "Longitude of origin", ..LONGITUDE };

    const fn at_centre(parameter: Parameter) -> Parameter {
        let gdal = if matches!(parameter.role, Latitude) { CENTRE_LATITUDE.gdal } else { CENTRE_LONGITUDE.gdal };
        Parameter { gdal, ..parameter }
    }

    const fn unsupported([name, in_wkt]: [&'static str; 2], aliases: &'static [&'static str], parameters: &'static [Parameter]) -> Method {
        method(Unsupported, ["", name, in_wkt, in_wkt], aliases, parameters)
    }

    const WORLD: &[Parameter] = &[LONGITUDE, EASTING, NORTHING];
    const WORLD_AT_CENTRE: &[Parameter] = &[at_centre(LONGITUDE), EASTING, NORTHING];
    const CYLINDER: &[Parameter] = &[PARALLEL_1, LONGITUDE, EASTING, NORTHING];
    const PLAIN: &[Parameter] = &[LATITUDE, LONGITUDE, EASTING, NORTHING];
    const SCALED: &[Parameter] = &[LATITUDE, LONGITUDE, SCALE, EASTING, NORTHING];
    const AZIMUTHAL: &[Parameter] = &[at_centre(LATITUDE), at_centre(LONGITUDE), EASTING, NORTHING];
    const CONE: &[Parameter] = &[FALSE_LATITUDE, FALSE_LONGITUDE, PARALLEL_1, PARALLEL_2, FALSE_EASTING, FALSE_NORTHING];
    const CONE_AT_CENTRE: &[Parameter] = &[at_centre(FALSE_LATITUDE), at_centre(FALSE_LONGITUDE), PARALLEL_1, PARALLEL_2, FALSE_EASTING, FALSE_NORTHING];
    const CONE_1SP_B: &[Parameter] = &[Parameter { code: LATITUDE.code, name: LATITUDE.name, ..PARALLEL_1 }, SCALE, FALSE_LATITUDE, FALSE_LONGITUDE, FALSE_EASTING, FALSE_NORTHING];
    const MICHIGAN: &[Parameter] = &[FALSE_LATITUDE, FALSE_LONGITUDE, PARALLEL_1, PARALLEL_2, FALSE_EASTING, FALSE_NORTHING, Parameter { code: "1038", name: "Ellipsoid scaling factor", ..SCALE }];
    const HOTINE_A: &[Parameter] = &[CENTRE_LATITUDE, CENTRE_LONGITUDE, AZIMUTH, ROTATION, CENTRE_SCALE, EASTING, NORTHING];
    const HOTINE_B: &[Parameter] = &[CENTRE_LATITUDE, CENTRE_LONGITUDE, AZIMUTH, ROTATION, CENTRE_SCALE, CENTRE_EASTING, CENTRE_NORTHING];
    const LABORDE: &[Parameter] = &[CENTRE_LATITUDE, CENTRE_LONGITUDE, AZIMUTH, CENTRE_SCALE, EASTING, NORTHING];
    const ESRI_CENTRE: [Parameter; 2] = [Parameter { esri: CENTRE_LATITUDE.esri, ..LATITUDE }, Parameter { esri: CENTRE_LONGITUDE.esri, ..LONGITUDE }];
    const URBAN: &[Parameter] = &[ESRI_CENTRE[0], ESRI_CENTRE[1], EASTING, NORTHING, parameter(Height, ["1039", "Projection plane origin height", "", "Height"])];
    const VIEW: &[Parameter] = &[ESRI_CENTRE[0], ESRI_CENTRE[1], EASTING, NORTHING];
    const KROVAK: &[Parameter] = &[
        CENTRE_LATITUDE,
        Parameter { code: POLAR_LONGITUDE.code, name: POLAR_LONGITUDE.name, ..CENTRE_LONGITUDE },
        Parameter { code: "1036", name: "Co-latitude of cone axis", ..AZIMUTH },
        parameter(Parallel1, ["8818", "Latitude of pseudo standard parallel", "pseudo_standard_parallel_1", "Pseudo_Standard_Parallel_1"]),
        Parameter { code: "8819", name: "Scale factor on pseudo standard parallel", ..SCALE },
        EASTING,
        NORTHING,
    ];

    /// Of several methods with one name, the first whose parameters fit is meant.
    pub(in crate::crs) static METHODS: &[Method] = &[
        method(TransverseMercator, ["9807", "Transverse Mercator", "Transverse_Mercator", "Transverse_Mercator"], &["tmerc", "etmerc", "Gauss_Kruger", "Transverse_Mercator_Complex", "1111", "Transverse Mercator 3D"], SCALED),
        method(TransverseMercator, ["9808", "Transverse Mercator (South Orientated)", "Transverse_Mercator_South_Orientated", ""], &[], SCALED),
        method(Lambert, ["9801", "Lambert Conic Conformal (1SP)", "Lambert_Conformal_Conic_1SP", "Lambert_Conformal_Conic"], &["lcc"], SCALED),
        method(Lambert, ["9802", "Lambert Conic Conformal (2SP)", "Lambert_Conformal_Conic_2SP", "Lambert_Conformal_Conic"], &["lcc"], CONE),
        method(Lambert, ["1102", "Lambert Conic Conformal (1SP variant B)", "", ""], &["lcc", "Lambert_Conformal_Conic"], CONE_1SP_B),
        method(Lambert, ["1051", "Lambert Conic Conformal (2SP Michigan)", "", "Lambert_Conformal_Conic"], &["lcc"], MICHIGAN),
        method(Albers, ["9822", "Albers Equal Area", "Albers_Conic_Equal_Area", "Albers"], &["aea"], CONE_AT_CENTRE),
        method(EquidistantConic, ["1119", "Equidistant Conic", "Equidistant_Conic", "Equidistant_Conic"], &["eqdc"], CONE_AT_CENTRE),
        method(Mercator, ["9805", "Mercator (variant B)", "Mercator_2SP", "Mercator"], &["merc"], CYLINDER),
        method(Mercator, ["9804", "Mercator (variant A)", "Mercator_1SP", "Mercator"], &["merc"], SCALED),
        method(WebMercator, ["1024", "Popular Visualisation Pseudo Mercator", "", "Mercator_Auxiliary_Sphere"], &["webmerc", "Pseudo_Mercator"], PLAIN),
        method(CylindricalEqualArea, ["9835", "Lambert Cylindrical Equal Area", "Cylindrical_Equal_Area", "Cylindrical_Equal_Area"], &["cea", "Behrmann"], CYLINDER),
        method(CylindricalEqualArea, ["9834", "Lambert Cylindrical Equal Area (Spherical)", "", ""], &[], CYLINDER),
        method(Equirectangular, ["1028", "Equidistant Cylindrical", "Equirectangular", "Equidistant_Cylindrical"], &["eqc", "Plate_Carree"], CYLINDER),
        method(Equirectangular, ["1029", "Equidistant Cylindrical (Spherical)", "Equirectangular", "Equidistant_Cylindrical"], &[], CYLINDER),
        method(Miller, ["", "Miller Cylindrical", "Miller_Cylindrical", "Miller_Cylindrical"], &["mill"], WORLD_AT_CENTRE),
        method(Sinusoidal, ["", "Sinusoidal", "Sinusoidal", "Sinusoidal"], &["sinu"], WORLD_AT_CENTRE),
        method(Mollweide, ["", "Mollweide", "Mollweide", "Mollweide"], &["moll"], WORLD),
        method(Robinson, ["", "Robinson", "Robinson", "Robinson"], &["robin"], WORLD_AT_CENTRE),
        method(EqualEarth, ["1078", "Equal Earth", "", "Equal_Earth"], &["eqearth"], WORLD),
        method(AzimuthalEqualArea, ["9820", "Lambert Azimuthal Equal Area", "Lambert_Azimuthal_Equal_Area", "Lambert_Azimuthal_Equal_Area"], &["laea"], AZIMUTHAL),
        method(AzimuthalEqualArea, ["1027", "Lambert Azimuthal Equal Area (Spherical)", "", ""], &[], AZIMUTHAL),
        method(AzimuthalEquidistant, ["1125", "Azimuthal Equidistant", "Azimuthal_Equidistant", "Azimuthal_Equidistant"], &["aeqd"], AZIMUTHAL),
        method(AzimuthalEquidistant, ["9832", "Modified Azimuthal Equidistant", "Azimuthal_Equidistant", "Azimuthal_Equidistant"], &[], AZIMUTHAL),
        method(Stereographic, ["9810", "Polar Stereographic (variant A)", "Polar_Stereographic", "Stereographic"], &["stere"], SCALED),
        method(Stereographic, ["9829", "Polar Stereographic (variant B)", "Polar_Stereographic", "Stereographic_North_Pole"], &["stere", "Stereographic_South_Pole"], &[POLAR_PARALLEL, POLAR_LONGITUDE, EASTING, NORTHING]),
        method(Stereographic, ["", "Stereographic", "Stereographic", "Stereographic"], &["stere"], SCALED),
        method(PolarStereographicC, ["9830", "Polar Stereographic (variant C)", "", "Polar_Stereographic_Variant_C"], &[], &[POLAR_PARALLEL, POLAR_LONGITUDE, FALSE_EASTING, FALSE_NORTHING]),
        method(DoubleStereographic, ["9809", "Oblique Stereographic", "Oblique_Stereographic", "Double_Stereographic"], &["sterea"], SCALED),
        method(Orthographic, ["9840", "Orthographic", "Orthographic", ""], &["ortho"], VIEW),
        method(Orthographic, ["", "Orthographic (Spherical)", "", "Orthographic"], &[], VIEW),
        method(HotineFromCentre, ["9815", "Hotine Oblique Mercator (variant B)", "Hotine_Oblique_Mercator_Azimuth_Center", "Rectified_Skew_Orthomorphic_Center"], &["omerc", "Oblique_Mercator"], HOTINE_B),
        method(Hotine, ["9812", "Hotine Oblique Mercator (variant A)", "Hotine_Oblique_Mercator", "Rectified_Skew_Orthomorphic_Natural_Origin"], &["Hotine_Oblique_Mercator_Azimuth_Natural_Origin"], HOTINE_A),
        method(Laborde, ["9813", "Laborde Oblique Mercator", "Laborde_Oblique_Mercator", "Laborde_Oblique_Mercator"], &["labrd"], LABORDE),
        method(Cassini, ["9806", "Cassini-Soldner", "Cassini_Soldner", "Cassini"], &["cass"], PLAIN),
        method(Polyconic, ["9818", "American Polyconic", "Polyconic", "Polyconic"], &["poly"], PLAIN),
        method(Krovak, ["1041", "Krovak (North Orientated)", "Krovak", "Krovak"], &[], KROVAK),
        method(Krovak, ["9819", "Krovak", "Krovak", "Krovak"], &[], KROVAK),
        method(ModifiedKrovak, ["1043", "Krovak Modified (North Orientated)", "", ""], &["mod_krovak"], KROVAK),
        method(ModifiedKrovak, ["1042", "Krovak Modified", "", ""], &["mod_krovak"], KROVAK),
        method(ColombiaUrban, ["1052", "Colombia Urban", "", "IGAC_Plano_Cartesiano"], &["col_urban"], URBAN),
        method(Guam, ["9831", "Guam Projection", "", ""], &[], PLAIN),
        method(Unsupported, ["9803", "Lambert Conic Conformal (2SP Belgium)", "Lambert_Conformal_Conic_2SP_Belgium", ""], &[], CONE),
        method(Unsupported, ["9811", "New Zealand Map Grid", "New_Zealand_Map_Grid", "New_Zealand_Map_Grid"], &["nzmg"], &[LATITUDE, Parameter { esri: "Longitude_Of_Origin", ..LONGITUDE }, EASTING, NORTHING]),
        method(Unsupported, ["", "Van Der Grinten", "VanDerGrinten", "Van_der_Grinten_I"], &["vandg"], WORLD),
        unsupported(["Aitoff", "Aitoff"], &["aitoff"], WORLD),
        unsupported(["Compact Miller", "Compact_Miller"], &["comill"], WORLD),
        unsupported(["Craster Parabolic", "Craster_Parabolic"], &["crast"], WORLD),
        unsupported(["Eckert I", "Eckert_I"], &["eck1"], WORLD),
        unsupported(["Eckert II", "Eckert_II"], &["eck2"], WORLD),
        unsupported(["Eckert III", "Eckert_III"], &["eck3"], WORLD),
        unsupported(["Eckert IV", "Eckert_IV"], &["eck4"], WORLD),
        unsupported(["Eckert V", "Eckert_V"], &["eck5"], WORLD),
        unsupported(["Eckert VI", "Eckert_VI"], &["eck6"], WORLD),
        unsupported(["Flat Polar Quartic", "Flat_Polar_Quartic"], &["mbtfpq"], WORLD),
        unsupported(["Gall Stereographic", "Gall_Stereographic"], &["gall"], WORLD),
        unsupported(["Natural Earth", "Natural_Earth"], &["natearth"], WORLD),
        unsupported(["Natural Earth II", "Natural_Earth_II"], &["natearth2"], WORLD),
        unsupported(["Patterson", "Patterson"], &["patterson"], WORLD),
        unsupported(["Quartic Authalic", "Quartic_Authalic"], &["qua_aut"], WORLD),
        unsupported(["Times", "Times"], &["times"], WORLD),
        unsupported(["Wagner IV", "Wagner_IV"], &["wag4"], WORLD),
        unsupported(["Wagner V", "Wagner_V"], &["wag5"], WORLD),
        unsupported(["Wagner VII", "Wagner_VII"], &["wag7"], WORLD),
        unsupported(["Winkel I", "Winkel_I"], &["wink1"], CYLINDER),
        unsupported(["Winkel II", "Winkel_II"], &["wink2"], CYLINDER),
        unsupported(["Winkel Tripel", "Winkel_Tripel"], &["wintri"], CYLINDER),
        unsupported(["Gnomonic", "Gnomonic"], &["gnom"], VIEW),
        method(Unsupported, ["9827", "Bonne", "Bonne", "Bonne"], &["bonne"], &[Parameter { code: LATITUDE.code, name: LATITUDE.name, ..PARALLEL_1 }, LONGITUDE, EASTING, NORTHING]),
        method(Unsupported, ["", "Interrupted Goode Homolosine", "Interrupted_Goode_Homolosine", ""], &["igh"], WORLD),
    ];
}
