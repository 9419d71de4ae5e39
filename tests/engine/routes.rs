//! Every route of the plan, against one sweep of everything.

use std::f64::consts::TAU;

use geo::{
    Area, Coord, CoordsIter, Euclidean, Geometry, Length, LineString, MultiLineString, MultiPoint,
    MultiPolygon, Polygon, Validation,
};
use overlace::flat::Run;
use overlace::{Operation, Options, Piece, dissolve, overlay, overlay_all};
use proptest::collection::vec;
use proptest::prelude::*;
use rstest::rstest;

use crate::oracle::{assert_complete, assert_noded, assert_same_cover, sides, ulp};
use crate::support::{Corner, Placement, corner, dirty_layers, on_any_threads, polygons, rect, seeded};

const OPERATIONS: [Operation; 7] = [
    Operation::Union,
    Operation::Intersection,
    Operation::Identity,
    Operation::Difference,
    Operation::SymmetricDifference,
    Operation::Update,
    Operation::Clip,
];

/// `deep` has a bit for each layer that is to count as deep, and a third for the other shortcuts.
fn forced(layers: &[Vec<Geometry>; 2], operation: Operation, options: &Options, deep: u64) -> Vec<Piece> {
    overlay_all(layers, operation, Run::new(options.clone()).force_route(deep & 3, deep & 4 != 0).options())
        .unwrap()
}

fn ring(placement: Placement, (corners, shift): (Vec<Corner>, [i32; 2])) -> LineString {
    corners.into_iter().map(|([x, y], ulps)| placement.place(([x + shift[0], y + shift[1]], ulps))).collect()
}

/// Small dirty rings, scattered so that a union has holes and bays.
fn overlapping(placement: Placement, count: std::ops::Range<usize>) -> impl Strategy<Value = Vec<Geometry>> {
    let polygon = (vec(corner(), 3..5), [0..7, 0..7]);
    vec(polygon.prop_map(move |corners| Polygon::new(ring(placement, corners), Vec::new()).into()), count)
}

/// Polygons, lines and points.
fn mixed(placement: Placement) -> impl Strategy<Value = Vec<Geometry>> {
    let feature = (0..4, (vec(corner(), 2..6), [0..3, 0..3])).prop_map(move |(kind, corners)| match kind {
        0 => MultiPoint::from(ring(placement, corners).into_points()).into(),
        1 => ring(placement, corners).into(),
        _ => Polygon::new(ring(placement, corners), Vec::new()).into(),
    });
    vec(feature, 1..12)
}

/// The number of points, the length and the area.
fn sizes(geometry: &Geometry) -> [f64; 3] {
    match geometry {
        Geometry::Point(_) => [1.0, 0.0, 0.0],
        Geometry::MultiPoint(points) => [points.0.len() as f64, 0.0, 0.0],
        Geometry::LineString(line) => [0.0, Euclidean.length(line), 0.0],
        Geometry::MultiLineString(lines) => [0.0, Euclidean.length(lines), 0.0],
        Geometry::GeometryCollection(all) => all
            .iter()
            .map(sizes)
            .fold([0.0; 3], |sum, own| [0, 1, 2].map(|dimension| sum[dimension] + own[dimension])),
        polygon => [0.0, 0.0, polygon.unsigned_area()],
    }
}

