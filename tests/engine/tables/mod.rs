//! Tables of overlaps and summaries, by every route, beside twins that count on a lattice.

mod lattice;

use std::collections::BTreeMap;

use geo::{Area, LineString, Point, Polygon};
use overlace::flat::Run;
use overlace::{ErrorKind, Layer, Operation, Options, Summary, Value};
use proptest::prelude::*;
use proptest::sample::select;

use crate::support::{Placement, dirty_layers, on_any_threads, rect, seeded};
use lattice::{Atom, Feature, features, layer, of_any_dimensions, of_one_dimension};

type Numbers = Vec<Option<f64>>;

/// `forced` has a bit for each layer that is to be swept apart, and a third for chords and located points.
fn route(forced: u64) -> Options {
    Run::new(Options::default().threads(rayon::current_num_threads()))
        .force_route(forced & 3, forced & 4 != 0)
        .options()
        .clone()
}

fn numbers(layer: &Layer, field: &str) -> Numbers {
    let number = |row| match layer.value(row, field).unwrap() {
        Value::Integer(whole) => Some(whole as f64),
        Value::Real(real) => Some(real),
        Value::Null => None,
        other => panic!("{other:?} is no number"),
    };
    (0..layer.len()).map(number).collect()
}

#[track_caller]
fn assert_close(layer: &Layer, field: &str, expected: impl IntoIterator<Item: Into<Option<f64>>>) {
    let (found, expected): (_, Numbers) =
        (numbers(layer, field), expected.into_iter().map(Into::into).collect());
    let is_close =
        |(a, b): (&Option<f64>, &Option<f64>)| a.zip(*b).map_or(a == b, |(a, b)| (a - b).abs() < 1e-9);
    assert!(
        found.len() == expected.len() && found.iter().zip(&expected).all(is_close),
        "{field}: {found:?} is not {expected:?}"
    );
}

fn overlap(a: &Feature, b: &Feature, shear: f64) -> f64 {
    let [low, high] = if a.dimension <= b.dimension { [a, b] } else { [b, a] };
    let common = |passes: &[Atom]| match low.dimension == high.dimension {
        true => passes.len().min(high.atoms.iter().filter(|&&atom| atom == passes[0]).count()),
        false => passes.len() * usize::from(high.holds(passes[0])),
    };
    low.atoms.chunk_by(Atom::eq).map(|passes| common(passes) as f64 * passes[0].size(shear)).sum()
}

fn takers(zones: &[Feature], atom: Atom) -> Vec<usize> {
    takers_among(zones, atom.sides())
}

/// Each zone in turn takes an atom if it covers one of its sides that all earlier takers cover too.
fn takers_among(zones: &[Feature], mut sides: Vec<Atom>) -> Vec<usize> {
    let takes = |&zone: &usize| {
        let own: Vec<Atom> = sides.iter().copied().filter(|&side| zones[zone].holds(side)).collect();
        (!own.is_empty()).then(|| sides = own).is_some()
    };
    (0..zones.len()).filter(takes).collect()
}

/// By zone and feature.
fn sizes(zones: &[Feature], source: &[Feature], shear: f64) -> Vec<Vec<f64>> {
    let size = |zone, feature: &Feature| {
        let taken = feature.atoms.iter().filter(|&&atom| takers(zones, atom).contains(&zone));
        taken.map(|atom| atom.size(shear)).sum()
    };
    (0..zones.len()).map(|zone| source.iter().map(|feature| size(zone, feature)).collect()).collect()
}

/// Every third is null.
fn value(row: usize) -> Option<f64> {
    (row % 3 != 2).then_some(10.0 * row as f64 + 1.0)
}

fn kind(row: usize) -> Option<i64> {
    (row != 3).then_some(row as i64 % 2)
}

fn with_fields(features: &[Feature], shear: f64) -> Layer {
    let rows = || 0..features.len();
    layer(features, shear)
        .with_field("v", rows().map(value))
        .unwrap()
        .with_field("k", rows().map(kind))
        .unwrap()
}

fn weighted_sum(weights: impl IntoIterator<Item = f64>) -> f64 {
    weights.into_iter().enumerate().filter_map(|(row, weight)| Some(value(row)? * weight)).sum()
}

fn mean(weights: &[f64]) -> Option<f64> {
    let total: f64 =
        weights.iter().enumerate().filter_map(|(row, weight)| value(row).and(Some(weight))).sum();
    (total > 0.0).then(|| weighted_sum(weights.iter().copied()) / total)
}

