//! Errors, each with a kind and the place in the source that caused it.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

/// The result of anything in Obverse that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// What sort of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An argument is outside a function's domain, or a function lacks a part.
    Domain,
    /// Two lengths that must agree do not.
    Length,
    /// An array has the wrong number of axes.
    Rank,
    /// An index is out of range.
    Index,
    /// A name, or a sentence, has no value.
    Value,
    /// The text is not a sentence.
    Syntax,
    /// A stated limit was reached, or the work was interrupted.
    Limit,
    /// A law or a certificate is false.
    Law,
    /// A file cannot be read or written.
    File,
    /// A question was put in a way that has no meaning.
    Usage,
}

impl ErrorKind {
    /// The lower-case word for this kind, as messages and JSON spell it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Domain => "domain",
            Self::Length => "length",
            Self::Rank => "rank",
            Self::Index => "index",
            Self::Value => "value",
            Self::Syntax => "syntax",
            Self::Limit => "limit",
            Self::Law => "law",
            Self::File => "file",
            Self::Usage => "usage",
        }
    }
}

/// A stretch of source text. It holds the text, so it outlives its sentence.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Place {
    pub(crate) source: Arc<str>,
    /// Byte offsets into `source`.
    pub(crate) range: Range<usize>,
    /// An offset at or before the start, and how many lines end before it. Counting lines goes on from there.
    landmark: (usize, usize),
}

impl Place {
    /// All of `source`.
    pub(crate) fn whole(source: &str) -> Self {
        Self {
            source: source.into(),
            range: 0..source.len(),
            landmark: (0, 0),
        }
    }

    /// A part of this stretch, by offsets from its start.
    pub(crate) fn part(&self, range: Range<usize>) -> Self {
        let start = self.range.start;
        Self {
            source: self.source.clone(),
            range: start + range.start..start + range.end,
            landmark: self.landmark,
        }
    }

    pub(crate) fn text(&self) -> &str {
        &self.source[self.range.clone()]
    }

    /// The line on which the stretch starts, counted from 1.
    pub(crate) fn line(&self) -> usize {
        let (offset, lines) = self.landmark;
        1 + lines + self.source[offset..self.range.start].matches('\n').count()
    }

    /// The same stretch, which counts its lines on from `earlier`, so that a long file is counted through once.
    pub(crate) fn after(self, earlier: &Self) -> Self {
        let lines = Self {
            landmark: earlier.landmark,
            ..self.clone()
        }
        .line()
            - 1;
        Self {
            landmark: (self.range.start, lines),
            ..self
        }
    }
}

/// A failure, with its kind, a message and, where there is one, its place in the source.
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    kind: ErrorKind,
    message: String,
    place: Option<Place>,
    help: Option<String>,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Box::new(Details {
            kind,
            message: message.into(),
            place: None,
            help: None,
        }))
    }

    pub(crate) fn domain(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Domain, message)
    }

    pub(crate) fn length(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Length, message)
    }

    pub(crate) fn rank(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Rank, message)
    }

    pub(crate) fn index(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Index, message)
    }

    pub(crate) fn value(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Value, message)
    }

    pub(crate) fn syntax(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Syntax, message)
    }

    pub(crate) fn limit(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Limit, message)
    }

    pub(crate) fn law(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Law, message)
    }

    pub(crate) fn usage(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Usage, message)
    }

    /// Points at `place`, unless the error already points somewhere nearer its cause.
    pub(crate) fn at<'a>(mut self, place: impl Into<Option<&'a Place>>) -> Self {
        if self.0.place.is_none() {
            self.0.place = place.into().cloned();
        }
        self
    }

    pub(crate) fn with_help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    /// The error, with no place unless that is in the same source as `text`.
    pub(crate) fn within(mut self, text: &Place) -> Self {
        self.0
            .place
            .take_if(|place| !Arc::ptr_eq(&place.source, &text.source));
        self
    }

    pub(crate) fn place(&self) -> Option<&Place> {
        self.0.place.as_ref()
    }

    /// What sort of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// What went wrong, in one sentence without the kind.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// A way to put it right, when one is known.
    pub fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    /// The text in which the error arose, and the bytes of it that are at fault.
    pub fn span(&self) -> Option<(&str, Range<usize>)> {
        self.place()
            .map(|place| (&*place.source, place.range.clone()))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} error: {}", self.kind().name(), self.message())
    }
}

impl std::error::Error for Error {}
