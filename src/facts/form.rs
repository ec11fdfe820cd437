//! What is known of an array's shape.

use crate::array::{Rank, Shape};

const MANY: usize = usize::MAX;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Form {
    /// The fewest and the most axes that it may have.
    pub(crate) least: usize,
    pub(crate) most: usize,
    pub(crate) shape: Option<Shape>,
    /// It is certainly not empty.
    pub(crate) has_items: bool,
}

impl Form {
    pub(crate) const ANY: Self = Self { least: 0, most: MANY, shape: None, has_items: false };

    pub(crate) fn exact(shape: &[usize]) -> Self {
        Self { least: shape.len(), most: shape.len(), shape: Some(shape.into()), has_items: !shape.contains(&0) }
    }

    pub(crate) fn between(least: usize, most: usize) -> Self {
        if most == 0 { Self::exact(&[]) } else { Self { least, most, ..Self::ANY } }
    }

    pub(crate) fn with_axes(axes: usize) -> Self {
        Self::between(axes, axes)
    }

    /// The number of axes, if it is known.
    pub(crate) fn axes(&self) -> Option<usize> {
        (self.least == self.most).then_some(self.least)
    }

    pub(crate) fn is_scalar(&self) -> bool {
        self.most == 0
    }

    /// The number of items, if it is known.
    pub(crate) fn count(&self) -> Option<usize> {
        self.shape.as_ref().map(|shape| shape.iter().fold(1_usize, |count, &length| count.saturating_mul(length)))
    }

    pub(super) fn keeping_items_of(mut self, other: &Self) -> Self {
        self.has_items |= other.has_items && self.shape.is_none();
        self
    }

    /// The same number of axes, of unknown lengths.
    pub(super) fn blurred(&self) -> Self {
        Self::between(self.least, self.most)
    }

    /// At least this many axes. A scalar gains axes of length one.
    pub(super) fn raised(&self, axes: usize) -> Self {
        if self.is_scalar() {
            return Self::exact(&vec![1; axes]);
        }
        if self.least >= axes { self.clone() } else { Self::between(axes, self.most.max(axes)).keeping_items_of(self) }
    }

    /// These axes and then the other's.
    pub(super) fn then(&self, other: &Self) -> Self {
        match (&self.shape, &other.shape) {
            (Some(front), Some(back)) => Self::exact(&[&front[..], back].concat()),
            _ => Self {
                has_items: self.has_items && other.has_items,
                ..Self::between(self.least + other.least, self.most.saturating_add(other.most))
            },
        }
    }

    /// The frame and the cell under `rank`.
    pub(crate) fn split(&self, rank: Rank) -> (Self, Self) {
        if rank == Rank::INFINITE || rank.finite().is_some_and(|rank| rank >= 0 && rank as usize >= self.most) {
            return (Self::exact(&[]), self.clone());
        }
        if let Some(shape) = &self.shape {
            let (frame, cell) = shape.split_at(shape.len() - rank.cell(shape.len()));
            return (Self::exact(frame), Self::exact(cell));
        }
        let is_negative = rank < Rank::ZERO;
        let most = |axes: usize, is_open: bool| if self.most == MANY && is_open { MANY } else { axes };
        let frame =
            Self::between(self.least - rank.cell(self.least), most(self.most - rank.cell(self.most), !is_negative));
        let cell = Self::between(rank.cell(self.least), most(rank.cell(self.most), is_negative));
        (frame.keeping_items_of(self), cell.keeping_items_of(self))
    }

    /// The shape that two frames agree on, when they do.
    pub(super) fn join(&self, other: &Self) -> Self {
        let is_single = |form: &Self| form.count() == Some(1);
        match (is_single(self), is_single(other)) {
            _ if self.is_scalar() => other.clone(),
            _ if other.is_scalar() => self.clone(),
            (true, true) => if self.least < other.least { other } else { self }.clone(),
            (false, false) if self.shape.is_some() && other.shape.is_some() && self != other => Self::ANY,
            (false, _) if self.shape.is_some() => self.clone(),
            (_, false) if other.shape.is_some() => other.clone(),
            _ => Self {
                has_items: self.has_items && other.has_items,
                // A single of many axes takes the shape of a list, so one axis is all that is sure.
                ..Self::between(
                    self.least.min(other.least).max(self.least.max(other.least).min(1)),
                    self.most.max(other.most),
                )
            },
        }
    }

    /// What both say.
    pub(super) fn meet(&self, other: &Self) -> Self {
        if self.shape.is_some() || other.shape.is_some() {
            return if self.shape.is_some() { self } else { other }.clone();
        }
        let least = self.least.max(other.least);
        Self {
            has_items: self.has_items || other.has_items,
            ..Self::between(least, self.most.min(other.most).max(least))
        }
    }
}