/// What the notice gives as the sum that is in no zone.
/// The notice has six digits.
fn tells_of_loss(result: &Layer, lost: f64) -> bool {
    let notice = result.notices().iter().find_map(|notice| notice.split_once("that is "));
    let told = notice.map_or(0.0, |(_, rest)| rest.split(' ').next().unwrap().parse().unwrap());
    (told - lost).abs() <= 5e-6 * lost.abs()
}

fn shear() -> impl Strategy<Value = f64> {
    select(&[0.0, 1.0][..])
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn overlaps_agree_with_counting(a in of_any_dimensions(), b in of_any_dimensions(), shear in shear(), forced in 0..8u64) {
        let table = layer(&a, shear).overlaps(&layer(&b, shear), &[], &[], &route(forced)).unwrap();
        let all = (0..a.len()).flat_map(|first| (0..b.len()).map(move |second| (first, second)));
        let pairs: Vec<_> = all.map(|(i, j)| (i, j, overlap(&a[i], &b[j], shear))).filter(|pair| pair.2 > 0.0).collect();
        let share = |size: f64, own: &Feature, other: &Feature| (own.dimension <= other.dimension).then(|| size / own.size(shear));
        assert_close(&table, "row_1", pairs.iter().map(|pair| pair.0 as f64));
        assert_close(&table, "row_2", pairs.iter().map(|pair| pair.1 as f64));
        assert_close(&table, "size", pairs.iter().map(|pair| pair.2));
        assert_close(&table, "share_1", pairs.iter().map(|&(i, j, size)| share(size, &a[i], &b[j])));
        assert_close(&table, "share_2", pairs.iter().map(|&(i, j, size)| share(size, &b[j], &a[i])));
    }

    #[test]
    fn sums_agree_with_counting(zones in features(2), source in of_any_dimensions(), shear in shear(), forced in 0..8u64) {
        let summary = Summary::default().sum(["v"]);
        let result = layer(&zones, shear).summarize(&with_fields(&source, shear), &summary, &route(forced)).unwrap();
        let sizes = sizes(&zones, &source, shear);
        assert_close(&result, "count", sizes.iter().map(|own| own.iter().filter(|&&size| size > 0.0).count() as f64));
        let sum = |own: &Vec<f64>| weighted_sum(own.iter().zip(&source).map(|(size, feature)| size / feature.size(shear)));
        assert_close(&result, "v_sum", sizes.iter().map(sum));
        if source.iter().any(|feature| feature.dimension == 1) {
            let length = |own: &Vec<f64>| own.iter().zip(&source).filter(|(_, line)| line.dimension == 1).map(|(size, _)| size).sum::<f64>();
            assert_close(&result, "length", sizes.iter().map(length));
        }
        if source.iter().any(|feature| feature.dimension == 2) {
            let covered = |zone: &Feature| zone.atoms.iter().filter(|&&atom| source.iter().any(|own| own.holds(atom))).count();
            assert_close(&result, "covered", zones.iter().map(|zone| covered(zone) as f64 / zone.size(shear)));
        }
        let outside = |feature: &Feature| {
            let atoms = feature.atoms.iter().filter(|&&atom| takers(&zones, atom).is_empty());
            atoms.map(|atom| atom.size(shear)).sum::<f64>() / feature.size(shear)
        };
        prop_assert!(tells_of_loss(&result, weighted_sum(source.iter().map(outside))), "{:?}", result.notices());
    }

    #[test]
    fn means_and_categories_agree_with_counting(zones in features(2), source in of_one_dimension(), forced in 0..8u64) {
        let summary = Summary::default().mean(["v"]).largest(["k"]).share(["k"]);
        let result = layer(&zones, 0.0).summarize(&with_fields(&source, 0.0), &summary, &route(forced)).unwrap();
        let sizes = sizes(&zones, &source, 0.0);
        assert_close(&result, "v_mean", sizes.iter().map(|own| mean(own)));
        let share = |zone: usize, own: i64| {
            let members = || (0..source.len()).filter(move |&row| kind(row) == Some(own));
            if source[0].dimension < 2 {
                return members().map(|row| sizes[zone][row]).sum::<f64>() / sizes[zone].iter().sum::<f64>().max(1.0);
            }
            let covered = zones[zone].atoms.iter().filter(|&&atom| members().any(|row| source[row].holds(atom)));
            covered.count() as f64 / zones[zone].size(0.0)
        };
        for own in (0..source.len()).filter_map(kind) {
            assert_close(&result, &format!("k_{own}"), (0..zones.len()).map(|zone| share(zone, own)));
        }
        let largest = |zone: usize| {
            let present = (0..source.len()).filter(|&row| sizes[zone][row] > 0.0).filter_map(kind);
            present.min_by(|&a, &b| share(zone, b).total_cmp(&share(zone, a))).map(|own| own as f64)
        };
        assert_close(&result, "k_largest", (0..zones.len()).map(largest));
    }

    #[test]
    fn weights_agree_with_counting(
        zones in features(2), source in features(2), weights in of_one_dimension(), has_field: bool, shear in shear(), forced in 0..8u64,
    ) {
        let third = with_fields(&weights, shear);
        let summary = Summary::default().sum(["v"]).mean(["v"]).weights(&third, has_field.then_some("v"));
        let result = layer(&zones, shear).summarize(&with_fields(&source, shear), &summary, &route(forced)).unwrap();
        // The weight of a feature whose takers are of some kind.
        let weight = |feature: &Feature, is_wanted: &dyn Fn(Vec<usize>) -> bool| -> f64 {
            let covered = |atom: Atom| atom.sides().into_iter().filter(|&side| feature.holds(side)).collect();
            let counts = |&&atom: &&Atom| feature.holds(atom) && is_wanted(takers_among(&zones, covered(atom)));
            let density = |row, own: &Feature| if has_field { value(row).unwrap_or(0.0) / own.size(shear) } else { 1.0 };
            let of = |(row, own): (usize, &Feature)| density(row, own) * own.atoms.iter().filter(counts).map(|atom| atom.size(shear)).sum::<f64>();
            weights.iter().enumerate().map(of).sum()
        };
        let sum = |is_wanted: &dyn Fn(Vec<usize>) -> bool| weighted_sum(source.iter().map(|feature| match weight(feature, &|_| true) {
            0.0 => feature.atoms.iter().filter(|&&atom| is_wanted(takers(&zones, atom))).count() as f64 / feature.size(shear),
            whole => weight(feature, is_wanted) / whole,
        }));
        assert_close(&result, "v_sum", (0..zones.len()).map(|zone| sum(&|takers| takers.contains(&zone))));
        prop_assert!(tells_of_loss(&result, sum(&|takers| takers.is_empty())));
        let means = (0..).zip(sizes(&zones, &source, shear)).map(|(zone, sizes)| {
            mean(&Vec::from_iter(source.iter().map(|feature| weight(feature, &|takers| takers.contains(&zone))))).or(mean(&sizes))
        });
        assert_close(&result, "v_mean", means);
    }

    #[test]
    fn sizes_are_the_areas_of_the_intersection(layers in dirty_layers(Placement::any()), forced in 0..8u64) {
        let [a, b] = layers.each_ref().map(|features| Layer::from_geometries(features).unwrap());
        let [firsts, seconds, sizes] = on_any_threads(|| {
            let table = a.overlaps(&b, &[], &[], &route(forced)).unwrap();
            ["row_1", "row_2", "size"].map(|field| Vec::from_iter(numbers(&table, field).into_iter().flatten()))
        });
        let found: BTreeMap<_, _> = firsts.iter().zip(seconds).map(|(&a, b)| [a as usize, b as usize]).zip(sizes).collect();
        let pieces = overlace::overlay_all(&layers, Operation::Intersection, &route(forced)).unwrap();
        prop_assert_eq!(found.len(), pieces.len());
        for piece in pieces {
            let size = found[&[0, 1].map(|layer| piece.source(layer).unwrap())];
            prop_assert!((size - piece.geometry().unsigned_area()).abs() < 1e-13);
        }
    }
}

