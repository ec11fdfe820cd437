//! The scalar primitives on integers whose bounds are known, at the narrowest width that holds them.
//!
//! Nothing here can overflow or fail, so the loops test nothing. A vector of 32 bytes adds 32 small integers at once,
//! and takes 256 booleans through any of the sixteen functions of two.

use super::block::{Block, Lane, by_width, lanes};
use super::simd::vectorised;
use crate::array::{Prim, Width, number};

#[inline(always)]
fn each<Y: Copy, Z>(y: &[Y], out: &mut [Z], f: impl Fn(Y) -> Z) {
    for (out, &y) in out.iter_mut().zip(y) {
        *out = f(y);
    }
}

/// A `y` of one item extends.
#[inline(always)]
fn pairs<Y: Copy, Z>(x: &[Y], y: &[Y], out: &mut [Z], f: impl Fn(Y, Y) -> Z) {
    if let &[y] = y {
        return each(
            x,
            out,
            #[inline(always)]
            |x| f(x, y),
        );
    }
    for ((out, &x), &y) in out.iter_mut().zip(x).zip(y) {
        *out = f(x, y);
    }
}

/// The primitive that gives the same with its arguments exchanged, if there is one.
pub(super) fn commuted(prim: Prim) -> Option<Prim> {
    Some(match prim {
        Prim::Less => Prim::Greater,
        Prim::Greater => Prim::Less,
        Prim::AtMost => Prim::AtLeast,
        Prim::AtLeast => Prim::AtMost,
        Prim::Minus | Prim::Stile => return None,
        _ => prim,
    })
}

/// Whether [`monad`] or [`dyad`] has it.
pub(super) fn has(prim: Prim, dyadic: bool) -> bool {
    use Prim::*;
    matches!(prim, Plus | Minus | Times | Max | Min) || (prim == Stile && !dyadic)
}

pub(super) fn monad(prim: Prim, y: Block<'_>, out: &mut [u64]) {
    #[inline(always)]
    fn typed<T: Lane>(prim: Prim, y: &[T], out: &mut [T]) {
        let zero = T::default();
        match prim {
            Prim::Minus => each(y, out, |y| zero.minus(y)),
            Prim::Stile => each(y, out, |y| y.max(zero.minus(y))),
            Prim::Times => each(y, out, |y| y.max(T::cut(-1)).min(T::cut(1))),
            _ => out.copy_from_slice(y),
        }
    }
    by_width!(y.width, |T| {
        vectorised!(typed::<T>(prim, y.items(), lanes(out, y.len)))
    });
}

/// The residues of integers of 32 bits by positive ones. A quotient of such never rounds to a whole number.
fn residues(x: &[i32], y: &[i32], out: &mut [i32]) {
    vectorised!(pairs(x, y, out, |x, y| {
        let (x, y) = (f64::from(x), f64::from(y));
        (y - (y / x).floor() * x + super::math::ROUNDER).to_bits() as i32
    }));
}

pub(super) fn dyad(prim: Prim, x: Block<'_>, y: Block<'_>, out: &mut [u64]) {
    if prim == Prim::Stile {
        return residues(x.items(), y.items(), lanes(out, x.len));
    }
    #[inline(always)]
    fn typed<T: Lane>(prim: Prim, x: &[T], y: &[T], out: &mut [T]) {
        match prim {
            Prim::Plus => pairs(x, y, out, T::plus),
            Prim::Minus => pairs(x, y, out, T::minus),
            Prim::Times => pairs(x, y, out, T::times),
            Prim::Max => pairs(x, y, out, T::max),
            _ => pairs(x, y, out, T::min),
        }
    }
    by_width!(y.width, |T| {
        vectorised!(typed::<T>(prim, x.items(), y.items(), lanes(out, x.len)))
    });
}

/// Gives a byte for each pair.
pub(super) fn compare(prim: Prim, x: Block<'_>, y: Block<'_>, out: &mut [u64]) {
    #[inline(always)]
    fn typed<T: Lane>(prim: Prim, x: &[T], y: &[T], out: &mut [i8]) {
        match prim {
            Prim::Equal => pairs(x, y, out, |x, y| (x == y).into()),
            Prim::NotEqual => pairs(x, y, out, |x, y| (x != y).into()),
            Prim::Less => pairs(x, y, out, |x, y| (x < y).into()),
            Prim::Greater => pairs(x, y, out, |x, y| (x > y).into()),
            Prim::AtMost => pairs(x, y, out, |x, y| (x <= y).into()),
            _ => pairs(x, y, out, |x, y| (x >= y).into()),
        }
    }
    by_width!(y.width, |T| {
        vectorised!(typed::<T>(prim, x.items(), y.items(), lanes(out, x.len)))
    });
}

/// A function of two booleans, as the coefficients of `1`, `x`, `y` and `x∧y` in a sum modulo 2.
#[derive(Clone, Copy)]
pub(super) struct Logic([bool; 4]);

