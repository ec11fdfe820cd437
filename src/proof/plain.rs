//! A fixed list of plain arguments, for where a reader should recognise the example, or where nothing may search.

use std::sync::LazyLock;

use super::claim::Claim;
use super::tester::{Comparison, Tester, Trial};
use crate::term::Term;
use crate::{calculus, eval, syntax};

/// Small arrays of many kinds, the plainest first.
static ARGUMENTS: LazyLock<Vec<Term>> = LazyLock::new(|| {
    let texts = "0 ⋄ 1 ⋄ ¯1 ⋄ 2 ⋄ ¯2 ⋄ 3 ⋄ 0.5 ⋄ ¯0.5 ⋄ 0.25 ⋄ 1.5 ⋄ 0 1 ⋄ 1 0 ⋄ 1 1 ⋄ 1 2 ⋄ 2 1 ⋄ 0 2 ⋄ ,1 ⋄ 1 2 3 ⋄ 3 2 1 \
        ⋄ 1 3 2 ⋄ 2 0 1 ⋄ 1 0 1 1 ⋄ 1 2 3 4 ⋄ 2 2⍴1 2 3 4 ⋄ 2 2⍴2 1 4 3 ⋄ 2 2⍴3 4 1 2 ⋄ 2 3⍴3 1 4 1 5 2 ⋄ 2 1 3⍴3 1 4 1 5 2 ⋄ <1";
    let value = |text| eval::evaluate(&syntax::parse(text).ok()?, &calculus::Derived).ok();
    texts
        .split('⋄')
        .filter_map(value)
        .map(Term::constant)
        .collect()
});

/// The trials that meet the claim's conditions, with each plain argument for `⍵` and a few for any `⍺`.
pub(super) fn trials(claim: &Claim, tester: &mut Tester) -> Vec<Trial> {
    let is_dyadic = claim.terms().any(|term| term.mentions("⍺"));
    let with_left = |(index, right): (usize, &Term)| {
        let lefts = [index, (index + 1) % ARGUMENTS.len(), 3]
            .into_iter()
            .take(if is_dyadic { 3 } else { 1 });
        let right = Trial::of(&Term::omega(), right.clone());
        lefts.map(move |left| {
            if is_dyadic {
                right.with(&Term::alpha(), ARGUMENTS[left].clone())
            } else {
                right.clone()
            }
        })
    };
    ARGUMENTS
        .iter()
        .enumerate()
        .flat_map(with_left)
        .filter(|trial| tester.admits(claim, trial))
        .collect()
}

/// Whether the sides certainly differ at some plain arguments.
pub(super) fn refutes(claim: &Claim, tester: &mut Tester) -> bool {
    trials(claim, tester).into_iter().any(|trial| {
        let found = tester.compare(claim, trial);
        found.outcome == Comparison::Differ && tester.is_certain(claim, &found)
    })
}
