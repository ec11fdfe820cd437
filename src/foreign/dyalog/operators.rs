//! Dyalog's operators, and what its `⍣¯1` makes of its primitives.

use super::{APL, axis, dyad, function, indexing, last_axis, monad};
use crate::array::nest::{coordinates, place_of};
use crate::array::{Array, Prim, Rank, pieces, sets};
use crate::error::{Error, Result};
use crate::eval::Semantics;
use crate::foreign::arrays::own;
use crate::foreign::folds::{self, primitive};
use crate::foreign::undo::Sought;
use crate::foreign::{Caller, Function, Language, Word};
use crate::term::{Term, View};

pub(in crate::foreign) fn operator(
    word: &Word,
    operands: &[Term],
    x: Option<&Array>,
    y: &Array,
    call: Caller<'_>,
) -> Result<Array> {
    let (f, g, origin) = (&operands[0], &operands[operands.len() - 1], word.origin);
    match (word.glyph(), x, g.as_const()) {
        ("¨", ..) => APL.on_elements(x, y, true, &mut |x, y| call(f, x, y)),
        ("∘.", Some(x), _) => table(f, x, y, call),
        ("f/" | "f\\", ..) => along(word, f, last_axis(y), x, y, call),
        ("f⌿" | "f⍀", ..) => along(word, f, 0, x, y, call),
        ("⍤", _, Some(ranks)) => on_cells(ranks, x, y, &mut |x, y| call(f, x, y)),
        (".", Some(x), _) => inner_product(f, g, x, y, call),
        ("⍣", _, Some(count)) => APL.power(f, APL.integer(count, "a power")?, x, y, call),
        ("⍣", ..) => folds::until(y, |y| {
            let next = call(f, x, y)?;
            let is_last = monad(":", origin, &call(g, Some(&next), y)?)?;
            Ok((next, is_last == Array::count(1)))
        }),
        ("⌸", ..) => key(f, x, y, origin, call),
        ("@", ..) => at(f, g, x, y, origin, call),
        ("⌺", None, Some(sizes)) => stencil(f, sizes, y, call),
        ("()←", Some(new), _) => assign(f, new, y, origin, call),
        ("[k]", _, Some(axes)) => match f.view() {
            View::Foreign(word, []) => function(word, Some(axes), x, y),
            View::Foreign(word, [f]) if word.glyph().starts_with('f') => along(
                word,
                f,
                axis::number(axes, y.rank().max(1), origin)?,
                x,
                y,
                call,
            ),
            _ => Err(APL.unmodelled("an axis for this function")),
        },
        (glyph, ..) => Err(APL.lacks(glyph, x.is_some())),
    }
}

fn on_cells(ranks: &Array, x: Option<&Array>, y: &Array, f: Function<'_>) -> Result<Array> {
    let [monad, left, right] = Rank::from_operand(ranks)?;
    APL.on_cells(
        [left, if x.is_some() { right } else { monad }],
        x,
        y,
        true,
        f,
    )
}

fn table(f: &Term, x: &Array, y: &Array, call: Caller<'_>) -> Result<Array> {
    let Some(f) = APL
        .scalar_dyad(f)
        .filter(|_| !x.is_empty() && !y.is_empty())
    else {
        return APL.on_all_pairs(x, y, true, &mut |x, y| call(f, x, y));
    };
    let shape = [x.shape(), y.shape()].concat();
    let left = crate::array::structure::gather(
        x,
        &shape,
        (0..x.room_for(&shape)?).map(|place| place / y.len()),
    );
    APL.on_pairs(f, &left, &crate::array::structure::reshape(&shape, y)?)
}

/// What a reduction of no items gives for each lane.
fn identity(f: &Term, y: &Array) -> Result<Array> {
    match primitive(f).or(f.as_prim().map(Prim::glyph)) {
        Some("," | "⍪" | "∪") if !y.is_nested() || APL.fill(y)?.rank() == 1 => {
            let fill = APL.fill(y)?;
            APL.part_of(&fill, fill.fills(&[0])?)
        }
        _ if y.is_nested() => Err(APL.unmodelled("the identity for an empty nested array")),
        Some("⌽" | "⊖" | "⊤") => Ok(Array::count(0)),
        Some("/" | "⌿" | "\\" | "⍀") => Ok(Array::count(1)),
        _ => APL.identity(f),
    }
}

