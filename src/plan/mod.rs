//! The planner: the evaluator's backend for sentences on large arrays.
//!
//! It rewrites a term by the laws that save work, lowers it to a graph, and has the kernel run that.
//! It gives the plain evaluator's value or declines, so every error comes from the plain evaluator.

mod accuracy;
mod cost;
mod derived;
mod each;
mod lower;
mod primitive;
mod record;
mod rewrite;
mod sets;
mod value;

use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::array::Array;
use crate::eval::{Backend, Machine};
use crate::term::{Name, Term};
use lower::Lowerer;
use record::shown;
pub use record::{Plan, Rewrite};
pub(crate) use rewrite::quicker;
use rewrite::{Rewriter, Rewriting, may_gain, prepare_laws};
use value::{Lowered, Value};

/// Arrays with no more items than this are left to the plain primitives.
const FEW: usize = 64;
/// Less work than this, in vector operations on items, takes less time than a search.
const WORTH_SEARCHING: f64 = 1e6;
/// A program that does this much work in one sentence will not notice the laws being read beside it.
const WORTH_READING_LAWS: f64 = 8e6;
/// After this many rewritings that would lose accuracy, a sentence runs as it is written.
const MOST_SEARCHES: usize = 6;
/// The most plans that are kept between two calls of [`Planner::take_plans`].
const MOST_PLANS: usize = 1000;

#[derive(Default)]
pub(crate) struct Planner {
    rewriter: Rewriter,
    /// The plans that have run, if they are wanted.
    plans: Option<Mutex<Vec<Plan>>>,
}

impl Planner {
    /// A planner that keeps a record of its plans.
    pub(crate) fn recording() -> Self {
        Self {
            plans: Some(Mutex::default()),
            ..Self::default()
        }
    }

    pub(crate) fn take_plans(&self) -> Vec<Plan> {
        self.plans
            .as_ref()
            .map(|plans| std::mem::take(&mut *lock(plans)))
            .unwrap_or_default()
    }

    /// The lowered value, and the rewriting that led to it, if any did.
    fn run(&self, term: &Term, lowering: &mut Lowerer<'_>) -> Lowered<(Value, Option<Rewriting>)> {
        // The term as written is always lowered, since each of its operations must be shown not to fail.
        let mut value = lowering.value(term, None)?;
        let mut used = None;
        let work = if let Value::Lazy(written) = &value {
            lowering.graph.work(written.id)
        } else {
            0.0
        };
        if work >= WORTH_READING_LAWS {
            prepare_laws();
        }
        if let Value::Lazy(written) = &value
            && work >= WORTH_SEARCHING
            && may_gain(term)
            && let Some(rewriting) = self.accurate_rewriting(term, lowering)
            && let Some(quicker) = lowering.alternative(&rewriting.term(), written)
        {
            (value, used) = (quicker, Some(rewriting));
        }
        Ok((value, used))
    }

    /// A rewriting with no step that loses accuracy on this data. The search is repeated without each law that would.
    fn accurate_rewriting(&self, term: &Term, lowering: &mut Lowerer<'_>) -> Option<Rewriting> {
        let mut barred = Vec::new();
        for _ in 0..MOST_SEARCHES {
            let Lowerer { machine, graph, .. } = lowering;
            let is_nonzero =
                |array: &Array| graph.input(array).is_some_and(|id| graph.is_nonzero(id));
            let rewriting = self.rewriter.rewrite(term, &barred, machine, is_nonzero)?;
            match rewriting
                .risks()
                .into_iter()
                .find(|(_, risk)| !lowering.is_harmless(risk))
            {
                Some((law, _)) => barred.push(law),
                None => return Some(rewriting),
            }
        }
        None
    }

    /// The value of a term, which may be about to replace that of a name.
    fn evaluate(&self, term: Term, name: Option<&Name>, machine: &mut Machine) -> Option<Array> {
        let mut lowering = Lowerer::new(machine, &term);
        lowering.graph.passes = self.plans.as_ref().map(|_| Vec::new());
        let (value, rewriting) = self.run(&term, &mut lowering).ok().unzip();
        let plan = self.plans.as_ref().map(|plans| {
            let step = |(law, term)| Rewrite {
                law,
                term: shown(&term, lowering.machine),
            };
            let steps = rewriting
                .iter()
                .flatten()
                .flat_map(Rewriting::steps)
                .map(step)
                .collect();
            (
                plans,
                Plan {
                    term: shown(&term, lowering.machine),
                    steps,
                    passes: Vec::new(),
                },
            )
        });
        // These hold the arrays, which a pass may write over only if nothing does.
        drop((term, rewriting));
        let result = value.and_then(|value| match name {
            Some(name) => lowering.replace(name, value).ok(),
            None => lowering.finish(value).ok(),
        });
        if let Some((plans, mut plan)) = plan {
            plan.passes = lowering.graph.passes.take().unwrap_or_default();
            if result.is_none() {
                plan.passes
                    .push("give up, and evaluate it all plainly".into());
                plan.steps.clear();
            }
            let mut plans = lock(plans);
            if plans.len() < MOST_PLANS {
                plans.push(plan);
            }
        }
        result
    }
}

impl Backend for Planner {
    fn value(&self, term: &Term, machine: &mut Machine) -> Option<Array> {
        self.evaluate(term.clone(), None, machine)
    }

    fn update(&self, name: &Name, term: Term, machine: &mut Machine) -> Option<Array> {
        self.evaluate(term, Some(name), machine)
    }

    fn squeezed(&self, array: &Array) -> Option<Array> {
        crate::kernel::squeezed(array)
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
