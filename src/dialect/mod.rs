//! Dyalog APL, J and BQN, in and out, and Python out.
//!
//! A dialect is a client of the facts and the laws. It reads a text as a term that means what the text does, and says
//! where that is so. Take J's `{. % #`, the first item over the count:
//!
//! 1. `words` and `parse` make a tree of it, which is a fork.
//! 2. `read` applies the fork to `⍵`. The row of each word in `tables/j.table` gives its meaning, here `(0{⍵)÷≢⍵`.
//!    The row of `{.` holds only of an array that has an axis, so `axes` asks the facts for which ranks of `⍵` that
//!    is so. A word with no row is *opaque*: no law looks inside it.
//! 3. `hazards` finds where the term and J still differ on lengths or items. `{.` of an empty list is a fill in J and
//!    an error here, which gives the proviso `0<#y`.
//! 4. The laws work on the term. The answer is lowered to a few basic functions (`lower`), and the same rows, used
//!    backward, spell it as an expression (`write`) or as a tacit function (`tacit`).
//!
//! To run a text no proviso is needed. `compile` makes a term of the language's own primitives, which `crate::foreign`
//! has. `tables/README.md` says how to add a word.

mod abstraction;
mod axes;
mod branches;
mod code;
mod combinators;
mod comments;
mod compile;
mod conditions;
mod constants;
mod each;
mod evaluate;
mod explicit;
mod expression;
mod flow;
mod hazards;
mod literal;
mod lower;
mod opening;
mod operands;
mod operators;
mod parse;
mod printer;
mod provisos;
mod purity;
mod python;
mod ranked;
mod read;
mod region;
mod reliance;
mod repetition;
mod restriction;
mod rows;
mod spelling;
mod table;
mod tacit;
mod tolerance;
mod train;
mod translate;
mod tree;
mod undoing;
mod words;
mod write;

use std::fmt;
use std::str::FromStr;

pub(crate) use axes::{ALL, Cases};
pub(crate) use branches::{Branches, Guard, Path};
pub(crate) use comments::comment;
pub(crate) use constants::is_doubtful_constant;
pub(crate) use evaluate::evaluate;
pub(crate) use explicit::Explicit;
pub(crate) use expression::{Attempt, Expression};
pub(crate) use hazards::{LanguagePair, Numbers};
pub(crate) use literal::source_of;
pub(crate) use lower::Inverter;
pub(crate) use parse::{Build, Definitions, Functions, Phrase, Phraser, Speech, sentences};
pub(crate) use printer::{Printed, Printer};
pub(crate) use provisos::{Provisos, tidied};
pub(crate) use python::export;
pub(crate) use read::{Purpose, Reading, Validity};
pub(crate) use region::Region;
pub(crate) use restriction::{Restrictions, tests_of_numbers};
pub use translate::Translation;
pub(crate) use translate::{Helpers, translate};
pub(crate) use undoing::Undoing;
pub(crate) use write::Target;

use crate::array::{Rank, Slot};
use crate::error::{Error, Place, Result};
use crate::facts::{Form, Items};
use crate::foreign::Language;
use crate::limits::deeper;
use crate::term::{Head, Name, Term};
use axes::{Axes, AxesOf};
use code::Code;
use lower::{Lowering, no_inverses};
use tree::{Syntax, Tree};

/// A notation for questions and answers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Dialect {
    /// The notation of the paper, with Obverse's additions.
    #[default]
    Obverse,
    /// Dyalog APL, with index origin 1 unless the text sets `⎕IO←0`.
    Dyalog,
    /// J.
    J,
    /// BQN.
    Bqn,
}

impl Dialect {
    /// Every dialect.
    pub const ALL: &'static [Self] = &[Self::Obverse, Self::Dyalog, Self::J, Self::Bqn];

