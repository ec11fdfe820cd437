//! Keeping the items that a boolean mask marks, as the end of a pass.

use std::borrow::Cow;
use std::ops::Range;

use super::bits;
use super::block::{Block, Lane, by_width, lanes};
use super::output::{Format, Output};
use super::program::Program;
use super::simd::vectorised;
use super::threads::share;
use super::{Bailout, Outcome, sure};
use crate::array::{Array, Width};

/// The ones are counted beforehand in stretches of this many, so that any block can find its place.
const STRETCH: usize = 1 << 12;

/// With no more ones than this in a word, they are quicker found one by one.
const SPARSE: u32 = 3;

/// For each byte, the places of its ones, a byte each.
static PLACES: [u64; 256] = {
    let (mut table, mut byte) = ([0; 256], 1_usize);
    while byte < 256 {
        table[byte] = table[byte & (byte - 1)] << 8 | byte.trailing_zeros() as u64;
        byte += 1;
    }
    table
};

/// The same places at 32 bits.
static WIDE_PLACES: [[i32; 8]; 256] = {
    let (mut table, mut index) = ([[0; 8]; 256], 0);
    while index < 8 * 256 {
        table[index / 8][index % 8] = PLACES[index / 8].to_le_bytes()[index % 8] as i32;
        index += 1;
    }
    table
};

/// The bits of a mask, with the ones before each stretch.
pub(super) struct Mask<'a> {
    words: Cow<'a, [u64]>,
    len: usize,
    before: Vec<usize>,
    count: usize,
}

impl<'a> Mask<'a> {
    /// The array has this many ones, and the rest are zeros.
    pub(super) fn new(array: &'a Array, count: usize) -> Outcome<Self> {
        let items = Block::of(array).ok_or(Bailout::Doubt)?;
        let (len, mut packed) = (items.len, Vec::new());
        items.at_width(Width::W1, &mut packed);
        let words: Cow<'a, [u64]> = if items.width == Width::W1 {
            items.words().into()
        } else {
            packed.into()
        };
        let (mut before, mut total) = (Vec::with_capacity(len.div_ceil(STRETCH)), 0);
        for start in (0..len).step_by(STRETCH) {
            before.push(total);
            total += bits::ones(&words, start..len.min(start + STRETCH));
        }
        sure(total != count)?;
        Ok(Self {
            words,
            len,
            before,
            count,
        })
    }

    /// The items of a program's result, which is as long and is not of bits, where the mask has ones.
    pub(super) fn compress(&self, program: &Program<'_>, format: Format) -> Outcome<Array> {
        let (output, mask) = (Output::new(self.count, format)?, &self.words[..]);
        program.each_block(|kept: &mut Vec<u64>, at, block| {
            kept.resize(block.width.words(block.len + 64).max(kept.len()), 0);
            let count = by_width!(block.width, |T| keep::<T>(
                block.items(),
                mask,
                at,
                lanes(kept, block.len + 64)
            ));
            let place = self.before[at / STRETCH] + bits::ones(mask, at - at % STRETCH..at);
            // SAFETY: each item is given once, and the ones before it fix its place.
            unsafe { output.write(place, Block::new(block.width, count, kept)) };
        })?;
        // SAFETY: there is an item for each one in the mask.
        Ok(unsafe { output.finish() })
    }

    /// The places of the ones, which fit 32 bits.
    pub(super) fn places(&self, format: Format) -> Outcome<Array> {
        /// The stretches in one task.
        const TOGETHER: usize = 32;
        #[inline(always)]
        fn of(words: &[u64], places: Range<usize>, out: &mut [i32]) -> usize {
            let mut count = 0;
            for first in places.clone().step_by(64) {
                let mut word = words[first / 64] & bits::first(places.end - first);
                if word.count_ones() <= SPARSE {
                    while word != 0 {
                        out[count] = (first + word.trailing_zeros() as usize) as i32;
                        (count, word) = (count + 1, word & (word - 1));
                    }
                    continue;
                }
                let (room, mut kept) = (&mut out[count..count + 72], 0);
                for (step, byte) in word.to_le_bytes().into_iter().enumerate() {
                    let base = (first + 8 * step) as i32;
                    let own = WIDE_PLACES[usize::from(byte)].map(|place| base.wrapping_add(place));
                    room[kept % 64..][..8].copy_from_slice(&own);
                    kept += byte.count_ones() as usize;
                }
                count += kept;
            }
            count
        }
        let output = Output::new(self.count, format)?;
        let start = || vec![0; Width::W32.words(STRETCH + 72)];
        share(
            self.before.len().div_ceil(TOGETHER),
            self.len / 16 + self.count,
            start,
            |kept, task, _| {
                for (stretch, &place) in self
                    .before
                    .iter()
                    .enumerate()
                    .skip(task * TOGETHER)
                    .take(TOGETHER)
                {
                    let places = stretch * STRETCH..self.len.min((stretch + 1) * STRETCH);
                    let count = vectorised!(of(&self.words, places, lanes(kept, STRETCH + 72)));
                    // SAFETY: the ones before a stretch fix its places.
                    unsafe { output.write(place, Block::new(Width::W32, count, kept)) };
                }
                Ok(())
            },
        )?;
        // SAFETY: there is a place for each one in the mask.
        Ok(unsafe { output.finish() })
    }
}

