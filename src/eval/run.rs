//! Running sentences: names, assignment and the order of evaluation.

use smallvec::SmallVec;

use super::scope::Binding;
use super::{Machine, system};
use crate::array::{Array, Coherence, Prim, Rank};
use crate::error::{Error, Place, Result};
use crate::limits::deeper;
use crate::term::{Head, Name, Op, Sort, Term, View};
use crate::{limits, syntax};

/// A machine at work.
pub(super) struct Run<'a> {
    pub(super) machine: &'a mut Machine,
    output: Option<&'a mut dyn FnMut(&str)>,
    /// Whether a core is running on surrogates, for the shape of its result alone.
    pub(super) on_surrogates: bool,
    /// How many defined functions and `⍎`s are running.
    depth: usize,
    /// Whether the sentence that finished last was an assignment.
    assigned: bool,
}

/// What applying a function gives: an array, or nothing, as `⊣a` and `⍎''` do.
pub(super) type Outcome = Result<Option<Array>>;

/// The array that `term` had to give.
pub(super) fn required(result: Option<Array>, term: &Term) -> Result<Array> {
    result.ok_or_else(|| {
        Error::value("a value is needed here, and this gives no result").at(term.place())
    })
}

impl<'a> Run<'a> {
    pub(super) fn new(machine: &'a mut Machine, output: Option<&'a mut dyn FnMut(&str)>) -> Self {
        let depth = machine.calls.len();
        Self {
            machine,
            output: output.map(|output| output as _),
            on_surrogates: false,
            depth,
            assigned: false,
        }
    }

    pub(super) fn program(&mut self, program: &Place, echo: bool) -> Outcome {
        let mut last = None;
        for place in syntax::sentences(program)? {
            for sentence in self.machine.read(&place)? {
                if sentence.label.is_some() {
                    return Err(Error::syntax(
                        "only a line of a defined function may have a label",
                    )
                    .at(&place));
                }
                if let Some(term) =
                    syntax::bind(&sentence.phrases, &|name| self.machine.class(name))?
                {
                    drop(last.take());
                    last = self
                        .sentence(&term, echo)
                        .map_err(|error| error.at(&place))?;
                }
            }
        }
        Ok(last)
    }

    /// Runs one sentence. With `echo`, it shows a result that is not assigned, or the definition of a lone name.
    pub(super) fn sentence(&mut self, term: &Term, echo: bool) -> Outcome {
        limits::poll()?;
        let is_assignment = matches!(term.head(), Head::Assign(_));
        let offer = self.is_worth_offering(term);
        if term.sort() == Sort::Array {
            let result = self.outcome(term, offer)?;
            let executes =
                matches!(term.view(), View::Monad(f, _) if f.as_prim() == Some(Prim::Execute));
            self.assigned = is_assignment || (executes && self.assigned);
            if let Some(array) = result.as_ref().filter(|_| echo && !self.assigned) {
                self.show(array)?;
            }
            return Ok(result);
        }
        if !is_assignment && term.as_name().is_none() {
            let what = if term.is_function() {
                "function has no argument"
            } else {
                "operator has no operand"
            };
            return Err(Error::syntax(format!("this {what}")).at(term.place()));
        }
        let closed = self.close(term, offer)?;
        if let Some(output) = self.output.as_mut().filter(|_| echo && !is_assignment) {
            output(&syntax::ascii::shown_function(closed.to_string()));
        }
        Ok(None)
    }

    fn show(&mut self, array: &Array) -> Result<()> {
        let has_lines = !array
            .shape()
            .iter()
            .rev()
            .skip(1)
            .any(|&length| length == 0);
        if let Some(output) = self.output.as_mut().filter(|_| has_lines) {
            output(&syntax::ascii::shown_array(
                self.machine.style().show(array)?,
                array,
            ));
        }
        Ok(())
    }

