//! The function that a derivative, an integral or an inverse is about.
//!
//! If the question mentions `⍺`, that is held fixed like any free array, and the answer is a function of both arguments.

use super::Question;
use super::variable::{Found, exchanged, exchanged_context};
use crate::answer;
use crate::calculus::sharing::applications;
use crate::calculus::tacit::{self, Folding};
use crate::calculus::{self, Aim};
use crate::dialect::{self, Dialect, Printed, Printer, Provisos, Restrictions};
use crate::error::{Error, ErrorKind, Result};
use crate::laws::{Allowance, Context, Derivation, Procedure};
use crate::term::{Head, Op, Term, View};

/// A function of `⍵`, in which `⍺` may be free.
pub(super) struct Curried {
    pub(super) f: Term,
    /// Whether the question has a left argument, so that its answer must take one.
    pub(super) is_dyad: bool,
    /// The name that has changed places with `⍵`, or `⍵` itself.
    pub(super) variable: Term,
    /// What is assumed, after that change.
    pub(super) context: Context,
}

/// Whether `f` is defined by a `∇` that has only a dyadic case.
pub(super) fn is_only_a_dyad(f: &Term) -> bool {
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

    /// The expression, or its value if it is a dyad. Each `∇` that has other names is opened, so that laws see that.
    fn opened_term(&self) -> Term {
        let own = self.expression();
        let body = |f: &Term, is_dyad| {
            Some(
                self.asking
                    .body(f, is_dyad)
                    .filter(|own| !own.is_plain)?
                    .value,
            )
        };
        let is_dyad = own.is_dyad || is_only_a_dyad(own.term());
        let term = match own.term() {
            _ if own.source.is_some() => {
                return if is_dyad { own.value() } else { own.term() }.clone();
            }
            f if !f.is_function() => f.clone(),
            f => body(f, is_dyad).unwrap_or_else(|| match is_dyad {
                true => Term::dyad(Term::alpha(), f.clone(), Term::omega()),
                false => f.clone(),
            }),
        };
        let functions = || {
            applications(&term)
                .into_iter()
                .map(tacit::function_in)
                .chain(term.is_function().then_some(&term))
        };
        let has = |op| {
            functions()
                .flat_map(Term::subterms)
                .any(|part| *part.head() == Head::Op(op))
        };
        if has(Op::Else) {
            return super::piecewise::without_guards(&term, &self.context);
        }
        if !has(Op::Define) {
            return term;
        }
        term.rewrite(&mut |f| {
            let is_dyad = is_only_a_dyad(f);
            let arguments = &[Term::alpha(), Term::omega()][usize::from(!is_dyad)..];
            let has_one_case = is_dyad || f.children().last()?.as_const()?.is_empty();
            let body = body(f, is_dyad).filter(|_| has_one_case)?;
            Some(tacit::function_over(
                &body,
                arguments,
                Folding::Literal,
                &self.context,
            ))
        })
    }

    /// What the expression makes of the arguments, and whether it has a left one.
    pub(super) fn opened_value(&self) -> Result<(Term, bool)> {
        let (own, term) = (self.expression(), self.opened_term());
        let is_dyad = own.is_dyad || is_only_a_dyad(own.term()) || term.mentions("⍺");
        match term {
            _ if own.source.is_some() => Ok((own.value().clone(), is_dyad)),
            f if f.is_function() && f.mentions("⍵") => Err(Error::usage(
                "⍵ is the argument of the function, so it cannot be an operand too",
            )),
            f if f.is_function() => Ok((Term::monad(f, Term::omega()), is_dyad)),
            value => Ok((value, is_dyad)),
        }
    }

    /// The expression as a function of its variable.
    pub(super) fn subject(&self) -> Result<Curried> {
        let (own, term) = (self.expression(), self.opened_term());
        let is_dyad = own.is_dyad || is_only_a_dyad(own.term()) || term.mentions("⍺");
        let over = |value: &Term| {
            tacit::function_over(
                value,
                &[Term::omega()],
                Folding::Shortest,
                &calculus::context(),
            )
        };
        let (mut variable, mut context) = (self.asking.variable()?, self.context.clone());
        let f = if !variable.is_name("⍵") {
            let value = self.opened_value()?.0;
            let value = match own.source {
                Some(_) => value,
                None => calculus::unfold(&value, &calculus::context())?
                    .end()
                    .clone(),
            };
            variable = self.variable_in(&value)?;
            context = exchanged_context(&context, &variable);
            over(&exchanged(&value, &variable))
        } else if term.is_function() {
            term
        } else if is_dyad || own.term().is_function() || term.mentions("⍵") {
            over(&term)
        } else {
            self.function()
                .map_err(|error| match term.names().first() {
                    Some(name) => {
                        error.with_help(format!("--wrt {name} makes {name} the variable"))
                    }
                    None => error,
                })?
        };
        Ok(Curried {
            f,
            is_dyad,
            variable,
            context,
        })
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
        if !subject.variable.is_name("⍵") {
            let back = |term: &Term| exchanged(term, &subject.variable);
            let opened = calculus::unfold(derivation.end(), &context.allowing(Allowance::Nothing))?;
            let value = &back(opened.end());
            let found = Found {
                value,
                tests: [
                    self.finite_tests(&self.context)?,
                    tests.iter().map(back).collect(),
                ]
                .concat(),
                restrictions: Restrictions::of_calculus(
                    self.dialect(),
                    self.expression().value(),
                    value,
                ),
                is_dyad: subject.is_dyad,
                has_ranks: false,
            };
            return self.answer_with(found, &self.context);
        }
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
        let mut answer = answer::Derivation {
            result: result.text,
            provisos,
            ..question.present(&whole, argument, question.printer(), context)?
        };
        let printer = question.printer().within(result.cases);
        self.add_explicit(
            &mut answer,
            derivation.end(),
            subject.is_dyad,
            printer,
            context,
        )?;
        Ok(answer)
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
