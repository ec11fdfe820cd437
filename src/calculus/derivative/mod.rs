//! Differentiation: taking each `f DOP k` in a value apart by the laws marked `to differentiate`.
//!
//! The laws match trains, so a function is first opened to a value and folded back into trains alone.

mod near;
mod part;
mod provisos;
mod tidy;

use rustc_hash::FxHashMap;

pub(crate) use near::Near;
pub(super) use part::part;
pub(crate) use provisos::{
    domain, in_each_cell, lift_provisos, on_each_cell, open_domain, scalar_or_like, tidy_tests,
};
pub(crate) use tidy::tidy;

use super::tacit::{self, Folding};
use crate::array::{Prim, Rank, Slot};
use crate::error::{Error, ErrorKind, Result};
use crate::laws::{
    self, Allowance, Bindings, Cells, Context, Derivation, Procedure, Property, Rule, Step, Use,
};
use crate::rewrite::{Driver, Strategy};
use crate::term::{Head, Op, Term, View};

/// The highest order that is taken.
const MOST_ORDER: i64 = 1000;
/// The most laws that one differentiation may use.
const MOST_STEPS: usize = 50_000;
/// The most nodes in a derivative before it is tidied.
const MOST_NODES: usize = 400_000;

/// A derivation from `value` to an equal value without `DOP`, not yet tidied.
///
/// A derivative of an unknown elementwise function stays. Any other that no law gives is a domain
/// error that names the piece at fault.
pub(crate) fn differentiate(value: &Term, context: &Context) -> Result<Derivation> {
    Driver::new(Differentiator::default(), context).rewrite(value, false)
}

/// As `differentiate`, for one primitive with its other argument held. `is_last` admits the laws for the last order.
pub(crate) fn differentiate_primitive(
    value: &Term,
    is_last: bool,
    context: &Context,
) -> Result<Derivation> {
    let strategy = Differentiator {
        is_last,
        ..Default::default()
    };
    Driver::new(strategy, context).rewrite(value, true)
}

/// An application of `f DOP orders`, taken apart.
#[derive(Clone, Copy)]
pub(crate) struct Application<'a> {
    pub(crate) f: &'a Term,
    pub(crate) orders: &'a Term,
    pub(crate) argument: &'a Term,
}

impl<'a> Application<'a> {
    pub(crate) fn of(value: &'a Term) -> Option<Self> {
        let View::Monad(derivative, argument) = value.view() else {
            return None;
        };
        let View::Op(Op::Dop, [f, orders]) = derivative.view() else {
            return None;
        };
        Some(Self {
            f,
            orders,
            argument,
        })
    }

    /// The `g` of `(c +.×⍤, g)`, the form in which reverse mode carries its weights.
    fn weighed(self) -> Option<&'a Term> {
        let View::Op(Op::ConstantFork, [_, pairing, g]) = self.f.view() else {
            return None;
        };
        let dot = Term::op(Op::Inner, [Prim::Plus.into(), Prim::Times.into()]);
        (*pairing == Term::op(Op::Compose, [dot, Prim::Comma.into()])).then_some(g)
    }
}

/// Takes apart each derivative in a term, the outermost first: one that is left in an operand keeps a shape that the
/// facts can see.
#[derive(Default)]
struct Differentiator {
    done: FxHashMap<(Term, bool), Derivation>,
    /// The applications that are being taken apart, outermost first.
    active: Vec<Term>,
    steps: usize,
    /// Whether the laws for the last order may be used.
    is_last: bool,
}

/// The function under any run of `DOP`s.
fn underived(mut f: &Term) -> &Term {
    while let View::Op(Op::Dop, [g, _]) = f.view() {
        f = g;
    }
    f
}

fn has_derivative(term: &Term) -> bool {
    term.subterms()
        .any(|part| part.head() == &Head::Op(Op::Dop))
}

impl Strategy for Differentiator {
    /// Whether the functions to differentiate are trains of primitives already.
    type Position = bool;

    fn visit(
        driver: &mut Driver<'_, Self>,
        derivation: &mut Derivation,
        is_open: bool,
    ) -> Result<bool> {
        let term = derivation.end().clone();
        if let Some(done) = driver.strategy.done.get(&(term.clone(), is_open)) {
            derivation.then(done.clone());
            return Ok(false);
        }
        if let Some(application) =
            Application::of(&term).filter(|&application| !driver.stays(application))
        {
            driver.strategy.steps += 1;
            if driver.strategy.steps > MOST_STEPS || term.size() > MOST_NODES {
                return Err(Error::limit("the derivative is too large to write out"));
            }
            driver.strategy.active.push(term.clone());
            let found = driver.application(&term, application, is_open);
            driver.strategy.active.pop();
            derivation.then(found?);
        } else {
            driver.children(derivation, |_, _| Some(is_open))?;
        }
        driver
            .strategy
            .done
            .insert((term, is_open), derivation.clone());
        Ok(false)
    }
}