/// `f⌿y`, for an array that has axes.
fn reduce(f: &Term, y: &Array, call: Caller<'_>) -> Result<Array> {
    if let Some(reduced) = APL.reduced_at_once(f, y) {
        return Ok(reduced);
    }
    let (length, lanes) = (y.tally(), y.cell_shape().iter().product::<usize>());
    let fill = || match APL.scalar_dyad(f) {
        Some(_) if !y.is_nested() => Ok(Array::count(0)),
        _ => Err(APL.unmodelled("this fill")),
    };
    APL.tabulate(y.cell_shape(), fill, |lane| match length {
        0 => identity(f, y),
        _ => {
            let item = |index: usize| Ok(y.element(index * lanes + lane));
            folds::from_the_right(length - 1, item, item(length - 1)?, &mut |x, y| {
                call(f, x, y)
            })
        }
    })
}

/// A reduction or a scan along an axis. With `x`, it is the reduction of each window of that size.
fn along(
    word: &Word,
    f: &Term,
    axis: usize,
    x: Option<&Array>,
    y: &Array,
    call: Caller<'_>,
) -> Result<Array> {
    let is_scan = matches!(word.glyph(), "f\\" | "f⍀");
    let mut on_stretches =
        |y: &Array, count: usize, stretch: &dyn Fn(usize) -> Result<Array>| match count {
            0 => APL.part_of(y, pieces::stretch(y, 0, 0..0)?),
            _ => {
                let reduced = |index| reduce(f, &APL.part_of(y, stretch(index)?)?, call);
                APL.assemble(&[count], Array::for_each_place(&[count], reduced)?, None)
            }
        };
    match x {
        None if y.rank() == 0 => Ok(y.clone()),
        None if is_scan => axis::along(y, axis, |y| match APL.scanned_at_once(f, y) {
            Some(scanned) => Ok(scanned),
            None => on_stretches(y, y.tally(), &|last| pieces::stretch(y, 0, 0..last + 1)),
        }),
        None => reduce(f, &axis::moved(y, axis, 0)?, call),
        Some(_) if is_scan => Err(Error::syntax("a scan takes no left argument")),
        Some(width) => axis::along(&y.raised(1), axis, |y| {
            let width = APL.integer(width, "the size of a window")?;
            let size = crate::portable::magnitude(width);
            let count = (y.tally() + 1).checked_sub(size);
            let count =
                count.ok_or_else(|| Error::length("the window is too long for the axis"))?;
            let prim = if width < 0 { Prim::Flip } else { Prim::Right };
            let windows = on_stretches(y, count, &|start| {
                own(prim, None, &pieces::stretch(y, 0, start..start + size)?)
            })?;
            match count == 0 && !y.is_nested() && APL.scalar_dyad(f).is_some() {
                true => Array::filled(windows.shape(), false),
                false if count == 0 => Ok(crate::foreign::arrays::without_fill(windows.shape())),
                false => Ok(windows),
            }
        }),
    }
}

fn inner_product(f: &Term, g: &Term, x: &Array, y: &Array, call: Caller<'_>) -> Result<Array> {
    let [x, y] = APL.factors(&x.raised(1), &y.raised(1))?;
    Language::check(
        x.shape().last() == y.shape().first(),
        Error::length,
        "the inner axes of a product do not agree",
    )?;
    let (rows, columns) = (last_axis(&x), axis::moved(&y, 0, last_axis(&y))?);
    let (shape, width) = (
        [&x.shape()[..rows], y.cell_shape()].concat(),
        y.cell_shape().iter().product::<usize>(),
    );
    APL.tabulate(
        &shape,
        || Ok(Array::count(0)),
        |place| {
            let (row, column) = (
                APL.cell(&x, rows, place / width)?,
                APL.cell(&columns, last_axis(&y), place % width)?,
            );
            let terms = match APL.scalar_dyad(g) {
                Some(g) => APL.on_pairs(g, &row, &column)?,
                None => APL.on_elements(Some(&row), &column, true, &mut |x, y| call(g, x, y))?,
            };
            Ok(reduce(f, &terms, call)?.element(0))
        },
    )
}