/// Rows that are swept apart owe each other no vertex. `geo` takes long sides an ulp apart for one, so it cannot judge.
fn each_is_valid(pieces: &[Piece]) {
    pieces.chunks(1).for_each(assert_noded);
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn rows_swept_apart_have_their_true_areas(layers in dirty_layers(Placement::any()), deep in 1..4u64) {
        let pieces = forced(&layers, Operation::Union, &Options::default(), deep);
        each_is_valid(&pieces);
        assert_complete(&layers, &pieces, ulp(&layers));
    }

    #[test]
    fn rows_against_an_outline_are_those_of_one_sweep(
        layers in Placement::any().prop_flat_map(|placement| [overlapping(placement, 1..3), overlapping(placement, 9..30)]),
        operation in proptest::sample::select(&[Operation::Difference, Operation::Clip][..]),
        deep in 2..4u64,
    ) {
        let [whole, apart] = [0, deep].map(|deep| forced(&layers, operation, &Options::default(), deep));
        each_is_valid(&apart);
        assert_same_cover(&layers, &whole, &apart);
    }

    #[test]
    fn a_tree_of_outlines_dissolves_as_one_sweep_does(
        layer in Placement::any().prop_flat_map(|placement| overlapping(placement, 9..90)),
        groups in 1..3usize,
    ) {
        let run = |deep| {
            let features = layer.iter().enumerate().map(|(row, feature)| (row % groups, feature));
            let pieces = dissolve(features, Run::new(Options::default()).force_route(deep, false).options()).unwrap();
            Vec::from_iter(pieces.into_iter().filter(|piece| !matches!(piece.geometry(), Geometry::GeometryCollection(_))))
        };
        let (whole, apart) = (run(0), run(1));
        each_is_valid(&apart);
        assert_same_cover(&[layer, Vec::new()], &whole, &apart);
    }

    #[test]
    fn an_outline_goes_on_the_grid_within_a_step_of_the_true_one(
        layer in overlapping(Placement::Exact, 9..40),
        size in proptest::sample::select(&[1.0, 0.3, 0.1, 1e-3][..]),
    ) {
        let run = |options| dissolve(layer.iter().map(|feature| ((), feature)), Run::new(options).force_route(1, false).options());
        let pieces = [Options::default(), Options::default().grid_size(size)].map(|options| run(options).unwrap());
        each_is_valid(&pieces[1]);
        let [exact, snapped] = pieces.each_ref().map(|pieces| polygons(pieces[0].geometry()));
        let is_on_grid = |value: f64| (value / size - (value / size).round()).abs() < 1e-6;
        prop_assert!(snapped.iter().flat_map(Polygon::coords_iter).all(|coord| is_on_grid(coord.x) && is_on_grid(coord.y)));
        let rings = exact.iter().flat_map(|polygon| polygon.interiors().iter().chain([polygon.exterior()]));
        let area = |polygons: &[Polygon]| polygons.iter().map(Polygon::unsigned_area).sum::<f64>();
        prop_assert!((area(exact) - area(snapped)).abs() <= size * rings.map(|ring| Euclidean.length(ring) + size).sum::<f64>());
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    /// On a lattice every part that exists is far larger than rounding, so even the rows must agree.
    #[test]
    fn every_operation_gives_the_same_rows_in_every_dimension(
        layers in [mixed(Placement::Exact), mixed(Placement::Exact)],
        operation in proptest::sample::select(&OPERATIONS[..]),
        keeps_touches: bool,
        deep in 1..4u64,
    ) {
        let options = Options::default().keep_lower_dimensions(keeps_touches);
        let [whole, apart] = [0, deep].map(|deep| forced(&layers, operation, &options, deep));
        let keys = |pieces: &[Piece]| Vec::from_iter(pieces.iter().map(|piece| [piece.source(0), piece.source(1)]));
        prop_assert_eq!(keys(&whole), keys(&apart));
        for (whole, apart) in whole.iter().zip(&apart) {
            prop_assert_eq!(apart.geometry().check_validation().is_ok(), whole.geometry().check_validation().is_ok());
            let (expected, found) = (sizes(whole.geometry()), sizes(apart.geometry()));
            prop_assert!((0..3).all(|dimension| (expected[dimension] - found[dimension]).abs() < 1e-12), "{whole:?} {apart:?}");
        }
    }
}

fn assert_same_rows(whole: &[Piece], apart: &[Piece], layers: usize) {
    let keys = |pieces: &[Piece]| {
        Vec::from_iter(
            pieces.iter().map(|piece| Vec::from_iter((0..layers).map(|layer| piece.source(layer)))),
        )
    };
    assert_eq!(keys(whole), keys(apart));
    for (whole, apart) in whole.iter().zip(apart) {
        let (expected, found) = (sizes(whole.geometry()), sizes(apart.geometry()));
        assert!(
            (0..3).all(|dimension| (expected[dimension] - found[dimension]).abs() < 1e-11),
            "{whole:?} {apart:?}"
        );
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn three_layers_give_the_same_rows_whichever_are_deep(
        layers in [mixed(Placement::Exact), mixed(Placement::Exact), mixed(Placement::Exact)],
        operation in proptest::sample::select(&OPERATIONS[..]),
        deep in 1..8u64,
    ) {
        let run = |deep| overlay_all(&layers, operation, Run::new(Options::default()).force_route(deep, false).options());
        assert_same_rows(&run(0).unwrap(), &run(deep).unwrap(), 3);
    }

    /// Three layers have features of every kind. The others cover everything or nothing, so that every operation has rows.
    #[test]
    fn many_layers_give_the_same_rows_whichever_are_deep(
        busy in vec((mixed(Placement::Exact), 0..64usize, any::<bool>()), 3),
        (count, are_covering, are_all_deep) in (proptest::sample::select(&[9, 12, 64][..]), any::<bool>(), any::<bool>()),
        operation in proptest::sample::select(&OPERATIONS[..]),
    ) {
        let mut layers = vec![Vec::from_iter(are_covering.then(|| rect(-9.0, -9.0, 19.0, 19.0))); count];
        let mut deep = if are_all_deep && count < 64 { u64::MAX } else { 0 };
        for (nth, (features, place, is_deep)) in busy.into_iter().enumerate() {
            let place = if nth == 0 { 0 } else { place % count };
            layers[place] = features;
            deep |= u64::from(is_deep) << place;
        }
        let run = |deep| overlay_all(&layers, operation, Run::new(Options::default()).force_route(deep, false).options());
        assert_same_rows(&run(0).unwrap(), &run(deep).unwrap(), count);
    }

    #[test]
    fn deep_polygons_far_from_every_line_are_dropped_without_loss(
        lines in vec(walk(5..30).prop_map(Geometry::from), 1..3),
        polygons in overlapping(Placement::Exact, 9..30),
        operation in proptest::sample::select(&OPERATIONS[..]),
    ) {
        let layers = [lines, polygons];
        let [whole, sifted] = [0, 2 | SHORTCUTS].map(|route| forced(&layers, operation, &Options::default(), route));
        assert_same_rows(&whole, &sifted, 2);
    }

    #[test]
    fn lines_are_snapped_alike_whichever_layer_is_deep(
        polygons in overlapping(Placement::Exact, 2..9),
        lines in vec(walk(5..30).prop_map(Geometry::from), 1..9),
        operation in proptest::sample::select(&OPERATIONS[..]),
        route in 1..8u64,
    ) {
        let (layers, options) = ([polygons, lines], Options::default().snap(0.2).keep_lower_dimensions(true));
        let [whole, apart] = [0, route].map(|route| forced(&layers, operation, &options, route));
        let lines = |pieces: &[Piece]| pieces.iter().map(|piece| sizes(piece.geometry())[1]).sum::<f64>();
        prop_assert!((lines(&whole) - lines(&apart)).abs() < 1e-9, "{whole:?} {apart:?}");
    }
}

#[cfg(feature = "layer")]
proptest! {
    #![proptest_config(seeded(60))]

    /// Walks in a small space run along each other, and go back and forth.
    #[test]
    fn lines_along_lines_get_the_shares_of_one_sweep(
        layers in vec(vec(walk_from(0..3, 5..25), 1..4), 2..4),
        polygons in overlapping(Placement::Exact, 0..3),
        operation in proptest::sample::select(&OPERATIONS[..]),
        (deep, snaps) in (1..8u64, any::<bool>()),
    ) {
        use overlace::{Layer, Value};
        let mut layers = Vec::from_iter(layers.into_iter().map(|lines| Vec::from_iter(lines.into_iter().map(Geometry::from))));
        layers[0].extend(polygons);
        let layers = Vec::from_iter(layers.iter().zip(["a", "b", "c"]).map(|(features, field)| {
            Layer::from_geometries(features).unwrap().with_field(field, vec![1.0; features.len()]).unwrap()
        }));
        let fields = &["a", "b", "c"][..if matches!(operation, Operation::Difference | Operation::Clip) { 1 } else { layers.len() }];
        let options = Options::default().apportion(fields.to_vec());
        let options = if snaps { options.snap(0.13) } else { options };
        let [whole, apart] = [0, deep].map(|deep| {
            let pieces = Layer::overlay_all(&layers, operation, Run::new(options.clone()).force_route(deep, false).options()).unwrap();
            let share = |piece, field| if let Some(Value::Real(share)) = pieces.value(piece, field) { share } else { -1.0 };
            let shares = (0..pieces.len()).flat_map(|piece| fields.iter().map(move |field| share(piece, field)));
            (Vec::from_iter(shares), pieces.notices().concat())
        });
        prop_assert_eq!((whole.0.len(), &whole.1), (apart.0.len(), &apart.1));
        prop_assert!(whole.0.iter().zip(&apart.0).all(|(a, b)| (a - b).abs() < 1e-12), "{whole:?} {apart:?}");
    }
}

proptest! {
    #![proptest_config(seeded(20))]

    #[test]
    fn a_feature_whose_polygons_overlap_is_merged_first(
        parts in [overlapping(Placement::Exact, 9..20), overlapping(Placement::Exact, 9..20)],
        operation in proptest::sample::select(&OPERATIONS[..]),
        deep in 1..4u64,
    ) {
        let layers = parts.map(|parts| {
            let whole = MultiPolygon::from_iter(parts.iter().flat_map(polygons).cloned());
            vec![parts[0].clone(), whole.into(), parts[1].clone()]
        });
        let [whole, apart] = [0, deep].map(|deep| forced(&layers, operation, &Options::default(), deep));
        each_is_valid(&apart);
        assert_same_rows(&whole, &apart, 2);
    }

    /// Long paths have trees, and a large feature is simplified to the box of each small one.
    #[test]
    fn large_features_meet_small_ones_as_in_one_sweep(
        large in vec((walk(520..600), any::<bool>()), 1..3),
        small in vec(walk(3..9).prop_map(|ring| Polygon::new(ring, Vec::new()).into()), 20),
        operation in proptest::sample::select(&OPERATIONS[..]),
        (deep, place) in (1..4u64, 0..2usize),
    ) {
        let feature = |(path, is_ring): (LineString, bool)| if is_ring { Polygon::new(path, Vec::new()).into() } else { path.into() };
        let mut layers = [large.into_iter().map(feature).collect(), small];
        layers.rotate_left(place);
        let [whole, apart] = [0, deep].map(|deep| forced(&layers, operation, &Options::default(), deep));
        assert_same_rows(&whole, &apart, 2);
    }

    #[test]
    fn deep_layers_go_on_the_grid_within_a_step_of_the_true_rows(
        layers in [overlapping(Placement::Exact, 3..12), overlapping(Placement::Exact, 3..12)],
        operation in proptest::sample::select(&OPERATIONS[..]),
        (deep, size) in (1..4u64, proptest::sample::select(&[0.3, 0.1, 1e-3][..])),
    ) {
        let snapped = forced(&layers, operation, &Options::default().grid_size(size), deep);
        each_is_valid(&snapped);
        let is_on_grid = |value: f64| (value / size - (value / size).round()).abs() < 1e-6;
        let mut corners = snapped.iter().flat_map(|piece| piece.geometry().coords_iter());
        prop_assert!(corners.all(|corner| is_on_grid(corner.x) && is_on_grid(corner.y)));
        for exact in forced(&layers, operation, &Options::default(), 0) {
            let same = snapped.iter().find(|piece| [0, 1].map(|layer| piece.source(layer)) == [0, 1].map(|layer| exact.source(layer)));
            let around: f64 = sides(exact.geometry()).map(|side| Euclidean.length(&side) + size).sum();
            let change = exact.geometry().unsigned_area() - same.map_or(0.0, |piece| piece.geometry().unsigned_area());
            prop_assert!(change.abs() <= 1.5 * size * around, "{exact:?} {same:?}");
        }
    }
}

#[cfg(feature = "layer")]
proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn deep_features_are_split_as_in_one_sweep(
        features in mixed(Placement::Exact),
        knives in vec(walk(20..60).prop_map(Geometry::from), 1..4),
    ) {
        let features = features.into_iter().filter(|feature| !matches!(feature, Geometry::MultiPoint(_)));
        let [features, knives] = [features.collect(), knives].map(|layer| overlace::Layer::from_geometries(layer).unwrap());
        let [whole, apart] = [0, 1].map(|deep| {
            let pieces = features.split(&knives, Run::new(Options::default()).force_route(deep, false).options()).unwrap();
            Vec::from_iter(crate::support::geometries(&pieces).iter().flat_map(sizes))
        });
        prop_assert!(whole.len() == apart.len() && whole.iter().zip(&apart).all(|(a, b)| (a - b).abs() < 1e-12), "{whole:?} {apart:?}");
    }
}

#[cfg(feature = "layer")]
#[test]
fn a_deep_feature_that_a_grid_collapses_is_told() {
    let layers = [vec![rect(0.0, 0.0, 4.0, 4.0), rect(1.1, 1.1, 1.2, 1.2)], vec![rect(0.0, 0.0, 3.0, 3.0)]];
    let [a, b] = layers.map(|layer| overlace::Layer::from_geometries(layer).unwrap());
    let run = Run::new(Options::default().grid_size(1.0)).force_route(1, false);
    let told = a.overlay(&b, Operation::Intersection, run.options()).unwrap().notices().concat();
    assert!(told.contains("1 feature with no area or length once snapped"), "{told}");
}

/// A path in small steps on a fine lattice, which often meets itself, pauses and runs along the edges of others.
fn walk(steps: std::ops::Range<usize>) -> impl Strategy<Value = LineString> {
    walk_from(0..40, steps)
}

fn walk_from(
    start: std::ops::Range<i32>,
    steps: std::ops::Range<usize>,
) -> impl Strategy<Value = LineString> {
    ([start.clone(), start], vec([-1..2, -1..2], steps), any::<bool>()).prop_map(
        |(start, steps, is_closed)| {
            let points = steps.iter().scan(start, |[x, y], [dx, dy]| {
                (*x, *y) = (*x + dx, *y + dy);
                Some((f64::from(*x) / 8.0, f64::from(*y) / 8.0))
            });
            let mut line: LineString = points.collect();
            if is_closed {
                line.close();
            }
            line
        },
    )
}

/// Asks for chords, and for points and far features to be located.
const SHORTCUTS: u64 = 4;

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn lines_with_chords_come_out_as_in_one_sweep(
        lines in vec(vec(walk(40..90), 1..3).prop_map(|lines| MultiLineString(lines).into()), 1..6),
        others in mixed(Placement::Exact),
        operation in proptest::sample::select(&OPERATIONS[..]),
        (keeps_touches, is_deep, place) in (any::<bool>(), 0..2u64, 0..2usize),
    ) {
        let mut layers = [lines, others];
        layers.rotate_left(place);
        let options = Options::default().keep_lower_dimensions(keeps_touches);
        let [whole, short] = [0, SHORTCUTS].map(|chords| forced(&layers, operation, &options, is_deep << place | chords));
        prop_assert_eq!(lines_and_points(&whole), lines_and_points(&short));
    }

    #[test]
    fn features_far_from_every_edge_are_kept_or_dropped_as_in_one_sweep(
        small in vec(walk(3..9).prop_map(|ring| Polygon::new(ring, Vec::new()).into()), 40..60),
        large in overlapping(Placement::Exact, 1..4),
        operation in proptest::sample::select(&OPERATIONS[..]),
        place in 0..2usize,
    ) {
        let mut layers = [small, large];
        layers.rotate_left(place);
        let [whole, sifted] = [0, SHORTCUTS].map(|shortcuts| forced(&layers, operation, &Options::default(), shortcuts));
        let rows = |pieces: &[Piece]| Vec::from_iter(pieces.iter().map(|piece| (piece.source(0), piece.source(1), piece.geometry().clone())));
        prop_assert_eq!(rows(&whole), rows(&sifted));
    }

    #[test]
    fn points_are_located_as_in_one_sweep(
        rings in vec(vec(walk(2..150), 1..3).prop_map(|mut rings| Polygon::new(rings.remove(0), rings)), 2..9),
        points in vec(prop_oneof![
            walk(1..30).prop_map(|path| MultiPoint::from(path.into_points()).into()),
            ([0..80, 0..80]).prop_map(|[x, y]| geo::Point::new(f64::from(x) / 16.0, f64::from(y) / 16.0).into()),
        ], 100),
        operation in proptest::sample::select(&OPERATIONS[..]),
        (keeps_touches, place) in (any::<bool>(), 0..2usize),
    ) {
        let mut layers = [points, rings.chunks(2).map(|parts| MultiPolygon(parts.to_vec()).into()).collect()];
        layers.rotate_left(place);
        let options = Options::default().keep_lower_dimensions(keeps_touches);
        let [whole, located] = [0, SHORTCUTS].map(|shortcuts| forced(&layers, operation, &options, shortcuts));
        prop_assert_eq!(lines_and_points(&whole), lines_and_points(&located));
    }

    #[test]
    fn rings_with_chords_hold_the_same_lines_and_points(
        rings in vec(walk(100..200).prop_map(|ring| Polygon::new(ring, Vec::new()).into()), 2..6),
        others in vec(prop_oneof![
            walk(2..6).prop_map(Geometry::from),
            walk(2..6).prop_map(|path| MultiPoint::from(path.into_points()).into()),
        ], 1..12),
        operation in proptest::sample::select(&OPERATIONS[..]),
        keeps_touches: bool,
    ) {
        let (layers, options) = ([others, rings], Options::default().keep_lower_dimensions(keeps_touches));
        let [whole, short] = [0, SHORTCUTS].map(|chords| forced(&layers, operation, &options, chords));
        prop_assert_eq!(lines_and_points(&whole), lines_and_points(&short));
    }
}

