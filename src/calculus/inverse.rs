//! The paper's inverse part, written out without `⊂`.

use super::tacit::{self, Folding};
use super::{Aim, normalise, undo};
use crate::error::{Error, Result};
use crate::laws::{Context, Derivation, Procedure, Sight, Step};
use crate::limits;
use crate::rewrite::{Driver, Strategy};
use crate::term::{Head, Op, Term, View};

/// The inverse part of a closed function for which no definition gives one.
pub(super) fn solved_inverse(f: &Term, context: &Context) -> Result<Term> {
    // The part belongs to the language, so users' laws and assumptions have no say in it.
    let context = &super::context().with_origin(context.origin());
    let undone = undo(f, context).map_err(|error| match error.kind() {
        crate::ErrorKind::Domain if f.as_prim().is_some() => {
            Error::domain(format!("{f} has no inverse part"))
        }
        crate::ErrorKind::Domain => {
            Error::domain(format!("{f} has no inverse part: {}", error.message()))
        }
        _ => error,
    })?;
    let tidy = normalise(&undone.value, Aim::Short, context)?;
    Ok(tacit::function_over(
        tidy.end(),
        &[Term::omega()],
        Folding::Paper,
        context,
    ))
}

/// The step from `f⊂` to what solving gives, where no definition applies and only its use is seen.
pub(super) fn solving_step(term: &Term, sight: Sight, context: &Context) -> Option<Step> {
    let f = context.unsolved(term).filter(|_| sight == Sight::Use)?;
    // The evaluator is asked, so that this is the very part that it uses. It puts the part behind `⊢`.
    let part = context.parts().inverse(f, context.origin()).ok()?;
    Some(context.by(Procedure::Solving, part.children().last()?.clone()))
}

/// Takes each `⊂` in a monadic function to its part, from the outside in, as far as `sight` allows.
pub(crate) fn resolve_inverses(f: &Term, sight: Sight, context: &Context) -> Result<Derivation> {
    Driver::bounded(Inverses, f, context).rewrite(f, sight)
}

struct Inverses;

impl Strategy for Inverses {
    type Position = Sight;

    fn visit(
        driver: &mut Driver<'_, Self>,
        derivation: &mut Derivation,
        sight: Sight,
    ) -> Result<bool> {
        let context = driver.context;
        if sight == Sight::Value {
            derivation.then(normalise(derivation.end(), Aim::Short, context)?);
        } else if matches!(sight, Sight::Use | Sight::Monad)
            && Self::open(derivation, sight, context)
        {
            return Ok(true);
        } else {
            driver.children(derivation, |term, index| Some(sight.of_child(term, index)))?;
        }
        Ok(false)
    }
}

impl Inverses {
    /// Takes one step toward the part at the top of the last term, and says whether there was one.
    fn open(derivation: &mut Derivation, sight: Sight, context: &Context) -> bool {
        let term = derivation.end().clone();
        match term.view() {
            View::Op(Op::Inverse, _) => match context.define_part(&term, &[0]) {
                Some((path, step)) => {
                    (!path.is_empty() || sight.admits(&step.law)).then_some((path, step))
                }
                None => solving_step(&term, sight, context).map(|step| (&[][..], step)),
            }
            .map(|(path, step)| derivation.step_at(path, step))
            .is_some(),
            // Behind ⍤ the rank of a part is seen, so one of infinite rank can be opened only behind an atop.
            View::Op(Op::Compose, operands @ [_, g]) if g.head() == &Head::Op(Op::Inverse) => {
                let is_kernel = context
                    .define(g)
                    .is_none_or(|step| !Sight::Monad.admits(&step.law));
                is_kernel && context.respell(derivation, &Term::op(Op::Atop, operands.to_vec()))
            }
            _ => false,
        }
    }
}

/// The error for the first inverse part that a monadic use of `f` needs and no closed operand has.
pub(crate) fn missing_inverse(f: &Term, context: &Context) -> Option<Error> {
    let needed = match f.view() {
        View::Op(Op::Inverse, [g]) | View::Op(Op::Dual, [_, g]) => Some(g),
        View::Op(Op::Power, [g, n]) if context.range(n).high() < 0.0 => Some(g),
        _ => None,
    };
    let own = needed.and_then(|g| match context.inverse_part(g) {
        Some(part) => limits::deeper(|| missing_inverse(&part, context)),
        None => context
            .is_closed(g)
            .then(|| solved_inverse(g, context).err())?,
    });
    own.or_else(|| {
        let used = (0..f.children().len())
            .filter(|&index| matches!(Sight::Use.of_child(f, index), Sight::Use | Sight::Monad));
        used.into_iter()
            .find_map(|index| limits::deeper(|| missing_inverse(&f.children()[index], context)))
    })
}
