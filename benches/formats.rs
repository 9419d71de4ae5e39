//! Each reader and writer, on 10,000 polygons of 50 vertices.

use std::f64::consts::TAU;
use std::fs;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use overlace::Layer;

const READABLE: [&str; 8] = ["parquet", "gpkg", "fgb", "shp", "zip", "geojson", "geojsonl", "csv"];

fn discs_as_csv() -> String {
    let rows = (0..10_000).map(|row| {
        let (x, y) = (500_000.0 + 30.0 * f64::from(row % 100), 5_600_000.0 + 30.0 * f64::from(row / 100));
        let corners = (0..50).map(|corner| (TAU * f64::from(corner) / 50.0).sin_cos());
        let ring: Vec<_> =
            corners.map(|(sine, cosine)| format!("{} {}", x + 14.0 * cosine, y + 14.0 * sine)).collect();
        format!("{row},disc {row},{},\"POLYGON (({}))\"\n", x / y, ring.join(","))
    });
    format!("id,name,share,WKT\n{}", rows.collect::<String>())
}

fn formats(criterion: &mut Criterion) {
    let folder = tempfile::tempdir().expect("a scratch folder");
    let source = folder.path().join("source.csv");
    fs::write(&source, discs_as_csv()).expect("room for the sample");
    let layer = Layer::read(source).expect("a sound sample");
    for extension in READABLE.into_iter().chain(["svg"]) {
        let path = folder.path().join("discs").with_extension(extension);
        let write = || layer.write(&path).expect("a written file");
        write();
        let mut group = criterion.benchmark_group(extension);
        group.sample_size(20).throughput(Throughput::Bytes(fs::metadata(&path).expect("a size").len()));
        group.bench_function("write", |bencher| bencher.iter(write));
        if READABLE.contains(&extension) {
            group
                .bench_function("read", |bencher| bencher.iter(|| Layer::read(&path).expect("a sound file")));
        }
        group.finish();
    }
}

criterion_group!(benches, formats);
criterion_main!(benches);
