//! The hook by which a faster executor takes over large computations.

use super::apply::without_rank;
use super::derived::{Derivative, Known};
use super::run::Run;
use super::{Machine, system};
use crate::array::{Array, Coherence, Context, Prim, Rank, Slot, deeper};
use crate::error::Result;
use crate::term::{Head, Op, Term, View, ranks};

/// A faster way to the values that the plain evaluator would give.
pub(crate) trait Backend: Send + Sync {
    /// The value of an application that has no effects and no names, under the machine's `context`.
    ///
    /// `None` declines, and the plain evaluator runs all of `term`. That is also how to report an error.
    fn value(&self, term: &Term, machine: &mut Machine) -> Option<Array>;
}

/// A sentence is offered to the backend if it seems to handle this many items.
const LARGE: usize = 2048;

impl Run<'_> {
    /// The cheap test that a sentence involves large arrays.
    pub(super) fn is_worth_offering(&self, term: &Term) -> bool {
        self.machine.backend.is_some() && !self.on_surrogates && self.machine.items(term) >= LARGE
    }

    /// The backend's answer, which may be to decline, or `None` if the term is not one to offer.
    pub(super) fn offer(&mut self, term: &Term) -> Option<Option<Array>> {
        let backend = self.machine.backend.clone()?;
        let resolved = self.machine.resolve_pure(term)?;
        Some((self.machine.items(&resolved) >= LARGE).then(|| backend.value(&resolved, self.machine)).flatten())
    }
}

/// The parts of closed functions, for a backend to apply them as the plain evaluator does.
impl Machine {
    pub(crate) fn rank(&mut self, f: &Term, slot: Slot) -> Result<Rank> {
        Run::new(self, None).rank(f, slot)
    }

    pub(crate) fn coherence(&mut self, f: &Term) -> Result<Coherence> {
        ranks::coherence(f, &Known::new(self)).ok_or_else(|| without_rank(f))
    }

    /// The function whose monad is that of `f⊂`.
    pub(crate) fn inverse(&mut self, f: &Term) -> Result<Term> {
        Run::new(self, None).inverse(f)
    }

    /// The core of `f DOP k` on numbers of this shape, as a function and the rank to apply it with.
    pub(crate) fn derivative(&mut self, f: &Term, k: &Array, shape: &[usize]) -> Result<(Rank, Term)> {
        let mut run = Run::new(self, None);
        let Derivative { f, orders, rank, given } = run.derivative_of(f, k)?;
        let function = match given {
            Some(df) => {
                Term::op(Op::ConstantFork, [Term::constant(Array::vector(orders)), df.clone(), Prim::Right.into()])
            }
            None if orders.iter().all(|&order| order == 0) => {
                Term::op(Op::Rank, [f.clone(), Term::constant(Rank::INFINITE.to_array())])
            }
            None => run.derived(f, orders, &shape[shape.len() - rank.cell(shape.len())..])?,
        };
        Ok((rank, function))
    }

    /// What a primitive runs under, with `custom` as its `⎕C`.
    pub(crate) fn context_of(&self, prim: Prim, dyadic: bool, custom: Option<&Array>) -> Result<Context> {
        custom.map_or(Ok(self.context()), |custom| system::variant(prim, dyadic, custom, self.context()))
    }
}

impl Machine {
    pub(crate) fn has_backend(&self) -> bool {
        self.backend.is_some()
    }

    /// A guess, without evaluating anything, at the most items that any step of `term` handles.
    fn items(&self, term: &Term) -> usize {
        let peek = |term: &Term| match term.view() {
            View::Const(array) => Some(array.clone()),
            View::Name(name) if !name.is_system() => self.array(name),
            _ => None,
        };
        if term.children().is_empty() {
            return peek(term).map_or(0, |array| array.len());
        }
        // The size of the array whose shape is this argument.
        let asked = |term: &Term| {
            let lengths = peek(term).filter(|lengths| lengths.len() <= 16);
            lengths.map_or(0.0, |lengths| lengths.iter().filter_map(|length| length.number()).product::<f64>().abs())
                as usize
        };
        let items = |term: &Term| deeper(|| self.items(term));
        match term.view() {
            View::Monad(f, y) if f.as_prim() == Some(Prim::Iota) => asked(y).max(items(y)),
            View::Dyad(x, f, y) => match f.head() {
                Head::Prim(Prim::Rho | Prim::Take) => asked(x).max(items(x)).max(items(y)),
                Head::Op(Op::Outer | Op::Coherence) => items(x).max(1).saturating_mul(items(y).max(1)),
                _ => items(x).max(items(f)).max(items(y)),
            },
            _ => term.children().iter().map(items).max().unwrap_or(0),
        }
    }
}
