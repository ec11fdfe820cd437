//! Whether a source only computes, and whether all of it has a model.

use super::Source;
use super::table::Table;
use super::tree::Syntax;
use super::words::Kind;
use crate::error::Error;

impl Table {
    /// Whether a function or an array, as it is spelled, does more than give a result.
    pub(super) fn has_effect(&self, word: &str, is_function: bool) -> bool {
        let is_pure = word.starts_with("•math.") || (!is_function && word.starts_with('⎕'));
        let names = |effect: &&str| {
            effect
                .strip_suffix('…')
                .map_or(word == *effect, |start| word.starts_with(start))
        };
        !is_pure && self.effects.iter().any(names)
    }
}

impl Source {
    /// The names in it that nothing defines, each with whether it is taken for a function.
    pub(crate) fn undefined(&self) -> Vec<(String, bool)> {
        let mut names = Vec::new();
        for node in self
            .tree
            .nodes()
            .filter(|node| node.is(Kind::Name) || node.is(Kind::FunctionName))
        {
            let name = (node.text().to_string(), node.is_function);
            names.extend((!names.contains(&name)).then_some(name));
        }
        names
    }

    /// Whether it is just a name that nothing defines.
    pub(crate) fn is_a_name(&self) -> bool {
        self.tree.is(Kind::Name)
    }

    /// Why it cannot be run in any valence, if it cannot.
    pub(crate) fn blocker(&self) -> Option<Error> {
        let error = self.compile(self.is_dyad()).err()?;
        (!self.is_function() || self.is_explicit() || self.compile(true).is_err()).then_some(error)
    }

    /// Why it may do more than compute, if it is run as a monad or as a dyad in its own language.
    pub(crate) fn impurity(&self, dyadic: bool) -> Option<Error> {
        let unread = self.tree.nodes().find_map(|node| match &node.syntax {
            Syntax::Unread(error) => Some(error.clone()),
            _ => None,
        });
        unread.or_else(|| self.compile(dyadic).err())
    }
}
