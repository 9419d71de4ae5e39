//! Notices and errors that must say what is so, and what to do.

use std::io::Read;
use std::process::{Command, Stdio};

use rstest::rstest;

use crate::Desk;

#[test]
fn points_that_come_second_are_counted_truly() {
    let told = Desk::with_fixture("wrong-notice").told("intersection zone.csv pts.csv");
    assert!(
        told.contains("the points of 1 feature overlap the first layer") && told.contains("put them first"),
        "{told}"
    );
}

#[rstest]
#[case::our_own_clip("clipped.csv")]
#[case::digitized("short.csv")]
fn a_line_that_stops_just_short_names_the_snap_that_cuts(#[case] lines: &str) {
    let desk = Desk::with_fixture("split-near-miss");
    desk.file("short.csv", "WKT\n\"LINESTRING (5 0.02, 5 11)\"\n");
    let told = desk.told(&format!("split field.csv {lines}"));
    assert!(told.contains("stopped just short of an edge"), "{told}");
    let snap = told.split("--snap ").nth(1).unwrap().split(' ').next().unwrap();
    let job = format!("split field.csv {lines} --snap {snap}");
    assert_eq!((desk.layer(&job).len(), desk.told(&job)), (2, String::new()));
    assert_eq!(desk.told("split field.csv road.csv"), "");
}

/// The pieces have rounded corners on the borders of the zones, so they stick out by less than an ulp.
#[test]
fn rounding_noise_is_not_told_as_a_loss() {
    let desk = Desk::new();
    desk.run("clip counties.geojson zones.geojson -o inside.fgb");
    assert_eq!(desk.told("summarize zones.geojson inside.fgb --sum land_m2"), "");
    let told = desk.told("summarize zones.geojson counties.geojson --sum land_m2");
    assert!(told.ends_with("that is 130094154 out of 212885517115"), "{told}");
}

#[rstest]
#[case("erase a.shp b.shp -o c.shp", "`overlace difference A B`")]
#[case("merge a.shp", "`overlace dissolve A`")]
#[case("Sym_Diff", "`overlace symmetric-difference A B`")]
#[case("unoin", "'union'")]
fn another_tools_word_leads_to_ours(#[case] arguments: &str, #[case] advice: &str) {
    let outcome = Desk::new().run(arguments);
    assert!(outcome.code == 2 && outcome.stderr.contains(advice), "{}", outcome.stderr);
}

#[rstest]
#[case("union counties.geojson zones.geojson -o -", 0)]
#[case("convert counties.geojson -o -", 0)]
#[case("overlaps counties.geojson zones.geojson -o -", 0)]
#[case("info counties.geojson", 0)]
#[case("completions bash", 0)]
#[case("check twice.csv -o -", 3)]
fn a_closed_pipe_is_a_quiet_end(#[case] arguments: &str, #[case] code: i32) {
    let (desk, (reader, writer)) = (Desk::new(), std::io::pipe().unwrap());
    desk.file("twice.csv", &format!("WKT\n{}", "\"POLYGON ((0 0, 1 0, 0 1))\"\n".repeat(2)));
    drop(reader);
    let mut command = Command::new(env!("CARGO_BIN_EXE_overlace"));
    command.args(arguments.split(' ')).current_dir(desk.0.path()).stdout(writer).stderr(Stdio::piped());
    let (mut child, mut told) = (command.spawn().unwrap(), String::new());
    child.stderr.take().unwrap().read_to_string(&mut told).unwrap();
    assert_eq!((child.wait().unwrap().code(), told.contains("error")), (Some(code), false), "{told}");
}

#[test]
fn a_dead_end_in_a_large_polygon_is_no_near_miss() {
    let desk = Desk::new();
    desk.file("county.csv", "WKT\n\"POLYGON ((0 0, 1000 0, 1000 1000, 0 1000))\"\n");
    assert_eq!(
        desk.file("lane.csv", "WKT\n\"LINESTRING (9 5, 5 5)\"\n").told("split county.csv lane.csv"),
        ""
    );
}
