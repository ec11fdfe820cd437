//! Values in `⍺` and `⍵` as functions, and the questions about them that reading and writing share.

use crate::array::{Array, Prim, Rank};
use crate::calculus::{self, tacit};
use crate::laws::Bindings;
use crate::term::{Head, Op, Term, View};

/// Whether the term names `⍺`, and whether it names `⍵`.
pub(super) fn arguments(term: &Term) -> [bool; 2] {
    ["⍺", "⍵"].map(|name| term.mentions(name))
}

pub(super) fn is_closed(term: &Term) -> bool {
    arguments(term) == [false; 2]
}

pub(super) fn apply(left: Option<Term>, f: Term, right: Term) -> Term {
    match left {
        Some(left) => Term::dyad(left, f, right),
        None => Term::monad(f, right),
    }
}

/// An application, as its left argument, its function and its right argument.
pub(super) fn parts(value: &Term) -> Option<(Option<&Term>, &Term, &Term)> {
    match value.view() {
        View::Monad(f, right) => Some((None, f, right)),
        View::Dyad(left, f, right) => Some((Some(left), f, right)),
        _ => None,
    }
}

/// The term with these values in place of `⍺` and `⍵`.
pub(super) fn with_arguments(term: &Term, left: Option<&Term>, right: &Term) -> Term {
    term.substitute(&|name| match name.as_str() {
        "⍺" => left.cloned(),
        "⍵" => Some(right.clone()),
        _ => None,
    })
}

/// What `⍺` and `⍵` stand for if `value` is an instance of `pattern`. A monad has its argument on both sides, and
/// a pattern that is all constant stands for itself.
pub(super) fn matching(pattern: &Term, value: &Term) -> Option<[Term; 2]> {
    let bindings = Bindings::matching(pattern, value)?;
    let right = bindings.get("⍵").unwrap_or(value);
    Some([bindings.get("⍺").unwrap_or(right).clone(), right.clone()])
}

pub(super) fn integer(term: &Term) -> Option<i64> {
    term.as_const()
        .filter(|array| array.rank() == 0)?
        .item(0)
        .integer()
}

fn is_scalar(prim: Prim, dyadic: bool) -> bool {
    if dyadic {
        prim.is_scalar_dyad()
    } else {
        prim.is_scalar_monad()
    }
}

/// Whether the value is made by scalar functions alone, from scalar constants and what `is_leaf` accepts.
pub(super) fn is_made_of(value: &Term, is_leaf: &dyn Fn(&Term) -> bool) -> bool {
    is_leaf(value)
        || value.as_const().is_some_and(|array| array.rank() == 0)
        || parts(value).is_some_and(|(left, f, right)| {
            is_elementwise(f, left.is_some())
                && left
                    .into_iter()
                    .chain([right])
                    .all(|part| is_made_of(part, is_leaf))
        })
}

/// Whether the function takes each item, or each pair of items, to one number.
pub(super) fn is_elementwise(f: &Term, dyadic: bool) -> bool {
    items_used(f, dyadic) == Some([dyadic, true])
}

/// The primitive that the dialects' tables give as the inverse of a scalar primitive, if they give one.
pub(super) fn own_inverse(prim: Prim) -> Option<Term> {
    let applied = Term::monad(prim, Term::omega());
    let row = super::table::Table::of(super::Dialect::J)
        .undo
        .iter()
        .find(|row| prim.is_scalar_monad() && row.lowered == applied)?;
    parts(&row.on[0])
        .filter(|(left, ..)| left.is_none())
        .map(|(_, f, _)| f.clone())
}

/// The arguments that a function of single items depends on.
fn items_used(f: &Term, dyadic: bool) -> Option<[bool; 2]> {
    let scalar = |array: &Term| is_made_of(array, &|_| false).then_some([false; 2]);
    let (op, operands) = match f.view() {
        View::Prim(Prim::Right) => return Some([false, true]),
        View::Prim(Prim::Left) if dyadic => return Some([true, false]),
        View::Prim(prim) => return is_scalar(prim, dyadic).then_some([dyadic, true]),
        View::Op(op, operands) => (op, operands),
        _ => return None,
    };
    let all = Some([dyadic, true]);
    match (op, operands) {
        (Op::BindLeft, [a, f]) | (Op::BindRight, [f, a]) if !dyadic && is_elementwise(f, true) => {
            scalar(a).and(all)
        }
        (Op::Compose, [f, g]) if is_elementwise(g, false) && is_elementwise(f, dyadic) => all,
        (Op::Dual, [f, g])
            if g.as_prim().is_some_and(|g| own_inverse(g).is_some())
                && is_elementwise(f, dyadic) =>
        {
            all
        }
        (Op::Upon, [f, g]) if is_elementwise(g, dyadic) && is_elementwise(f, false) => all,
        (Op::Atop, [f, g]) if is_elementwise(f, false) => items_used(g, dyadic),
        (Op::Commute, [f]) if is_elementwise(f, true) => all,
        (Op::Inverse, [f]) if dyadic && is_elementwise(f, true) => all,
        (Op::Power, [f, n])
            if !dyadic && integer(n).is_some_and(|n| n >= 0) && is_elementwise(f, false) =>
        {
            all
        }
        (Op::Constant, [a]) => scalar(a),
        (Op::Fork | Op::ConstantFork, [f, g, h]) if is_elementwise(g, true) => {
            let left = if op == Op::Fork {
                items_used(f, dyadic)?
            } else {
                scalar(f)?
            };
            let right = items_used(h, dyadic)?;
            Some([left[0] || right[0], left[1] || right[1]])
        }
        _ => None,
    }
}

/// The function whose result is `value`. There is none if an operand names an argument and holds an opaque function.
pub(super) fn function(value: &Term, dyadic: bool) -> Option<Term> {
    let arguments = &[Term::alpha(), Term::omega()][usize::from(!dyadic)..];
    let f = tacit::function_over(
        value,
        arguments,
        tacit::Folding::Portable,
        &calculus::context(),
    );
    let is_opaque = |part: &Term| matches!(part.head(), Head::Opaque(_));
    (*f.head() != Head::Op(Op::Define) || !value.subterms().any(is_opaque)).then_some(f)
}

/// `f` on cells of these ranks, with its own ranks kept inside them.
pub(super) fn nested(f: Term, left: Option<Rank>, right: Rank) -> Term {
    let keeps_its_ranks = match f.view() {
        View::Prim(_) => true,
        View::Op(Op::BindLeft | Op::BindRight, operands) => {
            operands.iter().any(|operand| operand.as_prim().is_some())
        }
        View::Op(op, _) => {
            op.is_train()
                || matches!(
                    op,
                    Op::Reduce | Op::Scan | Op::Commute | Op::Constant | Op::Power | Op::Define
                )
        }
        _ => false,
    };
    let f = if keeps_its_ranks {
        f
    } else {
        Term::op(Op::Compose, [f, Prim::Right.into()])
    };
    let number = |rank: Rank| rank.finite().map_or(f64::INFINITY, f64::from);
    let ranks = match left.filter(|&left| left != right) {
        Some(left) => Array::vector(vec![number(left), number(right)]),
        None => right.to_array(),
    };
    Term::op(Op::Rank, [f, Term::constant(ranks)])
}
