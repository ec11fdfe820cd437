//! Trials at the edges of a claim, where several awkward things meet.
//!
//! Drawing each name afresh seldom puts an empty array beside a character. So one fruitful trial is kept
//! of each sort that has been met, and a rare sort is varied as often as a common one.

use rustc_hash::FxHashMap;

use super::arrays::{Theme, pick};
use super::uses::Role;
use super::{Sampler, Source, functions, nudge};
use crate::array::{Array, Kind};
use crate::laws::Condition;
use crate::proof::bench::{Bench, Trial};
use crate::term::Term;

/// How often a trial, or a function for one name, is drawn before its conditions are given up on.
const TRIES: usize = 4;

/// What a law is most likely to mind about an array: its axes, whether it has no items, one or more, and what
/// they are.
type Outline = (usize, usize, u8);

#[derive(Default)]
pub(super) struct Pool {
    trials: Vec<(Trial, Theme)>,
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
        let Pool { trials, positions } = &mut self.pool;
        let position = *positions.entry(trial.arrays().map(outline).collect()).or_insert(trials.len());
        let kept = (trial.clone(), self.theme.clone());
        match trials.get_mut(position) {
            Some(old) => *old = kept,
            None => trials.push(kept),
        }
    }

    /// Awkward values that meet the conditions, unless a few tries found none.
    pub(in crate::proof) fn draw_edge(&mut self, bench: &mut Bench) -> Option<Trial> {
        (0..TRIES).find_map(|_| self.try_edge(bench))
    }

    fn try_edge(&mut self, bench: &mut Bench) -> Option<Trial> {
        let mut model = Trial::default();
        if self.pool.trials.is_empty() || self.rng.u8(..4) == 0 {
            self.theme = Theme::new(&mut self.rng, usize::MAX, &self.mentioned);
            for index in 0..self.slots.len() {
                if let Some(value) = self.awkward(index, bench).filter(|_| self.rng.u8(..5) > 0) {
                    model.set(&self.slots[index].name, value);
                }
            }
        } else {
            (model, self.theme) = self.pool.trials[self.rng.usize(..self.pool.trials.len())].clone();
            for _ in 0..pick(&mut self.rng, &[1, 1, 2, 2, 3]) {
                self.nudge(&mut model, bench);
            }
        }
        self.completed(&model, None, bench)
    }

    /// Any function that the name may stand for, however odd, or an awkward array if it may be any.
    fn awkward(&mut self, index: usize, bench: &mut Bench) -> Option<Term> {
        let (slot, rng) = (&self.slots[index], &mut self.rng);
        match &slot.source {
            Source::Function(stock) => {
                let is_own = |condition: &&Condition| condition.terms() == std::slice::from_ref(&slot.name);
                (0..TRIES).filter_map(|_| functions::awkward(rng, stock, &slot.uses)).find(|f| {
                    let trial = Trial::of(&slot.name, f.clone());
                    slot.conditions.iter().filter(is_own).all(|condition| bench.holds(condition, &trial))
                })
            }
            Source::Array(_) if slot.uses.operand.is_none() => Some(Term::constant(nudge::awkward(rng))),
            _ => None,
        }
    }

    fn change_all(&self, trial: &mut Trial, change: &dyn Fn(&Array) -> Array) {
        for (name, value) in trial.clone().iter().filter(|(name, _)| !self.is_operand(name)) {
            trial.set(name, value.as_const().map_or_else(|| value.clone(), |array| Term::constant(change(array))));
        }
    }

    /// Changes one name, or one thing in every array.
    fn nudge(&mut self, trial: &mut Trial, bench: &mut Bench) {
        let index = self.rng.usize(..self.slots.len());
        let name = self.slots[index].name.clone();
        let array = trial.get(&name).and_then(Term::as_const).filter(|_| !self.is_operand(&name)).cloned();
        let counts =
            self.slots[index].uses.roles.iter().any(|role| matches!(role, Role::Index | Role::Shape | Role::Amount));
        let value = match (array, self.rng.u8(..13)) {
            (None, _) => self.awkward(index, bench).or_else(|| self.value(index, trial, bench)),
            (Some(_), 0) => self.value(index, trial, bench),
            (Some(_), 1) => {
                let others: Vec<&Array> = trial.arrays().collect();
                Some(Term::constant(pick(&mut self.rng, &others).clone()))
            }
            (Some(_), roll @ 4..=6) if roll == 4 || counts => Some(Term::constant(nudge::indices(&mut self.rng))),
            (Some(array), 2 | 3) if array.rank() > 0 => {
                let (from, to) = (pick(&mut self.rng, array.shape()), pick(&mut self.rng, &[0, 0, 1, 1, 2, 3]));
                self.change_all(trial, &|array| nudge::with_length(array, from, to));
                None
            }
            (Some(_), 7) => {
                let (scale, offset) = pick(&mut self.rng, &[(-1.0, 0.0), (0.5, 0.0), (1.0, 0.5), (-1.0, -0.5)]);
                self.change_all(trial, &|array| nudge::moved(array, scale, offset));
                None
            }
            (Some(array), _) => {
                let items = trial.arrays().flat_map(|array| array.iter().take(4)).filter_map(|item| item.number());
                let nearby = items.filter(|item| item.is_finite()).chain(self.mentioned.iter().copied());
                let nearby: Vec<f64> = nearby.collect();
                Some(Term::constant(nudge::nudged(&mut self.rng, &array, &nearby)))
            }
        };
        if let Some(value) = value {
            trial.set(&name, value);
        }
    }
}
