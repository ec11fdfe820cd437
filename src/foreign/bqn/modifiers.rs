//! BQN's modifiers, but for those that only combine functions, which are trains in Obverse.

use super::{BQN, with_axis};
use crate::array::{Array, Rank, sets};
use crate::error::{Error, Result};
use crate::foreign::cells::is_explicit;
use crate::foreign::folds::{self, primitive};
use crate::foreign::undo::Sought;
use crate::foreign::{Caller, Function, Language, caught, tied, wrapped};
use crate::limits::deeper;
use crate::term::Term;

pub(in crate::foreign) fn modifier(
    glyph: &str,
    operands: &[Term],
    x: Option<&Array>,
    y: &Array,
    call: Caller<'_>,
) -> Result<Array> {
    let (f, g) = (&operands[0], &operands[operands.len() - 1]);
    let tries = y.is_empty() || x.is_some_and(Array::is_empty);
    let tries = tries && !is_explicit(f);
    match (glyph, x) {
        ("⌜", Some(x)) => BQN.on_all_pairs(x, y, tries, &mut |x, y| call(f, x, y)),
        ("¨" | "⌜", _) => BQN.on_elements(x, y, tries, &mut |x, y| call(f, x, y)),
        ("˘", _) => BQN.on_cells([Rank::new(-1); 2], x, y, tries, &mut |x, y| call(f, x, y)),
        ("⎉", _) => BQN.on_cells(ranks(&call(g, x, y)?, x)?, x, y, tries, &mut |x, y| {
            call(f, x, y)
        }),
        ("⚇", _) => at_depths(ranks(&call(g, x, y)?, x)?, x, y, &mut |x, y| call(f, x, y)),
        ("´", _) => fold(f, x, y, call),
        ("˝", _) => insert(f, x, with_axis(glyph, y)?, call),
        ("`", _) => scan(f, x, with_axis(glyph, y)?, call),
        ("⁼", _) => BQN.undo(f, Sought::beside(x), y, call),
        ("⍟", _) => repeat(f, &call(g, x, y)?, x, y, call),
        ("⌾", _) => {
            let (right, left) = (call(g, None, y)?, x.map(|x| call(g, None, x)).transpose()?);
            let new = call(f, left.as_ref(), &right)?;
            BQN.put(g, None, y, &new, call)
        }
        ("◶", _) => {
            let choice = call(f, x, y)?;
            if let Some(values) = g.as_const() {
                return super::select::pick(&choice, values);
            }
            let (choices, is_index) = (tied(g, "‿"), choice.is_atom() || choice.shape() == [1]);
            Language::check(is_index, Error::rank, "◶ takes one index")?;
            call(
                choices[wrapped(BQN.integer(&choice, "an index")?, choices.len())?],
                x,
                y,
            )
        }
        ("⎊", _) => caught(call(f, x, y))?.map_or_else(|| call(g, x, y), Ok),
        _ => Err(BQN.lacks(glyph, x.is_some())),
    }
}

/// The left and the right rank, or depth, that an operand gives for a call.
pub(super) fn ranks(operand: &Array, x: Option<&Array>) -> Result<[Rank; 2]> {
    let [monad, left, right] = Rank::from_operand(&operand.settled())?;
    Ok([left, if x.is_some() { right } else { monad }])
}

/// Whether `⚇` stops at this array, and the depth that is left for its elements.
pub(super) fn descent(depth: Rank, array: &Array) -> (bool, Rank) {
    match depth.finite() {
        Some(-1) => (array.is_atom(), Rank::INFINITE),
        Some(count @ ..0) => (array.is_atom(), Rank::new(count + 1)),
        Some(most) => (array.levels() <= most as usize, depth),
        None => (true, depth),
    }
}

