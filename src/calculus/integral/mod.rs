//! Integrals of functions of one number, by the laws marked `up to a constant`.
//!
//! Each antiderivative is differentiated and compared with its integrand before it is given.

mod floats;
mod instance;
mod orders;
mod periods;
mod search;
mod substitute;
#[cfg(test)]
mod tests;

pub(crate) use floats::gives_areas;
pub(crate) use instance::as_antiderivative;
pub(crate) use orders::integral_part;

use std::rc::Rc;

use self::instance::{Solved, antiderivative_of};
use self::search::Integrator;
use super::tacit::{self, Folding};
use super::{is_scalar_application, unfold};
use crate::algebra::{self, Assuming, Atoms, Integrand, Line, Range, Supposing};
use crate::array::{Kind, Prim, Rank, Slot};
use crate::error::{Error, Result};
use crate::laws::{Allowance, Context, Derivation, Form, Procedure, Property};
use crate::limits;
use crate::syntax::tokens;
use crate::term::{Op, Term};

/// The largest integrand that is searched.
const LARGEST: usize = 5000;

/// A checked antiderivative of a scalar expression in `⍵`.
#[derive(Clone)]
struct Antiderivative {
    solved: Rc<Solved>,
    /// Equal to what the laws gave.
    tidy: Term,
    /// The same but for a constant.
    value: Term,
    /// Equal terms for those parts of `value` that cancel in floats, by their paths.
    repairs: Vec<(Vec<usize>, Term)>,
    provisos: Vec<Term>,
}

impl Antiderivative {
    fn repaired(&self) -> Term {
        let repairs = self.repairs.iter();
        repairs.fold(self.value.clone(), |value, (path, part)| {
            value.replace_at(path, part.clone())
        })
    }
}

/// A derivation from `1{f DOP ¯1 ⍵` to a tacit antiderivative of `f` applied to `⍵`. Its provisos say where it holds.
pub(crate) fn integral(f: &Term, context: &Context) -> Result<Derivation> {
    let omega = Term::omega();
    let (integrand, is_ranked) = match opened(f, context) {
        Err(_) if context.rank(f, Slot::Monad) == Some(Rank::ZERO) => {
            (opened(f, &at_a_scalar(context))?, true)
        }
        integrand => (integrand?, false),
    };
    let Antiderivative {
        solved,
        tidy,
        value,
        repairs,
        provisos,
    } = antiderivative(&integrand, context)?;
    let mut derivation =
        solved.derivation(&antiderivative_of(f, &omega), &omega, provisos, context);
    for step in [
        context.by(Procedure::Algebra, tidy),
        context.by(Procedure::Constant, value),
    ] {
        if step.after != *derivation.end() {
            derivation.step(step);
        }
    }
    for (path, part) in repairs {
        derivation.step_at(&path, context.by(Procedure::Algebra, part));
    }
    let (value, arguments) = (derivation.end().clone(), [omega.clone()]);
    match tacit::fold(&value, &arguments, Folding::Shortest, context) {
        Some(folded) if *folded.start() == *derivation.end() => derivation.then(folded),
        _ => {
            let defined = tacit::function_over(&value, &arguments, Folding::Shortest, context);
            derivation.step(context.by(Procedure::Definition, Term::monad(defined, omega.clone())));
        }
    }
    // A bound array gives each item an array of results.
    if is_ranked && !context.has(tacit::function_in(derivation.end()), Property::Elementwise) {
        let ranked = Term::op(
            Op::Rank,
            [tacit::function_in(derivation.end()).clone(), Term::int(0)],
        );
        derivation.step(context.by(Procedure::InEachCell, Term::monad(ranked, omega)));
    }
    Ok(derivation)
}

/// The context in which `⍵` is one number.
pub(crate) fn at_a_scalar(context: &Context) -> Context {
    context.describing(
        "⍵".into(),
        Form::with_axes(0),
        Some(Kind::Number),
        Range::ANY,
    )
}

/// `f ⍵` as an expression in which only scalar functions lead to `⍵`.
fn opened(f: &Term, context: &Context) -> Result<Term> {
    let omega = Term::omega();
    let value = unfold(
        &Term::monad(f.clone(), omega.clone()),
        &context.allowing(Allowance::Nothing),
    )?
    .end()
    .clone();
    if value.size() > LARGEST {
        return Err(Error::limit(format!(
            "an integrand may have at most {LARGEST} parts"
        )));
    }
    let mut pending = vec![&value];
    while let Some(part) = pending.pop() {
        if is_scalar_application(part) {
            pending.extend(part.children());
        } else if *part != omega && part.contains(&omega) {
            let piece = tacit::function_in(part);
            let error = Error::domain(format!(
                "no integral was found: {piece} is not built from scalar functions"
            ));
            return Err(
                error.with_help("an integral is of a function that takes each number to a number")
            );
        }
    }
    Ok(value)
}

