//! The provisos of an answer. They come from the reader, the laws and the printer, and often say the same.

use super::{ALL, Cases, Dialect, Printer, Region, Restrictions};
use crate::algebra;
use crate::array::{Array, Prim};
use crate::calculus;
use crate::error::{Error, Result};
use crate::laws::{Condition, Context};
use crate::term::{Op, Term, View};

/// The most tests that are compared with one another. Past that, only repeats are dropped.
const MOST_COMPARED: usize = 24;

/// Where an answer holds.
///
/// The order of the tests matters: each has a value wherever the question has one and those before it hold.
#[derive(Clone, Default)]
pub(crate) struct Provisos {
    pub(crate) restrictions: Restrictions,
    pub(crate) tests: Vec<Term>,
}

impl Provisos {
    /// The sentences, without any that is `given`, that repeats, or that the others imply.
    ///
    /// With nothing given, the answer is in Obverse's own terms throughout, and no restriction applies.
    pub(crate) fn printed(
        self,
        printer: Printer,
        given: Option<Restrictions>,
    ) -> Result<Vec<String>> {
        let (
            Self {
                mut restrictions,
                tests,
            },
            dialect,
        ) = (self, printer.dialect());
        let tests = guards_first(pruned(tests, dialect));
        let print = |tests: Vec<Term>| {
            tests
                .iter()
                .map(|test| printer.test(test))
                .collect::<Result<Vec<_>>>()
        };
        let mut texts = match given {
            None => print(tests)?,
            Some(mut given) => {
                // A test that a name's items are among some numbers can stand first, and says more than any restriction.
                let (members, others): (Vec<Term>, Vec<Term>) =
                    tests.into_iter().partition(|test| {
                        !Restrictions::of_membership(test).is_empty()
                            && test.children()[0].as_name().is_some()
                    });
                members
                    .iter()
                    .for_each(|test| given.extend(Restrictions::of_membership(test)));
                restrictions.guard(dialect, &others);
                let (ranks, others): (Vec<Term>, Vec<Term>) =
                    others.into_iter().partition(is_of_ranks);
                let restrictions =
                    restrictions.written(dialect, &given, |input| printer.text(input))?;
                [print(ranks)?, print(members)?, restrictions, print(others)?].concat()
            }
        };
        let mut seen = rustc_hash::FxHashSet::default();
        texts.retain(|text| seen.insert(text.clone()));
        Ok(texts)
    }
}

/// The tests, with any that says that a name has items moved before the first that reduces, which may have no identity.
fn guards_first(mut tests: Vec<Term>) -> Vec<Term> {
    let reduces = |test: &Term| {
        test.subterms()
            .any(|part| matches!(part.view(), View::Op(Op::Reduce | Op::ReduceLast, _)))
    };
    let is_guard = |test: &Term| {
        let array = positive_part(test)
            .and_then(|lengths| lengths.under(Prim::Tally).or(lengths.under(Prim::Rho)));
        array.is_some_and(|array| array.as_name().is_some())
    };
    let first = tests.iter().position(reduces).unwrap_or(tests.len());
    let (guards, rest): (Vec<Term>, Vec<Term>) = tests.drain(first..).partition(is_guard);
    [tests, guards, rest].concat()
}

/// The tests without those that follow from the ones before, or from later ones that need no guard themselves.
fn pruned(mut tests: Vec<Term>, dialect: Dialect) -> Vec<Term> {
    for index in (0..tests.len()).rev().filter({
        let count = tests.len();
        move |_| (2..=MOST_COMPARED).contains(&count)
    }) {
        let test = tests.remove(index);
        let others = tests[..index]
            .iter()
            .chain(tests[index..].iter().filter(|test| is_of_items(test)));
        let given = calculus::context().assuming(others.cloned().map(Condition::Test));
        if !given.holds(&test)
            || (dialect.pairs_by_prefix() && test.subterms().any(asks_a_paired_shape))
        {
            tests.insert(index, test);
        }
    }
    tests
}

/// Whether the value pairs the cells of two arrays, other than as a choice between tests.
pub(super) fn pairs_frames(value: &Term) -> bool {
    let View::Dyad(x, f, y) = value.view() else {
        return false;
    };
    let pairs = f
        .as_prim()
        .is_none_or(|prim| prim.is_scalar_dyad() && prim != Prim::Or);
    pairs
        && ![x, y]
            .iter()
            .any(|side| super::train::is_made_of(side, &|_| false))
}

/// Whether it measures such a value. What the facts know of shapes does not allow for pairing by prefix.
pub(super) fn asks_a_paired_shape(part: &Term) -> bool {
    part.under(Prim::Rho)
        .or(part.under(Prim::Tally))
        .is_some_and(|value| value.subterms().any(pairs_frames))
}

