//! The plain evaluator, which follows the paper literally and is the reference for everything else.
//!
//! A [`Machine`] holds names and system variables. The value of a function is a closed term. To evaluate
//! `+⌿⍤1 (2 3⍴⍳6)`, `apply.rs` asks the function for its rank, 1, and splits the argument into two rows. `operators.rs`
//! and `reduce.rs` run the function's *kernel*, `+⌿`, on each, and the results are assembled as `3 12`. Had there been no
//! rows, the kernel would have run once on a *surrogate* row, only to find the shape of a result.
//!
//! Two things come from outside, through traits: [`Parts`] derives an inverse or a derivative when a program uses one,
//! and a [`Backend`] may take over a large computation.

mod additions;
mod apply;
mod backend;
mod canonical;
mod define;
mod derived;
mod inline;
mod operators;
mod parts;
mod reduce;
mod resolve;
mod run;
mod scope;
mod semantics;
mod swaps;
mod system;
#[cfg(test)]
mod tests;
mod trace;

use std::sync::Arc;

pub(crate) use apply::same_core;
pub(crate) use backend::Backend;
pub(crate) use operators::repetitions;
pub(crate) use parts::Parts;
pub(crate) use resolve::pure_body;
pub(crate) use semantics::Semantics;
pub(crate) use trace::Application;

use crate::array::{Array, Context, Printing};
use crate::error::{Place, Result};
use crate::sort::Sorted;
use crate::syntax::{Class, Sentence};
use crate::term::{Head, Name, Term};
use define::Call;
use derived::PartCache;
use run::Run;
use scope::{Binding, Scope};
use system::System;

/// The names and system variables that sentences read and change. A clone is cheap and independent.
#[derive(Clone)]
pub(crate) struct Machine {
    parts: &'static dyn Parts,
    backend: Option<Arc<dyn Backend>>,
    semantics: Option<&'static dyn Semantics>,
    scope: Scope,
    sizes: backend::Sizes,
    system: System,
    /// The defined functions that are running, innermost last.
    calls: Vec<Call>,
    cache: PartCache,
    /// What the primitives have done so far, while that is being recorded.
    trace: Option<Vec<Application>>,
}

/// The value of a term that has no names.
pub(crate) fn evaluate(term: &Term, parts: &'static dyn Parts) -> Result<Array> {
    Machine::new(parts).value(term)
}

impl Machine {
    /// A machine with no names and no backend.
    pub(crate) fn new(parts: &'static dyn Parts) -> Self {
        let (scope, system, cache) = (Scope::default(), System::new(), PartCache::default());
        Self {
            parts,
            backend: None,
            semantics: None,
            scope,
            sizes: Default::default(),
            system,
            calls: Vec::new(),
            cache,
            trace: None,
        }
    }

    pub(crate) fn set_backend(&mut self, backend: Option<Arc<dyn Backend>>) {
        self.backend = backend;
    }

    /// Takes parts from another source, which must give the same ones.
    pub(crate) fn set_parts(&mut self, parts: &'static dyn Parts) {
        self.parts = parts;
    }

    pub(crate) fn parts(&self) -> &'static dyn Parts {
        self.parts
    }

    /// `⎕io`, `⎕ct` and `⎕pp`.
    pub(crate) fn context(&self) -> Context {
        self.system.context
    }

    /// `⎕pp` and `⎕pw`.
    pub(crate) fn style(&self) -> Printing {
        Printing {
            precision: self.system.context.precision,
            width: self.system.width,
        }
    }

    /// Gives a name, which may be `⍺` or `⍵`, a constant, a closed function or an operator.
    pub(crate) fn set(&mut self, name: impl Into<Name>, value: Term) {
        self.rebind(name.into(), Some(Binding::Value(value)));
    }

    /// What `set` or an assignment last gave the name.
    pub(crate) fn get(&self, name: &Name) -> Option<&Term> {
        match self.scope.get(name)? {
            Binding::Value(value) => Some(value),
            Binding::Niladic(_) => None,
        }
    }

    /// Takes away any meaning that a name has.
    pub(crate) fn forget(&mut self, name: &Name) {
        self.rebind(name.clone(), None);
    }

    /// The names that are defined, in order.
    pub(crate) fn names(&self) -> Vec<Name> {
        let mut names: Vec<Name> = self.scope.names().cloned().collect();
        names.order();
        names
    }

    /// Gives a name a meaning, or none, and returns the one that it had.
    fn rebind(&mut self, name: Name, binding: Option<Binding>) -> Option<Binding> {
        self.cache.forget_names();
        if let Some(Binding::Value(value)) = &binding
            && let Some(array) = value.as_const()
        {
            self.sizes.note(&name, array);
        }
        self.scope.replace(name, binding)
    }

    /// What the name stands for, if it is defined or belongs to the language.
    pub(crate) fn class(&self, name: &Name) -> Option<Class> {
        if name.is_system() || name.is_argument() {
            return Some(Class::Array);
        }
        Some(match self.scope.get(name) {
            None => return Class::built_in(name),
            Some(Binding::Niladic(_)) => Class::Array,
            Some(Binding::Value(value)) => match value.head() {
                Head::Operator(operator) => Class::Operator(*operator),
                _ if value.is_function() => Class::Function,
                _ => Class::Array,
            },
        })
    }

    /// What one sentence of source reads as under `⎕tr`. A swap may bring in more sentences.
    pub(crate) fn read(&self, sentence: &Place) -> Result<Vec<Sentence>> {
        swaps::read(sentence, self.system.swaps.as_deref())
    }

    /// Runs each sentence of `program`, and gives the value of the last, if it has one.
    ///
    /// `output` gets what `⎕←` shows and, if `echo` is set, each result that is not assigned.
    pub(crate) fn execute(
        &mut self,
        program: &Place,
        echo: bool,
        output: &mut dyn FnMut(&str),
    ) -> Result<Option<Array>> {
        Run::new(self, Some(output)).program(program, echo)
    }

    /// The value of an array expression. What it shows with `⎕←` is dropped.
    pub(crate) fn value(&mut self, term: &Term) -> Result<Array> {
        let mut run = Run::new(self, None);
        let offer = run.is_worth_offering(term);
        run.value(term, offer)
    }

    /// The value of a function expression: its names are looked up and its array operands evaluated.
    pub(crate) fn close(&mut self, f: &Term) -> Result<Term> {
        Run::new(self, None).close(f, false)
    }

    /// `f y`. The function need not be closed.
    pub(crate) fn monad(&mut self, f: &Term, y: &Array) -> Result<Array> {
        let f = self.close(f)?;
        Run::new(self, None).monad(&f, y)
    }

    /// `x f y`. The function need not be closed.
    pub(crate) fn dyad(&mut self, x: &Array, f: &Term, y: &Array) -> Result<Array> {
        let f = self.close(f)?;
        Run::new(self, None).dyad(x, &f, y)
    }
}
