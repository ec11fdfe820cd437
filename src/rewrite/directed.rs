//! Directed rewriting: one walk over a term, which a strategy tells what to do at each subterm.
//!
//! Normalising, differentiating, tidying and writing out inverses and identities are all strategies. The driver
//! gives each of them the same memory of finished subterms, bound on work, and room on the stack.

use std::hash::Hash;

use rustc_hash::FxHashSet;

use crate::error::Result;
use crate::laws::{Context, Derivation};
use crate::limits;
use crate::term::Term;

/// What to do at one subterm.
pub(crate) trait Strategy: Sized {
    /// What the strategy needs to know of where a subterm stands, such as how much of a function is seen.
    type Position: Copy + Eq + Hash;

    /// Continues `derivation`, whose last term is the subterm, and says whether to visit the result again.
    fn visit(
        driver: &mut Driver<'_, Self>,
        derivation: &mut Derivation,
        position: Self::Position,
    ) -> Result<bool>;
}

pub(crate) struct Driver<'a, S: Strategy> {
    pub(crate) strategy: S,
    pub(crate) context: &'a Context,
    /// The subterms that a visit left as they were.
    finished: FxHashSet<(Term, S::Position)>,
    /// Visits left, in case users' laws go round in a circle. Past them a term stays as it is.
    fuel: usize,
}

impl<'a, S: Strategy> Driver<'a, S> {
    /// A driver for a strategy that may go round in a circle, with fuel in proportion to `term`.
    pub(crate) fn bounded(strategy: S, term: &Term, context: &'a Context) -> Self {
        Self {
            fuel: term.size().saturating_mul(50).max(20_000),
            ..Self::new(strategy, context)
        }
    }

    /// A driver for a strategy that ends by itself.
    pub(crate) fn new(strategy: S, context: &'a Context) -> Self {
        Self {
            strategy,
            context,
            finished: FxHashSet::default(),
            fuel: usize::MAX,
        }
    }

    /// Takes one visit from the fuel, and says whether there was one.
    pub(crate) fn spend(&mut self) -> bool {
        self.fuel
            .checked_sub(1)
            .inspect(|&left| self.fuel = left)
            .is_some()
    }

    /// Visits `term` for as long as the strategy asks.
    pub(crate) fn rewrite(&mut self, term: &Term, position: S::Position) -> Result<Derivation> {
        let mut derivation = Derivation::of(term);
        loop {
            let (key, steps) = ((derivation.end().clone(), position), derivation.len());
            if key.0.children().is_empty() || self.finished.contains(&key) || !self.spend() {
                return Ok(derivation);
            }
            limits::poll()?;
            let is_unfinished = limits::deeper(|| S::visit(self, &mut derivation, position))?;
            if derivation.len() == steps {
                self.finished.insert(key);
            }
            if !is_unfinished {
                return Ok(derivation);
            }
        }
    }

    /// Rewrites each child of the last term that `position` gives one for, from the right. Says whether any changed.
    pub(crate) fn children(
        &mut self,
        derivation: &mut Derivation,
        position: impl Fn(&Term, usize) -> Option<S::Position>,
    ) -> Result<bool> {
        let (term, steps) = (derivation.end().clone(), derivation.len());
        for (index, child) in term.children().iter().enumerate().rev() {
            if let Some(position) = position(&term, index) {
                derivation.within(&[index], self.rewrite(child, position)?);
            }
        }
        Ok(derivation.len() > steps)
    }

    /// As `children`, for the arguments of an application.
    pub(crate) fn arguments(
        &mut self,
        derivation: &mut Derivation,
        position: S::Position,
    ) -> Result<bool> {
        self.children(derivation, |term, index| {
            (!term.children()[index].is_function()).then_some(position)
        })
    }
}
