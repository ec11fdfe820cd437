//! Everything that decides whether a law applies: the library, the assumptions, and what may be trusted.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;

use super::{Bindings, Condition, Derivation, Law, Library, Procedure, Rule, Step};
use crate::algebra;
use crate::array::Prim;
use crate::eval::Parts;
use crate::facts::{Cache, Known};
use crate::persistent::Map;
use crate::term::{Head, Name, Op, Term, View};

/// Which tests a step may take on trust, as provisos.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Allowance {
    Nothing,
    /// That a divisor is not zero, that a frame is not empty, and what a user's law asks for.
    Mild,
    Anything,
}

/// Cloning is cheap, and a clone shares what has been worked out so far.
#[derive(Clone)]
pub(crate) struct Context {
    library: Arc<Library>,
    parts: &'static dyn Parts,
    origin: i64,
    allowance: Allowance,
    /// What is rewritten will be differentiated, so a part that a user gave must stay with its function.
    is_under_derivative: bool,
    /// A claim is being proved or replayed, so a step need not keep a term defined. The checker notes which do.
    is_proving: bool,
    pub(crate) assumed: Rc<Vec<Condition>>,
    /// The assumptions that are tests, as the algebra takes them.
    pub(crate) tests: Rc<Vec<Term>>,
    pub(crate) names: Map<Name, Known>,
    pub(crate) cache: Rc<Cache>,
    /// Set when a step was refused that a mild proviso would have allowed.
    wanted: Rc<Cell<bool>>,
}

impl Context {
    /// The built-in laws, index origin 0, no assumptions and no provisos.
    pub(crate) fn new(parts: &'static dyn Parts) -> Self {
        Self {
            library: Library::built_in(),
            parts,
            origin: 0,
            allowance: Allowance::Nothing,
            is_under_derivative: false,
            is_proving: false,
            assumed: Rc::default(),
            tests: Rc::default(),
            names: Map::default(),
            cache: Rc::default(),
            wanted: Rc::default(),
        }
    }

    pub(crate) fn with_library(&self, library: Arc<Library>) -> Self {
        Self {
            library,
            cache: Rc::default(),
            ..self.clone()
        }
    }

    /// The context with the laws for proofs too.
    pub(crate) fn widened(&self) -> Self {
        Self {
            library: self.library.widened(),
            ..self.clone()
        }
    }

    pub(crate) fn with_origin(&self, origin: i64) -> Self {
        Self {
            origin,
            cache: Rc::default(),
            ..self.clone()
        }
    }

    pub(crate) fn allowing(&self, allowance: Allowance) -> Self {
        Self {
            allowance,
            ..self.clone()
        }
    }

    pub(crate) fn under_derivative(&self) -> Self {
        Self {
            is_under_derivative: true,
            ..self.clone()
        }
    }

    pub(crate) fn is_under_derivative(&self) -> bool {
        self.is_under_derivative
    }

    pub(crate) fn proving(&self) -> Self {
        Self {
            is_proving: true,
            ..self.clone()
        }
    }

    pub(crate) fn is_proving(&self) -> bool {
        self.is_proving
    }

    /// The context in which these conditions hold too.
    pub(crate) fn assuming(&self, conditions: impl IntoIterator<Item = Condition>) -> Self {
        let assumed: Vec<Condition> = self.assumed.iter().cloned().chain(conditions).collect();
        let tests = assumed.iter().filter_map(Condition::as_test).collect();
        let mut context = Self {
            assumed: Rc::new(assumed),
            tests: Rc::new(tests),
            cache: Rc::default(),
            ..self.clone()
        };
        context.learn_names();
        context
    }

    /// The context in which nothing is assumed of the array `name`.
    pub(crate) fn forgetting(&self, name: &str) -> Self {
        let is_about =
            |condition: &Condition| condition.terms().iter().any(|term| term.mentions(name));
        let kept: Vec<Condition> = self
            .assumed
            .iter()
            .filter(|condition| !is_about(condition))
            .cloned()
            .collect();
        let is_particular = |rule: &Rule| !rule.is_general && !rule.law.constrains_unknowns();
        let library = self.library.without(is_particular);
        Self {
            assumed: Rc::default(),
            names: self.names.without(name),
            library,
            ..self.clone()
        }
        .assuming(kept)
    }

    pub(crate) fn knowing(&self, name: Name, known: Known) -> Self {
        Self {
            names: self.names.update(name, known),
            cache: Rc::default(),
            ..self.clone()
        }
    }

    pub(crate) fn library(&self) -> &Library {
        &self.library
    }

