//! The conditions that a law may have after `if`.

use std::fmt;

use super::{Bindings, Context, Property};
use crate::array::{Array, Coherence, Kind, Prim, Rank, Slot};
use crate::error::{Error, Result};
use crate::term::{Head, Sort, Term};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Condition {
    /// An array that must be all ones.
    Test(Term),
    Fact(&'static Predicate, Vec<Term>),
}

/// A fact that has a word of its own.
pub(crate) struct Predicate {
    pub(crate) name: &'static str,
    /// A letter an argument: `f` a function, `a` an array, `x` either, `k` an array that the fact supplies.
    pub(crate) arguments: &'static str,
    pub(crate) meaning: &'static str,
    how: How,
}

enum How {
    Decide(fn(&Context, &[Term]) -> bool),
    /// Gives the last argument from the others.
    Supply(fn(&Context, &[Term]) -> Option<Term>),
}

const fn fact(
    name: &'static str,
    arguments: &'static str,
    meaning: &'static str,
    decide: fn(&Context, &[Term]) -> bool,
) -> Predicate {
    Predicate {
        name,
        arguments,
        meaning,
        how: How::Decide(decide),
    }
}

const fn supply(
    name: &'static str,
    arguments: &'static str,
    meaning: &'static str,
    supply: fn(&Context, &[Term]) -> Option<Term>,
) -> Predicate {
    Predicate {
        name,
        arguments,
        meaning,
        how: How::Supply(supply),
    }
}

#[rustfmt::skip]
pub(crate) static PREDICATES: &[Predicate] = &[
    fact("scalar", "x", "an array has no axes; a dyad has rank 0, pairs all axes and gives one number a pair",
        |c, x| if x[0].is_function() { c.has(&x[0], Property::Scalar) } else { c.form(&x[0]).is_scalar() }),
    fact("vector", "a", "it has one axis", |c, x| c.form(&x[0]).axes() == Some(1)),
    fact("matrix", "a", "it has two axes", |c, x| c.form(&x[0]).axes() == Some(2)),
    fact("numeric", "a", "it holds numbers", |c, x| c.kind(&x[0]) == Some(Kind::Number)),
    fact("simple", "a", "it holds no boxes", |c, x| c.kind(&x[0]).is_some_and(|kind| kind != Kind::Box)),
    fact("integer", "a", "it holds whole numbers", |c, x| c.range(&x[0]).is_whole()),
    fact("boolean", "a", "it holds zeros and ones", |c, x| c.range(&x[0]).is_boolean()),
    fact("nonempty", "a", "it has an item", |c, x| c.form(&x[0]).has_items),
    fact("permutation", "a", "it is a list of the numbers from 0 up, in some order", |c, x| c.is_permutation(&x[0])),
    fact("same-shape", "aa", "the two have one shape", |c, x| c.same_shape(&x[0], &x[1])),
    fact("same-rank", "aa", "the two have as many axes", |c, x| c.same_rank(&x[0], &x[1])),
    fact("elementwise", "f", "the monad gives one item for each item, from that item alone",
        |c, x| c.has(&x[0], Property::Elementwise)),
    fact("pairwise", "f", "the dyad gives one item for each pair of items, and a single extends",
        |c, x| c.has(&x[0], Property::Pairwise)),
    fact("total", "f", "the monad is elementwise and defined on every finite number",
        |c, x| c.has(&x[0], Property::Total)),
    fact("rearranges", "f", "the monad moves every item to a place that depends on the shape alone",
        |c, x| c.has(&x[0], Property::Rearranges)),
    fact("selects", "f", "each item of the monad's result is an item of its argument, at a place that the shape settles",
        |c, x| c.selects(&x[0])),
    fact("chooses", "f", "the dyad is one of ⍴ ↓ { ⍉ ⌽ ⊖, whose left argument chooses items of the right",
        |_, x| matches!(x[0].as_prim(), Some(Prim::Rho | Prim::Drop | Prim::From | Prim::Transpose | Prim::Reverse | Prim::Flip))),
    fact("chooses-cells", "f", "the dyad is one of ↓ { ⊖, for which one number on the left chooses major cells",
        |_, x| matches!(x[0].as_prim(), Some(Prim::Drop | Prim::From | Prim::Flip))),
    fact("keeps-shape", "f", "the monad's result has its argument's shape", |c, x| c.has(&x[0], Property::KeepsShape)),
    fact("keeps-rank", "f", "the monad's result has its argument's rank", |c, x| c.has(&x[0], Property::KeepsRank)),
    fact("uniform", "f", "the shape of the monad's result depends on its argument's shape alone",
        |c, x| c.has(&x[0], Property::Uniform)),
    fact("indifferent", "f", "whether the monad is defined on an empty frame does not depend on the surrogate's items",
        |c, x| c.is_indifferent(&x[0], false)),
    fact("no-modulus", "f", "neither | nor ⊤ is in it",
        |_, x| !x[0].subterms().any(|part| matches!(part.as_prim(), Some(Prim::Stile | Prim::Encode)))),
    fact("intrinsic", "f", "the monad's core applies its rank by itself", |c, x| c.has(&x[0], Property::Intrinsic)),
    fact("intrinsic-dyad", "f", "the dyad's core applies its ranks by itself",
        |c, x| c.has(&x[0], Property::IntrinsicDyad)),
    fact("commutative", "f", "a scalar dyad whose arguments may swap", |c, x| c.has(&x[0], Property::Commutative)),
    fact("associative", "f", "a scalar dyad whose applications may regroup", |c, x| c.has(&x[0], Property::Associative)),
    fact("idempotent", "f", "a scalar dyad that gives back an item paired with itself",
        |c, x| c.has(&x[0], Property::Idempotent)),
    fact("distributes", "ff", "a f b g c is (a f b) g a f c, for two scalar dyads", |c, x| c.distributes(&x[0], &x[1])),
    fact("compares", "f", "one of the six comparisons", |_, x| {
        matches!(x[0].as_prim(), Some(Prim::Less | Prim::AtMost | Prim::Equal | Prim::AtLeast | Prim::Greater | Prim::NotEqual))
    }),
    fact("extreme", "f", "the dyad is ⌈ or ⌊", |_, x| matches!(x[0].as_prim(), Some(Prim::Max | Prim::Min))),
    fact("rises", "fa", "the monad is elementwise, and takes no item of the array below where it takes a smaller one",
        |c, x| c.trend(&x[0], &x[1]).is_some_and(|trend| trend.rises)),
    fact("falls", "fa", "the monad is elementwise, and takes no item of the array above where it takes a smaller one",
        |c, x| c.trend(&x[0], &x[1]).is_some_and(|trend| !trend.rises)),
    fact("separates", "fa", "the monad is elementwise, and keeps the array's different items different",
        |c, x| c.trend(&x[0], &x[1]).is_some_and(|trend| trend.is_strict)),
    fact("steady", "f", "the monad's result depends on its argument's shape alone", |c, x| c.is_steady(&x[0])),
    fact("linear", "f", "the monad passes over sums and scalar multiples", |c, x| c.is_linear(&x[0])),
    fact("additive", "f", "the dyad is linear in its two arguments taken together", |c, x| c.is_additive(&x[0])),
    fact("unbounded", "f", "the monad has infinite rank", |c, x| c.rank(&x[0], Slot::Monad) == Some(Rank::INFINITE)),
    fact("coherent", "f", "the dyad has infinite coherence", |c, x| c.coherence(&x[0]) == Some(Coherence::INFINITE)),
    fact("one-cell", "fa", "the monad takes the array as one cell", |c, x| c.is_one_cell(&x[0], Slot::Monad, &x[1])),
    fact("two-cells", "afa", "the dyad takes each array as one cell",
        |c, x| c.is_one_cell(&x[1], Slot::Left, &x[0]) && c.is_one_cell(&x[1], Slot::Right, &x[2])),
    fact("unpaired", "afa", "the dyad takes one array or the other as one cell",
        |c, x| c.is_one_cell(&x[1], Slot::Left, &x[0]) || c.is_one_cell(&x[1], Slot::Right, &x[2])),
    supply("has-rank", "fk", "the monad has rank k",
        |c, x| Some(Term::constant(c.rank(&x[0], Slot::Monad)?.to_array()))),
    supply("has-ranks", "fk", "the dyad has the left and right ranks k, or k for both",
        |c, x| Some(Term::constant(Rank::operand(&[c.rank(&x[0], Slot::Left)?, c.rank(&x[0], Slot::Right)?])))),
    supply("has-all-ranks", "fk", "k is the shortest way to write the function's three ranks", |c, x| {
        let ranks = [c.rank(&x[0], Slot::Monad)?, c.rank(&x[0], Slot::Left)?, c.rank(&x[0], Slot::Right)?];
        Some(Term::constant(Rank::operand(&ranks[usize::from(ranks[0] == ranks[2])..])))
    }),
    supply("has-axes", "ak", "the array has k axes", |c, x| Some(Term::int(c.form(&x[0]).axes()? as i64))),
    supply("has-shape", "ak", "the array has shape k", |c, x| Some(Term::spell(&Array::lengths(&c.form(&x[0]).shape()?)))),
    supply("pulls-back", "fff", "for a scalar monad f and scalar dyads g and h, (f a) g f b is f a h b",
        |c, x| c.pulled_back(&x[0], &x[1])),
];

impl Predicate {
    pub(crate) fn named(name: &str) -> Option<&'static Self> {
        PREDICATES.iter().find(|predicate| predicate.name == name)
    }

    /// Whether it gives its last argument from the others.
    pub(crate) fn supplies(&self) -> bool {
        matches!(self.how, How::Supply(_))
    }
}