    /// The lower-case word for this dialect, as the command line spells it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Obverse => "obverse",
            Self::Dyalog => "dyalog",
            Self::J => "j",
            Self::Bqn => "bqn",
        }
    }

    pub(crate) fn title(self) -> &'static str {
        match self {
            Self::Obverse => "Obverse",
            Self::Dyalog => "Dyalog APL",
            Self::J => "J",
            Self::Bqn => "BQN",
        }
    }

    /// Whether a frame pairs with a prefix of a longer one. Otherwise an array of one item extends, as in APL.
    pub(crate) fn pairs_by_prefix(self) -> bool {
        matches!(self, Self::J | Self::Bqn)
    }

    /// The index origin, unless a text sets it.
    pub(crate) fn origin(self) -> i64 {
        i64::from(self == Self::Dyalog)
    }

    /// The language whose primitives it has. Obverse's are most like Dyalog's.
    pub(crate) fn language(self) -> Language {
        match self {
            Self::Obverse | Self::Dyalog => Language::Dyalog,
            Self::J => Language::J,
            Self::Bqn => Language::Bqn,
        }
    }

    /// What is read, for the help of an error.
    fn supported(self) -> &'static str {
        match self {
            Self::J => {
                "Obverse reads J's primitives, trains, and explicit definitions with local names, if. and select., \
                 but no loops, locales or foreigns"
            }
            Self::Bqn => {
                "Obverse reads BQN's primitives, trains, and blocks with local names, headers and predicates, \
                 but no namespaces, changes to outer names or functions as values"
            }
            Self::Dyalog | Self::Obverse => {
                "Obverse reads Dyalog's primitives, trains, and dfns with local names and guards, \
                 but no namespaces, control structures or changes to outer names"
            }
        }
    }

    /// The name that a spelling stands for. BQN ignores case and underscores.
    pub(crate) fn name_of(self, spelling: &str) -> String {
        if self == Self::Bqn {
            spelling.to_lowercase().replace('_', "")
        } else {
            spelling.into()
        }
    }

    /// How a name is written, unless the dialect would take it for something else.
    pub(crate) fn spelling(self, name: &Name, is_function: bool) -> Option<String> {
        let text = name.as_str();
        if let Some(side) = ["⍺", "⍵"].iter().position(|argument| *argument == text) {
            let names = match self {
                Self::J => ["x", "y"],
                Self::Bqn => ["𝕨", "𝕩"],
                Self::Dyalog | Self::Obverse => ["⍺", "⍵"],
            };
            return Some(names[side].into());
        }
        let is_plain = text.starts_with(|first: char| first.is_ascii_alphabetic())
            && text
                .chars()
                .all(|char| char.is_ascii_alphanumeric() || char == '_');
        match self {
            Self::Obverse => Some(text.into()),
            Self::Dyalog => (is_plain || text.contains(['∆', '⍙', '_'])).then(|| text.into()),
            Self::J => (is_plain
                && !text.ends_with('_')
                && !text.contains("__")
                && !matches!(text, "x" | "y"))
            .then(|| text.into()),
            Self::Bqn if !is_plain || self.name_of(text) != text => None,
            Self::Bqn if is_function => Some(text[..1].to_uppercase() + &text[1..]),
            Self::Bqn => Some(text.into()),
        }
    }

    /// Whether a name that nothing defines stands for a function.
    pub(crate) fn suggests_function(self, name: &Name) -> bool {
        name.suggests_function() || (self == Self::J && matches!(name.as_str(), "u" | "v"))
    }
}

impl fmt::Display for Dialect {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name())
    }
}

impl FromStr for Dialect {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let found = Self::ALL
            .iter()
            .find(|dialect| dialect.name().eq_ignore_ascii_case(name));
        found.copied().ok_or_else(|| {
            Error::usage(format!("{name} is not a dialect"))
                .with_help("the dialects are obverse, dyalog, j and bqn")
        })
    }
}

/// One expression of Dyalog, J or BQN, with the definitions before it in place of their names.
#[derive(Clone)]
pub(crate) struct Source {
    pub(crate) dialect: Dialect,
    pub(crate) origin: i64,
    tree: Tree,
    /// Whether a function that exists for its accuracy has no model, so that no formula takes its place.
    keeps_accuracy: bool,
    /// The free arrays whose ranks are taken as known.
    ranks: Vec<Name>,
}

