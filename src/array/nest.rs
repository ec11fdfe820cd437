//! Arrays seen as their *elements*, as APL and BQN see them.
//!
//! An element is what a box holds, or else a simple item as a scalar. So `1⊃2 3` has the elements `1` and `2 3`, and an
//! array that mixes numbers, characters and arrays is one of boxes. An array is *settled* if it has boxes only where it
//! needs them: the elements `1` and `2` make the simple list `1 2`.

use super::{Array, Data, Item, Kind, Shape, room};
use crate::error::{Error, Result};
use crate::limits::{self, deeper};

impl Array {
    pub(crate) fn is_nested(&self) -> bool {
        self.kind() == Kind::Box
    }

    /// Whether it is one number or character, with no axes.
    pub(crate) fn is_atom(&self) -> bool {
        self.rank() == 0 && !self.is_nested()
    }

    /// The number of major cells. A scalar has one.
    pub(crate) fn tally(&self) -> usize {
        self.shape().first().copied().unwrap_or(1)
    }

    /// The shape of a major cell.
    pub(crate) fn cell_shape(&self) -> &[usize] {
        &self.shape()[self.rank().min(1)..]
    }

    /// The array, with axes of length 1 before its own until it has `rank`.
    pub(crate) fn raised(&self, rank: usize) -> Self {
        let ones = std::iter::repeat_n(1, rank.saturating_sub(self.rank()));
        self.with_shape(ones.chain(self.shape().iter().copied()).collect::<Shape>())
    }

    /// A count or an index as a scalar.
    pub(crate) fn count(count: usize) -> Self {
        Self::scalar(count as i64)
    }

    /// Indices that count from `origin`, one for each place in `shape`.
    pub(crate) fn indices(
        shape: &[usize],
        places: impl IntoIterator<Item = usize>,
        origin: i64,
    ) -> Self {
        let index = |place: usize| place as i64 + origin;
        Self::new(shape, places.into_iter().map(index).collect::<Vec<_>>())
    }

    /// An array whose items count up from `origin`.
    pub(crate) fn numbered(shape: &[usize], origin: i64) -> Result<Self> {
        Ok(Self::indices(shape, 0..room(shape)?, origin))
    }

    pub(crate) fn element(&self, index: usize) -> Self {
        match self.item(index) {
            Item::Box(inner) => inner,
            item => item.into(),
        }
    }

