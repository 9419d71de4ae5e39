//! The overlay of two built maps, beside that of their raw polygons.

use criterion::Criterion;
use geo::{Polygon, Rect};
use overlace::{Operation, Subdivision};

const SIDE: u32 = 300;

fn cells(shift: f64) -> Vec<Polygon> {
    let cell = |cell: u32| {
        let [x, y] = [cell % SIDE, cell / SIDE].map(|step| f64::from(step) + shift);
        Rect::new((x, y), (x + 1.0, y + 1.0)).to_polygon()
    };
    (0..SIDE * SIDE).map(cell).collect()
}

pub fn bench(criterion: &mut Criterion) {
    let layers @ [a, b] = &[cells(0.0), cells(0.5)];
    let [first, second] = layers
        .each_ref()
        .map(|layer| Subdivision::from_polygons(layer.iter().zip(0u32..)).expect("sound polygons"));
    let mut group = criterion.benchmark_group("overlay of 90000 cells");
    group.sample_size(10);
    group
        .bench_function("raw polygons", |bencher| bencher.iter(|| overlace::overlay(a, b, Operation::Union)));
    group.bench_function("built maps", |bencher| bencher.iter(|| first.overlay(&second)));
    group.finish();
}
