//! `overlaps` and `summarize`.

use overlace::{Layer, Value};
use rstest::rstest;

use crate::Desk;

/// Three zones, of which the last meets nothing, and four blocks.
fn town() -> Desk {
    let desk = Desk::new();
    desk.strips("z.geojson", &[(0.0, 4.0, r#""id":7"#), (4.0, 8.0, r#""id":8"#), (20.0, 21.0, r#""id":9"#)])
        .strips(
            "s.geojson",
            &[
                (0.0, 2.0, r#""id":1,"pop":10,"use":"farm","size":5"#),
                (2.0, 6.0, r#""id":2,"pop":40,"use":"city","size":6"#),
                (5.0, 6.0, r#""id":3,"pop":null,"use":"city","size":7"#),
                (7.0, 11.0, r#""id":4,"pop":100,"use":null,"size":8"#),
            ],
        );
    desk
}

#[test]
fn overlaps_go_to_standard_output_as_csv() {
    let outcome = town().run("overlaps z.geojson s.geojson --keep-a id --keep-b id,size,use -o -");
    let expected = "row_1,row_2,size,share_1,share_2,id_1,id_2,size_2,use
0,0,2.0,0.5,1.0,7,1,5,farm
0,1,2.0,0.5,0.5,7,2,6,city
1,1,2.0,0.5,0.5,8,2,6,city
1,2,1.0,0.25,1.0,8,3,7,city
1,3,1.0,0.25,0.25,8,4,8,
";
    assert_eq!(outcome.stdout, expected, "{}", outcome.stderr);
}

#[test]
fn a_summary_has_each_zone_once() {
    let (desk, command) =
        (town(), "summarize z.geojson s.geojson --sum pop --mean size --largest use --share use");
    let expected = [
        "id:integer count:integer covered:real pop_sum:real size_mean:real use_largest:text use_city:real use_farm:real",
        "7,2,1.0,30.0,5.5,farm,0.5,0.5=4",
        "8,3,0.75,45.0,6.75,city,0.5,0.0=4",
        "9,0,0.0,0.0,,,0.0,0.0=1",
    ];
    assert_eq!(desk.table(command), expected);
    let told = desk.run(&format!("{command} -o map.svg")).stderr;
    assert!(told.contains(r#"s.geojson: nulls were left out: 1 in "pop", 1 in "use""#), "{told}");
    assert!(told.contains(
        r#"0 features lay wholly outside all zones, and 1 partly; of "pop" that is 75 out of 150"#
    ));
    assert!(std::fs::read_to_string(desk.path("map.svg")).unwrap().contains(">pop_sum: 45 (1)<"));
}

#[test]
fn the_fields_of_the_zones_keep_their_names() {
    let desk = town();
    desk.strips("z.geojson", &[(0.0, 4.0, r#""count":"many""#)]);
    assert_eq!(
        desk.table("summarize z.geojson s.geojson"),
        ["count:text count_1:integer covered:real", "many,2,1.0=4"]
    );
}

#[rstest]
#[case::by_count("w.csv", ["40.0", "35.0"])]
#[case::by_a_field("w.csv:building:levels", ["20.0", "55.0"])]
fn weights_take_the_place_of_area(#[case] weights: &str, #[case] expected: [&str; 2]) {
    let desk = town();
    desk.file("w.csv", "building:levels,WKT\n1,\"MULTIPOINT (3 0.2, 3 0.4, 3 0.6)\"\n3,POINT (4.5 0.5)\n");
    let command = format!("summarize z.geojson s.geojson --sum pop --weights {weights}");
    let result = desk.layer(&command);
    assert_eq!([0, 1].map(|row| result.value(row, "pop_sum").unwrap().to_string()), expected);
    let told = desk.run(&format!("{command} -o -")).stderr;
    assert!(told.contains("3 features with no weight of w.csv went by plain area (first: row 0)"), "{told}");
}

#[test]
fn empty_layers_and_features_meet_nothing() {
    let desk = town();
    desk.strips("none.geojson", &[]).file("null.csv", "id,WKT\n1,\n2,POLYGON EMPTY\n");
    assert_eq!(desk.run("overlaps z.geojson none.geojson -o -").stdout, "row_1,row_2,size,share_1,share_2\n");
    assert_eq!(desk.table("summarize z.geojson none.geojson")[1], "7,0,0.0=4");
    assert_eq!(
        desk.table("summarize none.geojson s.geojson --sum pop"),
        ["count:integer covered:real pop_sum:real"]
    );
    assert_eq!(desk.table("summarize null.csv s.geojson --sum pop")[1..], ["1,0,,0.0=0", "2,0,,0.0=0"]);
}

#[test]
fn mixed_parts_go_by_the_highest_dimension_with_any_extent() {
    let desk = town();
    let parts = "POLYGON ((0 0, 1 0, 2 0, 0 0)), LINESTRING (3 0.5, 7 0.5), POINT (20 0)";
    desk.file("m.csv", &format!("WKT\n\"GEOMETRYCOLLECTION ({parts})\"\n"));
    let outcome = desk.run("overlaps z.geojson m.csv -o -");
    assert_eq!(outcome.stdout.lines().skip(1).collect::<Vec<_>>(), ["0,0,1.0,,0.25", "1,0,3.0,,0.75"]);
    assert!(outcome.stderr.contains("m.csv: 1 feature of mixed parts counted only in the highest dimension"));
}

/// The source is a square degree at the equator, in Web Mercator. The zone is its western half.
#[test]
fn the_source_is_reprojected_and_measured_on_the_ellipsoid() {
    let desk = Desk::new();
    let square = geo::Rect::new((0.0, 0.0), (111_319.490_793_273_57, 111_325.142_866_385_1));
    let source = Layer::from_geometries([square]).unwrap().with_crs("EPSG:3857").unwrap();
    let half = Layer::from_geometries([geo::Rect::new((-3.0, -3.0), (0.5, 3.0))])
        .unwrap()
        .with_crs("EPSG:4326")
        .unwrap();
    source.with_field("pop", [100]).unwrap().write(desk.path("s.parquet")).unwrap();
    half.write(desk.path("z.parquet")).unwrap();
    let table = desk.run("overlaps z.parquet s.parquet -o -").stdout;
    let size: f64 = table.lines().nth(1).unwrap().split(',').nth(2).unwrap().parse().unwrap();
    assert!((size / (12_308_463_894.0 / 2.0) - 1.0).abs() < 1e-8, "{size}");
    let result = desk.layer("summarize z.parquet s.parquet --sum pop");
    assert!(matches!(result.value(0, "pop_sum"), Some(Value::Real(sum)) if (sum - 50.0).abs() < 1e-6));
}

#[rstest]
#[case(
    "overlaps z.geojson s.geojson --keep-b nope -o t.csv",
    2,
    r#"there is no field "nope": s.geojson has id, pop"#
)]
#[case(
    "overlaps z.geojson missing.csv -o t.geojson",
    2,
    "t.geojson: GeoJSON cannot hold a table with no geometry"
)]
#[case("summarize z.geojson s.geojson --sum use -o t.csv", 2, r#"cannot sum the text field "use""#)]
#[case("summarize z.geojson s.geojson --mean nope -o t.csv", 2, r#"there is no field "nope""#)]
#[case("summarize z.geojson many.csv --share n -o t.csv", 2, r#"many.csv: the field "n" has 1001 values"#)]
#[case(
    "summarize many.csv s.geojson -o t.csv",
    1,
    "many.csv: feature 0: zones must be polygons, and this is a point"
)]
#[case(
    "summarize z.geojson mixed.csv --mean n -o t.csv",
    1,
    "mixed.csv: feature 1: a mean, a largest value or a share needs"
)]
#[case("summarize z.geojson s.geojson --weights many.csv -o t.csv", 2, "weights act on sums and means")]
#[case("summarize z.geojson many.csv --sum n --weights s.geojson -o t.csv", 1, "weights share out polygons")]
#[case(
    "summarize z.geojson s.geojson --sum pop --weights mixed.csv -o t.csv",
    1,
    "weighting with no field needs one kind"
)]
#[case(
    "summarize z.geojson s.geojson --sum pop --weights mixed.csv:n -o t.csv",
    1,
    "feature 1: a weight must be finite and not"
)]
#[case(
    "summarize z.geojson s.geojson --sum pop --weights s.geojson:use -o t.csv",
    2,
    "cannot weigh by the text field"
)]
fn faults_are_named(#[case] command: &str, #[case] code: i32, #[case] message: &str) {
    let (desk, points) = (town(), (0..1001).map(|n| format!("{n},POINT ({n} 0)\n")).collect::<String>());
    desk.file("many.csv", &format!("n,WKT\n{points}"));
    desk.file("mixed.csv", "n,WKT\n1,POINT (1 1)\n-1,\"LINESTRING (0 0, 1 1)\"\n");
    let outcome = desk.run(command);
    assert!(outcome.code == code && outcome.stderr.contains(message), "{} {}", outcome.code, outcome.stderr);
}

#[rstest]
fn any_number_of_threads_gives_the_same_bytes(
    #[values("overlaps --keep-b county", "summarize --sum land_m2 --mean land_m2 --share county")] job: &str,
    #[values("parquet", "csv", "gpkg")] extension: &str,
) {
    let desk = Desk::new();
    let [one, several] = [1, 5].map(|threads| {
        let outcome =
            desk.run(&format!("{job} zones.geojson counties.geojson -o t.{extension} --threads {threads}"));
        assert_eq!(outcome.code, 0, "{}", outcome.stderr);
        std::fs::read(desk.path(&format!("t.{extension}"))).unwrap()
    });
    assert!(one == several);
}
