//! BQN's primitives, on data. Where the specification leaves a fill open, there is no model of it.

mod display;
mod modifiers;
mod select;
mod structure;
mod undo;

pub(super) use display::lines;
pub(super) use modifiers::modifier;
pub(super) use undo::{put, put_pair, undo};

use super::Language;
use super::arrays::own;
use crate::array::{Array, Prim, pieces, sets};
use crate::error::{Error, Result};

const BQN: Language = Language::Bqn;

/// The functions, and the modifiers of one operand and of two. Some stand for syntax: `?` tests a predicate, `:` tests
/// a header, `←` takes a list apart, `[]` an array into its cells, and `‿` ties the functions that `◶` chooses from. `atom`
/// takes an array of rank 0 to the number or character in it, since Obverse does not tell the two apart. `as`
/// takes an array of Obverse's to the form that it has here.
pub(super) const WORDS: [&str; 3] = [
    "+ - × ÷ ⋆ √ ⌊ ⌈ | ¬ ∧ ∨ < > ≠ = ≤ ≥ ≡ ≢ ⥊ ∾ ≍ ⋈ ↑ ↓ ↕ « » ⌽ ⍉ / ⍋ ⍒ ⊏ ⊑ ⊐ ⊒ ∊ ⍷ ⊔ ! ? : ← [] as atom \
     •math.Sin •math.Cos •math.Tan •math.Sinh •math.Cosh •math.Tanh •math.Asin •math.Acos •math.Atan •math.Asinh \
     •math.Acosh •math.Atanh •math.Atan2 •math.Fact •math.LogFact •math.Comb •math.GCD •math.LCM •math.Log2 •math.Log10 \
     •math.Log1p •math.Expm1 •math.Cbrt •math.Hypot •math.Erf •math.ErfC •math.Sum •Type",
    "˘ ¨ ⌜ ⁼ ´ ˝ `",
    "⌾ ◶ ‿ ⎉ ⚇ ⍟ ⎊",
];

pub(super) fn function(glyph: &str, x: Option<&Array>, y: &Array) -> Result<Array> {
    BQN.scalar(glyph, x, y).unwrap_or_else(|| match x {
        Some(x) => dyad(glyph, x, y),
        None => monad(glyph, y),
    })
}

/// The array, which must have an axis.
fn with_axis<'a>(glyph: &str, y: &'a Array) -> Result<&'a Array> {
    match y.rank() {
        0 => Err(Error::rank(format!(
            "{glyph} takes an array that has an axis"
        ))),
        _ => Ok(y),
    }
}

fn major_cells(y: &Array, places: &[usize]) -> Result<Array> {
    BQN.part_of(y, sets::major_cells(y, places)?)
}

/// The list of these elements. It has a fill if they agree on one.
fn list(elements: Vec<Array>) -> Result<Array> {
    let fill = || {
        let fills = elements
            .iter()
            .map(Array::blanked)
            .collect::<Result<Vec<_>>>()?;
        let is_shared = fills.iter().all(|fill| *fill == fills[0]);
        is_shared
            .then(|| fills[0].clone())
            .ok_or_else(|| BQN.unmodelled("this fill"))
    };
    // Blanking is not worth its time on large elements.
    let is_small = elements
        .iter()
        .all(|own| own.len() <= 64 && own.depth() <= 1);
    let fill = || {
        if is_small {
            fill()
        } else {
            Err(BQN.unmodelled("this fill"))
        }
    };
    BQN.tabulate(&[elements.len()], fill, |index| Ok(elements[index].clone()))
}

fn assert(message: Option<&Array>, y: &Array) -> Result<Array> {
    match message.and_then(Array::string) {
        _ if *y == Array::count(1) => Ok(y.clone()),
        Some(message) => Err(Error::domain(format!(
            "an assertion failed: {}",
            message.escape_debug()
        ))),
        None => Err(Error::domain("an assertion failed")),
    }
}

