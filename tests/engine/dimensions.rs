//! Lines, points and mixed layers.

use geo::{Euclidean, Geometry, Intersects, Length, LineString, Point};
use overlace::Operation::{self, *};
use overlace::{Options, Rows, overlay, overlay_all};
use proptest::collection::vec;
use proptest::prelude::*;
use rstest::rstest;

use crate::support::{Placement, corner, dirty_layers, layer, on_any_threads, seeded, texts};

const LEFT: &str = "POLYGON ((0 0, 2 0, 2 2, 0 2, 0 0))";
const RIGHT: &str = "POLYGON ((2 0, 4 0, 4 2, 2 2, 2 0))";

#[rstest]
#[case::direction_is_kept(Identity, &["LINESTRING (5 1, 3 1, -1 1)"], &[LEFT, RIGHT],
    &["0,0 LINESTRING(2 1,0 1)", "0,1 LINESTRING(4 1,3 1,2 1)", "0,- MULTILINESTRING((5 1,4 1),(0 1,-1 1))"])]
#[case::a_border_pairs_with_both_sides(Intersection, &["LINESTRING (2 3, 2 1)"], &[LEFT, RIGHT],
    &["0,0 LINESTRING(2 2,2 1)", "0,1 LINESTRING(2 2,2 1)"])]
#[case::a_border_is_taken_away(Difference, &["LINESTRING (2 3, 2 1)"], &[LEFT], &["0,- LINESTRING(2 3,2 2)"])]
#[case::a_loop_runs_through_its_start(Intersection, &["LINESTRING (1 1, 3 1, 3 3, 1 3, 1 1)"], &[LEFT], &["0,0 LINESTRING(1 2,1 1,2 1)"])]
#[case::a_way_back_is_kept(Clip, &["LINESTRING (1 1, 3 1, 1.5 1)"], &[LEFT, RIGHT], &["0,- LINESTRING(1 1,3 1,1.5 1)"])]
#[case::each_pass_is_cut(Identity, &["LINESTRING (3 1, 1 1, 4 1)"], &[LEFT],
    &["0,0 LINESTRING(2 1,1 1,2 1)", "0,- LINESTRING(3 1,2 1,4 1)"])]
#[case::both_ways_of_a_route(Clip, &["MULTILINESTRING ((1 1, 3 1), (3 1, 1 1))"], &[LEFT], &["0,- MULTILINESTRING((1 1,2 1),(2 1,1 1))"])]
#[case::the_first_course_is_followed(Intersection, &["LINESTRING (0 0, 2 0)"], &["LINESTRING (3 0, 1 0, 3 0)"], &["0,0 LINESTRING(1 0,2 0)"])]
#[case::lines_overlap(Union, &["LINESTRING (0 0, 2 2)"], &["LINESTRING (3 3, 1 1)"],
    &["0,0 LINESTRING(1 1,2 2)", "0,- LINESTRING(0 0,1 1)", "-,0 LINESTRING(3 3,2 2)"])]
#[case::a_bridge_adds_no_vertex(Clip, &["LINESTRING (-1 1, 3 1)", "LINESTRING (1 0, 1.3 2)"], &[LEFT],
    &["0,- LINESTRING(0 1,2 1)", "1,- LINESTRING(1 0,1.3 2)"])]
#[case::points_in_polygons(Identity, &["POINT (1 1)", "POINT (2 1)", "MULTIPOINT ((9 9), (0 0))"], &[LEFT, RIGHT],
    &["0,0 POINT(1 1)", "1,0 POINT(2 1)", "1,1 POINT(2 1)", "2,0 POINT(0 0)", "2,- POINT(9 9)"])]
#[case::points_on_lines_and_points(Intersection, &["POINT (1 1)", "POINT (5 0)"], &["LINESTRING (0 0, 3 3)", "POINT (1 1)"],
    &["0,0 POINT(1 1)", "0,1 POINT(1 1)"])]
#[case::touches_are_left_out(Intersection, &[LEFT], &[RIGHT, "LINESTRING (1 1, 1 5)", "POINT (1 1)"], &[])]
#[case::a_later_line_in_a_mixed_layer(Intersection, &[LEFT, "LINESTRING (7 7, 9 9)"], &["LINESTRING (1 1, 1 5)"],
    &["0,0 LINESTRING(1 1,1 2)"])]
#[case::collections(Intersection, &["GEOMETRYCOLLECTION (POINT (3 1), LINESTRING (3 0.5, 5 0.5), POLYGON ((1 1, 2.5 1, 1 2.5, 1 1)))"], &[RIGHT],
    &["0,0 GEOMETRYCOLLECTION(POLYGON((2 1,2.5 1,2 1.5,2 1)),LINESTRING(3 0.5,4 0.5),POINT(3 1))"])]
