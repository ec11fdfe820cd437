//! The primitives that choose among an array's cells: take, drop, from, merge, replicate and expand.

use std::iter::repeat_n;

use super::data::near_integer;
use super::frame::joined;
use super::structure::{Axis, pick, reshape};
use super::{Array, Assembly, Context, Data, Shape, room, spell_shape};
use crate::error::{Error, Result};
use crate::sort::Sorted;

/// `y` with an axis for each count. A scalar gains as many as it needs.
fn with_axes(y: &Array, counts: usize, glyph: &str) -> Result<Array> {
    match y.rank() {
        0 => Ok(y.with_shape(Shape::from_elem(1, counts))),
        rank if rank < counts => Err(Error::length(format!(
            "{glyph} has {counts} counts for an array of rank {rank}"
        ))),
        _ => Ok(y.clone()),
    }
}

pub(super) fn take(x: &Array, y: &Array) -> Result<Array> {
    let counts = x.whole_numbers("the counts for ↑")?;
    take_counts(&counts, with_axes(y, counts.len(), "↑")?)
}

fn take_counts(counts: &[i64], mut y: Array) -> Result<Array> {
    let wanted = |axis: usize| crate::portable::magnitude(counts[axis]);
    let mut axes: Shape = (0..counts.len())
        .filter(|&axis| wanted(axis) != y.shape()[axis])
        .collect();
    // Shortening first keeps every step no larger than the argument or the result.
    axes.order_by_key(|&axis| wanted(axis) > y.shape()[axis]);
    for axis in axes {
        let (length, wanted) = (y.shape()[axis], wanted(axis));
        let start = if counts[axis] < 0 {
            length.wrapping_sub(wanted)
        } else {
            0
        };
        let picks = (0..wanted)
            .map(|place| Some(start.wrapping_add(place)).filter(|&place| place < length));
        y = pick(&y, axis, wanted, picks)?;
    }
    Ok(y)
}

pub(super) fn drop(x: &Array, y: &Array) -> Result<Array> {
    let count = |float: f64| {
        if float.is_infinite() {
            Some(float as i64)
        } else {
            near_integer(float)
        }
    };
    let rounded = || x.floats()?.iter().map(|&float| count(float)).collect();
    let counts = x
        .ints()
        .or_else(rounded)
        .ok_or_else(|| Error::domain("the counts for ↓ must be whole numbers or ¯"))?;
    let y = with_axes(y, counts.len(), "↓")?;
    let kept = |(&count, &length): (&i64, &usize)| {
        let kept = length.saturating_sub(crate::portable::magnitude(count)) as i64;
        if count > 0 { -kept } else { kept }
    };
    take_counts(
        &counts.iter().zip(y.shape()).map(kept).collect::<Vec<_>>(),
        y,
    )
}

/// The place that an index names on an axis. In a run on surrogates, one out of range names a fill.
fn place(index: i64, length: usize, context: &Context) -> Result<Option<usize>> {
    let from_start = if index < 0 {
        index + length as i64
    } else {
        index
    };
    match usize::try_from(from_start)
        .ok()
        .filter(|&place| place < length)
    {
        None if !context.on_surrogates => Err(Error::index(format!(
            "{} is outside an axis of length {length}",
            Array::scalar(index)
        ))),
        place => Ok(place),
    }
}

/// `x{y`, for every item of `x`.
pub(super) fn from(x: &Array, y: &Array, context: &Context) -> Result<Array> {
    if let Data::Box(paths) = x.data()
        && !paths.is_empty()
    {
        let mut assembly = Assembly::new(x.shape());
        paths
            .iter()
            .try_for_each(|path| assembly.push(&at_path(path, y, context)?))?;
        return assembly.finish();
    }
    let indices = x.whole_numbers("indices")?;
    let Some((&length, cell)) = y.shape().split_first() else {
        return Err(Error::rank("a scalar has no axis to index"));
    };
    let places = indices
        .iter()
        .map(|&index| place(index, length, context))
        .collect::<Result<Vec<_>>>()?;
    let shape = joined(x.shape(), cell);
    room(&shape)?;
    Ok(pick(y, 0, places.len(), places.iter().copied())?.with_shape(shape))
}

