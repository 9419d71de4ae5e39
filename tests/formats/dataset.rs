//! Folders of GeoParquet files.

use std::fs;

use geo::Point;
use overlace::{Layer, ReadOptions, Value, WriteOptions};
use rstest::rstest;

use crate::support::{Folder, assert_fails, table};

fn point(x: i32) -> Layer {
    Layer::from_geometries([Point::new(f64::from(x), 0.0)]).unwrap().with_field("n", [x]).unwrap()
}

fn dataset(files: &[(&str, Layer)]) -> Folder {
    let folder = Folder::new();
    for (name, layer) in files {
        let path = folder.path("set").join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        layer.write_with(folder.path("part.parquet"), &WriteOptions::default().covering(true)).unwrap();
        fs::rename(folder.path("part.parquet"), path).unwrap();
    }
    folder
}

#[test]
fn folders_give_fields_and_numbers_sort_by_value() {
    let folder = dataset(&[
        ("zip=007/year=10/part.10.parquet", point(3)),
        ("zip=007/year=10/part.9.parquet", point(2)),
        ("zip=007/year=9/0001_00", point(1)),
        ("zip=a%2Fb/year=__HIVE_DEFAULT_PARTITION__/0.parquet", point(4)),
        ("_temporary/0.parquet", point(9)),
    ]);
    folder.put("set/README.md", "plots");
    insta::assert_snapshot!(table(&folder.read("set").unwrap()), @r#"
    n: integer [Integer(1), Integer(2), Integer(3), Integer(4)]
    zip: text [Text("007"), Text("007"), Text("007"), Text("a/b")]
    year: integer [Integer(9), Integer(10), Integer(10), Null]
    "#);
    let near =
        Layer::read_with(folder.path("set"), &ReadOptions::default().bbox([3.0, 0.0, 3.5, 0.0])).unwrap();
    assert_eq!(
        (near.len(), near.row_in_file(0), near.value(0, "year")),
        (1, Some(2), Some(Value::Integer(10)))
    );
}

#[rstest]
#[case("b.parquet", point(2).with_field("m", [1]).unwrap(), "b.parquet has the field \"m\", and a.parquet has no such")]
#[case("b.parquet", point(2).with_crs("EPSG:3857").unwrap(), "a.parquet has an unknown CRS, and b.parquet has the CRS EPSG:3857")]
#[case("k=1/b.parquet", point(2), "a.parquet has folders for []")]
#[case("b.parquet", Layer::from_geometries([Point::new(0.0, 0.0)]).unwrap().with_field("n", ["x"]).unwrap(), "a.parquet has \"n\" as Int64, and b.parquet has \"n\" as Utf8")]
#[case("_delta_log/0.parquet", point(2), "a log of versions")]
fn files_that_disagree_are_named(#[case] name: &str, #[case] layer: Layer, #[case] cause: &str) {
    assert_fails(dataset(&[("a.parquet", point(1)), (name, layer)]).read("set"), cause);
}

#[test]
fn a_damaged_file_is_named_and_no_file_is_replaced() {
    let folder = dataset(&[("a.parquet", point(1))]);
    assert_eq!(folder.run("convert set -o set/a.parquet").status.code(), Some(2));
    assert_eq!(folder.run("convert set -o set/all.parquet").status.code(), Some(2));
    folder.put("set/b.parquet", "PAR1");
    assert_fails(folder.read("set"), "b.parquet: it is not Parquet");
}

#[test]
fn a_folder_that_contradicts_a_field_is_not_lost() {
    let names = |files: &[(&str, Layer)]| {
        dataset(files).read("set").unwrap().fields().map(|(name, _)| name.to_owned()).collect::<Vec<_>>()
    };
    assert_eq!(names(&[("n=1/a.parquet", point(1))]), ["n"]);
    assert_eq!(names(&[("n=9/k=1/k=2/a.parquet", point(1))]), ["n", "n_1", "k", "k_1"]);
}

#[test]
fn a_given_system_settles_the_files_that_disagree() {
    let folder = dataset(&[("a.parquet", point(1)), ("b.parquet", point(2).with_crs("EPSG:3857").unwrap())]);
    let layer = Layer::read_with(folder.path("set"), &ReadOptions::default().crs("EPSG:3857")).unwrap();
    assert_eq!((layer.len(), layer.crs()), (2, Some("EPSG:3857")));
}
