//! The primitives that treat major cells as the members of a set, and those that search for a pattern or an interval.
//!
//! All of the first kind rest on index-of. `∪3 1 3` keeps each item whose first place is its own, which leaves `3 1`.

use std::cmp::Ordering;

use super::nest::{coordinates, place_of};
use super::structure::{gather, pick};
use super::{Array, room, search};
use crate::error::{Error, Result};
use crate::limits;

/// The cells of `y` that have `rank` axes, as a list of items that compare as the cells do.
fn as_items(y: &Array, rank: usize) -> Result<Array> {
    let frame = &y.shape()[..y.rank() - rank];
    if rank == 0 {
        return Ok(y.with_shape(&[y.len()][..]));
    }
    let cells = Array::for_each_place(frame, |index| Ok(y.cell(frame.len(), index)))?;
    Ok(Array::vector(cells))
}

/// For each cell of `sought`, its first place among the major cells of `list`, or their number. A scalar is a list of one.
pub(crate) fn index_of(list: &Array, sought: &Array, tolerance: f64) -> Result<Array> {
    let rank = list.cell_shape().len();
    if sought.rank() < rank {
        return Err(Error::rank(format!(
            "an array of rank {} has no cells of rank {rank} to look for",
            sought.rank()
        )));
    }
    let (cells, wanted) = (as_items(list, rank)?, as_items(sought, rank)?);
    let places = search::index_of(&cells, &wanted, 0, tolerance)?;
    Ok(places.with_shape(&sought.shape()[..sought.rank() - rank]))
}

fn places(list: &Array, sought: &Array, tolerance: f64) -> Result<Vec<usize>> {
    index_of(list, sought, tolerance)?.counts("indices")
}

/// For each cell of `x`, whether it is a major cell of `y`.
pub(crate) fn member(x: &Array, y: &Array, tolerance: f64) -> Result<Array> {
    let places = index_of(y, x, tolerance)?;
    let found = places.counts("indices")?.into_iter();
    let found: Vec<bool> = found.map(|place| place < y.tally()).collect();
    Ok(Array::new(places.shape(), found))
}

/// The major cells of `y` at these places.
pub(crate) fn major_cells(y: &Array, places: &[usize]) -> Result<Array> {
    let picks = places.iter().copied().map(Some);
    pick(&y.raised(1), 0, places.len(), picks)
}

/// The places of the ones in a list of booleans, or of the zeros.
pub(crate) fn places_of(mask: &Array, wanted: bool) -> Vec<usize> {
    let is_wanted = |&place: &usize| mask.item(place).integer() == Some(wanted.into());
    (0..mask.len()).filter(is_wanted).collect()
}

/// For each major cell, whether no earlier one matches it.
pub(crate) fn firsts(y: &Array, tolerance: f64) -> Result<Array> {
    let places = places(y, y, tolerance)?.into_iter().enumerate();
    let firsts: Vec<bool> = places.map(|(own, first)| own == first).collect();
    Ok(Array::vector(firsts))
}

/// `∪y`
pub(crate) fn unique(y: &Array, tolerance: f64) -> Result<Array> {
    major_cells(y, &places_of(&firsts(y, tolerance)?, true))
}

/// For each major cell, the place in `∪y` of the first that matches it.
pub(crate) fn classes(y: &Array, tolerance: f64) -> Result<Vec<usize>> {
    let (mut classes, mut count) = (places(y, y, tolerance)?, 0);
    for own in 0..classes.len() {
        let first = classes[own];
        classes[own] = if first == own { count } else { classes[first] };
        count += usize::from(first == own);
    }
    Ok(classes)
}

/// For each of `count` classes, the places that are in it.
pub(crate) fn members(
    classes: impl IntoIterator<Item = Option<usize>>,
    count: usize,
) -> Result<Vec<Vec<usize>>> {
    let mut members = vec![Vec::new(); Array::jot().room_for(&[count])?];
    for (place, class) in classes.into_iter().enumerate() {
        if let Some(class) = class {
            members[class].push(place);
        }
    }
    Ok(members)
}

/// The places of the major cells that match, for each distinct one in order.
pub(crate) fn groups(y: &Array, tolerance: f64) -> Result<Vec<Vec<usize>>> {
    let classes = classes(y, tolerance)?;
    let count = classes.iter().max().map_or(0, |last| last + 1);
    members(classes.into_iter().map(Some), count)
}

/// The major cells of `x` that are among those of `y`, or else the ones that are not.
pub(crate) fn filter(x: &Array, y: &Array, among: bool, tolerance: f64) -> Result<Array> {
    let (x, y) = (x.raised(1), y.raised(x.rank()));
    if x.cell_shape() != y.cell_shape() {
        return Err(Error::length(
            "the major cells of two sets must have one shape",
        ));
    }
    major_cells(&x, &places_of(&member(&x, &y, tolerance)?, among))
}