impl Source {
    /// The last expression of a text, if it has one. Its definitions are added to `defined`.
    pub(crate) fn parse(
        defined: &mut Definitions,
        place: &Place,
        functions: Functions<'_>,
    ) -> Result<Option<Self>> {
        let dialect = defined.dialect;
        let tree = parse::expression(defined, place, &|name| {
            dialect.suggests_function(name) || functions(name)
        })?;
        Ok(tree.map(|tree| Self {
            dialect,
            origin: defined.origin(),
            tree,
            keeps_accuracy: false,
            ranks: Vec::new(),
        }))
    }

    /// Takes in the definitions of a text. One that cannot be read is an error only where it is used.
    pub(crate) fn define(
        defined: &mut Definitions,
        place: &Place,
        functions: Functions<'_>,
    ) -> Result<()> {
        let dialect = defined.dialect;
        parse::define(defined, place, &|name| {
            dialect.suggests_function(name) || functions(name)
        })
    }

    /// The last expression of a text that stands by itself.
    fn alone(dialect: Dialect, place: &Place, functions: Functions<'_>) -> Result<Self> {
        let source = Self::parse(&mut Definitions::new(dialect), place, functions)?;
        source.ok_or_else(|| Error::syntax("an expression is missing").at(place))
    }

    /// A function of the same dialect under its inverse operator, as an opaque function.
    pub(crate) fn inverse_of(&self, f: &str) -> Option<Term> {
        let f = Code::of(
            self.dialect,
            &Self::alone(self.dialect, &Place::whole(f), &|_| false)
                .ok()?
                .tree,
        );
        let inverse = match self.dialect {
            Dialect::J => f.conjunction("^:", &Code::number(self.dialect, "_1")),
            Dialect::Bqn => f.adverb("⁼"),
            _ => f.conjunction("⍣", &Code::number(self.dialect, "¯1")),
        };
        Some(Term::new(Head::Opaque(inverse.text.as_str().into()), []))
    }

    /// The same text, in which a function such as `•math.Log1p` stays as it is.
    pub(crate) fn keeping_accuracy(self) -> Self {
        Self {
            keeps_accuracy: true,
            ..self
        }
    }

    pub(crate) fn is_function(&self) -> bool {
        self.tree.is_function
    }

    /// Whether it is an expression in the left argument.
    pub(crate) fn names_left(&self) -> bool {
        self.tree.free[0]
    }

    /// The explicit function that it is, if it is one.
    fn block(&self) -> Option<&Tree> {
        let is_wrapper =
            |node: &&Tree| matches!(node.syntax, Syntax::Recursive(_) | Syntax::Obverse);
        let inner = std::iter::successors(Some(&self.tree), |node| {
            Some(*node).filter(is_wrapper)?.children.first()
        });
        inner.last().filter(|node| node.is_block())
    }

    /// Whether it is an explicit function that is meant for two arguments.
    pub(crate) fn is_dyad(&self) -> bool {
        matches!(self.block().map(|node| &node.syntax), Some(Syntax::Block(explicit)) if explicit.is_dyad)
    }

    /// The expression again, with no space or parenthesis that it does not need.
    pub(crate) fn text(&self) -> String {
        Code::of(self.dialect, &self.tree).text
    }

    /// Whether it has this word or operator.
    pub(crate) fn uses(&self, glyph: &str) -> bool {
        self.tree.nodes().any(|node| {
            matches!(node.syntax, Syntax::Word(_) | Syntax::Derived(_)) && node.text() == glyph
        })
    }

    /// Its meaning, for arguments whose ranks are among `cases`. A function is read as a monad or as a dyad.
    pub(crate) fn read(&self, dyadic: bool, purpose: Purpose, cases: Cases) -> Result<Reading> {
        let ranked = |name: &Name| self.ranked_name(name);
        read::read(self, dyadic, purpose, cases, Items::NUMBERS, &ranked)
    }

