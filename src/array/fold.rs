//! Reductions, scans and inner products of scalar primitives, on arrays that are not empty.

use super::scalar::{defined, dyad_item, keeps_integers, narrowed, specialise};
use super::structure::{Axis, Lanes};
use super::{Array, Context, Data, Item, Prim, Shape, number, room};
use crate::error::Result;
use crate::limits;

/// Whether NaN, once it arises, survives every later step of the dyad.
fn is_arithmetic(prim: Prim) -> bool {
    matches!(
        prim,
        Prim::Plus | Prim::Minus | Prim::Times | Prim::Divide | Prim::Max | Prim::Min
    )
}

/// Reduces each lane from the right.
#[inline]
fn fold<T: Copy>(items: &[T], lanes: Lanes, mut f: impl FnMut(T, T) -> T) -> Vec<T> {
    let blocks = items.chunks_exact(lanes.length * lanes.inner);
    if lanes.inner == 1 {
        return blocks
            .filter_map(|lane| lane.iter().rev().copied().reduce(|y, x| f(x, y)))
            .collect();
    }
    let mut results = Vec::with_capacity(lanes.outer * lanes.inner);
    for block in blocks {
        let start = results.len();
        let mut rows = block.rchunks_exact(lanes.inner);
        results.extend(rows.next().into_iter().flatten());
        for row in rows {
            results[start..]
                .iter_mut()
                .zip(row)
                .for_each(|(y, &x)| *y = f(x, *y));
        }
    }
    results
}

/// Reduces the first `count` items of the lane that starts at `start`.
fn fold_items(
    prim: Prim,
    y: &Array,
    start: usize,
    step: usize,
    count: usize,
    context: &Context,
) -> Result<Item> {
    limits::poll()?;
    let item = |index: usize| y.item(start + index * step);
    (0..count - 1)
        .rev()
        .try_fold(item(count - 1), |right, index| {
            dyad_item(prim, &item(index), &right, context)
        })
}

/// `prim⌿y` or `prim/y`.
pub(crate) fn reduce(prim: Prim, y: &Array, axis: Axis, context: &Context) -> Result<Array> {
    let Some(axis) = axis.of(y) else {
        return Ok(y.clone());
    };
    let lanes = Lanes::new(y.shape(), axis);
    let mut shape = Shape::from_slice(y.shape());
    shape.remove(axis);
    if lanes.length == 1 {
        return Ok(y.with_shape(shape));
    }
    let data = match typed_reduce(prim, y, lanes, context.tolerance) {
        Some(data) => data,
        None => {
            let items = lanes
                .starts()
                .map(|start| fold_items(prim, y, start, lanes.inner, lanes.length, context));
            narrowed(prim, Data::from_items(items)?)
        }
    };
    Ok(Array::new(shape, data))
}

fn typed_reduce(prim: Prim, y: &Array, lanes: Lanes, tolerance: f64) -> Option<Data> {
    if let Data::Bool(bits) = y.data()
        && let Some(f) = number::on_booleans(prim, tolerance)
    {
        return Some(Data::Bool(fold(bits, lanes, f)));
    }
    if keeps_integers(prim)
        && let Some(ints) = y.ints()
    {
        let mut exact = true;
        let results = specialise!(prim, [Plus Max Min], |prim| fold(&ints, lanes, |x, y| {
            let result = number::int_dyad(prim(), x, y, tolerance);
            exact &= result.is_some();
            result.unwrap_or(0)
        }));
        return exact.then(|| narrowed(prim, Data::Int(results)));
    }
    let floats = y.floats().filter(|_| is_arithmetic(prim))?;
    let results = specialise!(prim, [Plus Times Max Min], |prim| {
        fold(&floats, lanes, |x, y| number::dyad(prim(), x, y, tolerance))
    });
    defined(results).map(Data::Float)
}

/// `prim⍀y` or `prim\y`.
pub(crate) fn scan(prim: Prim, y: &Array, axis: Axis, context: &Context) -> Result<Array> {
    let lanes = axis.of(y).map(|axis| Lanes::new(y.shape(), axis));
    let Some(lanes) = lanes.filter(|lanes| lanes.length > 1) else {
        return Ok(y.clone());
    };
    if let Some(data) = linear_scan(prim, y, lanes, context) {
        return Ok(Array::new(y.shape(), data));
    }
    let items = (0..y.len()).map(|index| {
        let place = index / lanes.inner % lanes.length;
        fold_items(
            prim,
            y,
            index - place * lanes.inner,
            lanes.inner,
            place + 1,
            context,
        )
    });
    Ok(Array::new(y.shape(), Data::from_items(items)?))
}

/// Replaces each item after the first of its lane by `f` of its place, the result before it, and itself.
#[inline]
fn accumulate<T: Clone>(
    mut items: Vec<T>,
    lanes: Lanes,
    mut f: impl FnMut(usize, &T, &T) -> Option<T>,
) -> Option<Vec<T>> {
    for block in items.chunks_exact_mut(lanes.length * lanes.inner) {
        for place in 1..lanes.length {
            for index in place * lanes.inner..(place + 1) * lanes.inner {
                block[index] = f(place, &block[index - lanes.inner], &block[index])?;
            }
        }
    }
    Some(items)
}

