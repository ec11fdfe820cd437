//! Reductions and scans of blocks, by the associative scalar primitives.

use std::marker::PhantomData;

use super::graph::Num;
use super::scalar::{Word, add, multiply};
use super::simd::{LINE, vectorised};
use crate::array::Prim;

/// Lanes this long are reduced in several interleaved parts, and not in the plain order.
const LONG: usize = 4 * LINE;

/// An array seen along one axis: blocks of `length` slices, each of `inner` items.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Lanes {
    pub(crate) length: usize,
    pub(crate) inner: usize,
}

impl Lanes {
    /// The items in one block of slices.
    pub(crate) fn size(self) -> usize {
        self.length * self.inner
    }
}

/// One primitive on one type. Each method gives whether it has doubt: an overflow, or a result
/// that is not finite and so may depend on the order of the steps.
pub(super) trait Fold: Sync {
    /// Reduces each lane.
    fn reduce(&self, items: &[u64], lanes: Lanes, out: &mut [u64]) -> bool;

    /// Scans each lane. If there is a slice `before`, the items are one block that continues from it.
    fn scan(&self, items: &[u64], lanes: Lanes, before: &[u64], out: &mut [u64]) -> bool;

    /// Folds each item into the total at the same place. It doubts only an overflow.
    fn combine(&self, items: &[u64], totals: &mut [u64]) -> bool;

    /// Whether any of these results, of steps out of the plain order, is in doubt.
    fn doubts(&self, results: &[u64]) -> bool;

    /// Folds `slice` into each slice of `totals`.
    fn shift(&self, slice: &[u64], totals: &mut [u64]) -> bool;

    /// Whether a scan may be done in parts. The partial products of floats underflow too readily.
    fn splits(&self) -> bool;
}

trait Semigroup: Sync {
    type Item: Word;
    const SPLITS: bool = true;

    fn step(x: Self::Item, y: Self::Item) -> (Self::Item, bool);

    /// Whether a result is in doubt. `reordered` says that the steps were not taken in the plain order.
    #[inline(always)]
    fn doubts(_result: Self::Item, _reordered: bool) -> bool {
        false
    }
}

macro_rules! steps {
    ($($name:ident |$x:ident, $y:ident: $type:ty| $body:expr $(, { $($more:item)* })?;)*) => {$(
        struct $name;

        impl Semigroup for $name {
            type Item = $type;

            #[inline(always)]
            fn step($x: $type, $y: $type) -> ($type, bool) {
                $body
            }

            $($($more)*)?
        }
    )*};
}

steps! {
    Sum |x, y: f64| (x + y, false), {
        #[inline(always)]
        fn doubts(result: f64, _: bool) -> bool {
            !result.is_finite()
        }
    };
    Product |x, y: f64| (x * y, false), {
        const SPLITS: bool = false;

        #[inline(always)]
        fn doubts(result: f64, reordered: bool) -> bool {
            if reordered { !result.is_normal() } else { result.is_nan() }
        }
    };
    Greatest |x, y: f64| (if x > y { x } else { y }, false);
    Least |x, y: f64| (if x < y { x } else { y }, false);
    IntSum |x, y: i64| add(x, y);
    IntProduct |x, y: i64| multiply(x, y);
    IntGreatest |x, y: i64| (x.max(y), false);
    IntLeast |x, y: i64| (x.min(y), false);
    Parity |x, y: i64| (x ^ y, false);
    Agreement |x, y: i64| (x ^ y ^ 1, false);
}

/// The fold for a primitive on items of a type, if the primitive is associative there.
pub(super) fn fold(prim: Prim, num: Num) -> Option<&'static dyn Fold> {
    Some(match (prim, num) {
        (_, Num::Char) => return None,
        (Prim::Plus, Num::Float) => &By::<Sum>(PhantomData),
        (Prim::Times, Num::Float) => &By::<Product>(PhantomData),
        (Prim::Max, Num::Float) => &By::<Greatest>(PhantomData),
        (Prim::Min, Num::Float) => &By::<Least>(PhantomData),
        (Prim::Plus, _) => &By::<IntSum>(PhantomData),
        (Prim::Times, Num::Int) => &By::<IntProduct>(PhantomData),
        (Prim::Max, _) | (Prim::Or, Num::Bool) => &By::<IntGreatest>(PhantomData),
        (Prim::Min, _) | (Prim::And | Prim::Times, Num::Bool) => &By::<IntLeast>(PhantomData),
        (Prim::NotEqual, Num::Bool) => &By::<Parity>(PhantomData),
        (Prim::Equal, Num::Bool) => &By::<Agreement>(PhantomData),
        _ => return None,
    })
}

