use overlace::{Layer, Value};
use rstest::rstest;

use crate::support::*;

const POINT: &str = r#"{"type":"Point","coordinates":[1,2]}"#;

#[rstest]
#[case::bare_geometry("POINT")]
#[case::bare_feature(r#"{"type":"Feature","geometry":POINT}"#)]
#[case::array(r#"[{"type":"Feature","properties":[],"geometry":POINT}]"#)]
#[case::brackets_first(r#"{"name":"[{\"","bbox":[1,2,1,2],"features":[{"geometry":POINT}]}"#)]
#[case::type_last(r#"{"coordinates":[1,2,3],"type":"Point"}"#)]
#[case::separators("\u{feff}\x1ePOINT\r\n")]
fn takes_any_shape_of_document(#[case] document: &str) {
    assert_eq!(geometries(&parse("geojson", document.replace("POINT", POINT)).unwrap()), ["POINT(1 2)"]);
}

#[rstest]
#[case::utf16(|text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect())]
#[case::utf16_marked(|text: &str| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect())]
#[case::latin1(|text: &str| text.chars().map(|letter| letter as u8).collect())]
fn takes_other_encodings(#[case] encode: fn(&str) -> Vec<u8>) {
    let layer = parse("json", encode(r#"{"type":"Feature","properties":{"name":"Zoë"}}"#)).unwrap();
    assert_eq!(values(&layer, "name"), [text("Zoë")]);
}

#[rstest]
#[case("", "the file is empty")]
#[case(
    r#"{"features":[POINT,{"type":"Point","coordinates":[1,"#,
    "feature 1: line 1, column 84: the file ends"
)]
#[case(
    "POINT\n{\"type\":\"Point\",\"coordinates\":[NaN,2]}",
    "feature 1: coordinate (NaN, 2.0) is not finite"
)]
#[case(r#"{"type":"Point","coordinates":[1e101,2]}"#, "larger than 1e100")]
#[case(r#"{"type":"Polygon","coordinates":[[1,2]]}"#, "expected a position")]
#[case(r#"{"type":"Topology"}"#, "\"Topology\" is not a GeoJSON type")]
#[case(r#"{"type":"Point"}"#, "no \"coordinates\"")]
#[case(&format!(r#"{{"properties":{{"a":{}"#, "[".repeat(100_000)), "deeper than the limit")]
fn names_the_place_and_cause_of_a_fault(#[case] document: &str, #[case] cause: &str) {
    assert_fails(parse("geojson", document.replace("POINT", POINT)), cause);
}

