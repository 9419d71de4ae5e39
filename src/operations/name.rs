//! What messages call a layer and its features.

use std::fmt;
use std::sync::Arc;

use crate::Error;
use crate::notice::Notice;

/// The part of a file that has been read.
#[derive(Debug, Default)]
pub(crate) struct Excerpt {
    /// The row of each feature in the file, in order.
    pub rows: Vec<usize>,
    /// How many features the file has.
    #[cfg_attr(not(feature = "layer"), expect(dead_code))]
    pub total: usize,
}

/// It prints as the path of the file, or as the word that stands for one.
#[derive(Clone, Debug)]
pub(crate) struct Name {
    text: String,
    pub excerpt: Option<Arc<Excerpt>>,
}

impl Name {
    /// The number by which the user knows a feature: its row in the whole file.
    pub fn row(&self, row: usize) -> usize {
        self.excerpt.as_ref().map_or(row, |excerpt| excerpt.rows[row])
    }

    /// The notice of what has happened to these features of the layer, if there are any.
    pub fn notice(&self, rows: impl IntoIterator<Item = usize>, fate: impl fmt::Display) -> Option<Notice> {
        Some(Notice::of_features(rows.into_iter().map(|row| self.row(row)), fate)?.in_input(self))
    }

    /// Says that an error, and the feature that it names, are this layer's.
    pub fn blame(&self, error: Error) -> Error {
        error.renumbered(|row| self.row(row)).in_input(self)
    }
}

impl<T: Into<String>> From<T> for Name {
    fn from(text: T) -> Self {
        Self { text: text.into(), excerpt: None }
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}
