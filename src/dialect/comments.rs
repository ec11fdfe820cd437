//! A few words on a proviso of a common kind: `1=⍴⍴⍵` says "a vector".

use super::restriction::Restriction;
use super::{Dialect, train};
use crate::array::Prim;
use crate::term::{Op, Term, View};

/// The comment on a proviso, with its mark. `read` gives the proviso as a term.
pub(crate) fn comment(
    dialect: Dialect,
    text: &str,
    read: impl FnOnce() -> Option<Term>,
) -> Option<String> {
    let words = match Restriction::read(dialect, text) {
        Some((_, Restriction::Simple)) => "not nested",
        Some((_, Restriction::Numeric)) => "numbers",
        Some((_, Restriction::Real)) => "real",
        None => words(&read()?)?,
    };
    let mark = match dialect {
        Dialect::Obverse | Dialect::Dyalog => "⍝",
        Dialect::J => "NB.",
        Dialect::Bqn => "#",
    };
    Some(format!("{mark} {words}"))
}

/// The array whose shape or first length this is.
fn measured(value: &Term) -> Option<&Term> {
    value.under(Prim::Rho).or(value.under(Prim::Tally))
}

fn dyad(value: &Term) -> Option<(&Term, Prim, &Term)> {
    let (left, f, right) = train::parts(value)?;
    Some((left?, f.as_prim()?, right))
}

fn words(test: &Term) -> Option<&'static str> {
    use Prim::*;
    let has = |value: &Term, is_it: &dyn Fn(&Term) -> bool| value.subterms().any(is_it);
    let is_extreme = |f: &Term| matches!(f.view(), View::Op(Op::Reduce | Op::ReduceLast, [g]) if matches!(g.as_prim(), Some(Max | Min)));
    let is_rank = |value: &Term| measured(value).is_some_and(|shape| shape.under(Rho).is_some());
    let is_determinant = |value: &Term| matches!(value.view(), View::Monad(f, _) if matches!(f.view(), View::Op(Op::Inner, _)));
    if let Some((zero, Member, shape)) = test.under(Not).and_then(dyad) {
        return (train::integer(zero) == Some(0) && shape.under(Rho).is_some())
            .then_some("not empty");
    }
    // A test of each cell says of the cells what its body does.
    if let Some((None, f, _)) = train::parts(test)
        && let View::Op(Op::Rank, [g, _]) = f.view()
    {
        return words(&super::opened(&Term::monad(g.clone(), Term::omega())));
    }
    let (left, prim, right) = dyad(test)?;
    let is_second_length = |array: &Term| {
        right.under(Tally).and_then(|own| own.under(Transpose)) == Some(array)
            || dyad(right).is_some_and(|(_, f, shape)| f == From && shape.under(Rho) == Some(array))
    };
    Some(match (train::integer(left), prim, train::integer(right)) {
        (Some(0), Equal, _) if is_rank(right) => "a scalar",
        (Some(1), Equal, _) if is_rank(right) => "a vector",
        (Some(2), Equal, _) if is_rank(right) => "a matrix",
        (Some(0), Less, _) | (Some(1), AtMost, _) if is_rank(right) => "not a scalar",
        (Some(0), Less, _) if measured(right).is_some() => "not empty",
        (_, Greater, Some(0)) if measured(left).is_some() && !is_rank(left) => "not empty",
        (_, Or, _)
            if words(left) == Some("a scalar") && matches!(dyad(right), Some((_, Match, _))) =>
        {
            "a scalar, or of that shape"
        }
        (Some(1), Equal, _) | (_, Equal, Some(1))
            if has(test, &is_extreme)
                && has(
                    test,
                    &|own| matches!(dyad(own), Some((_, Equal, _)) if own != test),
                ) =>
        {
            "no ties"
        }
        (_, Match, _)
            if has(
                test,
                &|own| matches!(dyad(own), Some((a, Iota, b)) if a == b),
            ) =>
        {
            "no ties"
        }
        (_, Equal, _) if left.under(Tally).is_some_and(is_second_length) => "square",
        (Some(0), NotEqual, _) if is_determinant(right) => "not singular",
        (_, NotEqual, Some(0)) if is_determinant(left) => "not singular",
        (_, Equal, _) if right.under(Min) == Some(left) || left.under(Min) == Some(right) => {
            "whole numbers"
        }
        _ => return None,
    })
}
