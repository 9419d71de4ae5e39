//! The rows of each operation on polygons.

use geo::{Area, Geometry};
use overlace::Operation::{self, *};
use overlace::{ErrorKind, Options, Piece, Rows, dissolve, overlay, overlay_all};
use proptest::prelude::*;
use rstest::rstest;

use crate::oracle::assert_valid;
use crate::support::{Placement, areas, dirty_layers, layer, polygons, rect, seeded};

/// Strips of height 1, so that areas are lengths.
fn strips(spans: &[(f64, f64)]) -> Vec<Geometry> {
    spans.iter().map(|&(left, right)| rect(left, 0.0, right, 1.0)).collect()
}

#[rstest]
#[case(Union, "0,0=1 1,0=2 1,1=1 0,-=3 1,-=1 -,1=3 -,2=1")]
#[case(Intersection, "0,0=1 1,0=2 1,1=1")]
#[case(Identity, "0,0=1 1,0=2 1,1=1 0,-=3 1,-=1")]
#[case(Difference, "0,-=3 1,-=1")]
#[case(SymmetricDifference, "0,-=3 1,-=1 -,1=3 -,2=1")]
#[case(Update, "0,-=3 1,-=1 -,0=3 -,1=4 -,2=1")]
#[case(Clip, "0,-=1 1,-=3")]
fn two_layers(#[case] operation: Operation, #[case] expected: &str) {
    let (a, b) = (strips(&[(0.0, 4.0), (4.0, 8.0)]), strips(&[(3.0, 6.0), (7.0, 11.0), (20.0, 21.0)]));
    assert_eq!(areas(&overlay(a, b, operation).unwrap(), 2), expected);
}

#[rstest]
#[case(Union, "0,0,0=1 0,0,-=2 0,-,-=1 -,0,0=3 -,-,0=5")]
#[case(Intersection, "0,0,0=1")]
#[case(Identity, "0,0,0=1 0,0,-=2 0,-,-=1")]
#[case(Difference, "0,-,-=1")]
#[case(SymmetricDifference, "0,-,-=1 -,-,0=5")]
#[case(Update, "0,-,-=1 -,0,-=2 -,-,0=9")]
#[case(Clip, "0,-,-=3")]
fn three_layers(#[case] operation: Operation, #[case] expected: &str) {
    let layers = [(0.0, 4.0), (1.0, 7.0), (3.0, 12.0)].map(|span| strips(&[span]));
    assert_eq!(areas(&overlay_all(layers, operation, &Options::default()).unwrap(), 3), expected);
}

#[test]
fn overlapping_features_pair_up_each_with_each() {
    let (a, b) = (strips(&[(0.0, 4.0), (2.0, 6.0)]), strips(&[(1.0, 3.0), (2.0, 5.0)]));
    assert_eq!(areas(&overlay(&a, &b, Union).unwrap(), 2), "0,0=2 0,1=2 1,0=1 1,1=3 0,-=1 1,-=1");
    let faces = overlay_all([a, b], Union, &Options::default().rows(Rows::Faces)).unwrap();
    assert_eq!(areas(&faces, 2), "0,-=1 0,0=1 0+1,0+1=1 0+1,1=1 1,1=1 1,-=1");
}

#[test]
fn a_face_runs_across_the_seams_of_one_feature() {
    let feature =
        layer(&["MULTIPOLYGON (((0 0, 2 0, 2 1, 0 1)), ((1 0, 3 0, 3 1, 1 1)), ((5 0, 6 0, 6 1, 5 1)))"]);
    assert_eq!(
        areas(&overlay_all([feature], Union, &Options::default().rows(Rows::Faces)).unwrap(), 1),
        "0=3 0=1"
    );
}

#[test]
fn features_may_pile_up_deep() {
    let nested: Vec<_> = (1..=150).map(f64::from).map(|size| rect(-size, -size, size, size)).collect();
    let pieces = overlay(&nested, [rect(0.0, 0.0, 200.0, 200.0)], Intersection).unwrap();
    assert!(
        pieces
            .iter()
            .map(|piece| piece.geometry().unsigned_area())
            .eq((1..=150).map(|size| f64::from(size * size)))
    );
}

