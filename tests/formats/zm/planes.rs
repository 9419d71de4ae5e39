//! Oracles for any input: a plane stays that plane, a vertex keeps its bits, and M stays the distance travelled.

use std::f64::consts::TAU;

use overlace::flat::Run;
use overlace::{Layer, Operation, Options, Rows, Summary, WriteOptions};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{layer, paths, texts, vertices, written};

type Path = Vec<(f64, f64)>;
type Values = fn(f64, f64) -> String;

const OPERATIONS: [Operation; 7] = {
    use Operation::*;
    [Union, Intersection, Identity, Difference, SymmetricDifference, Update, Clip]
};
/// Neither plane rises by more than this for each unit.
const SLOPE: f64 = 4.0;

fn planes(x: f64, y: f64) -> [f64; 2] {
    [100.0 + 2.0 * x - 3.0 * y, 0.5 * x + 0.25 * y - 7.0]
}

const TILTED: Values = |x, y| planes(x, y).map(|value| format!(" {value}")).concat();
const FLAT: Values = |_, _| String::new();
const ROUGH: Values = |x, y| format!(" {} {}", (x * 7.0 + y * y).sin(), (x * x - y).cos());

fn drawn(kind: &str, paths: &[Path], values: Values) -> Layer {
    let wkt = |path: &Path| {
        let list: Vec<_> = path.iter().map(|&(x, y)| format!("{x} {y}{}", values(x, y))).collect();
        match kind {
            "POLYGON" => format!("POLYGON(({}))", list.join(",")),
            _ => format!("{kind}({})", list.join(",")),
        }
    };
    layer(&paths.iter().map(wkt).collect::<Vec<_>>())
}

/// Paths that cross themselves. Half of the time they are on a lattice, where they also touch and overlap.
fn scribbles() -> impl Strategy<Value = Vec<Path>> {
    let point = (0.0..8.0, 0.0..8.0);
    (vec(vec(point, 3..7), 1..4), any::<bool>()).prop_map(|(paths, is_whole): (Vec<Path>, _)| {
        let place = |(x, y): (f64, f64)| if is_whole { (x.round(), y.round()) } else { (x, y) };
        paths.into_iter().map(|path| path.into_iter().map(place).collect()).collect()
    })
}

fn kinds() -> impl Strategy<Value = &'static str> {
    prop_oneof![3 => Just("POLYGON"), 2 => Just("LINESTRING"), 1 => Just("MULTIPOINT")]
}

/// `moved` is how far a tolerance may have moved a vertex, which keeps its values.
#[track_caller]
fn assert_in_planes(rows: &[String], moved: f64) {
    for vertex in vertices(rows) {
        let [x, y, z, m] = vertex[..] else { panic!("{vertex:?} lacks values in {rows:?}") };
        let is_near = |(found, true_value): (f64, f64)| (found - true_value).abs() <= 1e-9 + SLOPE * moved;
        assert!(
            [z, m].into_iter().zip(planes(x, y)).all(is_near),
            "{vertex:?} is off its planes in {rows:?}"
        );
    }
}

/// The paths with no values, and no point twice in a row.
fn in_the_plane(rows: &[String]) -> Vec<Path> {
    let places =
        |path: Vec<Vec<f64>>| path.chunk_by(|a, b| a[..2] == b[..2]).map(|at| (at[0][0], at[0][1])).collect();
    rows.iter().flat_map(|wkt| paths(wkt)).map(places).collect()
}

/// Each with how far it may move a vertex.
fn settings(are_polygons: bool) -> Vec<(Options, f64)> {
    let plain = Options::default;
    let deep =
        |layers: u64| (Run::new(plain()).force_route(layers & 3, layers & 4 != 0).options().clone(), 0.0);
    let mut all = vec![(plain(), 0.0), (plain().keep_lower_dimensions(true), 0.0), deep(1), deep(3)];
    all.extend([(plain().grid_size(0.01), 0.01), (plain().snap(0.2), 0.2), (plain().min_area(0.5), 0.0)]);
    all.extend(are_polygons.then(|| (plain().rows(Rows::Faces), 0.0)));
    all
}

