//! Rewriting a function under its derivative.
//!
//! A derivative depends on the function all round the argument. So the function is applied to a new name
//! that has the argument's shape, and about whose items nothing is known.

use super::tidy::{Stage, settle};
use super::{Application, differentiate, has_derivative};
use crate::algebra::Range;
use crate::array::{Kind, Slot};
use crate::calculus::tacit::{self, Folding};
use crate::calculus::unfold;
use crate::error::{Error, Result};
use crate::laws::{Allowance, Context, Derivation, Procedure, Step};
use crate::limits;
use crate::term::{Term, View};

/// An application of `f DOP k`, seen from any point near its argument.
pub(crate) struct Near {
    application: Term,
    point: Term,
    /// What is known at the point.
    pub(crate) context: Context,
}

impl Near {
    /// Opens `application` at the name `point`, if nothing else mentions that and the argument is one cell.
    pub(crate) fn at(application: &Term, point: &Term, outer: &Context) -> Option<Self> {
        let Application { f, argument, .. } = Application::of(application)?;
        let View::Name(name) = point.view() else {
            return None;
        };
        let assumed_laws = outer.library().assumed_rules().map(|rule| &rule.from);
        let mut others = outer
            .assumptions()
            .iter()
            .flat_map(|condition| condition.terms())
            .chain(assumed_laws);
        if name.is_system() || f.contains(point) || others.any(|term| term.contains(point)) {
            return None;
        }
        let context = outer.describing(
            name.clone(),
            outer.form(argument),
            Some(Kind::Number),
            Range::ANY,
        );
        let context = context.under_derivative().allowing(Allowance::Anything);
        outer.is_one_cell(f, Slot::Monad, argument).then(|| Self {
            application: application.clone(),
            point: point.clone(),
            context,
        })
    }

    /// The step on the derivative that `inner` justifies. It goes from this function at the point to another.
    pub(crate) fn close(&self, inner: Derivation, outer: &Context) -> Option<Step> {
        let Application { f, argument, .. } = Application::of(&self.application)?;
        let View::Monad(g, point) = inner.end().view() else {
            return None;
        };
        let is_chain =
            *inner.start() == Term::monad(f.clone(), self.point.clone()) && *point == self.point;
        if !is_chain || g.contains(point) || !outer.is_one_cell(g, Slot::Monad, argument) {
            return None;
        }
        let provisos = outer.trust(
            inner
                .provisos()
                .iter()
                .map(|test| test.replace(point, argument))
                .collect(),
            false,
        )?;
        let step = outer.by(
            Procedure::UnderDerivative,
            self.application.replace_at(&[0, 0], g.clone()),
        );
        Some(Step {
            provisos,
            cell: Some(inner.into()),
            ..step
        })
    }
}

/// The step that writes the function of a derivative as trains of primitives, if that changes it.
pub(super) fn open(application: &Term, outer: &Context) -> Result<Option<Step>> {
    let mut names = (0..64).map(|number| Term::name(format!("point{number}").as_str()));
    let found = names.find_map(|name| Near::at(application, &name, outer));
    let (Some(near), Some(Application { f, .. })) = (found, Application::of(application)) else {
        return Ok(None);
    };
    let context = &near.context;
    let mut inner = Derivation::of(&Term::monad(f.clone(), near.point.clone()));
    if has_derivative(f) {
        inner.then(differentiate(inner.end(), context)?);
        inner.then(unfold(inner.end(), &context.allowing(Allowance::Nothing))?);
        inner.then(differentiate(inner.end(), context)?);
    }
    inner.then(settle(inner.end(), Stage::Opening(&near.point), context)?);
    inner.then(trains(inner.end(), &near.point, context)?);
    Ok(near
        .close(inner, outer)
        .filter(|step| step.after != *application))
}

/// Folds `value` to a function of `point` that the laws of derivatives can take apart.
fn trains(value: &Term, point: &Term, context: &Context) -> Result<Derivation> {
    let folded = tacit::fold(value, std::slice::from_ref(point), Folding::Trains, context);
    limits::poll()?;
    folded.ok_or_else(|| {
        match value
            .subterms()
            .find(|part| part.is_function() && part.contains(point))
        {
            Some(f) => {
                let f = f.replace(point, &Term::omega());
                Error::domain(format!(
                    "{f} has the argument in an operand, where it has no derivative"
                ))
            }
            None => Error::domain(format!("{value} has no derivative")),
        }
    })
}