impl PartialEq for Predicate {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl fmt::Debug for Predicate {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name)
    }
}

impl Condition {
    pub(crate) fn fact(predicate: &'static Predicate, arguments: Vec<Term>) -> Result<Self> {
        let fits = |(letter, argument): (char, &Term)| match letter {
            'f' => argument.sort() == Sort::Function,
            'x' => argument.sort() != Sort::Operator,
            _ => argument.sort() == Sort::Array,
        };
        if predicate.arguments.len() != arguments.len()
            || !predicate.arguments.chars().zip(&arguments).all(fits)
        {
            let noun = |letter| match letter {
                'f' => "a function",
                'x' => "an array or a function",
                _ => "an array",
            };
            let wanted: Vec<&str> = predicate.arguments.chars().map(noun).collect();
            let error = Error::syntax(format!(
                "{} takes {}",
                predicate.name,
                wanted.join(", then ")
            ));
            let help = format!(
                "it says that {}; an argument of several words needs parentheses",
                predicate.meaning
            );
            return Err(error.with_help(help));
        }
        Ok(Self::Fact(predicate, arguments))
    }

    pub(crate) fn terms(&self) -> &[Term] {
        match self {
            Self::Test(test) => std::slice::from_ref(test),
            Self::Fact(_, arguments) => arguments,
        }
    }

