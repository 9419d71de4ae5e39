//! The vertical CRS and the coordinate epoch reach the output, or a notice says that they do not.

use overlace::{ReadOptions, WriteOptions};
use rstest::rstest;

use super::*;

const NAD83: &str = r#"GEOGCS["GCS_North_American_1983",DATUM["D_North_American_1983",SPHEROID["GRS_1980",6378137.0,298.257222101]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]"#;

fn point_in(crs: &str) -> Layer {
    let folder = Folder::new();
    let path = folder.put("a.csv", "n,WKT\n1,POINT Z (1 2 3)\n");
    Layer::read_with(path, &ReadOptions::default().crs(crs).keep_zm(true)).unwrap()
}

/// The `geo` entry that GeoParquet gives the geometry of a layer.
fn geo_entry(layer: &Layer) -> serde_json::Value {
    let folder = Folder::new();
    layer.write(folder.path("a.parquet")).unwrap();
    let reader = parquet::file::metadata::ParquetMetaDataReader::new();
    let footer = reader.parse_and_finish(&std::fs::File::open(folder.path("a.parquet")).unwrap()).unwrap();
    let geo = footer.file_metadata().key_value_metadata().unwrap()[0].value.as_ref().unwrap();
    geo.parse::<serde_json::Value>().unwrap()["columns"]["geometry"].take()
}

#[rstest]
fn a_code_with_heights_survives_two_formats(
    #[values(
        "EPSG:7405",
        "EPSG:4979",
        "EPSG:9707",
        "EPSG:26915+6360",
        "EPSG:25832+5715",
        "ESRI:102003+EPSG:5703"
    )]
    code: &str,
) {
    let extensions = ["parquet", "gpkg", "fgb", "shp", "zip", "csv", "geojson"];
    for first in extensions {
        let (copy, notices) = through(&point_in(code), first);
        assert_eq!((copy.crs(), notices), (Some(code), vec![]), "{first}");
        for second in extensions {
            assert_eq!(through(&copy, second).0.crs(), Some(code), "{first}, then {second}");
        }
    }
}

#[test]
fn heights_in_feet_are_projjson_that_proj_takes() {
    let vertical = geo_entry(&point_in("EPSG:8716"))["crs"]["components"][1].take();
    assert_eq!((&vertical["type"], &vertical["id"]["code"]), (&"VerticalCRS".into(), &6360.into()));
}

#[test]
fn a_prj_names_the_heights_as_esri_does() {
    let folder = Folder::new();
    fixture("system-extras/levels.gpkg").write(folder.path("a.shp")).unwrap();
    let vertical = r#"],VERTCS["Newlyn",VDATUM["Ordnance_Datum_Newlyn"],PARAMETER["Vertical_Shift",0.0],PARAMETER["Direction",1.0],UNIT["Meter",1.0]"#;
    assert!(folder.text("a.prj").contains(vertical), "{}", folder.text("a.prj"));
}

#[rstest]
#[case::two_codes("EPSG:27700+5701".into(), "EPSG:7405")]
#[case::urn("urn:ogc:def:crs,crs:EPSG::26915,crs:EPSG::6360".into(), "EPSG:26915+6360")]
#[case::esri(format!(r#"{NAD83}],VERTCS["NAVD_1988",VDATUM["North_American_Vertical_Datum_1988"],UNIT["Meter",1.0]]"#), "EPSG:5498")]
#[case::depth(format!(r#"{NAD83}],VERTCS["x",VDATUM["Mean_Sea_Level"],PARAMETER["Direction",-1.0],UNIT["Meter",1.0]]"#), "EPSG:4269+5715")]
#[case::unit_against_code(
    format!(r#"COMPD_CS["x",{NAD83}],VERT_CS["x",VERT_DATUM["North American Vertical Datum 1988",2005],UNIT["foot",0.3048],AUTHORITY["EPSG","5703"]],AUTHORITY["EPSG","5498"]]"#),
    "EPSG:4269+8228"
)]
#[case::esri_3d(r#"GEOGCS["WGS_1984_3D",DATUM["D_WGS_1984",SPHEROID["WGS_1984",6378137.0,298.257223563]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433],LINUNIT["Meter",1.0]]"#.into(), "EPSG:4979")]
fn heights_are_recognised(#[case] text: String, #[case] code: &str) {
    assert_eq!(layer(&text, &["POINT (1 2)"]).crs(), Some(code));
}

