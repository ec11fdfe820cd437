//! The scalar primitives on whole arrays.
//!
//! `monad_item` and `dyad_item` define them. The typed loops are the same functions on the
//! common types, and give way to the definition at an overflow or a domain error.

use super::{Array, Context, Data, Item, Pairing, Prim, number, search};
use crate::error::{Error, Result};

/// Evaluates `body` with `name` as a constant for each listed primitive, so that its loop is compiled apart.
macro_rules! specialise {
    ($prim:expr, [$($listed:ident)*], |$name:ident| $body:expr) => {
        match $prim {
            $(Prim::$listed => {
                let $name = || Prim::$listed;
                $body
            })*
            other => {
                let $name = || other;
                $body
            }
        }
    };
}
pub(super) use specialise;

/// The result for arguments outside a domain: an error, or 0 in a run on surrogates.
#[cold]
fn outside(prim: Prim, x: Option<&Item>, y: &Item, context: &Context) -> Result<Item> {
    if context.on_surrogates {
        return Ok(Item::Int(0));
    }
    let glyph = if prim == Prim::Psi {
        " PSI "
    } else {
        prim.glyph()
    };
    let stranger = x
        .into_iter()
        .chain([y])
        .find(|item| item.number().is_none());
    Err(match stranger {
        Some(Item::Box(_)) => Error::domain(format!("{} takes numbers, not boxes", prim.glyph()))
            .with_help(format!("to work inside each box, write {}¨>", prim.glyph())),
        Some(_) => Error::domain(format!("{} takes numbers, not characters", prim.glyph())),
        None => {
            let shown = |item: &Item| Array::from(item.clone()).to_string();
            let sum = format!("{}{glyph}{}", x.map(shown).unwrap_or_default(), shown(y));
            let why = match prim {
                Prim::Not | Prim::And | Prim::Or | Prim::Nand | Prim::Nor => "needs 0s and 1s",
                _ => "has no real value",
            };
            Error::domain(format!("{} {why}", sum.trim_start()))
        }
    })
}

/// Whether the monad takes every finite float to a whole number.
fn rounds(prim: Prim) -> bool {
    matches!(prim, Prim::Times | Prim::Max | Prim::Min | Prim::Not)
}

fn monad_item(prim: Prim, y: &Item, context: &Context) -> Result<Item> {
    if let Item::Int(y) = *y
        && let Some(int) = number::int_monad(prim, y)
    {
        return Ok(Item::Int(int));
    }
    let float = y
        .number()
        .map(|y| number::monad(prim, y, context.tolerance))
        .filter(|float| !float.is_nan());
    float.map_or_else(
        || outside(prim, None, y, context),
        |float| Ok(Item::Float(float)),
    )
}

pub(super) fn dyad_item(prim: Prim, x: &Item, y: &Item, context: &Context) -> Result<Item> {
    if let (&Item::Int(x), &Item::Int(y)) = (x, y)
        && let Some(int) = number::int_dyad(prim, x, y, context.tolerance)
    {
        return Ok(Item::Int(int));
    }
    match x
        .number()
        .zip(y.number())
        .map(|(x, y)| number::dyad(prim, x, y, context.tolerance))
    {
        Some(float) if float.is_nan() => outside(prim, Some(x), y, context),
        Some(float) if number::gives_booleans(prim) => Ok(Item::Int(float as i64)),
        Some(float) => Ok(Item::Float(float)),
        None if matches!(prim, Prim::Equal | Prim::NotEqual) => Ok(Item::Int(
            (search::same_item(x, y, context.tolerance)? == (prim == Prim::Equal)).into(),
        )),
        None => outside(prim, Some(x), y, context),
    }
}

/// The floats, if none is NaN.
pub(super) fn defined(floats: Vec<f64>) -> Option<Vec<f64>> {
    (!floats.iter().fold(false, |any, float| any | float.is_nan())).then_some(floats)
}

/// Applies a scalar monad to each item.
pub(crate) fn monad(prim: Prim, y: &Array, context: &Context) -> Result<Array> {
    crate::limits::afford(y.len())?;
    let data = match typed_monad(prim, y, context.tolerance) {
        Some(data) => data,
        None => Data::from_items(y.iter().map(|item| monad_item(prim, &item, context)))?,
    };
    Ok(Array::new(y.shape(), data))
}

