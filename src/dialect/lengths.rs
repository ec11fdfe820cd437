//! The lengths of a value's axes, in terms of those of the arguments, for one pair of their ranks.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::array::{Array, Item, Kind, Prim, Rank};

/// The most items of a list whose values are followed.
const MOST_FOLLOWED: usize = 16;

/// Whole numbers beyond this are not followed, so that no sum or product of two overflows.
const LARGEST: i64 = 1 << 30;

/// A whole number: a constant, or an unknown plus a constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Length {
    /// Which unknown, or 0 for none.
    unknown: u32,
    offset: i64,
    least: i64,
}

impl Length {
    pub(super) const ONE: Self = Self::of(1);

    const fn of(number: i64) -> Self {
        Self { unknown: 0, offset: number, least: number }
    }

    pub(super) fn constant(self) -> Option<i64> {
        (self.unknown == 0).then_some(self.offset)
    }

    pub(super) fn may_be(self, number: i64) -> bool {
        self.constant().map_or(self.least <= number, |own| own == number)
    }

    pub(super) fn may_equal(self, other: Self) -> bool {
        match (self.constant(), other.constant()) {
            (Some(number), _) => other.may_be(number),
            (_, Some(number)) => self.may_be(number),
            _ => self.unknown != other.unknown || self == other,
        }
    }

    /// The better known of two that are equal.
    fn or(self, other: Self) -> Self {
        if self.unknown != 0 && (other.unknown == 0 || other.least > self.least) { other } else { self }
    }
}

pub(super) type Lengths = SmallVec<[Length; 4]>;

pub(super) fn may_be_single(shape: &[Length]) -> bool {
    shape.iter().all(|length| length.may_be(1))
}

pub(super) fn may_be_empty(shape: &[Length]) -> bool {
    shape.iter().any(|length| length.may_be(0))
}

pub(super) fn may_match(left: &[Length], right: &[Length]) -> bool {
    left.len() == right.len() && left.iter().zip(right).all(|(left, &right)| left.may_equal(right))
}

/// The shape that two agree on, where the shorter is a prefix of the longer.
pub(super) fn agreed(left: &[Length], right: &[Length]) -> Lengths {
    let (long, short) = if left.len() >= right.len() { (left, right) } else { (right, left) };
    long.iter().enumerate().map(|(axis, &own)| short.get(axis).map_or(own, |&other| own.or(other))).collect()
}

/// What is known of a value.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Extent {
    pub(super) shape: Option<Lengths>,
    /// The items of a scalar or a short list of whole numbers.
    items: Option<Lengths>,
    /// If it may hold boxes that were made from the arguments, the shape inside them all, where that is known.
    pub(super) contents: Option<Option<Lengths>>,
}

impl Extent {
    pub(super) fn shaped(shape: Option<Lengths>) -> Self {
        Self { shape, ..Self::default() }
    }

    fn list(items: Lengths) -> Self {
        Self { shape: Some([Length::of(items.len() as i64)][..].into()), items: Some(items), contents: None }
    }

    fn scalar(item: Option<Length>) -> Self {
        Self { shape: Some(Lengths::new()), items: item.map(|item| [item][..].into()), contents: None }
    }

    pub(super) fn constant(array: &Array) -> Self {
        let whole = |item: Item| item.integer().filter(|int| (-LARGEST..LARGEST).contains(int));
        let is_followed = array.rank() <= 1 && array.len() <= MOST_FOLLOWED;
        Self {
            shape: Some(array.shape().iter().map(|&length| Length::of((length as i64).min(LARGEST))).collect()),
            items: is_followed.then(|| array.iter().map(|item| whole(item).map(Length::of)).collect()).flatten(),
            contents: (array.kind() == Kind::Box).then_some(None),
        }
    }

    pub(super) fn rank(&self) -> Option<usize> {
        self.shape.as_ref().map(Lengths::len)
    }

