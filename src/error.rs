//! The error that every fallible call returns.

use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::{fmt, io};

use crate::advice::{Advice, Setting, Spelling};

/// The result of a fallible call.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The broad cause of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file could not be read or written.
    Io,
    /// An input is malformed or out of range, or the output format cannot hold the result.
    Data,
    /// The call itself is wrong: an unknown field, a size that is not positive, an unknown extension.
    Usage,
    /// The callback of [`Options::on_progress`](crate::Options::on_progress) stopped the run.
    Cancelled,
    /// An edit would make an edge of a subdivision cross or touch another.
    WouldCross,
    /// An edge cannot be contracted, wherever the point is put.
    NotContractible,
    /// An id names an element that has been removed, or that the subdivision never had.
    UnknownId,
    /// The run needs more than [`Options::memory_limit`](crate::Options::memory_limit) allows, or than there is.
    OutOfMemory,
}

/// What went wrong and where. It prints as one line: `file: feature 12: cause`.
///
/// Where the system refused to read or write, its [`source`](std::error::Error::source) is the [`io::Error`].
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    input: Option<Box<str>>,
    feature: Option<usize>,
    cause: Box<str>,
    advice: Advice,
    source: Option<Arc<AssertUnwindSafe<io::Error>>>,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, cause: impl fmt::Display) -> Self {
        Self {
            kind,
            input: None,
            feature: None,
            cause: cause.to_string().into(),
            advice: Advice::default(),
            source: None,
        }
    }

    /// A failure of the system, in words of our own.
    pub(crate) fn io(cause: impl fmt::Display, source: io::Error) -> Self {
        Self { source: Some(Arc::new(AssertUnwindSafe(source))), ..Self::new(ErrorKind::Io, cause) }
    }

    pub(crate) fn data(cause: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Data, cause)
    }

    pub(crate) fn usage(cause: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Usage, cause)
    }

    pub(crate) fn advise(self, advice: impl Into<Advice>) -> Self {
        Self { advice: advice.into(), ..self }
    }

    /// As one line.
    pub(crate) fn worded(&self, spelling: Spelling<'_>) -> String {
        let input = self.input.as_ref().map_or(String::new(), |input| format!("{input}: "));
        let feature = self.feature.map_or(String::new(), |row| format!("feature {row}: "));
        format!("{input}{feature}{}{}", self.cause, self.advice.worded(spelling))
    }

    /// Names the file or layer, unless a callee already has.
    pub(crate) fn in_input(mut self, name: impl fmt::Display) -> Self {
        self.input.get_or_insert_with(|| name.to_string().into());
        self
    }

    /// Names the feature, unless a callee already has.
    pub(crate) fn in_feature(mut self, row: usize) -> Self {
        self.feature.get_or_insert(row);
        self
    }

    /// For a part of a layer, which so many features come before.
    #[cfg(feature = "geoparquet")]
    pub(crate) fn after_features(self, count: usize) -> Self {
        Self { feature: self.feature.map(|row| row + count), ..self }
    }

    /// Gives the feature another number, unless a callee has already named its file.
    pub(crate) fn renumbered(self, number: impl FnOnce(usize) -> usize) -> Self {
        if self.input.is_some() { self } else { Self { feature: self.feature.map(number), ..self } }
    }

    /// Whether the reader of a pipe has closed it, as `head` does once it has seen enough.
    #[cfg(feature = "cli")]
    pub(crate) fn is_broken_pipe(&self) -> bool {
        self.source.as_ref().is_some_and(|source| source.0.kind() == io::ErrorKind::BrokenPipe)
    }

    /// The broad cause.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The row of the feature at fault, counted from 0, if one feature is.
    pub fn feature(&self) -> Option<usize> {
        self.feature
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.worded(&Setting::in_rust))
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        Some(&self.source.as_ref()?.0)
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        Self::io(error.to_string(), error)
    }
}
