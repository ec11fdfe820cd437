//! A stretch of items at one width, and moving between widths.

use std::ops::Range;

use bytemuck::{Pod, cast_slice, cast_slice_mut};

use super::bits;
use super::simd::vectorised;
use crate::array::{Array, Bounds, Data, Packed, Width};

/// An integer as a block of its width holds it. Arithmetic wraps, since bounds have shown that it will not.
pub(super) trait Lane: Pod + Ord + Default + Send + Sync + Into<i64> {
    fn cut(int: i64) -> Self;
    fn plus(self, other: Self) -> Self;
    fn minus(self, other: Self) -> Self;
    fn times(self, other: Self) -> Self;
}

macro_rules! lanes {
    ($($type:ty)*) => {$(
        impl Lane for $type {
            #[inline(always)]
            fn cut(int: i64) -> Self {
                int as Self
            }

            #[inline(always)]
            fn plus(self, other: Self) -> Self {
                self.wrapping_add(other)
            }

            #[inline(always)]
            fn minus(self, other: Self) -> Self {
                self.wrapping_sub(other)
            }

            #[inline(always)]
            fn times(self, other: Self) -> Self {
                self.wrapping_mul(other)
            }
        }
    )*};
}
lanes!(i8 i16 i32 i64);

/// Evaluates `body` with `name` as the [`Lane`] of a width. Bits count as bytes, so the caller deals with them first.
macro_rules! by_width {
    ($width:expr, |$name:ident| $body:expr) => {
        match $width {
            $crate::array::Width::W1 | $crate::array::Width::W8 => {
                type $name = i8;
                $body
            }
            $crate::array::Width::W16 => {
                type $name = i16;
                $body
            }
            $crate::array::Width::W32 => {
                type $name = i32;
                $body
            }
            $crate::array::Width::W64 => {
                type $name = i64;
                $body
            }
        }
    };
}
pub(super) use by_width;

/// The first `len` items that some words have room for.
#[inline(always)]
pub(super) fn lanes<T: Pod>(words: &mut [u64], len: usize) -> &mut [T] {
    &mut cast_slice_mut(words)[..len]
}

/// Items in memory or in a register. Floats are at `W64`. The bits of a last word past `len` mean nothing.
#[derive(Clone, Copy)]
pub(super) struct Block<'a> {
    pub(super) width: Width,
    pub(super) len: usize,
    bytes: &'a [u8],
}

impl<'a> Block<'a> {
    /// The first `len` items of some words.
    #[inline]
    pub(super) fn new(width: Width, len: usize, words: &'a [u64]) -> Self {
        let bytes = match width {
            Width::W1 => cast_slice(&words[..width.words(len)]),
            _ => &cast_slice(words)[..len * width.bits() / 8],
        };
        Self { width, len, bytes }
    }

    pub(super) fn of_words(words: &'a [u64]) -> Self {
        Self::new(Width::W64, words.len(), words)
    }

    /// The items of an array of numbers or characters, where they lie.
    pub(super) fn of(array: &'a Array) -> Option<Self> {
        if let Some(packed) = array.packed() {
            return Some(Self::new(packed.width, packed.len, &packed.words));
        }
        let (width, bytes) = match array.data() {
            Data::Bool(items) => (Width::W8, cast_slice(items)),
            Data::Char(items) => (Width::W32, cast_slice(items)),
            Data::Int(items) => (Width::W64, cast_slice(items)),
            Data::Float(items) => (Width::W64, cast_slice(items)),
            Data::Box(_) => return None,
        };
        let len = array.len();
        Some(Self { width, len, bytes })
    }