fn monad(glyph: &str, y: &Array) -> Result<Array> {
    let indices = |places: Vec<usize>| Ok(Array::indices(&[places.len()], places, 0));
    let axis = || with_axis(glyph, y);
    match glyph {
        "≢" => own(Prim::Rho, None, y),
        "≠" => own(Prim::Tally, None, y),
        "=" => Ok(Array::count(y.rank())),
        "≡" => Ok(Array::count(y.levels())),
        "⥊" => BQN.part_of(y, own(Prim::Comma, None, y)?),
        "<" => y.boxed(),
        ">" => BQN.merge(y, None),
        "≍" => BQN.part_of(y, y.raised(y.rank() + 1)),
        "⋈" => list(vec![y.clone()]),
        "∾" => structure::join_all(y),
        "↑" | "↓" => {
            let length = axis()?.tally();
            let piece = |range| BQN.part_of(y, pieces::stretch(y, 0, range)?);
            BQN.tabulate(
                &[length + 1],
                || piece(0..0),
                |at| piece(if glyph == "↑" { 0..at } else { at..length }),
            )
        }
        "↕" => structure::range(y),
        "«" | "»" if axis()?.is_empty() => Ok(y.clone()),
        "«" | "»" => structure::shift(
            glyph == "»",
            &BQN.filled_like(y, &[&[1], y.cell_shape()].concat())?,
            y,
        ),
        "⌽" => BQN.part_of(y, own(Prim::Flip, None, axis()?)?),
        "⍉" if y.rank() == 0 => BQN.made(y.clone()),
        "⍉" => BQN.part_of(y, pieces::move_axis(y, 0, y.rank() - 1)?),
        "/" if y.rank() != 1 => Err(Error::rank("/ takes a list of counts")),
        "/" => BQN
            .whole(y)
            .and_then(|()| indices(sets::repeated_places(y)?)),
        "⍋" | "⍒" => indices(BQN.grade(axis()?, glyph == "⍒")?),
        "∧" | "∨" => major_cells(y, &BQN.grade(axis()?, glyph == "∨")?),
        "⊏" if axis()?.tally() > 0 => BQN.cell(y, 1, 0),
        "⊑" if !y.is_empty() => Ok(y.element(0)),
        "⊏" | "⊑" => Err(Error::index("an empty array has no first")),
        "⊐" => indices(sets::classes(axis()?, 0.0)?),
        "⊒" => {
            let mut seen = vec![0; axis()?.tally()];
            let count = |class: usize| {
                seen[class] += 1;
                seen[class] - 1
            };
            indices(sets::classes(y, 0.0)?.into_iter().map(count).collect())
        }
        "∊" => sets::firsts(axis()?, 0.0),
        "⍷" => major_cells(y, &sets::places_of(&sets::firsts(axis()?, 0.0)?, true)),
        "⊔" => select::group_indices(y),
        "[]" if y.rank() == 0 => Ok(y.clone()),
        "[]" => Array::of_boxes(
            &[y.tally()],
            Array::for_each_place(&[y.tally()], |index| BQN.cell(y, 1, index))?,
        ),
        "as" => BQN.normal(y),
        "atom" => Ok(y.settled()),
        "!" => assert(None, y),
        "?" if y.is_atom() && y.bits().is_some() => Ok(y.clone()),
        "?" => Err(Error::domain("a predicate must be 0 or 1")),
        "•Type" => Ok(Array::count(if y.is_atom() {
            1 + usize::from(y.floats().is_none())
        } else {
            0
        })),
        "•math.Sum" if y.rank() == 1 && y.floats().is_some() => BQN.stored(&match y.is_empty() {
            true => Array::count(0),
            false => crate::array::fold::reduce(
                Prim::Plus,
                y,
                crate::array::structure::Axis::First,
                &Default::default(),
            )?,
        }),
        _ => Err(BQN.lacks(glyph, false)),
    }
}

/// Whether a value fits the pattern of a header: 0 for a name, a list of patterns, or a constant in a box.
fn fits(pattern: &Array, y: &Array) -> Result<bool> {
    match pattern.rank() {
        0 if pattern.is_nested() => BQN.matches(&pattern.element(0), y),
        0 => Ok(true),
        _ if pattern.shape() != y.shape() => Ok(false),
        _ => (pattern.elements().zip(y.elements()))
            .try_fold(true, |all, (pattern, y)| Ok(all && fits(&pattern, &y)?)),
    }
}

