//! The notation of a question and its answer. Every term that a user writes or reads passes through here.

use std::ops::Range;

use crate::error::{Place, Result};
use crate::question::Options;
use crate::syntax;
use crate::term::Term;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Notation;

impl Notation {
    pub(crate) fn of(_options: &Options) -> Self {
        Self
    }

    /// The sentences of a text, without those that are blank.
    pub(crate) fn sentences(self, text: &Place) -> Result<Vec<Place>> {
        let mut sentences = syntax::sentences(text)?;
        sentences
            .retain(|sentence| !sentence.text().trim_start().starts_with('⍝') && !sentence.text().trim().is_empty());
        Ok(sentences)
    }

    pub(crate) fn write(self, term: &Term) -> Result<String> {
        Ok(term.to_string())
    }

    /// The text of `term`, and the bytes of it that spell the subterm at `path`.
    pub(crate) fn marked(self, term: &Term, path: &[usize]) -> Result<(String, Range<usize>)> {
        Ok(syntax::marked(term, Some(path)))
    }
}
