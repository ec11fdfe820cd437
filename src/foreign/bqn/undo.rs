//! What BQN's `⁼` and `⌾` make of its primitives.

use super::modifiers::{descent, ranks, stride};
use super::{BQN, function, monad, select, structure, with_axis};
use crate::array::{Array, Prim, Rank, pieces, sets};
use crate::error::{Error, Result};
use crate::foreign::folds::primitive;
use crate::foreign::under::sees_no_items;
use crate::foreign::undo::Sought;
use crate::foreign::{Caller, Language};
use crate::limits::deeper;
use crate::term::Term;

/// The argument for which a function that is not scalar gives `y`.
pub(in crate::foreign) fn undo(
    glyph: &str,
    operands: &[Term],
    sought: Sought<'_>,
    y: &Array,
    call: Caller<'_>,
) -> Result<Array> {
    let (x, is_right) = (
        sought.known(),
        matches!(sought, Sought::Only | Sought::Right(_)),
    );
    let refuse =
        |holds: bool| Language::check(holds, Error::domain, "no argument gives this result");
    match (glyph, operands, sought) {
        ("⌽", [], Sought::Only) => monad(glyph, y),
        ("<", [], Sought::Only) => refuse(y.rank() == 0 && !y.is_atom()).map(|()| y.element(0)),
        ("⋈", [], Sought::Only) => refuse(y.shape() == [1]).map(|()| y.element(0)),
        ("≍", [], Sought::Only) => {
            refuse(y.rank() > 0 && y.tally() == 1).and_then(|()| BQN.cell(y, 1, 0))
        }
        ("/", [], Sought::Only) => {
            refuse(y.rank() == 1).and_then(|()| sets::occurrences(&BQN.naturals(y, "indices")?))
        }
        ("⍉", [], Sought::Only) if y.rank() == 0 => refuse(!y.is_atom()).map(|()| y.clone()),
        ("⍉", [], Sought::Only) => BQN.part_of(y, pieces::move_axis(y, y.rank() - 1, 0)?),
        ("⌽", [], Sought::Right(x)) => {
            refuse(!y.is_atom()).and_then(|()| function(glyph, Some(&function("-", None, x)?), y))
        }
        ("⍉", [], Sought::Right(x)) => {
            let places = Array::lengths(&structure::places_of_axes(x, y)?);
            let back = monad("⍋", &places)?;
            refuse(!y.is_atom() && monad("⍋", &back)? == places)?;
            function(glyph, Some(&back), y)
        }
        ("¨" | "⌜" | "˘", [f], _) if glyph != "⌜" || x.is_none() => {
            refuse(!y.is_atom())?;
            let inside = &mut |x: Option<&Array>, y: &Array| BQN.undo(f, sought.with(x), y, call);
            match glyph {
                "˘" => BQN.on_cells([Rank::new(-1); 2], x, with_axis(glyph, y)?, true, inside),
                _ => BQN.on_elements(x, y, false, inside),
            }
        }
        ("⁼", [f], _) if is_right => call(f, x, y),
        ("⍟", [f, count], _) if is_right && count.as_const().is_some_and(Array::is_atom) => BQN
            .power(
                f,
                BQN.integer(&call(count, x, y)?, "a power")?
                    .saturating_neg(),
                x,
                y,
                call,
            ),
        ("⌾", [f, g], Sought::Only) => {
            let inner = call(g, None, y)?;
            let inner = BQN.undo(f, sought, &inner, call)?;
            BQN.put(g, None, y, &inner, call)
        }
        ("`", [f], _) if is_right => {
            let stride = stride(x, with_axis(glyph, y)?)?;
            let earlier = |place: usize| {
                place
                    .checked_sub(stride)
                    .map(|own| y.element(own))
                    .or(x.map(|x| x.element(place % stride)))
            };
            BQN.tabulate(
                y.shape(),
                || BQN.fill(y),
                |place| match earlier(place) {
                    Some(earlier) => BQN.undo(f, Sought::Right(&earlier), &y.element(place), call),
                    None => Ok(y.element(place)),
                },
            )
        }
        _ => Err(BQN.no_inverse()),
    }
}

