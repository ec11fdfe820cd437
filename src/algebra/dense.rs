//! Polynomials in one variable whose coefficients are forms, and partial fractions.
//!
//! Division takes a leading coefficient not to be zero. The caller confirms what it builds on that.

use super::kernel::{Fraction, Var};
use super::number::Q;
use super::poly::{Mono, Poly};
use super::ring::Ring;

/// The highest degree that is laid out in full.
const HIGHEST_DEGREE: i64 = 128;

/// Coefficients from the constant up. The last is not zero.
pub(super) type Dense = Vec<Fraction>;

pub(super) fn trimmed(mut dense: Dense) -> Dense {
    while dense.last().is_some_and(Fraction::is_zero) {
        dense.pop();
    }
    dense
}

/// The polynomial by powers of `var`, if those are small natural numbers.
pub(super) fn dense(poly: &Poly, var: Var) -> Option<Dense> {
    let mut dense = Dense::new();
    for (exponent, coefficient) in poly.collect(var) {
        dense.resize(
            exponent
                .whole()
                .filter(|degree| (0..=HIGHEST_DEGREE).contains(degree))? as usize,
            Fraction::default(),
        );
        dense.push(coefficient.into());
    }
    Some(dense)
}

/// A numerator of lower degree than `factor`, over a power of it.
pub(super) struct Partial {
    pub(super) num: Dense,
    pub(super) factor: Poly,
    pub(super) count: i64,
}

impl Ring<'_> {
    /// The polynomial's value at `point`.
    pub(super) fn evaluated(&mut self, dense: &[Fraction], point: &Fraction) -> Fraction {
        dense
            .iter()
            .rev()
            .fold(Fraction::default(), |sum, coefficient| {
                let product = self.mul(&sum, point);
                self.add(&product, coefficient)
            })
    }

    /// The polynomial whose value at `x` is this one's at `x+shift`.
    pub(super) fn moved(&mut self, dense: &[Fraction], shift: &Fraction) -> Dense {
        let line = [shift.clone(), Fraction::int(1)];
        dense.iter().rev().fold(Dense::new(), |sum, own| {
            self.plus_product(vec![own.clone()], &sum, &line)
        })
    }

    /// A product of powers, by powers of `var`.
    fn dense_product(&mut self, powers: &[(Poly, i64)], var: Var) -> Option<Dense> {
        let coefficients = dense(&self.expanded(powers), var)?;
        Some(
            coefficients
                .into_iter()
                .map(|coefficient| self.normal(coefficient.num))
                .collect(),
        )
    }

    /// `sum` plus the product of `a` and `b`.
    pub(super) fn plus_product(&mut self, mut sum: Dense, a: &[Fraction], b: &[Fraction]) -> Dense {
        sum.resize(sum.len().max(a.len() + b.len()), Fraction::default());
        for (i, x) in a.iter().enumerate().filter(|(_, x)| !x.is_zero()) {
            for (j, y) in b.iter().enumerate().filter(|(_, y)| !y.is_zero()) {
                let product = self.mul(x, y);
                sum[i + j] = self.add(&sum[i + j], &product);
            }
        }
        trimmed(sum)
    }

    pub(super) fn dense_div_rem(
        &mut self,
        dividend: &[Fraction],
        divisor: &[Fraction],
    ) -> (Dense, Dense) {
        let mut rest = dividend.to_vec();
        let Some((lead, tail)) = divisor.split_last().filter(|_| divisor.len() <= rest.len())
        else {
            return (Dense::new(), rest);
        };
        let scale = self.recip(lead);
        let mut quotient = vec![Fraction::default(); rest.len() - tail.len()];
        for place in (0..quotient.len()).rev() {
            quotient[place] = self.mul(&rest.pop().unwrap_or_default(), &scale);
            for (index, coefficient) in tail.iter().enumerate() {
                let product = self.mul(&quotient[place], coefficient);
                rest[place + index] = self.sub(&rest[place + index], &product);
            }
        }
        (trimmed(quotient), trimmed(rest))
    }

    /// The quotient of `dividend` by `divisor` among the remainders by `modulus`, unless those two share a factor.
    pub(super) fn quotient_modulo(
        &mut self,
        dividend: &[Fraction],
        divisor: &[Fraction],
        modulus: &[Fraction],
    ) -> Option<Dense> {
        let (mut old, mut new) = (
            (modulus.to_vec(), Dense::new()),
            (
                self.dense_div_rem(divisor, modulus).1,
                vec![Fraction::int(1)],
            ),
        );
        while new.0.len() > 1 {
            let (quotient, remainder) = self.dense_div_rem(&old.0, &new.0);
            let negated: Dense = quotient.iter().map(Fraction::negated).collect();
            let multiplier = self.plus_product(old.1, &negated, &new.1);
            old = std::mem::replace(&mut new, (remainder, multiplier));
        }
        let inverse = self
            .dense_div_rem(&new.1, Some(&new.0).filter(|unit| !unit.is_empty())?)
            .0;
        let product = self.plus_product(Dense::new(), dividend, &inverse);
        Some(self.dense_div_rem(&product, modulus).1)
    }

    /// A rational function of `var` as a polynomial and partial fractions.
    pub(super) fn partial_fractions(
        &mut self,
        form: &Fraction,
        var: Var,
    ) -> Option<(Dense, Vec<Partial>)> {
        let (mut poles, free): (Vec<_>, Vec<_>) = form
            .den
            .iter()
            .cloned()
            .partition(|(factor, _)| factor.has(var));
        let order = (-&form.num.common().exponent(var)).max(Q::ZERO);
        poles.extend((!order.is_zero()).then_some((
            var.into(),
            order.whole().filter(|&order| order <= HIGHEST_DEGREE)?,
        )));
        let num = dense(&form.num.shifted(&Mono::power(var, order)), var)?;
        let num = self.plus_product(
            Dense::new(),
            &num,
            &[Fraction {
                num: Q::ONE.into(),
                den: free,
            }],
        );
        let whole = self.dense_product(&poles, var)?;
        let (polynomial, num) = self.dense_div_rem(&num, &whole);
        let mut partials = Vec::new();
        for (index, (factor, count)) in poles.iter().enumerate() {
            let own = self.dense_product(&poles[index..=index], var)?;
            let others = self.dense_div_rem(&whole, &own).0;
            let mut rest = self.quotient_modulo(&num, &others, &own)?;
            for count in (1..=*count).rev() {
                let (higher, num) = self.dense_div_rem(&rest, &dense(factor, var)?);
                partials.extend((!num.is_empty()).then(|| Partial {
                    num,
                    factor: factor.clone(),
                    count,
                }));
                rest = higher;
            }
        }
        Some((polynomial, partials))
    }

    pub(super) fn partial_form(&mut self, partial: &Partial, var: Var) -> Fraction {
        let num = self.evaluated(&partial.num, &var.into());
        let power = self.whole_power(&partial.factor.clone().into(), &(-partial.count).into());
        self.mul(&num, &power)
    }
}
