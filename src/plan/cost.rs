//! Estimates of running time, from shapes. The unit is one simple vector operation on one item.

use crate::array::Prim;
use crate::array::primitive::Cost;
use crate::kernel::{MULTIPLY_ADD, SORT};
use crate::laws::Context;
use crate::term::{Head, Op, Term, View};

/// What starting any operation costs.
const START: f64 = 100.0;

/// The time for the outermost application of `term`. A value of unknown shape is taken to have `unknown` items.
pub(super) fn cost(term: &Term, unknown: f64, context: &Context) -> f64 {
    let (x, f, y) = match term.view() {
        View::Monad(f, y) => (None, f, y),
        View::Dyad(x, f, y) => (Some(x), f, y),
        _ => return 0.0,
    };
    let items = |value: &Term| {
        context.form(value).shape().map_or(unknown, |shape| {
            shape.iter().map(|&length| length as f64).product()
        })
    };
    let weights = f
        .subterms()
        .filter_map(Term::as_prim)
        .map(|prim| prim.weight(x.is_some()) as f64)
        .sum::<f64>();
    let widest = || items(term).max(items(y)).max(x.map_or(0.0, items));
    let work = match (f.view(), x) {
        (View::Prim(prim), _) => match (prim.cost(x.is_some()), x) {
            (Cost::Free, _) => 0.0,
            (Cost::Gather, _) => items(term) / 2.0,
            (Cost::Sort, _) => SORT * items(y),
            (Cost::Search, Some(x)) if items(x).min(items(y)) > 16.0 => {
                SORT * (items(x) + items(y))
            }
            (Cost::Search | Cost::Pass | Cost::PerItem(_), _) => widest() * weights,
        },
        (View::Op(Op::Rank, [g, _]), Some(_)) if g.as_prim() == Some(Prim::From) => {
            items(term) / 2.0
        }
        (View::Op(Op::Inner, [reducer, _]), Some(x)) => {
            let depth = context
                .form(y)
                .shape()
                .and_then(|shape| shape.first().copied())
                .unwrap_or(1) as f64;
            let is_blocked =
                reducer.as_prim() == Some(Prim::Plus) && items(x).min(items(y)) > depth;
            items(term) * depth * if is_blocked { MULTIPLY_ADD } else { weights }
                + items(x)
                + items(y)
        }
        // A tacit form hides the arrays between its parts, so its opened form is preferred.
        _ if f.depth() > 2
            || f.children()
                .iter()
                .filter(|operand| operand.is_function())
                .count()
                > 1 =>
        {
            let widest = widest();
            let has_product = f
                .subterms()
                .any(|part| matches!(part.head(), Head::Op(Op::Outer | Op::Coherence | Op::Inner)));
            START + 4.0 * widest * (weights + if has_product { widest } else { 1.0 })
        }
        _ => widest() * weights.max(1.0),
    };
    START + work
}
