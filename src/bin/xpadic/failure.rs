//! Why a command stopped: a message, an exit status and, for a fault in some text, its place.

use std::{fmt, io, ops::Range};

use xpadic::Error;
use xpadic::text::{Limit, TextError, TextErrorKind, Warning};

pub type Result<T> = std::result::Result<T, Failure>;

/// A range of bytes in a source text.
pub type Span = Range<usize>;

/// The classes of failure, each with its exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    /// The reader of standard output has left, which is no fault.
    Closed = 0,
    /// The value asked for does not exist.
    NoValue = 1,
    /// Bad usage or syntax.
    Usage = 2,
    /// Undecided within the budget, or past a limit.
    Limit = 3,
}

#[derive(Debug)]
pub struct Failure {
    pub status: Status,
    pub message: String,
    span: Option<Span>,
    place: Option<Box<Place>>,
}

/// A text with the name and the first line number that messages give it.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub name: &'a str,
    pub first_line: usize,
    pub text: &'a str,
}

impl<'a> Source<'a> {
    pub fn new(name: &'a str, text: &'a str) -> Self {
        Self { name, first_line: 1, text }
    }

    /// A warning about this text, with its place.
    pub fn warning(self, warning: &Warning) -> String {
        format!("warning: {}{}", warning.message, Place::new(self, &warning.span))
    }
}

#[derive(Debug)]
struct Place {
    name: String,
    line: usize,
    column: usize,
    excerpt: String,
    carets: String,
}

impl Failure {
    pub fn new(status: Status, message: impl Into<String>) -> Self {
        Self { status, message: message.into(), span: None, place: None }
    }

    pub fn no_value(message: impl Into<String>) -> Self {
        Self::new(Status::NoValue, message)
    }

    pub fn usage(message: impl Into<String>) -> Self {
        Self::new(Status::Usage, message)
    }

    /// A refusal that names the flag which lifts it.
    pub fn limit(message: impl fmt::Display, flag: &str) -> Self {
        Self::new(Status::Limit, format!("{message}; {flag} raises the limit"))
    }

    /// A file or stream that cannot be read or written.
    pub fn io(action: impl fmt::Display, error: &io::Error) -> Self {
        let closed = error.kind() == io::ErrorKind::BrokenPipe;
        let status = if closed { Status::Closed } else { Status::Usage };
        Self::new(status, format!("cannot {action}: {error}"))
    }

    /// Blames `span`, unless something is blamed already.
    pub fn at(mut self, span: Option<Span>) -> Self {
        self.span = self.span.or(span);
        self
    }

    /// Turns the blamed span into a line and a column of `source`.
    pub fn within(mut self, source: Source) -> Self {
        if let (Some(span), None) = (&self.span, &self.place) {
            self.place = Some(Box::new(Place::new(source, span)));
        }
        self
    }

    pub fn column(&self) -> Option<usize> {
        self.place.as_ref().map(|place| place.column)
    }
}

impl Place {
    /// Characters of a long line that are shown on each side of the fault.
    const CONTEXT: usize = 40;

    fn new(source: Source, span: &Span) -> Self {
        let (before, after) = source.text.split_at(span.start);
        let line = source.first_line + before.matches('\n').count();
        let before = before.rsplit('\n').next().unwrap_or_default();
        let after = after.split('\n').next().unwrap_or_default();
        let column = before.chars().count() + 1;

        let hidden = (column - 1).saturating_sub(Self::CONTEXT);
        let printable = |c: char| if c.is_control() { ' ' } else { c };
        let mut excerpt = String::from(if hidden > 0 { "..." } else { "" });
        excerpt.extend(before.chars().skip(hidden).map(printable));
        let blamed = after.char_indices().take(Self::CONTEXT).filter(|(i, _)| *i < span.len());
        let carets = " ".repeat(excerpt.chars().count()) + &"^".repeat(blamed.count().max(1));
        excerpt.extend(after.chars().take(Self::CONTEXT).map(printable));
        if after.chars().nth(Self::CONTEXT).is_some() {
            excerpt.push_str("...");
        }
        Self { name: source.name.into(), line, column, excerpt, carets }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "error: {}", self.message)?;
        self.place.iter().try_for_each(|place| place.fmt(f))
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { name, line, column, excerpt, carets } = self;
        write!(f, "\n  in {name}, line {line}, column {column}\n    {excerpt}\n    {carets}")
    }
}

impl From<TextError> for Failure {
    fn from(error: TextError) -> Self {
        let message = error.message();
        let failure = match error.kind() {
            TextErrorKind::Syntax => Self::usage(message),
            TextErrorKind::Limit(Limit::Precision) => Self::limit(message, "--max-prec"),
            TextErrorKind::Limit(Limit::Memory) => Self::limit(message, "--max-memory"),
            TextErrorKind::Limit(Limit::Degree) => Self::limit(message, "--max-degree"),
            TextErrorKind::Limit(Limit::Bits) => Self::limit(message, "--max-bits"),
            TextErrorKind::Limit(Limit::Depth) => Self::limit(message, "--max-depth"),
            TextErrorKind::Limit(_) => Self::new(Status::Limit, message),
            _ => Self::no_value(message),
        };
        failure.at(error.span())
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        TextError::from(error).into()
    }
}
