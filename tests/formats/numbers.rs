//! Text that an operation needs as numbers.

use overlace::geo::Point;
use overlace::{ErrorKind, Layer, Options, ReadOptions, Result, Value};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rstest::rstest;

use crate::support::*;

/// The cells as the operation reads them: a dissolve with a group for each.
fn as_numbers(layer: &Layer) -> Result<(Vec<String>, Vec<String>)> {
    let sums = layer.dissolve(&["id"], &["n"], &Options::default())?;
    Ok((values(&sums, "n").iter().map(Value::to_string).collect(), sums.notices().to_vec()))
}

fn read(extension: &str, content: String, mark: Option<&str>) -> Result<Layer> {
    let options = mark.map_or(ReadOptions::default(), |mark| ReadOptions::default().decimal_mark(mark));
    Layer::read_with(Folder::new().put(&format!("a.{extension}"), content), &options)
}

/// A file with these cells, which are divided by bars, as text in the field `n`.
fn saved(extension: &str, cells: &str, mark: Option<&str>) -> Layer {
    let cells = cells.split('|');
    if extension == "geojson" {
        return from_json(cells.map(|cell| format!("\"{cell}\"")), mark);
    }
    let rows: String = cells.enumerate().map(|(id, cell)| format!("{id},POINT (0 0),\"{cell}\"\n")).collect();
    read("csv", format!("id,WKT,n\n{rows}"), mark).unwrap()
}

fn from_json(cells: impl Iterator<Item = String>, mark: Option<&str>) -> Layer {
    let point = r#""geometry":{"type":"Point","coordinates":[0,0]}"#;
    let feature =
        |(id, cell)| format!(r#"{{"type":"Feature",{point},"properties":{{"id":{id},"n":{cell}}}}}"#);
    read("geojson", cells.enumerate().map(feature).collect::<Vec<_>>().join("\n"), mark).unwrap()
}

#[rstest]
#[case::quoted("120| 35 |-4", "120|35|-4")]
#[case::commas("1,200|35|1,014,500", "1200|35|1014500")]
#[case::points("1.200|35|1.014.500", "1200|35|1014500")]
#[case::settled_by_a_point("1,200|0.5", "1200.0|0.5")]
#[case::settled_by_a_comma("1.200|1,200|0,5", "1200.0|1.2|0.5")]
#[case::both_marks("1,234.5|-1,000", "1234.5|-1000.0")]
#[case::spaces("1 200|1\u{a0}200,5|1\u{202f}014\u{202f}500", "1200.0|1200.5|1014500.0")]
#[case::swiss("CHF 1'200.50|CHF 1’000", "1200.5|1000.0")]
#[case::indian("12,34,567|1,200", "1234567|1200")]
#[case::negatives("(5)|−6|7-|–8|+9", "-5|-6|-7|-8|9")]
#[case::dollars("$1,200.50|-$5|$-6|($7)|$ (8)| $ -   |9", "1200.5|-5.0|-6.0|-7.0|-8.0|0.0|9.0")]
#[case::euros("1.200,50 €|€5|-6€", "1200.5|5.0|-6.0")]
#[case::percent("12%|7.5 %|0", "12.0|7.5|0.0")]
#[case::unit("12 m2|7m2", "12|7")]
#[case::exponents("1.5E+3|12E3|.5", "1500.0|12000.0|0.5")]
#[case::full_width("１２０|007", "120|7")]
#[case::beyond_doubles("9,007,199,254,740,993", "9007199254740993")]
#[case::nulls("1,000,000|N/A||null", "1000000|||")]
#[case::two_forms("2.5|2.50", "2.5|2.5")]
fn text_is_read_as_people_write_numbers(
    #[case] cells: &str,
    #[case] expected: &str,
    #[values("csv", "geojson")] extension: &str,
) {
    assert_eq!(as_numbers(&saved(extension, cells, None)).unwrap().0.join("|"), expected);
}

#[rstest]
#[case(
    "35|1,200",
    "\"1,200\" may have decimals or thousands; `decimal_mark(\"point\")` reads it as 1200, and"
)]
#[case("2,5|2.5", "\"2.5\" has another decimal mark than \"2,5\" in feature 0")]
#[case("$5|6 €", "\"6 €\" has another unit than \"$5\" in feature 0")]
#[case("50%|0.5", "\"0.5\" has another unit than \"50%\" in feature 0")]
#[case("500|2k", "\"2k\" has another unit than \"500\" in feature 0")]
fn a_doubtful_cell_is_named(
    #[case] cells: &str,
    #[case] cause: &str,
    #[values("csv", "geojson")] extension: &str,
) {
    let result = as_numbers(&saved(extension, cells, None));
    assert_fails(result, &format!("a.{extension}: feature 1: cannot sum the text field \"n\": {cause}"));
}

