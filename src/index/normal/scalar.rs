//! Products, tests, extremes of two, floors, and the scalar primitives in terms of those.
//!
//! Logic is arithmetic on factors that are 0 or 1, so `⍺∨⍵` is `⍺+⍵-⍺×⍵`. The larger of two is `⍵+0⌈⍺-⍵`, so that
//! `(⍺⌈⍵)+⍺⌊⍵` is `⍺+⍵` with no case to look at.

use super::super::expr::{Class, Expr, Factor, Function, Head, Monomial, not};
use super::super::premises::{Constraint, Premises, below, in_range, nonnegative};
use crate::algebra::Q;
use crate::array::Prim;
use crate::sort::Sorted;

/// The most factors of 0 or 1 whose truth table is made. A function of more stays a factor.
const MOST_TABULATED: usize = 6;

/// The most terms whose parities are combined. Each doubles the length of the result.
const MOST_PARITIES: usize = 6;

impl Premises {
    pub(in crate::index) fn times(&self, left: &Expr, right: &Expr) -> Expr {
        if !self.fuel.spend(left.terms().len() * right.terms().len()) {
            return 0.into();
        }
        let product = left * right;
        let may_cancel = |own: &Factor| {
            matches!(
                own.head(),
                Head::Recip | Head::Zero | Head::Ramp | Head::Power
            )
        };
        if left.as_number().is_some()
            || right.as_number().is_some()
            || !product.factors().any(may_cancel)
        {
            return product;
        }
        let terms = product.terms().iter();
        terms
            .map(|own| {
                self.cancelled(&own.0)
                    .unwrap_or_else(|| own.0.expr())
                    .scaled(&own.1)
            })
            .sum()
    }

    /// A simpler form of a monomial in which two factors bear on each other.
    fn cancelled(&self, monomial: &Monomial) -> Option<Expr> {
        monomial.powers().iter().find_map(|(factor, power)| {
            let rest = || monomial.less(factor);
            let argument = factor.args().first()?;
            let partner = argument
                .as_factor()
                .filter(|own| monomial.power_of(own) > 0);
            match (factor.head(), partner) {
                (Head::Recip, Some(partner)) => {
                    Some(self.times(&rest().less(partner).expr(), &not(&self.zero(argument))))
                }
                (Head::Zero, Some(_)) => Some(0.into()),
                (Head::Zero, None) => {
                    let is_reciprocal =
                        |own: &Factor| own.head() == Head::Recip && own.args() == factor.args();
                    monomial.factors().any(is_reciprocal).then(|| 0.into())
                }
                (Head::Ramp, _) if *power > 1 => Some(self.times(&rest().expr(), argument)),
                (Head::Power, _) if *power > 1 => {
                    let is_root = factor.args()[1].as_number() == Some(Q::HALF);
                    (is_root && self.is_nonnegative(argument))
                        .then(|| self.times(&rest().less(factor).expr(), argument))
                }
                _ => None,
            }
        })
    }

    /// `then` where the test holds and `otherwise` elsewhere. Each is built knowing which.
    pub(in crate::index) fn select(
        &self,
        test: &Constraint,
        then: &dyn Fn(&Self) -> Expr,
        otherwise: &dyn Fn(&Self) -> Expr,
    ) -> Expr {
        let truth = self.truth(test);
        match truth.as_whole() {
            Some(1) => then(self),
            Some(_) => otherwise(self),
            None => {
                let then = then(&self.assuming([test.clone()]));
                let otherwise = otherwise(&self.assuming([test.negated()]));
                self.times(&truth, &(then - &otherwise)) + otherwise
            }
        }
    }

    /// `then` where `index` is one below `count`, and `otherwise` elsewhere.
    pub(in crate::index) fn within(
        &self,
        index: &Expr,
        count: &Expr,
        then: &dyn Fn(&Self) -> Expr,
        otherwise: &Expr,
    ) -> Expr {
        let [low, high] = in_range(index, count);
        let otherwise = |_: &Self| otherwise.clone();
        self.select(&low, &|own| own.select(&high, then, &otherwise), &otherwise)
    }

