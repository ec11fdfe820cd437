//! The primitives that cut an array into pieces: stretches, partitions and windows.

use std::ops::Range;

use super::nest::{coordinates, place_of};
use super::structure::{gather, permute, pick};
use super::{Array, Shape};
use crate::error::{Error, Result};

/// The slices of `y` along an axis that lie in `range`.
pub(crate) fn stretch(y: &Array, axis: usize, range: Range<usize>) -> Result<Array> {
    pick(y, axis, range.len(), range.map(Some))
}

/// `y` with the axis at `from` moved to `to`, and the others in their order.
pub(crate) fn move_axis(y: &Array, from: usize, to: usize) -> Result<Array> {
    let mut places: Shape = (0..y.rank()).filter(|&place| place != to).collect();
    places.insert(from, to);
    permute(&places, y)
}

/// `y` with these axes moved to the end in this order, and the others in their order.
pub(crate) fn axes_last(y: &Array, axes: &[usize]) -> Result<Array> {
    let others = (0..y.rank()).filter(|axis| !axes.contains(axis));
    let order: Shape = others.chain(axes.iter().copied()).collect();
    if order.len() != y.rank() {
        return Err(Error::domain("each axis may be named only once"));
    }
    let mut places = order.clone();
    (order.iter().enumerate()).for_each(|(place, &axis)| places[axis] = place);
    permute(&places, y)
}

/// The stretches of a partition. One starts wherever a mark is greater than the last, and a 0 is in none.
pub(crate) fn partition(marks: &[usize]) -> Vec<Range<usize>> {
    let mut stretches: Vec<Range<usize>> = Vec::new();
    for (place, &mark) in marks.iter().enumerate().filter(|(_, mark)| **mark > 0) {
        match stretches.last_mut() {
            Some(last) if mark <= marks[place - 1] => last.end = place + 1,
            _ => stretches.push(place..place + 1),
        }
    }
    stretches
}

/// The stretches from each start to the next, and from the last to `length`.
pub(crate) fn from_starts(starts: &[usize], length: usize) -> Vec<Range<usize>> {
    let ends = starts.iter().skip(1).chain([&length]);
    starts
        .iter()
        .zip(ends)
        .map(|(&start, &end)| start..end)
        .collect()
}

/// Every window of these sizes on the leading axes of `y`. The axes of their places come first, and then their own.
pub(crate) fn windows(sizes: &[usize], y: &Array) -> Result<Array> {
    if sizes.len() > y.rank() {
        return Err(Error::rank(format!(
            "there are {} sizes of window for an array of rank {}",
            sizes.len(),
            y.rank()
        )));
    }
    let count = |(&size, &length): (&usize, &usize)| {
        (length + 1).checked_sub(size).ok_or_else(|| {
            Error::length(format!(
                "a window of {size} is too long for an axis of {length}"
            ))
        })
    };
    let counts: Result<Shape> = sizes.iter().zip(y.shape()).map(count).collect();
    let (axes, rest) = (sizes.len(), &y.shape()[sizes.len()..]);
    let shape = [&counts?[..], sizes, rest].concat();
    let source = |place| {
        let at = coordinates(&shape, place);
        let leading = (0..axes).map(|axis| at[axis] + at[axes + axis]);
        place_of(y.shape(), leading.chain(at[2 * axes..].iter().copied()))
    };
    Ok(gather(y, &shape, (0..y.room_for(&shape)?).map(source)))
}

/// The cells of `y` that have, on each leading axis, one of the places that `indices` gives for it.
///
/// The places count from 0, and the caller has checked them.
pub(crate) fn crossing(y: &Array, indices: &[Array]) -> Result<Array> {
    let mut chosen = y.clone();
    for (axis, places) in indices.iter().enumerate() {
        let places = places.counts("indices")?;
        chosen = pick(
            &chosen,
            axis,
            places.len(),
            places.iter().copied().map(Some),
        )?;
    }
    let axes = indices.iter().flat_map(Array::shape);
    let shape: Shape = axes.chain(&y.shape()[indices.len()..]).copied().collect();
    Ok(chosen.with_shape(shape))
}

fn check_marks(x: &Array, y: &Array) -> Result<()> {
    match x.rank() == 1 && y.rank() > 0 && x.len() == y.tally() {
        true => Ok(()),
        false => Err(Error::length(
            "the left argument needs one number for each major cell",
        )),
    }
}

/// `x⊆y`: each stretch of a [`partition`], in a box.
pub(super) fn partitioned(x: &Array, y: &Array) -> Result<Array> {
    check_marks(x, y)?;
    let stretches = partition(&x.counts("the marks of a partition")?);
    let piece = |index: usize| stretch(y, 0, stretches[index].clone());
    Array::of_boxes(
        &[stretches.len()],
        Array::for_each_place(&[stretches.len()], piece)?,
    )
}

/// `x⊔y`: a box for each number up to the greatest in `x`, with the major cells that have it. A negative one drops its cell.
pub(super) fn group(x: &Array, y: &Array) -> Result<Array> {
    check_marks(x, y)?;
    let classes = Vec::from_iter(
        x.whole_numbers("the numbers of groups")?
            .iter()
            .map(|&class| usize::try_from(class).ok()),
    );
    let count = classes
        .iter()
        .flatten()
        .max()
        .map_or(0, |last| last.saturating_add(1));
    let members = super::sets::members(classes, count)?;
    Array::of_boxes(
        &[count],
        Array::for_each_place(&[count], |class| {
            super::sets::major_cells(y, &members[class])
        })?,
    )
}
