//! Trials far from the small ones: at the numbers that a claim computes, on many axes, and on long ones.
//!
//! `24 60 60⊥24 60 60⊤⍵` is `⍵` below 86,400, a number that the claim never mentions. So the probes take the value of
//! each part that has no names, the running products of each list, and what two such numbers make together.

use super::arrays::{numbers, pick};
use super::{Generator, Sampler};
use crate::array::{Array, Item, Shape, structure};
use crate::portable::Rng;
use crate::proof::claim::Claim;
use crate::proof::tester::{Tester, Trial};
use crate::sort::Sorted;
use crate::term::Term;

/// The most parts of a claim that are evaluated, and the most items that are taken from each.
const MOST_PARTS: usize = 48;
const MOST_ITEMS: usize = 12;

/// Past this, comparison tolerance blurs neighbouring numbers. A law that fails only further out is missed.
const FARTHEST: f64 = 1e12;

/// The most items in a long array. A law that fails only on a longer one is missed.
const LONGEST: usize = 1 << 21;

/// Lengths that are tried whatever the claim's numbers are.
const LENGTHS: &[usize] = &[9, 13, 17, 33, 65, 101, 130, 257, 1025];

/// The most axes in a deep array.
const DEEPEST: usize = 33;

/// The way in which a probe leaves the small trials behind.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::proof) enum Probe {
    Far,
    Deep,
    Long,
}

/// The arrays in a claim that depend on no name.
pub(super) fn closed_parts(claim: &Claim) -> Vec<Term> {
    let is_closed =
        |part: &&Term| !part.is_function() && part.size() <= 64 && part.names().is_empty();
    claim
        .terms()
        .flat_map(Term::subterms)
        .filter(is_closed)
        .take(MOST_PARTS)
        .cloned()
        .collect()
}

/// The magnitudes of the items of these parts, and of their running products from each end.
fn landmarks(parts: &[Term], tester: &mut Tester) -> Vec<f64> {
    let mut found = vec![1.0];
    for part in parts {
        let Some(value) = tester.evaluate(part, &Trial::default()).value().cloned() else {
            continue;
        };
        let items: Vec<f64> = value
            .iter()
            .take(MOST_ITEMS)
            .filter_map(|item| item.number())
            .collect();
        let times = |product: &mut f64, item: &f64| {
            *product *= item;
            Some(*product)
        };
        found.extend(
            items
                .iter()
                .scan(1.0, times)
                .chain(items.iter().rev().scan(1.0, times)),
        );
        found.extend(
            items
                .iter()
                .copied()
                .chain([items.iter().sum(), value.len() as f64]),
        );
    }
    found.iter_mut().for_each(|number| *number = number.abs());
    found.retain(|number| (1.0 / FARTHEST..=FARTHEST).contains(number));
    found.order_by(f64::total_cmp);
    found.dedup();
    found
}

/// A landmark, or what two of them make.
fn computed(rng: &mut Rng, landmarks: &[f64]) -> f64 {
    let (x, y) = (pick(rng, landmarks), pick(rng, landmarks));
    pick(
        rng,
        &[
            x,
            x,
            x,
            x,
            x,
            x,
            x * y,
            x / y,
            x + y,
            x - y,
            x.powf(y),
            x.powf(1.0 / y),
            x.ln() / y.ln(),
            x.exp(),
        ],
    )
}

/// A number at or beside one that the claim computes, or a power of 2 or 10.
fn far_number(rng: &mut Rng, landmarks: &[f64]) -> f64 {
    let centre = match rng.u8(..6) {
        0 => 2_f64.powi(rng.i32(-30..=39)),
        1 => 10_f64.powi(rng.i32(-9..=12)),
        _ => computed(rng, landmarks),
    };
    let number = centre * pick(rng, &[1., 1., 1., 1., 1., 1., 2., 0.5])
        + pick(rng, &[0., 0., 0., 0., 1., 1., -1., 0.5]);
    if number.abs() <= 2.0 * FARTHEST {
        number * pick(rng, &[1.0, 1.0, -1.0])
    } else {
        FARTHEST
    }
}

/// The array under a larger shape. Its items repeat, or else they count up or are scattered.
fn enlarged(rng: &mut Rng, array: &Array, shape: &[usize]) -> Array {
    let count = shape.iter().product();
    match rng.u8(..4) {
        0 | 1 if !array.is_empty() => {
            structure::gather(array, shape, (0..count).map(|at| at % array.len()))
        }
        2 => numbers(shape, (0..count).map(|at| at as f64).collect()),
        _ => numbers(shape, (0..count).map(|_| f64::from(rng.u8(..4))).collect()),
    }
}

impl Sampler {
    /// A trial that gave a value, with one thing taken to an extreme, unless its conditions then fail.
    pub(in crate::proof) fn draw_probe(
        &mut self,
        probe: Probe,
        tester: &mut Tester,
    ) -> Option<Trial> {
        if self.constants.1.is_empty() {
            self.constants.1 = landmarks(&self.constants.0, tester);
        }
        let mut trial = self
            .rng
            .choice(&self.defined)
            .map(|(trial, _)| trial.clone())
            .or_else(|| self.draw(tester))?;
        let free = self.variables.iter().filter(|variable| {
            matches!(variable.generator, Generator::Array(_)) && variable.uses.operand.is_none()
        });
        let arrays: Vec<(Term, Array)> = free
            .filter_map(|variable| {
                Some((
                    variable.name.clone(),
                    trial.get(&variable.name)?.as_const()?.clone(),
                ))
            })
            .collect();
        let (rng, landmarks) = (&mut self.rng, &self.constants.1);
        let (name, chosen) = rng.choice(&arrays)?;
        let mut shape = Shape::from_slice(chosen.shape());
        match probe {
            Probe::Far => {
                let far = far_number(rng, landmarks);
                let only = rng.bool().then(|| rng.usize(..chosen.len().max(1)));
                let moved = |(at, item): (usize, Item)| match only {
                    Some(only) if only != at => item.number().unwrap_or(1.0),
                    _ => far,
                };
                let items = chosen.iter().enumerate().map(moved).collect();
                trial.set(name, Term::constant(numbers(&shape, items)));
                return self.completed(&trial, None, tester);
            }
            Probe::Deep => {
                let named = (computed(rng, landmarks) as usize)
                    .saturating_add(rng.usize(..2))
                    .clamp(5, DEEPEST);
                for _ in shape.len()..pick(rng, &[5, 5, 6, 7, 9, named, named]) {
                    let has_room = shape.iter().product::<usize>() <= 64;
                    shape.insert(
                        rng.usize(..=shape.len()),
                        if has_room { pick(rng, &[1, 2, 2]) } else { 1 },
                    );
                }
            }
            Probe::Long => {
                let named = (computed(rng, landmarks) as usize).saturating_add(rng.usize(..3));
                let length = if (5..=LONGEST).contains(&named) && rng.u8(..4) > 0 {
                    named
                } else {
                    pick(rng, LENGTHS)
                };
                let axis = rng.usize(..shape.len().max(1));
                if shape.is_empty() || length > 10_000 {
                    shape = (0..shape.len().max(1)).map(|_| 1).collect();
                }
                shape[axis] = length;
            }
        }
        // Arrays that had one shape keep to one, so that they still conform.
        for (other, array) in arrays
            .iter()
            .filter(|(_, array)| array.shape() == chosen.shape())
        {
            if other == name || array.rank() > 0 || rng.bool() {
                trial.set(other, Term::constant(enlarged(rng, array, &shape)));
            }
        }
        self.completed(&trial, None, tester)
    }
}
