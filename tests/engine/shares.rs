//! Each piece's share of its source feature, in the plane and on the ellipsoid.

use std::collections::BTreeMap;

use geo::{Coord, Geometry, LineString, MapCoords, MultiPolygon, Polygon};
use overlace::Operation::{self, *};
use overlace::flat::Run;
use overlace::{Layer, Options, Value};
use proptest::collection::vec;
use proptest::prelude::*;
use rstest::rstest;

use crate::support::{Placement, corner, dirty_layers, layer, on_any_threads, polygons, rect, seeded};

/// For each piece, its row and its share in each layer that it comes from.
type Shares = Vec<[Option<(i64, f64)>; 2]>;

fn shares(layers: &[Vec<Geometry>; 2], operation: Operation, is_on_the_globe: bool) -> Shares {
    shares_by_route(layers, operation, is_on_the_globe, 0)
}

/// `forced` has a bit for each layer that is to be swept apart.
fn shares_by_route(
    layers: &[Vec<Geometry>; 2],
    operation: Operation,
    is_on_the_globe: bool,
    forced: u64,
) -> Shares {
    let layers = layers.each_ref().map(|features| {
        let layer = Layer::from_geometries(features).unwrap().with_field("row", 0..features.len() as i64);
        layer.unwrap().with_field("share", vec![1.0; features.len()]).unwrap()
    });
    let options = Options::default()
        .apportion(["share"])
        .geodesic(is_on_the_globe)
        .threads(rayon::current_num_threads());
    let run = Run::new(options).force_route(forced & 3, forced & 4 != 0);
    let pieces = Layer::overlay_all(&layers, operation, run.options()).unwrap();
    let share =
        |piece, suffix| match ["row", "share"].map(|name| pieces.value(piece, &format!("{name}{suffix}"))) {
            [Some(Value::Integer(row)), Some(Value::Real(share))] => Some((row, share)),
            _ => None,
        };
    (0..pieces.len()).map(|piece| ["_1", "_2"].map(|suffix| share(piece, suffix))).collect()
}

fn values(shares: &Shares) -> Vec<[f64; 2]> {
    shares.iter().map(|piece| piece.map(|side| side.map_or(0.0, |(_, share)| share))).collect()
}

#[rstest]
#[case::a_route_counts_each_pass("LINESTRING (0 0, 10 0, 4 0)", "LINESTRING (8 0, 12 0)", [0.25, 0.5])]
#[case::so_does_one_of_a_later_layer("LINESTRING (8 0, 12 0)", "LINESTRING (0 0, 10 0, 4 0)", [0.5, 0.25])]
#[case::a_line_is_no_share_of_an_area("LINESTRING (0 1, 8 1)", "POLYGON ((0 0, 2 0, 2 2, 0 2))", [0.25, 0.0])]
fn lines_are_shared_by_the_length_travelled(#[case] a: &str, #[case] b: &str, #[case] expected: [f64; 2]) {
    assert_eq!(values(&shares(&[layer(&[a]), layer(&[b])], Intersection, false)), [expected]);
}

/// The zone from the equator to 30° north holds this share of the hemisphere, by the formula for the authalic latitude.
#[test]
fn edges_may_span_the_globe() {
    let e = 0.081_819_190_842_621_49_f64;
    let zone = |sine: f64| sine / (1.0 - (e * sine).powi(2)) + (e * sine).atanh() / e;
    let layers = [vec![rect(-180.0, -90.0, 180.0, 90.0)], vec![rect(-180.0, 0.0, 180.0, 30.0)]];
    let [[share, _]] = values(&shares(&layers, Intersection, true))[..] else {
        panic!("one piece is expected")
    };
    assert!((share - zone(0.5) / zone(1.0) / 2.0).abs() < 1e-14, "{share}");
}

/// Dirty polygons or lines that retrace themselves, and dirty polygons, from a few metres to most of the globe.
fn lattice_layers() -> impl Strategy<Value = [Vec<Geometry>; 2]> {
    let line = vec(corner().prop_map(|corner| Placement::Exact.place(corner)), 2..6);
    let lines = proptest::option::of(vec(line.prop_map(|corners| LineString(corners).into()), 1..3));
    let place = (-14..6, -14..6, 0..=16);
    (dirty_layers(Just(Placement::Exact)), lines, place).prop_map(|([a, b], lines, (across, up, north))| {
        let (width, height) = (2.0_f64.powi(across), 2.0_f64.powi(up));
        let south = -90.0 + f64::from(north) / 16.0 * (180.0 - 4.0 * height);
        let place = |Coord { x, y }| Coord { x: x * width - 7.0, y: south + y * height };
        [lines.unwrap_or(a), b]
            .map(|features| features.iter().map(|feature| feature.map_coords(place)).collect())
    })
}