/// The sources of each row, with the very coordinates of its lines and points.
fn lines_and_points(pieces: &[Piece]) -> Vec<([Option<usize>; 2], Vec<Geometry>)> {
    let parts = |piece: &Piece| {
        let parts = match piece.geometry() {
            Geometry::GeometryCollection(all) => all.0.clone(),
            other => vec![other.clone()],
        };
        let is_lower = |part: &Geometry| !matches!(part, Geometry::Polygon(_) | Geometry::MultiPolygon(_));
        ([piece.source(0), piece.source(1)], parts.into_iter().filter(is_lower).collect())
    };
    pieces.iter().map(parts).collect()
}

proptest! {
    #![proptest_config(seeded(6))]

    /// Frames around one hole lie deep enough for a sample to be merged first. A few others plug the hole or jut out.
    #[test]
    fn a_deep_pile_loses_nothing_beyond_its_sample(
        frames in vec([0..6, 0..6], 130..160),
        others in vec(([0..56, 0..56], [1..9, 1..9], 0..130usize), 4..12),
    ) {
        let square = |[x, y]: [i32; 2], [width, height]: [i32; 2]| {
            geo::Rect::new((f64::from(x), f64::from(y)), (f64::from(x + width), f64::from(y + height))).to_polygon()
        };
        let frame = |[x, y]: [i32; 2]| {
            let [shell, hole] = [square([x, y], [48, 48]), square([x + 16, y + 16], [14, 14])].map(|ring| ring.into_inner().0);
            Geometry::from(Polygon::new(shell, vec![hole]))
        };
        let mut layer: Vec<Geometry> = frames.into_iter().map(frame).collect();
        others.into_iter().for_each(|(corner, size, row)| layer.insert(row, square(corner, size).into()));
        layer.insert(1, square([15, 15], [21, 21 - layer.len() as i32 % 2 * 12]).into());
        let [whole, apart] = [0, 1].map(|deep| {
            let run = Run::new(Options::default()).force_route(deep & 3, deep & 4 != 0);
            dissolve(layer.iter().map(|feature| ((), feature)), run.options()).unwrap()
        });
        prop_assert_eq!(whole[0].geometry().unsigned_area(), apart[0].geometry().unsigned_area());
    }
}

