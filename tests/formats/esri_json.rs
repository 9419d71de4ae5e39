use overlace::{Layer, ReadOptions, Result};
use rstest::rstest;

use crate::support::*;

fn feature_set(members: &str, geometry: &str) -> String {
    format!(r#"{{"features":[{{"attributes":{{"a":1}},"geometry":{geometry}}}]{members}}}"#)
}

fn with_geometry(geometry: &str) -> Result<Layer> {
    parse("json", feature_set("", geometry))
}

#[rstest]
#[case("null", "null")]
#[case("{}", "null")]
#[case(r#"{"y":2,"x":1}"#, "POINT(1 2)")]
#[case(r#"{"x":"NaN","y":"NaN"}"#, "MULTIPOINT EMPTY")]
#[case(r#"{"points":[[1,2]]}"#, "MULTIPOINT((1 2))")]
#[case(r#"{"paths":[[[1,2],[3,4]],[]]}"#, "LINESTRING(1 2,3 4)")]
#[case(r#"{"paths":[[[1,2],[3,4]],[[5,6],[7,8]]]}"#, "MULTILINESTRING((1 2,3 4),(5 6,7 8))")]
#[case(r#"{"rings":[]}"#, "MULTIPOLYGON EMPTY")]
#[case(r#"{"rings":[[[0,0],[0,1],[1,1],[0,0]]]}"#, "POLYGON((0 0,0 1,1 1,0 0))")]
#[case::hole_first(
    r#"{"rings":[[[1,5],[2,6],[1,6]],[[20,0],[20,1],[21,1]],[[0,0],[0,9],[9,9]]]}"#,
    "MULTIPOLYGON(((20 0,20 1,21 1,20 0)),((0 0,0 9,9 9,0 0),(1 5,2 6,1 6,1 5)))"
)]
#[case(r#"{"xmin":0,"ymin":1,"xmax":2,"ymax":3}"#, "POLYGON((0 1,0 3,2 3,2 1,0 1))")]
fn every_kind_of_geometry_is_read(#[case] geometry: &str, #[case] wkt: &str) {
    let layer = with_geometry(geometry).unwrap();
    assert_eq!((geometries(&layer), table(&layer)), (vec![wkt.into()], "a: integer [Integer(1)]".into()));
}

#[rstest]
#[case::feature(r#"{"geometry":{"x":1,"y":2},"attributes":{}}"#)]
#[case::geometry(r#"[{"x":1,"y":2,"spatialReference":{"wkid":4326}}]"#)]
#[case::geojson_row(r#"{"x":5,"attributes":{},"geometry":{"x":5,"coordinates":[1,2],"type":"Point"}}"#)]
fn takes_any_shape_of_document(#[case] document: &str) {
    assert_eq!(geometries(&parse("json", document).unwrap()), ["POINT(1 2)"]);
}

#[rstest]
#[case("", r#"{"x":1,"y":2,"m":3,"z":null}"#, "POINT M (1 2 3)")]
#[case("", r#"{"points":[[1,2,3]]}"#, "MULTIPOINT Z ((1 2 3))")]
#[case("", r#"{"points":[[1,2,3]],"hasM":true}"#, "MULTIPOINT M ((1 2 3))")]
#[case(r#","hasM":true"#, r#"{"paths":[[[1,2,3],[4,5,6]]]}"#, "LINESTRING M (1 2 3,4 5 6)")]
#[case(
    r#","hasM":true,"hasZ":true"#,
    r#"{"rings":[[[0,0,1,2],[0,1,3,4],[1,1,5,6]]]}"#,
    "POLYGON ZM ((0 0 1 2,0 1 3 4,1 1 5 6,0 0 1 2))"
)]
fn z_and_m_follow_the_flags(#[case] members: &str, #[case] geometry: &str, #[case] wkt: &str) {
    let folder = Folder::new();
    let path = folder.put("a.json", feature_set(members, geometry));
    Layer::read_with(path, &ReadOptions::default().keep_zm(true))
        .unwrap()
        .write(folder.path("b.csv"))
        .unwrap();
    assert!(folder.text("b.csv").replace(".0", "").contains(wkt), "{}", folder.text("b.csv"));
}

