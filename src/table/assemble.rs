//! Puts columns together as a table.

use std::sync::Arc;

use arrow_array::{ArrayRef, RecordBatch, RecordBatchOptions};
use arrow_schema::{Field, Schema};

use super::names::{UniqueNames, case_notice};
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
    notices: &mut Vec<String>,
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
