//! `split` and `polygonize`.

use geo::{Area, Coord, Geometry, LineString};
use overlace::subdivision::Curve;
use overlace::{Layer, Operation, Options, Subdivision, overlay_all};
use proptest::collection::vec;
use proptest::prelude::*;
use rstest::rstest;
use wkt::ToWkt;

use crate::oracle::assert_valid;
use crate::support::{Placement, corner, dirty_layers, geometries, layer, on_any_threads, seeded};

const SQUARE: &str = "POLYGON ((0 0, 4 0, 4 4, 0 4, 0 0))";

/// Each feature has its row for `id`, and 60 for `people`.
fn of(features: &[Geometry]) -> Layer {
    let layer = Layer::from_geometries(features).unwrap().with_field("id", 0..features.len() as u32).unwrap();
    layer.with_field("people", vec![60; features.len()]).unwrap()
}

fn split(features: &[&str], lines: &[&str], options: &Options) -> Layer {
    of(&layer(features)).split(&of(&layer(lines)), options).unwrap()
}

/// Each row as `id=area`.
fn areas(layer: &Layer) -> String {
    let area = |row: usize| (layer.geometry(row).unwrap().unsigned_area() * 1e6).round() / 1e6;
    let id = |row| layer.value(row, "id").map_or(String::new(), |id| format!("{id}="));
    (0..layer.len()).map(|row| format!("{}{}", id(row), area(row))).collect::<Vec<_>>().join(" ")
}

#[rstest]
#[case::across(&[SQUARE], &["LINESTRING (1 -1, 1 5)"], "0=4 0=12")]
#[case::ends_inside(&[SQUARE], &["LINESTRING (1 -1, 1 3)"], "0=16")]
#[case::two_that_meet(&[SQUARE], &["LINESTRING (1 -1, 1 3)", "LINESTRING (-1 2, 2 2)"], "0=2 0=14")]
#[case::along_a_side(&[SQUARE], &["LINESTRING (0 -1, 0 5)"], "0=16")]
#[case::a_ring_cuts(&[SQUARE], &["POLYGON ((1 1, 2 1, 2 2, 1 2))"], "0=15 0=1")]
#[case::to_a_hole(&["POLYGON ((0 0, 4 0, 4 4, 0 4), (1 1, 2 1, 2 2, 1 2))"], &["LINESTRING (-1 1.5, 1.5 1.5)"], "0=15")]
#[case::parts(&["MULTIPOLYGON (((0 0, 1 0, 1 2)), ((5 0, 7 0, 7 2)))"], &[], "0=1 0=2")]
#[case::features_do_not_cut(&[SQUARE, "POLYGON ((-2 1, 3 1, 3 2, -2 2))"], &["LINESTRING (1 0.5, 1 3)"], "0=16 1=3 1=2")]
fn polygons_fall_into_connected_pieces(
    #[case] features: &[&str],
    #[case] lines: &[&str],
    #[case] expected: &str,
) {
    assert_eq!(areas(&split(features, lines, &Options::default())), expected);
}

#[rstest]
#[case::crossed("LINESTRING (1 -1, 1 1)", "(4 4,4 0,1 0) (1 0,0 0)")]
#[case::touched_at_a_corner("LINESTRING (4 0, 5 -1)", "(4 4,4 0) (4 0,0 0)")]
#[case::touched_at_its_end("LINESTRING (0 -1, 0 1)", "(4 4,4 0,0 0)")]
#[case::twice_on_a_side("LINESTRING (1 -1, 1 1, 3 1, 3 -1)", "(4 4,4 0,3 0) (3 0,1 0) (1 0,0 0)")]
#[case::followed("LINESTRING (1 0, 2 0, 4 0, 4 2, 5 2)", "(4 4,4 2) (4 2,4 0,1 0) (1 0,0 0)")]
fn a_line_keeps_its_course_between_cuts(#[case] knife: &str, #[case] expected: &str) {
    let pieces =
        split(&["LINESTRING (4 4, 4 0, 0 0)", "LINESTRING (3 3, 5 3)"], &[knife], &Options::default());
    let texts: Vec<_> =
        geometries(&pieces).iter().map(|piece| piece.wkt_string().replace("LINESTRING", "")).collect();
    assert_eq!(texts.join(" "), format!("{expected} (3 3,5 3)"));
}

#[test]
fn people_go_by_area_or_length() {
    let pieces = split(
        &["LINESTRING (0 7, 3 7)", SQUARE],
        &["LINESTRING (1 -1, 1 9)"],
        &Options::default().apportion(["people"]),
    );
    let people: Vec<_> =
        (0..pieces.len()).map(|row| pieces.value(row, "people").unwrap().to_string()).collect();
    assert_eq!(people, ["20.0", "40.0", "15.0", "45.0"]);
}

#[rstest]
#[case(0.01, 1)]
#[case(0.2, 2)]
fn a_knife_that_stops_short_cuts_once_snapped(#[case] distance: f64, #[case] rows: usize) {
    let slanted = ["POLYGON ((0 0, 7 1, 6 5, 0 4))"];
    let pieces = split(&slanted, &["LINESTRING (3.1 0.5, 2.9 4.4)"], &Options::default().snap(distance));
    assert_eq!(pieces.len(), rows);
    assert!((geometries(&pieces).iter().map(Area::unsigned_area).sum::<f64>() - 26.5).abs() < 1e-12);
}

