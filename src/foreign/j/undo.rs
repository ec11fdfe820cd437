//! What J's `^:_1` and `&.` make of its primitives.

use super::modifiers::{bonded, inserted, ranked};
use super::{given_ranks, indexing, numbers, ranks, verb};
use crate::array::{Array, Prim, sets};
use crate::error::Result;
use crate::foreign::arrays::own;
use crate::foreign::folds::primitive;
use crate::foreign::undo::Sought;
use crate::foreign::{Caller, Language, Word};
use crate::term::Term;

/// The argument for which a verb that is not scalar gives `y`.
pub(in crate::foreign) fn undo(
    word: &Word,
    operands: &[Term],
    sought: Sought<'_>,
    y: &Array,
    call: Caller<'_>,
) -> Result<Array> {
    let (j, x) = (word.language, sought.known());
    let by = |glyph: &str, x: Option<&Array>, y: &Array| {
        verb(
            &Word::new(j, 0, glyph).ok_or_else(|| j.no_inverse())?,
            None,
            x,
            y,
        )
    };
    let is_right = matches!(sought, Sought::Only | Sought::Right(_));
    match (word.glyph(), operands, sought) {
        (glyph @ ("|." | "|:" | "%." | "/:"), [], Sought::Only) => by(glyph, None, y),
        ("<", [], Sought::Only) => by(">", None, y),
        (">", [], Sought::Only) => y.boxed(),
        (",:", [], Sought::Only) => by("{.", None, y),
        ("{.", [], Sought::Only) => by(",:", None, y),
        ("#.", [], Sought::Only) => by("#:", None, y),
        ("#:", [], Sought::Only) => by("#.", None, y),
        ("x:", [], Sought::Only) => Ok(y.clone()),
        ("u:", [], Sought::Only) => by("u:", Some(&Array::count(3)), y),
        ("p:", [], Sought::Only) => by("p:", Some(&Array::scalar(-1_i64)), y),
        ("I.", [], Sought::Only) if y.rank() == 1 => sets::occurrences(&j.naturals(y, "indices")?),
        ("q:", [], Sought::Only) if y.rank() == 1 => {
            y.elements().try_fold(Array::count(1), |product, factor| {
                by("*", Some(&product), &factor)
            })
        }
        ("|.", [], Sought::Right(x)) => by("|.", Some(&own(Prim::Minus, None, x)?), y),
        ("#:", [], Sought::Right(x)) => by("#.", Some(x), y),
        ("#.", [], Sought::Right(x)) if x.rank() > 0 => by("#:", Some(x), y),
        ("#.", [], Sought::Right(x)) => match j.integer(x, "a base") {
            Ok(base @ 2..) => numbers::digits(j, base as u64, y),
            _ => Err(j.no_inverse()),
        },
        ("#", [], Sought::Right(x))
            if x.rank() == 1 && (y.rank() == 0 || sets::places_of(x, true).len() == y.tally()) =>
        {
            crate::array::select::expand(x, y, crate::array::structure::Axis::First)
                .map_err(|_| j.no_inverse())
        }
        ("{", [], Sought::Left(list)) => by("i.", Some(list), y),
        ("i.", [], Sought::Right(list)) => by("{", Some(y), list),
        ("{", [], Sought::Right(x))
            if x.rank() == 1 && by("/:", Some(x), x)? == Array::numbered(x.shape(), 0)? =>
        {
            by("{", Some(&by("/:", None, x)?), y)
        }
        ("\"", [f, k], _) if is_right => ranked(j, given_ranks(k)?, x, y, &mut |x, y| {
            j.undo(f, sought.with(x), y, call)
        }),
        // J composes the two inverses closely again.
        ("@" | "&", [f, g], Sought::Only) if ranks(f)?[0] == ranks(g)?[0] => {
            ranked(j, ranks(f)?, None, y, &mut |_, y| {
                let inner = j.undo(f, sought, y, call)?;
                j.undo(g, sought, &inner, call)
            })
        }
        (glyph @ ("&." | "&.:"), [f, g], Sought::Only) => {
            let own = if glyph == "&." {
                ranks(g)?
            } else {
                super::WHOLE
            };
            ranked(j, own, None, y, &mut |_, y| {
                let inner = call(g, None, y)?;
                let inner = j.undo(f, sought, &inner, call)?;
                j.undo(g, sought, &inner, call)
            })
        }
        ("^:", [f, count], _)
            if is_right
                && count
                    .as_const()
                    .is_some_and(|own| *own == Array::scalar(-1_i64)) =>
        {
            call(f, x, y)
        }
        (glyph @ ("\\" | "\\."), [f], Sought::Only) if y.rank() > 0 => {
            let turn = if glyph == "\\" {
                Prim::Right
            } else {
                Prim::Flip
            };
            own(
                turn,
                None,
                &j.undo_scan(
                    inserted(f).ok_or_else(|| j.no_inverse())?,
                    &own(turn, None, y)?,
                    call,
                )?,
            )
        }
        _ => Err(j.no_inverse()),
    }
}

/// `y`, changed so that `g` gives `new`. For `,` and `m&{` that puts the new atoms back, and otherwise it undoes `g`.
pub(super) fn put(
    j: Language,
    g: &Term,
    y: &Array,
    new: &Array,
    call: Caller<'_>,
) -> Result<Array> {
    match bonded(g) {
        Some((indices, from)) if primitive(from) == Some("{") => {
            let places = call(from, Some(indices), &Array::numbered(y.shape(), 1)?)?;
            (!places.is_empty())
                .then_some(())
                .ok_or_else(|| j.no_inverse())?;
            indexing::put(j, new, &places, y)
        }
        _ if primitive(g) == Some(",") && new.shape() == [y.len()] => Ok(new.with_shape(y.shape())),
        _ => j.undo(g, Sought::Only, new, call),
    }
}