/// Whether the kernel reduces and scans items of this type by this primitive.
pub(crate) fn folds(prim: Prim, num: Num) -> bool {
    fold(prim, num).is_some()
}

struct By<S>(PhantomData<S>);

impl<S: Semigroup> By<S> {
    #[inline(always)]
    fn step(x: u64, y: u64, doubts: &mut u64) -> u64 {
        let (result, doubt) = S::step(Word::read(x), Word::read(y));
        *doubts |= u64::from(doubt);
        result.word()
    }

    #[inline(always)]
    fn any_doubt(results: &[u64], reordered: bool) -> bool {
        let mut doubts = 0;
        for &result in results {
            doubts |= u64::from(S::doubts(Word::read(result), reordered));
        }
        doubts != 0
    }

    #[inline(always)]
    fn absorb(items: &[u64], totals: &mut [u64], doubts: &mut u64) {
        for (total, &item) in totals.iter_mut().zip(items) {
            *total = Self::step(item, *total, doubts);
        }
    }

    /// Reduces short lanes from the right. It is compiled apart for each constant length.
    #[inline(always)]
    fn short(items: &[u64], length: usize, out: &mut [u64], doubts: &mut u64) {
        for (out, lane) in out.iter_mut().zip(items.chunks_exact(length)) {
            let mut total = lane[length - 1];
            for &item in lane[..length - 1].iter().rev() {
                total = Self::step(item, total, doubts);
            }
            *out = total;
            // Vectors across longer lanes would be gathered, which is slower than scalar code.
            if length > 6 {
                std::hint::black_box(());
            }
        }
    }

    #[inline(always)]
    fn long(lane: &[u64], doubts: &mut u64) -> u64 {
        let (parts, rest) = lane.as_chunks::<LONG>();
        let (mut totals, mut each_doubt) = (parts[0], [0; LONG]);
        for part in &parts[1..] {
            for index in 0..LONG {
                totals[index] = Self::step(part[index], totals[index], &mut each_doubt[index]);
            }
        }
        let mut line = [0; LINE];
        for index in 0..LINE {
            let doubt = &mut each_doubt[index];
            let front = Self::step(totals[index], totals[index + LINE], doubt);
            let back = Self::step(totals[index + 2 * LINE], totals[index + 3 * LINE], doubt);
            line[index] = Self::step(front, back, doubt);
        }
        let (lines, rest) = rest.as_chunks::<LINE>();
        for part in lines {
            Self::absorb(part, &mut line, doubts);
        }
        let mut total = line[0];
        for &item in line[1..].iter().chain(rest) {
            total = Self::step(item, total, doubts);
        }
        *doubts |= each_doubt.iter().fold(0, |any, doubt| any | doubt);
        total
    }

    /// Reduces blocks whose slices have several items, a slice at a time from the last.
    #[inline(always)]
    fn across(items: &[u64], length: usize, inner: usize, out: &mut [u64], doubts: &mut u64) {
        for (out, block) in out
            .chunks_exact_mut(inner)
            .zip(items.chunks_exact(length * inner))
        {
            let (rest, last) = block.split_at((length - 1) * inner);
            out.copy_from_slice(last);
            for slice in rest.rchunks_exact(inner) {
                Self::absorb(slice, out, doubts);
            }
        }
    }

