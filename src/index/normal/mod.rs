//! The normal form. There is no pass that normalises: each way of building an expression gives a normal one.
//!
//! Putting a value for a variable builds each factor around it again, so `⍵[i]×0≤i-1` becomes `0` when `i` becomes 0,
//! and `Σ(k<i) ⍵[k]` gains the term `⍵[i]` when `i` becomes `i+1`.

mod fold;
mod identity;
mod order;
mod power;
mod scalar;
mod sum;

pub(super) use identity::{TOTAL_CIRCLES, number};

use super::expr::{Expr, Factor, Head, MOST_NESTED, Monomial};
use super::premises::Premises;

/// The largest factor. Work that meets a larger one is given up.
pub(super) const LARGEST: u32 = 4000;

/// The longest range that is written out item by item. A longer one stays a binder.
const MOST_UNROLLED: i64 = 8;

/// The item of a binder's range at an index, under the premises that hold there.
pub(super) type Body<'a> = &'a dyn Fn(&Premises, &Expr) -> Expr;

impl Premises {
    /// `expr` with the second of each pair in place of the first, all at once.
    pub(super) fn substitute(&self, expr: &Expr, pairs: &[(Factor, Expr)]) -> Expr {
        let is_touched = |factor: &Factor| pairs.iter().any(|pair| factor.has(&pair.0));
        if !expr.factors().any(is_touched) {
            return expr.clone();
        }
        let mut done: Vec<(Factor, Expr)> = pairs.to_vec();
        let mut term = |monomial: &Monomial| {
            let (touched, rest) = monomial.partition(is_touched);
            let mut product = rest.expr();
            for (factor, power) in touched.powers() {
                let known = done.iter().find(|own| own.0 == *factor);
                let value = known.map(|own| own.1.clone()).unwrap_or_else(|| {
                    let value = self.fuel.nested(|| self.substitute_within(factor, pairs));
                    done.push((factor.clone(), value.clone()));
                    value
                });
                product = self.times(&product, &self.whole_power(&value, *power));
                if product.is_zero() {
                    break;
                }
            }
            product
        };
        expr.terms()
            .iter()
            .map(|own| term(&own.0).scaled(&own.1))
            .sum()
    }

    pub(super) fn replace(&self, expr: &Expr, old: &Factor, new: &Expr) -> Expr {
        self.substitute(expr, &[(old.clone(), new.clone())])
    }

    fn substitute_within(&self, factor: &Factor, pairs: &[(Factor, Expr)]) -> Expr {
        let skipped = usize::from(factor.head().binds());
        let operands = factor.args()[skipped..].iter();
        let operands: Vec<Expr> = operands.map(|own| self.substitute(own, pairs)).collect();
        let body = |inner: &Self, index: &Expr| {
            let pairs = [&[(factor.variable(), index.clone())], pairs].concat();
            inner.substitute(&factor.args()[0], &pairs)
        };
        self.build(factor.head(), &body, &operands)
    }

    /// The body of a binder at an index.
    pub(super) fn body_at(&self, binder: &Factor, index: &Expr) -> Expr {
        self.replace(&binder.args()[0], &binder.variable(), index)
    }

    /// The factor with other operands, and the same body if it has one.
    pub(super) fn with_operands(&self, factor: &Factor, operands: &[Expr]) -> Expr {
        self.build(
            factor.head(),
            &|inner, index| inner.body_at(factor, index),
            operands,
        )
    }

    fn build(&self, head: Head, body: Body<'_>, operands: &[Expr]) -> Expr {
        if !self.fuel.spend(1) {
            return 0.into();
        }
        match (head, operands) {
            (Head::AtLeast, [x]) => self.at_least(x),
            (Head::Zero, [x]) => self.zero(x),
            (Head::Odd, [x]) => self.odd(x),
            (Head::Ramp, [x]) => self.ramp(x),
            (Head::Quotient, [x, y]) => self.quotient(x, y),
            (Head::Recip, [x]) => self.recip(x),
            (Head::Exp, [x]) => self.exp(x),
            (Head::Log, [x]) => self.log(x),
            (Head::Power, [x, y]) => self.power(x, y),
            (Head::Call(function), _) => self.call(function, operands),
            (Head::Sum, [count]) => self.sum(count, body),
            (Head::Fold(reduction), [count]) => self.fold(reduction, count, body),
            (Head::First, [count]) => self.first(count, body),
            (Head::Grade | Head::Place, [count, at]) => self.sorting(head, count, body, at),
            (Head::Where, [count, at]) => self.repeated(count, body, at),
            (Head::Word, [count]) => self.word(count, body),
            _ => self.factor(head, operands),
        }
    }

    /// A factor that is already normal.
    pub(super) fn factor(&self, head: Head, args: impl Into<Vec<Expr>>) -> Expr {
        let factor = Factor::new(head, args.into());
        let is_vast = factor.size() > LARGEST || factor.height() >= MOST_NESTED;
        match self.fuel.spend(if is_vast { usize::MAX } else { 1 }) {
            true => factor.expr(),
            false => 0.into(),
        }
    }

    /// The binder that is already normal, with `variable` as its own.
    fn binder(&self, head: Head, body: &Expr, variable: &Factor, operands: &[Expr]) -> Expr {
        self.factor(head, [&[body.binding(variable)], operands].concat())
    }
}