/// The scan in one pass, if the primitive and the items allow it and nothing is outside the domain.
fn linear_scan(prim: Prim, y: &Array, lanes: Lanes, context: &Context) -> Option<Data> {
    let tolerance = context.tolerance;
    if let Some(f) = number::on_booleans(prim, tolerance)
        && let Some(bits) = y.bits()
    {
        return Some(Data::Bool(boolean_scan(&bits, lanes, f)));
    }
    if !is_arithmetic(prim) {
        return None;
    }
    // The scans of - and ÷ are alternating sums and products.
    let step = |place: usize| match prim {
        Prim::Minus if place.is_multiple_of(2) => Prim::Plus,
        Prim::Divide if place.is_multiple_of(2) => Prim::Times,
        _ => prim,
    };
    if let Some(ints) = y.ints().filter(|_| prim != Prim::Divide) {
        let exact = accumulate(ints.into_owned(), lanes, |place, &x, &y| {
            number::int_dyad(step(place), x, y, tolerance)
        });
        if exact.is_some() {
            return exact.map(Data::Int);
        }
    }
    let floats = y.floats()?.into_owned();
    if prim == Prim::Divide && floats.contains(&0.0) {
        return None;
    }
    let results = accumulate(floats, lanes, |place, &x, &y| {
        Some(number::dyad(step(place), x, y, tolerance))
    })?;
    defined(results).map(Data::Float)
}

/// What the items before a place do to the result from there on is a function of one boolean,
/// so two bits carry it along the lane, whether or not `f` is associative.
fn boolean_scan(bits: &[bool], lanes: Lanes, f: impl Fn(bool, bool) -> bool) -> Vec<bool> {
    let mut results = vec![false; bits.len()];
    for start in lanes.starts() {
        let mut prefix = [false, true];
        for index in (0..lanes.length).map(|place| start + place * lanes.inner) {
            results[index] = prefix[usize::from(bits[index])];
            prefix = [false, true].map(|rest| prefix[usize::from(f(bits[index], rest))]);
        }
    }
    results
}

/// `x f.g y`, where the last axis of `x` is as long as the first of `y`.
pub(crate) fn inner(f: Prim, g: Prim, x: &Array, y: &Array, context: &Context) -> Result<Array> {
    let shape: Shape = x.shape()[..x.rank() - 1]
        .iter()
        .chain(&y.shape()[1..])
        .copied()
        .collect();
    let count = room(&shape)?;
    let length = y.shape()[0];
    let columns = y.len() / length;
    if let Some(data) = typed_inner(f, g, x, y, length, context.tolerance)? {
        return Ok(Array::new(shape, data));
    }
    let items = (0..count).map(|index| {
        limits::poll()?;
        let (row, column) = (index / columns, index % columns);
        let term = |k: usize| {
            dyad_item(
                g,
                &x.item(row * length + k),
                &y.item(k * columns + column),
                context,
            )
        };
        (0..length - 1)
            .rev()
            .try_fold(term(length - 1)?, |right, k| {
                dyad_item(f, &term(k)?, &right, context)
            })
    });
    Ok(Array::new(
        shape,
        narrowed(if length == 1 { g } else { f }, Data::from_items(items)?),
    ))
}

fn typed_inner(
    f: Prim,
    g: Prim,
    x: &Array,
    y: &Array,
    length: usize,
    tolerance: f64,
) -> Result<Option<Data>> {
    if let (Some(x), Some(y)) = (x.ints(), y.ints()) {
        if !keeps_integers(f) || !keeps_integers(g) {
            return Ok(None);
        }
        let exact = std::cell::Cell::new(true);
        let apply = |prim, x, y| {
            number::int_dyad(prim, x, y, tolerance).unwrap_or_else(|| {
                exact.set(false);
                0
            })
        };
        let ints = match (f, g) {
            (Prim::Plus, Prim::Times) => product(
                &x,
                &y,
                length,
                |x, y| apply(Prim::Plus, x, y),
                |x, y| apply(Prim::Times, x, y),
            )?,
            _ => product(&x, &y, length, |x, y| apply(f, x, y), |x, y| apply(g, x, y))?,
        };
        return Ok(exact
            .get()
            .then(|| narrowed(if length == 1 { g } else { f }, Data::Int(ints))));
    }
    let (Some(x), Some(y), true) = (x.floats(), y.floats(), is_arithmetic(f)) else {
        return Ok(None);
    };
    let floats = match (f, g) {
        (Prim::Plus, Prim::Times) => product(&x, &y, length, |x, y| x + y, |x, y| x * y)?,
        _ => {
            // ⌈ and ⌊ would drop a NaN that g gave.
            let keep = |x: f64, y: f64| {
                if x.is_nan() || y.is_nan() {
                    f64::NAN
                } else {
                    number::dyad(f, x, y, tolerance)
                }
            };
            product(&x, &y, length, keep, |x, y| {
                number::dyad(g, x, y, tolerance)
            })?
        }
    };
    Ok(defined(floats).map(Data::Float))
}

/// Builds each row of an inner product from whole rows of `y`, last first.
#[inline]
fn product<T: Copy>(
    x: &[T],
    y: &[T],
    length: usize,
    f: impl Fn(T, T) -> T,
    g: impl Fn(T, T) -> T,
) -> Result<Vec<T>> {
    let columns = y.len() / length;
    let mut results = Vec::with_capacity(x.len() / length * columns);
    for row in x.chunks_exact(length) {
        limits::poll()?;
        let start = results.len();
        let mut terms = row.iter().zip(y.chunks_exact(columns)).rev();
        if let Some((&x, last)) = terms.next() {
            results.extend(last.iter().map(|&y| g(x, y)));
        }
        for (&x, items) in terms {
            results[start..]
                .iter_mut()
                .zip(items)
                .for_each(|(result, &y)| *result = f(g(x, y), *result));
        }
    }
    Ok(results)
}
