//! Files that released versions wrote keep opening, whole.

use std::fs;

use overlace::subdivision::Subdivision;
use overlace::{Layer, ReadOptions};
use serde_json::Value as Json;

use crate::support::*;

#[test]
fn every_file_reads_as_it_did() {
    let mut files = 0;
    for release in fs::read_dir(fixture_path("released")).unwrap() {
        let release = release.unwrap().path();
        let expected: Json =
            serde_json::from_slice(&fs::read(release.join("expected.json")).unwrap()).unwrap();
        for (name, expected) in expected.as_object().unwrap() {
            let layer = Layer::read_with(release.join(name), &ReadOptions::default().keep_zm(true)).unwrap();
            let folder = Folder::new();
            layer.write(folder.path("out.geojson")).unwrap();
            let found: Json = serde_json::from_str(&folder.text("out.geojson")).unwrap();
            assert_eq!(found["features"], expected["features"], "{name}");
            assert_eq!(layer.crs(), expected["crs"].as_str(), "{name}");
            files += 1;
        }
    }
    assert_eq!(files, 8 + 14);
}

#[test]
fn a_stored_subdivision_reads_as_it_did() {
    let text = |name| fs::read_to_string(fixture_path("released/4ae219d").join(name)).unwrap();
    let stored = text("subdivision.json");
    let map: Subdivision<(Vec<String>, Vec<i32>)> = serde_json::from_str(&stored).unwrap();
    assert_eq!(map.canonical_text(), text("subdivision.txt"));
    assert_eq!(serde_json::to_value(map).unwrap(), stored.parse::<Json>().unwrap());
}

#[test]
fn the_covering_of_a_released_file_finds_the_same_rows() {
    let near = ReadOptions::default().bbox([500_940.0, 5_600_030.0, 500_945.0, 5_600_035.0]);
    let rows = |name| {
        let layer = Layer::read_with(fixture_path("released/4ae219d").join(name), &near).unwrap();
        Vec::from_iter((0..layer.len()).map(|row| layer.row_in_file(row)))
    };
    assert!(rows("covering.parquet").contains(&Some(1)));
    assert_eq!(rows("covering.parquet"), rows("pieces.geojson"));
}

/// The two files are those that 91ede95 writes.
#[test]
fn markers_for_null_stay_values_where_the_csvt_says_so() {
    let folder = Folder::new();
    folder.put("a.csvt", "WKT,String,Real,String(JSON),String\n");
    folder.put(
        "a.csv",
        "WKT,code,real,mixed,shape\n\"\",12,1.5,1,POINT (1 2)\n\"\",NA,NaN,\"\"\"NULL\"\"\",\n",
    );
    insta::assert_snapshot!(table(&folder.read("a.csv").unwrap()), @r#"
    code: text [Text("12"), Text("NA")]
    real: real [Real(1.5), Real(NaN)]
    mixed: json [Integer(1), Text("NULL")]
    shape: text [Text("POINT (1 2)"), Null]
    "#);
}
