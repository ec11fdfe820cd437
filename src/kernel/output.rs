//! The items of a result, while threads write them.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

use bytemuck::{cast_slice, cast_vec};

use super::bits;
use super::block::Block;
use super::graph::{Graph, Id, Num};
use super::simd::stream;
use super::{Bailout, Outcome};
use crate::array::{Array, Bounds, Data, Packed, Width};
use crate::limits;

/// A result with more words than this would push everything else out of the cache.
const UNCACHED: usize = 1 << 21;
/// A result with fewer items than this is not packed, since plain primitives are likely to read it next.
const FEWEST_PACKED: usize = 2048;

/// What a result holds, which says how it is stored.
#[derive(Clone, Copy)]
pub(super) struct Format {
    pub(super) num: Num,
    pub(super) bounds: Option<Bounds>,
}

impl Format {
    pub(super) const FLOATS: Self = Self {
        num: Num::Float,
        bounds: None,
    };

    /// Integers from 0 to `most`.
    pub(super) fn counts(most: usize) -> Self {
        Self {
            num: Num::Int,
            bounds: Some(Bounds::new(0, most as i64)),
        }
    }

    pub(super) fn width(self) -> Width {
        self.bounds.map_or(Width::W64, Bounds::width)
    }

    /// The vector of the first `len` items of some words, which are at a width that holds them.
    pub(super) fn array(self, width: Width, len: usize, words: Vec<u64>) -> Array {
        let (Some(bounds), true) = (self.bounds, width < Width::W64) else {
            return match self.num {
                Num::Float => Array::vector(cast_vec::<u64, f64>(words)),
                _ => Array::vector(cast_vec::<u64, i64>(words)),
            };
        };
        Array::of_packed(Packed {
            words,
            len,
            width,
            bounds,
            is_text: self.num == Num::Char,
        })
    }
}

impl Graph {
    pub(super) fn format(&self, id: Id) -> Format {
        Format {
            num: self.num(id),
            bounds: self.bounds(id),
        }
    }
}

/// Room for `len` items, each of which one task writes.
pub(super) struct Output {
    items: Vec<u64>,
    /// The start of `items`, through which they are written.
    start: *mut u64,
    len: usize,
    format: Format,
    width: Width,
    streams: bool,
}

// SAFETY: the methods that reach the items oblige their callers to keep to their own places.
unsafe impl Sync for Output {}

/// The items of an array of floats or wide integers, as words.
pub(super) fn words(array: &Array) -> Option<&[u64]> {
    let items = Block::of(array).filter(|items| items.width == Width::W64);
    items.map(Block::words)
}

/// An empty list with room for this many words, if the limit allows them and the system has them.
pub(super) fn room(words: usize) -> Outcome<Vec<u64>> {
    limits::afford(limits::items(&[words])?)?;
    let mut items = Vec::new();
    items.try_reserve_exact(words).map_err(|_| Bailout::Doubt)?;
    Ok(items)
}

impl Output {
    pub(super) fn new(len: usize, format: Format) -> Outcome<Self> {
        limits::items(&[len])?;
        let words = format.width().words(len);
        let mut items = room(words)?;
        // Tasks share the words at the ends of their bits, and no item covers the very end of the last word.
        if format.width() == Width::W1 {
            items.resize(words, 0);
        } else if let Some(last) = items.spare_capacity_mut()[..words].last_mut() {
            last.write(0);
        }
        Ok(Self::of(items, len, format, words > UNCACHED))
    }

    /// Takes over the items of an array that nothing else holds, to be read and then overwritten.
    pub(super) fn over(array: Array, format: Format) -> Result<Self, Array> {
        let len = array.len();
        if format.width() != Width::W64 || words(&array).is_none() {
            return Err(array);
        }
        let words = match array.into_data()? {
            Data::Int(ints) => cast_vec(ints),
            Data::Float(floats) => cast_vec(floats),
            other => return Err(Array::vector(other)),
        };
        Ok(Self::of(words, len, format, false))
    }

    fn of(mut items: Vec<u64>, len: usize, format: Format, streams: bool) -> Self {
        Self {
            start: items.as_mut_ptr(),
            items,
            len,
            format,
            width: format.width(),
            streams,
        }
    }

    pub(super) fn width(&self) -> Width {
        self.width
    }