/// `x f⌸y`. Without `x`, the keys are `y` and the values their indices.
fn key(f: &Term, x: Option<&Array>, y: &Array, origin: i64, call: Caller<'_>) -> Result<Array> {
    let keys = x.unwrap_or(y);
    Language::check(
        keys.rank() > 0 && y.rank() > 0,
        Error::rank,
        "⌸ takes no scalar",
    )?;
    Language::check(
        keys.tally() == y.tally(),
        Error::length,
        "the keys and the values differ in number",
    )?;
    let values = if x.is_some() {
        y.clone()
    } else {
        Array::numbered(&[y.tally()], origin)?
    };
    let (comparable, _, tolerance) = APL.comparable(keys, keys)?;
    let groups = sets::groups(&comparable, tolerance)?;
    if groups.is_empty() {
        return APL.for_no_cells(
            &[0],
            call(f, Some(&APL.filled_like(keys, keys.cell_shape())?), &values),
        );
    }
    let results = Array::for_each_place(&[groups.len()], |index| {
        let members = APL.part_of(&values, sets::major_cells(&values, &groups[index])?)?;
        call(f, Some(&APL.cell(keys, 1, groups[index][0])?), &members)
    });
    APL.assemble(&[groups.len()], results?, None)
}

/// `x f@g y`
fn at(
    f: &Term,
    g: &Term,
    x: Option<&Array>,
    y: &Array,
    origin: i64,
    call: Caller<'_>,
) -> Result<Array> {
    let numbered = Array::numbered(y.shape(), 1)?;
    let paths = g.as_const().filter(|indices| indexing::reaches(indices, y));
    let places = match g.as_const() {
        _ if paths.is_some() => None,
        Some(indices) if indices.is_nested() => Some(indexing::choose(indices, &numbered, origin)?),
        Some(indices) if indices.rank() > 1 => {
            return Err(Error::rank("@ takes a list of indices"));
        }
        Some(indices) => Some(indexing::crossing(
            &[Some(indices.clone())],
            &numbered,
            origin,
        )?),
        None => {
            let mask = call(g, None, y)?;
            Language::check(
                mask.bits().is_some(),
                Error::domain,
                "the mask for @ must be 0s and 1s",
            )?;
            Language::check(
                y.shape().starts_with(mask.shape()),
                Error::length,
                "the mask for @ must fit the array",
            )?;
            let cells =
                numbered.with_shape(&[&[mask.len()], &y.shape()[mask.rank()..]].concat()[..]);
            Some(sets::major_cells(&cells, &sets::places_of(&mask, true))?)
        }
    };
    let old = match (&places, paths) {
        (Some(places), _) => APL.part_of(
            y,
            sets::items_at(
                &y.with_shape(&[y.len()][..]),
                &own(Prim::Minus, Some(places), &Array::count(1))?,
            )?,
        )?,
        (None, paths) => indexing::choose(paths.unwrap_or(y), y, origin)?,
    };
    let new = spread(&call(f, x, &old)?, old.shape())?;
    match (places, paths) {
        (Some(places), _) => APL.amend(y, &places.counts("places")?, &new),
        (None, paths) => put_along(paths.unwrap_or(y), y, &new, origin),
    }
}

/// New values for a selection of this shape. They may lack axes of length 1, or trailing axes.
fn spread(new: &Array, shape: &[usize]) -> Result<Array> {
    let long =
        |shape: &[usize]| Vec::from_iter(shape.iter().copied().filter(|&length| length != 1));
    let count = crate::array::room(shape)?;
    let fits = new.len() == 1 || long(new.shape()) == long(shape) || shape.starts_with(new.shape());
    Language::check(
        fits,
        Error::length,
        "the new values and the selection do not agree",
    )?;
    let run = count / new.len().max(1);
    Ok(crate::array::structure::gather(
        new,
        shape,
        (0..count).map(|place| place / run),
    ))
}