#[rstest]
fn a_local_vertical_datum_survives(#[values("parquet", "gpkg", "fgb", "shp", "geojson")] extension: &str) {
    let text = format!(
        r#"{NAD83}],VERTCS["Quay",VDATUM["Harbour"],PARAMETER["Direction",-1.0],UNIT["Foot",0.3048]]"#
    );
    let vertical = geo_entry(&through(&point_in(&text), extension).0)["crs"]["components"][1].take();
    let axis = &vertical["coordinate_system"]["axis"][0];
    assert_eq!((&vertical["name"], &vertical["datum"]["name"]), (&"Quay".into(), &"Harbour".into()));
    assert_eq!((&axis["direction"], &axis["unit"]["conversion_factor"]), (&"down".into(), &0.3048.into()));
}

#[rstest]
fn the_epoch_survives(#[values("parquet", "gpkg", "fgb")] extension: &str) {
    let survey = fixture("system-extras/survey.parquet");
    for source in [union(&survey, &survey).unwrap(), point_in("EPSG:9000@2021.3"), survey] {
        let (copy, notices) = through(&source, extension);
        assert_eq!((copy.crs(), notices), (Some("EPSG:9000"), vec![]));
        assert_eq!(geo_entry(&copy)["epoch"], 2021.3);
    }
}

#[rstest]
#[case("OGC:CRS84@2020.5".into())]
#[case(format!("COORDINATEMETADATA[{NAD83}], EPOCH[2020.5]]"))]
#[case(serde_json::json!({"type": "CoordinateMetadata", "crs": geo_entry(&sample())["crs"], "coordinateEpoch": 2020.5}).to_string())]
fn an_epoch_is_read_in_every_spelling(#[case] text: String) {
    assert_eq!(geo_entry(&through(&point_in(&text), "parquet").0)["epoch"], 2020.5);
}

#[rstest]
fn a_format_with_no_epoch_says_so(#[values("shp", "zip", "csv", "geojson", "geojsonl")] extension: &str) {
    let (copy, notices) = through(&fixture("system-extras/survey.parquet"), extension);
    assert_noted(&notices, "the coordinate epoch 2021.3 was left out");
    assert_eq!(copy.crs(), Some("EPSG:9000"));
}

#[rstest]
#[case(
    "EPSG:9000@2010",
    "EPSG:9000@2021.3",
    "b.parquet: its coordinates are of the epoch 2021.3, and were not moved to 2010"
)]
#[case(
    "EPSG:4269+5703",
    "EPSG:4269+6360",
    "b.parquet: Z is in EPSG:6360 (NAVD88 height (ftUS)), and was not converted"
)]
fn files_of_a_dataset_that_differ_are_named(#[case] first: &str, #[case] second: &str, #[case] notice: &str) {
    let folder = Folder::new();
    point_in(first).write(folder.path("a.parquet")).unwrap();
    point_in(second).write(folder.path("b.parquet")).unwrap();
    let both = Layer::read_with(folder.path(""), &ReadOptions::default().keep_zm(true)).unwrap();
    assert_noted(both.notices(), notice);
}

#[rstest]
#[case("EPSG:9000@2021.3", "EPSG:9000", "its coordinate epoch, 2021.3, is not part of the result's CRS")]
#[case("EPSG:9000@2021.3", "EPSG:9000@2010", "were not moved to 2010")]
#[case("EPSG:7405", "EPSG:27700+5715", "Z is in EPSG:5701 (ODN height), and was not converted to EPSG:5715")]
#[case("EPSG:4979", "EPSG:3857", "which the result's CRS does not name")]
fn a_change_of_crs_says_what_it_does_not_convert(#[case] from: &str, #[case] to: &str, #[case] notice: &str) {
    let (folder, options) = (Folder::new(), WriteOptions::default().to_crs(to));
    assert_noted(&point_in(from).write_with(folder.path("a.fgb"), &options).unwrap(), notice);
    assert_noted(union(&point_in(to), &point_in(from)).unwrap().notices(), notice);
}

#[test]
fn json_fg_gives_heights_and_an_epoch() {
    let address = |code| format!("http://www.opengis.net/def/crs/EPSG/0/{code}");
    let feature = serde_json::json!({
        "type": "Feature",
        "coordRefSys": [{"type": "Reference", "href": address(27700), "epoch": 2016.47}, address(5701)],
        "place": {"type": "Point", "coordinates": [1, 2, 3]},
        "geometry": null,
        "properties": null,
    });
    let layer = parse("geojson", feature.to_string()).unwrap();
    assert_eq!((layer.crs(), &geo_entry(&layer)["epoch"]), (Some("EPSG:7405"), &2016.47.into()));
}
