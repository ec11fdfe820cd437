//! The rank and coherence parts, as numbers.

use std::fmt;

use super::{Array, Item};
use crate::error::{Error, Result};

/// A bound on the rank of the cells that a function sees.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Rank(i32);

/// The argument of a function that a rank or a surrogate is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Slot {
    Monad,
    Left,
    Right,
}

impl Rank {
    pub(crate) const ZERO: Self = Self(0);
    pub(crate) const INFINITE: Self = Self(i32::MAX);

    pub(crate) const fn new(rank: i32) -> Self {
        Self(rank)
    }

    /// The rank as a number, unless it is infinite.
    pub(crate) fn finite(self) -> Option<i32> {
        (self != Self::INFINITE).then_some(self.0)
    }

    /// The rank of the cells of an argument with `axes` axes.
    pub(crate) fn cell(self, axes: usize) -> usize {
        let size = self.0.unsigned_abs() as usize;
        if self.0 < 0 {
            axes.saturating_sub(size)
        } else {
            axes.min(size)
        }
    }

    /// The monadic, left and right ranks that `f⍤k` gives: `⌽3⍴⌽k`.
    pub(crate) fn from_operand(k: &Array) -> Result<[Self; 3]> {
        if k.rank() > 1 {
            return Err(Error::rank("a rank is a number or a list of up to three"));
        }
        let ranks = k
            .iter()
            .map(|item| Self::from_item(&item))
            .collect::<Result<Vec<_>>>()?;
        match ranks[..] {
            [all] => Ok([all; 3]),
            [left, right] => Ok([right, left, right]),
            [monad, left, right] => Ok([monad, left, right]),
            _ => Err(Error::length("a rank is a number or a list of up to three")),
        }
    }

    fn from_item(item: &Item) -> Result<Self> {
        match item.number() {
            // The cast saturates, which takes infinity to `INFINITE`.
            Some(rank) if rank == rank.floor() => Ok(Self(rank as i32)),
            _ => Err(Error::domain("a rank is a whole number or ¯")),
        }
    }

    /// The `k` for which `f⍤k` has this monadic rank, these left and right ranks, or all three.
    pub(crate) fn operand(ranks: &[Self]) -> Array {
        match ranks {
            [first, rest @ ..] if rest.iter().all(|rank| rank == first) => first.to_array(),
            _ => Array::vector(
                ranks
                    .iter()
                    .map(|rank| rank.finite().map_or(f64::INFINITY, f64::from))
                    .collect::<Vec<_>>(),
            ),
        }
    }

    pub(crate) fn to_array(self) -> Array {
        self.finite().map_or(Array::scalar(f64::INFINITY), |rank| {
            Array::scalar(i64::from(rank))
        })
    }
}

impl fmt::Display for Rank {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.finite() {
            None => write!(out, "¯"),
            Some(rank) if rank < 0 => write!(out, "¯{}", rank.unsigned_abs()),
            Some(rank) => write!(out, "{rank}"),
        }
    }
}

/// A bound on how many leading axes of two frames are paired.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Coherence(usize);

impl Coherence {
    pub(crate) const ZERO: Self = Self(0);
    pub(crate) const INFINITE: Self = Self(usize::MAX);

    /// The coherence as a number, unless it is infinite.
    pub(crate) fn finite(self) -> Option<usize> {
        (self != Self::INFINITE).then_some(self.0)
    }

    /// How many axes of a frame with `axes` axes are bound.
    pub(crate) fn bound(self, axes: usize) -> usize {
        self.0.min(axes)
    }

    /// The coherence that `k.f` gives.
    pub(crate) fn from_operand(k: &Array) -> Result<Self> {
        if *k == Array::jot() {
            return Ok(Self::ZERO);
        }
        match k.single().and_then(|item| item.number()) {
            // The cast saturates, which takes infinity to `INFINITE`.
            Some(k) if k >= 0.0 && k == k.floor() => Ok(Self(k as usize)),
            _ => Err(Error::domain(
                "a coherence is one whole number, 0 or more, or ¯",
            )),
        }
    }
}

impl fmt::Display for Coherence {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.finite() {
            None => write!(out, "¯"),
            Some(coherence) => write!(out, "{coherence}"),
        }
    }
}
