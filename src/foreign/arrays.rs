//! How each language makes arrays: what it encloses, how it mixes kinds, and what it pads with.

use super::Language;
use super::semantics::{SHARP, as_floats_beyond};
use crate::array::structure::{self, Axis, gather};
use crate::array::{Array, Context, Kind, Prim, Shape, primitive, search, spell_shape};
use crate::error::{Error, Result};

/// One of Obverse's own primitives, in origin 0.
pub(super) fn own(prim: Prim, x: Option<&Array>, y: &Array) -> Result<Array> {
    match x {
        Some(x) => primitive::dyad(prim, x, y, &Context::default()),
        None => primitive::monad(prim, y, &Context::default()),
    }
}

/// An array that has no elements, and whose fill is not known.
pub(super) fn without_fill(shape: &[usize]) -> Array {
    Array::new(shape, Vec::<Array>::new())
}

/// The empty array that pads with `fill`.
pub(super) fn empty_with(shape: &[usize], fill: Array) -> Result<Array> {
    match fill.is_atom() {
        true => fill.fills(shape),
        false => Ok(without_fill(shape).with_prototype(Some(fill))),
    }
}

impl Language {
    /// The array in the one form that the language has for it. J keeps every box.
    pub(super) fn made(self, array: Array) -> Result<Array> {
        match self {
            Self::J | Self::ExtendedJ => Ok(array),
            Self::Bqn if array.rank() == 0 => array.in_boxes(),
            Self::Dyalog | Self::Bqn => Ok(array.settled()),
        }
    }

    /// An array of Obverse's as the language holds it, in which no box is needless at any depth.
    pub(crate) fn normal(self, array: &Array) -> Result<Array> {
        if !array.is_nested() || array.is_empty() || self.is_j() {
            return Ok(array.clone());
        }
        let inner = |index| crate::limits::deeper(|| self.normal(&array.element(index)));
        self.collect(array.shape(), Array::for_each_place(array.shape(), inner)?)
    }

    /// The array that has these elements.
    pub(super) fn collect(self, shape: &[usize], elements: Vec<Array>) -> Result<Array> {
        self.made(Array::of_boxes(shape, elements)?)
    }

    /// The array whose element at each place `make` gives. If it has none, it pads with `fill`.
    pub(super) fn tabulate(
        self,
        shape: &[usize],
        fill: impl FnOnce() -> Result<Array>,
        make: impl FnMut(usize) -> Result<Array>,
    ) -> Result<Array> {
        let array = self.collect(shape, Array::for_each_place(shape, make)?)?;
        if self.is_j() || !(array.is_empty() || self == Self::Bqn && array.is_nested()) {
            return Ok(array);
        }
        match fill().and_then(|fill| fill.blanked()) {
            Ok(fill) if array.is_empty() => empty_with(shape, fill),
            Ok(fill) => Ok(array.with_prototype(Some(fill))),
            Err(_) => Ok(array),
        }
    }

    /// The element that pads `y`.
    pub(super) fn fill(self, y: &Array) -> Result<Array> {
        match (self, y.prototype()) {
            _ if !y.is_nested() => Ok(y.fill().into()),
            (Self::J | Self::ExtendedJ, _) => Ok(Array::lengths(&[])),
            (Self::Dyalog, _) if !y.is_empty() => y.element(0).blanked(),
            (_, Some(prototype)) => Ok(prototype.clone()),
            _ if y.rank() == 0 => y.element(0).blanked(),
            _ => Err(self.unmodelled("the fill of this nested array")),
        }
    }

    /// The fill of `y` as a scalar that can be joined to it.
    pub(super) fn padding(self, y: &Array) -> Result<Array> {
        let fill = self.fill(y)?;
        if y.is_nested() {
            fill.boxed()
        } else {
            Ok(fill)
        }
    }

    /// `part`, which holds only elements of `y`, as an array of the language that pads as `y` does.
    pub(super) fn part_of(self, y: &Array, part: Array) -> Result<Array> {
        if !y.is_nested() || self.is_j() {
            return self.made(part);
        }
        let keeps_fill = part.is_empty() || (self == Self::Bqn && part.depth() > 1);
        match keeps_fill.then(|| self.fill(y).ok()).flatten() {
            Some(fill) if part.is_empty() => empty_with(part.shape(), fill),
            fill => self.made(part.with_prototype(fill)),
        }
    }

    /// A cell of `y`, as `Array::cell` numbers them.
    pub(super) fn cell(self, y: &Array, axes: usize, index: usize) -> Result<Array> {
        self.part_of(y, y.cell(axes, index))
    }

