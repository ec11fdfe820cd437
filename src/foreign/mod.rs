//! The variants of primitives and operators that Dyalog APL, J and BQN have.
//!
//! Most of a program in one of those languages can be said in Obverse's own words. What cannot is a *foreign word*,
//! which Obverse's notation writes with the name of its language. J's `{.` gives a fill for an empty list, where `0{`
//! fails, so it is `⎕j'{.'`. Operators are words too: `+⌿⎕j'/.'` is J's key. The evaluator runs such a word by
//! [`Word::apply`], and no law looks inside it. The dialects' tables say where it is one of the paper's functions.
//!
//! The three languages share the one [`Array`]. A nested or mixed array is one of boxes, as `array::nest` explains.
//! BQN's atom is a simple scalar, and its array of rank 0 is a box.
//!
//! A word gives what its language gives, or an error. If the language has a value that Obverse cannot hold, such as a
//! complex number, the error is *unmodelled*, and no operator that catches errors may catch it.

mod arrays;
mod bqn;
mod cells;
mod dyalog;
mod folds;
mod j;
mod order;
mod scalar;
mod semantics;
mod under;
mod undo;

use std::fmt;

pub(crate) use j::ranks_of_verb;
pub(crate) use semantics::{SHARP, is_disputed};

use crate::array::Array;
use crate::error::{Error, ErrorKind, Result};
use crate::term::{Name, Term};

/// The help of an unmodelled error, by which it is known.
pub(crate) const UNMODELLED: &str = "the dialect's page under docs/ lists what is modelled";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Language {
    Dyalog,
    J,
    /// J, for a text that has an extended integer or a ratio, on which it never rounds.
    ExtendedJ,
    Bqn,
}

/// How Obverse's notation names each language, with its index origin.
const PREFIXES: [(&str, Language, i64); 5] = [
    ("⎕apl", Language::Dyalog, 1),
    ("⎕apl0", Language::Dyalog, 0),
    ("⎕j", Language::J, 0),
    ("⎕jx", Language::ExtendedJ, 0),
    ("⎕bqn", Language::Bqn, 0),
];

/// A primitive function or operator of another language.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Word {
    language: Language,
    origin: i64,
    glyph: Name,
    /// How many operands it takes.
    operands: usize,
}

/// Applies the operand of an operator. An array stands for the function that gives it.
pub(crate) type Caller<'a> = &'a mut dyn FnMut(&Term, Option<&Array>, &Array) -> Result<Array>;

/// A function of one array or two.
type Function<'a> = &'a mut dyn FnMut(Option<&Array>, &Array) -> Result<Array>;

impl Word {
    /// The word with this spelling, if it is modelled.
    pub(crate) fn new(language: Language, origin: i64, glyph: &str) -> Option<Self> {
        let words = match language {
            Language::Dyalog => dyalog::WORDS,
            Language::J | Language::ExtendedJ => j::WORDS,
            Language::Bqn => bqn::WORDS,
        };
        let has_it = |words: &&str| words.split_whitespace().any(|own| own == glyph);
        Some(Self {
            language,
            origin,
            glyph: glyph.into(),
            operands: words.iter().position(has_it)?,
        })
    }

    /// The word that Obverse's notation writes as `prefix` and then `glyph` in quotes.
    pub(crate) fn read(prefix: &str, glyph: &str) -> Result<Self> {
        let known = PREFIXES
            .iter()
            .find(|(own, ..)| own.eq_ignore_ascii_case(prefix));
        let &(_, language, origin) =
            known.ok_or_else(|| Error::syntax(format!("{prefix} names no language")))?;
        Self::new(language, origin, glyph).ok_or_else(|| language.unmodelled(glyph))
    }

    pub(crate) fn glyph(&self) -> &str {
        self.glyph.as_str()
    }

    pub(crate) fn operands(&self) -> usize {
        self.operands
    }

    /// Applies the word, or the function that it derives from `operands`.
    pub(crate) fn apply(
        &self,
        operands: &[Term],
        x: Option<&Array>,
        y: &Array,
        call: Caller<'_>,
    ) -> Result<Array> {
        match (self.language, operands) {
            (Language::Dyalog, []) => dyalog::function(self, None, x, y),
            (Language::Dyalog, _) => dyalog::operator(self, operands, x, y, call),
            (Language::Bqn, []) => bqn::function(self.glyph(), x, y),
            (Language::Bqn, _) => bqn::modifier(self.glyph(), operands, x, y, call),
            (_, []) => j::verb(self, None, x, y),
            _ => j::modifier(self, operands, x, y, call),
        }
    }
}

