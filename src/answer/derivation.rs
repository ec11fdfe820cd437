//! A result, with the steps that lead to it.

use std::ops::Range;

use serde::Serialize;

/// A result, where it holds, and how it was reached.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Derivation {
    /// The term that the steps start from.
    pub question: String,
    /// The answer: a function for a function, and a value for a value.
    pub result: String,
    /// For a function, the same answer as sentences in its arguments, with local names for what repeats.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub explicit: Option<String>,
    /// The explicit form as a reader is shown it, where that reads better than `result`.
    #[serde(skip)]
    pub(crate) preferred: Option<String>,
    /// Tests on `⍺`, `⍵` and the free names. The answer holds where each is all ones.
    pub provisos: Vec<String>,
    /// A comment on each proviso that is of a common kind, in the notation of the question.
    #[serde(skip)]
    pub(crate) comments: Vec<Option<String>>,
    /// The steps from the question to the result.
    pub steps: Vec<Step>,
    /// Anything else that the reader should know, in plain sentences.
    pub notes: Vec<String>,
}

/// One use of one law.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Step {
    /// The name of the law.
    pub law: String,
    /// The whole term after the step.
    pub term: String,
    /// What the law says.
    #[serde(skip)]
    pub statement: String,
    /// `←→`, or an arrow that points to the side that may be defined in more places.
    #[serde(skip)]
    pub arrow: &'static str,
    /// The bytes of `term` that the step changed.
    #[serde(skip)]
    pub changed: Range<usize>,
    /// For a step that compares its sides item by item, the lines that show how.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub working: Vec<String>,
}

/// The paper's inverse part of a function, and the function that really undoes it.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Inverse {
    /// The inverse part. Its provisos say for which arguments of the function `undo` gives them back.
    #[serde(flatten)]
    pub part: Derivation,
    /// The function that takes each result back to its argument, if one was found.
    pub undo: Option<String>,
}
