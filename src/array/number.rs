//! The scalar primitives on single numbers.
//!
//! The float functions give NaN for an argument outside the domain. Each is inlined, so that
//! a loop over a constant primitive compiles to that primitive alone.

use std::f64::consts::PI;

use super::{Prim, not_scalar, special};

/// The pattern for the comparisons.
macro_rules! comparison {
    () => {
        Prim::Equal | Prim::NotEqual | Prim::AtMost | Prim::AtLeast | Prim::Less | Prim::Greater
    };
}

/// The pattern for the logical dyads.
macro_rules! logical {
    () => {
        Prim::And | Prim::Or | Prim::Nand | Prim::Nor
    };
}
pub(crate) use {comparison, logical};

/// The value of `⎕ct` in a new workspace.
pub(crate) const TOLERANCE: f64 = 1e-14;

/// Whether two numbers differ by no more than `tolerance` times the larger.
#[inline(always)]
pub(crate) fn equal(x: f64, y: f64, tolerance: f64) -> bool {
    // Without branches, so that loops over it vectorise.
    let (gap, larger) = (
        (x - y).abs(),
        if x.abs() > y.abs() { x.abs() } else { y.abs() },
    );
    (x == y) | ((gap <= tolerance * larger) & (gap < f64::INFINITY))
}

/// Integers have no rounding to forgive, so only a tolerance above the usual one applies to two of them.
#[inline(always)]
pub(crate) fn integers_are_exact(tolerance: f64) -> bool {
    tolerance <= TOLERANCE
}

#[inline(always)]
pub(crate) fn floor(y: f64, tolerance: f64) -> f64 {
    let nearest = y.round();
    if (nearest > y) & !equal(nearest, y, tolerance) {
        nearest - 1.0
    } else {
        nearest
    }
}

#[inline(always)]
pub(crate) fn divide(x: f64, y: f64) -> f64 {
    match (x == 0.0, y == 0.0) {
        (true, true) => 1.0,
        (false, true) => f64::NAN,
        _ => x / y,
    }
}

#[inline(always)]
pub(crate) fn log(y: f64) -> f64 {
    if y > 0.0 { y.ln() } else { f64::NAN }
}

#[inline(always)]
pub(crate) fn power(x: f64, y: f64) -> f64 {
    if y == 2.0 {
        x * x
    } else if y == 0.5 {
        x.sqrt()
    } else if (x == 0.0 && y < 0.0)
        || (x < 0.0 && y != y.floor())
        || (x <= -1.0 && y == f64::INFINITY)
    {
        f64::NAN
    } else {
        x.powf(y)
    }
}

/// `x|y`, which has the sign of `x`.
pub(crate) fn residue(x: f64, y: f64, tolerance: f64) -> f64 {
    if x == 0.0 {
        return y;
    }
    let rest = y % x;
    let quotient = y / x;
    let exact = x == x.floor() && y == y.floor() && integers_are_exact(tolerance);
    if rest.is_nan() {
        rest
    } else if rest == 0.0
        || (!exact && quotient != 0.0 && equal(quotient, quotient.round(), tolerance))
    {
        0.0
    } else if (rest < 0.0) == (x < 0.0) {
        rest
    } else if rest + x == x && x.is_finite() {
        0.0
    } else {
        rest + x
    }
}

/// `x○y`.
#[inline(always)]
pub(crate) fn circle(x: f64, y: f64) -> f64 {
    if x != x.floor() {
        return f64::NAN;
    }
    match x as i64 {
        0 => ((1.0 - y) * (1.0 + y)).sqrt(),
        1 => y.sin(),
        2 => y.cos(),
        3 => y.tan(),
        4 => y.hypot(1.0),
        5 => y.sinh(),
        6 => y.cosh(),
        7 => y.tanh(),
        -1 => y.asin(),
        -2 => y.acos(),
        -3 => y.atan(),
        -4 if y.abs() > 1e150 => y.abs(),
        -4 => ((y - 1.0) * (y + 1.0)).sqrt(),
        -5 => libm::asinh(y),
        -6 if y >= 1.0 => libm::acosh(y),
        -7 if y.abs() < 1.0 => libm::atanh(y),
        _ => f64::NAN,
    }
}

/// The boolean that a number stands for.
#[inline(always)]
fn bit(y: f64) -> Option<bool> {
    let one = equal(y, 1.0, TOLERANCE);
    (one || y.abs() <= TOLERANCE).then_some(one)
}

/// A scalar monad. It gives NaN outside its domain, and for any other primitive.
#[inline(always)]
pub(crate) fn monad(prim: Prim, y: f64, tolerance: f64) -> f64 {
    match prim {
        Prim::Plus => y,
        Prim::Minus => -y,
        Prim::Times => f64::from(y > 0.0) - f64::from(y < 0.0),
        Prim::Divide => divide(1.0, y),
        Prim::Max => -floor(-y, tolerance),
        Prim::Min => floor(y, tolerance),
        Prim::Stile => y.abs(),
        Prim::Shriek => special::factorial(y),
        Prim::Circle => PI * y,
        Prim::Star => y.exp(),
        Prim::Log => log(y),
        Prim::Psi => special::polygamma(0.0, y),
        Prim::Not => bit(y).map_or(f64::NAN, |bit| f64::from(!bit)),
        logical!() | comparison!() | not_scalar!() => f64::NAN,
    }
}

