//! J's adverbs that apply a verb to parts of an array: prefixes, infixes, suffixes, outfixes, keys, diagonals and cuts.

use std::ops::Range;

use crate::array::nest::coordinates;
use crate::array::pieces::{from_starts, stretch};
use crate::array::structure::pick;
use crate::array::{Array, Rank, sets};
use crate::error::{Error, Result};
use crate::foreign::{Function, Language};

/// Applies `f` to each of `count` parts. With none, a part of `fills` items gives the shape of a result.
fn on_parts(
    j: Language,
    count: usize,
    part: impl Fn(usize) -> Result<Array>,
    (y, fills): (&Array, usize),
    f: Function<'_>,
) -> Result<Array> {
    if count == 0 {
        return j.for_no_cells(
            &[0],
            f(None, &y.fills(&[&[fills], y.cell_shape()].concat())?),
        );
    }
    j.assemble(
        &[count],
        Array::for_each_place(&[count], |index| f(None, &part(index)?))?,
        None,
    )
}

/// The stretches that `x u\y` takes. They overlap unless the width is negative.
fn infixes(j: Language, x: &Array, length: usize) -> Result<(Vec<Range<usize>>, usize)> {
    let width = match x.item(0).number() {
        Some(f64::INFINITY | f64::NEG_INFINITY) => return Err(j.unmodelled("an infinite width")),
        _ => j.integer(x, "a width")?,
    };
    let size = crate::portable::magnitude(width);
    Ok(match width < 0 {
        true => (
            Vec::from_iter(
                (0..length)
                    .step_by(size)
                    .map(|start| start..length.min(start + size)),
            ),
            0,
        ),
        false => (
            Vec::from_iter((0..(length + 1).saturating_sub(size)).map(|start| start..start + size)),
            size,
        ),
    })
}

/// `x u\y`, or for `outside`, `x u\.y`. Without `x` these take prefixes and suffixes.
pub(super) fn stretches(
    j: Language,
    outside: bool,
    x: Option<&Array>,
    y: &Array,
    f: Function<'_>,
) -> Result<Array> {
    let (y, length) = (&y.raised(1), y.tally());
    if x.is_some_and(Array::is_empty) {
        return Err(j.unmodelled("infixes of no widths"));
    }
    if x.is_none() {
        let part = |index| stretch(y, 0, if outside { index..length } else { 0..index + 1 });
        return on_parts(j, length, part, (y, 0), f);
    }
    j.on_cells([Rank::ZERO, Rank::INFINITE], x, y, true, &mut |x, y| {
        let (ranges, size) = infixes(j, x.unwrap_or(y), length)?;
        let part = |index: usize| match ranges[index].clone() {
            range if outside => pick(
                y,
                0,
                length - range.len(),
                (0..range.start).chain(range.end..length).map(Some),
            ),
            range => stretch(y, 0, range),
        };
        on_parts(
            j,
            ranges.len(),
            part,
            (y, if outside { 0 } else { size }),
            f,
        )
    })
}

/// `x u/.y`. With `keys_too`, each key is the left argument of `f`.
pub(super) fn key(
    j: Language,
    keys_too: bool,
    x: &Array,
    y: &Array,
    f: Function<'_>,
) -> Result<Array> {
    Language::check(
        x.tally() == y.tally(),
        Error::length,
        "the keys and the items differ in number",
    )?;
    let groups = sets::groups(x, j.tolerance_between(x, x))?;
    if keys_too && groups.is_empty() {
        return Err(j.unmodelled("/.. on no keys"));
    }
    let mut keys = groups
        .iter()
        .map(|group| x.raised(1).cell(1, group[0]))
        .filter(|_| keys_too);
    let part = |index: usize| sets::major_cells(y, &groups[index]);
    on_parts(j, groups.len(), part, (y, 0), &mut |_, part| {
        f(keys.next().as_ref(), part)
    })
}

/// `u/.y`, on each diagonal that runs down to the left.
pub(super) fn oblique(j: Language, y: &Array, f: Function<'_>) -> Result<Array> {
    let (rows, columns) = (y.tally(), y.shape().get(1).copied().unwrap_or(1));
    let cells = y.with_shape(&[&[rows * columns], &y.shape()[y.rank().min(2)..]].concat()[..]);
    let diagonal = |sum: usize| {
        let places = (sum.saturating_sub(columns - 1)..rows.min(sum + 1))
            .map(|row| row * columns + sum - row);
        sets::major_cells(&cells, &Vec::from_iter(places))
    };
    on_parts(
        j,
        if rows * columns == 0 {
            0
        } else {
            rows + columns - 1
        },
        diagonal,
        (&cells, 0),
        f,
    )
}

