//! Searching for values at which a claim fails, and for values at which it says something.

use super::bench::{Bench, Example, Outcome, Trial};
use super::claim::Claim;
use super::sample::{Probe, Sampler};
use super::shrink;
use crate::error::Result;
use crate::laws::Law;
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
        Self { trials, agreements: usize::MAX, edges: 0, probes: 0, seed, is_thorough: true }
    }
}

/// One way of drawing trials.
#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Plain,
    Edges,
    Probes(Probe),
}

/// What a search found.
#[derive(Default)]
pub(crate) struct Survey {
    /// A small example that breaks the claim. It has no empty array and no zero divisor, if such a one was found.
    pub(crate) counterexample: Option<Example>,
    /// An example where both sides are defined and agree.
    pub(crate) witness: Option<Example>,
    pub(crate) only_left: Option<Example>,
    pub(crate) only_right: Option<Example>,
    /// How many trials had both sides defined.
    pub(crate) agreements: usize,
}

pub(super) struct Search<'a> {
    pub(super) claim: &'a Claim,
    pub(super) bench: &'a mut Bench,
    pub(super) sampler: Sampler,
    /// Whether each instance of a hypothesis that has been met holds, by test and then by proof.
    instances: Vec<([Term; 2], bool, Option<bool>)>,
}

/// Tries the claim on seeded values.
pub(crate) fn survey(claim: &Claim, budget: Budget, bench: &mut Bench) -> Result<Survey> {
    let mut search = Search::new(claim, bench, budget.seed);
    let mut found = Survey::default();
    let choices = search.sampler.choices();
    search.look(if choices == 0 { 1 } else { budget.trials }, Stage::Plain, budget, &mut found)?;
    let probes = budget.probes * choices.min(1);
    for (attempts, stage) in [
        (budget.edges * choices.min(MOST_CHOICES), Stage::Edges),
        (probes, Stage::Probes(Probe::Far)),
        (probes / 8, Stage::Probes(Probe::Deep)),
        (probes / 16, Stage::Probes(Probe::Long)),
    ] {
        if found.counterexample.is_none() {
            search.look(attempts, stage, Budget { agreements: usize::MAX, ..budget }, &mut found)?;
        }
    }
    if let Some(example) = found.counterexample.take() {
        found.counterexample = Some(shrink::shrink(&mut search, example)?);
    }
    Ok(found)
}

/// The smallest example like this one that can be found.
pub(super) fn shrunk(claim: &Claim, example: Example, bench: &mut Bench) -> Result<Example> {
    shrink::shrink(&mut Search::new(claim, bench, 0), example)
}

/// Whether testing finds the hypothesis true of these values, for every `⍺` and `⍵`.
pub(super) fn passes(hypothesis: &Law, trial: &Trial, bench: &mut Bench) -> Result<bool> {
    let found = survey(
        &instance(hypothesis, trial),
        Budget { trials: 300, agreements: 60, edges: 0, probes: 0, seed: 0, is_thorough: false },
        bench,
    )?;
    Ok(found.counterexample.is_none() && found.witness.is_some())
}

/// What a hypothesis says of the values in a trial.
fn instance(hypothesis: &Law, trial: &Trial) -> Claim {
    let mut fixed = Trial::default();
    let is_fixed = |(name, _): &&(Term, Term)| name.as_name().is_some_and(|name| !name.is_argument());
    trial.iter().filter(is_fixed).for_each(|(name, value)| fixed.set(name, value.clone()));
    let general = Claim::of(hypothesis);
    let conditions = general.conditions.iter().map(|condition| condition.map(|term| fixed.instance(term)));
    Claim::between(fixed.instance(&general.left), fixed.instance(&general.right)).given(conditions)
}

impl<'a> Search<'a> {
    fn new(claim: &'a Claim, bench: &'a mut Bench, seed: u64) -> Self {
        Self { claim, sampler: Sampler::new(claim, bench, seed), bench, instances: Vec::new() }
    }

