//! Dyalog's indices: making them, selecting by them, and assigning through them.

use super::APL;
use crate::array::nest::{coordinates, place_of};
use crate::array::{Array, pieces, room, sets};
use crate::error::{Error, Result};
use crate::foreign::{Language, outside};
use crate::limits::deeper;

/// `⍳y`
pub(super) fn indices(y: &Array, origin: i64) -> Result<Array> {
    let shape = Array::vector(APL.integer_list(y, "a shape")?).counts("lengths")?;
    let places = Vec::from_iter(0..room(&shape)?);
    Ok(of_places(&shape, &places, origin)?.with_shape(&shape[..]))
}

/// The index of each of these row-major places: a number in a list, and otherwise a list of numbers.
pub(super) fn of_places(shape: &[usize], places: &[usize], origin: i64) -> Result<Array> {
    if shape.len() == 1 {
        return Ok(Array::indices(
            &[places.len()],
            places.iter().copied(),
            origin,
        ));
    }
    let index = |at: usize| {
        Ok(Array::indices(
            &[shape.len()],
            coordinates(shape, places[at]),
            origin,
        ))
    };
    APL.tabulate(&[places.len()], || Ok(Array::lengths(shape)), index)
}

/// Indices along an axis, counted from 0 and checked.
pub(super) fn places(indices: &Array, length: usize, origin: i64) -> Result<Array> {
    let place = |index: i64| match usize::try_from(index.saturating_sub(origin)) {
        Ok(place) if place < length => Ok(place),
        _ if index < origin => Err(Error::index(format!(
            "an index is less than ⎕IO, which is {origin}"
        ))),
        _ => Err(outside(length)),
    };
    let places: Result<Vec<usize>> = APL
        .integers(indices, "indices")?
        .into_iter()
        .map(place)
        .collect();
    Ok(Array::indices(indices.shape(), places?, 0))
}

/// The row-major place that a list of one index for each axis names.
fn place(index: &Array, shape: &[usize], origin: i64) -> Result<usize> {
    Language::check(
        index.rank() <= 1 && index.len() == shape.len(),
        Error::rank,
        "an index needs one number for each axis",
    )?;
    let on_axis = |(index, &length): (Array, &usize)| {
        Ok(places(&index, length, origin)?.counts("indices")?[0])
    };
    let indices: Result<Vec<usize>> = index.elements().zip(shape).map(on_axis).collect();
    Ok(place_of(shape, indices?))
}

/// `x⊃y`
pub(super) fn pick(x: &Array, y: &Array, origin: i64) -> Result<Array> {
    Language::check(x.rank() <= 1, Error::rank, "a path is a list")?;
    (x.elements()).try_fold(y.clone(), |y, step| {
        Ok(y.element(place(&step, y.shape(), origin)?))
    })
}

/// `y` with what lies at the end of a path replaced.
pub(super) fn put_at(path: &[Array], y: &Array, new: &Array, origin: i64) -> Result<Array> {
    let Some((step, rest)) = path.split_first() else {
        return Ok(new.clone());
    };
    let place = place(step, y.shape(), origin)?;
    let inner = deeper(|| put_at(rest, &y.element(place), new, origin))?;
    APL.amend(y, &[place + 1], &APL.made(inner.boxed()?)?)
}

/// The cells that have these indices on the leading axes. `None` stands for a whole axis.
pub(super) fn crossing(indices: &[Option<Array>], y: &Array, origin: i64) -> Result<Array> {
    Language::check(
        indices.len() <= y.rank(),
        Error::rank,
        "there are more indices than axes",
    )?;
    let on_axis = |(own, &length): (&Option<Array>, &usize)| match own {
        Some(indices) => places(indices, length, origin),
        None => Array::numbered(&[length], 0),
    };
    let places: Result<Vec<Array>> = indices.iter().zip(y.shape()).map(on_axis).collect();
    APL.part_of(y, pieces::crossing(y, &places?)?)
}

/// `x⌷y`
pub(super) fn squad(x: &Array, y: &Array, origin: i64) -> Result<Array> {
    Language::check(x.rank() <= 1, Error::rank, "⌷ takes a list of indices")?;
    crossing(&Vec::from_iter(x.elements().map(Some)), y, origin)
}

/// Whether nested indices are paths into the elements, and not just indices of the elements.
pub(super) fn reaches(indices: &Array, y: &Array) -> bool {
    let is_path = |own: Array| own.is_nested() || (y.rank() == 1 && own.len() > 1);
    indices.is_nested() && indices.elements().any(is_path)
}

/// The elements of `y` that nested indices name.
pub(super) fn choose(indices: &Array, y: &Array, origin: i64) -> Result<Array> {
    if reaches(indices, y) {
        let reach = |at| pick(&indices.element(at), y, origin);
        return APL.collect(
            indices.shape(),
            Array::for_each_place(indices.shape(), reach)?,
        );
    }
    let places: Result<Vec<usize>> = indices
        .elements()
        .map(|own| place(&own, y.shape(), origin))
        .collect();
    APL.part_of(
        y,
        sets::items_at(y, &Array::indices(indices.shape(), places?, 0))?,
    )
}

/// `y[a;b]`, where `x` has a box for each index. The character `;` stands for one that is left out.
pub(super) fn brackets(x: &Array, y: &Array, origin: i64) -> Result<Array> {
    let indices = Vec::from_iter(
        x.elements()
            .map(|own| Some(own).filter(|own| *own != Array::scalar(';'))),
    );
    match &indices[..] {
        [Some(only)] if only.is_nested() => choose(only, y, origin),
        _ if indices.len() != y.rank() => Err(Error::rank("brackets need one index for each axis")),
        _ => crossing(&indices, y, origin),
    }
}
