//! `check` and `clean`, against the all-pairs oracle and `geo`.

use geo::{Area, Contains, Coord, Distance, Euclidean, Geometry, LineString, Point, Polygon, Validation};
use overlace::{Check, ErrorKind, Layer, Operation, Options, OverlapRule, Rows, overlay_all};
use proptest::collection::vec;
use proptest::prelude::*;
use rstest::rstest;

use crate::oracle::assert_valid;
use crate::support::{Placement, dirty_layers, geometries, layer, mesh, on_any_threads, rect, seeded};

fn of(features: &[Geometry]) -> Layer {
    Layer::from_geometries(features).unwrap()
}

/// Each problem as its kind, its size and its rows.
fn problems(check: &Check) -> Vec<String> {
    let value = |row, field| check.problems().value(row, field).unwrap().to_string();
    (0..check.problems().len())
        .map(|row| ["kind", "size", "rows"].map(|field| value(row, field)).join(" "))
        .collect()
}

fn areas(layer: &Layer) -> Vec<f64> {
    geometries(layer).iter().map(|geometry| (geometry.unsigned_area() * 1e9).round() / 1e9).collect()
}

const SQUARE: &str = "POLYGON ((0 0, 4 0, 4 4, 0 4, 0 0))";

#[rstest]
#[case::neighbours(&[SQUARE, "POLYGON ((4 0, 4 4, 4 4, 8 4, 8 0, 4 0))"], &[])]
#[case::corners_touch(&[SQUARE, "POLYGON ((4 4, 8 4, 8 8, 4 4))"], &[])]
#[case::a_hole_touches_its_shell(&["POLYGON ((0 0, 4 0, 4 4, 0 4, 0 0), (2 0, 1 1, 3 1, 2 0))"], &[])]
#[case::parts_touch(&["MULTIPOLYGON (((0 0, 4 0, 4 4, 0 0)), ((4 2, 6 0, 6 4, 4 2)))"], &[])]
#[case::overlap(&[SQUARE, "POLYGON ((3 1, 8 1, 8 3, 3 3, 3 1))"], &["overlap 2.0 [0,1]"])]
#[case::twins(&[SQUARE, SQUARE], &["overlap 16.0 [0,1]"])]
#[case::shorter_side(&[SQUARE, "POLYGON ((4 1, 8 1, 8 3, 4 3, 4 1))"], &["mismatch 2.0 [0,1]"])]
#[case::tip_on_a_side(&[SQUARE, "POLYGON ((4 2, 8 1, 8 3, 4 2))"], &["mismatch 1.0 [0,1]"])]
#[case::bow_tie(&["POLYGON ((0 0, 2 2, 2 0, 0 2, 0 0))"], &["invalid 2.0 [0]"])]
#[case::spike(&["POLYGON ((0 0, 2 0, 3 0, 2 0, 2 2, 0 0))"], &["invalid 2.0 [0]"])]
#[case::flat(&[SQUARE, "POLYGON ((7 7, 8 8, 9 9, 7 7))"], &["invalid 0.0 [1]"])]
#[case::hole_outside(&["POLYGON ((0 0, 2 0, 2 2, 0 0), (5 0, 7 0, 7 2, 5 0))"], &["invalid 4.0 [0]"])]
#[case::hole_first(&["POLYGON ((1 1, 3 1, 3 3, 1 1), (0 0, 4 0, 4 4, 0 4, 0 0))"], &["invalid 14.0 [0]"])]
#[case::parts_share_a_side(&["MULTIPOLYGON (((0 0, 2 0, 2 2, 0 0)), ((0 0, 2 2, 0 2, 0 0)))"], &["invalid 4.0 [0]"])]
#[case::ring_touches_itself(&["POLYGON ((0 0, 2 0, 1 1, 3 1, 2 0, 4 0, 4 4, 0 4, 0 0))"], &["invalid 15.0 [0]"])]
#[case::cut_in_two(&["POLYGON ((0 0, 4 0, 4 4, 0 4, 0 0), (2 0, 3 2, 2 4, 1 2, 2 0))"], &["invalid 12.0 [0]"])]
#[case::gap(&["POLYGON ((0 0, 4 0, 2 0.5, 0 0))", "POLYGON ((0 0, 2 1, 4 0, 2 4, 0 0))"], &["gap 1.0 [0,1]"])]
fn problems_are_named_and_cleaning_ends_them(#[case] features: &[&str], #[case] expected: &[&str]) {
    let (given, options) = (of(&layer(features)), Options::default().max_gap(0.5));
    assert_eq!(problems(&given.check(&options).unwrap()), expected);
    let cleaned = given.clean(&options).unwrap();
    assert!(cleaned.check(&options).unwrap().is_clean());
    assert_eq!(geometries(&cleaned) == geometries(&given), expected.is_empty());
}

