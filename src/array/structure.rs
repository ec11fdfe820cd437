//! The primitives that rearrange, join and box items without looking at them.

use super::data::Fill;
use super::frame::joined;
use super::{Array, Assembly, Data, Kind, Shape, room, spell_shape};
use crate::error::{Error, Result};

/// The axis along which a primitive works.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Axis {
    First,
    Last,
}

impl Axis {
    /// The axis's number in `array`, unless that is a scalar.
    pub(super) fn of(self, array: &Array) -> Option<usize> {
        array
            .rank()
            .checked_sub(1)
            .map(|last| if self == Self::First { 0 } else { last })
    }
}

/// An array seen along one axis: `outer` blocks, each of `length` slices of `inner` items.
#[derive(Clone, Copy)]
pub(super) struct Lanes {
    pub(super) outer: usize,
    pub(super) length: usize,
    pub(super) inner: usize,
}

impl Lanes {
    pub(super) fn new(shape: &[usize], axis: usize) -> Self {
        Self {
            outer: shape[..axis].iter().product(),
            length: shape[axis],
            inner: shape[axis + 1..].iter().product(),
        }
    }

    /// The index of the first item of each lane.
    pub(super) fn starts(self) -> impl Iterator<Item = usize> {
        (0..self.outer).flat_map(move |block| {
            (0..self.inner).map(move |item| block * self.length * self.inner + item)
        })
    }
}

/// An array with `length` slices along `axis`: the slices of `y` that `picks` names, or fills for `None`.
pub(crate) fn pick(
    y: &Array,
    axis: usize,
    length: usize,
    picks: impl Iterator<Item = Option<usize>> + Clone,
) -> Result<Array> {
    fn copy<T: Fill>(
        items: &[T],
        lanes: Lanes,
        count: usize,
        picks: impl Iterator<Item = Option<usize>> + Clone,
    ) -> Vec<T> {
        let size = lanes.length * lanes.inner;
        let mut results = Vec::with_capacity(count);
        for block in (0..lanes.outer).map(|block| &items[block * size..][..size]) {
            if lanes.inner == 1 {
                results.extend(
                    picks
                        .clone()
                        .map(|pick| pick.map_or_else(T::fill, |place| block[place].clone())),
                );
                continue;
            }
            picks.clone().for_each(|pick| match pick {
                Some(place) => {
                    results.extend_from_slice(&block[place * lanes.inner..][..lanes.inner])
                }
                None => results.resize(results.len() + lanes.inner, T::fill()),
            });
        }
        results
    }
    let mut shape = Shape::from_slice(y.shape());
    shape[axis] = length;
    let count = y.room_for(&shape)?;
    if count == 0 {
        return y.fills(&shape);
    }
    let lanes = Lanes::new(y.shape(), axis);
    if let Some(packed) = y.packed_for(count) {
        let slice = move |block: usize, pick: Option<usize>| {
            (0..lanes.inner)
                .map(move |item| Some((block * lanes.length + pick?) * lanes.inner + item))
        };
        let slices = |block| picks.clone().flat_map(move |pick| slice(block, pick));
        return Ok(Array::new(
            shape,
            packed.gather((0..lanes.outer).flat_map(slices)),
        ));
    }
    Ok(Array::new(
        shape,
        map_data!(y.data(), |items| copy(items, lanes, count, picks)),
    ))
}

pub(crate) fn ravel(y: &Array) -> Array {
    y.with_shape(&[y.len()][..])
}

/// A matrix with a row for each major cell.
pub(crate) fn table(y: &Array) -> Array {
    let (&rows, rest) = y.shape().split_first().unwrap_or((&1, &[]));
    y.with_shape(&[rows, rest.iter().product()][..])
}

pub(crate) fn reshape(shape: &[usize], y: &Array) -> Result<Array> {
    fn cycle<T: Clone>(items: &[T], count: usize) -> Vec<T> {
        let mut results = Vec::with_capacity(count);
        results.extend_from_slice(&items[..items.len().min(count)]);
        while results.len() < count {
            results.extend_from_within(..results.len().min(count - results.len()));
        }
        results
    }
    match y.room_for(shape)? {
        count if count == y.len() => Ok(y.with_shape(shape)),
        _ if y.is_empty() => Err(Error::length(format!(
            "there are no items to fill the shape {}",
            spell_shape(shape)
        ))
        .with_help("↑ pads an empty array with fills")),
        count if y.packed_for(count).is_some() => Ok(gather(y, shape, 0..count)),
        count => Ok(Array::new(
            shape,
            map_data!(y.data(), |items| cycle(items, count)),
        )),
    }
}

