//! Searching for values at which a claim fails, and for values at which it says something.

use super::claim::Claim;
use super::sample::{Probe, Sampler};
use super::tester::{Comparison, Observation, Tester, Trial};
use super::{plain, shrink};
use crate::error::Result;
use crate::limits;
use crate::rewrite;
use crate::term::Term;

/// The polls that a search may make for each trial that it is allowed.
const WORK_PER_TRIAL: u64 = 60;

/// The same for a probe, which often runs into a limit.
const WORK_PER_PROBE: u64 = 2000;

/// The polls that the proof of one instance of a hypothesis may make.
const HYPOTHESIS_FUEL: u64 = 1500;

/// The most names that earn a search more attempts at the edges.
const MOST_CHOICES: usize = 4;

/// How long a search goes on.
#[derive(Clone, Copy)]
pub(crate) struct Budget {
    /// It stops after this many attempts.
    pub(crate) trials: usize,
    /// It stops sooner, once both sides have agreed on something that is not empty this often.
    pub(crate) agreements: usize,
    /// Then it makes this many attempts at the edges, for each name.
    pub(crate) edges: usize,
    /// Then it makes this many attempts with far numbers, and fewer with deep arrays and with long ones.
    pub(crate) probes: usize,
    pub(crate) seed: u64,
    /// Whether to go on from a counterexample in search of a plainer one.
    pub(crate) is_thorough: bool,
}

impl Budget {
    pub(crate) const fn trials(trials: usize, seed: u64) -> Self {
        Self {
            trials,
            agreements: usize::MAX,
            edges: 0,
            probes: 0,
            seed,
            is_thorough: true,
        }
    }
}

/// One way of drawing trials.
#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Plain,
    Edges,
    Probes(Probe),
}

/// What a search found.
#[derive(Default)]
pub(crate) struct Findings {
    /// A small example that breaks the claim. It has no empty array and no zero divisor, if such a one was found.
    pub(crate) counterexample: Option<Observation>,
    /// An example where both sides are defined and agree.
    pub(crate) witness: Option<Observation>,
    pub(crate) only_left: Option<Observation>,
    pub(crate) only_right: Option<Observation>,
    /// How many trials had both sides defined.
    pub(crate) agreements: usize,
}

pub(super) struct Falsifier<'a> {
    pub(super) claim: &'a Claim,
    pub(super) tester: &'a mut Tester,
    pub(super) sampler: Sampler,
    /// Whether each instance of a hypothesis that has been met holds, by test and then by proof.
    instances: Vec<([Term; 2], bool, Option<bool>)>,
}

/// Tries the claim on seeded values.
pub(crate) fn falsify(claim: &Claim, budget: Budget, tester: &mut Tester) -> Result<Findings> {
    let mut search = Falsifier::new(claim, tester, budget.seed);
    let mut found = Findings::default();
    let choices = search.sampler.choices();
    search.look(
        if choices == 0 { 1 } else { budget.trials },
        Phase::Plain,
        budget,
        &mut found,
    )?;
    let probes = budget.probes * choices.min(1);
    for (attempts, phase) in [
        (budget.edges * choices.min(MOST_CHOICES), Phase::Edges),
        (probes, Phase::Probes(Probe::Far)),
        (probes / 8, Phase::Probes(Probe::Deep)),
        (probes / 16, Phase::Probes(Probe::Long)),
    ] {
        if found.counterexample.is_none() {
            search.look(
                attempts,
                phase,
                Budget {
                    agreements: usize::MAX,
                    ..budget
                },
                &mut found,
            )?;
        }
    }
    if let Some(example) = found.counterexample.take() {
        found.counterexample = Some(shrink::shrink(&mut search, example)?);
    }
    Ok(found)
}

/// The smallest example like this one that can be found.
pub(super) fn shrunk(
    claim: &Claim,
    example: Observation,
    tester: &mut Tester,
) -> Result<Observation> {
    shrink::shrink(&mut Falsifier::new(claim, tester, 0), example)
}

/// Whether testing finds an instance of a hypothesis true. Replaying a certificate tries the plain arguments again.
fn passes(instance: &Claim, tester: &mut Tester) -> Result<bool> {
    let found = falsify(
        instance,
        Budget {
            agreements: 60,
            is_thorough: false,
            ..Budget::trials(300, 0)
        },
        tester,
    )?;
    Ok(found.counterexample.is_none()
        && found.witness.is_some()
        && !plain::refutes(instance, tester))
}

impl<'a> Falsifier<'a> {
    fn new(claim: &'a Claim, tester: &'a mut Tester, seed: u64) -> Self {
        Self {
            claim,
            sampler: Sampler::new(claim, tester, seed),
            tester,
            instances: Vec::new(),
        }
    }

