//! Reciprocals, powers, exponentials and logarithms.
//!
//! Each is spread over a product or a sum where it can be, so that a sum can give up the factors that do not vary:
//! `Σk *a+⍵[k]` is `(*a)×Σk *⍵[k]`.

use super::super::expr::{Class, Expr, Factor, Head, Reduction};
use super::super::premises::Premises;
use crate::algebra::Q;

/// The highest power that is multiplied out. A higher one stays a factor.
const HIGHEST: i64 = 16;

/// The most bits of a number that is split into primes.
const MOST_FACTORED: u64 = 32;

impl Premises {
    pub(in crate::index) fn whole_power(&self, base: &Expr, power: u32) -> Expr {
        if !self.fuel.spend(power as usize) || power == 0 {
            return 1.into();
        }
        (1..power).fold(base.clone(), |product, _| self.times(&product, base))
    }

    fn signed_power(&self, base: &Expr, power: i64) -> Expr {
        let base = if power < 0 {
            self.recip(base)
        } else {
            base.clone()
        };
        self.whole_power(&base, power.unsigned_abs() as u32)
    }

    /// `÷x`, or 0 if `x` is 0.
    pub(in crate::index) fn recip(&self, x: &Expr) -> Expr {
        let Some((_, lead)) = x.terms().first() else {
            return 0.into();
        };
        let common = x.common();
        let rest = x
            .over(&common)
            .unwrap_or_else(|| x.clone())
            .scaled(&lead.recip());
        let of_factor = |factor: &Factor| match factor.head() {
            Head::Recip => factor.args()[0].clone(),
            _ if factor.is(Class::BOOLEAN) => factor.expr(),
            _ => self.factor(Head::Recip, [factor.expr()]),
        };
        let first = match rest.is_one() {
            true => rest,
            false => self.factor(Head::Recip, [rest]),
        };
        common
            .powers()
            .iter()
            .fold(first.scaled(&lead.recip()), |product, (factor, power)| {
                self.times(&product, &self.whole_power(&of_factor(factor), *power))
            })
    }

    pub(in crate::index) fn exp(&self, x: &Expr) -> Expr {
        x.terms()
            .iter()
            .fold(1.into(), |product, (monomial, weight)| {
                let unit = monomial.expr().scaled(&weight.bottom().recip());
                let part = match (
                    weight.top().whole().filter(|own| own.abs() <= HIGHEST),
                    unit.as_factor(),
                ) {
                    (None, _) => self.factor(Head::Exp, [monomial.expr().scaled(weight)]),
                    (Some(power), Some(own))
                        if own.head() == Head::Log && self.is_positive(&own.args()[0]) =>
                    {
                        self.signed_power(&own.args()[0], power)
                    }
                    (Some(power), _) => {
                        self.signed_power(&self.factor(Head::Exp, [unit.clone()]), power)
                    }
                };
                self.times(&product, &part)
            })
    }

    /// `⍟x`, or some value if `x` is not positive.
    pub(in crate::index) fn log(&self, x: &Expr) -> Expr {
        let of = |x: Expr| self.factor(Head::Log, [x]);
        let Some((monomial, weight)) = x.as_term().filter(|(monomial, weight)| {
            weight.is_positive()
                && weight.bits() <= MOST_FACTORED
                && monomial.factors().all(|own| self.is_positive(&own.expr()))
        }) else {
            return of(x.clone());
        };
        let of_factor = |factor: &Factor| match (factor.head(), factor.args()) {
            (Head::Exp, [power]) => power.clone(),
            (Head::Recip, [divisor]) => -self.log(divisor),
            (Head::Fold(Reduction::Product), [body, count])
                if body.class().is(Class::POSITIVE) && self.is_nonnegative(count) =>
            {
                self.sum(count, &|inner, index| {
                    inner.log(&inner.body_at(factor, index))
                })
            }
            _ => of(factor.expr()),
        };
        let primes = weight
            .primes()
            .into_iter()
            .map(|(prime, power)| of(prime.into()) * power);
        let factors = monomial
            .powers()
            .iter()
            .map(|own| of_factor(&own.0) * i64::from(own.1));
        primes.chain(factors).sum()
    }

    /// `base*power`. A negative power of 0 is 0, and a fraction of a negative base is some value.
    pub(in crate::index) fn power(&self, base: &Expr, power: &Expr) -> Expr {
        if let Some(power) = power.as_whole().filter(|own| own.abs() <= HIGHEST) {
            return self.signed_power(base, power);
        }
        if base.is_one() {
            return base.clone();
        }
        let raw = |base: &Expr, power: Expr| self.factor(Head::Power, [base.clone(), power]);
        if power.is_whole() {
            if let Some((monomial, weight)) = base.as_term().filter(|_| base.as_factor().is_none())
            {
                let sign = match weight.is_negative() {
                    true => self.odd(power) * -2 + 1,
                    false => 1.into(),
                };
                let scale = self.exp(&self.times(power, &self.log(&weight.abs().into())));
                return monomial
                    .powers()
                    .iter()
                    .fold(sign * scale, |product, (factor, own)| {
                        self.times(
                            &product,
                            &self.whole_power(&self.power(&factor.expr(), power), *own),
                        )
                    });
            }
            // The exponent is lowered as far as it stays natural.
            let offsets = (1..=HIGHEST).take_while(|&own| self.is_nonnegative(&(power - own)));
            if let Some(offset) = offsets.last().filter(|_| !self.is_positive(base)) {
                return self.times(&raw(base, power - offset), &self.signed_power(base, offset));
            }
        }
        match base.as_term() {
            Some((square, weight))
                if power.as_number() == Some(Q::HALF)
                    && weight.is_one()
                    && square.powers().iter().all(|own| own.1 == 2) =>
            {
                square.factors().fold(1.into(), |all, own| {
                    self.times(&all, &self.magnitude(&own.expr()))
                })
            }
            _ if power.as_number() != Some(Q::HALF) && self.is_positive(base) => {
                self.exp(&self.times(power, &self.log(base)))
            }
            _ => raw(base, power.clone()),
        }
    }
}