fn rows_keep_the_first_dimension(
    #[case] operation: Operation,
    #[case] a: &[&str],
    #[case] b: &[&str],
    #[case] expected: &[&str],
) {
    assert_eq!(texts(&on_any_threads(|| overlay(layer(a), layer(b), operation).unwrap())), expected);
}

#[rstest]
#[case::a_shared_side(RIGHT, "LINESTRING(2 0,2 2)")]
#[case::a_shared_corner("POLYGON ((2 2, 3 2, 3 3, 2 2))", "POINT(2 2)")]
#[case::round_a_corner("POLYGON ((2 1, 3 3, 1 2, 2 2, 2 1))", "LINESTRING(1 2,2 2,2 1)")]
#[case::a_line_inside("LINESTRING (1 5, 1 1)", "LINESTRING(1 2,1 1)")]
#[case::a_line_that_ends_on_a_side("LINESTRING (3 1, 2 1)", "POINT(2 1)")]
#[case::an_area_and_a_touch(
    "MULTIPOLYGON (((1 1, 3 1, 1 3, 1 1)), ((0 0, -1 0, 0 -1, 0 0)))",
    "GEOMETRYCOLLECTION(POLYGON((1 1,2 1,2 2,1 2,1 1)),POINT(0 0))"
)]
fn lower_dimensions_are_kept_on_request(#[case] other: &str, #[case] expected: &str) {
    let options = Options::default().keep_lower_dimensions(true);
    assert_eq!(
        texts(&overlay_all([layer(&[LEFT]), layer(&[other])], Intersection, &options).unwrap()),
        [format!("0,0 {expected}")]
    );
}

#[test]
fn a_dissolved_group_has_each_stretch_once() {
    let lines = layer(&["LINESTRING (0 0, 10 0, 4 0)", "LINESTRING (2 0, 12 0)"]);
    let pieces = overlace::dissolve(lines.iter().map(|line| ((), line)), &Options::default()).unwrap();
    assert_eq!(length(pieces[0].geometry()), 12.0);
}

#[test]
fn faces_need_polygons() {
    let error = overlay_all([layer(&[LEFT, "POINT (1 1)"])], Union, &Options::default().rows(Rows::Faces))
        .unwrap_err();
    assert_eq!(error.feature(), Some(1));
}

fn length(geometry: &Geometry) -> f64 {
    match geometry {
        Geometry::LineString(line) => Euclidean.length(line),
        Geometry::MultiLineString(lines) => Euclidean.length(lines),
        other => panic!("{other:?} is no line"),
    }
}

fn simple_features() -> impl Strategy<Value = Vec<Geometry>> {
    let feature =
        vec(corner().prop_map(|corner| Placement::Exact.place(corner)), 1..4).prop_map(
            |corners| match corners[..] {
                [a, b, c] if geo::Area::unsigned_area(&geo::Triangle::new(a, b, c)) > 0.0 => {
                    geo::Triangle::new(a, b, c).to_polygon().into()
                }
                [a, b, ..] if a != b => LineString(vec![a, b]).into(),
                _ => Point(corners[0]).into(),
            },
        );
    vec(feature, 1..5)
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn there_is_a_pair_wherever_closed_sets_meet(a in simple_features(), b in simple_features()) {
        let pieces = overlay_all([&a, &b], Intersection, &Options::default().keep_lower_dimensions(true)).unwrap();
        let expected = (0..a.len()).flat_map(|i| (0..b.len()).map(move |j| (i, j))).filter(|&(i, j)| a[i].intersects(&b[j]));
        let found: Vec<_> = pieces.iter().map(|piece| (piece.source(0).unwrap(), piece.source(1).unwrap())).collect();
        prop_assert_eq!(found, expected.collect::<Vec<_>>());
    }

    #[test]
    fn clip_and_difference_share_out_a_line(
        [polygons, _] in dirty_layers(Just(Placement::Nudged)),
        corners in vec(corner(), 2..6),
    ) {
        let line = [Geometry::from(LineString::from_iter(corners.into_iter().map(|corner| Placement::Nudged.place(corner))))];
        let pieces = [Clip, Difference].map(|operation| overlay(&line, &polygons, operation).unwrap());
        let total: f64 = pieces.iter().flatten().map(|piece| length(piece.geometry())).sum();
        prop_assert!((total - length(&line[0])).abs() < 1e-12);
    }
}