pub(super) fn reverse(y: &Array, axis: Axis) -> Result<Array> {
    let Some(axis) = axis.of(y) else {
        return Ok(y.clone());
    };
    let length = y.shape()[axis];
    pick(y, axis, length, (0..length).rev().map(Some))
}

/// Rotates every lane by one amount, or each by its own.
pub(super) fn rotate(x: &Array, y: &Array, axis: Axis) -> Result<Array> {
    let amounts = x.whole_numbers("the amounts of a rotation")?;
    let axis = axis.of(y);
    let mut others = Shape::from_slice(y.shape());
    let length = axis.map_or(1, |axis| others.remove(axis));
    if x.len() != 1 && x.shape() != &others[..] {
        let (given, needed) = (spell_shape(x.shape()), spell_shape(&others));
        let message = format!(
            "a rotation takes one amount, or an array of them of shape {needed}, not {given}"
        );
        return Err(if x.rank() == others.len() {
            Error::length(message)
        } else {
            Error::rank(message)
        });
    }
    let Some(axis) = axis.filter(|_| !y.is_empty()) else {
        return Ok(y.clone());
    };
    let shift = |amount: i64| amount.rem_euclid(length as i64) as usize;
    if let [amount] = amounts[..] {
        return pick(
            y,
            axis,
            length,
            (shift(amount)..length).chain(0..shift(amount)).map(Some),
        );
    }
    let inner = Lanes::new(y.shape(), axis).inner;
    let source = |index: usize| {
        let (block, place, item) = (
            index / inner / length,
            index / inner % length,
            index % inner,
        );
        (block * length + (place + shift(amounts[block * inner + item])) % length) * inner + item
    };
    Ok(gather(y, y.shape(), (0..y.len()).map(source)))
}

/// The items of `y` at these row-major indices, one for each place in `shape`.
pub(crate) fn gather(y: &Array, shape: &[usize], indices: impl Iterator<Item = usize>) -> Array {
    fn copy<T: Clone>(items: &[T], indices: impl Iterator<Item = usize>) -> Vec<T> {
        indices.map(|index| items[index].clone()).collect()
    }
    if let Some(packed) = y.packed_for(shape.iter().product()) {
        return Array::new(shape, packed.gather(indices.map(Some)));
    }
    Array::new(shape, map_data!(y.data(), |items| copy(items, indices)))
}

pub(crate) fn transpose(y: &Array) -> Result<Array> {
    permute(&(0..y.rank()).rev().collect::<Shape>(), y)
}

/// `x⍉y`: each axis of `y` goes to the place that `x` names. Axes that go to one place give a diagonal.
pub(super) fn permute_by(x: &Array, y: &Array, origin: i64) -> Result<Array> {
    let places = x.whole_numbers("the axes for ⍉")?;
    if places.len() != y.rank() {
        return Err(Error::length(format!(
            "⍉ needs a place for each of {} axes, not {}",
            y.rank(),
            places.len()
        )));
    }
    let place = |&place: &i64| {
        usize::try_from(place.checked_sub(origin)?)
            .ok()
            .filter(|&place| place < y.rank())
    };
    permute(
        &places
            .iter()
            .map(place)
            .collect::<Option<Shape>>()
            .ok_or_else(gap_in_axes)?,
        y,
    )
}

fn gap_in_axes() -> Error {
    Error::domain("the axes for ⍉ must count up from the index origin, leaving none out")
}

/// Moves each axis of `y` to its place, counted from 0.
pub(crate) fn permute(places: &[usize], y: &Array) -> Result<Array> {
    fn copy<T: Clone>(items: &[T], axes: &[(usize, usize)], count: usize) -> Vec<T> {
        let (&(length, stride), outer) = axes.split_last().unwrap_or((&(1, 0), &[]));
        let mut results = Vec::with_capacity(count);
        let (mut counters, mut start) = (Shape::from_elem(0, outer.len()), 0);
        while results.len() < count {
            results.extend((0..length).map(|place| items[start + place * stride].clone()));
            for (counter, &(length, stride)) in counters.iter_mut().zip(outer).rev() {
                (*counter, start) = (*counter + 1, start + stride);
                if *counter < length {
                    break;
                }
                (*counter, start) = (0, start - length * stride);
            }
        }
        results
    }
    if places.iter().copied().eq(0..y.rank()) {
        return Ok(y.clone());
    }
    let mut axes = vec![(usize::MAX, 0_usize); places.iter().max().map_or(0, |last| last + 1)];
    let mut stride = 1;
    for (&place, &length) in places.iter().zip(y.shape()).rev() {
        axes[place] = (
            axes[place].0.min(length),
            axes[place].1.saturating_add(stride),
        );
        stride *= length;
    }
    let shape: Shape = axes.iter().map(|&(length, _)| length).collect();
    if shape.contains(&usize::MAX) {
        return Err(gap_in_axes());
    }
    axes.retain(|&(length, _)| length != 1);
    let count = room(&shape)?;
    Ok(Array::new(
        shape,
        map_data!(y.data(), |items| copy(items, &axes, count)),
    ))
}

