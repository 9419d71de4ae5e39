//! Indexed point location in the counties, at random points over the contiguous United States.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::hint::black_box;

use criterion::{BatchSize, Criterion, Throughput};
use overlace::Subdivision;

use crate::workload;

const QUERIES: u64 = 1 << 20;

pub fn bench(criterion: &mut Criterion) {
    let Some(counties) = workload("vintages", "b") else { return };
    let map = Subdivision::from_polygons(counties.into_iter().zip(0..)).expect("sound polygons");
    let random =
        |seed: u64| BuildHasherDefault::<DefaultHasher>::default().hash_one(seed) as f64 / u64::MAX as f64;
    let points: Vec<_> = (0..QUERIES)
        .map(|query| (-125.0 + 58.0 * random(2 * query), 25.0 + 24.0 * random(2 * query + 1)))
        .collect();

    let mut group = criterion.benchmark_group("location");
    group.sample_size(10).bench_function("build", |bencher| {
        bencher.iter_batched_ref(|| map.clone(), |map| _ = map.locator(), BatchSize::PerIteration);
    });
    let locator = map.locator();
    group.throughput(Throughput::Elements(QUERIES)).bench_function("query", |bencher| {
        bencher.iter(|| points.iter().for_each(|&point| drop(black_box(locator.locate(point)))));
    });
    group.finish();
}
