//! Which values a vertex gets where there is a choice.

use overlace::{Operation, Options, WriteOptions};
use rstest::rstest;

use super::{layer, texts, vertices, written};
use crate::support::assert_noted;

const WEST: &str = "POLYGON((-9 -9,2 -9,2 9,-9 9))";

#[rstest]
#[case::crossings_follow_the_first_layer_and_corners_keep_their_own(
    "POLYGON Z((0 0 1,4 0 1,4 4 1,0 4 1))",
    "POLYGON Z((2 2 9,6 2 9,6 6 9,2 6 9))",
    "POLYGON Z ((2 2 9,4 2 1,4 4 1,2 4 1,2 2 9))"
)]
#[case::each_axis_comes_from_the_layer_that_has_it(
    "LINESTRING M(0 1 0,8 1 80)",
    "POLYGON Z((2 0 2,6 0 6,6 2 6,2 2 2))",
    "LINESTRING ZM (2 1 2 20,6 1 6 60)"
)]
#[case::a_point_is_draped("POINT(3 1)", "POLYGON Z((2 0 2,6 0 6,6 2 6,2 2 2))", "POINT Z (3 1 3)")]
#[case::a_corner_takes_the_four_directions_by_inverse_distance(
    "POINT(1 1)",
    "POLYGON Z((0 0 0,2 0 0,2 1 8,2 2 0,0 2 0))",
    "POINT Z (1 1 2)"
)]
#[case::a_line_keeps_its_own_at_a_vertex_of_the_other_layer(
    "LINESTRING Z(0 0 0,4 0 4)",
    "POLYGON Z((2 0 9,-9 9 9,-9 -9 9))",
    "LINESTRING Z (0 0 0,2 0 2)"
)]
#[case::vertical_segments_stay(
    "LINESTRING Z(0 0 0,0 0 5,1 0 5,1 0 7,1 0 7,1 0 6,3 0 8)",
    WEST,
    "LINESTRING Z (0 0 0,0 0 5,1 0 5,1 0 7,1 0 6,2 0 7)"
)]
#[case::so_does_a_step_in_a_ring_that_is_turned_round(
    "POLYGON Z((0 0 1,0 4 1,1 4 1,1 4 3,4 4 3,4 0 1))",
    WEST,
    "POLYGON Z ((0 0 1,2 0 1,2 4 3,1 4 3,1 4 1,0 4 1,0 0 1))"
)]
#[case::a_ring_keeps_both_measures_of_its_start(
    "POLYGON M((0 0 0,4 0 4,4 4 8,0 4 12,0 0 16))",
    WEST,
    "POLYGON M ((0 0 0,2 0 2,2 4 10,0 4 12,0 0 16))"
)]
#[case::so_does_a_line_that_runs_through_it(
    "LINESTRING M(0 0 0,4 0 4,4 4 8,0 4 12,0 0 16)",
    WEST,
    "LINESTRING M (2 4 10,0 4 12,0 0 16,0 0 0,2 0 2)"
)]
#[case::or_that_leaves_and_comes_back(
    "LINESTRING M(0 0 0,4 0 4,1 0 7)",
    WEST,
    "LINESTRING M (0 0 0,2 0 2,2 0 6,1 0 7)"
)]
#[case::points_above_each_other_stay(
    "MULTIPOINT Z(1 1 5,1 1 6,1 1 5,3 3 7)",
    WEST,
    "MULTIPOINT Z ((1 1 5),(1 1 6))"
)]
#[case::no_value_is_made_up_beside_a_missing_one(
    "LINESTRING Z(0 0 1,1 0 NaN,3 0 3)",
    WEST,
    "LINESTRING Z (0 0 1,1 0 NaN,2 0 NaN)"
)]
#[case::a_tiny_edge(
    "LINESTRING Z(0 0 0,4e-200 0 4)",
    "POLYGON((-1 -1,2e-200 -1,2e-200 1,-1 1))",
    "LINESTRING Z (0 0 0,2e-200 0 2)"
)]
fn intersections(#[case] a: &str, #[case] b: &str, #[case] expected: &str) {
    let result = layer(&[a]).overlay(&layer(&[b]), Operation::Intersection, &Options::default()).unwrap();
    assert_eq!(texts(&result), [expected]);
}

