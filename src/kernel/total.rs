//! Reductions, scans and tallies of bounded integers, at their own width.
//!
//! Integers that cannot overflow may be folded in any order, so each thread keeps totals of its own. A sum of bits is a
//! count of the ones in each word, and a scan of bits takes six shifts for a word.

use std::ops::Range;

use super::bits;
use super::block::{Block, Lane, by_width, lanes};
use super::fold::Lanes;
use super::graph::{Graph, Id, Num, Op};
use super::output::{Format, Output, vector};
use super::program::Program;
use super::simd::vectorised;
use super::threads::share;
use super::{Outcome, narrow};
use crate::array::{Array, Prim, Width};

/// The items in one task of a scan.
const TASK: usize = 1 << 16;
/// The items that a task widens and scans at a time.
const PIECE: usize = 2048;
/// A tally with no more counts than this keeps four sets, so that a run of equal items does not wait on one count.
const FEW_COUNTS: usize = 1 << 10;

/// `+`, `⌈` or `⌊`, with whether the items are all 0 or 1.
#[derive(Clone, Copy)]
pub(super) struct Total {
    prim: Prim,
    of_booleans: bool,
}

impl Graph {
    /// How to fold the node's argument, if it is a reduction or scan that cannot overflow.
    pub(super) fn total(&self, id: Id) -> Option<Total> {
        let node = &self.nodes[id];
        let (Op::Reduce(prim, _) | Op::Scan(prim, _)) = node.op else {
            return None;
        };
        let prim = match (prim, self.num(node.args[0])) {
            (Prim::Or, Num::Bool) => Prim::Max,
            (Prim::And | Prim::Times, Num::Bool) => Prim::Min,
            (Prim::Plus | Prim::Max | Prim::Min, _) => prim,
            _ => return None,
        };
        let of_booleans = self.width(node.args[0]) == Width::W1;
        node.bounds.map(|_| Total { prim, of_booleans })
    }
}

impl Total {
    #[inline(always)]
    fn step(self, x: i64, y: i64) -> i64 {
        match self.prim {
            Prim::Plus => x + y,
            Prim::Max => x.max(y),
            _ => x.min(y),
        }
    }

    /// The fold of some items of a block, of which there is at least one.
    pub(super) fn of(self, block: Block<'_>, part: Range<usize>) -> i64 {
        let count = part.len();
        let ones = match block.width {
            Width::W1 => bits::ones(block.words(), part),
            Width::W8 if self.of_booleans => vectorised!(ones(block.part(part).items())),
            _ if self.prim == Prim::Plus => return sum(block.part(part)),
            _ if self.prim == Prim::Max => return block.part(part).bounds().high,
            _ => return block.part(part).bounds().low,
        };
        match self.prim {
            Prim::Plus => ones as i64,
            Prim::Max => (ones > 0).into(),
            _ => (ones == count).into(),
        }
    }

    /// Reduces each lane of this length in a program's result.
    pub(super) fn reduce(
        self,
        program: &Program<'_>,
        length: usize,
        format: Format,
    ) -> Outcome<Array> {
        let parts = program.each_block(|parts: &mut Vec<(usize, i64)>, at, block| {
            for (lane, _, part) in pieces(at, block.len, length) {
                match (parts.last_mut(), self.of(block, part)) {
                    (Some(last), more) if last.0 == lane => last.1 = self.step(last.1, more),
                    (_, total) => parts.push((lane, total)),
                }
            }
        })?;
        let mut totals = vec![None; program.len / length];
        for (lane, more) in parts.into_iter().flatten() {
            totals[lane] = Some(totals[lane].map_or(more, |total| self.step(total, more)));
        }
        vector(&Vec::from_iter(totals.into_iter().flatten()), format)
    }