    /// What `select` takes from `y`, with the scalar `padding`, or else the fill, wherever it takes nothing.
    pub(super) fn padded(
        self,
        y: &Array,
        padding: Option<&Array>,
        select: impl Fn(&Array) -> Result<Array>,
    ) -> Result<Array> {
        if padding.is_none() && (!y.is_nested() || self.is_j()) {
            return self.made(select(y)?);
        }
        let chosen = select(&Array::numbered(y.shape(), 1)?)?;
        let places = chosen.counts("indices")?;
        if !places.contains(&0) {
            let places = places.into_iter().map(|place| place - 1);
            return self.part_of(y, gather(y, chosen.shape(), places));
        }
        let padding = padding.map_or_else(|| self.padding(y), |own| Ok(own.clone()))?;
        let items = Array::run_together(&[padding, y.clone()], !self.is_j())?;
        y.room_for(chosen.shape())?;
        self.part_of(y, gather(&items, chosen.shape(), places.into_iter()))
    }

    /// `counts↑y`
    pub(super) fn take(self, counts: &[i64], y: &Array, padding: Option<&Array>) -> Result<Array> {
        let counts = Array::vector(counts.to_vec());
        self.padded(y, padding, |y| own(Prim::Take, Some(&counts), y))
    }

    /// Two arrays in forms that can be joined or compared, since both have boxes or neither has.
    pub(super) fn alike(self, x: &Array, y: &Array) -> Result<[Array; 2]> {
        match self.is_j() || x.kind() == y.kind() || x.is_empty() || y.is_empty() {
            true => Ok([x.clone(), y.clone()]),
            false => Ok([x.in_boxes()?, y.in_boxes()?]),
        }
    }

    pub(super) fn join(self, x: &Array, y: &Array, axis: Axis) -> Result<Array> {
        let [left, right] = self.alike(x, y)?;
        let joined = structure::join(&left, &right, axis)?;
        match self {
            Self::Bqn if x.is_empty() && y.is_empty() && x.kind() != y.kind() => {
                Ok(without_fill(joined.shape()))
            }
            Self::Bqn if x.prototype() != y.prototype() || x.prototype().is_none() => {
                self.made(joined)
            }
            _ => self.part_of(if x.is_empty() && !y.is_empty() { y } else { x }, joined),
        }
    }

    /// The array with these cells in `frame`, of which there is at least one. J and Dyalog pad them to one shape.
    pub(super) fn assemble(
        self,
        frame: &[usize],
        mut cells: Vec<Array>,
        padding: Option<&Array>,
    ) -> Result<Array> {
        let first = cells[0].clone();
        let mut shape = Shape::from_slice(first.shape());
        if let Some(other) = cells.iter().find(|cell| cell.shape() != first.shape()) {
            if self == Self::Bqn {
                let [first, other] = [&first, other].map(|cell| spell_shape(cell.shape()));
                return Err(Error::length(format!(
                    "cells of the shapes {first} and {other} cannot make one array"
                )));
            }
            let rank = cells.iter().map(Array::rank).max().unwrap_or(0);
            if self.is_j() && cells.iter().all(Array::is_empty) {
                return Err(self.unmodelled("the padding of empty cells of unequal shapes"));
            }
            cells.iter_mut().for_each(|cell| *cell = cell.raised(rank));
            let longest = |axis| cells.iter().map(|cell| cell.shape()[axis]).max();
            shape = (0..rank).filter_map(longest).collect();
            first.room_for(&[frame, &shape].concat())?;
            let counts: Vec<i64> = shape.iter().map(|&length| length as i64).collect();
            // An empty cell of J takes the type of the others.
            let model = cells.iter().find(|cell| !cell.is_empty()).cloned();
            let model = model.unwrap_or_else(|| highest_type(&cells).clone());
            for cell in cells.iter_mut().filter(|cell| cell.shape() != &shape[..]) {
                if self.is_j() && cell.is_empty() {
                    *cell = model.fills(cell.shape())?;
                }
                *cell = self.take(&counts, cell, padding)?;
            }
        }
        let shape = [frame, &shape].concat();
        if shape.contains(&0) {
            let model = if self.is_j() {
                highest_type(&cells)
            } else {
                &cells[0]
            };
            return Ok(model.with_shape(&shape[..]));
        }
        let whole = Array::run_together(&cells, !self.is_j())?.with_shape(&shape[..]);
        let has_one_fill = cells
            .iter()
            .all(|cell| cell.prototype() == first.prototype());
        self.made(whole.with_prototype(first.prototype().filter(|_| has_one_fill).cloned()))
    }

