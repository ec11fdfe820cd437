//! A term as the algebra sees it.

use rustc_hash::FxHashSet;

use super::Atoms;
use crate::array::{Item, Kind, Prim};
pub(super) use crate::limits::deeper;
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
            View::Const(array) if array.rank() == 0 => array
                .item(0)
                .number()
                .filter(|number| number.is_finite())
                .map_or(Self::Atom, Self::Number),
            View::Monad(f, right) => match f.as_prim() {
                Some(prim) if prim.is_scalar_monad() => Self::Monad(prim, right),
                _ => Self::Atom,
            },
            View::Dyad(left, f, right) => match f.as_prim() {
                Some(prim)
                    if prim.is_scalar_dyad() && !is_not_numeric(left) && !is_not_numeric(right) =>
                {
                    Self::Dyad(left, prim, right)
                }
                _ => Self::Atom,
            },
            _ => Self::Atom,
        }
    }
}

fn is_not_numeric(term: &Term) -> bool {
    term.as_const()
        .is_some_and(|array| array.kind() != Kind::Number)
}

/// Whether the term is a constant with an infinite item.
pub(super) fn is_infinite(term: &Term) -> bool {
    term.as_const().is_some_and(|array| {
        array
            .iter()
            .any(|item| matches!(item, Item::Float(x) if x.is_infinite()))
    })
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

/// The atoms of a scalar expression.
#[derive(Default)]
pub(super) struct Usage {
    /// Each once, in the order met.
    pub(super) atoms: Vec<Term>,
    /// Those that must be numbers, as an argument of `=` or `≠` need not be.
    pub(super) numeric: FxHashSet<Term>,
}

impl Usage {
    pub(super) fn of(term: &Term) -> Self {
        let (mut usage, mut seen, mut pending) =
            (Self::default(), FxHashSet::default(), vec![(term, false)]);
        while let Some((term, is_numeric)) = pending.pop() {
            let is_new = seen.insert(term);
            match Scalar::of(term) {
                Scalar::Atom => {
                    usage.atoms.extend(is_new.then(|| term.clone()));
                    usage.numeric.extend(is_numeric.then(|| term.clone()));
                }
                Scalar::Monad(_, right) if is_new => pending.push((right, true)),
                Scalar::Dyad(left, prim, right) if is_new => {
                    pending.extend(
                        [right, left]
                            .map(|side| (side, !matches!(prim, Prim::Equal | Prim::NotEqual))),
                    );
                }
                _ => {}
            }
        }
        usage
    }

    /// The atoms that may give the expression axes.
    pub(super) fn shaping(&self, atoms: &dyn Atoms) -> FxHashSet<&Term> {
        let is_scalar = |atom: &Term| {
            atom.as_const()
                .map_or_else(|| atoms.is_scalar(atom), |array| array.rank() == 0)
        };
        self.atoms.iter().filter(|atom| !is_scalar(atom)).collect()
    }
}
