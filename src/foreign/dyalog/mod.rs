//! Dyalog APL's primitives, with `⎕ML` 1 and the default `⎕CT`, `⎕DIV` and `⎕PP`.

mod axis;
mod display;
mod indexing;
mod operators;
mod structure;

pub(super) use display::lines;
pub(super) use operators::{operator, undo};

use super::arrays::own;
use super::scalar::unsure;
use super::{Language, Word, characters, code_points};
use crate::array::structure::Axis;
use crate::array::{Array, Context, Kind, Prim, sets};
use crate::error::{Error, Result};
use crate::eval::Semantics;

const APL: Language = Language::Dyalog;

/// The functions, and the operators of one operand and of two. Some stand for syntax: `[]` indexes, `[⋄]` makes an array of cells, `[k]` gives a
/// function an axis, `:` tests a guard, `→` is the end of a dfn, `←` takes a list apart, and `()←` assigns to a selection. A slash that is an
/// operator has `f` before it. `as` takes an array of Obverse's to the form that it has here.
pub(super) const WORDS: [&str; 3] = [
    "+ - × ÷ * ⍟ | ! ⌊ ⌈ ○ ~ = ≠ < > ≤ ≥ ∧ ∨ ⍲ ⍱ ⍴ ≢ ≡ , ⍪ ⌽ ⊖ ⍉ ↑ ↓ ⊂ ⊆ ⊃ ⌷ ⍳ ⍸ ∊ ⍷ ∪ ∩ ⍋ ⍒ ⊥ ⊤ ⌹ ⍕ / ⌿ \\ ⍀ ⎕UCS ⎕C [] [⋄] as : → ←",
    "¨ ∘. f/ f⌿ f\\ f⍀ ⌸ ()←",
    "⍤ . ⍣ @ ⌺ [k]",
];

/// Applies a primitive function, which may have an axis in brackets.
pub(super) fn function(
    word: &Word,
    axes: Option<&Array>,
    x: Option<&Array>,
    y: &Array,
) -> Result<Array> {
    let (glyph, origin) = (word.glyph(), word.origin);
    if let Some(axes) = axes {
        return axis::function(word, axes, x, y);
    }
    APL.scalar(glyph, x, y).unwrap_or_else(|| match x {
        Some(x) => dyad(glyph, origin, x, y),
        None => monad(glyph, origin, y),
    })
}

/// The number of the last axis. A scalar is taken for a list.
fn last_axis(y: &Array) -> usize {
    y.rank().saturating_sub(1)
}

fn monad(glyph: &str, origin: i64, y: &Array) -> Result<Array> {
    let moved = |prim| APL.part_of(y, own(prim, None, y)?);
    let distinct = || APL.comparable(y, y);
    match glyph {
        "⍴" => own(Prim::Rho, None, y),
        "≢" => own(Prim::Tally, None, y),
        "≡" => structure::depth(y).map(Array::scalar),
        "," => moved(Prim::Comma),
        "⍪" => moved(Prim::Table),
        "⌽" => moved(Prim::Reverse),
        "⊖" => moved(Prim::Flip),
        "⍉" => moved(Prim::Transpose),
        "↑" => APL.merge(y, None),
        "[⋄]" if !y.is_empty() => APL.assemble(
            y.shape(),
            y.elements().map(|cell| cell.raised(1)).collect(),
            None,
        ),
        "↓" if y.rank() > 0 => structure::enclose(y, &[last_axis(y)]),
        "⊆" if y.depth() > 0 && y.levels() > 1 => Ok(y.clone()),
        "⊂" | "↓" | "⊆" => APL.made(y.boxed()?),
        "⊃" if y.is_empty() => APL.fill(y),
        "⊃" => Ok(y.element(0)),
        "⌷" => Ok(y.clone()),
        "as" => APL.normal(y),
        "∊" if y.is_nested() && y.is_empty() => APL.fill(y)?.enlisted()?.fills(&[0]),
        "∊" => y.enlisted(),
        "⍳" => indexing::indices(y, origin),
        "⍸" => indexing::of_places(y.shape(), &sets::repeated_places(y)?, origin),
        "≠" => distinct().and_then(|(y, _, tolerance)| sets::firsts(&y, tolerance)),
        "∪" => {
            let firsts = sets::places_of(&monad("≠", origin, y)?, true);
            APL.part_of(y, sets::major_cells(y, &firsts)?)
        }
        "⍋" | "⍒" => Ok(Array::indices(
            &[y.tally()],
            APL.grade(y, glyph == "⍒")?,
            origin,
        )),
        "⌹" if y.rank() > 2 => Err(Error::rank("⌹ takes a matrix, a list or a scalar")),
        "⌹" => own(Prim::Domino, None, y).map_err(unsure),
        "⍕" => display::format(y),
        "⎕UCS" => code_points(y).map_or_else(|| characters(y), Ok),
        "⎕C" => in_case(y, false),
        "→" => Err(Error::value(
            "no guard holds, so the function gives no result",
        )),
        ":" => match y.bits().as_deref() {
            Some(&[bit]) => Ok(Array::scalar(bit)),
            _ => Err(Error::domain("a guard must be one 0 or 1")),
        },
        _ => Err(APL.lacks(glyph, false)),
    }
}

