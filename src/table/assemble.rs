//! Puts columns together as a table.

use std::sync::Arc;

use arrow_array::{ArrayRef, RecordBatch, RecordBatchOptions, UInt64Array};
use arrow_schema::{Field, Schema};

use super::names::{UniqueNames, case_notice};
use crate::notice::Notices;
use crate::{Error, Result};

/// The most fields in a layer.
const MAX_FIELDS: usize = 10_000;

pub(crate) fn check_fields(fields: usize) -> Result<()> {
    if fields > MAX_FIELDS {
        return Err(Error::data(format!("there are more fields than the limit of {MAX_FIELDS}")));
    }
    Ok(())
}

pub(crate) fn table_of(
    columns: Vec<(Field, ArrayRef)>,
    rows: usize,
    notices: &mut Notices,
) -> Result<RecordBatch> {
    check_fields(columns.len())?;
    let (fields, arrays): (Vec<_>, Vec<_>) = columns.into_iter().unzip();
    let names = UniqueNames::exact().assign(fields.iter().map(|field| field.name().as_str()), notices);
    notices.extend(case_notice(&names));
    let fields = fields.into_iter().zip(names).map(|(field, name)| field.with_name(name).with_nullable(true));
    let schema = Arc::new(Schema::new(fields.collect::<Vec<_>>()));
    RecordBatch::try_new_with_options(schema, arrays, &RecordBatchOptions::new().with_row_count(Some(rows)))
        .map_err(|_| Error::data("the attributes and the geometry differ in their number of rows"))
}

/// Copies of these rows, also of a table with no columns.
pub(crate) fn rows_of(table: &RecordBatch, rows: &UInt64Array) -> Result<RecordBatch> {
    let size = RecordBatchOptions::new().with_row_count(Some(rows.len()));
    arrow_select::take::take_arrays(table.columns(), rows, None)
        .and_then(|arrays| RecordBatch::try_new_with_options(table.schema(), arrays, &size))
        .map_err(Error::data)
}

pub(crate) fn with_column(table: &RecordBatch, (field, array): (Field, ArrayRef)) -> Result<RecordBatch> {
    let fields: Vec<_> = table.schema_ref().fields().iter().cloned().chain([field.into()]).collect();
    RecordBatch::try_new(Schema::new(fields).into(), [table.columns(), &[array]].concat())
        .map_err(Error::data)
}