/// So few and small features are worth less than the outline of the whole mask, so each gets that of its own surroundings.
/// Polygons that touch get it together, and share their vertices.
#[rstest]
fn small_features_meet_a_pile_of_thin_ones_as_in_one_sweep(
    #[values(Operation::Difference, Operation::Clip)] operation: Operation,
    #[values(0.0, 0.25)] width: f64,
    #[values(0, 1)] neighbours: i32,
) {
    let strip = |strip: i32| {
        let [left, right] = [strip * 7 % 64, strip * 29 % 61].map(|y| f64::from(y) / 4.0);
        let corners = vec![(0.0, left), (16.0, right), (16.0, right + 0.125), (0.0, left + 0.125)];
        Polygon::new(corners.into(), Vec::new()).into()
    };
    let feature = |row: i32| {
        let (place, shift) = (row % 5, f64::from(row / 5));
        let (x, y) = (f64::from(place * 3 + 1) + shift / 4.0, f64::from(place * 5 % 13 + 2) + shift / 8.0);
        if width > 0.0 {
            rect(x, y, x + width, y + 0.5)
        } else {
            LineString::from(vec![(x, y), (x, y + 0.5)]).into()
        }
    };
    let layers = [(0..5 + 5 * neighbours).map(feature).collect(), (0..120).map(strip).collect()];
    let [whole, apart] = [0, 2].map(|deep| forced(&layers, operation, &Options::default(), deep));
    assert_eq!((whole.len(), whole.is_empty()), (apart.len(), false));
    if width > 0.0 {
        assert_noded(&apart);
    }
    for (whole, apart) in whole.iter().zip(&apart) {
        let differences =
            sizes(whole.geometry()).into_iter().zip(sizes(apart.geometry())).map(|(a, b)| (a - b).abs());
        assert!(
            whole.source(0) == apart.source(0) && differences.sum::<f64>() < 1e-12,
            "{whole:?} {apart:?}"
        );
    }
}

