//! Trying a claim on given values, with the plain evaluator and nothing else.

use super::claim::Claim;
use super::memo::{self, MemoisedParts};
use super::quotient::{self, NoSlope};
use super::rounding::{self, Doubt};
use crate::array::{Array, Item, Kind, Prim, close};
use crate::error::{Error, ErrorKind};
use crate::eval::{Application, Machine};
use crate::laws::{Bindings, Condition, Context};
use crate::limits::{self, Limits};
use crate::term::{Head, Op, Term};

/// The polls that one evaluation may make.
const FUEL: u64 = 20_000;

/// The most items in an array that a trial makes.
const MOST_ITEMS: usize = 20_000;

/// The polls, and the items in an array, that each item of a long argument earns.
const PER_ITEM: usize = 8;

/// The most items in an argument for which a small difference is looked into.
const SMALL: usize = 16;

/// A smaller bound on the relative error leaves no doubt of a shape, a domain or a count.
const NEGLIGIBLE: f64 = 1e-7;

/// The error of a derivative that difference quotients show not to exist.
const BROKEN: &str = "the function has a corner or a jump there";

/// A constant or a closed function for each name.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Trial(Vec<(Term, Term)>);

impl Trial {
    pub(crate) fn of(name: &Term, value: Term) -> Self {
        Self(vec![(name.clone(), value)])
    }

    pub(crate) fn get(&self, name: &Term) -> Option<&Term> {
        self.0
            .iter()
            .find(|(own, _)| own == name)
            .map(|(_, value)| value)
    }

    pub(crate) fn set(&mut self, name: &Term, value: Term) {
        match self.0.iter_mut().find(|(own, _)| own == name) {
            Some((_, old)) => *old = value,
            None => self.0.push((name.clone(), value)),
        }
    }

    /// The same trial with this value for `name`.
    pub(super) fn with(&self, name: &Term, value: Term) -> Self {
        let mut trial = self.clone();
        trial.set(name, value);
        trial
    }

    /// Each name with its value.
    pub(crate) fn iter(&self) -> impl Iterator<Item = &(Term, Term)> {
        self.0.iter()
    }

    pub(super) fn arrays(&self) -> impl Iterator<Item = &Array> {
        self.iter().filter_map(|(_, value)| value.as_const())
    }

    /// `term` with each name replaced by its value.
    pub(crate) fn instance(&self, term: &Term) -> Term {
        term.rewrite(&mut |part| part.as_name().and_then(|_| self.get(part)).cloned())
    }
}

/// What one side gives.
#[derive(Clone, Debug)]
pub(crate) enum Evaluation {
    Value(Array),
    Undefined(Error),
    /// A limit was reached or no inverse was found, which says nothing of the claim.
    Unsure,
}

impl Evaluation {
    pub(crate) fn value(&self) -> Option<&Array> {
        match self {
            Self::Value(array) => Some(array),
            _ => None,
        }
    }
}

/// How the two sides of a claim compare at one trial.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Comparison {
    Agree,
    Differ,
    OnlyLeft,
    OnlyRight,
    /// Neither side is defined, or a limit was reached.
    Nothing,
}

/// A trial, and what the sides of a claim gave there.
#[derive(Clone, Debug)]
pub(crate) struct Observation {
    pub(crate) trial: Trial,
    pub(crate) sides: [Term; 2],
    pub(crate) left: Evaluation,
    pub(crate) right: Evaluation,
    pub(crate) outcome: Comparison,
}

/// The plain evaluator under small limits, and the facts.
pub(crate) struct Tester {
    machine: Machine,
    /// It has no assumptions, since the names that they are about have values here.
    context: Context,
    /// The polls made so far, and one for each evaluation.
    work: u64,
    /// The most bytes in one array.
    memory: usize,
    /// Whether derivatives come from difference quotients, and not from the laws.
    pub(super) by_quotients: bool,
    /// The step of those quotients.
    step: f64,
    /// Whether an infinity, such as the greatest of no items, differs from every other number.
    pub(super) compares_infinities: bool,
}

impl Tester {
    /// A tester with the index origin of `context`. `machine` holds the names that defined functions call.
    pub(crate) fn new(machine: &Machine, context: &Context) -> Self {
        let mut machine = machine.clone();
        machine.set_backend(None);
        machine.set_parts(&MemoisedParts);
        // An origin other than 0 or 1 is refused here, and the machine keeps its own.
        drop(machine.value(&Term::new(
            Head::Assign("⎕io".into()),
            [Term::int(context.origin())],
        )));
        let sizes = machine
            .names()
            .into_iter()
            .filter_map(|name| Some(machine.get(&name)?.as_const()?.len()));
        let memory = sizes
            .max()
            .unwrap_or(0)
            .saturating_mul(4)
            .max(MOST_ITEMS)
            .saturating_mul(size_of::<f64>());
        let context = memo::facts(context.origin());
        Self {
            machine,
            context,
            work: 0,
            memory,
            by_quotients: false,
            step: quotient::STEP,
            compares_infinities: false,
        }
    }

