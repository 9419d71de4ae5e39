//! `check`, `clean`, `split` and `polygonize` from file to file, and the notices of snapping.

use std::fs;

use overlace::Layer;
use rstest::rstest;

use crate::Desk;

fn with_lots() -> Desk {
    let desk = Desk::new();
    fs::copy("data/toy/lots.csv", desk.path("lots.csv")).unwrap();
    desk
}

#[test]
fn check_exits_with_3_until_the_layer_is_cleaned() {
    let desk = with_lots();
    let dirty = desk.run("check lots.csv --max-gap 0.5");
    let manual = fs::read_to_string("docs/cleaning.md").unwrap();
    assert!(
        dirty.code == 3 && manual.contains(&format!("problems.svg\n{}```", dirty.stdout)),
        "{}",
        dirty.stdout
    );

    assert_eq!(
        desk.table("clean lots.csv --max-gap 0.5 --overlaps first")[..2],
        ["lot:integer", "1=12.600000000000001"]
    );
    let clean = desk.run("check out.parquet --max-gap 0.5 --json");
    let counts: serde_json::Value = serde_json::from_str(&clean.stdout).unwrap();
    assert_eq!((clean.code, &counts["is_clean"], &counts["features"]), (0, &true.into(), &5.into()));
}

#[rstest]
fn problems_go_into_any_format(
    #[values("csv", "fgb", "geojson", "gpkg", "parquet", "shp", "zip")] extension: &str,
) {
    let (desk, name) = (with_lots(), format!("problems.{extension}"));
    assert_eq!(desk.run(&format!("check lots.csv --max-gap 0.5 -o {name}")).code, 3);
    let problems = Layer::read(desk.path(&name)).unwrap();
    let mut kinds: Vec<_> =
        (0..problems.len()).map(|row| problems.value(row, "kind").unwrap().to_string()).collect();
    kinds.sort();
    assert_eq!(kinds, ["gap", "mismatch", "overlap"]);
    assert_eq!(desk.run(&format!("check counties.geojson -o {name}")).code, 0);
}

#[test]
fn the_thinnest_problem_shows_on_a_map() {
    let desk = Desk::new();
    let outcome =
        desk.strips("a.json", &[(0.0, 500.000_000_001, ""), (500.0, 999.0, "")]).run("check a.json -o a.svg");
    let map = fs::read_to_string(desk.path("a.svg")).unwrap();
    assert!(!outcome.stderr.contains("too small") && map.contains("overlap (1)"), "{}", outcome.stderr);
    assert!(map.contains("class=\"points pieces\"") && map.contains("class=\"checked\""), "{map}");
}

#[test]
fn in_degrees_widths_are_degrees_and_areas_are_square_metres() {
    let desk = Desk::new();
    let rings = "[[0,0],[1,0],[1,1],[0,1]],[[0.1,0.1],[0.101,0.1],[0.101,0.101],[0.1,0.101]]";
    desk.file("a.geojson", &format!(r#"{{"type":"Polygon","coordinates":[{rings}]}}"#));
    assert_eq!(desk.run("check a.geojson --max-gap 0.0009").code, 0);
    // pyproj gives 12,309.05 square metres.
    let notices = desk.run("clean a.geojson --max-gap 0.0011 -o -").stderr;
    assert!(
        notices.contains("an area of 12309") && notices.contains(" square metres changed owner"),
        "{notices}"
    );
}

#[test]
fn lines_and_labels_are_reprojected() {
    let desk = Desk::new();
    let crs = r#""crs":{"type":"name","properties":{"name":"EPSG:32631"}}"#;
    let square = "[[499000,1000],[501000,1000],[501000,3000],[499000,3000]]";
    desk.file("a.json", &format!(r#"{{"type":"Polygon",{crs},"coordinates":[{square}]}}"#))
        .file("meridian.json", r#"{"type":"LineString","coordinates":[[3,0],[3,1]]}"#)
        .file(
            "label.json",
            r#"{"type":"Feature","properties":{"n":7},"geometry":{"type":"Point","coordinates":[3,0.02]}}"#,
        );
    assert_eq!(desk.layer("split a.json meridian.json").len(), 2);
    assert_eq!(desk.layer("split a.json meridian.json --assume-same-crs").len(), 1);
    assert_eq!(desk.table("polygonize a.json --labels label.json"), ["n:integer", "7=4000000"]);
}

#[rstest]
#[case("check lots.csv --max-gap 0", 2, "the gap width must be a finite number above zero")]
#[case("check lots.csv --json -o -", 2, "cannot share standard output")]
#[case("check lots.csv -o lots.csv", 2, "would replace an input")]
#[case("check wells.csv", 1, "wells.csv: feature 0: a coverage has only polygons, and this is a point")]
#[case("clean lots.csv --overlaps last -o -", 2, "longest-border, largest, smallest, first")]
#[case("split lots.csv wells.csv -o -", 1, "wells.csv: feature 0: only lines and polygons can cut")]
#[case("split wells.csv lots.csv -o -", 1, "wells.csv: feature 0: only lines and polygons can be split")]
#[case("split lots.csv lots.csv --apportion people -o -", 2, "there is no field \"people\"")]
#[case("polygonize lots.csv --labels lots.csv -o -", 1, "labels must be points, and this is a polygon")]
fn what_cannot_work_is_refused(#[case] arguments: &str, #[case] code: i32, #[case] message: &str) {
    let outcome = with_lots().file("wells.csv", "x,y\n1,1").run(arguments);
    assert!(outcome.code == code && outcome.stderr.contains(message), "{}", outcome.stderr);
}

#[test]
fn slivers_of_rounding_get_a_hint_that_works() {
    let desk = Desk::new();
    let once = desk.run("union counties.geojson zones.geojson -o once.parquet");
    assert!(!once.stderr.contains("--snap"), "{}", once.stderr);
    let twice = desk.run("union once.parquet counties.geojson -o twice.parquet");
    assert!(twice.stderr.contains("--snap 1e-10 prevents them"), "{}", twice.stderr);
    let rows = desk.layer("union once.parquet counties.geojson --snap 1e-10").len();
    assert_eq!(rows, Layer::read(desk.path("once.parquet")).unwrap().len());
}