/// Each place in `y`, as many times as its item says.
pub(crate) fn repeated_places(y: &Array) -> Result<Vec<usize>> {
    let counts = y.counts("the counts")?;
    room(&[counts.iter().copied().fold(0, usize::saturating_add)])?;
    let runs = counts.into_iter().enumerate();
    Ok(runs
        .flat_map(|(place, count)| std::iter::repeat_n(place, count))
        .collect())
}

/// How many times each place occurs, up to the greatest. This undoes [`repeated_places`].
pub(crate) fn occurrences(places: &[usize]) -> Result<Array> {
    let length = places.iter().max().map_or(0, |last| last.saturating_add(1));
    let mut counts = vec![0_i64; room(&[length])?];
    places.iter().for_each(|&place| counts[place] += 1);
    Ok(Array::vector(counts))
}

/// `x⍷y`: for each item of `y`, whether a copy of `x` starts there.
pub(crate) fn find(x: &Array, y: &Array, tolerance: f64) -> Result<Array> {
    if x.rank() > y.rank() {
        return Array::filled(y.shape(), false);
    }
    let (x, shape) = (x.raised(y.rank()), y.shape());
    let offset = |place| place_of(shape, coordinates(x.shape(), place));
    let offsets: Vec<usize> = (0..x.len()).map(offset).collect();
    let starts_at = |start: usize| {
        limits::poll()?;
        let corner = coordinates(shape, start);
        if (0..shape.len()).any(|axis| corner[axis] + x.shape()[axis] > shape[axis]) {
            return Ok(false);
        }
        for (item, offset) in x.iter().zip(&offsets) {
            if !search::same_item(&item, &y.item(start + offset), tolerance)? {
                return Ok(false);
            }
        }
        Ok(true)
    };
    let found: Result<Vec<bool>> = (0..y.len()).map(starts_at).collect();
    Ok(Array::new(shape, found?))
}

/// For each cell of `y`, how many of the major cells of `bounds` pass `is_before`. Those that do must come first.
pub(crate) fn intervals(
    bounds: &Array,
    y: &Array,
    is_before: impl Fn(&Array, &Array) -> bool,
) -> Result<Array> {
    let cell = bounds.cell_shape();
    if bounds.rank() == 0 || y.rank() < cell.len() {
        return Err(Error::rank(
            "the bounds of intervals are the major cells of an array",
        ));
    }
    if !y.shape().ends_with(cell) {
        return Err(Error::length(
            "the cells and their bounds must have one shape",
        ));
    }
    let frame = &y.shape()[..y.rank() - cell.len()];
    let bounds = Array::for_each_place(&[bounds.tally()], |index| Ok(bounds.cell(1, index)))?;
    let interval = |index| {
        let cell = y.cell(frame.len(), index);
        bounds.partition_point(|bound| is_before(bound, &cell))
    };
    Ok(Array::indices(frame, (0..room(frame)?).map(interval), 0))
}

/// Whether no major cell comes after the next, in this order.
pub(crate) fn is_sorted(y: &Array, order: impl Fn(&Array, &Array) -> Ordering) -> bool {
    (1..y.tally()).all(|index| order(&y.cell(1, index - 1), &y.cell(1, index)).is_le())
}

/// The items of `y` at the places that `numbers` gives, counted from 0, in the shape of `numbers`.
pub(crate) fn items_at(y: &Array, numbers: &Array) -> Result<Array> {
    let places = numbers.counts("indices")?;
    y.room_for(numbers.shape())?;
    Ok(gather(y, numbers.shape(), places.into_iter()))
}

/// `x∪y`: `x`, and then the major cells of `y` that it lacks.
pub(super) fn union(x: &Array, y: &Array, tolerance: f64) -> Result<Array> {
    super::structure::join(
        &x.raised(1),
        &filter(y, x, false, tolerance)?,
        super::structure::Axis::First,
    )
}

/// `x⍸y`: for each cell of `y`, how many major cells of `x` are no greater.
pub(super) fn interval_index(x: &Array, y: &Array) -> Result<Array> {
    if x.is_nested() || y.is_nested() || (x.kind() != y.kind() && !x.is_empty() && !y.is_empty()) {
        return Err(Error::domain(
            "⍸ compares numbers with numbers, or characters with characters",
        ));
    }
    if !is_sorted(x, Array::order) {
        return Err(Error::domain("the bounds of intervals must be in order"));
    }
    intervals(x, y, |bound, cell| bound.order(cell).is_le())
}
