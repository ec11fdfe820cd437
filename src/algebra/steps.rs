//! The functions with steps and corners, and the factorials, in normal form.
//!
//! Magnitudes and comparisons are all polynomials in signs: `|x` is `x××x`, and `x≠0` is `(×x)*2`.

use super::Range;
use super::kernel::{Fraction, Kernel, KernelKind, Var};
use super::number::Q;
use super::poly::{Mono, Poly};
use super::ring::Ring;
use crate::array::Prim;
use crate::sort::Sorted;

/// The most variables whose values are tried one by one.
pub(super) const MOST_CASES: usize = 6;
/// The most forms under one maximum.
const WIDEST_MAXIMUM: usize = 16;
/// The greatest factorial that is a machine integer.
const GREATEST_FACTORIAL: i64 = 20;
/// The greatest shift of a factorial's argument that is multiplied out.
const LONGEST_SHIFT: i64 = 8;

impl Ring<'_> {
    /// The values of a boolean or a sign.
    pub(super) fn cases(&mut self, var: Var) -> Option<Vec<i64>> {
        let range = self.var_range(var);
        match () {
            () if range.is_boolean() => Some(vec![0, 1]),
            () if var.is(KernelKind::Sign) && range.is_nonzero() => Some(vec![-1, 1]),
            () => var.is(KernelKind::Sign).then(|| vec![-1, 0, 1]),
        }
    }

    /// Whether the polynomial has few variables, and each has few values.
    pub(super) fn is_discrete(&mut self, poly: &Poly) -> bool {
        let vars = poly.vars();
        vars.len() <= MOST_CASES && vars.into_iter().all(|var| self.cases(var).is_some())
    }

    /// The polynomial that is 1 at one value of a variable and 0 at its others.
    pub(super) fn indicator(var: Var, value: i64, cases: &[i64]) -> Poly {
        cases.iter().filter(|&&other| other != value).fold(
            Q::ONE.into(),
            |product: Poly, &other| {
                product.times(
                    &Poly::from(var)
                        .minus(&Q::from(other).into())
                        .scaled(&Q::from(value - other).recip()),
                )
            },
        )
    }

    /// `f` of a discrete polynomial, by interpolation.
    fn by_cases(&mut self, poly: &Poly, f: &dyn Fn(&Q) -> Q) -> Poly {
        let Some(&var) = poly.vars().first() else {
            return f(&poly.constant()).into();
        };
        let cases = self.cases(var).unwrap_or_default();
        cases.iter().fold(Poly::default(), |sum, &value| {
            let image = self.by_cases(&poly.at(var, &value.into()), f);
            sum.plus(&self.product(&image, &Self::indicator(var, value, &cases)))
        })
    }

    fn if_discrete(&mut self, form: &Fraction, f: &dyn Fn(&Q) -> Q) -> Option<Fraction> {
        let poly = form.as_poly().filter(|poly| self.is_discrete(poly))?;
        let image = self.by_cases(poly, f);
        Some(self.normal(image))
    }

    pub(super) fn sign(&mut self, form: &Fraction) -> Fraction {
        if let Some(sign) =
            self.if_discrete(form, &|x| if x.is_zero() { Q::ZERO } else { x.unit() })
        {
            return sign;
        }
        if let Some(sign) = self.known(form).monad(Prim::Times).as_point() {
            return Fraction::int(sign as i64);
        }
        let pieces = self.pieces(form);
        let (mut result, mut unsettled) = (Fraction::from(pieces.number.unit()), Vec::new());
        for (base, count) in pieces.powers {
            let range = self.known(&base.clone().into());
            let count = if count.is_even() { Q::TWO } else { Q::ONE };
            match base.as_var().map(|var| self.kernels.get(var)).as_deref() {
                _ if range.is_negative() && count.is_one() => result = result.negated(),
                _ if range.is_positive() || (range.is_nonzero() && !count.is_one()) => {}
                Some(Kernel::Base(inner) | Kernel::Sign(inner)) => {
                    let sign = self.sign(inner);
                    let power = self.whole_power(&sign, &count);
                    result = self.mul(&result, &power);
                }
                _ => unsettled.push((base, count)),
            }
        }
        let is_split = unsettled.len() == 1 || (unsettled.len() > 1 && self.goes_deep());
        for group in unsettled.chunks(if is_split { 1 } else { unsettled.len().max(1) }) {
            let (argument, count) = match group {
                [(base, count)] => (base.clone().into(), count.clone()),
                _ => (self.assembled(group), Q::ONE),
            };
            let unit = if self.known(&argument).is_nonpositive() {
                Q::MINUS_ONE
            } else {
                Q::ONE
            };
            let sign = self
                .kernel(Kernel::Sign(argument.scaled(&unit)))
                .scaled(&unit);
            let power = self.whole_power(&sign, &count);
            result = self.mul(&result, &power);
        }
        result
    }

    pub(super) fn abs(&mut self, form: &Fraction) -> Fraction {
        let range = self.known(form);
        if range.is_nonnegative() || range.is_nonpositive() {
            return if range.is_nonnegative() {
                form.clone()
            } else {
                form.negated()
            };
        }
        let pieces = self.pieces(form);
        let mut result = form.scaled(&pieces.number.unit());
        for (base, _) in pieces
            .powers
            .into_iter()
            .filter(|(_, count)| count.is_odd())
        {
            let (base, range) = (Fraction::from(base.clone()), self.known(&base.into()));
            let sign = match () {
                () if range.is_nonnegative() => continue,
                () if range.is_nonpositive() => Fraction::int(-1),
                () => self.sign(&base),
            };
            result = self.mul(&result, &sign);
        }
        self.learn(&result, range.magnitude());
        result
    }

    /// `form comparison 0`.
    pub(super) fn compare(&mut self, form: &Fraction, comparison: Prim) -> Fraction {
        if let Some(outcome) = self.known(form).compare(comparison, Range::point(0.0)) {
            return Fraction::int(outcome.into());
        }
        let sign = self.sign(form);
        let square = self.square(&sign);
        let is_strict = matches!(comparison, Prim::Less | Prim::Greater | Prim::NotEqual);
        let strict = match comparison {
            Prim::Greater | Prim::AtMost => self.add(&square, &sign).scaled(&Q::HALF),
            Prim::Less | Prim::AtLeast => self.sub(&square, &sign).scaled(&Q::HALF),
            _ => square,
        };
        if is_strict { strict } else { self.not(&strict) }
    }

    pub(super) fn not(&mut self, form: &Fraction) -> Fraction {
        self.offset(&form.negated(), 1)
    }

    /// The forms of which this one is the greatest.
    fn contenders(&mut self, form: &Fraction) -> Vec<Fraction> {
        if let Some(poly) = form.as_poly()
            && let (count, rest) = poly.minus(&poly.constant().into()).primitive()
            && count.is_positive()
            && let Some(Kernel::Max(forms)) =
                rest.as_var().map(|var| self.kernels.get(var)).as_deref()
            && forms.len() < WIDEST_MAXIMUM
        {
            return forms
                .iter()
                .map(|form| self.add(&form.scaled(&count), &poly.constant().into()))
                .collect();
        }
        vec![form.clone()]
    }

    fn is_at_least(&mut self, a: &Fraction, b: &Fraction) -> bool {
        let least_of = self.contenders(&b.negated());
        least_of.iter().any(|negated| {
            let gap = self.add(a, negated);
            self.range(&gap).is_nonnegative()
        })
    }

    pub(super) fn max(&mut self, a: &Fraction, b: &Fraction) -> Fraction {
        let gap = self.sub(a, b);
        let is_discrete = gap.as_poly().is_some_and(|gap| self.is_discrete(gap));
        let is_magnitude = self.add(a, b).is_zero();
        if is_discrete || is_magnitude || self.goes_deep() {
            let distance = self
                .if_discrete(&gap, &Q::abs)
                .unwrap_or_else(|| self.abs(&gap));
            return self.sum([a.clone(), b.clone(), distance]).scaled(&Q::HALF);
        }
        let mut forms = self.contenders(a);
        for form in self.contenders(b) {
            if !forms.iter().any(|other| self.is_at_least(other, &form)) {
                forms.retain(|other| !self.is_at_least(&form, other));
                forms.push(form);
            }
        }
        forms.order();
        if let [only] = &forms[..] {
            return only.clone();
        }
        self.kernel(Kernel::Max(forms))
    }

    /// The terms of a polynomial that are whole multiples of `unit`, and the rest, whose constant is less than one unit.
    fn multiples(&mut self, form: &Fraction, unit: &Q) -> (Fraction, Fraction) {
        let Some(poly) = form.as_poly() else {
            return (Fraction::default(), form.clone());
        };
        let whole = poly
            .partition(|mono, count| (count / unit).is_whole() && self.mono_range(mono).is_whole())
            .0;
        let constant = &(&poly.minus(&whole).constant() / unit).floor() * unit;
        let whole = whole.plus(&constant.into());
        (whole.clone().into(), poly.minus(&whole).into())
    }

    pub(super) fn floor(&mut self, form: &Fraction) -> Fraction {
        if self.range(form).is_whole() {
            return form.clone();
        }
        let (whole, rest) = self.multiples(form, &Q::ONE);
        let floor = match self.range(&rest).monad(Prim::Min).as_point() {
            Some(at) if at.abs() < 1e15 => Fraction::int(at as i64),
            _ => self
                .if_discrete(&rest, &Q::floor)
                .unwrap_or_else(|| self.kernel(Kernel::Monad(Prim::Min, rest))),
        };
        self.add(&whole, &floor)
    }

    pub(super) fn residue(&mut self, modulus: &Fraction, form: &Fraction) -> Fraction {
        if modulus.is_zero() {
            return form.clone();
        }
        if form.is_zero() || modulus == form {
            return Fraction::default();
        }
        if self.known(modulus).is_nonzero() && self.goes_deep() {
            let ratio = self.div(form, modulus);
            let floor = self.floor(&ratio);
            let multiple = self.mul(modulus, &floor);
            return self.sub(form, &multiple);
        }
        let mut form = form.clone();
        // An inner residue by the same modulus changes nothing.
        for var in form.as_poly().map(Poly::vars).unwrap_or_default() {
            let count = form.num.coefficient(&Mono::power(var, Q::ONE));
            if let Kernel::Dyad(own, Prim::Stile, inner) = &*self.kernels.get(var)
                && own == modulus
                && count.is_whole()
                && form.den.is_empty()
            {
                let change = self.sub(inner, &var.into()).scaled(&count);
                form = self.add(&form, &change);
            }
        }
        if let Some(unit) = modulus.as_number() {
            form = self.multiples(&form, &unit).1;
            if let Some(residue) = self.if_discrete(&form, &|x| x - &(&(x / &unit).floor() * &unit))
            {
                return residue;
            }
            if self
                .range(&form.scaled(&unit.recip()))
                .monad(Prim::Min)
                .as_point()
                == Some(0.0)
            {
                return form;
            }
        }
        self.kernel(Kernel::Dyad(modulus.clone(), Prim::Stile, form))
    }

    /// The values from `form` up to just below the highest argument that differs from it by a whole number.
    fn steps_to_highest(&mut self, form: &Fraction) -> Vec<Fraction> {
        let Some(offset) = form.as_poly().map(|poly| poly.constant().floor()) else {
            return Vec::new();
        };
        let family = self.sub(form, &offset.clone().into());
        let highest = self.offsets.entry(family).or_insert_with(|| offset.clone());
        let gap = &*highest - &offset;
        *highest = offset.max(highest.clone());
        if gap.is_zero() || !self.goes_deep() {
            return Vec::new();
        }
        self.is_stale |= gap.is_negative();
        (0..gap.whole().filter(|&gap| gap <= LONGEST_SHIFT).unwrap_or(0))
            .map(|step| self.offset(form, step))
            .collect()
    }

    pub(super) fn factorial(&mut self, form: &Fraction) -> Fraction {
        if let Some(count @ 0..=GREATEST_FACTORIAL) =
            form.as_number().and_then(|number| number.whole())
        {
            return Fraction::int((1..=count).product());
        }
        let steps = self.steps_to_highest(form);
        let highest = self.offset(form, steps.len() as i64);
        let factorial = self.kernel(Kernel::Monad(Prim::Shriek, highest));
        steps.iter().fold(factorial, |result, step| {
            let next = self.offset(step, 1);
            self.div(&result, &next)
        })
    }

    /// `order PSI form`.
    pub(super) fn polygamma(&mut self, order: &Fraction, form: &Fraction) -> Fraction {
        let Some(count @ 0..=GREATEST_FACTORIAL) =
            order.as_number().and_then(|number| number.whole())
        else {
            return self.kernel(Kernel::Dyad(order.clone(), Prim::Psi, form.clone()));
        };
        let steps = self.steps_to_highest(form);
        let highest = self.offset(form, steps.len() as i64);
        let kernel = if count == 0 {
            Kernel::Monad(Prim::Psi, highest)
        } else {
            Kernel::Dyad(order.clone(), Prim::Psi, highest)
        };
        let weight = Q::from((1..=count).map(|factor| -factor).product::<i64>());
        let kernel = self.kernel(kernel);
        steps.iter().fold(kernel, |result, step| {
            let power = self.whole_power(step, &(-1 - count).into());
            self.sub(&result, &power.scaled(&weight))
        })
    }

    pub(super) fn binomial(&mut self, chosen: &Fraction, total: &Fraction) -> Fraction {
        if let Some(count @ 0..=GREATEST_FACTORIAL) =
            chosen.as_number().and_then(|number| number.whole())
            && (count < 2 || total.as_number().is_some() || self.goes_deep())
        {
            return (0..count).fold(Fraction::int(1), |product, index| {
                let factor = self.offset(total, -index).scaled(&Q::ratio(1, index + 1));
                self.mul(&product, &factor)
            });
        }
        self.kernel(Kernel::Dyad(chosen.clone(), Prim::Shriek, total.clone()))
    }
}
