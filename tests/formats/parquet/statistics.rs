//! The statistics and boxes by which other programs skip rows. `tests/peers/parquet_readers.py` runs those programs.

use arrow_array::{Array, Float16Array, Float32Array, Float64Array};
use overlace::WriteOptions;
use parquet::basic::ColumnOrder;
use rstest::rstest;

use super::*;
use crate::support::*;

type Half = <arrow_array::types::Float16Type as arrow_array::ArrowPrimitiveType>::Native;

#[rstest]
#[case([2.0, -1.5], Some([-1.5, 2.0]))]
#[case([0.0, 1.0], Some([-0.0, 1.0]))]
#[case([-1.0, -0.0], Some([-1.0, 0.0]))]
#[case([f64::INFINITY, 1.0], Some([1.0, f64::INFINITY]))]
#[case([f64::NAN, 1.0], None)]
#[case([f64::NAN, -f64::NAN], None)]
fn floats_have_bounds_in_the_order_that_every_reader_knows(
    #[case] values: [f64; 2],
    #[case] bounds: Option<[f64; 2]>,
) {
    let folder = Folder::new();
    let columns = vec![
        column("double", Float64Array::from_iter_values(values)),
        column("single", Float32Array::from_iter_values(values.map(|value| value as f32))),
        column("half", Float16Array::from_iter_values(values.map(Half::from_f64))),
        squares(2),
    ];
    put(&folder, "a.parquet", columns, &[]);
    let covering = WriteOptions::default().covering(true);
    folder.read("a.parquet").unwrap().write_with(folder.path("b.parquet"), &covering).unwrap();

    let footer = open(&folder.path("b.parquet")).metadata().clone();
    let orders = footer.file_metadata().column_orders().unwrap();
    assert!(
        orders.len() == 8 && orders.iter().all(|order| matches!(order, ColumnOrder::TYPE_DEFINED_ORDER(_)))
    );
    let encodings: [fn(f64) -> Vec<u8>; 3] = [
        |value| value.to_le_bytes().into(),
        |value| (value as f32).to_le_bytes().into(),
        |value| Half::from_f64(value).to_le_bytes().into(),
    ];
    for (chunk, encode) in footer.row_group(0).columns().iter().zip(encodings) {
        let found = chunk.statistics().unwrap();
        let found = [found.min_bytes_opt(), found.max_bytes_opt()].map(|bytes| bytes.map(Vec::from));
        assert_eq!(found, [0, 1].map(|end| Some(encode(bounds?[end]))), "{}", chunk.column_path());
    }
}

#[test]
fn an_empty_geometry_has_a_null_box() {
    let folder = Folder::new();
    fixture("parquet-out/empty.parquet").write(folder.path("a.parquet")).unwrap();
    let boxes = load(&folder.path("a.parquet"))["bbox"].clone();
    assert_eq!([boxes.is_null(0), boxes.is_null(1)], [true, false]);
    let footer = open(&folder.path("a.parquet")).metadata().clone();
    let east = footer.row_group(0).column(2).statistics().unwrap();
    assert_eq!([east.min_bytes_opt(), east.max_bytes_opt()], [Some(&1_f64.to_le_bytes()[..]); 2]);
}
