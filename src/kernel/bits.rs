//! Booleans as bits, 64 to a word and least first: shifting, counting, packing and unpacking them.

use std::ops::Range;

use super::simd::vectorised;

/// A one in each byte.
const BYTE_ONES: u64 = u64::MAX / 255;

#[inline(always)]
pub(super) fn at(words: &[u64], index: usize) -> bool {
    words[index / 64] >> (index % 64) & 1 == 1
}

/// The word whose first `count` bits are ones.
#[inline(always)]
pub(super) fn first(count: usize) -> u64 {
    if count >= 64 {
        u64::MAX
    } else {
        (1 << count) - 1
    }
}

/// The 64 bits from `start` on, with zeros past the last word.
#[inline(always)]
pub(super) fn read(words: &[u64], start: usize) -> u64 {
    let word = |index: usize| words.get(index).copied().unwrap_or(0);
    word(start / 64) >> (start % 64) | word(start / 64 + 1) << 1 << (63 - start % 64)
}

/// Fills `out` with the bits from `start` on.
pub(super) fn shift(words: &[u64], start: usize, out: &mut [u64]) {
    let (words, skip) = (&words[start / 64..], start % 64);
    let Some((last, whole)) = out.split_last_mut() else {
        return;
    };
    *last = read(words, whole.len() * 64 + skip);
    if skip == 0 {
        return whole.copy_from_slice(&words[..whole.len()]);
    }
    vectorised!({
        let skip = skip % 64;
        for ((out, low), high) in whole.iter_mut().zip(words).zip(&words[1..]) {
            *out = low >> skip | high << (64 - skip);
        }
    });
}

/// Copies some bits to `out` from place `to` on. It keeps those before, and may spoil the rest of its last word.
pub(super) fn append(words: &[u64], from: Range<usize>, out: &mut [u64], to: usize) {
    let (word, used) = (to / 64, to % 64);
    out[word] = out[word] & first(used) | read(words, from.start) << used;
    if from.len() > 64 - used {
        let end = (to + from.len()).div_ceil(64);
        shift(words, from.start + 64 - used, &mut out[word + 1..end]);
    }
}

/// The number of ones among some bits.
pub(super) fn ones(words: &[u64], range: Range<usize>) -> usize {
    let whole = &words[range.start / 64..range.end / 64];
    let before = |end: usize| (read(words, end / 64 * 64) & first(end % 64)).count_ones() as usize;
    vectorised!({
        let mut total = 0;
        for word in whole {
            total += word.count_ones() as usize;
        }
        total + before(range.end) - before(range.start)
    })
}

/// Packs bytes that are each 0 or 1.
pub(super) fn pack(bytes: &[i8], out: &mut [u64]) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: the processor has AVX2.
    let done = if super::simd::has_avx2() {
        unsafe { avx2::pack(bytes, out) }
    } else {
        0
    };
    #[cfg(not(target_arch = "x86_64"))]
    let done = 0;
    for (out, bytes) in out[done..].iter_mut().zip(bytes[64 * done..].chunks(64)) {
        let (eights, rest) = bytemuck::cast_slice::<i8, u8>(bytes).as_chunks::<8>();
        let last = rest
            .iter()
            .rfold(0, |word, &bit| word << 1 | u64::from(bit));
        // The product brings the least bit of each byte into the top byte.
        *out = eights.iter().rfold(last, |word, &eight| {
            word << 8 | u64::from_le_bytes(eight).wrapping_mul(0x0102_0408_1020_4080) >> 56
        });
    }
}

/// Packs words that are each 0 or 1.
pub(super) fn pack_words(words: &[u64], out: &mut [u64]) {
    vectorised!(for (out, words) in out.iter_mut().zip(words.chunks(64)) {
        *out = 0;
        for (place, word) in words.iter().enumerate() {
            *out |= word << place;
        }
    });
}