#[test]
fn ids_become_a_field_unless_they_only_count_rows() {
    let with_ids =
        |a, b| parse("jsonl", format!(r#"{{"type":"Feature","id":{a}}} {{"type":"Feature","id":{b}}}"#));
    assert_eq!(values(&with_ids(1001, 1003).unwrap(), "id"), [Value::Integer(1001), Value::Integer(1003)]);
    assert_eq!(with_ids(1, 2).unwrap().fields().len(), 0);
}

#[test]
fn rows_from_a_database_keep_their_attributes_and_system() {
    let geometry =
        r#"{"type":"Point","crs":{"type":"name","properties":{"name":"EPSG:4267"}},"coordinates":[1,2]}"#;
    let layer = parse("ndjson", format!(r#"{{"type":"well","depth":3,"geometry":{geometry}}}"#)).unwrap();
    assert_eq!(table(&layer), "type: text [Text(\"well\")]\ndepth: integer [Integer(3)]");
    assert_eq!(layer.crs(), Some("EPSG:4267"));
}

#[test]
fn wgs84_is_implied_only_by_coordinates_that_could_be_degrees() {
    assert_eq!(parse("geojson", POINT).unwrap().crs(), Some("EPSG:4326"));
    let projected = parse("geojson", POINT.replace('2', "5600000")).unwrap();
    assert_eq!(projected.crs(), None);
    assert_noted(projected.notices(), "the CRS is unknown");
}

#[test]
fn rings_follow_the_right_hand_rule() {
    let (layer, notices): (Layer, _) =
        through(&from_wkt(&["POLYGON ((0 0, 0 9, 9 0), (1 1, 2 1, 1 2))"]), "geojson");
    assert_eq!(geometries(&layer), ["POLYGON((0 0,9 0,0 9,0 0),(1 1,1 2,2 1,1 1))"]);
    assert_noted(&notices, "reversed");
}

#[test]
fn ids_are_kept_beside_a_property_of_their_name() {
    let layer = parse("json", r#"{"type":"Feature","id":7,"properties":{"id":"a"}}"#).unwrap();
    assert_eq!(table(&layer), "feature_id: integer [Integer(7)]\nid: text [Text(\"a\")]");
}

#[rstest]
#[case(r#""exceededTransferLimit":true"#, true)]
#[case(r#""properties":{"exceededTransferLimit":false}"#, false)]
#[case(r#""numberMatched":2"#, true)]
#[case(r#""totalFeatures":1"#, false)]
fn a_layer_that_the_server_cut_short_is_told(#[case] member: &str, #[case] is_short: bool) {
    let layer = parse("json", format!(r#"{{"features":[{POINT}],{member}}}"#)).unwrap();
    assert_eq!(layer.notices().iter().any(|notice| notice.contains("cut the layer short")), is_short);
}

#[test]
fn members_from_arcgis_and_gdal_are_read() {
    assert_noted(fixture("json-members/trunc.geojson").notices(), "exceededTransferLimit");
    let layer = fixture("json-members/fg2.json");
    assert!(geometries(&layer)[0].starts_with("POLYGON((400100 200000,400100 200100,"));
    assert_eq!((layer.crs(), layer.notices()), (Some("EPSG:27700"), &[][..]));
}

#[rstest]
#[case(r#""[EPSG:3857]""#, "EPSG:3857", "POINT(3 4)")]
#[case(r#""http://www.opengis.net/def/crs/EPSG/0/4326""#, "EPSG:4326", "POINT(4 3)")]
#[case(r#""http://www.opengis.net/def/crs/OGC/0/CRS84h""#, "EPSG:4326", "POINT(3 4)")]
#[case(r#"[{"type":"Reference","href":"[EPSG:3035]"},"[EPSG:5621]"]"#, "EPSG:3035+5621", "POINT(4 3)")]
#[case(r#""[EPSG:32661]""#, "EPSG:32661", "POINT(4 3)")]
#[case(r#""[EPSG:3031]""#, "EPSG:3031", "POINT(3 4)")]
fn a_place_has_the_axis_order_of_its_system(#[case] system: &str, #[case] crs: &str, #[case] point: &str) {
    let feature =
        format!(r#"{{"type":"Feature","geometry":{POINT},"place":{{"type":"Point","coordinates":[3,4]}}}}"#);
    let layer = parse("json", format!(r#"{{"features":[{feature}],"coordRefSys":{system}}}"#)).unwrap();
    assert_eq!((layer.crs(), geometries(&layer)), (Some(crs), vec![point.to_owned()]));
}

#[test]
fn places_and_geometries_are_never_mixed() {
    let features = |geometry| {
        let placed = format!(
            r#"{{"type":"Feature","coordRefSys":"[EPSG:3857]","place":{POINT},"geometry":{geometry}}}"#
        );
        parse("jsonl", format!(r#"{placed} {{"type":"Feature","geometry":{POINT}}}"#))
    };
    assert_fails(features("null"), "feature 1: it has a \"geometry\" but no \"place\"");
    let layer = features(POINT).unwrap();
    assert_eq!(layer.crs(), Some("EPSG:4326"));
    assert_noted(layer.notices(), "every \"geometry\" was read instead");
}

#[test]
fn other_members_are_read_or_told() {
    let members = r#""time":{"interval":["2024-02-29",".."]},"place":"Paris","bbox":[1,2,1,2]"#;
    let layer = parse("json", format!(r#"{{"type":"Feature",{members}}}"#)).unwrap();
    assert_eq!(table(&layer), "time_start: date [Text(\"2024-02-29\")]\ntime_end: text [Null]");
    assert!(layer.notices()[0].ends_with("left out: \"place\""), "{:?}", layer.notices());
}