/// A scalar dyad. It gives NaN outside its domain, and for any other primitive.
#[inline(always)]
pub(crate) fn dyad(prim: Prim, x: f64, y: f64, tolerance: f64) -> f64 {
    match prim {
        Prim::Plus => x + y,
        Prim::Minus => x - y,
        Prim::Times => x * y,
        Prim::Divide => divide(x, y),
        Prim::Max => x.max(y),
        Prim::Min => x.min(y),
        Prim::Stile => residue(x, y, tolerance),
        Prim::Shriek => special::binomial(x, y),
        Prim::Circle => circle(x, y),
        Prim::Star => power(x, y),
        Prim::Log => divide(log(y), log(x)),
        Prim::Psi => special::polygamma(x, y),
        comparison!() => compare(prim, x < y, equal(x, y, tolerance)).into(),
        logical!() => bit(x)
            .zip(bit(y))
            .and_then(|(x, y)| logic(prim, x, y))
            .map_or(f64::NAN, f64::from),
        Prim::Not | not_scalar!() => f64::NAN,
    }
}

/// A scalar monad on an integer, where the result is one too.
#[inline(always)]
pub(crate) fn int_monad(prim: Prim, y: i64) -> Option<i64> {
    match prim {
        Prim::Plus | Prim::Max | Prim::Min => Some(y),
        Prim::Minus => y.checked_neg(),
        Prim::Times => Some(y.signum()),
        Prim::Stile => y.checked_abs(),
        Prim::Shriek => (0..=20).contains(&y).then(|| (1..=y).product()),
        Prim::Not => (0..=1).contains(&y).then(|| 1 - y),
        _ => None,
    }
}

/// A scalar dyad on integers, where the result is one too. Otherwise `dyad` decides.
#[inline(always)]
pub(crate) fn int_dyad(prim: Prim, x: i64, y: i64, tolerance: f64) -> Option<i64> {
    match prim {
        Prim::Plus => x.checked_add(y),
        Prim::Minus => x.checked_sub(y),
        Prim::Times => x.checked_mul(y),
        Prim::Max => Some(x.max(y)),
        Prim::Min => Some(x.min(y)),
        Prim::Stile if x == 0 => Some(y),
        Prim::Stile if integers_are_exact(tolerance) => {
            let rest = y.wrapping_rem(x);
            Some(if rest != 0 && (rest < 0) != (x < 0) {
                rest + x
            } else {
                rest
            })
        }
        Prim::Shriek => special::int_binomial(x, y),
        Prim::Star if x == -1 => Some(if y % 2 == 0 { 1 } else { -1 }),
        Prim::Star => x.checked_pow(u32::try_from(y).ok()?),
        _ if is_comparison(prim) => {
            integers_are_exact(tolerance).then(|| compare(prim, x < y, x == y).into())
        }
        _ if (x | y) & !1 == 0 => logic(prim, x == 1, y == 1).map(i64::from),
        _ => None,
    }
}

#[inline(always)]
pub(crate) fn is_comparison(prim: Prim) -> bool {
    matches!(prim, comparison!())
}

/// Whether the dyad's every result is 0 or 1.
#[inline(always)]
pub(crate) fn gives_booleans(prim: Prim) -> bool {
    matches!(prim, comparison!() | logical!())
}

/// A comparison, given how its arguments lie. Being equal within tolerance overrides being less.
#[inline(always)]
pub(crate) fn compare(prim: Prim, less: bool, equal: bool) -> bool {
    match prim {
        Prim::Equal => equal,
        Prim::NotEqual => !equal,
        Prim::AtMost => less | equal,
        Prim::AtLeast => !less | equal,
        Prim::Less => less & !equal,
        _ => !less & !equal,
    }
}

#[inline(always)]
fn logic(prim: Prim, x: bool, y: bool) -> Option<bool> {
    match prim {
        Prim::And => Some(x & y),
        Prim::Or => Some(x | y),
        Prim::Nand => Some(!(x & y)),
        Prim::Nor => Some(!(x | y)),
        _ => None,
    }
}

/// The dyad as a function of booleans, if it takes every two of them to another.
pub(super) fn on_booleans(
    prim: Prim,
    tolerance: f64,
) -> Option<impl Fn(bool, bool) -> bool + Copy> {
    let mut table = 0_u8;
    for (x, y) in [(1, 1), (1, 0), (0, 1), (0, 0)] {
        table = table << 1
            | int_dyad(prim, x, y, tolerance).filter(|result| (0..2).contains(result))? as u8;
    }
    Some(move |x: bool, y: bool| table >> (2 * u8::from(x) + u8::from(y)) & 1 == 1)
}
