//! The variable of a derivative, an integral or an inverse, and answers that are found as values.
//!
//! The laws are about functions of `⍵`. For `--wrt a`, the names `a` and `⍵` change places in the question, and change
//! back in the answer. So the answer takes the arguments that the question does, whichever of them varies.

use super::{Asking, Question};
use crate::answer;
use crate::calculus::tacit::{self, Folding};
use crate::dialect::{self, Dialect, Printed, Provisos, Restrictions};
use crate::error::{Error, Place, Result};
use crate::laws::{Condition, Context};
use crate::term::{Term, View};

/// The most nodes in an answer that is written as a tacit function. A larger one names its arguments.
const MOST_TACIT: usize = 150;

/// The term with the variable and `⍵` in each other's places.
pub(super) fn exchanged(term: &Term, variable: &Term) -> Term {
    let argument = Term::omega();
    term.rewrite(&mut |part| match part {
        _ if part == variable => Some(argument.clone()),
        _ if *part == argument => Some(variable.clone()),
        _ => None,
    })
}

/// The context in which the tests that were assumed of the variable are of `⍵`, and those of `⍵` are of the variable.
pub(super) fn exchanged_context(context: &Context, variable: &Term) -> Context {
    let Some(name) = variable.as_name().filter(|_| !variable.is_name("⍵")) else {
        return context.clone();
    };
    let tests = context.assumptions().iter().filter_map(Condition::as_test);
    let moved = tests.filter(|test| test.contains(variable) || test.mentions("⍵"));
    let moved: Vec<_> = moved
        .map(|test| Condition::Test(exchanged(&test, variable)))
        .collect();
    context
        .forgetting("⍵")
        .forgetting(name.as_str())
        .assuming(moved)
}

impl Asking<'_> {
    /// The name that the options choose, or else `⍵`.
    pub(super) fn variable(&self) -> Result<Term> {
        let Some(text) = self.options.variable.as_deref().map(str::trim) else {
            return Ok(Term::omega());
        };
        if let "⍺" | "⍵" = text {
            return Ok(Term::name(text));
        }
        match self.read(&Place::whole(text)) {
            Ok(name) if matches!(name.view(), View::Name(_)) => Ok(name),
            Ok(f) if f.as_name().is_some() => Err(Error::usage(format!(
                "{text} is taken for a function, so it cannot be the variable"
            ))),
            _ => Err(Error::usage(format!(
                "the variable must be an argument or the name of an array that has no value, and {text} is not"
            ))),
        }
    }
}

/// What is known of an answer that was found as a value.
pub(super) struct Found<'a> {
    /// It is in the question's own names, and its tacit forms are open.
    pub(super) value: &'a Term,
    pub(super) tests: Vec<Term>,
    /// More restrictions than those of reading the question and the answer.
    pub(super) restrictions: Restrictions,
    pub(super) is_dyad: bool,
    /// Whether the tests already keep the arguments to the ranks for which the question was read.
    pub(super) has_ranks: bool,
}

impl Question<'_> {
    /// The variable, which the question must use unless it is `⍵`.
    pub(super) fn variable_in(&self, value: &Term) -> Result<Term> {
        let variable = self.asking.variable()?;
        if variable.is_name("⍵") || value.contains(&variable) {
            return Ok(variable);
        }
        let text = self.asking.options.variable.clone().unwrap_or_default();
        Err(Error::usage(format!("the function does not use {text}")).at(&self.place))
    }

    /// The answer, with no steps. Its provisos are the tests that `found` has, and those that printing needs.
    pub(super) fn answer_with(
        &self,
        found: Found<'_>,
        context: &Context,
    ) -> Result<answer::Derivation> {
        let Found {
            value,
            tests,
            mut restrictions,
            is_dyad,
            has_ranks,
        } = found;
        let (question, own) = (self.clone().narrowed(&tests), self.expression());
        let explicit = question
            .printer()
            .explicit(value, &self.locals(), is_dyad)?;
        let printer = question.printer().within(explicit.cases);
        let is_function = own.term().is_function() || is_dyad || own.value().mentions("⍵");
        let arguments = &[Term::alpha(), Term::omega()][usize::from(!is_dyad)..];
        let tacit = || match self.dialect() {
            _ if !is_function => printer.print(value, false),
            Dialect::Obverse => printer.print(
                &tacit::function_over(value, arguments, Folding::Shortest, context),
                is_dyad,
            ),
            _ => printer.print(&dialect::function_of(value, is_dyad)?, is_dyad),
        };
        let whole = if is_function {
            explicit.function.clone()
        } else {
            Some(explicit.sentences.clone())
        };
        let is_as_good = |printed: &Printed| printed.cases == explicit.cases;
        let result = match whole {
            Some(text) if value.size() > MOST_TACIT => text,
            Some(text) => tacit().ok().filter(is_as_good).map_or(text, |own| own.text),
            None => tacit()?.text,
        };
        restrictions.extend(question.restrictions_of_texts(&result, is_dyad));
        let ranks = match self.dialect() {
            Dialect::Obverse => Vec::new(),
            _ if has_ranks && self.attempt.rank.is_some() && explicit.cases == question.cases() => {
                self.scope.assumed.clone()
            }
            _ => question.reading_tests(&[value], explicit.cases)?,
        };
        let tests = if has_ranks {
            [tests, ranks]
        } else {
            [ranks, tests]
        };
        let tests = [tests.concat(), self.signum_tests(value)].concat();
        let provisos = question.print_provisos(
            Provisos {
                restrictions,
                tests,
            },
            context,
        )?;
        self.refuse_if_strict(&provisos, "the answer holds")?;
        let mut answer = answer::Derivation {
            question: own.text(),
            result,
            provisos,
            notes: self
                .notes
                .iter()
                .cloned()
                .chain(self.asking.note_on_settings())
                .collect(),
            ..Default::default()
        };
        self.choose_form(&mut answer, explicit);
        Ok(answer)
    }
}
