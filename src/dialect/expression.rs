//! What a reader gives for one expression of any notation: a term, and what it assumed.

use super::axes::{ALL, Cases};
use super::table::{Role, Table};
use super::tree::Node;
use super::words::{Bracket, Kind, words};
use super::{
    Code, Definitions, Dialect, Functions, Purpose, Reading, Region, Source, Validity, operators,
};
use crate::error::{Error, Place, Result};
use crate::term::Term;

/// One way to read an expression: how plainly, and for which arguments. Obverse's own notation reads alike in all.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Attempt {
    purpose: Purpose,
    /// The one rank of `⍵` to which the question is narrowed.
    pub(crate) rank: Option<u8>,
    /// Whether the arguments may be nested.
    pub(crate) is_nested: bool,
}

impl Attempt {
    /// Holds wherever the text does, but leaves more opaque.
    pub(crate) const GUARDED: Self = Self {
        purpose: Purpose::Guarded,
        rank: None,
        is_nested: false,
    };
    pub(crate) const PLAIN: Self = Self {
        purpose: Purpose::Plain,
        ..Self::GUARDED
    };
    /// For arguments that may be anything.
    pub(crate) const NESTED: Self = Self {
        is_nested: true,
        ..Self::GUARDED
    };

    /// The plain reading for one rank of `⍵`.
    pub(crate) fn of_rank(rank: u8) -> Self {
        Self {
            rank: Some(rank),
            ..Self::PLAIN
        }
    }

    /// The attempts to make in turn, each of which gives the laws more to go on and holds in fewer places.
    pub(crate) fn all(dialect: Dialect, is_strict: bool) -> impl Iterator<Item = Self> {
        let narrowed = [1, 2, 3, 0].map(Self::of_rank);
        let count = if dialect == Dialect::Obverse || is_strict {
            1
        } else {
            usize::MAX
        };
        [Self::GUARDED, Self::PLAIN]
            .into_iter()
            .chain(narrowed)
            .take(count)
    }
}

/// A function or a value that has been read.
#[derive(Clone)]
pub(crate) struct Expression {
    pub(crate) reading: Reading,
    /// The text in another dialect. In Obverse's own notation the term says all that the text does.
    pub(crate) source: Option<Source>,
    /// Whether a function has been read in its dyadic use.
    pub(crate) is_dyad: bool,
}

impl Expression {
    /// A term of Obverse's own, which assumes nothing.
    pub(crate) fn of_term(term: Term, is_dyad: bool) -> Self {
        let value = match term.is_function() {
            true => super::train::apply(is_dyad.then(Term::alpha), term.clone(), Term::omega()),
            false => term.clone(),
        };
        let reading = Reading {
            term,
            value,
            scope: Validity::of(ALL),
            opaque: Vec::new(),
            calls: Vec::new(),
            names: Vec::new(),
        };
        Self {
            reading,
            source: None,
            is_dyad,
        }
    }

    pub(crate) fn of_source(source: Source, attempt: Attempt, is_dyad: bool) -> Result<Self> {
        let reading = match attempt.is_nested {
            true => source.read_boxed(is_dyad, attempt.purpose),
            false => source.read(
                is_dyad,
                attempt.purpose,
                attempt.rank.map_or(ALL, Region::of_rank),
            ),
        }?;
        Ok(Self {
            reading,
            source: Some(source),
            is_dyad,
        })
    }

    pub(crate) fn term(&self) -> &Term {
        &self.reading.term
    }

    /// The value, or what the function makes of its arguments.
    pub(crate) fn value(&self) -> &Term {
        &self.reading.value
    }

    /// The expression again, in its own notation, with defined names written out.
    pub(crate) fn text(&self) -> String {
        self.source
            .as_ref()
            .map_or_else(|| self.term().to_string(), Source::text)
    }

