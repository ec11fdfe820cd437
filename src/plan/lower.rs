//! From terms to a graph: applications, rank loops, and the way back to the plain evaluator.
//!
//! A rank loop is lowered once, for all its cells together. The graph knows items only by their
//! order, so entering and leaving the loop moves axes between frame and cell and costs nothing.

use rustc_hash::FxHashMap;

use super::record::shown;
use super::value::{Lazy, Lowered, Miss, Value, joined, need, require};
use crate::array::{Array, Coherence, Pairing, Rank, Shape, Slot};
use crate::eval::Machine;
use crate::kernel::{Axis, Graph, Id, Layout, Num};
use crate::limits;
use crate::limits::{Limits, deeper};
use crate::term::{Name, Op, Term, View};

/// A graph with more nodes than this takes longer to schedule than it saves.
const MOST_NODES: usize = 5000;
/// A rewriting may change rounding, so it must leave less than this share of the work.
const CLEARLY: f64 = 0.6;
/// No array that is lowered has more items than this, even if it is never made.
const MOST_ITEMS: u64 = 1 << 44;

pub(super) struct Lowerer<'a> {
    pub(super) machine: &'a mut Machine,
    pub(super) graph: Graph,
    /// The applications that occur more than once, with their values once they are lowered.
    shared: FxHashMap<Term, Option<Value>>,
}

/// The arguments that `⍺` and `⍵` name.
#[derive(Clone, Copy)]
pub(super) struct Arguments<'a> {
    pub(super) left: Option<&'a Value>,
    pub(super) right: &'a Value,
}

/// How a dyad splits and pairs its arguments.
#[derive(Clone, Copy)]
pub(super) struct Split {
    pub(super) left: Rank,
    pub(super) right: Rank,
    pub(super) coherence: Coherence,
}

impl<'a> Lowerer<'a> {
    pub(super) fn new(machine: &'a mut Machine, term: &Term) -> Self {
        let mut counts: FxHashMap<&Term, usize> = FxHashMap::default();
        let mut pending = vec![term];
        while let Some(term) = pending.pop() {
            if !term.children().is_empty()
                && *counts
                    .entry(term)
                    .and_modify(|count| *count += 1)
                    .or_insert(1)
                    == 1
            {
                pending.extend(term.children());
            }
        }
        let shared = counts
            .into_iter()
            .filter(|&(_, count)| count > 1)
            .map(|(term, _)| (term.clone(), None))
            .collect();
        Self {
            machine,
            graph: Graph::default(),
            shared,
        }
    }

    /// The array, provided that nothing lowered so far would fail.
    pub(super) fn finish(&mut self, value: Value) -> Lowered<Array> {
        self.shared.clear();
        match value {
            Value::Known(array) => Ok(self.graph.clear(0, &[]).map(|()| array)?),
            Value::Lazy(lazy) => Ok(self.graph.finish(lazy.id)?.with_shape(lazy.shape)),
        }
    }

    /// As [`Self::finish`], for a value that will replace that of `name`.
    ///
    /// If one pass that cannot fail gives it, the name gives up its array first, so that the pass can write over that.
    /// An error must leave the name as it was, which is why no other pass may.
    pub(super) fn replace(&mut self, name: &Name, value: Value) -> Lowered<Array> {
        let old = self.machine.get(name).and_then(Term::as_const);
        let old =
            old.and_then(|old| Some((self.graph.input(old)?, Shape::from_slice(old.shape()))));
        let (Value::Lazy(lazy), Some((input, shape))) = (&value, old) else {
            return self.finish(value);
        };
        if !self.graph.can_overwrite(lazy.id, input) {
            return self.finish(value);
        }
        self.shared.clear();
        self.machine.forget(name);
        let result = limits::uninterrupted(|| self.graph.overwrite(lazy.id));
        // Only a lack of memory stops it, when something else shares the array and a new one is needed.
        if let (Err(_), Some(old)) = (&result, self.graph.held(input)) {
            self.machine
                .set(name.clone(), Term::constant(old.with_shape(shape)));
        }
        Ok(result?.with_shape(&lazy.shape[..]))
    }

