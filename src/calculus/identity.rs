//! The identity part: what a reduction gives for no cells, as a function of the cell shape.

use super::tacit::{self, Folding};
use super::{Aim, missing_inverse, normalise};
use crate::algebra::Range;
use crate::array::{Kind, Prim};
use crate::error::{Error, ErrorKind, Result};
use crate::laws::{Context, Derivation, Form};
use crate::rewrite::{Driver, EClass, Strategy};
use crate::term::{Op, Term, View};

/// The context in which `⍵` is a shape.
pub(crate) fn about_shapes(context: &Context) -> Context {
    context.forgetting("⍵").describing(
        "⍵".into(),
        Form::with_axes(1),
        Some(Kind::Number),
        Range::NATURAL,
    )
}

/// A derivation from `f⌿(0,⍵)⍴0` to the identity function of `f` applied to the shape `⍵`.
pub(crate) fn identity(f: &Term, context: &Context) -> Result<Derivation> {
    let context = &about_shapes(context);
    let mut derivation = defined(f, context)?;
    derivation.then(normalise(derivation.end(), Aim::Short, context)?);
    let lacks = || Error::domain(format!("{f} has no identity part"));
    derivation.then(
        tacit::fold(
            derivation.end(),
            &[Term::omega()],
            Folding::Shortest,
            context,
        )
        .ok_or_else(lacks)?,
    );
    missing_inverse(tacit::function_in(derivation.end()), context).map_or(Ok(derivation), Err)
}

/// The identity function as the definitions give it, for the evaluator. Tidying it could widen its domain.
pub(super) fn part(f: &Term, context: &Context) -> Result<Term> {
    let context = &about_shapes(context);
    Ok(tacit::function_over(
        defined(f, context)?.end(),
        &[Term::omega()],
        Folding::Literal,
        context,
    ))
}

/// The steps by which the definitions take the reductions out of `f⌿(0,⍵)⍴0`.
fn defined(f: &Term, context: &Context) -> Result<Derivation> {
    let no_cells = Term::dyad(
        Term::dyad(Term::int(0), Prim::Comma, Term::omega()),
        Prim::Rho,
        Term::int(0),
    );
    Driver::new(Identities, context).rewrite(
        &Term::monad(Term::op(Op::Reduce, [f.clone()]), no_cells),
        (),
    )
}

/// The function that `term` reduces no cells by, if it has the form `f⌿(0,s)⍴0`.
fn reducer(term: &Term) -> Option<&Term> {
    let View::Monad(reduce, cells) = term.view() else {
        return None;
    };
    let (View::Op(Op::Reduce, [f]), View::Dyad(shape, rho, _)) = (reduce.view(), cells.view())
    else {
        return None;
    };
    let has_none = matches!(shape.view(), View::Dyad(first, ..) if *first == Term::int(0));
    (has_none && rho.as_prim() == Some(Prim::Rho)).then_some(f)
}

/// Replaces each reduction of no cells by its definition. The error names a function that has none.
struct Identities;

impl Strategy for Identities {
    type Position = ();

    fn visit(driver: &mut Driver<'_, Self>, derivation: &mut Derivation, (): ()) -> Result<bool> {
        let Some(f) = reducer(derivation.end()) else {
            return driver.arguments(derivation, ()).map(|_| false);
        };
        let lacks = || Error::domain(format!("{f} has no identity part"));
        let (path, step) = driver
            .context
            .define_part(derivation.end(), &[0, 0])
            .ok_or_else(lacks)?;
        derivation.step_at(path, step);
        Ok(true)
    }
}

/// For a dyad with no identity part, one that computes the same and has one, with the derivation of that identity.
///
/// So `(⊣+⊢)` has the identity of `+`. The candidates are the members of its class in the e-graph.
pub(crate) fn identity_of_an_equal(
    f: &Term,
    context: &Context,
) -> Result<Option<(Term, Derivation)>> {
    let (arguments, plain) = (
        [Term::alpha(), Term::omega()],
        context.forgetting("⍺").forgetting("⍵"),
    );
    let applied = Term::dyad(Term::alpha(), f.clone(), Term::omega());
    let mut class = EClass::of(normalise(&applied, Aim::Short, &plain)?.end(), &plain)?;
    let has_identity = context
        .library()
        .laws_saying(&["⌿(0,"])
        .filter(|law| law.opens())
        .filter_map(|law| reducer(&law.left));
    let patterns: Vec<Term> = has_identity
        .map(|g| applied.replace_at(&[1], g.clone()))
        .collect();
    for member in class.members(&patterns) {
        let g = tacit::function_over(&member, &arguments, Folding::Shortest, &plain);
        match identity(&g, context) {
            Ok(derivation) if class.reaches(&member).is_some() => return Ok(Some((g, derivation))),
            Err(error) if error.kind() != ErrorKind::Domain => return Err(error),
            _ => {}
        }
    }
    Ok(None)
}