#[test]
fn each_hole_goes_to_the_polygon_around_it() {
    let lakes =
        layer(&["MULTIPOLYGON (((0 0, 9 0, 9 9, 0 9), (1 1, 8 1, 8 8, 1 8)), ((2 2, 7 2, 7 7, 2 7)))"]);
    let holes = [rect(3.0, 3.0, 4.0, 4.0), rect(3.5, 5.0, 5.0, 6.0), rect(4.0, 8.25, 5.0, 8.75)];
    let pieces = overlay(lakes, holes, Difference).unwrap();
    assert_valid(&pieces);
    assert!(polygons(pieces[0].geometry()).iter().map(|polygon| polygon.interiors().len()).eq([2, 2]));
}

#[rstest]
fn empty_and_null_features_give_no_rows(
    #[values(Union, Intersection, Difference, Update, Clip)] operation: Operation,
) {
    let nothing = [None, Some(Geometry::from(geo::MultiPolygon::empty()))];
    assert_eq!(overlay(&nothing, &nothing[..0], operation).unwrap(), []);
    let expected = if matches!(operation, Union | Update) { "-,0=1" } else { "" };
    assert_eq!(areas(&overlay(&nothing, strips(&[(0.0, 1.0)]), operation).unwrap(), 2), expected);
}

#[rstest]
#[case(Union, 0)]
#[case(Intersection, 1)]
#[case(Union, 65)]
fn the_number_of_layers_is_checked(#[case] operation: Operation, #[case] count: usize) {
    let error = overlay_all(vec![strips(&[]); count], operation, &Options::default()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Usage);
}

#[test]
fn dissolve_joins_equal_keys() {
    let features = strips(&[(0.0, 2.0), (5.0, 6.0), (1.0, 3.0), (2.0, 6.0), (7.0, 7.0)]);
    let groups = dissolve(["b", "a", "b", "a", "c"].into_iter().zip(features), &Options::default()).unwrap();
    assert_eq!(areas(&groups, 1), "1+3=4 0+2=3 4=0");
    assert_valid(&groups[..2]);
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn each_operation_keeps_its_rows_of_the_union([a, b] in dirty_layers(Just(Placement::Exact))) {
        let union = overlay(&a, &b, Union).unwrap();
        let kinds: [(_, &[_]); 4] = [
            (Intersection, &[[true, true]]),
            (Identity, &[[true, true], [true, false]]),
            (Difference, &[[true, false]]),
            (SymmetricDifference, &[[true, false], [false, true]]),
        ];
        for (operation, kept) in kinds {
            let is_kept = |piece: &&Piece| kept.contains(&[0, 1].map(|layer| piece.source(layer).is_some()));
            let expected: Vec<Piece> = union.iter().filter(is_kept).cloned().collect();
            prop_assert_eq!(areas(&overlay(&a, &b, operation).unwrap(), 2), areas(&expected, 2));
        }
    }

    #[test]
    fn faces_add_up_to_the_pairs(layers in dirty_layers(Just(Placement::Exact))) {
        let faces = overlay_all(&layers, Union, &Options::default().rows(Rows::Faces)).unwrap();
        assert_valid(&faces);
        prop_assert!(faces.iter().all(|face| polygons(face.geometry()).len() == 1));
        for pair in overlay(&layers[0], &layers[1], Union).unwrap() {
            let has = |face: &Piece, layer| pair.source(layer).map_or(face.source(layer).is_none(), |row| face.sources(layer).any(|own| own == row));
            let sum: f64 = faces.iter().filter(|face| has(face, 0) && has(face, 1)).map(|face| face.geometry().unsigned_area()).sum();
            prop_assert!((sum - pair.geometry().unsigned_area()).abs() < 1e-12);
        }
    }
}