/// Tests that say as much in a dialect's own idiom: those of ranks first, as few as will do among the `possible` ranks,
/// then those of items, solved together, and then the rest in their order.
pub(crate) fn tidied(tests: &[Term], possible: Cases, context: &Context) -> Result<Vec<Term>> {
    let nowhere = || Error::domain("it holds for no argument");
    let (ranks, rest): (Vec<Term>, Vec<Term>) = tests
        .iter()
        .map(|test| test.rewrite(&mut plainer))
        .partition(is_of_ranks);
    let good = ranks
        .iter()
        .fold(ALL, |cases, test| cases & Region::of_test(test));
    let (ranks, tight) = (
        Region::provisos(good, possible).ok_or_else(nowhere)?,
        Region::around(good & possible).tests(),
    );
    // One rank is better named than bounded.
    let mut tidy = if tight.len() == 1 && ranks.len() == 1 {
        tight
    } else {
        ranks
    };

    let (of_items, mut rest): (Vec<Term>, Vec<Term>) = rest.into_iter().partition(is_of_items);
    let joined = of_items
        .into_iter()
        .rev()
        .reduce(|others, test| Term::dyad(test, Prim::And, others));
    let mut pending =
        Vec::from_iter(joined.map(|all| algebra::tidy_test(&all, &calculus::context())));
    while let Some(test) = pending.pop() {
        match test.view() {
            View::Dyad(left, _, right) if is_conjunction(&test) => {
                pending.extend([right.clone(), left.clone()])
            }
            View::Const(_) if context.holds(&test) => {}
            View::Const(_) => return Err(nowhere()),
            _ => tidy.push(test),
        }
    }
    // An array that has items has cells of every rank.
    let shape = Term::monad(Prim::Rho, Term::omega());
    if rest.iter().any(|test| positive_part(test) == Some(&shape)) {
        let is_frame = |lengths: &Term| match lengths.view() {
            View::Dyad(_, f, all) => f.as_prim() == Some(Prim::Drop) && *all == shape,
            _ => lengths.under(Prim::Tally) == Some(&Term::omega()),
        };
        rest.retain(|test| !positive_part(test).is_some_and(is_frame));
    }
    rest.retain(|test| !calculus::context().holds(test));
    Ok([tidy, rest].concat())
}

fn is_of_ranks(test: &Term) -> bool {
    Region::of_test(test) != ALL && !is_conjunction(test)
}

/// `x`, if the test is `0<x`.
fn positive_part(test: &Term) -> Option<&Term> {
    let View::Dyad(zero, f, value) = test.view() else {
        return None;
    };
    (*zero == Term::int(0) && f.as_prim() == Some(Prim::Less)).then_some(value)
}

fn is_conjunction(test: &Term) -> bool {
    matches!(test.view(), View::Dyad(_, f, _) if f.as_prim() == Some(Prim::And))
}

/// Whether it is made from `⍵` and scalars by scalar functions, and has a value for every number.
///
/// Any other test may need those before it to hold, so it keeps its place.
fn is_of_items(test: &Term) -> bool {
    let is_scalar = |part: &Term| part.as_const().is_some_and(|array| array.rank() == 0);
    test.subterms().all(|part| {
        part.is_function()
            || part.is_name("⍵")
            || is_scalar(part)
            || calculus::is_scalar_application(part)
    }) && algebra::domain(test, &calculus::context()).is_empty()
}

/// A part of a test in the words that a reader would choose, if they are others.
fn plainer(part: &Term) -> Option<Term> {
    let (shape, zero) = (
        |array: &Term| Term::monad(Prim::Rho, array.clone()),
        Term::int(0),
    );
    let is_rank = |value: &Term| {
        value
            .under(Prim::Rho)
            .is_some_and(|shape| shape.under(Prim::Rho).is_some())
    };
    match part.view() {
        // That an array, or a frame, is not empty.
        View::Monad(not, inner) if not.as_prim() == Some(Prim::Not) => {
            let View::Dyad(item, member, lengths) = inner.view() else {
                return None;
            };
            let array = lengths
                .under(Prim::Rho)
                .filter(|_| *item == zero && member.as_prim() == Some(Prim::Member))?;
            let lengths = match boxed_cells(array) {
                Some((array, -1)) => Term::monad(Prim::Tally, array.clone()),
                Some((array, rank @ 1..)) => Term::dyad(Term::int(-rank), Prim::Drop, shape(array)),
                _ => lengths.clone(),
            };
            Some(Term::dyad(zero, Prim::Less, lengths))
        }
        // The rank of a value that has that of the argument.
        View::Monad(count, lengths) if matches!(count.as_prim(), Some(Prim::Rho | Prim::Tally)) => {
            let is_alike = lengths.under(Prim::Rho).is_some_and(super::keeps_rank);
            // A reversal has the lengths of its argument.
            let reversed = lengths
                .under(Prim::Flip)
                .or(lengths.under(Prim::Reverse))
                .cloned();
            is_alike
                .then(|| shape(&Term::omega()))
                .or(reversed)
                .map(|array| Term::monad(count.clone(), array))
        }
        // A rank that is compared with a list of one number.
        View::Dyad(count, f, rank)
            if is_rank(rank) && f.as_prim().is_some_and(Prim::is_scalar_dyad) =>
        {
            let count = count
                .as_const()
                .or_else(|| count.under(Prim::Comma)?.as_const())?
                .single()?;
            Some(Term::dyad(
                Term::constant(Array::from(count)),
                f.clone(),
                rank.rewrite(&mut plainer),
            ))
        }
        _ => None,
    }
}

/// The array and the rank in `<⍤k array`.
fn boxed_cells(value: &Term) -> Option<(&Term, i64)> {
    let View::Monad(f, array) = value.view() else {
        return None;
    };
    let View::Op(Op::Rank, [g, k]) = f.view() else {
        return None;
    };
    (g.as_prim() == Some(Prim::Less)).then_some((array, k.as_const()?.single()?.integer()?))
}
