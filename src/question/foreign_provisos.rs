//! The provisos of an answer in another dialect, which come from several places and often say the same.

use super::Asking;
use crate::algebra;
use crate::array::{Array, Prim};
use crate::calculus;
use crate::dialect::{self, ALL, Region};
use crate::error::{Error, Result};
use crate::laws::{Condition, Context};
use crate::term::{Op, Term, View};

impl Asking<'_> {
    /// The texts of an answer's provisos. In another dialect they are tidied first.
    pub(super) fn write_provisos(&self, tests: &[Term], context: &Context) -> Result<Vec<String>> {
        if !self.notation.is_foreign() {
            return self.write_all(tests);
        }
        let mut texts = self.write_all(&self.tidied(tests, context)?)?;
        let mut seen = rustc_hash::FxHashSet::default();
        texts.retain(|text| seen.insert(text.clone()));
        Ok(texts)
    }

    /// Tests that say as much: those of ranks first, as few as will do, and then the rest in their order.
    pub(super) fn tidied(&self, tests: &[Term], context: &Context) -> Result<Vec<Term>> {
        let nowhere = || Error::domain("it holds for no argument");
        let tests = tests.iter().map(|test| test.rewrite(&mut plainer));
        let (ranks, rest): (Vec<Term>, Vec<Term>) =
            tests.partition(|test| Region::of_test(test) != ALL && !is_conjunction(test));
        let (of_items, mut rest): (Vec<Term>, Vec<Term>) = rest.into_iter().partition(is_of_items);

        let joined = of_items.into_iter().rev().reduce(|others, test| Term::dyad(test, Prim::And, others));
        let mut pending = Vec::from_iter(joined.map(|all| algebra::tidy_test(&all, &calculus::context())));
        let mut of_items = Vec::new();
        while let Some(test) = pending.pop() {
            match test.view() {
                View::Dyad(left, _, right) if is_conjunction(&test) => pending.extend([right.clone(), left.clone()]),
                View::Const(_) if context.holds(&test) => {}
                View::Const(_) => return Err(nowhere()),
                _ => of_items.push(test),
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
        let mut given = calculus::context().assuming(of_items.iter().cloned().map(Condition::Test));
        rest.retain(|test| {
            let is_new = !given.holds(test);
            given = given.assuming([Condition::Test(test.clone())]);
            is_new
        });
        Ok([self.notation.merged(&ranks).ok_or_else(nowhere)?, of_items, rest].concat())
    }
}

/// `x`, if the test is `0<x`.
fn positive_part(test: &Term) -> Option<&Term> {
    let View::Dyad(zero, f, value) = test.view() else { return None };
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
    test.subterms()
        .all(|part| part.is_function() || part.is_name("⍵") || is_scalar(part) || calculus::is_scalar_application(part))
        && algebra::domain(test, &calculus::context()).is_empty()
}

/// A part of a test in the words that a reader would choose, if they are others.
fn plainer(part: &Term) -> Option<Term> {
    let (shape, zero) = (|array: &Term| Term::monad(Prim::Rho, array.clone()), Term::int(0));
    let is_rank = |value: &Term| value.under(Prim::Rho).is_some_and(|shape| shape.under(Prim::Rho).is_some());
    match part.view() {
        // That an array, or a frame, is not empty.
        View::Monad(not, inner) if not.as_prim() == Some(Prim::Not) => {
            let View::Dyad(item, member, lengths) = inner.view() else { return None };
            let array = lengths.under(Prim::Rho).filter(|_| *item == zero && member.as_prim() == Some(Prim::Member))?;
            let lengths = match boxed_cells(array) {
                Some((array, -1)) => Term::monad(Prim::Tally, array.clone()),
                Some((array, rank @ 1..)) => Term::dyad(Term::int(-rank), Prim::Drop, shape(array)),
                _ => lengths.clone(),
            };
            Some(Term::dyad(zero, Prim::Less, lengths))
        }
        // The rank of a value that has that of the argument.
        View::Monad(count, lengths) if matches!(count.as_prim(), Some(Prim::Rho | Prim::Tally)) => {
            let is_alike = lengths.under(Prim::Rho).is_some_and(dialect::keeps_rank);
            is_alike.then(|| Term::monad(count.clone(), shape(&Term::omega())))
        }
        // A rank that is compared with a list of one number.
        View::Dyad(count, f, rank) if is_rank(rank) && f.as_prim().is_some_and(Prim::is_scalar_dyad) => {
            let count = count.as_const().or_else(|| count.under(Prim::Comma)?.as_const())?.single()?;
            Some(Term::dyad(Term::constant(Array::from(count)), f.clone(), rank.rewrite(&mut plainer)))
        }
        _ => None,
    }
}

/// The array and the rank in `<⍤k array`.
fn boxed_cells(value: &Term) -> Option<(&Term, i64)> {
    let View::Monad(f, array) = value.view() else { return None };
    let View::Op(Op::Rank, [g, k]) = f.view() else { return None };
    (g.as_prim() == Some(Prim::Less)).then_some((array, k.as_const()?.single()?.integer()?))
}
