//! The inverse, identity and derivative parts: asking `Parts` for them, and remembering its answers.

use std::cell::RefCell;
use std::hash::Hash;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::apply::{operand, same_core};
use super::define::Body;
use super::run::{Outcome, Run};
use super::{Machine, Parts};
use crate::array::{Array, Kind, Rank, Shape, Slot};
use crate::error::{Error, ErrorKind, Result};
use crate::limits::deeper;
use crate::term::ranks::Operands;
use crate::term::{Op, Term, View};

#[derive(Clone, PartialEq, Eq, Hash)]
enum Request {
    Inverse,
    Identity,
    Derivative { orders: Vec<i64>, cell: Shape },
}

/// What a machine has worked out and may need again. A clone starts afresh.
#[derive(Default)]
pub(super) struct PartCache {
    /// Closed functions with the names in their `∇`s resolved. This alone depends on the names.
    resolved: FxHashMap<Term, Term>,
    /// By the resolved function, `⎕io` and the bits of `⎕ct`.
    answers: FxHashMap<(Request, Term, i64, u64), Result<Term>>,
    inverse_ranks: FxHashMap<Term, Rank>,
    /// By the operand of `∇`.
    pub(super) bodies: FxHashMap<Term, Arc<Body>>,
}

impl Clone for PartCache {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl PartCache {
    pub(super) fn forget_names(&mut self) {
        if !self.resolved.is_empty() {
            self.resolved = FxHashMap::default();
        }
    }
}

/// Adds an entry to a table, which starts again when it is full.
pub(super) fn remember<K: Hash + Eq, V: Clone>(table: &mut FxHashMap<K, V>, key: K, value: V) -> V {
    const MOST: usize = 4096;
    if table.len() >= MOST {
        table.clear();
    }
    table.insert(key, value.clone());
    value
}

/// What the rules for ranks need to know of a closed function.
pub(super) struct ClosedOperands<'a> {
    parts: &'static dyn Parts,
    inverse_ranks: RefCell<&'a mut FxHashMap<Term, Rank>>,
}

impl<'a> ClosedOperands<'a> {
    pub(super) fn new(machine: &'a mut Machine) -> Self {
        Self {
            parts: machine.parts,
            inverse_ranks: RefCell::new(&mut machine.cache.inverse_ranks),
        }
    }
}

impl Operands for ClosedOperands<'_> {
    fn array(&self, operand: &Term) -> Option<Array> {
        operand.as_const().cloned()
    }

    fn inverse_rank(&self, f: &Term) -> Option<Rank> {
        let mut ranks = self.inverse_ranks.borrow_mut();
        Some(
            ranks
                .get(f)
                .copied()
                .unwrap_or_else(|| remember(&mut ranks, f.clone(), self.parts.inverse_rank(f))),
        )
    }
}

/// The `k` of `f DOP k`.
pub(super) fn orders(k: &Array) -> Result<Vec<i64>> {
    if k.rank() > 1 {
        return Err(Error::rank("DOP takes an order or a list of orders"));
    }
    Ok(k.whole_numbers("the orders of a derivative")?.into_owned())
}

/// The term with no places, so that its errors point at the sentence that uses it.
fn unplaced(term: &Term) -> Term {
    deeper(|| Term::new(term.head().clone(), term.children().iter().map(unplaced)))
}

/// The `df` of `f DERIVATIVE df`, if `f` was given one and has kept its cells since.
fn given_derivative(mut f: &Term) -> Option<&Term> {
    loop {
        f = match f.view() {
            View::Op(Op::WithDerivative, [_, df]) => return Some(df),
            View::Op(Op::Rank, _) => return None,
            View::Op(Op::Variant, [g, _]) => g,
            _ => same_core(f)?,
        };
    }
}

/// A run of `DOP`s, taken apart.
pub(super) struct Derivative<'f> {
    pub(super) f: &'f Term,
    pub(super) orders: Vec<i64>,
    /// The rank with which the core applies the derivative.
    pub(super) rank: Rank,
    /// The `df` that `f` was given, if any.
    pub(super) given: Option<&'f Term>,
}

