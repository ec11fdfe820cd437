//! What is known of an array: its rank, the lengths of its axes, and what it holds.

use std::ops::BitOr;
use std::rc::Rc;

use super::length::{Length, derived_unknown, fresh_unknown};
use crate::array::{Array, Kind, Rank, Shape};

const MANY: usize = usize::MAX;

/// The most axes whose unknown lengths are followed, and the most items of a list whose values are.
pub(super) const MOST_FOLLOWED: usize = 64;

/// The sorts of item that an array may hold. An empty array passes for any.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Items(u8);

impl Items {
    pub(crate) const BOOLEANS: Self = Self(0b1);
    pub(crate) const NUMBERS: Self = Self(0b11);
    pub(crate) const CHARS: Self = Self(0b100);
    /// Numbers or characters.
    pub(crate) const SIMPLE: Self = Self(0b111);
    pub(crate) const BOXES: Self = Self(0b1000);
    pub(crate) const ANY: Self = Self(0b1111);

    pub(crate) fn of(kind: Kind) -> Self {
        match kind {
            Kind::Number => Self::NUMBERS,
            Kind::Char => Self::CHARS,
            Kind::Box => Self::BOXES,
        }
    }

    pub(crate) fn is_within(self, other: Self) -> bool {
        self | other == other
    }

    pub(crate) fn is_simple(self) -> bool {
        self.is_within(Self::SIMPLE)
    }

    pub(crate) fn kind(self) -> Option<Kind> {
        [Kind::Number, Kind::Char, Kind::Box]
            .into_iter()
            .find(|&kind| self.is_within(Self::of(kind)))
    }
}

impl BitOr for Items {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// What is known of the items themselves, where a later shape may depend on them.
#[derive(Clone, Debug)]
pub(super) enum Contents {
    Unknown,
    /// The items of a scalar, or of a short list, of whole numbers.
    Counts(Rc<[Length]>),
    /// It is the shape of an array of this form, whose rank is not known.
    ShapeOf(Rc<Form>),
    /// Each item is a box with an array of this form in it.
    Boxes(Rc<Form>),
}

/// What is known of an array, wherever it is defined.
#[derive(Clone, Debug)]
pub(crate) struct Form {
    /// The fewest and the most axes that it may have.
    pub(crate) least: usize,
    pub(crate) most: usize,
    /// Stands for the rank, where that is not known. Two ranks with one unknown other than 0 are equal.
    rank: u64,
    /// There are lengths whenever the rank is known, and is not vast.
    lengths: Option<Rc<[Length]>>,
    /// It is certainly not empty.
    pub(crate) has_items: bool,
    pub(crate) items: Items,
    pub(super) contents: Contents,
}

impl Form {
    pub(crate) const ANY: Self = Self {
        least: 0,
        most: MANY,
        rank: 0,
        lengths: None,
        has_items: false,
        items: Items::ANY,
        contents: Contents::Unknown,
    };

    /// An array of which nothing is known but that it has the rank of itself.
    pub(crate) fn unknown() -> Self {
        Self::between(0, MANY)
    }

    /// An unknown array that has the same rank wherever this name stands.
    pub(super) fn named(name: &str) -> Self {
        Self {
            rank: derived_unknown(&name.bytes().map(u64::from).collect::<Vec<_>>()),
            ..Self::ANY
        }
    }

    pub(crate) fn of_lengths(lengths: impl IntoIterator<Item = Length>) -> Self {
        let lengths: Rc<[Length]> = lengths.into_iter().collect();
        let has_items = lengths.iter().all(|length| length.is_positive());
        Self {
            least: lengths.len(),
            most: lengths.len(),
            lengths: Some(lengths),
            has_items,
            ..Self::ANY
        }
    }

    pub(crate) fn exact(shape: &[usize]) -> Self {
        Self::of_lengths(
            shape
                .iter()
                .map(|&length| Length::of(length.try_into().unwrap_or(i64::MAX))),
        )
    }

    pub(crate) fn between(least: usize, most: usize) -> Self {
        Self::ranked(least, most, fresh_unknown())
    }