    /// 1 where the constraint holds, and 0 elsewhere.
    pub(in crate::index) fn truth(&self, test: &Constraint) -> Expr {
        match test.is_strict {
            true => not(&self.at_least(&-&test.expr)),
            false => self.at_least(&test.expr),
        }
    }

    /// `function` of an expression in a few factors of 0 or 1, as a polynomial in those.
    fn tabulated(&self, expr: &Expr, function: &dyn Fn(&Q) -> Q) -> Option<Expr> {
        let Some(first) = expr.factors().next() else {
            return Some(function(&expr.constant()).into());
        };
        let mut factors: Vec<&Factor> = expr.factors().collect();
        if !factors.iter().all(|own| own.is(Class::BOOLEAN)) {
            return None;
        }
        factors.order();
        factors.dedup();
        if factors.len() > MOST_TABULATED {
            return None;
        }
        let (with, without) = expr.partition(|own| own.power_of(first) > 0);
        let at_one: Expr = with
            .terms()
            .iter()
            .map(|own| (own.0.less(first), own.1.clone()))
            .collect();
        let low = self.tabulated(&without, function)?;
        let high = self.tabulated(&(at_one + without), function)?;
        Some(self.times(&first.expr(), &(high - &low)) + low)
    }

    /// `0≤x`
    pub(in crate::index) fn at_least(&self, x: &Expr) -> Expr {
        if let Some(table) = self.tabulated(x, &|own| i64::from(!own.is_negative()).into()) {
            return table;
        }
        let test = nonnegative(x);
        let opposite = test.negated();
        match () {
            _ if self.proves(&test) => 1.into(),
            _ if self.proves(&opposite) => 0.into(),
            _ if !opposite.is_strict && test.expr.leads_negative() => {
                not(&self.factor(Head::AtLeast, [opposite.expr]))
            }
            _ => self.factor(Head::AtLeast, [test.expr]),
        }
    }

    /// `0=x`
    pub(in crate::index) fn zero(&self, x: &Expr) -> Expr {
        if let Some(table) = self.tabulated(x, &|own| i64::from(own.is_zero()).into()) {
            return table;
        }
        if self.is_nonzero(x) {
            return 0.into();
        }
        if self.are_equal(x, &0.into()) {
            return 1.into();
        }
        let common = x.common();
        if let Some(rest) = x
            .over(&common)
            .filter(|_| x.as_term().is_none_or(|own| own.0.as_factor().is_none()))
            && !common.is_one()
        {
            let parts = common.factors().map(Factor::expr).chain([rest]);
            return not(&parts.fold(1.into(), |all, part| {
                self.times(&all, &not(&self.zero(&part)))
            }));
        }
        let x = x.scaled(&x.content().recip());
        let x = if x.leads_negative() { -x } else { x };
        match x.as_factor() {
            Some(factor) if factor.head() == Head::Recip => self.zero(&factor.args()[0]),
            _ if !x.constant().is_whole() && (&x - Expr::from(x.constant())).is_whole() => 0.into(),
            _ => self.factor(Head::Zero, [x]),
        }
    }

    /// `0⌈x`
    pub(in crate::index) fn ramp(&self, x: &Expr) -> Expr {
        if let Some(table) = self.tabulated(x, &|own| own.clone().max(Q::ZERO)) {
            return table;
        }
        if self.is_nonnegative(x) {
            return x.clone();
        }
        if self.is_nonnegative(&-x) {
            return 0.into();
        }
        if x.leads_negative() {
            return self.ramp(&-x) + x;
        }
        let scale = x.content().gcd(&x.constant()).abs();
        let (outside, _) = x.common().partition(|own| own.is(Class::NONNEGATIVE));
        let inside = x
            .over(&outside)
            .unwrap_or_else(|| x.clone())
            .scaled(&scale.recip());
        match outside.is_one() {
            true => self.factor(Head::Ramp, [inside]).scaled(&scale),
            false => self
                .times(&outside.expr(), &self.ramp(&inside))
                .scaled(&scale),
        }
    }

    pub(in crate::index) fn larger(&self, x: &Expr, y: &Expr) -> Expr {
        y + self.ramp(&(x - y))
    }

    pub(in crate::index) fn smaller(&self, x: &Expr, y: &Expr) -> Expr {
        x - self.ramp(&(x - y))
    }

