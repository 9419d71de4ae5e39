//! Files that released versions wrote keep opening, whole.

use std::fs;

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
            let (layer, folder) = (overlace::Layer::read(release.join(name)).unwrap(), Folder::new());
            layer.write(folder.path("out.geojson")).unwrap();
            let found: Json = serde_json::from_str(&folder.text("out.geojson")).unwrap();
            assert_eq!(found["features"], expected["features"], "{name}");
            assert_eq!(layer.crs(), expected["crs"].as_str(), "{name}");
            files += 1;
        }
    }
    assert!(files >= 8);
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
