//! Reaching a verdict: a counterexample, or a checked chain with a witness, or neither.

use super::claim::Claim;
use super::falsify::{self, Budget, Findings, falsify};
use super::tester::{Observation, Tester};
use super::{every_part, hint};
use crate::calculus::{self, Aim};
use crate::check::{Chain, Checked, check};
use crate::error::{ErrorKind, Result};
use crate::laws::{Allowance, Condition, Context, Derivation, Law, Procedure, Step};
use crate::sort::Sorted;
use crate::term::{Head, Term};
use crate::{algebra, index, limits, rewrite};

/// The search that comes before any attempt at a proof.
const FIRST: Budget = Budget::trials(1200, 1);

/// The start of that search, after which a proof with no proviso is looked for if the claim has conditions. Each trial
/// that meets those takes several draws.
const BRIEF: Budget = Budget::trials(300, 1);

/// The search under the provisos of a proof.
const GUARD: Budget = Budget::trials(1200, 2);

/// The search that follows when no proof was found.
const LAST: Budget = Budget {
    edges: 1500,
    probes: 960,
    ..Budget::trials(16_000, 3)
};

/// A claim that has been proved.
pub(crate) struct Proof {
    pub(crate) checked: Checked,
    /// Both sides are defined here, and the provisos hold.
    pub(crate) witness: Observation,
    pub(crate) only_left: Option<Observation>,
    pub(crate) only_right: Option<Observation>,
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
    Refuted(Box<Observation>, Vec<Condition>),
    Unknown(Gap),
}

/// The first chain between the sides that passes the checker and keeps what the claim says of domains.
/// Failing that, any chain that passes.
fn chain(claim: &Claim, context: &Context) -> Result<Option<Checked>> {
    let mut passed = None;
    let mut accept = |derivation: &Derivation| {
        let Ok(checked) = check(&Chain::of(derivation), context) else {
            return false;
        };
        let is_enough = checked.forward || !claim.forward;
        passed = Some(checked);
        is_enough
    };
    rewrite::connections(&claim.left, &claim.right, context, &mut accept)?;
    Ok(passed)
}

/// A checked chain with one step by the index form. Definitions and laws first open what that cannot look into.
fn by_items(claim: &Claim, context: &Context) -> Result<Option<Checked>> {
    let joined = |from: Derivation, to: Derivation| {
        let argument = index::argue(from.end(), to.end(), context)?;
        let step = Step {
            items: Some(argument.into()),
            ..context.by(Procedure::Items, to.end().clone())
        };
        let middle = Derivation::by(from.end(), step);
        check(
            &Chain::of(&from.followed_by(middle).followed_by(to.reversed())),
            context,
        )
        .ok()
    };
    // Cases of two scalar expressions say the same more briefly.
    let (left, right) = (&claim.left, &claim.right);
    if (algebra::has_cases(left) || algebra::has_cases(right))
        && algebra::equal_by_cases(left, right, context)
    {
        let step = Derivation::by(left, context.by(Procedure::Cases, right.clone()));
        if let Some(found) = check(&Chain::of(&step), context)
            .ok()
            .filter(|own| own.forward || !claim.forward)
        {
            return Ok(Some(found));
        }
    }
    let direct = joined(Derivation::of(&claim.left), Derivation::of(&claim.right));
    if direct
        .as_ref()
        .is_some_and(|found| found.forward || !claim.forward)
    {
        return Ok(direct);
    }
    limits::poll()?;
    let context = &context.allowing(Allowance::Nothing);
    let from = calculus::normalise(&claim.left, Aim::Canonical, context)?;
    let to = calculus::normalise(&claim.right, Aim::Canonical, context)?;
    // Another spelling of the same primitives has the same index form.
    let is_plain = |term: &Term| index::is_transparent(term, context);
    let is_changed = !from.is_empty() || !to.is_empty();
    let may_differ = is_changed && (direct.is_some() || !is_plain(left) || !is_plain(right));
    Ok(may_differ.then(|| joined(from, to)).flatten().or(direct))
}

/// A checked chain between the sides of a law, with no proviso of its own, if a search finds one. It tests nothing.
pub(crate) fn derive(law: &Law, claim: &Claim, context: &Context) -> Result<Option<Checked>> {
    let context = context.allowing(Allowance::Nothing);
    if law.in_every_part {
        return every_part::chain(&law.left, &law.right, &context);
    }
    let mut best = None;
    for search in Attempt::ALL {
        match search.run(claim, &context) {
            // The search made two different constants equal, as it may if the law is false.
            Err(error) if error.kind() == ErrorKind::Law => return Ok(None),
            Ok(Some(found)) if found.forward || !claim.forward => return Ok(Some(found)),
            found => best = best.or(found?),
        }
    }
    Ok(best)
}

/// The searches for a proof, in the order that they are tried. Laws come first, since they read best.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Attempt {
    Laws,
    Items,
    /// With the laws marked `to prove`.
    MoreLaws,
}

impl Attempt {
    pub(super) const ALL: [Self; 3] = [Self::Laws, Self::Items, Self::MoreLaws];

    pub(super) fn run(self, claim: &Claim, context: &Context) -> Result<Option<Checked>> {
        match self {
            Self::Laws => chain(claim, context),
            Self::Items => by_items(claim, context),
            Self::MoreLaws => chain(claim, &context.widened()),
        }
    }
}

