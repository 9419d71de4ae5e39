//! A dataset whose files hold one field in several types.

use arrow_array::types::{Int8Type, Int32Type, Int64Type};
use arrow_array::*;
use overlace::Layer;
use rstest::rstest;

use super::*;
use crate::support::*;

/// A file for each array, which is its field `v`.
fn dataset(arrays: [&ArrayRef; 2]) -> overlace::Result<Layer> {
    let folder = Folder::new();
    for (name, array) in ["a.parquet", "b.parquet"].into_iter().zip(arrays) {
        put(&folder, name, vec![column("v", array.clone()), squares(array.len())], &[]);
    }
    folder.read("")
}

fn array(array: impl Array + 'static) -> ArrayRef {
    Arc::new(array)
}

fn record(members: [(&str, ArrayRef); 2]) -> ArrayRef {
    array(StructArray::try_from(members.to_vec()).unwrap())
}

fn texts(layer: &Layer) -> Vec<String> {
    values(layer, "v").iter().map(ToString::to_string).collect()
}

#[test]
fn the_files_of_geopandas_are_read() {
    let [parts, lists] = ["parts", "lists"].map(|name| fixture(&format!("dataset-text-types/{name}")));
    assert_eq!(values(&parts, "name"), [text("a"), text("b")]);
    assert_eq!(texts(&lists), [r#"["x"]"#, "[]"]);
}

#[rstest]
#[case::view(array(StringViewArray::from(vec!["a"])), array(StringArray::from(vec!["b"])), ["a", "b"])]
#[case::categories(array(DictionaryArray::<Int8Type>::from_iter(["a"])), array(StringArray::from(vec!["b"])), ["a", "b"])]
#[case::bytes(array(BinaryArray::from(vec![&[1][..]])), array(LargeBinaryArray::from(vec![&[2][..]])), ["01", "02"])]
#[case::integers(array(Int8Array::from(vec![-1])), array(UInt32Array::from(vec![u32::MAX])), ["-1", "4294967295"])]
#[case::unsigned(array(UInt8Array::from(vec![1])), array(UInt64Array::from(vec![u64::MAX])), ["1", "18446744073709551615"])]
#[case::numbers(array(Int64Array::from(vec![1 << 40])), array(Float32Array::from(vec![0.5])), ["1099511627776.0", "0.5"])]
#[case::times(
    array(TimestampMillisecondArray::from(vec![1000]).with_timezone("UTC")),
    array(TimestampNanosecondArray::from(vec![1]).with_timezone("+00:00")),
    ["1970-01-01T00:00:01Z", "1970-01-01T00:00:00.000000001Z"]
)]
#[case::decimals(
    array(Decimal128Array::from(vec![15]).with_precision_and_scale(2, 1).unwrap()),
    array(Decimal128Array::from(vec![12345]).with_precision_and_scale(20, 1).unwrap()),
    ["1.5", "1234.5"]
)]
#[case::only_nulls(array(Float64Array::new_null(1)), array(StringArray::from(vec!["b"])), ["", "b"])]
#[case::lists(
    array(ListArray::from_iter_primitive::<Int32Type, _, _>([Some([Some(1), None])])),
    array(LargeListArray::from_iter_primitive::<Int64Type, _, _>([Some([Some(2)])])),
    ["[1,null]", "[2]"]
)]
fn the_values_stay_in_either_order(#[case] a: ArrayRef, #[case] b: ArrayRef, #[case] mut wanted: [&str; 2]) {
    for arrays in [[&a, &b], [&b, &a]] {
        let layer = dataset(arrays).unwrap();
        assert_eq!(texts(&layer), wanted);
        assert_eq!(texts(&through(&layer, "parquet").0), wanted);
        wanted.reverse();
    }
}

#[test]
fn the_members_of_structs_go_by_name() {
    let a = record([("x", array(Int8Array::from(vec![1]))), ("y", array(NullArray::new(1)))]);
    let b = record([("y", array(Int64Array::from(vec![2]))), ("x", array(Int64Array::from(vec![3])))]);
    assert_eq!(texts(&dataset([&a, &b]).unwrap()), [r#"{"x":1,"y":null}"#, r#"{"x":3,"y":2}"#]);
}

#[rstest]
#[case(array(Int64Array::from(vec![(1 << 53) + 1])), array(Float64Array::from(vec![0.5])), "9007199254740993 does not fit")]
#[case(array(UInt64Array::from(vec![u64::MAX])), array(Int8Array::from(vec![-1])), "18446744073709551615 does not fit")]
#[case(array(TimestampMillisecondArray::from(vec![1 << 50])), array(TimestampNanosecondArray::from(vec![1])), "does not fit")]
#[case(
    array(TimestampMillisecondArray::from(vec![1])),
    array(TimestampMillisecondArray::from(vec![1]).with_timezone("UTC")),
    "its files disagree"
)]
fn a_value_that_would_change_is_refused(#[case] a: ArrayRef, #[case] b: ArrayRef, #[case] cause: &str) {
    assert_fails(dataset([&a, &b]), cause);
    assert_fails(dataset([&a, &b]), "a.parquet");
}