    /// The texts of those that are in another dialect, a line each.
    pub(crate) fn together(expressions: &[Self]) -> Place {
        Place::whole(
            &Vec::from_iter(
                expressions
                    .iter()
                    .filter_map(|own| own.source.as_ref())
                    .map(Source::text),
            )
            .join("\n"),
        )
    }

    /// Whether the text has this word or operator of its dialect.
    pub(crate) fn uses(&self, glyph: &str) -> bool {
        self.source
            .as_ref()
            .is_some_and(|source| source.uses(glyph))
    }

    /// Whether it is a tacit function, and so may be meant for a left argument too.
    pub(crate) fn is_tacit(&self) -> bool {
        let is_block = |source: &Source| source.tree.is_block();
        self.term().is_function() && !self.source.as_ref().is_some_and(is_block)
    }

    /// Whether it calls a function with an array bound to it as a dyad, which Dyalog refuses and J takes for a power.
    pub(crate) fn has_opaque_bond(&self) -> bool {
        let is_bond = |source: &Source, word: &Place| {
            let mut nodes = source
                .tree
                .nodes()
                .filter(|node| node.place.range == word.range);
            nodes.any(|node| operators::role(Table::of(source.dialect), node) == Some(Role::Bond))
        };
        let mut words = self.reading.opaque.iter().filter_map(Error::place);
        words.any(|word| {
            self.source
                .as_ref()
                .is_some_and(|source| is_bond(source, word))
        })
    }

    /// The ranks of argument on which a function within a cell is an error, so that only an empty frame has a value.
    pub(crate) fn ranks_of_failing_cells(&self) -> Cases {
        let spared = |source: &Source| source.read(self.is_dyad, Purpose::Translation, ALL).ok();
        self.source
            .as_ref()
            .and_then(spared)
            .map_or(0, |own| own.scope.possible & !self.reading.scope.possible)
    }
}

impl Source {
    /// Whether `answer` applies a function to cells that this text does not.
    pub(crate) fn has_other_cell_functions_than(&self, answer: &Self) -> bool {
        let on_cells = |source: &Self| -> Vec<String> {
            let is_ranked = |node: &&Node| {
                matches!(
                    operators::role(Table::of(self.dialect), node),
                    Some(Role::Rank | Role::Cells)
                )
            };
            source
                .tree
                .nodes()
                .filter(is_ranked)
                .map(|node| Code::of(self.dialect, node).text)
                .collect()
        };
        let own = on_cells(self);
        on_cells(answer).iter().any(|f| !own.contains(f))
    }
}

impl Definitions {
    /// The names in a text that nothing defines, and that are taken for arrays although they could be functions.
    pub(crate) fn undefined_arrays(&self, text: &Place, functions: Functions<'_>) -> Vec<String> {
        let words = words(self.dialect, text)
            .ok()
            .filter(|_| self.dialect != Dialect::Bqn);
        let (mut found, words) = (Vec::<String>::new(), words.unwrap_or_default());
        // A name that the text assigns is not free.
        let is_free = |name: &str| match Source::parse(&mut self.clone(), text, functions) {
            Ok(Some(source)) => source
                .tree
                .nodes()
                .any(|node| node.is(Kind::Name) && node.text() == name),
            _ => !words
                .windows(2)
                .any(|pair| pair[0].text() == name && pair[1].kind == Kind::Arrow),
        };
        let has_locals = words
            .iter()
            .any(|word| matches!(word.kind, Kind::Arrow | Kind::Open(Bracket::Block)));
        for word in words.iter().filter(|word| word.kind == Kind::Name) {
            let Ok(Some(source)) = Source::parse(&mut self.clone(), &word.place, functions) else {
                continue;
            };
            for name in source
                .tree
                .nodes()
                .filter(|node| node.is(Kind::Name) && !node.is_function)
            {
                found.extend(
                    (!found.iter().any(|own| own == name.text())).then(|| name.text().into()),
                );
            }
        }
        found.retain(|name| !has_locals || is_free(name));
        found
    }
}