/// The stretches that start, or for a `kind` of 2 end, at each fret. A negative kind leaves the frets out.
fn at_frets(j: Language, kind: i64, frets: &Array, length: usize) -> Result<Vec<Range<usize>>> {
    Language::check(
        frets.rank() == 0 || frets.len() == length,
        Error::length,
        "the frets and the items differ in number",
    )?;
    Language::check(
        j.naturals(frets, "frets")?.iter().all(|&fret| fret < 2),
        Error::domain,
        "a fret is 0 or 1",
    )?;
    let places = sets::places_of(&crate::array::structure::reshape(&[length], frets)?, true);
    let gap = usize::from(kind < 0);
    Ok(match kind.abs() {
        1 => from_starts(&places, length)
            .into_iter()
            .map(|own| own.start + gap..own.end)
            .collect(),
        _ => [0]
            .into_iter()
            .chain(places.iter().map(|end| end + 1))
            .zip(&places)
            .map(|(start, end)| start..end + 1 - gap)
            .collect(),
    })
}

/// Applies `f` to each block that has one of the stretches on each leading axis.
fn on_blocks(j: Language, axes: &[Vec<Range<usize>>], y: &Array, f: Function<'_>) -> Result<Array> {
    let frame = Vec::from_iter(axes.iter().map(Vec::len));
    if frame.contains(&0) {
        return Err(j.unmodelled("a cut that gives no blocks"));
    }
    let block = |place| {
        let ranges = coordinates(&frame, place)
            .into_iter()
            .zip(axes)
            .map(|(at, ranges)| ranges[at].clone());
        f(
            None,
            &ranges
                .enumerate()
                .try_fold(y.clone(), |y, (axis, range)| stretch(&y, axis, range))?,
        )
    };
    j.assemble(&frame, Array::for_each_place(&frame, block)?, None)
}

/// `x u;.kind y`
pub(super) fn cut(
    j: Language,
    kind: i64,
    x: Option<&Array>,
    y: &Array,
    f: Function<'_>,
) -> Result<Array> {
    let (list, length) = (&y.raised(1), y.tally());
    let unmodelled = || j.unmodelled("a cut of this kind");
    match (kind.abs(), x) {
        (1 | 2, None) => {
            let place = if kind.abs() == 1 {
                0
            } else {
                length.saturating_sub(1)
            };
            let fret = stretch(list, 0, place..length.min(place + 1))?;
            cut(
                j,
                kind,
                Some(&sets::member(list, &fret, j.tolerance_between(y, y))?),
                y,
                f,
            )
        }
        (1 | 2, Some(x)) if x.is_nested() && !x.is_empty() && y.rank() == 0 => Err(Error::length(
            "there are frets for more axes than the array has",
        )),
        (1 | 2, Some(x)) => j.on_cells(
            [Rank::new(1), Rank::INFINITE],
            Some(x),
            list,
            true,
            &mut |x, y| match x.unwrap_or(y) {
                frets
                    if frets.is_nested()
                        && frets.len() <= y.rank()
                        && frets.elements().all(|own| !own.is_empty()) =>
                {
                    let on_axis =
                        |(frets, &length): (Array, &usize)| at_frets(j, kind, &frets, length);
                    on_blocks(
                        j,
                        &frets
                            .elements()
                            .zip(y.shape())
                            .map(on_axis)
                            .collect::<Result<Vec<_>>>()?,
                        y,
                        f,
                    )
                }
                frets if frets.is_nested() || (frets.is_empty() && length > 0) => Err(unmodelled()),
                frets => {
                    let ranges = at_frets(j, kind, frets, length)?;
                    on_parts(
                        j,
                        ranges.len(),
                        |index| stretch(y, 0, ranges[index].clone()),
                        (y, 0),
                        f,
                    )
                }
            },
        ),
        (0, None) => f(
            None,
            &crate::array::structure::gather(y, y.shape(), (0..y.len()).rev()),
        ),
        (0 | 3, Some(x)) => j.on_cells(
            [Rank::new(2), Rank::INFINITE],
            Some(x),
            y,
            true,
            &mut |x, y| {
                let x = x.unwrap_or(y);
                let (numbers, axes) = (
                    j.naturals(x, "").map_err(|_| unmodelled())?,
                    x.shape().last().copied().unwrap_or(1),
                );
                (axes <= y.rank() && (x.rank() < 2 || x.tally() == 2))
                    .then_some(())
                    .ok_or_else(unmodelled)?;
                let (firsts, sizes) = numbers.split_at(numbers.len() - axes);
                let on_axis = |axis: usize| {
                    let (length, size) = (y.shape()[axis], sizes[axis]);
                    let from = |start: usize| start..length.min(start.saturating_add(size));
                    match (kind, firsts.get(axis).copied()) {
                        (0, start) => start
                            .or(Some(0))
                            .filter(|&start| start <= length)
                            .map(|start| vec![from(start)]),
                        (_, Some(0)) => None,
                        (_, step) => Some(Vec::from_iter(
                            (0..length)
                                .step_by(step.unwrap_or(1))
                                .map(from)
                                .filter(|own| kind > 0 || own.len() == size),
                        )),
                    }
                };
                let blocks = on_blocks(
                    j,
                    &(0..axes)
                        .map(on_axis)
                        .collect::<Option<Vec<_>>>()
                        .ok_or_else(unmodelled)?,
                    y,
                    f,
                )?;
                Ok(if kind == 0 {
                    blocks.with_shape(&blocks.shape()[axes..])
                } else {
                    blocks
                })
            },
        ),
        _ => Err(unmodelled()),
    }
}
