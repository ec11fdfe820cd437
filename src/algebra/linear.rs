//! Whether linear inequalities can all hold, by Fourier and Motzkin's elimination. Each monomial is an unknown.

use super::number::Q;
use super::poly::{Mono, Poly};

/// The most inequalities that an elimination may leave.
const MOST_KEPT: usize = 300;

/// That a polynomial is above zero, or at least zero.
#[derive(Clone, PartialEq)]
pub(super) struct Inequality {
    pub(super) poly: Poly,
    pub(super) is_strict: bool,
}

/// That a constant plus a weighted sum of numbered unknowns is above zero, or at least zero.
#[derive(Clone)]
pub(crate) struct Linear {
    /// No weight is zero, and no unknown comes twice.
    pub(crate) weights: Vec<(usize, Q)>,
    pub(crate) constant: Q,
    pub(crate) is_strict: bool,
}

impl Linear {
    fn weight(&self, unknown: usize) -> Option<&Q> {
        let found = self.weights.iter().find(|own| own.0 == unknown);
        found.map(|own| &own.1)
    }

    /// The same with small weights. A sum of whole numbers that is above a bound is at least the next whole number.
    fn tightened(mut self, wholes: &[bool]) -> Self {
        let Some((_, first)) = self.weights.first() else {
            return self;
        };
        let weights = self.weights.iter();
        let content = weights.fold(first.abs(), |content, own| content.gcd(&own.1));
        if !content.is_one() {
            let scale = content.abs().recip();
            for (_, weight) in &mut self.weights {
                *weight = &*weight * &scale;
            }
            self.constant = &self.constant * &scale;
        }
        self.weights.sort_by_key(|own| own.0);
        if self.weights.iter().all(|own| wholes[own.0]) {
            self.constant = if self.is_strict && self.constant.is_whole() {
                &self.constant - &Q::ONE
            } else {
                self.constant.floor()
            };
            self.is_strict = false;
        }
        self
    }

    /// The sum of positive multiples of the two.
    fn combined(&self, scale: &Q, other: &Self, other_scale: &Q) -> Self {
        let scaled = self.weights.iter().map(|own| (own.0, &own.1 * scale));
        let mut weights: Vec<(usize, Q)> = scaled.collect();
        for (unknown, weight) in &other.weights {
            let weight = weight * other_scale;
            match weights.iter_mut().find(|own| own.0 == *unknown) {
                Some(own) => own.1 = &own.1 + &weight,
                None => weights.push((*unknown, weight)),
            }
        }
        weights.retain(|own| !own.1.is_zero());
        Self {
            weights,
            constant: &(&self.constant * scale) + &(&other.constant * other_scale),
            is_strict: self.is_strict || other.is_strict,
        }
    }
}

/// Adds an inequality, unless a stronger one is there. It says whether the inequality is plainly false.
fn add(system: &mut Vec<Linear>, new: Linear) -> bool {
    if new.weights.is_empty() {
        return new.constant.is_negative() || new.is_strict && new.constant.is_zero();
    }
    match system.iter_mut().find(|own| own.weights == new.weights) {
        Some(own) if (&new.constant, !new.is_strict) < (&own.constant, !own.is_strict) => {
            *own = new;
        }
        Some(_) => {}
        None => system.push(new),
    }
    false
}

/// Whether the inequalities certainly contradict one another. `wholes` says of each unknown whether it is a whole number.
pub(crate) fn are_infeasible(inequalities: Vec<Linear>, wholes: &[bool]) -> bool {
    let mut system = Vec::new();
    let mut given = inequalities.into_iter();
    if given.any(|own| add(&mut system, own.tightened(wholes))) {
        return true;
    }
    loop {
        let mut uses = vec![[0_usize; 2]; wholes.len()];
        for (unknown, weight) in system.iter().flat_map(|own| &own.weights) {
            uses[*unknown][usize::from(weight.is_negative())] += 1;
        }
        // The whole unknowns go last, since only an inequality among them alone can be tightened.
        let cost = |&unknown: &usize| {
            let pairs = uses[unknown][0] * uses[unknown][1];
            (pairs > 0 && wholes[unknown], pairs)
        };
        let used = (0..wholes.len()).filter(|&unknown| uses[unknown] != [0, 0]);
        let Some(unknown) = used.min_by_key(cost) else {
            return false;
        };
        let bounds: Vec<Linear> = system
            .extract_if(.., |own| own.weight(unknown).is_some())
            .collect();
        let weighed = || {
            bounds
                .iter()
                .filter_map(|own| Some((own.weight(unknown)?, own)))
        };
        for (up, lower) in weighed().filter(|own| own.0.is_positive()) {
            for (down, upper) in weighed().filter(|own| own.0.is_negative()) {
                let sum = lower.combined(&-down, upper, up);
                if add(&mut system, sum.tightened(wholes)) {
                    return true;
                }
                if system.len() > MOST_KEPT {
                    return false;
                }
            }
        }
    }
}

/// Whether the inequalities certainly contradict one another, given that the `wholes` are whole numbers.
pub(super) fn are_contradictory(inequalities: &[Inequality], wholes: &[Mono]) -> bool {
    let mut unknowns: Vec<&Mono> = Vec::new();
    let mut system = Vec::new();
    for Inequality { poly, is_strict } in inequalities {
        let mut weights = Vec::new();
        for (mono, weight) in poly.terms().iter().filter(|own| !own.0.is_one()) {
            let known = unknowns.iter().position(|&own| own == mono);
            weights.push((known.unwrap_or(unknowns.len()), weight.clone()));
            unknowns.extend(known.is_none().then_some(mono));
        }
        system.push(Linear {
            weights,
            constant: poly.constant(),
            is_strict: *is_strict,
        });
    }
    let wholes: Vec<bool> = unknowns.iter().map(|own| wholes.contains(own)).collect();
    are_infeasible(system, &wholes)
}