    /// The frame and the cell.
    pub(super) fn split(&self, rank: Rank) -> (Self, Self) {
        let Some(shape) = &self.shape else {
            let scalar = |is_scalar: bool| if is_scalar { Self::scalar(None) } else { Self::default() };
            return (scalar(rank == Rank::INFINITE), scalar(rank == Rank::ZERO));
        };
        let (frame, cell) = shape.split_at(shape.len() - rank.cell(shape.len()));
        (
            Self::shaped(Some(frame.into())),
            if frame.is_empty() {
                self.clone()
            } else {
                Self::shaped(Some(cell.into())).holding(self.contents.clone())
            },
        )
    }

    /// The axes of this, and then those of `other`.
    pub(super) fn before(&self, other: &Self) -> Self {
        Self::shaped(self.shape.as_ref().zip(other.shape.as_ref()).map(|(own, other)| joined(own, other)))
    }

    /// Whether it is made of lengths that are all above 0.
    pub(super) fn is_positive(&self) -> bool {
        self.items.as_ref().is_some_and(|items| items.iter().all(|item| item.least > 0))
    }

    pub(super) fn holding(self, contents: Option<Option<Lengths>>) -> Self {
        Self { contents, ..self }
    }

    pub(super) fn opened(&self) -> Self {
        self.before(&Self::shaped(self.contents.clone().flatten()))
    }

    /// The axes without the first, or without the last.
    pub(super) fn without(&self, first: bool) -> Self {
        if first { self.split(Rank::new(-1)).1 } else { self.split(Rank::new(1)).0 }
    }

    /// The length of the first axis, or of the last. A scalar has one item.
    pub(super) fn end(&self, first: bool) -> Option<Length> {
        self.shape.as_ref().map(|shape| *if first { shape.first() } else { shape.last() }.unwrap_or(&Length::ONE))
    }
}

fn joined(front: &[Length], back: &[Length]) -> Lengths {
    front.iter().chain(back).copied().collect()
}

/// Gives out unknowns, the same one for the same calculation.
#[derive(Default)]
pub(super) struct Unknowns {
    count: u32,
    made: FxHashMap<(Prim, Length, Length), Length>,
    /// How many lengths have depended on items.
    pub(super) from_items: u32,
}

impl Unknowns {
    pub(super) fn fresh(&mut self) -> Length {
        self.count += 1;
        Length { unknown: self.count, offset: 0, least: 0 }
    }

    pub(super) fn at_least(&mut self, least: i64) -> Length {
        Length { least, ..self.fresh() }
    }

    fn of_items(&mut self) -> Length {
        self.from_items += 1;
        self.fresh()
    }

    fn made(&mut self, by: Prim, x: Length, y: Length, least: i64) -> Length {
        let fresh = self.at_least(least.min(LARGEST));
        *self.made.entry((by, x, y)).or_insert(fresh)
    }

    fn plus(&mut self, x: Length, y: Length) -> Length {
        let (offset, least) = (x.offset + y.offset, x.least + y.least);
        match x.unknown.min(y.unknown) == 0 && offset.abs().max(least.abs()) < LARGEST {
            true => Length { unknown: x.unknown.max(y.unknown), offset, least },
            false => self.made(Prim::Plus, x, y, least.max(-LARGEST)),
        }
    }

    /// The product of two that are not negative.
    fn times(&mut self, x: Length, y: Length) -> Length {
        match (x.constant(), y.constant()) {
            (Some(x), Some(y)) if x * y < LARGEST => Length::of(x * y),
            (Some(0), _) | (_, Some(1)) => x,
            (Some(1), _) | (_, Some(0)) => y,
            _ => self.made(Prim::Times, x, y, x.least * y.least),
        }
    }

    fn count(&mut self, shape: &[Length]) -> Length {
        shape.iter().fold(Length::ONE, |product, &length| self.times(product, length))
    }

    /// The lengths that a left argument gives, or `None` for each that is not known.
    fn counts(x: &Extent) -> Option<Vec<Option<Length>>> {
        let count = x.end(true)?.constant().filter(|&count| x.rank() <= Some(1) && count <= MOST_FOLLOWED as i64)?;
        Some((0..count as usize).map(|at| x.items.as_ref().map(|items| items[at])).collect())
    }