    /// The error that names the first word in it that has no model, if there is one.
    pub(crate) fn culprit(&self) -> Option<Error> {
        self.read(self.is_dyad(), Purpose::Plain, ALL)
            .ok()?
            .opaque
            .into_iter()
            .next()
    }

    /// Its meaning for any arguments, which may hold boxes.
    pub(crate) fn read_boxed(&self, dyadic: bool, purpose: Purpose) -> Result<Reading> {
        read::read(self, dyadic, purpose, ALL, Items::ANY, &|_| None)
    }
}

/// The shortest text that computes what `term` does, in all the cases of `style`.
/// A function is written for its use as a monad, or as a dyad.
pub(crate) fn write(style: Target<'_>, term: &Term, dyadic: bool) -> Result<String> {
    let items = if style.boxed {
        Items::ANY
    } else {
        Items::NUMBERS
    };
    let [left, right] = [Axes::alpha(), Axes::omega()].map(|argument| argument.holding(items));
    if term.is_function() {
        let verbs = write::function(style, term, dyadic.then_some(&left), &right)?;
        return Ok(verbs
            .into_iter()
            .next()
            .map(|verb| verb.code.text)
            .unwrap_or_default());
    }
    let value = Lowering(style.inverses).value(term)?;
    let mut writer = write::Writer::new(style, Some(&left), &right);
    writer
        .explicit(&value)
        .map(|code| code.text)
        .ok_or_else(|| writer.refusal())
}

/// As `write`, but for as many of the cases as can be had, which it gives with the text.
pub(crate) fn write_where_possible(
    style: Target<'_>,
    term: &Term,
    dyadic: bool,
) -> Result<(String, Cases)> {
    Region::widest(style.cases, dyadic || term.mentions("⍺"), |cases| {
        write(Target { cases, ..style }, term, dyadic)
    })
}

/// The function, of `⍵` or of `⍺` and `⍵`, that gives a value.
pub(crate) fn function_of(value: &Term, dyadic: bool) -> Result<Term> {
    train::function(value, dyadic).ok_or_else(|| {
        Error::domain("an operand depends on an argument, and on a function without a model")
    })
}

/// The value with its tacit forms opened, as far as they can be.
pub(crate) fn opened(value: &Term) -> Term {
    Lowering(&no_inverses)
        .value(value)
        .unwrap_or_else(|_| value.clone())
}

/// Whether the value can be put in terms of the basic functions.
pub(crate) fn is_basic(value: &Term, inverses: Inverter<'_>) -> bool {
    Lowering(inverses).value(value).is_ok()
}

/// Whether a value certainly has as many axes as `⍵`.
pub(crate) fn keeps_rank(value: &Term) -> bool {
    let argument = Axes::omega();
    AxesOf::new(Some(&Axes::alpha()), &argument)
        .of(&opened(value))
        .cases_with(&argument, Form::has_rank_of)
        == ALL
}

/// The ranks that a value has for arguments among `cases`, as the cases of a new `⍵`, and whether it may hold boxes.
pub(crate) fn results(value: &Term, cases: Cases) -> (Cases, bool) {
    let made = AxesOf::new(Some(&Axes::alpha()), &Axes::omega()).of(&opened(value));
    let has = |rank: u8| {
        cases
            & made.cases(|count| {
                (count.least.min(usize::from(axes::RANKS) - 1)..=count.most).contains(&rank.into())
            })
            != 0
    };
    (axes::cases(|_, rank| has(rank)), !made.items().is_simple())
}