/// Joins two arrays along an axis. One may lack that axis, and a scalar extends.
pub(crate) fn join(x: &Array, y: &Array, axis: Axis) -> Result<Array> {
    let larger = if x.rank() >= y.rank() { x } else { y };
    let number = axis.of(larger).unwrap_or(0);
    let misfit = || {
        let (left, right) = (spell_shape(x.shape()), spell_shape(y.shape()));
        let axis = if axis == Axis::First { "first" } else { "last" };
        format!("the shapes {left} and {right} cannot be joined along the {axis} axis")
    };
    // A piece's length along the axis, and its other axes.
    let split = |piece: &Array| {
        let mut others = Shape::from_slice(if piece.rank() == 0 {
            larger.shape()
        } else {
            piece.shape()
        });
        let length = if others.len() == larger.rank() && !others.is_empty() {
            others.remove(number)
        } else {
            1
        };
        (if piece.rank() == 0 { 1 } else { length }, others)
    };
    let ((left_length, others), (right_length, right_others)) = (split(x), split(y));
    if others.len() != right_others.len() {
        return Err(Error::rank(misfit()));
    }
    if others != right_others {
        return Err(Error::length(misfit()));
    }
    let mut shape = others.clone();
    shape.insert(number, left_length + right_length);
    let count = x.room_for(&shape).and(y.room_for(&shape))?;
    let extended = |piece: &Array| {
        if piece.rank() == 0 {
            reshape(&others, piece)
        } else {
            Ok(piece.clone())
        }
    };
    let (left, right) = (extended(x)?, extended(y)?);
    if count == 0 {
        return if x.is_empty() && !y.is_empty() { y } else { x }.fills(&shape);
    }
    let mut data = map_data!(left.data(), |_items| Vec::with_capacity(count));
    data.append(left.data())?;
    data.append(right.data())?;
    let lanes = Lanes::new(&shape, number);
    if lanes.outer > 1 {
        fn interleave<T: Clone>(items: &[T], blocks: usize, front: usize, back: usize) -> Vec<T> {
            let mut results = Vec::with_capacity(items.len());
            for block in 0..blocks {
                results.extend_from_slice(&items[block * front..][..front]);
                results.extend_from_slice(&items[blocks * front + block * back..][..back]);
            }
            results
        }
        data = map_data!(&data, |items| interleave(
            items,
            lanes.outer,
            left_length,
            right_length
        ));
    }
    Ok(Array::new(shape, data))
}

/// `≢y`
pub(crate) fn tally(y: &Array) -> Array {
    Array::scalar(y.shape().first().map_or(1, |&length| length as i64))
}

/// `x⊃y`
pub(super) fn link(x: &Array, y: &Array) -> Result<Array> {
    join(&x.boxed()?, &box_unless_boxed(y)?, Axis::Last)
}

/// `⊃y`
pub(super) fn box_unless_boxed(y: &Array) -> Result<Array> {
    if y.kind() == Kind::Box {
        Ok(y.clone())
    } else {
        y.boxed()
    }
}

/// `>y`, for every item.
pub(super) fn open(y: &Array) -> Result<Array> {
    match y.data() {
        _ if y.is_empty() => Array::filled(y.shape(), 0_i64),
        Data::Box(items) if items.len() == 1 => {
            Ok(items[0].with_shape(joined(y.shape(), items[0].shape())))
        }
        Data::Box(items) => {
            let mut assembly = Assembly::new(y.shape());
            items.iter().try_for_each(|inner| assembly.push(inner))?;
            assembly
                .finish()
                .map_err(|error| error.with_help("to work inside each box, write f¨>"))
        }
        _ => Ok(y.clone()),
    }
}