fn put_along(paths: &Array, y: &Array, new: &Array, origin: i64) -> Result<Array> {
    paths
        .elements()
        .zip(new.elements())
        .try_fold(y.clone(), |y, (path, new)| {
            indexing::put_at(&Vec::from_iter(path.elements()), &y, &new, origin)
        })
}

/// `(f y)←new`. `f` is run on the places of the elements of `y`.
fn assign(f: &Term, new: &Array, y: &Array, origin: i64, call: Caller<'_>) -> Result<Array> {
    if let View::Op(_, [left, last, right]) = f.view()
        && let (Some(indices), Some(Prim::Right)) = (left.as_const(), right.as_prim())
    {
        match primitive(last) {
            Some("⊃") => {
                return indexing::put_at(&Vec::from_iter(indices.elements()), y, new, origin);
            }
            Some("[]") if indices.len() == 1 && indexing::reaches(&indices.element(0), y) => {
                let paths = indices.element(0);
                return put_along(&paths, y, &spread(new, paths.shape())?, origin);
            }
            _ => {}
        }
    }
    let goes_inside = |part: &Term| {
        part.as_foreign()
            .is_some_and(|word| matches!(word.glyph(), "⊃" | "∊" | "¨"))
    };
    let has_own_places = y.is_nested() || f.subterms().any(|part| primitive(part) == Some("⊃"));
    if has_own_places && f.subterms().any(goes_inside) {
        return Err(APL.unmodelled("an assignment that reaches inside a nested array"));
    }
    let places = call(f, None, &Array::numbered(y.shape(), 1)?)?;
    APL.amend(y, &places.counts("places")?, &spread(new, places.shape())?)
}

/// `f⌺sizes y`
fn stencil(f: &Term, operand: &Array, y: &Array, call: Caller<'_>) -> Result<Array> {
    let numbers = APL.naturals(operand, "the sizes of a stencil")?;
    let axes = operand.shape().last().copied().unwrap_or(1);
    let is_valid = operand.rank() <= 2
        && axes <= y.rank()
        && numbers.len() <= 2 * axes
        && !numbers.contains(&0);
    Language::check(
        is_valid && axes > 0,
        Error::domain,
        "a stencil takes sizes, and perhaps steps, for the leading axes",
    )?;
    let (sizes, step) = (&numbers[..axes], |axis: usize| {
        numbers.get(axes + axis).copied().unwrap_or(1)
    });
    let count = |axis: usize| {
        (y.shape()[axis] + sizes[axis] % 2)
            .saturating_sub(1)
            .div_ceil(step(axis))
    };
    let (frame, window) = (
        Vec::from_iter((0..axes).map(count)),
        [sizes, &y.shape()[axes..]].concat(),
    );
    if frame.contains(&0) {
        return Err(APL.unmodelled("a stencil that fits nowhere"));
    }
    let padded = APL.join(
        &y.with_shape(&[y.len()][..]),
        &APL.padding(y)?,
        crate::array::structure::Axis::First,
    )?;
    let results = Array::for_each_place(&frame, |place| {
        let centre = coordinates(&frame, place);
        let start = |axis: usize| (centre[axis] * step(axis)) as i64 - (sizes[axis] as i64 - 1) / 2;
        let beyond =
            |axis: usize| (start(axis) + sizes[axis] as i64 - y.shape()[axis] as i64).max(0);
        let fills = Vec::from_iter((0..axes).map(|axis| {
            if start(axis) < 0 {
                -start(axis)
            } else {
                -beyond(axis)
            }
        }));
        let source = |place| {
            let mut at = coordinates(&window, place);
            for axis in 0..axes {
                at[axis] = usize::try_from(at[axis] as i64 + start(axis))
                    .ok()
                    .filter(|&own| own < y.shape()[axis])?;
            }
            Some(place_of(y.shape(), at))
        };
        let sources = (0..y.room_for(&window)?).map(|place| source(place).unwrap_or(y.len()));
        call(
            f,
            Some(&Array::vector(fills)),
            &APL.part_of(
                y,
                crate::array::structure::gather(&padded, &window, sources),
            )?,
        )
    });
    APL.assemble(&frame, results?, None)
}

