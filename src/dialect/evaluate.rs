//! Values as the language itself computes them.
//!
//! A text is compiled and run. In a question, a call on constants stays a term for the laws, unless Obverse would give
//! it another value than the language does.

use super::axes::ALL;
use super::hazards::LanguagePair;
use super::lower::{Lowering, no_inverses};
use super::read::{self, Call, Purpose, Reader, Values};
use super::table::Value;
use super::tree::{Node, Tree};
use super::words::Kind;
use super::{Dialect, Source, parse, train};
use crate::array::{self, Array, Prim, search};
use crate::calculus::Derived;
use crate::error::{Error, ErrorKind, Place, Result};
use crate::eval::{Machine, Parts};
use crate::facts::Items;
use crate::foreign::{Language, UNMODELLED};
use crate::limits::{self, Limits};
use crate::term::{Op, Term, View};

/// The most items in an array, and the most polls, that checking one constant may take. A larger one goes unchecked.
const MOST_CHECKED: usize = 20_000;

/// The most items in a constant that takes the place of a call.
const MOST_WRITTEN: usize = 256;

/// The value of the last expression of a text, if it has one. `machine` holds the arrays that it may name.
pub(crate) fn evaluate(
    dialect: Dialect,
    text: &Place,
    machine: &mut Machine,
) -> Result<Option<Array>> {
    let tree = parse::program(dialect, text)?;
    tree.map(|tree| value_of(dialect, tree, text, machine))
        .transpose()
}

fn value_of(dialect: Dialect, tree: Tree, text: &Place, machine: &mut Machine) -> Result<Array> {
    let source = Source {
        dialect,
        origin: dialect.origin(),
        tree,
        keeps_accuracy: false,
        ranks: Vec::new(),
    };
    if source.is_function() {
        return Err(Error::syntax("this function has no argument").at(text));
    }
    let names = machine.clone();
    let values: Values<'_> = &|name| {
        names
            .get(name)
            .filter(|value| value.as_const().is_some())
            .cloned()
    };
    let run = || source.run(values).map_err(|error| error.within(text));
    match bounded(run) {
        Err(error) if error.kind() == ErrorKind::Limit => {}
        small => return small,
    }
    // The machine's backend may fuse and reorder a large value whose primitives are all ours.
    let shared = source
        .shared_value(values)
        .filter(|_| machine.context().origin == 0);
    match shared.map(|value| machine.value(&value)) {
        Some(Ok(array)) => source.language().stored(&array),
        Some(Err(error)) if error.kind() == ErrorKind::Limit => Err(error),
        _ => run(),
    }
}

impl Source {
    pub(super) fn language(&self) -> Language {
        let is_extended = |node: &Node| {
            let is_exact = node.text().ends_with('x') || node.text().contains('r');
            (node.is(Kind::Number) && is_exact) || (node.is(Kind::Verb) && node.text() == "x:")
        };
        match self.dialect {
            Dialect::J if self.tree.nodes().any(is_extended) => Language::ExtendedJ,
            dialect => dialect.language(),
        }
    }

    /// What the language gives, where `values` has a constant for each name, `⍺` and `⍵` too.
    /// A function is applied to them.
    ///
    /// An error is either the language's own, or says what has no model.
    pub(crate) fn run(&self, values: Values<'_>) -> Result<Array> {
        let (program, mut machine) = (self.compile(self.is_dyad())?, Machine::new(&Derived));
        let free = [self.free_names(), vec![Term::alpha(), Term::omega()]].concat();
        for name in free.iter().filter_map(Term::as_name) {
            if let Some(array) = values(name).as_ref().and_then(Term::as_const) {
                machine.set(name.clone(), Term::constant(self.language().normal(array)?));
            }
        }
        let value = match program.prepare(&mut machine)? {
            f if f.is_function() => {
                train::apply(self.is_dyad().then(Term::alpha), f, Term::omega())
            }
            value => value,
        };
        // The evaluator's advice is in Obverse's notation.
        let plain = |error: Error| match crate::foreign::is_own_error(&error) {
            true => Error::new(error.kind(), error.message()).at(error.place()),
            false => error,
        };
        self.language()
            .stored(&machine.value(&value).map_err(plain)?)
    }

    /// Whether the language gives `expected`, or for `None` an error, once names have these values.
    ///
    /// Each name and value is as the dialect spells it. A function's value is not looked into, and passes.
    pub(crate) fn gives(&self, bindings: &[(String, String)], expected: Option<&Array>) -> bool {
        let mut arrays = Vec::new();
        for (name, text) in bindings {
            match Self::alone(self.dialect, &Place::whole(text), &|_| false) {
                Ok(value) if value.is_function() => return true,
                value => arrays.push((
                    name,
                    value.and_then(|value| {
                        Self {
                            origin: self.origin,
                            ..value
                        }
                        .run(&|_| None)
                    }),
                )),
            }
        }
        let found = self.run(&|name| {
            let spelling = self.dialect.spelling(name, false)?;
            arrays
                .iter()
                .find(|(own, _)| **own == spelling)?
                .1
                .clone()
                .ok()
                .map(Term::constant)
        });
        match (found, expected) {
            (Ok(found), Some(expected)) => {
                search::matches(&found.settled(), expected, 1e-9).unwrap_or(false)
            }
            (found, expected) => found.is_err() && expected.is_none(),
        }
    }

