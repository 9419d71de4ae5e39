//! What a result lacks is told, and what it measures is the shape that was cut.

use rstest::rstest;

use crate::Desk;

const SQUARE: &str = "(0 0, 4 0, 4 4, 0 4, 0 0)";

impl Desk {
    fn shapes(&self, name: &str, shapes: &[&str]) -> &Self {
        let rows: Vec<_> = shapes.iter().map(|shape| format!("1,\"{shape}\"\n")).collect();
        self.file(name, &format!("n,WKT\n{}", rows.concat()))
    }

    fn notices(&self, arguments: &str) -> String {
        let outcome = self.run(&format!("{arguments} -o -"));
        assert_eq!(outcome.code, 0, "{}", outcome.stderr);
        outcome.stderr
    }
}

#[rstest]
fn what_the_even_odd_rule_takes_is_counted_in_every_operation(
    #[values(
        "clip",
        "intersection",
        "difference",
        "symmetric-difference",
        "identity",
        "update",
        "union",
        "dissolve"
    )]
    operation: &str,
) {
    let desk = Desk::new();
    let shapes = [
        &format!("POLYGON ({SQUARE}, (1 1, 1 2, 2 2, 1 1), (2 2, 1 2, 1 1, 2 2))"),
        "POLYGON ((5 0, 9 0, 9 4, 5 0, 9 0, 9 4, 5 0))",
        &format!("POLYGON ({SQUARE}, (1 1, 1 2, 2 2, 1 1, 1 2, 2 2, 1 1))"),
        "LINESTRING (1 1, 1 1)",
        "POLYGON ((50 50, 52 52, 51 51, 50 50))",
        &format!("POLYGON ({SQUARE}, (4 0, 4 4, 0 4, 0 0, 2 0, 4 0))"),
        // These lose nothing.
        &format!("MULTIPOLYGON (({SQUARE}), ({SQUARE}))"),
        &format!("POLYGON ({SQUARE}, (1 1, 3 1, 3 2, 1 1), (1 1, 3 2, 1 2, 1 1), (1 3, 2 3, 1 3))"),
    ];
    desk.shapes("a.csv", &shapes).shapes("b.csv", &["POLYGON ((-1 -1, 10 -1, 10 10, -1 10))"]);
    let notices =
        desk.notices(&format!("{operation} a.csv{}", if operation == "dissolve" { "" } else { " b.csv" }));
    let told =
        |start: &str, end: &str| notices.lines().any(|line| line.contains(start) && line.ends_with(end));
    assert!(told("a.csv: 4 features with no area or length", "(first: row 1)"), "{notices}");
    assert!(told("a.csv: 2 features with a repeated ring", "(first: row 0)"), "{notices}");
}

#[rstest]
#[case(
    "clip small.csv square.csv --grid-size 1",
    "small.csv: 2 features with no area or length once snapped"
)]
#[case(
    "clip square.csv small.csv --grid-size 1",
    "small.csv: 2 features with no area or length once snapped"
)]
#[case(
    "dissolve small.csv --grid-size 1",
    "2 features with no area or length once snapped added no geometry"
)]
#[case("intersection road.csv river.csv", "only cross or touch; --keep-lower-dimensions gives the points")]
#[case("clip road.csv river.csv", "only cross or touch")]
#[case(
    "union square.csv specks.csv --min-area 1",
    "3 small faces had to stay: 2 with no neighbour in the result, 1 as the last face of a feature"
)]
fn what_options_leave_is_told(#[case] arguments: &str, #[case] notice: &str) {
    let desk = Desk::new();
    desk.shapes("square.csv", &[&format!("POLYGON ({SQUARE})")])
        .shapes("small.csv", &["POLYGON ((1 1, 1.1 1, 1 1.1))", "LINESTRING (2 2, 2.1 2)"])
        .shapes(
            "specks.csv",
            &["MULTIPOLYGON (((7 7, 8 7, 7 8)), ((9 9, 10 9, 9 10)))", "POLYGON ((1 1, 2 1, 1 2))"],
        )
        .shapes("road.csv", &["LINESTRING (0 0, 2 2)"])
        .shapes("river.csv", &["LINESTRING (0 2, 2 0)"]);
    let notices = desk.notices(arguments);
    assert!(notices.contains(notice), "{notices}");
}

#[test]
fn lines_that_never_meet_get_no_hint() {
    let desk = Desk::new();
    desk.shapes("a.csv", &["LINESTRING (0 0, 2 2)"]).shapes("b.csv", &["LINESTRING (1 0, 2 1)"]);
    let notices = desk.notices("intersection a.csv b.csv");
    assert!(!notices.contains("--keep-lower-dimensions"), "{notices}");
}

#[rstest]
fn a_share_does_not_depend_on_the_vertices_of_a_border(#[values(1, 18)] parts: u8) {
    let polygon = |properties: &str, ring: &str| {
        let geometry = format!(r#"{{"type":"Polygon","coordinates":[[{ring}]]}}"#);
        format!(r#"{{"type":"Feature","properties":{{{properties}}},"geometry":{geometry}}}"#)
    };
    let border =
        (0..=parts).map(|part| format!("[{},37.05]", -101.0 - 9.0 * f64::from(part) / f64::from(parts)));
    let desk = Desk::new();
    desk.file("state.json", &polygon(r#""pop":1000000"#, "[-102,37],[-102,41],[-109,41],[-109,37]")).file(
        "south.json",
        &polygon("", &format!("[-110,36],[-101,36],{}", Vec::from_iter(border).join(","))),
    );
    let people =
        desk.layer("intersection state.json south.json --apportion pop").value(0, "pop").unwrap().to_string();
    assert_eq!(people.parse::<f64>().unwrap().round(), 12_838.0);
}

#[rstest::rstest]
#[case(190, -170, true)]
#[case(-170, 190, true)]
#[case(170, -190, true)]
#[case(190, 190, false)]
#[case(170, -170, false)]
fn longitudes_that_are_a_turn_apart_get_a_notice(
    #[case] first: i32,
    #[case] second: i32,
    #[case] is_told: bool,
) {
    let desk = Desk::new();
    for (name, x) in [("a.csv", first), ("b.csv", second)] {
        desk.file(name, &format!("lon,lat\n{},0\n{},0\n", x - 2, x + 2));
    }
    assert_eq!(desk.run("union a.csv b.csv -o out.csv").stderr.contains("does not meet -170°"), is_told);
}