impl Run<'_> {
    /// The closed function that answers a question about `f`.
    fn part(&mut self, question: Request, f: &Term) -> Result<Term> {
        let resolved = match self.machine.cache.resolved.get(f) {
            Some(resolved) => resolved.clone(),
            None => {
                let resolved = self.machine.resolve(f);
                remember(&mut self.machine.cache.resolved, f.clone(), resolved)
            }
        };
        let (parts, context) = (self.machine.parts, self.machine.context());
        let key = (
            question,
            resolved,
            context.origin,
            context.tolerance.to_bits(),
        );
        if let Some(answer) = self.machine.cache.answers.get(&key) {
            return answer.clone().map_err(|error| error.at(f.place()));
        }
        let answer = match &key.0 {
            Request::Inverse => parts.inverse(&key.1, context.origin),
            Request::Identity => parts.identity(&key.1, context.origin),
            Request::Derivative { orders, cell } => {
                parts.derivative(&key.1, orders, cell, context.origin)
            }
        };
        // The answer's operands are real values, even when a run on surrogates asks for it.
        let on_surrogates = std::mem::take(&mut self.on_surrogates);
        let closed = answer.and_then(|answer| self.close(&unplaced(&answer), false));
        self.on_surrogates = on_surrogates;
        // A part that is missing stays missing, unless the search for it was cut short.
        if closed
            .as_ref()
            .err()
            .is_none_or(|error| error.place().is_none() && error.kind() == ErrorKind::Domain)
            && crate::limits::is_running()
        {
            drop(remember(
                &mut self.machine.cache.answers,
                key,
                closed.clone(),
            ));
        }
        closed.map_err(|error| error.at(f.place()))
    }

    /// The function whose monad is that of `f⊂`.
    pub(super) fn inverse(&mut self, f: &Term) -> Result<Term> {
        self.part(Request::Inverse, f)
    }

    /// The identity of `f` for cells of this shape.
    pub(super) fn identity(&mut self, f: &Term, cell: &[usize]) -> Result<Array> {
        let identity = self.part(Request::Identity, f)?;
        self.monad(&identity, &Array::lengths(cell))
    }

    pub(super) fn derivative_of<'f>(
        &mut self,
        mut f: &'f Term,
        k: &Array,
    ) -> Result<Derivative<'f>> {
        let mut orders = orders(k)?;
        while let View::Op(Op::Dop, [g, earlier]) = f.view() {
            orders.extend(self::orders(operand(earlier)?)?);
            f = g;
        }
        // A negative rank has been applied already.
        let rank = Some(self.rank(f, Slot::Monad)?)
            .filter(|&rank| rank >= Rank::ZERO)
            .unwrap_or(Rank::INFINITE);
        Ok(Derivative {
            f,
            orders,
            rank,
            given: given_derivative(f),
        })
    }

    /// The function that gives these derivatives of `f` at one cell of this shape.
    pub(super) fn derived(&mut self, f: &Term, orders: Vec<i64>, cell: &[usize]) -> Result<Term> {
        self.part(
            Request::Derivative {
                orders,
                cell: cell.into(),
            },
            f,
        )
    }

    /// The core of `f DOP k`.
    pub(super) fn derivative(&mut self, f: &Term, k: &Array, y: &Array) -> Outcome {
        let Derivative {
            f,
            orders,
            rank,
            given,
        } = self.derivative_of(f, k)?;
        if let Some(df) = given {
            let orders = Array::vector(orders);
            return self.each(f, rank, y, |run, cell| run.apply(df, Some(&orders), cell));
        }
        if orders.iter().all(|&order| order == 0) {
            return self.each(f, rank, y, |run, cell| run.core(f, None, None, cell));
        }
        if y.kind() != Kind::Number && !y.is_empty() && !self.on_surrogates {
            return Err(Error::domain("a derivative is taken at numbers only"));
        }
        let derivative = self.derived(f, orders, &y.shape()[y.rank() - rank.cell(y.rank())..])?;
        self.each(f, rank, y, |run, cell| run.apply(&derivative, None, cell))
    }
}
