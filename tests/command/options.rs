//! The options for reading and writing, which every subcommand shares.

use geo::{Area, Geometry, Validation};
use rstest::rstest;

use crate::Desk;

/// Two points in a table that does not say where its geometry is, nor in what system.
const WELLS: &str = "name,east,north\nin,1.5,0.5\nout,9,0.5\n";

fn desk() -> Desk {
    let desk = Desk::new();
    desk.strips("lots.geojson", &[(0.0, 2.0, r#""n":1,"owner":"Ada""#), (4.0, 6.0, r#""n":2,"owner":"Bo""#)]);
    desk.strips("path.geojson", &[(0.5, 1.0, r#""k":7"#)]).file("wells.csv", WELLS);
    desk
}

#[rstest]
#[case::shared("--geometry-column east,north --crs EPSG:32631")]
#[case::numbered("--geometry-column 1=EAST,north --crs 1=32631")]
#[case::the_numbered_wins(
    "--geometry-column east,north --crs EPSG:3857 --crs 1=EPSG:32631 --crs 2=EPSG:32631"
)]
fn an_option_reaches_the_input_that_needs_it(#[case] options: &str) {
    let (desk, job) = (desk(), format!("intersection wells.csv lots.geojson --fields owner,name {options}"));
    assert_eq!(desk.table(&job), ["owner:text name:text", "Ada,in=0"]);
    assert_eq!(desk.layer(&job).crs(), Some("EPSG:32631"));
}

#[test]
fn a_shared_system_corrects_inputs_that_agree() {
    let desk = desk();
    let outcome = desk.run("union lots.geojson path.geojson --crs EPSG:32632 -o out.geojson");
    assert_eq!(outcome.stderr.matches("was taken to be in EPSG:32632").count(), 2, "{}", outcome.stderr);
    assert_eq!(desk.layer("convert out.geojson").crs(), Some("EPSG:32632"));
}

#[rstest]
#[case("union lots.geojson zones.geojson --crs EPSG:3857", "say which is wrong")]
#[case("union lots.geojson path.geojson --crs 3=EPSG:3857", "the inputs count from 1 to 2")]
#[case("union lots.geojson path.geojson --encoding gbk --encoding big5", "given twice")]
#[case("union lots.geojson path.geojson --geometry-column shape", "no input has a column \"shape\"")]
#[case("convert wells.csv --geometry-column shape", "it has name, east, north")]
#[case("convert lots.geojson --geometry-column shape", "only CSV and Parquet")]
#[case("convert lots.geojson --crs EPSG:999999", "not a known CRS")]
#[case("convert lots.geojson --to-crs mercator", "not a known CRS")]
#[case("convert lots.geojson --encoding klingon", "is unknown")]
#[case("convert lots.geojson --bbox 1,2,3", "four numbers")]
#[case("convert lots.geojson --bbox 0,5,1,4", "is no box")]
#[case("convert lots.geojson --bbox 5,0,1,1", "not in longitude and latitude")]
#[case("convert lots.geojson --fields size", "has n, owner")]
#[case("convert lots.geojson --covering", "is for GeoParquet")]
#[case("overlaps lots.geojson path.geojson --multi", "a table has no geometry")]
fn an_option_that_cannot_apply_is_refused(#[case] job: &str, #[case] cause: &str) {
    let desk = desk();
    let outcome = desk.run(&format!("{job} -o out.csv"));
    assert!(outcome.code == 2 && outcome.stderr.contains(cause), "{}", outcome.stderr);
    assert!(!desk.path("out.csv").exists());
}

#[test]
fn a_shared_encoding_leaves_utf8_alone() {
    let desk = desk();
    desk.strips("names.geojson", &[(0.0, 2.0, r#""town":"Zürich""#)]);
    std::fs::write(desk.path("old.csv"), b"name,x,y\n\x8e\xac\xe1\xaa,1,0.5\n").unwrap();
    let table = desk.table("intersection old.csv names.geojson --encoding cp866 --fields name,town");
    assert_eq!(table[1], "Омск,Zürich=0");
}

#[test]
fn rows_keep_the_numbers_of_the_whole_file() {
    let desk = desk();
    desk.strips("row.geojson", &[(-9.0, -8.0, ""), (4.5, 5.0, ""), (5.5, 5.5, "")]);
    assert_eq!(
        desk.table(
            "union lots.geojson row.geojson --rows faces --bbox 3,0,9,1 --fields features_1,features_2"
        )[2],
        "[1],[1]=0.5"
    );
    let outcome = desk.run("overlaps lots.geojson row.geojson --bbox 3,0,9,1 -o -");
    assert!(outcome.stdout.lines().nth(1).unwrap().starts_with("1,1,0.5,"), "{}", outcome.stdout);
    for told in ["(first: row 2)", "from 1 of 2 + 2 of 3 features"] {
        assert!(outcome.stderr.contains(told), "{}", outcome.stderr);
    }
}

#[test]
fn a_shared_box_is_in_the_system_of_the_first_input() {
    let desk = desk();
    desk.run("convert zones.geojson --to-crs EPSG:26912 -o zones.gpkg");
    let read = |job: &str| {
        let told = desk.run(&format!("union {job} -o out.fgb --bbox -112,40,-111.5,40.5")).stderr;
        told.rsplit_once("from ").unwrap().1.split(" features").next().unwrap().to_owned()
    };
    assert_eq!(read("counties.geojson zones.gpkg"), read("counties.geojson zones.geojson"));
    assert!(read("counties.geojson zones.gpkg").contains(" of "));
}

#[rstest]
fn a_box_may_cross_the_antimeridian(
    #[values(170, -190)] west: i32,
    #[values(-170, 190)] east: i32,
    #[values(-179, 181)] beyond: i32,
) {
    let desk = desk();
    let sides = format!("{west},-1,{},1", if west < 0 { -170 } else { east });
    desk.file("isles.csv", &format!("name,lon,lat\na,179,0\nb,0,0\nc,{beyond},0\nd,250,0\n"));
    assert_eq!(desk.table(&format!("convert isles.csv --bbox {sides} --fields name"))[1..], ["a=0", "c=0"]);
}

#[test]
fn parts_become_rows_or_all_rows_become_multi() {
    let (desk, job) = (desk(), "difference lots.geojson path.geojson --fields n");
    assert_eq!(desk.table(&format!("{job} --explode"))[1..], ["1=0.5", "1=1", "2=2"]);
    let told = desk.run(&format!("{job} --explode -o out.svg")).stderr;
    assert!(told.contains("repeated on each part") && told.contains("wrote 3 rows"), "{told}");
    let layer = desk.layer(&format!("{job} --multi"));
    assert!(
        layer.len() == 2 && (0..2).all(|row| matches!(layer.geometry(row), Some(Geometry::MultiPolygon(_))))
    );
}

#[rstest]
#[case::cut_at_the_antimeridian(
    "EPSG:32660",
    "POLYGON((6e5 0,9e5 0,9e5 1e5,6e5 1e5,6e5 0),(61e4 1e4,62e4 1e4,62e4 2e4,61e4 1e4))",
    2
)]
#[case::with_a_vertex_near_an_edge(
    "EPSG:32631",
    "POLYGON((6e5 6e6,601e3 6e6,601e3 5999e3,600500 5999999.999,6e5 5999e3,6e5 6e6))",
    3
)]
fn a_reprojected_polygon_stays_valid(#[case] crs: &str, #[case] polygon: &str, #[case] parts: usize) {
    let desk = desk();
    desk.file("one.csv", &format!("WKT\n\"{polygon}\"\n"));
    let moved = desk.layer(&format!("convert one.csv --crs {crs} --to-crs EPSG:4326")).geometry(0).unwrap();
    assert!(
        moved.is_valid() && matches!(&moved, Geometry::MultiPolygon(all) if all.0.len() == parts),
        "{moved:?}"
    );
    std::fs::rename(desk.path("out.parquet"), desk.path("moved.parquet")).unwrap();
    let [back, given] = [format!("moved.parquet --to-crs {crs}"), "one.csv".into()]
        .map(|job| desk.layer(&format!("convert {job}")).geometry(0).unwrap().unsigned_area());
    assert!((back / given - 1.0).abs() < 1e-4, "{back} {given}");
}

/// Over a megabyte of unit squares in a line, and a mask over the 101st to the 103rd.
#[rstest]
fn a_clip_reads_only_what_is_near(#[values("parquet --covering", "gpkg")] format: &str) {
    let desk = desk();
    let rows = (0..12_000).map(|x| format!("{x},\"POLYGON(({x} 0,{0} 0,{0} 1,{x} 1,{x} 0))\"\n", x + 1));
    desk.file("all.csv", &format!("n,WKT\n{}", rows.collect::<String>()))
        .strips("mask.geojson", &[(100.5, 102.5, "")]);
    desk.run(&format!("convert all.csv --crs EPSG:32631 -o all.{format}"));
    let all = format!("all.{}", format.split(' ').next().unwrap());
    assert_eq!(desk.table(&format!("clip {all} mask.geojson"))[1..], ["100=0.5", "101=1", "102=0.5"]);
    let told = |job: String| desk.run(&format!("{job} -o out.csv")).stderr;
    assert!(told(format!("clip {all} mask.geojson")).contains("from 3 of 12000 + 1 features"));
    assert!(told(format!("identity mask.geojson {all}")).contains("from 1 + 3 of 12000 features"));
    assert!(told(format!("difference {all} mask.geojson")).contains("from 12000 + 1 features"));
}
