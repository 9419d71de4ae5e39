use overlace::Value;
use rstest::rstest;
use rusqlite::Connection;

use crate::support::*;

/// The sample as `a.gpkg`, changed by some SQL.
fn edited(sql: &str) -> Folder {
    let folder = Folder::new();
    sample().write(folder.path("a.gpkg")).unwrap();
    Connection::open(folder.path("a.gpkg")).unwrap().execute_batch(sql).unwrap();
    folder
}

const REGISTER_B: &str = "INSERT INTO gpkg_contents (table_name, data_type) VALUES ('b', 'features');
                          INSERT INTO gpkg_geometry_columns VALUES ('b', 'geom', 'GEOMETRY', -1, 0, 0);";

#[test]
fn one_of_several_layers_must_be_picked_and_none_is_overwritten() {
    let folder = edited(&format!("CREATE TABLE b AS SELECT geom FROM a LIMIT 1; {REGISTER_B}"));
    assert_fails(folder.read("a.gpkg"), "several layers: a, b;");
    assert_fails(folder.read("a.gpkg#c"), "no layer \"c\"; it holds: a, b");
    assert_eq!(folder.read("a.gpkg#b").unwrap().len(), 1);
    assert_fails(sample().write(folder.path("a.gpkg")), "other layers, which would be lost: b");
}

#[rstest]
#[case("parcel", 77, 1, 0)]
#[case("parcel", 1, 0, 1)]
#[case("fid", 77, 1, 0)]
#[case("OBJECTID", 77, 1, 0)]
#[case("OBJECTID", 1, 0, 0)]
#[case("fid", 1, 0, 0)]
#[case("fid", 0, 0, 1)]
fn the_key_is_a_field_if_it_is_more_than_a_row_number(
    #[case] name: &str,
    #[case] key: i64,
    #[case] fields: usize,
    #[case] notices: usize,
) {
    let table =
        format!("CREATE TABLE b ({name} INTEGER PRIMARY KEY, geom BLOB); INSERT INTO b VALUES ({key}, NULL)");
    let layer = edited(&format!("{table}; {REGISTER_B}")).read("a.gpkg#b").unwrap();
    assert_eq!((layer.fields().len(), layer.notices().len()), (fields, notices));
}

#[test]
fn names_are_never_sql() {
    let name = r#"x"); DROP TABLE gpkg_contents; --'"#;
    let layer = parse("csv", format!("WKT,geom,\"{}\"\nPOINT (1 2),a,b", name.replace('"', "\"\""))).unwrap();
    let folder = Folder::new();
    layer.write(folder.path(&format!("a.gpkg#{name}"))).unwrap();
    assert_eq!(table(&folder.read("a.gpkg").unwrap()), table(&layer));
}

#[test]
fn a_value_that_defies_its_column_type_is_kept() {
    let folder = edited(&format!(
        "CREATE TABLE b (geom BLOB, n TINYINT, day DATE); INSERT INTO b VALUES (NULL, 1000, 'soon'); {REGISTER_B}"
    ));
    let layer = folder.read("a.gpkg#b").unwrap();
    assert_eq!(
        [layer.value(0, "n"), layer.value(0, "day")],
        [Some(Value::Integer(1000)), Some(text("soon"))]
    );
}

#[rstest]
#[case::endless_rows("", "times the size of its file")]
#[case::endless_search("WHERE n < 0", "far more work")]
fn an_endless_view_is_stopped(#[case] filter: &str, #[case] cause: &str) {
    let view = "CREATE VIEW b AS WITH RECURSIVE r(n) AS (SELECT 0 UNION ALL SELECT n + 1 FROM r)";
    assert_fails(
        edited(&format!("{view} SELECT NULL AS geom, n FROM r {filter}; {REGISTER_B}")).read("a.gpkg#b"),
        cause,
    );
}

#[test]
fn reading_leaves_no_journal_behind() {
    let folder = edited("PRAGMA journal_mode = WAL");
    assert_eq!(folder.read("a.gpkg").unwrap().len(), 3);
    assert_eq!(folder.names(), ["a.gpkg"]);
}

#[rstest]
fn the_index_is_sound_and_finds_every_feature(#[values(0, 1, 51, 52, 3000)] count: i64) {
    let rows: String = (0..count).map(|row| format!("{}.1,{}\n", row % 7, row / 7)).collect();
    let folder = Folder::new();
    parse("csv", format!("x,y\n{rows}")).unwrap().write(folder.path("a.gpkg")).unwrap();
    let sql = "SELECT rtreecheck('rtree_a_geom'), (SELECT count(*) FROM a CROSS JOIN rtree_a_geom
               WHERE minx <= x AND x <= maxx AND miny <= y AND y <= maxy AND +id = fid)";
    let found = Connection::open(folder.path("a.gpkg")).unwrap().query_one(sql, [], |row| row.try_into());
    assert_eq!(found, Ok(("ok".to_owned(), count)));
}

#[test]
fn keys_from_gdal_survive() {
    let layer = through(&fixture("keys/s.gpkg"), "gpkg").0;
    assert_eq!(values(&layer, "fid"), [101, 205, 999].map(Value::Integer));
}

#[test]
fn views_from_gdal_are_read() {
    let west = values(&fixture("geopackage-layers/m.gpkg#v2"), "mx")
        .iter()
        .map(Value::to_string)
        .collect::<Vec<_>>();
    assert_eq!(west, ["0.0", "2.0", "5.0"]);
    assert_eq!(fixture("geopackage-layers/m.gpkg#v3").len(), 2);
}

#[rstest]
#[case("ST_MinX", ["0.0", "10.0"])]
#[case("ST_MaxX", ["9.0", "21.0"])]
#[case("ST_MinY", ["0.0", "0.0"])]
#[case("st_maxy", ["9.0", "1.0"])]
#[case("ST_IsEmpty", ["0", "0"])]
#[case("ST_SRID", ["2154", "2154"])]
#[case("ST_GeometryType", ["POLYGON", "MULTIPOLYGON"])]
fn a_view_may_call_the_functions_of_the_standard(#[case] function: &str, #[case] expected: [&str; 2]) {
    let folder = edited(&format!("CREATE VIEW b AS SELECT geom, {function}(geom) AS v FROM a; {REGISTER_B}"));
    let layer = folder.read("a.gpkg#b").unwrap();
    assert_eq!(
        values(&layer, "v").iter().map(Value::to_string).collect::<Vec<_>>(),
        [expected[0], expected[1], ""]
    );
}

#[test]
fn the_functions_measure_what_has_no_envelope() {
    let folder = Folder::new();
    from_wkt(&["POINT (1 2)", "POINT EMPTY"]).write(folder.path("a.gpkg")).unwrap();
    let view =
        format!("CREATE VIEW b AS SELECT geom, ST_MaxY(geom) y, ST_IsEmpty(geom) e FROM a; {REGISTER_B}");
    Connection::open(folder.path("a.gpkg")).unwrap().execute_batch(&view).unwrap();
    assert_eq!(
        table(&folder.read("a.gpkg#b").unwrap()),
        "y: real [Real(2.0), Null]\ne: integer [Integer(0), Integer(1)]"
    );
}

#[test]
fn another_function_is_named() {
    let folder = edited(&format!("CREATE VIEW b AS SELECT ST_Buffer(geom, 1) AS geom FROM a; {REGISTER_B}"));
    assert_fails(folder.read("a.gpkg#b"), "the view calls ST_Buffer, which");
}
