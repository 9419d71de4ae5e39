//! What goes into a format comes out of it.

use overlace::geo::orient::{Direction, Orient};
use overlace::geo::{CoordsIter, Geometry};
use overlace::{Layer, Value};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rstest::rstest;

use crate::support::*;

/// A Shapefile has its rings the other way round.
fn oriented(layer: &Layer) -> Vec<Option<Geometry>> {
    let orient = |geometry| match geometry {
        Geometry::Polygon(polygon) => polygon.orient(Direction::Default).into(),
        Geometry::MultiPolygon(polygons) => polygons.orient(Direction::Default).into(),
        other => other,
    };
    (0..layer.len()).map(|row| layer.geometry(row).map(orient)).collect()
}

#[test]
fn the_sample_has_these_types_and_values() {
    insta::assert_snapshot!(table(&sample()), @r#"
    fid: text [Text("007"), Text("007"), Null]
    big: integer [Integer(9007199254740993), Integer(-5), Null]
    real: real [Real(0.30000000000000004), Real(-1e-300), Null]
    flag: boolean [Boolean(true), Boolean(false), Null]
    day: date [Text("2024-02-29"), Text("1969-12-31"), Null]
    text: text [Text("Zoë \"日本\"; a,b"), Text("=1+1"), Null]
    "#);
}

#[rstest]
fn every_format_keeps_geometry_attributes_and_system(
    #[values("geojson", "geojsonl", "geojsons", "parquet", "gpkg", "fgb", "shp", "SHP", "zip", "csv", "tsv")]
    extension: &str,
) {
    let layer = sample();
    let (again, _) = through(&layer, extension);
    assert_eq!(oriented(&again), oriented(&layer));
    assert_eq!(table(&again), table(&layer));
    assert_eq!(again.crs(), Some("EPSG:2154"));
    assert_eq!(again.notices(), [""; 0]);
}

#[rstest]
fn an_empty_layer_stays_empty(
    #[values("geojson", "geojsonl", "parquet", "gpkg", "fgb", "shp", "csv")] extension: &str,
) {
    assert!(through(&from_wkt(&[]), extension).0.is_empty());
}

#[rstest]
fn every_geometry_type_survives(#[values("geojson", "parquet", "gpkg", "fgb", "csv")] extension: &str) {
    let layer = from_wkt(&[
        "POINT (1 2)",
        "POINT EMPTY",
        "MULTIPOINT (1 2, 3 4)",
        "LINESTRING (0 0, 1 1)",
        "MULTILINESTRING ((0 0, 1 1), (2 2, 3 1))",
        "POLYGON EMPTY",
        "MULTIPOLYGON (((0 0, 1 0, 0 1, 0 0)))",
        "GEOMETRYCOLLECTION (POINT (1 2), POLYGON ((0 0, 1 0, 0 1, 0 0)))",
        "",
    ]);
    let (again, _) = through(&layer, extension);
    assert_eq!(geometries(&again), geometries(&layer));
    assert_eq!(again.crs().filter(|_| extension != "geojson"), None);
}

#[rstest]
fn nested_mixed_and_timed_values_survive(
    #[values("geojson", "parquet", "gpkg", "fgb", "csv")] extension: &str,
) {
    let features = r#"{"type":"Feature","properties":{"list":[1, {"a": null}],"mixed":"1","empty":"",
        "zoned":"2024-03-01T10:00:00.250+02:00","local":"2024-03-01T10:00:00"}}
        {"type":"Feature","properties":{"mixed":1}}"#;
    let layer = parse("geojsonl", features).unwrap();
    assert_eq!(values(&layer, "list")[0], Value::Json(r#"[1,{"a":null}]"#.into()));
    assert_eq!(values(&layer, "mixed"), [text("1"), Value::Integer(1)]);
    assert_eq!(table(&through(&layer, extension).0), table(&layer));
}

#[rstest]
fn bytes_do_not_depend_on_the_thread_count(
    #[values("geojson", "parquet", "gpkg", "fgb", "zip", "csv", "svg")] extension: &str,
) {
    // Large enough for several runs of rows in every format.
    let line = |row| (0..300).map(|step| format!("{step} {row}")).collect::<Vec<_>>().join(",");
    let rows: String = (0..500).map(|row| format!("{row},\"LINESTRING ({})\"\n", line(row))).collect();
    let folder = Folder::new();
    folder.put("in.csv", format!("n,WKT\n{rows}"));
    let outputs = [1, 3].map(|threads| {
        assert!(
            folder.run(&format!("convert in.csv -o out.{extension} --threads {threads}")).status.success()
        );
        folder.bytes(&format!("out.{extension}"))
    });
    assert!(outputs[0] == outputs[1]);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 16, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn coordinates_keep_their_bits(numbers in prop::collection::vec(any::<f64>(), 200)) {
        let numbers: Vec<_> = numbers.into_iter().filter(|number| number.abs() <= 1e100).collect();
        let points: Vec<_> = numbers.iter().map(|number| format!("{number:e} 0")).collect();
        let layer = from_wkt(&[&format!("LINESTRING ({})", points.join(","))]);
        for extension in ["geojson", "csv"] {
            let line = through(&layer, extension).0.geometry(0).unwrap();
            prop_assert!(line.coords_iter().map(|at| at.x.to_bits()).eq(numbers.iter().map(|x| x.to_bits())));
        }
    }
}
