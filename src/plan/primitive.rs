//! Lowering the primitives.
//!
//! Only the regular cases are here. Whatever is empty, holds boxes or would be an error is
//! left to the plain evaluator.

use super::FEW;
use super::lower::{Lowerer, Split};
use super::value::{Lazy, Lowered, Miss, Value, joined, need, require};
use crate::array::{Array, Coherence, Context, Item, Prim, Rank, Shape, primitive};
use crate::kernel::{Axis, Id, Lanes, Layout, Num, Sought, WIDEST_ROW};

/// The longest list that `∊` compares every item with.
const SHORT_LIST: usize = 16;
/// A shorter row is rotated as a join of its two parts, which go by columns.
const SHORTEST_ROTATED: usize = 64;

impl Lowerer<'_> {
    pub(super) fn primitive(
        &mut self,
        prim: Prim,
        context: &Context,
        x: Option<&Value>,
        y: &Value,
    ) -> Lowered {
        let is_few = |value: &Value| matches!(value, Value::Known(array) if array.len() <= FEW);
        let may_grow = matches!(
            (prim, x),
            (Prim::Iota, None) | (Prim::Rho | Prim::Take, Some(_))
        );
        require(may_grow || !is_few(y) || !x.is_none_or(is_few))?;
        match x {
            None => self.monad(prim, context, y),
            Some(x) => self.dyad(prim, context, x, y),
        }
    }

    fn monad(&mut self, prim: Prim, context: &Context, y: &Value) -> Lowered {
        match prim {
            Prim::Right => return Ok(y.clone()),
            Prim::Rho => return Ok(Value::Known(Array::lengths(y.shape()))),
            Prim::Tally => {
                return Ok(Value::Known(Array::scalar(
                    y.shape().first().map_or(1, |&tally| tally as i64),
                )));
            }
            Prim::Iota => return self.indices(context.origin, y),
            Prim::Unique | Prim::Firsts | Prim::Classify | Prim::Where => {
                return self.set_monad(prim, context.tolerance, y);
            }
            _ => {}
        }
        let y = self.lazy(y)?;
        let last = y.shape.len().saturating_sub(1);
        let result = match prim {
            Prim::Greater => y,
            Prim::Plus if self.graph.num(y.id) != Num::Char => y,
            _ if prim.is_scalar_monad() => y.like(
                self.graph.scalar(prim, context.tolerance, &[y.id]),
                &y.shape,
            ),
            Prim::Comma => y.like(y.id, &[y.size()]),
            Prim::Table => y.like(
                y.id,
                &y.shape
                    .first()
                    .map_or([1, 1], |&rows| [rows, y.size() / rows]),
            ),
            Prim::Transpose => self.permute(&(0..y.shape.len()).rev().collect::<Vec<_>>(), &y)?,
            Prim::Reverse => self.reverse(last, &y)?,
            Prim::Flip => self.reverse(0, &y)?,
            Prim::GradeUp | Prim::GradeDown
                if y.shape.len() == 1 && (y.cells == 1 || y.size() <= WIDEST_ROW) =>
            {
                let grade = self.graph.grade(prim == Prim::GradeDown, y.size(), y.id);
                y.like(self.counted_from(context.origin, grade), &y.shape)
            }
            _ => return Err(Miss::Unsupported),
        };
        Ok(result.into())
    }

    fn dyad(&mut self, prim: Prim, context: &Context, x: &Value, y: &Value) -> Lowered {
        let last = y.shape().len().saturating_sub(1);
        let result = match prim {
            Prim::Right => return Ok(y.clone()),
            Prim::Left => return Ok(x.clone()),
            _ if prim.is_scalar_dyad() => return self.scalar_dyad(prim, context.tolerance, x, y),
            Prim::Comma => {
                self.join(x, y, x.shape().len().max(y.shape().len()).saturating_sub(1))?
            }
            Prim::Table => self.join(x, y, 0)?,
            Prim::Iota if !y.shape().is_empty() => {
                require(x.shape().len() == 1)?;
                let places = self.search(x, y, Sought::Place, context.tolerance)?;
                places.like(self.counted_from(context.origin, places.id), &places.shape)
            }
            Prim::Iota => self.index_of(context, x, y)?,
            Prim::Match | Prim::Tally => self.matches(prim, context.tolerance, x, y)?,
            Prim::Classify | Prim::Firsts | Prim::Intersection | Prim::Without => {
                return self.set_dyad(prim, context.tolerance, x, y);
            }
            Prim::Encode => self.encode(x, y)?,
            Prim::Decode => return self.decode(x, y),
            Prim::Member => self.member(context.tolerance, x, y)?,
            Prim::From => return self.from(context, x, y),
            Prim::Reverse | Prim::Flip
                if y.cells() > 1 && y.shape().iter().product::<usize>() <= FEW =>
            {
                let x = self.known(x)?;
                return self.rearranged(y, |cell| primitive::dyad(prim, &x, cell, context));
            }
            Prim::Rho | Prim::Transpose | Prim::Take | Prim::Drop | Prim::Reverse | Prim::Flip => {
                require(x.shape().len() <= 1 && x.shape().iter().all(|&length| length <= FEW))?;
                let (x, y) = (self.known(x)?, self.lazy(y)?);
                let numbers = x.whole_numbers("numbers")?;
                let lengths = |origin: i64| -> Option<Shape> {
                    numbers
                        .iter()
                        .map(|number| usize::try_from(number.checked_sub(origin)?).ok())
                        .collect()
                };
                match (prim, &numbers[..]) {
                    (Prim::Rho, _) => self.reshape(&need(lengths(0))?, &y)?,
                    (Prim::Transpose, _) => self.permute(&need(lengths(context.origin))?, &y)?,
                    (Prim::Take | Prim::Drop, counts) => {
                        self.take(counts, prim == Prim::Drop, y)?
                    }
                    (Prim::Reverse, &[amount]) => self.rotate(amount, last, &y)?,
                    (_, &[amount]) => self.rotate(amount, 0, &y)?,
                    _ => return Err(Miss::Unsupported),
                }
            }
            _ => return Err(Miss::Unsupported),
        };
        Ok(result.into())
    }

    pub(super) fn scalar_dyad(
        &mut self,
        prim: Prim,
        tolerance: f64,
        x: &Value,
        y: &Value,
    ) -> Lowered {
        let split = Split {
            left: Rank::ZERO,
            right: Rank::ZERO,
            coherence: Coherence::INFINITE,
        };
        self.pair(split, x, y, |this, x, y| {
            let cells = x.cells().max(y.cells());
            let (x, y) = (this.spread(x, cells)?, this.spread(y, cells)?);
            Ok(
                y.like(this.graph.scalar(prim, tolerance, &[x.id, y.id]), &[])
                    .into(),
            )
        })
    }

    fn counted_from(&mut self, origin: i64, indices: Id) -> Id {
        if origin == 0 {
            return indices;
        }
        let origin = self.graph.constant(origin, self.graph.len(indices));
        self.graph.scalar(Prim::Plus, 0.0, &[origin, indices])
    }

    /// `⍳y`
    fn indices(&mut self, origin: i64, y: &Value) -> Lowered {
        require(y.shape().is_empty() || y.shape() == [1])?;
        let shape = self.known(y)?.counts("lengths")?;
        let count = Self::room(1, &shape)?;
        require(count > FEW)?;
        let indices = self.graph.iota(count);
        Ok(Lazy {
            id: self.counted_from(origin, indices),
            cells: 1,
            shape: shape.into(),
        }
        .into())
    }

    fn reshape(&mut self, shape: &[usize], y: &Lazy) -> Lowered<Lazy> {
        let (wanted, size) = (Self::room(1, shape)?, y.size());
        let (times, rest) = (wanted / size, wanted % size);
        if times == 0 || rest == 0 {
            return self.view(
                y,
                y.cells,
                0,
                &[Axis::repeat(times.max(1)), Axis::step(size.min(wanted), 1)],
                shape,
            );
        }
        let (whole, part) = (self.reshape(&[times * size], y)?, self.reshape(&[rest], y)?);
        Ok(y.like(self.graph.join(y.cells, whole.id, part.id), shape))
    }

    /// Moves each axis to its place. Axes that go to one place give a diagonal.
    fn permute(&mut self, places: &[usize], y: &Lazy) -> Lowered<Lazy> {
        require(places.len() == y.shape.len() && places.iter().all(|&place| place < places.len()))?;
        let mut axes =
            vec![Axis::repeat(usize::MAX); places.iter().max().map_or(0, |last| last + 1)];
        for (&place, axis) in places.iter().zip(Axis::of(&y.shape)) {
            axes[place] = Axis {
                len: axes[place].len.min(axis.len),
                stride: axes[place].stride + axis.stride,
            };
        }
        let shape: Shape = axes.iter().map(|axis| axis.len).collect();
        require(!shape.contains(&usize::MAX))?;
        self.view(y, y.cells, 0, &axes, &shape)
    }

    fn reverse(&mut self, axis: usize, y: &Lazy) -> Lowered<Lazy> {
        let mut axes = Axis::of(&y.shape);
        let Some(reversed) = axes.get_mut(axis) else {
            return Ok(y.clone());
        };
        let offset = reversed.reach() as usize;
        reversed.stride = -reversed.stride;
        self.view(y, y.cells, offset, &axes, &y.shape)
    }

    /// `length` slices along an axis, from `start`.
    pub(super) fn slice(
        &mut self,
        y: &Lazy,
        axis: usize,
        start: usize,
        length: usize,
    ) -> Lowered<Lazy> {
        let (mut axes, mut shape) = (Axis::of(&y.shape), y.shape.clone());
        (axes[axis].len, shape[axis]) = (length, length);
        self.view(
            y,
            y.cells,
            start * axes[axis].stride as usize,
            &axes,
            &shape,
        )
    }

    pub(super) fn major_cell(&mut self, y: &Lazy, index: usize) -> Lowered<Lazy> {
        Ok(y.like(self.slice(y, 0, index, 1)?.id, &y.shape[1..]))
    }

    fn rotate(&mut self, amount: i64, axis: usize, y: &Lazy) -> Lowered<Lazy> {
        let length = *need(y.shape.get(axis))?;
        let shift = amount.rem_euclid(length as i64) as usize;
        if shift == 0 {
            return Ok(y.clone());
        }
        let inner: usize = y.shape[axis + 1..].iter().product();
        if length * inner >= SHORTEST_ROTATED {
            return Ok(y.like(
                self.graph.rotate(y.id, length * inner, shift * inner),
                &y.shape,
            ));
        }
        let (front, back) = (
            self.slice(y, axis, shift, length - shift)?,
            self.slice(y, axis, 0, shift)?,
        );
        self.join(&front.into(), &back.into(), axis)
    }

    /// `counts↑y`, or `counts↓y`.
    fn take(&mut self, counts: &[i64], drops: bool, mut y: Lazy) -> Lowered<Lazy> {
        require(counts.len() <= y.shape.len())?;
        for (axis, &count) in counts.iter().enumerate() {
            let (length, size) = (y.shape[axis], crate::portable::magnitude(count));
            let (wanted, from_end) = if drops {
                (length.saturating_sub(size), count > 0)
            } else {
                (size, count < 0)
            };
            y = if wanted <= length {
                self.slice(&y, axis, if from_end { length - wanted } else { 0 }, wanted)?
            } else {
                let mut shape = y.shape.clone();
                shape[axis] = wanted - length;
                let fills = Lazy {
                    id: self.graph.fills(y.id, Self::room(1, &shape)?),
                    cells: 1,
                    shape,
                };
                let (fills, y) = (fills.into(), y.into());
                if from_end {
                    self.join(&fills, &y, axis)?
                } else {
                    self.join(&y, &fills, axis)?
                }
            };
        }
        Ok(y)
    }

    /// Joins along an axis. One argument may lack that axis, and a scalar extends.
    pub(super) fn join(&mut self, x: &Value, y: &Value, axis: usize) -> Lowered<Lazy> {
        let larger = if x.shape().len() >= y.shape().len() {
            x.shape()
        } else {
            y.shape()
        };
        let mut others = Shape::from_slice(larger);
        if !others.is_empty() {
            others.remove(axis);
        }
        let cells = x.cells().max(y.cells());
        let mut piece = |value: &Value| -> Lowered<(Id, usize)> {
            let mut piece = self.spread(value, cells)?;
            if piece.shape.is_empty() {
                piece = self.reshape(&others, &piece)?;
            }
            let length = if piece.shape.len() > others.len() {
                piece.shape.remove(axis)
            } else {
                1
            };
            require(piece.shape == others).map(|()| (piece.id, length))
        };
        let ((left, front), (right, back)) = (piece(x)?, piece(y)?);
        let rows = cells * others[..axis].iter().product::<usize>();
        others.insert(axis, front + back);
        Self::room(cells, &others)?;
        Ok(Lazy {
            id: self.graph.join(rows, left, right),
            cells,
            shape: others,
        })
    }

    /// `x{y`
    pub(super) fn from(&mut self, context: &Context, x: &Value, y: &Value) -> Lowered {
        let source = self.lazy(y)?;
        let (&length, cell) = need(source.shape.split_first())?;
        if x.cells() == 1 && x.shape().is_empty() {
            let x = self.known(x)?;
            let path = if let Item::Box(path) = x.item(0) {
                path
            } else {
                x
            };
            require(path.rank() <= 1)?;
            let mut cell = source;
            for &index in path.whole_numbers("indices")?.iter() {
                let length = *need(cell.shape.first())?;
                let place = usize::try_from(if index < 0 {
                    index + length as i64
                } else {
                    index
                })
                .ok();
                cell = self.major_cell(&cell, need(place.filter(|&place| place < length))?)?;
            }
            return Ok(cell.into());
        }
        if source.cells > 1 {
            let x = self.known(x)?;
            return self.rearranged(y, |cell| primitive::dyad(Prim::From, &x, cell, context));
        }
        let (indices, slice) = (self.lazy(x)?, source.size() / length);
        require(self.graph.num(indices.id) <= Num::Int && slice <= WIDEST_ROW)?;
        let shape = joined(&indices.shape, cell);
        Self::room(indices.cells, &shape)?;
        Ok(indices
            .like(self.graph.fetch(indices.id, source.id, slice), &shape)
            .into())
    }

    /// `x⍳y` for one item: the least index, once those of the other items are raised past the end.
    fn index_of(&mut self, context: &Context, x: &Value, y: &Value) -> Lowered<Lazy> {
        let (&[length], []) = (x.shape(), y.shape()) else {
            return Err(Miss::Unsupported);
        };
        let differs = self.scalar_dyad(Prim::NotEqual, context.tolerance, x, y)?;
        let differs = self.lazy(&differs)?;
        if differs.cells == 1 && length > WIDEST_ROW {
            require(!self.graph.misuses_text(differs.id))?;
            let first = self.graph.first_zero(differs.id)? as i64 + context.origin;
            return self.lazy(&Value::Known(Array::scalar(first)));
        }
        let all = differs.cells * length;
        let (indices, end) = (
            self.graph.iota(length),
            self.graph.constant(length as i64, all),
        );
        let indices = self.graph.view(
            indices,
            Layout::new(0, [Axis::repeat(differs.cells), Axis::step(length, 1)]),
        );
        let raised = self.graph.scalar(Prim::Times, 0.0, &[end, differs.id]);
        let places = self.graph.scalar(Prim::Max, 0.0, &[indices, raised]);
        let first = self
            .graph
            .reduce(Prim::Min, Lanes { length, inner: 1 }, places);
        Ok(differs.like(self.counted_from(context.origin, first), &[]))
    }

    /// Seeks each item of `items` in the one `list`.
    pub(super) fn search(
        &mut self,
        list: &Value,
        items: &Value,
        sought: Sought,
        tolerance: f64,
    ) -> Lowered<Lazy> {
        require(list.cells() == 1)?;
        let (list, items) = (self.lazy(list)?, self.lazy(items)?);
        let found = self.graph.search(list.id, items.id, sought, tolerance)?;
        Ok(items.like(need(found)?, &items.shape))
    }

    /// `x≡y` or `x≢y`, for arrays of one shape.
    fn matches(&mut self, prim: Prim, tolerance: f64, x: &Value, y: &Value) -> Lowered<Lazy> {
        require(x.shape() == y.shape())?;
        let [test, fold] = if prim == Prim::Match {
            [Prim::Equal, Prim::And]
        } else {
            [Prim::NotEqual, Prim::Or]
        };
        let tests = self.scalar_dyad(test, tolerance, x, y)?;
        let tests = self.lazy(&tests)?;
        let lanes = Lanes {
            length: tests.size(),
            inner: 1,
        };
        Ok(tests.like(self.graph.reduce(fold, lanes, tests.id), &[]))
    }

    /// `x⊤y`, for a few positive radices, or 0 first, and integers.
    fn encode(&mut self, x: &Value, y: &Value) -> Lowered<Lazy> {
        let &[count @ 1..=FEW] = x.shape() else {
            return Err(Miss::Unsupported);
        };
        let (radices, y) = (self.known(x)?, self.numbers(y)?);
        let radices = need(radices.ints())?;
        require(radices[0] >= 0 && radices[1..].iter().all(|&radix| radix > 0))?;
        require(self.graph.num(y.id) != Num::Float)?;
        let shape = joined(&[count], &y.shape);
        Self::room(y.cells, &shape)?;
        let (mut rest, mut digits) = (y.id, Vec::new());
        for &radix in radices.iter().rev() {
            let modulus = self.graph.constant(radix, self.graph.len(rest));
            digits.push(if radix == 0 {
                rest
            } else {
                self.graph.scalar(Prim::Stile, 0.0, &[modulus, rest])
            });
            if digits.len() < count {
                rest = self.graph.quotient(rest, radix);
            }
        }
        let all = digits
            .into_iter()
            .reduce(|later, digit| self.graph.join(y.cells, digit, later));
        Ok(y.like(need(all)?, &shape))
    }

    /// `x⊥y`, for a few digits, by Horner's rule.
    fn decode(&mut self, x: &Value, y: &Value) -> Lowered {
        let (radices, digits) = (self.numbers(x)?, self.numbers(y)?);
        let count = *need(digits.shape.first().filter(|&&count| count <= FEW))?;
        require(radices.shape.is_empty() || radices.shape[..] == [count])?;
        // The plain primitive widens only the items that overflow.
        self.graph.has_cells = true;
        let mut sum = self.major_cell(&digits, 0)?.into();
        for place in 1..count {
            let radix = if radices.shape.is_empty() {
                radices.clone()
            } else {
                self.major_cell(&radices, place)?
            };
            let (digit, scaled) = (
                self.major_cell(&digits, place)?,
                self.scalar_dyad(Prim::Times, 0.0, &sum, &radix.into())?,
            );
            sum = self.scalar_dyad(Prim::Plus, 0.0, &scaled, &digit.into())?;
        }
        Ok(sum)
    }

    /// `x∊y`
    fn member(&mut self, tolerance: f64, x: &Value, y: &Value) -> Lowered<Lazy> {
        let list = self.lazy(y)?;
        let list = list.like(list.id, &[list.size()]);
        if x.shape().is_empty() {
            let equal = self.scalar_dyad(Prim::Equal, tolerance, x, &list.clone().into())?;
            let equal = self.lazy(&equal)?;
            return Ok(equal.like(
                self.graph.reduce(
                    Prim::Or,
                    Lanes {
                        length: list.size(),
                        inner: 1,
                    },
                    equal.id,
                ),
                &[],
            ));
        }
        if list.size() > SHORT_LIST {
            return self.search(y, x, Sought::Presence, tolerance);
        }
        let mut found = Value::Known(Array::scalar(false));
        for index in 0..list.size() {
            let item = self.major_cell(&list, index)?;
            let equal = self.scalar_dyad(Prim::Equal, tolerance, x, &item.into())?;
            found = self.scalar_dyad(Prim::Or, 0.0, &found, &equal)?;
        }
        self.lazy(&found)
    }
}
