//! What is tested: two values, and the conditions under which they are said to agree.

use super::tester::Trial;
use crate::error::Place;
use crate::laws::{self, Condition, Law};
use crate::syntax;
use crate::term::{Head, Term};

#[derive(Clone, Debug)]
pub(crate) struct Claim {
    pub(crate) left: Term,
    pub(crate) right: Term,
    pub(crate) conditions: Vec<Condition>,
    /// Laws about the claim's names, which hold for every `⍺` and `⍵`.
    pub(crate) hypotheses: Vec<Law>,
    /// The right side is said to be defined wherever the left is.
    pub(crate) forward: bool,
    /// The left side is said to be defined wherever the right is.
    pub(crate) backward: bool,
}

/// The names in some terms that a trial gives values to, each once.
pub(super) fn free_names<'a>(terms: impl IntoIterator<Item = &'a Term>) -> Vec<Term> {
    let mut names: Vec<Term> = Vec::new();
    for term in terms.into_iter().flat_map(Term::names) {
        if term.as_name().is_some_and(|name| !name.is_system()) && !names.contains(&term) {
            names.push(term);
        }
    }
    names
}

/// The condition `text`, said of `name`.
pub(super) fn condition(text: &str, name: &Term) -> Option<Condition> {
    let pattern = laws::read_condition(&Place::whole(text), &|place| {
        syntax::read(place, &syntax::free_class)
    })
    .ok()?;
    Some(pattern.map(|term| term.substitute(&|_| Some(name.clone()))))
}

impl Claim {
    /// That two values agree wherever both are defined.
    pub(crate) fn between(left: Term, right: Term) -> Self {
        Self {
            left,
            right,
            conditions: Vec::new(),
            hypotheses: Vec::new(),
            forward: false,
            backward: false,
        }
    }

    /// All that a law promises of its sides as values.
    pub(crate) fn of(law: &Law) -> Self {
        let (left, right) = law.values();
        let forward = !law.for_values_only;
        let claim = Self {
            forward,
            backward: forward && law.two_way,
            ..Self::between(left, right)
        };
        claim
            .given(law.conditions.iter().cloned())
            .provided(&law.provisos)
    }

    /// The same claim where these conditions hold too.
    pub(crate) fn given(mut self, conditions: impl IntoIterator<Item = Condition>) -> Self {
        self.conditions.extend(conditions);
        self
    }

    pub(crate) fn provided(self, tests: &[Term]) -> Self {
        self.given(tests.iter().cloned().map(Condition::Test))
    }

    /// The same conditions and promises, about other sides.
    pub(crate) fn about(&self, left: Term, right: Term) -> Self {
        Self {
            left,
            right,
            ..self.clone()
        }
    }

    /// The claim with `change` made to each of its terms.
    pub(super) fn map(&self, change: &dyn Fn(&Term) -> Term) -> Self {
        let conditions = self
            .conditions
            .iter()
            .map(|condition| condition.map(change))
            .collect();
        Self {
            conditions,
            ..self.about(change(&self.left), change(&self.right))
        }
    }

    /// What an assumed law says of the values in a trial, for every `⍺` and `⍵`.
    pub(super) fn instance(hypothesis: &Law, trial: &Trial) -> Self {
        let is_fixed = |part: &&Term| part.as_name().is_some_and(|name| !name.is_argument());
        let fixed = |term: &Term| {
            term.rewrite(&mut |part| {
                Some(part)
                    .filter(is_fixed)
                    .and_then(|name| trial.get(name))
                    .cloned()
            })
        };
        Self {
            forward: false,
            backward: false,
            ..Self::of(hypothesis).map(&fixed)
        }
    }

    /// The same claim where a condition on `a`, such as `numeric a`, holds of each array that it names.
    pub(super) fn of_arrays(self, text: &str) -> Self {
        let arrays = self.names().into_iter().filter(|name| !name.is_function());
        self.given(arrays.filter_map(|name| condition(text, &name)))
    }

    pub(crate) fn terms(&self) -> impl Iterator<Item = &Term> {
        [&self.left, &self.right]
            .into_iter()
            .chain(self.conditions.iter().flat_map(Condition::terms))
    }

    pub(super) fn names(&self) -> Vec<Term> {
        let assumed = free_names(
            self.hypotheses
                .iter()
                .flat_map(|law| [&law.left, &law.right]),
        );
        let assumed = assumed
            .iter()
            .filter(|term| term.as_name().is_some_and(|name| !name.is_argument()));
        let names: Vec<Term> = self.terms().chain(assumed).cloned().collect();
        free_names(&names)
    }

    /// Whether it mentions a function of another language, whose meaning is not known here.
    pub(super) fn is_opaque(&self) -> bool {
        self.terms()
            .flat_map(Term::subterms)
            .any(|term| matches!(term.head(), Head::Opaque(_)))
    }
}
