//! The function that a derivative, an integral or an inverse is about.
//!
//! If the question mentions `⍺`, that is held fixed like any free array, and the answer is a function of both arguments.

use super::Question;
use crate::answer;
use crate::calculus::tacit::{self, Folding};
use crate::calculus::{self, Aim};
use crate::dialect::{self, Dialect, Printed, Printer, Provisos, Restrictions};
use crate::error::{Error, ErrorKind, Result};
use crate::laws::{Allowance, Context, Derivation, Procedure};
use crate::term::{Op, Term, View};

/// A function of `⍵`, in which `⍺` may be free.
pub(super) struct Curried {
    pub(super) f: Term,
    /// Whether the question has a left argument, so that its answer must take one.
    pub(super) is_dyad: bool,
}

/// Whether `f` is defined by a `∇` that has only a dyadic case.
fn is_only_a_dyad(f: &Term) -> bool {
    matches!(f.view(), View::Op(Op::Define, [monad, _]) if monad.as_const().is_some_and(|text| text.is_empty()))
}

/// A derivation from `value` to a function, with no `⍺` in it, applied to `⍺` and `⍵`.
pub(super) fn to_dyad(value: &Term, context: &Context) -> Result<Derivation> {
    let (arguments, context) = (
        [Term::alpha(), Term::omega()],
        &context.allowing(Allowance::Nothing),
    );
    let mut derivation = calculus::normalise(value, Aim::Short, context)?;
    match tacit::fold(derivation.end(), &arguments, Folding::Shortest, context) {
        Some(folding) => derivation.then(folding),
        None => {
            let defined =
                tacit::function_over(derivation.end(), &arguments, Folding::Shortest, context);
            derivation.step(context.by(
                Procedure::Definition,
                Term::dyad(Term::alpha(), defined, Term::omega()),
            ));
        }
    }
    Ok(derivation)
}

impl Question<'_> {
    /// The expression if it is a function. One in `⍵` is taken for the function that it spells.
    pub(super) fn function(&self) -> Result<Term> {
        match self.expression().term() {
            f if f.is_function() => Ok(f.clone()),
            value if value.mentions("⍵") => Ok(tacit::function_of(value, &calculus::context())),
            _ => {
                let error =
                    Error::usage("a function is needed, and this is an array").at(&self.place);
                Err(if self.dialect() == Dialect::Obverse {
                    error.with_help("for example 2¨× or (⊢×*)")
                } else {
                    error
                })
            }
        }
    }

    /// The expression as a function of its right argument.
    pub(super) fn subject(&self) -> Result<Curried> {
        let term = match self.expression().term() {
            f if is_only_a_dyad(f) => Term::dyad(Term::alpha(), f.clone(), Term::omega()),
            _ if self.expression().is_dyad => self.expression().value().clone(),
            term => term.clone(),
        };
        let is_dyad = self.expression().is_dyad || term.mentions("⍺");
        let f = match is_dyad && !term.is_function() {
            true => tacit::function_over(
                &term,
                &[Term::omega()],
                Folding::Shortest,
                &calculus::context(),
            ),
            false => self.function()?,
        };
        Ok(Curried { f, is_dyad })
    }

    /// The error for a part that was not found. Only Obverse's own notation can name the piece at fault.
    pub(super) fn lacking(&self, part: &str, error: Error) -> Error {
        match &self.expression().source {
            Some(source) if error.kind() == ErrorKind::Domain => {
                let why = self
                    .culprit()
                    .map_or(String::new(), |culprit| format!(": {}", culprit.message()));
                Error::domain(format!("no {part} of {} was found{why}", source.text()))
            }
            _ => error,
        }
    }

    /// `derivation`, which ends in a function applied to `⍵`, as a derivative or an integral of `subject`.
    pub(super) fn answer_about(
        &self,
        subject: &Curried,
        derivation: &Derivation,
        tests: &[Term],
        context: &Context,
    ) -> Result<answer::Derivation> {
        let (question, argument) = (self.clone().narrowed(tests), Term::omega());
        let (whole, argument) = match subject.is_dyad {
            true => (
                derivation
                    .clone()
                    .followed_by(to_dyad(derivation.end(), context)?),
                None,
            ),
            false => (derivation.clone(), Some(&argument)),
        };
        let result = print_function(question.printer(), whole.end(), subject.is_dyad, context)?;
        let mut restrictions = question.restrictions_of_texts(&result.text, subject.is_dyad);
        restrictions.extend(Restrictions::of_calculus(
            self.dialect(),
            self.expression().value(),
            derivation.end(),
        ));
        let own = [
            question.reading_tests(&[whole.end()], result.cases)?,
            question.finite_tests(context)?,
        ]
        .concat();
        let provisos = question.print_provisos(
            Provisos {
                restrictions,
                tests: [own, tests.to_vec(), self.signum_tests(derivation.end())].concat(),
            },
            context,
        )?;
        if self.dialect() != Dialect::Obverse {
            self.refuse_if_strict(&provisos, "the answer holds")?;
        }
        Ok(answer::Derivation {
            result: result.text,
            provisos,
            ..question.present(&whole, argument, question.printer(), context)?
        })
    }
}

/// The function that `application` applies, to `⍵` or as a dyad to `⍺` and `⍵`.
pub(super) fn print_function(
    printer: Printer,
    application: &Term,
    is_dyad: bool,
    context: &Context,
) -> Result<Printed> {
    let f = match (is_dyad, printer.dialect()) {
        (false, _) => {
            tacit::function_over(application, &[Term::omega()], Folding::Literal, context)
        }
        (true, Dialect::Obverse) => tacit::function_in(application).clone(),
        (true, _) => dialect::function_of(
            calculus::unfold(application, &context.allowing(Allowance::Nothing))?.end(),
            true,
        )?,
    };
    printer.print(&f, is_dyad)
}