/// Tracks that wander far from any border are swept as chords, and a ring with many corners is shortened beside them.
#[test]
fn chords_change_no_size() {
    let wander = |track: u32| {
        let place = |step: u32| f64::from(step) / 40.0;
        let fix = |step| {
            (place(step) + (9.0 * place(step)).cos() / 3.0, (place(step) + f64::from(track)).sin() * 3.0)
        };
        LineString::from_iter((0..400).map(fix))
    };
    let tracks = Layer::from_geometries((0..6).map(wander)).unwrap().with_crs("EPSG:4326").unwrap();
    let zones = Layer::from_geometries([rect(-1.0, -9.0, 4.0, 9.0), rect(4.0, -9.0, 8.0, 2.0)]).unwrap();
    let wavy = Layer::from_geometries([Polygon::new(wander(0), Vec::new())]).unwrap();
    let road = Layer::from_geometries([LineString::from(vec![(2.0, -5.0), (2.5, 5.0)])]).unwrap();
    for (a, b, forced) in [(&zones, &tracks, 0), (&zones, &tracks, 2), (&wavy, &road, 0)] {
        let [plain, short] =
            [forced, forced | 4].map(|forced| a.overlaps(b, &[], &[], &route(forced)).unwrap());
        assert_close(&short, "row_2", numbers(&plain, "row_2"));
        assert_close(&short, "share_2", numbers(&plain, "share_2"));
        let ratios = numbers(&short, "size")
            .into_iter()
            .zip(numbers(&plain, "size"))
            .map(|(a, b)| a.unwrap() / b.unwrap());
        assert!(ratios.into_iter().all(|ratio| (ratio - 1.0).abs() < 1e-12));
    }
}

