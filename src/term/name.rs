//! Names of arrays, functions and operators.

use std::borrow::Borrow;
use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

/// A name. `⍺`, `⍵`, `∆` and `⎕` are names too, and system names are in lower case.
///
/// A free array of a dialect may carry the rank for which its text was read. Equality and order ignore that.
#[derive(Clone)]
pub(crate) struct Name(Arc<str>, Option<u8>);

impl Name {
    pub(crate) fn with_rank(&self, rank: usize) -> Self {
        Self(self.0.clone(), rank.try_into().ok())
    }

    pub(crate) fn rank(&self) -> Option<usize> {
        self.1.map(usize::from)
    }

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
        Self(name.into(), None)
    }
}

impl PartialEq for Name {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl Eq for Name {}

impl Hash for Name {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.hash(state);
    }
}

impl Ord for Name {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.cmp(&other.0)
    }
}

impl PartialOrd for Name {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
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
