//! Bringing a value to the form in which it is differentiated, or in which a derivative is given.

use rustc_hash::FxHashSet;

use crate::array::Prim;
use crate::calculus::{Aim, normalise, unfold};
use crate::error::Result;
use crate::laws::{Allowance, Bindings, Context, Derivation, Step};
use crate::limits;
use crate::term::{Op, Term, View};

/// The most times that the normaliser and the laws here take turns.
const MOST_ROUNDS: usize = 24;

/// Which laws to use beside the normaliser's.
#[derive(Clone, Copy)]
pub(super) enum Scope<'a> {
    Tidying,
    /// Those that tidy, without scalar algebra, which would write a test as arithmetic.
    Test,
    /// Those that tidy, and those that open what varies with this point.
    Opening(&'a Term),
}

/// Shortens a derivative.
pub(crate) fn tidy(value: &Term, context: &Context) -> Result<Derivation> {
    settle(value, Scope::Tidying, context)
}

pub(super) fn settle(value: &Term, scope: Scope<'_>, context: &Context) -> Result<Derivation> {
    // Any stronger proviso would narrow the answer for the sake of a few words.
    let mild = context.allowing(context.allowance().min(Allowance::Mild));
    let mut derivation = Derivation::of(value);
    for _ in 0..MOST_ROUNDS {
        derivation.then(match scope {
            Scope::Test => unfold(derivation.end(), &mild)?,
            _ => normalise(derivation.end(), Aim::Short, &mild)?,
        });
        let pass = Pass { scope, context, unchanged: FxHashSet::default() }.over(derivation.end())?;
        if pass.is_empty() {
            break;
        }
        derivation.then(pass);
    }
    Ok(derivation)
}

/// One pass from the leaves up.
struct Pass<'a> {
    scope: Scope<'a>,
    context: &'a Context,
    unchanged: FxHashSet<Term>,
}

impl Pass<'_> {
    fn over(&mut self, value: &Term) -> Result<Derivation> {
        let mut derivation = Derivation::of(value);
        if value.children().is_empty() || self.unchanged.contains(value) {
            return Ok(derivation);
        }
        limits::poll()?;
        for (index, child) in value.children().iter().enumerate().filter(|(_, child)| !child.is_function()) {
            derivation.within(&[index], limits::deeper(|| self.over(child))?);
        }
        if let Some(step) = self.step(derivation.end()) {
            derivation.step(step);
        }
        if derivation.is_empty() {
            self.unchanged.insert(value.clone());
        }
        Ok(derivation)
    }

    fn step(&self, value: &Term) -> Option<Step> {
        let rules = self.context.library().rules_for(value).filter(|rule| !rule.backward);
        rules.into_iter().find_map(|rule| match (rule.law.topic?, self.scope) {
            ("derivative-tidying", _) => self.context.apply(rule, value),
            ("derivative-opening", Scope::Opening(point)) => {
                let bindings = Bindings::matching(&rule.from, value)?;
                (!has_own_laws(value, &bindings, point) && varies(value, point))
                    .then(|| self.context.apply_bound(rule, bindings))?
            }
            _ => None,
        })
    }
}

/// Whether the application is a sum or a product that the laws of derivatives take as it is.
fn has_own_laws(value: &Term, bindings: &Bindings, point: &Term) -> bool {
    let View::Dyad(left, f, _) = value.view() else { return false };
    let is = |f: &Term, prim| f.as_prim() == Some(prim);
    match f.view() {
        View::Op(Op::Inner, [f, g]) => is(f, Prim::Plus) && is(g, Prim::Times),
        View::Prim(Prim::Decode) => !varies(left, point),
        _ => bindings.get("f").is_some_and(|f| is(f, Prim::Plus) || is(f, Prim::Times)),
    }
}

/// Whether the value may read the items of `point`, and not just its shape.
pub(super) fn varies(value: &Term, point: &Term) -> bool {
    match value.view() {
        View::Monad(f, _) if matches!(f.as_prim(), Some(Prim::Rho | Prim::Tally)) => false,
        _ => value == point || value.children().iter().any(|child| limits::deeper(|| varies(child, point))),
    }
}
