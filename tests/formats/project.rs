//! A layer is added to a GeoPackage or replaced, and the rest of the file stays.

use std::fs;

use overlace::Layer;
use rstest::rstest;
use rusqlite::types::Value;
use rusqlite::{Connection, OpenFlags};

use crate::support::*;

/// GDAL's file of the layers `a` and `b` and three views of `a`, as `m.gpkg`, changed by some SQL.
fn project(sql: &str) -> Folder {
    let folder = Folder::new();
    let path = folder.put("m.gpkg", fs::read(fixture_path("geopackage-layers/m.gpkg")).unwrap());
    Connection::open(path).unwrap().execute_batch(sql).unwrap();
    folder
}

/// A line for each row, through a connection that may not write.
fn query(folder: &Folder, sql: &str) -> Vec<String> {
    let database =
        Connection::open_with_flags(folder.path("m.gpkg"), OpenFlags::SQLITE_OPEN_READ_ONLY).unwrap();
    let mut query = database.prepare(sql).unwrap();
    let width = query.column_count();
    let cell = |value| match value {
        Value::Text(text) => text,
        Value::Integer(integer) => integer.to_string(),
        other => format!("{other:?}"),
    };
    let rows =
        query.query_map([], |row| Ok((0..width).map(|at| cell(row.get_unwrap(at))).collect::<Vec<_>>()));
    rows.unwrap().map(|row| row.unwrap().join(" ")).collect()
}

/// The schema and every row of every table.
fn dump(folder: &Folder) -> Vec<String> {
    let tables = query(folder, "SELECT name FROM sqlite_master WHERE type = 'table'");
    let rows =
        tables.iter().flat_map(|table| query(folder, &format!("SELECT '{table}', * FROM \"{table}\"")));
    rows.chain(query(folder, "SELECT sql FROM sqlite_master")).collect()
}

fn message(output: &std::process::Output) -> (Option<i32>, String) {
    (output.status.code(), String::from_utf8_lossy(&output.stderr).into())
}

fn points(count: usize) -> String {
    let rows = (0..count).map(|row| format!("{},{},{row:0400}x\n", row % 100, row / 100));
    format!("x,y,note\n{}", rows.collect::<String>())
}

#[rstest]
#[case("union m.gpkg#a m.gpkg#b -o m.gpkg#c", "features")]
#[case("convert m.gpkg#v1 -o m.gpkg#c", "features")]
#[case("overlaps m.gpkg#a m.gpkg#b -o m.gpkg#c", "attributes")]
fn a_layer_is_added_and_the_rest_stays(#[case] arguments: &str, #[case] kind: &str) {
    let folder = project("");
    let before = dump(&folder);
    assert_eq!(message(&folder.run(&format!("{arguments} -q"))), (Some(0), String::new()));
    let after = dump(&folder);
    assert!(before.iter().all(|line| after.contains(line)));
    assert_eq!(query(&folder, "SELECT data_type FROM gpkg_contents WHERE table_name = 'c'"), [kind]);
    let counted =
        "SELECT feature_count = (SELECT count(*) FROM c) FROM gpkg_ogr_contents WHERE table_name = 'c'";
    assert_eq!(query(&folder, counted), ["1"]);
    assert_eq!(query(&folder, "PRAGMA integrity_check"), ["ok"]);
    assert_eq!(query(&folder, "PRAGMA journal_mode"), ["delete"]);
    assert_eq!(folder.names(), ["m.gpkg"]);
}

#[rstest]
fn the_layer_is_as_in_a_file_of_its_own(#[values("c", "B", "v1", "it's \"new\"")] name: &str) {
    let (folder, path) = (project("PRAGMA page_size = 512; VACUUM"), format!("m.gpkg#{name}"));
    let lists =
        r#"{"type":"Feature","properties":{"list":[1]},"geometry":{"type":"Point","coordinates":[1,2]}}"#;
    for layer in [sample(), parse("geojson", lists).unwrap(), parse("csv", points(200)).unwrap()] {
        layer.write(folder.path(&path)).unwrap();
        let copy = folder.read(&path).unwrap();
        assert_eq!(
            (table(&copy), geometries(&copy), copy.crs()),
            (table(&layer), geometries(&layer), layer.crs())
        );
        assert_eq!(query(&folder, "PRAGMA integrity_check"), ["ok"]);
        assert_eq!(query(&folder, "PRAGMA foreign_key_check"), [""; 0]);
    }
    assert_eq!(
        query(&folder, &format!("SELECT count(*) FROM \"rtree_{}_geom\"", name.replace('"', "\"\""))),
        ["200"]
    );
    assert_eq!(folder.read("m.gpkg#a").unwrap().len(), 3);
}

