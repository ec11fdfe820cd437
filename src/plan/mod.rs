//! The planner: the evaluator's backend for sentences on large arrays.
//!
//! It rewrites a term by the laws that save work, lowers it to a graph, and has the kernel run that.
//! It gives the plain evaluator's value or declines, so every error comes from the plain evaluator.

mod derived;
mod lower;
mod open;
mod primitive;
mod record;
mod value;

use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::array::Array;
use crate::eval::{Backend, Machine};
use crate::term::Term;
use lower::Lowering;
use open::Opener;
pub use record::{Plan, Rewrite};

/// Arrays with no more items than this are left to the plain primitives.
const FEW: usize = 64;
/// The most plans that are kept between two calls of [`Planner::take_plans`].
const MOST_PLANS: usize = 1000;

#[derive(Default)]
pub(crate) struct Planner {
    opener: Opener,
    /// The plans that have run, if they are wanted.
    plans: Option<Mutex<Vec<Plan>>>,
}

impl Planner {
    /// A planner that keeps a record of its plans.
    pub(crate) fn recording() -> Self {
        Self { plans: Some(Mutex::default()), ..Self::default() }
    }

    pub(crate) fn take_plans(&self) -> Vec<Plan> {
        self.plans.as_ref().map(|plans| std::mem::take(&mut *lock(plans))).unwrap_or_default()
    }
}

impl Backend for Planner {
    fn value(&self, term: &Term, machine: &mut Machine) -> Option<Array> {
        let mut lowering = Lowering::new(machine, &self.opener, &[term]);
        lowering.graph.passes = self.plans.as_ref().map(|_| Vec::new());
        let result = lowering.value(term, None).and_then(|value| lowering.finish(value)).ok();
        if let (Some(plans), Some(mut passes)) = (&self.plans, lowering.graph.passes.take()) {
            passes.extend(result.is_none().then(|| "give up, and evaluate it all plainly".into()));
            let mut plans = lock(plans);
            if plans.len() < MOST_PLANS {
                plans.push(Plan { term: record::shown(term, machine), steps: Vec::new(), passes });
            }
        }
        result
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