#[test]
fn holes_and_empty_features_are_counted_and_are_no_problem() {
    let given =
        of(&layer(&["POLYGON EMPTY", "POLYGON ((0 0, 4 0, 4 4, 0 4, 0 0), (1 1, 3 1, 3 2, 1 2, 1 1))"]));
    let counts = |options: Options| {
        let check = given.check(&options).unwrap();
        (check.empty(), check.holes(), check.gaps(), check.is_clean())
    };
    assert_eq!(counts(Options::default()), (1, 1, 0, true));
    assert_eq!(counts(Options::default().max_gap(0.999)), (1, 1, 0, true));
    assert_eq!(counts(Options::default().max_gap(1.0)), (1, 0, 1, false));
}

#[rstest]
#[case(OverlapRule::LongestBorder, [7.0, 18.0, 2.0])]
#[case(OverlapRule::Largest, [7.0, 19.0, 1.0])]
#[case(OverlapRule::Smallest, [8.0, 17.0, 2.0])]
#[case(OverlapRule::First, [8.0, 18.0, 1.0])]
fn an_overlap_goes_by_the_rule(#[case] rule: OverlapRule, #[case] expected: [f64; 3]) {
    // The first pokes into the second, and a corner of the second into the third.
    let shapes = [
        "POLYGON ((-7 1, 1 1, 1 2, -7 2, -7 1))",
        "POLYGON ((0 0, 6 0, 6 1, 7 1, 7 2, 6 2, 6 3, 0 3, 0 0))",
        "POLYGON ((6 0.75, 7.333333333333333 0.75, 7.333333333333333 2.25, 6 2.25, 6 0.75))",
    ];
    assert_eq!(areas(&of(&layer(&shapes)).clean(&Options::default().overlaps(rule)).unwrap()), expected);
}

#[test]
fn a_gap_goes_to_the_longest_border_and_the_notices_tell_what_moved() {
    let shapes = [
        "POLYGON ((0 0, 4 0, 4 -2, 0 0))",
        "POLYGON ((0 0, 2 0.25, 4 0, 4 2, 0 2, 0 0))",
        "POLYGON ((1 1, 2 1, 2 1.5, 1 1))",
    ];
    let cleaned = of(&layer(&shapes)).clean(&Options::default().max_gap(0.3)).unwrap();
    assert_eq!(areas(&cleaned), [4.0, 8.0, 0.0]);
    let notices = [
        "layer: 2 features changed, and an area of 0.75 changed owner",
        "layer: 1 feature left with nothing: 2",
    ];
    assert_eq!(cleaned.notices(), notices);
}

#[rstest]
#[case::open_gap("POLYGON ((4.05 0, 8 0, 8 4, 4.03 4.02, 4.05 0))", [16.0, 16.0])]
#[case::other_vertices("POLYGON ((4 0, 8 0, 8 4, 4 4, 4.05 3, 3.95 1, 4 0))", [16.0, 16.0])]
#[case::too_far("POLYGON ((4.2 0, 8 0, 8 4, 4.2 4, 4.2 0))", [16.0, 15.2])]
#[case::too_narrow("POLYGON ((4.02 0, 4.07 0, 4.07 4, 4.02 4, 4.02 0))", [16.0, 0.2])]
fn snapping_closes_a_seam(#[case] second: &str, #[case] expected: [f64; 2]) {
    let cleaned = of(&layer(&[SQUARE, second])).clean(&Options::default().snap(0.1)).unwrap();
    let areas = areas(&cleaned);
    assert!(
        (areas[0] - expected[0]).abs() < 1e-9 && areas[1] >= expected[1] && areas[1] < expected[1] + 0.1,
        "{areas:?}"
    );
    assert!(cleaned.check(&Options::default()).unwrap().is_clean());
}

#[test]
fn lines_and_options_of_other_operations_are_refused() {
    let (mixed, options) = (of(&layer(&[SQUARE, "LINESTRING (0 0, 1 1)"])), Options::default());
    let error = mixed.clean(&options).unwrap_err().to_string();
    assert_eq!(error, "layer: feature 1: a coverage has only polygons, and this is a line");
    let error = mixed.check(&options.clone().snap(1.0)).unwrap_err();
    assert_eq!(
        (error.kind(), error.to_string().as_str()),
        (ErrorKind::Usage, "check takes no snap distance")
    );
    assert!(mixed.overlay(&mixed, Operation::Union, &options.max_gap(1.0)).is_err());
}

/// The diameter of the largest circle in a polygon lies between these, by a lattice of centres.
fn width_bounds(polygon: &Polygon, step: f64) -> [f64; 2] {
    let count = (1.0 / step) as i32;
    let centres =
        (-count..=count).flat_map(|x| (-count..=count).map(move |y| Point::new(x.into(), y.into()) * step));
    let radii = centres
        .filter(|centre| polygon.contains(centre))
        .map(|centre| Euclidean.distance(&centre, polygon.exterior()));
    let found = 2.0 * radii.fold(0.0, f64::max);
    [found, found + step * 2.0_f64.sqrt()]
}