fn typed_monad(prim: Prim, y: &Array, tolerance: f64) -> Option<Data> {
    if prim == Prim::Not {
        return Some(Data::Bool(y.bits()?.iter().map(|bit| !bit).collect()));
    }
    if number::int_monad(prim, 0).is_some()
        && let Some(ints) = y.ints()
    {
        return ints
            .iter()
            .map(|&y| number::int_monad(prim, y))
            .collect::<Option<_>>()
            .map(Data::Int);
    }
    let floats = y.floats()?;
    let results = defined(specialise!(prim, [Minus Divide Stile Star], |prim| {
        floats.iter().map(|&y| number::monad(prim(), y, tolerance)).collect()
    }))?;
    if rounds(prim) && results.iter().all(|float| float.abs() < i64::MAX as f64) {
        return Some(Data::Int(
            results.iter().map(|&float| float as i64).collect(),
        ));
    }
    Some(Data::Float(results))
}

/// Applies a scalar dyad to each pair of items. The frames in `pairing` are the arguments' whole shapes.
pub(crate) fn dyad(
    prim: Prim,
    x: &Array,
    y: &Array,
    pairing: &Pairing,
    context: &Context,
) -> Result<Array> {
    if pairing.is_empty() {
        return Array::filled(pairing.frame(), 0_i64);
    }
    let data = match typed_dyad(prim, x, y, pairing, context.tolerance) {
        Some(data) => data,
        None => {
            let items = pairing
                .indices()
                .map(|(i, j)| dyad_item(prim, &x.item(i), &y.item(j), context));
            narrowed(prim, Data::from_items(items)?)
        }
    };
    Ok(Array::new(pairing.frame(), data))
}

/// The results of `prim`, as booleans if it gives nothing else.
pub(super) fn narrowed(prim: Prim, results: Data) -> Data {
    match results {
        Data::Int(ints) if number::gives_booleans(prim) => {
            Data::Bool(ints.iter().map(|&int| int == 1).collect())
        }
        other => other,
    }
}

/// Whether the dyad usually takes integers to an integer.
pub(super) fn keeps_integers(prim: Prim) -> bool {
    !matches!(prim, Prim::Divide | Prim::Circle | Prim::Log | Prim::Psi)
}

fn typed_dyad(prim: Prim, x: &Array, y: &Array, pairing: &Pairing, tolerance: f64) -> Option<Data> {
    match (x.data(), y.data()) {
        (Data::Char(x), Data::Char(y)) if matches!(prim, Prim::Equal | Prim::NotEqual) => {
            return Some(Data::Bool(
                pairing.zip(x, y, |x, y| (x == y) == (prim == Prim::Equal)),
            ));
        }
        (Data::Bool(x), Data::Bool(y)) => {
            if let Some(f) = number::on_booleans(prim, tolerance) {
                return Some(Data::Bool(pairing.zip(x, y, f)));
            }
        }
        _ => {}
    }
    let is_float = |array: &Array| matches!(array.data(), Data::Float(_));
    if keeps_integers(prim) && !is_float(x) && !is_float(y) {
        let (x, y) = (x.ints()?, y.ints()?);
        if number::is_comparison(prim) {
            let compare = || pairing.zip(&x, &y, |x, y| number::compare(prim, x < y, x == y));
            return number::integers_are_exact(tolerance)
                .then(compare)
                .map(Data::Bool);
        }
        let mut exact = true;
        let ints = specialise!(prim, [Plus Minus Times Max Min], |prim| pairing.zip(&x, &y, |x, y| {
            let result = number::int_dyad(prim(), x, y, tolerance);
            exact &= result.is_some();
            result.unwrap_or(0)
        }));
        return exact.then(|| narrowed(prim, Data::Int(ints)));
    }
    let (x, y) = (x.floats()?, y.floats()?);
    if number::is_comparison(prim) {
        let compare = |x, y| number::compare(prim, x < y, number::equal(x, y, tolerance));
        return Some(Data::Bool(pairing.zip(&x, &y, compare)));
    }
    if number::gives_booleans(prim) {
        return None;
    }
    let floats = specialise!(prim, [Plus Minus Times Divide Max Min Star], |prim| {
        pairing.zip(&x, &y, |x, y| number::dyad(prim(), x, y, tolerance))
    });
    defined(floats).map(Data::Float)
}