/// Decides a claim between values. `context` holds the claim's conditions as assumptions.
pub(crate) fn decide(
    claim: &Claim,
    allowance: Allowance,
    context: &Context,
    tester: &mut Tester,
) -> Result<Decision> {
    let (mut gap, mut tried) = (None, &[][..]);
    if !claim.conditions.is_empty() {
        let found = test(claim, BRIEF, tester)?;
        if found.counterexample.is_none() && found.witness.is_some() {
            tried = &[Attempt::Laws, Attempt::Items];
            for search in tried {
                match search.run(claim, &context.allowing(Allowance::Nothing))? {
                    Some(checked) if checked.forward || !claim.forward => {
                        let proof = proof(claim, checked, found, tester)?;
                        return Ok(proof.map_or(Decision::Unknown(Gap::NoWitness), |own| {
                            Decision::Proved(own.into())
                        }));
                    }
                    Some(_) => gap = Some(Gap::Domain),
                    None => {}
                }
            }
        }
    }
    let mut found = test(claim, FIRST, tester)?;
    let refuted = |example: Observation, tester: &mut Tester| {
        let conditions = hint::conditions(claim, &example, context, tester)?;
        Ok(Decision::Refuted(example.into(), conditions))
    };
    // A proviso may set aside an empty frame or a zero divisor, and no other counterexample.
    let levels: &[Allowance] = match &found.counterexample {
        None if allowance == Allowance::Nothing => &[Allowance::Nothing],
        None => &[Allowance::Nothing, allowance],
        Some(example) if allowance > Allowance::Nothing && tester.is_degenerate(example) => {
            &[allowance]
        }
        Some(_) => &[],
    };
    // Skip the later searches once a counterexample is known. The last one's laws carry so many provisos that one of
    // them could exclude that argument, and a false claim would be reported as proved.
    let searches: &[Attempt] = match found.counterexample {
        None => &Attempt::ALL,
        Some(_) => &[Attempt::Laws],
    };
    let mut attempts: Vec<(Attempt, Allowance)> = searches
        .iter()
        .flat_map(|&search| levels.iter().map(move |&level| (search, level)))
        .filter(|(search, level)| *level > Allowance::Nothing || !tried.contains(search))
        .collect();
    // The index form is tried without provisos before the laws are tried with them.
    attempts
        .order_by_key(|&(search, level)| search == Attempt::MoreLaws || level > Allowance::Nothing);
    for (search, level) in attempts {
        let checked = match search.run(claim, &context.allowing(level)) {
            // Its laws may bring in terms that have no value, of which anything follows.
            Err(error) if error.kind() == ErrorKind::Law && search == Attempt::MoreLaws => {
                gap = Some(Gap::Clash(error.message().into()));
                break;
            }
            checked => checked?,
        };
        let Some(checked) = checked else { continue };
        let provisos = checked.derivation.provisos();
        let provided = claim.clone().provided(&provisos);
        let guard = match provisos[..] {
            [] if found.counterexample.is_none() && found.witness.is_some() => {
                std::mem::take(&mut found)
            }
            _ => test(&provided, GUARD, tester)?,
        };
        if let Some(example) = guard.counterexample {
            return refuted(found.counterexample.unwrap_or(example), tester);
        }
        if claim.forward && !checked.forward {
            gap = Some(Gap::Domain);
            continue;
        }
        match proof(&provided, checked, guard, tester)? {
            Some(proof) => return Ok(Decision::Proved(proof.into())),
            None => gap = Some(Gap::NoWitness),
        }
        break;
    }
    if found.counterexample.is_none() {
        let earlier = found.agreements;
        found = test(claim, LAST, tester)?;
        found.agreements += earlier;
    }
    match found.counterexample {
        Some(example) => refuted(example, tester),
        None if found.agreements == 0 => Ok(Decision::Unknown(Gap::NoWitness)),
        None => Ok(Decision::Unknown(
            gap.unwrap_or(Gap::NoChain(found.agreements)),
        )),
    }
}

/// Tests the claim. A function of another language is tried as an unknown one, which can show
/// that the sides may both be defined, and can show nothing against them.
pub(super) fn test(claim: &Claim, budget: Budget, tester: &mut Tester) -> Result<Findings> {
    if !claim.is_opaque() {
        return falsify(claim, budget, tester);
    }
    let named = |term: &Term| {
        term.rewrite(&mut |part| match part.head() {
            Head::Opaque(text) => Some(Term::new(Head::FnName(text.clone()), [])),
            _ => None,
        })
    };
    let open = Claim {
        forward: false,
        backward: false,
        ..claim.map(&named)
    };
    let found = falsify(&open, budget, tester)?;
    Ok(Findings {
        witness: found.witness,
        agreements: found.agreements,
        ..Findings::default()
    })
}

/// The proof that a checked chain makes, if both sides are defined somewhere under its provisos.
fn proof(
    claim: &Claim,
    checked: Checked,
    mut found: Findings,
    tester: &mut Tester,
) -> Result<Option<Proof>> {
    if found.witness.is_none() {
        found = test(
            claim,
            Budget {
                agreements: 1,
                edges: 0,
                probes: 0,
                ..LAST
            },
            tester,
        )?;
    }
    let Some(witness) = found.witness.filter(|_| found.counterexample.is_none()) else {
        return Ok(None);
    };
    let mut small = |example: Option<Observation>| {
        example
            .map(|example| falsify::shrunk(claim, example, tester))
            .transpose()
    };
    let (only_left, only_right) = (small(found.only_left)?, small(found.only_right)?);
    // What the evaluator shows outweighs what the laws promise.
    let (forward, backward) = (
        checked.forward && only_left.is_none(),
        checked.backward && only_right.is_none(),
    );
    Ok(Some(Proof {
        checked: Checked {
            forward,
            backward,
            ..checked
        },
        witness,
        only_left,
        only_right,
    }))
}