    /// A tester with no names.
    pub(crate) fn bare(context: &Context) -> Self {
        Self::new(&Machine::new(context.parts()), context)
    }

    pub(super) fn context(&self) -> &Context {
        &self.context
    }

    /// Whether the name has a value of its own, which no trial may replace.
    pub(super) fn defines(&self, name: &Term) -> bool {
        name.as_name().is_some_and(|name| {
            self.machine.class(name).is_some() && !name.is_argument()
                || self.machine.get(name).is_some()
        })
    }

    pub(super) fn work(&self) -> u64 {
        self.work
    }

    /// Does `work` on the machine, unless that takes too long.
    fn bounded<T>(
        &mut self,
        fuel: u64,
        items: usize,
        work: impl FnOnce(&mut Machine) -> T,
    ) -> Option<T> {
        let outer = limits::current();
        let memory = outer
            .memory
            .min(self.memory.max(items * PER_ITEM * size_of::<f64>()));
        let small = Limits {
            memory,
            recursion: outer.recursion.min(200),
            ..outer
        };
        let (result, used) =
            limits::metered(fuel, || limits::within(small, || work(&mut self.machine)));
        self.work += used + 1;
        if used == fuel {
            // A clone forgets the parts that were derived, which may have been cut short.
            self.machine = self.machine.clone();
            // Work that runs away at one trial is likely to at the next, so the search should end soon.
            self.work += 8 * fuel;
            return None;
        }
        Some(result)
    }

    pub(crate) fn evaluate(&mut self, term: &Term, trial: &Trial) -> Evaluation {
        match self.run(term, trial, FUEL, Machine::value) {
            Ok(Ok(array)) => Evaluation::Value(array),
            Ok(Err(error)) if error.kind() == ErrorKind::Limit => {
                self.work += FUEL / 8;
                Evaluation::Unsure
            }
            Ok(Err(error)) if error.help() != Some(memo::UNSOLVED) => Evaluation::Undefined(error),
            Err(NoSlope::Broken) => Evaluation::Undefined(Error::domain(BROKEN)),
            _ => Evaluation::Unsure,
        }
    }

    fn trace(&mut self, term: &Term, trial: &Trial) -> Option<Vec<Application>> {
        match self.run(term, trial, FUEL * 4, Machine::trace) {
            Err(NoSlope::Broken) => Some(Vec::new()),
            trace => trace.ok(),
        }
    }

    /// Does `work` on the instance of `term` at a trial.
    fn run<T>(
        &mut self,
        term: &Term,
        trial: &Trial,
        fuel: u64,
        work: fn(&mut Machine, &Term) -> T,
    ) -> Result<T, NoSlope> {
        let (instance, by_quotients, step) = (trial.instance(term), self.by_quotients, self.step);
        let items = trial.arrays().map(Array::len).max().unwrap_or(0);
        self.bounded(fuel.max((items * PER_ITEM) as u64), items, |machine| {
            // The text of a defined function may mention a name, which no instance replaces.
            let mut named = has_definition(term).then(|| machine.clone());
            if let Some(named) = &mut named {
                for (name, value) in trial.iter() {
                    name.as_name()
                        .into_iter()
                        .for_each(|name| named.set(name.clone(), value.clone()));
                }
            }
            let machine = named.as_mut().unwrap_or(machine);
            let instance = if by_quotients {
                quotient::estimated(&instance, step, machine)?
            } else {
                instance
            };
            Ok(work(machine, &instance))
        })
        .unwrap_or(Err(NoSlope::Unclear))
    }

    /// Whether the condition holds of these values. The facts decide what is said of a function.
    pub(crate) fn holds(&mut self, condition: &Condition, trial: &Trial) -> bool {
        let Condition::Fact(fact, terms) = condition else {
            let is_one = |item: Item| item.integer() == Some(1);
            let tested = condition
                .terms()
                .first()
                .map(|test| self.evaluate(test, trial));
            return tested
                .as_ref()
                .and_then(Evaluation::value)
                .is_some_and(|value| value.iter().all(is_one));
        };
        let Some(arguments) = self.arguments(terms, trial) else {
            return false;
        };
        // The facts find only primitives associative, and all of those commute. An assumption may be about any.
        if fact.name == "associative" && super::sample::is_projection(&arguments[0]) {
            return true;
        }
        of_arrays(fact.name, &arguments).unwrap_or_else(|| {
            Condition::Fact(fact, arguments).establish(&mut Bindings::default(), &self.context)
        })
    }

