//! J's verbs that reshape, join and search arrays by their items.

use crate::array::structure::{self, Axis, permute, pick};
use crate::array::{Array, Prim, Rank, Shape, sets};
use crate::error::{Error, Result};
use crate::foreign::Language;
use crate::foreign::arrays::{highest_type, own};

/// `x$y`, which takes whole items.
pub(super) fn reshape(j: Language, x: &Array, y: &Array, fit: Option<&Array>) -> Result<Array> {
    if x.iter()
        .any(|own| own.number().is_some_and(f64::is_infinite))
    {
        return Err(j.unmodelled("a length that is left to $"));
    }
    let frame = j.naturals(x, "lengths")?;
    let items = match fit {
        Some(_) => j.take(&[crate::array::room(&frame)? as i64], &y.raised(1), fit)?,
        None => y.clone(),
    };
    structure::reshape(&[&frame[..], y.cell_shape()].concat(), &items)
}

/// `x#y`
pub(super) fn copy(j: Language, x: &Array, y: &Array) -> Result<Array> {
    let length = if y.rank() == 0 { x.tally() } else { y.tally() };
    Language::check(
        x.rank() == 0 || x.len() == length,
        Error::length,
        "the counts and the items differ in number",
    )?;
    let counts = structure::reshape(&[length], &Array::vector(j.integers(x, "counts")?))?;
    let places = sets::repeated_places(&counts)?;
    sets::major_cells(
        y,
        &if y.rank() == 0 {
            vec![0; places.len()]
        } else {
            places
        },
    )
}

/// The items of all the arrays, padded to one shape. A scalar fills a whole item.
fn items_of(j: Language, arrays: &[Array], fit: Option<&Array>) -> Result<Array> {
    let rank = arrays.iter().map(Array::rank).max().unwrap_or(0).max(1);
    let with_axes = || {
        arrays
            .iter()
            .filter(|own| own.rank() > 0)
            .map(|own| own.raised(rank))
    };
    let item = Vec::from_iter(
        (1..rank).map(|axis| with_axes().map(|own| own.shape()[axis]).max().unwrap_or(1)),
    );
    let model = arrays
        .iter()
        .find(|own| !own.is_empty())
        .unwrap_or_else(|| highest_type(arrays));
    let padded = |array: &Array| {
        let own = array.raised(rank);
        let shape = [&[own.tally()], &item[..]].concat();
        match array.rank() {
            0 => structure::reshape(&shape, array),
            _ if own.shape() == shape => Ok(own),
            _ => {
                let own = if own.is_empty() {
                    model.fills(own.shape())?
                } else {
                    own
                };
                j.take(
                    &Vec::from_iter(shape.iter().map(|&length| length as i64)),
                    &own,
                    fit,
                )
            }
        }
    };
    let pieces = arrays.iter().map(padded).collect::<Result<Vec<_>>>()?;
    let shape = [&[pieces.iter().map(Array::tally).sum()], &item[..]].concat();
    match shape.contains(&0) {
        true => model.fills(&shape),
        false => Ok(Array::run_together(&pieces, false)?.with_shape(&shape[..])),
    }
}

/// `x,y`
pub(super) fn append(j: Language, x: &Array, y: &Array, fit: Option<&Array>) -> Result<Array> {
    items_of(j, &[x.clone(), y.clone()], fit)
}

/// `;y`
pub(super) fn raze(j: Language, y: &Array, fit: Option<&Array>) -> Result<Array> {
    match y.is_nested() {
        true if y.is_empty() => Ok(Array::lengths(&[])),
        true => items_of(j, &Vec::from_iter(y.elements()), fit),
        false => own(Prim::Comma, None, y),
    }
}

/// `x,.y`
pub(super) fn stitch(j: Language, x: &Array, y: &Array) -> Result<Array> {
    if x.rank() == 1 && x.shape() == y.shape() && !x.is_empty() {
        return structure::join(&structure::table(x), &structure::table(y), Axis::Last);
    }
    j.on_cells([Rank::new(-1); 2], Some(x), y, true, &mut |x, y| {
        append(j, x.unwrap_or(y), y, None)
    })
}

/// `x,:y`
pub(super) fn laminate(j: Language, x: &Array, y: &Array, fit: Option<&Array>) -> Result<Array> {
    let rank = x.rank().max(y.rank());
    let item = |own: &Array| match own.rank() {
        0 if rank > 0 => own.clone(),
        _ => own.raised(rank.max(1) + 1),
    };
    append(j, &item(x), &item(y), fit)
}