    fn magnitude(&mut self, count: Option<Length>) -> Length {
        match count {
            Some(count) if count.least >= 0 => count,
            Some(count) if count.unknown == 0 => Length::of(-count.offset),
            Some(count) => self.made(Prim::Stile, count, count, 0),
            None => self.of_items(),
        }
    }

    pub(super) fn monad(&mut self, prim: Prim, y: &Extent) -> Extent {
        let list = |length: Length| Extent::shaped(Some([length][..].into()));
        let reversed = |lengths: &Option<Lengths>| lengths.as_ref().map(|all| all.iter().rev().copied().collect());
        match (prim, &y.shape) {
            (Prim::Reverse | Prim::Flip, _) => Extent { items: reversed(&y.items), ..y.clone() },
            _ if prim.is_scalar_monad() => Extent::shaped(y.shape.clone()),
            (Prim::Tally, _) => Extent::scalar(y.end(true)),
            (Prim::Less, _) => Extent { contents: Some(y.shape.clone()), ..Extent::scalar(None) },
            (Prim::Greater, _) => y.opened(),
            (Prim::Rho, Some(shape)) => Extent::list(shape.clone()),
            (Prim::Transpose, _) => Extent::shaped(reversed(&y.shape)),
            (Prim::Domino, Some(shape)) if shape.len() <= 2 => Extent::shaped(reversed(&y.shape)),
            (Prim::Comma, Some(shape)) => Extent { items: y.items.clone(), ..list(self.count(shape)) },
            (Prim::Table, Some(shape)) => {
                let (rows, rest) = shape.split_first().unwrap_or((&Length::ONE, &[]));
                Extent::shaped(Some([*rows, self.count(rest)][..].into()))
            }
            (Prim::GradeUp | Prim::GradeDown, Some(_)) => y.end(true).map(list).unwrap_or_default(),
            (Prim::Iota, _) => list(self.magnitude(y.items.as_ref().and_then(|items| items.first().copied()))),
            (Prim::Rho | Prim::Comma | Prim::GradeUp | Prim::GradeDown, None) => list(self.of_items()),
            _ => Extent::default(),
        }
    }

    /// A dyad that is not scalar, on arguments that it takes whole.
    pub(super) fn dyad(&mut self, prim: Prim, x: &Extent, y: &Extent) -> Extent {
        match prim {
            Prim::Rho => Extent::shaped(
                Self::counts(x).map(|counts| counts.into_iter().map(|count| self.magnitude(count)).collect()),
            ),
            Prim::Take | Prim::Drop => self.cut(prim, x, y).unwrap_or_default(),
            Prim::Comma | Prim::Table => self.join(prim == Prim::Table, x, y).unwrap_or_default(),
            Prim::Transpose => Extent::shaped(Self::permuted(x, y)),
            Prim::Reverse | Prim::Flip | Prim::Iota => Extent::shaped(y.shape.clone()),
            Prim::Member => Extent::shaped(x.shape.clone()),
            Prim::Match | Prim::Tally => Extent::scalar(None),
            Prim::From => x.before(&y.without(true)),
            Prim::Decode => x.without(false).before(&y.without(true)),
            Prim::Encode => x.before(y),
            Prim::Domino if y.rank().is_some_and(|rank| rank <= 2) => y.without(true).before(&x.without(true)),
            _ => Extent::default(),
        }
    }

    /// Whether `x⍴y` is empty whenever `y` is.
    pub(super) fn keeps_count(&self, x: &Extent, y: &Extent) -> bool {
        let has_all =
            |(wanted, own): (&Lengths, &Lengths)| own.iter().all(|own| !own.may_be(0) || wanted.contains(own));
        x.items.as_ref().zip(y.shape.as_ref()).is_some_and(has_all)
    }

    /// A scalar dyad whose result has this shape.
    pub(super) fn arithmetic(&mut self, prim: Prim, x: &Extent, y: &Extent, shape: Option<Lengths>) -> Extent {
        let item = match (x.items.as_deref(), prim, y.items.as_deref()) {
            (Some(&[x]), Prim::Plus, Some(&[y])) => Some(self.plus(x, y)),
            (Some(&[x]), Prim::Minus, Some(&[y])) => y.constant().map(|y| self.plus(x, Length::of(-y))),
            _ => None,
        };
        Extent {
            items: item.filter(|_| shape.as_ref().is_some_and(|shape| shape.len() <= 1)).map(|item| [item][..].into()),
            ..Extent::shaped(shape)
        }
    }

