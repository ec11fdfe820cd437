//! The paper's notation, from text to terms and back.
//!
//! `a f b` cannot be parsed from its text alone: it is an application if `a` and `b` are arrays, and a fork if they are
//! functions. So reading has two stages. `grammar/obverse.pest` and `phrase.rs` find only words and parentheses. When
//! the sentence runs and each name's class is known, `bind.rs` groups them: operators first, from the left, and then
//! functions, from the right. `+⌿a×2` becomes `(+⌿)(a×2)`.
//!
//! `print.rs` writes a term as text that reads back as the same term, and `ascii.rs` spells that text in words.

pub mod ascii;
mod bind;
pub mod keys;
mod phrase;
mod print;
#[cfg(test)]
mod tests;
mod words;

pub(crate) use bind::{Class, bind};
pub(crate) use phrase::{Phrase, Sentence, Word, sentence, sentences};
pub(crate) use print::{marked, number, tokens};
pub(crate) use words::{meant, words};

use crate::error::{Error, Place, Result};
use crate::term::{Name, Term};

/// Reads one expression, with `class` saying what each name is.
pub(crate) fn read(place: &Place, class: &dyn Fn(&Name) -> Option<Class>) -> Result<Term> {
    let sentence = sentence(place)?;
    if sentence.label.is_some() {
        return Err(Error::syntax("only a line of a defined function may have a label").at(place));
    }
    bind(&sentence.phrases, class)?
        .ok_or_else(|| Error::syntax("an expression is missing").at(place))
}

/// The class of a name that nothing defines: `f g h p q t` are functions, and the rest arrays.
pub(crate) fn free_class(name: &Name) -> Option<Class> {
    Class::built_in(name).or(Some(if name.suggests_function() {
        Class::Function
    } else {
        Class::Array
    }))
}

/// Reads one expression whose names are all free.
pub(crate) fn parse(text: &str) -> Result<Term> {
    read(&Place::whole(text), &free_class)
}
