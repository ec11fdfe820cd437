//! The table of names.

use crate::persistent::Map;
use crate::term::{Name, Term};

#[derive(Clone)]
pub(super) enum Binding {
    /// A constant, a closed function or an operator.
    Value(Term),
    /// A `∇` function whose monadic case runs, with no argument, wherever it is named.
    Niladic(Term),
}

/// A clone shares the table until one of the two changes it.
#[derive(Clone, Default)]
pub(super) struct Scope(Map<Name, Binding>);

impl Scope {
    pub(super) fn get(&self, name: &Name) -> Option<&Binding> {
        self.0.get(name)
    }

    /// Gives a name a binding, or none, and returns the one that it had.
    pub(super) fn replace(&mut self, name: Name, binding: Option<Binding>) -> Option<Binding> {
        match binding {
            Some(binding) => self.0.insert(name, binding),
            None => self.0.remove(&name),
        }
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &Name> {
        self.0.keys()
    }
}