#[test]
fn a_row_has_only_the_values_of_its_own_features() {
    let (road, hill) = (layer(&["LINESTRING(0 0,4 0)"]), layer(&["POLYGON Z((2 -1 5,6 -1 5,6 1 5,2 1 5))"]));
    let rows = |operation| texts(&road.overlay(&hill, operation, &Options::default()).unwrap());
    assert_eq!(rows(Operation::Identity), ["LINESTRING Z (2 0 5,4 0 5)", "LINESTRING (0 0,2 0)"]);
    assert_eq!(rows(Operation::Clip), ["LINESTRING (2 0,4 0)"]);
}

#[test]
fn a_group_has_no_values_where_its_members_have_none() {
    let lots = layer(&["POLYGON((0 0,1 0,1 1,0 1))", "POLYGON Z((1 0 5,2 0 6,2 1 6,1 1 5))"]);
    let whole = texts(&lots.dissolve(&[], &[], &Options::default()).unwrap());
    assert_eq!(whole, ["POLYGON Z ((0 0 NaN,1 0 5,2 0 6,2 1 6,1 1 5,0 1 NaN,0 0 NaN))"]);
}

#[test]
fn a_vertex_that_moves_keeps_its_values() {
    let (road, mask) = (layer(&["LINESTRING Z(0.1 0.2 7.7,0.2 0.3 9,1.4 0.9 3.3)"]), layer(&[WEST]));
    let on_grid = road.overlay(&mask, Operation::Clip, &Options::default().grid_size(1.0)).unwrap();
    assert_eq!(texts(&on_grid), ["LINESTRING Z (0 0 7.7,1 1 3.3)"]);

    let beside = layer(&["POLYGON Z((2.01 0 1,5 0 2,5 3 3,2.01 3 4))"]);
    let snapped = mask.overlay(&beside, Operation::Union, &Options::default().snap(0.1)).unwrap();
    assert_eq!(texts(&snapped)[1], "POLYGON Z ((2 0 1,5 0 2,5 3 3,2 3 4,2 0 1))");
}

#[test]
fn a_cut_at_the_antimeridian_has_the_values_of_the_edges_that_it_cuts() {
    let tile =
        layer(&["POLYGON Z((7e5 1e5 70,9e5 1e5 90,9e5 2e5 90,7e5 2e5 70))"]).with_crs("EPSG:32660").unwrap();
    let halves = written(&tile, &WriteOptions::default().to_crs("EPSG:4326"));
    assert!(halves[0].starts_with("MULTIPOLYGON Z"), "{halves:?}");
    let (seam, others): (Vec<_>, Vec<_>) = vertices(&halves).into_iter().partition(|at| at[0].abs() == 180.0);
    // The antimeridian lies at an easting of about 833.9 km there.
    assert!(seam.len() >= 4 && seam.iter().all(|at| (83.37..83.40).contains(&at[2])), "{seam:?}");
    assert!(others.iter().all(|at| (70.0..=90.0).contains(&at[2])), "{others:?}");
}

#[test]
fn a_reprojection_says_that_it_leaves_heights_alone() {
    let mask = layer(&["POLYGON((-9e5 -9e5,9e5 -9e5,0 9e5))"]).with_crs("EPSG:3857").unwrap();
    let mast = layer(&["POINT Z(0 0 12.5)"]).with_crs("EPSG:4326").unwrap();
    let options = Options::default().keep_lower_dimensions(true);
    let result = mask.overlay(&mast, Operation::Intersection, &options).unwrap();
    assert_eq!(vertices(&texts(&result))[0][2], 12.5);
    assert_noted(result.notices(), "Z was left as it is");
}
