//! The options that all formats share.

mod read;
mod window;
mod write;

pub(crate) use read::Given;
pub use read::ReadOptions;
pub(crate) use window::Window;
pub use write::WriteOptions;

pub(crate) use crate::layer::Boxes;
