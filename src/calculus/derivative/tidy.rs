//! Bringing a value to the form in which it is differentiated, or in which a derivative is given.

use crate::array::Prim;
use crate::calculus::{Aim, normalise, unfold};
use crate::error::Result;
use crate::laws::{Allowance, Bindings, Context, Derivation, Rule, Use};
use crate::limits;
use crate::rewrite::{Driver, Strategy};
use crate::term::{Op, Term, View};

/// The most times that the normaliser and the laws here take turns.
const MOST_ROUNDS: usize = 24;

/// Which laws to use beside the normaliser's.
#[derive(Clone, Copy)]
pub(super) enum Stage<'a> {
    Tidying,
    /// Those that tidy, without scalar algebra, which would write a test as arithmetic.
    Test,
    /// Those that tidy, and those that open what varies with this point.
    Opening(&'a Term),
}

/// Shortens a derivative.
pub(crate) fn tidy(value: &Term, context: &Context) -> Result<Derivation> {
    settle(value, Stage::Tidying, context)
}

pub(super) fn settle(value: &Term, stage: Stage<'_>, context: &Context) -> Result<Derivation> {
    // Any stronger proviso would narrow the answer for the sake of a few words.
    let mild = context.allowing(context.allowance().min(Allowance::Mild));
    let mut derivation = Derivation::of(value);
    for _ in 0..MOST_ROUNDS {
        derivation.then(match stage {
            Stage::Test => unfold(derivation.end(), &mild)?,
            _ => normalise(derivation.end(), Aim::Short, &mild)?,
        });
        let pass = Driver::new(stage, context).rewrite(derivation.end(), ())?;
        if pass.is_empty() {
            break;
        }
        derivation.then(pass);
    }
    Ok(derivation)
}

/// One pass from the leaves up.
impl Strategy for Stage<'_> {
    type Position = ();

    fn visit(driver: &mut Driver<'_, Self>, derivation: &mut Derivation, (): ()) -> Result<bool> {
        driver.arguments(derivation, ())?;
        let value = derivation.end().clone();
        let expands = |rule: &Rule| match driver.strategy {
            Self::Opening(point) if rule.law.is(Use::Expand) => {
                Bindings::matching(&rule.from, &value).is_some_and(|bindings| {
                    !has_own_laws(&value, &bindings, point) && varies(&value, point)
                })
            }
            _ => false,
        };
        let step = driver
            .context
            .steps(&value, |rule| rule.law.is(Use::Tidy) || expands(rule))
            .next();
        step.into_iter().for_each(|step| derivation.step(step));
        Ok(false)
    }
}

/// Whether the application is a sum or a product that the laws of derivatives take as it is.
fn has_own_laws(value: &Term, bindings: &Bindings, point: &Term) -> bool {
    let View::Dyad(left, f, _) = value.view() else {
        return false;
    };
    let is = |f: &Term, prim| f.as_prim() == Some(prim);
    match f.view() {
        View::Op(Op::Inner, [f, g]) => is(f, Prim::Plus) && is(g, Prim::Times),
        View::Prim(Prim::Decode) => !varies(left, point),
        _ => bindings
            .get("f")
            .is_some_and(|f| is(f, Prim::Plus) || is(f, Prim::Times)),
    }
}

/// Whether the value may read the items of `point`, and not just its shape.
pub(super) fn varies(value: &Term, point: &Term) -> bool {
    match value.view() {
        View::Monad(f, _) if matches!(f.as_prim(), Some(Prim::Rho | Prim::Tally)) => false,
        _ => {
            value == point
                || value
                    .children()
                    .iter()
                    .any(|child| limits::deeper(|| varies(child, point)))
        }
    }
}
