//! What a definition means.

use overlace::geo::BoundingRect;
use rstest::rstest;

use super::*;

const NAD83: &str = r#"GEOGCS["GCS_North_American_1983",DATUM["D_North_American_1983",
    SPHEROID["GRS_1980",6378137.0,298.257222101]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]]"#;

fn esri(name: &str, projection: &str, parameters: &[(&str, f64)]) -> String {
    let parameters: String =
        parameters.iter().map(|(name, value)| format!("PARAMETER[\"{name}\",{value}],")).collect();
    format!(r#"PROJCS["{name}",{NAD83},PROJECTION["{projection}"],{parameters}UNIT["Meter",1.0]]"#)
}

fn albers(origin: f64) -> String {
    let parallels = [("Standard_Parallel_1", 45.5), ("Standard_Parallel_2", 29.5)];
    esri(
        "My_Albers",
        "Albers",
        &[parallels, [("Central_Meridian", -96.0), ("Latitude_Of_Origin", origin)]].concat(),
    )
}

/// A unit triangle with its lowest-left corner at a point, in the system of this .prj text.
fn triangle(prj: &str, x: f64, y: f64) -> Layer {
    layer(prj, &[&format!("POLYGON (({x} {y}, {} {y}, {x} {}))", x + 1.0, y + 1.0)])
}

#[test]
fn esri_and_epsg_spellings_are_one_system() {
    let esri = triangle(&albers(23.0), 0.0, 0.0);
    assert_eq!(esri.crs(), Some("EPSG:5070"));
    assert_eq!(union(&esri, &triangle("EPSG:5070", 0.0, 0.0)).unwrap().notices(), [""; 0]);
}

#[rstest]
#[case("@conus,@alaska", true)]
#[case("@conus,own.gsb", false)]
fn only_optional_grids_leave_a_datum_as_registered(#[case] grids: &str, #[case] is_registered: bool) {
    let prj = format!(
        r#"GEOGCS["NAD27",DATUM["North_American_Datum_1927",SPHEROID["Clarke 1866",6378206.4,294.9786982138982],
        EXTENSION["PROJ4_GRIDS","{grids}"]],PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433]]"#
    );
    assert_eq!(triangle(&prj, -80.0, 35.0).crs() == Some("EPSG:4267"), is_registered);
}

#[test]
fn the_old_swiss_datum_is_not_the_new_one() {
    let prj = r#"GEOGCS["GCS_CH1903",DATUM["D_CH1903",SPHEROID["Bessel_1841",6377397.155,299.1528128]],
        PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]]"#;
    assert_eq!(triangle(prj, 7.0, 46.0).crs(), Some("EPSG:4149"));
}

#[test]
fn the_older_spelling_of_web_mercator_is_not_the_true_mercator() {
    let prj = r#"PROJCS["WGS_84_Pseudo_Mercator",GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",
        SPHEROID["WGS_1984",6378137,298.257223563]],PRIMEM["Greenwich",0],UNIT["Degree",0.0174532925199433]],
        PROJECTION["Mercator"],PARAMETER["central_meridian",0],UNIT["Meter",1]]"#;
    assert_eq!(triangle(prj, 0.0, 0.0).crs(), Some("EPSG:3857"));
}

#[rstest]
fn a_system_without_a_code_survives(
    #[values("geojson", "parquet", "gpkg", "fgb", "shp")] extension: &str,
    #[values("Albers", "Lambert_Conformal_Conic")] projection: &str,
) {
    let layer = triangle(&albers(24.0).replace("\"Albers", &format!("\"{projection}")), 0.0, 0.0);
    // By way of Parquet, so that the text is translated to PROJJSON and back.
    let (again, _) = through(&through(&layer, "parquet").0, extension);
    assert!(again.crs().is_some());
    assert_eq!(union(&layer, &again).unwrap().notices(), [""; 0]);
}

#[test]
fn later_layers_move_to_the_system_of_the_first() {
    let result = union(&triangle("EPSG:3857", 0.0, 0.0), &triangle("EPSG:4326", 90.0, 45.0)).unwrap();
    let corner = result.geometry(1).unwrap().bounding_rect().unwrap().min();
    let (radius, angle) = (6_378_137.0, 90_f64.to_radians());
    assert!((corner.x - radius * angle).abs() < 1e-6 && (corner.y - radius * 1_f64.asinh()).abs() < 1e-6);
    assert_eq!(result.crs(), Some("EPSG:3857"));
    assert_noted(result.notices(), "reprojected from EPSG:4326");
}

