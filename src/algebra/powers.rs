//! Exponentials, logarithms, roots and powers in normal form.

use super::Range;
use super::kernel::{Fraction, Kernel, KernelKind, Var};
use super::number::Q;
use super::poly::{Mono, Poly};
use super::ring::Ring;

impl Ring<'_> {
    /// The logarithm of a product of exponentials.
    pub(super) fn exponent_of(&mut self, mono: &Mono) -> Fraction {
        let exponents =
            mono.powers()
                .iter()
                .filter_map(|(var, count)| match &*self.kernels.get(*var) {
                    Kernel::Exp(exponent) => Some(exponent.scaled(count)),
                    _ => None,
                });
        let exponents: Vec<Fraction> = exponents.collect();
        self.sum(exponents)
    }

    /// The part of a form that is a polynomial, and the rest.
    pub(super) fn whole_and_fraction(&mut self, form: &Fraction) -> (Poly, Fraction) {
        if form.den.is_empty() {
            return (form.num.clone(), Fraction::default());
        }
        let (quotient, remainder) = form.num.div_rem(&self.expanded(&form.den));
        match self.reduced(&quotient).or_else(|| self.reduced(&remainder)) {
            None => (quotient, form.with_num(remainder)),
            Some(_) => (Poly::default(), form.clone()),
        }
    }

    pub(super) fn exp(&mut self, form: &Fraction) -> Fraction {
        let (whole, fraction) = self.whole_and_fraction(form);
        let (mut mono, mut result, mut logs) = (Mono::default(), Fraction::int(1), Vec::new());
        if !fraction.is_zero() {
            let (count, exponent) = fraction.primitive();
            mono = Mono::power(self.kernels.var(Kernel::Exp(exponent)), count);
        }
        self.spend(whole.len() * whole.len() / 16);
        for (term, count) in whole
            .terms()
            .iter()
            .take_while(|_| !self.has_failed)
            .collect::<Vec<_>>()
        {
            let kernel = Poly::from(term.clone())
                .as_var()
                .map(|var| self.kernels.get(var));
            match kernel.as_deref() {
                Some(Kernel::Log(base)) => logs.push((base.clone(), count.clone())),
                Some(&Kernel::Arc(kind @ -7..=-5, ref argument)) if count.is_whole() => {
                    let power = self.exp_of_arc(kind, argument, count);
                    result = self.mul(&result, &power);
                }
                _ => {
                    mono = mono.times(&Mono::power(
                        self.kernels.var(Kernel::Exp(term.clone().into())),
                        count.clone(),
                    ))
                }
            }
        }
        // Factors of unknown sign go under one magnitude, since their product's sign may be known.
        let (alone, together): (Vec<_>, Vec<_>) = logs.into_iter().partition(|(base, _)| {
            let range = self.range(&base.clone().into());
            range.is_nonnegative() || range.is_nonpositive()
        });
        for group in alone.chunks(1).chain([&together[..]]) {
            let count = group.iter().fold(Q::ZERO, |gcd, (_, count)| gcd.gcd(count));
            let base = self.under_one_log(group, &count);
            let magnitude = self.abs(&base);
            self.learn(&magnitude, Range::POSITIVE);
            let power = self.rational_power(&magnitude, &count);
            result = self.mul(&result, &power);
        }
        self.mul(&result, &mono.into())
    }

    /// The product whose logarithm, times `unit`, is the sum of these multiples of logarithms.
    pub(super) fn under_one_log(&mut self, logs: &[(Poly, Q)], unit: &Q) -> Fraction {
        let powers: Vec<(Poly, Q)> = logs
            .iter()
            .map(|(base, count)| (base.clone(), count / unit))
            .collect();
        self.assembled(&powers)
    }

    /// The logarithm of the magnitude of a form that is not zero.
    pub(super) fn log(&mut self, form: &Fraction) -> Fraction {
        if form.is_zero() {
            return self.fail();
        }
        let pieces = self.pieces(form);
        let primes = pieces
            .number
            .primes()
            .into_iter()
            .map(|(prime, count)| (prime.into(), count.into()));
        let mut terms = Vec::new();
        for (base, count) in primes.chain(pieces.powers) {
            let log = match base.as_var().map(|var| self.kernels.get(var)).as_deref() {
                Some(Kernel::Exp(exponent)) => exponent.clone(),
                Some(Kernel::Base(inner)) => self.log(inner),
                Some(Kernel::Sign(_)) => Fraction::default(),
                Some(Kernel::Cosine(_)) if self.is_deep() => {
                    let square = self.square(&base.into());
                    self.log(&square).scaled(&Q::HALF)
                }
                kernel => {
                    self.could_go_deeper |= matches!(kernel, Some(Kernel::Cosine(_)));
                    self.kernel(Kernel::Log(base))
                }
            };
            terms.push(log.scaled(&count));
        }
        self.sum(terms)
    }

    /// `base*exponent`, where that is defined.
    pub(super) fn power(&mut self, base: &Fraction, exponent: &Fraction) -> Fraction {
        if let Some(number) = exponent.as_number() {
            return self.rational_power(base, &number);
        }
        if !self.known(base).is_positive() {
            return self.kernel(Kernel::Power(base.clone(), exponent.clone()));
        }
        let log = self.log(base);
        let product = self.mul(exponent, &log);
        self.exp(&product)
    }

    pub(super) fn sqrt(&mut self, form: &Fraction) -> Fraction {
        self.rational_power(form, &Q::HALF)
    }

    /// The base is not negative unless the exponent is whole.
    pub(super) fn rational_power(&mut self, form: &Fraction, exponent: &Q) -> Fraction {
        if exponent.is_whole() {
            return self.whole_power(form, exponent);
        }
        if form.is_zero() {
            return if exponent.is_negative() {
                self.fail()
            } else {
                Fraction::default()
            };
        }
        let pieces = self.pieces(form);
        let (powers, turn) = self.with_cosines(pieces.powers);
        let mut unit = &pieces.number.unit() * &turn;
        let (mut apart, mut together, mut are_nonzero) = (Vec::new(), Vec::new(), true);
        for (base, count) in powers {
            let range = self.known(&base.clone().into());
            if count.is_odd() && !range.is_nonnegative() && !range.is_nonpositive() {
                together.push((base, count));
                continue;
            }
            if count.is_odd() && !range.is_nonnegative() {
                unit = -&unit;
            }
            are_nonzero &= range.is_nonzero() || count.is_negative();
            apart.push((base, count));
        }
        let mut rest = self.assembled(&together).scaled(&unit);
        // Where a factor is zero the others may be negative, and then have no root of their own.
        if !are_nonzero && !self.known(&rest).is_nonnegative() {
            (rest, apart) = (form.scaled(&pieces.number.abs().recip()), Vec::new());
        }
        let mut result = match rest.as_number() {
            Some(number) if number.is_negative() => return self.fail(),
            Some(_) => Fraction::int(1),
            None => {
                self.learn(&rest, Range::NONNEGATIVE);
                self.root(&rest, exponent)
            }
        };
        let primes = pieces
            .number
            .primes()
            .into_iter()
            .map(|(prime, count)| (prime.into(), count.into()));
        for (base, count) in primes.chain(apart) {
            let power = self.power_of_magnitude(&base, &count, exponent);
            result = self.mul(&result, &power);
        }
        result
    }

    /// `((|base)*count)*exponent`.
    fn power_of_magnitude(&mut self, base: &Poly, count: &Q, exponent: &Q) -> Fraction {
        let (base, exponent) = (Fraction::from(base.clone()), count * exponent);
        if exponent.is_even() {
            return self.whole_power(&base, &exponent);
        }
        let magnitude = if count.is_whole() {
            self.abs(&base)
        } else {
            base
        };
        if exponent.is_whole() {
            self.whole_power(&magnitude, &exponent)
        } else {
            self.root(&magnitude, &exponent)
        }
    }

    /// A fractional power of a form that is not negative and has no factors to take out.
    fn root(&mut self, form: &Fraction, exponent: &Q) -> Fraction {
        let is_free = |var: &Var| {
            ![KernelKind::Cosine, KernelKind::Sign, KernelKind::Power]
                .into_iter()
                .any(|class| var.is(class))
        };
        let var = form
            .as_var()
            .filter(is_free)
            .unwrap_or_else(|| self.kernels.var(Kernel::Base(form.clone())));
        self.learn(&var.into(), Range::NONNEGATIVE);
        self.normal(Mono::power(var, exponent.clone()).into())
    }

    /// The powers with each `(1+1○x)×1-1○x` as the square of a cosine. The unit restores the product's sign.
    pub(super) fn with_cosines(&mut self, mut powers: Vec<(Poly, Q)>) -> (Vec<(Poly, Q)>, Q) {
        let mut unit = Q::ONE;
        for index in 0..powers.len() {
            let Some(sine) = powers[index].0.minus(&Q::ONE.into()).as_var() else {
                continue;
            };
            let Kernel::Sine(angle) = &*self.kernels.get(sine) else {
                continue;
            };
            let partner = Poly::from(sine).minus(&Q::ONE.into());
            let Some(other) = powers.iter().position(|(base, _)| *base == partner) else {
                continue;
            };
            let (a, b) = (powers[index].1.clone(), powers[other].1.clone());
            if a.is_negative() != b.is_negative() || !a.is_whole() || !b.is_whole() {
                continue;
            }
            let shared = &a.abs().min(b.abs()) * &a.unit();
            (powers[index].1, powers[other].1) = (&a - &shared, &b - &shared);
            unit = if shared.is_odd() { -&unit } else { unit };
            let cosine = Poly::from(self.kernels.var(Kernel::Cosine(angle.clone())));
            match powers.iter_mut().find(|(base, _)| *base == cosine) {
                Some((_, count)) => *count = &*count + &(&shared * &Q::TWO),
                None => powers.push((cosine, &shared * &Q::TWO)),
            }
        }
        powers.retain(|(_, count)| !count.is_zero());
        (powers, unit)
    }
}