fn line(path: &str) -> Vec<geo::Coord> {
    let layer = with_geometry(&format!(r#"{{"curvePaths":[[{path}]]}}"#)).unwrap();
    assert_noted(layer.notices(), "curves were turned into segments");
    geo::LineString::try_from(layer.geometry(0).unwrap()).unwrap().0
}

#[test]
fn a_circular_arc_is_as_in_other_formats() {
    let arc = from_wkt(&["CIRCULARSTRING (0 0, 1 1, 2 0)"]).geometry(0).unwrap();
    assert_eq!(geo::LineString(line(r#"[0,0],{"c":[[2,0],[1,1]]}"#)), arc.try_into().unwrap());
}

/// The areas are those between the curve and its chord, in whole units: half an ellipse, three quarters of a circle
/// with a triangle, and 3/5 of the square of a Bézier curve.
#[rstest]
#[case(
    r#"[0,-6],{"a":[[0,6],[0,0],0,0,1.5707963267948966,6,0.5]}"#,
    r#"[0,6],{"a":[[0,-6],[0,0],0,1,1.5707963267948966,6,0.5]}"#,
    28.0
)]
#[case(r#"[4,0],{"a":[[0,4],[0,0],0,1]}"#, r#"[0,4],{"a":[[4,0],[0,0],0,0]}"#, -46.0)]
#[case(r#"[0,0],{"b":[[10,0],[0,10],[10,10]]}"#, r#"[10,0],{"b":[[0,0],[10,10],[0,10]]}"#, -60.0)]
fn other_curves_have_the_same_vertices_in_both_directions(
    #[case] there: &str,
    #[case] back: &str,
    #[case] area: f64,
) {
    let there = line(there);
    assert!(there.iter().eq(line(back).iter().rev()));
    assert_eq!(geo::Area::signed_area(&geo::Polygon::new(there.into(), Vec::new())).round(), area);
}

#[test]
fn fields_have_their_declared_types_and_order() {
    let fields = [
        ("OID", "OID"),
        ("real", "Double"),
        ("code", "String"),
        ("when", "Date"),
        ("day", "DateOnly"),
        ("none", "Integer"),
        ("Shape", "Geometry"),
    ]
    .map(|(name, kind)| format!(r#"{{"name":"{name}","type":"esriFieldType{kind}"}}"#));
    let attributes =
        r#"{"more":true,"day":"2024-02-29","when":-86399999,"code":"2024-02-29","real":2,"OID":4000000000}"#;
    let file = format!(
        r#"{{"fields":[{}],"features":[{{"attributes":{attributes}}}],"exceededTransferLimit":true}}"#,
        fields.join(",")
    );
    let layer = parse("esrijson", file).unwrap();
    insta::assert_snapshot!(table(&layer), @r#"
    OID: integer [Integer(4000000000)]
    real: real [Real(2.0)]
    code: text [Text("2024-02-29")]
    when: datetime [Text("1969-12-31T00:00:00.001Z")]
    day: date [Text("2024-02-29")]
    none: integer [Null]
    more: boolean [Boolean(true)]
    "#);
    assert_noted(layer.notices(), "cut the layer short");
}

#[rstest]
#[case(r#"{"wkid":4326}"#, Some("EPSG:4326"))]
#[case(r#"{"wkid":27700.0}"#, Some("EPSG:27700"))]
#[case(r#"{"wkid":102100}"#, Some("EPSG:3857"))]
#[case(r#"{"wkid":102743,"latestWkid":3566}"#, Some("EPSG:3566"))]
#[case(r#"{"wkid":102003}"#, Some("ESRI:102003"))]
#[case(
    r#"{"wkt":"GEOGCS[\"GCS_North_American_1983\",DATUM[\"D_North_American_1983\",SPHEROID[\"GRS_1980\",6378137.0,298.257222101]],PRIMEM[\"Greenwich\",0.0],UNIT[\"Degree\",0.0174532925199433]]"}"#,
    Some("EPSG:4269")
)]
#[case(r#"{"wkid":null}"#, None)]
fn the_spatial_reference_is_the_crs(#[case] reference: &str, #[case] crs: Option<&str>) {
    let member = format!(r#","spatialReference":{reference}"#);
    assert_eq!(parse("json", feature_set(&member, r#"{"x":1,"y":2}"#)).unwrap().crs(), crs);
    assert_eq!(with_geometry(&format!(r#"{{"x":1,"y":2{member}}}"#)).unwrap().crs(), crs);
    assert_eq!(parse("json", format!(r#"{{"features":[]{member}}}"#)).unwrap().crs(), crs);
}

#[rstest]
#[case(r#"{"error":{"code":498,"message":"Invalid token.","details":["Sign in."]}}"#.into(), r#"a server's error: code 498, "Invalid token.", "Sign in.""#)]
#[case(feature_set(r#","transform":{}"#, r#"{"x":1,"y":2}"#), "quantizationParameters")]
#[case(
    feature_set(r#","spatialReference":{"wkid":4326}"#, r#"{"x":1,"y":2,"spatialReference":{"wkid":3857}}"#),
    "differs from the first"
)]
#[case(feature_set("", r#"{"x":1}"#), "feature 0: line 1, column 47: the geometry lacks a coordinate")]
#[case(feature_set("", r#"{"rings":[[1,2]]}"#), "feature 0: line 1, column 58: expected '['")]
#[case(feature_set("", r#"{"curvePaths":[[[0,0],{"a":[[9,0],[1,0],1,1]}]]}"#), "this is no circular arc")]
fn names_the_place_and_cause_of_a_fault(#[case] document: String, #[case] cause: &str) {
    assert_fails(parse("json", document), cause);
}
