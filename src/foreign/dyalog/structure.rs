//! Dyalog's functions that reshape an array, or make and measure nested ones.

use super::APL;
use crate::array::{Array, pieces, structure};
use crate::error::{Error, Result};
use crate::foreign::Language;
use crate::limits::{self, deeper};

/// `≡y`, which is negative if the elements differ in depth.
pub(super) fn depth(y: &Array) -> Result<i64> {
    limits::poll()?;
    if !y.is_nested() {
        return Ok((y.rank() > 0).into());
    }
    let elements = if y.is_empty() {
        vec![APL.fill(y)?]
    } else {
        y.elements().collect()
    };
    let depths = elements.iter().map(|element| deeper(|| depth(element)));
    let depths = depths.collect::<Result<Vec<_>>>()?;
    let deepest = depths.iter().map(|own| own.abs()).max().unwrap_or(0);
    let is_even = depths.iter().all(|&own| own == deepest);
    Ok(if is_even { deepest + 1 } else { -deepest - 1 })
}

/// `x⍴y`. An empty `y` gives fills.
pub(super) fn reshape(x: &Array, y: &Array) -> Result<Array> {
    let shape = Array::vector(APL.integer_list(x, "a shape")?).counts("lengths")?;
    match y.is_empty() && !shape.contains(&0) {
        true => APL.filled_like(y, &shape),
        false => APL.part_of(y, structure::reshape(&shape, y)?),
    }
}

/// `⊂[axes]y`
pub(super) fn enclose(y: &Array, axes: &[usize]) -> Result<Array> {
    let moved = APL.part_of(y, pieces::axes_last(y, axes)?)?;
    let (frame, cell) = moved.shape().split_at(y.rank() - axes.len());
    APL.tabulate(
        frame,
        || APL.filled_like(y, cell),
        |index| APL.cell(&moved, frame.len(), index),
    )
}

/// The marks of a partition, one for each place along an axis of this length.
fn marks(x: &Array, length: usize) -> Result<Vec<usize>> {
    let marks =
        Array::vector(APL.integer_list(x, "the marks of a partition")?).counts("the marks")?;
    Ok(if x.rank() == 0 {
        marks.repeat(length)
    } else {
        marks
    })
}

/// `x⊂[axis]y`. Each mark says how many pieces start before its item.
pub(super) fn partitioned(x: &Array, y: &Array, axis: usize) -> Result<Array> {
    let y = &match y.rank() {
        0 => structure::reshape(&[x.tally()], y)?,
        _ => y.clone(),
    };
    let length = y.shape()[axis];
    let marks = marks(x, length)?;
    Language::check(
        marks.len() <= length + 1,
        Error::length,
        "there are more marks than places",
    )?;
    let starts = crate::array::sets::repeated_places(&Array::lengths(&marks))?;
    let stretches = pieces::from_starts(&starts, length);
    let piece = |range| APL.part_of(y, pieces::stretch(y, axis, range)?);
    APL.tabulate(
        &[stretches.len()],
        || piece(0..0),
        |index| piece(stretches[index].clone()),
    )
}

/// `x⊆[axis]y`. Each lane along the axis is cut by itself.
pub(super) fn partition(x: &Array, y: &Array, axis: usize) -> Result<Array> {
    Language::check(y.rank() > 0, Error::rank, "a scalar cannot be partitioned")?;
    let length = y.shape()[axis];
    let marks = marks(
        &if x.shape() == [1] {
            x.cell(1, 0)
        } else {
            x.clone()
        },
        length,
    )?;
    Language::check(
        marks.len() == length,
        Error::length,
        "the marks and the places differ in number",
    )?;
    let (stretches, last) = (pieces::partition(&marks), y.rank() - 1);
    let lanes = pieces::move_axis(y, axis, last)?;
    let shape = [&lanes.shape()[..last], &[stretches.len()]].concat();
    let piece = |place: usize| {
        let lane = lanes.cell(last, place / stretches.len());
        APL.part_of(
            y,
            pieces::stretch(&lane, 0, stretches[place % stretches.len()].clone())?,
        )
    };
    let cut = APL.tabulate(&shape, || APL.filled_like(y, &[0]), piece)?;
    APL.part_of(&cut, pieces::move_axis(&cut, last, axis)?)
}
