//! What each format holds. `tests/peers/zm.py` asks GDAL the same.

use overlace::{Layer, WriteOptions};
use rstest::rstest;

use super::{layer, parse, read, texts, vertices, written};
use crate::support::{Folder, assert_noted};

fn through(layer: &Layer, extension: &str) -> (Vec<String>, Vec<String>) {
    let (folder, name) = (Folder::new(), format!("out.{extension}"));
    let notices = layer.write(folder.path(&name)).unwrap();
    (texts(&read(&folder, &name)), notices)
}

/// Gives each vertex that ends in `#` the values of some axes.
fn with_axes(wkt: &str, axes: &str) -> String {
    let values = |piece: &str| {
        let last: f64 = piece.rsplit(' ').next().unwrap().parse().unwrap_or(0.0);
        [("Z", last + 0.1), ("M", -last - 1.5)].map(|(axis, value)| match axes.contains(axis) {
            true => format!(" {value}"),
            false => String::new(),
        })
    };
    let pieces = wkt
        .split_inclusive('#')
        .map(|piece| piece.replace('#', &values(piece.trim_end_matches('#')).concat()));
    pieces.collect::<String>().replace('@', axes)
}

#[rstest]
fn values_keep_their_bits(
    #[values("parquet", "gpkg", "fgb", "shp", "csv")] extension: &str,
    #[values("Z", "M", "ZM")] axes: &str,
) {
    let kinds = [
        "POINT @ (1 2#)",
        "MULTIPOINT @ ((1 2#),(3 4#))",
        "MULTILINESTRING @ ((1 2#,3 4#),(5 6#,7 8#,9 1#))",
        "MULTIPOLYGON @ (((0 0#,0 9#,9 8#,0 0#),(1 5#,2 6#,1 7#,1 5#)),((9 1#,9 2#,10 3#,9 1#)))",
        "GEOMETRYCOLLECTION @ (POINT @ (1 2#),LINESTRING @ (3 4#,5 6#))",
    ];
    for wkt in kinds.iter().filter(|wkt| extension != "shp" || !wkt.contains("COLLECTION")) {
        let rows = [with_axes(wkt, axes), String::new()];
        assert_eq!(through(&layer(&rows), extension).0, rows);
    }
}

#[rstest]
fn features_with_and_without_values_stay_so(#[values("parquet", "gpkg", "fgb", "csv")] extension: &str) {
    let rows =
        ["POINT (1 2)", "POINT Z (1 2 3)", "POINT (3 4)", "POINT M (1 2 4)", "LINESTRING Z (0 0 NaN,1 1 0)"];
    assert_eq!(through(&layer(&rows), extension).0, rows);
}

#[test]
fn a_shapefile_tells_of_each_zero_that_it_needs() {
    let rows = ["LINESTRING ZM (0 0 1 NaN,1 1 2 5)", "LINESTRING (2 2,3 3)"];
    let (found, notices) = through(&layer(&rows), "shp");
    assert_eq!(found, [rows[0], "LINESTRING Z (2 2 0,3 3 0)"]);
    assert_noted(&notices, "0 was written for those with none in 1 feature (first: row 1)");
}

#[rstest]
#[case("shp", "POLYGON Z ((0 0 1,1 0 2,0 1 3,0 0 1))", "POLYGON Z ((0 0 1,0 1 3,1 0 2,0 0 1))")]
#[case("geojson", "POLYGON Z ((0 0 1,0 1 3,1 0 2,0 0 1))", "POLYGON Z ((0 0 1,1 0 2,0 1 3,0 0 1))")]
fn values_turn_round_with_their_ring(#[case] extension: &str, #[case] given: &str, #[case] expected: &str) {
    assert_eq!(through(&layer(&[given]), extension).0, [expected]);
}