fn misfit() -> Error {
    Error::length("the new part must have the shape of the part that it replaces")
        .with_help(crate::foreign::UNMODELLED)
}

/// The two arguments for which `g` gives `new`, if it only puts its arguments together. They were `olds`.
pub(in crate::foreign) fn put_pair(
    g: &Term,
    olds: &[Array; 2],
    new: &Array,
) -> Option<Result<[Array; 2]>> {
    let glyph = primitive(g).filter(|glyph| matches!(*glyph, "⋈" | "∾" | "≍"))?;
    let parts = || {
        let pair = BQN.collect(&[2], olds.to_vec())?;
        let pair = if glyph == "⋈" {
            new.clone()
        } else {
            put_pieces(if glyph == "∾" { "∾" } else { ">" }, &pair, new)?
        };
        (pair.shape() == [2])
            .then(|| [pair.element(0), pair.element(1)])
            .ok_or_else(misfit)
    };
    Some(parts())
}

/// `y`, changed so that a function that runs its elements together gives `new`.
fn put_pieces(glyph: &str, y: &Array, new: &Array) -> Result<Array> {
    let (mut count, mut starts) = (0, Vec::new());
    let like = |old: &Array, cell: Array| {
        if old.is_atom() {
            Ok(cell.element(0))
        } else {
            BQN.made(cell)
        }
    };
    let numbered = BQN.on_elements(None, y, false, &mut |_, old| {
        starts.push(count);
        count += old.len();
        like(
            old,
            Array::numbered(old.shape(), (count - old.len()) as i64)?,
        )
    });
    let numbered = if y.is_atom() {
        Array::count(0)
    } else {
        numbered?
    };
    let places = if y.is_empty() {
        monad(glyph, y)?
    } else {
        monad(glyph, &numbered)?.settled()
    };
    if places.shape() != new.shape() {
        return Err(misfit());
    }
    let sources = monad("⍋", &places.with_shape(&[places.len()][..]))?;
    let (items, mut starts) = (sets::items_at(new, &sources)?, starts.into_iter());
    let rebuilt = BQN.on_elements(None, y, false, &mut |_, old| {
        let start = starts.next().unwrap_or(0);
        like(
            old,
            BQN.part_of(
                old,
                pieces::stretch(&items, 0, start..start + old.len())?.with_shape(old.shape()),
            )?,
        )
    })?;
    Ok(if y.is_atom() {
        rebuilt.element(0)
    } else {
        rebuilt
    })
}

/// `y` with the elements that `indices⊑` takes replaced.
fn put_picked(indices: &Array, y: &Array, new: &Array) -> Result<Array> {
    if indices.levels() < 2 {
        return BQN.amend(y, &[select::place(indices, y)? + 1], &new.boxed()?);
    }
    if new.is_atom() || indices.shape() != new.shape() {
        return Err(misfit());
    }
    (indices.elements().zip(new.elements())).try_fold(y.clone(), |y, (index, new)| {
        deeper(|| put_picked(&index, &y, &new))
    })
}

/// `y` with each part that `f⚇depth` reaches changed, so that the whole gives `new`.
fn put_deep(f: &Term, depth: Rank, y: &Array, new: &Array, call: Caller<'_>) -> Result<Array> {
    match descent(depth, y) {
        (true, _) => BQN.put(f, None, y, new, call),
        _ if new.is_atom() || new.shape() != y.shape() => Err(misfit()),
        (false, depth) => BQN.on_elements(Some(y), new, false, &mut |old, new| {
            deeper(|| put_deep(f, depth, old.unwrap_or(new), new, call))
        }),
    }
}

