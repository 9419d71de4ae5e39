//! What a run has dropped, changed or assumed.

use std::fmt::Display;
use std::ops::Deref;
use std::sync::OnceLock;

use crate::advice::{Advice, Setting, Spelling};

/// One thing to tell the user. It has no `Display`, since each interface words its advice.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Notice {
    input: Option<String>,
    kind: Kind,
    advice: Advice,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Kind {
    /// Something has happened to so many features.
    Features { count: usize, fate: String, first_row: usize },
    /// Anything else, perhaps with the first row to which it happened.
    Other { event: String, first_row: Option<usize> },
}

impl Notice {
    fn new(kind: Kind) -> Self {
        Self { input: None, kind, advice: Advice::default() }
    }

    /// It reads "3 features `fate` (first: row 7)". There is none if there are no rows.
    pub fn of_features(rows: impl IntoIterator<Item = usize>, fate: impl Display) -> Option<Self> {
        let mut rows = rows.into_iter();
        let first_row = rows.next()?;
        Some(Self::of_count(1 + rows.count(), fate, first_row))
    }

    /// The same for features that have been counted already.
    pub fn of_count(count: usize, fate: impl Display, first_row: usize) -> Self {
        Self::new(Kind::Features { count, fate: fate.to_string(), first_row })
    }

    /// The arguments of [`Self::of_count`], if it is such a notice. They add up over the parts of a layer.
    pub fn to_count(&self) -> Option<(usize, String, usize)> {
        match &self.kind {
            Kind::Features { count, fate, first_row } => Some((*count, fate.clone(), *first_row)),
            Kind::Other { .. } => None,
        }
    }

    pub(crate) fn from_row(event: String, first_row: usize) -> Self {
        Self::new(Kind::Other { event, first_row: Some(first_row) })
    }

    /// Names the file or layer, before any that it has named.
    pub fn in_input(self, name: impl Display) -> Self {
        let input = self.input.map_or_else(|| name.to_string(), |inner| format!("{name}: {inner}"));
        Self { input: Some(input), ..self }
    }

    /// Names no file or layer, so that the parts of one give the same notice.
    pub fn unnamed(self) -> Self {
        Self { input: None, ..self }
    }

    pub(crate) fn advise(self, advice: impl Into<Advice>) -> Self {
        Self { advice: advice.into(), ..self }
    }

    /// What has happened, without the counts and the advice.
    #[cfg(feature = "ogr2ogr")]
    pub(crate) fn event(&self) -> &str {
        match &self.kind {
            Kind::Features { fate: event, .. } | Kind::Other { event, .. } => event,
        }
    }

    /// As one line.
    pub fn worded(&self, spelling: Spelling<'_>) -> String {
        let (event, first_row) = match &self.kind {
            Kind::Features { count, fate, first_row } => {
                (format!("{} {fate}", counted(*count, "feature")), Some(*first_row))
            }
            Kind::Other { event, first_row } => (event.clone(), *first_row),
        };
        let input = self.input.as_ref().map_or(String::new(), |input| format!("{input}: "));
        let example = first_row.map_or(String::new(), |row| format!(" (first: row {row})"));
        format!("{input}{event}{example}{}", self.advice.worded(spelling))
    }
}

impl<T: Into<String>> From<T> for Notice {
    fn from(event: T) -> Self {
        Self::new(Kind::Other { event: event.into(), first_row: None })
    }
}

/// Notices in the order in which they were made. Plain text is taken as a notice.
#[derive(Clone, Debug, Default)]
pub struct Notices {
    all: Vec<Notice>,
    /// They are worded for Rust once, so that a layer can lend them.
    in_rust: OnceLock<Vec<String>>,
}

impl Notices {
    pub(crate) fn push(&mut self, notice: impl Into<Notice>) {
        self.extend([notice]);
    }

    pub(crate) fn in_input(self, name: impl Display) -> Self {
        self.into_iter().map(|notice| notice.in_input(&name)).collect()
    }

    #[cfg(any(feature = "geoparquet", feature = "ogr2ogr"))]
    pub(crate) fn retain(&mut self, keep: impl FnMut(&Notice) -> bool) {
        self.in_rust.take();
        self.all.retain(keep);
    }

    pub(crate) fn in_rust(&self) -> &[String] {
        self.in_rust.get_or_init(|| self.iter().map(|notice| notice.worded(&Setting::in_rust)).collect())
    }
}

impl Deref for Notices {
    type Target = [Notice];

    fn deref(&self) -> &[Notice] {
        &self.all
    }
}

impl<T: Into<Notice>> Extend<T> for Notices {
    fn extend<I: IntoIterator<Item = T>>(&mut self, notices: I) {
        self.in_rust.take();
        self.all.extend(notices.into_iter().map(Into::into));
    }
}

impl<T: Into<Notice>> FromIterator<T> for Notices {
    fn from_iter<I: IntoIterator<Item = T>>(notices: I) -> Self {
        Self { all: notices.into_iter().map(Into::into).collect(), in_rust: OnceLock::new() }
    }
}

impl IntoIterator for Notices {
    type Item = Notice;
    type IntoIter = std::vec::IntoIter<Notice>;

    fn into_iter(self) -> Self::IntoIter {
        self.all.into_iter()
    }
}

/// A count with its noun: "1 feature", "2 features".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A measure to six digits, or to the nearest whole number if that has more.
pub(crate) fn rounded(value: f64) -> String {
    let short: f64 = format!("{value:.5e}").parse().unwrap_or(value);
    match value.abs() {
        1e5..1e15 => format!("{value:.0}"),
        0.0 | 1e-4..1e5 => short.to_string(),
        _ => format!("{short:e}"),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_measure_has_the_digits_that_matter() {
        let values = [0.0, 2.376_861_188_53e-11, 0.1 + 0.2, -12.345_678_9, 3_943_507.205_79, 1.234_567_8e20];
        assert_eq!(
            values.map(super::rounded),
            ["0", "2.37686e-11", "0.3", "-12.3457", "3943507", "1.23457e20"]
        );
    }
}