fn at_depths(
    [left, right]: [Rank; 2],
    x: Option<&Array>,
    y: &Array,
    f: Function<'_>,
) -> Result<Array> {
    let (left_stops, inner_left) = x.map_or((true, left), |x| descent(left, x));
    let (right_stops, inner_right) = descent(right, y);
    if left_stops && right_stops {
        return f(x, y);
    }
    let held = |array: &Array, stops: bool| {
        if stops {
            array.boxed()
        } else {
            Ok(array.clone())
        }
    };
    let depths = [
        if left_stops {
            Rank::INFINITE
        } else {
            inner_left
        },
        if right_stops {
            Rank::INFINITE
        } else {
            inner_right
        },
    ];
    let (x, y) = (
        x.map(|x| held(x, left_stops)).transpose()?,
        held(y, right_stops)?,
    );
    BQN.on_elements(x.as_ref(), &y, false, &mut |x, y| {
        deeper(|| at_depths(depths, x, y, f))
    })
}

fn fold(f: &Term, x: Option<&Array>, y: &Array, call: Caller<'_>) -> Result<Array> {
    Language::check(y.rank() == 1, Error::rank, "´ takes a list")?;
    let (count, last) = match (x, y.len().checked_sub(1)) {
        (Some(x), _) => (y.len(), x.clone()),
        (None, None) => return BQN.identity(f),
        (None, Some(last)) => match BQN.reduced_at_once(f, y) {
            Some(reduced) => return Ok(reduced),
            None => (last, y.element(last)),
        },
    };
    folds::from_the_right(count, |index| Ok(y.element(index)), last, &mut |x, y| {
        call(f, x, y)
    })
}

fn insert(f: &Term, x: Option<&Array>, y: &Array, call: Caller<'_>) -> Result<Array> {
    let (count, last) = match (x, y.tally().checked_sub(1)) {
        (Some(x), _) => (y.tally(), x.clone()),
        (None, None) if primitive(f) == Some("∾") && y.rank() > 1 => {
            return Ok(y.with_shape(&[&[0], &y.shape()[2..]].concat()[..]));
        }
        (None, None) => {
            return BQN.made(crate::array::structure::reshape(
                y.cell_shape(),
                &BQN.identity(f)?,
            )?);
        }
        (None, Some(last)) => match BQN.reduced_at_once(f, y) {
            Some(reduced) => return BQN.made(reduced),
            None => (last, BQN.cell(y, 1, last)?),
        },
    };
    folds::from_the_right(count, |index| BQN.cell(y, 1, index), last, &mut |x, y| {
        call(f, x, y)
    })
}

/// The size of a major cell of `y`, once any start for a scan is known to have the shape of one.
pub(super) fn stride(x: Option<&Array>, y: &Array) -> Result<usize> {
    Language::check(
        x.is_none_or(|x| x.shape() == y.cell_shape()),
        Error::length,
        "a scan starts from one cell",
    )?;
    Ok(y.cell_shape().iter().product())
}

fn scan(f: &Term, x: Option<&Array>, y: &Array, call: Caller<'_>) -> Result<Array> {
    let stride = stride(x, y)?;
    if y.is_empty() {
        return Ok(y.clone());
    }
    // Ours groups from the right, which only an associative function hides.
    if let Some(scanned) = BQN.scanned_at_once(f, y).filter(|_| x.is_none()) {
        return Ok(scanned);
    }
    let mut running = Vec::from_iter((0..stride).map(|lane| x.map(|x| x.element(lane))));
    let results = Array::for_each_place(y.shape(), |place| {
        let next = match &running[place % stride] {
            Some(last) => call(f, Some(last), &y.element(place))?,
            None => y.element(place),
        };
        Ok(running[place % stride].insert(next).clone())
    });
    BQN.collect(y.shape(), results?)
}

/// `f⍟counts`, which takes each step once however many counts there are.
fn repeat(
    f: &Term,
    counts: &Array,
    x: Option<&Array>,
    y: &Array,
    call: Caller<'_>,
) -> Result<Array> {
    if counts.is_atom() {
        return BQN.power(f, BQN.integer(counts, "a power")?, x, y, call);
    }
    let wanted = BQN.integers(&sets::unique(&counts.enlisted()?, 0.0)?, "powers")?;
    let results = BQN.powers(f, &wanted, x, y, call)?;
    at_depths([Rank::ZERO; 2], None, counts, &mut |_, count| {
        Ok(results[&BQN.integer(count, "a power")?].clone())
    })
}