#[rstest]
#[case::short_of_a_side(&[SQUARE, "LINESTRING (1 0.05, 1 3.95)"], "4 12")]
#[case::overshoots(&[SQUARE, "LINESTRING (0.95 -0.05, 3.05 2.05, 3.05 4.05)"], "10.00125 5.99875")]
#[case::open_ring(&["LINESTRING (0.05 0, 4 0, 4 4, 0 4, 0 0.05)"], "15.99875")]
#[case::corner_that_crosses(&["LINESTRING (-0.03 0, 4 0, 4 4, 0 4, 0 -0.03)"], "16")]
#[case::given_twice(&[SQUARE, "LINESTRING (1 0, 1 3.95)", "LINESTRING (1 3.95, 1 0)"], "4 12")]
#[case::crossroads(&[SQUARE, "MULTILINESTRING ((0 2, 1.98 2), (2.02 2, 4 2), (2 0, 2 1.98), (2 4, 2 2.02))"], "3.9998 3.9998 4.0002 4.0002")]
#[case::passing(&[SQUARE, "LINESTRING (1 -2, 1 2)", "LINESTRING (1.0625 1.9375, 1.0625 5.9375)"], "4 12")]
#[case::passing_and_parting(&[SQUARE, "LINESTRING (1 -1, 1 2)", "LINESTRING (1.05 1.95, 1.1 5)"], "4 12")]
#[case::passing_and_closing(&[SQUARE, "LINESTRING (1 -1, 1 2)", "LINESTRING (1.05 1.95, 1.01 5)"], "4 12")]
fn snapping_closes_undershoots_and_makes_no_tiny_face(#[case] lines: &[&str], #[case] expected: &str) {
    let faces = of(&layer(lines)).polygonize(None, &Options::default().snap(0.1)).unwrap();
    let sizes = |text: &str| {
        text.split(' ').map(|area| area.parse::<f64>().unwrap().round() as i32).collect::<Vec<_>>()
    };
    assert_eq!(sizes(&areas(&faces)), sizes(expected));
}

#[test]
fn faces_take_their_labels_and_the_rest_is_told() {
    let lines = of(&layer(&[SQUARE, "MULTILINESTRING ((1 0, 1 4), (2 0, 2 5), (3 0, 3 1))"]));
    let points = ["POINT (3 0.5)", "POINT (0.5 3)", "POINT (0.5 1)", "POINT (2 2)", "POINT (9 9)"];
    let faces = lines.polygonize(Some(&of(&layer(&points))), &Options::default()).unwrap();
    assert_eq!(areas(&faces), "1=4 =4 0=8");
    let notices = [
        "layer: 2 dangling ends (first at 2, 5)",
        "layer: 1 face with no label (first: face 1)",
        "layer: 1 face with several labels took the first (first: face 0)",
        "layer: 2 labels in no face (first: label 3)",
    ];
    assert_eq!(faces.notices(), notices);
}

fn scribbles(placement: Placement) -> impl Strategy<Value = Vec<Geometry>> {
    let line = move |corners: Vec<_>| {
        corners.into_iter().map(|corner| placement.place(corner)).collect::<LineString>().into()
    };
    vec(vec(corner(), 2..6).prop_map(line), 0..4)
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn pieces_are_valid_and_add_up_to_their_features(
        (layers, lines) in Placement::any().prop_flat_map(|placement| (dirty_layers(Just(placement)), scribbles(placement))),
        snap in proptest::option::of(0.01..1.0),
    ) {
        let (features, options) = (of(&layers[0]), snap.into_iter().fold(Options::default(), Options::snap));
        on_any_threads(|| geometries(&features.split(&of(&lines), &options).unwrap()));
        let pieces = features.split(&of(&lines), &options).unwrap();
        for whole in overlay_all([&layers[0]], Operation::Union, &Options::default()).unwrap() {
            let own = (0..pieces.len()).filter(|&row| pieces.value(row, "id") == Some((whole.source(0).unwrap() as u32).into()));
            let own: Vec<_> = own.map(|row| pieces.geometry(row).unwrap()).collect();
            prop_assert!(own.iter().all(|piece| matches!(piece, Geometry::Polygon(_))));
            prop_assert!(Layer::from_geometries(&own).unwrap().check(&Options::default()).unwrap().is_clean());
            prop_assert!((own.iter().map(Area::unsigned_area).sum::<f64>() - whole.geometry().unsigned_area()).abs() < 1e-9);
        }
    }

    #[test]
    fn there_are_as_many_faces_as_in_a_subdivision(lines in Placement::any().prop_flat_map(scribbles)) {
        let faces = on_any_threads(|| geometries(&of(&lines).polygonize(None, &Options::default()).unwrap()));
        assert_valid(&overlay_all([&faces], Operation::Union, &Options::default()).unwrap());
        let sides = lines.iter().flat_map(|line| LineString::<f64>::try_from(line.clone()).unwrap().lines().collect::<Vec<_>>());
        let curves = sides.filter(|side| side.delta() != Coord::zero()).map(Curve::Segment);
        let map: Subdivision<(), Vec<usize>> = Subdivision::from_curves(curves).unwrap();
        prop_assert_eq!(faces.len() + 1, map.faces().count());
    }
}
