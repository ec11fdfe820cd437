//! Working out the subterms that have no unknowns.

use super::Context;
use crate::array::{Array, Item, Prim};
use crate::limits::{self, Limits};
use crate::term::{Head, Op, Term, View};
use crate::{eval, syntax};

/// The most items in an array that is worked out while reasoning.
const MOST_ITEMS: usize = 100_000;

/// The most items in a constant that replaces an expression.
const MOST_WRITTEN: usize = 64;

impl Context {
    /// Whether the term has no names and no effects.
    pub(crate) fn is_closed(&self, term: &Term) -> bool {
        match term.head() {
            Head::Const(_) => true,
            Head::Prim(prim) => !prim.has_effects(),
            Head::Monad | Head::Dyad | Head::Op(_) => {
                self.cache.is_closed.get(term.clone(), || {
                    term.children().iter().all(|child| self.is_closed(child))
                })
            }
            _ => false,
        }
    }
}

/// The value of a term that has no unknowns, if it has one and is quick to find.
pub(crate) fn value_of(term: &Term, context: &Context) -> Option<Array> {
    if let Some(array) = term.as_const() {
        return Some(array.clone());
    }
    if !context.is_closed(term) {
        return None;
    }
    context.cache.values.get(term.clone(), || {
        let may_be_slow = |part: &Term| match part.view() {
            View::Op(Op::Power, [_, count]) => value_of(count, context).is_none_or(|count| {
                count
                    .iter()
                    .any(|n| n.number().is_none_or(|n| n.abs() > 64.0))
            }),
            View::Op(op, _) => op == Op::Define,
            _ => false,
        };
        if term.subterms().any(may_be_slow)
            || (context.origin() != 0 && super::law::reads_origin(term))
        {
            return None;
        }
        let small = Limits {
            memory: MOST_ITEMS * size_of::<f64>(),
            ..limits::current()
        };
        limits::within(small, || eval::evaluate(term, context.parts())).ok()
    })
}

/// A shorter term for an application without unknowns, if its value can be written exactly.
pub(crate) fn fold(term: &Term, context: &Context) -> Option<Term> {
    if !matches!(term.head(), Head::Monad | Head::Dyad) {
        return None;
    }
    let value = value_of(term, context).filter(|value| value.len() <= MOST_WRITTEN)?;
    let folded = Term::spell(&value);
    (syntax::tokens(&folded) < syntax::tokens(term) && is_exact(term, context)).then_some(folded)
}

/// Whether evaluating the term rounds nothing, taking each float for the decimal that it prints as.
pub(crate) fn is_exact(term: &Term, context: &Context) -> bool {
    let (f, arguments) = match term.view() {
        View::Monad(f, right) => (f, vec![right]),
        View::Dyad(left, f, right) => (f, vec![left, right]),
        _ => return term.children().iter().all(|child| is_exact(child, context)),
    };
    if !term.children().iter().all(|child| is_exact(child, context)) {
        return false;
    }
    let prims = || f.subterms().filter_map(Term::as_prim);
    let only_moves = |prim: Prim| {
        !prim.is_scalar_monad() && !matches!(prim, Prim::Domino | Prim::Decode | Prim::Encode)
    };
    let only_signs = arguments.len() == 1
        && matches!(
            f.as_prim(),
            Some(Prim::Plus | Prim::Minus | Prim::Times | Prim::Stile)
        );
    let compares = prims().any(|prim| {
        prim.is_scalar_dyad() || matches!(prim, Prim::Member | Prim::Match | Prim::Iota)
    });
    if only_signs || (prims().all(only_moves) && !compares) {
        return true;
    }
    let is_small_whole = |item: Item| {
        item.number().is_none_or(|number| {
            number.is_infinite() || number.fract() == 0.0 && number.abs() < 1e14
        })
    };
    let all = |term: &Term, test: &dyn Fn(Item) -> bool| {
        value_of(term, context).is_some_and(|value| value.iter().all(test))
    };
    let constants = f.subterms().filter(|part| !part.is_function());
    if !arguments
        .iter()
        .copied()
        .chain(constants)
        .all(|argument| all(argument, &is_small_whole))
    {
        return false;
    }
    let is_short = |item: Item| {
        item.number()
            .is_some_and(|number| number.abs() < 1e6 && (number * 1e6).round() / 1e6 == number)
    };
    let is_integral = |prim: Prim| {
        !matches!(
            prim,
            Prim::Divide | Prim::Circle | Prim::Log | Prim::Star | Prim::Psi | Prim::Domino
        )
    };
    match f.as_prim() {
        Some(Prim::Divide) => {
            all(term, &is_short) && arguments.iter().all(|argument| all(argument, &is_short))
        }
        _ => {
            let is_finite = |item: Item| item.number().is_none_or(f64::is_finite);
            let overflows = !all(term, &is_finite)
                && prims().any(|prim| matches!(prim, Prim::Shriek | Prim::Times));
            prims().all(is_integral) && all(term, &is_small_whole) && !overflows
        }
    }
}
