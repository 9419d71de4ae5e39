//! Snapping later layers onto the first.

use geo::{Area, Coord, Geometry, MapCoords};
use overlace::Operation::*;
use overlace::{Layer, Options, Piece, Rows, Value, overlay_all};
use proptest::prelude::*;
use rstest::rstest;

use crate::oracle::{assert_noded, assert_valid};
use crate::support::{
    Placement, areas, dirty_layers, geometries, layer, mesh, on_any_threads, rect, seeded, texts,
};

fn union(layers: &[Vec<Geometry>], options: Options) -> Vec<Piece> {
    on_any_threads(|| overlay_all(layers, Union, &options).unwrap())
}

/// With one person in each feature.
fn peopled(features: &[Geometry], field: &str) -> Layer {
    Layer::from_geometries(features).unwrap().with_field(field, vec![1; features.len()]).unwrap()
}

fn total(layer: &Layer, field: &str) -> f64 {
    let people = |row| if let Some(Value::Real(people)) = layer.value(row, field) { people } else { 0.0 };
    (0..layer.len()).map(people).sum()
}

#[rstest]
#[case::vertex_to_vertex("POLYGON ((0.01 0, 4 0.02, 4.1 3, 2 3.99, 0 3.01, 0.01 0))", "0,0=14")]
#[case::vertex_to_edge("POLYGON ((0 0, 1 0.05, 4 0, 4 3, 3.3 3.31, 2 4, 0.7 3.4, 0 3, 0 0))", "0,0=14")]
#[case::part_of_a_side("POLYGON ((4.05 1, 6 1, 6 2, 3.95 2, 4.05 1))", "0,-=14 -,0=2")]
#[case::too_far("POLYGON ((4.25 1, 6 1, 6 2, 4.25 2, 4.25 1))", "0,-=14 -,0=1.75")]
fn later_layers_snap_onto_the_first(#[case] later: &str, #[case] expected: &str) {
    let layers = [layer(&["POLYGON ((0 0, 4 0, 4 3, 2 4, 0 3, 0 0))"]), layer(&[later])];
    assert_eq!(areas(&union(&layers, Options::default().snap(0.2)), 2), expected);
}

#[test]
fn a_landing_does_not_open_a_t_junction_of_the_first_layer() {
    let first = layer(&["POLYGON ((0 0, 9 3, 0 9))", "POLYGON ((0 0, 9 -5, 9 3, 3 1))"]);
    let layers = [first, layer(&["POLYGON ((5.03 1.7, 6 8, 4 8))"])];
    let faces = union(&layers, Options::default().snap(0.1).rows(Rows::Faces));
    assert!(faces.iter().all(|face| face.sources(0).count() <= 1), "{faces:?}");
}

#[test]
fn an_edge_snaps_to_the_vertices_that_it_passes() {
    let layers =
        [layer(&["POLYGON ((0 0, 1 0.1, 2 -0.1, 3 0, 3 2, 0 2, 0 0))"]), vec![rect(0.0, 0.0, 3.0, 2.0)]];
    assert_eq!(areas(&union(&layers, Options::default().snap(0.2)), 2), "0,0=6");
}

#[rstest]
fn a_narrow_plot_stays_whole_inside_its_district(
    #[values(0.0, 0.3, 1.0, 2.0, 4.0)] angle: f64,
    #[values(0, 1)] plot_layer: usize,
) {
    let turned = |shape: Geometry| {
        vec![shape.map_coords(|Coord { x, y }| Coord {
            x: x * angle.cos() - y * angle.sin(),
            y: x * angle.sin() + y * angle.cos(),
        })]
    };
    let mut layers = [turned(rect(99.6, 10.0, 99.9, 90.0)), turned(rect(0.0, 0.0, 100.0, 100.0))];
    layers.rotate_left(plot_layer);
    let pieces = overlay_all(layers, Intersection, &Options::default().snap(0.5)).unwrap();
    assert_eq!(areas(&pieces, 2), "0,0=24");
}