impl fmt::Display for Word {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_own = |own: &&(&str, Language, i64)| (own.1, own.2) == (self.language, self.origin);
        let prefix = PREFIXES.iter().find(is_own).map_or("", |own| own.0);
        write!(out, "{prefix}'{}'", self.glyph)
    }
}

impl Language {
    fn title(self) -> &'static str {
        match self {
            Self::Dyalog => "Dyalog APL",
            Self::J | Self::ExtendedJ => "J",
            Self::Bqn => "BQN",
        }
    }

    fn is_j(self) -> bool {
        matches!(self, Self::J | Self::ExtendedJ)
    }

    /// The error for what the language may well compute, and Obverse does not.
    pub(crate) fn unmodelled(self, what: &str) -> Error {
        let title = self.title();
        Error::domain(format!("Obverse has no model of {what} in {title}")).with_help(UNMODELLED)
    }

    /// The error for a word that is given one argument too few or too many.
    fn lacks(self, glyph: &str, dyadic: bool) -> Error {
        let valence = if dyadic {
            "two arguments"
        } else {
            "one argument"
        };
        self.unmodelled(&format!("{glyph} on {valence}"))
    }

    /// The array as the language's own session shows it, unless that takes no line.
    pub(crate) fn show(self, array: &Array) -> Result<Option<String>> {
        let lines = match self {
            Self::Dyalog => dyalog::lines(array),
            Self::J | Self::ExtendedJ => j::lines(array),
            Self::Bqn => bqn::lines(array),
        };
        let is_text = array.kind() == crate::array::Kind::Char && self != Self::Bqn;
        let lines = Vec::from_iter(
            lines?
                .iter()
                .map(|line| if is_text { line } else { line.trim_end() }.to_owned()),
        );
        Ok((!lines.is_empty()).then(|| lines.join("\n")))
    }
}

/// Whether the language itself would certainly fail, so that an operator may catch the error.
pub(crate) fn is_own_error(error: &Error) -> bool {
    error.kind() != ErrorKind::Limit && error.help() != Some(UNMODELLED)
}

/// The result, or `None` for an error of the language's own.
fn caught(result: Result<Array>) -> Result<Option<Array>> {
    match result {
        Err(error) if is_own_error(&error) => Ok(None),
        result => result.map(Some),
    }
}

/// The functions that a chain of `tie` joins, as in a gerund of J.
fn tied<'t>(chain: &'t Term, tie: &str) -> Vec<&'t Term> {
    let (mut pending, mut found) = (vec![chain], Vec::new());
    while let Some(next) = pending.pop() {
        match next.as_foreign().filter(|word| word.glyph() == tie) {
            Some(_) => pending.extend(next.children().iter().rev()),
            None => found.push(next),
        }
    }
    found
}

/// The place on an axis that an index names. A negative one counts from the end.
fn wrapped(index: i64, length: usize) -> Result<usize> {
    let place = if index < 0 {
        index + length as i64
    } else {
        index
    };
    let place = usize::try_from(place).ok().filter(|&place| place < length);
    place.ok_or_else(|| outside(length))
}

fn outside(length: usize) -> Error {
    Error::index(format!("an index is outside an axis of length {length}"))
}

/// The characters that have these code points.
fn characters(codes: &Array) -> Result<Array> {
    let character = |&code: &i64| char::from_u32(code.try_into().ok()?);
    let numbers = codes.whole_numbers("code points")?;
    let characters: Option<Vec<char>> = numbers.iter().map(character).collect();
    let refusal = || Error::domain("a number is not the code of a character").with_help(UNMODELLED);
    Ok(Array::new(codes.shape(), characters.ok_or_else(refusal)?))
}

/// The code point of each character, if the array holds characters.
pub(crate) fn code_points(text: &Array) -> Option<Array> {
    let characters = text
        .chars()
        .filter(|_| text.kind() == crate::array::Kind::Char)?;
    let codes = characters.iter().map(|&own| own as usize);
    Some(Array::indices(text.shape(), codes, 0))
}
