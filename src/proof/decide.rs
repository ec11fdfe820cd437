//! Reaching a verdict: a counterexample, or a checked chain with a witness, or neither.

use super::bench::{Bench, Example, Outcome};
use super::claim::Claim;
use super::survey::{self, Budget, Survey, survey};
use super::{hint, parts};
use crate::check::{Chain, Checked, check};
use crate::error::{ErrorKind, Result};
use crate::laws::{Allowance, Condition, Context, Derivation, Law};
use crate::rewrite;
use crate::term::{Head, Term};

/// The search that comes before any attempt at a proof.
const FIRST: Budget = Budget::trials(1200, 1);

/// The search under the provisos of a proof.
const GUARD: Budget = Budget::trials(1200, 2);

/// The search that follows when no proof was found.
const LAST: Budget = Budget { edges: 1500, probes: 960, ..Budget::trials(16_000, 3) };

/// A claim that has been proved.
pub(crate) struct Proof {
    pub(crate) checked: Checked,
    /// Both sides are defined here, and the provisos hold.
    pub(crate) witness: Example,
    pub(crate) only_left: Option<Example>,
    pub(crate) only_right: Option<Example>,
}

/// Why a claim is neither proved nor refuted.
pub(crate) enum Gap {
    /// No chain was found. The sides agreed at this many trials.
    NoChain(usize),
    /// No values were found at which both sides are defined.
    NoWitness,
    /// The sides agree wherever both are defined, but the claim says more of their domains.
    Domain,
    /// The wider search stopped, with this message, at two constants or shapes that it had made equal.
    Clash(String),
}

pub(crate) enum Decision {
    Proved(Box<Proof>),
    /// With conditions under which the claim was proved, if any were found.
    Refuted(Box<Example>, Vec<Condition>),
    Unknown(Gap),
}

/// The first chain between the sides that passes the checker and keeps what the claim says of domains.
/// Failing that, any chain that passes.
pub(super) fn chain(claim: &Claim, context: &Context) -> Result<Option<Checked>> {
    let mut passed = None;
    let mut accept = |derivation: &Derivation| {
        let Ok(checked) = check(&Chain::of(derivation), context) else { return false };
        let is_enough = checked.forward || !claim.forward;
        passed = Some(checked);
        is_enough
    };
    rewrite::connections(&claim.left, &claim.right, context, &mut accept)?;
    Ok(passed)
}

/// A checked chain between the sides of a law, with no proviso of its own, if a search finds one. It tests nothing.
pub(crate) fn derive(law: &Law, claim: &Claim, context: &Context) -> Result<Option<Checked>> {
    let context = context.allowing(Allowance::Nothing);
    if law.in_every_part {
        let derivation = parts::connect(&law.left, &law.right, &context)?;
        return Ok(derivation.and_then(|found| parts::check_in_every_part(&Chain::of(&found), &context).ok()));
    }
    let wider =
        |found: Option<Checked>| found.map_or_else(|| chain(claim, &context.widened()), |found| Ok(Some(found)));
    match chain(claim, &context).and_then(wider) {
        // The search made two different constants equal, as it may if the law is false.
        Err(error) if error.kind() == ErrorKind::Law => Ok(None),
        found => found,
    }
}