    pub(crate) fn with_axes(axes: usize) -> Self {
        Self::between(axes, axes)
    }

    fn ranked(least: usize, most: usize, rank: u64) -> Self {
        match least == most && most <= MOST_FOLLOWED {
            true => Self::of_lengths((0..most).map(|_| Length::at_least(0))),
            false => Self {
                least,
                most,
                rank,
                ..Self::ANY
            },
        }
    }

    /// A form whose rank is the function of these two ranks that `symbol` names.
    fn derived(&self, symbol: char, other: &Self, least: usize, most: usize) -> Self {
        let unknown = |form: &Self| {
            form.axes()
                .map(|axes| derived_unknown(&[axes as u64]))
                .unwrap_or(form.rank)
        };
        let parts = [symbol.into(), unknown(self), unknown(other)];
        Self::ranked(
            least,
            most,
            if parts.contains(&0) {
                fresh_unknown()
            } else {
                derived_unknown(&parts)
            },
        )
    }

    pub(crate) fn constant(array: &Array) -> Self {
        let is_short = array.len() <= MOST_FOLLOWED;
        let is_bit = |item: crate::array::Item| matches!(item.integer(), Some(0 | 1));
        let is_boolean = is_short && array.kind() == Kind::Number && array.iter().all(is_bit);
        let form = Self::exact(array.shape()).holding(if is_boolean {
            Items::BOOLEANS
        } else {
            Items::of(array.kind())
        });
        let counts = || {
            array
                .iter()
                .map(|item| item.integer().map(Length::of))
                .collect::<Option<Rc<[Length]>>>()
        };
        match (is_short && array.rank() <= 1).then(counts).flatten() {
            Some(counts) => form.containing(Contents::Counts(counts)),
            None => form,
        }
    }

    /// The list of these whole numbers.
    pub(super) fn list(counts: &[Length]) -> Self {
        Self::exact(&[counts.len()])
            .holding(Items::NUMBERS)
            .containing(Contents::Counts(counts.into()))
    }

    /// The number of axes, if it is known.
    pub(crate) fn axes(&self) -> Option<usize> {
        (self.least == self.most).then_some(self.least)
    }

    pub(crate) fn is_scalar(&self) -> bool {
        self.most == 0
    }

    /// Whether the two certainly have as many axes.
    pub(crate) fn has_rank_of(&self, other: &Self) -> bool {
        self.axes()
            .map_or(self.rank != 0 && self.rank == other.rank, |axes| {
                other.axes() == Some(axes)
            })
    }

    pub(crate) fn lengths(&self) -> Option<&[Length]> {
        self.lengths.as_deref()
    }

    /// The shape, if each length is a constant.
    pub(crate) fn shape(&self) -> Option<Shape> {
        self.lengths()?
            .iter()
            .map(|length| usize::try_from(length.constant()?).ok())
            .collect()
    }

    /// The number of items, if it is a constant.
    pub(crate) fn count(&self) -> Option<usize> {
        usize::try_from(self.size()?.constant()?).ok()
    }

    pub(super) fn size(&self) -> Option<Length> {
        Some(
            self.lengths()?
                .iter()
                .fold(Length::ONE, |product, &length| product.times(length)),
        )
    }

    /// The length of the first axis. A scalar has one item.
    pub(crate) fn first(&self) -> Option<Length> {
        Some(*self.lengths()?.first().unwrap_or(&Length::ONE))
    }

    pub(crate) fn last(&self) -> Option<Length> {
        Some(*self.lengths()?.last().unwrap_or(&Length::ONE))
    }

    /// The items of a scalar, or of a short list, of whole numbers.
    pub(crate) fn counts(&self) -> Option<&[Length]> {
        if let Contents::Counts(counts) = &self.contents {
            Some(counts)
        } else {
            None
        }
    }

    /// Whether it may have exactly one item, as APL extends.
    pub(crate) fn may_be_single(&self) -> bool {
        self.lengths()
            .is_none_or(|lengths| lengths.iter().all(|length| length.may_be(1)))
    }

    /// Whether the two certainly have one shape.
    pub(crate) fn has_shape_of(&self, other: &Self) -> bool {
        self.lengths.is_some() && self.lengths == other.lengths
    }