#[test]
fn what_describes_a_replaced_layer_stays_and_what_describes_its_rows_goes() {
    let folder = project(
        "CREATE TABLE Old (id INTEGER PRIMARY KEY, shape POINT, big INTEGER, gone TEXT);
         CREATE VIRTUAL TABLE rtree_Old_shape USING rtree(id, minx, maxx, miny, maxy);
         CREATE INDEX by_size ON Old (big);
         INSERT INTO gpkg_contents (table_name, data_type, identifier) VALUES ('Old', 'features', 'Title');
         INSERT INTO gpkg_geometry_columns VALUES ('Old', 'shape', 'POINT', 4326, 0, 0);
         INSERT INTO gpkg_extensions VALUES ('Old', 'shape', 'gpkg_rtree_index', '', 'write-only');
         CREATE TABLE layer_styles AS SELECT 'Old' f_table_name, 'shape' f_geometry_column;
         CREATE TABLE gpkg_data_columns (table_name, column_name, title, mime_type);
         INSERT INTO gpkg_data_columns VALUES ('Old', 'big', 'Size', 'application/json'), ('Old', 'gone', '', NULL);
         CREATE TABLE gpkg_metadata_reference (table_name, column_name, row_id_value);
         INSERT INTO gpkg_metadata_reference VALUES
           ('Old', NULL, NULL), ('Old', 'big', NULL), ('Old', 'gone', NULL), ('Old', NULL, 1), ('a', NULL, 1)",
    );
    let notices = sample().write(folder.path("m.gpkg#old")).unwrap();
    assert_noted(&notices, "2 links from its rows and fields");
    assert_noted(&notices, "went with it: by_size");
    let mut left = dump(&folder);
    left.retain(|line| line.to_lowercase().split(' ').nth(1) == Some("old") || line.contains("shape"));
    insta::assert_snapshot!(left.join("\n"), @r"
    gpkg_contents Old features Title  1970-01-01T00:00:00.000Z Real(0.0) Real(0.0) Real(21.0) Real(9.0) 2154
    gpkg_ogr_contents Old 3
    gpkg_geometry_columns Old geom GEOMETRY 2154 0 0
    sqlite_sequence Old 3
    gpkg_extensions Old geom gpkg_rtree_index http://www.geopackage.org/spec120/#extension_rtree write-only
    layer_styles Old geom
    gpkg_data_columns Old big Size Null
    gpkg_metadata_reference Old Null Null
    gpkg_metadata_reference Old big Null
    ");
    assert_eq!(query(&folder, "SELECT count(*) FROM gpkg_metadata_reference"), ["3"]);
}

#[rstest]
#[case("", "convert m.gpkg#a -o ./m.gpkg#A", 2, "would replace an input")]
#[case("", "convert m.gpkg#a -o m.gpkg", 2, "would replace an input")]
#[case("", "convert m.gpkg#a -o hard.gpkg#a", 2, "would replace an input")]
#[case("", "summarize in.csv in.csv --weights m.gpkg#b -o m.gpkg#b", 2, "would replace an input")]
#[case(
    "DELETE FROM gpkg_geometry_columns WHERE table_name != 'b'",
    "convert m.gpkg -o m.gpkg#b",
    2,
    "an input"
)]
#[case("", "convert m.gpkg#v3 -o m.gpkg#a", 2, "the view \"v3\" reads it")]
#[case("DROP VIEW v2; CREATE VIEW v2 AS SELECT * FROM v1", "convert m.gpkg#v2 -o m.gpkg#a", 2, "reads it")]
#[case("DROP VIEW v2; CREATE VIEW v2 AS SELECT * FROM v1", "convert m.gpkg#v2 -o m.gpkg#v1", 2, "reads it")]
#[case("", "convert in.csv -o m.gpkg", 1, "or add a layer with FILE#LAYER")]
#[case("", "convert in.csv -o m.gpkg#a", 1, "the view \"v1\" reads its column \"n\"")]
#[case("CREATE VIEW w AS SELECT ST_Buffer(geom, 1) FROM b", "convert in.csv -o m.gpkg#b", 1, "present CRS")]
#[case(
    "CREATE TABLE t (id REFERENCES B ON DELETE CASCADE)",
    "convert in.csv -o m.gpkg#b",
    1,
    "\"t\" is linked"
)]
#[case(
    "CREATE TABLE gpkgext_relations AS SELECT 'a' base_table_name, 'b' related_table_name, 'a_b' mapping_table_name",
    "convert in.csv -o m.gpkg#b",
    1,
    "\"a_b\" is linked"
)]
#[case(
    "UPDATE gpkg_contents SET data_type = 'tiles' WHERE table_name = 'b'",
    "convert in.csv -o m.gpkg#b",
    1,
    "tiles"
)]
#[case("", "convert in.csv -o m.gpkg#rtree_a_geom", 2, "is reserved")]
fn a_refusal_leaves_every_byte(
    #[case] sql: &str,
    #[case] arguments: &str,
    #[case] code: i32,
    #[case] cause: &str,
) {
    let folder = project(sql);
    folder.put("in.csv", points(1));
    fs::hard_link(folder.path("m.gpkg"), folder.path("hard.gpkg")).unwrap();
    let before = (folder.bytes("m.gpkg"), folder.names());
    let (exit, message) = message(&folder.run(arguments));
    assert!(exit == Some(code) && message.contains(cause), "{exit:?} {message}");
    assert!((folder.bytes("m.gpkg"), folder.names()) == before);
}

