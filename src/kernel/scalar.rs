//! The scalar primitives on floats, and on integers whose bounds are unknown.
//!
//! A block holds floats or integers as 64-bit words, and an argument of one word extends. Each
//! function first tries a loop without branches. If that doubts any item, the plain definition on
//! single numbers does the block again, so awkward items cost time and never change a result.

use super::block::Block;
use super::math;
use super::simd::{has_fma, vectorised};
use crate::array::{Prim, Width, number};

/// A number as a block holds it.
pub(super) trait Word: Copy {
    fn read(word: u64) -> Self;
    fn word(self) -> u64;
}

macro_rules! words {
    ($($type:ty: $read:expr, $word:expr;)*) => {$(
        impl Word for $type {
            #[inline(always)]
            fn read(word: u64) -> Self {
                $read(word)
            }

            #[inline(always)]
            fn word(self) -> u64 {
                $word(self)
            }
        }
    )*};
}
words! {
    f64: f64::from_bits, f64::to_bits;
    i64: u64::cast_signed, i64::cast_unsigned;
    bool: |word| word != 0, u64::from;
}

/// Gives whether any item was doubted.
#[inline(always)]
fn each<Y: Word, Z: Word>(y: &[u64], out: &mut [u64], f: impl Fn(Y) -> (Z, bool)) -> bool {
    let mut doubts = 0;
    for (out, &y) in out.iter_mut().zip(y) {
        let (result, doubt) = f(Y::read(y));
        *out = result.word();
        doubts |= u64::from(doubt);
    }
    doubts != 0
}

/// Gives whether any pair was doubted.
#[inline(always)]
fn pairs<Y: Word, Z: Word>(
    x: &[u64],
    y: &[u64],
    out: &mut [u64],
    f: impl Fn(Y, Y) -> (Z, bool),
) -> bool {
    match (x, y) {
        (&[x], _) => each(
            y,
            out,
            #[inline(always)]
            |y| f(Y::read(x), y),
        ),
        (_, &[y]) => each(
            x,
            out,
            #[inline(always)]
            |x| f(x, Y::read(y)),
        ),
        _ => {
            let mut doubts = 0;
            for ((out, &x), &y) in out.iter_mut().zip(x).zip(y) {
                let (result, doubt) = f(Y::read(x), Y::read(y));
                *out = result.word();
                doubts |= u64::from(doubt);
            }
            doubts != 0
        }
    }
}

macro_rules! each {
    ($y:ident, $out:ident, |$item:ident: $type:ty| $body:expr) => {
        vectorised!(each(
            $y,
            $out,
            #[inline(always)]
            |$item: $type| $body
        ))
    };
}

macro_rules! pairs {
    ($out:ident, |$x:ident, $y:ident: $type:ty| $body:expr) => {
        vectorised!(pairs(
            $x,
            $y,
            $out,
            #[inline(always)]
            |$x: $type, $y: $type| $body
        ))
    };
}

/// A `match` with an arm for each listed primitive, in which `name` is that primitive as a constant.
macro_rules! constant {
    ($prim:expr, [$($listed:ident)*], |$name:ident| $body:expr) => {
        match $prim {
            $(Prim::$listed => {
                const $name: Prim = Prim::$listed;
                $body
            })*
            _ => true,
        }
    };
}

#[inline(always)]
fn defined(float: f64) -> (f64, bool) {
    (float, float.is_nan())
}

#[inline(always)]
fn exact(int: Option<i64>) -> (i64, bool) {
    (int.unwrap_or(0), int.is_none())
}

/// A whole float as an integer, by arithmetic that every instruction set has on vectors.
#[inline(always)]
fn small_integer(float: f64) -> (i64, bool) {
    let int = (float + math::ROUNDER)
        .to_bits()
        .wrapping_sub(math::ROUNDER.to_bits());
    (int.cast_signed(), !(-1e15..=1e15).contains(&float))
}

#[inline(always)]
pub(super) fn add(x: i64, y: i64) -> (i64, bool) {
    let sum = x.wrapping_add(y);
    (sum, (x ^ sum) & (y ^ sum) < 0)
}

#[inline(always)]
fn subtract(x: i64, y: i64) -> (i64, bool) {
    let difference = x.wrapping_sub(y);
    (difference, (x ^ y) & (x ^ difference) < 0)
}

#[inline(always)]
pub(super) fn multiply(x: i64, y: i64) -> (i64, bool) {
    (x.wrapping_mul(y), (x as f64 * y as f64).abs() > 9.2e18)
}

/// Numbers this small divide as floats without the quotient rounding to a whole number.
#[inline(always)]
fn int_residue(x: i64, y: i64) -> (i64, bool) {
    let quotient = small_integer((y as f64 / x as f64).floor()).0;
    (
        y.wrapping_sub(quotient.wrapping_mul(x)),
        (x == 0) | (x.unsigned_abs() | y.unsigned_abs() >= 1 << 50),
    )
}