    pub(crate) fn may_have_shape_of(&self, other: &Self) -> bool {
        self.lengths()
            .zip(other.lengths())
            .is_none_or(|(own, other)| {
                own.len() == other.len()
                    && own
                        .iter()
                        .zip(other)
                        .all(|(own, &other)| own.may_equal(other))
            })
    }

    /// Whether the shapes of `arguments` settle its shape, so that their items do not matter to it.
    pub(crate) fn is_settled_by(&self, arguments: &[&Self]) -> bool {
        let known = || {
            arguments
                .iter()
                .flat_map(|own| own.lengths().into_iter().chain(own.counts()))
                .flatten()
                .copied()
        };
        self.lengths()
            .is_some_and(|lengths| lengths.iter().all(|length| length.follows_from(known())))
    }

    /// The same shape, with other items.
    pub(crate) fn holding(self, items: Items) -> Self {
        Self {
            items,
            contents: Contents::Unknown,
            ..self
        }
    }

    pub(super) fn containing(self, contents: Contents) -> Self {
        Self { contents, ..self }
    }

    /// The same form, which has items if `has_items` says so.
    pub(super) fn nonempty_if(self, has_items: bool) -> Self {
        match &self.lengths {
            _ if !has_items || self.has_items => self,
            Some(lengths) => Self {
                items: self.items,
                ..Self::of_lengths(lengths.iter().map(|own| own.positive()))
            },
            None => Self { has_items, ..self },
        }
    }

    /// The same rank and sort of items, and nothing else.
    pub(crate) fn blurred(&self) -> Self {
        Self::ranked(self.least, self.most, self.rank).holding(self.items)
    }

    /// At least this many axes. A scalar gains axes of length one.
    pub(super) fn raised(&self, axes: usize) -> Self {
        let form = match self.lengths() {
            _ if self.least >= axes => return self.clone(),
            Some([]) if axes <= MOST_FOLLOWED => Self::exact(&vec![1; axes]),
            _ => self
                .derived('⌈', &Self::with_axes(axes), axes, self.most.max(axes))
                .nonempty_if(self.has_items),
        };
        form.holding(self.items)
    }

    /// This frame, with such a cell at each place in it.
    pub(crate) fn then(&self, cell: &Self) -> Self {
        let form = match (self.lengths(), cell.lengths()) {
            _ if self.is_scalar() => return cell.clone(),
            _ if cell.is_scalar() => self.clone(),
            (Some(front), Some(back)) => Self::of_lengths(front.iter().chain(back).copied()),
            _ => self
                .derived(
                    '+',
                    cell,
                    self.least.saturating_add(cell.least),
                    self.most.saturating_add(cell.most),
                )
                .nonempty_if(self.has_items && cell.has_items),
        };
        form.holding_boxes_of(cell)
    }

    /// The same shape, with items that are taken from `source`.
    fn holding_boxes_of(self, source: &Self) -> Self {
        let contents =
            Some(source.contents.clone()).filter(|own| matches!(own, Contents::Boxes(_)));
        self.holding(source.items)
            .containing(contents.unwrap_or(Contents::Unknown))
    }

    /// The frame and the cell under `rank`.
    pub(crate) fn split(&self, rank: Rank) -> (Self, Self) {
        if self.is_scalar()
            || rank == Rank::INFINITE
            || rank
                .finite()
                .is_some_and(|k| k >= 0 && k as usize >= self.most)
        {
            return (Self::exact(&[]), self.clone());
        }
        let (frame, cell) = match self.lengths() {
            _ if rank == Rank::ZERO => (self.clone().holding(Items::ANY), Self::exact(&[])),
            Some(lengths) => {
                let (frame, cell) = lengths.split_at(lengths.len() - rank.cell(lengths.len()));
                (
                    Self::of_lengths(frame.iter().copied()),
                    Self::of_lengths(cell.iter().copied()),
                )
            }
            None => {
                let (is_negative, k) = (
                    rank < Rank::ZERO,
                    rank.finite().map_or(MANY, |k| k.unsigned_abs() as usize),
                );
                let by = Self {
                    least: k,
                    most: k,
                    ..Self::ANY
                };
                let more = |axes: usize| {
                    if axes == MANY {
                        MANY
                    } else {
                        axes.saturating_sub(k)
                    }
                };
                let few = self
                    .derived('⌊', &by, self.least.min(k), self.most.min(k))
                    .nonempty_if(self.has_items);
                let rest = self
                    .derived('-', &by, more(self.least), more(self.most))
                    .nonempty_if(self.has_items);
                if is_negative {
                    (few, rest)
                } else {
                    (rest, few)
                }
            }
        };
        (frame, cell.holding_boxes_of(self))
    }