    /// Whether the text has a value of its own, which `term` does not give.
    pub(super) fn differs_from(&self, term: &Term) -> bool {
        let ours = || bounded(|| Machine::new(&Derived).value(term));
        let is_same = |theirs: Array| match ours() {
            Ok(ours) => search::matches(&ours, &theirs.settled(), 1e-9).unwrap_or(true),
            Err(error) => error.kind() == ErrorKind::Limit,
        };
        !self.is_function() && bounded(|| self.run(&|_| None)).is_ok_and(|theirs| !is_same(theirs))
    }

    /// The value as a term, if each step of it is the same in Obverse.
    fn shared_value(&self, values: Values<'_>) -> Option<Term> {
        let reading =
            read::read(self, false, Purpose::Spelled, ALL, Items::NUMBERS, values).ok()?;
        let is_safe = |from, to| {
            let found = languages(from, to).hazards(&reading.value, ALL);
            found.is_ok_and(|found| found.tests.is_empty() && found.value.is_none())
        };
        let is_exact = reading.opaque.is_empty()
            && reading.scope.assumed.is_empty()
            && reading.scope.paired == ALL;
        let is_shared = is_exact && is_shared(&super::opened(&reading.value), self.language());
        (is_shared
            && is_safe(self.dialect, Dialect::Obverse)
            && is_safe(Dialect::Obverse, self.dialect))
        .then_some(reading.value)
    }
}

/// Does work that must be quick, and otherwise ends in a limit error.
fn bounded(work: impl FnOnce() -> Result<Array>) -> Result<Array> {
    let outer = limits::current();
    let small = Limits {
        memory: outer.memory.min(MOST_CHECKED * size_of::<f64>()),
        ..outer
    };
    limits::metered(MOST_CHECKED as u64, || limits::within(small, work)).0
}

fn languages(from: Dialect, to: Dialect) -> LanguagePair<'static> {
    LanguagePair {
        from,
        to,
        inverses: &|f| Derived.inverse(f, 0),
        numbers: None,
        translates: false,
    }
}

/// Whether a lowered value has only primitives whose items are the same in the language as in Obverse.
fn is_shared(value: &Term, language: Language) -> bool {
    let Some((left, f, right)) = train::parts(value) else {
        return true;
    };
    let dyadic = left.is_some();
    let inside = |g: &Term, dyadic| {
        Lowering(&no_inverses)
            .body(g, dyadic)
            .is_ok_and(|body| limits::deeper(|| is_shared(&body, language)))
    };
    let is_own = match f.view() {
        View::Prim(prim) if dyadic && prim.is_scalar_dyad() => language.semantics().shares(prim),
        View::Prim(prim) => {
            !prim.is_tolerant(dyadic)
                && !matches!(
                    prim,
                    Prim::Times | Prim::Divide | Prim::Shriek | Prim::Encode
                )
        }
        View::Op(Op::Reduce | Op::Scan | Op::Inner, operands) => {
            operands.iter().all(|g| inside(g, true))
        }
        View::Op(Op::Rank | Op::Power, [g, _]) | View::Op(Op::Coherence, [_, g]) => {
            inside(g, dyadic)
        }
        _ => false,
    };
    is_own
        && left
            .into_iter()
            .chain([right])
            .all(|part| limits::deeper(|| is_shared(part, language)))
}

impl Reader<'_> {
    fn machine(&self) -> Machine {
        Machine::new(&Derived).with_semantics(self.language.semantics())
    }

    /// The value of a term on `machine`. It must be quick to find.
    fn computed(&self, term: &Term, mut machine: Machine) -> Result<Array> {
        let term = term.rewrite(&mut |part| self.known.get(part).cloned());
        bounded(|| machine.value(&term))
    }

    /// Whether a test that names nothing holds.
    pub(super) fn passes(&self, test: &Term) -> Result<bool> {
        Ok(self
            .computed(test, self.machine())?
            .iter()
            .all(|bit| bit.integer() == Some(1)))
    }

    /// Whether a value is a constant, or one that has been checked.
    pub(super) fn is_known(&self, value: &Term) -> bool {
        self.known.contains_key(value) || (value.size() <= 16 && value.names().is_empty())
    }

    /// What has been read for a call, once it is known to have the language's own value.
    pub(super) fn settled(&mut self, call: &Call, value: Value) -> Option<Value> {
        let is_constant = call
            .both()
            .iter()
            .all(|argument| self.is_known(&argument.term));
        if !is_constant || value.term.as_const().is_some() || self.known.contains_key(&value.term) {
            return Some(value);
        }
        let constant = |array: Array| Some(Value::closed(Term::constant(array)).like(&value));
        let (ours, theirs) = (
            self.computed(&value.term, Machine::new(&Derived)),
            self.computed(&value.term, self.machine()),
        );
        match (ours, theirs.and_then(|array| self.language.stored(&array))) {
            (Ok(ours), Ok(theirs)) if ours == theirs => {
                self.known
                    .insert(value.term.clone(), Term::constant(theirs));
                Some(value)
            }
            (_, Ok(theirs))
                if theirs.kind() != array::Kind::Box && theirs.len() <= MOST_WRITTEN =>
            {
                constant(theirs)
            }
            (_, Ok(_)) => None,
            // What fails on every cell has a value on none, which the hazards allow for.
            (_, Err(error)) if error.kind() == ErrorKind::Length && self.scopes > 0 => Some(value),
            (_, Err(error)) if error.help() == Some(UNMODELLED) => {
                self.refuse("has no model for these arguments".into())
            }
            (Ok(_), Err(error)) if error.kind() != ErrorKind::Limit => {
                self.refuse(format!("fails here: {}", error.message()))
            }
            (_, Err(_)) => Some(value),
        }
    }
}