fn discs(count: usize, spacing: f64) -> Vec<Geometry> {
    let disc = |disc: usize| {
        let centre = Coord { x: (disc % 12) as f64, y: (disc / 12) as f64 } * spacing;
        let corners = (0..16)
            .map(|corner| centre + Coord::from((f64::from(corner) * TAU / 16.0 + disc as f64).sin_cos()));
        Polygon::new(corners.collect(), Vec::new()).into()
    };
    (0..count).map(disc).collect()
}

#[rstest]
#[case::deep(0.1, true)]
#[case::shallow(1.5, false)]
fn only_features_that_pile_up_gain_no_vertex_from_each_other(#[case] spacing: f64, #[case] is_deep: bool) {
    let pieces = on_any_threads(|| {
        overlay(discs(144, spacing), [rect(-5.0, -5.0, 50.0, 50.0)], Operation::Intersection).unwrap()
    });
    assert_eq!(pieces.len(), 144);
    assert_eq!(pieces.iter().all(|piece| polygons(piece.geometry())[0].exterior().0.len() == 17), is_deep);
}

/// On average over the coast too, an edge enters only about two other polygons.
#[test]
fn simple_shapes_that_all_overlap_are_deep_beside_a_coast() {
    let corner =
        |corner: u32| Coord::from((f64::from(corner) * TAU / 40_000.0).sin_cos()) - Coord::from((2.0, 2.0));
    let square = |row: u32| {
        let [x, y] = [row, row * 47 % 120].map(|step| f64::from(step) / 128.0);
        rect(x, y, x + 1.0, y + 1.0)
    };
    let layer =
        (0..120).map(square).chain([Polygon::new((0..40_000).map(corner).collect(), Vec::new()).into()]);
    let pieces = overlay(layer, [rect(-5.0, -5.0, 5.0, 5.0)], Operation::Intersection).unwrap();
    assert!(pieces[..120].iter().all(|piece| polygons(piece.geometry())[0].exterior().0.len() == 5));
}

/// Both layers are deep. The stage of many sweeps shows that they were swept apart.
#[cfg(feature = "layer")]
#[rstest]
#[case::moderately(0.7, false)]
#[case::very(0.1, true)]
fn a_table_sweeps_deep_layers_apart_only_if_that_costs_less(#[case] spacing: f64, #[case] is_apart: bool) {
    use std::sync::Arc;
    use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
    let was_apart = Arc::new(AtomicBool::new(false));
    let seen = was_apart.clone();
    let options = Options::default().on_progress(move |progress| {
        seen.fetch_or(progress.stage() == "sweeps", Relaxed);
        std::ops::ControlFlow::Continue(())
    });
    let [a, b] =
        [spacing, 0.9 * spacing].map(|spacing| overlace::Layer::from_geometries(discs(72, spacing)).unwrap());
    a.overlaps(&b, &[], &[], &options).unwrap();
    assert_eq!(was_apart.load(Relaxed), is_apart);
}

#[test]
fn a_pile_dissolves_alike_on_any_threads() {
    on_any_threads(|| {
        dissolve(discs(600, 0.2).into_iter().map(|disc| ((), disc)), &Options::default()).unwrap()
    });
}