/// Whether the values cannot tell pairing by prefix from pairing equal shapes.
///
/// That is so if their arrays meet only in scalar expressions that hold them all, since each array may
/// then be taken to be spread to the longest shape already.
pub(crate) fn pairs_alike(values: &[&Term]) -> bool {
    fn arrays<'a>(value: &'a Term, found: &mut Vec<&'a Term>) {
        let is_array = |part: &&Term| {
            matches!(part.head(), Head::Name(_))
                || part.as_const().is_some_and(|array| array.rank() > 0)
        };
        for array in value.subterms().filter(is_array) {
            if !found.contains(&array) {
                found.push(array);
            }
        }
    }
    fn is_spread(value: &Term, all: usize) -> bool {
        let mut own = Vec::new();
        arrays(value, &mut own);
        if own.is_empty() || train::is_made_of(value, &|part| part.children().is_empty()) {
            return own.is_empty() || own.len() == all;
        }
        // Above the scalar expressions, nothing may pair two arrays again.
        train::parts(value).is_some_and(|(left, f, right)| {
            let is_scalar = |part: &Term| train::is_made_of(part, &|_| false);
            let pairs = f.subterms().any(
                |part| matches!(part.head(), Head::Op(op) if op.is_train() || op.glyph() == "∇"),
            );
            !pairs
                && match left {
                    Some(left) if !is_scalar(left) => {
                        is_scalar(right) && deeper(|| is_spread(left, all))
                    }
                    _ => deeper(|| is_spread(right, all)),
                }
        })
    }
    let values: Vec<Term> = values.iter().map(|value| opened(value)).collect();
    let mut all = Vec::new();
    values.iter().for_each(|value| arrays(value, &mut all));
    values
        .iter()
        .all(|value| value.size() < 2000 && is_spread(value, all.len()))
}

/// A function as the value of a name that is called as a monad, as a dyad, or as both.
pub(crate) fn write_binding(
    style: Target<'_>,
    f: &Term,
    [monadic, dyadic]: [bool; 2],
) -> Result<String> {
    let code = |dyadic| {
        let (text, _) = write_where_possible(
            Target {
                cases: ALL,
                ..style
            },
            f,
            dyadic,
        )?;
        Source::alone(style.dialect, &Place::whole(&text), &|_| false)
            .map(|source| Code::of(style.dialect, &source.tree))
    };
    let valences = table::Table::of(style.dialect).glyph(table::Role::Valences);
    let mut code = match (monadic && dyadic, valences) {
        (true, Some(glyph)) => code(false)?.conjunction(glyph, &code(true)?),
        (true, None) if code(false)?.text != code(true)?.text => {
            return Err(Error::domain("no one function has these two cases"));
        }
        _ => code(dyadic)?,
    };
    // A close composition sees the rank of a J verb.
    let rank = crate::term::ranks::rank(f, Slot::Monad, &Lowering(style.inverses));
    if let (Dialect::J, false, Some(rank)) = (style.dialect, dyadic, rank) {
        let source = Source::alone(Dialect::J, &Place::whole(&code.text), &|_| false)?;
        if operators::j_ranks(&source.tree, &mut |_| None).is_none_or(|ranks| ranks[0] != rank) {
            let rank = literal::spell(Dialect::J, &rank.to_array()).filter(|_| rank >= Rank::ZERO);
            code = code.conjunction(
                "\"",
                &rank.ok_or_else(|| Error::domain("J hides a negative rank"))?,
            );
        }
    }
    Ok(code.text)
}

/// The text with blanks in place of its comments, so that each word stays where it was.
pub(crate) fn without_comments(dialect: Dialect, text: &str) -> Result<String> {
    let mut kept = String::new();
    for word in words::words(dialect, &Place::whole(text))? {
        kept.extend(std::iter::repeat_n(
            ' ',
            word.place.range.start - kept.len(),
        ));
        kept.push_str(word.place.text());
    }
    Ok(kept)
}

/// The statement, with a mark before it if its first word is a verb such as `1:`, which would pass for a label.
pub(crate) fn unlabelled(dialect: Dialect, statement: &Place) -> Place {
    let first = words::words(dialect, statement)
        .ok()
        .and_then(|words| words.into_iter().next());
    if !first.is_some_and(|word| word.kind == words::Kind::Verb && word.place.text().ends_with(':'))
    {
        return statement.clone();
    }
    let before = "\n".repeat(statement.line() - 1);
    let text = format!("{before}\u{feff}{}", statement.text());
    Place::whole(&text).part(before.len()..text.len())
}
