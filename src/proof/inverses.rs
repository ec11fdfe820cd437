//! Trying a closed function on plain arguments, to guard an inverse or to show that there is none.

use super::claim::Claim;
use super::plain;
use super::tester::{Tester, Trial};
use crate::array::{Array, close};
use crate::error::{Error, Result};
use crate::laws::{Condition, Context};
use crate::term::Term;

/// Each plain argument that meets the assumptions and `provisos` and on which `f` is defined, with the result.
fn graph(
    f: &Term,
    provisos: &[Term],
    context: &Context,
    tester: &mut Tester,
) -> Vec<(Array, Array)> {
    let tests = context
        .assumptions()
        .iter()
        .filter_map(Condition::as_test)
        .map(Condition::Test);
    let claim = Claim::between(Term::monad(f.clone(), Term::omega()), Term::omega())
        .given(tests)
        .provided(provisos);
    let is_closed = !f.has_effects() && !claim.terms().any(|term| term.mentions("⍺"));
    let trials = if is_closed {
        plain::trials(&claim, tester)
    } else {
        Vec::new()
    };
    let point = |trial| {
        Some((
            Trial::arrays(trial).next()?.clone(),
            tester.evaluate(&claim.left, trial).value()?.clone(),
        ))
    };
    trials.iter().filter_map(point).collect()
}

/// Fails if `g` never gives back an argument on which `f` is defined.
///
/// A proviso such as `0≠-.×a` is worked out in floating point, and may pass for a singular matrix.
/// One failure proves nothing, since a function may overflow or flatten out.
pub(crate) fn round_trip(f: &Term, g: &Term, provisos: &[Term], context: &Context) -> Result<()> {
    let tester = &mut Tester::bare(context);
    let points = graph(f, provisos, context, tester);
    let returns = |(argument, result): &(Array, Array)| {
        let back = tester.evaluate(
            &Term::monad(g.clone(), Term::constant(result.clone())),
            &Trial::default(),
        );
        back.value()
            .is_some_and(|found| close::agree(found, argument))
    };
    if points.is_empty() || points.iter().any(returns) {
        return Ok(());
    }
    Err(Error::domain(
        "what the laws give does not undo it in floating point",
    ))
}

/// Two different arguments with the same result, and that result.
pub(crate) fn collision(f: &Term, context: &Context) -> Option<[Term; 3]> {
    let mut points = graph(f, &[], context, &mut Tester::bare(context));
    // Results that agree only by overflow or underflow show nothing.
    let is_exact = |number: f64| number.abs() < 1e9 && (number * 64.0).fract() == 0.0;
    points.retain(|(_, result)| {
        result.len() <= 24 && result.iter().filter_map(|item| item.number()).all(is_exact)
    });
    points
        .iter()
        .enumerate()
        .find_map(|(index, (second, result))| {
            let (first, _) = points[..index].iter().find(|(_, other)| other == result)?;
            Some([first, second, result].map(Term::spell))
        })
}
