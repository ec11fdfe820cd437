//! The pest parser, and the words that it finds.

use pest::Parser;
use pest::error::InputLocation;
use pest::iterators::{Pair, Pairs};

use crate::error::{Error, Place, Result};

#[derive(pest_derive::Parser)]
#[grammar = "../grammar/obverse.pest"]
pub(super) struct Grammar;

/// Each look-alike, with the glyph that was meant.
const LOOK_ALIKES: [(&str, &str); 16] = [
    ("ρ", "⍴"),
    ("ι", "⍳"),
    ("ω", "⍵"),
    ("α", "⍺"),
    ("∈", "∊"),
    ("⋆", "*"),
    ("∗", "*"),
    ("−", "-"),
    ("–", "-"),
    ("∣", "|"),
    ("∼", "~"),
    ("^", "∧"),
    ("◦", "∘"),
    ("Δ", "∆"),
    ("⩽", "≤"),
    ("⩾", "≥"),
];

/// The glyph that `word` is, or looks like.
pub(crate) fn meant(word: &str) -> &str {
    LOOK_ALIKES
        .iter()
        .find(|(seen, _)| *seen == word)
        .map_or(word, |(_, glyph)| glyph)
}

pub(super) fn place_of(pair: &Pair<'_, Rule>, within: &Place) -> Place {
    within.part(pair.as_span().start()..pair.as_span().end())
}

/// What `rule` finds inside the text at `place`, or the offset at which it fails.
pub(super) fn parse(rule: Rule, place: &Place) -> std::result::Result<Pairs<'_, Rule>, usize> {
    match Grammar::parse(rule, place.text()) {
        Ok(mut pairs) => pairs.next().map(Pair::into_inner).ok_or(0),
        Err(error) => match error.location {
            InputLocation::Pos(offset) | InputLocation::Span((offset, _)) => Err(offset),
        },
    }
}

pub(super) fn flat(place: &Place) -> Result<impl Iterator<Item = Pair<'_, Rule>>> {
    let pairs =
        parse(Rule::words, place).map_err(|_| Error::syntax("this is not text").at(place))?;
    Ok(pairs.filter(|pair| pair.as_rule() != Rule::EOI))
}

/// The place of each word, without spaces and comments. A parenthesis, and any character
/// that the language lacks, is a word of its own.
pub(crate) fn words(place: &Place) -> Result<Vec<Place>> {
    Ok(flat(place)?.map(|pair| place_of(&pair, place)).collect())
}
