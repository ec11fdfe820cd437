//! Making an example as small as it can be while it still shows the same thing.

use super::falsify::Falsifier;
use super::sample::numbers;
use super::tester::{Observation, Trial};
use crate::array::{Array, Item, Kind, Prim, Shape, structure};
use crate::error::Result;
use crate::limits;
use crate::sort::Sorted;
use crate::term::Term;

/// The most smaller trials that are evaluated.
const MOST_TRIED: usize = 700;

/// The items of a longer array are not changed one at a time, and each trial of it counts as several.
const LONG: usize = 1000;

/// How hard a trial is to read.
pub(super) fn cost(trial: &Trial) -> usize {
    trial
        .iter()
        .map(|(_, value)| value.as_const().map_or(value.size() * 24, array_cost))
        .sum()
}

fn array_cost(array: &Array) -> usize {
    let item = |item: Item| match (&item, item.number()) {
        (Item::Box(inner), _) => 20 + array_cost(inner),
        (_, Some(number)) => {
            8 + number.abs().min(1000.0).ceil() as usize
                + number.abs().clamp(1000.0, 1e18).log2() as usize
                - 9
                + usize::from(number < 0.0)
                + 2 * usize::from(number.fract() != 0.0)
                + usize::from((number * 2.0).fract() != 0.0)
        }
        _ => 12,
    };
    let empty = if array.is_empty() {
        40 + 4 * usize::from(array.kind() != Kind::Number)
    } else {
        0
    };
    empty
        + array.rank() * 6
        + array.shape().iter().sum::<usize>()
        + array.iter().map(item).sum::<usize>()
}

pub(super) fn shrink(search: &mut Falsifier<'_>, mut example: Observation) -> Result<Observation> {
    let mut obscurity = search.obscurity(&example);
    let mut tried = 0;
    'smaller: loop {
        let most = cost(&example.trial);
        let mut trials = neighbours(search, &example.trial);
        trials.retain(|trial| cost(trial) < most);
        trials.order_by_cached_key(cost);
        for trial in trials {
            limits::poll()?;
            tried += 1 + trial.arrays().map(Array::len).sum::<usize>() / (LONG * 8);
            if tried > MOST_TRIED {
                break;
            }
            if !search.tester.admits(search.claim, &trial) {
                continue;
            }
            let smaller = search.tester.compare(search.claim, trial);
            if smaller.outcome == example.outcome
                && search.obscurity(&smaller) <= obscurity
                && search.confirms(&smaller)?
            {
                obscurity = search.obscurity(&smaller);
                example = smaller;
                continue 'smaller;
            }
        }
        return Ok(example);
    }
}

/// The trials that differ from this one in one name, or by one cut through all its arrays.
fn neighbours(search: &Falsifier<'_>, trial: &Trial) -> Vec<Trial> {
    let mut trials = Vec::new();
    for (name, value) in trial.iter() {
        let values: Vec<Term> = match value.as_const() {
            Some(_) if search.sampler.is_operand(name) => (0..3).map(Term::int).collect(),
            Some(array) => simpler(array).into_iter().map(Term::constant).collect(),
            None => {
                let operands = value
                    .children()
                    .iter()
                    .filter(|operand| operand.is_function());
                operands
                    .chain(search.sampler.simplest(name))
                    .cloned()
                    .collect()
            }
        };
        trials.extend(values.into_iter().map(|value| trial.with(name, value)));
    }
    let mut cut_all = |cut: &dyn Fn(&Array) -> Array| {
        let mut changed = trial.clone();
        for (name, value) in trial
            .iter()
            .filter(|(name, _)| !search.sampler.is_operand(name))
        {
            changed.set(
                name,
                value
                    .as_const()
                    .map_or(value.clone(), |array| Term::constant(cut(array))),
            );
        }
        trials.push(changed);
    };
    let mut lengths: Vec<usize> = trial
        .arrays()
        .flat_map(Array::shape)
        .copied()
        .filter(|&length| length > 1)
        .collect();
    lengths.order();
    lengths.dedup();
    for (length, index) in lengths
        .into_iter()
        .flat_map(|length| [(length, 0), (length, length - 1)])
    {
        cut_all(&|array| {
            let axes = (0..array.rank()).filter(|&axis| array.shape()[axis] == length);
            axes.fold(array.clone(), |array, axis| without(&array, axis, index))
        });
    }
    for axis in 0..3 {
        for index in 0..2 {
            cut_all(&|array| slice(array, axis, index).unwrap_or_else(|| array.clone()));
            cut_all(&|array| {
                array
                    .rank()
                    .checked_sub(axis + 1)
                    .and_then(|axis| slice(array, axis, index))
                    .unwrap_or_else(|| array.clone())
            });
        }
    }
    trials
}

