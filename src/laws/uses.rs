//! The clauses that say how a law is used. They change nothing of what it says, and its name and file mean nothing.

use super::{Law, Role};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Use {
    /// A theorem that opens a form as a definition does, and keeps its rank and surrogate.
    Open,
    /// It takes a derivative apart.
    Differentiate,
    /// What it gives is not differentiated again, which would lose the arguments where that has a corner.
    Last,
    /// It brings a value to a form that the laws of derivatives know, before that is differentiated.
    Expand,
    /// It shortens a derivative.
    Tidy,
    /// Only the last search for a proof reads it.
    Prove,
    /// Only the planner reads it.
    Speed,
    /// The planner reads it, as well as the searches.
    AlsoSpeed,
    /// It only moves between a tacit form and a value, so the steps of a function leave it out.
    Notation,
    /// Its left side is a tacit spelling of its right, which the last search for a proof does not go back to.
    Respell,
    /// The last search for a proof leaves it out.
    FirstSearch,
}

impl Use {
    /// Each use, and the clause that states it.
    pub(crate) const CLAUSES: [(Self, &str); 11] = [
        (Self::Open, "to open"),
        (Self::Differentiate, "to differentiate"),
        (Self::Last, "as the last order"),
        (Self::Expand, "to expand"),
        (Self::Tidy, "to tidy"),
        (Self::Prove, "to prove"),
        (Self::Speed, "to speed up"),
        (Self::AlsoSpeed, "also to speed up"),
        (Self::Notation, "as notation"),
        (Self::Respell, "as a respelling"),
        (Self::FirstSearch, "in the first search"),
    ];

    pub(super) fn of_clause(text: &str) -> Option<Self> {
        let is_it = |(_, clause): &&(Self, &str)| clause.split(' ').eq(text.split_whitespace());
        Self::CLAUSES.iter().find(is_it).map(|&(own, _)| own)
    }
}

impl Law {
    pub(crate) fn is(&self, used: Use) -> bool {
        self.uses.contains(&used)
    }

    /// Whether it is one of the laws of `rules/`, or was proved from those alone.
    pub(crate) fn is_built_in(&self) -> bool {
        self.topic.is_some()
    }

    /// Whether it opens a form or gives a part. The evaluator goes by these, so they hold even on a surrogate.
    ///
    /// Only the library says what the language means, so no user's law does.
    pub(crate) fn opens(&self) -> bool {
        self.role == Role::Definition
            || self.is_built_in() && (self.is(Use::Open) || self.is(Use::Differentiate))
    }

    /// Whether any rewriting may use it. The laws for derivatives would make a search grow without end.
    pub(crate) fn is_general_purpose(&self) -> bool {
        !self
            .uses
            .iter()
            .any(|used| matches!(used, Use::Differentiate | Use::Expand | Use::Tidy))
    }
}
