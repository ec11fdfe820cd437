//! What the planner did, for people to read.

use serde::Serialize;

use super::FEW;
use crate::eval::Machine;
use crate::term::Term;

/// How one expression on large arrays was evaluated.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Plan {
    /// The expression, with its functions written out.
    pub term: String,
    /// The rewriting that saved work, if any did.
    pub steps: Vec<Rewrite>,
    /// A line for each pass over the arrays, in the order in which they ran.
    pub passes: Vec<String>,
}

/// One use of a law in a [`Plan`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Rewrite {
    /// The law's name.
    pub law: String,
    /// The whole expression after the step.
    pub term: String,
}

/// The term with the workspace's names for its large arrays. One that has no name is shown by its shape.
pub(super) fn shown(term: &Term, machine: &Machine) -> String {
    let names = machine.names();
    let named = term.rewrite(&mut |term| {
        let array = term.as_const().filter(|array| array.len() > FEW)?;
        let is_it = |value: &Term| {
            value
                .as_const()
                .is_some_and(|own| own.shares_items(array) && own.shape() == array.shape())
        };
        Some(
            match names
                .iter()
                .find(|name| machine.get(name).is_some_and(is_it))
            {
                Some(name) => Term::name(name.clone()),
                None => Term::name(
                    format!("({}⍴…)", crate::array::Array::lengths(array.shape())).as_str(),
                ),
            },
        )
    });
    named.to_string()
}