/// A route on a small lattice, which retraces itself and may close. Its M is the distance travelled.
fn route() -> impl Strategy<Value = (String, f64)> {
    (vec((0..3, 0..2), 2..12), any::<bool>()).prop_map(|(mut stops, is_closed)| {
        stops.extend(is_closed.then_some(stops[0]));
        let (mut last, mut distance) = (stops[0], 0.0);
        let vertex = |(x, y): (i32, i32)| {
            distance += 4.0 * f64::from(x - last.0).hypot(f64::from(y - last.1));
            last = (x, y);
            format!("{} {} {distance}", 4 * x, 4 * y + 2)
        };
        let list: Vec<_> = stops.into_iter().map(vertex).collect();
        (format!("LINESTRING M ({})", list.join(",")), distance)
    })
}

/// The edges of all rows must be as long as their M says, and cover the measures up to `length` just once.
#[track_caller]
fn assert_measures_tile(rows: &[String], length: f64) {
    let mut spans = Vec::new();
    for path in rows.iter().flat_map(|wkt| paths(wkt)) {
        for [a, b] in path.array_windows().filter(|[a, b]| a[..2] != b[..2]) {
            assert!(
                ((b[0] - a[0]).hypot(b[1] - a[1]) - (b[2] - a[2])).abs() < 1e-9,
                "{a:?} to {b:?} in {rows:?}"
            );
            spans.push((a[2], b[2]));
        }
    }
    spans.retain(|(from, to)| to - from > 1e-9);
    spans.sort_by(|a, b| a.0.total_cmp(&b.0));
    let reached =
        spans.iter().try_fold(0.0, |reached: f64, &(from, to)| ((from - reached).abs() < 1e-8).then_some(to));
    assert!(reached.is_some_and(|reached| (reached - length).abs() < 1e-8), "{spans:?} in {rows:?}");
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::with_cases(std::env::var("PROPTEST_CASES").map_or(40, |cases| cases.parse().unwrap()))
    })]

    #[test]
    fn planes_stay_through_overlays(a in scribbles(), b in scribbles(), kinds in [kinds(), kinds()], pick: [usize; 2]) {
        let operation = OPERATIONS[pick[0] % OPERATIONS.len()];
        // The second layer needs values only where it has rows of its own.
        let is_alone = matches!(operation, Operation::Union | Operation::SymmetricDifference | Operation::Update);
        let second = drawn(kinds[1], &b, if is_alone || pick[1] % 2 == 0 { TILTED } else { FLAT });
        let (first, flat) = (drawn(kinds[0], &a, TILTED), [drawn(kinds[0], &a, FLAT), drawn(kinds[1], &b, FLAT)]);
        for (options, moved) in settings(kinds == ["POLYGON"; 2]) {
            let rows = texts(&first.overlay(&second, operation, &options).unwrap());
            assert_in_planes(&rows, moved);
            let planar = texts(&Layer::overlay_all(&flat, operation, &options).unwrap());
            prop_assert_eq!(in_the_plane(&rows), in_the_plane(&planar));
        }
    }

    #[test]
    fn planes_stay_through_the_other_operations(a in scribbles(), b in scribbles()) {
        let [polygons, lines] = ["POLYGON", "LINESTRING"].map(|kind| drawn(kind, &a, TILTED));
        let (knives, plain) = (drawn("LINESTRING", &b, ROUGH), Options::default);
        let results = [
            (polygons.dissolve(&[], &[], &plain()), 0.0),
            (polygons.dissolve(&[], &[], &plain().grid_size(0.01)), 0.01),
            (lines.dissolve(&[], &[], &plain()), 0.0),
            (polygons.clean(&plain().max_gap(2.0)), 0.0),
            (polygons.clean(&plain().snap(0.1)), 0.1),
            (polygons.check(&plain().max_gap(2.0)).map(|check| check.problems().clone()), 0.0),
            (polygons.split(&knives, &plain()), 0.0),
            (polygons.split(&knives, &plain().snap(0.5)), 0.0),
            (lines.split(&knives, &plain().snap(0.5)), 0.0),
            (lines.polygonize(None, &plain()), 0.0),
            (lines.polygonize(None, &plain().snap(0.5)), 0.5),
            (polygons.summarize(&knives, &Summary::default(), &plain()), 0.0),
            (Layer::from_subdivision(&polygons.to_subdivision().unwrap(), &polygons), 0.0),
        ];
        for (result, moved) in results {
            assert_in_planes(&texts(&result.unwrap()), moved);
        }
    }

    #[test]
    fn vertices_keep_their_bits_and_new_ones_stay_in_range(a in scribbles(), b in scribbles(), kind in kinds()) {
        let (first, mask) = (drawn(kind, &a[..1], ROUGH), drawn("POLYGON", &b, FLAT));
        let given = vertices(&texts(&first));
        let found = vertices(&texts(&first.overlay(&mask, Operation::Identity, &Options::default()).unwrap()));
        for own in given.iter().filter(|own| found.iter().any(|vertex| own[..2] == vertex[..2])) {
            prop_assert!(found.contains(own), "{own:?} is not in {found:?}");
        }
        for vertex in found {
            let is_between = |axis: usize| {
                given.iter().any(|own| own[axis] <= vertex[axis]) && given.iter().any(|own| own[axis] >= vertex[axis])
            };
            prop_assert!(is_between(2) && is_between(3), "{vertex:?}");
        }
    }

    #[test]
    fn each_pass_of_a_route_keeps_its_own_measures((wkt, length) in route(), b in scribbles()) {
        let (route, mask, plain) = (layer(&[wkt]), drawn("POLYGON", &b, FLAT), Options::default());
        let sides = [Operation::Clip, Operation::Difference].map(|side| texts(&route.overlay(&mask, side, &plain).unwrap()));
        assert_measures_tile(&sides.concat(), length);
        assert_measures_tile(&texts(&route.split(&mask, &plain).unwrap()), length);
    }
}

