//! What the program reports when it cannot answer: the library's errors, and its own about files and usage.

use std::ops::Range;

use obverse::ErrorKind;

pub(crate) type Result<T> = std::result::Result<T, Failure>;

/// The exit codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Exit {
    Done = 0,
    Failed = 1,
    Misused = 2,
    Undecided = 3,
}

#[derive(Clone, Debug)]
pub(crate) struct Failure {
    pub(crate) kind: ErrorKind,
    pub(crate) message: String,
    pub(crate) help: Option<String>,
    pub(crate) site: Option<Box<Site>>,
}

/// A text, and the bytes of it that are at fault.
#[derive(Clone, Debug)]
pub(crate) struct Site {
    pub(crate) text: String,
    pub(crate) range: Range<usize>,
    pub(crate) file: Option<String>,
}

impl Failure {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self {
            kind,
            message: message.into(),
            help: None,
            site: None,
        }
    }

    pub(crate) fn file(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::File, message)
    }

    pub(crate) fn usage(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Usage, message)
    }

    pub(crate) fn limit(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Limit, message)
    }

    pub(crate) fn with_help(self, help: impl Into<String>) -> Self {
        Self {
            help: Some(help.into()),
            ..self
        }
    }

    /// Names the file, if the fault lies in `text` and not in something that it executed.
    pub(crate) fn in_file(mut self, file: &str, text: &str) -> Self {
        if let Some(site) = self.site.as_mut().filter(|site| site.text == text) {
            site.file = Some(file.into());
        }
        self
    }

    pub(crate) fn exit(&self) -> Exit {
        match self.kind {
            ErrorKind::Syntax | ErrorKind::File | ErrorKind::Usage => Exit::Misused,
            ErrorKind::Limit => Exit::Undecided,
            _ => Exit::Failed,
        }
    }
}

impl From<obverse::Error> for Failure {
    fn from(error: obverse::Error) -> Self {
        let site = error.span().map(|(text, range)| {
            Box::new(Site {
                text: text.into(),
                range,
                file: None,
            })
        });
        Self {
            kind: error.kind(),
            message: error.message().into(),
            help: error.help().map(String::from),
            site,
        }
    }
}

impl Site {
    /// The line and the column at which the fault starts, counted from 1.
    pub(crate) fn position(&self) -> (usize, usize) {
        let before = self.text.get(..self.range.start).unwrap_or_default();
        (
            1 + before.matches('\n').count(),
            1 + before
                .chars()
                .rev()
                .take_while(|&char| char != '\n')
                .count(),
        )
    }
}
