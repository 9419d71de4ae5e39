//! An output appears whole or not at all, and the commands that need no overlay.

use rstest::rstest;

use crate::support::*;

fn with_sample() -> Folder {
    let folder = Folder::new();
    folder.put("a.geojson", SAMPLE);
    folder
}

#[rstest]
#[case("convert a.geojson -o ./a.geojson", 2, "would replace an input")]
#[case("convert a.geojson -o a.txt", 2, "no known format")]
#[case("convert a.geojson#x -o b.fgb", 2, "has one layer")]
#[case("convert missing.fgb -o missing/b.fgb", 1, "cannot write in the folder missing")]
#[case("convert missing.fgb -o b.fgb", 1, "missing.fgb: ")]
#[case("info a.svg", 2, "written but not read")]
fn a_refusal_is_one_line_and_leaves_nothing(#[case] arguments: &str, #[case] code: i32, #[case] cause: &str) {
    let folder = with_sample();
    let output = folder.run(arguments);
    let message = String::from_utf8(output.stderr).unwrap();
    assert!(message.contains(cause) && message.lines().count() == 1, "{message}");
    assert_eq!((output.status.code(), folder.names()), (Some(code), vec!["a.geojson".into()]));
}

#[cfg(unix)]
#[rstest]
fn a_failed_write_leaves_the_older_output(
    #[values("geojson", "parquet", "gpkg", "fgb", "shp", "zip", "csv", "svg")] extension: &str,
) {
    let folder = Folder::new();
    let rows: String = (0..2000).map(|row| format!("{row},{}\n", f64::from(row).sqrt())).collect();
    folder.put("in.csv", format!("x,y\n{rows}"));
    sample().write(folder.path(&format!("out.{extension}"))).unwrap();
    let contents = || folder.names().into_iter().map(|name| (folder.bytes(&name), name)).collect::<Vec<_>>();
    let before = contents();
    // A limit on the size of files stands in for a full disk.
    let output = folder.shell(&format!("ulimit -f 8; exec \"$OVERLACE\" convert in.csv -o out.{extension}"));
    assert_eq!(output.status.code(), Some(1), "{output:?}");
    let message = String::from_utf8(output.stderr).unwrap();
    assert!(message.starts_with("error: ") && message.lines().count() == 1, "{message}");
    assert!(contents() == before);
}

#[cfg(unix)]
#[test]
fn a_dash_is_geojson_on_the_standard_streams() {
    let output = with_sample().shell("\"$OVERLACE\" --quiet convert - -o - < a.geojson");
    assert_eq!(table(&parse("geojson", output.stdout).unwrap()), table(&sample()));
    assert_eq!(output.stderr, b"");
}

#[test]
fn info_gives_a_first_look() {
    let folder = with_sample();
    insta::assert_snapshot!(String::from_utf8(folder.run("info a.geojson").stdout).unwrap(), @r"
    features  3
    geometry  1 MultiPolygon, 1 Polygon, 1 null
    vertices  17
    bounds    x 0.0 to 21.0, y 0.0 to 9.0
    area      79.05000005
    crs       EPSG:2154 (RGF93 v1 / Lambert-93)
    fields    6
      fid   text
      big   integer
      real  real
      flag  boolean
      day   date
      text  text
    ");
    let info: serde_json::Value =
        serde_json::from_slice(&folder.run("info a.geojson --json").stdout).unwrap();
    assert_eq!((&info["features"], &info["crs"]), (&3.into(), &"EPSG:2154".into()));
    assert_eq!(info["fields"][1], serde_json::json!({"name": "big", "type": "integer"}));
}
