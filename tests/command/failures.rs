//! Bad input and bad usage get one line, the right exit code and no output.

use rstest::rstest;

use crate::Desk;

#[rstest]
#[case("union counties.geojson missing.geojson", 1, "missing.geojson: ")]
#[case("union counties.geojson cut.geojson", 1, "cut.geojson: ")]
#[case(
    "union counties.geojson huge.geojson",
    1,
    "huge.geojson: feature 0: coordinate (1e101, 0.0) is larger than 1e100"
)]
#[case("intersection counties.geojson", 2, "intersection takes 2 to 64 layers, not 1")]
#[case("union - -", 2, "only one layer can come from standard input")]
#[case("union counties.geojson --grid-size 0", 2, "the grid size must be a finite number above zero")]
#[case("union missing.geojson --snap -1", 2, "the snap distance must be")]
#[case("union missing.geojson --min-area nan", 2, "the minimum area must be")]
#[case(
    "union counties.geojson zones.geojson --apportion people",
    2,
    "counties.geojson has fips, county, land_m2; zones.geojson has zone, office"
)]
#[case("union counties.geojson --apportion county", 2, "cannot apportion the text field \"county\"")]
#[case("dissolve zones.geojson --by zones", 2, "there is no field \"zones\"")]
#[case("dissolve zones.geojson --sum office", 2, "cannot sum the text field")]
#[case("dissolve vast.json --sum n", 1, "vast.json: field \"n\": a sum is too large")]
fn errors(#[case] arguments: &str, #[case] code: i32, #[case] cause: &str) {
    let desk = Desk::new();
    desk.file("cut.geojson", r#"{"type":"FeatureCollection","features":[{"type":"#)
        .file("huge.geojson", r#"{"type":"Point","coordinates":[1e101,0]}"#)
        .strips("vast.json", &[(0.0, 1.0, r#""n":9223372036854775807"#); 2]);
    let outcome = desk.run(&format!("{arguments} -o out.geojson"));
    assert_eq!((outcome.code, outcome.stderr.lines().count()), (code, 1), "{}", outcome.stderr);
    assert!(outcome.stderr.contains(cause), "{}", outcome.stderr);
    assert!(!desk.path("out.geojson").exists());
}

#[rstest]
#[case("zones.geojson", "would replace an input")]
#[case("no/such/folder.geojson", "no/such/folder.geojson: ")]
fn outputs_that_cannot_be_written(#[case] output: &str, #[case] cause: &str) {
    let outcome = Desk::new().run(&format!("union counties.geojson zones.geojson -o {output}"));
    assert!(outcome.code > 0 && outcome.stderr.contains(cause), "{}", outcome.stderr);
}