impl Logic {
    /// The primitive on booleans, if it gives only booleans there. A monad ignores `x`.
    pub(super) fn of(prim: Prim, dyadic: bool) -> Option<Self> {
        let at = |x, y| {
            let result = match dyadic {
                true => number::int_dyad(prim, x, y, 0.0),
                false => number::int_monad(prim, y),
            };
            result
                .filter(|bit| (0..2).contains(bit))
                .map(|bit| bit == 1)
        };
        let [neither, x, y, both] = [at(0, 0)?, at(1, 0)?, at(0, 1)?, at(1, 1)?];
        let all = neither ^ x ^ y ^ both;
        Some(Self([neither, neither ^ x, neither ^ y, all]))
    }

    /// The blocks are at `W1`, `W8` or `W64`, and so is the result.
    pub(super) fn apply(self, x: Block<'_>, y: Block<'_>, out: &mut [u64]) {
        macro_rules! typed {
            ($type:ty, $one:expr) => {
                vectorised!({
                    let [c, cx, cy, cxy] = self.0.map(|has| if has { $one } else { 0 });
                    let (x, y) = (x.items::<$type>(), y.items::<$type>());
                    pairs(x, y, lanes(out, y.len()), |x, y| {
                        c ^ (cx & x) ^ (y & (cy ^ (cxy & x)))
                    })
                })
            };
        }
        match y.width {
            Width::W8 => typed!(u8, 1),
            width => typed!(u64, if width == Width::W1 { u64::MAX } else { 1 }),
        }
    }
}

/// Division by a constant, as a multiplication and a shift (Granlund and Montgomery, 1994).
#[derive(Clone, Copy)]
pub(super) struct Divisor {
    divisor: i64,
    /// Just above `2^(bits-1+log)÷divisor`, where `log` is `1+shift`.
    multiplier: u64,
    shift: u32,
}

impl Divisor {
    /// For dividends at `W16` or wider. The divisor is at least 2, and the width holds it.
    pub(super) fn new(divisor: i64, width: Width) -> Self {
        let shift = (divisor - 1).ilog2();
        let power = 1_u128 << (width.bits() as u32 + shift);
        Self {
            divisor,
            multiplier: (power / divisor as u128 + 1) as u64,
            shift,
        }
    }

    /// Gives the floor of each quotient, or the residue.
    pub(super) fn apply(self, is_residue: bool, y: Block<'_>, out: &mut [u64]) {
        macro_rules! typed {
            ($signed:ty, $unsigned:ty, $double:ty) => {
                vectorised!({
                    let (multiplier, divisor) =
                        (self.multiplier as $unsigned, self.divisor as $signed);
                    let (items, out) = (y.items::<$signed>(), lanes::<$signed>(out, y.len));
                    let shift = self.shift % <$signed>::BITS;
                    // The floor of a negative quotient is the complement of the complement's.
                    let quotient = move |y: $signed| {
                        let sign = y >> (<$signed>::BITS - 1);
                        let product = (y ^ sign) as $unsigned as $double * multiplier as $double;
                        ((product >> <$signed>::BITS) as $unsigned >> shift) as $signed ^ sign
                    };
                    match is_residue {
                        true => each(items, out, |y| y.minus(quotient(y).times(divisor))),
                        false => each(items, out, quotient),
                    }
                })
            };
        }
        match y.width {
            Width::W16 => typed!(i16, u16, u32),
            Width::W32 => typed!(i32, u32, u64),
            _ => typed!(i64, u64, u128),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn division_by_a_constant_is_exact_at_the_ends_of_each_width() {
        let mut random = fastrand::Rng::with_seed(5);
        for width in [Width::W16, Width::W32, Width::W64] {
            let most = i64::MAX >> (64 - width.bits());
            for round in 0..600 {
                let power = 1 << random.u32(1..width.bits() as u32 - 1);
                let any = random.i64(2..=most);
                let divisor = [2 + round, power, power + 1, most - round, any][round as usize % 5];
                let multiple = most / divisor * divisor;
                let ints = [
                    0,
                    -1,
                    most,
                    !most,
                    multiple,
                    multiple - 1,
                    -multiple,
                    !multiple,
                ];
                let (mut spare, mut out) = (Vec::new(), [0; 8]);
                let items =
                    Block::of_words(bytemuck::cast_slice(&ints)).at_width(width, &mut spare);
                for is_residue in [false, true] {
                    Divisor::new(divisor, width).apply(is_residue, items, &mut out);
                    for (index, int) in ints.into_iter().enumerate() {
                        let wanted = [int.div_euclid(divisor), int.rem_euclid(divisor)];
                        let got = Block::new(width, 8, &out).at(index);
                        assert_eq!(got, wanted[usize::from(is_residue)], "{int} by {divisor}");
                    }
                }
            }
        }
    }
}