    /// The value of an array expression. With `offer`, the backend may compute its effect-free parts.
    pub(super) fn value(&mut self, term: &Term, offer: bool) -> Result<Array> {
        required(self.outcome(term, offer)?, term)
    }

    fn outcome(&mut self, term: &Term, mut offer: bool) -> Outcome {
        let (left, f, right) = match term.view() {
            View::Const(array) => return Ok(Some(array.clone())),
            View::Name(name) => return self.look_up(name).map_err(|error| error.at(term.place())),
            View::Assign(name, value) => {
                let array = deeper(|| self.value_for(name, value, offer))?;
                self.assign(name, &array)
                    .map_err(|error| error.at(term.place()))?;
                return Ok(Some(array));
            }
            View::Monad(f, right) => (None, f, right),
            View::Dyad(left, f, right) => (Some(left), f, right),
            _ => return Err(Error::syntax("an array is needed here").at(term.place())),
        };
        if offer && let Some(rest) = self.after_first_effect(term)? {
            return deeper(|| self.outcome(&rest, offer));
        }
        if offer && let Some(answer) = self.offer(term) {
            if answer.is_some() {
                return Ok(answer);
            }
            offer = false;
        }
        deeper(|| {
            let y = self.value(right, offer)?;
            let f = self.close(f, offer)?;
            let x = left.map(|left| self.value(left, offer)).transpose()?;
            if offer && let Some(answer) = self.offer_application(&f, x.as_ref(), &y) {
                return Ok(Some(answer));
            }
            self.apply(&f, x.as_ref(), &y)
                .map_err(|error| error.at(term.place()))
        })
    }

    fn look_up(&mut self, name: &Name) -> Outcome {
        if let Some(array) = self.machine.array(name) {
            return Ok(Some(array));
        }
        match self.machine.scope.get(name).cloned() {
            _ if name.is_system() => Err(system::unknown(name)),
            Some(Binding::Niladic(function)) => self.call(&function, None, None, None),
            Some(Binding::Value(value)) if value.sort() != Sort::Array => Err(Error::syntax(
                format!("{name} stopped being an array while its sentence ran"),
            )),
            _ => Err(Error::value(format!("{name} has no value"))),
        }
    }

    fn assign(&mut self, name: &Name, array: &Array) -> Result<()> {
        if name.as_str() == "⎕" {
            return self.show(array);
        }
        if let Some(done) = self
            .machine
            .calls
            .last_mut()
            .and_then(|call| call.set(name, array))
        {
            return done;
        }
        if name.is_system() {
            self.machine.cache.forget_names();
            return self.machine.system.set(name, array);
        }
        self.define(name, Term::constant(array.clone()))
    }

    fn define(&mut self, name: &Name, value: Term) -> Result<()> {
        if name.as_str() == "∆" {
            return Err(Error::syntax("∆ cannot be assigned"));
        }
        if value.sort() != Sort::Array && (name.is_system() || name.is_argument()) {
            return Err(Error::syntax(format!("{name} can only name an array")));
        }
        self.machine.set(name.clone(), value);
        Ok(())
    }

    /// The closed function, or the operator, that an expression gives.
    pub(super) fn close(&mut self, term: &Term, offer: bool) -> Result<Term> {
        let closed = match term.view() {
            View::Prim(_) | View::Operator(_) | View::Opaque(_) => return Ok(term.clone()),
            View::FnName(name) => self
                .machine
                .function(name)
                .ok_or_else(|| match name.as_str() {
                    "∆" => Error::value("∆ exists only inside a defined function"),
                    _ => Error::value(format!("{name} names no function")),
                }),
            View::Assign(name, value) => {
                let closed = deeper(|| self.close(value, offer))?;
                self.define(name, closed.clone()).map(|()| closed)
            }
            View::Op(_, operands) | View::Foreign(_, operands) => {
                deeper(|| self.derive(term, operands, offer))
            }
            _ => Err(Error::syntax("a function is needed here")),
        };
        closed.map_err(|error| error.at(term.place()))
    }