/// The characters in upper or lower case. Outside ASCII the rules are Unicode's tables, which differ between versions.
fn in_case(y: &Array, upper: bool) -> Result<Array> {
    y.map_leaves(
        &|leaf| match leaf.chars().filter(|_| leaf.kind() == Kind::Char) {
            Some(text)
                if text
                    .iter()
                    .any(|own| !own.is_ascii() && own.is_alphabetic()) =>
            {
                Err(APL.unmodelled("the case of letters outside ASCII"))
            }
            Some(text) => {
                let change = if upper {
                    char::to_ascii_uppercase
                } else {
                    char::to_ascii_lowercase
                };
                Ok(Array::new(
                    leaf.shape(),
                    text.iter().map(change).collect::<Vec<_>>(),
                ))
            }
            None => Ok(leaf.clone()),
        },
    )
}

/// For each element of `x`, whether it is one of `y`.
fn member(x: &Array, y: &Array) -> Result<Array> {
    let (x, y, tolerance) = APL.comparable(x, y)?;
    sets::member(&x, &y.with_shape(&[y.len()][..]), tolerance)
}

/// The elements of the list `x` that are in `y`, or else the others.
fn filter(x: &Array, y: &Array, among: bool) -> Result<Array> {
    Language::check(x.rank() <= 1, Error::rank, "a set is a list or a scalar")?;
    APL.part_of(
        x,
        sets::major_cells(x, &sets::places_of(&member(x, y)?, among))?,
    )
}

fn dyad(glyph: &str, origin: i64, x: &Array, y: &Array) -> Result<Array> {
    let counted = |places: Array, from: i64| {
        Ok(Array::indices(
            places.shape(),
            places.counts("places")?,
            from,
        ))
    };
    match glyph {
        "≡" => APL.matches(x, y).map(Array::scalar),
        "≢" => APL.matches(x, y).map(|same| Array::scalar(!same)),
        "⍴" => structure::reshape(x, y),
        "," => APL.join(x, y, Axis::Last),
        "⍪" => APL.join(x, y, Axis::First),
        "⌽" => APL.part_of(y, own(Prim::Reverse, Some(x), y)?),
        "⊖" => APL.part_of(y, own(Prim::Flip, Some(x), y)?),
        "⍉" => {
            let places = APL.integer_list(x, "the axes for ⍉")?;
            let places =
                Vec::from_iter(places.into_iter().map(|place| place.saturating_sub(origin)));
            APL.part_of(y, own(Prim::Transpose, Some(&Array::vector(places)), y)?)
        }
        "↑" | "↓" => {
            let counts = APL.integer_list(x, "the counts")?;
            Language::check(
                y.rank() == 0 || counts.len() <= y.rank(),
                Error::rank,
                "there are more counts than axes",
            )?;
            match glyph {
                "↑" => APL.take(&counts, y, None),
                _ => APL.part_of(y, own(Prim::Drop, Some(&Array::vector(counts)), y)?),
            }
        }
        "⊂" => structure::partitioned(x, y, last_axis(y)),
        "⊆" => structure::partition(x, y, last_axis(y)),
        "⊃" => indexing::pick(x, y, origin),
        "⌷" => indexing::squad(x, y, origin),
        "[]" => indexing::brackets(x, y, origin),
        "⍳" if x.rank() == 0 => Err(Error::rank("⍳ cannot search a scalar")),
        "⍳" if !y.shape().ends_with(x.cell_shape()) => Err(Error::length(
            "⍳ looks for cells of the shape that its left argument has",
        )),
        "⍳" => {
            let (x, y, tolerance) = APL.comparable(x, y)?;
            counted(sets::index_of(&x, &y, tolerance)?, origin)
        }
        "⍸" => counted(APL.intervals(x, y, false, true)?, origin - 1),
        "∊" => member(x, y),
        "⍷" => APL
            .comparable(x, y)
            .and_then(|(x, y, tolerance)| sets::find(&x, &y, tolerance)),
        "~" => filter(x, y, false),
        "∩" | "∪" if x.rank() > 1 || y.rank() > 1 => {
            Err(Error::rank("a set is a list or a scalar"))
        }
        "∩" => filter(x, y, true),
        "∪" => APL.join(&x.raised(1), &filter(y, x, false)?, Axis::First),
        "⍋" | "⍒" => counted(
            own(
                if glyph == "⍋" {
                    Prim::GradeUp
                } else {
                    Prim::GradeDown
                },
                Some(x),
                y,
            )?,
            origin,
        ),
        "⊥" => APL.primitive(Prim::Decode, Some(x), y, &Context::default()),
        "⊤" => APL.primitive(Prim::Encode, Some(x), y, &Context::default()),
        "⌹" if x.rank() > 2 || y.rank() > 2 => {
            Err(Error::rank("⌹ takes matrices, lists or scalars"))
        }
        "⌹" => own(Prim::Domino, Some(x), y).map_err(unsure),
        "⍕" => display::format_by(x, y),
        "/" | "\\" => APL
            .replicate(glyph == "\\", x, y, Axis::Last)
            .and_then(|made| APL.part_of(y, made)),
        "⌿" | "⍀" => APL
            .replicate(glyph == "⍀", x, y, Axis::First)
            .and_then(|made| APL.part_of(y, made)),
        "⎕C" if matches!(APL.integer(x, "the case")?, 1 | -1 | -3) => {
            in_case(y, *x == Array::count(1))
        }
        "←" => {
            let count = APL.naturals(x, "a count")?[0];
            let fits = y.rank() == 0 || y.shape() == [count] || y.shape() == [1];
            Language::check(
                fits,
                Error::length,
                "the names and the values differ in number",
            )?;
            crate::array::structure::reshape(&[count], y)?.in_boxes()
        }
        _ => Err(APL.lacks(glyph, true)),
    }
}