    /// Some items of a result that is not of bits, as `T`s or as bytes.
    ///
    /// # Safety
    /// No other thread uses these places, and the result is dropped before they are used again.
    #[expect(clippy::mut_from_ref)]
    pub(super) unsafe fn items<T: bytemuck::Pod>(&self, at: usize, len: usize) -> &mut [T] {
        let size = self.width().bits() / 8;
        assert!(at + len <= self.len && size >= size_of::<T>());
        let each = size / size_of::<T>();
        // SAFETY: the places are aligned and within the allocation, and the caller has them to itself.
        unsafe { std::slice::from_raw_parts_mut(self.start.cast::<T>().add(at * each), len * each) }
    }

    /// The words that hold just these items, if there are such words and the result is not streamed past the cache.
    ///
    /// # Safety
    /// As for [`Self::items`].
    #[expect(clippy::mut_from_ref)]
    pub(super) unsafe fn cached_words(&self, at: usize, len: usize) -> Option<&mut [u64]> {
        assert!(at + len <= self.len);
        let (start, bits) = (at * self.width().bits(), len * self.width().bits());
        // SAFETY: the words are within the allocation, and the caller has all their items to itself.
        (!self.streams && (start | bits) % 64 == 0).then(|| unsafe {
            std::slice::from_raw_parts_mut(self.start.add(start / 64), bits / 64)
        })
    }

    /// Writes a block of any width from place `at` on.
    ///
    /// # Safety
    /// No other thread uses these places.
    pub(super) unsafe fn write(&self, at: usize, block: Block<'_>) {
        const PIECE: usize = 512;
        if block.width == self.width() {
            // SAFETY: the caller's promise is passed on.
            return unsafe { self.write_part(at, block, 0..block.len) };
        }
        let mut words = [0; PIECE];
        for start in (0..block.len).step_by(PIECE) {
            let piece = block.part(start..block.len.min(start + PIECE));
            piece.convert(self.width(), &mut words);
            // SAFETY: likewise.
            unsafe { self.write(at + start, Block::new(self.width(), piece.len, &words)) };
        }
    }

    /// Writes some items of a block that has the result's width.
    ///
    /// # Safety
    /// No other thread uses these places.
    pub(super) unsafe fn write_part(&self, at: usize, block: Block<'_>, part: Range<usize>) {
        assert!(block.width == self.width() && at + part.len() <= self.len);
        if block.width != Width::W1 {
            // SAFETY: the caller has the places to itself.
            let (out, bytes) = (
                unsafe { self.items(at, part.len()) },
                block.part(part).items(),
            );
            return match self.streams {
                true => stream(bytes, out),
                false => out.copy_from_slice(bytes),
            };
        }
        let head = part.len().min(at.wrapping_neg() % 64);
        let whole = (part.len() - head) / 64;
        let tail = head + 64 * whole;
        for (skip, count) in [(0, head), (tail, part.len() - tail)] {
            if count > 0 {
                let own = bits::read(block.words(), part.start + skip) & bits::first(count);
                // SAFETY: the word is within the allocation, and only ever written atomically, since no task has it all.
                let shared = unsafe { AtomicU64::from_ptr(self.start.add((at + skip) / 64)) };
                shared.fetch_or(own << ((at + skip) % 64), Ordering::Relaxed);
            }
        }
        if whole > 0 {
            // SAFETY: the caller has every bit of these words to itself.
            let out =
                unsafe { std::slice::from_raw_parts_mut(self.start.add(at.div_ceil(64)), whole) };
            bits::shift(block.words(), part.start + head, out);
        }
    }

    /// # Safety
    /// Every item has been written.
    pub(super) unsafe fn finish(mut self) -> Array {
        // SAFETY: there is room for these words, and all their bytes are written.
        unsafe { self.items.set_len(self.width().words(self.len)) };
        let array = self.format.array(self.width(), self.len, self.items);
        match array.packed().filter(|packed| packed.len < FEWEST_PACKED) {
            Some(packed) => Array::vector(packed.widened()),
            None => array,
        }
    }
}

/// The vector of some integers, at the narrowest width that the format allows.
pub(super) fn vector(ints: &[i64], format: Format) -> Outcome<Array> {
    let output = Output::new(ints.len(), format)?;
    // SAFETY: no other thread has the output, and every item is written.
    let array = unsafe {
        output.write(0, Block::of_words(cast_slice(ints)));
        output.finish()
    };
    super::simd::drain();
    Ok(array)
}