    pub(crate) fn elements(
        &self,
    ) -> impl ExactSizeIterator<Item = Self> + DoubleEndedIterator + '_ {
        (0..self.len()).map(|index| self.element(index))
    }

    /// The array with each of `contents` in a box, if boxes may nest so deeply.
    pub(crate) fn of_boxes(shape: &[usize], contents: Vec<Self>) -> Result<Self> {
        let (boxes, most) = (Self::new(shape, contents), limits::current().box_depth);
        if boxes.depth() > most {
            return Err(Error::limit(format!(
                "boxes are nested more than {most} deep"
            )));
        }
        Ok(boxes)
    }

    /// The settled array that has these elements.
    pub(crate) fn of_elements(shape: &[usize], elements: Vec<Self>) -> Result<Self> {
        Self::of_boxes(shape, elements).map(|boxes| boxes.settled())
    }

    /// The result of `make` for each place in `shape`, once there is known to be room for them.
    pub(crate) fn for_each_place(
        shape: &[usize],
        mut make: impl FnMut(usize) -> Result<Self>,
    ) -> Result<Vec<Self>> {
        let count = Self::jot().room_for(shape)?;
        let mut words = 0_usize;
        (0..count)
            .map(|place| {
                limits::poll()?;
                let made = make(place)?;
                if !made.is_shared() {
                    words = words.saturating_add(made.words());
                    limits::items(&[words])?;
                }
                Ok(made)
            })
            .collect()
    }

    /// The same elements, each in a box.
    pub(crate) fn in_boxes(&self) -> Result<Self> {
        if self.is_nested() {
            return Ok(self.clone());
        }
        Self::jot().room_for(self.shape())?;
        Self::of_boxes(self.shape(), self.elements().collect())
    }

    /// The same elements, out of their boxes if all are numbers or all are characters.
    pub(crate) fn settled(&self) -> Self {
        if self.depth() != 1 {
            return self.clone();
        }
        let kind = self.element(0).kind();
        let item = |element: Self| match element.is_atom() && element.kind() == kind {
            true => Ok(element.item(0)),
            false => Err(Error::domain("")),
        };
        Data::from_items(self.elements().map(item))
            .map_or_else(|_| self.clone(), |data| Self::new(self.shape(), data))
    }

    /// Whether the array, or any array in its boxes, passes the test.
    pub(crate) fn holds_any(&self, test: &dyn Fn(&Self) -> bool) -> bool {
        let inside = |inner: Self| !limits::is_running() || deeper(|| inner.holds_any(test));
        test(self) || (self.is_nested() && self.elements().any(inside))
    }

    /// The same structure, with `change` applied to each simple array in it.
    pub(crate) fn map_leaves(&self, change: &dyn Fn(&Self) -> Result<Self>) -> Result<Self> {
        if !self.is_nested() {
            return change(self);
        }
        let inner = |index| deeper(|| self.element(index).map_leaves(change));
        let boxes = Self::of_boxes(self.shape(), Self::for_each_place(self.shape(), inner)?)?;
        let prototype = self.prototype().map(|own| own.map_leaves(change));
        Ok(boxes.with_prototype(prototype.transpose()?))
    }

    /// The same structure, with zeros and blanks in it.
    pub(crate) fn blanked(&self) -> Result<Self> {
        self.map_leaves(&|leaf| leaf.fills(leaf.shape()))
    }

    /// How many levels of arrays lie above its deepest number or character.
    pub(crate) fn levels(&self) -> usize {
        let below = |element: Self| match limits::is_running() {
            true => deeper(|| element.levels()),
            false => 0,
        };
        match self.is_nested() {
            true => 1 + self.elements().map(below).max().unwrap_or(0),
            false => usize::from(self.rank() > 0),
        }
    }

    /// Its numbers and characters in order, as a list.
    pub(crate) fn enlisted(&self) -> Result<Self> {
        fn gather(array: &Array, leaves: &mut Vec<Array>, count: &mut usize) -> Result<()> {
            limits::poll()?;
            if array.is_nested() {
                return (array.elements())
                    .try_for_each(|inner| deeper(|| gather(&inner, leaves, count)));
            }
            *count += array.len().max(8);
            limits::items(&[*count])?;
            leaves.push(array.clone());
            Ok(())
        }
        let mut leaves = Vec::new();
        gather(self, &mut leaves, &mut 0)?;
        Self::run_together(&leaves, true)
    }

    /// The items of all the pieces, as one list. Unless it `mixes`, pieces that have items must be of one kind.
    pub(crate) fn run_together(pieces: &[Self], mixes: bool) -> Result<Self> {
        let count = pieces.iter().map(Self::len).fold(0, usize::saturating_add);
        let mut full = pieces.iter().filter(|piece| !piece.is_empty());
        let Some(first) = full.next() else {
            let none = || Self::lengths(&[]);
            return Ok((pieces.first()).map_or_else(none, |first| first.with_shape(&[0][..])));
        };
        let boxes = mixes && full.any(|piece| piece.kind() != first.kind());
        if boxes { Self::jot() } else { first.clone() }.room_for(&[count])?;
        let mut data = Data::from(Vec::<i64>::new());
        for piece in pieces {
            match boxes {
                true => data.append(piece.in_boxes()?.data())?,
                false => data.append(piece.data())?,
            }
        }
        Ok(Self::vector(data))
    }
}

/// The index on each axis of the item at a row-major place.
pub(crate) fn coordinates(shape: &[usize], mut place: usize) -> Shape {
    let mut found = Shape::from_slice(shape);
    for index in found.iter_mut().rev() {
        (place, *index) = (place / *index, place % *index);
    }
    found
}

/// The row-major place of the item that has these indices.
pub(crate) fn place_of(shape: &[usize], indices: impl IntoIterator<Item = usize>) -> usize {
    let axes = shape.iter().zip(indices);
    axes.fold(0, |place, (length, index)| place * length + index)
}