/// With each edge in four, which doubles hold exactly.
fn densified(feature: &Geometry) -> Geometry {
    let path = |path: &LineString| -> LineString {
        let inner =
            path.lines().flat_map(|edge| [0.0, 0.25, 0.5, 0.75].map(|part| edge.start + edge.delta() * part));
        inner.chain(path.0.last().copied()).collect()
    };
    let polygon = |polygon: &Polygon| {
        Polygon::new(path(polygon.exterior()), polygon.interiors().iter().map(path).collect())
    };
    match feature {
        Geometry::LineString(line) => path(line).into(),
        other => MultiPolygon::from_iter(polygons(other).iter().map(polygon)).into(),
    }
}

/// A crossing is rounded by 1e-14 degrees, and the smallest lattice has steps of 6e-5.
const ROUNDING: f64 = 1e-8;

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn collinear_vertices_change_no_share(layers in lattice_layers(), is_on_the_globe: bool, side in 0..2usize) {
        let mut dense = layers.clone();
        dense[side] = layers[side].iter().map(densified).collect();
        let [plain, dense] = [layers, dense].map(|layers| values(&shares(&layers, Identity, is_on_the_globe)));
        prop_assert_eq!(plain.len(), dense.len());
        let mut pairs = plain.as_flattened().iter().zip(dense.as_flattened());
        prop_assert!(pairs.all(|(a, b)| (a - b).abs() < ROUNDING), "{plain:?} {dense:?}");
    }

    #[test]
    fn the_shares_of_a_feature_sum_to_one_in_an_identity([a, b] in lattice_layers(), is_on_the_globe: bool) {
        // Features of the second layer that overlap would each get their share.
        let layers = [a, b[..1].to_vec()];
        let mut sums = std::collections::BTreeMap::new();
        for (row, share) in on_any_threads(|| shares(&layers, Identity, is_on_the_globe)).iter().filter_map(|piece| piece[0]) {
            *sums.entry(row).or_insert(0.0) += share;
        }
        prop_assert!(sums.values().all(|sum: &f64| (sum - 1.0).abs() < 1e-12), "{sums:?}");
    }

    /// Then the whole is measured by its faces, and not by its pieces.
    #[test]
    fn a_share_is_the_same_where_the_rest_is_left_out([a, b] in lattice_layers(), is_on_the_globe: bool) {
        let layers = [a, b[..1].to_vec()];
        let [all, inside] = [Identity, Intersection].map(|operation| values(&shares(&layers, operation, is_on_the_globe)));
        prop_assert!(inside.iter().zip(&all).all(|(a, b)| (a[0] - b[0]).abs() < 1e-12), "{inside:?} {all:?}");
    }

    #[test]
    fn a_feature_that_is_not_cut_keeps_all([a, _] in lattice_layers(), is_on_the_globe: bool) {
        let world = rect(-180.0, -90.0, 180.0, 90.0);
        let found = values(&shares(&[a, vec![world.clone(), world]], Intersection, is_on_the_globe));
        prop_assert!(found.iter().all(|[share, _]| *share == 1.0), "{found:?}");
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn features_swept_apart_get_the_same_shares(layers in lattice_layers(), is_on_the_globe: bool, forced in 1..4u64) {
        let totals = |forced| {
            let shares = shares_by_route(&layers, Identity, is_on_the_globe, forced);
            let of_row = |piece: &[Option<(i64, f64)>; 2]| (piece.map(|side| side.map(|(row, _)| row)), values(&vec![*piece])[0]);
            BTreeMap::from_iter(shares.iter().map(of_row))
        };
        let (whole, apart) = (totals(0), totals(forced));
        for row in whole.keys().chain(apart.keys()) {
            let [expected, found] = [&whole, &apart].map(|shares| shares.get(row).copied().unwrap_or_default());
            prop_assert!((0..2).all(|layer| (expected[layer] - found[layer]).abs() < ROUNDING), "{whole:?} {apart:?}");
        }
    }
}