/// The items whose index along `axis` passes `keep`, under a new shape.
fn select(array: &Array, axis: usize, shape: &[usize], keep: impl Fn(usize) -> bool) -> Array {
    let (length, stride): (usize, usize) = (
        array.shape()[axis],
        array.shape()[axis + 1..].iter().product(),
    );
    let positions: Vec<usize> = (0..array.len())
        .filter(|position| keep(position / stride % length))
        .collect();
    structure::gather(array, shape, positions.into_iter())
}

fn without(array: &Array, axis: usize, index: usize) -> Array {
    let mut shape = Shape::from_slice(array.shape());
    shape[axis] -= 1;
    select(array, axis, &shape, |own| own != index)
}

/// The array without `axis`, at one index along it.
fn slice(array: &Array, axis: usize, index: usize) -> Option<Array> {
    let mut shape = Shape::from_slice(array.shape());
    (index < *shape.get(axis)?).then(|| {
        shape.remove(axis);
        select(array, axis, &shape, |own| own == index)
    })
}

fn simpler(array: &Array) -> Vec<Array> {
    let (shape, count) = (array.shape(), array.len());
    let counting = |shape: &[usize], from: usize| {
        numbers(
            shape,
            (from..from + shape.iter().product::<usize>())
                .map(|n| n as f64)
                .collect(),
        )
    };
    let mut arrays: Vec<Array> = [0.0, 1.0, 2.0, -1.0, 0.5]
        .iter()
        .map(|&item| numbers(&[], vec![item]))
        .collect();
    arrays.extend([&[2][..], &[2, 2], &[0], shape].map(|shape| counting(shape, 0)));
    arrays.push(counting(shape, 1));
    for (axis, &length) in shape.iter().enumerate() {
        arrays.extend((0..length.min(4)).filter_map(|index| slice(array, axis, index)));
        arrays.extend(
            (0..length)
                .filter(|&index| index < 3 || index + 1 == length)
                .map(|index| without(array, axis, index)),
        );
        for cut in [2, 8, 64]
            .map(|share| length / share)
            .into_iter()
            .filter(|&cut| cut > 2 || cut == 2 && length > 4)
        {
            let mut shorter = Shape::from_slice(shape);
            shorter[axis] = length - cut;
            arrays.push(select(array, axis, &shorter, |own| own < length - cut));
        }
    }
    if let Some(items) = array.floats() {
        let changes: [fn(f64) -> f64; 6] = [
            |_| 0.0,
            |_| 1.0,
            f64::abs,
            f64::trunc,
            |x| (x / 2.0).trunc(),
            |x| x - x.signum(),
        ];
        for change in changes {
            arrays.push(numbers(shape, items.iter().copied().map(change).collect()));
            for position in 0..if count > LONG { 0 } else { count.min(12) } {
                let mut changed = items.to_vec();
                changed[position] = change(changed[position]);
                arrays.push(numbers(shape, changed));
            }
        }
    } else if array.kind() == Kind::Box {
        arrays.push(Array::new(
            shape,
            (0..count as i64).map(Array::scalar).collect::<Vec<_>>(),
        ));
    }
    arrays
}

/// Source for a value of an example, in which a long array that repeats a few items is written with `⍴`.
pub(crate) fn abridged(value: &Term) -> Term {
    let short = |array: &Array| {
        let repeats = |&period: &usize| {
            (period..array.len()).all(|at| array.item(at).order(&array.item(at - period)).is_eq())
        };
        let period = (1..=4).find(repeats)?;
        let lengths = Array::lengths(array.shape());
        let shape = if array.rank() == 1 {
            lengths.with_shape(&[][..])
        } else {
            lengths
        };
        let items = structure::gather(array, &[period][..usize::from(period > 1)], 0..period);
        Some(Term::dyad(
            Term::constant(shape),
            Prim::Rho,
            Term::spell(&items),
        ))
    };
    value
        .as_const()
        .filter(|array| array.len() > 16)
        .and_then(short)
        .unwrap_or_else(|| value.spelled())
}