#[test]
fn a_view_goes_on_reading_a_layer_that_fits_it() {
    let folder = project("DELETE FROM b WHERE fid = 3");
    assert_noted(
        &folder.read("m.gpkg#b").unwrap().write(folder.path("m.gpkg#a")).unwrap(),
        "view \"v2\" now reads",
    );
    assert_eq!(folder.read("m.gpkg#v2").unwrap().len(), 2);
}

#[test]
fn a_system_takes_a_number_that_means_nothing_else() {
    let folder = project(
        "INSERT INTO gpkg_spatial_ref_sys SELECT srs_name, 2154, organization, 4326, definition, NULL
         FROM gpkg_spatial_ref_sys WHERE srs_id = 4326;
         ALTER TABLE gpkg_spatial_ref_sys ADD definition_12_063 TEXT NOT NULL DEFAULT 'undefined'",
    );
    let custom = |meridian: i32| {
        folder.put("in.prj", format!("+proj=tmerc +lon_0={meridian} +datum=WGS84"));
        Layer::read(folder.put("in.csv", points(1))).unwrap()
    };
    for (name, layer) in
        [("c", sample()), ("d", custom(1)), ("e", custom(2)), ("f", custom(1)), ("g", sample())]
    {
        let path = format!("m.gpkg#{name}");
        layer.write(folder.path(&path)).unwrap();
        assert_eq!(folder.read(&path).unwrap().crs(), through(&layer, "gpkg").0.crs());
    }
    let numbers = "SELECT srs_id FROM gpkg_contents JOIN gpkg_geometry_columns USING (table_name, srs_id)
                   WHERE table_name BETWEEN 'c' AND 'g' ORDER BY table_name";
    assert_eq!(query(&folder, numbers), ["100000", "100001", "100002", "100001", "100000"]);
    assert_eq!(
        query(&folder, "SELECT hex(substr(geom, 5, 4)) FROM e"),
        [format!("{:08X}", 100_002_i32.swap_bytes())]
    );
}

#[test]
fn a_crs_has_a_number_for_each_epoch() {
    let folder = project("");
    let layers = [("c", "@2021.3"), ("d", ""), ("e", "@2010"), ("f", "@2021.3")];
    for (name, epoch) in layers {
        let layer = sample().with_crs(&format!("EPSG:4326{epoch}")).unwrap();
        layer.write(folder.path(&format!("m.gpkg#{name}"))).unwrap();
    }
    let sql = "SELECT table_name, srs_id, organization_coordsys_id, epoch FROM gpkg_contents
               JOIN gpkg_spatial_ref_sys USING (srs_id) WHERE table_name BETWEEN 'c' AND 'f' ORDER BY table_name";
    assert_eq!(
        query(&folder, sql),
        [
            "c 100000 4326 Real(2021.3)",
            "d 4326 4326 Null",
            "e 100001 4326 Real(2010.0)",
            "f 100000 4326 Real(2021.3)"
        ]
    );
    let sql = "SELECT column_name FROM gpkg_extensions WHERE extension_name = 'gpkg_crs_wkt_1_1' ORDER BY 1";
    assert_eq!(query(&folder, sql), ["definition_12_063", "epoch"]);
}

#[rstest]
#[case(10200, "1 2 3 4")]
#[case(10400, "2 4 5 6 7")]
fn the_triggers_are_those_of_the_files_version(#[case] version: i32, #[case] numbers: &str) {
    let folder = project(&format!("PRAGMA user_version = {version}; DROP TABLE gpkg_extensions"));
    sample().write(folder.path("m.gpkg#c")).unwrap();
    let sql =
        "SELECT substr(name, -1) FROM sqlite_master WHERE name GLOB 'rtree_c_geom_update?' ORDER BY name";
    assert_eq!(query(&folder, sql).join(" "), numbers);
    assert_eq!(query(&folder, "PRAGMA user_version"), [version.to_string()]);
}

