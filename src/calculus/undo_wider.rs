//! Undoing what peeling alone does not: a function that also uses the shape of its argument, and an odd one.

use super::tacit::{self, Folding};
use super::undo::undo_by;
use super::{Aim, Undo, normalise};
use crate::algebra;
use crate::array::Prim;
use crate::error::{ErrorKind, Result};
use crate::laws::{Allowance, Condition, Context, Procedure, value_of};
use crate::term::Term;

/// As `undo`, for more functions and on more arguments, but without the e-graph.
pub(crate) fn undo_widely(f: &Term, context: &Context) -> Result<Undo> {
    let found = undo_by(f, false, context);
    let value = || {
        let opened = normalise(
            &Term::monad(f.clone(), Term::omega()),
            Aim::Short,
            &context.allowing(Allowance::Nothing),
        );
        opened.map(|opened| opened.end().clone())
    };
    match found {
        Ok(found) if found.provisos.len() == 1 => {
            Ok(on_both_signs(&value()?, &found, context).unwrap_or(found))
        }
        Err(refusal) if refusal.kind() == ErrorKind::Domain => {
            with_its_shape(&value()?, context).ok_or(refusal)
        }
        found => found,
    }
}

/// What undoes `f` on a list, if it is a triangular linear map there.
pub(crate) fn undo_linearly(f: &Term, context: &Context) -> Result<Option<Undo>> {
    if context
        .form(&Term::omega())
        .axes()
        .is_some_and(|axes| axes != 1)
    {
        return Ok(None);
    }
    let list = Condition::Test(super::gradient::has_rank(&Term::omega(), 1));
    let context = &context.assuming([list]).allowing(Allowance::Nothing);
    let opened = super::unfold(&Term::monad(f.clone(), Term::omega()), context)?;
    Ok(super::undo_linear::undo_triangular(opened.end(), context))
}

/// If the result has the shape of the argument, then whatever depends on that shape alone is as good as a constant.
fn with_its_shape(value: &Term, context: &Context) -> Option<Undo> {
    let (argument, like) = (Term::omega(), Term::name("the like"));
    let general = [Prim::Rho, Prim::Tally]
        .into_iter()
        .fold(value.clone(), |value, measure| {
            value.replace(
                &Term::monad(measure, argument.clone()),
                &Term::monad(measure, like.clone()),
            )
        });
    (general != *value).then_some(())?;
    let mut found = undo_by(
        &tacit::function_over(
            &general,
            std::slice::from_ref(&argument),
            Folding::Literal,
            context,
        ),
        false,
        context,
    )
    .ok()?;
    let shape = |value: &Term| Term::monad(Prim::Rho, value.clone());
    // The indices of a list have its shape.
    let indices = Term::monad(Prim::Iota, Term::monad(Prim::Tally, argument.clone()));
    let is_list = context.form(&argument).axes() == Some(1);
    let holds = |test: &Term| {
        let of_shapes = &mut |part: &Term| {
            part.under(Prim::Rho)
                .filter(|_| is_list)
                .map(|_| part.replace(&indices, &argument))
        };
        context.holds(test) || context.holds(&test.rewrite(of_shapes))
    };
    let keeps_shape = holds(&Term::dyad(shape(&argument), Prim::Match, shape(value)));
    (keeps_shape || !found.value.contains(&like)).then_some(())?;
    let own = |term: &Term| term.replace(&like, &argument);
    found.value = own(&found.value);
    found.provisos = found
        .provisos
        .iter()
        .map(own)
        .filter(|test| !holds(test))
        .collect();
    found
        .trail
        .iter_mut()
        .for_each(|(_, rest, done)| (*rest, *done) = (own(rest), own(done)));
    found
        .provisos
        .iter()
        .all(|test| context.decide(test) != Some(false))
        .then_some(found)
}

/// An odd function that keeps the sign is undone by its sign and by what undoes it on the positive numbers.
fn on_both_signs(value: &Term, half: &Undo, context: &Context) -> Option<Undo> {
    let (argument, zero) = (Term::omega(), Term::int(0));
    let signed = |value: &Term, relation| Term::dyad(value.clone(), relation, zero.clone());
    let positive = context.assuming([Condition::Test(signed(&argument, Prim::Greater))]);
    let negated = |value: &Term| Term::monad(Prim::Minus, value.clone());
    let is_elementwise = |value: &Term| {
        value.subterms().all(|part| {
            part.is_function()
                || *part == argument
                || super::is_scalar_application(part)
                || part.as_const().is_some_and(|array| array.rank() == 0)
        })
    };
    let at_zero =
        |value: &Term| value_of(&value.replace(&argument, &zero), context).map(Term::constant);
    let is_zero = |value: &Term| {
        at_zero(value).is_some_and(|found| context.holds(&signed(&found, Prim::Equal)))
    };
    let is_odd = || {
        algebra::equal(
            &value.replace(&argument, &negated(&argument)),
            &negated(value),
            context,
            true,
        )
        .is_some()
    };
    let fits = is_elementwise(value)
        && positive.holds(&half.provisos[0])
        && positive.holds(&signed(value, Prim::Greater))
        && is_zero(value)
        && is_zero(&half.value)
        && is_odd();
    let of_size = half
        .value
        .replace(&argument, &Term::monad(Prim::Stile, argument.clone()));
    let whole = Term::dyad(
        Term::monad(Prim::Times, argument.clone()),
        Prim::Times,
        of_size,
    );
    let trail = vec![(Procedure::Algebra.name().into(), argument, whole.clone())];
    fits.then(|| Undo {
        value: whole,
        provisos: Vec::new(),
        laws: half.laws.clone(),
        trail,
    })
}
