//! Edits and point location on maps of two sizes, and in huge faces.

use std::f64::consts::TAU;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::hint::black_box;

use criterion::{BatchSize, Criterion};
use geo::{Coord, Polygon, Rect};
use overlace::Subdivision;
use overlace::subdivision::Element;

const EDITS: u32 = 10_000;

/// From 0 to 1.
fn random(seed: u32) -> f64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(seed) as f64 / u64::MAX as f64
}

fn map_of(polygons: impl Iterator<Item = Polygon>) -> Subdivision {
    Subdivision::from_polygons(polygons.map(|polygon| (polygon, ())))
        .expect("sound polygons")
        .map_faces(|_| ())
}

/// Squares of one size, one for each point of a square lattice.
fn squares(side: u32, shift: f64, size: f64) -> Subdivision {
    map_of((0..side * side).map(|cell| {
        let [x, y] = [cell % side, cell / side].map(|step| f64::from(step) + shift);
        Rect::new((x, y), (x + size, y + size)).to_polygon()
    }))
}

/// Lattice points in random order. None comes twice before all have.
fn places(side: u32) -> Vec<Coord> {
    let mut cells: Vec<u32> = (0..side * side).collect();
    cells.sort_by_cached_key(|&cell| random(cell).to_bits());
    let place = |cell: u32| Coord { x: f64::from(cell % side), y: f64::from(cell / side) };
    cells.into_iter().take(EDITS as usize).map(place).collect()
}

fn coast(step: u32, steps: u32) -> Coord {
    let (sin, cos) = (TAU * f64::from(step) / f64::from(steps)).sin_cos();
    Coord { x: cos, y: sin } * f64::from(steps)
}

fn build_index(map: &Subdivision) {
    map.locate((0.0, 0.0)).expect("a point in range");
}

/// Each round gets a fresh copy of the map, with its index if that has been built.
fn time(criterion: &mut Criterion, name: String, map: &Subdivision, work: impl Fn(&mut Subdivision)) {
    let mut group = criterion.benchmark_group("edits");
    group.sample_size(10).bench_function(name, |bencher| {
        bencher.iter_batched_ref(|| map.clone(), &work, BatchSize::PerIteration);
    });
}

/// Locates a point beside each place, and inserts an edge from the place.
fn locate_and_insert(map: &mut Subdivision, places: &[Coord], step: (f64, f64)) {
    for &place in places {
        black_box(map.locate(place + Coord { x: 0.7, y: 0.2 }).expect("a point in range"));
        map.insert_edge(place, place + step.into()).expect("nothing is in the way");
    }
}

pub fn bench(criterion: &mut Criterion) {
    for side in [300, 949] {
        let (size, places) = (side * side, places(side));
        let cells = squares(side, 0.0, 1.0);
        let split_cells = |map: &mut _| locate_and_insert(map, &places, (1.0, 1.0));
        time(criterion, format!("index, then locate and insert/{size}"), &cells, split_cells);
        build_index(&cells);
        time(criterion, format!("locate and insert/{size}"), &cells, split_cells);
        time(criterion, format!("polylines across cells/{size}"), &cells, |map| {
            for &place in &places[..1000] {
                let line = [(0.3, 0.4), (2.6, 1.7)].map(|step| place + step.into());
                map.insert_polyline(line, |_| ()).expect("points in range");
            }
        });

        let islands = squares(side, 0.0, 0.5);
        build_index(&islands);
        time(criterion, format!("among islands/{size}"), &islands, |map| {
            locate_and_insert(map, &places, (-0.5, -0.5));
        });

        let land =
            map_of([Polygon::new((0..size).map(|step| coast(step, size)).collect(), Vec::new())].into_iter());
        build_index(&land);
        time(criterion, format!("along one coast/{size}"), &land, |map| {
            for step in places.iter().map(|place| place.x as u32 + place.y as u32 * side) {
                let chord =
                    map.insert_edge(coast(step, size), coast((step + 2) % size, size)).expect("a free chord");
                let Ok(Element::Vertex(_)) = map.locate(coast(step, size)) else {
                    panic!("the chord starts here")
                };
                map.delete_edge(chord).expect("it is there");
            }
        });
    }

    for count in [EDITS, 10 * EDITS] {
        time(criterion, format!("drawing a polyline edge by edge/{count}"), &Subdivision::default(), |map| {
            for step in 0..count {
                let [from, to] = [step, step + 1].map(|step| (f64::from(step), random(step)));
                map.insert_edge(from, to).expect("it never turns back");
            }
        });
    }
}