#[rstest]
#[case::strip("POLYGON ((4.1 1, 4.2 1, 4.2 3, 4.1 3, 4.1 1))", "1 feature kept from snapping")]
#[case::frame(
    "POLYGON ((-0.1 -0.1, 4.1 -0.1, 4.1 4.1, -0.1 4.1), (0.1 0.1, 3.9 0.1, 3.9 3.9, 0.1 3.9))",
    "1 feature kept from snapping"
)]
#[case::island("MULTIPOLYGON (((4.1 1, 4.2 1, 4.2 1.1)), ((6 0, 9 0, 9 9)))", "1 feature kept from snapping")]
#[case::line("LINESTRING (4.1 4, 4.1 4.1)", "1 feature kept from snapping")]
#[case::shrunk("POLYGON ((3.8 1, 5 1, 5 3, 3.8 3, 3.8 1))", "1 feature with over 1% less area once snapped")]
fn what_would_collapse_stays_and_what_shrinks_is_told(#[case] later: &str, #[case] notice: &str) {
    let (first, later) = (peopled(&[rect(0.0, 0.0, 4.0, 4.0)], "a"), peopled(&layer(&[later]), "b"));
    let options = Options::default().keep_lower_dimensions(true);
    let snapped = first.overlay(&later, Update, &options.clone().snap(0.3)).unwrap();
    let told =
        Vec::from_iter(snapped.notices().iter().filter(|told| !told.contains("larger than most features")));
    assert!(told.len() == 1 && told[0].contains(notice), "{told:?}");
    let area = |result: &Layer| geometries(result).last().unwrap().unsigned_area();
    let unsnapped = first.overlay(&later, Update, &options).unwrap();
    assert_eq!((area(&snapped) - area(&unsnapped)).abs() < 1e-12, notice.contains("kept"));
}

#[test]
fn features_that_overlap_as_given_still_do() {
    let layers =
        [vec![rect(0.0, 0.0, 4.0, 4.0)], vec![rect(0.05, 0.05, 3.0, 4.0), rect(2.0, 0.0, 4.05, 4.0)]];
    assert_eq!(areas(&union(&layers, Options::default().snap(0.1)), 2), "0,0=12 0,1=8");
}

#[test]
fn lines_and_points_snap_too() {
    let later = layer(&["LINESTRING (3.95 4.05, 4.05 0.05, 9 0)", "POINT (2 4.05)"]);
    let options = Options::default().snap(0.1).keep_lower_dimensions(true);
    let pieces = overlay_all([vec![rect(0.0, 0.0, 4.0, 4.0)], later], Intersection, &options).unwrap();
    assert_eq!(texts(&pieces), ["0,0 LINESTRING(4 4,4 0)", "0,1 POINT(2 4)"]);
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn a_jittered_copy_snaps_back(layers in dirty_layers(Just(Placement::Exact)), seed in 1.0..99.0f64) {
        let options = Options::default().rows(Rows::Faces);
        let first: Vec<Geometry> = union(&layers, options).into_iter().map(Piece::into_geometry).collect();
        let jitter = |Coord { x, y }: Coord| Coord { x: x + 3e-6 * (seed * (x + 9.0 * y)).sin(), y: y + 3e-6 * (seed * (x - y)).cos() };
        let copy = first.iter().map(|geometry| geometry.map_coords(jitter)).collect();
        let pieces = union(&[first.clone(), copy], Options::default().snap(1e-5));
        prop_assert!(pieces.iter().map(|piece| [piece.source(0), piece.source(1)]).eq((0..first.len()).map(|row| [Some(row); 2])));
    }

    #[test]
    fn coverages_stay_coverages_and_keep_their_people(first in mesh(4), second in (2..7usize).prop_flat_map(mesh), power in -6.0..0.5) {
        let options = Options::default().snap(10.0_f64.powf(power));
        let faces = union(&[first.clone(), second.clone()], options.clone().rows(Rows::Faces));
        assert_valid(&faces);
        prop_assert!(faces.iter().all(|face| face.sources(0).count() == 1 && face.sources(1).count() <= 1));

        let (a, b) = (peopled(&first, "a"), peopled(&second, "b"));
        let pieces = a.overlay(&b, Identity, &options.apportion(["a", "b"])).unwrap();
        prop_assert!(pieces.check(&Options::default().max_gap(9.0)).unwrap().is_clean());
        prop_assert!((total(&pieces, "a") - first.len() as f64).abs() < 1e-9);
        prop_assert!((total(&pieces, "b") - second.len() as f64).abs() < 1e-9, "{:?}", pieces.notices());
        for (feature, row) in first.iter().zip(0..) {
            let own = faces.iter().filter(|face| face.source(0) == Some(row));
            prop_assert!((own.map(|face| face.geometry().unsigned_area()).sum::<f64>() - feature.unsigned_area()).abs() < 1e-12);
        }
    }

    #[test]
    fn dirty_layers_snap_to_noded_pieces(layers in dirty_layers(Placement::any()), power in -16.0..1.0) {
        assert_noded(&union(&layers, Options::default().snap(10.0_f64.powf(power))));
    }

    #[test]
    fn a_tiny_distance_prevents_the_slivers_of_meeting_an_input_again(first in mesh(4), second in mesh(5)) {
        let (a, b) = (peopled(&first, "a"), peopled(&second, "b"));
        let (once, options) = (a.overlay(&b, Union, &Options::default()).unwrap(), Options::default().snap(1e-12));
        let mut result = once.clone();
        for input in [&a, &b, &a] {
            prop_assert_eq!(input.overlay(&result, Union, &options).unwrap().len(), once.len());
            result = result.overlay(input, Union, &options).unwrap();
            prop_assert_eq!(result.len(), once.len());
        }
    }
}