    /// Lowers a term that is equal to `written`, and keeps it if it is clearly quicker.
    pub(super) fn alternative(&mut self, term: &Term, written: &Lazy) -> Option<Value> {
        let (mark, has_cells) = (self.graph.mark(), self.graph.has_cells);
        let value = self.value(term, None).ok().filter(|value| match value {
            Value::Lazy(lazy) => {
                // A law over the reals may move a step to where it overflows.
                let is_quicker = self.graph.work(lazy.id) < CLEARLY * self.graph.work(written.id);
                let mut is_finite = |id| self.graph.most(id).is_ok_and(f64::is_finite);
                is_quicker && (is_finite(lazy.id) || !is_finite(written.id))
            }
            Value::Known(_) => true,
        });
        if value
            .as_ref()
            .is_none_or(|value| value.shape() != &written.shape[..])
        {
            self.graph.has_cells = has_cells;
            self.forget(mark);
            return None;
        }
        value
    }

    /// Lowers an array expression that has no names but those of `arguments`.
    pub(super) fn value(&mut self, term: &Term, arguments: Option<Arguments<'_>>) -> Lowered {
        let (x, f, y) = match term.view() {
            View::Const(array) => return Ok(Value::Known(array.clone())),
            View::Name(name) if name.as_str() == "⍵" => {
                return Ok(need(arguments)?.right.clone());
            }
            View::Name(name) if name.as_str() == "⍺" => {
                return need(need(arguments)?.left.cloned());
            }
            View::Monad(f, y) => (None, f, y),
            View::Dyad(x, f, y) => (Some(x), f, y),
            _ => return Err(Miss::Unsupported),
        };
        if let (Some(Some(value)), None) = (self.shared.get(term), arguments) {
            return Ok(value.clone());
        }
        let mark = self.graph.mark();
        let value = deeper(|| {
            let y = self.value(y, arguments)?;
            let f = self.close(f, arguments)?;
            let x = x.map(|x| self.value(x, arguments)).transpose()?;
            self.apply(&f, x.as_ref(), &y)
        })?;
        if matches!(value, Value::Known(_)) {
            self.settle(mark)?;
        }
        if let (Some(place), None) = (self.shared.get_mut(term), arguments) {
            *place = Some(value.clone());
        }
        Ok(value)
    }

    /// The function with its array operands evaluated.
    fn close(&mut self, f: &Term, arguments: Option<Arguments<'_>>) -> Lowered<Term> {
        let is_closed = f
            .subterms()
            .all(|term| term.is_function() || term.as_const().is_some());
        if is_closed {
            return Ok(self.machine.close(f)?);
        }
        let mut operands = Vec::new();
        for operand in f.children() {
            operands.push(if operand.is_function() {
                deeper(|| self.close(operand, arguments))?
            } else {
                let value = self.value(operand, arguments)?;
                Term::constant(self.known(&value)?)
            });
        }
        Ok(self.machine.close(&f.with_children(operands))?)
    }

    /// Shows that the nodes from `mark` on do not fail, and frees what they hold.
    pub(super) fn settle(&mut self, mark: Id) -> Lowered<()> {
        if self.graph.mark() > mark {
            self.graph.clear(mark, &[])?;
            self.forget(mark);
        }
        Ok(())
    }

    pub(super) fn forget(&mut self, mark: Id) {
        self.graph.truncate(mark);
        for value in self.shared.values_mut() {
            value.take_if(|value| matches!(value, Value::Lazy(lazy) if lazy.id >= mark));
        }
    }

    /// Computes a value now, if it is the same in every cell.
    pub(super) fn known(&mut self, value: &Value) -> Lowered<Array> {
        require(value.cells() == 1)?;
        match value {
            Value::Known(array) => Ok(array.clone()),
            Value::Lazy(lazy) => Ok(self.graph.value(lazy.id)?.with_shape(&lazy.shape[..])),
        }
    }

    pub(super) fn lazy(&mut self, value: &Value) -> Lowered<Lazy> {
        match value {
            Value::Known(array) => Ok(Lazy {
                id: need(self.graph.input(array))?,
                cells: 1,
                shape: array.shape().into(),
            }),
            Value::Lazy(lazy) => Ok(lazy.clone()),
        }
    }

    /// As [`Self::lazy`], for a function that takes only numbers.
    pub(super) fn numbers(&mut self, value: &Value) -> Lowered<Lazy> {
        let lazy = self.lazy(value)?;
        require(self.graph.num(lazy.id) != Num::Char).map(|()| lazy)
    }

