//! Finding a simple condition under which a false claim is true.

use super::claim::{Claim, condition};
use super::decide::Attempt;
use super::falsify::{Budget, falsify};
use super::tester::{Observation, Tester};
use crate::error::Result;
use crate::laws::{Condition, Context};
use crate::limits;
use crate::sort::Sorted;
use crate::term::Term;

/// Conditions on an array `a`, the mildest first. Those on one line are tried together.
#[rustfmt::skip]
const ON_ARRAYS: &[&[&str]] = &[
    &["nonempty a"], &["numeric a"], &["a≠0"], &["a≥0"], &["a>0"], &["integer a"], &["vector a"], &["matrix a"],
    &["boolean a"], &["permutation a"], &["integer a", "a≥0"], &["scalar a"], &["scalar a", "a≠0"],
    &["scalar a", "a>0"], &["vector a", "nonempty a"], &["simple a"],
];

const ON_FUNCTIONS: &[&[&str]] = &[
    &["unbounded f"],
    &["elementwise f"],
    &["commutative f"],
    &["associative f"],
    &["associative f", "commutative f"],
    &["keeps-shape f"],
    &["rearranges f"],
    &["scalar f"],
];

/// The most names that conditions are tried on.
const MOST_NAMES: usize = 4;

/// The most proofs that are attempted, and the polls that each may make.
const MOST_PROOFS: usize = 3;
const FUEL: u64 = 2500;

const TEST: Budget = Budget {
    trials: 400,
    agreements: 120,
    edges: 0,
    probes: 0,
    seed: 4,
    is_thorough: false,
};

/// Conditions that `counterexample` fails and under which the claim is proved, or none.
pub(super) fn conditions(
    claim: &Claim,
    counterexample: &Observation,
    context: &Context,
    tester: &mut Tester,
) -> Result<Vec<Condition>> {
    let (mut proofs, mut failures) = (0, vec![counterexample.trial.clone()]);
    for conditions in candidates(claim) {
        let is_met = |trial, tester: &mut Tester| {
            conditions
                .iter()
                .all(|condition| tester.holds(condition, trial))
        };
        if failures.iter().any(|trial| is_met(trial, tester)) {
            continue;
        }
        let narrower = claim.clone().given(conditions.iter().cloned());
        let found = falsify(&narrower, TEST, tester)?;
        // A condition that leaves only empty arrays tells the reader nothing.
        let is_informative = found
            .witness
            .is_some_and(|witness| witness.trial.arrays().all(|array| !array.is_empty()));
        if let Some(example) = found.counterexample {
            failures.push(example.trial);
        } else if is_informative {
            let context = context.assuming(conditions.iter().cloned());
            let is_proved = |search: Attempt| {
                let (proof, _) = limits::metered(FUEL, || search.run(&narrower, &context));
                proof.is_ok_and(|proof| {
                    proof.is_some_and(|checked| checked.forward || !claim.forward)
                })
            };
            if Attempt::ALL.into_iter().any(is_proved) {
                return Ok(conditions);
            }
            proofs += 1;
            if proofs == MOST_PROOFS {
                break;
            }
        }
    }
    Ok(Vec::new())
}

fn candidates(claim: &Claim) -> Vec<Vec<Condition>> {
    let mut names = claim.names();
    names.order_by_key(|name| !name.is_name("⍵"));
    let (functions, arrays): (Vec<Term>, Vec<Term>) = names
        .into_iter()
        .take(MOST_NAMES)
        .partition(Term::is_function);
    let mut candidates = Vec::new();
    // Each condition is tried on one name at a time, and then on all of them.
    let mut add = |names: &[Term], of: &dyn Fn(&Term) -> Vec<Condition>| {
        candidates.extend(names.iter().map(of));
        candidates.extend((names.len() > 1).then(|| names.iter().flat_map(of).collect()));
    };
    if let [first, rest @ ..] = &arrays[..]
        && let Some(Condition::Fact(same, _)) = condition("same-shape a a", first)
    {
        add(rest, &|other| {
            vec![Condition::Fact(same, vec![other.clone(), first.clone()])]
        });
    }
    for (table, names) in [(ON_FUNCTIONS, &functions), (ON_ARRAYS, &arrays)] {
        table.iter().for_each(|texts| {
            add(names, &|name| {
                texts
                    .iter()
                    .filter_map(|text| condition(text, name))
                    .collect()
            })
        });
    }
    candidates
}
