//! Dyalog's functions with an axis in brackets.
//!
//! Most have a form that works along the first axis. So the named axis is moved to the front, and afterwards back.

use super::{APL, dyad, indexing, monad, structure};
use crate::array::{Array, Shape, pieces};
use crate::error::{Error, Result};
use crate::foreign::{Language, Word};

fn invalid() -> Error {
    Error::rank("the array has no such axis")
}

/// The axes in brackets, counted from 0, of an array of this rank.
pub(super) fn numbers(axes: &Array, rank: usize, origin: i64) -> Result<Vec<usize>> {
    let number = |axis: i64| {
        usize::try_from(axis.saturating_sub(origin))
            .ok()
            .filter(|&axis| axis < rank)
    };
    let numbers: Option<Vec<usize>> = APL
        .integer_list(axes, "axes")?
        .into_iter()
        .map(number)
        .collect();
    let is_distinct = |own: &Vec<usize>| (0..own.len()).all(|at| !own[..at].contains(&own[at]));
    numbers.filter(is_distinct).ok_or_else(invalid)
}

/// The one axis in brackets.
pub(super) fn number(axes: &Array, rank: usize, origin: i64) -> Result<usize> {
    match numbers(axes, rank, origin)?[..] {
        [axis] => Ok(axis),
        _ => Err(invalid()),
    }
}

/// Where a new axis goes, if the brackets hold a fraction.
fn between(axes: &Array, rank: usize, origin: i64) -> Result<Option<usize>> {
    let Some(fraction) = axes
        .single()
        .and_then(|own| own.number())
        .filter(|own| own.fract() != 0.0)
    else {
        return Ok(None);
    };
    let place = (fraction - origin as f64).ceil();
    (0.0..=rank as f64)
        .contains(&place)
        .then_some(Some(place as usize))
        .ok_or_else(invalid)
}

pub(super) fn moved(y: &Array, from: usize, to: usize) -> Result<Array> {
    APL.part_of(y, pieces::move_axis(y, from, to)?)
}

/// Does along an axis what `work` does along the first.
pub(super) fn along(
    y: &Array,
    axis: usize,
    work: impl FnOnce(&Array) -> Result<Array>,
) -> Result<Array> {
    moved(&work(&moved(y, axis, 0)?)?, 0, axis)
}

/// `y` with its last axes moved to these places, and the others in their order.
fn last_axes_to(y: &Array, axes: &[usize]) -> Result<Array> {
    let others = (0..y.rank()).filter(|axis| !axes.contains(axis));
    let places: Shape = others.chain(axes.iter().copied()).collect();
    APL.part_of(y, crate::array::structure::permute(&places, y)?)
}