#[test]
fn geojson_tells_of_what_it_cannot_hold() {
    let (found, notices) =
        through(&layer(&["POINT M (1 2 3)", "LINESTRING ZM (0 0 1 2,1 1 NaN 3)"]), "geojson");
    assert_eq!(found, ["POINT (1 2)", "LINESTRING Z (0 0 1,1 1 NaN)"]);
    assert_noted(&notices, "GeoJSON has no M values");
    assert_noted(&notices, "without Z, which GDAL reads as 0, in 1 feature (first: row 1)");
}

#[rstest]
#[case("POINT(1 2 3)", "POINT Z (1 2 3)")]
#[case("point(1 2 3 4)", "POINT ZM (1 2 3 4)")]
#[case("SRID=4326;POINTM(1 2 3)", "POINT M (1 2 3)")]
#[case("GEOMETRYCOLLECTION M (POINT(1 2 3))", "GEOMETRYCOLLECTION M (POINT M (1 2 3))")]
#[case("POLYGON Z((0 0 1,1 0 2,0 1 3))", "POLYGON Z ((0 0 1,1 0 2,0 1 3,0 0 1))")]
#[case::postgis_m("0101000040000000000000F03F00000000000000400000000000000840", "POINT M (1 2 3)")]
#[case::big_endian_z("00800000013FF000000000000040000000000000004008000000000000", "POINT Z (1 2 3)")]
#[case(r#"{""type"":""Point"",""coordinates"":[1,2,3,4]}"#, "POINT ZM (1 2 3 4)")]
fn every_spelling_is_read(#[case] given: &str, #[case] expected: &str) {
    assert_eq!(texts(&layer(&[given])), [expected]);
}

#[rstest]
#[case("CIRCULARSTRING Z(1 0 0,0 1 90,0 -1 270)")]
#[case("COMPOUNDCURVE Z(CIRCULARSTRING Z(0 -1 270,0 1 90,1 0 0))")]
fn values_on_an_arc_go_by_the_angle(#[case] arc: &str) {
    let found = vertices(&texts(&layer(&[arc])));
    assert!(found.len() > 60);
    assert!(found.iter().all(|at| (at[1].atan2(at[0]).to_degrees().rem_euclid(360.0) - at[2]).abs() < 1e-9));
}

#[rstest]
#[case("x,y,z\n1,2,3\n4,5,\n", &["POINT Z (1 2 3)", "POINT (4 5)"], "Z was read from the column \"z\"")]
#[case("Lon;Lat;Elevation;M\n1;2;3,5;4\n", &["POINT ZM (1 2 3.5 4)"], "M was read from the column \"M\"")]
#[case("x,y,alt\n1,2,high\n", &["POINT (1 2)"], "Z was not read from the column \"alt\"")]
fn columns_give_points_their_values(#[case] csv: &str, #[case] expected: &[&str], #[case] notice: &str) {
    let points = parse("csv", csv);
    assert_eq!(texts(&points), expected);
    assert_noted(points.notices(), notice);
    assert_eq!(crate::support::parse("csv", csv).unwrap().notices(), [""; 0]);
}

#[test]
fn parts_take_their_values_along() {
    let rows = layer(&["MULTIPOINT Z ((1 2 3),(4 5 6))", "POINT (7 8)"]);
    let exploded = written(&rows, &WriteOptions::default().explode(true));
    assert_eq!(exploded, ["POINT Z (1 2 3)", "POINT Z (4 5 6)", "POINT (7 8)"]);
}

#[test]
fn the_command_drops_them_unless_asked_and_names_the_option() {
    let folder = Folder::new();
    folder.put("a.csv", "WKT\nPOINT Z (1 2 3)\n");
    let dropped = folder.run("convert a.csv -o b.csv");
    assert!(String::from_utf8_lossy(&dropped.stderr).contains("were dropped; --keep-zm keeps them"));
    assert_eq!(texts(&read(&folder, "b.csv")), ["POINT (1 2)"]);
    folder.run("union a.csv --keep-zm -o b.csv");
    assert_eq!(texts(&read(&folder, "b.csv")), ["POINT Z (1 2 3)"]);
}