    /// The condition with `change` applied to each of its terms.
    pub(crate) fn map(&self, mut change: impl FnMut(&Term) -> Term) -> Self {
        match self {
            Self::Test(test) => Self::Test(change(test)),
            Self::Fact(predicate, arguments) => {
                Self::Fact(predicate, arguments.iter().map(change).collect())
            }
        }
    }

    /// The same condition as a test, if the language can say it.
    pub(crate) fn as_test(&self) -> Option<Term> {
        let (predicate, arguments) = match self {
            Self::Test(test) => return Some(test.clone()),
            Self::Fact(predicate, arguments) => (predicate, arguments),
        };
        let array = arguments.first().filter(|first| !first.is_function())?;
        let shape = |array: &Term| Term::monad(Prim::Rho, array.clone());
        let axes = |count: Term| Term::dyad(count, Prim::Equal, shape(&shape(array)));
        Some(match predicate.name {
            "scalar" => axes(Term::int(0)),
            "vector" => axes(Term::int(1)),
            "matrix" => axes(Term::int(2)),
            "has-axes" => axes(arguments[1].clone()),
            "integer" => Term::dyad(
                array.clone(),
                Prim::Equal,
                Term::monad(Prim::Min, array.clone()),
            ),
            "boolean" => Term::dyad(
                array.clone(),
                Prim::Member,
                Term::constant(Array::vector(vec![0_i64, 1])),
            ),
            "nonempty" => super::has_items(array.clone()),
            "same-rank" => axes(shape(&shape(&arguments[1]))),
            "same-shape" => Term::dyad(shape(array), Prim::Match, shape(&arguments[1])),
            _ => return None,
        })
    }

    /// Whether the facts establish the condition for these bindings. A fact may bind its last argument.
    pub(crate) fn establish(&self, bindings: &mut Bindings, context: &Context) -> bool {
        let (predicate, patterns) = match self {
            Self::Test(test) => {
                return bindings
                    .instantiate(test)
                    .is_some_and(|test| context.holds(&test));
            }
            Self::Fact(predicate, patterns) => (*predicate, &patterns[..]),
        };
        let instances = |patterns: &[Term]| -> Option<Vec<Term>> {
            patterns
                .iter()
                .map(|pattern| bindings.instantiate(pattern))
                .collect()
        };
        match (&predicate.how, patterns) {
            (How::Decide(decide), _) => instances(patterns).is_some_and(|arguments| {
                decide(context, &arguments) || context.is_assumed(predicate.name, &arguments)
            }),
            (How::Supply(supply), [given @ .., last]) => instances(given)
                .and_then(|arguments| supply(context, &arguments))
                .is_some_and(|found| bindings.extend(last, &found)),
            (How::Supply(_), []) => false,
        }
    }
}

impl Context {
    /// Whether this very fact is among the assumptions.
    pub(crate) fn is_assumed(&self, name: &str, arguments: &[Term]) -> bool {
        self.assumed
            .iter()
            .any(|own| matches!(own, Condition::Fact(fact, terms) if fact.name == name && terms == arguments))
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Test(test) => write!(out, "{test}"),
            Self::Fact(predicate, arguments) => {
                out.write_str(predicate.name)?;
                arguments
                    .iter()
                    .try_for_each(|argument| match argument.head() {
                        Head::Op(op) if op.is_train() => write!(out, " {argument}"),
                        _ if argument.children().is_empty() => write!(out, " {argument}"),
                        _ => write!(out, " ({argument})"),
                    })
            }
        }
    }
}
