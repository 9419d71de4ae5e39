//! The six guarantees, on crowded and nearly degenerate input.

use geo::{Coord, CoordsIter, Geometry, Line, Polygon, Triangle};
use overlace::subdivision::Curve;
use overlace::{ErrorKind, Operation, Options, Piece, Rows, Subdivision, overlay, overlay_all};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use rstest::rstest;

use crate::oracle::{assert_complete, assert_noded, assert_valid, crossings, probe, ulp, without_crossings};
use crate::support::{Corner, Placement, corner, dirty_layers, on_any_threads, rect, seeded};

fn union([a, b]: &[Vec<Geometry>; 2]) -> Vec<Piece> {
    overlay(a, b, Operation::Union).unwrap()
}

fn vertices_of(lines: &[Line]) -> Vec<Coord> {
    let map = Subdivision::from_curves(lines.iter().copied()).unwrap();
    map.check().unwrap();
    map.vertices().filter_map(|vertex| vertex.position()).collect()
}

fn lines(placement: impl Strategy<Value = Placement>) -> impl Strategy<Value = Vec<Line>> {
    (placement, vec([corner(), corner()], 2..12)).prop_map(|(placement, lines)| {
        let lines =
            lines.into_iter().map(|[start, end]| Line::new(placement.place(start), placement.place(end)));
        lines.filter(|line| line.start != line.end).collect()
    })
}

fn true_vertices(lines: &[Line]) -> Vec<Coord> {
    lines.iter().flat_map(|line| [line.start, line.end]).chain(crossings(lines)).collect()
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn g1_exact_finds_no_vertex_but_the_true_ones(lines in lines(Just(Placement::Exact))) {
        let expected = true_vertices(&lines);
        prop_assert!(vertices_of(&lines).iter().all(|vertex| expected.contains(vertex)));
    }

    /// An end that misses a segment by an ulp must not cut it, and one that is on it must.
    #[test]
    fn g1_exact_tells_touching_from_nearly_touching(lines in lines(Placement::any())) {
        let (lines, expected) = without_crossings(&lines);
        let map = Subdivision::from_curves(lines).unwrap();
        prop_assert_eq!(map.edges().count(), expected.len());
        for [a, b] in expected {
            let either_way = [Line::new(a, b), Line::new(b, a)].map(Curve::Segment);
            prop_assert!(map.edges().any(|edge| either_way.contains(&edge.curve())));
        }
    }

    /// Rounding may cut an edge, but only above or below a true vertex.
    #[test]
    fn g1_exact_adds_vertices_only_in_the_columns_of_true_ones(lines in lines(Placement::any())) {
        let expected = true_vertices(&lines);
        prop_assert!(vertices_of(&lines).iter().all(|vertex| expected.iter().any(|known| known.x == vertex.x)));
    }

    #[test]
    fn g2_faithful_keeps_every_end_and_rounds_crossings_to_nearest(lines in lines(Placement::any())) {
        let found = on_any_threads(|| vertices_of(&lines));
        prop_assert!(true_vertices(&lines).iter().all(|vertex| found.contains(vertex)));
    }

    #[test]
    fn g3_valid_polygons_share_their_vertices(layers in dirty_layers(Placement::any())) {
        assert_valid(&union(&layers));
    }

    #[test]
    fn g5_stable_on_any_number_of_threads(layers in dirty_layers(Placement::any())) {
        on_any_threads(|| union(&layers));
    }

    #[test]
    fn g5_stable_results_overlay_to_themselves(layers in dirty_layers(Placement::any())) {
        let options = Options::default().rows(Rows::Faces);
        let faces = overlay_all(&layers, Operation::Union, &options).unwrap();
        let again = overlay_all([faces.iter().map(Piece::geometry)], Operation::Union, &Options::default()).unwrap();
        let corners = |piece: &Piece| {
            let mut corners: Vec<_> = piece.geometry().coords_iter().map(|coord| [coord.x, coord.y].map(f64::to_bits)).collect();
            corners.sort();
            corners.dedup();
            corners
        };
        prop_assert!(faces.iter().map(corners).eq(again.iter().map(corners)));
    }
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn g4_complete_rows_have_their_true_areas(layers in dirty_layers(Placement::any())) {
        assert_complete(&layers, &union(&layers), ulp(&layers));
    }
}