#[rstest]
#[case("#DIV/0!|about 5|<5|5+|5-10|5,-|-|--5|(5|(-5)|1,2,3|1,20,0|12 34|1,200 000|0,123,456")]
#[case("1.2.2024|2024-02-29|1/2|12:30|inf|1e999|0x10|5 to 6|$|$5%|1,000,000e3|1.234,567.8")]
fn what_is_no_number_is_refused(#[case] cells: &str) {
    for cell in cells.split('|') {
        let error = as_numbers(&saved("geojson", &format!("0|{cell}"), None)).unwrap_err();
        assert_eq!((error.kind(), error.feature()), (ErrorKind::Data, Some(1)));
        assert!(error.to_string().ends_with(&format!("{cell:?} is not a number")), "{error}");
    }
}

#[rstest]
#[case("1,200|35", "point", "1200|35")]
#[case("1,200|35", "comma", "1.2|35.0")]
#[case("1.200|35", "point", "1.2|35.0")]
#[case("1.200|35", "comma", "1200|35")]
#[case("$1,200", "point", "1200")]
fn the_given_mark_settles_it(
    #[case] cells: &str,
    #[case] mark: &str,
    #[case] expected: &str,
    #[values("csv", "geojson")] extension: &str,
) {
    assert_eq!(as_numbers(&saved(extension, cells, Some(mark))).unwrap().0.join("|"), expected);
}

#[test]
fn a_mark_that_cannot_be_is_refused() {
    let layer = saved("csv", "1,200|1,014,500", Some("comma"));
    assert_fails(as_numbers(&layer), "\"1,014,500\" is not a number with a decimal comma");
    assert_fails(read("csv", "x,y".into(), Some("dot")), "point or comma, and not \"dot\"");
}

#[test]
fn json_may_mix_numbers_and_text() {
    let mixed = |cells: &str| as_numbers(&from_json(cells.split('|').map(String::from), None));
    let (numbers, notices) = mixed(r#"1.125|"7"|"1 200"|null|"n/a"|"""#).unwrap();
    assert_eq!(numbers.join("|"), "1.125|7.0|1200.0|||");
    assert_noted(&notices, r#"the text of "n" was read as numbers, such as "1 200" as 1200.0 (row 2)"#);
    assert_noted(&notices, r#"in "n", 1 cell such as "n/a" became null (first: row 4)"#);
    assert_fails(mixed("1|true"), r#"feature 1: cannot sum the json field "n": "true" is not a number"#);
    assert_fails(mixed("1|[2]"), r#""[2]" is not a number"#);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    /// Whatever the style, a number comes back as it was or is refused as ambiguous, and never as another.
    #[test]
    fn no_style_gives_another_number(
        cells in prop::collection::vec((any::<bool>(), "[1-9][0-9]{0,8}", "[0-9]{0,4}"), 1..4),
        (group, mark) in prop::sample::select(&[(",", "."), (".", ","), (" ", ","), ("'", "."), ("", ","), ("", ".")][..]),
        negative in prop::sample::select(&["-#", "−#", "(#)", "#-"][..]),
        unit in prop::sample::select(&["#", "$#", "# €", "#%"][..]),
    ) {
        let write = |(is_negative, whole, decimals): &(bool, String, String)| {
            let groups: Vec<_> = whole.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
            let digits = groups.join(group) + if decimals.is_empty() { "" } else { mark } + decimals;
            if *is_negative { negative } else { "#" }.replace('#', &unit.replace('#', &digits))
        };
        let layer = Layer::from_geometries(cells.iter().map(|_| Point::new(0.0, 0.0)))?
            .with_field("id", 0..cells.len() as i64)?
            .with_field("n", cells.iter().map(write))?;
        match as_numbers(&layer) {
            Ok((numbers, _)) => for (number, (is_negative, whole, decimals)) in numbers.iter().zip(&cells) {
                let sign = if *is_negative { "-" } else { "" };
                prop_assert_eq!(number.parse::<f64>()?, format!("{sign}{whole}.{decimals}").parse::<f64>()?);
            },
            Err(error) => prop_assert!(error.to_string().contains("may have decimals or thousands"), "{}", error),
        }
    }
}
