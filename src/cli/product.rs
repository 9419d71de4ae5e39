//! What a job makes, and so which features a row of it depends on.

use crate::{Operation, Options};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Product {
    /// A layer whose rows may each depend on all that the inputs have.
    Layer,
    /// Rows that depend on the features that they meet, as those of this operation do.
    Overlay(Operation),
    /// A table with no geometry.
    Overlaps,
    /// The zones. Their columns depend on all values of the source if shares are asked for.
    Summary { has_shares: bool },
}

impl Product {
    /// The overlay whose rows depend on the same features. Tolerances can reach features that are far away.
    pub fn as_overlay(self, options: &Options) -> Option<Operation> {
        match self {
            _ if options.grid_size.or(options.snap).or(options.min_area).is_some() => None,
            Self::Layer => None,
            Self::Overlay(operation) => Some(operation),
            Self::Overlaps => Some(Operation::Intersection),
            Self::Summary { .. } => Some(Operation::Difference),
        }
    }

    /// Whether rows are made of the features of an input, and do not only depend on them.
    pub fn has_rows_of(self, input: usize) -> bool {
        match self {
            Self::Overlay(Operation::Clip | Operation::Difference) | Self::Layer | Self::Summary { .. } => {
                input == 0
            }
            Self::Overlay(_) | Self::Overlaps => true,
        }
    }
}
