//! Types that need care of their own, on the way to Parquet and to other formats.

use std::fs::File;
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::{Float64Type, Int8Type, Int32Type};
use arrow_array::*;
use overlace::{FieldType, Layer, Operation, Options, Value};
use parquet::basic::LogicalType;
use parquet::data_type::{DoubleType, Int96, Int96Type};
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::parser::parse_message_type;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rstest::rstest;

use super::*;
use crate::support::*;

fn layer_of(mut columns: Vec<Column>) -> Layer {
    let folder = Folder::new();
    columns.push(squares(columns[0].1.len()));
    put(&folder, "a.parquet", columns, &[]);
    folder.read("a.parquet").unwrap()
}

fn union_with_a_square(layer: &Layer) -> Layer {
    let square = from_wkt(&["POLYGON ((1 1, 3 1, 3 3, 1 3))"]);
    layer.overlay(&square, Operation::Union, &Options::default()).unwrap()
}

fn written_categories(layer: &Layer) -> Vec<String> {
    let folder = Folder::new();
    layer.write(folder.path("out.parquet")).unwrap();
    let table = load(&folder.path("out.parquet"));
    assert_eq!(table.schema().field(0).dict_is_ordered(), Some(true));
    let values = table.column(0).as_any_dictionary().values();
    let text = |index| match values.as_string_opt::<i32>() {
        Some(texts) => texts.value(index).to_owned(),
        None => values.as_string::<i64>().value(index).to_owned(),
    };
    (0..values.len()).map(text).collect()
}

fn ordered(categories: impl IntoIterator<Item = impl AsRef<str>>) -> Layer {
    let values = StringArray::from_iter_values(categories);
    let keys = (0..values.len() as i8).collect();
    let (field, array) = column("risk", DictionaryArray::<Int8Type>::new(keys, Arc::new(values)));
    layer_of(vec![(field.with_dict_is_ordered(true), array)])
}

#[test]
fn categories_keep_their_order_even_if_unused() {
    let (layer, options) = (fixture("parquet-types/cat.parquet"), Options::default());
    let corner = from_wkt(&["POLYGON ((0 0, 1 0, 0 1))"]);
    let clipped = layer.overlay(&corner, Operation::Clip, &options).unwrap();
    assert_eq!(values(&clipped, "risk"), [text("high")]);
    let updated = layer.overlay(&ordered(["low", "high"]), Operation::Update, &options).unwrap();
    let dissolved = layer.dissolve(&["risk"], &[], &options).unwrap();
    assert_eq!(values(&dissolved, "risk"), ["low", "medium", "high"].map(text));
    for result in [&layer, &union_with_a_square(&layer), &clipped, &updated, &dissolved] {
        assert_eq!(written_categories(result), ["low", "medium", "high"]);
    }
    let at_odds = layer.overlay(&ordered(["high", "low"]), Operation::Update, &options).unwrap();
    assert_noted(at_odds.notices(), "several orders");
    assert_noted(&through(&layer, "gpkg").1, "order of the categories");
}

#[test]
fn categories_may_outgrow_their_keys() {
    let [a, b] = [0..100, 100..200].map(|range| ordered(range.map(|number| number.to_string())));
    let updated = a.overlay(&b, Operation::Update, &Options::default()).unwrap();
    assert_eq!(written_categories(&updated).len(), 200);
    assert_eq!(table(&through(&updated, "parquet").0), table(&updated));
}

#[test]
fn duckdb_types_survive() {
    let (layer, folder) = (fixture("parquet-types/dk_V1.parquet"), Folder::new());
    layer.write(folder.path("out.parquet")).unwrap();
    let schema = open(&folder.path("out.parquet")).parquet_schema().clone();
    let logical = [1, 4, 6].map(|column| schema.column(column).logical_type_ref().cloned());
    assert_eq!(logical, [LogicalType::Uuid, LogicalType::Json, LogicalType::Date].map(Some));
    let days = load(&folder.path("out.parquet")).column(6).to_data().buffer::<i32>(0)[0];
    assert_eq!(days, i32::MAX);
}

