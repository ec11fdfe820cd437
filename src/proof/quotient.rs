//! Derivatives by difference quotients, against which the laws of `DOP` are audited.

use std::ops::Range;

use crate::array::{Array, Slot};
use crate::eval::Machine;
use crate::term::{Head, Op, Term, View};

/// A power of two, so that the samples lie at exact distances.
pub(super) const STEP: f64 = 1.0 / 1024.0;

/// A step that shares no period with the first, so that a fast wave cannot pass for the same slope at both.
pub(super) const OTHER_STEP: f64 = STEP * 0.703125;

const FINE_STEP: f64 = STEP * STEP;

/// The most items that one derivative varies.
const MOST_VARIED: usize = 12;

/// The function and the order, if `f` is a derivative that its operand's values settle.
fn as_derivative<'a>(f: &'a Term, machine: &mut Machine) -> Option<(&'a Term, i64)> {
    let View::Op(Op::Dop, [g, k]) = f.view() else {
        return None;
    };
    let orders: Vec<i64> = machine
        .value(k)
        .ok()?
        .iter()
        .map(|order| order.integer())
        .collect::<Option<_>>()?;
    let is_given = g
        .subterms()
        .any(|part| *part.head() == Head::Op(Op::WithDerivative));
    (!is_given && orders.iter().all(|order| (0..8).contains(order)))
        .then(|| (g, orders.iter().sum()))
}

/// Why difference quotients give a derivative no value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum NoSlope {
    /// The function is smooth on each side, and has a corner or a jump between.
    Broken,
    Unclear,
}

/// A closed term with each derivative that it applies replaced by its value, unless one has none or is not smooth.
pub(super) fn estimated(term: &Term, step: f64, machine: &mut Machine) -> Result<Term, NoSlope> {
    let children = term
        .children()
        .iter()
        .map(|child| estimated(child, step, machine));
    let term = term.with_children(children.collect::<Result<Vec<_>, _>>()?);
    match term.view() {
        View::Monad(f, right) if as_derivative(f, machine).is_some() => {
            let y = machine.value(right).map_err(|_| NoSlope::Unclear)?;
            let mut no_slope = NoSlope::Unclear;
            let value = apply(f, 0, &y, step, machine, &mut no_slope).ok_or(no_slope)?;
            // What is left of a zero after rounding would only make the trial doubtful.
            let items = value.floats().map(|items| {
                items
                    .iter()
                    .map(|item| (item * 1e10).round() / 1e10)
                    .collect::<Vec<_>>()
            });
            Ok(Term::constant(items.map_or(value.clone(), |items| {
                Array::new(value.shape(), items)
            })))
        }
        _ => Ok(term),
    }
}

/// `f DOP order y`. It sets `no_slope` if it fails at a corner or a jump.
fn apply(
    f: &Term,
    order: i64,
    y: &Array,
    step: f64,
    machine: &mut Machine,
    no_slope: &mut NoSlope,
) -> Option<Array> {
    if let Some((g, more)) = as_derivative(f, machine) {
        return apply(g, order + more, y, step, machine, no_slope);
    }
    if order == 0 {
        return machine.monad(f, y).ok();
    }
    let closed = machine.close(f).ok()?;
    let cell = &y.shape()[y.rank() - machine.rank(&closed, Slot::Monad).ok()?.cell(y.rank())..];
    let (size, items) = (cell.iter().product::<usize>(), y.floats()?);
    if y.is_empty() || order > 2 || size.pow(order as u32) > MOST_VARIED {
        return None;
    }
    let middle = apply(f, order - 1, y, step, machine, no_slope)?;
    let centre = middle.floats()?;
    // The cells do not affect one another, so the same items of every cell move at once.
    let mut along = |varied: Range<usize>, distance: f64| {
        let mut at = |steps: f64| {
            let moved = |(index, item): (usize, &f64)| {
                item + if varied.contains(&(index % size)) {
                    steps * distance
                } else {
                    0.0
                }
            };
            let near = Array::new(
                y.shape(),
                items.iter().enumerate().map(moved).collect::<Vec<_>>(),
            );
            let result = apply(f, order - 1, &near, step, machine, &mut NoSlope::Unclear)?;
            Some(
                result
                    .floats()
                    .filter(|_| result.shape() == middle.shape())?
                    .into_owned(),
            )
        };
        let [a, b, d, e] = [at(-2.0)?, at(-1.0)?, at(1.0)?, at(2.0)?];
        Some(
            centre
                .iter()
                .enumerate()
                .map(|(i, &c)| [a[i], b[i], c, d[i], e[i]])
                .collect::<Vec<_>>(),
        )
    };
    let mut slopes = vec![0.0; centre.len() * size];
    for varied in 0..size {
        for (index, samples) in along(varied..varied + 1, step)?.into_iter().enumerate() {
            let Some(slope) = slope(samples, step) else {
                // A break that is only nearby is gone at a finer step.
                if is_broken(samples, step)
                    && is_broken(along(varied..varied + 1, FINE_STEP)?[index], FINE_STEP)
                {
                    *no_slope = NoSlope::Broken;
                }
                return None;
            };
            slopes[index * size + varied] = slope;
        }
    }
    // Slopes along the axes are a derivative only if they add up, which those of a residue at `0 0` do not.
    if size > 1 {
        for (samples, partials) in along(0..size, step)?.into_iter().zip(slopes.chunks(size)) {
            let sum: f64 = partials.iter().sum();
            (((samples[3] - samples[1]) / (2.0 * step) - sum).abs() < 0.01 * sum.abs().max(1.0))
                .then_some(())?;
        }
    }
    Some(Array::new(&[middle.shape(), cell].concat()[..], slopes))
}

/// The slope at the middle of five samples, unless they show a jump, a corner or a pole.
fn slope([a, b, c, d, e]: [f64; 5], step: f64) -> Option<f64> {
    let slope = (8.0 * (d - b) - (e - a)) / (12.0 * step);
    let (third, fourth) = (
        e - 2.0 * d + 2.0 * b - a,
        e - 4.0 * d + 6.0 * c - 4.0 * b + a,
    );
    let scale = slope.abs().max(1.0);
    (c.abs() < 1e4 && third.abs() < 1e-6 * scale && fourth.abs() < 4e-9 * scale).then_some(slope)
}

/// Whether five samples show a corner or a jump at the middle: each side is gentle, and the two do not fit together.
fn is_broken([a, b, c, d, e]: [f64; 5], step: f64) -> bool {
    let (before, after) = ((b - a) / step, (e - d) / step);
    let is_straight = |far: f64, near: f64| (far - 2.0 * near + c).abs() < 0.01 * step;
    let has_corner = is_straight(a, b) && is_straight(e, d) && (after - before).abs() > 0.2;
    let has_jump = (c - b).abs().max((d - c).abs()) > 0.2;
    before.abs().max(after.abs()) < 20.0 && (has_corner || has_jump)
}
