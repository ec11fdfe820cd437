//! Lengths, hashes and random choices that do not depend on the width of `usize`.
//!
//! A hash orders the factors of a product, and a random choice picks the counterexample that is shown. `rustc-hash` and
//! `fastrand` both give other numbers where `usize` has 32 bits, so a browser would answer `⍵×*⍵` where the command
//! line answers `(*⍵)×⍵`. These give, on every machine, the numbers that those crates give on a 64-bit one.

use std::borrow::Borrow;
use std::hash::{BuildHasherDefault, Hasher};
use std::ops::{Deref, DerefMut, RangeBounds};

/// The size of a count, as a length. One too large for this machine stays longer than any array, where a cast would
/// wrap and make `4294967297↓y` drop one item.
pub(crate) fn magnitude(count: impl Borrow<i64>) -> usize {
    let most = isize::MIN.unsigned_abs() as u64;
    count.borrow().unsigned_abs().min(most) as usize
}

/// The Fx hash function of `rustc-hash`, in its 64-bit form.
#[derive(Clone, Default)]
pub(crate) struct Fx64(u64);

pub(crate) type BuildFx64 = BuildHasherDefault<Fx64>;

/// The two halves of the full product, combined.
fn folded_product(x: u64, y: u64) -> u64 {
    let product = u128::from(x) * u128::from(y);
    (product >> 64) as u64 ^ product as u64
}

/// Two words that between them hold each of at most 16 bytes.
fn halves(bytes: &[u8]) -> [u64; 2] {
    if let (Some(&first), Some(&last)) = (bytes.first_chunk(), bytes.last_chunk()) {
        return [first, last].map(u64::from_le_bytes);
    }
    if let (Some(&first), Some(&last)) = (bytes.first_chunk(), bytes.last_chunk()) {
        return [first, last].map(|half| u32::from_le_bytes(half).into());
    }
    let (Some(&first), Some(&last)) = (bytes.first(), bytes.last()) else {
        return [0, 0];
    };
    let rest = u16::from_le_bytes([bytes[bytes.len() / 2], last]);
    [first.into(), rest.into()]
}

impl Hasher for Fx64 {
    fn write(&mut self, bytes: &[u8]) {
        let (mut older, mut newer) = (0x243f_6a88_85a3_08d3, 0x1319_8a2e_0370_7344);
        let whole_blocks = bytes.len().saturating_sub(1) / 16;
        for block in bytes.chunks(16).take(whole_blocks) {
            let [x, y] = halves(block);
            (older, newer) = (newer, folded_product(older ^ x, 0xa409_3822_299f_31d0 ^ y));
        }
        let [x, y] = halves(&bytes[bytes.len().saturating_sub(16)..]);
        self.write_u64(folded_product(older ^ x, newer ^ y) ^ bytes.len() as u64);
    }

    fn write_u8(&mut self, word: u8) {
        self.write_u64(word.into());
    }

    fn write_u16(&mut self, word: u16) {
        self.write_u64(word.into());
    }

    fn write_u32(&mut self, word: u32) {
        self.write_u64(word.into());
    }

    fn write_u64(&mut self, word: u64) {
        self.0 = (self.0.wrapping_add(word)).wrapping_mul(0xf135_7aea_2e62_a9c5);
    }

    fn write_u128(&mut self, words: u128) {
        self.write_u64(words as u64);
        self.write_u64((words >> 64) as u64);
    }

    fn write_usize(&mut self, word: usize) {
        self.write_u64(word as u64);
    }

    fn finish(&self) -> u64 {
        self.0.rotate_left(26)
    }
}

/// `fastrand`'s generator, whose choices of a place are always drawn from 64 bits.
#[derive(Clone)]
pub(crate) struct Rng(fastrand::Rng);

impl Rng {
    pub(crate) fn with_seed(seed: u64) -> Self {
        Self(fastrand::Rng::with_seed(seed))
    }

    pub(crate) fn usize(&mut self, range: impl RangeBounds<usize>) -> usize {
        let widened = |&bound: &usize| bound as u64;
        let (start, end) = (range.start_bound(), range.end_bound());
        self.0.u64((start.map(widened), end.map(widened))) as usize
    }

    pub(crate) fn choice<'a, T>(&mut self, items: &'a [T]) -> Option<&'a T> {
        (!items.is_empty()).then(|| &items[self.usize(..items.len())])
    }

    pub(crate) fn shuffle<T>(&mut self, items: &mut [T]) {
        (1..items.len()).for_each(|place| items.swap(place, self.usize(..=place)));
    }
}

impl Deref for Rng {
    type Target = fastrand::Rng;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl DerefMut for Rng {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}

#[cfg(all(test, target_pointer_width = "64"))]
mod tests {
    use std::hash::BuildHasher;

    use super::*;

    #[test]
    fn hashes_are_those_of_a_64_bit_machine() {
        for length in 0..70_u8 {
            let bytes: Vec<u8> = (0..length).map(|byte| byte.wrapping_mul(37)).collect();
            let value = (bytes, length, '⍵', -3_i16, -5_i64, u128::MAX / 7, Some("x"));
            assert_eq!(
                BuildFx64::default().hash_one(&value),
                rustc_hash::FxBuildHasher.hash_one(&value),
                "{length} bytes"
            );
        }
    }

    #[test]
    fn choices_are_those_of_a_64_bit_machine() {
        let (mut own, mut theirs) = (Rng::with_seed(1), fastrand::Rng::with_seed(1));
        let mut decks = [[0, 1, 2, 3, 4, 5, 6]; 2];
        own.shuffle(&mut decks[0]);
        theirs.shuffle(&mut decks[1]);
        assert_eq!(own.choice(&decks[0]), theirs.choice(&decks[1]));
        assert_eq!(own.usize(5..=1200), theirs.usize(5..=1200));
        assert_eq!(decks[0], decks[1]);
    }
}