#[rstest]
fn what_other_formats_cannot_hold_is_text_and_told(
    #[values("geojson", "gpkg", "fgb", "shp", "csv")] extension: &str,
) {
    let source = fixture("parquet-types/dk_V1.parquet");
    let (layer, notices) = through(&source, extension);
    assert_eq!(values(&layer, "inf"), [text("infinity")]);
    assert_eq!(values(&layer, "u"), values(&source, "u"));
    assert_eq!(
        values(&layer, "u")[0].to_string().split('-').map(str::len).collect::<Vec<_>>(),
        [8, 4, 4, 4, 12]
    );
    assert_noted(&notices, "\"inf\" was written as text");
    assert_noted(&notices, "\"u\" was written as text");
}

#[test]
fn times_beyond_the_usual_are_still_times() {
    let layer = layer_of(vec![
        column("day", Date32Array::from(vec![i32::MAX - 1, -719_529, -i32::MAX])),
        column("instant", TimestampSecondArray::from(vec![253_402_300_800, -1, i64::MAX])),
        column("clock", Time32MillisecondArray::from(vec![86_400_000, 1, 0])),
    ]);
    insta::assert_snapshot!(table(&layer), @r#"
    day: date [Text("+5881580-07-10"), Text("-0001-12-31"), Text("-infinity")]
    instant: datetime [Text("+10000-01-01T00:00:00"), Text("1969-12-31T23:59:59"), Text("infinity")]
    clock: time [Text("24:00:00"), Text("00:00:00.001"), Text("00:00:00")]
    "#);
}

#[test]
fn an_interval_keeps_its_months() {
    let months = IntervalYearMonthArray::from(vec![14]);
    let layer = through(&layer_of(vec![column("span", months)]), "parquet").0;
    assert_eq!(values(&layer, "span"), [text("P14M0DT0S")]);
}

#[test]
fn a_date64_is_stored_as_a_date() {
    let folder = Folder::new();
    layer_of(vec![column("day", Date64Array::from(vec![86_400_000]))])
        .write(folder.path("out.parquet"))
        .unwrap();
    assert_eq!(
        open(&folder.path("out.parquet")).parquet_schema().column(0).logical_type_ref(),
        Some(&LogicalType::Date)
    );
    assert_eq!(values(&folder.read("out.parquet").unwrap(), "day"), [text("1970-01-02")]);
}

#[test]
fn a_number_that_json_lacks_is_told_inside_a_list() {
    let list = ListArray::from_iter_primitive::<Float64Type, _, _>([Some([Some(f64::NAN)])]);
    assert_noted(
        &through(&layer_of(vec![column("list", list)]), "geojson").1,
        "those in \"list\" became null",
    );
}

#[test]
fn int96_reaches_every_year() {
    let days: Vec<_> = values(&through(&fixture("parquet-types/int96.parquet"), "parquet").0, "valid_to")
        .iter()
        .map(|value| value.to_string().chars().take(10).collect::<String>())
        .collect();
    assert!(days.contains(&"9999-12-31".into()) && days.contains(&"1500-01-01".into()), "{days:?}");
}

/// One point, with a time as Spark and Impala write it.
fn int96_layer(day: i64, nanoseconds: i64) -> Layer {
    const JULIAN_1970: i64 = 2_440_588;
    let folder = Folder::new();
    let schema =
        parse_message_type("message m { required int96 at; required double x; required double y; }").unwrap();
    let file = File::create(folder.path("a.parquet")).unwrap();
    let mut writer = SerializedFileWriter::new(file, schema.into(), Default::default()).unwrap();
    let mut group = writer.next_row_group().unwrap();
    let time = Int96::from(vec![nanoseconds as u32, (nanoseconds >> 32) as u32, (day + JULIAN_1970) as u32]);
    let mut at = group.next_column().unwrap().unwrap();
    at.typed::<Int96Type>().write_batch(&[time], None, None).unwrap();
    at.close().unwrap();
    while let Some(mut axis) = group.next_column().unwrap() {
        axis.typed::<DoubleType>().write_batch(&[9.0], None, None).unwrap();
        axis.close().unwrap();
    }
    group.close().unwrap();
    writer.close().unwrap();
    folder.read("a.parquet").unwrap()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn any_int96_survives_convert_and_union(
        day in prop_oneof![-100_000..100_000_i64, -719_162..2_932_897_i64],
        microseconds in 0..86_400_000_000_i64,
        nanoseconds in prop_oneof![Just(0), 1..1000_i64],
    ) {
        let layer = int96_layer(day, 1000 * microseconds + nanoseconds);
        let exact = chrono::DateTime::from_timestamp_micros(day * 86_400_000_000 + microseconds).unwrap()
            + chrono::TimeDelta::nanoseconds(nanoseconds);
        let is_cut = exact.timestamp_nanos_opt().is_none() && nanoseconds > 0;
        prop_assert_eq!(layer.notices().iter().any(|notice| notice.contains("cut to microseconds")), is_cut);
        let wanted = exact - chrono::TimeDelta::nanoseconds(if is_cut { nanoseconds } else { 0 });
        for result in [&layer, &union_with_a_square(&layer)] {
            let found = through(result, "parquet").0;
            prop_assert_eq!(values(&found, "at")[0].to_string(), format!("{:?}", wanted.naive_utc()));
        }
    }
}

#[test]
fn flatgeobuf_gets_the_integer_types_that_gdal_reads() {
    let (source, folder) = (fixture("flatgeobuf-integers/in.parquet"), Folder::new());
    let layer = through(&source, "fgb").0;
    assert_eq!(table(&layer), table(&source));
    layer.write(folder.path("out.parquet")).unwrap();
    let types = load(&folder.path("out.parquet")).columns()[..3]
        .iter()
        .map(|array| array.data_type().to_string())
        .collect::<Vec<_>>();
    assert_eq!(types, ["Int16", "Int16", "Int64"]);

    let (layer, notices) = through(&layer_of(vec![column("big", UInt64Array::from(vec![u64::MAX]))]), "fgb");
    assert_eq!(values(&layer, "big"), [text(&u64::MAX.to_string())]);
    assert_noted(&notices, "written as text");
}

#[test]
fn a_wide_table_has_row_groups_of_thousands_of_rows() {
    let (numbers, folder) = (PrimitiveArray::<Int32Type>::from_value(1, 4000), Folder::new());
    let layer = layer_of((0..300).map(|field| column(&format!("f{field}"), numbers.clone())).collect());
    layer.write(folder.path("out.parquet")).unwrap();
    assert_eq!(open(&folder.path("out.parquet")).metadata().num_row_groups(), 1);
}

#[rstest]
#[case(r#""name":"id","start":101,"stop":105,"step":2"#, &[101, 103])]
#[case(r#""name":"id","start":0,"stop":2,"step":1"#, &[])]
#[case(r#""name":"id","start":101,"stop":109,"step":2"#, &[])]
fn a_pandas_key_in_the_footer_is_a_field(#[case] range: &str, #[case] keys: &[i64]) {
    let folder = Folder::new();
    put(
        &folder,
        "a.parquet",
        vec![squares(2)],
        &[("pandas", &format!(r#"{{"index_columns":[{{{range}}}]}}"#))],
    );
    let layer = folder.read("a.parquet").unwrap();
    assert!(layer.fields().all(|field| field == ("id", FieldType::Integer)));
    assert!((0..2).filter_map(|row| layer.value(row, "id")).eq(keys.iter().map(|&key| Value::Integer(key))));
}

#[test]
fn decimals_that_are_summed_as_doubles_get_a_notice() {
    let folder = Folder::new();
    let prices = arrow_array::Decimal128Array::from(vec![10, 15]).with_precision_and_scale(9, 2).unwrap();
    put(&folder, "a.parquet", vec![column("price", prices), squares(2)], &[]);
    let total =
        folder.read("a.parquet").unwrap().dissolve(&[], &["price"], &overlace::Options::default()).unwrap();
    assert_eq!(total.value(0, "price"), Some(overlace::Value::Real(0.25)));
    crate::support::assert_noted(total.notices(), "summed as doubles");
}