/// Fills `out` with a byte for each bit from `start` on.
pub(super) fn unpack(words: &[u64], start: usize, out: &mut [i8]) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: the processor has AVX2.
    let done = if super::simd::has_avx2() {
        unsafe { avx2::unpack(words, start, out) }
    } else {
        0
    };
    #[cfg(not(target_arch = "x86_64"))]
    let done = 0;
    let rest = bytemuck::cast_slice_mut::<i8, u8>(&mut out[done..]);
    for (index, out) in rest.chunks_mut(8).enumerate() {
        let byte = read(words, start + done + 8 * index) & 0xFF;
        // Each byte keeps its own bit of the eight, and the sum carries that to its top.
        let kept = (byte * BYTE_ONES) & 0x8040_2010_0804_0201;
        let bytes = (kept + 0x7F * BYTE_ONES) >> 7 & BYTE_ONES;
        out.copy_from_slice(&bytes.to_le_bytes()[..out.len()]);
    }
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::*;

    use bytemuck::cast;

    /// Gives the number of whole words, which is all that it packs.
    #[target_feature(enable = "avx2")]
    pub(super) fn pack(bytes: &[i8], out: &mut [u64]) -> usize {
        let pairs = bytes.as_chunks::<32>().0.as_chunks::<2>().0;
        for (out, pair) in out.iter_mut().zip(pairs) {
            let low = _mm256_movemask_epi8(_mm256_slli_epi16::<7>(cast(pair[0])));
            let high = _mm256_movemask_epi8(_mm256_slli_epi16::<7>(cast(pair[1])));
            *out = u64::from(low.cast_unsigned()) | u64::from(high.cast_unsigned()) << 32;
        }
        pairs.len()
    }

    /// Gives the number of bytes that it has filled, a multiple of 64.
    #[target_feature(enable = "avx2")]
    pub(super) fn unpack(words: &[u64], start: usize, out: &mut [i8]) -> usize {
        let pairs = out.as_chunks_mut::<32>().0.as_chunks_mut::<2>().0;
        let byte = super::BYTE_ONES.cast_signed();
        let low = _mm256_setr_epi64x(0, byte, 2 * byte, 3 * byte);
        let high = _mm256_add_epi8(low, _mm256_set1_epi8(4));
        let own = _mm256_set1_epi64x(0x8040_2010_0804_0201_u64.cast_signed());
        for (index, pair) in pairs.iter_mut().enumerate() {
            let word = match start % 64 {
                0 => words[start / 64 + index],
                _ => super::read(words, start + 64 * index),
            };
            let word = _mm256_set1_epi64x(word.cast_signed());
            for (out, spread) in pair.iter_mut().zip([low, high]) {
                let kept = _mm256_and_si256(_mm256_shuffle_epi8(word, spread), own);
                *out = cast(_mm256_min_epu8(kept, _mm256_set1_epi8(1)));
            }
        }
        64 * pairs.len()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bits_are_moved_and_counted_at_any_offset_and_length() {
        let mut random = fastrand::Rng::with_seed(4);
        for _ in 0..2000 {
            let words: Vec<u64> = (0..5).map(|_| random.u64(..)).collect();
            let start = random.usize(..320);
            let range = start..random.usize(start + 1..=320);
            let wanted: Vec<i8> = range.clone().map(|own| at(&words, own).into()).collect();
            let mut bytes = vec![7; wanted.len()];
            unpack(&words, start, &mut bytes);
            assert_eq!(bytes, wanted);
            let count = wanted.iter().filter(|&&bit| bit == 1).count();
            assert_eq!(ones(&words, range.clone()), count);
            let (mut packed, mut out, to) = ([0; 5], [u64::MAX; 7], random.usize(..128));
            pack(&bytes, &mut packed);
            append(&words, range, &mut out, to);
            assert_eq!(ones(&out, 0..to), to);
            for (index, &bit) in wanted.iter().enumerate() {
                assert_eq!([at(&packed, index), at(&out, to + index)], [bit == 1; 2]);
            }
        }
    }
}
