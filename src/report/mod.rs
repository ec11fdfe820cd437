//! Answers as documents, and the ways to write one out.

pub(crate) mod answers;
pub(crate) mod diagnostic;
pub(crate) mod hints;
pub(crate) mod html;
pub(crate) mod markdown;
pub(crate) mod plot;
pub(crate) mod text;
pub(crate) mod verdicts;
pub(crate) mod words;

use std::ops::Range;

/// A document that stands on its own.
pub(crate) struct Page {
    pub(crate) title: &'static str,
    /// What was asked, as it was written.
    pub(crate) question: String,
    pub(crate) blocks: Vec<Block>,
    pub(crate) plot: Option<plot::Plot>,
}

/// One piece of a document. Its texts are source, but for labels, notes and the pictures of arrays.
pub(crate) enum Block {
    /// An answer that stands alone. It may have several lines.
    Result(String),
    /// What a program showed.
    Output(String),
    /// A word such as "proved", and what it is said of.
    Ruling { word: String, tone: Tone, subject: Subject },
    /// A term, and the steps that change it.
    Chain { start: String, steps: Vec<Step> },
    /// Terms, each with a label.
    Facts(Vec<(String, String)>),
    /// Pictures of arrays, each with a label.
    Values(Vec<(String, String)>),
    /// A plain sentence.
    Note(String),
    /// Counts that close a list.
    Summary(String),
}

#[derive(Clone, Copy)]
pub(crate) enum Tone {
    Good,
    Bad,
    Open,
}

pub(crate) enum Subject {
    /// The question itself.
    Question,
    /// The question, under these bindings.
    With(String),
    /// One claim or law of several.
    Listed(String),
}

pub(crate) struct Step {
    pub(crate) arrow: &'static str,
    pub(crate) term: String,
    pub(crate) changed: Range<usize>,
    pub(crate) law: String,
    pub(crate) statement: String,
}

impl Step {
    /// The term before, in and after the part that changed.
    fn pieces(&self) -> [&str; 3] {
        let Range { start, end } = self.changed;
        match (self.term.get(..start), self.term.get(start..end), self.term.get(end..)) {
            (Some(before), Some(changed), Some(after)) => [before, changed, after],
            _ => [&self.term, "", ""],
        }
    }
}
