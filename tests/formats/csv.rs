use overlace::{FieldType, Layer, ReadOptions, Value};
use rstest::rstest;

use crate::support::*;

#[rstest]
#[case::plain("name,size,WKT\nZoë,1.5,\"LINESTRING (0 0, 1 2)\"\n")]
#[case::semicolons("\u{feff}name;size;wkt\r\nZoë;1,5;LINESTRING (0 0, 1 2)\r\n")]
#[case::tabs("name\tsize\tGeometry\rZoë\t1.5\tlinestring z(0 0 7,1 2 7)")]
#[case::title("Report, 2024\n\n,,\nname,size,the_geom,\n\n Zoë , 1.5 ,\"LINESTRING (0 0, 1 2)\",\n,,,\n")]
#[case::wide_title("Report,2024,draft\nname,size,outline\nZoë,1.5,\"LINESTRING (0 0, 1 2)\"")]
#[case::excel_hint("sep=|\nname|size|outline\nZoë|1.5|SRID=4326;LINESTRING (0 0, 1 2)\n")]
fn reads_files_as_people_save_them(#[case] content: &str) {
    let layer = parse("csv", content).unwrap();
    assert_eq!(geometries(&layer), ["LINESTRING(0 0,1 2)"]);
    assert_eq!(table(&layer), "name: text [Text(\"Zoë\")]\nsize: real [Real(1.5)]");
}

#[rstest]
fn a_column_with_no_values_is_text(#[values("WKT,note\n", "WKT,note\nPOINT (0 0),\n")] content: &str) {
    assert!(table(&parse("csv", content).unwrap()).starts_with("note: text"));
}

#[test]
fn longitude_and_latitude_make_points() {
    let layer = parse("csv", "Latitude;Longitude\n52,5;13,4\n;\n").unwrap();
    assert_eq!(geometries(&layer), ["POINT(13.4 52.5)"]);
    assert_eq!(layer.crs(), Some("EPSG:4326"));
}

#[test]
fn names_are_no_geometry_and_a_location_may_be_missing() {
    let layer = parse("csv", "name,lon,lat\nPoint (North),−1.5,2\nLost,NA,NA\n").unwrap();
    assert_eq!(geometries(&layer), ["POINT(-1.5 2)", "null"]);
}

#[test]
fn dates_may_be_written_as_gdal_does() {
    let folder = Folder::new();
    folder.put("a.csvt", "WKT,Date,DateTime");
    folder.put("a.csv", "WKT,day,time\nPOINT (1 2),2024/03/15,2024/03/15 10:00:00+00\n");
    let layer = folder.read("a.csv").unwrap();
    assert!(layer.fields().map(|(_, kind)| kind).eq([FieldType::Date, FieldType::DateTime]), "{layer:?}");
}

#[rstest]
fn codes_stay_text(#[values("007", "+4930123", "12E3", "123456789012345678901234")] code: &str) {
    assert_eq!(values(&parse("csv", format!("x,y,code\n1,2,{code}")).unwrap(), "code"), [text(code)]);
}

#[rstest]
#[case("x,y,n\n1,2,\"1,234\"", "decimals or thousands")]
#[case("x;y;n\n1,5;2;1.234", "decimals or thousands")]
#[case("x;y;n\n1;2;1.234\n1;2;800", "decimals or thousands")]
#[case("x;y;n\n8.5;2;1,234", "decimals or thousands")]
#[case("x,y,n\n\"1,5\",2,1.234", "decimals or thousands")]
#[case("x;y;n\n1;2;1,200\n1;2;35", "decimals or thousands")]
#[case("x;y;n\n8.5;2;1.200\n1;2;35", "decimals or thousands")]
#[case("x,y,n\n1,2,800\n1,2,NA\n1,2,\"1,260\"", "\"n\" was kept as text, since \"1,260\" on line 4 may have")]
#[case("x,y,n\n1,2,0.5\n1,2,\"1,260\"\n1,2,?", "\"1,260\" on line 3 is not a plain number")]
#[case("x;y;n\n1;2;0,5\n1;2;1.260\n1;2;7", "\"1.260\" on line 3 is not a plain number")]
#[case("x,y,n\n1,2,5\n1,2,NA\n1,2,#DIV/0!", "\"#DIV/0!\" on line 4 is not a plain number")]
#[case("x;y;n\n1;2;421\u{a0}878\n1;2;1 134 794", "on line 2 is not a plain number")]
#[case("WKT,n\n,kg\nPOINT (1 2),5", "\"kg\" on line 2 is not a plain number")]
fn doubtful_numbers_stay_text_with_a_notice(#[case] content: &str, #[case] reason: &str) {
    let layer = parse("csv", content).unwrap();
    assert!(matches!(layer.value(0, "n"), Some(Value::Text(_))));
    assert_noted(layer.notices(), reason);
}