/// A mesh whose features each have their own idea of where its vertices are.
fn shaken(amount: f64) -> impl Strategy<Value = Vec<Geometry>> {
    (mesh(3), vec(-amount..amount, 64)).prop_map(|(mut cells, shifts)| {
        let mut shifts = shifts.into_iter().cycle();
        for cell in &mut cells {
            let Geometry::Polygon(polygon) = cell else { continue };
            let open = &polygon.exterior().0[1..];
            let moved =
                open.iter().map(|&at| at + Coord { x: shifts.next().unwrap(), y: shifts.next().unwrap() });
            *polygon = Polygon::new(moved.collect(), Vec::new());
        }
        cells
    })
}

/// Cleans, and asserts by the oracle that the result is a coverage, which a second cleaning leaves alone.
fn assert_cleans(features: &[Geometry], options: &Options) -> Layer {
    let cleaned = on_any_threads(|| geometries(&of(features).clean(options).unwrap()));
    assert_eq!(cleaned.len(), features.len());
    let faces = overlay_all([&cleaned], Operation::Union, &Options::default().rows(Rows::Faces)).unwrap();
    assert!(faces.iter().all(|face| face.sources(0).count() == 1));
    assert_valid(&faces);
    let cleaned = of(&cleaned);
    assert_eq!(problems(&cleaned.check(&Options::default()).unwrap()), [""; 0]);
    assert_eq!(geometries(&cleaned.clean(options).unwrap()), geometries(&cleaned));
    cleaned
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn any_layer_becomes_a_coverage_of_the_same_area(
        layers in dirty_layers(Placement::any()),
        rule in proptest::sample::select(&[OverlapRule::LongestBorder, OverlapRule::Largest, OverlapRule::Smallest, OverlapRule::First][..]),
    ) {
        let features = layers.concat();
        let cleaned = assert_cleans(&features, &Options::default().overlaps(rule));
        let whole = overlace::dissolve(features.iter().map(|feature| ((), feature)), &Options::default()).unwrap();
        let area: f64 = geometries(&cleaned).iter().map(Area::unsigned_area).sum();
        prop_assert!((area - whole[0].geometry().unsigned_area()).abs() < 1e-9);
    }

    #[test]
    fn any_layer_becomes_a_coverage_with_any_tolerances(
        layers in dirty_layers(Placement::any()),
        snap in proptest::sample::select(&[1e-14, 1e-3, 0.05][..]),
        width in 0.01..2.0,
    ) {
        let cleaned = assert_cleans(&layers.concat(), &Options::default().snap(snap).max_gap(width));
        prop_assert_eq!(cleaned.check(&Options::default().max_gap(width)).unwrap().gaps(), 0);
    }

    #[test]
    fn a_shaken_mesh_snaps_together(cells in shaken(0.002)) {
        let cleaned = assert_cleans(&cells, &Options::default().snap(0.01));
        prop_assert_eq!(cleaned.check(&Options::default()).unwrap().holes(), 0);
        for (before, after) in cells.iter().zip(geometries(&cleaned)) {
            prop_assert_eq!(geo::CoordsIter::coords_count(before), geo::CoordsIter::coords_count(&after));
            prop_assert!((before.unsigned_area() - after.unsigned_area()).abs() < 0.03);
        }
    }

    #[test]
    fn a_ring_is_invalid_where_geo_says_so(corners in vec([0..5, 0..5], 3..7)) {
        let mut ring: LineString = corners.iter().map(|corner| Coord::from(corner.map(f64::from))).collect();
        ring.close();
        ring.0.dedup();
        let polygon = Polygon::new(ring, Vec::new());
        // `geo` lets a ring go straight back along its last side.
        let sides: Vec<_> = polygon.exterior().lines().map(|side| side.delta()).collect();
        let has_spike = sides.iter().zip(sides.iter().cycle().skip(1)).any(|(a, b)| a.x * b.y == a.y * b.x && a.x * b.x + a.y * b.y < 0.0);
        let invalid = of(&[polygon.clone().into()]).check(&Options::default()).unwrap().invalid();
        prop_assert_eq!(invalid, usize::from(!polygon.is_valid() || has_spike));
    }

    #[test]
    fn the_width_of_a_gap_is_that_of_its_largest_circle(radii in vec(0.1..1.0f64, 3..12), squeeze in 0.2..1.0) {
        let turn = std::f64::consts::TAU / radii.len() as f64;
        let corner = |(radius, place): (&f64, u8)| (radius * (turn * f64::from(place)).cos(), squeeze * radius * (turn * f64::from(place)).sin());
        let hole = Polygon::new(radii.iter().zip(0..).map(corner).collect(), Vec::new());
        let Geometry::Polygon(mut around) = rect(-2.0, -2.0, 2.0, 2.0) else { unreachable!() };
        around.interiors_push(hole.exterior().clone());
        let gaps = |width: f64| of(&[around.clone().into()]).check(&Options::default().max_gap(width)).unwrap().gaps();
        let [least, most] = width_bounds(&hole, 0.02);
        prop_assert_eq!([gaps(least * 0.9999), gaps(most)], [0, 1]);
    }
}
