//! A box chooses rows, and each is as it would be with no box.

use geo::{Geometry, Intersects, Rect};
use overlace::{Layer, Value};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{RngSeed, TestRunner};
use rstest::rstest;

use crate::Desk;

#[rstest]
#[case("summarize zones.csv tracts.csv --sum pop --fields pop_sum", "150.0=100")]
#[case("difference zones.csv lakes.csv", "a=90")]
#[case("dissolve tracts.csv --sum pop", "150=100")]
fn a_row_is_whole_beyond_the_box(#[case] job: &str, #[case] row: &str) {
    assert_eq!(Desk::with_fixture("bbox-edge").table(&format!("{job} --bbox 0,0,3,3"))[1..], [row]);
}

#[test]
fn a_box_that_chooses_nothing_is_told() {
    let desk = Desk::with_fixture("bbox-edge");
    assert!(
        desk.told("difference zones.csv lakes.csv --bbox 2=0,0,3,3")
            .contains("lakes.csv: its box has no effect")
    );
    assert!(
        desk.told("difference zones.csv lakes.csv --bbox 20,0,23,3").contains("zones.csv: no feature meets")
    );
}

/// Where it lies, its corners from there, and its value.
type Feature = ([i32; 2], Vec<[i32; 2]>, i32);

/// Small features over a wide area, so that a box and its surroundings leave some out.
fn scattered(kind: &'static str, corners: usize) -> impl Strategy<Value = String> {
    vec(([0..24, 0..24], vec([0..9, 0..9], corners), 1..99), 24).prop_map(move |features| {
        let row = |(([left, bottom], corners, value), row): (Feature, u32)| {
            let points =
                Vec::from_iter(corners.iter().map(|[x, y]| format!("{} {}", left + x, bottom + y))).join(",");
            let points = if kind == "POLYGON" { format!("({points})") } else { points };
            format!("\"{kind} ({points})\",{row},{value},k{}\n", value % 7)
        };
        format!("WKT,id,v,k\n{}", String::from_iter(features.into_iter().zip(0..).map(row)))
    })
}

fn values(layer: &Layer, row: usize) -> impl Iterator<Item = (&str, Value<'_>)> {
    layer.fields().map(move |(name, _)| (name, layer.value(row, name).unwrap()))
}

/// Sums may be added up in another order.
fn is_among(layer: &Layer, row: usize, other: &Layer) -> bool {
    let is_same = |(own, theirs): ((&str, Value<'_>), (&str, Value<'_>))| match (&own.1, &theirs.1) {
        (Value::Real(a), Value::Real(b)) => own.0 == theirs.0 && (a - b).abs() <= 1e-12 * a.abs().max(1.0),
        _ => own == theirs,
    };
    (0..other.len()).any(|theirs| {
        layer.geometry(row) == other.geometry(theirs)
            && values(layer, row).zip(values(other, theirs)).all(is_same)
    })
}

fn result(desk: &Desk, job: &str) -> Layer {
    // A table gets a geometry column, so that it can be read back.
    let (output, reading) = match job.starts_with("overlaps") {
        true => ("out.csv", overlace::ReadOptions::default().geometry_column("row_1,row_2")),
        false => ("out.parquet", overlace::ReadOptions::default()),
    };
    let outcome = desk.run(&format!("{job} -o {output}"));
    assert!([0, 3].contains(&outcome.code), "{job}: {}", outcome.stderr);
    Layer::read_with(desk.path(output), &reading).unwrap()
}

#[rstest]
fn each_row_is_as_it_is_with_no_box(
    #[values(
        "union A B",
        "intersection A B --apportion v",
        "identity A B --apportion v",
        "difference A B",
        "symmetric-difference A B",
        "update A B",
        "clip A B",
        "union A B --rows faces",
        "identity LINES B",
        "union A B --min-area 2",
        "identity A B --snap 0.3",
        "union A B --grid-size 1",
        "difference POINTS A B",
        "dissolve A --by k --sum v",
        "overlaps A B",
        "overlaps LINES A",
        "split A LINES --apportion v",
        "polygonize LINES --labels POINTS",
        "clean A --max-gap 2",
        "check A --max-gap 2",
        "summarize A B --sum v --mean v --largest k",
        "summarize A B --share k",
        "summarize A LINES --sum v",
        "summarize A POINTS --sum v --mean v",
        "summarize A B --sum v --mean v --weights POINTS:v",
        "summarize A B --sum v --weights LINES"
    )]
    job: &str,
) {
    let layers =
        [scattered("POLYGON", 3), scattered("POLYGON", 3), scattered("LINESTRING", 4), scattered("POINT", 1)];
    let cases = std::env::var("PROPTEST_CASES").map_or(3, |more| more.parse().unwrap());
    let config = ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Default::default()
    };
    let run = |(layers, [x, y]): ([String; 4], [i32; 2])| {
        let desk = Desk::new();
        let (mut plain, mut indexed) = (job.to_owned(), job.to_owned());
        for (name, text) in ["A", "B", "LINES", "POINTS"].into_iter().zip(layers) {
            let file = name.to_lowercase();
            Layer::read(desk.file(&format!("{file}.csv"), &text).path(&format!("{file}.csv")))
                .unwrap()
                .write(desk.path(&format!("{file}.gpkg")))
                .unwrap();
            plain = plain.replace(&format!(" {name}"), &format!(" {file}.csv"));
            indexed = indexed.replace(&format!(" {name}"), &format!(" {file}.gpkg"));
        }
        let whole = result(&desk, &plain);
        let window = Geometry::from(Rect::new((x.into(), y.into()), (f64::from(x + 6), f64::from(y + 6))));
        for job in [plain, indexed] {
            let part = result(&desk, &format!("{job} --bbox {x},{y},{},{}", x + 6, y + 6));
            prop_assert!(part.fields().map(|(name, _)| name).eq(whole.fields().map(|(name, _)| name)));
            prop_assert!((0..part.len()).all(|row| is_among(&part, row, &whole)), "{job} changes a row");
            // A tolerance can move a feature into the box, and the rows of a table are nowhere.
            let is_placed = !["--min-area", "--snap", "--grid-size", "clean", "overlaps"]
                .iter()
                .any(|word| job.contains(word));
            let mut inside = (0..whole.len())
                .filter(|&row| is_placed && whole.geometry(row).is_some_and(|row| row.intersects(&window)));
            prop_assert!(inside.all(|row| is_among(&whole, row, &part)), "{job} loses a row");
            prop_assert!(part.len() < whole.len() || job.starts_with("dissolve"), "{job} leaves nothing out");
        }
        Ok(())
    };
    TestRunner::new(config).run(&(layers, [6..20, 6..20]), run).unwrap();
}
