//! J's From, Fetch, Amend and Catalogue.

use crate::array::nest::coordinates;
use crate::array::{Array, Rank, pieces, sets};
use crate::error::{Error, Result};
use crate::foreign::{Language, wrapped};

fn places(j: Language, indices: &Array, length: usize) -> Result<Array> {
    let places = j
        .integers(indices, "indices")?
        .into_iter()
        .map(|index| wrapped(index, length));
    Ok(Array::indices(
        indices.shape(),
        places.collect::<Result<Vec<_>>>()?,
        0,
    ))
}

/// `x{y`, for indices that are not boxed.
pub(super) fn items(j: Language, x: &Array, y: &Array) -> Result<Array> {
    pieces::crossing(&y.raised(1), &[places(j, x, y.tally())?])
}

/// `x{y`, for one box. It holds what to take on each leading axis, and a box in that holds what to leave.
pub(super) fn from(j: Language, x: &Array, y: &Array) -> Result<Array> {
    let selectors = x.element(0);
    if selectors.rank() > 1 && !selectors.is_nested() {
        return j.on_cells([Rank::new(1); 2], None, &selectors, true, &mut |_, row| {
            from(j, &row.boxed()?, y)
        });
    }
    Language::check(
        selectors.rank() <= 1,
        Error::rank,
        "a box for { holds a list",
    )?;
    Language::check(
        selectors.len() <= y.rank(),
        Error::length,
        "there are more indices than axes",
    )?;
    let on_axis = |(selector, &length): (Array, &usize)| match selector.is_nested()
        && !selector.is_empty()
    {
        true if selector.rank() > 0 => Err(Error::rank("the indices to leave out are in one box")),
        true => sets::filter(
            &Array::numbered(&[length], 0)?,
            &places(j, &selector.element(0), length)?.enlisted()?,
            false,
            0.0,
        ),
        false => places(j, &selector, length),
    };
    pieces::crossing(
        y,
        &selectors
            .elements()
            .zip(y.shape())
            .map(on_axis)
            .collect::<Result<Vec<_>>>()?,
    )
}

/// `x{::y`
pub(super) fn fetch(j: Language, x: &Array, y: &Array) -> Result<Array> {
    let path = if x.is_nested() { x.clone() } else { x.boxed()? };
    let mut found = y.clone();
    for (step, index) in path.elements().enumerate() {
        found = match found.rank() == 0 && index.rank() == 0 {
            true => items(j, &index, &found),
            false => from(j, &index.boxed()?, &found),
        }?;
        Language::check(
            found.rank() == 0 || step + 1 == path.len(),
            Error::rank,
            "each step of a path takes one box",
        )?;
        if found.rank() == 0 {
            found = found.element(0);
        }
    }
    Ok(found)
}

/// `x indices} y`
pub(super) fn amend(j: Language, x: &Array, indices: &Array, y: &Array) -> Result<Array> {
    let numbered = Array::numbered(y.shape(), 1)?;
    let places = match indices.is_nested() {
        // A table has one index in each row.
        false if indices.rank() > 1 && y.rank() > 1 => from(j, &indices.boxed()?, &numbered)?,
        false if indices.rank() > 1 => {
            return Err(j.unmodelled("an amendment of a list by a table of indices"));
        }
        false => items(j, indices, &numbered)?,
        true => {
            let mut shape = None;
            j.on_cells([Rank::ZERO; 2], None, indices, true, &mut |_, index| {
                let places = from(j, index, &numbered)?;
                let is_even =
                    *shape.get_or_insert_with(|| places.shape().to_vec()) == places.shape();
                is_even
                    .then_some(places)
                    .ok_or_else(|| Error::domain("the parts to amend must have one shape"))
            })?
        }
    };
    put(j, x, &places, y)
}

/// `y` with `x` at `places`, which count from 1. `x` may be one cell of them.
pub(super) fn put(j: Language, x: &Array, places: &Array, y: &Array) -> Result<Array> {
    Language::check(
        x.rank() <= places.rank(),
        Error::rank,
        "the new items have too many axes",
    )?;
    Language::check(
        places.shape().ends_with(x.shape()),
        Error::length,
        "the new items do not fit the part to amend",
    )?;
    j.amend(y, &places.counts("places")?, x)
}

/// `indices} y`, which takes each atom from the item that its index names.
pub(super) fn composite(j: Language, indices: &Array, y: &Array) -> Result<Array> {
    Language::check(
        indices.shape() == y.cell_shape(),
        Error::length,
        "} needs an index for each atom of an item",
    )?;
    let chosen = places(j, indices, y.tally())?.counts("indices")?;
    let sources = chosen
        .iter()
        .enumerate()
        .map(|(place, item)| item * chosen.len() + place);
    Ok(crate::array::structure::gather(y, indices.shape(), sources))
}

/// `{y`
pub(super) fn catalogue(j: Language, y: &Array) -> Result<Array> {
    let choices = Vec::from_iter(y.elements());
    let counts = Vec::from_iter(choices.iter().map(Array::len));
    let shape = Vec::from_iter(choices.iter().flat_map(|own| own.shape().to_vec()));
    j.tabulate(
        &shape,
        || Ok(y.clone()),
        |place| {
            let chosen = coordinates(&counts, place)
                .into_iter()
                .zip(&choices)
                .map(|(at, own)| Array::from(own.item(at)));
            Ok(Array::run_together(&Vec::from_iter(chosen), false)?.with_shape(y.shape()))
        },
    )
}
