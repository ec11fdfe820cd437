//! Names of arrays, functions and operators.

use std::borrow::Borrow;
use std::fmt;
use std::sync::Arc;

/// A name. `⍺`, `⍵`, `∆` and `⎕` are names too, and system names are in lower case.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Name(Arc<str>);

impl Name {
    pub(crate) fn as_str(&self) -> &str {
        &self.0
    }

    pub(crate) fn is_system(&self) -> bool {
        self.0.starts_with('⎕')
    }

    /// Whether the name is `⍺` or `⍵`.
    pub(crate) fn is_argument(&self) -> bool {
        matches!(self.as_str(), "⍺" | "⍵")
    }

    /// Whether the name stands for a function when nothing defines it.
    pub(crate) fn suggests_function(&self) -> bool {
        matches!(self.as_str(), "f" | "g" | "h" | "p" | "q" | "t")
    }
}

impl From<&str> for Name {
    fn from(name: &str) -> Self {
        Self(name.into())
    }
}

impl Borrow<str> for Name {
    fn borrow(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for Name {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.0)
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.0)
    }
}