    /// Scans on from a total. Groups of four wait for the total only once.
    #[inline(always)]
    fn onward(mut total: u64, items: &[u64], out: &mut [u64], doubts: &mut u64) {
        let grouped = if S::SPLITS && items.len() >= LONG {
            items.len() / 4 * 4
        } else {
            0
        };
        for (group, out) in items[..grouped]
            .chunks_exact(4)
            .zip(out.chunks_exact_mut(4))
        {
            let mut prefix = group[0];
            out[0] = Self::step(total, prefix, doubts);
            for index in 1..4 {
                prefix = Self::step(prefix, group[index], doubts);
                out[index] = Self::step(total, prefix, doubts);
            }
            total = out[3];
        }
        for (&item, out) in items[grouped..].iter().zip(&mut out[grouped..]) {
            total = Self::step(total, item, doubts);
            *out = total;
        }
    }

    #[inline(always)]
    fn scan_block(items: &[u64], inner: usize, before: &[u64], out: &mut [u64], doubts: &mut u64) {
        let (first, rest) = items.split_at(inner);
        let (mut previous, out) = out.split_at_mut(inner);
        previous.copy_from_slice(first);
        Self::absorb(before, previous, doubts);
        if inner == 1 {
            return Self::onward(previous[0], rest, out, doubts);
        }
        for (slice, out) in rest.chunks_exact(inner).zip(out.chunks_exact_mut(inner)) {
            for ((out, &item), &total) in out.iter_mut().zip(slice).zip(&*previous) {
                *out = Self::step(total, item, doubts);
            }
            previous = out;
        }
    }
}

/// Evaluates `body` with `size` as a constant if it is one of those listed, so that its loops unroll.
macro_rules! unrolled {
    ($size:ident, [$($listed:literal)*], $body:expr) => {
        match $size {
            $($listed => {
                let $size = $listed;
                $body
            })*
            _ => $body,
        }
    };
}

impl<S: Semigroup> Fold for By<S> {
    fn reduce(&self, items: &[u64], Lanes { length, inner }: Lanes, out: &mut [u64]) -> bool {
        vectorised!({
            let mut doubts = 0;
            let reordered = inner == 1 && length >= LONG;
            if reordered {
                for (out, lane) in out.iter_mut().zip(items.chunks_exact(length)) {
                    *out = Self::long(lane, &mut doubts);
                }
            } else if inner == 1 {
                unrolled!(length, [2 3 4 5 6 7 8 10 16], Self::short(items, length, out, &mut doubts));
            } else {
                unrolled!(inner, [2 3 4 5 6 8], Self::across(items, length, inner, out, &mut doubts));
            }
            doubts != 0 || Self::any_doubt(out, reordered)
        })
    }

    fn scan(&self, items: &[u64], lanes: Lanes, before: &[u64], out: &mut [u64]) -> bool {
        let inner = lanes.inner;
        vectorised!({
            let mut doubts = 0;
            unrolled!(inner, [1 2 3 4 8], {
                for (items, out) in items.chunks_exact(lanes.size()).zip(out.chunks_exact_mut(lanes.size())) {
                    Self::scan_block(items, inner, before, out, &mut doubts);
                    // A total that is in doubt stays so to the end of its lane.
                    doubts |= u64::from(Self::any_doubt(&out[out.len() - inner..], false));
                }
            });
            doubts != 0
        })
    }

    fn combine(&self, items: &[u64], totals: &mut [u64]) -> bool {
        // A total that may stay as it is would be written by a masked store, which AMD's processors do slowly.
        let zero = std::hint::black_box(0);
        vectorised!({
            let (mut doubts, zero) = (0, zero);
            for (total, &item) in totals.iter_mut().zip(items) {
                *total = Self::step(item, *total, &mut doubts) | zero;
            }
            doubts != 0
        })
    }

    fn doubts(&self, results: &[u64]) -> bool {
        vectorised!(Self::any_doubt(results, true))
    }

    fn shift(&self, slice: &[u64], totals: &mut [u64]) -> bool {
        vectorised!({
            let mut doubts = 0;
            if let [item] = *slice {
                for total in &mut *totals {
                    *total = Self::step(item, *total, &mut doubts);
                }
            } else {
                for totals in totals.chunks_exact_mut(slice.len()) {
                    Self::absorb(slice, totals, &mut doubts);
                }
            }
            doubts != 0 || Self::any_doubt(totals, true)
        })
    }

    fn splits(&self) -> bool {
        S::SPLITS
    }
}