    pub(in crate::index) fn magnitude(&self, x: &Expr) -> Expr {
        self.ramp(x) * 2 - x
    }

    pub(in crate::index) fn floor(&self, x: &Expr) -> Expr {
        self.quotient(x, &1.into())
    }

    /// `⌊top÷bottom`, or 0 if `bottom` is 0.
    pub(in crate::index) fn quotient(&self, top: &Expr, bottom: &Expr) -> Expr {
        match bottom.as_number() {
            Some(number) if number.is_zero() => return 0.into(),
            Some(number) if !number.is_one() => return self.floor(&top.scaled(&number.recip())),
            _ if !self.is_nonzero(bottom) => {
                return self.factor(Head::Quotient, [top.clone(), bottom.clone()]);
            }
            _ => {}
        }
        let (whole, rest) = top.divided(bottom);
        if self.is_positive(bottom) {
            for steps in [0, -1, 1] {
                if self.proves_all(&in_range(&(&rest - bottom * steps), bottom)) {
                    return whole + steps;
                }
            }
            if rest.leads_negative() && rest.is_whole() && bottom.is_whole() {
                return whole - 1 - self.factor(Head::Quotient, [-rest - 1, bottom.clone()]);
            }
        }
        let half = &rest * 2;
        match bottom.is_one() && half.is_whole() {
            _ if rest.is_zero() => whole,
            true if half.terms().len() <= MOST_PARITIES
                && half.factors().all(|own| own.is(Class::BOOLEAN)) =>
            {
                whole + (&half - self.odd(&half)).scaled(&Q::HALF)
            }
            _ => whole + self.factor(Head::Quotient, [rest, bottom.clone()]),
        }
    }

    /// `modulus|x`
    pub(in crate::index) fn residue(&self, modulus: &Expr, x: &Expr) -> Expr {
        match modulus.as_whole() {
            Some(2) if x.is_whole() => self.odd(x),
            _ => x - self.times(modulus, &self.quotient(x, modulus)),
        }
    }

    /// `item` at `length|index`. An index that goes round at most once gives two plain cases.
    pub(in crate::index) fn wrapped(
        &self,
        index: &Expr,
        length: &Expr,
        item: super::Body<'_>,
    ) -> Expr {
        if !self.proves_all(&in_range(&(index + length), &(length * 3))) {
            return item(self, &self.residue(length, index));
        }
        let not_below = |own: &Self| {
            own.select(&below(index, length), &|own| item(own, index), &|own| {
                item(own, &(index - length))
            })
        };
        self.select(&nonnegative(index), &not_below, &|own| {
            item(own, &(index + length))
        })
    }

    /// `2|x`, for a whole `x`.
    pub(in crate::index) fn odd(&self, x: &Expr) -> Expr {
        let terms: Vec<&Monomial> = x
            .terms()
            .iter()
            .filter(|own| !own.1.is_even())
            .map(|own| &own.0)
            .collect();
        if !x.is_whole() {
            return self.factor(Head::Odd, [x.clone()]);
        }
        if terms.len() > MOST_PARITIES {
            return self.factor(Head::Odd, [terms.into_iter().map(Monomial::expr).sum()]);
        }
        let of_factor = |factor: &Factor| match factor.is(Class::BOOLEAN) {
            true => factor.expr(),
            false => self.factor(Head::Odd, [factor.expr()]),
        };
        terms.into_iter().fold(0.into(), |parity: Expr, monomial| {
            let next = monomial
                .factors()
                .fold(1.into(), |all: Expr, own| all * of_factor(own));
            &parity + &next - self.times(&parity, &next) * 2
        })
    }

