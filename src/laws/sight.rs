//! How much of a function its surroundings can see.
//!
//! Two functions that compute the same may differ in a part that an operator reads. So a law
//! between functions may be used only where nothing that it leaves unsaid can be seen.

use super::Law;
use crate::term::{Head, Op, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Sight {
    /// The term is an array.
    Value,
    /// Only what the function gives for one argument.
    Use,
    /// Its monadic core, rank and surrogate.
    Monad,
    /// All that a dyadic application sees.
    Dyad,
    /// Every part.
    All,
}

impl Sight {
    /// What is seen of the numbered child of `parent`, when this much is seen of `parent`.
    pub(crate) fn of_child(self, parent: &Term, index: usize) -> Self {
        if !parent.children()[index].is_function() {
            return Self::Value;
        }
        let op = match parent.head() {
            Head::Monad => return Self::Use,
            Head::Dyad => return Self::Dyad,
            Head::Op(op) => *op,
            _ => return Self::All,
        };
        match (self, op, index) {
            (Self::Use | Self::Monad, Op::Compose | Op::Upon | Op::Dual, 0) => Self::Use,
            (Self::Use | Self::Monad, Op::Compose | Op::Upon | Op::Til, 1) => Self::Monad,
            (Self::Use | Self::Monad, Op::Rank, 0) => Self::Monad,
            (Self::Use | Self::Monad, Op::Atop, 0) => Self::Use,
            // A train has the surrogate of a tine that sees the argument.
            (Self::Use | Self::Monad, Op::Atop, 1) => self,
            (Self::Use | Self::Monad, Op::Fork | Op::ConstantFork, 0 | 2) => self,
            (Self::Dyad, Op::Upon | Op::Atop, 0) => Self::Use,
            (Self::Dyad, Op::Compose, 1) => Self::Monad,
            _ => Self::All,
        }
    }

    /// What is seen of the subterm of a value at `path`.
    pub(crate) fn at(value: &Term, path: &[usize]) -> Option<Self> {
        let descend = |(sight, term): (Self, &'_ Term), &index: &usize| {
            term.children()
                .get(index)
                .map(|child| (sight.of_child(term, index), child.clone()))
        };
        let mut here = (Self::Value, value.clone());
        for index in path {
            here = descend((here.0, &here.1), index)?;
        }
        Some(here.0)
    }

    /// Whether `law` may replace one function by another here.
    ///
    /// A definition between bare functions gives the rank and surrogate as well as the results.
    pub(crate) fn admits(self, law: &Law) -> bool {
        let is_definition = law.opens();
        match self {
            Self::Value => true,
            Self::Use => law.in_every_part || is_definition,
            Self::Monad => law.in_every_part || (is_definition && law.left.is_function()),
            Self::Dyad | Self::All => law.in_every_part,
        }
    }
}
