//! Trials at the edges of a claim, where several awkward things meet.
//!
//! Drawing each name afresh seldom puts an empty array beside a character. So one trial that gave a value is kept
//! of each sort that has been met, and a rare sort is varied as often as a common one.

use rustc_hash::FxHashMap;

use super::arrays::{Template, pick};
use super::uses::Usage;
use super::{Generator, Sampler, functions, mutate};
use crate::array::{Array, Kind};
use crate::laws::Condition;
use crate::proof::tester::{Tester, Trial};
use crate::term::Term;

/// How often a trial, or a function for one name, is drawn before its conditions are given up on.
const TRIES: usize = 4;

/// What a law is most likely to mind about an array: its axes, whether it has no items, one or more, and what
/// they are.
type Outline = (usize, usize, u8);

#[derive(Default)]
pub(super) struct Corpus {
    trials: Vec<(Trial, Template)>,
    positions: FxHashMap<Vec<Outline>, usize>,
}

fn outline(array: &Array) -> Outline {
    let kind = match array.kind() {
        Kind::Number if array.iter().all(|item| item.integer().is_some()) => 0,
        Kind::Number => 1,
        Kind::Box => 2,
        _ => 3,
    };
    (array.rank().min(3), array.len().min(2), kind)
}

impl Sampler {
    /// Remembers the last trial drawn, at which a side had a value, as the one of its sort.
    pub(in crate::proof) fn keep_for_edges(&mut self, trial: &Trial) {
        let Corpus { trials, positions } = &mut self.corpus;
        let position = *positions
            .entry(trial.arrays().map(outline).collect())
            .or_insert(trials.len());
        let kept = (trial.clone(), self.template.clone());
        match trials.get_mut(position) {
            Some(old) => *old = kept,
            None => trials.push(kept),
        }
    }

    /// Awkward values that meet the conditions, unless a few tries found none.
    pub(in crate::proof) fn draw_edge(&mut self, tester: &mut Tester) -> Option<Trial> {
        (0..TRIES).find_map(|_| self.try_edge(tester))
    }

    fn try_edge(&mut self, tester: &mut Tester) -> Option<Trial> {
        let mut model = Trial::default();
        if self.corpus.trials.is_empty() || self.rng.u8(..4) == 0 {
            self.template = Template::new(&mut self.rng, usize::MAX, &self.mentioned);
            for index in 0..self.variables.len() {
                if let Some(value) = self.awkward(index, tester).filter(|_| self.rng.u8(..5) > 0) {
                    model.set(&self.variables[index].name, value);
                }
            }
        } else {
            (model, self.template) =
                self.corpus.trials[self.rng.usize(..self.corpus.trials.len())].clone();
            for _ in 0..pick(&mut self.rng, &[1, 1, 2, 2, 3]) {
                self.mutate(&mut model, tester);
            }
        }
        self.completed(&model, None, tester)
    }

    /// Any function that the name may stand for, however odd, or an awkward array if it may be any.
    fn awkward(&mut self, index: usize, tester: &mut Tester) -> Option<Term> {
        let (variable, rng) = (&self.variables[index], &mut self.rng);
        match &variable.generator {
            Generator::Function(stock) => {
                let is_own = |condition: &&Condition| {
                    condition.terms() == std::slice::from_ref(&variable.name)
                };
                (0..TRIES)
                    .filter_map(|_| functions::awkward(rng, stock, &variable.uses))
                    .find(|f| {
                        let trial = Trial::of(&variable.name, f.clone());
                        variable
                            .conditions
                            .iter()
                            .filter(is_own)
                            .all(|condition| tester.holds(condition, &trial))
                    })
            }
            Generator::Array(_) if variable.uses.operand.is_none() => {
                Some(Term::constant(mutate::awkward(rng)))
            }
            _ => None,
        }
    }

    fn change_all(&self, trial: &mut Trial, change: &dyn Fn(&Array) -> Array) {
        for (name, value) in trial
            .clone()
            .iter()
            .filter(|(name, _)| !self.is_operand(name))
        {
            trial.set(
                name,
                value
                    .as_const()
                    .map_or_else(|| value.clone(), |array| Term::constant(change(array))),
            );
        }
    }

    /// Changes one name, or one thing in every array.
    fn mutate(&mut self, trial: &mut Trial, tester: &mut Tester) {
        let index = self.rng.usize(..self.variables.len());
        let name = self.variables[index].name.clone();
        let array = trial
            .get(&name)
            .and_then(Term::as_const)
            .filter(|_| !self.is_operand(&name))
            .cloned();
        let counts = self.variables[index]
            .uses
            .roles
            .iter()
            .any(|role| matches!(role, Usage::Index | Usage::Shape | Usage::Amount));
        let value = match (array, self.rng.u8(..13)) {
            (None, _) => self
                .awkward(index, tester)
                .or_else(|| self.value(index, trial, tester)),
            (Some(_), 0) => self.value(index, trial, tester),
            (Some(_), 1) => {
                let others: Vec<&Array> = trial.arrays().collect();
                Some(Term::constant(pick(&mut self.rng, &others).clone()))
            }
            (Some(_), roll @ 4..=6) if roll == 4 || counts => {
                Some(Term::constant(mutate::indices(&mut self.rng)))
            }
            (Some(array), 2 | 3) if array.rank() > 0 => {
                let (from, to) = (
                    pick(&mut self.rng, array.shape()),
                    pick(&mut self.rng, &[0, 0, 1, 1, 2, 3]),
                );
                self.change_all(trial, &|array| mutate::with_length(array, from, to));
                None
            }
            (Some(_), 7) => {
                let (scale, offset) = pick(
                    &mut self.rng,
                    &[(-1.0, 0.0), (0.5, 0.0), (1.0, 0.5), (-1.0, -0.5)],
                );
                self.change_all(trial, &|array| mutate::moved(array, scale, offset));
                None
            }
            (Some(array), _) => {
                let items = trial
                    .arrays()
                    .flat_map(|array| array.iter().take(4))
                    .filter_map(|item| item.number());
                let nearby = items
                    .filter(|item| item.is_finite())
                    .chain(self.mentioned.iter().copied());
                let nearby: Vec<f64> = nearby.collect();
                Some(Term::constant(mutate::mutated(
                    &mut self.rng,
                    &array,
                    &nearby,
                )))
            }
        };
        if let Some(value) = value {
            trial.set(&name, value);
        }
    }
}