#[rstest]
#[case::datum_shift("EPSG:27700", "accurate to about 2 m")]
#[case::unknown("", "assumed to match")]
#[case::says_unknown(r#"LOCAL_CS["Unknown",UNIT["Meter",1]]"#, "assumed to match")]
fn says_what_it_did(#[case] prj: &str, #[case] fact: &str) {
    assert_noted(union(&triangle("EPSG:4326", 0.0, 52.0), &triangle(prj, 4e5, 3e5)).unwrap().notices(), fact);
}

#[rstest]
fn no_transformation_names_both_systems_and_the_way_out(
    #[values("Bonne", "Eckert_IV", "Krovak")] projection: &str,
) {
    let (first, second) =
        (triangle("EPSG:4269", 0.0, 0.0), triangle(&esri("Odd", projection, &[]), 0.0, 0.0));
    assert_fails(union(&first, &second), "no transformation from \"Odd\" to EPSG:4269");
    assert_fails(union(&first, &second), "`assume_same_crs(true)`");
}

/// The positions are pyproj's.
#[rstest]
#[case::state_plane_in_feet("EPSG:4269", [-73.0, 40.9], "EPSG:2263", [1260692.982, 268750.307])]
#[case::swiss("EPSG:4149", [9.8, 46.5], "EPSG:21781", [781147.794, 152440.159])]
#[case::czech("EPSG:4156", [14.4, 50.1], "EPSG:5514", [-744215.097, -1041500.077])]
#[case::czech_south_and_west("EPSG:4156", [14.4, 50.1], "EPSG:5513", [1041500.077, 744215.097])]
#[case::dutch("EPSG:4289", [6.5, 53.2], "EPSG:28992", [229323.394, 579711.598])]
#[case::french_in_grads("EPSG:4807", [3.5, 48.2], "EPSG:27572", [855621.479, 1824875.009])]
#[case::british("EPSG:4277", [-4.2, 57.5], "EPSG:27700", [268178.616, 847641.970])]
#[case::chinese("EPSG:4490", [114.9, 30.5], "EPSG:4547", [586400.770, 3375886.161])]
#[case::south_african("EPSG:4148", [28.2, -26.1], "EPSG:2053", [80027.844, 2888159.253])]
#[case::colombian("EPSG:4686", [-74.0, 4.7], "EPSG:6247", [108605.384, 111481.410])]
#[case::alaskan("EPSG:4269", [-134.4, 58.3], "EPSG:26931", [775672.462, 720098.330])]
#[case::north_polar("EPSG:4326", [100.0, 75.0], "EPSG:3413", [937154.780, 1338395.730])]
#[case::south_polar("EPSG:4326", [100.0, -75.0], "EPSG:3031", [1613886.439, -284571.723])]
#[case::cylindrical_equal_area("EPSG:4326", [100.0, 75.0], "EPSG:6933", [9648628.025, 7089914.145])]
#[case::national_atlas("EPSG:4267", [-80.0, 35.0], "EPSG:9311", [1807736.464, -895049.187])]
#[case::sinusoidal("EPSG:4326", [100.0, 55.0], "ESRI:54008", [6399412.930, 6097230.313])]
#[case::mollweide("EPSG:4326", [100.0, 55.0], "ESRI:54009", [7077425.379, 6386579.968])]
#[case::mollweide_near_a_pole("EPSG:4326", [100.0, 89.5], "ESRI:54009", [448576.96960, 9011008.48576])]
#[case::robinson("EPSG:4326", [100.0, 53.0], "ESRI:54030", [8018097.479, 5635244.448])]
#[case::equal_earth("EPSG:4326", [100.0, 55.0], "EPSG:8857", [7577583.859, 6473350.642])]
#[case::esri_albers("EPSG:4269", [-80.0, 35.0], "ESRI:102003", [1441442.297, -158355.812])]
fn projections_run_both_ways(
    #[case] base: &str,
    #[case] place: [f64; 2],
    #[case] code: &str,
    #[case] position: [f64; 2],
) {
    assert_lands(base, place, code, position, 0.01);
    assert_lands(code, position, base, place, 1e-7);
}

