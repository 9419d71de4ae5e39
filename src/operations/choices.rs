//! The options that are one of a few names.

use std::fmt;
use std::str::FromStr;

use crate::plan::by_name;
use crate::{Error, Result};

/// What one row of a result stands for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Rows {
    /// What one feature from each layer have in common, or what is left of a feature. Rows overlap wherever the
    /// features of one layer do.
    #[default]
    Pairs,
    /// One connected area that the same features cover throughout. Rows never overlap. For polygons only.
    Faces,
}

/// Its name on the command line.
impl fmt::Display for Rows {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Pairs => "pairs",
            Self::Faces => "faces",
        })
    }
}

/// Reads `pairs` or `faces`.
impl FromStr for Rows {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        by_name("kind of rows", name, &[Self::Pairs, Self::Faces])
    }
}

/// Which of its features an overlap goes to when a layer is cleaned. The first feature wins a tie.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum OverlapRule {
    /// The one whose own area has the longest border with it.
    #[default]
    LongestBorder,
    /// The one with the largest area.
    Largest,
    /// The one with the smallest area.
    Smallest,
    /// The one that comes first in the layer.
    First,
}

/// Its name on the command line.
impl fmt::Display for OverlapRule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::LongestBorder => "longest-border",
            Self::Largest => "largest",
            Self::Smallest => "smallest",
            Self::First => "first",
        })
    }
}

/// Reads the name on the command line, or that in Python: `longest-border` or `longest_border`.
impl FromStr for OverlapRule {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        by_name("rule for overlaps", name, &[Self::LongestBorder, Self::Largest, Self::Smallest, Self::First])
    }
}
