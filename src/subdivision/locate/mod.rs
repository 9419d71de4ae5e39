//! Exact point location: by walking, or through an index.

mod index;
mod walk;

pub use index::Locator;