/// Copies the items where the bits of `mask` from `start` on are ones, and counts them. `out` has room for 64 more.
fn keep<T: Lane>(items: &[T], mask: &[u64], start: usize, out: &mut [T]) -> usize {
    #[cfg(target_arch = "x86_64")]
    if super::simd::has_avx2() {
        // SAFETY: the processor has AVX2.
        return unsafe { avx2::keep(items, mask, start, out) };
    }
    vectorised!(keep_by(items, mask, start, out, |items, byte, out| {
        *out = (PLACES[usize::from(byte)].to_le_bytes()).map(|place| items[usize::from(place & 7)]);
    }))
}

/// `shuffle` brings to the front those of eight items that a byte marks.
#[inline(always)]
fn keep_by<T: Lane>(
    items: &[T],
    mask: &[u64],
    start: usize,
    out: &mut [T],
    shuffle: impl Fn(&[T; 8], u8, &mut [T; 8]),
) -> usize {
    assert!(out.len() >= items.len() + 8);
    let mut count = 0;
    for (index, items) in items.chunks(64).enumerate() {
        let mut word = bits::read(mask, start + 64 * index) & bits::first(items.len());
        let Some(items) = items
            .first_chunk::<64>()
            .filter(|_| word.count_ones() > SPARSE)
        else {
            while word != 0 {
                out[count] = items[word.trailing_zeros() as usize];
                (count, word) = (count + 1, word & (word - 1));
            }
            continue;
        };
        for (eight, byte) in items.as_chunks::<8>().0.iter().zip(word.to_le_bytes()) {
            // SAFETY: no more items have been kept than have been read, and `out` has room for eight beyond them all.
            shuffle(eight, byte, unsafe {
                &mut *out.as_mut_ptr().add(count).cast()
            });
            count += byte.count_ones() as usize;
        }
    }
    count
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::*;

    use bytemuck::{bytes_of, cast_slice_mut, pod_read_unaligned};

    use super::{Lane, PLACES, keep_by};

    #[target_feature(enable = "avx2,popcnt")]
    pub(super) fn keep<T: Lane>(items: &[T], mask: &[u64], start: usize, out: &mut [T]) -> usize {
        let places = |byte: u8| _mm_cvtsi64_si128(PLACES[usize::from(byte)].cast_signed());
        keep_by(items, mask, start, out, |items, byte, out| {
            let (from, out) = (bytemuck::cast_slice(items), cast_slice_mut::<T, u8>(out));
            match size_of::<T>() {
                1 => {
                    let items = _mm_cvtsi64_si128(pod_read_unaligned(from));
                    let kept = _mm_cvtsi128_si64(_mm_shuffle_epi8(items, places(byte)));
                    out.copy_from_slice(bytes_of(&kept));
                }
                2 => {
                    let low = _mm_add_epi8(places(byte), places(byte));
                    let both = _mm_unpacklo_epi8(low, _mm_add_epi8(low, _mm_set1_epi8(1)));
                    out.copy_from_slice(bytes_of(&_mm_shuffle_epi8(
                        pod_read_unaligned(from),
                        both,
                    )));
                }
                4 => {
                    let places = _mm256_cvtepu8_epi32(places(byte));
                    let kept = _mm256_permutevar8x32_epi32(pod_read_unaligned(from), places);
                    out.copy_from_slice(bytes_of(&kept));
                }
                _ => {
                    let first = 8 * (byte & 15).count_ones() as usize;
                    for (half, nibble, to) in [(0, byte & 15, 0), (32, byte >> 4, first)] {
                        let low = _mm_add_epi8(places(nibble), places(nibble));
                        let both = _mm_unpacklo_epi8(low, _mm_add_epi8(low, _mm_set1_epi8(1)));
                        let items = pod_read_unaligned(&from[half..half + 32]);
                        let kept = _mm256_permutevar8x32_epi32(items, _mm256_cvtepu8_epi32(both));
                        out[to..to + 32].copy_from_slice(bytes_of(&kept));
                    }
                }
            }
        })
    }
}