    /// A scalar function of these items. Outside its domain it has some value that depends on the items alone.
    pub(in crate::index) fn call(&self, function: Function, items: &[Expr]) -> Expr {
        let known = match (function, items) {
            (Function::Prim(prim), [y]) => self.monad(prim, y),
            (Function::Prim(prim), [x, y]) => self.dyad(prim, x, y),
            (
                Function::Unknown {
                    commutes,
                    associates,
                    is_idempotent,
                    ..
                },
                [_, _, ..],
            ) => {
                // A chain of an associative function is one call.
                let parts = |item: &Expr| match item.as_factor() {
                    Some(own)
                        if associates
                            && own.head() == Head::Call(function)
                            && own.args().len() > 1 =>
                    {
                        own.args().to_vec()
                    }
                    _ => vec![item.clone()],
                };
                let mut items: Vec<Expr> = items.iter().flat_map(parts).collect();
                if commutes {
                    items.order();
                }
                if is_idempotent {
                    items.dedup();
                }
                Some(match &items[..] {
                    [only] => only.clone(),
                    _ => self.factor(Head::Call(function), items),
                })
            }
            _ => None,
        };
        known.unwrap_or_else(|| self.factor(Head::Call(function), items))
    }

    fn monad(&self, prim: Prim, y: &Expr) -> Option<Expr> {
        Some(match prim {
            Prim::Plus => y.clone(),
            Prim::Minus => -y,
            Prim::Times => self.at_least(y) - self.at_least(&-y),
            Prim::Stile => self.magnitude(y),
            _ if y.may_be_infinite() => return None,
            Prim::Divide => self.recip(y),
            Prim::Min => self.floor(y),
            Prim::Max => -self.floor(&-y),
            Prim::Not => not(y),
            Prim::Star => self.exp(y),
            Prim::Log => self.log(y),
            Prim::Circle => self.times(y, &Expr::raw(Head::Call(Function::Prim(prim)), [1.into()])),
            Prim::Shriek if self.is_nonnegative(y) && y.is_whole() => {
                self.product(y, &|_, index| index + 1)
            }
            _ => return None,
        })
    }

    fn dyad(&self, prim: Prim, x: &Expr, y: &Expr) -> Option<Expr> {
        let divided = |x: &Expr, y: &Expr| self.times(x, &self.recip(y)) + self.zero(y);
        Some(match prim {
            Prim::Max => self.larger(x, y),
            Prim::Min => self.smaller(x, y),
            Prim::Equal => self.zero(&(x - y)),
            Prim::NotEqual => not(&self.zero(&(x - y))),
            Prim::AtLeast => self.at_least(&(x - y)),
            Prim::AtMost => self.at_least(&(y - x)),
            Prim::Less => not(&self.at_least(&(x - y))),
            Prim::Greater => not(&self.at_least(&(y - x))),
            _ if x.may_be_infinite() || y.may_be_infinite() => return infinite_dyad(prim, x, y),
            Prim::Plus => x + y,
            Prim::Minus => x - y,
            Prim::Times | Prim::And => self.times(x, y),
            Prim::Nand => not(&self.times(x, y)),
            Prim::Nor => self.times(&not(x), &not(y)),
            Prim::Or => not(&self.times(&not(x), &not(y))),
            Prim::Divide => divided(x, y),
            Prim::Log => divided(&self.log(y), &self.log(x)),
            Prim::Stile => self.residue(x, y),
            Prim::Star => self.power(x, y),
            _ => return None,
        })
    }
}

/// A sum or a multiple of an infinity, if it is plainly one too.
fn infinite_dyad(prim: Prim, x: &Expr, y: &Expr) -> Option<Expr> {
    let is_infinite = |own: &Expr| {
        let magnitude = if own.leads_negative() {
            -own
        } else {
            own.clone()
        };
        magnitude
            .as_factor()
            .is_some_and(|own| own.head() == Head::Infinity)
    };
    if let Some(divisor) = y
        .as_number()
        .filter(|own| prim == Prim::Divide && !own.is_zero())
    {
        return is_infinite(x).then(|| x.scaled(&divisor.unit()));
    }
    let y = if prim == Prim::Minus { -y } else { y.clone() };
    let (infinite, other) = if is_infinite(x) { (x, &y) } else { (&y, x) };
    match prim {
        _ if !is_infinite(infinite) => None,
        Prim::Plus | Prim::Minus if !other.may_be_infinite() || other == infinite => {
            Some(infinite.clone())
        }
        Prim::Times => other
            .as_number()
            .filter(|own| !own.is_zero())
            .map(|own| infinite.scaled(&own.unit())),
        _ => None,
    }
}