/// Decides a claim between values. `context` holds the claim's conditions as assumptions.
pub(crate) fn decide(claim: &Claim, allowance: Allowance, context: &Context, bench: &mut Bench) -> Result<Decision> {
    let mut found = test(claim, FIRST, bench)?;
    let refuted = |example: Example, bench: &mut Bench| {
        let conditions = hint::conditions(claim, &example, context, bench)?;
        Ok(Decision::Refuted(example.into(), conditions))
    };
    // A proviso may set aside an empty frame or a zero divisor, and no other counterexample.
    let levels: &[Allowance] = match &found.counterexample {
        None if allowance == Allowance::Nothing => &[Allowance::Nothing],
        None => &[Allowance::Nothing, allowance],
        Some(example) if allowance > Allowance::Nothing && bench.is_excusable(example) => &[allowance],
        Some(_) => &[],
    };
    let mut gap = None;
    // The wider laws have many provisos, and are not let talk a counterexample away.
    let wide = std::iter::once_with(|| context.widened()).take(usize::from(found.counterexample.is_none()));
    for context in
        [context.clone()].into_iter().chain(wide).flat_map(|own| levels.iter().map(move |&to| own.allowing(to)))
    {
        let checked = match chain(claim, &context) {
            // Its laws may bring in terms that have no value, of which anything follows.
            Err(error) if error.kind() == ErrorKind::Law && context.library().is_wide() => {
                gap = Some(Gap::Clash(error.message().into()));
                break;
            }
            checked => checked?,
        };
        let Some(checked) = checked else { continue };
        let provisos = checked.derivation.provisos();
        let provided = claim.clone().provided(&provisos);
        let guard = match provisos[..] {
            [] if found.counterexample.is_none() && found.witness.is_some() => std::mem::take(&mut found),
            _ => test(&provided, GUARD, bench)?,
        };
        if let Some(example) = guard.counterexample {
            return refuted(found.counterexample.unwrap_or(example), bench);
        }
        if claim.forward && !checked.forward {
            gap = Some(Gap::Domain);
            continue;
        }
        match proof(&provided, checked, guard, bench)? {
            Some(proof) => return Ok(Decision::Proved(proof.into())),
            None => gap = Some(Gap::NoWitness),
        }
        break;
    }
    if found.counterexample.is_none() {
        let earlier = found.agreements;
        found = test(claim, LAST, bench)?;
        found.agreements += earlier;
    }
    match found.counterexample {
        Some(example) => refuted(example, bench),
        None if found.agreements == 0 => Ok(Decision::Unknown(Gap::NoWitness)),
        None => Ok(Decision::Unknown(gap.unwrap_or(Gap::NoChain(found.agreements)))),
    }
}

/// Decides whether two functions agree in every part. `conditions` holds the claim's conditions.
pub(crate) fn decide_parts(
    [left, right]: [&Term; 2],
    conditions: &Claim,
    context: &Context,
    bench: &mut Bench,
) -> Result<Decision> {
    let conditions = Claim { forward: true, backward: true, ..conditions.clone() };
    let claims = parts::in_contexts(left, right, &conditions, false);
    let derivation = parts::connect(left, right, context)?;
    let checked = derivation.and_then(|derivation| parts::check_in_every_part(&Chain::of(&derivation), context).ok());
    let budget = Budget::trials(if checked.is_some() { 150 } else { 1200 }, FIRST.seed);
    let (mut witness, mut lopsided, mut agreements) = (None, None, 0);
    for claim in &claims {
        let found = test(claim, budget, bench)?;
        match found.counterexample {
            Some(example) if example.outcome == Outcome::Differ => {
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
        (_, Some(checked), Some(witness)) => {
            Decision::Proved(Proof { checked, witness, only_left: None, only_right: None }.into())
        }
    })
}

/// Surveys the claim. A function of another language is tried as an unknown one, which can show
/// that the sides may both be defined, and can show nothing against them.
fn test(claim: &Claim, budget: Budget, bench: &mut Bench) -> Result<Survey> {
    if !claim.is_opaque() {
        return survey(claim, budget, bench);
    }
    let named = |term: &Term| {
        term.rewrite(&mut |part| match part.head() {
            Head::Opaque(text) => Some(Term::new(Head::FnName(text.clone()), [])),
            _ => None,
        })
    };
    let conditions = claim.conditions.iter().map(|condition| condition.map(named)).collect();
    let open =
        Claim { conditions, forward: false, backward: false, ..claim.about(named(&claim.left), named(&claim.right)) };
    let found = survey(&open, budget, bench)?;
    Ok(Survey { witness: found.witness, agreements: found.agreements, ..Survey::default() })
}

/// The proof that a checked chain makes, if both sides are defined somewhere under its provisos.
fn proof(claim: &Claim, checked: Checked, mut found: Survey, bench: &mut Bench) -> Result<Option<Proof>> {
    if found.witness.is_none() {
        found = test(claim, Budget { agreements: 1, edges: 0, probes: 0, ..LAST }, bench)?;
    }
    let Some(witness) = found.witness.filter(|_| found.counterexample.is_none()) else { return Ok(None) };
    let mut small = |example: Option<Example>| example.map(|example| survey::shrunk(claim, example, bench)).transpose();
    let (only_left, only_right) = (small(found.only_left)?, small(found.only_right)?);
    // What the evaluator shows outweighs what the laws promise.
    let (forward, backward) = (checked.forward && only_left.is_none(), checked.backward && only_right.is_none());
    Ok(Some(Proof { checked: Checked { forward, backward, ..checked }, witness, only_left, only_right }))
}