/// The argument for which a function that is not scalar gives `y`.
pub(in crate::foreign) fn undo(
    word: &Word,
    operands: &[Term],
    sought: Sought<'_>,
    y: &Array,
    call: Caller<'_>,
) -> Result<Array> {
    let (glyph, origin) = (word.glyph(), word.origin);
    match (glyph, operands, sought) {
        ("⌽" | "⊖" | "⍉" | "⌹", [], Sought::Only) => monad(glyph, origin, y),
        ("⊂", [], Sought::Only) if y.rank() == 0 => Ok(y.element(0)),
        ("↑", [], Sought::Only) => monad("↓", origin, y),
        ("↓", [], Sought::Only) => monad("↑", origin, y),
        ("⎕UCS", [], Sought::Only) => monad(glyph, origin, y),
        ("⍸", [], Sought::Only) if y.rank() == 1 && !y.is_nested() => {
            let places = indexing::places(y, usize::MAX, origin)?.counts("indices")?;
            Language::check(
                places.is_sorted(),
                Error::domain,
                "the indices that ⍸ gives are in order",
            )?;
            sets::occurrences(&places)
        }
        ("⌽" | "⊖", [], Sought::Right(x)) => {
            dyad(glyph, origin, &own(Prim::Minus, None, x)?, y)
        }
        ("⊤", [], Sought::Right(x)) => dyad("⊥", origin, x, y),
        ("⊥", [], Sought::Right(x)) if x.rank() > 0 => dyad("⊤", origin, x, y),
        ("⊥", [], Sought::Right(base)) => {
            let (base, numbers) = (APL.naturals(base, "a base"), APL.naturals(y, "numbers"));
            let (Ok(&[base @ 2..=usize::MAX]), Ok(numbers)) = (base.as_deref(), numbers) else {
                return Err(APL.no_inverse());
            };
            let digits = numbers
                .iter()
                .max()
                .and_then(|most| most.checked_ilog(base))
                .map_or(0, |log| log + 1);
            dyad(
                "⊤",
                origin,
                &Array::lengths(&vec![base; digits as usize]),
                y,
            )
        }
        ("¨", [f], _) => APL.on_elements(sought.known(), y, true, &mut |x, y| {
            APL.undo(f, sought.with(x), y, call)
        }),
        ("⍤", [f, ranks], Sought::Only | Sought::Right(_)) if ranks.as_const().is_some() => {
            let ranks = ranks.as_const().unwrap_or(y);
            on_cells(ranks, sought.known(), y, &mut |x, y| {
                APL.undo(f, sought.with(x), y, call)
            })
        }
        ("f\\" | "f⍀", [_], Sought::Only) if y.rank() == 0 => Ok(y.clone()),
        ("f\\", [f], Sought::Only) => axis::along(y, last_axis(y), |y| APL.undo_scan(f, y, call)),
        ("f⍀", [f], Sought::Only) => APL.undo_scan(f, y, call),
        ("⍣", [f, count], Sought::Only | Sought::Right(_)) if count.as_const().is_some() => {
            let count = APL.integer(count.as_const().unwrap_or(y), "a power")?;
            APL.power(f, count.saturating_neg(), sought.known(), y, call)
        }
        ("[k]", [f, axes], Sought::Only) if primitive(f) == Some("⊂") => {
            let mix = Word::new(APL, origin, "↑").ok_or_else(|| APL.no_inverse())?;
            function(&mix, axes.as_const(), None, y)
        }
        _ => Err(APL.no_inverse()),
    }
}
