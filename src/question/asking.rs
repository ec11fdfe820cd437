//! One call of a command: its options, the names that its text defines, and its assumptions.

use super::Options;
use crate::algebra::Range;
use crate::array::Prim;
use crate::calculus;
use crate::dialect::{Attempt, Definitions, Dialect, Restrictions};
use crate::error::{Error, ErrorKind, Place, Result};
use crate::eval::Machine;
use crate::laws::{self, Allowance, Condition, Context, Form, Law};
use crate::limits;
use crate::persistent::Map;
use crate::term::{Name, Term, View};
use crate::workspace::Workspace;

/// An array with more items than this keeps its name in a question, and is not written out.
pub(super) const MOST_WRITTEN: usize = 400;

/// A command in progress. What it defines does not reach the workspace.
pub(crate) struct Asking<'a> {
    pub(super) options: &'a Options,
    pub(crate) workspace: &'a Workspace,
    /// The names and settings of Obverse's own notation.
    pub(super) machine: Machine,
    /// Names defined in terms of free names, which the machine cannot hold.
    pub(super) open: Map<Name, Term>,
    /// The names of another dialect, if the text is in one.
    pub(super) definitions: Option<Definitions>,
}

impl Workspace {
    /// Does a command's work under the workspace's limits.
    pub(crate) fn ask<T>(
        &self,
        options: &Options,
        answer: impl FnOnce(&mut Asking<'_>) -> Result<T>,
    ) -> Result<T> {
        let definitions =
            (options.dialect != Dialect::Obverse).then(|| Definitions::new(options.dialect));
        // The workspace's names and origin belong to its own notation.
        let machine = if definitions.is_some() {
            Machine::new(self.machine.parts())
        } else {
            self.machine.clone()
        };
        let mut asking = Asking {
            options,
            workspace: self,
            machine,
            open: Map::default(),
            definitions,
        };
        limits::enforce(self.limits, &self.interrupt, || {
            let answer = answer(&mut asking);
            // Work that was cut short may have ended in a poorer answer, or in another error.
            limits::poll().and(answer)
        })
    }

    /// As `ask`, about the last sentence of `source`. The sentences before it define names.
    pub(crate) fn ask_about<T>(
        &self,
        source: &str,
        options: &Options,
        answer: impl FnOnce(&Asking<'_>, &Place) -> Result<T>,
    ) -> Result<T> {
        self.ask(options, |asking| {
            let place = asking.last_sentence(source)?;
            answer(asking, &place).map_err(|error| asking.with_help_on_names(error, &place))
        })
    }
}

impl Asking<'_> {
    /// The first answer that any way of reading the question has.
    pub(super) fn in_turn<T>(&self, mut answer: impl FnMut(Attempt) -> Result<T>) -> Result<T> {
        let mut refusal = Error::domain("the question has no answer");
        for attempt in Attempt::all(self.options.dialect, self.options.strict) {
            match answer(attempt) {
                Err(error) if error.kind() == ErrorKind::Domain && attempt.rank.is_none() => {
                    refusal = error
                }
                Err(error) if error.kind() == ErrorKind::Domain => {}
                done => return done,
            }
        }
        Err(refusal)
    }

    /// The workspace's laws and origin, with the assumptions. It allows no provisos.
    pub(crate) fn context(&self) -> Result<Context> {
        let mut context = calculus::context().with_origin(self.machine.context().origin);
        if let Some(library) = &self.workspace.library {
            context = context.with_library(library.clone());
        }
        for name in self
            .machine
            .names()
            .into_iter()
            .filter(|name| !self.open.contains_key(name))
        {
            if let Some(array) = self
                .machine
                .get(&name)
                .and_then(Term::as_const)
                .filter(|array| array.len() > MOST_WRITTEN)
            {
                context = context.describing(
                    name,
                    Form::exact(array.shape()),
                    Some(array.kind()),
                    Range::of(array),
                );
            }
        }
        // No term can say what a restriction does.
        let mut texts = self
            .options
            .assume
            .iter()
            .filter(|text| Restrictions::of_assumption(self.options.dialect, text).is_none());
        texts.try_fold(context, |context, text| {
            self.assume(&Place::whole(text), &context)
        })
    }

    /// The context in which a test, a fact or a law holds too.
    pub(crate) fn assume(&self, text: &Place, context: &Context) -> Result<Context> {
        let reader = |place: &Place| self.read(place);
        if laws::has_arrow(text.text()) {
            return Ok(with_law(laws::read_law(text, &reader)?, context));
        }
        let condition = laws::read_condition(text, &reader)?;
        if let Some(test) = condition
            .as_test()
            .filter(|test| context.excludes(std::slice::from_ref(test)))
        {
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
        if self.options.strict {
            Allowance::Nothing
        } else {
            Allowance::Mild
        }
    }
}

fn with_law(law: Law, context: &Context) -> Context {
    let assumed = context
        .library()
        .added_laws()
        .filter(|law| law.name.starts_with("assumption"))
        .count();
    let name = if assumed == 0 {
        "assumption".into()
    } else {
        format!("assumption-{}", assumed + 1)
    };
    context.with_library(context.library().with(
        [Law {
            name,
            role: laws::Role::Theorem,
            ..law
        }],
        true,
    ))
}
