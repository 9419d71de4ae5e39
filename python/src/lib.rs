//! `overlace._native`: the operations of `Layer` on NumPy arrays, Arrow tables and files. The Python sources beside it
//! do all that concerns data frames.

#[path = "../../src/allocator.rs"]
mod allocator;
mod errors;
mod frames;
mod operations;
mod settings;
mod stream;
mod tiles;
mod watch;
mod wording;

use std::ffi::OsString;

use pyo3::prelude::*;

#[pyfunction]
fn run_command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    allocator::set_up(true);
    py.detach(|| overlace::cli::run(arguments))
}

#[pymodule]
mod _native {
    #[pymodule_init]
    fn set_up(_module: &pyo3::Bound<'_, pyo3::types::PyModule>) -> pyo3::PyResult<()> {
        super::allocator::set_up(false);
        Ok(())
    }

    #[pymodule_export]
    use super::frames::to_wkb;
    #[pymodule_export]
    use super::operations::{excerpt_rows, frame_to_excerpt, run, run_on_excerpt};
    #[pymodule_export]
    use super::run_command;
    #[pymodule_export]
    use super::stream::attribute_columns;
    #[pymodule_export]
    use super::tiles::dataset::{dataset_files, dataset_layout, geo_entry, slice_attributes};
    #[pymodule_export]
    use super::tiles::{
        Attributes, Shard, SourceFields, alignment_notices, depth_hits, depth_sample, distortion_notice,
        is_geodesic, meeting, same_crs,
    };
    #[pymodule_export]
    use super::watch::{allocations_can_fail, begin_exit, check_exit, listen};
    #[pymodule_export]
    use super::wording::notice_of_features;
}