    /// Reduces the slices of a program's result, which is at a width that holds the totals and is not of bits.
    pub(super) fn reduce_slices(
        self,
        program: &Program<'_>,
        along: Lanes,
        format: Format,
    ) -> Outcome<Array> {
        let len = program.len / along.length;
        let start = match (self.prim, format.bounds) {
            (Prim::Max, Some(bounds)) => bounds.low,
            (Prim::Min, Some(bounds)) => bounds.high,
            _ => 0,
        };
        let width = format.width().max(Width::W8);
        let states =
            program.each_block(|(totals, spare): &mut (Vec<u64>, Vec<u64>), at, block| {
                by_width!(width, |T| {
                    if totals.is_empty() {
                        (*totals, *spare) =
                            (vec![0; width.words(len)], vec![0; width.words(along.inner)]);
                        lanes(totals, len).fill(T::cut(start));
                    }
                    for (slice, column, part) in pieces(at, block.len, along.inner) {
                        let first = slice / along.length * along.inner + column;
                        let places = first..first + part.len();
                        let own = Block::new(width, len, totals).part(places.clone());
                        narrow::dyad(self.prim, own, block.part(part), spare);
                        lanes::<T>(totals, len)[places.clone()]
                            .copy_from_slice(lanes(spare, places.len()));
                    }
                })
            })?;
        let total = |index: usize| {
            let each = (states.iter()).map(|own| Block::new(width, len, &own.0).at(index));
            each.fold(start, |total, more| self.step(total, more))
        };
        vector(&Vec::from_iter((0..len).map(total)), format)
    }

    /// Scans a list that is in memory. The total before each task is found first, which takes far less time.
    pub(super) fn scan(self, items: Block<'_>, format: Format) -> Outcome<Array> {
        #[inline(always)]
        fn onward<T: Lane>(items: &mut [T], total: i64, step: impl Fn(T, T) -> T) -> i64 {
            let mut total = T::cut(total);
            for item in items {
                total = step(total, *item);
                *item = total;
            }
            total.into()
        }
        let part = |task: usize| task * TASK..items.len.min((task + 1) * TASK);
        let mut before = vec![if self.prim == Prim::Plus {
            0
        } else {
            items.at(0)
        }];
        for task in 0..(items.len - 1) / TASK {
            before.push(self.step(before[task], self.of(items, part(task))));
        }
        let (output, width) = (
            Output::new(items.len, format)?,
            format.width().max(Width::W8),
        );
        let start = || vec![0; PIECE];
        share(before.len(), 4 * items.len, start, |words, task, _| {
            let (mut total, part) = (before[task], part(task));
            for first in part.clone().step_by(PIECE) {
                let piece = items.part(first..part.end.min(first + PIECE));
                total = if (self.prim, piece.width, width) == (Prim::Plus, Width::W1, Width::W32) {
                    vectorised!(count_on(piece.words(), total as i32, lanes(words, PIECE))).into()
                } else {
                    piece.convert(width, words);
                    by_width!(width, |T| match (self.prim, lanes::<T>(words, piece.len)) {
                        (Prim::Plus, own) => onward(own, total, T::plus),
                        (Prim::Max, own) => onward(own, total, T::max),
                        (_, own) => onward(own, total, T::min),
                    })
                };
                // SAFETY: each piece belongs to one task.
                unsafe { output.write(first, Block::new(width, piece.len, words)) };
            }
            Ok(())
        })?;
        // SAFETY: the tasks cover every item.
        Ok(unsafe { output.finish() })
    }
}

/// Cuts `len` items from place `at` at the ends of rows. Each piece has its row, its first column and its items.
pub(super) fn pieces(
    at: usize,
    len: usize,
    row: usize,
) -> impl Iterator<Item = (usize, usize, Range<usize>)> {
    let (mut number, mut column, mut done) = (at / row, at % row, 0);
    std::iter::from_fn(move || {
        let end = len.min(done + row - column);
        let piece = (done < len).then_some((number, column, done..end));
        (number, column, done) = (number + 1, 0, end);
        piece
    })
}

/// The running count of the ones in some words, on from `total`, a byte at a time. Gives the last.
#[inline(always)]
fn count_on(words: &[u64], mut total: i32, out: &mut [i32]) -> i32 {
    static COUNTS: [[i32; 8]; 256] = {
        let (mut table, mut index) = ([[0; 8]; 256], 0_usize);
        while index < 8 * 256 {
            table[index / 8][index % 8] =
                ((index / 8) & ((2 << (index % 8)) - 1)).count_ones() as i32;
            index += 1;
        }
        table
    };
    for (word, out) in words
        .iter()
        .zip(out.as_chunks_mut::<8>().0.as_chunks_mut::<8>().0)
    {
        for (byte, out) in word.to_le_bytes().into_iter().zip(out) {
            *out = COUNTS[usize::from(byte)].map(|count| total.wrapping_add(count));
            total = total.wrapping_add(byte.count_ones() as i32);
        }
    }
    total
}

