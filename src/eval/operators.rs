//! The kernels of the derived functions.

use super::apply::{operand, same_core, without_rank};
use super::run::{Outcome, Run, required};
use crate::array::structure::{self, Axis};
use crate::array::{Array, Prim, Slot, select};
use crate::error::{Error, Result};
use crate::limits;
use crate::limits::deeper;
use crate::term::{Op, Term, View};

/// The `n` of `f⍣n`.
pub(crate) fn repetitions(n: &Array) -> Result<i64> {
    match n.whole_numbers("powers").as_deref() {
        Ok(&[n]) => Ok(n),
        _ => Err(Error::domain("the power of a function is one whole number")),
    }
}

impl Run<'_> {
    /// Applies the core of `f`, which is `f⍤¯`. `custom` replaces its `⎕C`.
    pub(super) fn core(
        &mut self,
        mut f: &Term,
        custom: Option<&Array>,
        x: Option<&Array>,
        y: &Array,
    ) -> Outcome {
        while let Some(g) = same_core(f) {
            f = g;
        }
        let result = match f.view() {
            View::Prim(prim) => self.primitive(f, prim, custom, x, y),
            View::Op(op, operands) => deeper(|| self.kernel(f, op, operands, custom, x, y)),
            View::Foreign(word, operands) => deeper(|| {
                let call = &mut |g: &Term, x: Option<&Array>, y: &Array| match g.as_const() {
                    Some(array) => Ok(array.clone()),
                    None => self.result(g, x, y),
                };
                word.apply(operands, x, y, call).map(Some)
            }),
            _ => Err(without_rank(f)),
        };
        result.map_err(|error| error.at(f.place()))
    }

    /// `g' y` or `x g' y`, where a value is needed.
    fn core_value(&mut self, g: &Term, x: Option<&Array>, y: &Array) -> Result<Array> {
        required(self.core(g, None, x, y)?, g)
    }

    /// `f y` or `x f y`, where a value is needed.
    pub(super) fn result(&mut self, f: &Term, x: Option<&Array>, y: &Array) -> Result<Array> {
        required(self.apply(f, x, y)?, f)
    }

    /// `f g' y` or `(g' x) f g' y`.
    fn compose(&mut self, f: &Term, g: &Term, x: Option<&Array>, y: &Array) -> Outcome {
        let y = self.core_value(g, None, y)?;
        let x = x.map(|x| self.core_value(g, None, x)).transpose()?;
        self.apply(f, x.as_ref(), &y)
    }

    fn kernel(
        &mut self,
        derived: &Term,
        op: Op,
        operands: &[Term],
        custom: Option<&Array>,
        x: Option<&Array>,
        y: &Array,
    ) -> Outcome {
        match (op, operands, x) {
            (Op::Compose, [f, g], _) => self.compose(f, g, x, y),
            (Op::Upon, [f, g], _) => {
                let inner = self.core_value(g, x, y)?;
                self.apply(f, None, &inner)
            }
            (Op::Dual, [f, g], _) => {
                let inner = required(self.compose(f, g, x, y)?, f)?;
                let inverse = self.inverse(g)?;
                self.apply(&inverse, None, &inner)
            }
            (Op::Til, [f, g], _) => {
                let left = self.core_value(g, None, x.unwrap_or(y))?;
                self.apply(f, Some(&left), y)
            }
            (Op::BindLeft | Op::BindRight, _, None) => self.bound(derived, y, true),
            (Op::BindLeft, [indices, f], Some(x)) if f.as_prim() == Some(Prim::From) => {
                select::merge(x, operand(indices)?, y, &self.context()).map(Some)
            }
            (Op::Inverse, [f], Some(x)) => self.core(f, custom, Some(y), x),
            (Op::Inverse, [f], None) => {
                let varied =
                    custom.map(|k| Term::op(Op::Variant, [f.clone(), Term::constant(k.clone())]));
                let inverse = self.inverse(varied.as_ref().unwrap_or(f))?;
                self.core(&inverse, None, None, y)
            }
            (Op::Variant, [f, k], _) => self.core(f, custom.or(Some(operand(k)?)), x, y),
            (Op::Inner, [f, g], Some(x)) => self.inner_product(derived, f, g, x, y),
            (Op::Inner, [f, g], None) => self.by_minors(derived, f, g, y),
            (Op::Reduce | Op::ReduceLast, [f], None) => self.reduce(f, y).map(Some),
            (Op::Scan | Op::ScanLast, [f], None) => self.scan(f, y),
            (Op::Replicate | Op::ReplicateLast, [a], None) => {
                self.replicate(false, operand(a)?, y, Axis::First).map(Some)
            }
            (Op::Expand | Op::ExpandLast, [a], None) => {
                self.replicate(true, operand(a)?, y, Axis::First).map(Some)
            }
            (Op::Define, _, _) => self.call(derived, custom, x, Some(y)),
            (Op::Cop, [f, g], _) => {
                for &slot in if x.is_some() {
                    &[Slot::Left, Slot::Right][..]
                } else {
                    &[Slot::Monad]
                } {
                    self.rank(derived, slot)?;
                }
                let back = self.core_value(g, x, y)?;
                structure::join(&self.core_value(f, x, y)?, &back, Axis::First).map(Some)
            }
            (Op::Rop, [shape, f], _) => {
                let items = self.core_value(f, x, y)?;
                self.apply(&Prim::Rho.into(), Some(operand(shape)?), &items)
            }
            (Op::Dop, [f, k], None) => self.derivative(f, operand(k)?, y),
            (Op::Commute, [f], _) => self.apply(f, Some(y), x.unwrap_or(y)),
            (Op::Constant, [a], _) => Ok(Some(operand(a)?.clone())),
            (Op::Power, [f, n], _) => self.power(f, repetitions(operand(n)?)?, x, y).map(Some),
            (Op::Each, [f], _) => self.on_elements(f, x, y).map(Some),
            (Op::Key, [f], _) => self.by_key(derived, f, x, y),
            (Op::Under, [f, g], _) => self.under(f, g, x, y).map(Some),
            (Op::If | Op::Else, ..) => match self.chosen(derived, x, y)? {
                Some(f) => self.apply(f, x, y),
                None => Err(Error::domain("no guard holds")
                    .with_help("give an alternative, as in f IF g ELSE h")),
            },
            (Op::Atop, [f, g], _) => {
                let inner = self.result(g, x, y)?;
                self.apply(f, None, &inner)
            }
            (Op::Fork | Op::ConstantFork, [f, g, h], _) => {
                let right = self.result(h, x, y)?;
                let left = if op == Op::Fork {
                    self.result(f, x, y)?
                } else {
                    operand(f)?.clone()
                };
                self.apply(g, Some(&left), &right)
            }
            _ => Err(no_dyad(op)),
        }
    }

    /// `f⍣n`. A left argument is given to `f` every time.
    fn power(&mut self, f: &Term, n: i64, x: Option<&Array>, y: &Array) -> Result<Array> {
        let (f, x) = match x {
            _ if n >= 0 => (f.clone(), x),
            None => (self.inverse(f)?, None),
            Some(x) if self.rank(f, Slot::Left)?.cell(x.rank()) == x.rank() => (
                self.inverse(&Term::op(
                    Op::BindLeft,
                    [Term::constant(x.clone()), f.clone()],
                ))?,
                None,
            ),
            Some(_) => {
                return Err(Error::domain(
                    "a negative power takes a left argument of one cell only",
                ));
            }
        };
        (0..n.unsigned_abs()).try_fold(y.clone(), |y, _| {
            limits::poll()?;
            self.result(&f, x, &y)
        })
    }
}

fn no_dyad(op: Op) -> Error {
    let error = Error::domain(format!(
        "a function made by {} ({}) has no dyadic case",
        op.glyph(),
        op.title()
    ));
    match op {
        Op::BindLeft => {
            error.with_help("only i¨{ takes a left argument, which it merges into its right")
        }
        _ => error,
    }
}
