//! The paper's inverse part, written out without `⊂`.

use super::tacit::{self, Style};
use super::{Aim, normalise, undo};
use crate::error::{Error, Result};
use crate::laws::{Context, Derivation, Procedure, Sight};
use crate::limits;
use crate::term::{Head, Op, Term, View};

/// The inverse part of a closed function for which no definition gives one.
pub(crate) fn solved_inverse(f: &Term, context: &Context) -> Result<Term> {
    // The part belongs to the language, so users' laws and assumptions have no say in it.
    let context = &super::context().with_origin(context.origin());
    let undone = undo(f, context).map_err(|error| match error.kind() {
        crate::ErrorKind::Domain if f.as_prim().is_some() => Error::domain(format!("{f} has no inverse part")),
        crate::ErrorKind::Domain => Error::domain(format!("{f} has no inverse part: {}", error.message())),
        _ => error,
    })?;
    let tidy = normalise(&undone.value, Aim::Short, context)?;
    Ok(tacit::function_over(tidy.end(), &[Term::omega()], Style::Paper, context))
}

/// Takes each `⊂` in a monadic function to its part, from the outside in, as far as `sight` allows.
pub(crate) fn resolve_inverses(f: &Term, sight: Sight, context: &Context) -> Result<Derivation> {
    limits::poll()?;
    let mut derivation = Derivation::of(f);
    if sight == Sight::Value {
        derivation.then(normalise(f, Aim::Short, context)?);
        return Ok(derivation);
    }
    loop {
        let term = derivation.end().clone();
        match term.view() {
            _ if !matches!(sight, Sight::Use | Sight::Monad) => break,
            View::Op(Op::Inverse, [g]) => {
                if let Some(step) = context.define(&term) {
                    if !sight.admits(&step.law) {
                        break;
                    }
                    derivation.step(step);
                } else if let Some(step) = context.define(g).filter(|step| step.law.in_every_part) {
                    derivation.step_at(&[0], step);
                } else if sight == Sight::Use
                    && context.is_closed(g)
                    && let Ok(part) = solved_inverse(g, context)
                {
                    derivation.step(context.by(Procedure::Solving, part));
                } else {
                    break;
                }
            }
            // Behind ⍤ the rank of a part is seen, so one of infinite rank can be opened only behind an atop.
            View::Op(Op::Compose, operands @ [_, g]) if g.head() == &Head::Op(Op::Inverse) => {
                let is_kernel = context.define(g).is_none_or(|step| !Sight::Monad.admits(&step.law));
                if !(is_kernel
                    && context.extend(&mut derivation, "composition-unbounded", &Term::op(Op::Atop, operands.to_vec())))
                {
                    break;
                }
            }
            _ => break,
        }
    }
    let term = derivation.end().clone();
    for (index, child) in term.children().iter().enumerate().rev() {
        let inner = limits::deeper(|| resolve_inverses(child, sight.of_child(&term, index), context))?;
        derivation.within(&[index], inner);
    }
    Ok(derivation)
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
        None => context.is_closed(g).then(|| solved_inverse(g, context).err())?,
    });
    own.or_else(|| {
        let used =
            (0..f.children().len()).filter(|&index| matches!(Sight::Use.of_child(f, index), Sight::Use | Sight::Monad));
        used.into_iter().find_map(|index| limits::deeper(|| missing_inverse(&f.children()[index], context)))
    })
}