    /// The array whose cells are the elements of `y`.
    pub(super) fn merge(self, y: &Array, padding: Option<&Array>) -> Result<Array> {
        match y.is_nested() {
            false => Ok(y.clone()),
            true if !y.is_empty() => self.assemble(y.shape(), y.elements().collect(), padding),
            true if self.is_j() => Array::filled(y.shape(), false),
            true if self == Self::Bqn && y.prototype().is_none() => Ok(y.clone()),
            true => self.no_cells(y.shape(), &self.fill(y)?),
        }
    }

    /// The array with an empty `frame`, whose cells would be like `sample`.
    pub(super) fn no_cells(self, frame: &[usize], sample: &Array) -> Result<Array> {
        self.part_of(sample, sample.fills(&[frame, sample.shape()].concat())?)
    }

    /// Whole numbers, from an array that may hold them in boxes as BQN does.
    pub(super) fn integers(self, array: &Array, what: &str) -> Result<Vec<i64>> {
        let array = if self == Self::Bqn {
            array.settled()
        } else {
            array.clone()
        };
        self.whole(&array)?;
        Ok(array.whole_numbers(what)?.into_owned())
    }

    /// As `integers`, for numbers that may not be negative.
    pub(super) fn naturals(self, array: &Array, what: &str) -> Result<Vec<usize>> {
        Array::vector(self.integers(array, what)?).counts(what)
    }

    /// As `integers`, for a scalar or a list.
    pub(super) fn integer_list(self, array: &Array, what: &str) -> Result<Vec<i64>> {
        match array.rank() {
            0 | 1 => self.integers(array, what),
            _ => Err(Error::rank(format!("{what} must be a number or a list"))),
        }
    }

    /// The one whole number in an array.
    pub(super) fn integer(self, array: &Array, what: &str) -> Result<i64> {
        match self.integers(array, what)?[..] {
            [only] => Ok(only),
            _ => Err(Error::length(format!("{what} must be one number"))),
        }
    }

    /// Two arrays in forms whose items compare as the language compares them, and the tolerance for that.
    pub(super) fn comparable(self, x: &Array, y: &Array) -> Result<(Array, Array, f64)> {
        let [x, y] = self.alike(&self.distinct(x)?, &self.distinct(y)?)?;
        let [x, y] = [x, y].map(|own| {
            if self == Self::Dyalog {
                as_floats_beyond(SHARP, &own)
            } else {
                own
            }
        });
        let tolerance = self.tolerance_between(&x, &y);
        Ok((x, y, tolerance))
    }

    /// The array with a token in place of each empty element, since Dyalog tells `''` from `⍬`.
    fn distinct(self, array: &Array) -> Result<Array> {
        let has_empty = |own: &Array| own.is_nested() && own.elements().any(|own| own.is_empty());
        if self != Self::Dyalog || !array.holds_any(&has_empty) {
            return Ok(array.clone());
        }
        let token = |index| match array.element(index) {
            element if element.is_empty() => {
                // No array of the language has a box round a simple scalar.
                let mark = Array::count(0).boxed()?;
                let fill = self.distinct(&self.fill(&element)?.boxed()?)?;
                Array::of_boxes(&[3], vec![mark, Array::lengths(element.shape()), fill])
            }
            element => crate::limits::deeper(|| self.distinct(&element)),
        };
        Array::of_boxes(array.shape(), Array::for_each_place(array.shape(), token)?)
    }

    pub(super) fn matches(self, x: &Array, y: &Array) -> Result<bool> {
        let (x, y, tolerance) = self.comparable(&x.boxed()?, &y.boxed()?)?;
        search::matches(&x, &y, tolerance)
    }

    /// The language's own error that something does not hold, unless it does.
    pub(super) fn check(holds: bool, error: fn(String) -> Error, rule: &str) -> Result<()> {
        if holds {
            Ok(())
        } else {
            Err(error(rule.into()))
        }
    }
}

/// The array whose type J gives to an empty array that is made of these.
pub(super) fn highest_type(arrays: &[Array]) -> &Array {
    let priority = |array: &&Array| match array.kind() {
        Kind::Number if array.ints().is_some() => 0,
        Kind::Char => 1,
        Kind::Box => 2,
        Kind::Number => 3,
    };
    arrays.iter().max_by_key(priority).unwrap_or(&arrays[0])
}
