//! Working out constants in a value that is read from a dialect, or written in one.
//!
//! The laws' arithmetic computes the value and says whether it is exact. This file adds that it must be the value in
//! every dialect too: `2×3` becomes `6`, but `0÷0` stays, since J and BQN disagree on it.

use super::train::{integer, is_made_of, parts, with_arguments};
use crate::array::{Array, Context, Kind, Prim, Slot, primitive};
use crate::term::Term;
use crate::{calculus, laws};

/// The most items in a constant that replaces an expression. A larger one stays an expression.
const MOST_FOLDED: usize = 256;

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
    let matrix = matrix
        .as_const()
        .filter(|matrix| matrix.rank() == 2 && matrix.len() <= MOST_FOLDED)?;
    let inverse = primitive::monad(Prim::Domino, matrix, &Context::default()).ok()?;
    let items: Vec<f64> = inverse
        .iter()
        .map(|item| item.number())
        .collect::<Option<_>>()?;
    let largest = items
        .iter()
        .fold(0.0_f64, |largest, item| largest.max(item.abs()));
    let rounded = |item: &f64| {
        if item.abs() < 1e-15 * largest {
            Some(0.0)
        } else {
            format!("{item:.14e}").parse().ok()
        }
    };
    Some(Term::constant(Array::new(
        inverse.shape(),
        items.iter().map(rounded).collect::<Option<Vec<f64>>>()?,
    )))
}

/// Whether the dialects may pair the cells of these arguments in different ways, which the hazards must see.
fn pairs_differently(left: &Array, prim: Prim, right: &Array) -> bool {
    match prim {
        _ if prim.rank(Slot::Left).cell(left.rank()) < left.rank()
            && !primitive::takes_frames(prim, true) =>
        {
            true
        }
        _ if prim.is_scalar_dyad() => {
            left.rank() > 0 && right.rank() > 0 && left.shape() != right.shape()
        }
        Prim::Reverse | Prim::Flip => left.rank() > 0 && left.len() == 1,
        _ => false,
    }
}

/// The value of a primitive on constants, if the laws' arithmetic finds it and every dialect would find the same.
fn fold(value: &Term) -> Option<Array> {
    let (left, f, right) = parts(value)?;
    let (prim, right) = (f.as_prim()?, right.as_const()?);
    let left = left.map_or(Some(None), |left| left.as_const().map(Some))?;
    let is_small = |array: &Array| {
        array
            .shape()
            .iter()
            .map(|&length| length.max(1) as f64)
            .product::<f64>()
            <= MOST_FOLDED as f64
    };
    if !is_small(right)
        || left.is_some_and(|left| !is_small(left) || pairs_differently(left, prim, right))
    {
        return None;
    }
    let context = calculus::context();
    let result = laws::value_of(value, &context)
        .filter(|result| is_small(result) && result.kind() != Kind::Box)?;
    let is_whole = |array: &Array| {
        array.iter().all(|item| {
            item.integer()
                .is_some_and(|int| int.unsigned_abs() < 1 << 40)
        })
    };
    let is_exact = match prim {
        // A count or a rank may be written `2^3`, and must be known. `1r4` stays a fraction, as it is in J.
        Prim::Divide if left.is_none() => is_whole(&result),
        Prim::Divide | Prim::Star | Prim::Log | Prim::Circle => {
            left.into_iter().chain([right, &result]).all(is_whole)
        }
        // A comparison rounds nothing, and `is_disputed` tries it with each dialect's tolerance.
        _ if left.is_some() && prim.is_tolerant(true) && prim != Prim::Stile => true,
        _ => laws::is_exact(value, &context),
    };
    (is_exact && !crate::foreign::is_disputed(prim, left, right, &result)).then_some(result)
}

/// Whether the value is worked out from literals alone, in a way that some language may refuse.
pub(crate) fn is_doubtful_constant(value: &Term) -> bool {
    let is_literal = |part: &Term| part.as_const().is_some();
    let is_safe = || {
        let arrays = value
            .subterms()
            .filter_map(Term::as_const)
            .filter(|array| array.rank() > 0);
        is_made_of(value, &is_literal) && arrays.count() <= 1
    };
    let is_near_literals = |(left, _, right): (Option<&Term>, &Term, &Term)| {
        left.into_iter()
            .chain([right])
            .all(|part| is_made_of(part, &is_literal))
    };
    parts(value).is_some_and(is_near_literals) && !is_safe() && folded(value).as_const().is_none()
}
