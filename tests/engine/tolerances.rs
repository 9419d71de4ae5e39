//! The options that move or merge geometry: the grid and slivers.

use geo::{Area, CoordsIter, GeodesicArea, Geometry};
use overlace::Operation::*;
use overlace::{ErrorKind, Options, Piece, overlay_all};
use proptest::prelude::*;
use rstest::rstest;

use crate::oracle::{assert_valid, probe};
use crate::support::{Placement, areas, dirty_layers, layer, on_any_threads, rect, seeded, texts};

fn union(layers: &[Vec<Geometry>], options: Options) -> Vec<Piece> {
    on_any_threads(|| overlay_all(layers, Union, &options).unwrap())
}

fn total_area(pieces: &[Piece]) -> f64 {
    pieces.iter().map(|piece| piece.geometry().unsigned_area()).sum()
}

#[test]
fn a_grid_of_tenths_gives_the_doubles_nearest_to_tenths() {
    let layers = [vec![rect(0.04, 0.0, 0.31, 0.68)], layer(&["POINT (0.26 0.25)"])];
    let pieces =
        overlay_all(layers, Identity, &Options::default().grid_size(0.1).keep_lower_dimensions(true))
            .unwrap();
    assert_eq!(texts(&pieces), ["0,0 POINT(0.3 0.3)", "0,- POLYGON((0 0,0.3 0,0.3 0.3,0.3 0.7,0 0.7,0 0))"]);
}

#[test]
fn a_grid_finer_than_doubles_is_refused() {
    let error =
        overlay_all([[rect(0.0, 0.0, 1e7, 1.0)]], Union, &Options::default().grid_size(1e-12)).unwrap_err();
    assert!(error.to_string().starts_with("layer 0: feature 0: a grid of size 1e-12 is too fine"), "{error}");
}

#[rstest]
fn sizes_must_be_positive_and_finite(
    #[values(Options::grid_size, Options::snap, Options::min_area)] set: fn(Options, f64) -> Options,
    #[values(0.0, -1.0, f64::NAN, f64::INFINITY)] size: f64,
) {
    let error = overlay_all([[rect(0.0, 0.0, 1.0, 1.0)]], Union, &set(Options::default(), size)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Usage);
}

#[rstest]
#[case::stays_in_its_feature(&[rect(0.0, 0.0, 4.1, 1.0), rect(4.1, 0.0, 8.0, 1.0)], "0,0=4 1,1=4")]
#[case::a_whole_feature_stays(&[rect(0.0, 0.0, 8.0, 1.0), rect(8.0, 0.0, 8.1, 1.0)], "0,0=4 1,0=4 -,1=0.1")]
#[case::an_overhang_joins(&[rect(0.0, 0.0, 8.1, 1.0)], "0,0=4 1,0=4.1")]
#[case::an_island_stays(&[layer(&["MULTIPOLYGON (((0 0, 8 0, 8 1, 0 1)), ((9 0, 9.1 0, 9.1 1, 9 1)))"]).remove(0)], "0,0=4 1,0=4 -,0=0.1")]
fn slivers_join_a_neighbour(#[case] second: &[Geometry], #[case] expected: &str) {
    let layers = [vec![rect(0.0, 0.0, 4.0, 1.0), rect(4.0, 0.0, 8.0, 1.0)], second.to_vec()];
    assert_eq!(areas(&union(&layers, Options::default().min_area(0.5)), 2), expected);
}

#[test]
fn a_sliver_joins_along_its_longest_border() {
    let second =
        layer(&["POLYGON ((0 0, 1 0, 1 3, 0 3))", "POLYGON ((1 0, 3 0, 3 3, 1 3, 1 2, 1.1 2, 1.1 1, 1 1))"]);
    let pieces = union(&[vec![rect(0.0, 0.0, 3.0, 3.0)], second], Options::default().min_area(0.5));
    assert_eq!(areas(&pieces, 2), "0,0=3 0,1=6");
}

#[rstest]
#[case(0.999_999, 2)]
#[case(1.000_001, 1)]
fn areas_in_longitude_and_latitude_are_square_metres(#[case] factor: f64, #[case] rows: usize) {
    let min_area = factor * rect(10.0, 60.0, 10.001, 60.01).geodesic_area_unsigned();
    let layers = [vec![rect(10.0, 60.0, 10.1, 60.01)], vec![rect(10.001, 60.0, 10.1, 60.01)]];
    assert_eq!(union(&layers, Options::default().min_area(min_area).geodesic(true)).len(), rows);
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn the_grid_keeps_results_valid_and_moves_no_side_by_more_than_a_step(
        layers in dirty_layers(Placement::any()),
        size in proptest::sample::select(&[2.0, 1.0, 0.4, 0.3, 0.1, 1e-3][..]),
    ) {
        let pieces = union(&layers, Options::default().grid_size(size));
        assert_valid(&pieces);
        prop_assert_eq!(probe(&layers, &pieces, size)[1], 0);
        let is_on_grid = |value: f64| (value / size - (value / size).round()).abs() < 1e-9;
        prop_assert!(pieces.iter().flat_map(|piece| piece.geometry().coords_iter()).all(|coord| is_on_grid(coord.x) && is_on_grid(coord.y)));
    }

    #[test]
    fn merging_slivers_keeps_the_area_and_every_feature(layers in dirty_layers(Just(Placement::Exact))) {
        let options = Options::default().rows(overlace::Rows::Faces);
        let (before, after) = (union(&layers, options.clone()), union(&layers, options.min_area(0.7)));
        assert_valid(&after);
        prop_assert!((total_area(&before) - total_area(&after)).abs() < 1e-12);
        let features = |pieces: &[Piece], layer| pieces.iter().flat_map(|piece| piece.sources(layer)).collect::<std::collections::BTreeSet<_>>();
        prop_assert!((0..2).all(|layer| features(&before, layer) == features(&after, layer)));
    }
}
