//! Takes what an operation needs from the tasks of a plan: rows with their geometry, or sums of the sizes of cells.

pub(crate) mod cells;
pub(crate) mod rows;
pub(crate) mod sizes;
pub(crate) mod sums;
pub(crate) mod tally;
