//! Values in `⍺` and `⍵` as functions, and the questions about them that reading and writing share.

use super::semantics;
use crate::array::{Array, Context, Kind, Prim, Rank, Slot, primitive};
use crate::calculus::{self, tacit};
use crate::laws::{self, Bindings};
use crate::term::{Head, Op, Term, View};

/// The most items in a constant that replaces an expression.
const MOST_FOLDED: usize = 256;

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
    term.as_const().filter(|array| array.rank() == 0)?.item(0).integer()
}

fn is_scalar(prim: Prim, dyadic: bool) -> bool {
    if dyadic { prim.is_scalar_dyad() } else { prim.is_scalar_monad() }
}

/// Whether the value is made by scalar functions alone, from scalar constants and what `is_leaf` accepts.
pub(super) fn is_made_of(value: &Term, is_leaf: &dyn Fn(&Term) -> bool) -> bool {
    is_leaf(value)
        || value.as_const().is_some_and(|array| array.rank() == 0)
        || parts(value).is_some_and(|(left, f, right)| {
            is_elementwise(f, left.is_some()) && left.into_iter().chain([right]).all(|part| is_made_of(part, is_leaf))
        })
}

/// Whether the value is worked out from literals alone, in a way that some language may refuse.
pub(crate) fn is_doubtful_constant(value: &Term) -> bool {
    let is_literal = |part: &Term| part.as_const().is_some();
    let is_safe = || {
        let arrays = value.subterms().filter_map(Term::as_const).filter(|array| array.rank() > 0);
        is_made_of(value, &is_literal) && arrays.count() <= 1
    };
    let is_near_literals = |(left, _, right): (Option<&Term>, &Term, &Term)| {
        left.into_iter().chain([right]).all(|part| is_made_of(part, &is_literal))
    };
    parts(value).is_some_and(is_near_literals) && !is_safe() && folded(value).as_const().is_none()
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
    parts(&row.on[0]).filter(|(left, ..)| left.is_none()).map(|(_, f, _)| f.clone())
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
        (Op::BindLeft, [a, f]) | (Op::BindRight, [f, a]) if !dyadic && is_elementwise(f, true) => scalar(a).and(all),
        (Op::Compose, [f, g]) if is_elementwise(g, false) && is_elementwise(f, dyadic) => all,
        (Op::Dual, [f, g]) if g.as_prim().is_some_and(|g| own_inverse(g).is_some()) && is_elementwise(f, dyadic) => all,
        (Op::Upon, [f, g]) if is_elementwise(g, dyadic) && is_elementwise(f, false) => all,
        (Op::Atop, [f, g]) if is_elementwise(f, false) => items_used(g, dyadic),
        (Op::Commute, [f]) if is_elementwise(f, true) => all,
        (Op::Inverse, [f]) if dyadic && is_elementwise(f, true) => all,
        (Op::Power, [f, n]) if !dyadic && integer(n).is_some_and(|n| n >= 0) && is_elementwise(f, false) => all,
        (Op::Constant, [a]) => scalar(a),
        (Op::Fork | Op::ConstantFork, [f, g, h]) if is_elementwise(g, true) => {
            let left = if op == Op::Fork { items_used(f, dyadic)? } else { scalar(f)? };
            let right = items_used(h, dyadic)?;
            Some([left[0] || right[0], left[1] || right[1]])
        }
        _ => None,
    }
}

/// The function whose result is `value`. There is none if an operand names an argument and holds an opaque function.
pub(super) fn function(value: &Term, dyadic: bool) -> Option<Term> {
    let arguments = &[Term::alpha(), Term::omega()][usize::from(!dyadic)..];
    let f = tacit::function_over(value, arguments, tacit::Style::Portable, &calculus::context());
    let is_opaque = |part: &Term| matches!(part.head(), Head::Opaque(_));
    (*f.head() != Head::Op(Op::Define) || !value.subterms().any(is_opaque)).then_some(f)
}

/// `f` on cells of these ranks, with its own ranks kept inside them.
pub(super) fn nested(f: Term, left: Option<Rank>, right: Rank) -> Term {
    let keeps_its_ranks = match f.view() {
        View::Prim(_) => true,
        View::Op(Op::BindLeft | Op::BindRight, operands) => operands.iter().any(|operand| operand.as_prim().is_some()),
        View::Op(op, _) => {
            op.is_train() || matches!(op, Op::Reduce | Op::Scan | Op::Commute | Op::Constant | Op::Power | Op::Define)
        }
        _ => false,
    };
    let f = if keeps_its_ranks { f } else { Term::op(Op::Compose, [f, Prim::Right.into()]) };
    let number = |rank: Rank| rank.finite().map_or(f64::INFINITY, f64::from);
    let ranks = match left.filter(|&left| left != right) {
        Some(left) => Array::vector(vec![number(left), number(right)]),
        None => right.to_array(),
    };
    Term::op(Op::Rank, [f, Term::constant(ranks)])
}

