//! Whether two values that are equal as real numbers are the same floats too, as `a+-b` and `a-b` are.

use crate::array::Prim;
use crate::term::{Op, Term, View};

/// Whether a value is of whole numbers that are far too small to round: lengths, truth values, and sums of those.
fn is_count(value: &Term) -> bool {
    use Prim::*;
    match value.view() {
        View::Const(array) => array
            .iter()
            .all(|item| item.integer().is_some_and(|own| i32::try_from(own).is_ok())),
        View::Monad(f, _) => matches!(
            f.as_prim(),
            Some(Tally | Rho | Not | Iota | GradeUp | GradeDown | Where)
        ),
        View::Dyad(x, f, y) => match f.as_prim() {
            Some(Plus | Minus) => is_count(x) && is_count(y),
            prim => matches!(
                prim,
                Some(Equal | NotEqual | Less | AtMost | Greater | AtLeast | Match | Member | Iota)
            ),
        },
        _ => false,
    }
}

fn is_sum(f: &Term) -> bool {
    matches!(f.view(), View::Op(Op::Reduce | Op::ReduceLast, [g]) if g.as_prim() == Some(Prim::Plus))
}

/// The applications in a value that may round.
fn roundings(value: &Term) -> Vec<&Term> {
    use Prim::*;
    let is = |term: &Term, numbers: &[i64]| {
        term.as_const()
            .and_then(|own| own.single()?.integer())
            .is_some_and(|own| numbers.contains(&own))
    };
    let rounds = |f: &Term| {
        matches!(
            f.as_prim(),
            Some(
                Plus | Minus
                    | Times
                    | Divide
                    | Star
                    | Log
                    | Circle
                    | Shriek
                    | Domino
                    | Psi
                    | Decode
            )
        )
    };
    let may_round = |term: &&Term| match term.view() {
        View::Monad(f, y) if is_sum(f) && is_count(y) => false,
        View::Monad(f, _) => {
            !matches!(f.as_prim(), Some(Plus | Minus | Times)) && f.subterms().any(rounds)
        }
        View::Dyad(x, f, y) => match f.as_prim() {
            Some(Plus | Minus) if is_count(x) && is_count(y) => false,
            Some(Plus | Minus) => !is(x, &[0]) && !is(y, &[0]),
            Some(Times) => !is(x, &[1, -1]) && !is(y, &[1, -1]),
            Some(Divide) => !is(y, &[1, -1]),
            Some(Star) => !is(y, &[1]),
            _ => f.subterms().any(rounds),
        },
        _ => false,
    };
    value.subterms().filter(may_round).collect()
}

/// Whether two values that are equal as real numbers are equal as floats too.
///
/// That is so if they round the same things, or if each rounds once, in an operation that gives the nearest float.
pub(super) fn rounds_alike(old: &Term, new: &Term) -> bool {
    let (old, new) = (roundings(old), roundings(new));
    let is_nearest = |term: &Term| matches!(term.view(), View::Dyad(_, f, _) if matches!(f.as_prim(), Some(Prim::Plus | Prim::Minus | Prim::Times | Prim::Divide)));
    old == new
        || matches!((&old[..], &new[..]), ([old], [new]) if is_nearest(old) && is_nearest(new))
}
