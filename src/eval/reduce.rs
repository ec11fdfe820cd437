//! Reduction, scan and the two cases of the inner product.

use rustc_hash::FxHashMap;

use super::apply::Split;
use super::run::{Outcome, Run, required};
use crate::array::structure::{self, Axis};
use crate::array::{Array, Coherence, Prim, Rank, Shape, fold, linear, room, select, spell_shape};
use crate::error::{Error, Result};
use crate::limits;
use crate::term::{Op, Term};

fn scalar_dyad(f: &Term) -> Option<Prim> {
    f.as_prim().filter(|prim| prim.is_scalar_dyad())
}

/// A set of a matrix's rows, one bit each.
type Rows = u64;

impl Run<'_> {
    /// The result of a form of `/ \ ⌿ ⍀` along an axis, if a loop over the whole array gives it.
    pub(super) fn in_one_pass(
        &self,
        op: Op,
        operand: &Term,
        y: &Array,
        axis: Axis,
    ) -> Option<Result<Array>> {
        let context = self.context();
        let looped = || scalar_dyad(operand).filter(|&prim| self.machine.may_loop(prim));
        let result = match op {
            _ if y.is_empty() || self.machine.is_tracing() => return None,
            Op::Reduce | Op::ReduceLast => fold::reduce(looped()?, y, axis, &context),
            Op::Scan | Op::ScanLast => fold::scan(looped()?, y, axis, &context),
            _ => {
                return Some(self.replicate(
                    matches!(op, Op::Expand | Op::ExpandLast),
                    operand.as_const()?,
                    y,
                    axis,
                ));
            }
        };
        Some(result.map_err(|error| error.at(operand.place())))
    }

    /// `x⌿y` or `x⍀y`, along either axis.
    pub(super) fn replicate(
        &self,
        expands: bool,
        x: &Array,
        y: &Array,
        axis: Axis,
    ) -> Result<Array> {
        match self.machine.semantics {
            Some(semantics) => semantics.replicate(expands, x, y, axis),
            None if expands => select::expand(x, y, axis),
            None => select::replicate(x, y, axis),
        }
    }

    /// `f⌿y`
    pub(super) fn reduce(&mut self, f: &Term, y: &Array) -> Result<Array> {
        match y.shape() {
            [] => Ok(y.clone()),
            [0, cell @ ..] => self.identity(f, cell),
            [_, cell @ ..] if y.is_empty() && scalar_dyad(f).is_some() && y.shape()[0] > 1 => {
                Array::filled(cell, 0_i64)
            }
            &[length, ..] => self
                .in_one_pass(Op::Reduce, f, y, Axis::First)
                .unwrap_or_else(|| self.fold(f, y, length)),
        }
    }

    /// Reduces the first `count` major cells, from the right.
    fn fold(&mut self, f: &Term, y: &Array, count: usize) -> Result<Array> {
        (0..room(&[count])? - 1)
            .rev()
            .try_fold(y.cell(1, count - 1), |right, index| {
                limits::poll()?;
                self.dyad(&y.cell(1, index), f, &right)
            })
    }

    /// `f⍀y`. The axis of prefixes comes before the axes of each reduction.
    pub(super) fn scan(&mut self, f: &Term, y: &Array) -> Outcome {
        let length = y.shape().first().copied().unwrap_or(0);
        if length <= 1 || (y.is_empty() && scalar_dyad(f).is_some()) {
            return Ok(Some(y.clone()));
        }
        match self.in_one_pass(Op::Scan, f, y, Axis::First) {
            Some(result) => result.map(Some),
            None => self.assemble(f, &[length], 1..=room(&[length])?, |run, count| {
                run.fold(f, y, count).map(Some)
            }),
        }
    }

    /// `x f.g y`: `f⌿ row g column`, for each row of `x` and each column of `y`.
    pub(super) fn inner_product(
        &mut self,
        product: &Term,
        f: &Term,
        g: &Term,
        x: &Array,
        y: &Array,
    ) -> Outcome {
        let factors = self
            .machine
            .semantics
            .map(|semantics| semantics.factors(x, y))
            .transpose()?;
        let (x, y) = factors.as_ref().map_or((x, y), |[x, y]| (x, y));
        let length = x.shape().last().or(y.shape().first()).copied().unwrap_or(1);
        let extended = |array: &Array| {
            if array.rank() == 0 {
                structure::reshape(&[length], array)
            } else {
                Ok(array.clone())
            }
        };
        let (x, y) = (extended(x)?, extended(y)?);
        if y.shape()[0] != length {
            let (left, right) = (spell_shape(x.shape()), spell_shape(y.shape()));
            return Err(Error::length(format!(
                "the last axis of the shape {left} and the first of {right} do not agree"
            )));
        }
        let by_cells = x.is_empty() || y.is_empty() || self.machine.is_tracing();
        let looped = |f| scalar_dyad(f).filter(|&prim| self.machine.may_loop(prim));
        if let (Some(f), Some(g), false) = (looped(f), looped(g), by_cells) {
            return fold::inner(f, g, &x, &y, &self.context()).map(Some);
        }
        let first_axis_last: Shape = [y.rank() - 1].into_iter().chain(0..y.rank() - 1).collect();
        let columns = structure::permute(&first_axis_last, &y)?;
        let split = Split {
            left: Rank::new(1),
            right: Rank::new(1),
            coherence: Coherence::ZERO,
            right_first: false,
        };
        self.pair(product, split, &x, &columns, |run, row, column| {
            let terms = run.dyad(row, g, column)?;
            run.reduce(f, &terms).map(Some)
        })
    }

    /// `f.g y`, for each matrix in `y`. A list or a scalar is one column.
    pub(super) fn by_minors(&mut self, product: &Term, f: &Term, g: &Term, y: &Array) -> Outcome {
        self.each(product, Rank::new(2), y, |run, matrix| {
            let rows = matrix.shape().first().copied().unwrap_or(1);
            let columns = matrix.shape().get(1).copied().unwrap_or(1);
            // Expansion is exact on small matrices, where elimination would round.
            let is_determinant =
                (f.as_prim(), g.as_prim()) == (Some(Prim::Minus), Some(Prim::Times)) && rows > 4;
            if is_determinant && let Some(determinant) = linear::determinant(matrix) {
                return Ok(Some(determinant));
            }
            match columns {
                0 => run.identity(g, &[]),
                1 => run.reduce(f, &structure::ravel(matrix)),
                _ if rows >= Rows::BITS as usize => {
                    Err(Error::limit("the matrix has too many minors"))
                }
                _ => run.minor(f, g, matrix, (1 << rows) - 1, 0, &mut FxHashMap::default()),
            }
            .map(Some)
        })
    }

    /// Expands the part of `matrix` in `rows` along `column`, the first of the columns that remain.
    fn minor(
        &mut self,
        f: &Term,
        g: &Term,
        matrix: &Array,
        rows: Rows,
        column: usize,
        known: &mut FxHashMap<Rows, Array>,
    ) -> Result<Array> {
        if let Some(minor) = known.get(&rows) {
            return Ok(minor.clone());
        }
        if rows == 0 {
            return self.identity(f, &[]);
        }
        // An entry takes about as much memory as this many numbers.
        limits::items(&[known.len(), 32])?;
        let columns = matrix.shape()[1];
        let members = (0..matrix.shape()[0]).filter(|row| rows >> row & 1 == 1);
        let frame = [rows.count_ones() as usize];
        let mut terms = structure::gather(
            matrix,
            &frame,
            members.clone().map(|row| row * columns + column),
        );
        if column + 1 < columns {
            let minors = self.assemble(g, &frame, members, |run, row| {
                run.minor(f, g, matrix, rows & !(1 << row), column + 1, known)
                    .map(Some)
            })?;
            terms = self.dyad(&terms, g, &required(minors, g)?)?;
        }
        let minor = self.reduce(f, &terms)?;
        known.insert(rows, minor.clone());
        Ok(minor)
    }
}
