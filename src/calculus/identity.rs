//! The identity part: what a reduction gives for no cells, as a function of the cell shape.

use super::tacit::{self, Style};
use super::{Aim, missing_inverse, normalise};
use crate::algebra::Range;
use crate::array::{Kind, Prim};
use crate::error::{Error, Result};
use crate::laws::{Context, Derivation, Form};
use crate::term::{Op, Term, View};

/// The context in which `⍵` is a shape.
pub(crate) fn about_shapes(context: &Context) -> Context {
    context.forgetting("⍵").describing("⍵".into(), Form::with_axes(1), Some(Kind::Number), Range::NATURAL)
}

/// A derivation from `f⌿(0,⍵)⍴0` to the identity function of `f` applied to the shape `⍵`.
pub(crate) fn identity(f: &Term, context: &Context) -> Result<Derivation> {
    let context = &about_shapes(context);
    let mut derivation = defined(f, context)?;
    derivation.then(normalise(derivation.end(), Aim::Short, context)?);
    let lacks = || Error::domain(format!("{f} has no identity part"));
    derivation.then(tacit::fold(derivation.end(), &[Term::omega()], Style::Shortest, context).ok_or_else(lacks)?);
    missing_inverse(tacit::function_in(derivation.end()), context).map_or(Ok(derivation), Err)
}

/// The identity function as the definitions give it, for the evaluator. Tidying it could widen its domain.
pub(super) fn part(f: &Term, context: &Context) -> Result<Term> {
    let context = &about_shapes(context);
    Ok(tacit::function_over(defined(f, context)?.end(), &[Term::omega()], Style::Literal, context))
}

/// The steps by which the definitions take the reductions out of `f⌿(0,⍵)⍴0`.
fn defined(f: &Term, context: &Context) -> Result<Derivation> {
    let no_cells = Term::dyad(Term::dyad(Term::int(0), Prim::Comma, Term::omega()), Prim::Rho, Term::int(0));
    let mut derivation = Derivation::of(&Term::monad(Term::op(Op::Reduce, [f.clone()]), no_cells));
    define_all(&mut derivation, context).map(|()| derivation)
}

/// The function that `term` reduces no cells by, if it has the form `f⌿(0,s)⍴0`.
fn reducer(term: &Term) -> Option<&Term> {
    let View::Monad(reduce, cells) = term.view() else { return None };
    let (View::Op(Op::Reduce, [f]), View::Dyad(shape, rho, _)) = (reduce.view(), cells.view()) else { return None };
    let has_none = matches!(shape.view(), View::Dyad(first, ..) if *first == Term::int(0));
    (has_none && rho.as_prim() == Some(Prim::Rho)).then_some(f)
}

/// Replaces each reduction of no cells by its definition. The error names a function that has none.
fn define_all(derivation: &mut Derivation, context: &Context) -> Result<()> {
    while let Some(f) = reducer(derivation.end()).cloned() {
        if let Some(step) = context.define(derivation.end()) {
            derivation.step(step);
        } else if let Some(step) = context.define(&f).filter(|step| step.law.in_every_part) {
            derivation.step_at(&[0, 0], step);
        } else {
            return Err(Error::domain(format!("{f} has no identity part")));
        }
    }
    let term = derivation.end().clone();
    for (index, child) in term.children().iter().enumerate().filter(|(_, child)| !child.is_function()) {
        let mut inner = Derivation::of(child);
        crate::limits::deeper(|| define_all(&mut inner, context))?;
        derivation.within(&[index], inner);
    }
    Ok(())
}
