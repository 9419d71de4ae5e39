//! Shapes that make a careless sweep quadratic, each at one size and at ten times that.

use std::f64::consts::TAU;

use criterion::{BenchmarkId, Criterion, SamplingMode};
use geo::{Coord, LineString, Polygon, Rect};
use overlace::Operation;

type Layers = [Vec<Polygon>; 2];
type Shape = fn(u32) -> Layers;

fn rect(left: f64, bottom: f64, right: f64, top: f64) -> Polygon {
    Rect::new((left, bottom), (right, top)).to_polygon()
}

/// The corners of the cells of a square grid.
fn cells(count: u32) -> impl Iterator<Item = (f64, f64)> {
    let side = count.isqrt();
    (0..count).map(move |cell| (f64::from(cell % side), f64::from(cell / side)))
}

fn on_circle(centre: Coord, radius: f64, turns: f64) -> Coord {
    centre + Coord { x: (TAU * turns).cos(), y: (TAU * turns).sin() } * radius
}

fn disc(centre: Coord, radius: f64, corners: u32) -> Polygon {
    Polygon::new(
        (0..corners)
            .map(|corner| on_circle(centre, radius, f64::from(corner) / f64::from(corners)))
            .collect(),
        vec![],
    )
}

/// Long slanted strips, all on the sweep line at once, and one band across them.
fn strips(count: u32) -> Layers {
    let size = f64::from(count);
    let strip = |y: f64| {
        LineString::from(vec![
            (y / 9.0, y),
            (size + y / 9.0, y + size),
            (size + y / 9.0, y + size + 0.5),
            (y / 9.0, y + 0.5),
        ])
    };
    [
        (0..count).map(|y| Polygon::new(strip(y.into()), vec![])).collect(),
        vec![rect(0.4 * size, 0.0, 0.6 * size, 2.0 * size)],
    ]
}

fn holes(count: u32) -> Layers {
    let size = f64::from(count.isqrt()) + 3.0;
    let holes = cells(count).map(|(x, y)| rect(x, y, x + 0.5, y + 0.5).into_inner().0).collect();
    [
        vec![Polygon::new(rect(-1.0, -1.0, size, size).into_inner().0, holes)],
        vec![rect(-2.0, -2.0, size / 2.0, size / 2.0)],
    ]
}

/// Every ring is a feature, so the middle is covered `count` deep.
fn nested(count: u32) -> Layers {
    [
        (1..=count).map(|radius| disc(Coord::zero(), radius.into(), 8)).collect(),
        vec![rect(-0.1, -0.1, 0.1, 0.1)],
    ]
}

fn fan(count: u32) -> Layers {
    let rim = |step: u32| on_circle(Coord::zero(), 1.0, f64::from(step % count) / f64::from(count));
    let wedges =
        (0..count).map(|step| Polygon::new(vec![Coord::zero(), rim(step), rim(step + 1)].into(), vec![]));
    [wedges.collect(), vec![disc(Coord::zero(), 0.5, 7)]]
}

fn grid_on_itself(count: u32) -> Layers {
    [(); 2].map(|()| cells(count).map(|(x, y)| rect(x, y, x + 1.0, y + 1.0)).collect())
}

/// Buffers along a road, 200 deep whatever their number, in one zone.
fn deep_buffers(count: u32) -> Layers {
    let buffers = (0..count).map(f64::from).map(|x| disc(Coord { x, y: x.sin() }, 100.0, 16));
    [buffers.collect(), vec![rect(-200.0, -200.0, f64::from(count) + 200.0, 0.0)]]
}

pub fn bench(criterion: &mut Criterion) {
    let shapes: [(&str, Shape, u32); 6] = [
        ("strips", strips, 100_000),
        ("holes", holes, 100_000),
        ("nested", nested, 10_000),
        ("fan", fan, 10_000),
        ("grid", grid_on_itself, 100_000),
        ("buffers", deep_buffers, 500),
    ];
    let mut group = criterion.benchmark_group("awkward");
    group.sample_size(10).sampling_mode(SamplingMode::Flat);
    for (name, shape, count) in shapes {
        for count in [count, 10 * count] {
            let layers = std::cell::LazyCell::new(|| shape(count));
            group.bench_function(BenchmarkId::new(name, count), |bencher| {
                let [a, b] = &*layers;
                bencher.iter(|| overlace::overlay(a, b, Operation::Union).expect("sound shapes"));
            });
        }
    }
    group.finish();
}