    /// A major cell.
    pub(crate) fn without_first(&self) -> Self {
        self.split(Rank::new(-1)).1
    }

    /// The frame of its rows.
    pub(crate) fn without_last(&self) -> Self {
        self.split(Rank::new(1)).0
    }

    /// What `>` makes of it, given that it has items.
    pub(crate) fn opened(&self) -> Self {
        match &self.contents {
            Contents::Boxes(inside) => self.then(inside),
            _ => self.then(&Self::unknown()),
        }
    }

    /// The shape that two frames agree on, where the shorter is a prefix of the longer.
    pub(crate) fn longer(&self, other: &Self) -> Self {
        let (long, short) = if self.most >= other.most {
            (self, other)
        } else {
            (other, self)
        };
        match (long.lengths(), short.lengths()) {
            (Some(long), Some(short)) => Self::of_lengths(
                long.iter()
                    .enumerate()
                    .map(|(axis, &own)| short.get(axis).map_or(own, |&other| own.or(other))),
            ),
            _ if short.is_scalar() => long.clone(),
            _ if long.least >= short.most || long.has_rank_of(short) => long.blurred(),
            _ => long.derived('⌈', short, long.least.max(short.least), long.most),
        }
    }

    /// The shape that two frames agree on, where one of a single cell extends.
    pub(crate) fn extended(&self, other: &Self) -> Self {
        let is_single = |form: &Self| form.count() == Some(1);
        match (self.may_be_single(), other.may_be_single()) {
            _ if self.is_scalar() || self.has_shape_of(other) => other.clone(),
            _ if other.is_scalar() => self.clone(),
            (false, false) if !self.may_have_shape_of(other) => Self::unknown(),
            (false, false) => self.meet(other),
            (false, true) => self.clone(),
            (true, false) => other.clone(),
            _ if is_single(self) && other.least >= self.most => other.clone(),
            _ if is_single(other) && self.least >= other.most => self.clone(),
            _ => {
                // A single of many axes takes the shape of a list, so one axis is all that is sure.
                let either = self.either(other);
                let form = either.raised(self.least.max(other.least).min(1));
                form.nonempty_if(self.has_items && other.has_items)
            }
        }
    }

    /// What two have in common.
    pub(crate) fn either(&self, other: &Self) -> Self {
        let common = |(&own, &other): (&Length, &Length)| {
            if own == other {
                own
            } else {
                Length::at_least(0)
            }
        };
        let form = match (self.lengths(), other.lengths()) {
            (Some(own), Some(other)) if own.len() == other.len() => {
                Self::of_lengths(own.iter().zip(other).map(common))
            }
            _ if self.has_rank_of(other) => self.blurred(),
            _ => Self::between(self.least.min(other.least), self.most.max(other.most)),
        };
        form.holding(self.items | other.items)
    }

    /// This form, with what `other` says of the shape too.
    pub(super) fn meet(&self, other: &Self) -> Self {
        let least = self.least.max(other.least);
        let most = self.most.min(other.most).max(least);
        let form = match (self.lengths(), other.lengths()) {
            _ if self.shape().is_some() => self.clone(),
            _ if other.shape().is_some() => other.clone(),
            (Some(_), _) => self.clone(),
            (_, Some(_)) => other.clone(),
            _ => Self::ranked(
                least,
                most,
                if other.rank == 0 {
                    self.rank
                } else {
                    other.rank
                },
            ),
        };
        form.holding(self.items)
            .nonempty_if(self.has_items || other.has_items)
    }
}