    fn derive(&mut self, term: &Term, operands: &[Term], offer: bool) -> Result<Term> {
        let mut closed = SmallVec::<[Term; 3]>::new();
        for operand in operands.iter().rev() {
            closed.push(match operand.sort() {
                Sort::Array if operand.as_const().is_some() => operand.clone(),
                Sort::Array => Term::constant(self.value(operand, offer)?),
                _ => self.close(operand, offer)?,
            });
        }
        closed.reverse();
        if let Head::Op(op) = *term.head() {
            check_operands(op, &closed)?;
        }
        if closed.iter().zip(operands).all(|(new, old)| new.same(old)) {
            return Ok(term.clone());
        }
        let (derived, most) = (term.with_children(closed), limits::current());
        if derived.depth() > most.nesting || derived.size() > most.source {
            return Err(Error::limit("the function is too large")
                .with_help("raise --max-nesting or --max-source"));
        }
        Ok(derived)
    }

    /// Does `work` one level deeper in the recursion of defined functions and `⍎`.
    pub(super) fn nested<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        /// Stack for reading and deriving a term, which recur without checking it.
        const ROOM: usize = 64 << 20;
        let most = limits::current().recursion;
        if self.depth >= most {
            return Err(
                Error::limit(format!("calls are nested more than {most} deep"))
                    .with_help("raise --max-recursion"),
            );
        }
        self.depth += 1;
        let result = if self.depth.is_multiple_of(64) {
            stacker::maybe_grow(ROOM, 2 * ROOM, || work(self))
        } else {
            work(self)
        };
        self.depth -= 1;
        result
    }

    /// `⍎y`
    pub(super) fn execute(&mut self, y: &Array) -> Outcome {
        let rule = "a sentence is a list of characters";
        let text = y.string().ok_or_else(|| {
            if y.rank() > 1 {
                Error::rank(rule)
            } else {
                Error::domain(rule)
            }
        })?;
        self.nested(|run| run.program(&Place::whole(&text), false))
    }

    /// `⎕time y`
    pub(super) fn time(&mut self, y: &Array) -> Result<Array> {
        let start = crate::host::Stopwatch::start();
        let _result = self.execute(y)?;
        let time = start
            .elapsed()
            .ok_or_else(|| Error::domain("⎕time needs a clock, and this build has none"))?;
        Ok(Array::scalar(time.as_secs_f64()))
    }
}

/// Fails if an array operand could not serve on any argument.
pub(super) fn check_operands(op: Op, operands: &[Term]) -> Result<()> {
    let Some(array) = operands.iter().find_map(Term::as_const) else {
        return Ok(());
    };
    match op {
        Op::Rank => Rank::from_operand(array).map(drop),
        Op::Coherence => Coherence::from_operand(array).map(drop),
        Op::Power => super::operators::repetitions(array).map(drop),
        Op::Dop => super::derived::orders(array).map(drop),
        Op::Define => operands
            .iter()
            .filter_map(Term::as_const)
            .try_for_each(|case| super::define::texts(case).map(drop)),
        _ => Ok(()),
    }
}

impl Machine {
    /// The array that a name has now, without running anything.
    pub(super) fn array(&self, name: &Name) -> Option<Array> {
        match self.calls.last() {
            Some(call) if name.is_argument() => call.get(name),
            call if name.is_system() => call
                .and_then(|call| call.get(name))
                .or_else(|| self.system.get(name)),
            _ => self.get(name)?.as_const().cloned(),
        }
    }

    /// The closed function that a name has now.
    pub(super) fn function(&self, name: &Name) -> Option<Term> {
        match self.calls.last() {
            Some(call) if name.as_str() == "∆" => Some(call.itself()),
            _ => self.get(name).filter(|value| value.is_function()).cloned(),
        }
    }
}
