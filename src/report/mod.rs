//! Answers as documents, and the ways to write one out.

pub(crate) mod answers;
pub(crate) mod diagnostic;
pub(crate) mod text;

use std::ops::Range;

/// One piece of a document. Its texts are source, but for labels and notes.
pub(crate) enum Block {
    /// An answer that stands alone. It may have several lines.
    Result(String),
    /// A term, and the steps that change it.
    Chain { start: String, steps: Vec<Step> },
    /// Terms or values, each with a label.
    Facts(Vec<(String, String)>),
    /// A plain sentence.
    Note(String),
}

pub(crate) struct Step {
    pub(crate) arrow: String,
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
