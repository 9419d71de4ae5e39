use overlace::geo::BoundingRect;
use overlace::{Layer, Operation, Options, Result};
use rstest::rstest;

use crate::support::*;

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
    let folder = Folder::new();
    folder.put("a.prj", prj);
    Layer::read(
        folder.put("a.csv", format!("WKT\n\"POLYGON (({x} {y}, {} {y}, {x} {}))\"", x + 1.0, y + 1.0)),
    )
    .unwrap()
}

fn union(first: &Layer, second: &Layer) -> Result<Layer> {
    first.overlay(second, Operation::Union, &Options::default())
}

#[test]
fn esri_and_epsg_spellings_are_one_system() {
    let esri = triangle(&albers(23.0), 0.0, 0.0);
    assert_eq!(esri.crs(), Some("EPSG:5070"));
    assert_eq!(union(&esri, &triangle("EPSG:5070", 0.0, 0.0)).unwrap().notices(), [""; 0]);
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
    #[values("Bonne", "Stereographic", "Krovak")] projection: &str,
) {
    let (first, second) =
        (triangle("EPSG:4269", 0.0, 0.0), triangle(&esri("Odd", projection, &[("X_Scale", 1.0)]), 0.0, 0.0));
    assert_fails(union(&first, &second), "no transformation from \"Odd\" to EPSG:4269");
    assert_fails(union(&first, &second), "--assume-same-crs");
}