#[rstest]
#[case("a,b\n1,2", "no header that names a WKT column")]
#[case("n,WKT\n1,LINESTRING (0 0, 1 1)", "line 2: it has 3 cells and the header 2")]
#[case("n,WKT\n1,\"POINT (0 0)", "line 2: a quote is never closed")]
#[case("WKT\nPOINT (0 0)\nPOINT (0)", "feature 1: line 3: in the WKT, expected two numbers")]
#[case("x,y\n\"512,345\",\"181,200\"", "decimals or thousands")]
#[case("\n", "the file is empty")]
#[case("x,y\n1,north", "\"north\" is not a number")]
#[case(&format!("WKT\n{}", "GEOMETRYCOLLECTION(".repeat(100_000)), "deeper than the limit")]
fn names_the_line_and_cause_of_a_fault(#[case] content: &str, #[case] cause: &str) {
    assert_fails(parse("csv", content), cause);
}

#[rstest]
#[case("=1+1", "'=1+1")]
#[case("@x", "'@x")]
#[case("-5 m", "'-5 m")]
#[case("'-x", "''-x")]
#[case("'tis", "'tis")]
fn formulas_are_escaped_and_come_back(#[case] value: &str, #[case] cell: &str) {
    let layer = parse("json", format!(r#"{{"type":"Feature","properties":{{"{value}":"{value}","n":-1}}}}"#));
    let folder = Folder::new();
    let notices = layer.unwrap().write(folder.path("out.csv")).unwrap();
    let notice = format!("an apostrophe was put before 2 cells of {value:?}");
    assert_eq!(notices.iter().any(|told| told.contains(&notice)), value != cell, "{notices:?}");
    assert_eq!(folder.text("out.csv"), format!("WKT,{cell},n\n\"\",{cell},-1\n"));
    assert_eq!(values(&folder.read("out.csv").unwrap(), value), [text(value)]);
}

#[test]
fn the_prj_of_a_shapefile_is_never_replaced() {
    let folder = Folder::new();
    sample().write(folder.path("a.shp")).unwrap();
    assert_noted(&from_wkt(&["POINT (1 2)"]).write(folder.path("a.csv")).unwrap(), "its .prj belongs to");
    assert_eq!(folder.read("a.shp").unwrap().crs(), Some("EPSG:2154"));
}

#[rstest]
fn markers_among_typed_values_are_null(
    #[values("NA", "n/a", "#N/A", "NULL", "None", "nan", "-1.#IND", "\\N", "\"NA\"")] marker: &str,
    #[values(("5", FieldType::Integer), ("2,5", FieldType::Real), ("TRUE", FieldType::Boolean), ("2024-02-29", FieldType::Date))]
    (value, kind): (&str, FieldType),
) {
    let layer = parse("csv", format!("n;x;y\n{value};1;2\n{marker};1;2\n")).unwrap();
    assert_eq!((layer.fields().next(), layer.value(1, "n")), (Some(("n", kind)), Some(Value::Null)));
    assert_noted(
        layer.notices(),
        &format!("in \"n\", 1 cell became null (first: {:?} on line 3)", marker.trim_matches('"')),
    );
}

#[rstest]
fn markers_among_words_are_words(#[values("DE", "NA", "007", "")] other: &str) {
    let layer = parse("csv", format!("n,x,y\nNA,1,2\n{other},1,2\n")).unwrap();
    assert_eq!((layer.value(0, "n"), layer.notices()), (Some(text("NA")), &[][..]));
}

#[rstest]
#[case("hex_latlon", "POLYGON((0 0,1 0,1 1,0 0))", Some("EPSG:4326"))]
#[case("gee", "POLYGON((0 0,1 0,1 1,0 0))", Some("EPSG:4326"))]
#[case("pg_way", "POINT(1 2)", Some("EPSG:3857"))]
#[case("bq", "POINT(1 1)", None)]
fn finds_geometry_in_any_encoding(#[case] name: &str, #[case] geometry: &str, #[case] crs: Option<&str>) {
    let layer = fixture(&format!("csv-geometry/{name}.csv"));
    assert_eq!((geometries(&layer), layer.crs()), (vec![geometry.to_owned()], crs));
}

#[rstest]
#[case("\\x0101000020110f0000000000000000f03f0000000000000040")]
#[case(r#""{""type"":""Point"",""crs"":{""properties"":{""name"":""EPSG:3857""}},""coordinates"":[1,2]}""#)]
fn a_geometry_column_comes_before_coordinates_however_late_it_starts(#[case] cell: &str) {
    let layer = parse("csv", format!("lon,lat,outline\n{}5,5,{cell}", "5,5,\n".repeat(200))).unwrap();
    assert_eq!((&*geometries(&layer)[200], layer.crs()), ("POINT(1 2)", Some("EPSG:3857")));
}

#[test]
fn a_hash_is_no_geometry() {
    let layer = parse("csv", format!("x,y,hash\n1,2,0101000000{}", "ab".repeat(27))).unwrap();
    assert_eq!(geometries(&layer), ["POINT(1 2)"]);
}

#[test]
fn a_second_geometry_column_is_told() {
    let notice = "\"int_point_geom\" is the geometry, and the second geometry column \"county_geom\"";
    assert_noted(fixture("csv-geometry/bq.csv").notices(), notice);
}

#[rstest]
fn a_value_that_is_a_usual_name_is_no_header(#[values("GEO", "Shape")] value: &str) {
    let layer = parse("csv", format!("code,x,y\nDEU,1,2\n{value},3,4\n")).unwrap();
    assert_eq!(geometries(&layer), ["POINT(1 2)", "POINT(3 4)"]);
}

#[rstest]
#[case("1.1", "1.10")]
#[case("1.10", "1.100")]
#[case("1,1", "1,10")]
#[case("3", "3.0")]
#[case("0", "-0")]
#[case("0.5", ".5")]
#[case("1.5", "+1.5")]
#[case("0.00001", "1e-5")]
#[case("1234567890.123456789", "1234567890.123456788")]
fn cells_that_would_become_one_number_stay_text(
    #[case] one: &str,
    #[case] other: &str,
    #[values(0, 1)] turn: usize,
) {
    let [first, second] = [[one, other], [other, one]][turn];
    let layer = parse("csv", format!("x;y;n\n0;0;{first}\n0;0;NA\n0;0;{second}\n")).unwrap();
    assert_eq!(values(&layer, "n"), [first, "NA", second].map(text));
    assert_noted(
        layer.notices(),
        &format!("{first:?} on line 2 and {second:?} on line 4 would become one number"),
    );
}

#[test]
fn measures_stay_numbers() {
    let layer = parse("csv", "x,y,z,n\n1,2,5,1.10\n1.0,2,5.0,1.10\n1,2,5,1.2\n").unwrap();
    assert!(
        layer.fields().all(|(_, kind)| kind == FieldType::Real) && layer.notices().is_empty(),
        "{layer:?}"
    );
}

#[rstest]
#[case("x;y;n\n1;2;1,200", true)]
#[case("x;y;n\n1,5;2;1,200", false)]
#[case("x;y;n\n1.5;2;1.200", true)]
#[case("x|y|n\n1|2|1.200", true)]
#[case("x|y|n\n1.5|2|1.200", false)]
#[case("x,y,n\n1,2,1.200\n1,2,35", false)]
fn an_assumed_decimal_mark_is_told(#[case] content: &str, #[case] is_told: bool) {
    let layer = parse("csv", content).unwrap();
    let has_notice =
        layer.notices().iter().any(|notice| notice.contains("on line 2 was read with a decimal"));
    assert_eq!((layer.value(0, "n"), has_notice), (Some(Value::Real(1.2)), is_told));
}

#[rstest]
#[case("x,y\n\"512,345\",\"181,200\"", "point", [512_345.0, 181_200.0])]
#[case("x,y\n\"512,345\",\"−181,200\"", "comma", [512.345, -181.2])]
#[case("x;y\n512.345;4.181.200,5", "comma", [512_345.0, 4_181_200.5])]
#[case("x;y\n512 345;4,181,200.5", "point", [512_345.0, 4_181_200.5])]
#[case("x;y\n512.345;0.5", "comma", [512.345, 0.5])]
#[case("lon;lat\n13.405;52.521", "comma", [13.405, 52.521])]
fn coordinates_may_have_thousands(#[case] content: &str, #[case] mark: &str, #[case] point: [f64; 2]) {
    let [x, y] = point;
    let options = ReadOptions::default().decimal_mark(mark);
    let layer = Layer::read_with(Folder::new().put("a.csv", content), &options).unwrap();
    assert_eq!(geometries(&layer), [format!("POINT({x} {y})")]);
    assert!(
        layer.fields().map(|(name, _)| layer.value(0, name)).eq([x, y].map(|own| Some(Value::Real(own))))
    );
}

#[rstest]
#[case("40°45'36\"N", "111°51'00\"W")]
#[case("40.76 N", "111.85 W")]
#[case("N 40° 45.6′", "w111º51’")]
#[case("40° 45' 36,00'' N", "-111° 51′ 0″ W")]
#[case("40:45:36", "−111:51:00")]
#[case("40 45 36", "111 51 W")]
#[case("40-45-36.0000N", "111d51'W")]
#[case("+40,76°", "-111.85°")]
fn degrees_may_have_minutes_and_a_hemisphere(#[case] latitude: &str, #[case] longitude: &str) {
    let layer = parse("csv", format!("lat;lon\n{latitude};{longitude}")).unwrap();
    assert_eq!((geometries(&layer), layer.crs()), (vec!["POINT(-111.85 40.76)".into()], Some("EPSG:4326")));
    assert_eq!(values(&layer, "lat"), [text(latitude)]);
}

#[rstest]
#[case("111.85 W", "is a longitude, in the column for latitude")]
#[case("-40 N", "contradicts its hemisphere")]
#[case("91 S", "more than 90 degrees")]
#[case("40°61'", "is not a number")]
#[case("40.5°30'", "is not a number")]
#[case("40°36\"", "is not a number")]
#[case("45'", "is not a number")]
#[case("40-41", "is not a number")]
#[case("0045N", "is not a number")]
#[case("40d45m36s", "is not a number")]
#[case("N 40 S", "is not a number")]
#[case("40.760.123", "is not a number")]
fn an_impossible_latitude_is_refused(#[case] latitude: &str, #[case] cause: &str) {
    assert_fails(parse("csv", format!("lat;lon\n{latitude};1")), cause);
}

/// With `>` for the separator.
#[rstest]
#[case::two_strays("\"Old Mill>1>1\npond>2>2\nculvert 12\">3>3\nmeadow>4>4", &["\"Old Mill", "pond", "culvert 12\"", "meadow"])]
#[case::text_follows("\"Old Mill\" north bank>1>1\n\"pond\">2>2", &["\"Old Mill\" north bank", "\"pond\""])]
#[case::never_closed("a>1>1\n\"b>2>2", &["a", "\"b"])]
#[case::last_column("a>1>1>\"x\nb>2>2>y\"", &["a", "b"])]
#[case::short_rows("\"a>1>1\nb\nc\">3>3", &["\"a", "b", "c\""])]
#[case::no_location("\"a>>>\nb\">2>2>", &["\"a", "b\""])]
#[case::ditto_marks("\">1>1>\"", &["\""])]
fn downloads_may_quote_nothing(
    #[case] rows: &str,
    #[case] names: &[&str],
    #[values("\t", "|")] separator: &str,
) {
    let layer = parse("tsv", format!("name>x>y>note\n{rows}\n").replace('>', separator)).unwrap();
    assert_eq!(values(&layer, "name"), names.iter().map(|name| text(name)).collect::<Vec<_>>());
    assert_noted(layer.notices(), "its quotes were read as plain text");
}

#[test]
fn a_stray_quote_does_not_hide_the_geometry_column() {
    let layer = parse("tsv", "name\toutline\n\"a\" b\tPOINT (1 2)\n").unwrap();
    assert_eq!(geometries(&layer), ["POINT(1 2)"]);
}

#[rstest]
fn quoted_cells_stay_whole(#[values("a", "a\tb", "a\nb", "a\r\n\r\nb", "5\" pipe", "a\nb\tc")] note: &str) {
    let quoted = note.replace('"', "\"\"");
    for content in [format!("x\ty\tnote\n1\t2\t\"{quoted}\""), format!("note\tx\ty\n\"{quoted}\"\t1\t2")] {
        let layer = parse("tsv", content).unwrap();
        assert_eq!((values(&layer, "note"), layer.notices()), (vec![text(note)], &[][..]));
    }
}

#[test]
fn our_own_quotes_are_never_in_doubt() {
    let note = "a\nPOINT (3 4)\tb\nPOINT (5 6)\tc";
    let (layer, _) = through(&from_wkt(&["POINT (1 2)"]).with_field("note", [note]).unwrap(), "tsv");
    assert_eq!((values(&layer, "note"), layer.notices()), (vec![text(note)], &[][..]));
}

#[rstest]
#[case::commas("name,x,y\n\"a,1,1\nb\",2,2")]
#[case::quoted_header("\"name\"\tx\ty\n\"a\t1\t1\nb\"\t2\t2")]
fn rows_inside_a_quoted_cell_are_told(#[case] content: &str) {
    let layer = parse("csv", content).unwrap();
    assert_eq!(geometries(&layer), ["POINT(2 2)"]);
    assert_noted(layer.notices(), "line 2: what stands between quotes was read as one cell");
}
