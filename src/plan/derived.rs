//! Lowering the cores of derived functions.
//!
//! The kernel has loops for reductions, scans and inner products. The other forms are opened by
//! their definitions, or by the parts that the engine derives.

use super::lower::{Arguments, Lowerer, Split};
use super::value::{Lazy, Lowered, Miss, Value, joined, need, require};
use crate::array::{Array, Coherence, Prim, Rank, Shape, Slot, number, select, structure};
use crate::eval::{pure_body, repetitions, same_core};
use crate::kernel::{Axis, Lanes, Matrices, Num, folds, tiles};
use crate::term::{Op, Term, View};

/// The most applications of one function that are written out one by one.
const UNROLLED: usize = 32;
/// An inner product with fewer rows or columns than this is not worth cutting into tiles.
const FEWEST_TILED: usize = 4;
/// Whole numbers up to this are exact as floats, however they are summed.
const EXACT: f64 = 9e15;

fn scalar_dyad(f: &Term) -> Option<Prim> {
    f.as_prim().filter(|prim| prim.is_scalar_dyad())
}

impl Lowerer<'_> {
    /// Lowers `f⍤¯`. `custom` replaces its `⎕C`.
    pub(super) fn core(
        &mut self,
        mut f: &Term,
        custom: Option<&Term>,
        x: Option<&Value>,
        y: &Value,
    ) -> Lowered {
        while let Some(g) = same_core(f) {
            f = g;
        }
        let varied = |f: &Term| {
            custom.map_or_else(
                || f.clone(),
                |k| Term::op(Op::Variant, [f.clone(), k.clone()]),
            )
        };
        let (op, operands) = match f.view() {
            View::Prim(prim) => {
                let context =
                    self.machine
                        .context_of(prim, x.is_some(), custom.and_then(Term::as_const))?;
                return match self.primitive(prim, &context, x, y) {
                    Err(Miss::Unsupported)
                        if !matches!(
                            prim,
                            Prim::Less | Prim::Link | Prim::Format | Prim::Group | Prim::Partition
                        ) =>
                    {
                        self.core_plainly(
                            &Term::op(Op::Atop, [Prim::Right.into(), varied(f)]),
                            x,
                            y,
                        )
                    }
                    outcome => outcome,
                };
            }
            View::Op(op, operands) => (op, operands),
            _ => return Err(Miss::Unsupported),
        };
        // The plain evaluator goes from here a cell at a time, so that an overflow widens only some items.
        self.graph.has_cells |= y.cells() > 1 || x.is_some_and(|x| x.cells() > 1);
        let arguments = Some(Arguments { left: x, right: y });
        match (op, operands, x) {
            (Op::Variant, [g, k], _) => self.core(g, custom.or(Some(k)), x, y),
            (Op::Reduce | Op::ReduceLast, [g], None) => self.reduce(g, y),
            (Op::Scan | Op::ScanLast, [g], None) => self.scan(g, y),
            (Op::Inner, [g, h], Some(x)) => self.inner_product(g, h, x, y),
            (Op::Replicate | Op::ReplicateLast | Op::Expand | Op::ExpandLast, [a], None) => {
                let choose = if matches!(op, Op::Expand | Op::ExpandLast) {
                    select::expand
                } else {
                    select::replicate
                };
                let counts = need(a.as_const())?;
                if matches!(op, Op::Replicate | Op::ReplicateLast)
                    && y.cells() == 1
                    && counts.rank() == 1
                    && y.shape().first() == Some(&counts.len())
                {
                    return self.compress(counts, y);
                }
                self.rearranged(y, |cell| choose(counts, cell, structure::Axis::First))
            }
            (Op::Each, [g], _) => self.on_elements(g, x, y),
            (Op::Power, [g, n], _) => self.power(g, repetitions(need(n.as_const())?)?, x, y),
            (Op::Inverse, [g], Some(x)) => self.core(g, custom, Some(y), x),
            (Op::Inverse, [g], None) => {
                let inverse = self.machine.inverse(&varied(g))?;
                self.core(&inverse, None, None, y)
            }
            (Op::Dop, [g, k], None) => {
                let (rank, derivative) =
                    self.machine.derivative(g, need(k.as_const())?, y.shape())?;
                self.numbers(y)?;
                self.each(rank, y, |this, cell| this.apply(&derivative, None, cell))
            }
            (Op::Define, ..) => self.value(
                &need(pure_body(&varied(f), x.is_some(), self.machine))?,
                arguments,
            ),
            _ => {
                // A bound function's core applies its rank again, unless that is negative.
                let slots = if x.is_some() {
                    &[Slot::Left, Slot::Right][..]
                } else {
                    &[Slot::Monad]
                };
                let least = if matches!(op, Op::BindLeft | Op::BindRight) {
                    Rank::ZERO
                } else {
                    Rank::INFINITE
                };
                let ranks = slots
                    .iter()
                    .map(|&slot| self.machine.rank(f, slot))
                    .collect::<crate::Result<Vec<_>>>()?;
                let (left, is_own_core) = (
                    x.map(|_| Term::alpha()),
                    ranks.iter().all(|&rank| rank >= least),
                );
                let body = crate::calculus::context().open_core(
                    left.as_ref(),
                    f,
                    &Term::omega(),
                    is_own_core,
                );
                self.value(&need(body)?, arguments)
            }
        }
    }

    /// The major cells of `y` that a boolean list marks.
    pub(super) fn compress(&mut self, mask: &Array, y: &Value) -> Lowered {
        let y = self.lazy(y)?;
        let (slice, mut shape) = (y.size() / mask.len(), y.shape.clone());
        require(slice <= crate::kernel::WIDEST_ROW)?;
        let items = if slice == 1 {
            y.id
        } else {
            self.graph.iota(mask.len())
        };
        let kept = need(self.graph.compress(mask, items))?;
        shape[0] = self.graph.len(kept);
        let id = if slice == 1 {
            kept
        } else {
            self.graph.fetch(kept, y.id, slice)
        };
        Ok(y.like(id, &shape).into())
    }

    /// `f⍣n`. A long run is computed a stretch at a time, which keeps the graph small.
    fn power(&mut self, f: &Term, n: i64, x: Option<&Value>, y: &Value) -> Lowered {
        require(n >= 0 || x.is_none())?;
        let f = if n < 0 {
            self.machine.inverse(f)?
        } else {
            f.clone()
        };
        let (mark, mut y) = (self.graph.mark(), y.clone());
        for _ in 0..n.unsigned_abs() {
            if self.graph.mark() > mark + 4 * UNROLLED {
                let lazy = self.lazy(&y)?;
                let items = self.graph.value(lazy.id)?;
                self.settle(mark)?;
                y = lazy
                    .like(need(self.graph.input(&items))?, &lazy.shape)
                    .into();
            }
            y = self.apply(&f, x, &y)?;
        }
        Ok(y)
    }

    /// The items as the kernel folds them by `prim`, if it does.
    fn foldable(&mut self, prim: Prim, y: &Lazy) -> Option<usize> {
        if matches!(prim, Prim::And | Prim::Or) && self.graph.num(y.id) != Num::Bool {
            return Some(self.graph.scalar(Prim::And, 0.0, &[y.id, y.id]));
        }
        folds(prim, self.graph.num(y.id)).then_some(y.id)
    }

    /// `f⌿y`
    fn reduce(&mut self, f: &Term, y: &Value) -> Lowered {
        let lazy = self.lazy(y)?;
        let Some((&length, cell)) = lazy.shape.split_first() else {
            return Ok(y.clone());
        };
        let lanes = Lanes {
            length,
            inner: lazy.size() / length,
        };
        if let Some(prim @ (Prim::Plus | Prim::Or)) = f.as_prim()
            && let Some(mut counts) = self.graph.counts(lanes, lazy.id)?
        {
            if prim == Prim::Or {
                let zero = self.graph.constant(0, self.graph.len(counts));
                counts = self.graph.scalar(Prim::Less, 0.0, &[zero, counts]);
            }
            return Ok(lazy.like(counts, cell).into());
        }
        if let Some(prim) = scalar_dyad(f).filter(|_| length > 1)
            && let Some(items) = self.foldable(prim, &lazy)
        {
            return Ok(lazy
                .like(self.graph.reduce(prim, lanes, items), cell)
                .into());
        }
        require(length <= UNROLLED)?;
        let mut result = self.major_cell(&lazy, length - 1)?.into();
        for index in (0..length - 1).rev() {
            let next = self.major_cell(&lazy, index)?;
            result = self.apply(f, Some(&next.into()), &result)?;
        }
        Ok(result)
    }

    /// `f⍀y`
    fn scan(&mut self, f: &Term, y: &Value) -> Lowered {
        let lazy = self.lazy(y)?;
        let Some(&length) = lazy.shape.first().filter(|&&length| length > 1) else {
            return Ok(y.clone());
        };
        if let (Some(prim @ (Prim::Less | Prim::AtMost)), Num::Bool) =
            (f.as_prim(), self.graph.num(lazy.id))
        {
            // `<⍀` keeps the first 1, which is the one with no 1 before it. `≤⍀` keeps the first 0.
            let [fold, test] = if prim == Prim::Less {
                [Prim::Or, Prim::Greater]
            } else {
                [Prim::And, Prim::AtLeast]
            };
            let earlier = self.slice(&lazy, 0, 0, length - 1)?;
            let earlier = self.scan(&fold.into(), &earlier.into())?;
            let none = Value::Known(Array::scalar(prim == Prim::AtMost));
            let before = self.join(&none, &earlier, 0)?;
            return self.scalar_dyad(test, 0.0, y, &before.into());
        }
        let prim = need(scalar_dyad(f).filter(|&prim| folds(prim, self.graph.num(lazy.id))))?;
        let id = self.graph.scan(
            prim,
            Lanes {
                length,
                inner: lazy.size() / length,
            },
            lazy.id,
        );
        Ok(lazy.like(id, &lazy.shape).into())
    }

    /// `x f.g y`
    fn inner_product(&mut self, f: &Term, g: &Term, x: &Value, y: &Value) -> Lowered {
        let (mut x, mut y) = (self.lazy(x)?, self.lazy(y)?);
        let depth = x.shape.last().or(y.shape.first()).copied().unwrap_or(1);
        for side in [&mut x, &mut y]
            .into_iter()
            .filter(|side| side.shape.is_empty())
        {
            *side = self.view(side, side.cells, 0, &[Axis::repeat(depth)], &[depth])?;
        }
        require(y.shape[0] == depth)?;
        let Matrices { rows, columns, .. } = Matrices {
            rows: x.size() / depth,
            depth,
            columns: y.size() / depth,
        };
        let (cells, shape) = (
            x.cells.max(y.cells),
            joined(&x.shape[..x.shape.len() - 1], &y.shape[1..]),
        );
        Self::room(need(Self::room(cells, &shape)?.checked_mul(depth))?, &[])?;
        let (Some(reducer), Some(pairer)) = (scalar_dyad(f), scalar_dyad(g)) else {
            let turned = [Axis::step(columns, 1), Axis::step(depth, columns)];
            let y = self.view(&y, y.cells, 0, &turned, &joined(&y.shape[1..], &[depth]))?;
            let split = Split {
                left: Rank::new(1),
                right: Rank::new(1),
                coherence: Coherence::ZERO,
            };
            return self.pair(split, &x.into(), &y.into(), |this, row, column| {
                this.graph.has_cells = true;
                let terms = this.apply(g, Some(row), column)?;
                this.reduce(f, &terms)
            });
        };
        let sizes = Matrices {
            rows,
            depth,
            columns,
        };
        if let Some(id) = self.blocked_product(reducer, pairer, sizes, &x, &y)? {
            return Ok(Lazy { id, cells, shape }.into());
        }
        if let Some(id) = self.matrix_product(reducer, pairer, sizes, &x, &y)? {
            return Ok(Lazy { id, cells, shape }.into());
        }
        // Each row of the result is a cell, which holds the terms that are reduced to give it.
        let all = |side: &Lazy, axes: [Axis; 3]| {
            let frame = Axis::step(cells, if side.cells > 1 { side.size() } else { 0 });
            crate::kernel::Layout::new(0, [frame].into_iter().chain(axes))
        };
        let left = self.graph.view(
            x.id,
            all(
                &x,
                [
                    Axis::step(rows, depth),
                    Axis::step(depth, 1),
                    Axis::repeat(columns),
                ],
            ),
        );
        let right = self.graph.view(
            y.id,
            all(
                &y,
                [
                    Axis::repeat(rows),
                    Axis::step(depth, columns),
                    Axis::step(columns, 1),
                ],
            ),
        );
        let id = self
            .graph
            .scalar(pairer, self.machine.context().tolerance, &[left, right]);
        let terms = Lazy {
            id,
            cells: cells * rows,
            shape: Shape::from_slice(&[depth, columns]),
        };
        let id = self
            .reduce(f, &terms.into())
            .and_then(|sums| self.lazy(&sums))?
            .id;
        Ok(Lazy { id, cells, shape }.into())
    }

    /// One product of two matrices by counting bits, or else in tiles, if that gives the same.
    fn blocked_product(
        &mut self,
        f: Prim,
        g: Prim,
        sizes: Matrices,
        x: &Lazy,
        y: &Lazy,
    ) -> Lowered<Option<usize>> {
        let widest = self.graph.num(x.id).max(self.graph.num(y.id));
        if x.cells.max(y.cells) > 1
            || sizes.rows.min(sizes.columns) < FEWEST_TILED
            || sizes.depth == 1
            || widest == Num::Char
        {
            return Ok(None);
        }
        let len = sizes.rows * sizes.columns;
        if let (
            Num::Bool,
            Prim::And | Prim::Times | Prim::Min,
            Prim::Plus | Prim::Or | Prim::Max | Prim::NotEqual,
        ) = (widest, g, f)
        {
            let counts = self.graph.overlap(sizes, x.id, y.id);
            let [zero, two] = [0, 2].map(|own| self.graph.constant(own, len));
            let tested = match f {
                Prim::Plus => return Ok(Some(counts)),
                Prim::NotEqual => self.graph.scalar(Prim::Stile, 0.0, &[two, counts]),
                _ => counts,
            };
            return Ok(Some(self.graph.scalar(Prim::Less, 0.0, &[zero, tested])));
        }
        // On booleans, ∧ and ∨ are extremes.
        let compares = matches!(g, Prim::Equal | Prim::NotEqual);
        let extreme = |prim, on_booleans| match prim {
            Prim::And if on_booleans => Prim::Min,
            Prim::Or if on_booleans => Prim::Max,
            _ => prim,
        };
        let is_logical = widest == Num::Bool && matches!(g, Prim::And | Prim::Or);
        let (f, g) = (extreme(f, compares || is_logical), extreme(g, is_logical));
        let is_tolerant =
            widest == Num::Float || !number::integers_are_exact(self.machine.context().tolerance);
        if !tiles(f, g) || (f, g) == (Prim::Plus, Prim::Times) || (compares && is_tolerant) {
            return Ok(None);
        }
        if widest != Num::Float
            && (1.0 + self.graph.most(x.id)?) * (1.0 + self.graph.most(y.id)?) * sizes.depth as f64
                > EXACT
        {
            return Ok(None);
        }
        let (left, right) = (self.graph.floats(x.id), self.graph.floats(y.id));
        let product = self.graph.inner(sizes, [f, g], left, right);
        Ok(Some(match widest {
            Num::Float => product,
            _ => self.graph.scalar(Prim::Min, 0.0, &[product]),
        }))
    }

    /// `+.×` or `∨.∧` as a product of float matrices, if that is quicker and gives the same.
    fn matrix_product(
        &mut self,
        f: Prim,
        g: Prim,
        sizes: Matrices,
        x: &Lazy,
        y: &Lazy,
    ) -> Lowered<Option<usize>> {
        let widest = self.graph.num(x.id).max(self.graph.num(y.id));
        let is_logical = (f, g, widest) == (Prim::Or, Prim::And, Num::Bool);
        let rows = sizes.rows * if y.cells == 1 { x.cells } else { 1 };
        if !(is_logical || (f, g) == (Prim::Plus, Prim::Times))
            || widest == Num::Char
            || sizes.columns == 1
            || sizes.depth == 1
            || rows == 1
        {
            return Ok(None);
        }
        if widest == Num::Int
            && self.graph.most(x.id)? * self.graph.most(y.id)? * sizes.depth as f64 > EXACT
        {
            return Ok(None);
        }
        let x = self.spread(&x.clone().into(), x.cells.max(y.cells))?;
        let (left, right) = (self.graph.floats(x.id), self.graph.floats(y.id));
        let product = self.graph.product(sizes, left, right);
        Ok(Some(match widest {
            Num::Float => product,
            _ if is_logical => {
                let zero = self.graph.constant(0.0, self.graph.len(product));
                self.graph.scalar(Prim::Less, 0.0, &[zero, product])
            }
            _ => self.graph.scalar(Prim::Min, 0.0, &[product]),
        }))
    }

    /// What `rearrange` makes of each small cell, found by giving it the places of the items.
    pub(super) fn rearranged(
        &mut self,
        y: &Value,
        rearrange: impl FnOnce(&Array) -> crate::Result<Array>,
    ) -> Lowered {
        let y = self.lazy(y)?;
        let size = y.size();
        require(y.cells > 1 && size < crate::kernel::WIDEST_ROW)?;
        // Counting from 1 tells a place from a fill.
        let places = rearrange(&Array::new(
            &y.shape[..],
            (1..=size as i64).collect::<Vec<_>>(),
        ))?;
        require((1..=crate::kernel::WIDEST_ROW).contains(&places.len()))?;
        let mut table = places.counts("places")?;
        let (source, row) = if table.contains(&0) {
            let fills = self.graph.fills(y.id, y.cells);
            (self.graph.join(y.cells, fills, y.id), size + 1)
        } else {
            table.iter_mut().for_each(|place| *place -= 1);
            (y.id, size)
        };
        Ok(y.like(
            self.graph
                .pick(source, row, crate::kernel::Table::new(table)),
            places.shape(),
        )
        .into())
    }
}