impl Driver<'_, Differentiator> {
    /// Whether the derivative is best left as it is: that of an unknown function, or a user's part that
    /// is still to be differentiated again.
    fn stays(
        &self,
        Application {
            f,
            orders,
            argument,
        }: Application<'_>,
    ) -> bool {
        match (f.head(), underived(f).head()) {
            (Head::Op(Op::WithDerivative), _) => self.context.is_under_derivative(),
            (_, Head::FnName(_)) => {
                let is_first = *orders != Term::int(0) && self.context.form(argument).is_scalar();
                is_first && self.context.has(underived(f), Property::Elementwise)
            }
            _ => false,
        }
    }

    fn application(
        &mut self,
        term: &Term,
        application: Application<'_>,
        is_open: bool,
    ) -> Result<Derivation> {
        let Application {
            f,
            orders,
            argument,
        } = application;
        let context = self.context;
        if let Some(folded) = laws::fold(orders, context) {
            let mut derivation = Derivation::of(term);
            derivation.step_at(&[0, 1], context.by(Procedure::Arithmetic, folded));
            return self.finish(derivation, is_open);
        }
        let is_given = underived(f).head() == &Head::Op(Op::WithDerivative);
        if !is_given {
            check_orders(orders, context)?;
        }
        let is_one_cell = context.is_one_cell(f, Slot::Monad, argument);
        let is_first = *orders == Term::int(1);
        if !is_one_cell {
            return match self
                .by_law(term, application, true)
                .filter(|_| is_first || is_given)
            {
                Some(derivation) => self.finish(derivation, is_open),
                None => self.in_cells(term, application),
            };
        }
        let is_repeated = f.head() == &Head::Op(Op::Dop) && !is_given;
        let is_plain = context.form(argument).is_scalar() && context.has(f, Property::Elementwise);
        if !is_repeated
            && (is_open || is_plain || is_given || !is_first)
            && let Some(derivation) = self.by_law(term, application, is_open)
        {
            // A function as the user wrote it may have a kink that opening and tidying would remove.
            match self.finish(derivation, is_open) {
                Err(error)
                    if error.kind() == ErrorKind::Domain && !is_open && is_first && is_plain => {}
                found => return found,
            }
        }
        let mut derivation = Derivation::of(term);
        match near::open(term, context)? {
            _ if is_open && application.weighed().is_some() => {
                return Err(self.blocked(application));
            }
            Some(step) if !self.strategy.active.contains(&step.after) => derivation.step(step),
            _ if is_open || is_repeated => return Err(self.blocked(application)),
            _ => {}
        }
        self.finish(derivation, true)
    }

    /// The error for a derivative that no law gives. A tine that has none is the one to blame.
    fn blocked(&mut self, application: Application<'_>) -> Error {
        let tine = match application.weighed().unwrap_or(application.f).view() {
            View::Op(Op::Atop | Op::ConstantFork, [.., tine]) | View::Op(Op::Fork, [tine, ..]) => {
                Some(tine)
            }
            _ => None,
        };
        let derivative = |f: &Term| Term::op(Op::Dop, [f.clone(), Term::int(1)]);
        let inner = tine.map(|tine| Term::monad(derivative(tine), application.argument.clone()));
        let inner = inner.filter(|inner| !self.strategy.active.contains(inner));
        inner
            .and_then(|inner| self.rewrite(&inner, true).err())
            .unwrap_or_else(|| blocked(application, self.context))
    }

    /// Continues `derivation` until no derivative is left.
    fn finish(&mut self, derivation: Derivation, is_open: bool) -> Result<Derivation> {
        let rest = self.rewrite(derivation.end(), is_open)?;
        if rest.end().size() > MOST_NODES {
            return Err(Error::limit("the derivative is too large to write out"));
        }
        Ok(derivation.followed_by(rest))
    }

    /// The step by the first law that applies and gets somewhere.
    fn by_law(
        &self,
        term: &Term,
        application: Application<'_>,
        is_open: bool,
    ) -> Option<Derivation> {
        let is_weighed = is_open && application.weighed().is_some();
        let is_for_weights = |rule: &Rule| {
            Application::of(&rule.from)
                .and_then(Application::weighed)
                .is_some()
        };
        // A constant tine has laws that name it, and would otherwise be held constant again and again.
        let splits_off_a_constant = |rule: &Rule| {
            let is_constant = |(_, bound): &(_, Term)| bound.head() == &Head::Op(Op::Constant);
            Bindings::matching(&rule.from, term)
                .is_some_and(|bindings| bindings.iter().any(is_constant))
                && rule
                    .from
                    .subterms()
                    .any(|part| part.head() == &Head::Op(Op::Fork))
        };
        let mut steps = self.context.steps(term, |rule| {
            rule.law.is(Use::Differentiate)
                && (self.strategy.is_last || !rule.law.is(Use::Last))
                && is_for_weights(rule) == is_weighed
                && !splits_off_a_constant(rule)
        });
        steps
            .find(|step| !self.goes_round(term, application, step))
            .map(|step| Derivation::by(term, step))
    }

    /// Whether the step from `term` would get nowhere, or back to a derivative that led to it.
    fn goes_round(&self, term: &Term, from: Application<'_>, step: &Step) -> bool {
        let asks_again = |part: &Term| {
            Application::of(part).is_some_and(|to| to.f == from.f && to.orders == from.orders)
                && (part == term || !term.contains(part))
        };
        let is_idle = |to: Application<'_>| match (to.weighed(), to.f.view()) {
            // Reverse mode gains nothing on one number, and hands back the pieces that it has no law for.
            (Some(f), _) if f == from.f => {
                let mut active = self.strategy.active.iter().filter_map(Application::of);
                self.context.form(from.argument).is_scalar()
                    || active.any(|own| own.argument == from.argument && own.weighed() == Some(f))
            }
            (_, View::Op(Op::Atop, [f, _])) if f == from.f => {
                matches!(f.head(), Head::Op(op) if op.is_train())
            }
            _ => self.strategy.active.contains(&step.after),
        };
        Application::of(&step.after).is_some_and(is_idle) || step.after.subterms().any(asks_again)
    }

    /// Differentiates on one cell of a function whose argument has a frame.
    fn in_cells(&mut self, term: &Term, application: Application<'_>) -> Result<Derivation> {
        let context = self.context;
        let blocked = || blocked(application, context);
        let rank = context
            .rank(application.f, Slot::Monad)
            .ok_or_else(blocked)?;
        let ranked = Term::op(
            Op::Rank,
            [term.children()[0].clone(), Term::constant(rank.to_array())],
        );
        let mut derivation = Derivation::of(term);
        if !context.respell(&mut derivation, &term.replace_at(&[0], ranked)) {
            return Err(blocked());
        }
        let mut cells = Cells::open(derivation.end(), None, context).ok_or_else(blocked)?;
        cells.context = cells.context.allowing(Allowance::Anything);
        let mut inner = Derivation::of(&cells.body());
        // A negative rank is applied once, so what is left is the derivative of the core.
        let core = Term::op(
            Op::Rank,
            [
                application.f.clone(),
                Term::constant(Rank::INFINITE.to_array()),
            ],
        );
        let own = term.replace_at(&[1], cells.names()[0].clone());
        let on_cell = if rank < Rank::ZERO {
            own.replace_at(&[0, 0], core)
        } else {
            own
        };
        if !cells.context.respell(&mut inner, &on_cell) {
            return Err(blocked());
        }
        inner.then(differentiate(inner.end(), &cells.context)?);
        inner.then(tidy(inner.end(), &cells.context)?);
        let step =
            tacit::close_cells(&cells, inner, Folding::Shortest, context).ok_or_else(blocked)?;
        derivation.step(lift_provisos(step, &cells, context).ok_or_else(blocked)?);
        derivation.within(&[1], self.rewrite(application.argument, true)?);
        // Weights that stood in an operand of the function are still there.
        derivation.within(
            &[0],
            self.rewrite(&derivation.end().children()[0].clone(), true)?,
        );
        Ok(derivation)
    }
}