#[inline(always)]
fn residue(x: f64, y: f64, tolerance: f64) -> (f64, bool) {
    let quotient = y / x;
    let whole = (x == x.floor()) & (y == y.floor()) & number::integers_are_exact(tolerance);
    let rest = quotient.floor().mul_add(-x, y);
    let divides = !whole & number::equal(quotient, quotient.round(), tolerance);
    let usual = (x.abs() < 1e15)
        & (y.abs() < 1e15)
        & (quotient.abs() < 1e15)
        & ((quotient != 0.0) | (y == 0.0));
    (if divides | (rest == x) { 0.0 } else { rest }, !usual)
}

/// `x` to a whole power up to 8, by squaring.
#[inline(always)]
fn small_power(x: f64, exponent: u64) -> f64 {
    let (mut power, mut square) = (1.0, x);
    for bit in 0..4 {
        power *= if exponent >> bit & 1 == 1 {
            square
        } else {
            1.0
        };
        square *= square;
    }
    power
}

/// The integers are at 32 or 64 bits.
pub(super) fn to_floats(y: Block<'_>, out: &mut [u64]) {
    if y.width == Width::W32 {
        return vectorised!(for (out, &y) in out.iter_mut().zip(y.items::<i32>()) {
            *out = f64::from(y).to_bits();
        });
    }
    let y = y.words();
    each!(y, out, |y: i64| (y as f64, false));
}

/// Turns whole floats into integers. Fails if one is too large.
pub(super) fn to_integers(y: &[u64], out: &mut [u64]) -> bool {
    !each!(y, out, |y: f64| small_integer(y))
        || !each(y, out, |y: f64| (y as i64, y.abs() >= i64::MAX as f64))
}

/// Fails unless every result is an integer.
pub(super) fn int_monad(prim: Prim, y: &[u64], out: &mut [u64]) -> bool {
    let doubt = match prim {
        Prim::Minus => each!(y, out, |y: i64| (y.wrapping_neg(), y == i64::MIN)),
        Prim::Stile => each!(y, out, |y: i64| (y.wrapping_abs(), y == i64::MIN)),
        _ => {
            constant!(prim, [Times Not], |PRIM| each!(y, out, |y: i64| exact(number::int_monad(PRIM, y))))
        }
    };
    !doubt || !each(y, out, |y| exact(number::int_monad(prim, y)))
}

/// Fails unless every result is an integer.
pub(super) fn int_dyad(prim: Prim, tolerance: f64, x: &[u64], y: &[u64], out: &mut [u64]) -> bool {
    let doubt = match prim {
        Prim::Plus => pairs!(out, |x, y: i64| add(x, y)),
        Prim::Minus => pairs!(out, |x, y: i64| subtract(x, y)),
        Prim::Times => pairs!(out, |x, y: i64| multiply(x, y)),
        Prim::Star if y == [2] => each!(x, out, |x: i64| multiply(x, x)),
        Prim::Stile => pairs!(out, |x, y: i64| int_residue(x, y)),
        _ => {
            constant!(prim, [Max Min And Or Nand Nor Equal NotEqual AtMost AtLeast Less Greater], |PRIM| {
                pairs!(out, |x, y: i64| exact(number::int_dyad(PRIM, x, y, 0.0)))
            })
        }
    };
    !doubt
        || !pairs(x, y, out, |x, y| {
            exact(number::int_dyad(prim, x, y, tolerance))
        })
}

/// Gives floats, and fails if an item is outside the domain.
pub(super) fn float_monad(prim: Prim, tolerance: f64, y: &[u64], out: &mut [u64]) -> bool {
    let doubt = match prim {
        Prim::Star if has_fma() => exponentials(y, out),
        Prim::Log if has_fma() => each!(y, out, |y: f64| math::log(y)),
        Prim::Divide => each!(y, out, |y: f64| (1.0 / y, y == 0.0)),
        _ => constant!(prim, [Minus Times Max Min Stile Circle], |PRIM| {
            each!(y, out, |y: f64| (number::monad(PRIM, y, tolerance), false))
        }),
    };
    !doubt || !each(y, out, |y| defined(number::monad(prim, y, tolerance)))
}

/// Gives whether it has doubt.
fn exponentials(y: &[u64], out: &mut [u64]) -> bool {
    if each!(y, out, |y: f64| math::exp_remainder(y)) {
        return each!(y, out, |y: f64| math::exp(y));
    }
    vectorised!(for (out, &y) in out.iter_mut().zip(y) {
        *out = math::exp_from(f64::read(y), f64::read(*out)).word();
    });
    false
}

