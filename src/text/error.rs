//! Why a text has no value, and what in it may not mean what its author thinks.

use std::fmt;
use std::ops::Range;

use crate::Error;

/// Why a text has no value, with the place in it that is to blame.
#[derive(Clone, Debug)]
pub struct TextError(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    kind: TextErrorKind,
    message: String,
    span: Option<Range<usize>>,
    position: Option<(usize, usize)>,
    cause: Option<Error>,
}

/// The classes of [`TextError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TextErrorKind {
    /// The text is malformed or ambiguous, or a value in it has the wrong kind or shape.
    Syntax,
    /// The value asked for does not exist.
    NoValue,
    /// The work is undecided, cancelled, or past a limit.
    Limit(Limit),
}

/// The setting that would let work go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// [`Budget::max_precision`](crate::Budget::max_precision).
    Precision,
    /// [`Budget::max_memory`](crate::Budget::max_memory).
    Memory,
    /// [`Budget::max_degree`](crate::Budget::max_degree).
    Degree,
    /// [`Calculator::max_bits`](super::Calculator::max_bits).
    Bits,
    /// [`Calculator::max_depth`](super::Calculator::max_depth).
    Depth,
    /// None of the library's.
    Other,
}

impl TextError {
    fn new(kind: TextErrorKind, message: impl Into<String>) -> Self {
        let message = message.into();
        Self(Box::new(Details { kind, message, span: None, position: None, cause: None }))
    }

    pub(super) fn syntax(message: impl Into<String>) -> Self {
        Self::new(TextErrorKind::Syntax, message)
    }

    pub(super) fn no_value(message: impl Into<String>) -> Self {
        Self::new(TextErrorKind::NoValue, message)
    }

    pub(super) fn limit(message: impl Into<String>, limit: Limit) -> Self {
        Self::new(TextErrorKind::Limit(limit), message)
    }

    pub(super) fn past_fixed_limit(message: impl Into<String>) -> Self {
        Self::limit(message, Limit::Other)
    }

    pub(super) fn advised(mut self, advice: impl fmt::Display) -> Self {
        self.0.message = format!("{}; {advice}", self.0.message);
        self
    }

    /// Blames `span`, unless something is blamed already.
    pub(super) fn at(mut self, span: Range<usize>) -> Self {
        self.0.span.get_or_insert(span);
        self
    }

    /// Finds the line and the column of the blamed span in `text`.
    pub(super) fn within(mut self, text: &str) -> Self {
        self.0.position = self.0.span.as_ref().map(|span| {
            let before = &text[..span.start];
            let line = before.rsplit('\n').next().unwrap_or_default();
            (1 + before.matches('\n').count(), 1 + line.chars().count())
        });
        self
    }

    /// The class of the error.
    pub fn kind(&self) -> TextErrorKind {
        self.0.kind
    }

    /// What is wrong, without its place.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The bytes of the text that are to blame.
    pub fn span(&self) -> Option<Range<usize>> {
        self.0.span.clone()
    }

    /// The line and the column at which the span starts, each counted from 1.
    pub fn position(&self) -> Option<(usize, usize)> {
        self.0.position
    }

    /// The error of the query that failed, if one did.
    pub fn cause(&self) -> Option<&Error> {
        self.0.cause.as_ref()
    }
}

impl fmt::Display for TextError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.message())?;
        self.position()
            .map_or(Ok(()), |(line, column)| write!(f, " (line {line}, column {column})"))
    }
}

impl std::error::Error for TextError {}

impl From<Error> for TextError {
    fn from(cause: Error) -> Self {
        use TextErrorKind::{Limit as Past, NoValue, Syntax};
        let kind = match &cause {
            Error::NotPrime(_) | Error::Syntax(_) | Error::Shape(_) | Error::Program(_) => Syntax,
            Error::Undecided(it) if it.is_input_too_coarse => Past(Limit::Other),
            Error::Undecided(_) => Past(Limit::Precision),
            Error::Limit { limit, .. } if limit.ends_with("bytes") => Past(Limit::Memory),
            Error::Limit { what, .. } if what.starts_with("a degree") => Past(Limit::Degree),
            Error::Limit { .. } | Error::Cancelled => Past(Limit::Other),
            _ => NoValue,
        };
        let mut error = Self::new(kind, cause.to_string());
        error.0.cause = Some(cause);
        error
    }
}

impl From<TextError> for Error {
    fn from(mut error: TextError) -> Self {
        error.0.cause.take().unwrap_or_else(|| match error.kind() {
            TextErrorKind::Syntax => Self::Syntax(error.to_string()),
            TextErrorKind::NoValue => Self::domain("the text has no value", error.to_string()),
            TextErrorKind::Limit(_) => Self::limit("the text", format!("the calculator: {error}")),
        })
    }
}

/// A part of a text that has one meaning, but probably not the one intended.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Warning {
    /// How it is read, and how to write the other meaning.
    pub message: String,
    /// Its bytes in the text.
    pub span: Range<usize>,
}

impl Warning {
    /// More than this many about one text would only bury each other.
    pub(super) const MOST: usize = 16;
}
