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

impl Inequality {
    fn unknowns(&self) -> impl Iterator<Item = &Mono> {
        self.poly
            .terms()
            .iter()
            .map(|(mono, _)| mono)
            .filter(|mono| !mono.is_one())
    }

    /// The same with small coefficients. A sum of whole numbers that is above a bound is at least the next whole number.
    fn tightened(self, wholes: &[Mono]) -> Self {
        let (varying, constant) = self.poly.partition(|mono, _| !mono.is_one());
        if varying.is_zero() {
            return self;
        }
        let scale = varying.content().abs().recip();
        if !self.unknowns().all(|mono| wholes.contains(mono)) {
            return Self {
                poly: self.poly.scaled(&scale),
                ..self
            };
        }
        let constant = &constant.constant() * &scale;
        let lowered = if self.is_strict && constant.is_whole() {
            &constant - &Q::ONE
        } else {
            constant.floor()
        };
        Self {
            poly: varying.scaled(&scale).plus(&lowered.into()),
            is_strict: false,
        }
    }
}

/// Whether the inequalities certainly contradict one another, given that the `wholes` are whole numbers.
pub(super) fn are_contradictory(inequalities: &[Inequality], wholes: &[Mono]) -> bool {
    let mut system: Vec<Inequality> = inequalities
        .iter()
        .map(|own| own.clone().tightened(wholes))
        .collect();
    while system.len() <= MOST_KEPT {
        let is_false = |own: &Inequality| {
            own.poly
                .as_number()
                .is_some_and(|n| n.is_negative() || own.is_strict && n.is_zero())
        };
        if system.iter().any(is_false) {
            return true;
        }
        // The whole unknowns go last, since only an inequality among them alone can be tightened.
        let cost = |mono: &&Mono| {
            (
                wholes.contains(mono),
                system
                    .iter()
                    .filter(|own| own.unknowns().any(|m| m == *mono))
                    .count(),
            )
        };
        let Some(unknown) = system
            .iter()
            .flat_map(Inequality::unknowns)
            .min_by_key(cost)
            .cloned()
        else {
            break;
        };
        system = without(&unknown, &system, wholes);
    }
    false
}

/// What the inequalities say of the other unknowns.
fn without(unknown: &Mono, system: &[Inequality], wholes: &[Mono]) -> Vec<Inequality> {
    let weighed: Vec<(Q, &Inequality)> = system
        .iter()
        .map(|own| (own.poly.coefficient(unknown), own))
        .collect();
    let mut rest: Vec<Inequality> = weighed
        .iter()
        .filter(|(weight, _)| weight.is_zero())
        .map(|(_, own)| (*own).clone())
        .collect();
    for (up, lower) in weighed.iter().filter(|(weight, _)| weight.is_positive()) {
        for (down, upper) in weighed.iter().filter(|(weight, _)| weight.is_negative()) {
            let poly = lower.poly.scaled(&-down).plus(&upper.poly.scaled(up));
            let sum = Inequality {
                poly,
                is_strict: lower.is_strict || upper.is_strict,
            }
            .tightened(wholes);
            if rest.len() <= MOST_KEPT && !rest.contains(&sum) {
                rest.push(sum);
            }
        }
    }
    rest
}