fn check_orders(orders: &Term, context: &Context) -> Result<()> {
    let unknown = || {
        Error::domain(format!(
            "the order {orders} of a derivative must be a known whole number"
        ))
    };
    let value = laws::value_of(orders, context)
        .filter(|value| value.rank() <= 1)
        .ok_or_else(unknown)?;
    let orders = value
        .iter()
        .map(|order| order.integer())
        .collect::<Option<Vec<_>>>()
        .ok_or_else(unknown)?;
    if orders.iter().any(|&order| order < 0) {
        return Err(Error::domain(
            "a negative order integrates, and no law of derivatives gives it",
        ));
    }
    if orders
        .iter()
        .fold(0_i64, |sum, &order| sum.saturating_add(order))
        > MOST_ORDER
    {
        return Err(Error::limit(format!(
            "the highest order of a derivative is {MOST_ORDER}"
        )));
    }
    Ok(())
}

/// The error that names the piece for which no law gives a derivative.
fn blocked(application: Application<'_>, context: &Context) -> Error {
    let f = application.weighed().unwrap_or(application.f);
    if let Some(error) = super::missing_inverse(f, context) {
        return error;
    }
    Error::domain(match f.view() {
        View::Op(Op::ConstantFork, [_, g, _]) => {
            format!("{g} has no derivative in its right argument")
        }
        View::Op(Op::Fork, [_, g, _]) => format!("{g} has no derivative in its left argument"),
        View::Op(Op::Atop, [f, _]) => format!("{f} has no derivative part"),
        View::FnName(_) => format!("nothing is known of the derivative of {f}"),
        _ => format!("{f} has no derivative part"),
    })
}
