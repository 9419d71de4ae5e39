//! Areas and shares: of parts, in projections, and of features that are not valid.

use rstest::rstest;

use crate::Desk;

#[rstest]
#[case::areas("identity tract.csv river.csv --apportion pop --explode", &[200.0, 400.0, 400.0])]
#[case::lengths("difference road.csv river.csv --apportion pop --explode", &[30.0, 10.0])]
#[case::points("difference stops.csv river.csv --apportion pop --explode", &[2.0, 2.0])]
#[case::before_reprojecting(
    "difference tract.csv river.csv --apportion pop --explode --crs EPSG:32631 --to-crs EPSG:4326 --fields pop",
    &[400.0, 400.0]
)]
fn exploded_parts_share_an_apportioned_count(#[case] job: &str, #[case] expected: &[f64]) {
    let desk = Desk::with_fixture("explode-apportion");
    desk.file("road.csv", "WKT,pop\n\"LINESTRING (1 5, 7 5)\",60\n");
    desk.file("stops.csv", "WKT,pop\n\"MULTIPOINT (1 5, 5 5, 7 5)\",6\n");
    assert_eq!(desk.numbers(job, "pop"), expected);
}

#[test]
fn shares_in_web_mercator_are_told_of_and_can_be_geodesic() {
    let (desk, job) =
        (Desk::with_fixture("distorted-shares"), "summarize zones.gpkg region.geojson --sum pop");
    assert_eq!(desk.numbers(job, "pop_sum")[0].round(), 468_966.0);
    assert!(desk.told(job).contains("distorts shares by up to"), "{}", desk.told(job));
    assert_eq!(desk.numbers(&format!("{job} --geodesic"), "pop_sum")[0].round(), 595_757.0);
    assert!(!desk.told(&format!("{job} --geodesic")).contains("distorts"));
}

#[rstest]
fn only_a_projection_that_distorts_is_told_of(
    #[values(("EPSG:3857", true), ("EPSG:26912", false), ("EPSG:5070", false))] crs: (&str, bool),
    #[values(
        "overlaps map.fgb zones.geojson",
        "clip map.fgb zones.geojson --apportion land_m2",
        "union map.fgb --min-area 9",
        "split map.fgb zones.geojson --apportion land_m2",
        "summarize map.fgb zones.geojson"
    )]
    job: &str,
) {
    let desk = Desk::new();
    desk.run(&format!("convert counties.geojson --bbox -112,40,-111.9,40.1 --to-crs {} -o map.fgb", crs.0));
    assert_eq!(desk.told(job).contains("--geodesic measures on the ellipsoid"), crs.1);
}

#[test]
fn geodesic_sizes_need_a_crs() {
    let outcome = Desk::with_fixture("bbox-edge").run("overlaps zones.csv tracts.csv --geodesic -o -");
    assert!(outcome.code == 2 && outcome.stderr.contains("--crs names it"), "{}", outcome.stderr);
}

#[test]
fn a_source_need_not_fit_the_map_unless_it_is_shared_out() {
    let desk = Desk::with_fixture("wide-source");
    let layer = desk.layer("summarize sites.gpkg seas.geojson --largest sea --share sea");
    assert_eq!(layer.value(0, "sea_largest"), Some("Atlantic".into()));
}

#[rstest]
#[case::a_hole_listed_first("POLYGON ((1 1, 2 1, 2 2, 1 2, 1 1), (0 0, 5 0, 5 5, 0 5, 0 0))", 24.0)]
#[case::rings_side_by_side("POLYGON ((0 0, 5 0, 5 3, 0 3, 0 0), (6 0, 9 0, 9 3, 6 3, 6 0))", 24.0)]
#[case::a_bow_tie("POLYGON ((0 0, 4 4, 4 0, 0 4, 0 0))", 8.0)]
#[case::parts_that_overlap("MULTIPOLYGON (((0 0, 2 0, 2 2, 0 2, 0 0)), ((1 0, 3 0, 3 2, 1 2, 1 0)))", 6.0)]
#[case::a_ring_traced_twice("POLYGON ((0 0, 2 0, 0 2, 0 0, 2 0, 0 2, 0 0))", 0.0)]
#[case::twice_round_its_centre("POLYGON ((0 0, 4 0, 4 4, 0 4, 0 1, 3 1, 3 3, 0 3, 0 0))", 10.0)]
#[case::clockwise("POLYGON ((0 0, 0 2, 2 0, 0 0))", 2.0)]
#[case::with_a_line("GEOMETRYCOLLECTION (POLYGON ((0 0, 2 0, 0 2, 0 0)), LINESTRING (5 5, 9 9))", 2.0)]
fn info_gives_the_area_that_an_overlay_finds(#[case] wkt: &str, #[case] area: f64) {
    let printed = Desk::new().file("a.csv", &format!("WKT\n\"{wkt}\"\n")).run("info a.csv --json").stdout;
    assert_eq!(serde_json::from_str::<serde_json::Value>(&printed).unwrap()["area"], area);
}

#[rstest]
#[case("union tracts.csv --min-area 10000", Some("minimum area of 10000 is larger than most features"))]
#[case("union zones.csv tracts.csv --snap 20", Some("snap distance of 20 is larger than most features"))]
#[case("dissolve lakes.csv --grid-size 5", Some("grid size of 5"))]
#[case("split lakes.csv zones.csv --snap 5", Some("snap distance of 5"))]
#[case("union tracts.csv --crs EPSG:4326 --snap 1e-4 --min-area 10000", None)]
fn a_tolerance_in_the_wrong_unit_is_told(#[case] job: &str, #[case] notice: Option<&str>) {
    let told = Desk::with_fixture("bbox-edge").told(job);
    assert_eq!(told.contains(notice.unwrap_or("larger than most")), notice.is_some(), "{told}");
}
