//! Proving or refuting that two functions agree in every part.

use rustc_hash::FxHashMap;

use super::claim::Claim;
use super::decide::{Decision, Gap, Proof, test};
use super::falsify::Budget;
use super::parts;
use super::tester::{Comparison, Tester};
use crate::check::{Chain, Checked};
use crate::error::Result;
use crate::laws::{self, Context, Derivation, Procedure, Step};
use crate::limits;
use crate::term::Term;

/// The most functions that a search for a proof visits.
const MOST_VISITED: usize = 600;

/// Decides whether two functions agree in every part. `conditions` holds the claim's conditions.
pub(crate) fn decide_parts(
    [left, right]: [&Term; 2],
    conditions: &Claim,
    context: &Context,
    tester: &mut Tester,
) -> Result<Decision> {
    let conditions = Claim {
        forward: true,
        backward: true,
        ..conditions.clone()
    };
    let claims = parts::in_contexts(left, right, &conditions, false);
    let checked = chain(left, right, context)?;
    let budget = Budget::trials(if checked.is_some() { 150 } else { 1200 }, 1);
    let (mut witness, mut lopsided, mut agreements) = (None, None, 0);
    for claim in &claims {
        let found = test(claim, budget, tester)?;
        match found.counterexample {
            Some(example) if example.outcome == Comparison::Differ => {
                return Ok(Decision::Refuted(example.into(), Vec::new()));
            }
            example => lopsided = lopsided.or(example),
        }
        witness = witness.or(found.witness);
        agreements += found.agreements;
    }
    Ok(match (lopsided, checked, witness) {
        (Some(example), ..) => Decision::Refuted(example.into(), Vec::new()),
        (_, _, None) => Decision::Unknown(Gap::NoWitness),
        (_, None, _) => Decision::Unknown(Gap::NoChain(agreements)),
        (_, Some(checked), Some(witness)) => Decision::Proved(
            Proof {
                checked,
                witness,
                only_left: None,
                only_right: None,
            }
            .into(),
        ),
    })
}

/// A chain between two functions that passes the checker, if a search finds one.
pub(super) fn chain(left: &Term, right: &Term, context: &Context) -> Result<Option<Checked>> {
    Ok(connect(left, right, context)?
        .and_then(|found| parts::check_in_every_part(&Chain::of(&found), context).ok()))
}

/// A chain from one function to another by laws that hold in every part, and by arithmetic on operands.
fn connect(left: &Term, right: &Term, context: &Context) -> Result<Option<Derivation>> {
    let mut queues = [left, right].map(|end| vec![Derivation::of(end)]);
    let mut reached = [left, right].map(|end| FxHashMap::from_iter([(end.clone(), 0)]));
    let most_size = left.size().max(right.size()) + 6;
    for (turn, own) in (0..MOST_VISITED).flat_map(|turn| [(turn, 0), (turn, 1)]) {
        limits::poll()?;
        let Some(derivation) = queues[own].get(turn).cloned() else {
            continue;
        };
        if let Some(&other) = reached[1 - own].get(derivation.end()) {
            let whole = derivation.followed_by(queues[1 - own][other].reversed());
            return Ok(Some(if own == 0 { whole } else { whole.reversed() }));
        }
        let mut steps = Vec::new();
        steps_within(derivation.end(), &mut Vec::new(), context, &mut steps);
        for (path, step) in steps {
            let mut next = derivation.clone();
            next.step_at(&path, step);
            if next.end().size() <= most_size && !reached[own].contains_key(next.end()) {
                reached[own].insert(next.end().clone(), queues[own].len());
                queues[own].push(next);
            }
        }
    }
    Ok(None)
}

fn steps_within(
    term: &Term,
    path: &mut Vec<usize>,
    context: &Context,
    steps: &mut Vec<(Vec<usize>, Step)>,
) {
    let by_laws = context.steps(term, |rule| {
        (rule.law.in_every_part || !term.is_function()) && rule.from.as_name().is_none()
    });
    let folded = laws::fold(term, context).map(|folded| context.by(Procedure::Arithmetic, folded));
    steps.extend(by_laws.chain(folded).map(|step| (path.clone(), step)));
    for (index, child) in term.children().iter().enumerate() {
        path.push(index);
        limits::deeper(|| steps_within(child, path, context, steps));
        path.pop();
    }
}
