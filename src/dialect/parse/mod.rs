//! From the words of a dialect to trees.
//!
//! The three languages group their words alike: lists first, then operators from the left, and what remains is an
//! application if it ends in an array, and a train if it ends in a function. `expression` does that. It needs to know
//! what each name stands for, which `names` keeps and `assignment` changes.
//!
//! An explicit function looks its names up when it runs, and not where it is written. So it stays [`Pending`] until a
//! sentence applies it. `explicit` then reads it, and `dfn`, `block` and `control` read the bodies of Dyalog, BQN and J.

mod assignment;
mod block;
mod control;
mod dfn;
mod explicit;
mod expression;
mod names;
mod phrase;
mod script;

use std::rc::Rc;

pub(super) use assignment::listed;
pub(super) use explicit::Pending;
pub(crate) use names::Definitions;
pub(super) use names::recursive;
pub(crate) use phrase::{Build, Phrase, Phraser, Speech};
pub(crate) use script::sentences;

use super::Dialect;
use super::tree::{Address, Syntax, Tree, node, value};
use super::words::{Kind, Word};
use crate::array::Array;
use crate::error::{Error, Place, Result};
use crate::term::Name;
use explicit::Definition;
use names::{Frame, Uses};

/// Says whether a name that nothing defines stands for a function.
pub(crate) type Functions<'a> = &'a dyn Fn(&Name) -> bool;

/// What an expression or a name stands for.
#[derive(Clone, Debug)]
enum Meaning {
    Tree(Tree),
    Operator(Rc<Operator>),
}

#[derive(Debug)]
enum Operator {
    Primitive(Word),
    Explicit(Rc<Definition>),
    /// A conjunction with its left operand, or else its right, which makes an adverb.
    Bound {
        conjunction: Rc<Self>,
        operand: Tree,
        is_left: bool,
    },
    /// One adverb and then another.
    Chain(Rc<Self>, Rc<Self>),
}

impl Operator {
    fn is_conjunction(&self) -> bool {
        match self {
            Self::Primitive(word) => word.kind == Kind::Conjunction,
            Self::Explicit(definition) => definition.operands == 2,
            Self::Bound { .. } | Self::Chain(..) => false,
        }
    }

    fn place(&self) -> &Place {
        match self {
            Self::Primitive(word) => &word.place,
            Self::Explicit(definition) => &definition.open,
            Self::Bound {
                conjunction: first, ..
            }
            | Self::Chain(first, _) => first.place(),
        }
    }
}

struct Parser<'a> {
    dialect: Dialect,
    functions: Functions<'a>,
    defined: &'a mut Definitions,
    /// Whether the text is a program to run, whose arrays are computed once and named.
    runs: bool,
    /// The explicit functions that are being read, each with its local names.
    frames: Vec<Frame>,
    /// The frame whose names are in sight, unless only the text's own are.
    frame: Option<usize>,
    /// The functions that are being written out, to which a name inside them may refer again.
    active: Vec<Address>,
    /// The explicit functions at the top of the text that have been read since a name there last changed.
    read: Vec<(Rc<Pending>, Tree)>,
    uses: Uses,
}

impl<'a> Parser<'a> {
    fn new(defined: &'a mut Definitions, functions: Functions<'a>, runs: bool) -> Self {
        Self {
            dialect: defined.dialect,
            functions,
            defined,
            runs,
            frames: Vec::new(),
            frame: None,
            active: Vec::new(),
            read: Vec::new(),
            uses: Uses::default(),
        }
    }

    /// The error for what may be good in the language, and is not read.
    fn unread(&self, message: impl Into<String>, place: &Place) -> Error {
        Error::syntax(message)
            .at(place)
            .with_help(self.dialect.supported())
    }

    /// The foreign word that stands for some syntax, applied to its arguments.
    fn implied(
        &self,
        glyph: &'static str,
        left: Option<Array>,
        right: Tree,
        place: &Place,
    ) -> Result<Tree> {
        let left = left
            .map(|left| value(Syntax::Constant(left), Vec::new(), place))
            .transpose()?;
        let f = node(Syntax::Implied(glyph), Vec::new(), place, true)?;
        value(
            Syntax::Call,
            left.into_iter().chain([f, right]).collect(),
            place,
        )
    }

