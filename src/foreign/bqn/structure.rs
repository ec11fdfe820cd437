//! BQN's functions that reshape, join and turn arrays.

use super::BQN;
use crate::array::nest::coordinates;
use crate::array::structure::{self, Axis};
use crate::array::{Array, pieces};
use crate::error::{Error, Result};
use crate::foreign::Language;

/// `↕y`
pub(super) fn range(y: &Array) -> Result<Array> {
    Language::check(
        y.is_atom() || y.rank() == 1,
        Error::rank,
        "↕ takes a number or a list",
    )?;
    let shape = BQN.naturals(y, "lengths")?;
    if y.is_atom() {
        return Array::numbered(&shape, 0);
    }
    let index = |place| {
        Ok(Array::indices(
            &[shape.len()],
            coordinates(&shape, place),
            0,
        ))
    };
    BQN.tabulate(&shape, || Ok(Array::lengths(&shape)), index)
}

/// `x⥊y`. One length may be the glyph of a primitive that says how to compute it, here held as a character.
pub(super) fn reshape(x: &Array, y: &Array) -> Result<Array> {
    Language::check(x.rank() <= 1, Error::rank, "a shape is a number or a list")?;
    let code = |own: Array| {
        own.chars()
            .and_then(|own| own.first().copied())
            .filter(|own| "∘⌊⌽↑".contains(*own))
    };
    let computed = x
        .elements()
        .enumerate()
        .find_map(|(at, own)| Some((at, code(own)?)));
    let known = x
        .elements()
        .enumerate()
        .filter(|(at, _)| computed.is_none_or(|(own, _)| own != *at));
    let known = Vec::from_iter(known.map(|(_, length)| length));
    let mut shape = BQN.naturals(&Array::of_elements(&[known.len()], known)?, "lengths")?;
    let mut items = y.with_shape(&[y.len()][..]);
    if let Some((at, code)) = computed {
        let others = crate::array::room(&shape)?;
        let is_exact = code != '∘' || y.len().is_multiple_of(others);
        Language::check(
            others > 0 && is_exact,
            Error::length,
            "no length makes this shape hold the elements",
        )?;
        let length = if code == '⌊' {
            y.len() / others
        } else {
            y.len().div_ceil(others)
        };
        shape.insert(at, length);
        if code == '↑' {
            items = BQN.take(&[(length * others) as i64], &items, None)?;
        }
    }
    BQN.part_of(y, structure::reshape(&shape, &items)?)
}

/// `x∾y`. A scalar does not extend.
pub(super) fn join(x: &Array, y: &Array) -> Result<Array> {
    Language::check(
        x.rank().abs_diff(y.rank()) <= 1,
        Error::rank,
        "the ranks of arrays that are joined may differ by 1 at most",
    )?;
    let rank = x.rank().max(y.rank()).max(1);
    BQN.join(&x.raised(rank), &y.raised(rank), Axis::First)
}

/// `∾y`
pub(super) fn join_all(y: &Array) -> Result<Array> {
    if y.is_empty() {
        return match y
            .prototype()
            .filter(|fill| y.is_nested() && fill.rank() >= y.rank())
        {
            Some(fill) => {
                let lengths = fill.shape().iter().enumerate();
                let shape = Vec::from_iter(
                    lengths.map(|(axis, length)| length * y.shape().get(axis).unwrap_or(&1)),
                );
                BQN.part_of(fill, fill.fills(&shape)?)
            }
            None if y.rank() == 1 && y.prototype().is_none() => {
                Ok(crate::foreign::arrays::without_fill(&[0]))
            }
            None => Err(BQN.unmodelled("the join of this empty array")),
        };
    }
    let rank = y.elements().map(|own| own.rank()).max().unwrap_or(0);
    Language::check(
        y.is_nested() && rank >= y.rank(),
        Error::rank,
        "∾ needs elements of at least its argument's rank",
    )?;
    if y.rank() == 0 {
        return BQN.made(y.element(0));
    }
    if y.rank() > 1 && y.elements().any(|own| own.rank() != rank) {
        return Err(BQN.unmodelled("a join in several directions of arrays of unequal ranks"));
    }
    let mut blocks = Vec::from_iter(y.elements());
    for (axis, &count) in y.shape().iter().enumerate().rev() {
        blocks = blocks
            .chunks(count)
            .map(|row| join_along(row, axis, rank))
            .collect::<Result<_>>()?;
    }
    Ok(blocks.remove(0))
}

/// Joins arrays of this rank, or one less, along an axis.
fn join_along(blocks: &[Array], axis: usize, rank: usize) -> Result<Array> {
    Language::check(
        blocks.iter().all(|own| own.rank() + 1 >= rank),
        Error::rank,
        "the ranks of arrays that are joined may differ by 1 at most",
    )?;
    let fronts = blocks
        .iter()
        .map(|own| pieces::move_axis(&own.raised(rank), axis, 0));
    let fronts = fronts.collect::<Result<Vec<_>>>()?;
    let cell = fronts[0].cell_shape();
    Language::check(
        fronts.iter().all(|own| own.cell_shape() == cell),
        Error::length,
        "the shapes of the arrays do not fit together",
    )?;
    let shape = [&[fronts.iter().map(Array::tally).sum()], cell].concat();
    let whole = pieces::move_axis(
        &Array::run_together(&fronts, true)?.with_shape(&shape[..]),
        0,
        axis,
    )?;
    let first = &blocks[0];
    match blocks
        .iter()
        .all(|own| own.kind() == first.kind() && own.prototype() == first.prototype())
    {
        true if first.prototype().is_some() => BQN.part_of(first, whole),
        false if whole.is_empty() => Ok(crate::foreign::arrays::without_fill(whole.shape())),
        _ => BQN.made(whole),
    }
}

/// `x»y`, or else `x«y`.
pub(super) fn shift(before: bool, x: &Array, y: &Array) -> Result<Array> {
    Language::check(
        x.rank() <= y.rank(),
        Error::rank,
        "what is shifted in cannot have a higher rank",
    )?;
    let joined = if before { join(x, y) } else { join(y, x) }?;
    let start = if before {
        0
    } else {
        joined.tally() - y.tally()
    };
    BQN.part_of(
        &joined,
        pieces::stretch(&joined, 0, start..start + y.tally())?,
    )
}

/// `amounts⌽y`, which turns each leading axis.
pub(super) fn rotate(amounts: &[i64], y: &Array) -> Result<Array> {
    BQN.part_of(y, crate::foreign::cells::rotated(amounts, y)?)
}

/// The place that `x⍉y` gives each axis of `y`. Those that `x` leaves out keep their order.
pub(super) fn places_of_axes(x: &Array, y: &Array) -> Result<Vec<usize>> {
    let mut places = Array::vector(BQN.integer_list(x, "axes")?).counts("axes")?;
    Language::check(
        places.len() <= y.rank(),
        Error::length,
        "there are more places than axes",
    )?;
    let named = places.clone();
    places.extend(
        (0..)
            .filter(|place| !named.contains(place))
            .take(y.rank() - named.len()),
    );
    Ok(places)
}
