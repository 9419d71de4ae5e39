//! Where the geometry of a Parquet file is, and its CRS.

use arrow_array::{Float64Array, StringArray, StructArray};
use overlace::{Layer, Operation, Options};
use rstest::rstest;

use super::*;
use crate::support::*;

fn read(columns: Vec<Column>, entries: &[(&str, &str)]) -> overlace::Result<Layer> {
    let folder = Folder::new();
    put(&folder, "a.parquet", columns, entries);
    folder.read("a.parquet")
}

fn field_names(layer: &Layer) -> Vec<&str> {
    layer.fields().map(|(name, _)| name).collect()
}

fn ewkb_points(srids: &[u32]) -> Column {
    let point = |srid: &u32| [&[1, 1, 0, 0, 0x20][..], &srid.to_le_bytes(), &[0; 16]].concat();
    column("way", BinaryArray::from_iter_values(srids.iter().map(point)))
}

#[rstest]
#[case("geoarrow", Some("EPSG:3857"), &["n", "k"], "POLYGON")]
#[case("dk_nocrs", None, &["id"], "POLYGON")]
#[case("wkt", None, &["n"], "PO")]
#[case("ll", Some("EPSG:4326"), &["n", "lon", "lat"], "POINT")]
fn files_without_full_metadata(
    #[case] name: &str,
    #[case] crs: Option<&str>,
    #[case] fields: &[&str],
    #[case] shape: &str,
) {
    let layer = fixture(&format!("parquet-system/{name}.parquet"));
    assert_eq!((layer.crs(), field_names(&layer)), (crs, fields.to_vec()));
    assert!(geometries(&layer)[0].starts_with(shape));
}

#[test]
fn the_default_system_does_not_hold_for_metres() {
    assert_noted(fixture("parquet-system/dk_nocrs.parquet").notices(), "the CRS is unknown");
}

#[test]
fn plain_columns_are_read_as_in_csv() {
    let texts = |name, text| column(name, StringArray::from(vec![None, Some(text)]));
    let degrees = |name| column(name, Float64Array::from(vec![None, Some(0.1)]));
    let points = read(vec![degrees("Lat"), degrees("Lon")], &[]).unwrap();
    assert_eq!(geometries(&points), ["null", "POINT(0.1 0.1)"]);
    let columns =
        vec![degrees("lat"), degrees("lon"), texts("a", "SRID=2154;POINT (1 2)"), texts("b", "POINT (3 4)")];
    let layer = read(columns, &[]).unwrap();
    assert_eq!(
        (geometries(&layer), layer.crs()),
        (vec!["null".into(), "POINT(1 2)".into()], Some("EPSG:2154"))
    );
    assert_noted(layer.notices(), "\"a\" is the geometry, and the second geometry column \"b\"");
    assert_fails(read(vec![texts("geometry", "round")], &[]), "no geometry column");
}

#[rstest]
#[case(None, "EPSG:3857")]
#[case(Some(""), "EPSG:3857")]
#[case(Some(r#","crs":null"#), "EPSG:3857")]
#[case(Some(r#","crs":"EPSG:2154""#), "EPSG:2154")]
fn a_system_inside_ewkb_is_read(#[case] crs_member: Option<&str>, #[case] crs: &str) {
    let geo = crs_member
        .map(|crs| format!(r#"{{"primary_column":"way","columns":{{"way":{{"encoding":"WKB"{crs}}}}}}}"#));
    let layer =
        read(vec![ewkb_points(&[0, 3857])], geo.as_deref().map(|geo| ("geo", geo)).as_slice()).unwrap();
    assert_eq!(layer.crs(), Some(crs));
    assert_eq!(
        layer.notices().iter().any(|notice| notice.contains("its geometries name")),
        crs != "EPSG:3857"
    );
}

#[rstest]
fn mixed_systems_are_refused(#[values(1, 1024)] rows: usize) {
    let srids = [vec![3857; rows], vec![4326]].concat();
    assert_fails(read(vec![ewkb_points(&srids)], &[]), &format!("feature {rows}: SRID 4326 differs"));
}

#[test]
fn a_covering_column_is_no_attribute() {
    assert_eq!(field_names(&fixture("parquet-bbox/cov.parquet")), ["n", "k"]);
}

#[test]
fn a_box_that_is_not_declared_stays_until_the_geometry_is_cut() {
    let sides = ["xmin", "ymin", "xmax", "ymax"].map(|side| column(side, Float64Array::from(vec![0.0])));
    let layer = read(vec![column("bbox", StructArray::from(batch(sides.into()))), squares(1)], &[]).unwrap();
    assert_eq!(field_names(&layer), ["bbox"]);
    let other = fixture("parquet-bbox/b.geojson");
    let pieces = layer.overlay(&other, Operation::Union, &Options::default()).unwrap();
    assert!(!field_names(&pieces).contains(&"bbox"));
    assert_noted(pieces.notices(), "\"bbox\" was left out");
}
