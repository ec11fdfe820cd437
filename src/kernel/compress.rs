//! Keeping the items that a boolean mask marks, as the end of a pass.

use super::Outcome;
use super::bits;
use super::block::{Block, Lane, by_width, lanes};
use super::output::{Format, Output};
use super::program::Program;
use super::simd::vectorised;
use crate::array::{Array, Width};

/// The ones are counted beforehand in stretches of this many, so that any block can find its place.
const STRETCH: usize = 1 << 13;

/// For each byte, the places of its ones, a byte each.
static PLACES: [u64; 256] = {
    let (mut table, mut byte) = ([0; 256], 1_usize);
    while byte < 256 {
        table[byte] = table[byte & (byte - 1)] << 8 | byte.trailing_zeros() as u64;
        byte += 1;
    }
    table
};

/// The `count` items of a program's result where `mask`, which is as long, has ones. The result is not of bits.
pub(super) fn compress(
    program: &Program<'_>,
    mask: Block<'_>,
    count: usize,
    format: Format,
) -> Outcome<Array> {
    let mut spare = Vec::new();
    let (len, mask) = (mask.len, mask.at_width(Width::W1, &mut spare).words());
    let (mut before, mut total) = (Vec::with_capacity(len.div_ceil(STRETCH)), 0);
    for start in (0..len).step_by(STRETCH) {
        before.push(total);
        total += bits::ones(mask, start..len.min(start + STRETCH));
    }
    super::sure(total != count)?;
    let output = Output::new(count, format)?;
    program.each_block(|kept: &mut Vec<u64>, at, block| {
        kept.resize(block.width.words(block.len + 64).max(kept.len()), 0);
        let count = by_width!(block.width, |T| {
            keep::<T>(block.items(), mask, at, lanes(kept, block.len + 64))
        });
        let place = before[at / STRETCH] + bits::ones(mask, at - at % STRETCH..at);
        // SAFETY: each item is given once, and the ones before it fix its place.
        unsafe { output.write(place, Block::new(block.width, count, kept)) };
    })?;
    // SAFETY: there is an item for each one in the mask.
    Ok(unsafe { output.finish() })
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
    /// With no more ones than this in a word, they are quicker found one by one.
    const SPARSE: u32 = 3;
    assert!(out.len() >= items.len() + 8);
    let mut count = 0;
    for (index, items) in items.chunks(64).enumerate() {
        let mut word = bits::read(mask, start + 64 * index) & bits::first(items.len());
        if items.len() < 64 || word.count_ones() <= SPARSE {
            while word != 0 {
                out[count] = items[word.trailing_zeros() as usize];
                (count, word) = (count + 1, word & (word - 1));
            }
            continue;
        }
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
