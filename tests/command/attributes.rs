//! The columns of each operation.

use rstest::rstest;

use crate::Desk;

#[rstest]
#[case("union a.json b.json", &["id_1:integer people:integer id_2:integer soil:text", "1,100,7,clay=1", "2,30,7,clay=2", "1,100,,=3", ",,7,clay=2"])]
#[case("difference a.json b.json", &["id:integer people:integer", "1,100=3"])]
#[case("clip a.json b.json", &["id:integer people:integer", "1,100=1", "2,30=2"])]
#[case("update a.json b.json", &["id:integer people:integer soil:text", "1,100,=3", "7,,clay=5"])]
#[case("update b.json c.json", &["id:real soil:text", "7.0,clay=4", "0.5,=1"])]
#[case("intersection a.json b.json c.json", &["id_1:integer people:integer id_2:integer soil:text id_3:real", "1,100,7,clay,0.5=1"])]
#[case("intersection a.json b.json --apportion people,id_2", &["id_1:integer people:real id_2:real soil:text", "1,25.0,1.4000000000000001,clay=1", "2,30.0,2.8000000000000003,clay=2"])]
#[case("identity a.json c.json --rows faces", &["features_1:json count_1:integer features_2:json count_2:integer", "[0],1,[],0=3", "[0],1,[0],1=1", "[1],1,[],0=2"])]
#[case("update a.json b.json --apportion people --min-area 0.1", &["id:integer people:real soil:text", "1,75.0,=3", "7,,clay=5"])]
#[case("intersection d.json b.json --apportion id_1", &["id_1_1:integer id_1:real id_2:integer soil:text", "5,4.0,7,clay=1"])]
#[case("dissolve a.json --sum people", &["people:integer", "130=6"])]
#[case("dissolve a.json --by people", &["people:integer", "30=2", "100=4"])]
#[case("intersection a.json none.json", &["id:integer people:integer"])]
#[case("union none.json c.json", &["id:real", "0.5=1"])]
#[case("identity c.json none.json", &["id:real", "0.5=1"])]
fn columns(#[case] arguments: &str, #[case] expected: &[&str]) {
    let desk = Desk::new();
    desk.strips("a.json", &[(0.0, 4.0, r#""id":1,"people":100"#), (4.0, 6.0, r#""id":2,"people":30"#)])
        .strips("b.json", &[(3.0, 8.0, r#""id":7,"soil":"clay""#)])
        .strips("c.json", &[(3.0, 4.0, r#""id":0.5"#)])
        .strips("d.json", &[(2.0, 4.0, r#""id":5,"id_1":8"#)])
        .strips("none.json", &[]);
    assert_eq!(desk.table(arguments), expected);
}

#[test]
fn lines_are_apportioned_by_length() {
    let desk = Desk::new();
    desk.file("road.csv", "cost,WKT\n80,\"LINESTRING (0 0.5, 4 0.5)\"\n").strips("b.json", &[(3.0, 8.0, "")]);
    assert_eq!(desk.table("identity road.csv b.json --apportion cost"), ["cost:real", "20.0=0", "60.0=0"]);
}

#[rstest]
#[case("1,\n2,POLYGON EMPTY", "2 features with null or empty geometry gave no rows")]
#[case("1,\"POLYGON ((0 0, 1 1, 2 2))\"", "1 feature with no area or length gave no rows (first: row 0)")]
#[case("1,\"LINESTRING (7 7, 9 9)\"", "the lines of 1 feature were left out")]
fn what_gives_no_rows_is_counted(#[case] rows: &str, #[case] notice: &str) {
    let desk = Desk::new();
    desk.strips("a.json", &[(0.0, 4.0, "")]).file("b.csv", &format!("id,WKT\n{rows}\n"));
    let outcome = desk.run("union a.json b.csv -o -");
    assert!(outcome.code == 0 && outcome.stderr.contains(notice), "{}", outcome.stderr);
    assert_eq!(desk.run("union a.json b.csv -o - --quiet").stderr, "");
}

#[rstest]
#[case("intersection a.json wells.csv", "the points of 1 feature overlap the first layer")]
#[case("update a.json tiny.json --snap 0.5", "tiny.json: 1 feature kept from snapping")]
fn what_an_option_or_its_lack_leaves_out_is_counted(#[case] arguments: &str, #[case] notice: &str) {
    let desk = Desk::new();
    desk.strips("a.json", &[(0.0, 4.0, "")])
        .strips("tiny.json", &[(0.0, 0.1, "")])
        .file("wells.csv", "x,y\n1,0.5");
    let stderr = desk.run(&format!("{arguments} -o -")).stderr;
    assert!(stderr.contains(notice), "{stderr}");
}

#[test]
fn groups_of_long_numbers_are_sorted_as_numbers() {
    let (less, more) = ("9".repeat(20), "1".repeat(21));
    let desk = Desk::new();
    desk.strips("a.json", &[(0.0, 1.0, &format!(r#""n":{more}"#)), (1.0, 3.0, &format!(r#""n":{less}"#))]);
    assert_eq!(desk.table("dissolve a.json --by n")[1..], [format!("{less}=2"), format!("{more}=1")]);
}

#[test]
fn later_layers_are_reprojected_unless_assumed_the_same() {
    let desk = Desk::new();
    desk.strips("utm.json", &[(500_000.0, 500_100.0, "")]).file(
        "lonlat.json",
        r#"{"type":"Polygon","coordinates":[[[2.9,-0.1],[3.1,-0.1],[3.1,0.1],[2.9,0.1]]]}"#,
    );
    assert_eq!(desk.table("clip utm.json lonlat.json"), ["", "=100"]);
    assert_eq!(desk.layer("clip utm.json lonlat.json").crs(), Some("EPSG:32631"));
    assert_eq!(desk.table("clip utm.json lonlat.json --assume-same-crs"), [""]);
}

#[rstest]
fn names_that_differ_only_in_case_are_told(
    #[values("update", "union", "intersection", "identity", "symmetric-difference")] operation: &str,
) {
    let desk = Desk::new();
    desk.strips("up.json", &[(0.0, 2.0, r#""NAME":"a""#)]).strips("lo.json", &[(1.0, 3.0, r#""name":"b""#)]);
    let stderr = desk.run(&format!("{operation} up.json lo.json -o -")).stderr;
    assert!(stderr.contains(r#"differ only in case stay separate fields: "NAME" and "name""#), "{stderr}");
}

#[test]
fn an_update_tells_when_a_field_changes_its_type() {
    let desk = Desk::new();
    desk.strips("a.json", &[(0.0, 2.0, r#""code":7"#)]).strips("b.json", &[(1.0, 3.0, r#""code":"b""#)]);
    let stderr = desk.run("update a.json b.json -o -").stderr;
    assert!(stderr.contains(r#""code" different types, so it became a json field"#), "{stderr}");
}

#[rstest]
#[case("dissolve towns.csv --sum people", "1015735")]
#[case("dissolve quoted.json --sum people", "155")]
#[case("dissolve either.json --sum people --decimal-mark comma", "1.2")]
#[case("summarize zone.json towns.csv --sum people", "1015735.0")]
#[case("summarize zone.json quoted.json --mean people", "77.5")]
#[case("summarize zone.json either.json --sum people --decimal-mark 2=point", "1200.0")]
#[case("clip either.json zone.json --apportion people --decimal-mark point", "1200.0")]
#[case("summarize zone.json whole.json --sum people --weights shares.json:people", "25.0")]
fn text_that_is_asked_for_as_a_number_is_read_as_one(#[case] arguments: &str, #[case] number: &str) {
    let desk = Desk::new();
    desk.file("towns.csv", "x,y,people\n1,0.5,\"1,200\"\n2,0.5,35\n3,0.5,\"1,014,500\"\n")
        .strips("zone.json", &[(0.0, 4.0, "")])
        .strips("quoted.json", &[(0.0, 1.0, r#""people":"120""#), (1.0, 2.0, r#""people":"35""#)])
        .strips("either.json", &[(0.0, 1.0, r#""people":"1,200""#)])
        .strips("whole.json", &[(0.0, 8.0, r#""people":100"#)])
        .strips("shares.json", &[(0.0, 4.0, r#""people":"25%""#), (4.0, 8.0, r#""people":"75%""#)]);
    let last_cell = desk.table(arguments)[1].rsplit([',', '=']).nth(1).map(String::from);
    assert_eq!(last_cell.as_deref(), Some(number));
    let stderr = desk.run(&format!("{arguments} -o -")).stderr;
    assert!(stderr.contains(r#"the text of "people" was read as numbers"#), "{stderr}");
}

#[test]
fn codes_that_are_one_number_are_not_merged() {
    let desk = Desk::new();
    desk.file("plots.csv", "x,y,plot,tonnes\n0,0,1.1,5\n5,0,1.10,7\n2,0,1.2,1\n");
    let table = desk.table("dissolve plots.csv --by plot --sum tonnes");
    assert_eq!(table, ["plot:text tonnes:integer", "1.1,5=0", "1.10,7=0", "1.2,1=0"]);
}
