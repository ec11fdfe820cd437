//! The set of glyphs in a term or in its text, which tells cheaply that a law cannot match.
//!
//! A pattern matches only a term that has each of its primitives and operators. `⌽⌽⍵` has no `⌿`, so no law whose
//! left side is written with `⌿` need be parsed to simplify it.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use crate::array::Prim;
use crate::term::{Head, Op, Term};

/// Any constant counts as this glyph.
pub(super) const NUMBER: &str = "0";

/// The glyphs that a schema exchanges, or that are hard to tell apart. Each pair counts as one, so that a line's text speaks for its images too.
const TWINS: [[&str; 2]; 9] = [
    [".", "∘."],
    ["⌈", "⌊"],
    ["⍋", "⍒"],
    ["∧", "∨"],
    ["⍲", "⍱"],
    ["⌽", "⊖"],
    [",", "⍪"],
    ["⌿", "/"],
    ["⍀", "\\"],
];

/// A larger term is taken to have every glyph, which spares walking it at each step of a rewriting.
const LARGEST: usize = 200;

static BY_SPELLING: LazyLock<FxHashMap<&'static str, Glyphs>> = LazyLock::new(|| {
    let operators = Op::ALL.iter().map(|op| op.glyph());
    let spellings = (Prim::ALL.iter().map(|prim| prim.glyph()))
        .chain(operators)
        .chain([NUMBER])
        .filter(|glyph| !glyph.is_empty());
    let mut all = FxHashMap::default();
    for glyph in spellings {
        let own = Glyphs(1 << (all.len() % 128));
        all.entry(glyph).or_insert(own);
    }
    for [first, second] in TWINS {
        all.insert(second, all[first]);
    }
    all
});

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Glyphs(u128);

impl Glyphs {
    pub(super) const ALL: Self = Self(u128::MAX);

    fn spelled(glyph: &str) -> Self {
        BY_SPELLING.get(glyph).copied().unwrap_or_default()
    }

    pub(crate) fn of_heads<'a>(heads: impl IntoIterator<Item = &'a Head>) -> Self {
        let bits = |head: &Head| match head {
            Head::Prim(prim) => Self::spelled(prim.glyph()).0,
            Head::Op(op) => Self::spelled(op.glyph()).0,
            Head::Const(_) => Self::spelled(NUMBER).0,
            _ => 0,
        };
        Self(heads.into_iter().fold(0, |all, head| all | bits(head)))
    }

    /// At least the glyphs of a term.
    pub(super) fn of_term(term: &Term) -> Self {
        if term.size() > LARGEST {
            return Self::ALL;
        }
        Self::of_heads(term.subterms().map(Term::head))
    }

    /// At most the glyphs of the term that a text spells. Whatever follows a quote or a lamp is passed over.
    pub(super) fn of_text(mut text: &str) -> Self {
        let mut all = 0;
        while let Some(first) = text
            .chars()
            .next()
            .filter(|&first| !matches!(first, '\'' | '⍝'))
        {
            // A dot that touches a digit belongs to the number.
            let is_number = text
                .strip_prefix('.')
                .unwrap_or(text)
                .starts_with(|own: char| own.is_ascii_digit());
            let is_in_word =
                |byte: &u8| byte.is_ascii_alphanumeric() || (is_number && *byte == b'.');
            let word = text.bytes().take_while(is_in_word).count();
            let (token, rest) = text.split_at(word.max(first.len_utf8()));
            if !matches!(first, ' ' | '(' | ')' | 'a'..='z' | '⍺' | '⍵') {
                all |= Self::spelled(if is_number { NUMBER } else { token }).0;
            }
            text = rest;
        }
        Self(all)
    }

    pub(super) fn meet(self, others: Self) -> bool {
        self.0 & others.0 != 0
    }

    pub(super) fn without(self, glyph: &str) -> Self {
        Self(self.0 & !Self::spelled(glyph).0)
    }

    pub(crate) fn are_among(self, others: Self) -> bool {
        self.0 & !others.0 == 0
    }
}