    /// Adds to `found` what this many attempts of one way of drawing show.
    fn look(&mut self, attempts: usize, stage: Stage, budget: Budget, found: &mut Survey) -> Result<()> {
        let claim = self.claim;
        let is_probe = matches!(stage, Stage::Probes(_));
        let each = if is_probe { WORK_PER_PROBE } else { WORK_PER_TRIAL };
        let most_work = self.bench.work() + each * attempts as u64 + 20_000;
        let (mut telling, mut last) = (0, attempts);
        for attempt in 0..attempts {
            limits::poll()?;
            if attempt >= last || telling >= budget.agreements || self.bench.work() > most_work {
                break;
            }
            let trial = match stage {
                Stage::Plain => self.sampler.draw(self.bench),
                Stage::Edges => self.sampler.draw_edge(self.bench),
                Stage::Probes(probe) => self.sampler.draw_probe(probe, self.bench),
            };
            let Some(trial) = trial else { continue };
            let example = self.bench.compare(claim, trial);
            // Rounding does strange things so far from the ordinary, so a probe must meet the stricter test.
            if is_probe && example.outcome != Outcome::Agree && !self.bench.is_well_conditioned(claim, &example) {
                continue;
            }
            let is_telling =
                [&example.left, &example.right].iter().any(|side| side.value().is_some_and(|value| !value.is_empty()));
            if example.outcome == Outcome::Nothing || !self.meets_hypotheses(&example.trial, false)? {
                continue;
            }
            if is_telling && !is_probe {
                self.sampler.keep(&example.trial);
            }
            if budget.edges > 0 && !is_probe {
                self.sampler.keep_for_edges(&example.trial);
            }
            let best = match example.outcome {
                Outcome::Agree => &mut found.witness,
                Outcome::OnlyLeft if !claim.forward => &mut found.only_left,
                Outcome::OnlyRight if !claim.backward => &mut found.only_right,
                _ => &mut found.counterexample,
            };
            if example.outcome == Outcome::Agree {
                found.agreements += 1;
                telling += usize::from(is_telling);
                if best.as_ref().is_none_or(|old| shrink::cost(&example.trial) < shrink::cost(&old.trial)) {
                    *best = Some(example);
                }
            } else if best.as_ref().is_none_or(|old| self.is_more_telling(&example, old)) && self.confirms(&example)? {
                *best = Some(example);
                // Look a little further for a plainer counterexample, unless this is one.
                if let Some(example) = &found.counterexample {
                    let is_done = !budget.is_thorough || self.oddness(example) == 0;
                    last = if is_done { 0 } else { last.min(attempt + attempts / 3) };
                }
            }
        }
        Ok(())
    }

    /// How far an example is from what a reader would try first. It is 0 for plain numbers that differ.
    pub(super) fn oddness(&mut self, example: &Example) -> u8 {
        let is_numeric = example.trial.arrays().all(|array| array.kind() == crate::array::Kind::Number);
        4 * u8::from(example.outcome != Outcome::Differ)
            + 2 * u8::from(self.bench.is_excusable(example))
            + u8::from(!is_numeric)
    }

    fn is_more_telling(&mut self, new: &Example, old: &Example) -> bool {
        // Judging an example means tracing it, which is not worth doing for a mere difference of domain.
        let plainness = |example: &Example| {
            example.trial.arrays().all(|array| !array.is_empty() && array.kind() == crate::array::Kind::Number)
        };
        match (new.outcome, old.outcome) {
            (Outcome::Differ, Outcome::Differ) => self.oddness(new) < self.oddness(old),
            (Outcome::Differ, _) => true,
            (_, Outcome::Differ) => false,
            _ => plainness(new) && !plainness(old),
        }
    }

    /// Whether rounding plays no part in the example, and its values certainly meet the hypotheses.
    pub(super) fn confirms(&mut self, example: &Example) -> Result<bool> {
        Ok(self.bench.is_certain(self.claim, example) && self.meets_hypotheses(&example.trial, true)?)
    }

    /// A witness need only pass tests. A counterexample stands only if each hypothesis is proved of it.
    fn meets_hypotheses(&mut self, trial: &Trial, needs_proof: bool) -> Result<bool> {
        for hypothesis in &self.claim.hypotheses {
            let claim = instance(hypothesis, trial);
            let sides = [claim.left.clone(), claim.right.clone()];
            let known = self.instances.iter().position(|(own, ..)| *own == sides).unwrap_or(self.instances.len());
            if known == self.instances.len() {
                self.instances.push((sides, passes(hypothesis, trial, self.bench)?, None));
            }
            let (_, is_tested, is_proved) = &mut self.instances[known];
            let prove = || {
                let context = self.bench.context().assuming(claim.conditions.iter().cloned());
                let mut accept =
                    |derivation: &_| crate::check::check(&crate::check::Chain::of(derivation), &context).is_ok();
                let search = || rewrite::connections(&claim.left, &claim.right, &context, &mut accept);
                claim.names().is_empty() || matches!(limits::metered(HYPOTHESIS_FUEL, search).0, Ok(Some(_)))
            };
            if !*is_tested || needs_proof && !*is_proved.get_or_insert_with(prove) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
