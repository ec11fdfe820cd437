//! Matching one side of a law against a term. Every name in a law is a variable.
//!
//! `f⌿⊖⍵` matches `+⌿⊖a×b`, and binds `f` to `+` and `⍵` to `a×b`. The rows of the dialects' tables are matched
//! here too. Only the e-graph has a matcher of its own, since it matches classes of terms.

use smallvec::SmallVec;

use crate::term::{Name, Term};

/// What each variable of a law stands for.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Bindings(SmallVec<[(Name, Term); 4]>);

impl Bindings {
    /// The bindings under which `pattern` is `term`.
    pub(crate) fn matching(pattern: &Term, term: &Term) -> Option<Self> {
        // Most patterns fail at their function, so that is compared before a left argument is bound.
        let differs = |(pattern, term): (&Term, &Term)| {
            pattern.as_name().is_none() && pattern.head() != term.head()
        };
        if pattern.children().iter().zip(term.children()).any(differs) {
            return None;
        }
        let mut bindings = Self::default();
        bindings.extend(pattern, term).then_some(bindings)
    }

    /// Binds more variables so that `pattern` is `term`, and says whether that could be done.
    pub(crate) fn extend(&mut self, pattern: &Term, term: &Term) -> bool {
        match pattern.as_name() {
            Some(name) if !name.is_system() => {
                pattern.sort() == term.sort() && self.bind(name, term)
            }
            _ => {
                pattern.head() == term.head()
                    && pattern
                        .children()
                        .iter()
                        .zip(term.children())
                        .all(|(pattern, term)| self.extend(pattern, term))
            }
        }
    }

    /// Fails if the name already stands for something else.
    pub(crate) fn bind(&mut self, name: &Name, term: &Term) -> bool {
        if let Some(bound) = self.get(name.as_str()) {
            return bound == term;
        }
        self.0.push((name.clone(), term.clone()));
        true
    }

    pub(crate) fn get(&self, name: &str) -> Option<&Term> {
        self.0
            .iter()
            .find(|(own, _)| own.as_str() == name)
            .map(|(_, term)| term)
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &(Name, Term)> {
        self.0.iter()
    }

    /// `pattern` with its variables replaced, unless one is not bound.
    pub(crate) fn instantiate(&self, pattern: &Term) -> Option<Term> {
        match pattern.as_name() {
            Some(name) if !name.is_system() => self.get(name.as_str()).cloned(),
            _ => {
                // The instance has no place: an error in it points at the user's text, not at the law.
                let children = pattern
                    .children()
                    .iter()
                    .map(|child| self.instantiate(child));
                Some(Term::new(
                    pattern.head().clone(),
                    children.collect::<Option<SmallVec<[Term; 3]>>>()?,
                ))
            }
        }
    }
}