/// The cell that has one index on each of the leading axes.
fn at_path(path: &Array, y: &Array, context: &Context) -> Result<Array> {
    let indices = path.whole_numbers("indices")?;
    if path.rank() > 1 || indices.len() > y.rank() {
        return Err(Error::rank(format!(
            "a box for {{ holds a list of at most {} indices here",
            y.rank()
        )));
    }
    let mut cell = Some(0);
    for (&index, &length) in indices.iter().zip(y.shape()) {
        cell = cell
            .zip(place(index, length, context)?)
            .map(|(cell, place)| cell * length + place);
    }
    cell.map_or_else(
        || y.fills(&y.shape()[indices.len()..]),
        |cell| Ok(y.cell(indices.len(), cell)),
    )
}

/// `y` with the items of `x` where `indices{y` would take them from. A single `x` extends.
pub(crate) fn merge(x: &Array, indices: &Array, y: &Array, context: &Context) -> Result<Array> {
    // Counting from 1 tells a place from the fill that an index out of range may give.
    let numbered = Array::new(y.shape(), (1..=y.len() as i64).collect::<Vec<_>>());
    let chosen = from(indices, &numbered, context)?;
    if x.len() != 1 && x.shape() != chosen.shape() {
        let (given, needed) = (spell_shape(x.shape()), spell_shape(chosen.shape()));
        return Err(Error::length(format!(
            "a merge needs new items of shape {needed}, not {given}"
        )));
    }
    if chosen.is_empty() {
        return Ok(y.clone());
    }
    let mut sources: Vec<usize> = (0..y.len()).collect();
    for (new, place) in chosen
        .counts("indices")?
        .into_iter()
        .enumerate()
        .filter(|&(_, place)| place > 0)
    {
        sources[place - 1] = y.len() + new % x.len();
    }
    let mut both = y.data().clone();
    both.append(x.data())?;
    Ok(super::structure::gather(
        &Array::vector(both),
        y.shape(),
        sources.into_iter(),
    ))
}

/// `y` with `needed` slices along the axis. A scalar, or a single slice, extends.
fn with_slices(y: &Array, axis: Axis, needed: usize, what: &str) -> Result<(Array, usize)> {
    let Some(axis) = axis.of(y) else {
        return Ok((reshape(&[needed], y)?, 0));
    };
    match y.shape()[axis] {
        length if length == needed => Ok((y.clone(), axis)),
        1 => Ok((pick(y, axis, needed, repeat_n(Some(0), needed))?, axis)),
        length => Err(Error::length(format!(
            "there are {needed} {what} for an axis of length {length}"
        ))),
    }
}

pub(crate) fn replicate(x: &Array, y: &Array, axis: Axis) -> Result<Array> {
    if x.rank() > 1 {
        return Err(Error::rank("replicate takes a count or a list of counts"));
    }
    let counts = x.counts("the counts for replicate")?;
    if let [count] = counts[..] {
        let y = with_axes(y, 1, "/")?;
        let axis = axis.of(&y).unwrap_or(0);
        let length = y.shape()[axis];
        let picks = (0..length).flat_map(|place| repeat_n(Some(place), count));
        return pick(&y, axis, length.saturating_mul(count), picks);
    }
    let (y, axis) = with_slices(y, axis, counts.len(), "counts")?;
    let total = counts
        .iter()
        .fold(0_usize, |total, &count| total.saturating_add(count));
    pick(
        &y,
        axis,
        total,
        counts
            .iter()
            .enumerate()
            .flat_map(|(place, &count)| repeat_n(Some(place), count)),
    )
}

pub(crate) fn expand(x: &Array, y: &Array, axis: Axis) -> Result<Array> {
    if x.rank() > 1 {
        return Err(Error::rank("expand takes a list of 0s and 1s"));
    }
    let mask = x
        .bits()
        .ok_or_else(|| Error::domain("expand takes a list of 0s and 1s"))?;
    let (y, axis) = with_slices(y, axis, mask.iter().filter(|&&bit| bit).count(), "1s")?;
    let picks = mask.iter().scan(0, |next, &bit| {
        *next += usize::from(bit);
        Some(bit.then(|| *next - 1))
    });
    pick(&y, axis, mask.len(), picks)
}
