//! The derivative part, as the evaluator asks for it: a function for cells of one shape.

use super::provisos::opened;
use super::{differentiate, domain, open_domain, tidy};
use crate::algebra::Range;
use crate::array::{Array, Kind, Prim, Rank, Slot};
use crate::calculus::gradient::Problem;
use crate::calculus::tacit::{self, Folding};
use crate::error::{Error, Result};
use crate::laws::{Allowance, Condition, Context, Form, value_of};
use crate::limits;
use crate::term::{Op, Term, View};

/// The most nodes in a gradient from the tape that is folded into a function, which writes out what it shares.
const MOST_FOLDED: usize = 20_000;

/// The function that gives the derivative of these orders at one cell of `f`, of this shape.
pub(in crate::calculus) fn part(
    f: &Term,
    orders: &[i64],
    cell: &[usize],
    context: &Context,
) -> Result<Term> {
    let argument = Term::omega();
    let context = context.describing(
        "⍵".into(),
        Form::exact(cell),
        Some(Kind::Number),
        Range::ANY,
    );
    let context = &context.allowing(Allowance::Anything);
    let core = match context.rank(f, Slot::Monad) {
        Some(rank) if rank < Rank::ZERO => Term::op(
            Op::Rank,
            [f.clone(), Term::constant(Rank::INFINITE.to_array())],
        ),
        _ => f.clone(),
    };
    let orders = match orders {
        [order] => Term::int(*order),
        _ => Term::constant(Array::vector(orders.to_vec())),
    };
    let is_gradient = orders == Term::int(1) && !cell.is_empty() && !cell.contains(&0);
    let mut value = match is_gradient
        .then(|| by_reverse_mode(&core, context))
        .flatten()
    {
        Some(gradient) => gradient,
        None => {
            let derivative = Term::op(Op::Dop, [core.clone(), orders]);
            let mut derivation =
                differentiate(&Term::monad(derivative, argument.clone()), context)?;
            derivation.then(tidy(derivation.end(), context)?);
            for test in derivation
                .provisos()
                .iter()
                .filter(|test| is_about_shapes(test))
            {
                check_shapes(f, &opened(test, context)?, cell, context)?;
            }
            derivation.end().clone()
        }
    };
    if !cell.contains(&0) {
        value = dividing_strictly(&value, context);
    }
    // A formula such as ÷⍵ for ⍟ has values where the function has none. Running the function too refuses them.
    let original = Term::monad(core.clone(), argument.clone());
    let (needed, checked) = (open_domain(&core, context)?, domain(&value, context)?);
    let given = context.assuming(checked.iter().cloned().map(Condition::Test));
    if !needed
        .iter()
        .all(|test| checked.contains(test) || given.holds(test))
    {
        value = Term::dyad(value, Prim::Left, original);
    }
    Ok(tacit::function_over(
        &value,
        &[argument],
        Folding::Shortest,
        context,
    ))
}

/// The gradient of `f ⍵`, if that is one number and the tape settles every question of shape.
fn by_reverse_mode(f: &Term, context: &Context) -> Option<Term> {
    let (variable, ranks) = (Term::omega(), Vec::new());
    let value = Term::monad(f.clone(), variable.clone());
    let problem = Problem {
        has_provisos: false,
        ..Problem::of(&value, &variable, context)
    };
    let found = problem.gradient(&ranks).ok()??;
    let is_settled = found.shapes.is_empty()
        && found
            .tests
            .iter()
            .all(|test| context.decide(test) != Some(false));
    (is_settled && found.value.size() <= MOST_FOLDED).then_some(found.value)
}

/// The term with each quotient that may be `0÷0` written with a reciprocal. That fails there, where `÷` gives 1.
fn dividing_strictly(term: &Term, context: &Context) -> Term {
    let term = term.map_children(|child| limits::deeper(|| dividing_strictly(child, context)));
    let divides = |f: &Term| f.as_prim() == Some(Prim::Divide);
    let may_be_zero =
        |side: &Term| !context.holds(&Term::dyad(side.clone(), Prim::NotEqual, Term::int(0)));
    match term.view() {
        View::Dyad(left, f, right)
            if divides(f)
                && !context.is_closed(right)
                && may_be_zero(right)
                && may_be_zero(left) =>
        {
            Term::dyad(
                left.clone(),
                Prim::Times,
                Term::monad(Prim::Divide, right.clone()),
            )
        }
        View::Op(Op::Fork, [f, g, h]) if divides(g) => Term::op(
            Op::Fork,
            [
                f.clone(),
                Prim::Times.into(),
                Term::op(Op::Atop, [g.clone(), h.clone()]),
            ],
        ),
        _ => term,
    }
}

/// Whether the test compares two shapes or two lengths.
fn is_about_shapes(test: &Term) -> bool {
    let measures = |side: &Term| matches!(side.view(), View::Monad(f, _) if matches!(f.as_prim(), Some(Prim::Rho | Prim::Tally)));
    matches!(test.view(), View::Dyad(left, _, right) if measures(left) && measures(right))
}

/// Fails if a test on shapes, which the facts could not decide, is false for cells of this shape.
fn check_shapes(f: &Term, test: &Term, cell: &[usize], context: &Context) -> Result<()> {
    let sample = Term::dyad(
        Term::constant(Array::lengths(cell)),
        Prim::Rho,
        Term::constant(Array::scalar(0.625)),
    );
    match value_of(&test.replace(&Term::omega(), &sample), context) {
        Some(value) if value.iter().any(|item| item.integer() != Some(1)) => Err(Error::domain(
            format!("the derivative of {f} is known only where {test}"),
        )),
        _ => Ok(()),
    }
}
