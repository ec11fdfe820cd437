//! A form written as a sum, or in other kernels than those of the normal form.

use std::collections::BTreeMap;

use super::TermWriter;
use super::text::Pair;
use crate::algebra::kernel::{Fraction, Kernel, KernelKind, Var};
use crate::algebra::number::Q;
use crate::algebra::poly::{Mono, Poly};
use crate::algebra::scalar::deeper;
use crate::sort::Sorted;

/// The most variables by which one sum is grouped.
const MOST_GROUPINGS: usize = 4;
/// The most terms in a sum that is regrouped.
const MOST_TERMS: usize = 130;
/// The highest degree at which sines and cosines are turned into those of multiple angles.
const HIGHEST_HARMONIC: i64 = 8;

impl TermWriter<'_, '_> {
    /// The best way to write the form other than as the product of its factors.
    pub(super) fn sum(&mut self, form: &Fraction) -> Pair {
        let (unit, form) = form.unsigned();
        if let Some(known) = self.sums.get(&form) {
            return known.clone().negated_if(unit.is_negative());
        }
        self.sums.insert(form.clone(), Pair::unwritable());
        let best = deeper(|| self.best_sum(&form));
        self.sums.insert(form, best.clone());
        best.negated_if(unit.is_negative())
    }

    fn best_sum(&mut self, form: &Fraction) -> Pair {
        let num = &form.num;
        let is_small = num.len() <= MOST_TERMS
            && num
                .terms()
                .iter()
                .all(|(mono, _)| mono.powers().len() <= 16);
        let is_keen = self.is_keen() && is_small;
        self.effort = self.effort.saturating_sub(usize::from(num.len() > 1));
        let mut best = self.logic(form);
        if is_small {
            let mut others = self.with_tests(num);
            others.extend(self.with_logs_joined(num));
            if is_keen {
                others.extend(
                    [
                        self.with_cosines(num),
                        self.with_harmonics(num),
                        self.with_hyperbolics(num),
                    ]
                    .into_iter()
                    .flatten(),
                );
            }
            for other in others {
                best = best.or(self.write(&form.with_num(other)));
            }
        }
        let mut splits = if is_keen {
            self.splits(form)
        } else {
            Vec::new()
        };
        if form.den.is_empty() && num.len() > 1 && (num.len() != 2 || splits.is_empty()) {
            splits.push(
                num.terms()
                    .iter()
                    .map(|(mono, number)| Poly::term(mono.clone(), number.clone()).into())
                    .collect(),
            );
        }
        for parts in splits {
            let parts: Vec<Pair> = parts.iter().map(|part| self.write(part)).collect();
            best = best.or(Pair::sum(&parts));
        }
        best
    }

    /// Ways to see the form as a sum of simpler ones.
    fn splits(&mut self, form: &Fraction) -> Vec<Vec<Fraction>> {
        let mut splits: Vec<Vec<Fraction>> = Vec::new();
        let mut vars = form.num.vars();
        vars.retain(|&var| !form.divides_by(var));
        vars.order_by_cached_key(|&var| {
            std::cmp::Reverse(form.num.powers().filter(|(own, _)| *own == var).count())
        });
        for var in vars {
            let exponents = form.num.terms().iter().map(|(mono, _)| mono.exponent(var));
            let least = exponents.min_by_key(Q::abs).unwrap_or(Q::ZERO);
            let (low, high) = form.num.partition(|mono, _| mono.exponent(var) == least);
            if high.is_zero() || splits.len() >= MOST_GROUPINGS {
                continue;
            }
            let mut parts = [high, low]
                .map(|part| self.ring.fraction(part, form.den.clone()))
                .to_vec();
            parts.order_by(|a, b| b.cmp(a));
            if !splits.contains(&parts) {
                splits.push(parts);
            }
        }
        match form.as_poly() {
            Some(poly) => splits.extend(self.around_a_power(poly)),
            None => splits.extend(self.fraction_splits(form)),
        }
        splits.retain(|parts| parts.len() > 1 && !parts.iter().any(Fraction::is_zero));
        splits
    }