pub(super) fn function(word: &Word, axes: &Array, x: Option<&Array>, y: &Array) -> Result<Array> {
    let (glyph, origin) = (word.glyph(), word.origin);
    let axis = || number(axes, y.rank(), origin);
    let Some(x) = x else {
        return match glyph {
            "⌽" | "⊖" => along(y, axis()?, |y| monad("⊖", origin, y)),
            "⊂" => structure::enclose(y, &numbers(axes, y.rank(), origin)?),
            "↓" => structure::enclose(y, &[axis()?]),
            "," => ravel(axes, y, origin),
            "↑" => mix(axes, y, origin),
            _ => Err(APL.lacks(&format!("{glyph} with an axis"), false)),
        };
    };
    match glyph {
        "⌽" | "⊖" => along(y, axis()?, |y| dyad("⊖", origin, x, y)),
        "/" | "⌿" => along(y, axis()?, |y| dyad("⌿", origin, x, y)),
        "\\" | "⍀" => along(y, axis()?, |y| dyad("⍀", origin, x, y)),
        "⊂" => structure::partitioned(x, y, axis()?),
        "⊆" => structure::partition(x, y, axis()?),
        "," | "⍪" => join(axes, x, y, origin),
        "↑" | "↓" | "⌷" => {
            let named = numbers(axes, y.rank(), origin)?;
            Language::check(
                x.rank() <= 1 && x.len() == named.len(),
                Error::length,
                "each axis needs one item on the left",
            )?;
            let given = (0..y.rank()).map(|axis| {
                named
                    .iter()
                    .position(|&own| own == axis)
                    .map(|at| x.element(at))
            });
            if glyph == "⌷" {
                return indexing::crossing(&Vec::from_iter(given), y, origin);
            }
            let whole = |length: usize| Array::count(if glyph == "↑" { length } else { 0 });
            let counts = given
                .zip(y.shape())
                .map(|(count, &length)| count.unwrap_or_else(|| whole(length)));
            dyad(
                glyph,
                origin,
                &Array::of_elements(&[y.rank()], counts.collect())?,
                y,
            )
        }
        _ => {
            let f = APL
                .dyad_named(glyph)
                .ok_or_else(|| APL.lacks(&format!("{glyph} with an axis"), true))?;
            let large = if x.rank() > y.rank() { x } else { y };
            let named = numbers(axes, large.rank(), origin)?;
            let spread = |small: &Array| {
                if small.rank() == large.rank() && named.is_sorted() || small.rank() == 0 {
                    return Ok(small.clone());
                }
                let fits = named
                    .iter()
                    .map(|&axis| &large.shape()[axis])
                    .eq(small.shape());
                Language::check(
                    fits && named.is_sorted(),
                    Error::length,
                    "the named axes and the smaller array do not agree",
                )?;
                let shape = pieces::axes_last(large, &named)?.shape().to_vec();
                last_axes_to(&structure::reshape(&Array::lengths(&shape), small)?, &named)
            };
            APL.on_pairs(f, &spread(x)?, &spread(y)?)
        }
    }
}

/// `,[axes]y`
fn ravel(axes: &Array, y: &Array, origin: i64) -> Result<Array> {
    let mut shape = y.shape().to_vec();
    if let Some(place) = between(axes, y.rank(), origin)? {
        shape.insert(place, 1);
        return Ok(y.with_shape(&shape[..]));
    }
    let named = numbers(axes, y.rank(), origin)?;
    let first = named.first().copied().unwrap_or(y.rank());
    Language::check(
        named.iter().copied().eq(first..first + named.len()),
        Error::rank,
        "the axes to ravel must be adjacent",
    )?;
    let length = shape.drain(first..first + named.len()).product();
    shape.insert(first, length);
    Ok(y.with_shape(&shape[..]))
}

/// `↑[axes]y`
fn mix(axes: &Array, y: &Array, origin: i64) -> Result<Array> {
    let mixed = APL.merge(y, None)?;
    let inner = mixed.rank() - y.rank();
    let from = |first: usize| Vec::from_iter(first..first + inner);
    let places = match between(axes, y.rank(), origin)? {
        Some(place) => from(place),
        None if axes.len() == 1 => from(number(axes, y.rank() + 1, origin)?),
        None => numbers(axes, mixed.rank(), origin)?,
    };
    Language::check(
        places.len() == inner,
        Error::length,
        "each axis of the elements needs one place",
    )?;
    last_axes_to(&mixed, &places)
}

/// `x,[axes]y`
fn join(axes: &Array, x: &Array, y: &Array, origin: i64) -> Result<Array> {
    let large = if x.rank() > y.rank() { x } else { y };
    if let Some(place) = between(axes, large.rank(), origin)? {
        let whole = |own: &Array| match own.rank() {
            0 => structure::reshape(&Array::lengths(large.shape()), own),
            _ if own.shape() == large.shape() => Ok(own.clone()),
            _ => Err(Error::length(
                "arrays that are laminated must have one shape",
            )),
        };
        let [x, y] = [whole(x)?, whole(y)?].map(|own| own.raised(large.rank() + 1));
        return moved(&dyad("⍪", origin, &x, &y)?, 0, place);
    }
    let axis = number(axes, large.rank().max(1), origin)?;
    let front = |own: &Array| match own.rank() == large.rank() && axis > 0 {
        true => moved(own, axis, 0),
        false => Ok(own.clone()),
    };
    moved(&dyad("⍪", origin, &front(x)?, &front(y)?)?, 0, axis)
}