    /// Adds to `found` what this many attempts of one way of drawing show.
    fn look(
        &mut self,
        attempts: usize,
        phase: Phase,
        budget: Budget,
        found: &mut Findings,
    ) -> Result<()> {
        let claim = self.claim;
        let is_probe = matches!(phase, Phase::Probes(_));
        let each = if is_probe {
            WORK_PER_PROBE
        } else {
            WORK_PER_TRIAL
        };
        let most_work = self.tester.work() + each * attempts as u64 + 20_000;
        let (mut informative, mut last) = (0, attempts);
        for attempt in 0..attempts {
            limits::poll()?;
            if attempt >= last || informative >= budget.agreements || self.tester.work() > most_work
            {
                break;
            }
            let trial = match phase {
                Phase::Plain => self.sampler.draw(self.tester),
                Phase::Edges => self.sampler.draw_edge(self.tester),
                Phase::Probes(probe) => self.sampler.draw_probe(probe, self.tester),
            };
            let Some(trial) = trial else { continue };
            let example = self.tester.compare(claim, trial);
            // Rounding does strange things so far from the ordinary, so a probe must meet the stricter test.
            if is_probe
                && example.outcome != Comparison::Agree
                && !self.tester.is_well_conditioned(claim, &example)
            {
                continue;
            }
            let is_informative = [&example.left, &example.right]
                .iter()
                .any(|side| side.value().is_some_and(|value| !value.is_empty()));
            if example.outcome == Comparison::Nothing
                || !self.meets_hypotheses(&example.trial, false)?
            {
                continue;
            }
            if is_informative && !is_probe {
                self.sampler.keep(&example.trial);
            }
            if budget.edges > 0 && !is_probe {
                self.sampler.keep_for_edges(&example.trial);
            }
            let best = match example.outcome {
                Comparison::Agree => &mut found.witness,
                Comparison::OnlyLeft if !claim.forward => &mut found.only_left,
                Comparison::OnlyRight if !claim.backward => &mut found.only_right,
                _ => &mut found.counterexample,
            };
            if example.outcome == Comparison::Agree {
                found.agreements += 1;
                informative += usize::from(is_informative);
                if best
                    .as_ref()
                    .is_none_or(|old| shrink::cost(&example.trial) < shrink::cost(&old.trial))
                {
                    *best = Some(example);
                }
            } else if best
                .as_ref()
                .is_none_or(|old| self.is_clearer(&example, old))
                && self.confirms(&example)?
            {
                *best = Some(example);
                // Look a little further for a plainer counterexample, unless this is one.
                if let Some(example) = &found.counterexample {
                    let is_done = !budget.is_thorough || self.obscurity(example) == 0;
                    last = if is_done {
                        0
                    } else {
                        last.min(attempt + attempts / 3)
                    };
                }
            }
        }
        Ok(())
    }

    /// How far an example is from what a reader would try first. It is 0 for plain numbers that differ.
    pub(super) fn obscurity(&mut self, example: &Observation) -> u8 {
        let is_numeric = example
            .trial
            .arrays()
            .all(|array| array.kind() == crate::array::Kind::Number);
        4 * u8::from(example.outcome != Comparison::Differ)
            + 2 * u8::from(self.tester.is_degenerate(example))
            + u8::from(!is_numeric)
    }

    fn is_clearer(&mut self, new: &Observation, old: &Observation) -> bool {
        // Judging an example means tracing it, which is not worth doing for a mere difference of domain.
        let plainness = |example: &Observation| {
            example
                .trial
                .arrays()
                .all(|array| !array.is_empty() && array.kind() == crate::array::Kind::Number)
        };
        match (new.outcome, old.outcome) {
            (Comparison::Differ, Comparison::Differ) => self.obscurity(new) < self.obscurity(old),
            (Comparison::Differ, _) => true,
            (_, Comparison::Differ) => false,
            _ => plainness(new) && !plainness(old),
        }
    }

    /// Whether rounding plays no part in the example, and its values certainly meet the hypotheses.
    pub(super) fn confirms(&mut self, example: &Observation) -> Result<bool> {
        Ok(self.tester.is_certain(self.claim, example)
            && self.meets_hypotheses(&example.trial, true)?)
    }

    /// A witness need only pass tests. A counterexample stands only if each hypothesis is proved of it.
    fn meets_hypotheses(&mut self, trial: &Trial, needs_proof: bool) -> Result<bool> {
        for hypothesis in &self.claim.hypotheses {
            let claim = Claim::instance(hypothesis, trial);
            let sides = [claim.left.clone(), claim.right.clone()];
            let known = self
                .instances
                .iter()
                .position(|(own, ..)| *own == sides)
                .unwrap_or(self.instances.len());
            if known == self.instances.len() {
                self.instances
                    .push((sides, passes(&claim, self.tester)?, None));
            }
            let (_, is_tested, is_proved) = &mut self.instances[known];
            let prove = || {
                let context = self
                    .tester
                    .context()
                    .assuming(claim.conditions.iter().cloned());
                let mut accept = |derivation: &_| {
                    crate::check::check(&crate::check::Chain::of(derivation), &context).is_ok()
                };
                let search =
                    || rewrite::connections(&claim.left, &claim.right, &context, &mut accept);
                claim.names().is_empty()
                    || matches!(limits::metered(HYPOTHESIS_FUEL, search).0, Ok(Some(_)))
            };
            if !*is_tested || needs_proof && !*is_proved.get_or_insert_with(prove) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