    fn cut(&mut self, prim: Prim, x: &Extent, y: &Extent) -> Option<Extent> {
        let counts = Self::counts(x)?;
        let mut shape = y.shape.clone()?;
        shape.resize(shape.len().max(counts.len()), Length::ONE);
        for (length, &count) in shape.iter_mut().zip(&counts) {
            let count = self.magnitude(count);
            *length = match (count.constant(), length.constant()) {
                _ if prim == Prim::Take => count,
                (Some(count), Some(length)) => Length::of((length - count).max(0)),
                (Some(count), _) if count <= length.least => self.plus(*length, Length::of(-count)),
                _ => self.made(Prim::Drop, count, *length, 0),
            };
        }
        if let (Prim::Drop, Some(items), [Some(count)]) = (prim, &y.items, &counts[..])
            && let Some(count) = count.constant()
        {
            let gone = items.len().min(count.unsigned_abs() as usize);
            return Some(Extent::list(if count < 0 { &items[..items.len() - gone] } else { &items[gone..] }.into()));
        }
        Some(Extent::shaped(Some(shape)))
    }

    /// The length that each of two arrays has along the axis that joins them, and its other axes. A scalar has none.
    pub(super) fn pieces(first: bool, x: &Extent, y: &Extent) -> Option<[(Length, Option<Lengths>); 2]> {
        let rank = x.rank()?.max(y.rank()?);
        let piece = |own: &Extent| match own.rank()? {
            0 => Some((Length::ONE, None)),
            axes if axes == rank => Some((own.end(first)?, own.without(first).shape)),
            _ => Some((Length::ONE, own.shape.clone())),
        };
        Some([piece(x)?, piece(y)?])
    }

    fn join(&mut self, first: bool, x: &Extent, y: &Extent) -> Option<Extent> {
        if let Some((x, y)) = x.items.as_ref().zip(y.items.as_ref()).filter(|(x, y)| x.len() + y.len() <= MOST_FOLLOWED)
        {
            return Some(Extent::list(joined(x, y)));
        }
        let [(left, left_others), (right, right_others)] = Self::pieces(first, x, y)?;
        let mut shape = agreed(&left_others.unwrap_or_default(), &right_others.unwrap_or_default());
        shape.insert(if first { 0 } else { shape.len() }, self.plus(left, right));
        Some(Extent::shaped(Some(shape)))
    }

    fn permuted(x: &Extent, y: &Extent) -> Option<Lengths> {
        let (places, shape) = (x.items.as_ref()?, y.shape.as_ref()?);
        let axis =
            |place: usize| shape.get(places.iter().position(|own| own.constant() == Some(place as i64))?).copied();
        (0..shape.len()).map(axis).collect()
    }

    /// `x⌿y`, or `x⍀y`.
    pub(super) fn replicate(&mut self, expands: bool, x: &Extent, y: &Extent) -> Extent {
        let length = match (x.items.as_deref(), y.end(true)) {
            _ if expands => x.end(true),
            (Some(&[count]), Some(length)) if count.least >= 0 => Some(self.times(count, length)),
            (Some(counts @ [_, _, ..]), _) => counts.iter().copied().reduce(|sum, count| self.plus(sum, count)),
            _ => None,
        };
        let length = length.unwrap_or_else(|| self.of_items());
        Extent::shaped(Some([length][..].into())).before(&y.without(true))
    }

    /// What two have in common.
    pub(super) fn either(&mut self, x: &Extent, y: &Extent) -> Extent {
        let both = x.shape.as_ref().zip(y.shape.as_ref()).filter(|(x, y)| x.len() == y.len());
        let common = |(&x, &y): (&Length, &Length)| if x == y { x } else { self.fresh() };
        Extent::shaped(both.map(|(x, y)| x.iter().zip(y).map(common).collect()))
    }
}