    /// The tree of the last sentence, and those before it that compute something.
    fn sentences(&mut self, place: &Place) -> Result<(Vec<Tree>, Option<Tree>)> {
        let words = script::grouped(self.dialect, place)?;
        let (mut earlier, mut last) = (Vec::new(), None);
        for sentence in split(&words, Kind::Separator).filter(|words| !words.is_empty()) {
            self.read.clear();
            let tree = match self
                .top_sentence(sentence)?
                .map(expression::as_operand)
                .transpose()?
            {
                None => continue,
                Some(Meaning::Tree(tree)) => tree,
                Some(Meaning::Operator(operator)) => {
                    let error =
                        Error::syntax("this operator needs its operands").at(operator.place());
                    node(Syntax::Unread(error), Vec::new(), operator.place(), true)?
                }
            };
            let is_run = |tree: &Tree| self.runs && !tree.is_function && !tree.is_pending;
            earlier.extend(last.replace(tree).filter(is_run));
        }
        Ok((earlier, last))
    }
}

/// Takes in the definitions of a text, without reading the explicit functions in them.
pub(super) fn define(
    defined: &mut Definitions,
    place: &Place,
    functions: Functions<'_>,
) -> Result<()> {
    Parser::new(defined, functions, false)
        .sentences(place)
        .map(drop)
}

/// The last expression of a text, with the earlier definitions in place of their names.
pub(super) fn expression(
    defined: &mut Definitions,
    place: &Place,
    functions: Functions<'_>,
) -> Result<Option<Tree>> {
    let mut parser = Parser::new(defined, functions, false);
    let (_, last) = parser.sentences(place)?;
    last.map(|last| parser.finished(&last)).transpose()
}

/// All the sentences of a text, to be run in order, unless the last only defines a function.
pub(super) fn program(dialect: Dialect, place: &Place) -> Result<Option<Tree>> {
    let mut defined = Definitions::new(dialect);
    let mut parser = Parser::new(&mut defined, &|_| false, true);
    let (earlier, last) = parser.sentences(place)?;
    let words = script::grouped(dialect, place)?;
    let ending = split(&words, Kind::Separator)
        .filter(|words| !words.is_empty())
        .last();
    let defines = ending
        .and_then(|words| words.get(1))
        .is_some_and(|word| word.kind == Kind::Arrow);
    let last = last.filter(|last| !(defines && last.is_function));
    last.map(|last| sequence(earlier, parser.finished(&last)?))
        .transpose()
}

/// Sentences that run in order, and then `last`.
fn sequence(mut earlier: Vec<Tree>, last: Tree) -> Result<Tree> {
    if earlier.is_empty() || last.is_function {
        return Ok(last);
    }
    let place = last.place.clone();
    earlier.push(last);
    value(Syntax::Sequence, earlier, &place)
}

/// Each word that is outside brackets, or each stretch from a bracket to the one that closes it.
fn units(mut words: &[Word]) -> impl Iterator<Item = &[Word]> {
    std::iter::from_fn(move || words.split_off(..=words.first()?.span))
}

/// The stretches between the words of this kind that are outside brackets.
fn split(words: &[Word], kind: Kind) -> impl Iterator<Item = &[Word]> {
    let mut rest = Some(words);
    std::iter::from_fn(move || {
        let words = rest?;
        let length = units(words)
            .take_while(|unit| unit[0].kind != kind)
            .map(<[Word]>::len)
            .sum();
        rest = words.get(length + 1..);
        Some(&words[..length])
    })
}

/// The words inside a unit's brackets.
fn inside(unit: &[Word]) -> &[Word] {
    &unit[1..unit.len() - 1]
}

/// The text from the first of some words to the last.
fn stretch(words: &[Word]) -> Place {
    let mut place = words[0].place.clone();
    place.range.end = words
        .iter()
        .map(|word| word.place.range.end)
        .max()
        .unwrap_or(place.range.end);
    place
}
