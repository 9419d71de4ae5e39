//! The options that list fields.

use std::process::Command;

use rstest::rstest;

use crate::Desk;

/// `{}` stands for the list.
const JOBS: [&str; 11] = [
    "dissolve FILE --sum {}",
    "dissolve FILE --by {}",
    "convert FILE --fields {}",
    "intersection FILE zones.geojson --fields {}",
    "intersection FILE zones.geojson --apportion {}",
    "split FILE zones.geojson --apportion {}",
    "overlaps FILE zones.geojson --keep-a {}",
    "overlaps zones.geojson FILE --keep-b {}",
    "summarize zones.geojson FILE --sum {} --mean {}",
    "summarize zones.geojson FILE --largest {}",
    "summarize zones.geojson FILE --largest {} --share {}",
];

/// The result as CSV.
fn written(desk: &Desk, job: &str, list: &str) -> String {
    let arguments =
        job.split(' ').map(|word| if word == "{}" { list } else { word }).chain(["-o", "out.csv"]);
    let output = Command::new(env!("CARGO_BIN_EXE_overlace"))
        .args(arguments)
        .current_dir(desk.0.path())
        .output()
        .unwrap();
    assert!(output.status.success(), "{job}: {}", String::from_utf8_lossy(&output.stderr));
    std::fs::read_to_string(desk.path("out.csv")).unwrap()
}

#[test]
fn a_name_may_have_a_comma() {
    let desk = Desk::with_fixture("comma-in-name");
    assert!(written(&desk, "dissolve tracts.csv --sum {}", "Population, total").trim_end().ends_with(",7"));
    for job in JOBS {
        let table = written(&desk, &job.replace("FILE", "tracts.csv"), "Population, total");
        assert!(table.lines().next().unwrap().contains("\"Population, total"), "{job}: {table}");
    }
}

#[rstest]
#[case("a,b", "WKT,a,b")]
#[case("a,c", "WKT,\"a,c\"")]
#[case("b,a,c,a", "WKT,b,\"a,c\",a")]
fn words_that_are_fields_stay_apart(#[case] list: &str, #[case] header: &str) {
    let desk = Desk::new();
    desk.file("all.csv", "WKT,a,b,\"a,b\",\"a,c\"\nPOINT (0 0),1,2,3,4\n");
    assert_eq!(written(&desk, "convert all.csv --fields {}", list).lines().next(), Some(header));
}

#[test]
fn an_empty_geojson_result_may_have_had_any_field() {
    let desk = Desk::new();
    desk.file("none.geojson", r#"{"type": "FeatureCollection", "features": []}"#);
    assert_eq!(written(&desk, "dissolve none.geojson --by {}", "county").lines().count(), 1);
    for job in JOBS {
        assert!(
            written(&desk, &job.replace("FILE", "none.geojson"), "county")
                .lines()
                .next()
                .unwrap()
                .contains("county")
        );
    }
}
