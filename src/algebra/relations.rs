//! The relations among kernels that a numerator is reduced by: Pythagoras, roots, signs, booleans and powers.

use super::kernel::{Fraction, Kernel, KernelKind, Var};
use super::number::Q;
use super::poly::{Mono, Poly};
use super::ring::Ring;

impl Ring<'_> {
    /// The polynomial in normal form, unless it is so already.
    pub(super) fn reduced(&mut self, poly: &Poly) -> Option<Fraction> {
        let mut changed = Vec::new();
        for (index, (mono, coefficient)) in poly.terms().iter().enumerate() {
            if let Some((rest, replacement)) = self.relation(mono) {
                changed.push((
                    index,
                    self.mul(&Poly::term(rest, coefficient.clone()).into(), &replacement),
                ));
            }
        }
        if changed.is_empty() {
            let is_special = |var: &Var| var.is(KernelKind::Sign) || var.is(KernelKind::Base);
            if !poly.powers().any(|(var, _)| is_special(var)) {
                return None;
            }
            return poly.vars().into_iter().filter(is_special).find_map(|var| {
                match &*self.kernels.get(var) {
                    Kernel::Sign(argument) => self.without_needless_test(poly, var, argument),
                    Kernel::Base(base) => self.with_powers_lowered(poly, var, base),
                    _ => None,
                }
            });
        }
        let kept = poly
            .terms()
            .iter()
            .enumerate()
            .filter(|(index, _)| changed.binary_search_by_key(index, |at| at.0).is_err());
        let kept: Poly = kept.map(|(_, term)| term.clone()).collect();
        Some(
            self.sum(
                changed
                    .into_iter()
                    .map(|(_, form)| form)
                    .chain([kept.into()]),
            ),
        )
    }

    /// Two factors of the monomial, the second rewritten by some relation.
    fn relation(&mut self, mono: &Mono) -> Option<(Mono, Fraction)> {
        for (var, exponent) in mono.powers() {
            let var = *var;
            let merged = match () {
                () if var.is(KernelKind::Power) => self.merged_powers(mono, var),
                () if var.is(KernelKind::ExpOfFraction) => self.merged_exponentials(mono),
                () if exponent.is_one() && !var.is(KernelKind::Base) || var.is(KernelKind::Exp) => {
                    None
                }
                () => self
                    .lowered(var, exponent)
                    .map(|power| (mono.without(var), power)),
            };
            if merged.is_some() {
                return merged;
            }
        }
        None
    }

    /// A simpler form for one power, if it has one.
    fn lowered(&mut self, var: Var, exponent: &Q) -> Option<Fraction> {
        let (kept, base, count) = match &*self.kernels.get(var) {
            Kernel::Base(base) => {
                let count = exponent.floor();
                if count.is_zero() || !Self::can_expand(base, &count) {
                    return None;
                }
                (exponent - &count, base.clone(), count)
            }
            Kernel::Cosine(angle) => {
                let sine = self.kernels.var(Kernel::Sine(angle.clone()));
                let count = (exponent * &Q::HALF).floor();
                let square = Poly::from(Q::ONE).minus(&Mono::power(sine, Q::TWO).into());
                (exponent - &(&count * &Q::TWO), square.into(), count)
            }
            _ => {
                let range = self.var_range(var);
                let kept = match () {
                    () if range.is_boolean() => Q::ONE,
                    () if !var.is(KernelKind::Sign) => return None,
                    () if exponent.is_odd() => Q::ONE,
                    () if range.is_nonzero() || exponent.is_negative() => Q::ZERO,
                    () => Q::TWO,
                };
                return (kept != *exponent).then(|| Fraction::power(var, kept));
            }
        };
        let power = self.whole_power(&base, &count);
        Some(self.mul(&power, &Fraction::power(var, kept)))
    }

    /// All the powers of one base as a single power.
    fn merged_powers(&mut self, mono: &Mono, var: Var) -> Option<(Mono, Fraction)> {
        let Kernel::Power(base, _) = &*self.kernels.get(var) else {
            return None;
        };
        let mut exponents = Vec::new();
        let rest = mono.map(|other, count| {
            let exponent = match &*self.kernels.get(other) {
                Kernel::Power(own, exponent) if own == base => exponent.scaled(count),
                _ if base.as_var() == Some(other) => count.clone().into(),
                _ => return count.clone(),
            };
            exponents.push(exponent);
            Q::ZERO
        });
        if exponents.len() == 1 && mono.exponent(var).is_one() {
            return None;
        }
        let exponent = self.sum(exponents);
        Some((rest, self.power(base, &exponent)))
    }

    fn merged_exponentials(&mut self, mono: &Mono) -> Option<(Mono, Fraction)> {
        let merged = mono.only(|var| var.is(KernelKind::ExpOfFraction));
        if merged.powers().len() < 2 {
            return None;
        }
        let exponent = self.exponent_of(&merged);
        Some((mono.over(&merged), self.exp(&exponent)))
    }

    /// `x×x≠0` is `x`: the square of a sign drops from any multiple of its argument.
    fn without_needless_test(
        &mut self,
        poly: &Poly,
        sign: Var,
        argument: &Fraction,
    ) -> Option<Fraction> {
        let (quotient, _) = poly.at_power(sign, &Q::TWO).div_rem(&argument.num);
        if quotient.is_zero() {
            return None;
        }
        let multiple = self.product(&quotient, &argument.num);
        Some(
            self.normal(
                poly.plus(&multiple)
                    .minus(&multiple.shifted(&Mono::power(sign, Q::TWO))),
            ),
        )
    }

    /// Nearby powers of a base that is kept whole, as multiples of the lowest.
    fn with_powers_lowered(&mut self, poly: &Poly, var: Var, base: &Fraction) -> Option<Fraction> {
        if poly.len() < 2
            || poly
                .powers()
                .all(|(own, exponent)| *own != var || exponent.floor().is_zero())
        {
            return None;
        }
        let groups: Vec<(Q, Poly)> = poly
            .collect(var)
            .into_iter()
            .filter(|(exponent, _)| !exponent.is_zero())
            .collect();
        groups.windows(2).find_map(|pair| {
            let [(low, _), (high, coefficient)] = pair else {
                return None;
            };
            let gap = Some(high - low).filter(|gap| {
                gap.is_whole() && Self::can_expand(base, gap) && base.den.is_empty()
            })?;
            let power = self.whole_power(base, &gap);
            let lowered = self
                .product(&power.num, coefficient)
                .shifted(&Mono::power(var, low.clone()));
            let moved = poly
                .minus(&coefficient.shifted(&Mono::power(var, high.clone())))
                .plus(&lowered);
            power.den.is_empty().then(|| self.normal(moved))
        })
    }

    /// An exact quotient that only the relations show, as that of `(1○⍵)*2` by `1+2○⍵`.
    pub(super) fn over_by_conjugate(&mut self, num: &Poly, factor: &Poly) -> Option<Poly> {
        let is_root = |(var, exponent): &&(Var, Q)| {
            var.is(KernelKind::Cosine)
                || var.is(KernelKind::Sign)
                || (var.is(KernelKind::Base) && *exponent == Q::HALF)
        };
        let (root, exponent) = factor.powers().filter(is_root).max()?;
        let (with, without) = factor.partition(|mono, _| mono.exponent(*root) == *exponent);
        if factor.len() > 8 {
            return None;
        }
        let times = |ring: &mut Self, a: &Poly, b: &Poly| {
            let product = ring.product(a, b);
            ring.normal(product).as_poly().cloned()
        };
        let conjugate = without.minus(&with);
        let norm =
            times(self, factor, &conjugate).filter(|norm| !norm.is_zero() && !norm.has(*root))?;
        // A variable that divides the norm may be zero where the factor is not.
        let unit = norm.common().recip();
        if unit
            .powers()
            .iter()
            .any(|(var, exponent)| exponent.is_negative() && !self.var_range(*var).is_nonzero())
        {
            let (quotient, rest) = times(self, num, &conjugate)?.div_rem(&norm);
            return (rest.is_zero() && times(self, &quotient, factor)? == *num).then_some(quotient);
        }
        let quotient = times(self, num, &conjugate)?
            .over(&norm.shifted(&unit))?
            .shifted(&unit);
        let quotient = self.normal(quotient).as_poly()?.clone();
        (times(self, &quotient, factor)? == *num).then_some(quotient)
    }
}