#[test]
fn a_large_polygon_in_many_rows_is_the_same_on_any_threads() {
    let wavy = |step: i32| {
        let angle = TAU * f64::from(step) / 20_000.0;
        let radius = 19.0 + (40.0 * angle).sin();
        (20.0 + radius * angle.cos(), 20.0 + radius * angle.sin())
    };
    let cell = |number: i32| {
        let (x, y) = (f64::from(number / 40), f64::from(number % 40));
        vec![(x, y), (x + 1.0, y), (x + 1.0, y + 1.0), (x, y + 1.0)]
    };
    let lake = drawn("POLYGON", &[(0..20_000).map(wavy).collect()], TILTED);
    let cells = drawn("POLYGON", &Vec::from_iter((0..1600).map(cell)), FLAT);
    let on = |threads| {
        texts(&cells.overlay(&lake, Operation::Intersection, &Options::default().threads(threads)).unwrap())
    };
    let rows = on(1);
    assert!(rows.len() > 1000);
    assert_in_planes(&rows, 0.0);
    assert_eq!(rows, on(3));
}

#[test]
fn the_vertices_that_a_reprojection_adds_are_on_the_planes() {
    let square = vec![(0.0, 40.0), (8.0, 40.0), (8.0, 48.0), (0.0, 48.0)];
    let moved = |layer: &Layer, crs| written(layer, &WriteOptions::default().to_crs(crs));
    for kind in ["POLYGON", "LINESTRING"] {
        let there = moved(
            &drawn(kind, std::slice::from_ref(&square), TILTED).with_crs("EPSG:4326").unwrap(),
            "EPSG:3035",
        );
        let back = moved(&layer(&there).with_crs("EPSG:3035").unwrap(), "EPSG:4326");
        assert!(vertices(&there).len() > 100);
        // An edge may stray from its course by a tenth of a metre.
        assert_in_planes(&back, 2e-6);
    }
}
