//! Statistics of floats in the order that every reader knows.
//!
//! The `parquet` crate gives floats `IEEE_754_TOTAL_ORDER` and has no switch for it. Polars up to 1.41 cannot open such a
//! file, and pyarrow ignores its statistics. So they are brought under the rules of `TYPE_ORDER`, and marked as that.

use parquet::basic::LogicalType;
use parquet::data_type::{AsBytes, FixedLenByteArray};
use parquet::errors::{ParquetError, Result as ParquetResult};
use parquet::file::FOOTER_SIZE;
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::file::statistics::{Statistics, ValueStatistics};

/// The two orders in Thrift's compact encoding: a union whose first or second member is an empty struct.
const TYPE_ORDER: [u8; 3] = [0x1C, 0, 0];
const TOTAL_ORDER: [u8; 3] = [0x2C, 0, 0];

/// The statistics of a chunk, if it has floats.
pub(super) fn in_type_order(chunk: &ColumnChunkMetaData) -> Option<Statistics> {
    let is_half = chunk.column_descr().logical_type_ref() == Some(&LogicalType::Float16);
    Some(match chunk.statistics()? {
        Statistics::Double(own) => Statistics::Double(bounded(own, [-0.0, 0.0])),
        Statistics::Float(own) => Statistics::Float(bounded(own, [-0.0, 0.0])),
        Statistics::FixedLenByteArray(own) if is_half => {
            let zeros = [0x80, 0].map(|sign| FixedLenByteArray::from(vec![0, sign]));
            Statistics::FixedLenByteArray(bounded(own, zeros))
        }
        _ => return None,
    })
}

/// A bound of zero takes in both `zeros`, the negative one and the positive. A chunk with a NaN gets no bounds: DuckDB
/// and Polars count NaN as the greatest value, and would skip it.
fn bounded<T: AsBytes + Clone>(own: &ValueStatistics<T>, zeros: [T; 2]) -> ValueStatistics<T> {
    let bound = |value: Option<&T>, zero: &T| {
        let value = value.filter(|_| own.nan_count_opt().unwrap_or(0) == 0)?;
        let is_zero = zeros.iter().any(|zero| zero.as_bytes() == value.as_bytes());
        Some(if is_zero { zero } else { value }.clone())
    };
    let (min, max) = (bound(own.min_opt(), &zeros[0]), bound(own.max_opt(), &zeros[1]));
    ValueStatistics::new(min, max, None, own.null_count_opt(), false)
}

/// Rewrites the orders of an encoded footer. They are its last field, so only one closing byte and the tail follow.
pub(super) fn mark_type_order(footer: &mut [u8], columns: usize) -> ParquetResult<()> {
    let end = footer.len() - FOOTER_SIZE - 1;
    for order in footer[..end].as_rchunks_mut().1.iter_mut().rev().take(columns) {
        if ![TYPE_ORDER, TOTAL_ORDER].contains(order) {
            return Err(ParquetError::General(
                "the footer does not end with the orders of its columns".into(),
            ));
        }
        *order = TYPE_ORDER;
    }
    Ok(())
}