fn dyad(glyph: &str, x: &Array, y: &Array) -> Result<Array> {
    match glyph {
        "≡" => BQN.matches(x, y).map(Array::scalar),
        "≢" => BQN.matches(x, y).map(|same| Array::scalar(!same)),
        "⥊" => structure::reshape(x, y),
        "∾" => structure::join(x, y),
        "≍" => BQN.assemble(&[2], vec![x.clone(), y.clone()], None),
        "⋈" => list(vec![x.clone(), y.clone()]),
        "↑" | "↓" => {
            let counts = BQN.integer_list(x, "the counts")?;
            let raised = y.raised(counts.len());
            match glyph {
                "↑" => BQN.take(&counts, &raised, None),
                _ => BQN.part_of(y, own(Prim::Drop, Some(&Array::vector(counts)), &raised)?),
            }
        }
        "↕" => {
            let sizes =
                Array::vector(BQN.integer_list(x, "the sizes of windows")?).counts("sizes")?;
            BQN.part_of(y, pieces::windows(&sizes, y)?)
        }
        "«" | "»" => structure::shift(glyph == "»", x, with_axis(glyph, y)?),
        "⌽" => structure::rotate(&BQN.integer_list(x, "the amounts")?, y),
        "⍉" => {
            let places = Array::lengths(&structure::places_of_axes(x, y)?);
            BQN.part_of(y, own(Prim::Transpose, Some(&places), y)?)
        }
        "/" => select::replicate(x, y),
        "⊏" => select::select(x, with_axis(glyph, y)?),
        "⊑" => select::pick(x, y),
        "⍋" | "⍒" => BQN.made(BQN.intervals(x, y, glyph == "⍒", true)?),
        "⊐" | "⊒" => {
            let [x, y] = BQN.alike(with_axis(glyph, x)?, y)?;
            let places = sets::index_of(&x, &y, 0.0)?;
            BQN.made(if glyph == "⊐" {
                places
            } else {
                progressive(&x, &places)?
            })
        }
        "∊" => {
            let [x, y] = BQN.alike(x, with_axis(glyph, y)?)?;
            BQN.made(sets::member(&x, &y, 0.0)?)
        }
        "⍷" => find(x, y),
        "⊔" if y.is_atom() => Err(Error::rank("⊔ takes an array on its right")),
        "⊔" => select::group(x, y),
        "!" => assert(Some(x), y),
        ":" => fits(x, y).map(Array::scalar),
        "←" if y.shape() == BQN.naturals(x, "a count")? => y.in_boxes(),
        "←" => Err(Error::length("the names and the values differ in number")),
        "•math.Comb" => {
            let naturals = [x, y].map(|own| BQN.naturals(own, "counts"));
            naturals
                .iter()
                .all(Result::is_ok)
                .then_some(())
                .ok_or_else(|| BQN.unmodelled("a binomial of such numbers"))?;
            BQN.on_pairs(super::scalar::Dyad::Own(Prim::Shriek), y, x)
        }
        _ => Err(BQN.lacks(glyph, true)),
    }
}

/// `x⊒y`, from `x⊐y`. Each major cell of `x` is found at most once.
fn progressive(x: &Array, firsts: &Array) -> Result<Array> {
    let own = sets::index_of(x, x, 0.0)?.counts("indices")?;
    let members = sets::members(own.into_iter().map(Some), x.tally() + 1)?;
    let mut unused = Vec::from_iter(members.into_iter().map(Vec::into_iter));
    let next = |first: usize| unused[first].next().unwrap_or(x.tally());
    Ok(Array::indices(
        firsts.shape(),
        firsts.counts("indices")?.into_iter().map(next),
        0,
    ))
}

/// `x⍷y`, which has a place for each window.
fn find(x: &Array, y: &Array) -> Result<Array> {
    Language::check(
        x.rank() <= y.rank(),
        Error::rank,
        "⍷ cannot look for an array of higher rank",
    )?;
    let [x, y] = BQN.alike(&x.raised(y.rank()), y)?;
    let count = |(length, size): (&usize, &usize)| (length + 1).saturating_sub(*size);
    let shape = Vec::from_iter(y.shape().iter().zip(x.shape()).map(count));
    if x.is_empty() {
        return Array::filled(&shape, true);
    }
    BQN.made(own(
        Prim::Take,
        Some(&Array::lengths(&shape)),
        &sets::find(&x, &y, 0.0)?,
    )?)
}
