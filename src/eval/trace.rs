//! A record of each primitive that an evaluation applies, from which rounding can be judged.

use super::Machine;
use crate::array::{Array, Prim};
use crate::error::Result;
use crate::term::Term;

/// One use of a primitive's core.
#[derive(Clone)]
pub(crate) struct Application {
    pub(crate) prim: Prim,
    pub(crate) left: Option<Array>,
    pub(crate) right: Array,
    /// `None` if it failed.
    pub(crate) result: Option<Array>,
}

impl Machine {
    /// Evaluates `term` one primitive at a time, and gives those applications in order.
    pub(crate) fn trace(&mut self, term: &Term) -> Vec<Application> {
        self.trace = Some(Vec::new());
        // A failure is the last entry of the record.
        drop(self.value(term));
        self.trace.take().unwrap_or_default()
    }

    pub(super) fn is_tracing(&self) -> bool {
        self.trace.is_some()
    }

    #[inline]
    pub(super) fn record(
        &mut self,
        prim: Prim,
        left: Option<&Array>,
        right: &Array,
        result: &Result<Array>,
    ) {
        if let Some(trace) = &mut self.trace {
            let result = result.as_ref().ok().cloned();
            trace.push(Application {
                prim,
                left: left.cloned(),
                right: right.clone(),
                result,
            });
        }
    }
}