    /// The items in `cells` cells of this shape, if the kernel allows them. Only what is stored counts against the memory limit.
    pub(super) fn room(cells: usize, shape: &[usize]) -> Lowered<usize> {
        need(
            shape
                .iter()
                .try_fold(cells, |count, &length| count.checked_mul(length))
                .filter(|&count| (1..=MOST_ITEMS).contains(&(count as u64))),
        )
    }

    /// Reads each cell along `axes` from `offset`, for `cells` cells. Only a single cell may become more.
    pub(super) fn view(
        &mut self,
        y: &Lazy,
        cells: usize,
        offset: usize,
        axes: &[Axis],
        shape: &[usize],
    ) -> Lowered<Lazy> {
        Self::room(cells, shape)?;
        let frame = if y.cells == 1 {
            Axis::repeat(cells)
        } else {
            Axis::step(cells, y.size())
        };
        let id = self.graph.view(
            y.id,
            Layout::new(offset, [frame].into_iter().chain(axes.iter().copied())),
        );
        Ok(Lazy {
            id,
            cells,
            shape: shape.into(),
        })
    }

    /// The value with its own items in each of `cells` cells.
    pub(super) fn spread(&mut self, value: &Value, cells: usize) -> Lowered<Lazy> {
        let y = self.lazy(value)?;
        self.view(&y, cells, 0, &[Axis::step(y.size(), 1)], &y.shape)
    }

    /// Applies a closed function, with all its parts. If the kernel lacks it, the plain evaluator applies it.
    pub(super) fn apply(&mut self, f: &Term, x: Option<&Value>, y: &Value) -> Lowered {
        if self.graph.mark() > MOST_NODES || limits::poll().is_err() {
            return Err(Miss::Declined);
        }
        let mark = self.graph.mark();
        let lowered = deeper(|| self.apply_lazily(f, x, y));
        match lowered.and_then(|value| require(!self.graph.misuses_text(mark)).map(|()| value)) {
            Err(Miss::Unsupported) if y.cells() == 1 && x.is_none_or(|x| x.cells() == 1) => {
                self.forget(mark);
                let (y, x) = (self.known(y)?, x.map(|x| self.known(x)).transpose()?);
                self.plainly(f, x.as_ref(), &y)
                    .map(Value::Known)
                    .map_err(|_| Miss::Declined)
            }
            outcome => outcome,
        }
    }

    fn plainly(&mut self, f: &Term, x: Option<&Array>, y: &Array) -> Lowered<Array> {
        let result = match x {
            Some(x) => self.machine.dyad(x, f, y)?,
            None => self.machine.monad(f, y)?,
        };
        let items = x.map_or(0, Array::len).max(y.len()).max(result.len());
        if items > super::FEW {
            self.graph
                .note(|| format!("apply {} plainly to {items} items", shown(f, self.machine)));
        }
        Ok(result)
    }

    /// Has the plain evaluator run the core of `f` on every cell, so that the rest of a rank loop still fuses.
    pub(super) fn core_plainly(&mut self, f: &Term, x: Option<&Value>, y: &Value) -> Lowered {
        let cells = x.map_or(1, Value::cells).max(y.cells());
        require(cells > 1)?;
        let mut all = |value: &Value| match value {
            Value::Lazy(lazy) if lazy.cells > 1 => Ok(self
                .graph
                .value(lazy.id)?
                .with_shape(joined(&[cells], &lazy.shape))),
            _ => self.known(value),
        };
        let (right, left) = (all(y)?, x.map(all).transpose()?);
        let ranks = Array::vector(vec![
            x.unwrap_or(y).shape().len() as i64,
            y.shape().len() as i64,
        ]);
        let result = self.plainly(
            &Term::op(Op::Rank, [f.clone(), Term::constant(ranks)]),
            left.as_ref(),
            &right,
        )?;
        Ok(Lazy {
            id: need(self.graph.input(&result))?,
            cells,
            shape: result.shape()[1..].into(),
        }
        .into())
    }

    fn apply_lazily(&mut self, f: &Term, x: Option<&Value>, y: &Value) -> Lowered {
        match (f.view(), x) {
            // A primitive's core applies the primitive's own ranks.
            (View::Prim(_), _) => self.core(f, None, x, y),
            (_, Some(x)) => {
                let split = self.split(f)?;
                self.pair(split, x, y, |this, x, y| this.core(f, None, Some(x), y))
            }
            (View::Op(Op::Inverse, [g]), None) => {
                let inverse = self.machine.inverse(g)?;
                self.apply(&inverse, None, y)
            }
            (_, None) => {
                let rank = self.machine.rank(f, Slot::Monad)?;
                self.each(rank, y, |this, cell| this.core(f, None, None, cell))
            }
        }
    }

