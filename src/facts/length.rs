//! The length of an axis, as a constant or in terms of lengths that are not known.
//!
//! If `⍵` is a list of length `n`, then `0,⍵` has length `n+1`, and `1↓0,⍵` has length `n` again.

use std::cell::Cell;

/// A whole number: a constant, or an unknown plus a constant.
///
/// Two that compare equal are the same number. Two that do not may still be, which `may_equal` allows for.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Length {
    /// Which unknown, or 0 for none.
    unknown: u64,
    offset: i64,
    least: i64,
}

impl PartialEq for Length {
    fn eq(&self, other: &Self) -> bool {
        (self.unknown, self.offset) == (other.unknown, other.offset)
    }
}

/// Marks an unknown that is a function of others.
const DERIVED: u64 = 1 << 63;

/// An unknown that is like no other.
pub(super) fn fresh_unknown() -> u64 {
    thread_local!(static COUNT: Cell<u64> = const { Cell::new(0) });
    COUNT.replace(COUNT.get() + 1) + 1
}

/// The unknown that a calculation gives, which is the same whenever that calculation is. It is a hash of the parts.
pub(super) fn derived_unknown(parts: &[u64]) -> u64 {
    let mix = |hash: u64, &part: &u64| {
        let hash = (hash ^ part).wrapping_add(0x9e37_79b9_7f4a_7c15);
        let hash = (hash ^ hash >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let hash = (hash ^ hash >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        hash ^ hash >> 31
    };
    parts.iter().fold(0, mix) | DERIVED
}

impl Length {
    pub(crate) const ONE: Self = Self::of(1);

    pub(super) const fn of(number: i64) -> Self {
        Self {
            unknown: 0,
            offset: number,
            least: number,
        }
    }

    /// A new unknown that is no less than `least`.
    pub(crate) fn at_least(least: i64) -> Self {
        Self {
            unknown: fresh_unknown(),
            offset: 0,
            least,
        }
    }

    /// The result of the calculation that `symbol` names.
    fn derived(self, symbol: char, other: Self, least: i64) -> Self {
        let parts = [
            symbol.into(),
            self.unknown,
            self.offset as u64,
            other.unknown,
            other.offset as u64,
        ];
        Self {
            unknown: derived_unknown(&parts),
            offset: 0,
            least,
        }
    }

    pub(crate) fn constant(self) -> Option<i64> {
        (self.unknown == 0).then_some(self.offset)
    }

    pub(crate) fn is_positive(self) -> bool {
        self.least > 0
    }

    /// Whether it is a constant, or follows from `others`.
    pub(super) fn follows_from(self, mut others: impl Iterator<Item = Self>) -> bool {
        self.unknown == 0
            || self.unknown & DERIVED != 0
            || others.any(|other| other.unknown == self.unknown)
    }

    pub(crate) fn may_be(self, number: i64) -> bool {
        self.constant()
            .map_or(self.least <= number, |own| own == number)
    }

    pub(crate) fn may_equal(self, other: Self) -> bool {
        match (self.constant(), other.constant()) {
            (Some(number), _) => other.may_be(number),
            (_, Some(number)) => self.may_be(number),
            _ => self.unknown != other.unknown || self == other,
        }
    }

    /// The better known of two that are equal. A 1 gives way, since it may have been extended.
    pub(super) fn or(self, other: Self) -> Self {
        let is_better = self.unknown != 0 && (other.unknown == 0 || other.least > self.least);
        if self == Self::ONE || (is_better && other != Self::ONE) {
            other
        } else {
            self
        }
    }

    /// The same number, now known to be positive.
    pub(super) fn positive(self) -> Self {
        if self.unknown == 0 {
            self
        } else {
            Self {
                least: self.least.max(1),
                ..self
            }
        }
    }

    pub(super) fn plus(self, other: Self) -> Self {
        let least = self.least.saturating_add(other.least);
        match self
            .offset
            .checked_add(other.offset)
            .filter(|_| self.unknown == 0 || other.unknown == 0)
        {
            Some(offset) => Self {
                unknown: self.unknown.max(other.unknown),
                offset,
                least,
            },
            None => self.derived('+', other, least),
        }
    }

    /// The product of two that are not negative.
    pub(super) fn times(self, other: Self) -> Self {
        match (self.constant(), other.constant()) {
            (Some(0), _) | (_, Some(1)) => self,
            (Some(1), _) | (_, Some(0)) => other,
            (Some(x), Some(y)) if x.checked_mul(y).is_some() => Self::of(x * y),
            _ => self.derived('×', other, self.least.saturating_mul(other.least)),
        }
    }

    pub(super) fn min(self, other: Self) -> Self {
        match (self.constant(), other.constant()) {
            _ if self == other => self,
            (Some(x), Some(y)) => Self::of(x.min(y)),
            _ => self.derived('⌊', other, self.least.min(other.least)),
        }
    }

    pub(super) fn magnitude(self) -> Self {
        match self.constant() {
            _ if self.least >= 0 => self,
            Some(number) => Self::of(number.saturating_abs()),
            None => self.derived('|', self, 0),
        }
    }

    /// What is left of an axis when `count` are dropped from it.
    pub(super) fn less(self, count: Self) -> Self {
        match (self.constant(), count.constant()) {
            (Some(length), Some(count)) => Self::of((length - count).max(0)),
            (_, Some(count)) if count <= self.least => self.plus(Self::of(-count)),
            _ => self.derived('↓', count, 0),
        }
    }
}
