//! Answers as documents, and the ways to write one out.
//!
//! `answers` and `verdicts` turn an answer into [`Block`]s: a derivation becomes a chain of steps, then its provisos as
//! facts, then its notes. A [`Page`] of blocks is written by `html` or `markdown`, or by the command line as text.
//! JSON needs no page, since each answer implements `Serialize`.
//!
//! This is shared with Obverse's own front ends, and is not part of the library's stable interface.

pub mod answers;
pub mod explanations;
pub mod html;
pub mod markdown;
pub mod plot;
pub mod reviews;
pub mod verdicts;
pub mod words;

use std::ops::Range;

/// A document that stands on its own.
pub struct Page {
    pub title: &'static str,
    /// What was asked, as it was written.
    pub question: String,
    pub blocks: Vec<Block>,
    pub plot: Option<plot::Plot>,
}

/// One piece of a document. Its texts are source, but for labels, notes and the pictures of arrays.
pub enum Block {
    /// An answer that stands alone. It may have several lines.
    Result(String),
    /// What a program showed.
    Output(String),
    /// A word such as "proved", and what it is said of.
    Ruling {
        word: String,
        tone: Tone,
        subject: Subject,
    },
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
    /// A parse, with each branch before its parts.
    Tree(Vec<Branch>),
    /// Some lines of a file, and what is said of a piece of them.
    Excerpt(Box<Excerpt>),
}

pub struct Branch {
    /// For each step down to it from the root, whether that is to a last part.
    pub path: Vec<bool>,
    pub text: String,
    pub about: String,
    pub value: Option<String>,
}

pub struct Excerpt {
    pub kind: &'static str,
    pub tone: Tone,
    pub message: String,
    pub path: String,
    /// Where the piece starts. The text starts on the same line.
    pub line: usize,
    pub column: usize,
    pub text: String,
    pub marked: Range<usize>,
    pub facts: Vec<(String, String)>,
}

#[derive(Clone, Copy)]
pub enum Tone {
    Good,
    Bad,
    Open,
}

pub enum Subject {
    /// The question itself.
    Question,
    /// The question, under these bindings.
    With(String),
    /// One claim or law of several.
    Listed(String),
}

pub struct Step {
    pub arrow: &'static str,
    pub term: String,
    pub changed: Range<usize>,
    pub law: String,
    pub statement: String,
    pub working: Vec<String>,
}

impl Step {
    /// The term before, in and after the part that changed.
    pub fn pieces(&self) -> [&str; 3] {
        let Range { start, end } = self.changed;
        match (
            self.term.get(..start),
            self.term.get(start..end),
            self.term.get(end..),
        ) {
            (Some(before), Some(changed), Some(after)) => [before, changed, after],
            _ => [&self.term, "", ""],
        }
    }
}