    /// A polynomial as a power of a sum, and a few other terms.
    fn around_a_power(&mut self, poly: &Poly) -> Option<Vec<Fraction>> {
        let [(top, a), (next, b), _, ..] = poly.terms() else {
            return None;
        };
        let &(var, _) = top.powers().first()?;
        let step = poly.step(var);
        let degree = (&top.exponent(var) / &step)
            .whole()
            .filter(|degree| (2..=8).contains(degree) && top.powers().len() == 1)?;
        let shift = Some(&(b / a) / &degree.into()).filter(Q::is_whole)?;
        let first = Mono::power(var, step);
        let second = Some(next.times(&first).over(top))
            .filter(|second| second.powers().iter().all(|(own, _)| *own != var))?;
        let power = self
            .ring
            .expanded(&[(Poly::from(first).plus(&Poly::term(second, shift)), degree)])
            .scaled(a);
        let rest = poly.minus(&power);
        (!rest.has(var) && rest.len() + 1 < poly.len()).then(|| vec![power.into(), rest.into()])
    }

    fn fraction_splits(&mut self, form: &Fraction) -> Vec<Vec<Fraction>> {
        let (whole, fraction) = self.ring.whole_and_fraction(form);
        if !whole.is_zero() {
            return vec![vec![whole.into(), fraction]];
        }
        let vars = Fraction {
            num: Poly::default(),
            den: form.den.clone(),
        }
        .vars();
        let [var] = vars[..] else { return Vec::new() };
        let has_poles = form.den.len() > 1
            || form.num.common().exponent(var).is_negative()
            || form.den[0].1 > 1;
        // The factors of a squared cosine, and exponentials in a power of one sum, read better together.
        if !has_poles
            || var.is_trig()
            || (var.is_exp() && form.den.len() == 1)
            || form.num.len() < 2
            || form.num.len() > 12
        {
            return Vec::new();
        }
        let Some((_, partials)) = self.ring.partial_fractions(form, var) else {
            return Vec::new();
        };
        vec![
            partials
                .iter()
                .map(|partial| self.ring.partial_form(partial, var))
                .collect(),
        ]
    }

    /// The polynomial with each sum of multiples of logarithms as one logarithm: with their common
    /// factor outside it, and inside it.
    fn with_logs_joined(&mut self, poly: &Poly) -> Vec<Poly> {
        let mut groups: BTreeMap<Mono, Vec<(Poly, Q)>> = BTreeMap::new();
        let (_, rest) = poly.partition(|mono, count| {
            let log = mono
                .powers()
                .iter()
                .find(|(var, exponent)| var.is(KernelKind::Log) && exponent.is_one());
            let Some((var, kernel)) = log.map(|(var, _)| (*var, self.ring.kernels.get(*var)))
            else {
                return false;
            };
            let Kernel::Log(base) = &*kernel else {
                return false;
            };
            groups
                .entry(mono.without(var))
                .or_default()
                .push((base.clone(), count.clone()));
            true
        });
        let mut ways: Vec<Poly> = Vec::new();
        for is_inside in [false, true].into_iter().filter(|_| !groups.is_empty()) {
            let (mut joined, mut is_new) = (rest.clone(), false);
            for (cofactor, logs) in &groups {
                let common = logs
                    .iter()
                    .fold(Q::ZERO, |common, (_, count)| common.gcd(count));
                let sign = if logs.iter().all(|(_, count)| count.is_negative()) {
                    Q::MINUS_ONE
                } else {
                    Q::ONE
                };
                let is_tame = |unit: &Q| {
                    logs.iter().all(|(base, count)| {
                        (count / unit).abs()
                            <= Q::from(if base.as_number().is_some() { 40 } else { 4 })
                    })
                };
                let is_numeric = logs.iter().all(|(base, _)| base.as_number().is_some());
                // A power inside may overflow, so it is kept for numbers and for sparing a magnitude.
                let spares = |(base, _): &(Poly, Q)| {
                    common == Q::TWO && !self.ring.known(&base.clone().into()).is_nonnegative()
                };
                let is_inside = is_inside
                    && common.is_whole()
                    && is_tame(&Q::ONE)
                    && (is_numeric || logs.iter().any(spares));
                let unit = if is_inside { sign } else { &common * &sign };
                if !is_tame(&unit) || logs.len() > 8 || (logs.len() == 1 && logs[0].1 == unit) {
                    let each = logs.iter().map(|(base, count)| {
                        (
                            cofactor.times(&Mono::power(
                                self.ring.kernels.var(Kernel::Log(base.clone())),
                                Q::ONE,
                            )),
                            count.clone(),
                        )
                    });
                    joined = joined.plus(&each.collect());
                    continue;
                }
                let [plus, minus] = [unit.clone(), -&unit].map(|unit| {
                    let product = self.ring.under_one_log(logs, &unit);
                    self.log(&product)
                });
                let log = self.shown(plus.or(minus.negated_if(true)));
                joined = joined.plus(&Poly::from(log).times_term(cofactor, &unit));
                is_new = true;
            }
            if is_new && !ways.contains(&joined) {
                ways.push(joined);
            }
        }
        ways
    }

