//! The items of a result, while threads write them.

use bytemuck::{cast_slice, cast_vec};

use super::graph::Num;
use super::simd::{stream, vectorised};
use super::{Bailout, Outcome};
use crate::array::{Array, Data};
use crate::limits;

/// A result with more words than this would push everything else out of the cache.
const UNCACHED: usize = 1 << 21;

enum Buffer {
    Bits(Vec<bool>),
    Words(Vec<u64>),
}

/// Room for `len` items, each of which one task writes.
pub(super) struct Output {
    items: Buffer,
    /// The start of `items`, through which they are written.
    start: *mut u8,
    len: usize,
    num: Num,
    streams: bool,
}

// SAFETY: the methods that reach the items oblige their callers to keep to their own places.
unsafe impl Sync for Output {}

/// The items of an array of floats or integers, as words.
pub(super) fn words(array: &Array) -> Option<&[u64]> {
    match array.data() {
        Data::Int(ints) => Some(cast_slice(ints)),
        Data::Float(floats) => Some(cast_slice(floats)),
        _ => None,
    }
}

impl Output {
    pub(super) fn new(len: usize, num: Num) -> Outcome<Self> {
        fn room<T>(len: usize) -> Outcome<Vec<T>> {
            let mut items = Vec::new();
            items.try_reserve_exact(len).map_err(|_| Bailout::Doubt)?;
            Ok(items)
        }
        limits::items(&[len])?;
        limits::afford(if num == Num::Bool { len / 8 } else { len })?;
        let items = if num == Num::Bool {
            Buffer::Bits(room(len)?)
        } else {
            Buffer::Words(room(len)?)
        };
        Ok(Self::of(items, len, num, len > UNCACHED))
    }

    /// Takes over the items of an array that nothing else holds, to be read and then overwritten.
    pub(super) fn over(array: Array, num: Num) -> Result<Self, Array> {
        let len = array.len();
        if num == Num::Bool || words(&array).is_none() {
            return Err(array);
        }
        let words = match array.into_data()? {
            Data::Int(ints) => cast_vec(ints),
            Data::Float(floats) => cast_vec(floats),
            other => return Err(Array::vector(other)),
        };
        Ok(Self::of(Buffer::Words(words), len, num, false))
    }

    fn of(mut items: Buffer, len: usize, num: Num, streams: bool) -> Self {
        let start = match &mut items {
            Buffer::Bits(bits) => bits.as_mut_ptr().cast(),
            Buffer::Words(words) => words.as_mut_ptr().cast(),
        };
        Self {
            items,
            start,
            len,
            num,
            streams,
        }
    }

    /// # Safety
    /// No other thread uses these places, and the result is dropped before they are used again.
    #[expect(clippy::mut_from_ref)]
    pub(super) unsafe fn words(&self, at: usize, len: usize) -> &mut [u64] {
        assert!(at + len <= self.len && self.num != Num::Bool);
        // SAFETY: the places are within the allocation, and the caller has them to itself.
        unsafe { std::slice::from_raw_parts_mut(self.start.cast::<u64>().add(at), len) }
    }

    /// # Safety
    /// No other thread uses these places.
    pub(super) unsafe fn write(&self, at: usize, words: &[u64]) {
        if self.num == Num::Bool {
            assert!(at + words.len() <= self.len);
            // SAFETY: the places are within the allocation, and the caller has them to itself.
            let bytes = unsafe { std::slice::from_raw_parts_mut(self.start.add(at), words.len()) };
            return vectorised!(for (byte, &word) in bytes.iter_mut().zip(words) {
                *byte = word as u8 & 1;
            });
        }
        // SAFETY: the caller has the places to itself.
        let out = unsafe { self.words(at, words.len()) };
        if self.streams {
            stream(words, out)
        } else {
            out.copy_from_slice(words)
        }
    }

    /// # Safety
    /// Every item has been written.
    pub(super) unsafe fn finish(self) -> Array {
        // SAFETY: there is room for `len` items, all are written, and a boolean was written as 0 or 1.
        unsafe {
            match self.items {
                Buffer::Bits(mut bits) => {
                    bits.set_len(self.len);
                    Array::vector(bits)
                }
                Buffer::Words(mut words) => {
                    words.set_len(self.len);
                    match self.num {
                        Num::Float => Array::vector(cast_vec::<u64, f64>(words)),
                        _ => Array::vector(cast_vec::<u64, i64>(words)),
                    }
                }
            }
        }
    }
}