/// The sum of bytes that are each 0 or 1.
#[inline(always)]
fn ones(bytes: &[u8]) -> usize {
    const SIDE_BY_SIDE: usize = 128;
    let (groups, rest) = bytes.as_chunks::<SIDE_BY_SIDE>();
    let mut total = usize::from(
        rest.iter()
            .fold(0, |count: u8, bit| count.wrapping_add(*bit)),
    );
    for groups in groups.chunks(255) {
        let mut counts = [0_u8; SIDE_BY_SIDE];
        for group in groups {
            for index in 0..SIDE_BY_SIDE {
                counts[index] = counts[index].wrapping_add(group[index]);
            }
        }
        total += usize::from(counts.iter().map(|&count| u16::from(count)).sum::<u16>());
    }
    total
}

fn sum(block: Block<'_>) -> i64 {
    /// Each piece is short enough to be summed at twice its width.
    macro_rules! typed {
        ($item:ty, $double:ty, $piece:expr) => {
            vectorised!({
                let mut total = 0;
                for piece in block.items::<$item>().chunks($piece) {
                    let mut own: $double = 0;
                    for &item in piece {
                        own = own.wrapping_add(item.into());
                    }
                    total += i64::from(own);
                }
                total
            })
        };
    }
    match block.width {
        Width::W1 | Width::W8 => typed!(i8, i16, 1 << 8),
        Width::W16 => typed!(i16, i32, 1 << 16),
        Width::W32 => typed!(i32, i64, 1 << 30),
        Width::W64 => typed!(i64, i64, 1 << 30),
    }
}

/// Scans each word alone, which vectorises, and then carries the last bit of each into the next.
#[inline(always)]
fn scan_words(words: &mut [u64], is_parity: bool, turned: u64, mut carry: u64) -> u64 {
    let last = |word: u64| (word.cast_signed() >> 63).cast_unsigned();
    if !is_parity {
        for word in words {
            let own = *word ^ turned;
            *word = (own | own.wrapping_neg() | carry) ^ turned;
            carry |= last(own | own.wrapping_neg());
        }
        return carry;
    }
    for word in &mut *words {
        *word = (0..6).fold(*word ^ turned, |own, step| own ^ own << (1 << step));
    }
    for word in words {
        (*word, carry) = (*word ^ carry ^ turned, carry ^ last(*word));
    }
    carry
}

/// The scan of a list of booleans by `∨`, `∧`, `≠` or `=`.
pub(super) fn scan_bits(prim: Prim, items: Block<'_>, format: Format) -> Outcome<Array> {
    let mut spare = Vec::new();
    let words = items.at_width(Width::W1, &mut spare).words();
    // The scans by ∧ and = are those by ∨ and ≠, with every bit turned over before and after.
    let turned = match prim {
        Prim::And | Prim::Min | Prim::Times | Prim::Equal => u64::MAX,
        _ => 0,
    };
    let mut out = super::output::room(words.len())?;
    let (is_parity, mut carry) = (matches!(prim, Prim::Equal | Prim::NotEqual), 0);
    for piece in words.chunks(PIECE / 8) {
        let done = out.len();
        out.extend_from_slice(piece);
        carry = vectorised!(scan_words(&mut out[done..], is_parity, turned, carry));
    }
    Ok(format.array(Width::W1, items.len, out))
}

/// How often each of `len` integers from `first` on occurs in a program's result, which has no others and no bits.
pub(super) fn tally(program: &Program<'_>, first: i64, len: usize) -> Outcome<Array> {
    fn count<T: Lane>(items: &[T], first: i64, sets: usize, counts: &mut [i64]) {
        let place = |item: T| (item.into() - first) as usize * sets;
        let (fours, rest) = items.as_chunks::<4>();
        for four in fours {
            for (set, &item) in four.iter().enumerate() {
                counts[place(item) + (set & (sets - 1))] += 1;
            }
        }
        rest.iter().for_each(|&item| counts[place(item)] += 1);
    }
    crate::limits::afford(crate::limits::items(&[len])?)?;
    let sets = if len <= FEW_COUNTS { 4 } else { 1 };
    let states = program.each_block(|counts: &mut Vec<i64>, _, block| {
        counts.resize(len * sets, 0);
        by_width!(block.width, |T| count::<T>(
            block.items(),
            first,
            sets,
            counts
        ));
    })?;
    let mut totals = vec![0; len];
    for counts in &states {
        for (total, own) in totals.iter_mut().zip(counts.chunks_exact(sets)) {
            *total += own.iter().sum::<i64>();
        }
    }
    vector(&totals, Format::counts(program.len))
}