proptest! {
    #![proptest_config(seeded(20))]

    #[test]
    fn g6_total_takes_the_largest_and_the_smallest_coordinates_together(rings in [extreme_ring(), extreme_ring()]) {
        let layers = rings.map(|ring| vec![Polygon::new(ring.into(), Vec::new()).into()]);
        let pieces = union(&layers);
        assert_noded(&pieces);
        assert_complete(&layers, &pieces, ulp(&layers));
    }
}

fn extreme_ring() -> impl Strategy<Value = Vec<[f64; 2]>> {
    let sizes = proptest::sample::select(&[0.0, 5e-324, 1e-300, 1e-160, 1.0, 1e50, 3e99, 1e100][..]);
    let coordinate =
        (sizes, any::<bool>()).prop_map(|(size, is_negative)| if is_negative { -size } else { size });
    vec([coordinate.clone(), coordinate], 3..5)
}

/// Areas cannot tell an empty result from a right one where all is a few ulps wide, but probes can.
#[rstest]
fn g4_complete_points_lie_in_just_their_rows(
    #[values(
        Placement::Exact,
        Placement::Nudged,
        Placement::Turned(0.7),
        Placement::Dust,
        Placement::Subnormal
    )]
    placement: Placement,
) {
    let (mut runner, mut right) = (TestRunner::new(seeded(1)), 0);
    for _ in 0..25 {
        let layers = dirty_layers(Just(placement)).new_tree(&mut runner).unwrap().current();
        let [in_their_rows, misplaced] = probe(&layers, &union(&layers), ulp(&layers));
        assert_eq!(misplaced, 0, "{layers:?}");
        right += in_their_rows;
    }
    assert!(right > 25, "only {right} probes were clear of all sides");
}

#[rstest]
#[case(f64::NAN, "is not finite")]
#[case(f64::NEG_INFINITY, "is not finite")]
#[case(1.1e100, "is larger than 1e100")]
fn g6_total_names_the_feature_that_is_out_of_range(#[case] x: f64, #[case] cause: &str) {
    let bad = Triangle::from([(0.0, 0.0), (x, 0.0), (0.0, 1.0)]).into();
    let error =
        overlay([rect(0.0, 0.0, 1.0, 1.0)], [rect(0.0, 0.0, 1.0, 1.0), bad], Operation::Union).unwrap_err();
    assert_eq!((error.kind(), error.feature()), (ErrorKind::Data, Some(1)));
    let message = error.to_string();
    assert!(message.starts_with("layer 1: feature 1: coordinate") && message.ends_with(cause), "{message}");
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn g4_complete_keeps_the_points_in_columns_that_rounding_disturbs(
        [polygons, _] in dirty_layers(Just(Placement::Dust)),
        corners in vec(corner(), 1..12),
    ) {
        let points: Vec<_> = corners.into_iter().map(|corner| geo::Point(Placement::Dust.place(corner))).collect();
        let pieces = overlay(&points, &polygons, Operation::Identity).unwrap();
        for (row, &point) in points.iter().enumerate() {
            prop_assert!(pieces.iter().any(|piece| piece.source(0) == Some(row) && *piece.geometry() == point.into()));
        }
    }

    /// Parallel lines less than an ulp apart come to share their rays.
    #[test]
    fn g3_valid_rays_stay_apart_or_become_one(lines in vec((corner(), 1..4, -3..4), 3..7)) {
        let line = |(corner, run, rise): (Corner, i32, i32)| Curve::Line {
            point: Placement::Dust.place(corner),
            direction: (f64::from(3 * run), f64::from(rise)).into(),
        };
        Subdivision::from_curves(lines.into_iter().map(line)).unwrap().check().unwrap();
    }
}
