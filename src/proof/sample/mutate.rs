//! Small changes that take an array to where laws tend to fail.

use super::arrays::{numbers, pick};
use crate::array::{Array, Item, Shape, structure};
use crate::portable::Rng;

/// The shapes that have no items, one item, or an axis that could be taken for another.
#[rustfmt::skip]
const AWKWARD_SHAPES: &[&[usize]] = &[
    &[], &[], &[], &[0], &[0], &[1], &[2], &[2], &[1, 1], &[0, 0], &[0, 1], &[1, 0], &[0, 2], &[2, 0], &[1, 2], &[2, 1],
    &[2, 2], &[0, 2, 2], &[2, 0, 2], &[2, 2, 0], &[1, 1, 1], &[2, 1, 2], &[0, 1, 0], &[1, 0, 1],
];

/// Where some scalar function has a pole, a corner or the end of its domain, and a few beside those.
const AWKWARD_NUMBERS: &[f64] = &[
    0.0, 0.0, 0.0, 1.0, 1.0, -1.0, -1.0, 2.0, -2.0, 0.5, -0.5, 1.5, 3.0, 17.0, -17.0,
];

/// The most axes and items that a change may lead to.
const MOST_AXES: usize = 4;
const MOST_ITEMS: usize = 64;

/// An array whose shape and kind are both likely to be awkward.
pub(super) fn awkward(rng: &mut Rng) -> Array {
    let shape = pick(rng, AWKWARD_SHAPES);
    let items = (0..shape.iter().product())
        .map(|_| pick(rng, AWKWARD_NUMBERS))
        .collect();
    let array = numbers(shape, items);
    if rng.u8(..3) == 0 {
        of_another_kind(rng, &array)
    } else {
        array
    }
}

/// A short list of small counts, such as `↑` takes for several axes, or that in a box, such as `{` does.
pub(super) fn indices(rng: &mut Rng) -> Array {
    let count = pick(rng, &[1, 2, 2, 2, 3]);
    let list = numbers(
        &[count],
        (0..count)
            .map(|_| pick(rng, &[0.0, 0.0, 0.0, 1.0, 1.0, 2.0, 3.0, -1.0]))
            .collect(),
    );
    match rng.u8(..5) {
        0 | 1 => Array::scalar(list),
        2 => reshaped(&list, &[1, count]),
        _ => list,
    }
}

/// The array with one thing changed. `nearby` holds the numbers of the claim and of the rest of the trial.
pub(super) fn mutated(rng: &mut Rng, array: &Array, nearby: &[f64]) -> Array {
    match rng.u8(..10) {
        0..=3 => reshaped(array, &other_shape(rng, array.shape())),
        4 | 5 => of_another_kind(rng, array),
        6 => awkward(rng),
        _ => with_other_numbers(rng, array, nearby),
    }
}

/// The array with each axis of length `from` given the length `to`, so that arrays that conformed still do.
pub(super) fn with_length(array: &Array, from: usize, to: usize) -> Array {
    reshaped(
        array,
        &array
            .shape()
            .iter()
            .map(|&own| if own == from { to } else { own })
            .collect::<Shape>(),
    )
}

/// The array with each number scaled and then offset.
pub(super) fn moved(array: &Array, scale: f64, offset: f64) -> Array {
    let items = array
        .floats()
        .map(|items| items.iter().map(|item| item * scale + offset).collect());
    items.map_or_else(|| array.clone(), |items| numbers(array.shape(), items))
}

fn other_shape(rng: &mut Rng, shape: &[usize]) -> Shape {
    let (mut shape, length) = (Shape::from_slice(shape), pick(rng, &[0, 0, 1, 1, 2, 3]));
    match rng.u8(..8) {
        0 => shape.clear(),
        1 if !shape.is_empty() => drop(shape.remove(rng.usize(..shape.len()))),
        2..=5 if !shape.is_empty() => {
            let axis = rng.usize(..shape.len());
            shape[axis] = length;
        }
        _ => shape.insert(pick(rng, &[0, shape.len()]), length),
    }
    shape
}

fn reshaped(array: &Array, shape: &[usize]) -> Array {
    let count: usize = shape.iter().product();
    match () {
        () if shape.len() > MOST_AXES || count > MOST_ITEMS => array.clone(),
        () if array.is_empty() && count > 0 => numbers(shape, vec![1.0; count]),
        () => structure::gather(
            array,
            shape,
            (0..count).map(|position| position % array.len()),
        ),
    }
}

fn of_another_kind(rng: &mut Rng, array: &Array) -> Array {
    let shape = array.shape();
    let number = |item: Item| item.number().unwrap_or(1.0);
    match rng.u8(..6) {
        0..=2 => Array::new(
            shape,
            (0..array.len())
                .map(|_| rng.char('a'..='b'))
                .collect::<Vec<_>>(),
        ),
        3 | 4 => {
            let inner = pick(rng, &[&[][..], &[], &[2], &[0]]);
            let boxed = |item: Item| numbers(inner, vec![number(item); inner.iter().product()]);
            Array::new(shape, array.iter().map(boxed).collect::<Vec<_>>())
        }
        _ => numbers(shape, array.iter().map(number).collect()),
    }
}

fn with_other_numbers(rng: &mut Rng, array: &Array, nearby: &[f64]) -> Array {
    let mut items: Vec<f64> = array
        .iter()
        .map(|item| item.number().unwrap_or(1.0))
        .collect();
    let choices = if rng.bool() { AWKWARD_NUMBERS } else { nearby };
    let number = pick(rng, choices) + pick(rng, &[0.0, 0.0, 0.0, 0.0, 1.0, -1.0]);
    let changes: [&dyn Fn(f64) -> f64; 9] = [
        &|item| -item.abs().max(1.0),
        &|_| number,
        &|_| number,
        &|_| number,
        &|item| -item,
        &|item| item + 0.5,
        &|item| item + 1.0,
        &|item| item - 1.0,
        &f64::trunc,
    ];
    let change = pick(rng, &changes);
    let only = (rng.u8(..3) > 0).then(|| rng.usize(..items.len().max(1)));
    for (_, item) in items
        .iter_mut()
        .enumerate()
        .filter(|(position, _)| only.is_none_or(|only| only == *position))
    {
        *item = change(*item);
    }
    numbers(array.shape(), items)
}