#[rstest]
fn a_program_that_holds_the_file_open_sees_the_new_layer(#[values("delete", "wal")] mode: &str) {
    let folder = project(&format!("PRAGMA journal_mode = {mode}"));
    let other = Connection::open(folder.path("m.gpkg")).unwrap();
    other.execute_batch("DELETE FROM b WHERE fid = 3").unwrap();
    assert_eq!(folder.run("convert m.gpkg#b -o m.gpkg#c").status.code(), Some(0));
    assert_eq!(other.query_one("SELECT count(*) FROM c", [], |row| row.get(0)), Ok(2));
    drop(other);
    assert_eq!(folder.names(), ["m.gpkg"]);
    assert_eq!(query(&folder, "PRAGMA journal_mode"), [mode]);
}

#[rstest]
fn a_locked_file_stays_as_it_was(#[values("delete", "wal")] mode: &str) {
    let folder = project(&format!("PRAGMA journal_mode = {mode}"));
    let (before, other) = (folder.bytes("m.gpkg"), Connection::open(folder.path("m.gpkg")).unwrap());
    other.execute_batch("BEGIN IMMEDIATE").unwrap();
    let (code, message) = message(&folder.run("convert m.gpkg#b -o m.gpkg#c"));
    assert!(code == Some(1) && message.contains("another program has locked it"), "{message}");
    drop(other);
    assert!(folder.bytes("m.gpkg") == before && folder.names() == ["m.gpkg"]);
}

/// The limits stop the staged file, and then the project's own growth.
#[cfg(unix)]
#[rstest]
fn a_full_disk_leaves_every_byte(
    #[values(100, 2000, 4200)] blocks: u32,
    #[values("delete", "wal")] mode: &str,
) {
    let folder =
        project(&format!("CREATE TABLE ballast AS SELECT zeroblob(1900000); PRAGMA journal_mode = {mode}"));
    folder.put("in.csv", points(1000));
    let before = (folder.bytes("m.gpkg"), folder.names());
    let output = folder.shell(&format!("ulimit -f {blocks}; exec \"$OVERLACE\" convert in.csv -o m.gpkg#b"));
    assert_eq!(output.status.code(), Some(1), "{output:?}");
    assert!((folder.bytes("m.gpkg"), folder.names()) == before);
}

/// The signal comes once a file has grown to a size, or as soon after that as the test gets its turn.
#[cfg(unix)]
#[rstest]
fn the_file_opens_whole_after_a_kill(
    #[values("KILL", "INT")] signal: &str,
    #[values(("m.gpkg-wal", 0), ("m.gpkg-wal", 1 << 20), ("m.gpkg-wal", 9 << 20), ("m.gpkg", 1 << 20))]
    moment: (&str, u64),
) {
    let folder = project("");
    folder.put("in.csv", points(20_000));
    let before = dump(&folder);
    let run = folder.start("convert in.csv -o m.gpkg#b");
    run.signal_when(signal, || fs::metadata(folder.path(moment.0)).is_ok_and(|file| file.len() >= moment.1));
    if signal == "INT" {
        assert_eq!(folder.names(), ["in.csv", "m.gpkg"]);
    }
    assert_eq!(query(&folder, "PRAGMA integrity_check"), ["ok"]);
    assert!(folder.read("m.gpkg#b").unwrap().len() == 20_000 || dump(&folder) == before);
    assert_eq!(folder.run("convert m.gpkg#a -o m.gpkg#c").status.code(), Some(0));
    assert!(!folder.path("m.gpkg-wal").exists());
    assert_eq!(query(&folder, "PRAGMA journal_mode"), ["delete"]);
}

#[test]
fn info_lists_several_layers() {
    let folder = project("");
    folder.run("overlaps m.gpkg#a m.gpkg#b -o m.gpkg#pairs");
    insta::assert_snapshot!(String::from_utf8(folder.run("info m.gpkg").stdout).unwrap(), @r"
    layers    6
      a      Polygon
      b      Polygon
      v1     Polygon
      v2     Polygon
      v3     Polygon
      pairs  no geometry
    ");
    let info: serde_json::Value = serde_json::from_slice(&folder.run("info m.gpkg --json").stdout).unwrap();
    assert_eq!(info["layers"][1], serde_json::json!({"name": "b", "geometry_type": "Polygon"}));
    assert!(folder.run("info m.gpkg#a").stdout.starts_with(b"features  3"));
}