/// One zone in the middle of one feature, which has the value 100 and one point of weight.
fn weighted_at(x: f64, y: f64) -> Layer {
    let zone = Layer::from_geometries([rect(0.0, 0.0, 2.0, 2.0)]).unwrap();
    let source =
        Layer::from_geometries([rect(-1.0, -1.0, 3.0, 3.0)]).unwrap().with_field("v", [100]).unwrap();
    let weights = Layer::from_geometries([Point::new(x, y)]).unwrap();
    zone.summarize(&source, &Summary::default().sum(["v"]).weights(&weights, None), &Options::default())
        .unwrap()
}

#[test]
fn a_weight_on_the_outer_border_is_inside() {
    for (x, y) in [(0.0, 1.0), (2.0, 1.0), (1.0, 0.0), (1.0, 2.0), (2.0, 0.0)] {
        assert_close(&weighted_at(x, y), "v_sum", [100.0]);
    }
}

#[test]
fn a_feature_is_not_outside_because_its_weight_is() {
    let told = weighted_at(2.5, 1.0).notices().concat();
    let expected =
        r#"0 features lay wholly outside all zones, and 1 partly; of "v", by weight, that is 100 out of 100"#;
    assert!(told.ends_with(expected), "{told}");
}

/// They have more features than share one sweep.
#[test]
fn three_piles_give_the_sums_of_one_sweep() {
    let nested = |count: u32, step: f64| {
        let corners = (0..count).map(|row| (f64::from(row) * step, f64::from(row % 5)));
        let layer = Layer::from_geometries(corners.map(|(x, y)| rect(x, y, x + 9.0, y + 9.0))).unwrap();
        layer.with_field("v", (0..count as usize).map(value)).unwrap()
    };
    let (zones, source, weights) = (nested(3, 1.5), nested(20, 0.25), nested(35, 0.125));
    let summary = Summary::default().sum(["v"]).weights(&weights, Some("v"));
    let [whole, apart] = [0, 3].map(|forced| zones.summarize(&source, &summary, &route(forced)).unwrap());
    assert_close(&apart, "v_sum", numbers(&whole, "v_sum"));
}

#[test]
fn a_field_that_is_named_twice_gives_one_column() {
    let layer = Layer::from_geometries([rect(0.0, 0.0, 1.0, 1.0)]).unwrap().with_field("v", [1]).unwrap();
    let summary = layer.summarize(&layer, &Summary::default().sum(["v", "v"]), &Options::default()).unwrap();
    assert_eq!(["v_sum", "v_sum_1"].map(|name| summary.value(0, name).is_some()), [true, false]);
    let table = layer.overlaps(&layer, &["v", "v"], &[], &Options::default()).unwrap();
    assert_eq!(["v", "v_1"].map(|name| table.value(0, name).is_some()), [true, false]);
}

#[test]
fn options_that_shape_pieces_are_refused() {
    let layer = Layer::from_geometries([rect(0.0, 0.0, 1.0, 1.0)]).unwrap();
    for options in [Options::default().grid_size(1.0), Options::default().snap(1.0)] {
        assert_eq!(layer.overlaps(&layer, &[], &[], &options).unwrap_err().kind(), ErrorKind::Usage);
        assert_eq!(
            layer.summarize(&layer, &Summary::default(), &options).unwrap_err().kind(),
            ErrorKind::Usage
        );
    }
}