fn antiderivative(integrand: &Term, context: &Context) -> Result<Antiderivative> {
    let omega = Term::omega();
    let none_for = |piece: &Term| {
        let piece = tacit::function_over(
            piece,
            std::slice::from_ref(&omega),
            Folding::Shortest,
            context,
        );
        limits::poll()
            .err()
            .unwrap_or_else(|| Error::domain(format!("no integral was found for {piece}")))
    };
    let solved = Integrator::new(context)
        .solve(integrand, &omega)
        .map_err(|piece| none_for(&piece))?;
    let shaped = |term: &Term| {
        let model = Term::dyad(omega.clone(), Prim::Plus, integrand.clone());
        algebra::shaped_like(term.clone(), &model, context)
    };
    let checked = |(tidy, value): (Term, Term)| {
        let provisos = provisos(&value, integrand, context);
        let is_right = !provisos.contains(&Term::int(0))
            && match solved.counts_periods() {
                true => gives_areas(&value, integrand, &omega),
                false => has_slope(&value, integrand, &Supposing::new(context, &provisos)),
            };
        let (solved, repairs) = (solved.clone(), Vec::new());
        is_right.then(|| Antiderivative {
            solved,
            tidy: shaped(&tidy),
            value: shaped(&value),
            repairs,
            provisos,
        })
    };
    let tidiest = || {
        let tidy = algebra::generic(&solved.value, context)
            .filter(|tidy| tokens(tidy) <= tokens(&solved.value));
        let tidy = tidy.unwrap_or_else(|| solved.value.clone());
        let value =
            algebra::without_constant(&tidy, &omega, context).unwrap_or_else(|| tidy.clone());
        (tidy, value)
    };
    let twice = |value: Term| (value.clone(), value);
    // The laws' own result is the last resort, should tidying have hidden its derivative.
    let first = (!solved.counts_periods())
        .then(|| checked(tidiest()))
        .flatten();
    let first = first
        .or_else(|| checked(twice(solved.value.clone())))
        .ok_or_else(|| none_for(integrand))?;
    let failures = |own: &Antiderivative| floats::failures(&own.repaired(), integrand, &omega);
    let degrees = first
        .value
        .subterms()
        .map(|part| substitute::root_degree(part, &omega));
    let degree = degrees.fold(1, num_integer::lcm);
    if solved.counts_periods() || degree == 1 || failures(&first) == 0 {
        return Ok(first);
    }
    let with_repairs = |own: Antiderivative| {
        let repairs = floats::repairs(&own.value, &omega, &Supposing::new(context, &own.provisos));
        let own = Antiderivative { repairs, ..own };
        let provisos = provisos(&own.repaired(), integrand, context);
        (!own.repairs.is_empty()).then_some(Antiderivative { provisos, ..own })
    };
    let by_terms = checked(twice(floats::termwise(
        &solved.value,
        degree,
        &omega,
        context,
    )));
    let others = [
        with_repairs(first.clone()),
        by_terms.clone().and_then(with_repairs),
        by_terms,
    ];
    // A longer form must be right in clearly more places.
    Ok(others.into_iter().flatten().fold(first, |best, own| {
        if 4 * failures(&own) < 3 * failures(&best) {
            own
        } else {
            best
        }
    }))
}

/// Where the integrand and its antiderivative are both defined.
fn provisos(value: &Term, integrand: &Term, context: &Context) -> Vec<Term> {
    let mut provisos = algebra::domain(integrand, context);
    for term in [integrand, value] {
        provisos.extend(algebra::generic_provisos(
            term,
            &Supposing::new(context, &provisos),
        ));
    }
    provisos.extend(algebra::domain_beyond(
        value,
        &[integrand],
        &Supposing::new(context, &provisos),
    ));
    algebra::pruned(provisos, context)
}

/// Whether `value` differentiates to the integrand, as they stand or with the origin moved to where an angle is 0.
///
/// The normal form cannot tell that three times `○÷12` is `○÷4`, so it does not relate the multiples of a shifted angle.
fn has_slope(value: &Term, integrand: &Term, atoms: &dyn Atoms) -> bool {
    let omega = Term::omega();
    let moved = |angle: &Term| {
        let Line { scale, offset } = Integrand::of(angle, &omega, atoms)?.line()?;
        let place = Term::dyad(
            omega.clone(),
            Prim::Minus,
            Term::dyad(offset, Prim::Divide, scale),
        );
        Some(algebra::has_slope(
            &value.replace(&omega, &place),
            &integrand.replace(&omega, &place),
            &omega,
            &Assuming(&[]),
        ))
    };
    let mut angles = integrand.subterms().filter_map(substitute::circle_kind);
    algebra::has_slope(value, integrand, &omega, atoms)
        || angles.any(|(_, angle)| *angle != omega && moved(angle) == Some(true))
}
