//! Tables pass to and from Python as capsules of Arrow's C stream interface.

use std::ffi::CStr;

use arrow_array::ffi_stream::{FFI_ArrowArrayStream, RecordBatchStreamReader};
use arrow_array::{RecordBatchIterator, RecordBatchReader};
use overlace::flat::ArrowTable;
use pyo3::prelude::*;
use pyo3::types::PyCapsule;

use crate::errors::{DataError, exception};

const CAPSULE_NAME: &CStr = c"arrow_array_stream";

/// What messages call a table, and the table.
pub type Named<'py> = (String, Bound<'py, PyAny>);

/// Takes the batches of a table, and copies none of their data.
pub fn import((name, table): &Named<'_>) -> PyResult<ArrowTable> {
    let capsule = table.call_method0("__arrow_c_stream__")?.cast_into::<PyCapsule>()?;
    let pointer = capsule.pointer_checked(Some(CAPSULE_NAME))?;
    // SAFETY: by Arrow's protocol, a capsule of this name points to a stream, which its one consumer may move out.
    // That leaves a released stream, which the capsule's destructor skips.
    #[expect(unsafe_code)]
    let stream = unsafe { FFI_ArrowArrayStream::from_raw(pointer.cast().as_ptr()) };
    let fault = |cause| DataError::new_err(format!("{name}: {cause}"));
    let reader = RecordBatchStreamReader::try_new(stream).map_err(fault)?;
    let (schema, batches) = (reader.schema(), reader.collect::<Result<_, _>>().map_err(fault)?);
    Ok(ArrowTable { name: name.clone(), schema, batches })
}

#[pyfunction]
pub fn attribute_columns(table: Named<'_>) -> PyResult<Vec<usize>> {
    import(&table)?.attribute_columns().map_err(exception)
}

/// A result, for any Arrow library to take.
#[pyclass(frozen)]
pub struct Stream(pub ArrowTable);

#[pymethods]
impl Stream {
    /// The protocol lets a producer ignore the schema that is asked for.
    #[pyo3(signature = (requested_schema = None))]
    fn __arrow_c_stream__<'py>(
        &self,
        py: Python<'py>,
        requested_schema: Option<Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyCapsule>> {
        drop(requested_schema);
        let reader =
            RecordBatchIterator::new(self.0.batches.clone().into_iter().map(Ok), self.0.schema.clone());
        PyCapsule::new_with_value(py, FFI_ArrowArrayStream::new(Box::new(reader)), CAPSULE_NAME)
    }
}