    /// The polynomial with the square of a sine as one less the square of the cosine.
    fn with_cosines(&mut self, poly: &Poly) -> Option<Poly> {
        let is_square =
            |(var, exponent): &&(Var, Q)| var.is(KernelKind::Sine) && *exponent >= Q::TWO;
        let &(sine, _) = poly.powers().find(is_square).filter(|_| poly.len() > 1)?;
        let Kernel::Sine(angle) = &*self.ring.kernels.get(sine) else {
            return None;
        };
        let own = self.ring.kernels.var(Kernel::Cosine(angle.clone()));
        let [new_sine, cosine] = [sine, own].map(|var| {
            let pair = self.spell(var);
            self.shown(pair)
        });
        let square = Poly::from(Q::ONE).minus(&Mono::power(cosine, Q::TWO).into());
        let mut result = Poly::default();
        for (exponent, coefficient) in poly.collect(sine) {
            let count = exponent.whole().filter(|count| (0..=16).contains(count))?;
            let renamed = coefficient.map_monos(|mono| {
                mono.without(own)
                    .times(&Mono::power(cosine, mono.exponent(own)))
            });
            let power = self
                .ring
                .expanded(&[(square.clone(), count / 2), (new_sine.into(), count % 2)]);
            result = result.plus(&self.ring.product(&renamed, &power));
        }
        Some(result)
    }

    /// The polynomial with products of sines and cosines as sums of them.
    fn with_harmonics(&mut self, poly: &Poly) -> Option<Poly> {
        let degree = |mono: &Mono| {
            mono.only(Var::is_trig)
                .powers()
                .iter()
                .fold(Q::ZERO, |sum, (_, count)| &sum + count)
        };
        poly.terms()
            .iter()
            .map(|(mono, _)| degree(mono))
            .max()
            .filter(|most| (Q::TWO..=HIGHEST_HARMONIC.into()).contains(most))?;
        let harmonics = self.ring.harmonics(poly)?;
        if harmonics.len() > poly.len() + 1 {
            return None;
        }
        let terms = harmonics
            .into_iter()
            .map(|((angle, is_sine), coefficient)| {
                if angle.is_zero() {
                    return coefficient;
                }
                let wave = self.circle(if is_sine { 1 } else { 2 }, &angle);
                coefficient.times(&self.shown(wave).into())
            });
        terms.reduce(|sum, term| sum.plus(&term))
    }

    /// The polynomial with each exponential and its reciprocal as a hyperbolic function.
    fn with_hyperbolics(&mut self, poly: &Poly) -> Option<Poly> {
        let mut result = poly.clone();
        for (mono, number) in poly.terms() {
            let up = mono.only(Var::is_exp);
            let mirror = mono.over(&up.pow(&Q::TWO));
            if mirror < *mono && poly.coefficient(&mirror).abs() == number.abs() {
                let other = poly.coefficient(&mirror);
                let argument = self.ring.exponent_of(&up);
                let wave = self.circle(if other == *number { 6 } else { 5 }, &argument);
                let joined =
                    Poly::from(self.shown(wave)).times_term(&mono.over(&up), &(number * &Q::TWO));
                result = result
                    .minus(&Poly::from_iter([
                        (mono.clone(), number.clone()),
                        (mirror, other),
                    ]))
                    .plus(&joined);
            }
        }
        (result != *poly).then_some(result)
    }
}