/// The value with each application of a primitive to constants worked out, where that rounds nothing.
pub(super) fn folded(value: &Term) -> Term {
    let value = value.map_children(folded);
    fold(&value).map_or(value, Term::constant)
}

/// As `folded`, for the applications that `pattern` puts around its arguments.
pub(super) fn instance(pattern: &Term, left: Option<&Term>, right: &Term) -> Term {
    if pattern.children().is_empty() {
        return with_arguments(pattern, left, right);
    }
    let value = pattern.map_children(|child| instance(child, left, right));
    // An index that was counted from 1 is counted from 0 again.
    if let Some((Some(sum), minus, one)) = parts(&value)
        && let Some((Some(origin), plus, index)) = parts(sum)
        && (minus.as_prim(), plus.as_prim()) == (Some(Prim::Minus), Some(Prim::Plus))
        && [origin, one].map(integer) == [Some(1); 2]
        && super::table::is_natural(index)
    {
        return index.clone();
    }
    fold(&value).map_or(value, Term::constant)
}

/// `⌹matrix` as a constant, for a language that cannot work it out. Its items are rounded to 15 digits.
pub(super) fn inverted(matrix: &Term) -> Option<Term> {
    let matrix = folded(matrix);
    let matrix = matrix.as_const().filter(|matrix| matrix.rank() == 2 && matrix.len() <= MOST_FOLDED)?;
    let inverse = primitive::monad(Prim::Domino, matrix, &Context::default()).ok()?;
    let items: Vec<f64> = inverse.iter().map(|item| item.number()).collect::<Option<_>>()?;
    let largest = items.iter().fold(0.0_f64, |largest, item| largest.max(item.abs()));
    let rounded =
        |item: &f64| if item.abs() < 1e-15 * largest { Some(0.0) } else { format!("{item:.14e}").parse().ok() };
    Some(Term::constant(Array::new(inverse.shape(), items.iter().map(rounded).collect::<Option<Vec<f64>>>()?)))
}

/// Whether the dialects may pair the cells of these arguments in different ways, which the hazards must see.
fn pairs_differently(left: &Array, prim: Prim, right: &Array) -> bool {
    match prim {
        _ if prim.rank(Slot::Left).cell(left.rank()) < left.rank() && !primitive::takes_frames(prim, true) => true,
        _ if prim.is_scalar_dyad() => left.rank() > 0 && right.rank() > 0 && left.shape() != right.shape(),
        Prim::Reverse | Prim::Flip => left.rank() > 0 && left.len() == 1,
        _ => false,
    }
}

/// The value of a primitive on constants, if the laws' arithmetic finds it and every dialect would find the same.
fn fold(value: &Term) -> Option<Array> {
    let (left, f, right) = parts(value)?;
    let (prim, right) = (f.as_prim()?, right.as_const()?);
    let left = left.map_or(Some(None), |left| left.as_const().map(Some))?;
    let is_small =
        |array: &Array| array.shape().iter().map(|&length| length.max(1) as f64).product::<f64>() <= MOST_FOLDED as f64;
    if !is_small(right) || left.is_some_and(|left| !is_small(left) || pairs_differently(left, prim, right)) {
        return None;
    }
    let context = calculus::context();
    let result = laws::value_of(value, &context).filter(|result| is_small(result) && result.kind() != Kind::Box)?;
    let is_whole =
        |array: &Array| array.iter().all(|item| item.integer().is_some_and(|int| int.unsigned_abs() < 1 << 40));
    let is_exact = match prim {
        // A count or a rank may be written `2^3`, and must be known. `1r4` stays a fraction, as it is in J.
        Prim::Divide if left.is_none() => is_whole(&result),
        Prim::Divide | Prim::Star | Prim::Log | Prim::Circle => left.into_iter().chain([right, &result]).all(is_whole),
        // A comparison rounds nothing, and `is_disputed` tries it with each dialect's tolerance.
        _ if left.is_some() && semantics::is_tolerant(prim, true) && prim != Prim::Stile => true,
        _ => laws::is_exact(value, &context),
    };
    (is_exact && !semantics::is_disputed(prim, left, right, &result)).then_some(result)
}
