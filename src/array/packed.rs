//! Narrow storage: a boolean in a bit, and a small integer or a character in one, two or four bytes.
//!
//! The kernel writes its large results so. `0=3|⍳1e8` takes 12.5 MB, and the digits `10|⍳1e8` a byte each. Nothing
//! else can tell: the accessors of [`Array`] read a packed array as they read any other, and code that asks for its
//! [`Data`] gets a wide copy, which is made once and kept.

use std::sync::OnceLock;

use bytemuck::cast_slice;

use super::{Array, Data, Item, Kind};

/// The bits that each item takes. All but `W1` are signed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Width {
    W1 = 1,
    W8 = 8,
    W16 = 16,
    W32 = 32,
    W64 = 64,
}

impl Width {
    pub(crate) fn bits(self) -> usize {
        self as usize
    }

    /// The 64-bit words that hold this many items.
    pub(crate) fn words(self, count: usize) -> usize {
        (count * self.bits()).div_ceil(64)
    }
}

/// No item is less than `low` or greater than `high`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Bounds {
    pub(crate) low: i64,
    pub(crate) high: i64,
}

impl Bounds {
    pub(crate) const BOOLEAN: Self = Self::new(0, 1);

    pub(crate) const fn new(low: i64, high: i64) -> Self {
        Self { low, high }
    }

    pub(crate) fn union(self, other: Self) -> Self {
        Self::new(self.low.min(other.low), self.high.max(other.high))
    }

    /// How many integers lie within them. It saturates.
    pub(crate) fn count(self) -> u64 {
        self.high.abs_diff(self.low).saturating_add(1)
    }

    /// The narrowest width that holds every integer within them.
    pub(crate) fn width(self) -> Width {
        match self.high.max(!self.low) {
            0..=1 if self.low >= 0 => Width::W1,
            ..0x80 => Width::W8,
            0x80..0x8000 => Width::W16,
            0x8000..0x8000_0000 => Width::W32,
            _ => Width::W64,
        }
    }
}

/// Integers or characters, side by side in words. The first bit of a word is its least.
#[derive(Clone, Debug)]
pub(crate) struct Packed {
    pub(crate) words: Vec<u64>,
    pub(crate) len: usize,
    pub(crate) width: Width,
    pub(crate) bounds: Bounds,
    /// Whether the integers are the code points of characters.
    pub(crate) is_text: bool,
}

impl Packed {
    fn int(&self, index: usize) -> i64 {
        assert!(index < self.len);
        match self.width {
            Width::W1 => (self.words[index / 64] >> (index % 64) & 1).cast_signed(),
            Width::W8 => cast_slice::<u64, i8>(&self.words)[index].into(),
            Width::W16 => cast_slice::<u64, i16>(&self.words)[index].into(),
            Width::W32 => cast_slice::<u64, i32>(&self.words)[index].into(),
            Width::W64 => self.words[index].cast_signed(),
        }
    }

    pub(super) fn item(&self, index: usize) -> Item {
        match self.int(index) {
            code if self.is_text => Item::Char(character(code)),
            int => Item::Int(int),
        }
    }

    /// The items at these indices, or fills for `None`, in wide storage.
    pub(super) fn gather(&self, indices: impl Iterator<Item = Option<usize>>) -> Data {
        let fill = if self.is_text { ' ' as i64 } else { 0 };
        let ints = indices.map(|index| index.map_or(fill, |index| self.int(index)));
        match self.bounds.width() {
            _ if self.is_text => Data::Char(ints.map(character).collect()),
            Width::W1 => Data::Bool(ints.map(|int| int == 1).collect()),
            _ => Data::Int(ints.collect()),
        }
    }

    pub(crate) fn widened(&self) -> Data {
        self.gather((0..self.len).map(Some))
    }
}

fn character(code: i64) -> char {
    char::from_u32(code as u32).unwrap_or(char::REPLACEMENT_CHARACTER)
}

/// An array's items.
#[derive(Clone, Debug)]
pub(crate) enum Store {
    Wide(Data),
    /// With the wide copy, once something has asked for it.
    Packed(Box<(Packed, OnceLock<Data>)>),
}

impl Store {
    #[inline]
    pub(super) fn wide(&self) -> &Data {
        match self {
            Self::Wide(data) => data,
            Self::Packed(both) => both.1.get_or_init(|| both.0.widened()),
        }
    }

    pub(super) fn into_wide(self) -> Data {
        match self {
            Self::Wide(data) => data,
            Self::Packed(both) => both.1.into_inner().unwrap_or_else(|| both.0.widened()),
        }
    }

    #[inline]
    pub(super) fn len(&self) -> usize {
        match self {
            Self::Wide(data) => data.len(),
            Self::Packed(both) => both.0.len,
        }
    }

    #[inline]
    pub(super) fn kind(&self) -> Kind {
        match self {
            Self::Wide(data) => data.kind(),
            Self::Packed(both) if both.0.is_text => Kind::Char,
            Self::Packed(_) => Kind::Number,
        }
    }
}

impl Array {
    /// The items, if they are packed and it is better to read `count` of them there than to widen them all.
    pub(super) fn packed_for(&self, count: usize) -> Option<&Packed> {
        self.packed().filter(|packed| count < packed.len / 4)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_width_holds_its_boundaries_and_no_more() {
        let width = |low, high| Bounds::new(low, high).width();
        assert_eq!([width(0, 1), width(1, 1)], [Width::W1; 2]);
        assert_eq!([width(-1, 0), width(0, 2)], [Width::W8; 2]);
        for (bits, own) in [(7, Width::W8), (15, Width::W16), (31, Width::W32)] {
            let end = 1_i64 << bits;
            assert_eq!(width(-end, end - 1), own);
            assert!(width(-end - 1, 0) > own && width(0, end) > own);
        }
    }
}
