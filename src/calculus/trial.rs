//! Trying a closed function on a few arguments, to guard an inverse or to show that there is none.

use std::sync::LazyLock;

use crate::array::{Array, Item};
use crate::error::{Error, Result};
use crate::laws::{Context, value_of};
use crate::syntax;
use crate::term::Term;

/// Small arguments of many kinds, the plainest first.
static SAMPLES: LazyLock<Vec<Term>> = LazyLock::new(|| {
    let texts = "0 ⋄ 1 ⋄ ¯1 ⋄ 2 ⋄ ¯2 ⋄ 3 ⋄ 0.5 ⋄ ¯0.5 ⋄ 0.25 ⋄ 1.5 ⋄ 0 1 ⋄ 1 0 ⋄ 1 1 ⋄ 1 2 ⋄ 2 1 ⋄ 0 2 ⋄ ,1 ⋄ 1 2 3 ⋄ 3 2 1 \
        ⋄ 1 3 2 ⋄ 2 0 1 ⋄ 1 0 1 1 ⋄ 1 2 3 4 ⋄ 2 2⍴1 2 3 4 ⋄ 2 2⍴2 1 4 3 ⋄ 2 2⍴3 4 1 2 ⋄ 2 3⍴3 1 4 1 5 2 ⋄ 2 1 3⍴3 1 4 1 5 2 ⋄ <1";
    texts.split('⋄').filter_map(|text| syntax::parse(text).ok()).collect()
});

/// The value of `term` for this `⍵`. A long or impure computation has none.
fn at(term: &Term, sample: &Term, context: &Context) -> Option<Array> {
    let instance = term.replace(&Term::omega(), sample);
    value_of(&instance, context).or_else(|| value_of(super::unfold(&instance, context).ok()?.end(), context))
}

/// The samples that meet the assumptions and `provisos`.
fn samples<'a>(provisos: &'a [Term], context: &'a Context) -> impl Iterator<Item = &'static Term> + 'a {
    let tests: Vec<Term> = context
        .assumptions()
        .iter()
        .filter_map(|condition| condition.as_test())
        .chain(provisos.iter().cloned())
        .collect();
    let holds = move |sample: &&Term| {
        tests.iter().all(|test| {
            at(test, sample, context).is_some_and(|value| value.iter().all(|item| item.integer() == Some(1)))
        })
    };
    SAMPLES.iter().filter(holds)
}

fn is_close(left: &Array, right: &Array, tolerance: f64) -> bool {
    left.shape() == right.shape()
        && left.iter().zip(right.iter()).all(|items| match items {
            (Item::Box(left), Item::Box(right)) => is_close(&left, &right, tolerance),
            (left, right) => match left.number().zip(right.number()) {
                Some((left, right)) => {
                    left == right || (left - right).abs() <= tolerance * left.abs().max(right.abs()).max(1.0)
                }
                None => left.order(&right).is_eq(),
            },
        })
}

/// Fails if `g` never gives back a sample on which `f` is defined.
///
/// A proviso such as `0≠-.×a` is worked out in floating point, and may pass for a singular matrix.
/// One failure proves nothing, since a function may overflow or flatten out.
pub(crate) fn round_trip(f: &Term, g: &Term, provisos: &[Term], context: &Context) -> Result<()> {
    let there = Term::monad(f.clone(), Term::omega());
    let back = Term::monad(g.clone(), there.clone());
    let mut tried = samples(provisos, context).filter(|sample| at(&there, sample, context).is_some()).peekable();
    let returns = |sample: &Term| {
        at(&back, sample, context)
            .zip(value_of(sample, context))
            .is_some_and(|(found, sample)| is_close(&found, &sample, 1e-6))
    };
    if tried.peek().is_none() || tried.any(returns) {
        return Ok(());
    }
    Err(Error::domain("what the laws give does not undo it in floating point"))
}

/// Two different arguments with the same result, and that result.
pub(crate) fn collision(f: &Term, context: &Context) -> Option<[Term; 3]> {
    let applied = Term::monad(f.clone(), Term::omega());
    let mut seen: Vec<(&Term, Array)> = Vec::new();
    for sample in samples(&[], context) {
        let Some(result) = at(&applied, sample, context).filter(|result| result.len() <= 24) else { continue };
        // Results that agree only by overflow or underflow show nothing.
        let is_tame = result
            .iter()
            .filter_map(|item| item.number())
            .all(|number| number.abs() < 1e9 && (number * 64.0).fract() == 0.0);
        if let Some((first, _)) = seen.iter().find(|(_, other)| *other == result).filter(|_| is_tame) {
            return Some([(*first).clone(), sample.clone(), Term::spell(&result)]);
        }
        seen.push((sample, result));
    }
    None
}
