//! BQN's functions that choose cells: select, pick, replicate and group.

use super::{BQN, structure, with_axis};
use crate::array::nest::{coordinates, place_of};
use crate::array::{Array, pieces, sets};
use crate::error::{Error, Result};
use crate::foreign::{Language, wrapped};
use crate::limits::deeper;

/// The arrays that `x` gives for the leading axes: its elements if they are arrays, and otherwise itself.
fn per_axis(x: &Array) -> Result<Vec<Array>> {
    if x.levels() < 2 {
        return Ok(vec![x.clone()]);
    }
    Language::check(
        x.rank() <= 1,
        Error::rank,
        "the arrays for several axes are a list",
    )?;
    Ok(x.elements().collect())
}

/// The cells of `y` at the places that `places_on` gives for each of `arrays` and the length of its axis.
fn crossing(
    arrays: &[Array],
    y: &Array,
    places_on: impl Fn(&Array, usize) -> Result<Array>,
) -> Result<Array> {
    Language::check(
        arrays.len() <= y.rank(),
        Error::rank,
        "there are more arrays on the left than axes on the right",
    )?;
    let places = arrays
        .iter()
        .zip(y.shape())
        .map(|(own, &length)| places_on(own, length));
    BQN.part_of(
        y,
        pieces::crossing(y, &places.collect::<Result<Vec<_>>>()?)?,
    )
}

/// `x⊏y`
pub(super) fn select(x: &Array, y: &Array) -> Result<Array> {
    let arrays = per_axis(x)?;
    Language::check(
        x.levels() < 2 || !arrays.iter().any(Array::is_atom),
        Error::domain,
        "⊏ takes numbers or arrays of them, and not both",
    )?;
    crossing(&arrays, y, |indices, length| {
        let places = BQN
            .integers(indices, "indices")?
            .into_iter()
            .map(|index| wrapped(index, length));
        Ok(Array::indices(
            indices.shape(),
            places.collect::<Result<Vec<_>>>()?,
            0,
        ))
    })
}

/// `x/y`
pub(super) fn replicate(x: &Array, y: &Array) -> Result<Array> {
    if x.shape() == [0] {
        return BQN.made(y.clone());
    }
    crossing(&per_axis(x)?, with_axis("/", y)?, |counts, length| {
        let numbers = Array::vector(BQN.integer_list(counts, "counts")?);
        Language::check(
            counts.rank() == 0 || counts.len() == length,
            Error::length,
            "the counts and the cells differ in number",
        )?;
        Ok(Array::lengths(&sets::repeated_places(
            &crate::array::structure::reshape(&[length], &numbers)?,
        )?))
    })
}

/// The place in `y` that an index names.
pub(super) fn place(index: &Array, y: &Array) -> Result<usize> {
    let is_index = (index.is_atom() || index.rank() == 1) && index.len() == y.rank();
    Language::check(
        is_index,
        Error::rank,
        "an index needs one number for each axis",
    )?;
    let places = BQN
        .integers(index, "indices")?
        .into_iter()
        .zip(y.shape())
        .map(|(own, &length)| wrapped(own, length));
    Ok(place_of(y.shape(), places.collect::<Result<Vec<_>>>()?))
}

/// `x⊑y`
pub(super) fn pick(x: &Array, y: &Array) -> Result<Array> {
    if x.levels() < 2 {
        return Ok(y.element(place(x, y)?));
    }
    BQN.on_elements(None, x, false, &mut |_, index| match index.is_atom() {
        true => Err(Error::domain(
            "⊑ takes lists of numbers, or arrays of such lists",
        )),
        false => deeper(|| pick(index, y)),
    })
}

/// `⊔y`
pub(super) fn group_indices(y: &Array) -> Result<Array> {
    Language::check(y.rank() == 1, Error::rank, "⊔ takes a list")?;
    if y.levels() < 2 {
        return group(y, &Array::numbered(y.shape(), 0)?);
    }
    let shape = Vec::from_iter(y.elements().flat_map(|own| own.shape().to_vec()));
    group(y, &structure::range(&Array::lengths(&shape))?)
}

/// `x⊔y`
pub(super) fn group(x: &Array, y: &Array) -> Result<Array> {
    let (arrays, mut rest) = (per_axis(x)?, y.shape());
    Language::check(
        x.rank() == 1 || x.levels() < 2,
        Error::rank,
        "the arrays for several axes are a list",
    )?;
    let (mut members, mut lengths) = (Vec::new(), Vec::new());
    for indices in &arrays {
        Language::check(
            indices.rank() <= rest.len(),
            Error::rank,
            "⊔ takes arrays that match the leading axes",
        )?;
        let mut classes = BQN.integers(indices, "the numbers of groups")?;
        Language::check(
            classes.iter().all(|&class| class >= -1),
            Error::domain,
            "the number of a group is at least ¯1",
        )?;
        let (own, others) = rest.split_at(indices.rank());
        // One number more than there are cells is the least count of groups.
        let least = if own.len() == 1 && classes.len() == own[0] + 1 {
            classes.pop()
        } else {
            None
        };
        Language::check(
            least.is_some() || own == indices.shape(),
            Error::length,
            "the numbers of groups and the cells do not agree",
        )?;
        let count = classes
            .iter()
            .map(|class| class.saturating_add(1))
            .chain(least)
            .max()
            .unwrap_or(0)
            .max(0);
        lengths.push(classes.len());
        members.push(sets::members(
            classes.into_iter().map(|class| class.try_into().ok()),
            count as usize,
        )?);
        rest = others;
    }
    let cells = y.with_shape(&[&lengths[..], rest].concat()[..]);
    let shape = Vec::from_iter(members.iter().map(Vec::len));
    let piece = |places: Vec<Array>| BQN.part_of(y, pieces::crossing(&cells, &places)?);
    BQN.tabulate(
        &shape,
        || piece(vec![Array::lengths(&[]); shape.len()]),
        |place| {
            piece(
                coordinates(&shape, place)
                    .iter()
                    .zip(&members)
                    .map(|(&class, own)| Array::lengths(&own[class]))
                    .collect(),
            )
        },
    )
}