    pub(crate) fn parts(&self) -> &'static dyn Parts {
        self.parts
    }

    pub(crate) fn origin(&self) -> i64 {
        self.origin
    }

    pub(crate) fn allowance(&self) -> Allowance {
        self.allowance
    }

    pub(crate) fn assumptions(&self) -> &[Condition] {
        &self.assumed
    }

    /// Whether some step has been refused that a mild proviso would have allowed.
    pub(crate) fn wanted_a_proviso(&self) -> bool {
        self.wanted.get()
    }

    /// Whether the facts show that `test` is all ones.
    pub(crate) fn holds(&self, test: &Term) -> bool {
        self.decide(test) == Some(true)
    }

    /// Whether `test` is certainly all ones, or certainly not.
    pub(crate) fn decide(&self, test: &Term) -> Option<bool> {
        if self.tests.contains(test) {
            return Some(true);
        }
        let test = &self.with_known_shapes(test);
        if let Some(value) = super::value_of(test, self) {
            return Some(value.iter().all(|item| item.integer() == Some(1)));
        }
        self.decide_by_shape(test)
            .or_else(|| algebra::holds(test, self))
    }

    /// Those of `tests` that the facts do not establish, if they may all be taken on trust.
    pub(crate) fn trust(&self, tests: Vec<Term>, from_user: bool) -> Option<Vec<Term>> {
        let mut provisos = Vec::new();
        for test in tests {
            match self.decide(&test) {
                Some(true) => {}
                Some(false) => return None,
                None => provisos.push(test),
            }
        }
        let needed = match &provisos[..] {
            [] => Allowance::Nothing,
            tests if from_user || tests.iter().all(is_mild) => Allowance::Mild,
            _ => Allowance::Anything,
        };
        if needed == Allowance::Mild && self.allowance == Allowance::Nothing {
            self.wanted.set(true);
        }
        (needed <= self.allowance).then_some(provisos)
    }

    /// The provisos of an algebra step, if they may be taken on trust. They are all about divisors.
    pub(crate) fn trust_algebra(&self, tests: Vec<Term>) -> Option<Vec<Term>> {
        self.trust(tests, true)
    }

    /// The provisos under which `law` holds for these bindings, which its conditions may extend.
    pub(crate) fn admit(&self, law: &Law, bindings: &mut Bindings) -> Option<Vec<Term>> {
        let drops_a_derivative = || matches!(law.left.view(), View::Monad(f, _) if *f.head() == Head::Op(Op::WithDerivative));
        if (self.origin != 0 && law.needs_origin_0())
            || (self.is_under_derivative && drops_a_derivative())
        {
            return None;
        }
        if !law
            .conditions
            .iter()
            .all(|condition| condition.establish(bindings, self))
        {
            return None;
        }
        let tests = law
            .provisos
            .iter()
            .map(|proviso| bindings.instantiate(proviso))
            .collect::<Option<_>>()?;
        self.trust(tests, law.topic.is_none())
    }

    /// The steps that the chosen laws make from `term`, read from left to right, in the library's order.
    pub(crate) fn steps<'a>(
        &'a self,
        term: &'a Term,
        is_chosen: impl Fn(&Rule) -> bool + 'a,
    ) -> impl Iterator<Item = Step> + 'a {
        let rules = self
            .library
            .forward_rules_for(term)
            .filter(move |rule| is_chosen(rule));
        rules.filter_map(|rule| self.apply_bound(rule, Bindings::matching(&rule.from, term)?))
    }

    /// The step that `rule` makes from its own pattern under `bindings`.
    pub(crate) fn apply_bound(&self, rule: &Rule, mut bindings: Bindings) -> Option<Step> {
        if !rule.is_general && !stands_for_itself(&rule.law, &mut bindings) {
            return None;
        }
        let provisos = self.admit(&rule.law, &mut bindings)?;
        let after = bindings.instantiate(&rule.to)?;
        Some(Step {
            law: rule.law.clone(),
            backward: rule.backward,
            after,
            provisos,
            cell: None,
            items: None,
        })
    }

    /// The step from `before` to `after` by the law of this name, read in either direction.
    pub(crate) fn justify(&self, name: &str, before: &Term, after: &Term) -> Option<Step> {
        self.library
            .rules_named(name)
            .iter()
            .find_map(|rule| self.apply_between(rule, before, after))
    }

    /// The step from `before` to `after`, if that is an instance of `rule` whose conditions hold.
    pub(crate) fn apply_between(&self, rule: &Rule, before: &Term, after: &Term) -> Option<Step> {
        let mut bindings = Bindings::matching(&rule.from, before)?;
        bindings
            .extend(&rule.to, after)
            .then(|| self.apply_bound(rule, bindings))?
    }

    /// The step from `before` to `after` by a law that opens a form, read in either direction.
    pub(crate) fn by_definition(&self, before: &Term, after: &Term) -> Option<Step> {
        let opening = |from: &Term, to: &Term| {
            let mut rules = self
                .library
                .forward_rules_for(from)
                .filter(|rule| rule.law.opens());
            rules.find_map(|rule| {
                self.apply_between(rule, from, to)
                    .filter(|step| step.provisos.is_empty())
            })
        };
        let closing = opening(after, before).filter(|step| step.law.two_way);
        closing
            .map(|step| Step {
                backward: true,
                after: after.clone(),
                ..step
            })
            .or_else(|| opening(before, after))
    }

    /// Takes `derivation` on to `after` as `by_definition` does, and says whether that could be done.
    pub(crate) fn respell(&self, derivation: &mut Derivation, after: &Term) -> bool {
        self.by_definition(derivation.end(), after)
            .map(|step| derivation.step(step))
            .is_some()
    }

    /// A step that a procedure has made.
    pub(crate) fn by(&self, procedure: Procedure, after: Term) -> Step {
        Step::new(self.library.procedure(procedure), after)
    }
}

/// Binds each name of an assumed law to itself, but for arguments that the law holds for all values of.
fn stands_for_itself(law: &Law, bindings: &mut Bindings) -> bool {
    let (left, right) = law.values();
    let is_general = |name: &Name| name.is_argument() && law.constrains_unknowns();
    let mut names = left.names().into_iter().chain(right.names());
    names.all(|term| {
        term.as_name()
            .is_none_or(|name| is_general(name) || bindings.bind(name, &term))
    })
}

/// Whether the test is `x≠0` or `~0∊x`.
fn is_mild(test: &Term) -> bool {
    let is = |f: &Term, prim| f.as_prim() == Some(prim);
    match test.view() {
        View::Dyad(left, f, right) => {
            is(f, Prim::NotEqual) && [left, right].iter().any(|side| side.as_const().is_some())
        }
        View::Monad(not, inner) if is(not, Prim::Not) => {
            matches!(inner.view(), View::Dyad(zero, f, _) if is(f, Prim::Member) && *zero == Term::int(0))
        }
        _ => false,
    }
}