    pub(super) fn split(&mut self, f: &Term) -> Lowered<Split> {
        let (left, right) = (
            self.machine.rank(f, Slot::Left)?,
            self.machine.rank(f, Slot::Right)?,
        );
        Ok(Split {
            left,
            right,
            coherence: self.machine.coherence(f)?,
        })
    }

    /// Lowers `core` for the cells of `y`.
    pub(super) fn each(
        &mut self,
        rank: Rank,
        y: &Value,
        core: impl FnOnce(&mut Self, &Value) -> Lowered,
    ) -> Lowered {
        let (frame, shape) = split_shape(y.shape(), rank);
        if frame.is_empty() {
            return core(self, y);
        }
        let whole = self.lazy(y)?;
        let cell = Lazy {
            id: whole.id,
            cells: Self::room(whole.cells, frame)?,
            shape: shape.into(),
        };
        self.in_frame(whole.cells, frame, |this| core(this, &cell.into()))
    }

    /// Lowers `core` for the pairs of cells of `x` and `y`.
    pub(super) fn pair(
        &mut self,
        split: Split,
        x: &Value,
        y: &Value,
        core: impl FnOnce(&mut Self, &Value, &Value) -> Lowered,
    ) -> Lowered {
        let (left, right) = (
            split_shape(x.shape(), split.left).0,
            split_shape(y.shape(), split.right).0,
        );
        if left.is_empty() && right.is_empty() {
            return core(self, x, y);
        }
        let unlimited = Limits {
            memory: usize::MAX,
            checks_free_memory: false,
            ..limits::current()
        };
        let pairing = limits::within(unlimited, || Pairing::new(left, right, split.coherence))?;
        let frame = Shape::from_slice(pairing.frame());
        let outer = x.cells().max(y.cells());
        let cells = Self::room(outer, &frame)?;
        let free = |frame: &[usize]| {
            frame[split.coherence.bound(frame.len())..]
                .iter()
                .product::<usize>()
        };
        let (left_free, right_free) = (free(left), free(right));
        let bound = cells / outer / left_free / right_free;
        let mut paired = |value: &Value, own: &[usize], is_left: bool| -> Lowered {
            let (count, shape) = (own.iter().product::<usize>(), &value.shape()[own.len()..]);
            let whole = match value {
                Value::Known(array) if count == 1 => {
                    return Ok(Value::Known(array.with_shape(shape)));
                }
                Value::Lazy(lazy) if count * lazy.cells == 1 => {
                    return Ok(lazy.like(lazy.id, shape).into());
                }
                _ => self.lazy(value)?,
            };
            let size = whole.size() / count;
            let step = |len, moves: bool, stride| Axis::step(len, if moves { stride } else { 0 });
            let axes = [
                step(outer, whole.cells > 1, whole.size()),
                step(bound, count > free(own), free(own) * size),
                step(left_free, is_left, size),
                step(right_free, !is_left, size),
                Axis::step(size, 1),
            ];
            Self::room(cells, shape)?;
            Ok(Lazy {
                id: self.graph.view(whole.id, Layout::new(0, axes)),
                cells,
                shape: shape.into(),
            }
            .into())
        };
        let (x, y) = (paired(x, left, true)?, paired(y, right, false)?);
        self.in_frame(outer, &frame, |this| core(this, &x, &y))
    }

    /// Gives the frame's axes back to the results of a rank loop that lies in `outer` cells.
    fn in_frame(
        &mut self,
        outer: usize,
        frame: &[usize],
        core: impl FnOnce(&mut Self) -> Lowered,
    ) -> Lowered {
        let result = core(self)?;
        let shape = joined(frame, result.shape());
        Self::room(outer, &shape)?;
        let all = self.spread(&result, outer * frame.iter().product::<usize>())?;
        Ok(Lazy {
            id: all.id,
            cells: outer,
            shape,
        }
        .into())
    }
}

/// An argument's frame, and the shape of its cells.
fn split_shape(shape: &[usize], rank: Rank) -> (&[usize], &[usize]) {
    shape.split_at(shape.len() - rank.cell(shape.len()))
}
