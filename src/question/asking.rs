//! Turning the text of a question into terms, with its definitions and assumptions.

use super::Options;
use crate::algebra::Range;
use crate::array::Prim;
use crate::calculus;
use crate::error::{Error, ErrorKind, Place, Result};
use crate::eval::Machine;
use crate::laws::{self, Allowance, Condition, Context, Form, Law};
use crate::limits;
use crate::notation::{Attempt, Notation};
use crate::persistent::Map;
use crate::syntax::{self, Class};
use crate::term::{Name, Sort, Term, View};
use crate::workspace::Workspace;

/// An array with more items than this keeps its name in a question, and is not written out.
const MOST_WRITTEN: usize = 400;

/// One question in progress. What it defines does not reach the workspace.
pub(crate) struct Asking<'a> {
    pub(crate) options: &'a Options,
    pub(crate) notation: Notation,
    workspace: &'a Workspace,
    machine: Machine,
    /// Names defined in terms of free names, which the machine cannot hold.
    open: Map<Name, Term>,
}

impl Workspace {
    /// Answers a question under the workspace's limits.
    ///
    /// A question in another dialect is read in ever plainer ways, until one has an answer.
    pub(crate) fn ask<T>(&self, options: &Options, mut answer: impl FnMut(&mut Asking<'_>) -> Result<T>) -> Result<T> {
        let mut refusal = Error::domain("the question has no answer");
        for attempt in Attempt::all(options) {
            match self.ask_as(options, attempt, &mut answer) {
                Err(error) if error.kind() == ErrorKind::Domain && attempt.rank.is_none() => refusal = error,
                Err(error) if error.kind() == ErrorKind::Domain => {}
                done => return done,
            }
        }
        Err(refusal)
    }

    /// As `ask`, for one reading.
    pub(crate) fn ask_as<T>(
        &self,
        options: &Options,
        attempt: Attempt,
        answer: impl FnOnce(&mut Asking<'_>) -> Result<T>,
    ) -> Result<T> {
        let notation = Notation::of(options, attempt);
        // The workspace's names and origin belong to its own notation.
        let machine = if notation.is_foreign() { Machine::new(self.machine.parts()) } else { self.machine.clone() };
        let mut asking = Asking { options, notation, workspace: self, machine, open: Map::default() };
        limits::enforce(self.limits, &self.interrupt, || {
            let answer = answer(&mut asking);
            // Work that was cut short may have ended in a poorer answer, or in another error.
            limits::poll().and(answer)
        })
    }
}

impl Asking<'_> {
    /// Takes in the sentences of `source` that come before its last, and gives the last.
    pub(crate) fn last_sentence(&mut self, source: &str) -> Result<Place> {
        let whole = Place::whole(source);
        let mut sentences = self.notation.sentences(&whole)?;
        let last = sentences.pop().ok_or_else(|| Error::syntax("the question is empty").at(&whole))?;
        sentences.iter().try_for_each(|sentence| self.define(sentence)).map(|()| last)
    }

    /// Runs a sentence that defines names, which may be in terms of free ones.
    pub(crate) fn define(&mut self, sentence: &Place) -> Result<()> {
        if self.notation.is_foreign() {
            return self.notation.define(sentence);
        }
        if let Ok(term) = self.bind(sentence)
            && let View::Assign(name, value) = term.view()
        {
            let value = self.resolve(value);
            if value.names().iter().any(|name| name.as_name().is_some_and(|name| self.is_free(name)))
                && !value.has_effects()
            {
                self.open.insert(name.clone(), value);
                return Ok(());
            }
            self.open.remove(name);
        }
        self.machine.execute(sentence, false, &mut |_| {}).map(drop)
    }

    fn is_free(&self, name: &Name) -> bool {
        !name.is_system()
            && self.machine.get(name).is_none()
            && (name.is_argument() || self.machine.class(name).is_none())
    }

    fn class(&self, name: &Name) -> Option<Class> {
        let is_function = self.options.functions.iter().any(|own| own == name.as_str());
        match self.open.get(name) {
            Some(value) => Some(if value.is_function() { Class::Function } else { Class::Array }),
            None => self
                .machine
                .class(name)
                .or_else(|| if is_function { Some(Class::Function) } else { syntax::free_class(name) }),
        }
    }

    fn bind(&self, place: &Place) -> Result<Term> {
        let missing = || Error::syntax("an expression is missing").at(place);
        match &self.machine.read(place)?[..] {
            [sentence] if sentence.label.is_none() => {
                syntax::bind(&sentence.phrases, &|name| self.class(name))?.ok_or_else(missing)
            }
            [] => Err(missing()),
            _ => Err(Error::syntax("one expression is needed here").at(place)),
        }
    }

    /// The term with each defined name replaced by its value, unless that is a large array.
    fn resolve(&self, term: &Term) -> Term {
        let large = |name: &Name| {
            self.machine.get(name).and_then(Term::as_const).is_some_and(|array| array.len() > MOST_WRITTEN)
        };
        let kept = |name: &Name| self.open.contains_key(name) || large(name);
        let mut machine = self.machine.clone();
        term.names().iter().filter_map(Term::as_name).filter(|name| kept(name)).for_each(|name| machine.forget(name));
        machine.resolve(term).substitute(&|name| self.open.get(name).cloned())
    }

    /// Reads one expression. Defined names give way to their values, and the rest stay free.
    pub(crate) fn read(&self, place: &Place) -> Result<Term> {
        if self.notation.is_foreign() {
            return self.notation.read(place);
        }
        let mut term = self.bind(place)?;
        // Naming the whole expression changes nothing about it.
        while let View::Assign(_, value) = term.view() {
            term = value.clone();
        }
        let term = self.resolve(&term).spelled();
        if term.sort() == Sort::Operator {
            return Err(Error::syntax("an operator needs its operands").at(place));
        }
        if let Some(effect) = term.subterms().filter(|part| part.children().len() < 2).find(|part| part.has_effects()) {
            let error = Error::domain("an expression that assigns, rolls or executes has no one value to reason about");
            return Err(error.at(effect.place().or(Some(place))));
        }
        if term.size() > limits::current().source {
            return Err(Error::limit("the expression is too large once its names are written out").at(place));
        }
        Ok(self.under_settings(&term))
    }

    /// The last sentence of `source`, which must be a function.
    pub(crate) fn function(&mut self, source: &str) -> Result<Term> {
        let place = self.last_sentence(source)?;
        as_function(self.read(&place)?, &place)
    }

    /// The workspace's laws and origin, with the assumptions. It allows no provisos.
    pub(crate) fn context(&self) -> Result<Context> {
        let mut context = calculus::context().with_origin(self.machine.context().origin);
        if let Some(library) = &self.workspace.library {
            context = context.with_library(library.clone());
        }
        for name in self.machine.names().into_iter().filter(|name| !self.open.contains_key(name)) {
            if let Some(array) =
                self.machine.get(&name).and_then(Term::as_const).filter(|array| array.len() > MOST_WRITTEN)
            {
                context = context.describing(name, Form::exact(array.shape()), Some(array.kind()), Range::of(array));
            }
        }
        let givens = self.notation.givens();
        if !givens.is_empty() {
            context = context.assuming(givens.into_iter().map(Condition::Test));
        }
        self.options.assume.iter().try_fold(context, |context, text| self.assume(&Place::whole(text), &context))
    }

    /// The context in which a test, a fact or a law holds too.
    pub(crate) fn assume(&self, text: &Place, context: &Context) -> Result<Context> {
        let reader = |place: &Place| self.read(place);
        if laws::has_arrow(text.text()) {
            return Ok(with_law(laws::read_law(text, &reader)?, context));
        }
        let condition = laws::read_condition(text, &reader)?;
        if let Some(test) = condition.as_test().filter(|test| context.excludes(std::slice::from_ref(test))) {
            let message = match (context.is_closed(&test), context.assumptions()) {
                (true, _) => "this assumption is false",
                (_, []) => "nothing meets this assumption",
                _ => "nothing meets both this assumption and the others",
            };
            return Err(Error::usage(message).at(text));
        }
        Ok(self.suppose(condition, text, context))
    }

    /// The context in which a condition, written at `text`, holds too.
    pub(crate) fn suppose(&self, condition: Condition, text: &Place, context: &Context) -> Context {
        let mut context = context.clone();
        if let Condition::Test(test) = &condition {
            self.notation.assuming(test);
        }
        if let Condition::Test(test) = &condition
            && let View::Dyad(left, f, right) = test.view()
            && f.as_prim() == Some(Prim::Match)
            && let Some(law) = Law::equating(left, right, text)
        {
            context = with_law(law, &context);
        }
        context.assuming([condition])
    }

    /// The workspace's names, and those that the question has defined.
    pub(crate) fn machine(&self) -> &Machine {
        &self.machine
    }

    /// The most that `simplify` and `prove` may take on trust.
    pub(crate) fn allowance(&self) -> Allowance {
        if self.options.strict { Allowance::Nothing } else { Allowance::Mild }
    }
}

/// The term if it is a function. An expression in `⍵` is taken for the function that it spells.
pub(super) fn as_function(term: Term, place: &Place) -> Result<Term> {
    if term.is_function() {
        return Ok(term);
    }
    if term.mentions("⍵") {
        return Ok(calculus::tacit::function_of(&term, &calculus::context()));
    }
    Err(Error::usage("a function is needed, and this is an array").at(place).with_help("for example 2¨× or (⊢×*)"))
}

fn with_law(law: Law, context: &Context) -> Context {
    let assumed = context.library().laws().iter().filter(|law| law.name.starts_with("assumption")).count();
    let name = if assumed == 0 { "assumption".into() } else { format!("assumption-{}", assumed + 1) };
    context.with_library(context.library().with([Law { name, role: laws::Role::Theorem, ..law }], true))
}