/// `y`, changed so that `whole` gives `new`. `whole` is the word `glyph` on its operands.
pub(in crate::foreign) fn put(
    whole: &Term,
    glyph: &str,
    operands: &[Term],
    x: Option<&Array>,
    y: &Array,
    new: &Array,
    call: Caller<'_>,
) -> Result<Array> {
    let only_moves = |glyphs: &str| operands.is_empty() && glyphs.contains(glyph);
    let changed = match (glyph, operands, x) {
        // These can be undone whatever the new shape.
        _ if only_moves(if x.is_some() { "⌽" } else { "⌽⍉" }) && !y.is_atom() => {
            return BQN.undo(whole, Sought::beside(x), new, call);
        }
        ("¨" | "˘", [_], None) if y.is_atom() => return Err(BQN.no_inverse()),
        ("¨" | "˘", [_], None) if !new.shape().starts_with(&y.shape()[..y.rank().min(1)]) => {
            return BQN.undo(whole, Sought::Only, new, call);
        }
        _ if only_moves(if x.is_some() {
            "⥊↑↓↕⌽⍉/⊏"
        } else {
            "⥊⌽⍉⊏≍"
        }) =>
        {
            if new.is_atom() {
                return Err(misfit());
            }
            return BQN.put_selected(y, new, &mut |_, y| function(glyph, x, y));
        }
        ("⊑", [], None) if !y.is_empty() => return BQN.amend(y, &[1], &new.boxed()?),
        ("⊑", [], Some(indices)) => put_picked(indices, y, new)?,
        ("∾" | ">", [], None) => put_pieces(glyph, y, new)?,
        ("↑" | "↓", [], None) | ("⊔", [], Some(_)) => {
            let places = function(glyph, x, &Array::numbered(y.shape(), 1)?)?;
            let fits = |(old, new): (Array, Array)| old.shape() == new.shape();
            if places.shape() != new.shape() || !places.elements().zip(new.elements()).all(fits) {
                return Err(misfit());
            }
            let items = Array::run_together(&Vec::from_iter(new.elements()), true)?;
            BQN.amend(y, &places.enlisted()?.counts("places")?, &items)?
        }
        ("¨" | "⌜", [f], _)
            if x.is_none() || glyph == "¨" && x.is_some_and(|x| x.rank() <= y.rank()) =>
        {
            if new.is_atom() || new.shape() != y.shape() {
                return Err(misfit());
            }
            let frames = BQN.pair(x.map_or(&[], Array::shape), y.shape())?;
            let element = |place: usize| {
                let x = x.map(|x| x.element(frames.at(place)[0]));
                BQN.put(f, x.as_ref(), &y.element(place), &new.element(place), call)
            };
            return BQN.collect(y.shape(), Array::for_each_place(y.shape(), element)?);
        }
        ("˘" | "⎉", [f, k @ ..], _)
            if k.iter()
                .all(|k| sees_no_items(k, Sought::beside(x)) || is_on_shapes(k)) =>
        {
            let [left, right] = k
                .first()
                .map_or(Ok([Rank::new(-1); 2]), |k| ranks(&call(k, x, y)?, x))?;
            let axes = y.rank() - right.cell(y.rank());
            let frame = &y.shape()[..axes];
            if x.is_some_and(|x| left.cell(x.rank()) < x.rank()) || axes == 0 || y.is_empty() {
                return Err(BQN.no_inverse());
            }
            if new.is_atom() || !new.shape().starts_with(frame) {
                return Err(misfit());
            }
            let cell = |index| {
                let (old, part) = (BQN.cell(y, axes, index)?, BQN.cell(new, axes, index)?);
                let part = if call(f, x, &old)?.is_atom() && part.rank() == 0 {
                    part.element(0)
                } else {
                    part
                };
                BQN.put(f, x, &old, &part, call)
            };
            return BQN.assemble(frame, Array::for_each_place(frame, cell)?, None);
        }
        ("⚇", [f, k], None) if k.as_const().is_some() => {
            return put_deep(f, ranks(&call(k, x, y)?, x)?[1], y, new, call);
        }
        _ => return BQN.undo(whole, Sought::beside(x), new, call),
    };
    match BQN.matches(&call(whole, x, &changed)?, new)? {
        true => Ok(changed),
        false => Err(Error::domain("the new part gives two values for one place")),
    }
}

/// Whether a function of two arguments looks only at their ranks or shapes.
fn is_on_shapes(f: &Term) -> bool {
    let looks = |side: &Term| match side.children() {
        [f, argument] => {
            matches!(argument.as_prim(), Some(Prim::Left | Prim::Right))
                && sees_no_items(f, Sought::Only)
        }
        _ => false,
    };
    matches!(f.children(), [left, _, right] if looks(left) && looks(right))
}