    /// The value that a fact such as `has-rank f k` gives `name`.
    pub(super) fn supplied(
        &mut self,
        condition: &Condition,
        name: &Term,
        trial: &Trial,
    ) -> Option<Term> {
        let Condition::Fact(fact, terms) = condition else {
            return None;
        };
        let mut arguments = self.arguments(terms.split_last()?.1, trial)?;
        arguments.push(name.clone());
        let mut bindings = Bindings::default();
        Condition::Fact(fact, arguments)
            .establish(&mut bindings, &self.context)
            .then(|| bindings.instantiate(name))?
    }

    fn arguments(&mut self, terms: &[Term], trial: &Trial) -> Option<Vec<Term>> {
        let closed = |term: &Term| match trial.get(term) {
            Some(value) => Some(value.clone()),
            None if term.is_function() => Some(trial.instance(term)),
            None => self
                .evaluate(term, trial)
                .value()
                .cloned()
                .map(Term::constant),
        };
        terms.iter().map(closed).collect()
    }

    pub(crate) fn admits(&mut self, claim: &Claim, trial: &Trial) -> bool {
        claim
            .conditions
            .iter()
            .all(|condition| self.holds(condition, trial))
    }

    /// Evaluates both sides. Only [`is_certain`](Self::is_certain) tells a real difference from rounding.
    pub(crate) fn compare(&mut self, claim: &Claim, trial: Trial) -> Observation {
        let (left, right) = (
            self.evaluate(&claim.left, &trial),
            self.evaluate(&claim.right, &trial),
        );
        let outcome = match (&left, &right) {
            (Evaluation::Value(left), Evaluation::Value(right)) if self.differ(left, right) => {
                Comparison::Differ
            }
            (Evaluation::Value(left), Evaluation::Value(right)) => {
                // A small difference shows best on small arrays, whose traces are short.
                let is_rough = self.by_quotients || trial.arrays().any(|array| array.len() > SMALL);
                let distance = if is_rough {
                    0.0
                } else {
                    close::distance(left, right)
                };
                let is_real =
                    distance > rounding::STEP_ERROR && distance > self.error_bound(claim, &trial);
                if is_real {
                    Comparison::Differ
                } else {
                    Comparison::Agree
                }
            }
            // A formula for a derivative may have a pole where the function has none, and may be met where the
            // function has no value. Neither gives a wrong answer.
            (_, Evaluation::Undefined(error))
                if self.by_quotients && error.kind() == ErrorKind::Domain =>
            {
                Comparison::Nothing
            }
            (Evaluation::Undefined(error), _) if self.by_quotients && error.message() != BROKEN => {
                Comparison::Nothing
            }
            (Evaluation::Value(_), Evaluation::Undefined(_)) => Comparison::OnlyLeft,
            (Evaluation::Undefined(_), Evaluation::Value(_)) => Comparison::OnlyRight,
            _ => Comparison::Nothing,
        };
        Observation {
            trial,
            sides: [claim.left.clone(), claim.right.clone()],
            left,
            right,
            outcome,
        }
    }

    fn differ(&self, left: &Array, right: &Array) -> bool {
        if self.compares_infinities {
            !close::agree(left, right)
        } else {
            close::differ(left, right)
        }
    }

    /// A bound on the relative error in the two sides together.
    fn error_bound(&mut self, claim: &Claim, trial: &Trial) -> f64 {
        let bound = |side| {
            self.trace(side, trial)
                .map_or(f64::INFINITY, |trace| rounding::error_bound(&trace))
        };
        [&claim.left, &claim.right].map(bound).iter().sum()
    }

    /// Whether the condition numbers of the steps show that rounding did not make the example.
    pub(super) fn is_well_conditioned(&mut self, claim: &Claim, example: &Observation) -> bool {
        let values = example.left.value().zip(example.right.value());
        let values = values.filter(|(left, right)| left.shape() == right.shape());
        let distance = values.map_or(0.0, |(left, right)| close::distance(left, right));
        let most = if distance > 0.0 {
            distance.min(NEGLIGIBLE)
        } else {
            NEGLIGIBLE
        };
        !self.by_quotients && self.error_bound(claim, &example.trial) < most
    }

