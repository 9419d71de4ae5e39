//! Reading through an index gives what a test of every feature gives.

use geo::{BoundingRect, Intersects, Rect};
use overlace::{Layer, ReadOptions, WriteOptions};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::support::{Folder, fixture_path, values};

fn assert_same_as_whole(path: &std::path::Path, whole: &Layer, [x, y, width, height]: [f64; 4]) {
    let window = Rect::new((x, y), (x + width, y + height));
    let meets = |&row: &usize| {
        whole.geometry(row).and_then(|own| own.bounding_rect()).is_some_and(|own| own.intersects(&window))
    };
    let rows: Vec<_> = (0..whole.len()).filter(meets).collect();
    let near = Layer::read_with(path, &ReadOptions::default().bbox([x, y, x + width, y + height])).unwrap();
    assert_eq!((0..near.len()).filter_map(|row| near.row_in_file(row)).collect::<Vec<_>>(), rows);
    assert!(near.fields().eq(whole.fields()));
    assert!((0..near.len()).map(|row| near.geometry(row)).eq(rows.iter().map(|&row| whole.geometry(row))));
    assert!(values(&near, "n").into_iter().eq(rows.iter().map(|&row| whole.value(row, "n").unwrap())));
}

#[test]
fn every_index_agrees_with_the_whole_file() {
    let folder = Folder::new();
    let square = |n: i32| {
        (n % 37 != 5).then(|| {
            Rect::new(
                (f64::from(n % 20), f64::from(n / 20)),
                (f64::from(n % 20) + 0.1, f64::from(n / 20 + 1)),
            )
        })
    };
    let layer = Layer::from_geometries((0..300).map(square)).unwrap().with_field("n", 0..300).unwrap();
    layer.write_with(folder.path("a.parquet"), &WriteOptions::default().covering(true)).unwrap();
    for name in ["a.gpkg", "gaps.gpkg", "a.fgb", "a.shp"] {
        layer.write(folder.path(name)).unwrap();
    }
    let database = rusqlite::Connection::open(folder.path("gaps.gpkg")).unwrap();
    database
        .execute_batch("DELETE FROM gaps WHERE n % 3 = 0; DELETE FROM rtree_gaps_geom WHERE id % 5 = 0")
        .unwrap();
    let paths = ["a.parquet", "a.gpkg", "gaps.gpkg", "a.fgb", "a.shp"].map(|name| folder.path(name));
    let indexed = ["indexed/grid.fgb", "indexed/grid.gpkg", "indexed/grid.parquet"].map(fixture_path);
    for path in paths.iter().chain(&indexed) {
        let whole = Layer::read(path).unwrap();
        let config =
            Config { cases: 24, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() };
        proptest!(config, |(sides in [-2..42, -2..32, 0..12, 0..12])| {
            assert_same_as_whole(path, &whole, sides.map(|side| f64::from(side) / 2.0));
        });
    }
}

#[test]
fn an_index_spares_the_features_outside() {
    let folder = Folder::new();
    let mut bytes = std::fs::read(fixture_path("indexed/grid.fgb")).unwrap();
    let end = bytes.len();
    bytes[end - 16..].fill(0xFF);
    let path = folder.put("grid.fgb", bytes);
    assert_eq!(Layer::read(&path).unwrap_err().feature(), Some(299));
    assert_eq!(Layer::read_with(&path, &ReadOptions::default().bbox([9.0, 7.5, 9.0, 7.5])).unwrap().len(), 1);
    let last = Layer::read(fixture_path("indexed/grid.fgb"))
        .unwrap()
        .geometry(299)
        .unwrap()
        .bounding_rect()
        .unwrap()
        .center();
    let error =
        Layer::read_with(&path, &ReadOptions::default().bbox([last.x, last.y, last.x, last.y])).unwrap_err();
    assert_eq!(error.feature(), Some(299));
}

#[test]
fn the_covering_column_passes_from_input_to_result() {
    let folder = Folder::new();
    let has_covering = |job: &str| {
        assert!(folder.run(&format!("{job} -o out.parquet")).status.success());
        folder.bytes("out.parquet").windows(10).any(|bytes| bytes == b"\"covering\"")
    };
    std::fs::copy(fixture_path("indexed/grid.parquet"), folder.path("grid.parquet")).unwrap();
    std::fs::copy(fixture_path("indexed/grid.fgb"), folder.path("grid.fgb")).unwrap();
    assert!(has_covering("union grid.fgb grid.parquet") && has_covering("dissolve grid.parquet"));
    assert!(!has_covering("convert grid.fgb") && has_covering("convert grid.fgb --covering"));
}