/// `x{.y`, or else `x}.y`. An infinite count is the whole axis.
pub(super) fn take_or_drop(
    j: Language,
    takes: bool,
    x: &Array,
    y: &Array,
    fit: Option<&Array>,
) -> Result<Array> {
    let y = &if y.rank() == 0 {
        y.raised(x.len())
    } else {
        y.clone()
    };
    Language::check(
        x.len() <= y.rank(),
        Error::length,
        "there are more counts than axes",
    )?;
    if x.is_empty() {
        return Err(j.unmodelled("an empty list of counts"));
    }
    let count = |(count, &length): (Array, &usize)| match count
        .item(0)
        .number()
        .is_some_and(f64::is_infinite)
    {
        true => Ok(length as i64),
        false => j.integer(&count, "a count"),
    };
    Language::check(
        !x.is_nested() || x.is_empty(),
        Error::domain,
        "counts must be whole numbers",
    )?;
    let counts = x
        .elements()
        .zip(y.shape())
        .map(count)
        .collect::<Result<Vec<_>>>()?;
    match (takes, fit) {
        (true, Some(fill)) if y.is_empty() => j.take(&counts, &fill.fills(y.shape())?, fit),
        (true, _) => j.take(&counts, y, fit),
        (false, _) => own(Prim::Drop, Some(&Array::vector(counts)), y),
    }
}

/// `x|.!.fit y`
pub(super) fn shift(j: Language, x: &Array, y: &Array, fit: Option<&Array>) -> Result<Array> {
    let amounts = j.integers(x, "amounts")?;

    let shifted = |y: &Array| {
        amounts
            .iter()
            .enumerate()
            .try_fold(y.raised(1), |y, (axis, &amount)| {
                let length = y.shape()[axis];
                let source = |place: usize| {
                    usize::try_from(amount.saturating_add(place as i64))
                        .ok()
                        .filter(|&own| own < length)
                };
                pick(&y, axis, length, (0..length).map(source))
            })
    };
    Ok(j.padded(y, fit.filter(|fill| !fill.is_empty()), shifted)?
        .with_shape(y.shape()))
}

/// `x|:y`. The named axes go to the end, and those in one box run together.
pub(super) fn transpose(j: Language, x: &Array, y: &Array) -> Result<Array> {
    let (mut places, mut named) = (Shape::from_elem(usize::MAX, y.rank()), Vec::new());
    for group in x.elements() {
        let axes = j
            .integer_list(&group, "axes")?
            .into_iter()
            .map(|axis| crate::foreign::wrapped(axis, y.rank()));
        named.extend(Some(axes.collect::<Result<Vec<_>>>()?).filter(|axes| !axes.is_empty()));
    }
    let others = (0..y.rank()).filter(|axis| !named.iter().flatten().any(|own| own == axis));
    for (place, group) in others
        .map(|axis| vec![axis])
        .chain(named.iter().cloned())
        .enumerate()
    {
        for axis in group {
            Language::check(
                places[axis] == usize::MAX,
                Error::index,
                "each axis may be named only once",
            )?;
            places[axis] = place;
        }
    }
    permute(&places, y)
}

/// `x i.y`. What is too small to be an item is not found.
pub(super) fn index_of(x: &Array, y: &Array, tolerance: f64) -> Result<Array> {
    match y.rank() < x.cell_shape().len() {
        true => Ok(Array::count(x.tally())),
        false => sets::index_of(x, y, tolerance),
    }
}

/// `x-.y`
pub(super) fn less(x: &Array, y: &Array, tolerance: f64) -> Result<Array> {
    let x = x.raised(1);
    let Some(axes) = y.rank().checked_sub(x.rank() - 1) else {
        return Ok(x);
    };
    let items =
        y.with_shape(&[&[y.shape()[..axes].iter().product()], &y.shape()[axes..]].concat()[..]);
    sets::major_cells(
        &x,
        &sets::places_of(&sets::member(&x, &items, tolerance)?, false),
    )
}

/// `;:y`, for names and blanks. The rest of J's rules for words have no model.
pub(super) fn words(j: Language, y: &Array) -> Result<Array> {
    let text = y.string().ok_or_else(|| Error::domain(";: takes text"))?;
    let is_name = |word: &str| {
        word.starts_with(|first: char| first.is_ascii_alphabetic())
            && word
                .chars()
                .all(|own| own.is_ascii_alphanumeric() || own == '_')
    };
    let word = |word| is_name(word).then(|| Array::text(word));
    let words: Option<Vec<Array>> = text
        .split(' ')
        .filter(|own| !own.is_empty())
        .map(word)
        .collect();
    words
        .map(Array::vector)
        .ok_or_else(|| j.unmodelled("the words of this text"))
}