#[rstest]
#[case("+proj=utm +zone=33 +south +datum=WGS84 +units=m +no_defs", "EPSG:32733")]
#[case("+init=epsg:2154", "EPSG:2154")]
#[case("+proj=merc +a=6378137 +b=6378137 +lat_ts=0 +lon_0=0 +k=1 +nadgrids=@null +wktext", "EPSG:3857")]
#[case("+proj=stere +lat_0=-90 +lat_ts=-71 +datum=WGS84", "EPSG:3031")]
#[case("+proj=moll +datum=WGS84", "ESRI:54009")]
#[case("EPSG:102003", "ESRI:102003")]
fn other_spellings_find_their_code(#[case] text: &str, #[case] code: &str) {
    assert_eq!(layer(text, &[]).crs(), Some(code));
}

#[rstest]
#[case::unknown(esri("Odd", "Transverse_Mercator", &[("Tilt", 2.0)]), "its parameter \"Tilt\"")]
#[case::of_another_method(esri("Odd", "Transverse_Mercator", &[("Azimuth", 2.0)]), "do not suit")]
#[case::scale_without_use(esri("Odd", "Cassini", &[("Scale_Factor", 0.9)]), "do not suit")]
#[case::missing(esri("Odd", "Albers", &[]), "lacks the parameter")]
#[case::twice(esri("Odd", "Cassini", &[("False_Easting", 1.0), ("False easting", 2.0)]), "no one value")]
#[case::sphere(esri("Odd", "Mercator_Auxiliary_Sphere", &[("Auxiliary_Sphere_Type", 2.0)]), "auxiliary sphere")]
#[case::in_a_proj_string("+proj=tmerc +datum=WGS84 +lon_wrap=180".into(), "\"lon_wrap\"")]
#[case::grid("+proj=tmerc +ellps=bessel +nadgrids=a.gsb".into(), "\"nadgrids\"")]
fn no_parameter_goes_unused(#[case] prj: String, #[case] cause: &str) {
    assert_fails(moved(&triangle(&prj, 0.0, 0.0), "EPSG:4269"), cause);
}

#[test]
fn a_false_origin_is_read() {
    let (zone, parcels) = (fixture("false-origin/zone.geojson"), fixture("false-origin/parcels.parquet"));
    assert_eq!(overlay(&zone, Operation::Intersection, &parcels).unwrap().len(), 1);
}

#[test]
fn a_code_needs_every_parameter_to_agree() {
    assert!(fixture("false-origin/albers.parquet").crs().unwrap().starts_with('{'));
    let claiming =
        |origin| albers(origin).strip_suffix(']').unwrap().to_owned() + r#",AUTHORITY["EPSG","5070"]]"#;
    assert_eq!(layer(&claiming(23.0), &[]).crs(), Some("EPSG:5070"));
    assert!(layer(&claiming(24.0), &[]).crs().unwrap().starts_with("PROJCS"));
    assert_lands(&claiming(24.0), [0.0, 0.0], "EPSG:4269", [-96.0, 24.0], 1e-9);
}

#[test]
fn the_old_swiss_grid_lies_in_switzerland() {
    let (zone, grid) =
        (fixture("swiss-grid/lonlat_square.geojson"), fixture("swiss-grid/lv03_square.geojson"));
    assert_eq!(overlay(&zone, Operation::Intersection, &grid).unwrap().len(), 1);
}

#[test]
fn gdals_undefined_system_is_unknown() {
    let result =
        union(&fixture("undefined-system/bng.gpkg"), &fixture("undefined-system/nocrs.gpkg")).unwrap();
    assert_noted(result.notices(), "the CRS is unknown");
}

#[test]
fn grads_from_paris_are_not_degrees() {
    assert_lands("EPSG:4807", [1.0, 50.0], "EPSG:4275", [3.237_229_17, 45.0], 1e-8);
    let grads = triangle("EPSG:4807", 1.0, 50.0);
    let measured = grads.overlay(&grads, Operation::Union, &Options::default().apportion(["n"]));
    assert_fails(measured, "not degrees");
}

#[test]
fn layers_after_an_unknown_one_move_to_the_first_that_is_known() {
    let layers = [triangle("", 0.0, 0.0), triangle("EPSG:3857", 0.0, 0.0), triangle("EPSG:4326", 90.0, 45.0)];
    let result = Layer::overlay_all(&layers, Operation::Union, &Options::default()).unwrap();
    assert_noted(result.notices(), "reprojected from EPSG:4326");
}
