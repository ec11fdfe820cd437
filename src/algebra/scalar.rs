//! A term as the algebra sees it.

use crate::array::{Item, Prim};
use crate::term::{Term, View};

/// The outermost layer of a scalar expression.
#[derive(Clone, Copy)]
pub(crate) enum Scalar<'a> {
    /// A finite scalar number, to the nearest float.
    Number(f64),
    Monad(Prim, &'a Term),
    Dyad(&'a Term, Prim, &'a Term),
    Atom,
}

impl<'a> Scalar<'a> {
    pub(crate) fn of(term: &'a Term) -> Self {
        match term.view() {
            View::Const(array) if array.rank() == 0 => {
                array.item(0).number().filter(|number| number.is_finite()).map_or(Self::Atom, Self::Number)
            }
            View::Monad(f, right) => match f.as_prim() {
                Some(prim) if prim.is_scalar_monad() => Self::Monad(prim, right),
                _ => Self::Atom,
            },
            View::Dyad(left, f, right) => match f.as_prim() {
                Some(prim) if prim.is_scalar_dyad() => Self::Dyad(left, prim, right),
                _ => Self::Atom,
            },
            _ => Self::Atom,
        }
    }
}

/// Whether the term is a constant with an infinite item.
pub(super) fn is_infinite(term: &Term) -> bool {
    term.as_const().is_some_and(|array| array.iter().any(|item| matches!(item, Item::Float(x) if x.is_infinite())))
}

/// The comparison that is true of the same pairs with their sides swapped.
pub(super) fn mirrored(comparison: Prim) -> Prim {
    match comparison {
        Prim::Less => Prim::Greater,
        Prim::Greater => Prim::Less,
        Prim::AtMost => Prim::AtLeast,
        Prim::AtLeast => Prim::AtMost,
        other => other,
    }
}

/// The comparison that is true just where this one is false, if `prim` is a comparison.
pub(super) fn opposite(prim: Prim) -> Option<Prim> {
    Some(match prim {
        Prim::Less => Prim::AtLeast,
        Prim::Greater => Prim::AtMost,
        Prim::AtMost => Prim::Greater,
        Prim::AtLeast => Prim::Less,
        Prim::Equal => Prim::NotEqual,
        Prim::NotEqual => Prim::Equal,
        _ => return None,
    })
}

/// Runs one level of a recursion over a term, with stack to spare.
pub(super) fn deeper<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 4 << 20, work)
}