/// Gives booleans if the primitive does, or else floats. Fails if a pair is outside the domain.
pub(super) fn float_dyad(
    prim: Prim,
    tolerance: f64,
    x: &[u64],
    y: &[u64],
    out: &mut [u64],
) -> bool {
    let plainly = |x, y| defined(number::dyad(prim, x, y, tolerance));
    if let (&[limit], true) = (y, number::is_comparison(prim))
        && let Some((low, high)) = equals(f64::read(limit), tolerance)
    {
        return !constant!(prim, [Equal NotEqual AtMost AtLeast Less Greater], |PRIM| vectorised!({
            let (low, high) = (low, high);
            each(x, out, move |x: f64| (number::compare(PRIM, x < low, (low <= x) & (x <= high)), false))
        }));
    }
    if let (&[_], [_, _, ..], Some(commuted)) = (
        x,
        y,
        super::narrow::commuted(prim).filter(|_| number::is_comparison(prim)),
    ) {
        return float_dyad(commuted, tolerance, y, x, out);
    }
    if number::gives_booleans(prim) {
        let doubt = constant!(prim, [Equal NotEqual AtMost AtLeast Less Greater], |PRIM| {
            pairs!(out, |x, y: f64| (number::compare(PRIM, x < y, number::equal(x, y, tolerance)), false))
        });
        return !doubt || !pairs(x, y, out, |x, y| (plainly(x, y).0 == 1.0, plainly(x, y).1));
    }
    let doubt = match (prim, x, y) {
        (Prim::Max, ..) => pairs!(out, |x, y: f64| (if x > y { x } else { y }, false)),
        (Prim::Min, ..) => pairs!(out, |x, y: f64| (if x < y { x } else { y }, false)),
        (Prim::Divide, ..) => pairs!(out, |x, y: f64| (x / y, (y == 0.0) | (x / y).is_nan())),
        (Prim::Circle, &[choice], _) => circle(f64::read(choice), y, out),
        (Prim::Star, _, &[exponent]) if is_easy_exponent(f64::read(exponent)) => {
            easy_power(x, f64::read(exponent), out)
        }
        (Prim::Star, ..) if has_fma() => pairs!(out, |x, y: f64| math::pow(x, y)),
        (Prim::Stile, ..) if has_fma() => pairs!(out, |x, y: f64| residue(x, y, tolerance)),
        (Prim::Log, &[base], _) if has_fma() => {
            let divisor = number::log(f64::read(base));
            !divisor.is_normal()
                || each!(y, out, |y: f64| (math::log(y).0 / divisor, math::log(y).1))
        }
        _ => {
            constant!(prim, [Plus Minus Times], |PRIM| pairs!(out, |x, y: f64| defined(number::dyad(PRIM, x, y, 0.0))))
        }
    };
    !doubt || !pairs(x, y, out, plainly)
}

/// The least and the greatest float that equal `limit` within a small tolerance. Those between them do too.
fn equals(limit: f64, tolerance: f64) -> Option<(f64, f64)> {
    if limit == 0.0 || tolerance == 0.0 {
        return (tolerance < 1.0).then_some((limit, limit));
    }
    let is_equal = |x: f64| number::equal(x, limit, tolerance);
    // The guess is a few floats off at most.
    let end = |guess: f64, outward: fn(f64) -> f64, inward: fn(f64) -> f64| {
        let step = |&x: &f64| Some(if is_equal(x) { outward(x) } else { inward(x) });
        let mut near = std::iter::successors(Some(guess), step).take(4);
        near.find(|&x| is_equal(x) && !is_equal(outward(x)))
    };
    let gap = Some(tolerance * limit.abs()).filter(|gap| gap.is_normal() && tolerance < 1e-9)?;
    end(limit - gap, f64::next_down, f64::next_up).zip(end(
        limit + gap,
        f64::next_up,
        f64::next_down,
    ))
}

fn is_easy_exponent(exponent: f64) -> bool {
    exponent.abs() == 0.5 || (exponent.abs() <= 8.0 && exponent == exponent.floor())
}

fn easy_power(x: &[u64], exponent: f64, out: &mut [u64]) -> bool {
    match exponent {
        2.0 => each!(x, out, |x: f64| (x * x, false)),
        0.5 => each!(x, out, |x: f64| defined(x.sqrt())),
        -0.5 => each!(x, out, |x: f64| (1.0 / x.sqrt(), x <= 0.0)),
        3.0 => each!(x, out, |x: f64| (x * x * x, false)),
        0.0.. => each!(x, out, |x: f64| (small_power(x, exponent as u64), false)),
        _ => each!(x, out, |x: f64| {
            let power = small_power(x, -exponent as u64);
            (
                1.0 / power,
                !(f64::MIN_POSITIVE..=f64::MAX).contains(&power.abs()),
            )
        }),
    }
}

fn circle(choice: f64, y: &[u64], out: &mut [u64]) -> bool {
    match choice {
        0.0 => each!(y, out, |y: f64| defined(number::circle(0.0, y))),
        _ if !has_fma() => true,
        1.0 => each!(y, out, |y: f64| math::sin(y)),
        2.0 => each!(y, out, |y: f64| math::cos(y)),
        3.0 => each!(y, out, |y: f64| math::tan(y)),
        4.0 => each!(y, out, |y: f64| (y.mul_add(y, 1.0).sqrt(), y.abs() > 1e150)),
        5.0 => each!(y, out, |y: f64| math::sinh(y)),
        6.0 => each!(y, out, |y: f64| math::cosh(y)),
        7.0 => each!(y, out, |y: f64| math::tanh(y)),
        -1.0 => each!(y, out, |y: f64| math::asin(y)),
        -2.0 => each!(y, out, |y: f64| math::acos(y)),
        -3.0 => each!(y, out, |y: f64| math::atan(y)),
        _ => true,
    }
}
