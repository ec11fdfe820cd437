//! What a review finds in a source file.

use std::ops::Range;

use serde::Serialize;

use crate::error::Error;

/// The report on one source text.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Review {
    /// Each definition at the top of the text, in order.
    pub definitions: Vec<Definition>,
    /// Why the text is not whole source, if it is cut short or is something else. Nothing in it is then fixed.
    #[serde(skip)]
    pub fault: Option<Error>,
}

/// The report on one name.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Definition {
    /// The name, as the text spells it.
    pub name: String,
    /// The line on which it is defined, counted from 1.
    pub line: usize,
    /// How much of it has a model.
    pub status: Status,
    /// The first thing in it that has none.
    pub blocker: Option<String>,
    /// What could be better, in the order of the text.
    pub suggestions: Vec<Suggestion>,
}

/// How much of a definition Obverse has a model of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    /// All of it, so that it can be run and translated.
    Modelled,
    /// Some expressions in it, which were reviewed.
    Partly,
    /// Nothing.
    Unread,
}

/// Why a suggestion is made.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Advice {
    /// The new text applies fewer functions.
    Shorter,
    /// The new text costs less on large arrays.
    Faster,
    /// The old text cannot be what was meant.
    Mistake,
}

/// A piece of a definition, and what to write in its place.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Suggestion {
    /// Why it is made.
    pub kind: Advice,
    /// The piece as it stands in the text.
    pub old: String,
    /// What to write. For a mistake that has no one remedy, it is the old text.
    pub new: String,
    /// Tests on the user's own names. The new text gives what the old does where each is all ones.
    pub provisos: Vec<String>,
    /// The laws that take the old text to the new.
    pub laws: Vec<String>,
    /// What is wrong, or what is gained, in a plain sentence.
    pub message: String,
    /// Whether the new text may round differently.
    pub rounds: bool,
    /// Whether it is safe to apply unread: it has no proviso, and changes no rounding.
    pub fixable: bool,
    /// The line on which the piece starts, counted from 1.
    pub line: usize,
    /// Its column there, counted in characters from 1.
    pub column: usize,
    /// Its bytes in the text.
    #[serde(skip)]
    pub range: Range<usize>,
    /// For each valence, the old and new texts and then the provisos, with a letter for each of the user's own phrases.
    #[serde(skip)]
    pub(crate) general: Vec<Vec<String>>,
}

impl Review {
    /// Every suggestion.
    pub fn suggestions(&self) -> impl Iterator<Item = &Suggestion> {
        self.definitions
            .iter()
            .flat_map(|definition| &definition.suggestions)
    }

    /// The text that was reviewed, with each fixable suggestion applied that does not overlap an earlier one.
    ///
    /// One change may make way for another. [`Workspace::fix`](crate::Workspace::fix) goes on until none is left.
    pub fn fixed(&self, text: &str) -> String {
        let (mut fixed, mut done) = (String::new(), 0);
        for own in self.suggestions().filter(|own| own.fixable) {
            if own.range.start >= done && text.get(own.range.clone()) == Some(&own.old) {
                fixed.extend([&text[done..own.range.start], &own.new]);
                done = own.range.end;
            }
        }
        fixed + &text[done..]
    }
}