    /// Whether the example would come out the same over the finite real numbers.
    pub(super) fn is_certain(&mut self, claim: &Claim, example: &Observation) -> bool {
        if self.by_quotients
            && (!self.holds_at_another_step(claim, example)
                || self.has_ill_conditioned_samples(example))
        {
            return false;
        }
        let shapes = example
            .left
            .value()
            .zip(example.right.value())
            .map(|(left, right)| (left.shape(), right.shape()));
        let allows_infinity =
            shapes.is_some_and(|(left, right)| left != right || self.compares_infinities);
        let allowed = if allows_infinity {
            Doubt::Infinity
        } else {
            Doubt::None
        };
        let tests = claim
            .conditions
            .iter()
            .flat_map(Condition::terms)
            .filter(|term| !term.is_function());
        let is_sharp = self.is_well_conditioned(claim, example);
        let is_plain = example
            .left
            .value()
            .zip(example.right.value())
            .is_none_or(|(x, y)| self.differ(x, y));
        let mut is_clear = |term, allowed, by_bound: bool| {
            self.trace(term, &example.trial).is_some_and(|trace| {
                rounding::doubt(&trace) <= allowed
                    || by_bound && rounding::error_bound(&trace) < NEGLIGIBLE
            })
        };
        (is_sharp
            || is_plain
                && example
                    .sides
                    .iter()
                    .all(|side| is_clear(side, allowed, false)))
            && tests
                .into_iter()
                .all(|test| is_clear(test, Doubt::Infinity, true))
    }

    fn holds_at_another_step(&mut self, claim: &Claim, example: &Observation) -> bool {
        self.step = quotient::OTHER_STEP;
        let again = self.compare(claim, example.trial.clone());
        self.step = quotient::STEP;
        let is_same = |old: &Evaluation, new: &Evaluation| {
            old.value()
                .zip(new.value())
                .is_none_or(|(old, new)| !close::differ(old, new))
        };
        again.outcome == example.outcome
            && is_same(&example.left, &again.left)
            && is_same(&example.right, &again.right)
    }

    /// Whether two slopes may differ because a function that is differentiated rounds badly there.
    fn has_ill_conditioned_samples(&mut self, example: &Observation) -> bool {
        let mut operand =
            |part: &Term| (*part.head() == Head::Op(Op::Dop)).then(|| part.children()[0].clone());
        let mut is_ill_conditioned = |side: &Term| {
            let trace = self.trace(&side.rewrite(&mut operand), &example.trial);
            trace.is_some_and(|trace| rounding::doubt(&trace) == Doubt::Rounding)
        };
        example.outcome == Comparison::Differ && example.sides.iter().any(&mut is_ill_conditioned)
    }

    /// Whether the example has an empty array or divides by zero, so that a mild proviso might set it aside.
    pub(super) fn is_degenerate(&mut self, example: &Observation) -> bool {
        let has =
            |array: &Array, number: i64| array.iter().any(|item| item.integer() == Some(number));
        let is_edge = |step: &Application| match (step.prim, &step.left) {
            (Prim::Divide, _) => has(&step.right, 0),
            (Prim::Log, Some(base)) => has(base, 1),
            (Prim::Star, Some(base)) => has(base, 0),
            _ => false,
        };
        let has_empty = |step: &Application| {
            step.right.is_empty() || step.left.as_ref().is_some_and(Array::is_empty)
        };
        example.trial.arrays().any(Array::is_empty)
            || [&example.left, &example.right]
                .iter()
                .any(|side| side.value().is_some_and(Array::is_empty))
            || example.sides.iter().any(|side| {
                self.trace(side, &example.trial)
                    .is_some_and(|trace| trace.iter().any(|step| is_edge(step) || has_empty(step)))
            })
    }
}

impl Drop for Tester {
    fn drop(&mut self) {
        if !limits::is_running() {
            memo::forget_facts();
        }
    }
}

fn has_definition(term: &Term) -> bool {
    *term.head() == Head::Op(Op::Define) || term.children().iter().any(has_definition)
}

/// What a fact about arrays alone says of these constants, by looking at them.
pub(super) fn of_arrays(fact: &str, arguments: &[Term]) -> Option<bool> {
    let array = arguments.first()?.as_const()?;
    let whole = || array.iter().map(|item| item.integer());
    Some(match fact {
        "scalar" => array.rank() == 0,
        "vector" => array.rank() == 1,
        "matrix" => array.rank() == 2,
        "numeric" => array.kind() == Kind::Number,
        "simple" => array.kind() != Kind::Box,
        "nonempty" => !array.is_empty(),
        "integer" => whole().all(|item| item.is_some()),
        "boolean" => whole().all(|item| matches!(item, Some(0 | 1))),
        "permutation" => {
            array.rank() == 1
                && (0..array.len() as i64).all(|index| whole().any(|item| item == Some(index)))
        }
        "has-shape" => Array::lengths(array.shape()) == *arguments.get(1)?.as_const()?,
        "same-rank" => array.rank() == arguments.get(1)?.as_const()?.rank(),
        "same-shape" => array.shape() == arguments.get(1)?.as_const()?.shape(),
        _ => return None,
    })
}
