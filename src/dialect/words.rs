//! The three pest parsers, and the words that they find.

use pest::Parser;

use super::Dialect;
use crate::error::{Error, Place, Result};
use crate::limits;

impl Word {
    pub(super) fn text(&self) -> &str {
        self.place.text()
    }
}

/// What a grammar takes a word for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Separator,
    Open(Bracket),
    Close(Bracket),
    Arrow,
    /// What ends a guard or a header.
    Colon,
    /// What parts BQN's bodies, or Dyalog's indices.
    Semicolon,
    Predicate,
    /// A word of J such as `if.`.
    Control,
    /// The lines that follow J's `: 0`.
    Script,
    /// J's cap and BQN's `·`.
    Nothing,
    Tie,
    Number,
    Text,
    Character,
    Noun,
    Verb,
    Adverb,
    Conjunction,
    Hybrid,
    Outer,
    Left,
    Right,
    Name,
    FunctionName,
    OperatorName,
    Stray,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Bracket {
    Round,
    Block,
    List,
    Index,
}

#[derive(Clone, Debug)]
pub(super) struct Word {
    pub(super) kind: Kind,
    pub(super) place: Place,
    /// How many words follow an opening bracket, up to and with the one that closes it. Otherwise 0.
    pub(super) span: usize,
}

macro_rules! grammar {
    ($module:ident $file:literal $($rule:ident => $kind:expr),*) => {
        mod $module {
            use super::*;

            #[derive(pest_derive::Parser)]
            #[grammar = $file]
            struct Grammar;

            pub(super) fn words(place: &Place) -> Option<Vec<Word>> {
                let pairs = Grammar::parse(Rule::words, place.text()).ok()?.next()?.into_inner();
                let word = |pair: pest::iterators::Pair<'_, Rule>| {
                    let kind = match pair.as_rule() {
                        Rule::EOI => return None,
                        Rule::separator => Kind::Separator,
                        Rule::open => Kind::Open(Bracket::Round),
                        Rule::close => Kind::Close(Bracket::Round),
                        Rule::open_block => Kind::Open(Bracket::Block),
                        Rule::close_block => Kind::Close(Bracket::Block),
                        Rule::arrow => Kind::Arrow,
                        Rule::number => Kind::Number,
                        Rule::text => Kind::Text,
                        Rule::noun => Kind::Noun,
                        Rule::verb => Kind::Verb,
                        Rule::adverb => Kind::Adverb,
                        Rule::conjunction => Kind::Conjunction,
                        Rule::left => Kind::Left,
                        Rule::right => Kind::Right,
                        Rule::name => Kind::Name,
                        $(Rule::$rule => $kind,)*
                        _ => Kind::Stray,
                    };
                    Some(Word { kind, place: place.part(pair.as_span().start()..pair.as_span().end()), span: 0 })
                };
                Some(pairs.filter_map(word).collect())
            }
        }
    };
}

grammar!(j "../grammar/j.pest" nothing => Kind::Nothing, control => Kind::Control);
grammar!(bqn "../grammar/bqn.pest"
    nothing => Kind::Nothing,
    tie => Kind::Tie,
    character => Kind::Character,
    function_name => Kind::FunctionName,
    colon => Kind::Colon,
    semicolon => Kind::Semicolon,
    predicate => Kind::Predicate,
    operator_name => Kind::OperatorName,
    open_index => Kind::Open(Bracket::Index),
    close_index => Kind::Close(Bracket::Index),
    open_list => Kind::Open(Bracket::List),
    close_list => Kind::Close(Bracket::List)
);
grammar!(dyalog "../grammar/dyalog.pest"
    colon => Kind::Colon,
    semicolon => Kind::Semicolon,
    hybrid => Kind::Hybrid,
    outer => Kind::Outer,
    open_index => Kind::Open(Bracket::Index),
    close_index => Kind::Close(Bracket::Index)
);

/// The words of a text, without spaces and comments.
pub(super) fn words(dialect: Dialect, place: &Place) -> Result<Vec<Word>> {
    let most = limits::current().source;
    if place.range.len() > most {
        return Err(
            Error::limit(format!("the source is longer than {most} bytes"))
                .with_help("raise --max-source"),
        );
    }
    let found = match dialect {
        Dialect::J => j::words(place),
        Dialect::Bqn => bqn::words(place),
        Dialect::Dyalog | Dialect::Obverse => dyalog::words(place),
    };
    found.ok_or_else(|| Error::syntax("this is not text").at(place))
}