    #[inline(always)]
    pub(super) fn items<T: Pod>(self) -> &'a [T] {
        debug_assert!(size_of::<T>() == 1 || self.width.bits() % 63 == size_of::<T>() * 8 % 63);
        cast_slice(self.bytes)
    }

    /// The words of a block at `W64` or `W1`.
    #[inline(always)]
    pub(super) fn words(self) -> &'a [u64] {
        self.items()
    }

    /// Some of the items. Bits must start on a word.
    #[inline]
    pub(super) fn part(self, items: Range<usize>) -> Self {
        let (bits, len) = (self.width.bits(), items.len());
        let end = match self.width {
            Width::W1 => items.end.div_ceil(64) * 8,
            _ => items.end * bits / 8,
        };
        debug_assert!(bits > 1 || items.start.is_multiple_of(64));
        let bytes = &self.bytes[items.start * bits / 8..end];
        Self { len, bytes, ..self }
    }

    /// The integer at an index, or the bits of a float.
    pub(super) fn at(self, index: usize) -> i64 {
        match self.width {
            Width::W1 => bits::at(self.words(), index).into(),
            width => by_width!(width, |T| Into::<i64>::into(self.items::<T>()[index])),
        }
    }

    /// The least and the greatest of some integers.
    pub(super) fn bounds(self) -> Bounds {
        #[inline(always)]
        fn of<T: Lane>(items: &[T]) -> Bounds {
            let (mut low, mut high) = (items[0], items[0]);
            for &item in items {
                (low, high) = (low.min(item), high.max(item));
            }
            Bounds::new(low.into(), high.into())
        }
        match self.width {
            Width::W1 => Bounds::BOOLEAN,
            width => by_width!(width, |T| vectorised!(of(self.items::<T>()))),
        }
    }

    /// Writes the integers at another width, which holds them.
    pub(super) fn convert(self, width: Width, out: &mut [u64]) {
        /// Bits pass to and from the wider lanes through this many bytes.
        const PIECE: usize = 1024;
        #[inline(always)]
        fn cast<Y: Lane, Z: Lane>(items: &[Y], out: &mut [Z]) {
            for (out, &item) in out.iter_mut().zip(items) {
                *out = Z::cut(item.into());
            }
        }
        match (self.width, width) {
            _ if self.width == width => {
                lanes(out, self.bytes.len()).copy_from_slice(self.bytes);
            }
            (Width::W1, Width::W8) => bits::unpack(self.words(), 0, lanes(out, self.len)),
            (Width::W8, Width::W1) => bits::pack(self.items(), out),
            (Width::W64, Width::W1) => bits::pack_words(self.words(), out),
            (Width::W1, _) | (_, Width::W1) => {
                let mut bytes = [0; PIECE / 8];
                for start in (0..self.len).step_by(PIECE) {
                    let piece = self.part(start..self.len.min(start + PIECE));
                    piece.convert(Width::W8, &mut bytes);
                    Block::new(Width::W8, piece.len, &bytes)
                        .convert(width, &mut out[width.words(start)..]);
                }
            }
            _ => by_width!(self.width, |Y| by_width!(width, |Z| {
                vectorised!(cast::<Y, Z>(self.items(), lanes(out, self.len)))
            })),
        }
    }

    /// The same integers at a width that holds them: where they lie, or else in `spare`.
    pub(super) fn at_width<'b>(self, width: Width, spare: &'b mut Vec<u64>) -> Block<'b>
    where
        'a: 'b,
    {
        if width == self.width {
            return self;
        }
        spare.resize(width.words(self.len).max(spare.len()), 0);
        self.convert(width, spare);
        Block::new(width, self.len, spare)
    }
}

/// The array at the narrowest width that holds its items, if that is narrower than it has.
pub(crate) fn squeezed(array: &Array) -> Option<Array> {
    /// Most arrays of large integers show it within their first few.
    const SAMPLE: usize = 256;
    let is_text = match array.packed().is_none().then(|| array.data())? {
        Data::Bool(_) | Data::Int(_) if !array.is_empty() => false,
        Data::Char(_) if !array.is_empty() => true,
        _ => return None,
    };
    let items = Block::of(array)?;
    let narrow = |items: Block<'_>| Some(items.bounds()).filter(|own| own.width() < items.width);
    narrow(items.part(0..items.len.min(SAMPLE)))?;
    let bounds = narrow(items)?;
    let (len, width, mut words) = (items.len, bounds.width(), Vec::new());
    words.try_reserve_exact(width.words(len)).ok()?;
    words.resize(width.words(len), 0);
    items.convert(width, &mut words);
    let packed = Packed {
        words,
        len,
        width,
        bounds,
        is_text,
    };
    Some(Array::of_packed(packed).with_shape(array.shape()))
}
